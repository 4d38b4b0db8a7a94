//! The log alone, on made-up records.

use std::fs;
use std::time::Duration;

use super::*;
use crate::delaunay::batch::{Batch, NO_VERTEX, ReadRecords};
use crate::state::folder::Folder;
use crate::support::error::ErrorKind;

fn records(points: std::ops::Range<u32>) -> Batch {
    let mut batch = Batch::default();
    batch.reset(2, points.start.into());
    for point in points {
        batch.coordinates.extend([f64::from(point), -0.5]);
        batch.values.push(f64::from(point / 3));
        for conflict in 0..point.min(1 + point % 7) {
            batch.conflicts.extend([NO_VERTEX, point - 1 - conflict, NO_VERTEX]);
        }
        batch.ends.push(batch.conflicts.len());
    }
    batch
}

/// Reads to the end or to an error, checks each batch, and returns where it stopped.
fn read_on(reader: &mut LogReader, mut next: u32) -> (u32, crate::Result<()>) {
    let mut batch = Batch::default();
    loop {
        let result = reader.read(&mut batch);
        if result.is_err() || batch.is_empty() {
            return (next, result);
        }
        assert_eq!(batch, records(next..next + batch.len() as u32));
        next += batch.len() as u32;
    }
}

fn written(points: u32) -> (tempfile::TempDir, LogWriter, Appender) {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = LogWriter::open(&Folder::new(folder.path()), false).unwrap();
    let mut appender = writer.recover(&mut drop).unwrap();
    appender.append(&records(0..points)).unwrap();
    (folder, writer, appender)
}

#[test]
fn a_reader_sees_frames_before_they_are_synced() {
    let (folder, _writer, mut appender) = written(0);
    let mut reader = LogReader::open(folder.path()).unwrap();
    assert_eq!((reader.dimension(), reader.points()), (None, 0));
    for range in [0..1, 1..3000, 3000..3001] {
        assert!(!reader.wait(Duration::ZERO).unwrap());
        appender.append(&records(range.clone())).unwrap();
        assert!(reader.wait(Duration::ZERO).unwrap());
        assert_eq!(read_on(&mut reader, range.start).0, range.end);
    }
    assert_eq!((reader.dimension(), reader.synced().points), (Some(2), 0));
}

#[test]
fn a_seek_gives_the_earlier_coordinates_and_goes_on_at_its_point() {
    let (folder, _writer, _appender) = written(700);
    let mut reader = LogReader::open(folder.path()).unwrap();
    for point in [0, 1, 255, 256, 257, 699, 700] {
        let mut coordinates = crate::support::pages::Pages::default();
        reader.seek(point.into(), |piece| coordinates.extend(&piece.coordinates)).unwrap();
        assert_eq!(*coordinates, records(0..point).coordinates);
        let (mut clone, mut batch) = (reader.clone(), Batch::default());
        clone.read_points(&mut batch).unwrap();
        let next = point + batch.len() as u32;
        assert_eq!((batch.first, &batch.values), (point.into(), &records(point..next).values));
        assert!(next > point || point == 700);
        assert_eq!(read_on(&mut clone, next).0, 700);
        assert_eq!(read_on(&mut reader, point).0, 700);
    }
}

#[test]
fn a_bad_last_frame_is_damage_if_it_was_synced_and_a_torn_tail_if_not() {
    for synced in [true, false] {
        let (folder, mut writer, appender) = written(600);
        if synced {
            writer.sync(appender.end()).unwrap();
        }
        appender.finish().unwrap();
        drop(writer);
        let path = folder.path().join("log");
        let mut bytes = fs::read(&path).unwrap();
        *bytes.last_mut().unwrap() ^= 1;
        fs::write(&path, bytes).unwrap();

        let mut reader = LogReader::open(folder.path()).unwrap();
        let (good, result) = read_on(&mut reader, 0);
        assert_eq!((good, reader.take_notices().len()), (512, usize::from(!synced)));
        let reported = result.is_err_and(|e| e.to_string().contains("last good point is 511"));
        assert_eq!(reported, synced);
    }
}

#[test]
fn a_follower_stops_when_its_state_is_removed() {
    let (folder, _writer, _appender) = written(0);
    let mut reader = LogReader::open(folder.path()).unwrap();
    fs::remove_file(folder.path().join("log")).unwrap();
    assert_eq!(reader.wait(Duration::MAX).unwrap_err().kind(), ErrorKind::State);
}

#[test]
fn a_reader_of_synced_frames_waits_for_the_mark() {
    let (folder, mut writer, mut appender) = written(300);
    let mut reader = LogReader::open(folder.path()).unwrap().only_synced();
    assert_eq!((reader.points(), reader.dimension()), (0, None));
    assert!(!reader.wait(Duration::ZERO).unwrap());
    let synced = appender.end();
    appender.append(&records(300..400)).unwrap();
    writer.sync(synced).unwrap();
    assert!(reader.wait(Duration::ZERO).unwrap());
    assert_eq!(read_on(&mut reader, 0).0, 300);
    assert!(!reader.clone().wait(Duration::ZERO).unwrap());
}

#[test]
fn clones_read_independently_and_from_the_same_file() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path().join("state");
    let mut writer = LogWriter::open(&Folder::new(&path), false).unwrap();
    let mut appender = writer.recover(&mut drop).unwrap();
    appender.append(&records(0..3000)).unwrap();
    let reader = LogReader::open(&path).unwrap();
    // Windows does not rename a folder that is in use.
    if cfg!(unix) {
        fs::rename(&path, root.path().join("elsewhere")).unwrap();
    }
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| assert_eq!(read_on(&mut reader.clone(), 0).0, 3000));
        }
    });
}
