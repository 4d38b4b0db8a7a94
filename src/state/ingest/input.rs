//! The three kinds of input: a file that is complete, a pipe, and a file that still grows.

use std::io;
use std::path::{self, Path, PathBuf};
use std::sync::MutexGuard;

use super::arriving::{Arriving, SharedBytes};
use super::follow::GrowingFile;
use super::pipe::LinePipe;
use super::stop::Stop;
use crate::points::readers::{Mode, ReadOptions, Rows};
use crate::support::error::{Error, ErrorKind, Result};
use crate::sys;

pub(super) enum Input {
    /// Its path, unless it is standard input.
    Complete(Option<PathBuf>),
    Pipe(SharedBytes<LinePipe>),
    Growing(SharedBytes<GrowingFile>, PathBuf),
}

impl Input {
    /// The path `-` is standard input. Nothing is read yet.
    pub fn open(
        path: &Path,
        options: &ReadOptions,
        follows: bool,
        stop: &Stop,
    ) -> Result<(Self, Rows)> {
        let is_standard = path == "-";
        let name = if is_standard { "standard input".into() } else { path.display().to_string() };
        let unreadable = |error| Error::io(format_args!("cannot read {name}"), error);
        if follows && (is_standard || path.exists() && !path.is_file()) {
            return Err(Error::input(format!(
                "--follow needs the name of a regular file, which {name} is not; leave the flag \
                 out, since a pipe is read until its writer closes it"
            )));
        }
        let file = match is_standard {
            true => sys::standard_input().map(Some),
            false if path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            false => sys::open_input(path, &|| stop.is_requested()),
        };
        let file =
            file.map_err(unreadable)?.ok_or(Error::new(ErrorKind::Cancelled, "interrupted"))?;
        let absolute = || path::absolute(path).map_err(unreadable);
        let (input, bytes) = if follows {
            let (shared, bytes) =
                SharedBytes::pair(GrowingFile::new(file, path).map_err(unreadable)?, stop);
            (Self::Growing(shared, absolute()?), bytes)
        } else if sys::is_regular(&file) {
            let input = Self::Complete((!is_standard).then(absolute).transpose()?);
            return Ok((input, Rows::open(Some(path), options, Mode::Stream)?));
        } else {
            let (shared, bytes) = SharedBytes::pair(LinePipe::new(file), stop);
            (Self::Pipe(shared), bytes)
        };
        Ok((input, Rows::over(bytes, name, None, options, Mode::Stream)?))
    }

    /// Waits a moment, and returns whether the reader of rows can go on without waiting.
    pub fn wait(&self) -> io::Result<bool> {
        match self {
            Self::Complete(_) => Ok(true),
            Self::Pipe(pipe) => pipe.lock().wait(),
            Self::Growing(file, _) => file.lock().wait(),
        }
    }

    /// The path of a regular file.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Complete(Some(path)) | Self::Growing(_, path) => Some(path),
            _ => None,
        }
    }

    pub fn pipe(&self) -> Option<MutexGuard<'_, LinePipe>> {
        match self {
            Self::Pipe(pipe) => Some(pipe.lock()),
            _ => None,
        }
    }
}
