//! The positions on one axis that a call needs.

use std::ops::Range;

use super::Progression;

#[derive(Clone, Debug)]
pub(crate) enum Pick {
    /// Exactly these.
    Slice(Progression),
    /// These, which rise. Others may come along, where leaving them out would cost more.
    List(Vec<u64>),
}

impl Pick {
    /// All of each axis.
    pub(crate) fn whole(shape: &[usize]) -> Vec<Self> {
        shape.iter().map(|&length| Self::all(length)).collect()
    }
    pub(crate) fn all(length: usize) -> Self {
        Self::range(0..length)
    }

    pub(crate) fn range(positions: Range<usize>) -> Self {
        Self::Slice(Progression::of_range(positions))
    }

    /// The rising `positions` of an axis, or all of it if they are too many to be worth picking.
    pub(crate) fn few(positions: Vec<u64>, length: usize) -> Self {
        if positions.len() <= length / 4 { Self::List(positions) } else { Self::all(length) }
    }

    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Slice(slice) => slice.count,
            Self::List(list) => list.len(),
        }
    }

    /// Position `i`, in rising order.
    #[inline]
    pub(crate) fn get(&self, i: usize) -> usize {
        match self {
            Self::Slice(slice) => slice.first + i * slice.step,
            Self::List(list) => list[i] as usize,
        }
    }

    /// The shortest range that holds every position.
    pub(crate) fn span(&self) -> Range<usize> {
        self.count().checked_sub(1).map_or(0..0, |last| self.get(0)..self.get(last) + 1)
    }
}

/// A [`Pick`], made ready to be asked about many positions.
pub(crate) enum Test {
    Range { first: u64, count: u64 },
    Steps(Progression),
    Sieve(Sieve),
}

impl Test {
    pub(crate) fn new(pick: &Pick, length: usize) -> Self {
        match *pick {
            Pick::Slice(Progression { first, count, step: 1, .. }) => {
                Self::Range { first: first as u64, count: count as u64 }
            }
            Pick::Slice(slice) => Self::Steps(slice),
            Pick::List(ref list) => Self::Sieve(Sieve::new(list, length)),
        }
    }

    #[inline(always)]
    pub(crate) fn passes(&self, position: u64) -> bool {
        match self {
            Self::Range { first, count } => position.wrapping_sub(*first) < *count,
            Self::Steps(slice) => slice.contains(position as usize),
            Self::Sieve(sieve) => sieve.passes(position),
        }
    }
}

/// A fast test that passes every position of a list, and few others.
pub(crate) struct Sieve {
    /// A bit for each position, or for each remainder if the axis is long.
    bits: Vec<u64>,
    last: u64,
}

impl Sieve {
    pub(crate) fn new(list: &[u64], length: usize) -> Self {
        let last = length.min(1024 * list.len()).next_power_of_two().max(64) as u64 - 1;
        let mut bits = vec![0; last as usize / 64 + 1];
        list.iter().for_each(|it| bits[(it & last) as usize / 64] |= 1 << (it % 64));
        Self { bits, last }
    }

    #[inline(always)]
    pub(crate) fn passes(&self, position: u64) -> bool {
        self.bits[(position & self.last) as usize / 64] >> (position % 64) & 1 == 1
    }
}
