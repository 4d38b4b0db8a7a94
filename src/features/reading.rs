//! Reads many inputs into clouds, on all cores, and decides what becomes of the bad ones.

use std::path::Path;

use super::batches;
use super::clouds::Clouds;
use crate::points::ReadOptions;
use crate::points::readers::Groups;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::monitor::Monitor;
use crate::support::text::count;

/// So many bytes of input fill one thread's part of a batch.
const BYTES: f64 = (2 << 20) as f64;
/// So many warnings of each kind are shown, so that ten thousand files do not flood the terminal.
const REPORTED: usize = 12;

impl Clouds {
    /// Reads a cloud from each file, named by its path. The path `-` is standard input.
    ///
    /// With `group_by`, each value of that column has a cloud of its own, in order of first
    /// appearance. It is named by the value, after the path if there are several. Projections and
    /// functions are computed within a cloud. A file or a group without a row that meets the
    /// conditions is a cloud of no points.
    ///
    /// With [`ReadOptions::skip_bad_rows`], a cloud that is bad all the same is left out too, and
    /// counted as [`skipped`](Self::skipped). `warn` is given each warning.
    ///
    /// # Errors
    /// As for [`ReadOptions::read`], with the name of the file and of the group. Also if all the
    /// clouds were bad, or if no file has a row to give `group_by` a group.
    pub fn read(
        paths: &[impl AsRef<Path> + Sync],
        options: &ReadOptions,
        group_by: Option<&str>,
        monitor: &Monitor,
        mut warn: impl FnMut(&str) + Send,
    ) -> Result<Self> {
        if paths.iter().filter(|path| path.as_ref() == "-").count() > 1 {
            return Err(Error::input("standard input can be read only once; give - once"));
        }
        let mut reader = Reader {
            clouds: Self::new(),
            skips: options.skips_bad_rows,
            has_many_files: paths.len() > 1,
            warn: &mut warn,
            first: None,
            remarks: 0,
            skipped_rows: 0,
            empty: 0,
            empty_files: Vec::new(),
            mismatch: None,
        };
        let size = |file: usize| paths[file].as_ref().metadata().map_or(0, |found| found.len());
        batches::in_order(
            paths.len(),
            |file| size(file) as f64 / BYTES,
            (monitor, "read", "files"),
            |file, monitor| options.read_groups(paths[file].as_ref(), group_by, monitor),
            |_, groups| reader.take(groups),
        )?;
        reader.finish()
    }

    /// The number of bad clouds that [`read`](Self::read) has left out.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// One line on how [`read`](Self::read) has understood the first input that had points.
    pub fn summary(&self) -> Option<&str> {
        self.summary.as_deref()
    }
}

struct Reader<'a> {
    clouds: Clouds,
    skips: bool,
    has_many_files: bool,
    warn: &'a mut (dyn FnMut(&str) + Send),
    /// The name of the first input with points, and the columns that it gave.
    first: Option<(String, String)>,
    /// The warnings about rows and columns so far.
    remarks: usize,
    skipped_rows: u64,
    /// The clouds of no points.
    empty: usize,
    /// The files that have no row, and so no group.
    empty_files: Vec<String>,
    mismatch: Option<Error>,
}

impl Reader<'_> {
    fn take(&mut self, read: Result<Groups>) -> Result<()> {
        let read = match read {
            Ok(read) => read,
            Err(error) => return self.skip(error),
        };
        let Groups { name, groups, coordinate_labels, value_label, .. } = read;
        read.warnings.iter().for_each(|warning| self.remark(warning));
        self.skipped_rows += read.skipped_rows;
        if groups.is_empty() && read.mismatch.is_none() && read.skipped_rows == 0 {
            self.empty_files.push(name.clone());
        }
        self.mismatch = self.mismatch.take().or(read.mismatch);
        if groups.iter().flat_map(|group| &group.cloud).any(|cloud| !cloud.values.is_empty()) {
            let columns = format!("{} with the value {value_label}", coordinate_labels.join(", "));
            match &self.first {
                Some((other, usual)) if !usual.eq_ignore_ascii_case(&columns) => {
                    self.remark(&format!("{name} gives {columns}, but {other} gives {usual}"));
                }
                Some(_) => {}
                None => {
                    self.first = Some((name.clone(), columns));
                    self.clouds.value_label = Some(value_label);
                    self.clouds.summary = Some(read.summary);
                }
            }
        }
        for group in groups {
            let name = match group.name {
                Some(group) if self.has_many_files => format!("{name}: {group}"),
                Some(group) => group,
                None => name.clone(),
            };
            match group.cloud {
                Ok(cloud) => {
                    self.empty += usize::from(cloud.values.is_empty());
                    self.clouds.push(name, cloud)?;
                }
                Err(error) => self.skip(error)?,
            }
        }
        Ok(())
    }

    /// A lack of memory and an interruption are no fault of a cloud, and end the reading.
    fn skip(&mut self, error: Error) -> Result<()> {
        if !self.skips || !matches!(error.kind(), ErrorKind::Input | ErrorKind::Io) {
            return Err(error);
        }
        self.clouds.skipped += 1;
        match self.clouds.skipped {
            ..=REPORTED => (self.warn)(&format!("skipping a cloud: {error}")),
            seen if seen == REPORTED + 1 => (self.warn)("further bad clouds are only counted"),
            _ => {}
        }
        Ok(())
    }

    fn remark(&mut self, text: &str) {
        self.remarks += 1;
        match self.remarks {
            ..=REPORTED => (self.warn)(text),
            seen if seen == REPORTED + 1 => (self.warn)("further such warnings are not shown"),
            _ => {}
        }
    }

    fn finish(mut self) -> Result<Clouds> {
        if self.skipped_rows > 0 {
            (self.warn)(&format!("skipped {}", count(self.skipped_rows, "bad row")));
        }
        let (good, bad) = (self.clouds.len(), self.clouds.skipped);
        if bad > 0 {
            (self.warn)(&format!("skipped {} of {}", count(bad as u64, "bad cloud"), good + bad));
        }
        if good == 0 && (bad > 0 || self.skipped_rows > 0) {
            return Err(Error::input("no cloud is good; correct what the warnings name"));
        }
        match self.mismatch.take().filter(|_| self.first.is_none()) {
            Some(mismatch) if good == 0 => return Err(mismatch),
            Some(mismatch) => self.clouds.mismatch = Some(mismatch.to_string()),
            None => {}
        }
        for name in std::mem::take(&mut self.empty_files) {
            if good == 0 {
                let fault = "there are no points; give one a line, with its group, below the names \
                             of the columns";
                return Err(Error::input(fault).at(name));
            }
            self.remark(&format!("{name} has no points, and so no group"));
        }
        if self.empty > 0 {
            let first = (0..good).find(|&cloud| self.clouds.points(cloud) == 0).unwrap_or(0);
            let cause = self.clouds.mismatch.as_deref().unwrap_or(self.clouds.name(first));
            let verb = if self.empty == 1 { "has" } else { "have" };
            let more = if self.empty > 1 && self.clouds.mismatch.is_none() { ", …" } else { "" };
            let clouds = count(self.empty as u64, "cloud");
            (self.warn)(&format!("{clouds} {verb} no points, and so only zeros ({cause}{more})"));
        }
        Ok(self.clouds)
    }
}
