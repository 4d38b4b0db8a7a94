use std::fs;
use std::path::Path;
use std::process::Output;

use bifil::{Monitor, ReadOptions};

use crate::{RECTANGLE, assert_refused, stdout, support};

/// The samples are the radii 4 and 5, and the values 1 and 2.
const SMALL: &str = "--invariant hilbert --resolution 2 --radius-range 4,5 --value-range 1,2";
const HEADER: &str =
    "name,points,hilbert_H1_r4_v1,hilbert_H1_r4_v2,hilbert_H1_r5_v1,hilbert_H1_r5_v2\n";

/// Runs `bifil features` in a folder.
fn features(folder: &Path, arguments: &str) -> Output {
    let mut command = support::bifil();
    command.arg("features").args(arguments.split(' ')).current_dir(folder).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// The name and the number of points in each row, where no name has a comma.
fn leading(table: &str) -> Vec<String> {
    table.lines().skip(1).map(|row| row.split(',').take(2).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_rectangle_has_the_landscape_of_its_one_long_bar() {
    // The window is 4 wide and 2 high. Through (4.5, 1.5), the loop lives from (4, 1.25) to (5, 1.75).
    let window = "--radius-range 2.5,6.5 --value-range 0.5,2.5";
    let table = stdout(&format!("features --resolution 3 --layers 2 {window}"), RECTANGLE);
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    let others: Vec<_> = rows[0].iter().zip(&rows[1]).filter(|(_, field)| **field != "0").collect();
    let tent = (&"landscape_H1_layer1_r4.5_v1.5", &"0.125");
    assert_eq!(others, [(&"name", &"standard input"), (&"points", &"5"), tent]);
    assert_eq!((rows.len(), rows[0].len(), rows[1].len()), (2, 20, 20));
}

#[test]
fn files_give_rows_in_their_order_in_every_format() {
    let files = [("r", RECTANGLE), ("one", "1 1 0\n"), ("none", ""), ("head", "x,y,value\n")];
    let folder = folder_with(&files);
    let run = |more: &str| {
        let output = features(folder.path(), &format!("one r none head r {SMALL}{more}"));
        assert!(output.status.success(), "{}", text(&output.stderr));
        output.stdout
    };
    let rows = "one,1,0,0,0,0\nr,5,1,0,0,0\nnone,0,0,0,0,0\nhead,0,0,0,0,0\nr,5,1,0,0,0\n";
    assert_eq!(text(&run("")), [HEADER, rows].concat());
    let read = |name: &str, options: ReadOptions| {
        run(&format!(" -o {name}"));
        options.read(folder.path().join(name), &Monitor::new(), |_| ()).unwrap().cloud
    };
    let options = ReadOptions::new().columns(["hilbert_H1_r4_v1"]).value("points");
    for name in ["table.csv", "table.parquet"] {
        let cloud = read(name, options.clone().filter("name!=one").unwrap());
        assert_eq!(cloud.coordinates(), [1.0, 0.0, 0.0, 1.0]);
        assert_eq!(cloud.values(), [5.0, 0.0, 0.0, 5.0]);
    }
    let array = read("table.npy", ReadOptions::new().columns(["2", "3", "4"]).value("1"));
    assert_eq!(
        (array.coordinates(), array.values()),
        (&[0.0; 15][..], &[0.0, 1.0, 0.0, 0.0, 1.0][..])
    );
}

#[test]
fn a_group_has_the_features_of_a_file_with_its_rows() {
    let cloud = |seed: u8| stdout(&format!("sample circle 60 --seed {seed}"), "");
    let (a, b) = (cloud(1), cloud(2));
    let folder = folder_with(&[("7", &a), ("3", &b)]);
    // Each cloud comes with other cells in between.
    let mut table = "x y unused region type\n".to_owned();
    for (a, b) in a.lines().zip(b.lines()) {
        table += &format!("{a} 7 T\n0 0 0 3 B\n{b} 3 T\n");
    }
    let options = "--columns 1,2 --function knn --k 5 --invariant landscape,euler --resolution 6";
    let apart = features(folder.path(), &format!("7 3 {options}"));
    let grouped = stdout(&format!("features --group-by region --where type=T {options}"), &table);
    assert_eq!(leading(&grouped), ["7 60", "3 60"]);
    assert_eq!(grouped, text(&apart.stdout));
}

#[test]
fn a_group_without_wanted_rows_is_empty_unless_it_is_ruled_out_itself() {
    let table = "x,y,v,type,region\n0,0,0,B,north\n1,1,1,T,1\n2,2,2,B,\n3,3,3,T,south\n";
    let groups = |conditions: &str| {
        leading(&stdout(&format!("features --group-by region {conditions} {SMALL}"), table))
    };
    assert_eq!(groups("--where type=T"), ["north 0", "1 1", "south 1"]);
    assert_eq!(groups("--where type=T --where region!=1"), ["north 0", "south 1"]);
    assert_eq!(groups("--where region!="), ["north 1", "1 1", "south 1"]);
    for (flags, cause) in [
        ("--group-by region", "line 4: column 5 (region) is empty, so the row is in no group"),
        ("--group-by region --where type=t", "no row meets --where type=t; column 4 (type) holds"),
        ("--where type=t", "no row meets --where type=t; column 4 (type) holds"),
        ("--group-by area", "give --group-by names among x, y, v, type, region"),
    ] {
        let output =
            support::run(&format!("features {flags}").split(' ').collect::<Vec<_>>(), table);
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &[][..]), "{flags}");
        assert!(text(&output.stderr).contains(cause), "{flags}: {}", text(&output.stderr));
    }
}

#[test]
fn groups_of_several_files_stay_apart() {
    let folder = folder_with(&[("a", "g,x,v\np,0,0\n"), ("b", "g,x,v\nq,0,0\np,1,1\np,2,2\n")]);
    let output = features(folder.path(), &format!("a b --group-by g {SMALL}"));
    assert_eq!(leading(text(&output.stdout)), ["a: p 1", "b: q 1", "b: p 2"]);
}

#[test]
fn groups_whose_names_look_alike_stay_apart_with_a_warning() {
    for (first, second, shown) in [
        ("North field", "North\u{a0}field", r#""North field" and "North\u{a0}field""#),
        ("North field", "north  Field", r#""North field" and "north  Field""#),
        ("caf\u{e9}", "cafe\u{301}", r#""café" and "cafe\u{301}""#),
        ("Straße", "STRA\u{200b}SSE", r#""Straße" and "STRA\u{200b}SSE""#),
        ("North", "No\u{1}rth", r#""North" and "No\u{1}rth""#),
        ("cafe", "café", ""),
        ("well 1", "well 10", ""),
    ] {
        let table = format!("g,x,v\n{first},0,0\n{second},1,1\n{first},2,2\n");
        let folder = folder_with(&[("t", &table)]);
        let output = features(folder.path(), &format!("t --quiet --group-by g {SMALL}"));
        assert_eq!(leading(text(&output.stdout)).len(), 2, "{second}");
        match shown {
            "" => assert_eq!(text(&output.stderr), ""),
            _ => assert!(text(&output.stderr).contains(&format!("t: {shown} are two groups"))),
        }
    }
}

#[test]
fn a_file_without_groups_is_refused_alone_and_named_among_others() {
    let files = [("none", ""), ("head", "g,x,v\n"), ("full", "g,x,v\np,0,0\n")];
    let folder = folder_with(&files);
    for empty in ["none", "head"] {
        let alone = features(folder.path(), &format!("{empty} --group-by g {SMALL}"));
        assert_eq!((alone.status.code(), text(&alone.stdout)), (Some(2), ""));
        assert!(text(&alone.stderr).contains(&format!("{empty}: there are no points")));
        let both = features(folder.path(), &format!("{empty} full --quiet --group-by g {SMALL}"));
        assert_eq!(leading(text(&both.stdout)), ["full: p 1"]);
        assert!(text(&both.stderr).contains(&format!("{empty} has no points, and so no group")));
    }
}

#[test]
fn names_stay_text() {
    let names = [
        ("=SUM(A1)", "\"'=SUM(A1)\""),
        ("@a", "\"'@a\""),
        ("-1+1", "\"'-1+1\""),
        ("-1", "-1"),
        ("\"a, \"\"b\"\"\"", "\"a, \"\"b\"\"\""),
        ("\"two\nlines\"", "\"two\nlines\""),
        ("\"x;=1\"", "\"x;=1\""),
        ("Zürich 1", "Zürich 1"),
    ];
    let rows: String = names.iter().map(|(name, _)| format!("0,0,0,{name}\n")).collect();
    let table = stdout(&format!("features --group-by g {SMALL}"), &format!("x,y,v,g\n{rows}"));
    let rows: String = names.iter().map(|(_, name)| format!("{name},1,0,0,0,0\n")).collect();
    assert_eq!(table, [HEADER, &rows].concat());
}

#[test]
fn a_bad_cloud_is_named_and_leaves_no_table() {
    let groups = "x,y,g\n0,0,large\n1,0,large\n0,1,large\n5,5,tiny\n";
    let files = [("r", RECTANGLE), ("bad", "0 0 0\n1 nan 1\n"), ("g", groups), ("old.csv", "old")];
    let folder = folder_with(&files);
    for (inputs, cause, code) in [
        ("r bad r", "bad: line 2", 2),
        ("r missing bad", "cannot read missing", 1),
        ("g --group-by g --function knn --k 2", "g: group \"tiny\": k is 2", 2),
        ("bad --group-by 1", "(in group \"1\")", 2),
    ] {
        for more in ["", " -o old.csv --plot new.png", " -o new.parquet"] {
            let output = features(folder.path(), &format!("{inputs} {SMALL}{more}"));
            assert!(text(&output.stderr).contains(cause), "{inputs}: {}", text(&output.stderr));
            assert_eq!((output.status.code(), &output.stdout[..]), (Some(code), &[][..]));
        }
    }
    let output = features(folder.path(), "r ./old.csv -o old.csv --on-error skip");
    assert!(text(&output.stderr).contains("-o old.csv: this is also an INPUT"));
    assert_eq!(fs::read_to_string(folder.path().join("old.csv")).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len());
}

#[test]
fn skipping_leaves_out_bad_rows_and_bad_clouds_and_counts_both() {
    let files = [("r", RECTANGLE), ("row", "0 0 0\n1 nan 1\n"), ("all", "x y v\n1 nan 1\n")];
    let folder = folder_with(&files);
    let output = features(folder.path(), &format!("missing r all row -q --on-error skip {SMALL}"));
    assert_eq!(leading(text(&output.stdout)), ["r 5", "row 1"]);
    for said in ["cannot read missing", "a cloud: all:", "2 bad rows", "skipped 2 bad clouds of 4"]
    {
        assert!(text(&output.stderr).contains(said), "{}", text(&output.stderr));
    }
    let output = features(folder.path(), "missing all --on-error skip");
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &[][..]));
}

#[test]
fn the_printed_window_gives_new_data_the_same_features() {
    let folder = folder_with(&[]);
    let names: Vec<_> = (0..140).map(|seed| seed.to_string()).collect();
    // More clouds than two batches of one thread hold, which differ in size.
    for (name, count) in names.iter().zip(3..) {
        let row = |i: i32| format!("{} {} {}\n", i * i % 17, i * i * i % 23, -i % 7);
        fs::write(folder.path().join(name), (0..count % 30).map(row).collect::<String>()).unwrap();
    }
    let options = "--degree 0,1 --invariant measure,landscape --resolution 5";
    let run = |threads: &str, arguments: String| {
        let mut command = support::bifil();
        command.arg("features").args(arguments.split(' ')).env("RAYON_NUM_THREADS", threads);
        command.current_dir(folder.path()).output().unwrap()
    };
    let all = run("1", format!("{} {options}", names.join(" ")));
    assert_eq!(run("3", format!("{} {options}", names.join(" "))).stdout, all.stdout);
    let window = text(&all.stderr).split_once("window: ").unwrap().1.trim_end();
    assert!(window.contains("--value-range -"), "{window}");
    let (one, all) = (run("2", format!("139 {options} {window}")), text(&all.stdout));
    let ends = [all.lines().next().unwrap(), all.lines().last().unwrap()];
    assert!(text(&one.stdout).lines().eq(ends));
}

#[test]
fn a_state_is_a_cloud_and_limits_apply_to_it() {
    let folder = folder_with(&[]);
    let state = folder.path().join("s");
    support::stdout(&["ingest", "--state", state.to_str().unwrap()], RECTANGLE);
    let table = |more: &str| features(folder.path(), &format!("--state s {SMALL}{more}")).stdout;
    assert_eq!(text(&table("")), [HEADER, "s,5,1,0,0,0\n"].concat());
    assert_eq!(text(&table(" --max-value 1")), [HEADER, "s,5,1,1,0,0\n"].concat());
}

#[test]
fn the_picture_has_each_of_a_few_clouds_and_the_mean_of_many() {
    let folder = folder_with(&[("a&b", RECTANGLE), ("one", "1 1 0\n")]);
    let picture = |inputs: &str| {
        assert!(
            features(folder.path(), &format!("{inputs} {SMALL} --plot p.svg")).status.success()
        );
        fs::read_to_string(folder.path().join("p.svg")).unwrap()
    };
    let (few, many) = (picture("a&b one"), picture("a&b one one one one one one"));
    let count = |svg: &str, label: &str| svg.matches(&format!(">{label}</text>")).count();
    let labels =
        ["a&amp;b", "one", "mean of 7 clouds", "Hilbert function of H₁", "zero at every sample"];
    assert_eq!(labels.map(|label| count(&few, label)), [1, 1, 0, 2, 1]);
    assert_eq!(labels.map(|label| count(&many, label)), [0, 0, 1, 1, 0]);
}

#[test]
fn bad_settings_are_refused_by_their_flags() {
    for (flags, cause) in [
        ("--layers 0", "--layers: cannot take 0 layers"),
        ("--resolution 1", "--resolution: cannot sample"),
        ("--resolution 4096 --layers 20", "--resolution: a row would have 335544320 features"),
        ("--smoothing -1", "--smoothing: the smoothing is -1"),
        ("--smoothing nan", "--smoothing: the smoothing is NaN"),
        ("--degree 1,0,1", "--degree: the degree 1 is given twice"),
        ("--invariant rank", "landscape, hilbert, euler, measure"),
        ("--value-range 1,1", "--value-range: the value range from 1 to 1 is empty"),
        ("-o table.xlsx", "-o table.xlsx: cannot tell the kind of table"),
        ("--plot mean.jpg", "--plot mean.jpg: cannot tell the kind of picture"),
        ("--state s --function knn", "either --state, or INPUT"),
        ("- -", "standard input can be read only once"),
    ] {
        assert_refused(&format!("features {flags}"), cause);
    }
}

#[test]
fn a_column_of_groups_is_no_coordinate_and_no_value() {
    let rows: String = RECTANGLE.lines().map(|row| format!("{row} 12\n")).collect();
    let table = stdout(&format!("features --group-by 4 {SMALL}"), &rows);
    assert_eq!(table, [HEADER, "12,5,1,0,0,0\n"].concat());
}
