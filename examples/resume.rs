//! Resumes a state. The engine knows how many points it has, so a job goes on from there.
//!
//! ```sh
//! cargo run --example resume
//! ```

use std::error::Error;
use std::path::Path;

use bifil::{Engine, Monitor};

/// Brings the state up to `total` points of a helix, whatever happened to earlier runs.
fn run(folder: &Path, total: u64) -> bifil::Result<()> {
    let mut engine = Engine::open(folder, &Monitor::new())?;
    engine.take_warnings().iter().for_each(|warning| eprintln!("{warning}"));
    println!("going on from point {}", engine.points());
    for id in engine.points()..total {
        let (angle, height) = (id as f64, id as f64 / 100.0);
        engine.push(&[angle.cos(), angle.sin(), height], height)?;
    }
    engine.close()
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    run(folder.path(), 1000)?;
    run(folder.path(), 2500)?;
    // The checkpoint is only a cache. Without it, opening warns and takes longer.
    std::fs::remove_file(folder.path().join("checkpoint"))?;
    run(folder.path(), 3000)?;
    Ok(())
}
