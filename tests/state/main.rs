//! States from the outside: the binary with real pipes and signals, and the library's engine.

mod crash;
mod engine;
mod fixture;
mod follow;
mod going_on;
mod harness;
mod ingest;
mod labels;
mod limits;
mod refusal;
mod reorder;
mod rerun;
#[cfg(unix)]
mod signals;
#[path = "../support/mod.rs"]
mod support;
mod two_values;
mod upkeep;
mod wrong_place;
