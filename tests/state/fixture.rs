//! A state of each format version, which every release must open, resume and export. Never write them
//! again. Each holds the first points of a case with an exact answer, from two runs.

use std::fs;
use std::path::Path;

use crate::harness::{State, assert_exit, built};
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

fn copy_of(fixture: &Path) -> State {
    let state = State::new();
    fs::create_dir(&state.folder).unwrap();
    for entry in fixture.read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), state.folder.join(entry.file_name())).unwrap();
    }
    state
}

#[test]
fn a_state_of_format_version_1_opens_resumes_and_exports() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let state = copy_of(&tests.join("state/format-1"));
    let exact = fs::read_to_string(tests.join("cases/general-2d.cech")).unwrap();
    assert_exit(&state.run(&["verify", "--deep"], ""), 0, &[]);
    assert_eq!(state.count("synced_points"), 12);
    assert_exports(&state, &exact, 12);

    let input = tests.join("cases/general-2d.txt");
    assert_exit(&state.run(&["ingest", input.to_str().unwrap()], ""), 0, &["12 rows already"]);
    assert_exports(&state, &exact, u32::MAX);
}

#[test]
fn a_state_of_format_version_2_opens_resumes_and_exports() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/state");
    let state = copy_of(&tests.join("format-2"));
    let exact = fs::read_to_string(tests.join("format-2.simplices")).unwrap();
    let numbers = |text: &str| {
        let words = text.split_whitespace().map(|word| word.parse::<f64>().ok());
        words.collect::<Vec<_>>()
    };
    assert_exit(&state.run(&["verify", "--deep"], ""), 0, &[]);
    assert_eq!([state.count("synced_points"), state.count("checkpoint_points")], [8, 8]);
    assert_eq!(state.status()["labels"]["second"], "marker");
    let first_points = &exact[..exact.find("\n8 ;").unwrap()];
    assert_eq!(numbers(&state.export()), numbers(first_points));

    let input = tests.join("format-2.csv");
    let output = state.run(&["ingest", input.to_str().unwrap(), "--second-value", "marker"], "");
    assert_exit(&output, 0, &["8 rows already"]);
    assert_eq!(numbers(&state.export()), numbers(&exact));
}

/// Commit 29e9be5 was given three rows and then three more, with `--reorder 2` on a named pipe, and was
/// stopped after each part. Its file `held` has no record of inputs.
#[test]
fn rows_that_an_earlier_release_has_held_go_in_with_the_rest_or_with_a_rerun() {
    let rows =
        ["0,0,1\n", "9,1,3\n", "3,3,2\n", "1,7,3\n", "2,5,6\n", "8,8,5\n", "4,1,5\n", "7,2,8\n"];
    let expected = built(&[[0, 2, 1, 3, 5, 6, 4, 7].map(|row| rows[row]).concat()]);
    for start in [0, 3, 6] {
        let state =
            copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/state/format-1-held"));
        assert_exit(&state.run(&["verify", "--deep"], ""), 0, &[]);
        assert_eq!([state.count("points"), state.count("held_rows")], [4, 2]);
        let input = format!("x,y,t\n{}", rows[start..].concat());
        for _ in 0..2 {
            assert_exit(&state.run(&["ingest", "--reorder", "2"], &input), 0, &["8 points"]);
        }
        assert_eq!(state.export(), expected, "from row {start}");
    }
}

/// Commit 29e9be5 was stopped after three rows of a rerun of the state's four.
#[test]
fn a_rerun_that_an_earlier_release_has_left_goes_on() {
    let rows = ["0 0 1\n", "9 1 2\n", "1 7 2\n", "2 5 2\n", "4 4 3\n"];
    for start in [0, 3] {
        let state =
            copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/state/format-1-paused"));
        let output = state.run(&["ingest", "--reorder", "1"], rows[start..].concat());
        assert_exit(&output, 0, &["5 points: 1 new"]);
        assert_eq!(state.export(), built(&[rows.concat()]));
    }
}
