//! A state of format version 1, which every release must open, resume and export. Never write it
//! again. It holds the first 12 points of a case with an exact answer, from two runs.

use std::fs;
use std::path::Path;

use crate::harness::{State, assert_exit};
use crate::support::parse_simplices;

fn assert_exports(state: &State, exact: &str, points: u32) {
    let mut expected = parse_simplices(exact);
    expected.retain(|(vertices, ..)| vertices.iter().all(|&vertex| vertex < points));
    let exported = parse_simplices(&state.export());
    assert_eq!(exported.len(), expected.len());
    for (got, expected) in exported.iter().zip(&expected) {
        assert_eq!((&got.0, got.2), (&expected.0, expected.2));
        assert!((got.1 - expected.1).abs() <= 1e-12 * expected.1);
    }
}

#[test]
fn a_state_of_format_version_1_opens_resumes_and_exports() {
    let (tests, state) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"), State::new());
    fs::create_dir(&state.folder).unwrap();
    for name in ["log", "checkpoint"] {
        fs::copy(tests.join("state/format-1").join(name), state.folder.join(name)).unwrap();
    }
    let exact = fs::read_to_string(tests.join("cases/general-2d.cech")).unwrap();
    assert_exit(&state.run(&["verify", "--deep"], ""), 0, &[]);
    assert_eq!(state.count("synced_points"), 12);
    assert_exports(&state, &exact, 12);

    let input = tests.join("cases/general-2d.txt");
    assert_exit(&state.run(&["ingest", input.to_str().unwrap()], ""), 0, &["12 rows already"]);
    assert_exports(&state, &exact, u32::MAX);
}
