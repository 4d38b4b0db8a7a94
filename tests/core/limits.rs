//! A result under random limits is the part within those limits of the result without them.

use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::Value;

use crate::options::{folder_with_states, run_in, seeds, tiny_table};

/// A radius, a value and a second value, which is 0 where there is none.
type Grade = [f64; 3];
type Simplex = (Vec<u32>, Grade);

/// For each dimension, the grade and the boundary of each generator. A boundary is a set of bits.
#[derive(Default)]
struct Chains(Vec<Vec<(Grade, u64)>>);

fn numbers<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> Vec<T> {
    text.split([' ', ',']).filter(|word| !word.is_empty()).map(|x| x.parse().unwrap()).collect()
}

fn grade(text: &str) -> Grade {
    let numbers = numbers(text);
    [0, 1, 2].map(|axis| numbers.get(axis).copied().unwrap_or(0.0))
}

fn is_below(grade: Grade, other: Grade) -> bool {
    grade.iter().zip(other).all(|(&own, other)| own <= other)
}

fn simplices(text: &str) -> Vec<Simplex> {
    let halves = text.lines().map(|line| line.split_once(';').unwrap());
    halves.map(|(vertices, rest)| (numbers(vertices), grade(rest))).collect()
}

fn bits(places: impl IntoIterator<Item = u64>) -> u64 {
    places.into_iter().fold(0, |bits, place| bits | 1 << place)
}

impl Chains {
    fn of_simplices(all: &[Simplex]) -> Self {
        let with = |size: usize| all.iter().filter(move |simplex| simplex.0.len() == size);
        let generator = |(vertices, grade): &Simplex| {
            let is_facet = |facet: &Simplex| facet.0.iter().all(|it| vertices.contains(it));
            let facets = with(vertices.len() - 1).zip(0..).filter(|(facet, _)| is_facet(facet));
            (*grade, bits(facets.map(|(_, place)| place)))
        };
        Self((1..=7).map(|size| with(size).map(generator).collect()).collect())
    }

    fn of_scc2020(text: &str) -> Self {
        let mut lines = text.lines().skip(2);
        let sizes: Vec<usize> = numbers(lines.next().unwrap());
        let generator = |line: &str| {
            let (own, boundary) = line.split_once(';').unwrap();
            (grade(own), bits(numbers(boundary)))
        };
        let blocks = sizes.iter().map(|&size| lines.by_ref().take(size).map(generator).collect());
        let blocks: Vec<_> = blocks.collect();
        Self(blocks.into_iter().rev().skip(1).collect())
    }

    /// The dimension of the homology, by Gaussian elimination.
    fn betti(&self, degree: usize, at: Grade) -> usize {
        let present = |dimension: usize| {
            self.0.get(dimension).into_iter().flatten().filter(move |it| is_below(it.0, at))
        };
        let rank = |dimension| {
            let mut basis: Vec<u64> = Vec::new();
            for &(_, column) in present(dimension) {
                let rest = basis.iter().fold(column, |rest, other| rest.min(rest ^ other));
                basis.extend((rest != 0).then_some(rest));
            }
            basis.len()
        };
        present(degree).count() - rank(degree) - rank(degree + 1)
    }
}

/// A tiny cloud under random limits.
struct Case<'a> {
    folder: &'a Path,
    /// The flags that read the file, and those that read the state of the same points.
    sources: [String; 2],
    limits: String,
    /// The simplices within the limits, and grades at which something may change.
    expected: Vec<Simplex>,
    grades: Vec<Grade>,
}

impl<'a> Case<'a> {
    fn new(folder: &'a Path, columns: &str, random: &mut Pcg64) -> Self {
        let radius = format!("--radius={}", ["cech", "delaunay"].choose(random).unwrap());
        let (second, state) = *[("", "one"), ("--second-value=w", "two")].choose(random).unwrap();
        // The radius `delaunay` is for points with one value.
        let radius = if second.is_empty() { &radius[..] } else { "" };
        let file = format!("table.csv --value=v --columns={columns} {second} {radius}");
        let sources = [file, format!("--state={state} {radius}")];
        let mut case =
            Self { folder, sources, limits: String::new(), expected: vec![], grades: vec![] };
        let all = simplices(&case.output("build --format=simplices", 0));

        let mut limit = [f64::INFINITY; 3];
        for (axis, name) in ["radius", "value", "second"].into_iter().enumerate() {
            let met = all.choose(random).unwrap().1[axis];
            let lowest = if axis == 0 { 0.0 } else { f64::MIN };
            let below = met.next_down().max(lowest);
            if random.random() && axis < 2 || axis == 2 && !second.is_empty() {
                limit[axis] =
                    *[met, met, below, lowest, f64::MAX, f64::INFINITY].choose(random).unwrap();
                case.limits += &format!(" --max-{name}={:e}", limit[axis]);
            }
        }
        let mut any = |axis: usize| all.choose(random).unwrap().1[axis];
        let mixed: Vec<Grade> = (0..20).map(|_| [0, 1, 2].map(&mut any)).collect();
        case.grades = all.iter().map(|simplex| simplex.1).chain(mixed).collect();
        case.expected = all.into_iter().filter(|simplex| is_below(simplex.1, limit)).collect();
        case
    }

    fn output(&self, command: &str, source: usize) -> String {
        let line = format!("{command} {}{}", self.sources[source], self.limits);
        let output = run_in(self.folder, &line.split_whitespace().collect::<Vec<_>>());
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn check_complexes(&self, max_dim: usize, split: u32) {
        let mut expected = self.expected.clone();
        expected.retain(|simplex| simplex.0.len() - 1 <= max_dim);
        let run =
            |command: &str, source| self.output(&format!("{command} --max-dim={max_dim}"), source);
        assert_eq!(simplices(&run("build --format=simplices", 0)), expected);
        let first = run(&format!("export --format=simplices --points={split}"), 1);
        assert_eq!(simplices(&(first + &run(&format!("tail --from={split}"), 1))), expected);

        let mut streamed = Chains(vec![Vec::new(); 7]);
        for level in run("tail --compress", 1).lines() {
            let level: Value = serde_json::from_str(level).unwrap();
            for generator in level["generators"].as_array().unwrap() {
                let grade = [&generator["radius"], &level["value"], &generator["second"]];
                let places = generator["boundary"].as_array().unwrap().iter();
                streamed.0[generator["dimension"].as_u64().unwrap() as usize].push((
                    grade.map(|number| number.as_f64().unwrap_or(0.0)),
                    bits(places.map(|place| place.as_u64().unwrap())),
                ));
            }
        }
        let written = [("build", 0), ("build --compress", 0), ("export --compress", 1)];
        let written = written.map(|(command, source)| Chains::of_scc2020(&run(command, source)));
        let expected = Chains::of_simplices(&expected);
        for (which, chains) in written.iter().chain([&streamed]).enumerate() {
            for (degree, &at) in (0..6).flat_map(|k| self.grades.iter().map(move |at| (k, at))) {
                let betti = chains.betti(degree, at);
                assert_eq!(
                    betti,
                    expected.betti(degree, at),
                    "result {which}, H{degree} at {at:?}"
                );
            }
        }
    }

    /// These results have two parameters, so they are those of the slice at `--max-second`.
    fn check_homology(&self, degree: usize, source: usize, value: f64) {
        let expected = Chains::of_simplices(&self.expected);
        let run = |command: &str| self.output(&format!("{command} --degree={degree}"), source);
        let presentation = Chains::of_scc2020(&run("homology"));
        let barcode = run(&format!("barcode --at-value={value:e}"));
        let bars: Vec<Vec<f64>> = barcode.lines().skip(1).map(numbers).collect();
        for &[radius, other_value, _] in &self.grades {
            let at = [radius, other_value, f64::INFINITY];
            assert_eq!(presentation.betti(0, at), expected.betti(degree, at), "at {at:?}");
            let alive = bars.iter().filter(|bar| (bar[0]..bar[1]).contains(&radius)).count();
            assert_eq!(alive, expected.betti(degree, [radius, value, f64::INFINITY]), "{radius}");
        }

        let window = "--resolution=2 --radius-range=0,1 --value-range=0,2";
        let table = run(&format!("features --invariant=hilbert {window}"));
        let counts: Vec<usize> =
            numbers(table.lines().nth(1).unwrap().splitn(3, ',').last().unwrap());
        let corners = [[0.0, 0.0], [0.0, 2.0], [1.0, 0.0], [1.0, 2.0]];
        assert_eq!(counts, corners.map(|[r, s]| expected.betti(degree, [r, s, f64::INFINITY])));
    }
}

#[test]
fn results_under_limits_are_parts_of_the_unlimited_complex() {
    for seed in seeds(60) {
        let mut random = Pcg64::seed_from_u64(seed);
        let (table, columns) = tiny_table(&mut random);
        let folder = folder_with_states(&table, &columns);
        let case = Case::new(folder.path(), &columns, &mut random);
        let max_dim = *[0, 0, 1, 1, 2, 3, 255].choose(&mut random).unwrap();
        let degree = *[0, 0, 1, 1, 2, 5].choose(&mut random).unwrap();
        // This shows only if the test fails.
        println!("seed {seed}: {}{}, {max_dim}, {degree}\n{table}", case.sources[0], case.limits);
        case.check_complexes(max_dim, random.random_range(0..table.lines().count() as u32));
        let value = case.grades.choose(&mut random).unwrap()[1];
        case.check_homology(degree, random.random_range(0..2), value);
    }
}

#[test]
fn the_compressed_vertices_alone_are_all_the_vertices() {
    let output =
        crate::support::stdout(&["build", "--compress", "--max-dim", "0"], "0 0 0\n1 0 1\n");
    assert_eq!(output, "scc2020\n2\n2 0\n0 0 ;\n0 1 ;\n");
}
