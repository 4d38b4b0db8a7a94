//! The commands that make streams of points.

mod arguments;

use super::console::Console;
use crate::error::Result;
pub(super) use arguments::{InputArgs, Loaded};

#[derive(clap::Subcommand)]
pub(super) enum Command {}

impl Command {
    pub fn run(self, _console: &Console) -> Result<()> {
        match self {}
    }
}
