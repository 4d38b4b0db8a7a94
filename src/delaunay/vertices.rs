//! How the vertices lie in an array of numbers: the coordinates of each, and then one of its cells.
//!
//! An insertion reads the coordinates of its cavity's vertices and gives each a new cell, so side by
//! side they cost one miss of the cache and not two. A repeated point is in no cell, and its entry
//! means nothing.

use crate::geometry::Space;

#[inline(always)]
pub(super) fn start(space: impl Space, vertex: u32) -> usize {
    vertex as usize * (space.dimension() + 1)
}

#[inline(always)]
pub(super) fn point(space: impl Space, vertices: &[f64], vertex: u32) -> &[f64] {
    &vertices[start(space, vertex)..][..space.dimension()]
}

#[inline(always)]
pub(super) fn incident(space: impl Space, vertices: &[f64], vertex: u32) -> u32 {
    vertices[start(space, vertex) + space.dimension()].to_bits() as u32
}

/// Does nothing for the vertex at infinity.
#[inline(always)]
pub(super) fn set_incident(space: impl Space, vertices: &mut [f64], vertex: u32, cell: u32) {
    if let Some(entry) = vertices.get_mut(start(space, vertex) + space.dimension()) {
        *entry = f64::from_bits(cell.into());
    }
}
