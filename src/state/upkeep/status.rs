//! A summary of a state. It reads only the headers, the first frame and the unsynced frames, so it
//! is quick on a log of any length.

use serde::Serialize;

use super::advice_on_checkpoint;
use crate::delaunay::batch::Batch;
use crate::state::checkpoint::Flaw;
use crate::state::folder::Folder;
use crate::state::labels::Labels;
use crate::state::log::{Conflicts, format_version, writer_id};
use crate::state::{held, rebuild};
use crate::support::error::{Error, Result};

/// What [`State::status`](super::State::status) finds. It serialises as `bifil status --json` does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The points that readers see.
    pub points: u64,
    /// The number of coordinates of a point. `None` while there is no point.
    pub dimension: Option<usize>,
    /// The conflicts of all points.
    pub conflicts: u64,
    /// The value of the last point.
    pub last_value: Option<f64>,
    /// The length of the log, without the space that a writer has only reserved.
    pub log_bytes: u64,
    /// The points in the checkpoint, or 0 if there is none.
    pub checkpoint_points: u64,
    /// The points that would survive a power loss.
    pub synced_points: u64,
    /// Whether a process holds the writer's lock.
    pub writer_running: bool,
    /// The id of that process, if it is known.
    pub writer_pid: Option<u32>,
    /// The version of the log's format: 1 for points with one value, and 2 for those with two.
    pub format_version: u32,
    /// The value of the first point. It is also `None`, with a warning, if that is damaged.
    pub first_value: Option<f64>,
    /// The names of the columns and the sign of the value, if the state remembers them.
    pub labels: Option<Labels>,
    /// The rows that an interrupted `ingest` has left waiting for the next one.
    pub held_rows: u64,
    /// How many data rows of the interrupted input a producer may leave out, bad and unwanted ones
    /// included. Sending the rest gives the state of one clean run. It is 0 once the input has ended,
    /// except that inputs which are given with `--continue` are counted on without end.
    pub resume_from: u64,
    /// Whether the points have a second value. In JSON, `format_version` tells this.
    #[serde(skip)]
    pub has_second: bool,
}

pub(super) fn status(folder: &Folder, warn: &mut dyn FnMut(String)) -> Result<Status> {
    let (checkpoint, mut log) = rebuild::open(folder)?;
    let checkpoint = checkpoint.map(|checkpoint| (checkpoint.log_id(), checkpoint.position()));
    // A writer that is gone has written all that it will, so the counts after this are final.
    let writer_running = log.has_writer();
    log.refresh()?;
    log.take_notices().into_iter().for_each(&mut *warn);
    let mut batch = Batch::default();
    if log.is_cut_short()? {
        // Reading fails at the cut, and tells the last good point.
        while log.next_frame(Conflicts::Checksum, &mut batch)? {}
    }
    // Damage to any of these three leaves the rest worth telling.
    let mut tolerate = |error: Error| warn(error.to_string());
    let first_value =
        log.read_points(&mut batch).map_err(&mut tolerate).ok().and(batch.values.first().copied());
    let labels = log.labels().map_err(&mut tolerate).unwrap_or_default();
    let (held_rows, inputs) =
        held::count_and_inputs(&mut log).map_err(&mut tolerate).unwrap_or_default();
    let end = log.visible();
    let checkpoint_points = match checkpoint {
        Ok((id, position)) if id == log.id() && position.points <= end.points => position.points,
        Err(Flaw::Missing) => 0,
        other => {
            warn(advice_on_checkpoint(folder, &other.err().unwrap_or_else(Flaw::not_of_this_log)));
            0
        }
    };
    Ok(Status {
        points: end.points,
        dimension: log.space_dimension(),
        conflicts: end.conflicts,
        last_value: (end.points > 0).then_some(end.last_value),
        log_bytes: end.offset,
        checkpoint_points,
        // The log is synced before any checkpoint, even one that is made ahead of the marks.
        synced_points: log.synced().points.max(checkpoint_points),
        writer_running,
        writer_pid: writer_id(folder).filter(|_| writer_running),
        format_version: format_version(log.has_second()),
        first_value,
        labels,
        held_rows,
        resume_from: inputs.resume_from(end.points),
        has_second: log.has_second(),
    })
}
