//! The time that a row takes.

use std::time::{Duration, Instant};

use tenuis::Result;

use super::outcome::{Outcome, Work};

/// The seconds of the best of three runs of `work`. The result of a warm-up goes to `inspect`.
pub fn time(work: &Work<'_>, inspect: impl FnOnce(&dyn Outcome) -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    let outcome = work()?;
    let once = start.elapsed();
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
    Ok(best.as_secs_f64() / f64::from(calls))
}
