//! The upkeep of a state. Each call opens the folder anew, and returns its warnings with its result.

use std::path::PathBuf;

use bifil::{Monitor, State};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job;

fn with_state<T: Send>(
    py: Python<'_>,
    folder: PathBuf,
    call: impl FnOnce(&mut State, &Monitor) -> bifil::Result<T> + Send,
) -> PyResult<(T, Vec<String>)> {
    job::run(py, 1, |monitor| {
        let mut state = State::open(folder)?;
        Ok((call(&mut state, monitor)?, state.take_warnings()))
    })
}

#[pyfunction]
pub fn state_status(py: Python<'_>, folder: PathBuf) -> PyResult<(Bound<'_, PyDict>, Vec<String>)> {
    let (status, warnings) = with_state(py, folder, |state, _| state.status())?;
    let fields = PyDict::new(py);
    macro_rules! put {
        ($($field:ident),*) => { $(fields.set_item(stringify!($field), status.$field)?;)* };
    }
    put!(points, dimension, conflicts, first_value, last_value, log_bytes, checkpoint_points);
    put!(synced_points, writer_running, writer_pid, format_version, held_rows, resume_from);
    let labels = status
        .labels
        .map(|it| (it.coordinates, it.value, it.is_negated, it.second, it.is_interlevel));
    fields.set_item("labels", labels)?;
    Ok((fields, warnings))
}

#[pyfunction]
pub fn verify_state(py: Python<'_>, folder: PathBuf, deep: bool) -> PyResult<(u64, Vec<String>)> {
    with_state(py, folder, if deep { State::verify_deep } else { State::verify })
}

#[pyfunction]
pub fn checkpoint_state(py: Python<'_>, folder: PathBuf) -> PyResult<(u64, Vec<String>)> {
    with_state(py, folder, State::checkpoint)
}

#[pyfunction]
pub fn copy_state(
    py: Python<'_>,
    folder: PathBuf,
    to: PathBuf,
    points: Option<u64>,
) -> PyResult<(u64, Vec<String>)> {
    with_state(py, folder, |state, monitor| state.copy(to, points, monitor))
}
