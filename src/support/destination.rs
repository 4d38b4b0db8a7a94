//! Where results go. A regular file appears under its name only once it is whole; devices and
//! pipes are written directly.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf, is_separator};

use tempfile::{PathPersistError, TempPath};

use crate::support::error::{Error, Result};
use crate::support::state_files;
use crate::sys;

/// Unbuffered: write it in large pieces.
pub(crate) struct Destination {
    file: File,
    name: String,
    draft: Option<Draft>,
}

/// A file that is still to be given its name.
struct Draft {
    target: PathBuf,
    /// `None` while the file has no name at all, so that not even `kill -9` leaves it behind.
    temporary: Option<TempPath>,
}

impl Destination {
    /// `None` is standard output.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let opened = match path {
            Some(path) => open(path),
            None => sys::standard_output().and_then(directly),
        };
        let (file, draft) = opened.map_err(|error| failure(&name, error))?;
        Ok(Self { file, name, draft })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        sys::write_stream(&self.file, bytes).map_err(|error| failure(&self.name, error))
    }

    /// Fails as a write would if this is a pipe that nobody reads any more.
    pub fn check_reader(&self) -> Result<()> {
        if sys::has_lost_its_reader(&self.file) {
            return Err(failure(&self.name, io::ErrorKind::BrokenPipe.into()));
        }
        Ok(())
    }

    /// Gives the file its name. Dropping the destination instead discards a regular file.
    pub fn finish(self) -> Result<()> {
        let Some(draft) = self.draft else { return Ok(()) };
        draft.publish(&self.file).map_err(|error| failure(&self.name, error))
    }
}

fn failure(name: &str, error: io::Error) -> Error {
    Error::io(format_args!("cannot write {name}"), error)
}

/// For a file that is written as it is, without a draft. The shell may have pointed it anywhere.
fn directly(file: File) -> io::Result<(File, Option<Draft>)> {
    if let Some(path) = sys::is_regular(&file).then(|| sys::path_of(&file)).flatten() {
        spare_states(&path)?;
    }
    Ok((file, None))
}

fn spare_states(path: &Path) -> io::Result<()> {
    if state_files::includes(path) {
        return Err(io::Error::other("it is a file of a bifil state; write to another path"));
    }
    Ok(())
}

fn open(path: &Path) -> io::Result<(File, Option<Draft>)> {
    let directly = || sys::open_stream(path).and_then(directly);
    if sys::names_a_stream(path) {
        return directly();
    }
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        other => Some(other?),
    };
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return directly();
    }
    if path.as_os_str().as_encoded_bytes().last().is_some_and(|&last| is_separator(last.into())) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut target = std::path::absolute(path)?;
    // A link keeps pointing at the result. `metadata` has already refused a loop of links.
    while let Ok(next) = fs::read_link(&target) {
        target = folder(&target).join(next);
    }
    spare_states(&target)?;
    let (file, temporary) = match sys::create_nameless(folder(&target)) {
        Some(file) => (file, None),
        None => {
            // Unlike `tempfile_in`, this keeps the temporary name out of an error's message.
            let create = |name: &Path| File::create_new(name);
            let (file, name) = namer().make_in(folder(&target), create)?.into_parts();
            (file, Some(name))
        }
    };
    if let Some(existing) = existing {
        sys::check_writable(&target)?;
        // Some file systems have no modes to keep.
        let _ = file.set_permissions(existing.permissions());
    }
    Ok((file, Some(Draft { target, temporary })))
}

impl Draft {
    fn publish(self, file: &File) -> io::Result<()> {
        sys::sync(file)?;
        let temporary = match self.temporary {
            Some(temporary) => temporary,
            None => {
                let link = |name: &Path| sys::give_name(file, name);
                namer().make_in(folder(&self.target), link)?.into_temp_path()
            }
        };
        // A state may have come into being there while the result was computed, or may do so right
        // now. So a free name is taken by a call that fails if the name is in use by then.
        spare_states(&self.target)?;
        let Err(PathPersistError { path: mut temporary, .. }) =
            temporary.persist_noclobber(&self.target)
        else {
            return Ok(());
        };
        spare_states(&self.target)?;
        sys::rename(&temporary, &self.target)?;
        temporary.disable_cleanup(true);
        Ok(())
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn namer() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".bifil-");
    builder
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn the_old_file_stays_until_the_new_one_is_whole() {
        let folder = tempfile::tempdir().unwrap();
        let (path, link) = (folder.path().join("out"), folder.path().join("link"));
        fs::write(&path, "old").unwrap();
        std::os::unix::fs::symlink("out", &link).unwrap();
        for (finish, expected) in [(false, "old"), (true, "new")] {
            let mut destination = Destination::create(Some(&link)).unwrap();
            destination.write(b"new").unwrap();
            assert_eq!(fs::read_to_string(&path).unwrap(), "old");
            if finish {
                destination.finish().unwrap()
            } else {
                drop(destination)
            }
            assert_eq!(fs::read_to_string(&path).unwrap(), expected);
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        }
        assert!(link.is_symlink());
    }

    #[test]
    fn a_missing_folder_is_reported_under_the_name_that_was_given() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("missing/out");
        let message = Destination::create(Some(&path)).err().unwrap().to_string();
        assert!(
            message.contains("missing/out: ")
                && message.contains("check the path")
                && !message.contains(".bifil-")
        );
    }
}
