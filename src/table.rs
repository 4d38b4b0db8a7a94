//! The whole complex in memory, with each simplex's facets by their ids: some 22 bytes a simplex.
//!
//! A simplex's id is its rank in colexicographic order among those of its dimension. So the
//! simplices τ+k of one point are consecutive, and sorted by the id of their base τ. That id is
//! found by a binary search, among the simplices of τ's largest vertex t, for the base τ−t.

use crate::chain::{Block, ChainComplex, Grade};
use crate::cone::{Cone, Digest};
use crate::error::{Error, ErrorKind, Result};
use crate::pages::Pages;
use rayon::prelude::*;

#[derive(Default)]
pub(crate) struct Table {
    /// By vertex.
    pub values: Vec<f64>,
    /// By dimension.
    pub shelves: Vec<Shelf>,
}

/// The simplices of one dimension m.
#[derive(Default)]
pub(crate) struct Shelf {
    /// The first id of each vertex's simplices, and the end of the last.
    pub starts: Vec<u32>,
    pub radii: Pages<f64>,
    /// The first facet of each simplex.
    pub bases: Pages<u32>,
    /// The other m facets of each simplex, ascending.
    pub facets: Pages<u32>,
}

/// Copies from each cone what the table needs.
pub(crate) struct Packer;

#[derive(Default)]
pub(crate) struct Pack {
    values: Vec<f64>,
    layers: Vec<PackedLayer>,
}

#[derive(Default)]
struct PackedLayer {
    /// By point.
    counts: Vec<usize>,
    radii: Vec<f64>,
    /// The largest vertex of each base.
    owners: Vec<u32>,
    facets: Vec<u32>,
}

impl Digest for Packer {
    type Part = Pack;

    fn digest(&self, cone: &Cone, point: &[f64], pack: &mut Pack) {
        pack.layers.resize_with(point.len() + 2, PackedLayer::default);
        pack.values.push(cone.value);
        for (m, packed) in pack.layers.iter_mut().enumerate() {
            let layer = cone.layers().get(m);
            packed.counts.push(layer.map_or(0, |layer| layer.len));
            let Some(layer) = layer else { continue };
            packed.radii.extend_from_slice(&layer.radii);
            packed.facets.extend_from_slice(&layer.facets);
            packed.owners.extend(layer.vertices.chunks_exact(m.max(1)).map(|base| base[m - 1]));
        }
    }
}

impl Table {
    /// Appends the next points' simplices, and empties `pack`.
    pub fn append(&mut self, pack: &mut Pack) -> Result<()> {
        let first = self.values.len();
        self.values.append(&mut pack.values);
        self.shelves
            .resize_with(pack.layers.len(), || Shelf { starts: vec![0], ..Shelf::default() });
        for (m, layer) in pack.layers.iter_mut().enumerate() {
            let (lower, upper) = self.shelves.split_at_mut(m);
            upper[0].append(m, layer, lower.last(), first)?;
            layer.counts.clear();
            layer.radii.clear();
            layer.owners.clear();
            layer.facets.clear();
        }
        Ok(())
    }

    /// The number of simplices by dimension, up to the last that has any.
    pub fn sizes(&self) -> Vec<usize> {
        self.shelves.iter().map(|shelf| shelf.radii.len()).take_while(|&size| size > 0).collect()
    }

    pub fn into_chain_complex(mut self) -> ChainComplex {
        self.shelves.truncate(self.sizes().len());
        let block = |(m, shelf): (usize, Shelf)| {
            let (len, width) = (shelf.radii.len(), if m == 0 { 0 } else { m + 1 });
            let mut block = Block {
                grades: Vec::with_capacity(len),
                ends: (1..=len).map(|count| count * width).collect(),
                entries: Vec::with_capacity(len * width),
            };
            for (ids, &value) in shelf.starts.windows(2).zip(&self.values) {
                let radii = &shelf.radii[ids[0] as usize..ids[1] as usize];
                block.grades.extend(radii.iter().map(|&radius| Grade { radius, value }));
            }
            for (&base, facets) in shelf.bases.iter().zip(shelf.facets.chunks_exact(m.max(1))) {
                block.entries.push(base);
                block.entries.extend(facets.iter().copied());
            }
            block
        };
        ChainComplex { blocks: self.shelves.into_par_iter().enumerate().map(block).collect() }
    }
}

impl Shelf {
    fn append(
        &mut self,
        m: usize,
        layer: &PackedLayer,
        below: Option<&Shelf>,
        first: usize,
    ) -> Result<()> {
        let mut end = self.radii.len();
        for count in &layer.counts {
            end += count;
            self.starts.push(u32::try_from(end).map_err(|_| too_many(m))?);
        }
        self.radii.extend(&layer.radii)?;
        let Some(below) = below else { return Ok(()) };
        let start = self.bases.len();
        self.bases.extend(&layer.owners)?;
        self.facets.extend(&layer.facets)?;
        let (bases, facets) = (&mut *self.bases, &mut *self.facets);
        for (ids, offset) in self.starts[first..].windows(2).zip(&below.starts[first..]) {
            facets[ids[0] as usize * m..ids[1] as usize * m]
                .iter_mut()
                .for_each(|id| *id += offset);
        }
        if m == 1 {
            return Ok(());
        }
        let known = &*below.bases;
        for (base, facets) in bases[start..].iter_mut().zip(facets[start * m..].chunks_exact(m)) {
            let (owner, key) = (*base as usize, known[facets[0] as usize]);
            let (from, to) = (below.starts[owner], below.starts[owner + 1]);
            let place = known[from as usize..to as usize].binary_search(&key);
            *base = from + place.map_err(|_| crate::cone::unknown_face())? as u32;
        }
        Ok(())
    }
}

/// The error for more generators of one dimension than there are ids.
pub(crate) fn too_many(dimension: usize) -> Error {
    let message = format!(
        "dimension {dimension} has more than {} generators; use --format simplices, which needs \
         no ids, or keep fewer with --max-dim, --max-radius or --max-value",
        u32::MAX
    );
    Error::new(ErrorKind::Limit, message)
}
