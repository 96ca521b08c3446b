//! Finding how two sorted lists interleave.
//!
//! Work is cut along the merge path (Odeh, Green, Mwassi, Shmueli and Birk), so pieces are equal
//! whatever the data. The cost is O(m + n), or O(m log n) when m is much smaller.

use std::array;
use std::ops::Range;

use crate::kernel::combine::mask::pack;
use crate::kernel::runtime::parallel;

/// Binary search beats stepping when one side has this many times the keys of the other.
const LOPSIDED: usize = 32;

/// The pieces that one task merges.
const ABREAST: usize = 3;
/// The most keys of both lists in a piece, and the fewest that are worth a piece of their own.
const SPAN: usize = parallel::PIECE / 2;
const LEAST_SPAN: usize = 512;

/// The keys of each list that one piece of the merge takes, and how they interleave.
pub(super) struct Segment {
    pub(super) a: Range<usize>,
    pub(super) b: Range<usize>,
    /// For every 64 keys of the union: which are in `a`, and which in `b`.
    pub(super) steps: Vec<[u64; 2]>,
    pub(super) union: usize,
}

impl Segment {
    pub(super) fn common(&self) -> usize {
        self.a.len() + self.b.len() - self.union
    }
}

/// The pieces of the merge of `m` keys `a` with `n` keys `b`.
///
/// `first(i, j)` says whether the smaller of `a[i]` and `b[j]` is in `a`, and whether in `b`.
pub(super) fn trace(
    m: usize,
    n: usize,
    first: impl Fn(usize, usize) -> (bool, bool) + Sync + Copy,
) -> Vec<Segment> {
    let cut = |taken: usize| {
        let candidates = taken.saturating_sub(n)..taken.min(m);
        let i = parallel::partition_point(candidates, |i| first(i, taken - i - 1).0);
        let j = taken - i;
        // A key that is in both lists must not be split between pieces.
        (i, j + usize::from(i > 0 && j < n && first(i - 1, j).1))
    };
    let count = (m + n).div_ceil(ABREAST * SPAN);
    let span = (m + n).div_ceil(ABREAST * count.max(1)).max(LEAST_SPAN);
    let groups = parallel::map(count, &|group| {
        let cuts: [_; ABREAST + 1] =
            array::from_fn(|i| cut((m + n).min((group * ABREAST + i) * span)));
        let mut merges = array::from_fn(|i| Merge::new(cuts[i], cuts[i + 1]));
        step_abreast(&mut merges, first);
        merges.map(|merge| merge.finish(first))
    });
    groups.into_iter().flatten().filter(|piece| piece.union > 0).collect()
}

/// A piece in the making, which has come to `a[i]` and `b[j]`.
struct Merge {
    piece: Segment,
    i: usize,
    j: usize,
}

impl Merge {
    fn new((i, j): (usize, usize), (i_end, j_end): (usize, usize)) -> Self {
        let steps = Vec::with_capacity((i_end - i + j_end - j).div_ceil(64));
        Self { piece: Segment { a: i..i_end, b: j..j_end, steps, union: 0 }, i, j }
    }

    /// The side that has far fewer keys than the other, if one has.
    fn lesser_side(&self) -> Option<usize> {
        let lengths = [self.piece.a.len(), self.piece.b.len()];
        (0..2).find(|&side| lengths[side] * LOPSIDED <= lengths[1 - side])
    }

    fn finish(self, first: impl Fn(usize, usize) -> (bool, bool)) -> Segment {
        let (a, b) = (self.piece.a.clone(), self.piece.b.clone());
        let (steps, union) = match self.lesser_side() {
            Some(0) => search(a, b, 0, first),
            Some(_) => search(b, a, 1, |j, i| (first(i, j).1, first(i, j).0)),
            None => return self.step(first),
        };
        Segment { steps, union, ..self.piece }
    }

    /// Merges the rest a key at a time, with no branch on the data.
    fn step(self, first: impl Fn(usize, usize) -> (bool, bool)) -> Segment {
        let Self { mut piece, mut i, mut j } = self;
        let (a_end, b_end) = (piece.a.end, piece.b.end);
        while i < a_end || j < b_end {
            let (mut in_a, mut in_b, mut bit) = (0, 0, 0);
            while bit < 64 && i < a_end && j < b_end {
                let (from_a, from_b) = first(i, j);
                in_a |= u64::from(from_a) << bit;
                in_b |= u64::from(from_b) << bit;
                (i, j, bit) = (i + usize::from(from_a), j + usize::from(from_b), bit + 1);
            }
            // If there is room left, one side has run out and the other supplies the rest.
            for (next, end, bits) in [(&mut i, a_end, &mut in_a), (&mut j, b_end, &mut in_b)] {
                let count = (end - *next).min(64 - bit);
                *bits |= low_bits(count).unbounded_shl(bit as u32);
                (*next, bit) = (*next + count, bit + count);
            }
            piece.steps.push([in_a, in_b]);
            piece.union += bit;
        }
        piece
    }
}

/// Steps all of `merges` together, for as long as none can run out of keys.
///
/// Each step has to wait for the one before to say which key to load, and others fill that time.
fn step_abreast(merges: &mut [Merge; ABREAST], first: impl Fn(usize, usize) -> (bool, bool)) {
    let ready = |it: &Merge| {
        it.i + 64 <= it.piece.a.end && it.j + 64 <= it.piece.b.end && it.lesser_side().is_none()
    };
    while merges.iter().all(ready) {
        let mut places = merges.each_ref().map(|merge| (merge.i, merge.j));
        let mut flags = [[[false; 64]; 2]; ABREAST];
        for step in 0..64 {
            for ((i, j), [in_a, in_b]) in places.iter_mut().zip(&mut flags) {
                let (from_a, from_b) = first(*i, *j);
                (in_a[step], in_b[step]) = (from_a, from_b);
                (*i, *j) = (*i + usize::from(from_a), *j + usize::from(from_b));
            }
        }
        for (merge, flags) in merges.iter_mut().zip(&flags) {
            // Taking these from `places` makes the compiler move the loop to slow vector code.
            let [in_a, in_b] = flags.each_ref().map(pack);
            merge.i += in_a.count_ones() as usize;
            merge.j += in_b.count_ones() as usize;
            merge.piece.steps.push([in_a, in_b]);
            merge.piece.union += 64;
        }
    }
}

/// Merges by searching for each of the `few` keys, which are those of side `side`, in the `many`.
fn search(
    few: Range<usize>,
    many: Range<usize>,
    side: usize,
    first: impl Fn(usize, usize) -> (bool, bool),
) -> (Vec<[u64; 2]>, usize) {
    let mut steps = vec![
        [u64::MAX * side as u64, u64::MAX * (1 - side as u64)];
        (few.len() + many.len()).div_ceil(64)
    ];
    let (mut j, mut inserted) = (many.start, 0);
    for i in few {
        j = parallel::partition_point(j..many.end, |j| !first(i, j).0);
        let place = j - many.start + inserted;
        let (bits, bit) = (&mut steps[place / 64], 1 << (place % 64));
        bits[side] |= bit;
        if j == many.end || !first(i, j).1 {
            bits[1 - side] &= !bit;
            inserted += 1;
        }
    }
    let union = many.len() + inserted;
    steps.truncate(union.div_ceil(64));
    if let Some(last) = steps.get_mut(union / 64) {
        last[1 - side] &= low_bits(union % 64);
    }
    (steps, union)
}

#[inline(always)]
fn low_bits(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(count as u32)
}
