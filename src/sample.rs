//! The paper's point clouds.
