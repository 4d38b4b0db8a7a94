//! The bifiltration has the homology of the full Čech bifiltration, by plain column reduction.

use std::collections::{BTreeSet, HashMap};

use bifil::{Bifiltration, Cloud, Grade, Radius};

use crate::clouds::{Blocks, blocks, cloud, number, simplices};
use crate::oracle::{Oracle, members};

/// ∂∂ = 0, boundaries ascend, and no generator comes before a facet, not by one bit.
pub fn check_chain_complex(blocks: &Blocks) {
    for (below, block) in blocks.iter().zip(blocks.iter().skip(1)) {
        for (grade, boundary) in block {
            assert!(boundary.is_sorted_by(|a, b| a < b));
            let mut twice = BTreeSet::new();
            for (facet, faces) in boundary.iter().map(|&facet| &below[facet as usize]) {
                assert!(facet.radius <= grade.radius && facet.value <= grade.value);
                twice = &twice ^ &faces.iter().collect();
            }
            assert!(twice.is_empty());
        }
    }
}

/// The bars of one degree that are longer than rounding, where a grade enters at `time`.
pub fn barcode(blocks: &Blocks, degree: usize, time: impl Fn(Grade) -> f64) -> Vec<(f64, f64)> {
    let ordered = |m: usize| {
        let block = blocks.get(m).into_iter().flatten().zip(0u32..);
        let mut order: Vec<_> =
            block.map(|((grade, boundary), id)| (time(*grade), id, boundary)).collect();
        order.retain(|entry| entry.0 < f64::INFINITY);
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        order
    };
    // For each generator of dimension m in order, its time and the rank of its pivot.
    let reduce = |m: usize| {
        let ranks: HashMap<u32, usize> =
            ordered(m.max(1) - 1).iter().map(|entry| entry.1).zip(0..).collect();
        let mut columns = HashMap::new();
        let pivot = |(time, _, boundary): (f64, u32, &Vec<u32>)| {
            let mut column: BTreeSet<usize> = boundary.iter().map(|id| ranks[id]).collect();
            while let Some(other) = column.last().and_then(|pivot| columns.get(pivot)) {
                column = &column ^ other;
            }
            (time, column.last().copied().inspect(|&pivot| drop(columns.insert(pivot, column))))
        };
        ordered(m).into_iter().map(pivot).collect::<Vec<_>>()
    };
    let deaths: HashMap<_, _> =
        reduce(degree + 1).into_iter().map(|(time, pivot)| (pivot, time)).collect();
    let births = reduce(degree).into_iter().enumerate().filter(|(_, (_, pivot))| pivot.is_none());
    let bars = births
        .map(|(rank, (birth, _))| (birth, *deaths.get(&Some(rank)).unwrap_or(&f64::INFINITY)));
    let mut bars: Vec<_> = bars.filter(|(birth, death)| death - birth > 1e-8).collect();
    let key =
        |&(birth, death): &(f64, f64)| ((birth * 1e6 + 0.123) as i64, (death * 1e6 + 0.123) as i64);
    bars.sort_by_key(key);
    bars
}

/// Compares along two lines of fixed value and three sloped ones.
pub fn assert_same_barcodes(a: &Blocks, b: &Blocks, degrees: usize, place: &str) {
    let last = a[0].last().unwrap().0.value;
    let at_value = |value: f64| {
        move |grade: Grade| if grade.value <= value { grade.radius } else { f64::INFINITY }
    };
    let sloped =
        |slope: f64| move |grade: Grade| grade.radius.max(grade.value / (last + 1.0) * slope);
    let lines: [&dyn Fn(Grade) -> f64; 5] =
        [&at_value(last), &at_value(last / 2.0), &sloped(0.2), &sloped(0.7), &sloped(2.0)];
    for (degree, time) in (0..degrees).flat_map(|degree| lines.map(|time| (degree, time))) {
        let (a, b) = (barcode(a, degree, time), barcode(b, degree, time));
        let close = |x: f64, y: f64| x == y || (x - y).abs() < 1e-9;
        let same =
            a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| close(a.0, b.0) && close(a.1, b.1));
        assert!(same, "{place}, degree {degree}: {a:?} against {b:?}");
    }
}

fn full_cech(cloud: &Cloud) -> Blocks {
    let oracle = Oracle::new(cloud);
    let simplex = |set: u32| {
        let grade = Grade { radius: oracle.cech(set), value: cloud.values()[set.ilog2() as usize] };
        (members(set).map(|vertex| vertex as u32).collect(), grade)
    };
    number(&(1..1 << cloud.values().len()).map(simplex).collect())
}

#[test]
fn barcodes_are_those_of_the_full_cech_complex() {
    for (dimension, seed) in
        (1..=4).flat_map(|dimension| (20..34).map(move |seed| (dimension, seed)))
    {
        let cloud = cloud(seed, dimension, 7);
        let expected = full_cech(&cloud);
        let found = blocks(&Bifiltration::new(cloud).complex().unwrap());
        assert_same_barcodes(
            &found,
            &expected,
            dimension + 2,
            &format!("{dimension}D, seed {seed}"),
        );
    }
}

/// Corollary 3.4 of the paper.
#[test]
fn both_radii_give_the_same_barcodes_and_the_delaunay_radius_is_no_smaller() {
    for (dimension, points) in [(2, 60), (3, 35), (4, 16)] {
        for seed in 0..14 {
            let cech = Bifiltration::new(cloud(seed, dimension, points));
            let both = [cech.clone(), cech.radius(Radius::Delaunay)];
            let [cech, delaunay] =
                both.map(|bifiltration| blocks(&bifiltration.complex().unwrap()));
            check_chain_complex(&cech);
            check_chain_complex(&delaunay);
            for (cech, delaunay) in cech.iter().flatten().zip(delaunay.iter().flatten()) {
                assert!(delaunay.0.radius >= cech.0.radius * (1.0 - 1e-12));
            }
            assert_same_barcodes(
                &cech,
                &delaunay,
                dimension,
                &format!("{dimension}D, seed {seed}"),
            );
        }
    }
}

#[test]
fn ids_are_ranks_in_the_stream_of_simplices() {
    // The last point of the line raises the rank, with a cone of more than 2¹⁶ edges.
    let line =
        (0..66_000).flat_map(|x| [f64::from(x * 7 % 66_001), 0.0]).chain([5.0, 1.0, 9.0, 1.0]);
    let fan = Cloud::new(2, line.collect(), vec![0.0; 66_002]).unwrap();
    for cloud in [fan, cloud(0, 3, 1500), cloud(1, 3, 300), cloud(7, 5, 30), cloud(0, 12, 14)] {
        let bifiltration = Bifiltration::new(cloud);
        assert!(blocks(&bifiltration.complex().unwrap()) == number(&simplices(&bifiltration)));
    }
}

#[test]
fn a_power_of_two_scales_every_radius_exactly() {
    for (seed, radius) in (0..7).flat_map(|seed| [(seed, Radius::Cech), (seed, Radius::Delaunay)]) {
        let cloud = cloud(seed, 2 + seed as usize % 3, 14);
        let scaled = |scale: f64| {
            let coordinates = cloud.coordinates().iter().map(|x| x * scale).collect();
            let cloud =
                Cloud::new(cloud.dimension(), coordinates, cloud.values().to_vec()).unwrap();
            let simplices = simplices(&Bifiltration::new(cloud).radius(radius));
            simplices
                .into_iter()
                .map(|(vertices, grade)| (vertices, grade.radius / scale))
                .collect::<Vec<_>>()
        };
        for exponent in [-900, -500, -448, 494] {
            assert_eq!(scaled(2f64.powi(exponent)), scaled(1.0), "seed {seed}, 2^{exponent}");
        }
    }
}
