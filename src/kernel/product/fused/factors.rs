//! Laying out dense factors so that each entry reads as few cache lines as it can.

use std::borrow::Cow;

use crate::element::{Element, math};
use crate::kernel::runtime::memory::Aligned;
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::LINE;
use crate::kernel::{Keys, Numbering};
use crate::shape::{self, Dims};

/// A factor repays a copy once it has this many entries for each of its rows.
const OFTEN: usize = 16;
/// The rows of a factor from which the share of its zeros is judged.
const SAMPLED_ROWS: usize = 64;
/// The largest table of products of small factors. A few of them stay in the L2 cache.
const PRODUCT_BYTES: usize = 1 << 17;

/// A dense operand with a row for each position on some `axes` of the sparse one.
pub(crate) struct Factor<'a, T: Element> {
    pub(crate) items: Cow<'a, [T]>,
    /// Without them, it has a row for each entry instead.
    pub(crate) axes: Option<Dims>,
}

/// Factors whose rows have one non-zero length, and are multiplied elementwise.
pub(crate) struct Group<'a, T: Element> {
    /// The items of a row that count.
    pub(super) used: usize,
    /// Those and any zeros after them.
    pub(super) width: usize,
    pub(super) tables: Vec<FactorTable<'a, T>>,
}

/// Rows, and for each entry the offset of the one that it picks.
pub(super) struct FactorTable<'a, T: Element> {
    rows: TableItems<'a, T>,
    pub(super) offsets: Numbering,
}

enum TableItems<'a, T: Element> {
    Given(Cow<'a, [T]>),
    Made(Aligned<T>),
}

impl<'a, T: Element> Group<'a, T> {
    /// If `may_pad`, rows may be lengthened to whole vectors.
    pub(crate) fn new(
        keys: &Keys,
        used: usize,
        mut factors: Vec<Factor<'a, T>>,
        may_pad: bool,
    ) -> Self {
        let rows = |factor: &Factor<'_, T>| factor.items.len() / used;
        let often_read = keys.len() / OFTEN;
        let width = match used {
            _ if !may_pad || factors.iter().any(|factor| rows(factor) > often_read) => used,
            1 => 1,
            2..16 => used.next_power_of_two().max(4),
            _ => used.next_multiple_of(8),
        };

        // Small factors share a table of their products, unless storing those would round them.
        let exact = size_of::<T>() == size_of::<T::Wide>();
        let most_rows =
            if exact { often_read.min(PRODUCT_BYTES / size_of::<T>() / width) } else { 0 };
        shape::sort_few(&mut factors, |factor| usize::MAX - rows(factor));
        let mut sets = Vec::<(usize, Vec<_>)>::new();
        for factor in factors {
            let count = rows(&factor);
            let joins = |(rows, set): &&mut (usize, Vec<_>)| {
                rows.saturating_mul(count) <= most_rows
                    && stay_in_range(set.iter().chain([&factor]))
            };
            match sets.iter_mut().find(joins) {
                Some((rows, set)) => {
                    *rows *= count;
                    set.push(factor);
                }
                None => sets.push((count, vec![factor])),
            }
        }

        let table = |(rows, mut set): (usize, Vec<Factor<'a, T>>)| {
            // A factor with a row for each entry is too long to share a table.
            let offsets =
                match set.iter().map(|factor| factor.axes.as_deref()).collect::<Option<Vec<_>>>() {
                    Some(axes) => {
                        let axes = axes.concat();
                        let strides = shape::strides(&shape::chain(
                            &shape::pick(keys.shape(), &axes),
                            &[width],
                        ));
                        Numbering::strided(keys, axes.into_iter().zip(strides))
                    }
                    None => Numbering::from_vec(
                        (0..rows).map(|row| (row * width) as u64).collect(),
                        rows * width,
                    ),
                };
            let aligned = set[0].items.as_ptr().addr().is_multiple_of(LINE);
            let as_given = set.len() == 1 && width == used && (aligned || rows > often_read);
            let rows = match as_given {
                true => TableItems::Given(set.remove(0).items),
                false => TableItems::Made(products(&set, rows, used, width)),
            };
            FactorTable { rows, offsets }
        };
        Self { used, width, tables: sets.into_iter().map(table).collect() }
    }

    /// The share of a product of rows that is not zero, were the zeros spread evenly.
    pub(super) fn density(&self) -> f64 {
        let density = |table: &FactorTable<'_, T>| {
            let rows = table.items().chunks(self.width);
            let sample = rows.clone().step_by(rows.len().div_ceil(SAMPLED_ROWS));
            let count = sample.clone().flatten().filter(|item| !item.is_nil()).count();
            count as f64 / (sample.len() * self.used) as f64
        };
        self.tables.iter().map(density).product()
    }
}

impl<T: Element> FactorTable<'_, T> {
    pub(super) fn items(&self) -> &[T] {
        match &self.rows {
            TableItems::Given(items) => items,
            TableItems::Made(items) => items,
        }
    }
}

/// Whether no product of an item from each factor can overflow or vanish on its own, before the
/// entry's value has its say.
fn stay_in_range<'f, T: Element>(factors: impl Iterator<Item = &'f Factor<'f, T>>) -> bool {
    let (mut least, mut most) = (1.0, 1.0);
    for factor in factors {
        let sizes =
            factor.items.iter().map(|&item| math::magnitude(item)).filter(|&size| size > 0.0);
        let (low, high) =
            sizes.fold((1f64, 1f64), |(low, high), size| (low.min(size), high.max(size)));
        (least, most) = (least * low, most * high);
    }
    least >= 1e-300 && most <= 1e300
}

/// The `rows` products of one row from each factor, each `used` long and padded to `width`.
fn products<T: Element>(
    factors: &[Factor<'_, T>],
    rows: usize,
    used: usize,
    width: usize,
) -> Aligned<T> {
    let mut items = Aligned::zeroed(rows * width);
    let step = parallel::PIECE.next_multiple_of(width);
    parallel::for_chunks(&mut items, step, &|first, out| {
        for (mut row, out) in (first / width..).zip(out.chunks_mut(width)) {
            for (i, factor) in factors.iter().rev().enumerate() {
                let count = factor.items.len() / used;
                let own = &factor.items[row % count * used..][..used];
                row /= count;
                match i {
                    0 => out[..used].copy_from_slice(own),
                    _ => out.iter_mut().zip(own).for_each(|(out, &own)| *out = own.times(*out)),
                }
            }
        }
    });
    items
}
