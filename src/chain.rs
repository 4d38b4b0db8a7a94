//! A free bigraded chain complex over Z/2: what scc2020 stores, and what the algebra works on.
//!
//! Within a dimension, generators stand in order of value. A boundary lists generators of the
//! dimension below by their place, ascending, and none of them has a greater radius or value.

/// When a simplex or a generator enters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Grade {
    /// The radius (never its square).
    pub radius: f64,
    /// The value γ.
    pub value: f64,
}

/// A chain complex of free two-parameter modules over Z/2.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChainComplex {
    /// By dimension, from 0.
    pub(crate) blocks: Vec<Block>,
}

/// The generators of one dimension.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Block {
    pub grades: Vec<Grade>,
    /// Where each generator's boundary ends in `entries`.
    pub ends: Vec<usize>,
    pub entries: Vec<u32>,
}

impl Block {
    pub fn len(&self) -> usize {
        self.grades.len()
    }

    pub fn push(&mut self, grade: Grade, boundary: &[u32]) {
        self.grades.push(grade);
        self.entries.extend_from_slice(boundary);
        self.ends.push(self.entries.len());
    }

    pub fn boundary(&self, generator: usize) -> &[u32] {
        let start = generator.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.entries[start..self.ends[generator]]
    }
}

impl ChainComplex {
    /// The number of generators in each dimension, from 0.
    pub fn sizes(&self) -> Vec<usize> {
        self.blocks.iter().map(Block::len).collect()
    }

    /// The grade and the boundary of each generator of one dimension, in order of value.
    ///
    /// A boundary lists generators of the dimension below by their place, ascending.
    pub fn generators(&self, dimension: usize) -> impl Iterator<Item = (Grade, &[u32])> {
        let block = self.blocks.get(dimension);
        block.into_iter().flat_map(|b| (0..b.len()).map(move |i| (b.grades[i], b.boundary(i))))
    }
}
