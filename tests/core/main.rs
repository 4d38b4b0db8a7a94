//! The bifiltration: against exact answers, against plain algebra, and through the binary.

mod cases;
mod clouds;
mod commands;
mod compression;
mod cycles;
mod formats;
mod homology;
mod invariants;
mod library;
mod limits;
mod live;
mod options;
mod oracle;
mod routes;
mod sizes;
#[path = "../support/mod.rs"]
mod support;
mod two_values;
