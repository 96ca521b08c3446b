//! Each row at its usual size and at ten times the entries: how its time grows, and its memory.
//!
//! `cargo bench --bench scale --all-features -- [TENSOR or ROW ...]` narrows it.

#[allow(dead_code, reason = "only the comparison saves results")]
mod workload;

use tenuis::Result;
use tenuis::prelude::*;
use workload::inputs::Inputs;
use workload::{rows, timing};

/// Ten times the entries should take at most this many times as long.
const GROWTH: f64 = 14.0;

struct Cell {
    seconds: f64,
    /// The bytes that the call added at its peak, those of its operands, and those of its result.
    memory: Option<[f64; 3]>,
}

fn measure(tensor: &str, scale: f64, rows: &[&str]) -> Result<Vec<Cell>> {
    let (inputs, folder) = (Inputs::new(tensor, 1, scale)?, tempfile::tempdir()?);
    if rows.contains(&"load_npz") {
        tenuis::save_npz(folder.path().join("compressed.npz"), &inputs.x)?;
    }
    let cell = |&row: &&str| {
        let (work, mut output) = (rows::prepare(row, &inputs, folder.path())?, 0);
        let timing = timing::time(&work, |outcome| {
            output = outcome.nbytes();
            Ok(())
        })?;
        // The second tensor is about as large as the first, and other operands are small.
        let tensors =
            1 + usize::from(["add", "multiply", "tensordot_two_axes", "spgemm"].contains(&row));
        let operands = tensors * inputs.x.nbytes();
        let memory = timing.peak.map(|peak| [peak as f64, operands as f64, output as f64]);
        Ok(Cell { seconds: timing.seconds, memory })
    };
    rows.iter().map(cell).collect()
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let chosen = |all: Vec<&'static str>| {
        let named: Vec<_> =
            all.iter().copied().filter(|it| arguments.iter().any(|a| a == it)).collect();
        if named.is_empty() { all } else { named }
    };
    println!("| tensor | row | ms | at 10x | growth | peak MB | at 10x | of the limit |");
    println!("{}|", "|---".repeat(8));
    for tensor in chosen(vec!["skewed", "uniform", "wide"]) {
        let rows = chosen(rows::of(tensor));
        let (small, large) = (measure(tensor, 1.0, &rows)?, measure(tensor, 10.0, &rows)?);
        for ((row, small), large) in rows.iter().zip(small).zip(large) {
            let flag = |over: bool| if over { ": **over**" } else { "" };
            let growth = large.seconds / small.seconds;
            print!("| {tensor} | {row} | {:.1} | {:.0} ", small.seconds * 1e3, large.seconds * 1e3);
            print!("| {growth:.1}x{} ", flag(growth > GROWTH));
            let Some(memory) = small.memory.zip(large.memory).map(<[_; 2]>::from) else {
                println!("| | | |");
                continue;
            };
            // The operands count in the peak, which should be at most twice them plus the result.
            let shares = memory.map(|[added, given, made]| (given + added) / (2.0 * given + made));
            let ([small, large], share) = (memory.map(|it| it[0] / 1e6), shares[0].max(shares[1]));
            println!("| {small:.0} | {large:.0} | {:.0}%{} |", share * 100.0, flag(share > 1.0));
        }
    }
    Ok(())
}
