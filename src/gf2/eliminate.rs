//! Gaussian elimination that starts sparse.
//!
//! Rows wait under their leading column. The lightest of a column's rows is its pivot, and is added to the
//! others. A row that fills in becomes bits, and once half of them have, all go on in [`packed`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::packed::{self, Bits};
use super::pattern::Pattern;
use crate::error::Result;
use crate::kernel::runtime::{interrupt, memory};

/// A row becomes bits when it has more ones than this, and than one in [`SPARSE`] of the columns ahead.
const SHORT: usize = 32;
const SPARSE: usize = 512;

pub(super) enum Row {
    Listed(Vec<usize>),
    Packed(Bits),
}

impl Row {
    /// Visits the columns of the ones, in order.
    pub(super) fn for_ones(&self, mut visit: impl FnMut(usize)) {
        match self {
            Self::Listed(columns) => columns.iter().for_each(|&column| visit(column)),
            Self::Packed(bits) => bits.ones(0).for_each(visit),
        }
    }

    /// The leading column of a row that is zero before `column`.
    pub(super) fn lead(&self, column: usize) -> Option<usize> {
        match self {
            Self::Listed(columns) => columns.first().copied(),
            Self::Packed(bits) => bits.ones(column).next(),
        }
    }

    fn weight(&self) -> usize {
        if let Self::Listed(columns) = self { columns.len() } else { usize::MAX }
    }

    fn into_bits(self, width: usize) -> Bits {
        match self {
            Self::Packed(bits) => bits,
            Self::Listed(columns) => {
                let mut bits = Bits::zeros(columns[0], width);
                columns.into_iter().for_each(|column| bits.flip(column));
                bits
            }
        }
    }

    /// The sum with a `pivot` that is no heavier, and leads at `column` as this row does.
    fn plus(self, pivot: &Self, column: usize, width: usize) -> Self {
        match (self, pivot) {
            (Self::Listed(own), Self::Listed(other))
                if own.len() <= SHORT.max((width - column) / SPARSE) =>
            {
                Self::Listed(symmetric_difference(&own, other))
            }
            (row, pivot) => {
                let mut bits = row.into_bits(width);
                match pivot {
                    Self::Listed(other) => other.iter().for_each(|&column| bits.flip(column)),
                    Self::Packed(other) => bits.add(other, column),
                }
                Self::Packed(bits)
            }
        }
    }
}

fn symmetric_difference(mut a: &[usize], mut b: &[usize]) -> Vec<usize> {
    let mut merged = Vec::with_capacity(a.len() + b.len());
    while let ([x, ..], [y, ..]) = (a, b) {
        merged.extend((x != y).then_some(*x.min(y)));
        (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
    }
    merged.extend(a.iter().chain(b));
    merged
}

/// The rows of an echelon form of the matrix whose columns are those of `x`, each moved to its place.
pub(super) fn echelon(x: &Pattern, places: &[usize]) -> Result<Vec<Row>> {
    let (width, mut left) = (x.count(1), x.count(0));
    let mut waiting: Vec<Vec<Row>> = (0..width).map(|_| Vec::new()).collect();
    for row in 0..left {
        let mut columns: Vec<usize> = x.ones(0, row).iter().map(|&column| places[column]).collect();
        columns.sort_unstable();
        waiting[columns[0]].push(Row::Listed(columns));
    }
    let room = |rows: usize, column: usize| {
        memory::ensure_room(rows as f64, (width - column) / 8, "the elimination")
    };
    let is_packed = |row: &Row| usize::from(matches!(row, Row::Packed(_)));
    let (mut done, mut packed, mut checked) = (Vec::new(), 0, 0);
    for column in 0..width {
        if packed > checked {
            checked = packed + packed / 4;
            room(packed, column)?;
        }
        if 2 * packed > left {
            room(left - packed, column)?;
            let rest = waiting.into_iter().flatten().map(|row| row.into_bits(width)).collect();
            done.extend(packed::echelon(rest).into_iter().map(Row::Packed));
            break;
        }
        let mut rows = std::mem::take(&mut waiting[column]);
        let Some(lightest) = (0..rows.len()).min_by_key(|&i| rows[i].weight()) else { continue };
        interrupt::check();
        (left, packed) = (left - rows.len(), packed - rows.iter().map(is_packed).sum::<usize>());
        let pivot = rows.swap_remove(lightest);
        for sum in rows.into_iter().map(|row| row.plus(&pivot, column, width)) {
            if let Some(lead) = sum.lead(column) {
                (left, packed) = (left + 1, packed + is_packed(&sum));
                waiting[lead].push(sum);
            }
        }
        done.push(pivot);
    }
    Ok(done)
}

/// A place for each column, in an order under which few rows fill in (Richardson and Urbanke, 2001).
///
/// The next column is the one with the fewest rows that no earlier column has, and where that is one row,
/// it is a pivot as it stands.
pub(super) fn peeling_order(x: &Pattern) -> Vec<usize> {
    const UNPLACED: usize = usize::MAX;
    let mut degrees: Vec<usize> = (0..x.count(1)).map(|column| x.ones(1, column).len()).collect();
    let mut queue: BinaryHeap<_> =
        degrees.iter().zip(0..).map(|(&degree, column)| Reverse((degree, column))).collect();
    let (mut places, mut is_taken, mut next) =
        (vec![UNPLACED; x.count(1)], vec![false; x.count(0)], 0..);
    while let Some(Reverse((degree, column))) = queue.pop() {
        if degree != degrees[column] {
            continue;
        }
        places[column] = next.next().expect("it has no end");
        for &row in
            x.ones(1, column).iter().filter(|&&row| !std::mem::replace(&mut is_taken[row], true))
        {
            for &other in x.ones(0, row) {
                degrees[other] -= 1;
                queue.extend(
                    (degrees[other] > 0 && other != column)
                        .then_some(Reverse((degrees[other], other))),
                );
            }
        }
    }
    places
        .iter_mut()
        .filter(|place| **place == UNPLACED)
        .zip(next)
        .for_each(|(place, next)| *place = next);
    places
}
