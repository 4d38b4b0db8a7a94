//! Follows a state that another process writes, and prints what each point adds.
//!
//!     bifil sample circle 1000 | bifil ingest --state run1 &
//!     cargo run --example tail -- run1

use std::time::Duration;

use bifil::{Bifiltration, Monitor};

fn main() -> bifil::Result<()> {
    let state = std::env::args_os().nth(1).unwrap_or("state".into());
    let mut tail = Bifiltration::open_when_present(state, &Monitor::new())?.max_dim(2).tail(0)?;
    loop {
        for record in &mut tail {
            let record = record?;
            let widest = record.simplices().map(|(_, radius)| radius).fold(0.0, f64::max);
            let (index, count) = (record.index, record.simplices().len());
            println!("point {index} adds {count} simplices, up to radius {widest:.4}");
        }
        // A real follower would wait for good.
        if !tail.wait(Duration::from_secs(2))? {
            return Ok(());
        }
    }
}
