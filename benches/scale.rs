//! How the time of each row grows with ten times the entries.
//!
//! `cargo bench --bench scale --all-features -- [TENSOR or ROW ...]` narrows it.

#[allow(dead_code, reason = "only the comparison saves results")]
mod workload;

use tenuis::Result;
use workload::inputs::Inputs;
use workload::{rows, timing};

fn measure(tensor: &str, scale: f64, rows: &[&str]) -> Result<Vec<f64>> {
    let (inputs, folder) = (Inputs::new(tensor, 1, scale)?, tempfile::tempdir()?);
    let seconds =
        |row: &&str| timing::time(&rows::prepare(row, &inputs, folder.path())?, |_| Ok(()));
    rows.iter().map(seconds).collect()
}

fn main() -> Result<()> {
    println!("| tensor | row | ms | at 10x | growth |\n{}|", "|---".repeat(5));
    for tensor in rows::chosen(vec!["skewed", "uniform", "wide"]) {
        let rows = rows::chosen(rows::of(tensor));
        let (small, large) = (measure(tensor, 1.0, &rows)?, measure(tensor, 10.0, &rows)?);
        for ((row, small), large) in rows.iter().zip(small).zip(large) {
            let (small, large) = (small * 1e3, large * 1e3);
            println!("| {tensor} | {row} | {small:.1} | {large:.0} | {:.1}x |", large / small);
        }
    }
    Ok(())
}
