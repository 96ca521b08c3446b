//! One thread's walk over the values of the labels, a label at a time.

use std::ops::Range;

use super::intersect::{Common, Cursor};
use super::output::Tally;
use super::trie::Layer;
use crate::element::{Element, Scalar, Total, math};
use crate::error::Result;
use crate::kernel::runtime::interrupt;
use crate::kernel::runtime::simd::vectorised;
use crate::shape::Dims;

/// An operand, ready to be walked.
pub(super) struct Trie<'a, T> {
    pub(super) layers: &'a [Layer],
    /// The label of each layer, rising.
    pub(super) labels: &'a [usize],
    pub(super) values: &'a [T],
    /// The one value of all entries, if they have one, as those of a plain graph do.
    pub(super) uniform: Option<T>,
}

/// The state of the loop over one label.
pub(super) struct Frame<'a, T: Element> {
    pub(super) cursors: Vec<Cursor<'a>>,
    common: Common<'a>,
    /// The cursors whose operands have no later label, and the values of those operands.
    ending: Vec<(usize, &'a [T])>,
    /// The other cursors, and the layers below theirs.
    continuing: Vec<(usize, &'a Layer)>,
    /// The product of the ending operands' values, if it is the same for every value of the label.
    uniform: Option<T::Wide>,
}

impl<'a, T: Element> Frame<'a, T> {
    pub(super) fn new(trees: &[Trie<'a, T>], label: usize) -> Self {
        let (mut cursors, mut ending, mut continuing) = (Vec::new(), Vec::new(), Vec::new());
        for (operand, tree) in trees.iter().enumerate() {
            if let Some(axis) = tree.labels.iter().position(|&it| it == label) {
                match tree.layers.get(axis + 1) {
                    Some(below) => continuing.push((cursors.len(), below)),
                    None => ending.push((cursors.len(), tree.values)),
                }
                let steady = axis == 0 || tree.labels[axis - 1] + 1 < label;
                cursors.push(Cursor::new(operand, &tree.layers[axis], steady));
            }
        }
        let values = ending.iter().map(|&(i, _)| trees[cursors[i].operand].uniform.map(T::widened));
        let uniform = values.reduce(|a, b| Some(a?.times(b?))).flatten();
        Self { cursors, common: Common::default(), ending, continuing, uniform }
    }

    /// Finds the values of the label below the operands' present `nodes`, and returns their number.
    pub(super) fn open(&mut self, nodes: &[usize], bounds: Option<&Range<u32>>) -> usize {
        vectorised(
            #[inline(always)]
            move || {
                let count = self.find(nodes, bounds);
                if count > 0 {
                    self.common.locate(&mut self.cursors);
                }
                count
            },
        )
    }

    #[inline(always)]
    fn find(&mut self, nodes: &[usize], bounds: Option<&Range<u32>>) -> usize {
        self.cursors.iter_mut().for_each(|cursor| cursor.open(nodes[cursor.operand]));
        self.common.find(&mut self.cursors, bounds)
    }

    /// Moves `nodes` down to the label's value `i`.
    #[inline(always)]
    pub(super) fn descend(&self, i: usize, nodes: &mut [usize]) {
        self.cursors.iter().for_each(|cursor| nodes[cursor.operand] = cursor.nodes[i]);
        for &(cursor, below) in &self.continuing {
            if let Some([_, soon, _, later]) = self.cursors[cursor].nodes[i + 1..].first_chunk() {
                below.prefetch(*soon, *later);
            }
        }
    }

    /// Moves `nodes` back to where [`open`](Self::open) found them.
    #[inline(always)]
    pub(super) fn ascend(&self, nodes: &mut [usize]) {
        self.cursors.iter().for_each(|cursor| nodes[cursor.operand] = cursor.parent);
    }

    /// The product of the entries that the label's value `i` completes, if it completes any.
    #[inline(always)]
    fn weight(&self, i: usize) -> Option<T::Wide> {
        let factor =
            |&(cursor, values): &(usize, &[T])| values[self.cursors[cursor].nodes[i]].widened();
        self.uniform.or_else(|| self.ending.iter().map(factor).reduce(Scalar::times))
    }

    /// The sum of the weights of the last label, at which every operand that has it ends.
    fn total_weight(&mut self, nodes: &[usize], bounds: Option<&Range<u32>>) -> Option<T::Wide> {
        vectorised(
            #[inline(always)]
            move || {
                let (count, mut sum) = (self.find(nodes, bounds), T::Wide::default());
                match (&self.cursors[..], &self.ending[..]) {
                    _ if count == 0 => return None,
                    _ if self.uniform.is_some() => {
                        return self.uniform.map(|it| math::times_count(it, count));
                    }
                    ([_, _], &[(_, x), (_, y)]) => {
                        let add = |a: T, b: T| sum = sum.plus(a.widened().times(b.widened()));
                        self.common.for_pairs(self.cursors.first_chunk()?, [x, y], add);
                    }
                    _ => {
                        self.common.locate(&mut self.cursors);
                        sum = (0..count).filter_map(|i| self.weight(i)).fold(sum, Scalar::plus);
                    }
                }
                Some(sum)
            },
        )
    }
}

/// A product that may have no factors yet. Multiplying by one would spoil a complex infinity.
#[inline(always)]
fn times<W: Element>(weight: Option<W>, factor: W) -> W {
    weight.map_or(factor, |weight| weight.times(factor))
}

/// Where a walk stands.
pub(super) struct Walk<'t, W> {
    /// Each operand's node in the layer of its latest label.
    pub(super) nodes: Dims,
    /// The value of each label so far.
    pub(super) coords: Dims,
    /// The labels from this one on are all summed.
    pub(super) first_inner: usize,
    /// The values that the second label may take.
    pub(super) bounds: Option<Range<u32>>,
    pub(super) tally: Tally<'t, W>,
}

impl<W: Element> Walk<'_, W> {
    /// Tallies everything below the values `range` of `frame`'s label. `later` has the frames of the
    /// labels after it, and `weight` is the product of the entries before.
    pub(super) fn visit<T: Element<Wide = W>>(
        &mut self,
        (frame, range): (&Frame<'_, T>, Range<usize>),
        later: &mut [Frame<'_, T>],
        weight: Option<W>,
    ) -> Result<()> {
        let label = self.coords.len() - later.len() - 1;
        if later.len() > 2 {
            interrupt::check();
        }
        for i in range {
            frame.descend(i, &mut self.nodes);
            self.coords[label] = frame.cursors[0].coordinate(i);
            let weight = frame.weight(i).map(|own| times(weight, own)).or(weight);
            let term = match later {
                [] => weight,
                _ if label + 1 >= self.first_inner => self.sum(later).map(|sum| times(weight, sum)),
                [next, rest @ ..] => {
                    let count = next.open(&self.nodes, self.bounds_on(label + 1));
                    self.visit((next, 0..count), rest, weight)?;
                    None
                }
            };
            if let Some(term) = term {
                self.tally.add(&self.coords, term)?;
            }
        }
        frame.ascend(&mut self.nodes);
        Ok(())
    }

    /// The sum over the labels of `frames`, unless it has no terms. That differs from zero when it
    /// meets an infinity.
    fn sum<T: Element<Wide = W>>(&mut self, frames: &mut [Frame<'_, T>]) -> Option<W> {
        let label = self.coords.len() - frames.len();
        let (frame, later) = frames.split_first_mut()?;
        if later.is_empty() {
            return frame.total_weight(&self.nodes, self.bounds_on(label));
        }
        let count = frame.open(&self.nodes, self.bounds_on(label));
        let mut total = None::<Total<W>>;
        for i in 0..count {
            frame.descend(i, &mut self.nodes);
            if let Some(sum) = self.sum(later) {
                total = Some(total.unwrap_or_default().add(times(frame.weight(i), sum)));
            }
        }
        frame.ascend(&mut self.nodes);
        total.map(Total::value)
    }

    fn bounds_on(&self, label: usize) -> Option<&Range<u32>> {
        self.bounds.as_ref().filter(|_| label == 1)
    }
}
