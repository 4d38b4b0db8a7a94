//! Grades a cone by the radius of the minimum enclosing ball.
//!
//! A radius starts from the largest among the facets. One facet of τ+k is τ, from an older record,
//! and its radius is worked out again here by the very same steps. So no simplex comes before a
//! facet, not by one bit.

use super::{Cone, Layer, unrolled};
use crate::geometry::{Space, enclosing_radius};

/// `own` is scratch space for the radii of the faces τ themselves.
#[inline(never)]
pub(super) fn grade<S: Space>(
    space: S,
    coordinates: &[f64],
    cone: &mut Cone,
    own: &mut [Vec<f64>; 2],
) {
    cone.layers[0].radii.resize(1, 0.0);
    own[1].clear();
    own[1].push(0.0);
    for m in 1..cone.height {
        own.swap(0, 1);
        let (lower, upper) = cone.layers.split_at_mut(m);
        let below = &lower[m - 1].radii;
        unrolled!(m => grade_layer(space, coordinates, cone.vertex, m, below, &mut upper[0], own));
    }
}

#[inline(always)]
fn grade_layer<S: Space>(
    space: S,
    coordinates: &[f64],
    apex: u32,
    m: usize,
    below: &[f64],
    layer: &mut Layer,
    [own_below, own]: &mut [Vec<f64>; 2],
) {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    layer.radii.resize(layer.len, 0.0);
    own.resize(layer.len, 0.0);
    let faces = layer.vertices.chunks_exact(m).zip(layer.facets.chunks_exact(m));
    for ((vertices, facets), (radius, own)) in faces.zip(layer.radii.iter_mut().zip(own)) {
        let largest =
            |radii: &[f64], least| facets.iter().fold(least, |r, &f| larger(r, radii[f as usize]));
        *own = match m {
            1 => 0.0,
            _ => enclosing_radius(
                space,
                coordinates,
                &vertices[..m - 1],
                vertices[m - 1],
                largest(own_below, 0.0),
            ),
        };
        *radius = enclosing_radius(space, coordinates, vertices, apex, largest(below, *own));
    }
}
