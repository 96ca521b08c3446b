//! One item of a solution, by pushing weight along the rows (Andersen, Chung and Lang, 2006).
//!
//! Row `j` says that `x[j] = c[j] + Σ G[j, k] x[k]`. Throughout, the item is `estimate + Σ weight[j] x[j]`,
//! and a push replaces one `x[j]` of that sum by its row. So the error is at most the total weight times
//! the largest magnitude in `x`.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::run::DIVERGED;
use super::system::zero_on_diagonal;
use crate::error::{Result, ensure};
use crate::kernel::Entries;
use crate::kernel::runtime::interrupt;

/// The work after which a whole solution would have been cheaper: for each entry, and for any matrix.
const WORK_EACH: usize = 100;
const WORK: usize = 1 << 28;

pub(super) struct Limits {
    pub(super) tolerance: f64,
    pub(super) rounds: usize,
    /// Those of the matrix.
    pub(super) entries: usize,
}

/// A row that has been read: `c[j]`, and the place and `G[j, k]` of each other unknown.
type Row = (f64, Vec<(usize, f64)>);

/// The unknowns that have been met, each in a place of its own.
#[derive(Default)]
struct Region {
    places: HashMap<usize, usize, RandomState>,
    unknowns: Vec<usize>,
    weights: Vec<f64>,
    rows: Vec<Option<Row>>,
}

impl Region {
    fn place(&mut self, unknown: usize) -> usize {
        *self.places.entry(unknown).or_insert_with(|| {
            self.unknowns.push(unknown);
            self.weights.push(0.0);
            self.rows.push(None);
            self.unknowns.len() - 1
        })
    }

    /// Takes in the rows `wanted`, whose `entries` these are.
    fn read(
        &mut self,
        wanted: &[u64],
        entries: &Entries<f64>,
        b: &dyn Fn(usize) -> f64,
    ) -> Result<()> {
        let [row_of, column_of] = [0, 1].map(|axis| move |i| entries.keys.coordinate(i, axis));
        let mut end = 0;
        for row in wanted.iter().map(|&row| row as usize) {
            let own =
                end..(end..entries.len()).find(|&i| row_of(i) != row).unwrap_or(entries.len());
            let is_finite =
                entries.values[own.clone()].iter().chain([&b(row)]).all(|it| it.is_finite());
            ensure!(
                is_finite,
                Value,
                "row {row} or its right-hand side holds a NaN or an infinity"
            );
            let diagonal = own.clone().find(|&i| column_of(i) == row).map(|i| entries.values[i]);
            let diagonal = diagonal
                .filter(|it| it.recip().is_finite())
                .ok_or_else(|| zero_on_diagonal(row))?;
            end = own.end;
            let others = own.filter(|&i| column_of(i) != row);
            let terms =
                others.map(|i| (self.place(column_of(i)), -entries.values[i] / diagonal)).collect();
            let place = self.place(row);
            self.rows[place] = Some((b(row) / diagonal, terms));
        }
        Ok(())
    }
}

pub(super) fn estimate(
    rows: &dyn Fn(Vec<u64>) -> Entries<f64>,
    b: &dyn Fn(usize) -> f64,
    index: usize,
    limits: Limits,
) -> Result<f64> {
    let (mut region, mut estimate, mut work) = (Region::default(), 0.0, 0);
    let start = region.place(index);
    region.weights[start] = 1.0;
    for round in 0.. {
        interrupt::check();
        let total: f64 = region.weights.iter().map(|it| it.abs()).sum();
        ensure!(
            total < DIVERGED && f64::is_finite(estimate),
            Value,
            "the series diverges; use Gmres"
        );
        if total <= limits.tolerance {
            break;
        }
        ensure!(
            round < limits.rounds && work <= WORK + WORK_EACH * limits.entries,
            Value,
            "the series diverges or converges too slowly, with a bound of {total:.1e} after {round} rounds; \
             solve the whole system"
        );
        // The unknowns that this leaves out have a tenth of the weight at most.
        let least = 0.1 * total / region.weights.len() as f64;
        let heavy: Vec<_> =
            (0..region.weights.len()).filter(|&it| region.weights[it].abs() > least).collect();
        let unread = heavy.iter().filter(|&&it| region.rows[it].is_none());
        let mut wanted: Vec<u64> = unread.map(|&it| region.unknowns[it] as u64).collect();
        if !wanted.is_empty() {
            wanted.sort_unstable();
            region.read(&wanted, &rows(wanted.clone()), b)?;
        }
        work += region.weights.len();
        // All are taken before any is pushed on, or this would be Gauss-Seidel, which can diverge where
        // the series does not.
        let taken: Vec<_> =
            heavy.iter().map(|&it| std::mem::take(&mut region.weights[it])).collect();
        for (place, weight) in heavy.into_iter().zip(taken) {
            let (constant, terms) = region.rows[place].as_ref().expect("it has been read");
            estimate += weight * constant;
            terms.iter().for_each(|&(other, factor)| region.weights[other] += weight * factor);
            work += terms.len();
        }
    }
    Ok(estimate)
}
