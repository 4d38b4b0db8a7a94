//! Streaming, exact sublevel Delaunay bifiltrations, for two-parameter topological data analysis.
//!
//! | to | use |
//! | --- | --- |
//! | give points their values | [`Function`], then [`Cloud`] |
//! | compute the bifiltration of a cloud or of a state | [`Bifiltration`] |
//! | get presentations, barcodes and pictures | [`ChainComplex`] |
//! | append points to a state, directly or through a channel | [`Engine`], [`Engine::spawn`] |
//! | follow a state while it grows | [`Tail`] |
//!
//! ```
//! use bifil::{Bifiltration, Cloud, Line, Monitor};
//!
//! // The corners of a rectangle have a loop from radius 4 to radius 5.
//! let corners = vec![0.0, 0.0, 8.0, 0.0, 8.0, 6.0, 0.0, 6.0];
//! let cloud = Cloud::new(2, corners, vec![0.0, 0.0, 0.0, 1.0])?;
//! let complex = Bifiltration::new(cloud).compressed_for(1)?;
//! let bars = complex.barcode(1, Line::AtValue(1.0), &Monitor::new())?;
//! assert_eq!((bars[0].birth, bars[0].death), (4.0, 5.0));
//! # Ok::<(), bifil::Error>(())
//! ```

mod algebra;
mod batch;
mod bifiltration;
mod chain;
mod cli;
mod cloud;
mod compress;
mod cone;
mod delaunay;
mod destination;
mod error;
mod function;
mod geometry;
mod input;
mod monitor;
mod output;
mod pages;
mod plot;
mod sample;
mod state;
mod table;
mod text;

pub use algebra::{Bar, Hilbert, Line, Window};
pub use bifiltration::{Bifiltration, Record, Stats, Tail};
pub use chain::{ChainComplex, Grade};
#[doc(hidden)]
pub use cli::run_command;
pub use cloud::{Cloud, MAX_COORDINATE, MAX_DIMENSION, MAX_POINTS};
pub use cone::Radius;
pub use error::{Error, ErrorKind, Result};
pub use function::{Evaluation, Function};
#[cfg(fuzzing)]
pub use input::fuzz_rows;
pub use monitor::Monitor;
pub use plot::{Picture, Plot};
pub use state::{Engine, EngineThread, Message};
#[cfg(fuzzing)]
pub use state::{fuzz_checkpoint, fuzz_log};
