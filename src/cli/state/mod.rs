//! The commands that write and inspect a state.

use super::console::Console;
use crate::error::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {}

impl Command {
    pub fn run(self, _console: &Console) -> Result<()> {
        match self {}
    }
}
