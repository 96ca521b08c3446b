//! Choosing how an elementwise function runs: by which engine, and in which order of axes.
//!
//! The function does not care about that order. So a compressed operand can stay as it is stored,
//! and only the result needs sorting, if even that.

use ndarray::ArrayViewD;

use super::{with_dense, with_sparse};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Input, Storage, Stored};
use crate::kernel::combine::binary::Binary;
use crate::kernel::keys::select::SEARCH;
use crate::kernel::runtime::memory;
use crate::shape::{self, Dims, Pick};

/// `f` of the items of `a` and `b`, broadcast together.
pub(crate) fn binary<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    f: impl Fn(A, B) -> O + Sync,
) -> Result<Coo<O>> {
    memory::checked(|| binary_as_stored(a, b, f).map(Stored::into_coo))
}

/// As [`binary`], keeping a zero whose sign is not the fill value's wherever an operand has an entry.
pub(super) fn signed_binary<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    f: impl Fn(A, B) -> O + Sync,
) -> Result<Coo<O>> {
    Binary::with(f, |mut op| {
        op.is_signed = true;
        memory::checked(|| in_best_order(a, b, op).map(Stored::into_coo))
    })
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
    memory::checked(|| match x {
        Input::Sparse(x) => Ok(x.stored().into_coo()),
        Input::Dense(view) => with_dense::sparsify(&view),
    })
}

/// `op` of the items of `a` and `b`, broadcast together, in whichever order is cheapest.
fn in_best_order<A: Element, B: Element, O: Element>(
    a: Input<'_, A>,
    b: Input<'_, B>,
    op: Binary<'_, A, B, O>,
) -> Result<Stored<O>> {
    let shape = shape::broadcast(&a.shape(), &b.shape())?;
    shape::check_shape(&shape)?;
    let (a, b) = (decode(&a, &b, &shape, op), op.flipped(|op| decode(&b, &a, &shape, op)));
    let Some(order) = order_of(&a, &b, &shape).or_else(|| order_of(&b, &a, &shape)) else {
        return Ok(dispatch(a, b, &shape, op)?.stored());
    };
    let result =
        dispatch(permuted(a, &order), permuted(b, &order), &shape::pick(&shape, &order), op)?;
    Ok(Stored::new(result.entries, result.fill, &order))
}

/// An operand whose entries are at hand.
enum Decoded<'a, T> {
    Sparse(Stored<T>),
    Dense(ArrayViewD<'a, T>),
}

/// The part of `x` that counts towards `op` of it and `other`.
///
/// If none of its values counts against the fill value of a much smaller `other`, as in a product,
/// only those near the entries of that one do. Learning so takes a pass over the values alone.
fn decode<'a, A: Element, B: Element, O: Element>(
    x: &Input<'a, A>,
    other: &Input<'_, B>,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Decoded<'a, A> {
    let (x, other) = match (x, other) {
        (Input::Dense(view), _) => return Decoded::Dense(view.clone()),
        (Input::Sparse(x), Input::Dense(_)) => return Decoded::Sparse(x.stored()),
        (Input::Sparse(x), Input::Sparse(other)) => (x, other),
    };
    let (large, small) = (x.outline(), other.outline());
    // An operand that stores every position may be given another fill value later.
    let is_lopsided = small.len < large.len / SEARCH
        && small.shape.iter().any(|&length| small.len <= length / 4)
        && *large.shape == *shape
        && shape::size(&small.shape) != Some(small.len);
    let none_lone = |values: &[A]| !with_sparse::any_stays(values, large.fill, small.fill, op);
    let values = is_lopsided.then(|| x.bare_values());
    if !values.is_some_and(|values| none_lone(&values[..SEARCH]) && none_lone(&values)) {
        return Decoded::Sparse(x.stored());
    }
    let (other, added) = (other.stored(), shape.len() - small.shape.len());
    let pick = |(axis, &length): (usize, &usize)| match axis.checked_sub(added) {
        Some(own) if small.shape[own] == length => {
            Pick::few(other.entries.keys.distinct_on(other.places[own]), length)
        }
        _ => Pick::all(length),
    };
    Decoded::Sparse(x.select(&shape.iter().enumerate().map(pick).collect::<Vec<_>>()))
}

/// The order in which `x` is stored, if that is not row-major and `other` can cheaply follow it.
fn order_of<A: Element, B: Element>(
    x: &Decoded<'_, A>,
    other: &Decoded<'_, B>,
    shape: &[usize],
) -> Option<Dims> {
    let Decoded::Sparse(x) = x else { return None };
    let follows = match other {
        Decoded::Sparse(other) => {
            other.places == x.places || other.entries.len() <= x.entries.len() / 4
        }
        Decoded::Dense(view) => view.len() <= x.entries.len().max(1),
    };
    (!x.places.is_sorted() && follows && *x.shape() == *shape).then(|| x.order())
}

/// `x` with leading axes added up to the rank of `order`, and then its axes in that order.
fn permuted<'a, T: Element>(x: Decoded<'a, T>, order: &[usize]) -> Decoded<'a, T> {
    match x {
        Decoded::Sparse(Stored { entries, fill, places }) => {
            let added = order.len() - places.len();
            let places: Dims = (0..added).chain(places.iter().map(|place| place + added)).collect();
            let entries = entries.relabel(&shape::pad_to_rank(entries.shape(), order.len()));
            Decoded::Sparse(Stored { entries, fill, places: shape::pick(&places, order) })
        }
        Decoded::Dense(mut view) => {
            while view.ndim() < order.len() {
                view.insert_axis_inplace(ndarray::Axis(0));
            }
            Decoded::Dense(view.permuted_axes(order))
        }
    }
}

fn dispatch<A: Element, B: Element, O: Element>(
    a: Decoded<'_, A>,
    b: Decoded<'_, B>,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Result<Coo<O>> {
    match (a, b) {
        (Decoded::Sparse(a), Decoded::Sparse(b)) => {
            with_sparse::combine(a.into_coo(), b.into_coo(), shape, op)
        }
        (Decoded::Sparse(a), Decoded::Dense(b)) => with_dense::combine(a.into_coo(), b, shape, op),
        (Decoded::Dense(a), Decoded::Sparse(b)) => {
            op.flipped(|op| with_dense::combine(b.into_coo(), a, shape, op))
        }
        (Decoded::Dense(a), Decoded::Dense(b)) => {
            with_sparse::combine(with_dense::sparsify(&a)?, with_dense::sparsify(&b)?, shape, op)
        }
    }
}
