//! An audit of every public function, on every format, for costs that the answer does not call for.
//!
//! Each call runs on a square matrix of three sizes. The two larger differ a hundredfold, while the
//! small operands stay as they are, so a call that needs only a part of the matrix should not grow.
//!
//! `cargo bench --bench audit -- [--all] [TEXT or FORMAT ...]` prints the worst cells of each regime,
//! or all of them. It keeps the given formats, and the calls that contain any of the texts.

mod calls;
mod operands;

use std::time::{Duration, Instant};

use calls::{Call, Reach};
use operands::{FORMATS, Operands};

/// The entries of the tiny, the modest and the large matrix.
const SIZES: [usize; 3] = [100, 20_000, 2_000_000];

/// The cells that are shown for each regime.
const WORST: usize = 10;

struct Cell {
    call: &'static str,
    format: &'static str,
    reach: Reach,
    /// At each of [`SIZES`].
    microseconds: [f64; 3],
}

impl Cell {
    fn growth(&self) -> f64 {
        self.microseconds[2] / self.microseconds[1]
    }
}

/// The best of a few runs: more of a short call, and two of a long one.
fn microseconds(call: &Call<'_>) -> f64 {
    let (begun, mut best, mut runs) = (Instant::now(), Duration::MAX, 0);
    while runs < 2 || (runs < 200 && begun.elapsed() < Duration::from_millis(10)) {
        let start = Instant::now();
        if let Err(error) = (call.run)() {
            panic!("{} failed: {error}", call.name);
        }
        (best, runs) = (best.min(start.elapsed()), runs + 1);
    }
    best.as_secs_f64() * 1e6
}

fn measure(format: &'static str, is_wanted: &dyn Fn(&str) -> bool) -> tenuis::Result<Vec<Cell>> {
    let mut cells = Vec::new();
    for (size, entries) in SIZES.into_iter().enumerate() {
        let operands = Operands::new(format, entries)?;
        for (i, call) in calls::list(&operands).iter().filter(|it| is_wanted(it.name)).enumerate() {
            if size == 0 {
                let (call, reach) = (call.name, call.reach);
                cells.push(Cell { call, format, reach, microseconds: [0.0; 3] });
            }
            cells[i].microseconds[size] = microseconds(call);
        }
    }
    Ok(cells)
}

fn report(title: &str, mut cells: Vec<&Cell>, badness: fn(&Cell) -> f64, shown: usize) {
    println!("\n## {title}\n");
    println!("| call | format | tiny us | modest us | large us | growth | ns an entry |");
    println!("{}|", "|---".repeat(7));
    cells.sort_by(|a, b| badness(b).total_cmp(&badness(a)));
    for cell in cells.into_iter().take(shown) {
        let Cell { call, format, microseconds: [tiny, modest, large], .. } = cell;
        let (growth, each) = (cell.growth(), large * 1e3 / SIZES[2] as f64);
        println!(
            "| `{call}` | {format} | {tiny:.1} | {modest:.1} | {large:.0} | {growth:.1} | {each:.2} |"
        );
    }
}

fn main() -> tenuis::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let shown = if arguments.iter().any(|it| it == "--all") { usize::MAX } else { WORST };
    let words = arguments.iter().map(String::as_str).filter(|it| !it.starts_with("--"));
    let (formats, texts): (Vec<_>, Vec<_>) = words.partition(|it| FORMATS.contains(it));
    let is_wanted = |call: &str| texts.is_empty() || texts.iter().any(|it| call.contains(it));

    let mut cells = Vec::new();
    for format in FORMATS.into_iter().filter(|it| formats.is_empty() || formats.contains(it)) {
        cells.extend(measure(format, &is_wanted)?);
    }
    let with = |reach| cells.iter().filter(|it| it.reach == reach).collect();
    report("Small with large", with(Reach::Part), |it| it.microseconds[2], shown);
    report("Large with large", with(Reach::Whole), |it| it.microseconds[2], shown);
    report("Tiny calls", cells.iter().collect(), |it| it.microseconds[0], shown);
    Ok(())
}
