//! Determinants in integers. A finite `f64` is an integer times a power of two, so points become
//! integer vectors on the scale of their lowest bit, and nothing is rounded.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use dashu_int::IBig;
use ruint::aliases::U320;

use super::float::decompose;
use super::predicates::Determinant;
use super::space::Space;

/// The exponent of the lowest bit set in any coordinate, and the largest size of one.
#[inline]
pub(super) fn extent<'a>(points: impl Iterator<Item = &'a [f64]>) -> (i32, f64) {
    let (mut lowest, mut largest) = (1000, 0.0);
    for point in points {
        for &x in point {
            lowest = lowest.min(if x == 0.0 { lowest } else { decompose(x).1 });
            largest = if x.abs() > largest { x.abs() } else { largest };
        }
    }
    (lowest, largest)
}

/// The sign of a determinant of up to four rows, if its coordinates are below 2⁶⁰ on their scale.
///
/// Differences are then below 2⁶¹, their 2 by 2 minors below 2¹²³, squared distances below 2¹²⁶,
/// and the determinant, a sum of 24 terms, below 2³¹⁴.
pub(super) fn in_machine_integers(determinant: &Determinant) -> Option<Ordering> {
    let Determinant { space, lifted, points, origin } = *determinant;
    let n = points.len();
    if n > 4 {
        return None;
    }
    let (lowest, largest) = extent(points.iter().copied().chain([origin]));
    let scale = f64::from_bits(u64::from((1023 - lowest.max(-1000)).unsigned_abs()) << 52);
    if lowest < -1000 || largest * scale >= (1u64 << 60) as f64 {
        return None;
    }
    let (mut rows, mut last, mut bits) = ([[0; 4]; 4], [0; 4], 0);
    for (i, point) in points.iter().enumerate() {
        let difference = |axis: usize| (point[axis] * scale) as i64 - (origin[axis] * scale) as i64;
        for (j, entry) in rows[i][..space.rank()].iter_mut().enumerate() {
            *entry = difference(space.axis(j));
            bits |= entry.unsigned_abs();
        }
        last[i] = rows[i][n - 1].into();
        if lifted {
            for difference in (0..point.len()).map(difference) {
                last[i] += i128::from(difference) * i128::from(difference);
                bits |= difference.unsigned_abs();
            }
        }
    }
    // With differences below 2ᵇ, the determinant is below 24·12·2^(b·degree).
    let degree = (n + usize::from(lifted)) as u32;
    Some(if (64 - bits.leading_zeros()) * degree <= 118 {
        expand(n, &rows, &last, |x| x).cmp(&0)
    } else {
        // Unsigned arithmetic wraps, so it serves as two's complement.
        let widen = |x: i128| {
            let fill = (x >> 127) as u64;
            U320::from_limbs([x as u64, (x >> 64) as u64, fill, fill, fill])
        };
        let value = expand(n, &rows, &last, widen);
        if value.bit(319) { Ordering::Less } else { value.cmp(&U320::ZERO) }
    })
}

/// The determinant of the first `n - 1` columns of `rows`, and `last`.
#[inline(always)]
fn expand<T>(n: usize, rows: &[[i64; 4]; 4], last: &[i128; 4], widen: impl Fn(i128) -> T) -> T
where
    T: Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let entry = |i: usize, j: usize| i128::from(rows[i][j]);
    let left = |i, j| widen(entry(i, 0) * entry(j, 1) - entry(j, 0) * entry(i, 1));
    let last = |i: usize| widen(last[i]);
    let right = |i, j| widen(entry(i, n - 2)) * last(j) - widen(entry(j, n - 2)) * last(i);
    match n {
        1 => last(0),
        2 => right(0, 1),
        3 => last(0) * left(1, 2) - last(1) * left(0, 2) + last(2) * left(0, 1),
        _ => {
            left(0, 1) * right(2, 3) - left(0, 2) * right(1, 3)
                + left(0, 3) * right(1, 2)
                + left(1, 2) * right(0, 3)
                + left(2, 3) * right(0, 1)
                - left(1, 3) * right(0, 2)
        }
    }
}

/// Each point less `origin`, in units of 2 to the power that is returned.
pub(super) fn differences(points: &[&[f64]], origin: &[f64]) -> (Vec<Vec<IBig>>, i32) {
    let (lowest, _) = extent(points.iter().copied().chain([origin]));
    let integer = |x: f64| {
        let (odd, exponent) = decompose(x);
        IBig::from(odd) << (exponent - lowest).max(0) as usize
    };
    let difference =
        |p: &&[f64]| p.iter().zip(origin).map(|(&x, &o)| integer(x) - integer(o)).collect();
    (points.iter().map(difference).collect(), lowest)
}

pub(super) fn dot(a: &[IBig], b: &[IBig]) -> IBig {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

pub(super) fn in_big_integers(determinant: &Determinant) -> Ordering {
    let Determinant { space, lifted, points, origin } = *determinant;
    let row = |difference: &Vec<IBig>| {
        let projected = (0..space.rank()).map(|j| difference[space.axis(j)].clone());
        projected.chain(lifted.then(|| dot(difference, difference))).collect()
    };
    bareiss(differences(points, origin).0.iter().map(row).collect()).cmp(&IBig::ZERO)
}

/// A determinant, by Bareiss's fraction-free elimination.
pub(super) fn bareiss(mut rows: Vec<Vec<IBig>>) -> IBig {
    let (mut previous, mut negated) = (IBig::ONE, false);
    for k in 0..rows.len() {
        let Some(pivot) = (k..rows.len()).find(|&i| !rows[i][k].is_zero()) else {
            return IBig::ZERO;
        };
        rows.swap(k, pivot);
        negated ^= pivot != k;
        let (upper, lower) = rows.split_at_mut(k + 1);
        let pivot = &upper[k];
        for row in lower {
            for j in k + 1..row.len() {
                row[j] = (&row[j] * &pivot[k] - &row[k] * &pivot[j]) / &previous;
            }
        }
        previous = pivot[k].clone();
    }
    if negated { -previous } else { previous }
}
