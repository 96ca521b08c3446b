//! Reductions by any associative and commutative operation.

use super::{Lane, Reduction};
use crate::element::Element;
use crate::kernel::combine::reduce::Fold;

/// What an operation combines.
pub(super) trait Combinable: Copy + Send + Sync {
    fn is_same(self, other: Self) -> bool;
}

impl<W: Element> Combinable for W {
    fn is_same(self, other: Self) -> bool {
        self.matches(other)
    }
}

/// A product, and whether all its factors were finite. If they were, a zero among them gives zero,
/// although the others may have overflowed by the time that it is met.
#[derive(Clone, Copy)]
pub(super) struct Factors<W>(pub(super) W, bool);

impl<W: Element> Factors<W> {
    #[inline(always)]
    pub(super) fn of(factor: W) -> Self {
        Self(factor, factor.is_bounded())
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        let finite = self.1 & other.1;
        Self(
            if finite & (self.0.is_nil() | other.0.is_nil()) {
                W::default()
            } else {
                self.0.times(other.0)
            },
            finite,
        )
    }
}

impl<W: Element> Combinable for Factors<W> {
    fn is_same(self, other: Self) -> bool {
        self.0.matches(other.0)
    }
}

/// `op` over `term` of every position of a lane, passed through `finish`, which gets `None` for a
/// lane with no positions.
pub(super) struct Combine<F, G, H> {
    pub(super) term: F,
    pub(super) op: G,
    pub(super) finish: H,
}

impl<T, W: Combinable, F: Fn(T) -> W + Sync, G: Fn(W, W) -> W + Sync, H: Sync> Fold<T>
    for Combine<F, G, H>
{
    type State = Option<W>;

    #[inline(always)]
    fn empty(&self) -> Option<W> {
        None
    }
    #[inline(always)]
    fn push(&self, state: Option<W>, value: T) -> Option<W> {
        self.merge(state, Some((self.term)(value)))
    }
    #[inline(always)]
    fn merge(&self, a: Option<W>, b: Option<W>) -> Option<W> {
        match (a, b) {
            (Some(a), Some(b)) => Some((self.op)(a, b)),
            _ => a.or(b),
        }
    }
}

impl<T, W, O, F, G, H> Reduction<T> for Combine<F, G, H>
where
    T: Element,
    W: Combinable,
    O: Element,
    F: Fn(T) -> W + Sync,
    G: Fn(W, W) -> W + Sync,
    H: Fn(Option<W>) -> O + Sync,
{
    type Fold = Self;
    type Output = O;

    fn fold(&self) -> &Self {
        self
    }

    #[inline(always)]
    fn finish(&self, state: Option<W>, stored: usize, lane: &Lane<T>) -> O {
        if lane.is_full(stored) {
            return (self.finish)(state);
        }
        let fill = (self.term)(lane.fill);
        let idempotent = (self.op)(fill, fill).is_same(fill);
        let rest = if idempotent { fill } else { repeated(&self.op, fill, stored, lane) };
        (self.finish)(self.merge(state, Some(rest)))
    }
}

/// `op` over a copy of `fill` for each unstored position, by repeated doubling.
fn repeated<T, W: Combinable>(op: &dyn Fn(W, W) -> W, fill: W, stored: usize, lane: &Lane<T>) -> W {
    let mut count = lane.count.clone();
    count.subtract(stored as u64);
    count
        .binary_digits()
        .skip(1)
        .fold(fill, |half, odd| if odd { op(op(half, half), fill) } else { op(half, half) })
}
