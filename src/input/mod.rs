//! Reads points from the files that users have.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::AsFd;
use std::path::Path;

use crate::cloud::{Cloud, check_dimension, check_point};
use crate::error::{Error, Result};
use crate::monitor::Monitor;

pub(crate) type Delimiter = char;
pub(crate) type Mark = char;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Whole,
    Stream,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Values {
    Column,
    Height,
    Later,
}

pub(crate) struct Options {
    pub mode: Mode,
    pub columns: Vec<String>,
    pub value: Option<String>,
    pub values: Values,
    pub superlevel: bool,
    pub delimiter: Option<Delimiter>,
    pub decimal: Option<Mark>,
    pub header: Option<bool>,
    pub skip_lines: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Line(u64),
    Row(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
        }
    }
}

pub(crate) enum Next<'a> {
    Row { point: &'a [f64], value: f64, place: Place },
    Bad(Error),
    Idle,
    End,
}

pub(crate) struct Rows {
    name: String,
    reader: BufReader<File>,
    size: Option<u64>,
    options: Options,
    idle: bool,
    line: u64,
    read: u64,
    dimension: usize,
    numbers: Vec<f64>,
}

impl Rows {
    pub fn open(path: Option<&Path>, options: Options) -> Result<Self> {
        let path = path.filter(|&path| path != "-");
        let name = path.map_or("standard input".into(), |path| path.display().to_string());
        let file =
            path.map_or_else(|| Ok(io::stdin().as_fd().try_clone_to_owned()?.into()), File::open);
        let file = file.map_err(|error| Error::io(format_args!("cannot read {name}"), error))?;
        let size = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
        let (reader, numbers) = (BufReader::with_capacity(1 << 18, file), Vec::new());
        Ok(Self {
            name,
            reader,
            size,
            options,
            idle: true,
            line: 0,
            read: 0,
            dimension: 0,
            numbers,
        })
    }

    pub fn next(&mut self) -> Result<Next<'_>> {
        let mut text = Vec::new();
        while text.trim_ascii().first().is_none_or(|&byte| byte == b'#') {
            self.idle = !self.idle && !self.reader.buffer().contains(&b'\n');
            if self.idle {
                return Ok(Next::Idle);
            }
            text.clear();
            let read = (&mut self.reader).take(1 << 22).read_until(b'\n', &mut text);
            if read.map_err(|error| Error::io("cannot read the input", error))? == 0 {
                return Ok(Next::End);
            }
            self.line += 1;
            self.read += text.len() as u64;
        }
        let place = Place::Line(self.line);
        Ok(match self.parse(&text) {
            Ok(value) => Next::Row { point: &self.numbers, value, place },
            Err(error) => Next::Bad(error.at(format_args!("{}, {place}", self.name))),
        })
    }

    fn parse(&mut self, text: &[u8]) -> Result<f64> {
        if self.options.mode == Mode::Stream && self.size.is_none() && !text.ends_with(b"\n") {
            return Err(Error::input(
                "the line has no newline and may be cut off; end it with one",
            ));
        }
        let fields =
            text.split(|&b| b == b',' || b.is_ascii_whitespace()).filter(|f| !f.is_empty());
        let numbers = fields.map(fast_float2::parse).collect::<std::result::Result<_, _>>();
        self.numbers = numbers.map_err(|_| Error::input("not a number; correct the row"))?;
        let value = match self.options.values {
            Values::Column => self.numbers.pop(),
            _ => self.numbers.last().copied(),
        };
        let value = value.unwrap_or(0.0);
        check_dimension(self.numbers.len())?;
        check_point(&self.numbers, value)?;
        if self.dimension != 0 && self.dimension != self.numbers.len() {
            return Err(Error::input("the row has another width than the first; correct it"));
        }
        self.dimension = self.numbers.len();
        Ok(if self.options.superlevel { 0.0 - value } else { value })
    }

    pub fn read_all(&mut self, monitor: &Monitor) -> Result<Cloud> {
        let (mut coordinates, mut values) = (Vec::new(), Vec::new());
        loop {
            match self.next()? {
                Next::Row { point, value, .. } => {
                    coordinates.extend_from_slice(point);
                    values.push(value);
                }
                Next::Bad(error) => return Err(error),
                Next::Idle => monitor.advance(0)?,
                Next::End if values.is_empty() => return Err(Error::input("there are no points")),
                Next::End => return Cloud::new(self.dimension, coordinates, values),
            }
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn labels(&self) -> (Vec<String>, String) {
        ((1..=self.dimension).map(|axis| format!("x{axis}")).collect(), "value".into())
    }

    pub fn summary(&self, points: u64) -> String {
        self.summary_with(points, "the last column")
    }

    pub fn summary_with(&self, points: u64, origin: &str) -> String {
        format!("{}: {points} points in {}D, value from {origin}", self.name, self.dimension)
    }

    pub fn fraction_read(&self) -> Option<f64> {
        self.size.map(|size| self.read as f64 / size.max(1) as f64)
    }
}
