//! Streaming, exact sublevel Delaunay bifiltrations.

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
