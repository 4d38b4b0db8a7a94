//! Each output format on inputs that are small enough to work out on paper.

use serde_json::{Value, json};

use crate::support::{run, stdout};

/// A right triangle with sides 6, 8 and 10, given out of γ order.
const TRIANGLE: &str = "0 8 3\n0 0 1\n6 0 2\n";

fn build(options: &[&str]) -> String {
    stdout(&[&["build"], options].concat(), TRIANGLE)
}

#[test]
fn scc2020_lists_blocks_from_the_top_with_vertices_in_value_order() {
    let blocks = "5 3 ; 0 1 2\n3 2 ; 0 1\n4 3 ; 0 2\n5 3 ; 1 2\n0 1 ;\n0 2 ;\n0 3 ;\n";
    assert_eq!(build(&[]), format!("scc2020\n2\n1 3 3 0\n{blocks}"));
}

#[test]
fn simplices_and_rivet_name_the_original_rows() {
    let lines = "1 ; 0 1\n2 ; 0 2\n1 2 ; 3 2\n0 ; 0 3\n0 1 ; 4 3\n0 2 ; 5 3\n0 1 2 ; 5 3\n";
    assert_eq!(build(&["--format=simplices"]), lines);
    let input = format!("x,y,\"area\n--xreverse\"\n{}", TRIANGLE.replace(' ', ","));
    let header = "--datatype bifiltration\n--xlabel radius\n--ylabel area --xreverse\n";
    assert_eq!(stdout(&["build", "--format=rivet"], input), format!("{header}{lines}"));
}

#[test]
fn firep_holds_two_blocks_and_the_size_of_a_third() {
    let edges = "3 2 ; 0 1\n4 3 ; 0 2\n5 3 ; 1 2\n";
    let firep = |degree| build(&["--format=firep", "--degree", degree]);
    assert_eq!(firep("0"), format!("--datatype firep\n3 3 0\n{edges}0 1 ;\n0 2 ;\n0 3 ;\n"));
    assert_eq!(firep("1"), format!("--datatype firep\n1 3 3\n5 3 ; 0 1 2\n{edges}"));
    assert_eq!(firep("7"), "--datatype firep\n0 0 0\n");
}

#[test]
fn compression_cancels_the_triangle_against_its_hypotenuse() {
    let blocks = "3 2 ; 0 1\n4 3 ; 0 2\n0 1 ;\n0 2 ;\n0 3 ;\n";
    assert_eq!(build(&["--compress"]), format!("scc2020\n2\n2 3 0\n{blocks}"));
}

#[test]
fn the_library_writes_what_the_command_writes() {
    let cloud = bifil::Cloud::new(2, vec![0.0, 8.0, 0.0, 0.0, 6.0, 0.0], vec![3.0, 1.0, 2.0]);
    let bifiltration = bifil::Bifiltration::new(cloud.unwrap());
    let [mut whole, mut held, mut lines] = [const { Vec::new() }; 3];
    bifiltration.write_scc2020(&mut whole).unwrap();
    bifiltration.complex().unwrap().write_scc2020(&mut held).unwrap();
    bifiltration.write_simplices(&mut lines).unwrap();
    assert_eq!([whole, held], [build(&[]).as_bytes(); 2]);
    assert_eq!(lines, build(&["--format=simplices"]).as_bytes());
}

#[test]
fn limits_are_inclusive() {
    let count = |option| build(&["--format=simplices", option]).lines().count();
    let options =
        ["--max-dim=0", "--max-dim=1", "--max-radius=4", "--max-value=2", "--max-value=-1"];
    assert_eq!(options.map(count), [3, 6, 5, 3, 0]);
    assert_eq!(build(&["--max-value", "-1"]), "scc2020\n2\n0 0\n");
}

#[test]
fn the_triangulation_and_the_counts_leave_out_a_repeated_point() {
    let input = "1 1 9\n0 0 1\n4 0 2\n0 4 3\n4 0 4\n";
    assert_eq!(stdout(&["build", "--triangulation"], input), "0 1 2\n0 1 3\n0 2 3\n");
    let stats: Value = serde_json::from_str(&stdout(&["stats", "--json"], input)).unwrap();
    assert_eq!(
        stats,
        json!({"simplices": [5, 7, 4, 1], "size": 17, "delaunay_size": 13, "ratio": 17.0 / 13.0})
    );
}

#[test]
fn json_lines_hold_a_point_or_a_level_each() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().to_str().unwrap();
    stdout(&["ingest", "--state", state], "0 0 1\n6 0 1\n0 8 3\n");
    let tail = |options: &[&str]| -> Vec<Value> {
        let text = stdout(&[&["tail", "--format=jsonl", "--state", state], options].concat(), "");
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let simplices = json!([{"vertices": [1], "radius": 0}, {"vertices": [0, 1], "radius": 3}]);
    let second = json!({"index": 1, "coordinates": [6, 0], "value": 1, "simplices": simplices});
    assert_eq!(tail(&["--from=1", "--max-value=2"]), [second]);
    let generators = json!([
        {"dimension": 0, "id": 2, "radius": 0, "boundary": []},
        {"dimension": 1, "id": 1, "radius": 4, "boundary": [0, 2]},
    ]);
    assert_eq!(tail(&["--compress"]).len(), 2);
    assert_eq!(
        tail(&["--compress", "--from=2"]),
        [json!({"value": 3, "points": 3, "generators": generators})]
    );
}

#[test]
fn options_that_contradict_each_other_are_refused_with_the_remedy() {
    for (options, remedy) in [
        (&["--format=firep"][..], "--degree"),
        (&["--degree=1"], "--format firep"),
        (&["--compress", "--format=rivet"], "scc2020"),
        (&["--triangulation", "--compress"], "--compress"),
        (&["--max-radius", "-1"], "from 0 up"),
        (&["--max-value", "nan"], "give a number"),
    ] {
        let output = run(&[&["build"], options].concat(), TRIANGLE);
        assert_eq!(output.status.code(), Some(2), "{options:?}");
        assert!(
            output.stdout.is_empty() && String::from_utf8_lossy(&output.stderr).contains(remedy)
        );
    }
}
