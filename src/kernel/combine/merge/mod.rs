//! Merging two canonical key lists of one shape.
//!
//! The merge itself touches no values. It records two bits for each key of the union, and unions
//! and intersections of any arrays then follow from those bits at their exact size.

mod path;

use path::Segment;

use super::binary::Binary;
use super::mask::Ones;
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{BLOCK, Item, Keys};

/// How the keys of two lists interleave.
pub(crate) struct Alignment {
    pieces: Vec<Segment>,
}

impl Alignment {
    pub(crate) fn new(a: &Keys, b: &Keys) -> Self {
        let (m, n) = (a.len(), b.len());
        let pieces = match (a.words(), b.words()) {
            ([a], [b]) => {
                let (a, b) = (&a[..], &b[..]);
                path::trace(m, n, move |i, j| (a[i] <= b[j], b[j] <= a[i]))
            }
            ([a0, a1], [b0, b1]) => {
                let (a0, a1, b0, b1) = (&a0[..], &a1[..], &b0[..], &b1[..]);
                let join = |high: u64, low: u64| u128::from(high) << 64 | u128::from(low);
                path::trace(m, n, move |i, j| {
                    let (x, y) = (join(a0[i], a1[i]), join(b0[j], b1[j]));
                    (x <= y, y <= x)
                })
            }
            _ => path::trace(m, n, |i, j| {
                let order = a.compare(i, b, j);
                (order.is_le(), order.is_ge())
            }),
        };
        Self { pieces }
    }

    /// The alignment of two lists that are never made whole: `part` gives each of `count` stretches of
    /// both, where no stretch has a key that belongs within another.
    pub(crate) fn in_parts(count: usize, part: &(dyn Fn(usize) -> [Keys; 2] + Sync)) -> Self {
        let parts = parallel::map(count, &|i| {
            let [a, b] = part(i);
            Self::new(&a, &b).pieces
        });
        let mut pieces: Vec<Segment> = parts.into_iter().flatten().collect();
        let (mut i, mut j) = (0, 0);
        for Segment { a, b, .. } in &mut pieces {
            (*a, *b) = (i..i + a.len(), j..j + b.len());
            (i, j) = (a.end, b.end);
        }
        Self { pieces }
    }

    /// For each of `count` cuts through both lists, `convert` of the keys before it: the number in
    /// either list, and that in both. `taken` gives those of one list plus the other's, and never falls.
    pub(crate) fn count_before<V: Item>(
        &self,
        count: usize,
        taken: impl Fn(usize) -> usize + Sync,
        convert: impl Fn([usize; 2]) -> V + Sync,
    ) -> Vec<V> {
        let mut unions = vec![0];
        self.pieces.iter().for_each(|piece| unions.push(unions[unions.len() - 1] + piece.union));
        let mut counts = memory::zeroed(count);
        parallel::for_chunks(&mut counts, 16 * BLOCK, &|first, counts| {
            // The piece and the word that a cut falls in, and the keys of both lists before that word.
            let (mut piece, mut word, mut before) = (usize::MAX, 0, 0);
            for (cut, count) in (first..).zip(counts) {
                let taken = taken(cut);
                let ends_before = |it: &Segment| it.a.end + it.b.end < taken;
                if self.pieces.get(piece).is_none_or(ends_before) {
                    (piece, word) = (self.pieces.partition_point(ends_before), 0);
                    before = self.pieces.get(piece).map_or(0, |it| it.a.start + it.b.start);
                }
                let Some(Segment { steps, .. }) = self.pieces.get(piece) else { continue };
                let union = vectorised(
                    #[inline(always)]
                    || {
                        let below = |[a, b]: [u64; 2], mask: u64| {
                            ((a & mask).count_ones() + (b & mask).count_ones()) as usize
                        };
                        while before + below(steps[word], u64::MAX) < taken {
                            (before, word) = (before + below(steps[word], u64::MAX), word + 1);
                        }
                        // The most steps that fall short of the cut, and then one more.
                        let short = [32, 16, 8, 4, 2, 1].into_iter().fold(0, |short, more| {
                            let is_short =
                                before + below(steps[word], (1 << (short + more)) - 1) < taken;
                            short + more * usize::from(is_short)
                        });
                        unions[piece] + 64 * word + short + usize::from(before < taken)
                    },
                );
                *count = convert([union, taken - union]);
            }
        });
        counts
    }

    /// The number of keys in either list.
    pub(crate) fn union_len(&self) -> usize {
        self.pieces.iter().map(|piece| piece.union).sum()
    }

    fn collect<O: Item>(
        &self,
        len: fn(&Segment) -> usize,
        write: &(dyn Fn(&Segment, &mut [O]) + Sync),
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

    /// For each key of the union, its item in `b` if it has one, and else `missing`.
    pub(crate) fn padded<V: Item>(&self, b: &[V], missing: V) -> Vec<V> {
        self.collect(|piece| piece.union, &|piece, out| {
            let mut b = &b[piece.b.clone()];
            for (steps, out) in piece.steps.chunks(BLOCK / 64).zip(out.chunks_mut(BLOCK)) {
                out.fill(missing);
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
        self.collect(Segment::common, &|piece, out| {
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
        self.collect(Segment::common, &|piece, mut out| {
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
