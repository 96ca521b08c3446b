//! `A Aᵀ` times a thin dense matrix, for a sparse `A` with any number of columns.

use crate::kernel::combine::map;
use crate::kernel::combine::reduce::table_count;
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{Entries, Numbering};

/// The operator `A Aᵀ`, kept as the columns of `A` that have entries.
///
/// A column with one entry only adds to the diagonal. In a very sparse tensor nearly all are such,
/// so they are summed once and take no further time.
pub(crate) struct Gram {
    diagonal: Vec<f64>,
    /// Where each of the other columns starts in `entries`, and where the last one ends.
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl Gram {
    /// The last axis of the canonical `matrix` is its rows, and the others are its columns.
    pub(crate) fn new(matrix: &Entries<f64>) -> Self {
        let last = matrix.shape().len() - 1;
        let rows = Numbering::flat(&matrix.keys, &[last]).to_vec();
        let mut gram = Self {
            diagonal: vec![0.0; matrix.shape()[last]],
            starts: vec![0],
            entries: Vec::new(),
        };
        let mut start = 0;
        for end in matrix.keys.run_starts(last).iter().skip(1).chain([rows.len()]) {
            match (&rows[start..end], &matrix.values[start..end]) {
                (&[row], &[value]) => gram.diagonal[row as usize] += value * value,
                (rows, values) => {
                    gram.entries.extend(
                        rows.iter().zip(values).map(|(&row, &value)| (row as usize, value)),
                    );
                    gram.starts.push(gram.entries.len());
                }
            }
            start = end;
        }
        gram
    }

    pub(crate) fn rows(&self) -> usize {
        self.diagonal.len()
    }

    /// The product with the row-major matrix `x`, which has `width` columns.
    pub(crate) fn apply(&self, x: &[f64], width: usize) -> Vec<f64> {
        let share = |columns: std::ops::Range<usize>| {
            let (mut out, mut sum) = (memory::zeroed::<f64>(x.len()), vec![0.0; width]);
            vectorised(
                #[inline(always)]
                || {
                    for column in columns {
                        let entries = &self.entries[self.starts[column]..self.starts[column + 1]];
                        sum.fill(0.0);
                        for &(row, value) in entries {
                            add_multiple(&mut sum, value, &x[row * width..]);
                        }
                        for &(row, value) in entries {
                            add_multiple(&mut out[row * width..], value, &sum);
                        }
                    }
                },
            );
            out
        };
        let tables = table_count(self.entries.len(), self.rows());
        let merge =
            |out: &mut Vec<f64>, other: Vec<f64>| map::update(out, &other, &other, |a, b, _| a + b);
        let mut out = parallel::fold_shares(0..self.starts.len() - 1, tables, &share, &merge);
        for ((out, x), &diagonal) in out.chunks_mut(width).zip(x.chunks(width)).zip(&self.diagonal)
        {
            add_multiple(out, diagonal, x);
        }
        out
    }
}

#[inline(always)]
fn add_multiple(out: &mut [f64], scale: f64, x: &[f64]) {
    for (out, x) in out.iter_mut().zip(x) {
        *out += scale * x;
    }
}
