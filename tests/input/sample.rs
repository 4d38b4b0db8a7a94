//! `bifil sample`: the shapes, their noise and their jitter.

use crate::support::stdout;
use crate::{assert_refused, rows};

fn arguments(options: &str) -> Vec<&str> {
    ["sample"].into_iter().chain(options.split(' ')).collect()
}

/// The points, without their values.
fn sample(options: &str) -> Vec<Vec<f64>> {
    let mut rows = rows(&stdout(&arguments(options), ""));
    assert!(rows.is_sorted_by_key(|row| row.last()));
    rows.iter_mut().for_each(|row| row.truncate(row.len() - 1));
    rows
}

fn norm(point: &[f64]) -> f64 {
    point.iter().map(|x| x * x).sum::<f64>().sqrt()
}

#[test]
fn without_noise_and_jitter_the_points_lie_on_the_shape() {
    type Distance = fn(&[f64]) -> f64;
    let sphere: Distance = |p| norm(p) - 1.0;
    let torus: Distance = |p| (norm(&p[..2]) - 1.0).hypot(p[2]) - 0.5;
    let cube: Distance = |p| p.iter().map(|x| (x - x.clamp(0.0, 1.0)).abs()).sum();
    let shapes = [
        ("circle", 2, 2, sphere, 0.0),
        ("sphere", 3, 3, sphere, 0.0),
        ("sphere --dim 5", 5, 5, sphere, 0.0),
        ("sphere --dim 6 --intrinsic-dim 3", 6, 4, sphere, 0.0),
        ("torus", 3, 3, torus, 0.0),
        ("torus --dim 5", 5, 3, torus, 0.0),
        ("square", 2, 2, cube, 0.5),
        ("cube --dim 12", 12, 12, cube, 0.5),
    ];
    for (shape, dimension, span, distance, centre) in shapes {
        let points = sample(&format!("{shape} 2000 --noise 0 --jitter 0 --function random"));
        assert_eq!(points.len(), 2000);
        for point in &points {
            assert!(point.len() == dimension && distance(point).abs() < 1e-14, "{shape}");
            assert!(point[span..].iter().all(|&x| x == 0.0), "{shape}");
        }
        for axis in 0..span {
            let above = points.iter().filter(|point| point[axis] > centre).count();
            assert!((900..1100).contains(&above), "{shape}");
        }
    }
}

#[test]
fn by_default_one_point_in_twenty_is_noise_and_jitter_reaches_a_twentieth() {
    let noise = sample("circle 2000 --jitter 0");
    assert_eq!(noise.iter().filter(|point| (norm(point) - 1.0).abs() > 1e-9).count(), 100);
    let moved = sample("square 2000 --dim 3");
    let reach = moved.iter().map(|point| point[2].abs()).fold(0.0, f64::max);
    assert!((0.049..=0.05).contains(&reach), "{reach}");
}

#[test]
fn the_seed_alone_fixes_the_points_and_the_values_are_those_of_sort() {
    let text = |options| stdout(&arguments(options), "");
    let by_height = text("torus 500 --seed 3 --function height");
    let resorted = stdout(&["sort", "--columns", "1,2,3", "--function", "knn"], by_height);
    let set =
        |text: &str| text.lines().map(String::from).collect::<std::collections::BTreeSet<_>>();
    assert_eq!(set(&text("torus 500 --seed 3")), set(&resorted));
    assert_ne!(text("torus 500 --seed 3"), text("torus 500 --seed 4"));
}

#[test]
fn impossible_requests_are_refused() {
    let cases = [
        ("circle 0", "1 to"),
        ("torus 9 --dim 2", "--dim 3"),
        ("cube 9 --dim 13", "12"),
        ("cube 9 --dim 0", "--dim 1"),
        ("sphere 9 --intrinsic-dim 3 --dim 3", "--dim 4"),
        ("circle 9 --intrinsic-dim 1", "--intrinsic-dim"),
        ("circle 9 --noise 5", "0.05"),
        ("circle 9 --jitter nan", "--jitter"),
    ];
    for (options, remedy) in cases {
        assert_refused(&arguments(options), "", &[remedy]);
    }
}
