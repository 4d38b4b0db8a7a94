//! The promises of the interface, which hold on every system.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::*;

fn folder() -> (tempfile::TempDir, PinnedFolder) {
    let root = tempfile::tempdir().unwrap();
    let pinned = PinnedFolder::open(root.path()).unwrap();
    (root, pinned)
}

fn content(file: &File) -> Vec<u8> {
    let mut bytes = vec![0; 100];
    let length = read_up_to(file, &mut bytes, 0).unwrap();
    bytes[..length].to_vec()
}

/// The reading end and the writing end.
fn pipe() -> (File, File) {
    #[cfg(unix)]
    use std::os::fd::OwnedFd as Owned;
    #[cfg(windows)]
    use std::os::windows::io::OwnedHandle as Owned;
    let (reader, writer) = io::pipe().unwrap();
    (Owned::from(reader).into(), Owned::from(writer).into())
}

#[test]
fn a_lock_shuts_out_other_writers_but_no_reader() {
    let (_root, folder) = folder();
    let writer = folder.open_file("log", Access::CreateNew).unwrap();
    let rival = folder.open_file("log", Access::Update).unwrap();
    let reader = folder.open_file("log", Access::Read).unwrap();
    assert!(!is_locked(&reader));
    assert!(try_lock(&writer).unwrap());
    assert!(is_locked(&reader) && !try_lock(&rival).unwrap());
    write_all_at(&duplicate(&writer).unwrap(), b"ab", 2).unwrap();
    sync(&writer).unwrap();
    assert_eq!(content(&reader), b"\0\0ab");
    writer.set_len(3).unwrap();
    assert_eq!(content(&reader), b"\0\0a");
    unlock(&writer);
    assert!(try_lock(&rival).unwrap());
}

#[test]
fn an_open_file_replaces_another_and_stays_itself() {
    let (root, folder) = folder();
    fs::write(root.path().join("old"), "old").unwrap();
    let old = file_id(&folder.open_file("old", Access::Read).unwrap()).unwrap();
    let draft = folder.open_file("draft", Access::UpdateOrCreate).unwrap();
    write_all_at(&draft, b"new", 0).unwrap();
    let id = file_id(&draft).unwrap();
    folder.rename("draft", "old").unwrap();
    folder.sync().unwrap();
    let new = folder.open_file("old", Access::Read).unwrap();
    assert_eq!(content(&new), b"new");
    assert_eq!(file_id(&new).unwrap(), id);
    assert!(id != old && !is_removed(&draft).unwrap());
    assert_eq!(fs::read(path_of(&new).unwrap()).unwrap(), b"new");
    let again = folder.open_file("old", Access::CreateNew);
    assert_eq!(again.unwrap_err().kind(), io::ErrorKind::AlreadyExists);
}

#[test]
fn a_pinned_folder_is_never_mistaken_for_one_that_took_its_name() {
    let root = tempfile::tempdir().unwrap();
    let (first, second) = (root.path().join("first"), root.path().join("second"));
    assert_eq!(PinnedFolder::open(&first).unwrap_err().kind(), io::ErrorKind::NotFound);
    fs::create_dir(&first).unwrap();
    let folder = PinnedFolder::open(&first).unwrap();
    fs::rename(&first, &second).unwrap();
    fs::create_dir(&first).unwrap();
    let is_created = folder.open_file("log", Access::CreateNew).is_ok();
    assert!(!first.join("log").exists());
    // Wine cannot tell where a folder has gone, and then the call must fail.
    assert!((is_created || cfg!(windows)) && second.join("log").exists() == is_created);
    fs::write(first.join("file"), "").unwrap();
    let refusal = PinnedFolder::open(&first.join("file")).unwrap_err();
    assert_eq!(refusal.kind(), io::ErrorKind::NotADirectory);
}

#[test]
fn pipes_and_devices_are_no_regular_files() {
    let null = Path::new(if cfg!(windows) { "NUL" } else { "/dev/null" });
    assert!(is_regular(&tempfile::tempfile().unwrap()));
    assert!(!is_regular(&pipe().0) && !is_regular(&File::open(null).unwrap()));
    let streams = if cfg!(windows) { ["nul", r"\\.\pipe\a"] } else { ["/dev/stdout", "/dev/fd/1"] };
    assert!(streams.iter().all(|name| names_a_stream(Path::new(name))));
    assert!(!["null.txt", r"\\.\C:\a"].iter().any(|name| names_a_stream(Path::new(name))));
}

#[test]
fn a_pipe_is_waited_for_and_looked_into_without_losing_a_byte() {
    let (reader, mut writer) = pipe();
    assert!(!has_lost_its_reader(&writer));
    let (mut pipe, mut buffer) = (Pipe::new(reader), [0; 16]);
    assert!(!pipe.wait(Duration::from_millis(5)).unwrap());
    writer.write_all(b"1 2\n3").unwrap();
    assert!(pipe.wait(Duration::from_secs(60)).unwrap());
    if let Some(peeked) = pipe.peek(&mut buffer).unwrap() {
        assert_eq!((&buffer[..peeked.length], peeked.can_grow), (&b"1 2\n3"[..], true));
        assert!(!pipe.peek(&mut buffer[..2]).unwrap().unwrap().can_grow);
        drop(writer);
        eventually(|| !pipe.peek(&mut buffer).unwrap().unwrap().can_grow);
    } else {
        drop(writer);
    }
    let mut text = String::new();
    pipe.read_to_string(&mut text).unwrap();
    assert_eq!(text, "1 2\n3");
}

#[test]
#[cfg(unix)]
fn the_end_of_a_named_pipe_ends_the_wait() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path().join("fifo");
    assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
    let (mut pipe, mut writer) = std::thread::scope(|threads| {
        let writer = threads.spawn(|| File::options().write(true).open(&path).unwrap());
        (Pipe::new(open_input(&path, &|| false).unwrap().unwrap()), writer.join().unwrap())
    });
    writer.write_all(b"1").unwrap();
    assert!(pipe.wait(Duration::from_secs(60)).unwrap());
    assert_eq!(pipe.read(&mut [0; 4]).unwrap(), 1);
    assert!(!pipe.wait(Duration::from_millis(5)).unwrap());
    drop(writer);
    assert!(pipe.wait(Duration::from_secs(60)).unwrap());
    assert_eq!(pipe.read(&mut [0; 4]).unwrap(), 0);
}

#[test]
fn a_writer_learns_that_its_reader_has_left() {
    let (_, writer) = pipe();
    eventually(|| has_lost_its_reader(&writer));
    assert!(!has_lost_its_reader(&tempfile::tempfile().unwrap()));
}

/// A child that another test is starting may hold the end of a pipe for a moment.
#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let mut pauses = (0..2000).map(|_| std::thread::sleep(Duration::from_millis(5)));
    assert!(holds() || pauses.any(|()| holds()));
}

#[test]
fn a_process_exists_until_it_ends() {
    assert!(process_exists(std::process::id()));
    let mut command = Command::new(std::env::current_exe().unwrap());
    let mut child = command.arg("--list").stdout(Stdio::null()).spawn().unwrap();
    child.wait().unwrap();
    assert!(!process_exists(child.id()));
}
