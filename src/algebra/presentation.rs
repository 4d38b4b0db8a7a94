//! Minimal presentations and bigraded Betti numbers, both read off a minimal resolution.

use super::order::by_value_then_radius;
use super::{Resolution, block, graph, sweep};
use crate::chain::{Block, ChainComplex, Grade};
use crate::error::Result;
use crate::monitor::Monitor;

impl ChainComplex {
    /// A minimal presentation of the homology of one degree: a complex with the generators in
    /// dimension 0 and the relations in dimension 1.
    ///
    /// The complex must reach dimension `degree + 1`, or else there are no relations.
    pub fn presentation(&self, degree: usize, monitor: &Monitor) -> Result<ChainComplex> {
        let Resolution { generators, relations, .. } = self.resolve(degree, monitor)?;
        let ends = vec![0; generators.len()];
        let generators = Block { grades: generators, ends, entries: Vec::new() };
        Ok(ChainComplex { blocks: vec![generators, relations] })
    }

    /// The bigraded Betti numbers β0, β1 and β2 of the homology of one degree: the grades of the
    /// generators, of the relations, and of the relations among those, in a minimal resolution.
    ///
    /// Each list goes by value and then by radius, and holds a grade as often as it counts.
    pub fn betti(&self, degree: usize, monitor: &Monitor) -> Result<[Vec<Grade>; 3]> {
        let Resolution { generators, relations, syzygies } = self.resolve(degree, monitor)?;
        Ok([generators, relations.grades, syzygies].map(|grades| {
            by_value_then_radius(&grades).into_iter().map(|place| grades[place as usize]).collect()
        }))
    }

    fn resolve(&self, degree: usize, monitor: &Monitor) -> Result<Resolution> {
        monitor.advance(0)?;
        if degree >= self.blocks.len() {
            Ok(Resolution::default())
        } else if degree == 0 && graph::applies(block(self, 0), block(self, 1)) {
            graph::resolve(block(self, 0), block(self, 1), monitor)
        } else {
            sweep::resolve(self, degree, monitor)
        }
    }
}
