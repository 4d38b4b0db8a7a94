//! Everyday uses of the items that are new in this release, on a rectangle of 8 by 6. Its loop lives
//! from radius 4 to 5, once the last corner has entered at the value 1.

use bifil::{
    Bar, Bifiltration, Cloud, Clouds, Features, Format, Grade, Ingest, Invariant, Line, Monitor,
    Projection, ReadOptions, Sample, Shape, State, TableFormat, Window,
};

type Outcome = Result<(), Box<dyn std::error::Error + Send + Sync>>;

const TABLE: &str = "x,y,time,kind\n0,0,0,T\n8,0,0,T\n4,3,0,B\n8,6,0,T\n0,6,1,T\n";
const LOOP: Bar = Bar { birth: 4.0, death: 5.0 };

fn options() -> bifil::Result<ReadOptions> {
    ReadOptions::new().columns(["x", "y"]).value("time").filter("kind=T")
}

fn rectangle() -> bifil::Result<Bifiltration> {
    let reading = options()?.read_from(TABLE.as_bytes(), "table", &Monitor::new(), |_| ())?;
    Ok(Bifiltration::of_reading(reading))
}

fn window() -> Window {
    Window::new().radii(3.5, 4.5).values(0.0, 1.0).resolution(2)
}

#[test]
fn a_table_gives_its_homology_with_the_rows_of_a_cycle() -> Outcome {
    let (rectangle, monitor) = (rectangle()?, Monitor::new());
    assert_eq!(rectangle.value_label(), "time");
    assert_eq!(rectangle.coordinate_labels(), ["x", "y"]);
    let loops = rectangle.homology(1)?;
    assert_eq!(loops.barcode(Line::AtValue(1.0), &monitor)?, [LOOP]);
    let cycle = loops.cycles(Line::AtValue(1.0), Some(1), &monitor)?.remove(0);
    let mut edges: Vec<_> = cycle.simplices().collect();
    edges.sort();
    assert_eq!((cycle.bar, edges), (LOOP, vec![&[0, 1][..], &[0, 4], &[1, 3], &[3, 4]]));
    let measure = loops.signed_measure(&monitor)?;
    assert_eq!(measure.grades, [4.0, 5.0].map(|radius| Grade { radius, value: 1.0 }));
    assert_eq!(measure.weights, [1, -1]);
    assert_eq!(loops.hilbert(window(), &monitor)?.counts, [0, 0, 0, 1]);
    assert_eq!(rectangle.euler(window())?.counts, [2, 1, 2, 0]);
    Ok(())
}

#[test]
fn a_second_value_cuts_the_cloud() -> Outcome {
    let cloud =
        Cloud::new(1, vec![0.0, 1.0, 4.0], vec![0.0; 3])?.with_seconds(vec![0.0, 9.0, 0.0])?;
    let mut text = Vec::new();
    Bifiltration::new(cloud).max_second(0.0).write(Format::Simplices, &mut text)?;
    assert_eq!(String::from_utf8(text)?, "0 ; 0 0 0\n2 ; 0 0 0\n0 2 ; 2 0 0\n");
    Ok(())
}

#[test]
fn clouds_become_a_table_of_features() -> Outcome {
    let (mut clouds, monitor) = (Clouds::new(), Monitor::new());
    clouds.push_bifiltration("rectangle", rectangle()?)?;
    clouds.push("point", Cloud::new(2, vec![0.0, 0.0], vec![0.0])?)?;
    let features = Features::new().invariants([Invariant::Hilbert]).degrees([1]).resolution(2);
    let features = features.radii(3.5, 4.5).values(0.0, 1.0).fit(&clouds, &monitor)?;
    assert_eq!(features.rows(&clouds, &monitor)?, [[0.0, 0.0, 0.0, 1.0], [0.0; 4]]);
    let mut table = Vec::new();
    let overview = features.write(&clouds, TableFormat::Csv, &mut table, &monitor)?;
    assert_eq!(overview.mean(), [0.0, 0.0, 0.0, 0.5]);
    assert!(String::from_utf8(table)?.ends_with("rectangle,4,0,0,0,1\npoint,1,0,0,0,0\n"));
    Ok(())
}

#[test]
fn a_file_is_ingested_once_and_its_state_is_looked_after() -> Outcome {
    let (root, monitor) = (tempfile::tempdir()?, Monitor::new());
    let [file, folder, copy] = ["table.csv", "state", "copy"].map(|name| root.path().join(name));
    std::fs::write(&file, TABLE)?;
    let ingest = Ingest::new().options(options()?).reorder(2);
    for counts in [(4, 0), (0, 4)] {
        let ingested = ingest.run(&file, &folder, &monitor, |warning| panic!("{warning}"))?;
        assert_eq!((ingested.new_points, ingested.replayed_rows), counts);
    }
    let mut state = State::open(&folder)?;
    let status = state.status()?;
    assert_eq!((status.points, status.last_value, status.held_rows), (4, Some(1.0), 0));
    assert_eq!(status.labels.map(|labels| labels.value_label()).as_deref(), Some("time"));
    assert_eq!((state.verify_deep(&monitor)?, state.copy(&copy, Some(3), &monitor)?), (4, 3));

    let mut tail = Bifiltration::open(&folder)?.tail_homology(1, 0)?;
    tail.finish();
    let last = tail.last().ok_or("no level")??;
    assert_eq!((last.value, last.points, &last.generators[..]), (1.0, 4, &[(0, 4.0)][..]));
    assert_eq!(last.relations().collect::<Vec<_>>(), [(5.0, &[0][..])]);
    Ok(())
}

#[test]
fn a_flat_sample_loses_nothing_by_a_projection() -> Outcome {
    let (mut sample, monitor) = (Sample::new(Shape::Circle, 30), Monitor::new());
    (sample.dimension, sample.noise, sample.jitter) = (Some(3), 0.0, 0.0);
    let (dimension, coordinates) = sample.draw(&monitor)?;
    let projection = Projection::new(dimension, &coordinates, 2, &monitor)?;
    assert_eq!((dimension, projection.coordinates.len()), (3, 60));
    assert!(projection.variance_kept > 1.0 - 1e-12);
    Ok(())
}
