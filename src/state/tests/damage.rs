//! A flipped bit at every offset and a cut at every length, of the log and of the checkpoint.

use std::fs;
use std::path::Path;

use super::{Stream, scratch, status, verify};
use crate::state::folder::Folder;
use crate::state::log::LogWriter;
use crate::state::{Engine, State};
use crate::support::error::ErrorKind;
use crate::support::monitor::Monitor;

const FRAMES: usize = 3 * 4096;

/// Makes a state with a frame for each point, and returns where each frame ends.
fn small_state(stream: &Stream, folder: &Path) -> Vec<usize> {
    let mut engine = Engine::open(folder, &Monitor::new()).unwrap();
    let ends = (1..=stream.len()).map(|points| {
        stream.push(&mut engine, points).unwrap();
        engine.sync().unwrap();
        status(folder).unwrap().log_bytes as usize
    });
    let ends = ends.collect();
    engine.close().unwrap();
    ends
}

/// Calls `check` with each offset, once with a bit flipped there and once with the file cut there.
fn each_damage(path: &Path, mut check: impl FnMut(usize, bool)) {
    let sound = fs::read(path).unwrap();
    for offset in 0..sound.len() {
        let mut flipped = sound.clone();
        flipped[offset] ^= 1 << (offset % 8);
        for (bytes, is_cut) in [(&flipped[..], false), (&sound[..offset], true)] {
            fs::write(path, bytes).unwrap();
            check(offset, is_cut);
            assert!(fs::read(path).unwrap() == bytes, "the damaged file was changed");
        }
    }
}

#[test]
fn damage_to_the_log_is_harmless_or_reported_with_the_last_good_point() {
    Stream::of_each_kind(12).iter().for_each(damage_the_log);
}

fn damage_the_log(stream: &Stream) {
    let (root, monitor) = (scratch(), Monitor::new());
    let (folder, log) = (root.path(), root.path().join("log"));
    let ends = small_state(stream, folder);
    each_damage(&log, |offset, is_cut| {
        let (points, read) = stream.read(folder);
        let mut state = State::open(folder).unwrap();
        let verified = state.verify(&monitor);
        let warned = !state.take_warnings().is_empty();
        if !is_cut && (24..FRAMES).contains(&offset) {
            assert_eq!((points, read.is_ok(), verified.is_ok()), (stream.len(), true, true));
            assert_eq!(warned, offset >= 4096, "a bad mark is pointed out");
            return;
        }
        assert_eq!(points as usize, ends.iter().filter(|&&end| end <= offset).count());
        let opened = Engine::open(folder, &monitor);
        for error in [read.unwrap_err(), verified.unwrap_err(), opened.unwrap_err()] {
            let message = error.to_string();
            assert_eq!(error.kind(), ErrorKind::State);
            assert!(message.contains(log.to_str().unwrap()), "{message}");
            assert!(points == 0 || message.contains(&format!("good point is {},", points - 1)));
        }
        assert!(!is_cut || status(folder).is_err());
    });
}

#[test]
fn damage_to_the_checkpoint_costs_a_warning_and_no_point() {
    Stream::of_each_kind(12).iter().for_each(damage_the_checkpoint);
}

fn damage_the_checkpoint(stream: &Stream) {
    let (root, monitor) = (scratch(), Monitor::new());
    let folder = root.path();
    small_state(stream, folder);
    each_damage(&folder.join("checkpoint"), |offset, _| {
        let error = verify(folder).unwrap_err();
        assert!(error.to_string().contains("checkpoint is damaged"), "{error}");
        // Starting threads for each byte of the header's padding would show nothing more.
        if offset % 16 == 0 {
            let mut engine = Engine::open(folder, &monitor).unwrap();
            assert_eq!((engine.points(), engine.take_warnings().len()), (stream.len(), 1));
        }
    });
}

#[test]
fn the_checkpoint_of_another_log_is_not_used() {
    let (stream, ours, theirs) = (Stream::new(40), scratch(), scratch());
    stream.complete(ours.path(), 0);
    Stream::new(20).complete(theirs.path(), 0);
    fs::copy(theirs.path().join("checkpoint"), ours.path().join("checkpoint")).unwrap();
    let warnings = Engine::open(ours.path(), &Monitor::new()).unwrap().take_warnings();
    assert!(warnings[0].contains("another log"), "{warnings:?}");
    stream.complete(ours.path(), 40);
}

#[test]
fn frames_behind_a_torn_one_never_come_back() {
    let (stream, root) = (Stream::new(12), scratch());
    let (folder, log) = (root.path(), root.path().join("log"));
    let mut engine = Engine::open(folder, &Monitor::new()).unwrap();
    let empty = fs::read(&log).unwrap();
    stream.push(&mut engine, 1).unwrap();
    engine.sync().unwrap();
    stream.push(&mut engine, 12).unwrap();
    drop(engine);
    // No mark has reached the disk, and the first frame is torn.
    let mut bytes = [&empty, &fs::read(&log).unwrap()[FRAMES..]].concat();
    bytes[FRAMES + 40] ^= 1;
    fs::write(&log, bytes).unwrap();

    let mut engine = Engine::open(folder, &Monitor::new()).unwrap();
    assert!(engine.take_warnings()[0].contains("torn"));
    stream.push(&mut engine, 1).unwrap();
    engine.sync().unwrap();
    assert_eq!(stream.read(folder).0, 1);
}

#[test]
fn only_a_deep_check_finds_wrong_conflicts_under_right_checksums() {
    let (mut stream, root) = (Stream::new(30), scratch());
    let ids = stream.0.ends[19]..stream.0.ends[20];
    let unused = (0..20).find(|id| !stream.0.conflicts[ids.clone()].contains(id)).unwrap();
    stream.0.conflicts[ids.start] = unused;
    // The order within a record is free.
    stream.0.conflicts[stream.0.ends[9]..stream.0.ends[10]].reverse();
    let mut writer = LogWriter::open(&Folder::new(root.path()), false).unwrap();
    writer.recover(&mut drop).unwrap().append(&stream.0).unwrap();

    assert_eq!(verify(root.path()).unwrap(), 30);
    let deep = State::open(root.path()).unwrap().verify_deep(&Monitor::new());
    assert!(deep.unwrap_err().to_string().contains("last good point is 19,"));
}
