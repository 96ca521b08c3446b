//! A search for cliffs: many calls, each on many kinds of tensor, in nanoseconds for each entry.
//!
//! `cargo bench --bench variants -- [TEXT] [COLUMN ...]` keeps the calls whose name contains the
//! text, and the given columns.

#[allow(dead_code, reason = "the other benchmarks use the rest")]
#[path = "workload/inputs.rs"]
mod inputs;

use std::collections::HashMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use inputs::Inputs;
use tenuis::ndarray::{Array1, Array2};
use tenuis::prelude::*;
use tenuis::*;

const COLUMNS: [&str; 9] =
    ["skewed", "f32", "i32", "Gcxs", "1 thread", "uniform", "heavy", "wide", "flights"];

/// Times the calls that are wanted.
struct Column<'a> {
    wanted: &'a str,
    entries: usize,
    cells: Vec<(String, f64)>,
}

impl Column<'_> {
    /// The best of three runs after a warm-up. A call that the shape rules out has no cell.
    fn time<R>(&mut self, name: impl Into<String>, call: impl Fn() -> Result<R>) {
        let name = name.into();
        let run = |_| {
            let start = Instant::now();
            let _result = black_box(call());
            start.elapsed()
        };
        if name.contains(self.wanted) && call().is_ok() {
            let best = (0..3).map(run).min().unwrap_or(Duration::MAX);
            self.cells.push((name, best.as_secs_f64() * 1e9 / self.entries as f64));
        }
    }

    /// Every call, on operands that `convert` makes from those of `inputs`.
    fn fill<T: Numeric, X: SparseArray<T>>(
        &mut self,
        inputs: &Inputs,
        convert: impl Fn(Coo<T>) -> Result<X>,
    ) -> Result<()> {
        // Values from 2 to 6 are not zero in any type.
        let typed = |x: &Coo<f64>| (x * 4.0).astype::<T>();
        let (x, y) = (&convert(typed(&inputs.x))?, &convert(typed(&inputs.y()?))?);
        let (shape, last) = (x.shape(), x.ndim() - 1);
        // Three axes stand for all, so that tensors of any rank have the same rows.
        let axis = |of_three: usize| [0, 1, last][of_three];

        let order = inputs.shuffle();
        let (coords, values) = (inputs.coords_of(&order)?, x.to_coo().values().to_vec());
        self.time("build", || Coo::from_coords(shape, &coords, &values));
        drop((order, coords, values));

        for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let group = |it: usize| axis(it)..if it == 1 { last } else { axis(it) + 1 };
            let axes: Vec<usize> = order.into_iter().flat_map(group).collect();
            self.time(format!("permute {order:?}"), || permute_dims(x, &axes));
        }
        self.time("reshape", || reshape(x, [2 * shape[0] as isize, -1]));
        for axes in [&[0][..], &[1], &[2], &[0, 1], &[0, 2], &[1, 2]] {
            let own: Vec<usize> = axes.iter().copied().map(axis).collect();
            self.time(format!("sum {axes:?}"), || sum(x, &own));
        }
        self.time("sum all", || sum(x, ..));
        self.time("max [2]", || max(x, -1));
        self.time("max [0, 1]", || max(x, [0, 1]));

        self.time("add", || add(x, y));
        self.time("multiply", || multiply(x, y));
        let tiny = &convert(typed(&inputs.few()?))?;
        self.time("add 100 entries", || add(x, tiny));
        self.time("multiply 100 entries", || multiply(x, tiny));
        let slab = &convert(typed(&inputs.slab()?))?;
        self.time("multiply sparse broadcast", || multiply(x, slab));
        let three = typed(&full(&[], 0.75)?).item()?;
        let vector = Array1::from_elem(shape[last], three);
        self.time("multiply dense broadcast", || multiply(x, &vector));

        for mode in 0..3 {
            self.time(format!("unfold {mode}"), || unfold_csr(x, axis(mode)));
        }
        let matrix = &typed(&inputs.matrix()?);
        self.time("tensordot sparse", || tensordot(x, matrix, 1));
        // Factors with more rows than there are entries would make this a test of the memory.
        for (rank, modes) in [(16, 0..3), (3, 0..1), (10, 0..1), (17, 0..1), (50, 0..1)] {
            if shape.iter().sum::<usize>() < x.nnz() {
                let factor = |&rows: &usize| Array2::from_elem((rows, rank), three);
                let factors: Vec<_> = shape.iter().map(factor).collect();
                for mode in modes {
                    let name = format!("mttkrp {mode}, rank {rank}");
                    self.time(name, || mttkrp(x, &factors, axis(mode)));
                }
            }
        }
        for mode in [0, 2] {
            self.time(format!("concat {mode}"), || concat(&[x as &dyn Operand<T>, y], axis(mode)));
        }
        let mut every_other = vec![(..).into(); x.ndim()];
        every_other[1] = ndarray::Slice::new(0, None, 2).into();
        self.time("slice every other", || slice(x, &every_other));
        self.time("sort 2", || sort(x, -1, SortOrder::Ascending));
        Ok(())
    }
}

fn measure(column: &str, wanted: &str) -> Result<Vec<(String, f64)>> {
    let variant = matches!(column, "f32" | "i32" | "Gcxs" | "1 thread");
    let inputs = Inputs::new(if variant { "skewed" } else { column }, 2, 1.0)?;
    let mut cells = Column { wanted, entries: inputs.x.nnz(), cells: Vec::new() };
    let threads = if column == "1 thread" { 1 } else { 2 };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("a pool");
    pool.install(|| match column {
        "f32" => cells.fill::<f32, _>(&inputs, Ok),
        "i32" => cells.fill::<i32, _>(&inputs, Ok),
        "Gcxs" => cells.fill::<f64, _>(&inputs, |x| Gcxs::from_coo(&x, 1)),
        _ => cells.fill::<f64, _>(&inputs, Ok),
    })?;
    Ok(cells.cells)
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let (wanted, columns) = arguments.split_first().map_or(("", &[][..]), |(it, rest)| (it, rest));
    let chosen = |column: &&str| columns.is_empty() || columns.iter().any(|it| it == column);
    let columns: Vec<&str> = COLUMNS.into_iter().filter(chosen).collect();

    let (mut rows, mut cells) = (Vec::new(), HashMap::new());
    for &column in &columns {
        for (row, nanoseconds) in measure(column, wanted)? {
            if !rows.contains(&row) {
                rows.push(row.clone());
            }
            cells.insert((row, column), format!("{nanoseconds:.1}"));
        }
    }
    println!("| call | {} |\n{}|", columns.join(" | "), "|---".repeat(columns.len() + 1));
    for row in rows {
        let cell = |&column| cells.get(&(row.clone(), column)).map_or("", String::as_str);
        println!("| {row} | {} |", columns.iter().map(cell).collect::<Vec<_>>().join(" | "));
    }
    Ok(())
}
