//! Every command on tiny clouds, under random options with extreme values. The options come from the
//! command's own help, so a new one is tried as soon as it exists. `limits` checks the results.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Output, Stdio};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::{bifil, stdout};

/// The environment can ask for more.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("BIFIL_SEEDS").map_or(count, |seeds| seeds.parse().unwrap())
}

/// Up to seven rows in order of the value `v`, with a second value `w`, and the coordinates' names.
/// The numbers are few, so that points repeat, values tie, and points lie on lines and circles.
pub fn tiny_table(random: &mut Pcg64) -> (String, String) {
    let columns = ["x", "y", "z", "u"][..*[1, 2, 2, 2, 3, 3, 4].choose(random).unwrap()].join(",");
    let scales = [(1.0, 0.0), (1.0, 0.0), (0.3, -1.0), (1e-150, 0.0), (1e140, 0.0), (1.0, 1e15)];
    let [space, values] = [(); 2].map(|()| *scales.choose(random).unwrap());
    let number = |step: u8, (scale, offset): (f64, f64)| f64::from(step) * scale + offset;
    let (mut table, mut level) = (format!("{columns},v,w\n"), 0);
    for _ in 0..random.random_range(1..8) {
        for _ in columns.split(',') {
            table += &format!("{:e},", number(random.random_range(0..4), space));
        }
        level += random.random_range(0..2);
        table += &format!("{:e},{}\n", number(level, values), random.random_range(0..3));
    }
    (table, columns)
}

pub fn run_in(folder: &Path, arguments: &[impl AsRef<std::ffi::OsStr>]) -> Output {
    bifil().args(arguments).current_dir(folder).stdin(Stdio::null()).output().unwrap()
}

const COUNTS: &[&str] = &[
    "0",
    "0",
    "0",
    "0",
    "1",
    "1",
    "1",
    "2",
    "2",
    "3",
    "7",
    "255",
    "4294967296",
    "18446744073709551615",
    "-1",
];
const NUMBERS: &[&str] = &[
    "0", "0", "-0", "0.5", "1", "1", "2", "3", "-1", "5e-324", "1e-150", "1e15", "1e140",
    "1.7e308", "-1.7e308", "inf", "-inf", "nan",
];

/// An option as the help shows it.
struct Flag {
    name: String,
    /// What the help calls its value, and the values that it lists.
    value: Option<String>,
    choices: Vec<String>,
    is_required: bool,
    /// Whether it says how the input is read. Most such flags would only get the table refused.
    is_for_reading: bool,
}

impl Flag {
    fn any_value(&self, random: &mut Pcg64) -> Option<String> {
        let mut any = |pool: &[&str], count: usize| {
            (0..count).map(|_| *pool.choose(random).unwrap()).collect::<Vec<_>>().join(",")
        };
        let choices: Vec<_> = self.choices.iter().map(String::as_str).collect();
        let value = self.value.as_deref()?;
        let count = value.split(',').count();
        Some(match (&self.name[2..], value) {
            _ if !choices.is_empty() => any(&choices, count),
            ("state", _) => any(&["one", "two", "one", "two", "none"], 1),
            ("to", _) => "copy".into(),
            ("output" | "plot", _) => any(&["out.svg", "out.png", "out.npy", "out.csv", "-"], 1),
            ("where", _) => any(&["w=1", "w<2", "x!=0", "w>9"], 1),
            ("delimiter", _) => any(&[",", ",", "tab"], 1),
            ("decimal", _) => any(&["point", "point", "comma"], 1),
            // Large counts are valid here, and would only take their time.
            ("resolution" | "layers", _) => any(&["0", "1", "2", "5", "18446744073709551615"], 1),
            (_, "COLUMN" | "A,B,…" | "NAME") => any(&["x", "y", "v", "w", "1"], count.min(2)),
            (_, "N" | "K" | "K,…" | "D" | "M") | ("seed", _) => any(COUNTS, count),
            (_, "R" | "S" | "T" | "F" | "SIGMA") => any(NUMBERS, 1),
            (_, "R0,R1" | "S0,S1" | "R0,S0,R1,S1") => any(NUMBERS, count),
            _ => panic!("give {} <{value}> some values to try", self.name),
        })
    }
}

/// The usage line of a command, and its options but for those that never end or only print help.
fn usage_and_flags(command: &str) -> (String, Vec<Flag>) {
    let help = stdout(&[command, "-h"], "");
    let usage = help.lines().find(|line| line.starts_with("Usage:")).unwrap();
    let (mut entries, mut section) = (Vec::<(&str, String)>::new(), "");
    for line in help.lines().take_while(|line| !line.starts_with("Example")) {
        if line.starts_with("  -") || line.starts_with("      --") {
            entries.push((section, line[6..].into()));
        } else if !line.starts_with(' ') {
            section = line;
        } else if let Some((_, entry)) = entries.last_mut() {
            *entry += &format!(" {}", line.trim());
        }
    }
    let flag = |(section, entry): &(&str, String)| {
        let mut words = entry.split(' ');
        let name = words.next().unwrap().to_owned();
        let value = words.next().and_then(|word| word.strip_prefix('<')?.strip_suffix('>'));
        let choices = entry.split_once("[possible values: ").map_or("", |(_, list)| list);
        let choices =
            choices.trim_end_matches(']').split_terminator(", ").map(Into::into).collect();
        let is_required = usage.contains(&format!(" {name} "));
        let is_for_reading = ["Input:", "Values:", "Ambiguous text:"].contains(section);
        Flag { name, value: value.map(Into::into), choices, is_required, is_for_reading }
    };
    let flags =
        entries.iter().map(flag).filter(|flag| !["--help", "--follow"].contains(&&*flag.name));
    (usage.into(), flags.collect())
}

fn any_arguments(usage: &str, flags: &[Flag], random: &mut Pcg64) -> Vec<String> {
    // Of the options in angle brackets, one is required.
    let alternatives = usage.split_once("<--").map_or("", |(_, rest)| rest);
    let is_alternative = |flag: &&Flag| alternatives.contains(&format!("{} <", &flag.name[2..]));
    let alternatives: Vec<_> = flags.iter().filter(is_alternative).collect();
    let mut chosen: Vec<_> = alternatives.choose(random).copied().into_iter().collect();
    for flag in flags.iter().filter(|flag| !is_alternative(flag)) {
        if flag.is_required || random.random_ratio(1, if flag.is_for_reading { 25 } else { 4 }) {
            chosen.push(flag);
        }
    }
    let mut arguments = Vec::new();
    for flag in &chosen {
        let value = flag.any_value(random).map_or(String::new(), |value| format!("={value}"));
        arguments.push(format!("{}{value}", flag.name));
    }
    let has = |name| chosen.iter().any(|flag| flag.name == name);
    if usage.contains("<SHAPE>") {
        arguments.push((*["circle", "sphere", "torus", "cube"].choose(random).unwrap()).into());
        arguments.push(random.random_range(0..8).to_string());
    } else if usage.contains("[INPUT]") && (!has("--state") || usage.contains("ingest")) {
        arguments.push("table.csv".into());
        arguments.extend((!has("--value") && !has("--function")).then(|| "--value=v".into()));
    } else if !has("--state") {
        arguments.push(format!("--state={}", ["one", "two"].choose(random).unwrap()));
    }
    arguments
}

/// Writes `table.csv`, and its states `one` with one value and `two` with two.
pub fn folder_with_states(table: &str, columns: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("table.csv"), table).unwrap();
    for more in [&["--state=one"][..], &["--state=two", "--second-value=w"]] {
        let arguments =
            [&["ingest", "table.csv", "--value=v", "--columns", columns], more].concat();
        assert!(run_in(folder.path(), &arguments).status.success(), "{table}");
    }
    folder
}

#[test]
fn every_command_gives_a_result_or_a_refusal_under_any_options() {
    let help = stdout(&["-h"], "");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    // The viewer runs until it is stopped, and the other two read no points.
    let commands: Vec<_> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|command| !["view", "help", "completions"].contains(command))
        .map(|command| (command, usage_and_flags(command)))
        .collect();
    assert!(commands.len() >= 15);

    let mut results = BTreeMap::new();
    for seed in seeds(30) {
        let mut random = Pcg64::seed_from_u64(seed);
        let (table, columns) = tiny_table(&mut random);
        let folder = folder_with_states(&table, &columns);
        for (command, (usage, flags)) in &commands {
            for _ in 0..flags.len().div_ceil(12) {
                let arguments = [vec![(*command).into()], any_arguments(usage, flags, &mut random)];
                let output = run_in(folder.path(), &arguments.concat());
                let said = String::from_utf8_lossy(&output.stderr);
                let is_refusal = matches!(output.status.code(), Some(1 | 2)) && !said.is_empty();
                let is_bug = said.contains("panicked") || said.contains("internal error");
                assert!(
                    (output.status.success() || is_refusal) && !is_bug,
                    "seed {seed}: bifil {}\n{table}{said}",
                    arguments.concat().join(" ")
                );
                *results.entry(command).or_insert(0) += u32::from(output.status.success());
            }
        }
    }
    assert!(results.values().all(|&results| results >= 5), "too many refusals: {results:?}");
}
