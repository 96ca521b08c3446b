//! Reducing the values that share an output position.

use crate::element::{Element, Scalar, Total};
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::strip::each;
use crate::kernel::{Item, Numbering};

/// An associative and commutative way to combine values.
pub(crate) trait Fold<T>: Sync {
    type State: Copy + Send + Sync;

    fn empty(&self) -> Self::State;
    fn push(&self, state: Self::State, value: T) -> Self::State;
    fn merge(&self, a: Self::State, b: Self::State) -> Self::State;

    /// The state after one value.
    #[inline(always)]
    fn first(&self, value: T) -> Self::State {
        self.push(self.empty(), value)
    }

    /// For each place in a strip, the combination of that item of all `strips`.
    #[inline(always)]
    fn push_strips(&self, strips: &[[T; STRIP]]) -> [Self::State; STRIP]
    where
        T: Copy,
    {
        let mut states = [self.empty(); STRIP];
        for strip in strips {
            each(&mut states, |l, state| self.push(state, strip[l]));
        }
        states
    }
}

/// The compensated sum, in the precision `W`, of a term for each value.
pub(crate) struct Summation<F>(pub(crate) F);

impl<T, W: Element, F: Fn(T) -> W + Sync> Fold<T> for Summation<F> {
    type State = Total<W>;

    #[inline(always)]
    fn empty(&self) -> Total<W> {
        Total::default()
    }
    #[inline(always)]
    fn first(&self, value: T) -> Total<W> {
        Total::of((self.0)(value))
    }
    #[inline(always)]
    fn push(&self, total: Total<W>, value: T) -> Total<W> {
        total.add((self.0)(value))
    }
    #[inline(always)]
    fn merge(&self, a: Total<W>, b: Total<W>) -> Total<W> {
        a.merge(b)
    }
    #[inline(always)]
    fn push_strips(&self, strips: &[[T; STRIP]]) -> [Total<W>; STRIP]
    where
        T: Copy,
    {
        Total::of_strips(strips, &self.0)
    }
}

/// The compensated sum of `values`, in their own type.
pub(crate) fn sum<T: Element>(values: &[T]) -> T {
    fold(&Summation(T::widened), values).value().cast_to()
}

/// Independent running states, enough to hide the latency of an addition.
const STRIP: usize = 8;

/// Combines all of `values`, in an order that depends only on their number.
#[inline(always)]
pub(crate) fn fold<T: Item, F: Fold<T>>(how: &F, values: &[T]) -> F::State {
    match values {
        [] => how.empty(),
        [first, rest @ ..] if values.len() < 4 * STRIP => {
            rest.iter().fold(how.first(*first), |state, &value| how.push(state, value))
        }
        _ => fold_long(how, values),
    }
}

fn fold_long<T: Item, F: Fold<T>>(how: &F, values: &[T]) -> F::State {
    let merge = |a, b| how.merge(a, b);
    if values.len() > PIECE {
        let mut states = vec![how.empty(); values.len().div_ceil(PIECE)];
        parallel::for_each(&mut states, &|i, state| {
            *state = fold(how, &values[parallel::piece(i, values.len())])
        });
        return states.iter().fold(how.empty(), |all, &state| merge(all, state));
    }
    let (strips, rest) = values.as_chunks::<STRIP>();
    let states = vectorised(
        #[inline(always)]
        move || how.push_strips(strips),
    );
    states.into_iter().fold(fold(how, rest), merge)
}

/// How many private tables of `cells` cells to spread `len` entries over: enough to share the
/// work, but not so many that clearing and merging them shows.
pub(in crate::kernel) fn table_count(len: usize, cells: usize) -> usize {
    let worthwhile = (len / cells.max(1) / 8).clamp(2, 64).min(len.div_ceil(PIECE)).max(1);
    1 << worthwhile.ilog2()
}

/// The combination and the number of the values that `bin_of` sends to each of `bins` bins.
pub(crate) fn fold_into_bins<T: Item, F: Fold<T>>(
    how: &F,
    values: &[T],
    bin_of: &Numbering,
    bins: usize,
) -> Vec<(F::State, usize)> {
    let fill = |share| {
        let mut table = vec![(how.empty(), 0); bins];
        bin_of.for_blocks(share, &mut |start, bins| {
            let table = &mut table[..];
            for (&bin, &value) in bins.iter().zip(&values[start..]) {
                let (state, count) = &mut table[bin as usize];
                (*state, *count) = (how.push(*state, value), *count + 1);
            }
        });
        table
    };
    // An entry costs little more than a cell here, so a second table needs many entries to pay.
    let tables = if values.len() < 4 * bins { 1 } else { table_count(values.len(), 4 * bins) };
    parallel::fold_shares(0..values.len(), tables, &fill, &|table, other| {
        for ((state, count), &(other_state, other_count)) in table.iter_mut().zip(&other) {
            (*state, *count) = (how.merge(*state, other_state), *count + other_count);
        }
    })
}
