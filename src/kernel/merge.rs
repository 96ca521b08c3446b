//! Merging two canonical key lists of one shape.
//!
//! The merge itself touches no values. It records two bits for each key of the union, and unions
//! and intersections of any arrays then follow from those bits at their exact size. Work is cut
//! along the merge path (Odeh, Green, Mwassi, Shmueli and Birk), so pieces are equal whatever the
//! data. The cost is O(m + n), or O(m log n) for the merge itself when m is much smaller.

use std::array;
use std::ops::Range;

use super::map::Binary;
use super::mask::{Ones, pack};
use super::simd::vectorised;
use super::{BLOCK, Item, Keys, memory, parallel};

/// Binary search beats stepping when one side has this many times the keys of the other.
const LOPSIDED: usize = 32;

/// The pieces that one task merges.
const ABREAST: usize = 3;
/// The keys of both lists in a piece.
const SPAN: usize = parallel::PIECE / 2;

/// How the keys of two lists interleave.
pub(crate) struct Alignment {
    pieces: Vec<Piece>,
}

struct Piece {
    a: Range<usize>,
    b: Range<usize>,
    /// For every 64 keys of the union: which are in `a`, and which in `b`.
    steps: Vec<[u64; 2]>,
    union: usize,
}

impl Piece {
    fn common(&self) -> usize {
        self.a.len() + self.b.len() - self.union
    }
}

impl Alignment {
    pub(crate) fn new(a: &Keys, b: &Keys) -> Self {
        let (m, n) = (a.len(), b.len());
        match (a.words(), b.words()) {
            ([a], [b]) => {
                let (a, b) = (&a[..], &b[..]);
                Self::by(m, n, move |i, j| (a[i] <= b[j], b[j] <= a[i]))
            }
            ([a0, a1], [b0, b1]) => {
                let (a0, a1, b0, b1) = (&a0[..], &a1[..], &b0[..], &b1[..]);
                let join = |high: u64, low: u64| u128::from(high) << 64 | u128::from(low);
                Self::by(m, n, move |i, j| {
                    let (x, y) = (join(a0[i], a1[i]), join(b0[j], b1[j]));
                    (x <= y, y <= x)
                })
            }
            _ => Self::by(m, n, |i, j| {
                let order = a.compare(i, b, j);
                (order.is_le(), order.is_ge())
            }),
        }
    }

    /// `first(i, j)` says whether the smaller of `a[i]` and `b[j]` is in `a`, and whether in `b`.
    fn by(m: usize, n: usize, first: impl Fn(usize, usize) -> (bool, bool) + Sync + Copy) -> Self {
        let cut = |taken: usize| {
            let candidates = taken.saturating_sub(n)..taken.min(m);
            let i = parallel::partition_point(candidates, |i| first(i, taken - i - 1).0);
            let j = taken - i;
            // A key that is in both lists must not be split between pieces.
            (i, j + usize::from(i > 0 && j < n && first(i - 1, j).1))
        };
        let groups = parallel::map((m + n).div_ceil(ABREAST * SPAN), &|group| {
            let cuts: [_; ABREAST + 1] =
                array::from_fn(|i| cut((m + n).min((group * ABREAST + i) * SPAN)));
            let mut merges = array::from_fn(|i| Merge::new(cuts[i], cuts[i + 1]));
            step_abreast(&mut merges, first);
            merges.map(|merge| merge.finish(first))
        });
        Self { pieces: groups.into_iter().flatten().filter(|piece| piece.union > 0).collect() }
    }

    /// The number of keys in either list.
    pub(crate) fn union_len(&self) -> usize {
        self.pieces.iter().map(|piece| piece.union).sum()
    }

    fn collect<O: Item>(
        &self,
        len: fn(&Piece) -> usize,
        write: &(dyn Fn(&Piece, &mut [O]) + Sync),
    ) -> Vec<O> {
        let mut out = memory::zeroed(self.pieces.iter().map(len).sum());
        let pieces = &self.pieces;
        parallel::for_parts(&mut out, pieces.len(), &|i| len(&pieces[i]), &|i, out| {
            write(&pieces[i], out)
        });
        out
    }

    /// For each key of the union, its item in `b` if it has one, and else its item in `a`.
    pub(crate) fn overlay<V: Item>(&self, a: &[V], b: &[V]) -> Vec<V> {
        self.collect(|piece| piece.union, &|piece, out| {
            let (mut a, mut b) = (&a[piece.a.clone()], &b[piece.b.clone()]);
            for (steps, out) in piece.steps.chunks(BLOCK / 64).zip(out.chunks_mut(BLOCK)) {
                a = spread(a, steps, 0, out);
                b = spread(b, steps, 1, out);
            }
        })
    }

    /// The keys in either of the two aligned lists.
    pub(crate) fn union_keys(&self, a: &Keys, b: &Keys) -> Keys {
        a.map_words(&|w, word| self.overlay(word, &b.words()[w]))
    }

    /// `op` for each key of the union. Each side is its items and the value of a missing one.
    pub(crate) fn union<A: Item, B: Item, O: Item>(
        &self,
        (a, missing_a): (&[A], A),
        (b, missing_b): (&[B], B),
        op: Binary<'_, A, B, O>,
    ) -> Vec<O> {
        self.collect(|piece| piece.union, &|piece, out| {
            let (mut a, mut b) = (&a[piece.a.clone()], &b[piece.b.clone()]);
            for (steps, out) in piece.steps.chunks(BLOCK / 64).zip(out.chunks_mut(BLOCK)) {
                let (mut left, mut right) = ([missing_a; BLOCK], [missing_b; BLOCK]);
                a = spread(a, steps, 0, &mut left);
                b = spread(b, steps, 1, &mut right);
                op.apply(&left, &right, out);
            }
        })
    }

    /// The items of `a` whose keys are in both lists.
    pub(crate) fn common<V: Item>(&self, a: &[V]) -> Vec<V> {
        self.collect(Piece::common, &|piece, out| {
            pick_common(&mut &a[piece.a.clone()], &piece.steps, 0, out);
        })
    }

    /// `op` for each key that is in both lists.
    pub(crate) fn intersection<A: Item, B: Item, O: Item>(
        &self,
        a: &[A],
        b: &[B],
        op: Binary<'_, A, B, O>,
    ) -> Vec<O> {
        self.collect(Piece::common, &|piece, mut out| {
            let (mut a, mut b) = (&a[piece.a.clone()], &b[piece.b.clone()]);
            let (mut left, mut right) = ([A::default(); BLOCK], [B::default(); BLOCK]);
            for steps in piece.steps.chunks(BLOCK / 64) {
                let found = pick_common(&mut a, steps, 0, &mut left);
                pick_common(&mut b, steps, 1, &mut right);
                let results;
                (results, out) = out.split_at_mut(found);
                op.apply(&left, &right, results);
            }
        })
    }
}

/// A piece in the making, which has come to `a[i]` and `b[j]`.
struct Merge {
    piece: Piece,
    i: usize,
    j: usize,
}

impl Merge {
    fn new((i, j): (usize, usize), (i_end, j_end): (usize, usize)) -> Self {
        let steps = Vec::with_capacity((i_end - i + j_end - j).div_ceil(64));
        Self { piece: Piece { a: i..i_end, b: j..j_end, steps, union: 0 }, i, j }
    }

    /// The side that has far fewer keys than the other, if one has.
    fn lesser_side(&self) -> Option<usize> {
        let lengths = [self.piece.a.len(), self.piece.b.len()];
        (0..2).find(|&side| lengths[side] * LOPSIDED <= lengths[1 - side])
    }

    fn finish(self, first: impl Fn(usize, usize) -> (bool, bool)) -> Piece {
        let (a, b) = (self.piece.a.clone(), self.piece.b.clone());
        let (steps, union) = match self.lesser_side() {
            Some(0) => search(a, b, 0, first),
            Some(_) => search(b, a, 1, |j, i| (first(i, j).1, first(i, j).0)),
            None => return self.step(first),
        };
        Piece { steps, union, ..self.piece }
    }

    /// Merges the rest a key at a time, with no branch on the data.
    fn step(self, first: impl Fn(usize, usize) -> (bool, bool)) -> Piece {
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

/// Copies the next of one side's `items` to their places in the union, and returns the rest.
fn spread<'a, V: Item>(items: &'a [V], steps: &[[u64; 2]], side: usize, out: &mut [V]) -> &'a [V] {
    vectorised(
        #[inline(always)]
        move || {
            let mut items = items.iter();
            for (bits, out) in steps.iter().zip(out.chunks_mut(64)) {
                for (place, &item) in Ones(bits[side]).zip(&mut items) {
                    out[place] = item;
                }
            }
            items.as_slice()
        },
    )
}

/// Moves past the next of one side's `items`, copies those that the other side shares to `out`,
/// and returns their number.
fn pick_common<V: Item>(items: &mut &[V], steps: &[[u64; 2]], side: usize, out: &mut [V]) -> usize {
    let mut rest = *items;
    let found;
    (*items, found) = vectorised(
        #[inline(always)]
        move || {
            let mut found = 0;
            for bits in steps {
                let own = bits[side];
                for place in Ones(bits[0] & bits[1]) {
                    out[found] = rest[(own & ((1 << place) - 1)).count_ones() as usize];
                    found += 1;
                }
                rest = &rest[own.count_ones() as usize..];
            }
            (rest, found)
        },
    );
    found
}
