//! The commands that write and inspect a state.

mod ingest;
mod signals;

use std::path::PathBuf;

use super::console::Console;
use crate::state::{State, Status};
use crate::support::error::Result;
use crate::support::text::{count, number};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Append points, in order of value, to a state that survives crashes
    ///
    /// Creates the state or continues it. After any interruption, run the same command again:
    /// the rows that the state has are skipped. A producer that cannot start over goes on from the
    /// resume_from of `bifil status`. Other commands can read the state meanwhile.
    #[command(after_help = "Examples:\n  bifil sample circle 2000 | bifil ingest\n  \
                            bifil ingest sorted.csv --state runs/cells --on-error skip\n  \
                            bifil ingest growing.csv --follow --reorder 100")]
    Ingest(Box<ingest::Ingest>),
    /// Show how many points a state holds, and whether a writer is running
    #[command(after_help = "Example:\n  bifil status --state runs/cells --json")]
    Status {
        #[command(flatten)]
        state: StateArg,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Check every checksum of a state
    #[command(after_help = "Example:\n  bifil verify --state runs/cells --deep")]
    Verify {
        #[command(flatten)]
        state: StateArg,
        /// Also triangulate the points again and compare the conflicts
        #[arg(long)]
        deep: bool,
    },
    /// Save the triangulation of a state now, whether or not a writer is running
    #[command(after_help = "Example:\n  bifil checkpoint --state runs/cells")]
    Checkpoint {
        #[command(flatten)]
        state: StateArg,
    },
    /// Copy a state, whether or not a writer is running
    ///
    /// The copy is checked and synced, and can go on by itself. With --points, damage after those
    /// points does no harm, so this also saves the good part of a damaged state.
    #[command(after_help = "Examples:\n  bifil copy --state runs/cells --to backups/cells\n  \
                            bifil copy --state damaged --to saved --points 600")]
    Copy {
        #[command(flatten)]
        state: StateArg,
        /// The folder of the copy, which must be missing or empty
        #[arg(long, value_name = "DIR")]
        to: PathBuf,
        /// Copy only the first N points
        #[arg(long, value_name = "N")]
        points: Option<u64>,
    },
}

#[derive(clap::Args)]
pub(super) struct StateArg {
    /// The state folder
    #[arg(long = "state", value_name = "DIR", default_value = "state")]
    folder: PathBuf,
}

impl StateArg {
    /// Calls `job` on the state, and shows its warnings even if it fails.
    fn with<T>(&self, console: &Console, job: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        let mut state = State::open(&self.folder)?;
        let result = job(&mut state);
        state.take_warnings().into_iter().for_each(|warning| console.warn(warning));
        result
    }
}

impl Command {
    pub fn run(self, console: &Console) -> Result<()> {
        let monitor = &console.monitor;
        match self {
            Self::Ingest(ingest) => ingest.run(console),
            Self::Status { state, json } => {
                let status = state.with(console, State::status)?;
                print(console, &if json { as_json(&status) } else { as_text(&status) })
            }
            Self::Verify { state, deep } => {
                let verify = if deep { State::verify_deep } else { State::verify };
                let points = state.with(console, |state| verify(state, monitor))?;
                let checked = if deep { "checksums and conflicts" } else { "checksums" };
                print(console, &format!("ok: {}, {checked} verified", count(points, "point")))
            }
            Self::Checkpoint { state } => {
                let points = state.with(console, |state| state.checkpoint(monitor))?;
                let folder = state.folder.display();
                console.note(format_args!("{folder}: {} checkpointed", count(points, "point")));
                Ok(())
            }
            Self::Copy { state, to, points } => {
                let points = state.with(console, |state| state.copy(&to, points, monitor))?;
                console.note(format_args!("{}: {} copied", to.display(), count(points, "point")));
                Ok(())
            }
        }
    }
}

fn print(console: &Console, text: &str) -> Result<()> {
    let mut output = console.output(None)?;
    output.write(format!("{text}\n").as_bytes())?;
    output.finish()
}

fn as_json(status: &Status) -> String {
    serde_json::to_string(status).expect("JSON can hold every field")
}

fn as_text(status: &Status) -> String {
    let or_none = |text: Option<String>| text.unwrap_or("none".into());
    let labels = status.labels.as_ref();
    let fields = [
        ("points", status.points.to_string()),
        ("dimension", or_none(status.dimension.map(|dimension| dimension.to_string()))),
        ("conflicts", status.conflicts.to_string()),
        ("last_value", or_none(status.last_value.map(number))),
        ("log_bytes", status.log_bytes.to_string()),
        ("checkpoint_points", status.checkpoint_points.to_string()),
        ("synced_points", status.synced_points.to_string()),
        ("writer_running", status.writer_running.to_string()),
        ("writer_pid", or_none(status.writer_pid.map(|id| id.to_string()))),
        ("format_version", status.format_version.to_string()),
        ("first_value", or_none(status.first_value.map(number))),
        (
            "labels.coordinates",
            or_none(labels.and_then(|it| Some(it.coordinates.as_ref()?.join(", ")))),
        ),
        ("labels.value", or_none(labels.and_then(|labels| labels.value.clone()))),
        ("labels.is_negated", or_none(labels.map(|labels| labels.is_negated.to_string()))),
        ("held_rows", status.held_rows.to_string()),
    ];
    let of_two_values = [
        ("labels.second", or_none(labels.and_then(|labels| labels.second.clone()))),
        ("labels.is_interlevel", or_none(labels.map(|labels| labels.is_interlevel.to_string()))),
    ];
    let fields = fields.into_iter().chain(of_two_values.into_iter().filter(|_| status.has_second));
    let fields = fields.chain([("resume_from", status.resume_from.to_string())]);
    fields.map(|(name, value)| format!("{name}: {value}")).collect::<Vec<_>>().join("\n")
}
