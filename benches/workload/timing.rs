//! The time and the memory that a row takes.

use std::fs;
use std::time::{Duration, Instant};

use tenuis::Result;

use super::outcome::{Outcome, Work};

pub struct Timing {
    /// The best of three runs after a warm-up.
    pub seconds: f64,
    /// The resident memory that the warm-up added at its peak, where the system tells.
    pub peak: Option<u64>,
}

/// Times `work`, and shows the result of the warm-up to `inspect`.
pub fn time(work: &Work<'_>, inspect: impl FnOnce(&dyn Outcome) -> Result<()>) -> Result<Timing> {
    // Writing 5 resets the peak on Linux.
    let before = fs::write("/proc/self/clear_refs", "5").ok().and(resident_bytes("VmRSS:"));
    let start = Instant::now();
    let outcome = work()?;
    let once = start.elapsed();
    let peak =
        resident_bytes("VmHWM:").zip(before).map(|(peak, before)| peak.saturating_sub(before));
    inspect(&*outcome)?;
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
    Ok(Timing { seconds: best.as_secs_f64() / f64::from(calls), peak })
}

fn resident_bytes(field: &str) -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(kilobytes.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}
