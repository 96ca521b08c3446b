//! The memory that each row allocates at its peak, as a counting allocator sees it.
//!
//! That allocator copies a buffer to resize it, so it would spoil the timings of another benchmark.
//! `cargo bench --bench peaks --all-features -- [TENSOR or ROW ...]` narrows it.

#[allow(dead_code, reason = "only the comparison saves results")]
mod workload;

use peak_alloc::PeakAlloc;
use tenuis::Result;
use tenuis::prelude::*;
use workload::inputs::Inputs;
use workload::rows;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

fn main() -> Result<()> {
    println!("| tensor | row | tensor MB | result MB | peak MB |\n{}|", "|---".repeat(5));
    for tensor in rows::chosen(vec!["skewed", "uniform", "wide", "matrix"]) {
        let (inputs, folder) = (Inputs::new(tensor, 1, 1.0)?, tempfile::tempdir()?);
        for row in rows::chosen(rows::of(tensor)) {
            let work = rows::prepare(row, &inputs, folder.path())?;
            ALLOCATOR.reset_peak_usage();
            let before = ALLOCATOR.current_usage();
            let result = work()?;
            let bytes = [inputs.x.nbytes(), result.nbytes(), ALLOCATOR.peak_usage() - before];
            let [given, made, peak] = bytes.map(|bytes| bytes as f64 / 1e6);
            println!("| {tensor} | {row} | {given:.0} | {made:.1} | {peak:.1} |");
        }
    }
    Ok(())
}
