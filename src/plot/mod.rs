//! Pictures of the Hilbert function.
