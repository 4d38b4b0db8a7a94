//! Going on after an interruption: by a rerun, in the same pipe, or from `resume_from`. The tests in
//! `src/state/ingest` hold many more such sequences against a model.

use std::process::Stdio;

use crate::harness::{Running, State, assert_exit, built, eventually};

/// An `ingest` that has been sent these rows, and waits on a quiet pipe.
fn sent(state: &State, flags: &[&str], rows: &[&str]) -> Running {
    let mut command = state.command(flags);
    let mut writer = Running::start(command.stdin(Stdio::piped()).stderr(Stdio::piped()));
    writer.send(&rows.concat());
    eventually("a state", || state.folder.join("log").exists());
    writer
}

/// As [`sent`], once it has taken all the rows.
fn having_taken(state: &State, flags: &[&str], rows: &[&str]) -> Running {
    let writer = sent(state, flags, rows);
    eventually("the rows", || state.count("resume_from") == rows.len());
    writer
}

#[track_caller]
fn assert_holds(state: &State, rows: &[&str]) {
    assert_eq!(state.export(), built(&[rows.concat()]));
    assert_eq!(state.count("held_rows"), 0);
}

fn by_value<'a>(rows: &[&'a str]) -> Vec<&'a str> {
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| row.split_whitespace().last().unwrap().parse::<u32>().unwrap());
    rows
}

const A: [&str; 2] = ["0 0 1\n", "9 1 2\n"];
const B: [&str; 6] = ["1 7 3\n", "2 5 6\n", "8 8 7\n", "4 1 4\n", "5 3 5\n", "7 2 8\n"];

#[test]
#[cfg(unix)]
fn a_rerun_of_an_earlier_input_leaves_the_held_rows_of_a_later_one_alone() {
    for action in ["stop", "skip"] {
        let (state, flags) = (State::new(), ["ingest", "--reorder", "2", "--on-error", action]);
        let from_file = |rows: &[&str]| {
            let path = state.file(&rows.concat());
            state.run(&[&flags[..], &[&path]].concat(), "")
        };
        assert_exit(&from_file(&A), 0, &[]);
        assert_exit(&having_taken(&state, &flags, &B[..3]).terminate(), 143, &["2 rows held"]);
        assert_exit(&from_file(&A), 0, &["3 points: 0 new", "2 rows held"]);
        assert_exit(&from_file(&B), 0, &["8 points"]);
        assert_holds(&state, &by_value(&[&A[..], &B].concat()));
    }
}

#[test]
#[cfg(unix)]
fn the_rest_of_a_stopped_named_pipe_may_open_with_a_repeat() {
    use std::io::Write;
    let state = State::new();
    let fifo = state.root.path().join("rows");
    assert!(std::process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
    let flags = ["ingest", fifo.to_str().unwrap()];
    let mut producer = std::fs::File::options().read(true).write(true).open(&fifo).unwrap();
    let mut take = |rows: &str, points| {
        producer.write_all(rows.as_bytes()).unwrap();
        let writer = sent(&state, &flags, &[]);
        eventually("the rows", || state.count("points") == points);
        writer
    };
    assert_exit(&take("0,0,1\n5,0,2\n3,4,2\n", 3).terminate(), 143, &[]);
    let second = take("3,4,2\n9,9,3\n", 5);
    drop(producer);
    assert_exit(&second.output(), 0, &["5 points: 2 new", "took 1 row that the state has already"]);
    assert_holds(&state, &["0 0 1\n5 0 2\n3 4 2\n3 4 2\n9 9 3\n"]);
}

const JUMPY: [&str; 6] = ["0 0 1\n", "1 7 5\n", "2 5 2\n", "8 8 3\n", "4 1 4\n", "5 3 6\n"];

#[test]
fn after_kill_9_the_rows_from_resume_from_on_complete_the_state() {
    let flags = ["ingest", "--reorder", "1"];
    for (taken, is_written_down, more) in
        [(4, false, None), (5, false, Some("--continue")), (4, true, None), (1, true, None)]
    {
        let state = State::new();
        let start = if is_written_down { having_taken } else { sent };
        let writer = start(&state, &flags, &JUMPY[..taken]);
        eventually("the rows", || state.count("points") == taken - 1);
        drop(writer);
        let rest = JUMPY[state.count("resume_from")..].concat();
        let flags: Vec<_> = flags.into_iter().chain(more).collect();
        assert_exit(&state.run(&flags, rest), 0, &["6 points"]);
        assert_holds(&state, &by_value(&JUMPY));
    }
}

#[test]
fn resume_from_counts_rows_that_were_bad_or_left_out() {
    let rows = ["0 0 1 T\n", "1 0 2 B\n", "? 0 3 T\n", "3 1 4 T\n", "4 4 5 B\n", "5 0 6 T\n"];
    let flags =
        ["ingest", "--columns", "1,2", "--value", "3", "--where", "4=T", "--on-error", "skip"];
    let state = State::new();
    drop(having_taken(&state, &flags, &rows[..5]));
    assert_exit(&state.run(&flags, rows[5]), 0, &["3 points: 1 new"]);
    assert_eq!(state.count("resume_from"), 0);
    assert_holds(&state, &["0 0 1\n3 1 4\n5 0 6\n"]);
}

#[test]
fn the_rest_of_an_input_need_not_have_a_wanted_row_but_a_mistyped_condition_is_refused() {
    let rows = ["0 0 1 T\n", "1 1 3 T\n", "5 5 9 B\n"];
    for more in [&[][..], &["--continue"]] {
        let flags = |condition| {
            let own = ["ingest", "--columns=1,2", "--value=3", "--reorder=1", "--where", condition];
            [&own, more].concat()
        };
        let state = State::new();
        drop(having_taken(&state, &flags("4=T"), &rows[..2]));
        assert_exit(&state.run(&flags("4=t"), rows[2]), 2, &["no row meets"]);
        assert_eq!([state.count("held_rows"), state.count("resume_from")], [1, 2]);
        assert_exit(&state.run(&flags("4=T"), rows[2]), 0, &["2 points"]);
        assert_eq!(state.count("resume_from"), 3 * more.len());
        assert_holds(&state, &["0 0 1\n1 1 3\n"]);
    }
}

#[test]
#[cfg(unix)]
fn a_rerun_of_an_input_that_went_in_in_two_parts_doubles_nothing() {
    let rows = ["0 1 0\n", "5 5 0\n", "0 1 0\n", "7 2 0\n"];
    let (state, flags) = (State::new(), ["ingest", "--reorder", "3", "--continue"]);
    assert_exit(&having_taken(&state, &flags[..3], &rows[..2]).terminate(), 143, &[]);
    assert_exit(&state.run(&flags, rows[2..].concat()), 0, &["4 points"]);
    assert_exit(&state.run(&flags[..3], rows.concat()), 0, &["4 points: 0 new"]);
    assert_holds(&state, &rows);
}

#[test]
#[cfg(unix)]
fn an_interrupted_input_is_completed_after_another_has_come_between() {
    let (state, between) = (State::new(), "6 6 2\n");
    let rows = [A[0], A[1], "4 4 2\n", "3 0 3\n"];
    assert_exit(&having_taken(&state, &["ingest"], &rows[..2]).terminate(), 143, &[]);
    assert_exit(&state.run(&["ingest"], between), 0, &["3 points"]);
    assert_exit(&state.run(&["ingest"], rows.concat()), 0, &["5 points: 2 new"]);
    assert_holds(&state, &[A[0], A[1], between, rows[2], rows[3]]);
}

#[test]
fn a_copy_of_the_last_point_that_is_left_out_gets_a_warning_also_under_quiet() {
    let state = State::with(&[A.concat()]);
    let output = state.run(&["ingest", "--quiet"], [A[1], B[0]].concat());
    assert_exit(&output, 0, &["left out 1 row that the state has already", "--continue"]);
    assert_holds(&state, &[A[0], A[1], B[0]]);
}

#[test]
fn ingest_says_when_vertex_ids_are_not_the_rows_of_the_input() {
    let table = "x,y,time,depth\n0,0,1,5\n1,0,2,90\n0,1,3,7\n";
    let note = "vertex ids count the state's points";
    let flags = ["ingest", "--columns", "x,y", "--value", "time", "--where", "depth<10"];
    let state = State::new();
    assert_exit(&state.run(&flags, table), 0, &[note]);
    assert_eq!(state.export(), "0 ; 0 1\n1 ; 0 3\n0 1 ; 0.5 3\n");
    let whole = State::new().run(&flags[..5], table);
    assert!(whole.status.success() && !String::from_utf8_lossy(&whole.stderr).contains(note));
}
