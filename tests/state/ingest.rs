//! `ingest`, `status` and `checkpoint` when nothing crashes.

use std::fs;

use serde_json::json;

use crate::harness::{State, assert_exit, built, eventually, rows};
use crate::support;

#[test]
fn every_case_ingested_in_three_runs_exports_what_build_gives() {
    for case in support::cases() {
        let text = fs::read_to_string(&case).unwrap();
        let data = text.lines().filter(|line| !line.starts_with('#'));
        let rows: Vec<String> = data.map(|line| format!("{line}\n")).collect();
        let state = State::new();
        for part in rows.chunks(rows.len().div_ceil(3)) {
            assert_exit(&state.run(&["ingest", "--continue"], part.concat()), 0, &[]);
        }
        assert_eq!(state.export(), built(&rows), "{case:?}");
        assert_exit(&state.run(&["verify", "--deep"], ""), 0, &[]);
    }
}

#[test]
fn status_gives_the_counts_of_a_triangle_with_a_point_inside() {
    let state = State::with(&["0 0 0\n4 0 1\n0 4 2\n1 1 2.5\n".into()]);
    let log_bytes = fs::metadata(state.folder.join("log")).unwrap().len();
    let expected = json!({
        "points": 4, "dimension": 2, "conflicts": 3, "last_value": 2.5, "log_bytes": log_bytes,
        "checkpoint_points": 4, "synced_points": 4, "writer_running": false, "writer_pid": null,
        "first_value": 0.0, "format_version": 1, "held_rows": 0, "resume_from": 0,
        "labels": {"coordinates": null, "value": null, "is_negated": false},
    });
    assert_eq!(state.status(), expected);
    let text = String::from_utf8(state.run(&["status"], "").stdout).unwrap();
    assert!(text.starts_with("points: 4\ndimension: 2\nconflicts: 3\nlast_value: 2.5\n"), "{text}");
}

#[test]
fn the_log_takes_under_five_bytes_a_simplex() {
    for dimension in [2, 3] {
        let state = State::with(&rows(2000, dimension));
        assert!(state.count("log_bytes") < 5 * state.export().lines().count());
    }
}

#[test]
fn no_input_makes_an_empty_state_that_takes_any_dimension() {
    let state = State::new();
    fs::create_dir(&state.folder).unwrap();
    fs::write(state.folder.join(".gitignore"), "*\n").unwrap();
    assert_exit(&state.run(&["ingest"], "# nothing\n"), 0, &["0 points"]);
    assert_eq!((state.count("points"), state.export()), (0, String::new()));
    assert!(state.status()["dimension"].is_null());
    assert_exit(&state.run(&["verify", "--deep"], ""), 0, &[]);
    assert_exit(&state.run(&["checkpoint"], ""), 0, &[]);
    assert_exit(&state.run(&["ingest"], rows(9, 4).concat()), 0, &[]);
    assert_eq!(state.count("dimension"), 4);
}

#[test]
fn a_replay_skips_what_is_there_and_other_input_continues() {
    let rows = rows(900, 2);
    let state = State::with(&rows[..512]);
    let before = state.contents();
    for replayed in [1, 300, 512] {
        assert_exit(&state.run(&["ingest"], rows[..replayed].concat()), 0, &["0 new"]);
        assert_eq!(state.contents(), before);
    }
    assert_exit(&state.run(&["ingest"], rows[..700].concat()), 0, &["188 new", "512 rows"]);
    assert_exit(&state.run(&["ingest"], rows[700..].concat()), 0, &["200 new"]);
    assert_eq!(state.export(), built(&rows));
}

#[test]
fn a_flag_decides_whether_the_first_point_is_replayed_or_repeated() {
    let state = State::with(&["1 2 0\n".into()]);
    assert_exit(&state.run(&["ingest"], "1 2 0\n"), 0, &["0 new"]);
    assert_exit(&state.run(&["ingest", "--continue"], "1 2 0\n"), 0, &["1 new"]);
    assert_exit(&state.run(&["ingest", "--replay"], "3 4 1\n"), 2, &["line 1", "point 0"]);
    assert_exit(&state.run(&["ingest", "--replay"], "1 2 0\n1 2 0\n3 4 1\n"), 0, &["1 new"]);
}

#[test]
fn a_replay_that_differs_names_its_line_and_changes_nothing() {
    let mut rows = rows(400, 2);
    let state = State::with(&rows[..350]);
    let before = state.contents();
    rows[299] = "0.5 0.5 149\n".into();
    for action in ["stop", "skip"] {
        let output = state.run(&["ingest", "--on-error", action], rows.concat());
        assert_exit(&output, 2, &["line 300", "point 299", "--continue"]);
        assert_eq!(state.contents(), before);
    }
}

const BAD_ROWS: [&str; 4] = ["1 2\n", "1 x 30\n", "1 nan 30\n", "0.5 0.5 -1\n"];

#[test]
fn a_bad_row_stops_with_one_line_and_keeps_all_before_it() {
    let rows = rows(40, 2);
    for bad in BAD_ROWS {
        let state = State::new();
        let output = state.run(&["ingest"], rows[..30].concat() + bad + &rows[30..].concat());
        assert_exit(&output, 2, &["line 31"]);
        assert_eq!(output.stderr.iter().filter(|&&byte| byte == b'\n').count(), 1);
        assert_eq!([state.count("synced_points"), state.count("checkpoint_points")], [30, 30]);
    }
}

#[test]
fn skipped_rows_are_reported_counted_and_skipped_again_in_a_replay() {
    let rows = rows(50, 2);
    let parts = rows.chunks(10).zip(BAD_ROWS.into_iter().chain([""]));
    let parts: Vec<String> = parts.map(|(good, bad)| good.concat() + bad).collect();
    let (state, skip) = (State::new(), ["ingest", "--on-error", "skip"]);
    assert_exit(&state.run(&skip, parts[..2].concat()), 0, &["line 11", "line 22", "2 bad rows"]);
    for _ in 0..2 {
        assert_exit(&state.run(&skip, parts.concat()), 0, &["line 44", "4 bad rows"]);
        assert_eq!(state.export(), built(&rows));
    }
}

#[test]
fn a_last_line_without_newline_is_taken_from_a_file_but_not_from_a_pipe() {
    let (state, text) = (State::new(), "0 0 1\n1 0 2\n0 1 3.1");
    assert_exit(&state.run(&["ingest"], text), 2, &["line 3", "newline"]);
    assert_eq!(state.count("points"), 2);
    assert_exit(&state.run(&["ingest", &state.file(text)], ""), 0, &[]);
    assert_eq!(state.status()["last_value"], 3.1);
}

#[test]
fn a_quiet_pipe_is_shown_synced_and_checkpointed_unasked() {
    let state = State::new();
    let writer = state.writer(&rows(100, 3));
    eventually("a sync", || state.count("synced_points") == 100);
    eventually("a checkpoint", || state.count("checkpoint_points") == 100);
    assert_eq!(state.status()["writer_running"], true);
    assert_eq!(state.status()["writer_pid"], writer.0.id());
}

#[test]
fn the_checkpoint_command_works_beside_a_writer_and_after_its_death() {
    let (state, rows) = (State::new(), rows(200, 2));
    let mut writer = state.writer(&rows[..100]);
    assert_exit(&state.run(&["checkpoint"], ""), 0, &["100 points"]);
    assert_eq!([state.count("synced_points"), state.count("checkpoint_points")], [100, 100]);
    writer.send(&rows[100..].concat());
    eventually("the rows", || state.count("points") == 200);
    drop(writer);
    assert_exit(&state.run(&["checkpoint"], ""), 0, &["200 points"]);
    assert_eq!([state.count("synced_points"), state.count("checkpoint_points")], [200, 200]);
    assert_exit(&state.run(&["verify", "--deep"], ""), 0, &[]);
}

#[test]
fn an_image_of_one_value_in_row_order_earns_one_hint_to_shuffle() {
    let pixel = |index: usize| format!("{} {} 0\n", index % 60, index / 60);
    // 1009 has no common factor with 2400, so the second order has every pixel too.
    for (step, hints) in [(1, 1), (1009, 0)] {
        let image: String = (0..2400).map(|index| pixel(index * step % 2400)).collect();
        let output = State::new().run(&["ingest", "--quiet"], image);
        assert_exit(&output, 0, &[]);
        assert_eq!(
            String::from_utf8_lossy(&output.stderr).matches("--shuffle-ties").count(),
            hints
        );
    }
}

#[test]
fn a_missing_checkpoint_costs_a_warning() {
    let rows = rows(200, 3);
    let state = State::with(&rows[..100]);
    fs::remove_file(state.folder.join("checkpoint")).unwrap();
    let output = state.run(&["ingest", "--quiet"], rows[100..].concat());
    assert_exit(&output, 0, &["warning", "checkpoint is missing"]);
    assert_eq!(state.export(), built(&rows));
}
