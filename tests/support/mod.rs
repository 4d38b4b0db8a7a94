//! What the integration tests share: running the binary, and reading what it prints.

#![allow(dead_code, reason = "each test binary uses its own part")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub fn bifil() -> Command {
    Command::new(env!("CARGO_BIN_EXE_bifil"))
}

/// Runs the binary with `input` on a pipe.
pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut command = bifil();
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref());
    std::thread::scope(|scope| {
        // The command may stop reading early, on purpose.
        scope.spawn(move || pipe.write_all(input));
        child.wait_with_output().unwrap()
    })
}

/// The standard output of a run that must succeed.
pub fn stdout(arguments: &[&str], input: impl AsRef<[u8]>) -> String {
    let output = run(arguments, input);
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The inputs with exact answers beside them, as `.cech` and `.delaunay`.
pub fn cases() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut cases: Vec<_> = files.filter(|path| path.extension().unwrap() == "txt").collect();
    cases.sort();
    assert_eq!(cases.len(), 24);
    cases
}

/// The vertices, radius and value on each line of the `simplices` format.
pub fn parse_simplices(text: &str) -> Vec<(Vec<u32>, f64, f64)> {
    let parse = |line: &str| {
        let (vertices, grade) = line.split_once(" ; ").unwrap();
        let (radius, value) = grade.split_once(' ').unwrap();
        let vertices = vertices.split(' ').map(|vertex| vertex.parse().unwrap()).collect();
        (vertices, radius.parse().unwrap(), value.parse().unwrap())
    };
    text.lines().map(parse).collect()
}
