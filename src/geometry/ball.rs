//! The radius of the minimum enclosing ball of a simplex, given the largest among its facets.
//!
//! The squared radius is the maximum of Σ λᵢλⱼ|pᵢ − pⱼ|², over pairs i < j, among all convex
//! weights λ. That is a concave function, greatest at the circumcentre's weights if they are all
//! positive, and otherwise on a facet. All its terms are positive, so it is as accurate as the
//! distances, and wrong weights can only lower it: a flat simplex cannot make it blow up. The
//! solvers are backward stable, so their weights are the best ones for slightly wrong distances.

use nalgebra::{SMatrix, SVector};

use super::float::squared_distance;

/// A circumradius must pass the facets' by this factor to count. Within it, the centre lies on a
/// facet up to rounding, and the two radii stay equal bit for bit, as compression wants them.
const MARGIN: f64 = 1.0 + 4e-15;

/// Below this radius, squared distances come close to underflow.
const TINY: f64 = 1e-135;

/// The simplex is `other(0), …, other(count - 1), apex`, with the vertices in order of id, which
/// makes the result the same wherever the simplex turns up. It is never below `facets`.
#[inline(always)]
pub(crate) fn enclosing_radius<'a>(
    count: usize,
    other: impl Fn(usize) -> &'a [f64],
    apex: &'a [f64],
    facets: f64,
) -> f64 {
    // With more vertices than that, the centre always lies on a facet.
    if count > apex.len() {
        return facets;
    }
    let vertex = |i: usize| if i == count { apex } else { other(i) };
    let plain = |i, j| squared_distance(vertex(i), vertex(j));
    let mut radius = match count {
        1 => 0.5 * plain(0, 1).sqrt(),
        2 => triangle(plain).sqrt(),
        3 => tetrahedron(plain).sqrt(),
        _ => any_simplex(count, &plain).sqrt(),
    };
    // A simplex is at most √2 times as large as its largest facet.
    if (if count == 1 { radius } else { facets }) < TINY {
        radius = magnified(count, &vertex);
    }
    if radius > facets * MARGIN { radius } else { facets }
}

/// Differences from 2⁻¹⁰⁷⁴ to 10⁻¹³⁴, times 2⁷⁰⁰, have squares in the normal range.
#[cold]
fn magnified<'a>(count: usize, vertex: &dyn Fn(usize) -> &'a [f64]) -> f64 {
    let scale = f64::from_bits((1023 + 700) << 52);
    let distance = |i, j| {
        let differences = vertex(i).iter().zip(vertex(j)).map(|(x, y)| (x - y) * scale);
        differences.map(|x| x * x).sum()
    };
    any_simplex(count, &distance).sqrt() / scale
}

/// The squared circumradius from the squared distances, or 0 if the centre is not inside.
#[inline(never)]
fn any_simplex(count: usize, distance: &dyn Fn(usize, usize) -> f64) -> f64 {
    match count {
        1 => 0.25 * distance(0, 1),
        2 => triangle(distance),
        3 => tetrahedron(distance),
        4 => simplex::<4>(distance),
        5 => simplex::<5>(distance),
        6 => simplex::<6>(distance),
        7 => simplex::<7>(distance),
        8 => simplex::<8>(distance),
        9 => simplex::<9>(distance),
        10 => simplex::<10>(distance),
        11 => simplex::<11>(distance),
        _ => simplex::<12>(distance),
    }
}

#[inline(always)]
fn triangle(distance: impl Fn(usize, usize) -> f64) -> f64 {
    let order = |x: f64, y: f64| (if x < y { x } else { y }, if x < y { y } else { x });
    let (x, y) = order(distance(0, 1), distance(0, 2));
    let (y, c) = order(y, distance(1, 2));
    let (a, b) = order(x, y);
    // Twice the dot product of the sides at the corner opposite each of a ≤ b ≤ c. Then
    // 16·area² = 2a·at_a + at_b·at_c, in which nothing cancels if the triangle is acute.
    let (at_a, at_b, at_c) = (b + (c - a), a + (c - b), a - (c - b));
    let square = b / (2.0 * at_a + at_b * (at_c / a)) * c;
    if at_c > 0.0 { square } else { 0.0 }
}

#[inline(always)]
fn tetrahedron(distance: impl Fn(usize, usize) -> f64) -> f64 {
    let (a, b, c) = (distance(0, 3), distance(1, 3), distance(2, 3));
    let (ab, ac, bc) = (distance(0, 1), distance(0, 2), distance(1, 2));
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

fn simplex<const N: usize>(distance: &dyn Fn(usize, usize) -> f64) -> f64 {
    let to_apex = SVector::<f64, N>::from_fn(|i, _| distance(i, N));
    let between = SMatrix::<f64, N, N>::from_fn(|i, j| if i > j { distance(j, i) } else { 0.0 });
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
