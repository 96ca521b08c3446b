//! Putting entries in row-major order, with no more sorting than their present order leaves to do.

use std::ops::Range;

use super::radix::Span;
use super::{radix, wide};
use crate::kernel::combine::map;
use crate::kernel::runtime::parallel;
use crate::kernel::{BLOCK, Entries, Item, Keys, Numbering};
use crate::shape::{self, Dims, Layout};

impl Keys {
    /// Whether the keys rise strictly.
    pub(crate) fn is_canonical(&self) -> bool {
        let rises = |pairs: Range<usize>| {
            parallel::ranges(pairs, BLOCK).all(|block| {
                let rises = &mut [false; BLOCK][..block.len()];
                for word in self.words().iter().rev() {
                    let (this, next) = (&word[block.start..], &word[block.start + 1..]);
                    map::update(rises, this, next, |lower, a, b| (a < b) | ((a == b) & lower));
                }
                !map::any(rises, |rises| !rises)
            })
        };
        parallel::map_pieces(self.len().saturating_sub(1), &rises).iter().all(|&it| it)
    }

    /// Whether canonical keys are also in order when only `axes` are read, in that order.
    pub(crate) fn is_ordered_by(&self, axes: &[usize]) -> bool {
        disorder(self.shape(), axes).is_empty()
    }
}

impl<V: Item> Entries<V> {
    /// Canonical entries projected onto `axes`, in that order, and sorted. Equal keys, which
    /// arise when axes are left out, keep their order.
    pub(crate) fn arrange(&self, axes: &[usize]) -> Self {
        let unsorted = disorder(self.shape(), axes);
        if unsorted.is_empty() {
            return self.rekeyed(self.keys.project(axes));
        }
        sort_on(&self.keys, &self.values, axes, unsorted)
    }

    /// Any entries with distinct keys, sorted.
    pub(crate) fn sorted(self) -> Self {
        if self.keys.is_canonical() { self } else { Self::sorting(&self.keys, &self.values) }
    }

    /// Entries sorted stably, when only their coordinates on `axes` can be out of order, as after a
    /// function has moved canonical entries along those axes.
    pub(crate) fn sorted_on(self, axes: Range<usize>) -> Self {
        if axes.is_empty() || self.keys.is_canonical() {
            return self;
        }
        sort_on(&self.keys, &self.values, &(0..self.shape().len()).collect::<Dims>(), axes)
    }

    /// Any entries, sorted stably.
    pub(crate) fn sorting(keys: &Keys, values: &[V]) -> Self {
        let axes: Dims = (0..keys.shape().len()).collect();
        sort_on(keys, values, &axes, 0..axes.len())
    }
}

/// Which of `axes` canonical keys have to be sorted on, to be in order by all of them.
///
/// The result is a range of places in `axes`, and it is often short. Take keys in the order
/// `a, b, c, d` that are wanted in the order `a, c, b, d`:
///
/// - They are in order by `a` already, so leading axes that keep their place need no sorting.
/// - A stable sort on `c` leaves the keys that agree on `a` and `c` in their old order, which is
///   `b, d`. So trailing axes need none either, if they are the first of those left, in order.
///
/// That leaves `c` alone. Axes of length 1 have no say in any order.
pub(super) fn disorder(shape: &[usize], axes: &[usize]) -> Range<usize> {
    let matters = |&axis: &usize| shape[axis] > 1;
    let old_order = || (0..shape.len()).filter(matters);

    let mut unmoved = old_order();
    let start =
        axes.iter().take_while(|axis| !matters(axis) || unmoved.next() == Some(**axis)).count();

    let is_enough = |&end: &usize| {
        let (sorted, rest) = axes.split_at(end);
        let mut left = old_order().filter(|axis| !sorted.contains(axis));
        rest.iter().copied().filter(matters).all(|axis| left.next() == Some(axis))
    };
    start..(start..axes.len()).find(is_enough).unwrap_or(axes.len())
}

/// The entries projected onto `axes`, and sorted stably on those at the places `unsorted`.
fn sort_on<V: Item>(
    keys: &Keys,
    values: &[V],
    axes: &[usize],
    unsorted: Range<usize>,
) -> Entries<V> {
    let layout = Layout::new(&shape::pick(keys.shape(), axes));
    let word = |w| Numbering::word_of(&layout, w, keys.len(), &|axis| Some((keys, axes[axis])));
    let span =
        Span { low: layout.bits_from(unsorted.end, 0), high: layout.bits_from(unsorted.start, 0) };
    if layout.words() == 1 {
        let (word, values) = radix::sort(&word(0), values, span);
        return Entries::new(Keys::new(layout, [word]), values);
    }
    let (words, values) = wide::sort(&layout, &word, values, span, unsorted.end);
    Entries::new(Keys::new(layout, words), values)
}
