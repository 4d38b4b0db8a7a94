//! A state folder: the log, its checkpoint, and the engine that writes them.
//!
//! The log holds the facts and the checkpoint is a cache. docs/log-format.md gives the byte layout
//! and the crash argument.
//!
//! [`Ingest`] decides which rows of a user's input are new, and pushes them into an [`Engine`].
//! From there a point passes through the inbox to the worker, which triangulates it, and on to the
//! journal, which appends and syncs it. The worker and the journal have threads of their own.

mod checkpoint;
mod disk;
mod engine;
mod folder;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod held;
mod ingest;
mod inputs;
mod labels;
mod log;
mod rebuild;
mod row_list;
mod side_file;
#[cfg(test)]
mod tests;
mod upkeep;

pub use engine::{Engine, EngineThread, Message};
#[cfg(fuzzing)]
pub use fuzz::{fuzz_checkpoint, fuzz_log};
pub use ingest::{Ingest, Ingested};
pub use labels::Labels;
pub(crate) use log::LogReader;
pub use upkeep::{State, Status};
