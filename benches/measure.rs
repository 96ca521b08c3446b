//! Our side of `benches/compare`: `measure TENSOR SEED SCALE FOLDER`.
//!
//! It makes the tensor and then obeys lines on standard input, answering each with a line of JSON.
//! `write OPERAND` saves an operand for the peers; `time ROW` times a row and saves its result.

mod workload;

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs, io};

use serde_json::{Value, json};
use tenuis::ndarray::Array1;
use tenuis::prelude::*;
use workload::inputs::Inputs;
use workload::outcome::{Outcome, Work};
use workload::rows;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).filter(|it| it != "--bench").collect();
    let [tensor, seed, scale, folder] = &arguments[..] else {
        println!("run benches/compare, which drives this program");
        return Ok(());
    };
    let inputs = Inputs::new(tensor, seed.parse()?, scale.parse()?)?;
    let folder = Path::new(folder);
    for line in io::stdin().lines() {
        let answer = match line?.split_once(' ') {
            Some(("write", name)) => {
                operand(name, &inputs)?.save(&folder.join(format!("{name}.npz")))?;
                json!({})
            }
            Some(("time", row)) => {
                let result = if row.contains(':') { "peer_result.npz" } else { "result.npz" };
                time(&rows::prepare(row, &inputs, folder)?, &inputs, &folder.join(result))?
            }
            _ => return Err("expected `write OPERAND` or `time ROW`".into()),
        };
        println!("{answer}");
    }
    Ok(())
}

fn operand(name: &str, inputs: &Inputs) -> Result<Coo<f64>> {
    Ok(match name {
        "x" => inputs.x.clone(),
        "y" => inputs.y()?,
        "slab" => inputs.slab()?,
        "matrix" => inputs.matrix()?,
        "vector" => Coo::from_dense(&inputs.vector()),
        "shuffle" => Coo::from_dense(&Array1::from(inputs.shuffle()).mapv(|entry| entry as f64)),
        _ => {
            let axis: usize = name.strip_prefix("factor_").ok_or("no such operand")?.parse()?;
            Coo::from_dense(&inputs.factors()[axis])
        }
    })
}

/// The best of three runs after a warm-up, and the memory that the warm-up added at its peak.
fn time(work: &Work<'_>, inputs: &Inputs, result: &Path) -> Result<Value> {
    // Writing 5 resets the peak on Linux.
    let before = fs::write("/proc/self/clear_refs", "5").ok().and(resident_bytes("VmRSS:"));
    let start = Instant::now();
    let outcome = work()?;
    let once = start.elapsed();
    let peak =
        resident_bytes("VmHWM:").zip(before).map(|(peak, before)| peak.saturating_sub(before));
    outcome.save(result)?;
    drop(outcome);

    // A call too short for the clock is repeated.
    let calls = if once < Duration::from_micros(200) { 10_000 } else { 1 };
    let mut best = Duration::MAX;
    for _ in 0..3 {
        let start = Instant::now();
        for _ in 1..calls {
            work()?;
        }
        let outcome = work()?;
        best = best.min(outcome.lap().unwrap_or(start.elapsed()));
        drop(outcome);
    }
    Ok(
        json!({"seconds": best.as_secs_f64() / f64::from(calls), "peak": peak, "entries": inputs.x.nnz(), "bytes": inputs.x.nbytes()}),
    )
}

fn resident_bytes(field: &str) -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(kilobytes.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}
