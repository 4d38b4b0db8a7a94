//! Files as other programs write them. Those in `files` hold the points of `clean.txt`; NumPy wrote
//! the arrays.

use crate::support::stdout;
use crate::{assert_refused, note};

const SORTED: &str = "100 0 2\n1 20 3\n-7 8 9\n4 5 60\n";

fn path(name: &str) -> String {
    format!("{}/tests/input/files/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

#[test]
fn every_file_gives_the_result_of_the_clean_one_by_name_and_on_a_pipe() {
    let arrays =
        ["f8", "f4", "f2", "big_endian", "i8", "i2", "i1", "fortran", "structured", "version2"];
    let others = ["clean.txt", "fortran.npy.gz", "rivet.txt", "german.csv", "utf16.txt"];
    for name in arrays.map(|name| format!("{name}.npy")).into_iter().chain(others.map(String::from))
    {
        assert_eq!(stdout(&["sort", &path(&name)], ""), SORTED, "{name}");
        assert_eq!(stdout(&["sort", "-"], read(&name)), SORTED, "{name}");
    }
    assert_eq!(stdout(&["sort"], read("u1.npy")), "200 1\n3 255\n");
}

#[test]
fn a_mesh_gives_its_vertices_without_faces_or_colours() {
    let expected = "100 0 2 2\n1 20 3 3\n-7 8 9 9\n4 5 60 60\n";
    for name in ["mesh.off", "colours.off", "n.off"] {
        assert_eq!(stdout(&["sort", "--function", "height"], read(name)), expected, "{name}");
        assert_eq!(stdout(&["sort", "--value", "z"], read(name)), expected, "{name}");
    }
}

#[test]
fn a_mesh_must_have_the_vertices_that_it_announces() {
    let height = ["sort", "--function", "height"];
    assert_refused(&height, "OFF\n3 0 0\n1 2 3\n", &["1 of its 3"]);
    assert_refused(&height, "OFF\n1 0 0\n1 2 3\n1 0 0\n", &["line 4", "count"]);
    assert_refused(&height, "OFF\n1 2 3.5\n", &["line 2", "vertices"]);
    assert_refused(&height, "OFF\n2 1 0\n1 2 3\n3 0 1 2\n", &["line 4", "4 numbers"]);
}

#[test]
fn an_array_that_is_no_whole_table_of_real_numbers_is_refused() {
    let array = read("f8.npy");
    assert_refused(&["sort"], read("complex.npy"), &["astype(float)"]);
    assert_refused(&["sort"], read("stack.npy"), &["[2, 2, 2]"]);
    assert_refused(&["sort"], &array[..array.len() - 1], &["3 of its 4 rows"]);
    assert_refused(&["sort"], &array[..40], &["header"]);
    assert_refused(&["sort"], array.repeat(2), &["one array"]);
    let with_nan = [&array[..array.len() - 8], &f64::NAN.to_le_bytes()].concat();
    assert_refused(&["sort"], with_nan, &["row 3", "NaN"]);
}

#[test]
fn names_in_a_code_page_are_found_in_any_letter_case() {
    let arguments = ["sort", "--columns", "x,y", "--value", "FLÄCHE"];
    let expected = "bifil: standard input: 4 points in 2D from columns X, Y, value from column Fläche; \
                    column Zelle ignored; 1 title line skipped\n";
    assert_eq!(note(&arguments, read("german.csv")), expected);
}

#[test]
fn rivet_and_the_command_line_together_reverse_the_values_once() {
    let input = "--datatype points_fn\n--xreverse\n1 2\n5\n6\n";
    assert_eq!(stdout(&["sort"], input), "6 -2\n5 -1\n");
    assert_eq!(stdout(&["sort", "--superlevel"], input), "6 -2\n5 -1\n");
}
