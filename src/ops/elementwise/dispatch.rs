//! Choosing how an elementwise function runs: by which engine, and in which order of axes.
//!
//! The function does not care about that order. So a compressed operand can stay as it is stored,
//! and only the result needs sorting, if even that.

use super::{with_dense, with_sparse};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Input, Storage, Stored};
use crate::kernel::combine::binary::Binary;
use crate::shape::{self, Dims};

/// `f` of the items of `a` and `b`, broadcast together.
pub(crate) fn binary<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    f: impl Fn(A, B) -> O + Sync,
) -> Result<Coo<O>> {
    binary_as_stored(a, b, f).map(Stored::into_coo)
}

/// As [`binary`], in whichever order of axes is cheapest.
pub(super) fn binary_as_stored<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    f: impl Fn(A, B) -> O + Sync,
) -> Result<Stored<O>> {
    Binary::with(f, |op| in_best_order(a, b, op))
}

/// Any operand as a tensor.
pub(crate) fn to_coo<T: Element>(x: Input<'_, T>) -> Result<Coo<T>> {
    match x {
        Input::Sparse(stored) => Ok(stored.into_coo()),
        Input::Dense(view) => with_dense::sparsify(&view),
    }
}

/// `op` of the items of `a` and `b`, broadcast together, in whichever order is cheapest.
fn in_best_order<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    op: Binary<'_, A, B, O>,
) -> Result<Stored<O>> {
    let shape = shape::broadcast(&a.shape(), &b.shape())?;
    shape::check_shape(&shape)?;
    let Some(order) = order_of(&a, &b, &shape).or_else(|| order_of(&b, &a, &shape)) else {
        return Ok(dispatch(a, b, &shape, op)?.stored());
    };
    let result =
        dispatch(permuted(a, &order), permuted(b, &order), &shape::pick(&shape, &order), op)?;
    Ok(Stored::new(result.entries, result.fill, &order))
}

/// The order in which `x` is stored, if that is not row-major and `other` can cheaply follow it.
fn order_of<A: Element, B: Element>(
    x: &Input<'_, A>,
    other: &Input<'_, B>,
    shape: &[usize],
) -> Option<Dims> {
    let Input::Sparse(x) = x else { return None };
    let follows = match other {
        Input::Sparse(other) => {
            other.places == x.places || other.entries.len() <= x.entries.len() / 4
        }
        Input::Dense(view) => view.len() <= x.entries.len().max(1),
    };
    (!x.places.is_sorted() && follows && *x.shape() == *shape).then(|| shape::inverse(&x.places))
}

/// `x` with leading axes added up to the rank of `order`, and then its axes in that order.
fn permuted<'a, T: Element>(x: Input<'a, T>, order: &[usize]) -> Input<'a, T> {
    match x {
        Input::Sparse(Stored { entries, fill, places }) => {
            let added = order.len() - places.len();
            let places: Dims = (0..added).chain(places.iter().map(|place| place + added)).collect();
            let entries = entries.relabel(&shape::pad_to_rank(entries.shape(), order.len()));
            Input::Sparse(Stored { entries, fill, places: shape::pick(&places, order) })
        }
        Input::Dense(mut view) => {
            while view.ndim() < order.len() {
                view.insert_axis_inplace(ndarray::Axis(0));
            }
            Input::Dense(view.permuted_axes(order))
        }
    }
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
