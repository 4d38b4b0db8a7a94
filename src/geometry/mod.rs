//! Signs and spheres of a few points. Nothing here knows a triangulation.

mod exact;
mod float;
mod predicates;
mod space;

pub(crate) use float::squared_distance;
pub(crate) use predicates::{in_sphere, orientation, side};
pub(crate) use space::{Flat, Full, Space};
