//! The rows so far, with those that have the same numbers combined whenever there are many.

use super::settings::Combine;
use crate::element::Total;
use crate::error::Result;
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{Entries, Keys, Numbering};
use crate::shape::Layout;

/// The rows that are gathered before any are combined.
const FIRST_ROUND: usize = 1 << 20;

/// A value, and for a mean the number of its rows, or for the last value the number of its row.
type Cell = [f64; 2];

pub(super) struct Tally {
    /// The numbers of each axis's labels, and last those of the open marks.
    pub(super) columns: Vec<Vec<u32>>,
    pub(super) cells: Vec<Cell>,
    pub(super) rows: usize,
    combine: Combine,
    next_round: usize,
}

impl Tally {
    pub(super) fn new(axes: usize, combine: Combine) -> Self {
        Self {
            columns: vec![Vec::new(); axes + 1],
            cells: Vec::new(),
            rows: 0,
            combine,
            next_round: FIRST_ROUND,
        }
    }

    /// Adds the values of some rows, whose labels go to the columns separately.
    pub(super) fn push(&mut self, values: &[f64], open_marks: &[u32]) -> Result<()> {
        let marks = self.columns.last_mut().expect("there is a column of marks");
        memory::try_reserve(marks, values.len(), "the rows")?;
        memory::try_reserve(&mut self.cells, values.len(), "the rows")?;
        marks.extend_from_slice(open_marks);
        let second = |row: usize| if self.combine == Combine::Last { row as f64 } else { 1.0 };
        self.cells.extend(values.iter().zip(self.rows..).map(|(&value, row)| [value, second(row)]));
        self.rows += values.len();
        Ok(())
    }

    /// Combines the rows if they have become many beside the distinct ones. `shape` bounds each column.
    pub(super) fn tidy(&mut self, shape: &[usize]) {
        if self.cells.len() >= self.next_round {
            let Entries { keys, values } = self.combined(shape, &|_| None);
            for (axis, column) in self.columns.iter_mut().enumerate() {
                *column = Numbering::flat(&keys, &[axis]).map(|number| number as u32);
            }
            // Where little was gained, it will be long before another round pays.
            let patience = if 2 * values.len() > self.cells.len() { 12 } else { 3 };
            self.cells = std::sync::Arc::unwrap_or_clone(values);
            self.next_round = FIRST_ROUND.max(patience * self.cells.len());
        }
    }

    /// An entry for each position of `shape` that has rows. `places` may lead from the numbers of an axis to
    /// its coordinates.
    pub(super) fn combined<'p>(
        &self,
        shape: &[usize],
        places: &dyn Fn(usize) -> Option<&'p [u32]>,
    ) -> Entries<Cell> {
        let layout = Layout::new(shape);
        let word = |word: usize| {
            let axes: Vec<_> = layout
                .axes_in(word)
                .map(|axis| (&self.columns[axis], places(axis), layout.field(axis).shift))
                .collect();
            parallel::build(self.cells.len(), &|start, keys: &mut [u64]| {
                keys.fill(0);
                for &(numbers, places, shift) in &axes {
                    for (key, &number) in keys.iter_mut().zip(&numbers[start..]) {
                        *key |= u64::from(places.map_or(number, |it| it[number as usize])) << shift;
                    }
                }
            })
        };
        let sorted = Entries::sorting(
            &Keys::new(layout.clone(), (0..layout.words()).map(word)),
            &self.cells,
        );
        let starts = sorted.keys.run_starts(shape.len());
        if starts.is_full() {
            return sorted;
        }
        let cells = starts.map_runs(|run| {
            let cells = sorted.values[run].iter().copied();
            let total = |part: usize| {
                cells.clone().fold(Total::default(), |sum, cell| sum.add(cell[part])).value()
            };
            let best = |is_better: fn(&Cell, &Cell) -> bool| {
                cells.clone().reduce(|best, it| if is_better(&it, &best) { it } else { best })
            };
            match self.combine {
                Combine::Sum | Combine::Mean => Some([total(0), total(1)]),
                Combine::Min => best(|a, b| a[0] < b[0]),
                Combine::Max => best(|a, b| a[0] > b[0]),
                Combine::Last => best(|a, b| a[1] > b[1]),
            }
            .unwrap_or_default()
        });
        Entries::new(sorted.keys.filter(&starts), cells)
    }

    /// Gives the values that have this open mark their three decimals.
    pub(super) fn settle(&mut self, decimal_mark: usize) {
        let marks = self.columns.pop().expect("there is a column of marks");
        for (cell, _) in
            self.cells.iter_mut().zip(marks).filter(|it| it.1 as usize == decimal_mark + 1)
        {
            cell[0] /= 1000.0;
        }
    }

    pub(super) fn value(&self, [value, count]: Cell) -> f64 {
        if self.combine == Combine::Mean { value / count } else { value }
    }
}
