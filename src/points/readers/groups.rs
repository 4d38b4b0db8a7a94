//! Reads a whole input as one of many clouds, or as a cloud for each of its groups. Unlike a single
//! cloud, these may have no points, and one that is bad does not spoil the others.

use std::path::Path;

use rayon::prelude::*;

use super::bad_rows::BadRows;
use super::field::shorten;
use super::options::{Mode, ReadOptions};
use super::rows::{Next, Rows};
use crate::points::cloud::{Cloud, check_count};
use crate::support::error::{Error, Result};
use crate::support::memory;
use crate::support::monitor::Monitor;

/// The clouds of one input.
pub(crate) struct Groups {
    /// The path as given, or "standard input".
    pub name: String,
    pub groups: Vec<Group>,
    pub coordinate_labels: Vec<String>,
    pub value_label: String,
    /// One line on how the input was understood.
    pub summary: String,
    pub warnings: Vec<String>,
    pub skipped_rows: u64,
    /// The complaint about `--where`, if no row has met it.
    pub mismatch: Option<Error>,
}

pub(crate) struct Group {
    /// `None` for the whole input.
    pub name: Option<String>,
    /// An error names the input and the group.
    pub cloud: Result<Cloud>,
}

/// The rows of one group, as they are read.
struct Collected {
    cloud: Cloud,
    has_bad_rows: bool,
}

impl Default for Collected {
    fn default() -> Self {
        Self { cloud: Cloud::empty(1, false), has_bad_rows: false }
    }
}

impl ReadOptions {
    /// Projections and functions are computed within each group.
    pub(crate) fn read_groups(
        &self,
        path: &Path,
        group_by: Option<&str>,
        monitor: &Monitor,
    ) -> Result<Groups> {
        let options = Self { group_by: group_by.map(Into::into), ..self.clone() };
        let mut rows = Rows::open(Some(path), &options, Mode::Whole)?;
        rows.may_lack_matches = true;
        let name = rows.name().to_owned();
        let (mut bad_rows, mut warnings) = (BadRows::new(self.skips_bad_rows), Vec::new());
        let mut collected = collect(&mut rows, &mut bad_rows, &mut warnings, monitor)?;
        let names: Vec<_> = match rows.grouping() {
            Some(grouping) => {
                warnings
                    .extend(grouping.look_alikes().iter().map(|text| format!("{name}: {text}")));
                grouping.names.drain(..).map(Some).collect()
            }
            // Where no row could be read, the whole input is the bad cloud.
            None if group_by.is_some() && bad_rows.count == 0 => Vec::new(),
            None => vec![None],
        };
        collected.resize_with(names.len(), Collected::default);
        let points = collected.iter().map(|group| group.cloud.values.len() as u64).sum();

        let is_alone = names.len() == 1;
        monitor.begin("values", "clouds", Some(names.len() as u64));
        let complete = |(group, rows): (Option<String>, Collected)| {
            let (own, mut said) = (if is_alone { monitor.clone() } else { monitor.part() }, None);
            let completed = self.complete(rows, &own, &mut |text| said = Some(text.to_owned()));
            let (cloud, origin) = match completed {
                Ok((cloud, origin)) => (Ok(cloud), origin),
                Err(error) => (Err(in_group(error, group.as_deref()).at(&name)), [None, None]),
            };
            monitor.advance(1).map(|()| (Group { name: group, cloud }, origin, said))
        };
        let completed = names.into_par_iter().zip(collected).map(complete);
        let (mut groups, mut origins) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (group, origin, said) in completed.collect::<Result<Vec<_>>>()? {
            groups.push(group);
            origins.iter_mut().zip(origin).for_each(|(all, own)| all.extend(own));
            warnings.extend(said.filter(|said| !warnings.contains(said)));
        }

        origins.iter_mut().for_each(Vec::dedup);
        let functions = [self.function, self.second_by_function()];
        let origin = [0, 1].map(|value| match &origins[value][..] {
            [only] => Some(&only[..]),
            _ => functions[value].map(|function| function.name()),
        });
        let shape = self.pca.map(|dimension| format!("{dimension}D by PCA"));
        let summary = rows.summary_with(points, shape.as_deref(), origin);
        warnings.extend(rows.take_warnings());
        let (mut coordinate_labels, value_label) = rows.labels();
        if let Some(dimension) = self.pca {
            coordinate_labels = (1..=dimension).map(|axis| format!("PC{axis}")).collect();
        }
        let (skipped_rows, mismatch) = (bad_rows.count, rows.mismatch());
        Ok(Groups {
            name,
            groups,
            coordinate_labels,
            value_label,
            summary,
            warnings,
            skipped_rows,
            mismatch,
        })
    }

    /// The cloud of a group, and its functions as text.
    fn complete(
        &self,
        Collected { cloud, has_bad_rows }: Collected,
        monitor: &Monitor,
        warn: &mut dyn FnMut(&str),
    ) -> Result<(Cloud, [Option<String>; 2])> {
        check_count(cloud.values.len() as u64)?;
        match cloud.values.len() {
            0 if has_bad_rows => Err(Error::input("no row is good; correct the rows")),
            0 => Ok((Cloud::empty(1, self.second.is_some()), [None, None])),
            _ => {
                let mut cloud = self.project(cloud, monitor)?.0;
                let origins = self.give_values(&mut cloud, monitor, warn)?;
                Ok((cloud, origins))
            }
        }
    }
}

fn in_group(error: Error, group: Option<&str>) -> Error {
    match group {
        Some(group) => error.at(format_args!("group \"{}\"", shorten(group))),
        None => error,
    }
}

/// The rows by group. Groups at the end that have none may be missing.
fn collect(
    rows: &mut Rows,
    bad_rows: &mut BadRows,
    warnings: &mut Vec<String>,
    monitor: &Monitor,
) -> Result<Vec<Collected>> {
    let (mut groups, mut point, mut unreported) = (Vec::new(), Vec::new(), 0);
    monitor.begin("read", "points", None);
    loop {
        let row = match rows.next()? {
            Next::Row { point: read, value, second, .. } => {
                read.clone_into(&mut point);
                Ok((value, second))
            }
            Next::Bad(error) => Err(error),
            Next::Idle => {
                monitor.advance(std::mem::take(&mut unreported))?;
                continue;
            }
            Next::End => break,
        };
        let place = rows.grouping().map(|grouping| grouping.current.take());
        if let Some(place) = place.unwrap_or(row.is_ok().then_some(0)) {
            if place >= groups.len() {
                let more = place + 1 - groups.len();
                memory::reserve(&mut groups, more)?;
                groups.resize_with(place + 1, Collected::default);
            }
            let group = &mut groups[place];
            group.has_bad_rows |= row.is_err();
            if let Ok((value, second)) = row {
                group.cloud.push(&point, value, second)?;
                unreported += 1;
            }
        }
        if let Err(mut error) = row {
            if let Some((grouping, place)) = rows.grouping().zip(place.flatten()) {
                let group = shorten(&grouping.names[place]);
                error = Error::input(format!("{error} (in group \"{group}\")"));
            }
            warnings.extend(bad_rows.take(error).map_err(|error| rows.advised(error))?);
        }
    }
    if groups.is_empty() && rows.grouping().is_none() {
        groups.push(Collected { has_bad_rows: bad_rows.count > 0, ..Collected::default() });
    }
    Ok(groups)
}
