//! A state folder: the log, its checkpoint, and the engine that writes them.
//!
//! The log holds the facts and the checkpoint is a cache. docs/log-format.md gives the byte layout
//! and the crash argument.

mod disk;
mod folder;
mod log;

pub(crate) use log::LogReader;
