//! Homology of a chain complex: presentations, barcodes and the Hilbert function.
