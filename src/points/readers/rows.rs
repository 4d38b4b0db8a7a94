//! The reader of rows, which whole files and streams share. It tells the format by the first bytes,
//! and hands out checked points with their values, one at a time.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use super::arrays::npy::Npy;
use super::bytes::{Bytes, Fill, NPY};
use super::containers::{Container, Opened, Spool};
use super::format::ByteFormat;
use super::grouping::Grouping;
use super::options::{Mode, ReadOptions, Second};
use super::place::Place;
use super::row::{CurrentRow, Step};
use super::syntax::Delimiter;
use super::text::Text;
use crate::points::cloud::{check_point, check_second};
use crate::support::error::{Error, Result};
use crate::support::text::{count, opposite};
use crate::sys;

pub(crate) enum Next<'a> {
    /// The numbers are checked.
    Row {
        point: &'a [f64],
        value: f64,
        /// Where a function is to give the values of a whole cloud, it gives these too.
        second: Option<f64>,
        place: Place,
    },
    /// A bad row. Reading can go on.
    Bad(Error),
    /// All that has arrived is used up, and the next call may block.
    Idle,
    End,
}

/// The columns of an input, and the part that each plays.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Chosen {
    /// The name of every column, as plain text on one line. A column without one has "".
    pub names: Vec<String>,
    /// The columns of the coordinates, from 0, in the order of the axes.
    pub coordinates: Vec<usize>,
    /// The column of the values. On a stream there always is one: under `--function height` it is
    /// the last coordinate.
    pub value: Option<usize>,
    pub is_negated: bool,
    /// The column of the second values.
    pub second: Option<usize>,
    pub is_interlevel: bool,
}

pub(crate) struct Rows {
    name: String,
    input: Bytes,
    options: ReadOptions,
    format: Format,
    current: CurrentRow,
    point: Vec<f64>,
    /// The rows so far, good or not.
    count: u64,
    /// The input once more, if it is a file that can be read at any place.
    file: Option<File>,
    /// Whether the bytes are now those of one part of an archive.
    is_in_archive: bool,
    warnings: Vec<String>,
    /// Whether the input may end without a row that meets the conditions.
    pub may_lack_matches: bool,
}

enum Format {
    Unknown,
    Text(Text),
    Binary(Box<dyn ByteFormat>),
    /// A file that can be read only once all of it is at hand.
    Arriving(Spool),
}

impl Rows {
    /// `None` and `-` are standard input. Nothing is read yet.
    pub fn open(path: Option<&Path>, options: &ReadOptions, mode: Mode) -> Result<Self> {
        let options = options.in_mode(mode)?;
        let path = path.filter(|&path| path != "-");
        let name = path.map_or("standard input".into(), |path| path.display().to_string());
        let opened = match path {
            Some(path) if path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Some(path) => File::open(path),
            None => sys::standard_input(),
        };
        let mut file =
            opened.map_err(|error| Error::io(format_args!("cannot read {name}"), error))?;
        let size = file.metadata().ok().filter(|_| sys::is_regular(&file)).map(|file| file.len());
        let start = size.and_then(|_| file.stream_position().ok());
        let again = (start == Some(0)).then(|| file.try_clone().ok()).flatten();
        let size = size.map(|size| size.saturating_sub(start.unwrap_or(0)));
        Ok(Self { file: again, ..Self::over(Box::new(file), name, size, &options, mode)? })
    }

    /// Reads from anything. `size` is the number of bytes to come, if that is known. A stream without
    /// one is *live*: the reader never waits for more than a row needs, and takes no last line that
    /// lacks its newline.
    pub fn over(
        reader: Box<dyn Read + Send>,
        name: String,
        size: Option<u64>,
        options: &ReadOptions,
        mode: Mode,
    ) -> Result<Self> {
        let (options, input) = (
            options.in_mode(mode)?,
            Bytes::new(reader, size, mode == Mode::Stream && size.is_none()),
        );
        let (format, current) = (Format::Unknown, CurrentRow::default());
        Ok(Self {
            name,
            input,
            options,
            format,
            current,
            point: Vec::new(),
            count: 0,
            file: None,
            is_in_archive: false,
            warnings: Vec::new(),
            may_lack_matches: false,
        })
    }

    /// Reads the bytes as if a pipe delivered them `piece` at a time.
    #[cfg(any(fuzzing, test))]
    pub(super) fn of_bytes(bytes: &[u8], piece: usize, options: &ReadOptions, mode: Mode) -> Self {
        struct Pieces(io::Cursor<Vec<u8>>, usize);
        impl io::Read for Pieces {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                let length = buffer.len().min(self.1);
                self.0.read(&mut buffer[..length])
            }
        }
        let pipe = Box::new(Pieces(io::Cursor::new(bytes.to_vec()), piece));
        Self::over(pipe, "input".into(), None, options, mode).expect("options that suit the mode")
    }

    /// Errors begin with the name of the input. After an `Err`, nothing more can be read.
    #[inline]
    pub fn next(&mut self) -> Result<Next<'_>> {
        let place = loop {
            match self.step().map_err(|error| error.at(&self.name))? {
                Step::Row(place) => break place,
                Step::Unwanted => self.count += 1,
                Step::Skip => {}
                Step::Bad(error) | Step::BadBefore(error) => {
                    self.count += 1;
                    return Ok(Next::Bad(error.at(&self.name)));
                }
                Step::Idle => return Ok(Next::Idle),
                Step::End => {
                    self.current.selection.end_watch();
                    return self
                        .mismatch()
                        .filter(|_| !self.may_lack_matches)
                        .map_or(Ok(Next::End), Err);
                }
            }
        };
        self.count += 1;
        let CurrentRow { numbers, selection, .. } = &mut self.current;
        self.point.resize(selection.coordinates.len(), 0.0);
        let point = &mut self.point[..];
        point.iter_mut().zip(&selection.coordinates).for_each(|(x, &index)| *x = numbers[index]);
        let value = selection.value.map_or(0.0, |index| numbers[index]);
        // Subtracting, unlike negating, makes no -0.
        let signed = if selection.negate { 0.0 - value } else { value };
        let second = match self.options.second {
            Some(Second::Interlevel) => Some(0.0 - signed),
            _ => selection.second.map(|index| numbers[index]),
        };
        if let Err(error) = check_point(point, value).and(second.map_or(Ok(()), check_second)) {
            return Ok(Next::Bad(error.at(place).at(&self.name)));
        }
        if selection.watch.as_mut().is_some_and(|watch| watch.observe(numbers)) {
            selection.end_watch();
        }
        Ok(Next::Row { point, value: signed, second, place })
    }

    #[inline]
    fn step(&mut self) -> Result<Step> {
        let Self { input, options, current, format, .. } = self;
        match format {
            Format::Text(text) => text.step(input, options, current),
            Format::Binary(format) => format.step(input, options, current),
            Format::Unknown | Format::Arriving(_) => self.begin(),
        }
    }

    /// One step towards knowing the format.
    #[cold]
    fn begin(&mut self) -> Result<Step> {
        let fill = self.input.fill()?;
        if fill == Fill::Idle {
            return Ok(Step::Idle);
        }
        let start = self.input.ready();
        match std::mem::replace(&mut self.format, Format::Unknown) {
            Format::Arriving(mut spool) => {
                spool.extend(&mut self.input)?;
                match fill {
                    Fill::End => self.enter(spool.open(&self.options)?)?,
                    _ => self.format = Format::Arriving(spool),
                }
            }
            _ if start.is_empty() && fill != Fill::End => {}
            _ if start.starts_with(NPY) => self.settle(Format::Binary(Box::<Npy>::default()))?,
            _ if self.is_in_archive => {
                return Err(Error::input("this is no .npy file; save it again"));
            }
            _ => match (Container::announced_by(start), self.file.take()) {
                (Some(container), Some(file)) if self.input.is_direct() => {
                    self.enter(container.open_file(file, &self.options)?)?;
                }
                (Some(container), _) => self.format = Format::Arriving(Spool::new(container)),
                (None, _) => self.settle(Format::Text(Text::default()))?,
            },
        }
        Ok(Step::Skip)
    }

    /// Goes on with the rows of a container, or with the bytes of one of its parts.
    fn enter(&mut self, opened: Opened) -> Result<()> {
        let mut part = match opened {
            Opened::Rows(format) => return self.settle(Format::Binary(format)),
            Opened::Array(part) => {
                self.options.array = None;
                part
            }
            Opened::Sheet(part) => {
                (self.options.sheet, self.options.delimiter) = (None, Some(Delimiter::COMMA));
                self.settle(Format::Text(Text::of_table()))?;
                part
            }
        };
        self.name = format!("{}, {}", self.name, part.name);
        self.warnings.extend(part.warning.take());
        // All of the part is at hand, so the reader may look ahead in it also on a stream.
        (self.input, self.is_in_archive) = (Bytes::new(Box::new(part), None, false), true);
        Ok(())
    }

    /// Fixes the format. By now an archive has used up the option that chooses its part.
    fn settle(&mut self, format: Format) -> Result<()> {
        let message = match (&self.options.sheet, &self.options.array) {
            (Some(_), _) => "this is no xlsx workbook; drop --sheet",
            (_, Some(_)) => "this is no .npz archive; drop --array",
            (None, None) => {
                self.format = format;
                return Ok(());
            }
        };
        Err(Error::input(message))
    }

    /// Adds the flag that chooses the likely coordinates to the error of a bad row, if more columns
    /// than those are being read. The fault may lie in one that the user never meant to read.
    pub(super) fn advised(&self, error: Error) -> Error {
        match &self.current.selection.advice {
            Some(flag) => {
                Error::input(format!("{error}; by their names, the coordinates are {flag}"))
            }
            None => error,
        }
    }

    /// The complaint about conditions that no row has met so far.
    #[cold]
    pub(super) fn mismatch(&self) -> Option<Error> {
        let selection = &self.current.selection;
        selection.filter.check_matches(&selection.columns).err().map(|error| error.at(&self.name))
    }

    /// With `--group-by`, the groups so far. This is there once the first row has been met.
    pub(super) fn grouping(&mut self) -> Option<&mut Grouping> {
        self.current.selection.filter.grouping.as_mut()
    }

    /// The number of rows so far, with those that were bad or unwanted.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The path as given, or "standard input".
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The labels of the coordinates and of the values, or of a function that replaces them.
    pub fn labels(&self) -> (Vec<String>, String) {
        let function = self.options.function.map(|function| function.name());
        let (coordinates, value) = self.current.selection.labels();
        let sign = if self.current.selection.negate { "-" } else { "" };
        (coordinates, format!("{sign}{}", function.unwrap_or(&value)))
    }

    /// The label of the second values, if there are any.
    pub fn second_label(&self) -> Option<String> {
        let selection = &self.current.selection;
        self.options.second.as_ref().map(|second| match second {
            Second::Function(function) => function.name().into(),
            Second::Interlevel => opposite(&self.labels().1),
            Second::Column(_) => {
                let name = selection.second.map(|index| &selection.columns[index].name[..]);
                name.filter(|name| !name.is_empty()).unwrap_or("second").into()
            }
        })
    }

    /// Which columns are read. This is known once the first row has come out, and never changes.
    pub fn chosen(&self) -> Chosen {
        let selection = &self.current.selection;
        Chosen {
            names: selection.columns.iter().map(|column| column.name.clone()).collect(),
            coordinates: selection.coordinates.clone(),
            value: selection.value,
            is_negated: selection.negate,
            second: selection.second,
            is_interlevel: self.options.second == Some(Second::Interlevel),
        }
    }

    /// Whether the bytes are delimited text just as they are read, so that [`Place::Line`] counts
    /// their lines. This is known once the first row has come out.
    pub fn is_plain_text(&self) -> bool {
        self.input.is_direct()
            && !self.is_in_archive
            && matches!(&self.format, Format::Text(text) if text.is_table())
    }

    /// What the user should hear even under `--quiet`. Ask after the first row, and at the end.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let warnings = self.warnings.drain(..).chain(self.current.selection.warnings.drain(..));
        warnings.map(|warning| format!("{}: {warning}", self.name)).collect()
    }

    /// One line on how the input was understood.
    pub fn summary(&self, points: u64) -> String {
        self.summary_with(points, None, [None; 2])
    }

    /// The same line, for points that were projected or values that a function has computed.
    pub(super) fn summary_with(
        &self,
        points: u64,
        shape: Option<&str>,
        [function, second]: [Option<&str>; 2],
    ) -> String {
        let second = second.or(self.chosen().is_interlevel.then_some("minus the value"));
        let Self { name, current, .. } = self;
        if !current.is_selected() {
            return format!("{name}: no points");
        }
        let choice = format!(
            "{name}: {} {}",
            count(points, "point"),
            current.selection.describe(shape, [function, second])
        );
        [choice].into_iter().chain(current.remarks()).collect::<Vec<_>>().join("; ")
    }

    /// Known for a regular file.
    pub fn fraction_read(&self) -> Option<f64> {
        match &self.format {
            Format::Binary(format) => format.fraction_read(),
            _ => self.input.fraction_read(),
        }
    }
}
