//! An elementwise function of a sparse operand and a dense one.

use ndarray::{ArrayViewD, Axis};

use super::with_sparse::{self, computed};
use crate::element::Element;
use crate::error::{Result, error};
use crate::format::support::items_at;
use crate::format::{Coo, SparseArray, dense};
use crate::kernel::Entries;
use crate::kernel::combine::binary::Binary;

/// `op` of `a` and `b`, which broadcast to `shape`.
///
/// The finite items of `b` must agree on the result's fill value. Its infinities and NaNs may
/// differ, as they do in a product with zero, and so may items that give one with a finite fill, as zero
/// does in a quotient. The positions that they reach are then stored.
pub(super) fn combine<A: Element, B: Element, O: Element>(
    a: Coo<A>,
    mut b: ArrayViewD<'_, B>,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Result<Coo<O>> {
    let a = a.with_rank(shape.len());
    while b.ndim() < shape.len() {
        b.insert_axis_inplace(Axis(0));
    }
    // A view that is itself a broadcast need not be read once for each repeat.
    for (axis, &length) in a.shape().iter().enumerate() {
        if length > 1 && b.strides()[axis] == 0 {
            b.collapse_axis(Axis(axis), 0);
        }
    }
    let items = dense::row_major(b.clone())?;
    let is_ordinary =
        |item: &B| item.is_bounded() && (!a.fill.is_bounded() || op.of(a.fill, *item).is_bounded());
    let finite = items.iter().find(|item| item.is_bounded());
    let finite = match finite.is_none_or(is_ordinary) {
        true => finite,
        false => {
            let bounded = op.flipped(|op| op.test(&items, a.fill, O::is_bounded));
            bounded.iter().map(|i| &items[i]).find(|item| item.is_bounded()).or(finite)
        }
    };
    let typical = finite.or(items.first()).copied().unwrap_or_default();
    let fill = op.of(a.fill, typical);
    if shape.contains(&0) {
        return Ok(Coo::from_entries(Entries::empty(shape), fill));
    }

    let unusual = op.flipped(|op| op.test(&items, a.fill, move |result| !result.matches(fill)));
    if let Some(other) = unusual.iter().map(|i| items[i]).find(is_ordinary) {
        return Err(error!(
            FillValue,
            "the result has no single fill value: the fill {} gives {fill} with the dense item \
             {typical} but {} with {other}; call to_dense on the sparse operand, or convert the \
             dense one with Coo::from_dense",
            a.fill,
            op.of(a.fill, other)
        ));
    }
    if a.shape() != shape || unusual.count() > 0 {
        let zero_serves = op.of(a.fill, B::default()).matches(fill);
        let b = with_fill(&b, if zero_serves { B::default() } else { typical })?;
        return with_sparse::combine(a, b, shape, op);
    }

    let partners = items_at(&a.entries.keys, &b, &items);
    Ok(computed(op, fill, |op| Entries::new(a.entries.keys.clone(), op.zip(a.values(), &partners))))
}

/// A dense operand as a sparse one. A lone item, or a broadcast of one, becomes the fill value.
pub(super) fn sparsify<T: Element>(view: &ArrayViewD<'_, T>) -> Result<Coo<T>> {
    with_fill(
        view,
        view.first().filter(|_| dense::distinct(view).len() == 1).copied().unwrap_or_default(),
    )
}

/// Unlike `Coo::from_dense`, this keeps a zero of the other sign, which a division can tell.
fn with_fill<T: Element>(view: &ArrayViewD<'_, T>, fill: T) -> Result<Coo<T>> {
    Ok(Coo::from_entries(dense::checked_entries(view, move |item| !item.is_identical(fill))?, fill))
}
