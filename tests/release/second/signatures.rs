//! The exact types of the items that are new in this release, and their traits. Compiling is the test.

#![allow(dead_code, clippy::type_complexity, reason = "these items only have to compile")]

use std::fmt::Debug;
use std::io::{Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::time::Duration;

use bifil::{
    Bar, Bifiltration, ChainComplex, Cloud, Clouds, Cycle, Engine, Error, ErrorKind, Euler, Extent,
    Features, Format, Function, Grade, Hilbert, Homology, HomologyTail, Ingest, Ingested,
    Invariant, Labels, Landscape, Level, Line, Message, Monitor, Overview, Picture, Plot, Progress,
    Projection, ReadOptions, Reading, Record, Result, Sample, Shape, SignedMeasure, State, Status,
    TableFormat, Window,
};

const _: fn(&Bifiltration, usize) -> Result<Homology> = Bifiltration::homology;
const _: fn(&Bifiltration, Window) -> Result<Euler> = Bifiltration::euler;
const _: fn(&Bifiltration, usize, u64) -> Result<HomologyTail> = Bifiltration::tail_homology;
const _: fn(Reading) -> Bifiltration = Bifiltration::of_reading;
const _: fn(Bifiltration, f64) -> Bifiltration = Bifiltration::max_second;
const _: fn(Bifiltration) -> Bifiltration = Bifiltration::only_synced;
const _: fn(Bifiltration, Line) -> Bifiltration = Bifiltration::along;
const _: fn(Bifiltration) -> Result<Bifiltration> = Bifiltration::shuffle_ties;
const _: fn(&Bifiltration) -> &str = Bifiltration::value_label;
const _: fn(&Bifiltration) -> Option<&str> = Bifiltration::second_label;
const _: fn(&Bifiltration) -> &[String] = Bifiltration::coordinate_labels;

const _: fn(&Homology) -> usize = Homology::degree;
const _: fn(&Homology, &Monitor) -> Result<ChainComplex> = Homology::presentation;
const _: for<'a> fn(&'a Homology, &Monitor) -> Result<&'a [Vec<Grade>; 3]> = Homology::betti;
const _: fn(&Homology, Line, &Monitor) -> Result<Vec<Bar>> = Homology::barcode;
const _: fn(&Homology, Line, Option<usize>, &Monitor) -> Result<Vec<Cycle>> = Homology::cycles;
const _: fn(&Homology, Window, &Monitor) -> Result<Hilbert> = Homology::hilbert;
const _: fn(&Homology, Plot<'_>, &Monitor) -> Result<Picture> = Homology::plot;
const _: fn(&Homology, Window, usize, &Monitor) -> Result<Landscape> = Homology::landscape;
const _: fn(&Homology, &Monitor) -> Result<SignedMeasure> = Homology::signed_measure;

const _: fn(&mut HomologyTail, Duration) -> Result<bool> = HomologyTail::wait;
const _: fn(&mut HomologyTail) = HomologyTail::finish;
const _: fn(&HomologyTail) -> bool = HomologyTail::is_finished;

const _: fn(Record) -> Option<f64> = |it| it.second;
const _: fn(&Record) -> &[f64] = Record::seconds;

const _: fn(ChainComplex, Vec<Vec<f64>>) -> Result<ChainComplex> = ChainComplex::with_seconds;
const _: fn(&ChainComplex, usize) -> Option<&[f64]> = ChainComplex::seconds;

const _: fn() -> Clouds = Clouds::new;
const _: fn(&Clouds) -> usize = Clouds::len;
const _: fn(&Clouds) -> bool = Clouds::is_empty;
const _: fn(&Clouds, usize) -> &str = Clouds::name;
const _: fn(&Clouds, usize) -> u64 = Clouds::points;
const _: fn(&Clouds, usize) -> Result<Bifiltration> = Clouds::bifiltration;
const _: fn(&Clouds) -> &str = Clouds::value_label;
const _: fn(&Clouds) -> usize = Clouds::skipped;
const _: fn(&Clouds) -> Option<&str> = Clouds::summary;

const _: fn(&Features) -> Result<Vec<String>> = Features::names;
const _: fn() -> Features = Features::new;
const _: fn(Features, usize) -> Features = Features::layers;
const _: fn(Features, f64) -> Features = Features::smoothing;
const _: fn(Features, usize) -> Features = Features::resolution;
const _: fn(Features, f64, f64) -> Features = Features::radii;
const _: fn(Features, f64, f64) -> Features = Features::values;
const _: fn(&Features) -> Option<(f64, f64)> = Features::radius_range;
const _: fn(&Features) -> Option<(f64, f64)> = Features::value_range;
const _: fn(&Features) -> Result<()> = Features::check;
const _: fn(&Features, &Clouds, &Monitor) -> Result<Features> = Features::fit;
const _: fn(&Features, &Bifiltration, &Monitor) -> Result<Extent> = Features::extent;
const _: fn(&Features, &Bifiltration, &Monitor) -> Result<Vec<f64>> = Features::row;
const _: fn(&Features, &Clouds, &Monitor) -> Result<Vec<Vec<f64>>> = Features::rows;

const _: fn(&str) -> Result<Invariant> = Invariant::named;
const _: fn(Invariant) -> &'static str = Invariant::name;

const _: fn(&Overview) -> Vec<f64> = Overview::mean;
const _: fn(&Overview) -> Picture = Overview::picture;

const _: fn(Bar) -> f64 = Bar::length;
const _: fn(&mut Vec<Bar>, usize) = Bar::keep_longest;

const _: fn(Cycle) -> Bar = |it| it.bar;

const _: fn(Euler) -> (Vec<f64>, Vec<f64>, Vec<i64>) = |it| (it.radii, it.values, it.counts);
const _: fn(&Euler, &str) -> Picture = Euler::plot;

const _: fn(Extent) -> (Option<f64>, Option<(f64, f64)>) = |it| (it.radius, it.values);

const _: fn(Landscape) -> (Vec<f64>, Vec<f64>, Vec<Vec<f64>>) =
    |it| (it.radii, it.values, it.layers);
const _: fn(&Landscape, &str) -> Picture = Landscape::plot;

const _: fn(Level) -> (f64, u64, Vec<(u32, f64)>, Vec<f64>) =
    |it| (it.value, it.points, it.generators, it.syzygies);

const _: fn(SignedMeasure) -> (Vec<Grade>, Vec<i64>) = |it| (it.grades, it.weights);
const _: fn(&SignedMeasure, &str) -> Picture = SignedMeasure::plot;

const _: fn(&Error) -> bool = Error::is_out_of_memory;

const _: fn(&Monitor) -> Progress = Monitor::progress;

const _: fn(Progress) -> (&'static str, &'static str, u64, Option<u64>) =
    |it| (it.stage, it.unit, it.done, it.total);

const _: fn(Cloud, Vec<f64>) -> Result<Cloud> = Cloud::with_seconds;
const _: fn(Cloud) -> Result<Cloud> = Cloud::interlevel;
const _: fn(&Cloud) -> Option<&[f64]> = Cloud::seconds;
const _: fn(&Cloud) -> Result<Vec<u32>> = Cloud::sorted_rows;
const _: fn(&Cloud) -> Result<Vec<u32>> = Cloud::shuffled_rows;

const _: fn(
    [Option<Function>; 2],
    Option<usize>,
    Option<f64>,
    u64,
) -> Result<[Option<Function>; 2]> = Function::share;

const _: fn(Projection) -> (Vec<f64>, f64) = |it| (it.coordinates, it.variance_kept);
const _: fn(usize, &[f64], usize, &Monitor) -> Result<Projection> = Projection::new;

const _: fn() -> ReadOptions = ReadOptions::new;
const _: fn(ReadOptions, Function) -> ReadOptions = ReadOptions::function;
const _: fn(ReadOptions, bool) -> ReadOptions = ReadOptions::superlevel;
const _: fn(ReadOptions, Function) -> ReadOptions = ReadOptions::second_function;
const _: fn(ReadOptions) -> ReadOptions = ReadOptions::interlevel;
const _: fn(ReadOptions, usize) -> ReadOptions = ReadOptions::pca;
const _: fn(ReadOptions, &str) -> Result<ReadOptions> = ReadOptions::filter;
const _: fn(ReadOptions, bool) -> ReadOptions = ReadOptions::skip_bad_rows;
const _: fn(ReadOptions, &str) -> Result<ReadOptions> = ReadOptions::delimiter;
const _: fn(ReadOptions, &str) -> Result<ReadOptions> = ReadOptions::decimal;
const _: fn(ReadOptions, bool) -> ReadOptions = ReadOptions::header;
const _: fn(ReadOptions, u64) -> ReadOptions = ReadOptions::skip_lines;

const _: fn(Reading) -> (Cloud, Option<Vec<u32>>, Vec<String>, String) =
    |it| (it.cloud, it.rows, it.coordinate_labels, it.value_label);
const _: fn(Reading) -> (Option<String>, Option<f64>, String) =
    |it| (it.second_label, it.variance_kept, it.summary);

const _: fn(Sample) -> (Shape, u64, Option<usize>, Option<usize>) =
    |it| (it.shape, it.count, it.dimension, it.intrinsic);
const _: fn(Sample) -> (f64, f64, u64) = |it| (it.noise, it.jitter, it.seed);
const _: fn(Shape, u64) -> Sample = Sample::new;
const _: fn(&Sample, &Monitor) -> Result<(usize, Vec<f64>)> = Sample::draw;

const _: fn(&Engine) -> bool = Engine::has_second;
const _: fn(&mut Engine, &[f64], f64, f64) -> Result<()> = Engine::push_with_second;
const _: fn(&Engine, Duration) -> Result<usize> = Engine::room;

const _: fn() -> Ingest = Ingest::new;
const _: fn(Ingest, ReadOptions) -> Ingest = Ingest::options;
const _: fn(Ingest, usize) -> Ingest = Ingest::reorder;
const _: fn(Ingest, bool) -> Ingest = Ingest::follow;
const _: fn(Ingest, bool) -> Ingest = Ingest::replay;

const _: fn(Ingested) -> (u64, u64, u64, u64) =
    |it| (it.points, it.new_points, it.replayed_rows, it.skipped_rows);
const _: fn(Ingested) -> (u64, bool, Option<String>) =
    |it| (it.held_rows, it.is_complete, it.summary);

const _: fn(Labels) -> (Option<Vec<String>>, Option<String>, bool, Option<String>) =
    |it| (it.coordinates, it.value, it.is_negated, it.second);
const _: fn(Labels) -> bool = |it| it.is_interlevel;
const _: fn(&Labels) -> String = Labels::value_label;

const _: fn(&mut State) -> Result<Status> = State::status;
const _: fn(&mut State, &Monitor) -> Result<u64> = State::verify;
const _: fn(&mut State, &Monitor) -> Result<u64> = State::verify_deep;
const _: fn(&mut State, &Monitor) -> Result<u64> = State::checkpoint;
const _: fn(&mut State) -> Vec<String> = State::take_warnings;

const _: fn(Status) -> (u64, Option<usize>, u64, Option<f64>) =
    |it| (it.points, it.dimension, it.conflicts, it.last_value);
const _: fn(Status) -> (u64, u64, u64, bool) =
    |it| (it.log_bytes, it.checkpoint_points, it.synced_points, it.writer_running);
const _: fn(Status) -> (Option<u32>, u32, Option<f64>, Option<Labels>) =
    |it| (it.writer_pid, it.format_version, it.first_value, it.labels);
const _: fn(Status) -> (u64, bool) = |it| (it.held_rows, it.has_second);

const _: [Format; 5] = {
    use Format::{CompressedScc2020, Rivet, Scc2020, Simplices, Triangulation};
    [Scc2020, CompressedScc2020, Simplices, Rivet, Triangulation]
};
const _: [fn(usize) -> Format; 2] = [Format::Firep, Format::CompressedFirep];
const _: [Invariant; 4] =
    [Invariant::Landscape, Invariant::Hilbert, Invariant::Euler, Invariant::Measure];
const _: [TableFormat; 3] = [TableFormat::Csv, TableFormat::Parquet, TableFormat::Npy];
const _: [Shape; 5] = [Shape::Circle, Shape::Square, Shape::Sphere, Shape::Torus, Shape::Cube];
const _: ErrorKind = ErrorKind::Internal;
const _: fn([f64; 3], [f64; 3]) -> Line = Line::InSpace;
const _: fn(Vec<f64>, f64, f64) -> Message = Message::PointWithSecond;
const _: fn(&mut HomologyTail) -> Option<Result<Level>> = Iterator::next;

/// Each type here stands for whatever a caller may pass in that place.
fn generic<
    P,
    SyncP,
    W,
    R,
    Text,
    Texts,
    Warn,
    SendWarn,
    Limit,
    Invariants,
    Degrees,
    Extents,
    Point,
    Pairs,
    Triples,
>()
where
    P: AsRef<Path>,
    SyncP: AsRef<Path> + Sync,
    W: Write + Send,
    R: Read + Send + 'static,
    Text: Into<String>,
    Texts: IntoIterator<Item = Text>,
    Warn: FnMut(&str),
    SendWarn: FnMut(&str) + Send,
    Limit: Fn(Bifiltration) -> Bifiltration + Send + Sync + 'static,
    Invariants: IntoIterator<Item = Invariant>,
    Degrees: IntoIterator<Item = usize>,
    Extents: IntoIterator<Item = Extent>,
    Point: AsRef<[f64]>,
    Pairs: IntoIterator<Item = (Point, f64)>,
    Triples: IntoIterator<Item = (Point, f64, f64)>,
{
    let _: fn(&Bifiltration, Format, W) -> Result<()> = Bifiltration::write;
    let _: fn(&Bifiltration, Format, P) -> Result<()> = Bifiltration::save;
    let _: fn(Bifiltration, Text) -> Bifiltration = Bifiltration::with_value_label;
    let _: fn(&mut Clouds, Text, Cloud) -> Result<()> = Clouds::push;
    let _: fn(&mut Clouds, Text, Bifiltration) -> Result<()> = Clouds::push_bifiltration;
    let _: fn(Clouds, Limit) -> Clouds = Clouds::limited;
    let _: fn(&[SyncP], &ReadOptions, Option<&str>, &Monitor, SendWarn) -> Result<Clouds> =
        Clouds::read;
    let _: fn(Features, Invariants) -> Features = Features::invariants;
    let _: fn(Features, Degrees) -> Features = Features::degrees;
    let _: fn(Features, Extents) -> Features = Features::covering;
    let _: fn(&Features, &Clouds, P, &Monitor) -> Result<Overview> = Features::save;
    let _: fn(&Features, &Clouds, TableFormat, W, &Monitor) -> Result<Overview> = Features::write;
    let _: fn(P) -> Option<TableFormat> = TableFormat::of;
    let _: fn(ReadOptions, Texts) -> ReadOptions = ReadOptions::columns;
    let _: fn(ReadOptions, Text) -> ReadOptions = ReadOptions::value;
    let _: fn(ReadOptions, Text) -> ReadOptions = ReadOptions::second_value;
    let _: fn(ReadOptions, Text) -> ReadOptions = ReadOptions::sheet;
    let _: fn(ReadOptions, Text) -> ReadOptions = ReadOptions::array;
    let _: fn(&ReadOptions, P, &Monitor, Warn) -> Result<Reading> = ReadOptions::read;
    let _: fn(&ReadOptions, R, &str, &Monitor, Warn) -> Result<Reading> = ReadOptions::read_from;
    let _: fn(&Ingest, P, SyncP, &Monitor, Warn) -> Result<Ingested> = Ingest::run;
    let _: fn(&Ingest, Pairs, P, &Monitor, Warn) -> Result<Ingested> = Ingest::run_points;
    let _: fn(&Ingest, Triples, P, &Monitor, Warn) -> Result<Ingested> =
        Ingest::run_points_with_seconds;
    let _: fn(P) -> Result<State> = State::open;
    let _: fn(&mut State, P, Option<u64>, &Monitor) -> Result<u64> = State::copy;
}

fn simplices(cycle: &Cycle) -> impl ExactSizeIterator<Item = &[u32]> + Send + Sync {
    cycle.simplices()
}

fn relations(level: &Level) -> impl ExactSizeIterator<Item = (f64, &[u32])> + Send + Sync {
    level.relations()
}

/// Fails to compile unless each type has all of the traits.
macro_rules! have {
    ($($kind:ty),+ : $($traits:tt)+) => {
        const _: fn() = || {
            fn has<T: $($traits)+>() {}
            $(has::<$kind>();)+
        };
    };
}

have!(Clouds, HomologyTail: Send + Sync + Unpin + 'static);
have!(Clouds: Debug);
have!(Homology, State: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
have!(
    Cycle, Euler, Extent, Features, Format, Ingest, Ingested, Invariant, Labels, Landscape, Level,
    Overview, Progress, Projection, ReadOptions, Reading, Sample, Shape, SignedMeasure, Status,
    TableFormat:
    Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
);
have!(Extent, Format, Invariant, Progress, Sample, Shape, TableFormat: Copy);
have!(Clouds, Extent, Features, Ingest, Progress, ReadOptions, SignedMeasure: Default);
have!(
    Cycle, Euler, Extent, Features, Landscape, Level, Projection, ReadOptions, Reading, Sample,
    SignedMeasure, Status: PartialEq
);
have!(Format, Ingested, Invariant, Labels, Progress, Shape, TableFormat: Eq);
have!(Labels, Status: serde::Serialize);
have!(Labels: serde::de::DeserializeOwned);
#[cfg(feature = "cli")]
have!(Invariant, Shape, TableFormat: clap::ValueEnum);

#[cfg(feature = "view")]
mod view {
    use bifil::{ViewOptions, Viewer};

    use super::{Bifiltration, Debug, Monitor, RefUnwindSafe, Result, UnwindSafe};

    const _: fn() -> ViewOptions = ViewOptions::new;
    const _: fn(ViewOptions, u16) -> ViewOptions = ViewOptions::port;
    const _: fn(ViewOptions, Monitor) -> ViewOptions = ViewOptions::monitor;
    const _: fn(ViewOptions) -> Result<Viewer> = ViewOptions::start;
    const _: fn(&Viewer) -> &str = Viewer::url;
    const _: fn(&Viewer, Bifiltration) -> Result<()> = Viewer::show;

    fn generic<Text: Into<String>, Texts: IntoIterator<Item = Text>>() {
        let _: [fn(ViewOptions, Text) -> ViewOptions; 2] =
            [ViewOptions::title, ViewOptions::python];
        let _: fn(ViewOptions, Texts) -> ViewOptions = ViewOptions::arguments;
    }

    have!(ViewOptions, Viewer: Debug + Send + Sync + Unpin + 'static);
    have!(ViewOptions: Clone + Default + UnwindSafe + RefUnwindSafe);
}
