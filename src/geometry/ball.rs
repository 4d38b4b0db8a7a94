//! The radius of the minimum enclosing ball of a simplex, given the largest among its facets.
//!
//! The squared radius is the maximum of Σ λᵢλⱼ|pᵢ − pⱼ|², over pairs i < j, among all convex
//! weights λ. That is a concave function, greatest at the circumcentre's weights if they are all
//! positive, and otherwise on a facet. All its terms are positive, so it is as accurate as the
//! distances, and wrong weights can only lower it: a flat simplex cannot make it blow up. The
//! solvers are backward stable, so their weights are the best ones for slightly wrong distances.

use nalgebra::{SMatrix, SVector};

use super::float::squared_distance;
use super::space::{Flat, Space};
use crate::cloud::MAX_DIMENSION;

/// A circumradius must pass the facets' by this factor to count. Within it, the centre lies on a
/// facet up to rounding, and the two radii stay equal bit for bit, as compression wants them.
const MARGIN: f64 = 1.0 + 4e-15;

/// Below this radius, squared distances come close to underflow.
const TINY: f64 = 1e-135;

/// 2⁷⁰⁰. Times this, differences from 2⁻¹⁰⁷⁴ to 10⁻¹³⁴ have squares in the normal range.
const MAGNIFIER: f64 = f64::from_bits((1023 + 700) << 52);

/// The vertices of the simplex are `others` and then `apex`, in order of id, which makes the result
/// the same wherever the simplex turns up. It is never below `facets`.
#[inline(always)]
pub(crate) fn enclosing_radius(
    space: impl Space,
    coordinates: &[f64],
    others: &[u32],
    apex: u32,
    facets: f64,
) -> f64 {
    // With more vertices than that, the centre always lies on a facet.
    if others.len() > space.dimension() {
        return facets;
    }
    let p = |vertex| space.point(coordinates, vertex);
    let d = squared_distance;
    let square = match *others {
        [a] => 0.25 * d(p(a), p(apex)),
        [a, b] => triangle(d(p(a), p(b)), d(p(a), p(apex)), d(p(b), p(apex))),
        [a, b, c] => {
            let (a, b, c, z) = (p(a), p(b), p(c), p(apex));
            tetrahedron([d(a, z), d(b, z), d(c, z)], [d(a, b), d(a, c), d(b, c)])
        }
        _ => any_simplex::<false>(space.to_flat(), coordinates, others, apex),
    };
    let mut radius = square.sqrt();
    // A simplex is at most √2 times as large as its largest facet.
    if (if others.len() == 1 { radius } else { facets }) < TINY {
        radius = any_simplex::<true>(space.to_flat(), coordinates, others, apex).sqrt() / MAGNIFIER;
    }
    if radius > facets * MARGIN { radius } else { facets }
}

/// The squared circumradius from the squared distances, or 0 if the centre is not inside.
#[inline(never)]
fn any_simplex<const MAGNIFIED: bool>(
    space: Flat,
    coordinates: &[f64],
    others: &[u32],
    apex: u32,
) -> f64 {
    let mut distances = [[0.0; MAX_DIMENSION]; MAX_DIMENSION + 1];
    for (j, &later) in others.iter().chain([&apex]).enumerate() {
        for (distance, &earlier) in distances[j].iter_mut().zip(&others[..j]) {
            let (a, b) = (space.point(coordinates, earlier), space.point(coordinates, later));
            *distance = match MAGNIFIED {
                true => a.iter().zip(b).map(|(x, y)| (x - y) * MAGNIFIER).map(|x| x * x).sum(),
                false => squared_distance(a, b),
            };
        }
    }
    let d = &distances;
    match others.len() {
        1 => 0.25 * d[1][0],
        2 => triangle(d[1][0], d[2][0], d[2][1]),
        3 => tetrahedron([d[3][0], d[3][1], d[3][2]], [d[1][0], d[2][0], d[2][1]]),
        4 => simplex::<4>(d),
        5 => simplex::<5>(d),
        6 => simplex::<6>(d),
        7 => simplex::<7>(d),
        8 => simplex::<8>(d),
        9 => simplex::<9>(d),
        10 => simplex::<10>(d),
        11 => simplex::<11>(d),
        _ => simplex::<12>(d),
    }
}

#[inline(always)]
fn triangle(x: f64, y: f64, z: f64) -> f64 {
    let order = |x: f64, y: f64| (if x < y { x } else { y }, if x < y { y } else { x });
    let (x, y) = order(x, y);
    let (y, c) = order(y, z);
    let (a, b) = order(x, y);
    // Twice the dot product of the sides at the corner opposite each of a ≤ b ≤ c. Then
    // 16·area² = 2a·at_a + at_b·at_c, in which nothing cancels if the triangle is acute.
    let (at_a, at_b, at_c) = (b + (c - a), a + (c - b), a - (c - b));
    let square = b / (2.0 * at_a + at_b * (at_c / a)) * c;
    if at_c > 0.0 { square } else { 0.0 }
}

#[inline(always)]
fn tetrahedron([a, b, c]: [f64; 3], [ab, ac, bc]: [f64; 3]) -> f64 {
    // Gλ = (a, b, c)/2 for the Gram matrix G of the edges at the apex, by its LDLᵀ factors.
    let (g01, g02, g12) = (0.5 * (a + b - ab), 0.5 * (a + c - ac), 0.5 * (b + c - bc));
    let (l10, l20) = (g01 / a, g02 / a);
    let (d1, e) = (b - l10 * g01, g12 - l10 * g02);
    let l21 = e / d1;
    let d2 = c - l20 * g02 - l21 * e;
    let y1 = 0.5 * (b - g01);
    let w2 = (0.5 * (c - g02) - l21 * y1) / d2;
    let w1 = (y1 - e * w2) / d1;
    let w0 = 0.5 - l10 * w1 - l20 * w2;
    let w3 = 1.0 - w0 - w1 - w2;
    let square = w3 * (w0 * a + w1 * b + w2 * c) + w0 * (w1 * ab + w2 * ac) + w1 * w2 * bc;
    // Without short cuts there is no branch to mispredict. A NaN fails its test.
    if (w0 > 0.0) & (w1 > 0.0) & (w2 > 0.0) & (w3 > 0.0) { square } else { 0.0 }
}

/// `distances` is a lower triangle, with zeros elsewhere.
fn simplex<const N: usize>(distances: &[[f64; MAX_DIMENSION]; MAX_DIMENSION + 1]) -> f64 {
    let to_apex = SVector::<f64, N>::from_fn(|i, _| distances[N][i]);
    let between = SMatrix::<f64, N, N>::from_fn(|i, j| distances[i][j]);
    // Cholesky reads only the lower triangle.
    let gram = SMatrix::<f64, N, N>::from_fn(|i, j| to_apex[i] + to_apex[j] - between[(i, j)]);
    let Some(weights) = gram.cholesky().map(|factors| factors.solve(&to_apex)) else { return 0.0 };
    let apex = 1.0 - weights.sum();
    if apex > 0.0 && weights.iter().all(|&weight| weight > 0.0) {
        weights.dot(&(to_apex * apex + between * weights))
    } else {
        0.0
    }
}
