//! The smallest chain complex equivalent to the bifiltration, as a stream.
//!
//! This is the multi-chunk reduction of Fugacci and Kerber, without the full complex. A generator σ
//! and a cofacet π of equal grade can be *cancelled*: both are dropped, and wherever σ occurs, the
//! rest of π's boundary takes its place. That changes no homology. In the end each simplex has an
//! *image*, which is a chain of the generators that *survive*. The boundary of a survivor is the
//! image of its old one.
//!
//! For example, let the point c make an obtuse triangle with a and b, whose longest side is ac. That
//! side and the triangle have the same radius and value, so they cancel, and the image of ac is
//! ab + bc. If a later triangle acd survives, its boundary is ab + bc + ad + cd.
//!
//! Pairs of equal grade lie in one level of value. Those within one cone are cancelled first
//! (`cones`, `images`), which needs the images of only the faces that are still Delaunay (`stars`). Where
//! several points share a value, their survivors are reduced once more (`levels`). Both steps find
//! their pairs with `pairing`, which lists the `sums` that the `adder` then works out.

mod adder;
mod chains;
mod cones;
mod grid;
mod images;
mod levels;
mod pairing;
mod stars;
mod sums;
#[cfg(test)]
mod tests;

use crate::complex::chain::Block;
use crate::support::error::Result;
pub(crate) use cones::{PairFinder, PairedCones};
pub(crate) use grid::Grid;

/// Consumes the [`PairedCones`] of consecutive points.
pub(crate) struct Compressor {
    images: images::Images,
    points: u64,
    level: levels::Level,
    /// The generators of the closed levels, by dimension. A caller may empty them.
    pub blocks: Vec<Block>,
}

/// A level that has just been appended to the blocks.
pub(crate) struct Closed<'a> {
    pub value: f64,
    /// The number of points up to its end.
    pub points: u64,
    pub blocks: &'a mut [Block],
}

impl Compressor {
    /// Generators go up to the dimension `top`.
    pub fn new(top: usize) -> Self {
        let blocks = vec![Block::default(); top + 1];
        Self { images: images::Images::new(top), points: 0, level: levels::Level::new(top), blocks }
    }

    /// Takes the next points, and empties `paired`. A level closes when a greater value comes.
    pub fn append(
        &mut self,
        paired: &mut PairedCones,
        mut closed: impl FnMut(Closed) -> Result<()>,
    ) -> Result<()> {
        paired.failure.take().map_or(Ok(()), Err)?;
        self.images.append(paired)?;
        // There is a task for the edges even if no edge is wanted, since it also tells the vertices.
        let dimensions = self.blocks.len().min(paired.tasks.len() + 1);
        for (cone, &value) in paired.values.iter().enumerate() {
            if value != self.level.value {
                self.close(&mut closed)?;
                self.level.value = value;
            }
            let second = paired.seconds.get(cone).copied();
            let width = 1 + usize::from(second.is_some());
            self.level.has_second = second.is_some();
            for (m, survivors) in self.images.survivors.iter().enumerate().take(dimensions) {
                let (places, vertex) = (survivors.of_cone(cone), [0.0, second.unwrap_or(0.0)]);
                let radii = match m {
                    0 => &vertex[..places.len() * width],
                    _ => &paired.tasks[m - 1].radii[places.start * width..places.end * width],
                };
                self.level.push(m, radii, &survivors.boundaries, places)?;
            }
            (self.level.points, self.points) = (self.level.points + 1, self.points + 1);
        }
        paired.clear();
        Ok(())
    }

    /// Closes the open level, if there is one.
    pub fn close(&mut self, mut closed: impl FnMut(Closed) -> Result<()>) -> Result<()> {
        if self.level.points > 0 {
            self.level.close(&mut self.blocks)?;
            closed(Closed {
                value: self.level.value,
                points: self.points,
                blocks: &mut self.blocks,
            })?;
        }
        Ok(())
    }
}
