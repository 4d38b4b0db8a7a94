//! Seeded clouds, most of them degenerate, and their simplices.

use std::collections::HashMap;

use bifil::{Bifiltration, Cloud, Grade};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// In γ order. Of every three seeds, one has distinct values, one some ties and one a single value.
pub fn cloud(seed: u64, dimension: usize, points: usize) -> Cloud {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut coordinates = Vec::new();
    for index in 0..points {
        let mut point: Vec<f64> =
            (0..dimension).map(|_| random.random_range(-2..3).into()).collect();
        match seed % 7 {
            0 => point.fill_with(|| random.random()),
            1 => {}
            2 => point.iter_mut().for_each(|x| *x = x.abs().min(1.0)),
            3 => point.iter_mut().for_each(|x| *x *= 0.1),
            // In a tilted hyperplane, for good or until late.
            4 => point[dimension - 1] = point[0] * 2.0,
            5 if index + 3 < points => point[0] = point[1..].iter().sum(),
            5 => {}
            _ => point.iter_mut().for_each(|x| *x += 1e-13 * random.random::<f64>()),
        }
        coordinates.extend(point);
    }
    let run = [1, 3, points][seed as usize % 3];
    Cloud::new(dimension, coordinates, (0..points).map(|index| (index / run) as f64).collect())
        .unwrap()
}

pub type Simplices = Vec<(Vec<u32>, Grade)>;

pub fn simplices(bifiltration: &Bifiltration) -> Simplices {
    let mut simplices = Vec::new();
    for record in bifiltration.tail(0).unwrap().map(Result::unwrap) {
        let graded = |(vertices, radius): (&[u32], f64)| {
            (vertices.to_vec(), Grade { radius, value: record.value })
        };
        simplices.extend(record.simplices().map(graded));
    }
    simplices
}

/// The grade and boundary of each generator, by dimension.
pub type Blocks = Vec<Vec<(Grade, Vec<u32>)>>;

/// Numbers the simplices of each dimension in the order given. Fails if a facet comes too late.
pub fn number(simplices: &Simplices) -> Blocks {
    let (mut blocks, mut ids) = (Blocks::new(), HashMap::new());
    for (vertices, grade) in simplices {
        let m = vertices.len() - 1;
        blocks.resize(blocks.len().max(m + 1), Vec::new());
        let facet = |i: usize| ids[&[&vertices[..i], &vertices[i + 1..]].concat()];
        let mut boundary: Vec<u32> = (0..=m).filter(|_| m > 0).map(facet).collect();
        boundary.sort_unstable();
        ids.insert(vertices.clone(), blocks[m].len() as u32);
        blocks[m].push((*grade, boundary));
    }
    blocks
}

pub fn blocks(complex: &bifil::ChainComplex) -> Blocks {
    let block =
        |m| complex.generators(m).map(|(grade, boundary)| (grade, boundary.to_vec())).collect();
    (0..complex.sizes().len()).map(block).collect()
}

/// Rows for the binary.
pub fn text(cloud: &Cloud) -> String {
    let row = |(point, value): (&[f64], &f64)| {
        point.iter().map(|x| format!("{x:?} ")).collect::<String>() + &format!("{value:?}\n")
    };
    cloud.coordinates().chunks(cloud.dimension()).zip(cloud.values()).map(row).collect()
}
