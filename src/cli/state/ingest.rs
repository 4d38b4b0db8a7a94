//! `bifil ingest`: turns the flags into an [`Ingest`], and signals into a request to stop.

use super::StateArg;
use super::signals::Interruption;
use crate::cli::console::Console;
use crate::cli::points::InputArgs;
use crate::support::text::count;
use crate::{ErrorKind, Ingested, Result};

#[derive(clap::Args)]
pub(in crate::cli) struct Ingest {
    #[command(flatten)]
    state: StateArg,
    /// Hold back up to N rows and always take the lowest, for input that is only nearly in order
    #[arg(long, value_name = "N", default_value = "0", hide_default_value = true)]
    reorder: usize,
    /// Wait at the end of the file for another program to append more
    #[arg(short, long)]
    follow: bool,
    /// The input repeats the state's points from the first on; refuse it if it does not
    #[arg(long)]
    replay: bool,
    /// The input goes on from the state's resume_from, so copies of its points are new. The columns' names are not checked
    #[arg(long = "continue", conflicts_with = "replay")]
    continuation: bool,
    #[command(flatten)]
    input: InputArgs,
}

impl Ingest {
    pub fn run(self, console: &Console) -> Result<()> {
        let mut ingest = crate::Ingest::new().options(self.input.options()?);
        ingest = ingest.reorder(self.reorder).follow(self.follow);
        if self.replay || self.continuation {
            ingest = ingest.replay(self.replay);
        }
        let (input, monitor) = (self.input.input.unwrap_or("-".into()), &console.monitor);
        let interruption = Interruption::watch(monitor)?;
        let ingested =
            match ingest.run(input, &self.state.folder, monitor, |text| console.warn(text)) {
                Err(error) if error.kind() == ErrorKind::Cancelled => interruption.exit(monitor),
                other => other?,
            };
        let Ingested { points, new_points, replayed_rows, held_rows, is_complete, .. } = ingested;
        ingested.summary.iter().for_each(|summary| console.note(summary));
        let rows = |number, state| match number {
            0 => String::new(),
            _ => format!(", {} {state}", count(number, "row")),
        };
        console.note(format_args!(
            "{}{} holds {}: {new_points} new{}{}",
            if is_complete { "" } else { "interrupted; " },
            self.state.folder.display(),
            count(points, "point"),
            rows(replayed_rows, "already there"),
            rows(held_rows, "held for the next run"),
        ));
        if is_complete { Ok(()) } else { interruption.exit(monitor) }
    }
}
