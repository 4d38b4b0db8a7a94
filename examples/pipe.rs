//! Pipes a sorted stream into a state: each line holds the coordinates and then the value.
//!
//! ```sh
//! printf '0 0 1\n1 0 2\n0 1 3\n' | cargo run --example pipe -- my-state
//! ```

use std::error::Error;
use std::io::{self, BufRead};

use bifil::{Engine, Monitor};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("usage: pipe STATE < POINTS")?;
    let mut engine = Engine::open(folder, &Monitor::new())?;
    engine.take_warnings().iter().for_each(|warning| eprintln!("{warning}"));

    let (mut input, mut line) = (io::stdin().lock(), String::new());
    while input.read_line(&mut line)? > 0 {
        if !line.ends_with('\n') {
            return Err("the last line has no newline, so its last number may be cut off".into());
        }
        let row = line.split('#').next().unwrap_or_default().split_whitespace();
        let numbers: Vec<f64> = row.map(str::parse).collect::<Result<_, _>>()?;
        if let Some((&value, point)) = numbers.split_last() {
            // Readers see the point within milliseconds, even if no other line follows.
            engine.push(point, value)?;
        }
        line.clear();
    }

    let points = engine.points();
    engine.close()?;
    println!("the state holds {points} points");
    Ok(())
}
