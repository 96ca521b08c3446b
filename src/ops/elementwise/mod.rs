//! The one engine behind every elementwise function.
//!
//! The result's fill value is the function of the operands' fill values. Whatever else is known
//! about a function, such as that a product with zero is zero, is found by evaluating it, so NaN
//! and infinity need no special cases.

#[macro_use]
mod define;

pub(super) mod arithmetic;
pub(super) mod bits;
pub(super) mod comparison;
pub(super) mod floats;
pub(super) mod general;
mod operators;
mod order;
pub(super) mod transcendental;
mod with_dense;
mod with_sparse;

pub(crate) use general::map;
use with_dense::sparsify;
pub(crate) use with_sparse::{broadcast, join, overlay, with_rank};

use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Input, Stored};
use crate::kernel::Entries;
use crate::kernel::map::Binary;

/// `f` of the items of `a` and `b`, broadcast together.
pub(crate) fn binary<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    f: impl Fn(A, B) -> O + Sync,
) -> Result<Coo<O>> {
    binary_as_stored(a, b, f).map(Stored::into_coo)
}

/// As [`binary`], in whichever order of axes is cheapest.
fn binary_as_stored<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    f: impl Fn(A, B) -> O + Sync,
) -> Result<Stored<O>> {
    Binary::with(f, |op| order::in_best_order(a, b, op))
}

/// Any operand as a tensor.
pub(crate) fn to_coo<T: Element>(x: Input<'_, T>) -> Result<Coo<T>> {
    match x {
        Input::Sparse(stored) => Ok(stored.into_coo()),
        Input::Dense(view) => sparsify(&view),
    }
}

/// The entries that `compute` makes with `op`, without those at `fill`. Watching for such values as
/// they are made mostly saves a pass over the result.
fn computed<A: Element, B: Element, O: Element>(
    op: Binary<'_, A, B, O>,
    fill: O,
    compute: impl FnOnce(Binary<'_, A, B, O>) -> Entries<O>,
) -> Coo<O> {
    let (entries, any_fill) = op.noting(move |value| value.matches(fill), compute);
    if any_fill { Coo::computed(entries, fill) } else { Coo::from_entries(entries, fill) }
}

fn dispatch<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Result<Coo<O>> {
    match (a, b) {
        (Input::Sparse(a), Input::Sparse(b)) => {
            with_sparse::combine(a.into_coo(), b.into_coo(), shape, op)
        }
        (Input::Sparse(a), Input::Dense(b)) => with_dense::combine(a.into_coo(), b, shape, op),
        (Input::Dense(a), Input::Sparse(b)) => {
            op.flipped(|op| with_dense::combine(b.into_coo(), a, shape, op))
        }
        (Input::Dense(a), Input::Dense(b)) => {
            with_sparse::combine(with_dense::sparsify(&a)?, with_dense::sparsify(&b)?, shape, op)
        }
    }
}
