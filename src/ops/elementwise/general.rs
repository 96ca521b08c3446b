//! Elementwise functions of the caller's own, casts, and choosing by a condition.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::dispatch::signed_binary;
use super::{binary, to_coo};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Input, Operand, SparseArray, Storage, Stored};
use crate::kernel::Entries;
use crate::kernel::combine::map::{self as blocks, BlockFunction};
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::prefetch_after;

/// Applies `f` to every value, the fill value included.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// let y = tenuis::map(&x, |value| f64::from(value) + 0.5);
/// assert_eq!((y.values(), y.fill_value()), (&[1.5, 2.5][..], 0.5));
/// ```
pub fn map<T: Element, U: Element>(x: &impl SparseArray<T>, f: impl Fn(T) -> U + Sync) -> Coo<U> {
    // Whatever becomes the fill value need not be sorted.
    map_as_stored(x.stored(), &f).into_coo()
}

/// As [`map`], in the order in which `x` is stored.
pub(super) fn map_as_stored<T: Element, U: Element>(
    x: Stored<T>,
    f: &dyn BlockFunction<T, U>,
) -> Stored<U> {
    let (Stored { entries, fill: old, places }, mut fill) = (x, [U::default()]);
    f.apply(&[old], &mut fill);
    let (fill, any_fill) = (fill[0], AtomicBool::new(false));
    let values = parallel::build(entries.len(), &|start, out| {
        prefetch_after(&entries.values, start);
        f.apply(&entries.values[start..], out);
        if !any_fill.load(Relaxed) && blocks::any(out, move |value| value.matches(fill)) {
            any_fill.store(true, Relaxed);
        }
    });
    let entries = Entries::new(entries.keys, values);
    Stored {
        entries: if any_fill.into_inner() { entries.without(fill) } else { entries },
        fill,
        places,
    }
}

/// Applies `f` to each pair of values of `a` and `b`, broadcast together.
///
/// The result's fill value is `f` of the two fill values, unless broadcasting would then repeat
/// entries by the tens of millions and another one avoids that. `f` must be a pure function: it is
/// also called with each entry and the other operand's fill value, to learn which entries count.
///
/// **Cost:** a merge of sparse operands of one shape, or a pass over each operand and the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// let y = tenuis::elemwise(&x, &array![[0.5], [2.0]], |n, scale| f64::from(n) * scale)?;
/// assert_eq!(y.values(), [0.5, 1.0, 2.0, 4.0]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shapes do not broadcast; the finite items of a dense operand give several results against
/// the sparse operand's fill value, so that no single one is left; or the result does not fit in
/// memory.
pub fn elemwise<A: Element, B: Element, U: Element>(
    a: &(impl Operand<A> + ?Sized),
    b: &(impl Operand<B> + ?Sized),
    f: impl Fn(A, B) -> U + Sync,
) -> Result<Coo<U>> {
    binary(a.as_input(), b.as_input(), f)
}

/// As [`elemwise`], but -0.0 is stored beside a fill value of 0.0, and the other way round.
///
/// That holds wherever it takes no position that the operands do not store: a zero that broadcasting
/// would repeat still takes the fill value's sign.
///
/// **Cost:** as for [`elemwise`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let (x, y) = (Coo::from_dense(&array![-1.0, 2.0, 0.0]), Coo::from_dense(&array![0.0, 0.0, 3.0]));
/// let product: Coo<f64> = tenuis::elemwise_signed(&x, &y, |a: f64, b: f64| a * b)?;
/// assert!(product.nnz() == 1 && product.get(&[0])?.is_sign_negative());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`elemwise`].
#[doc(hidden)]
pub fn elemwise_signed<A: Element, B: Element, U: Element>(
    a: &(impl Operand<A> + ?Sized),
    b: &(impl Operand<B> + ?Sized),
    f: impl Fn(A, B) -> U + Sync,
) -> Result<Coo<U>> {
    signed_binary(a.as_input(), b.as_input(), f)
}

/// Converts to another element type, as NumPy does. Integers wrap, complex numbers lose their
/// imaginary part, and floats go to integers by truncating and saturating, with NaN as 0.
///
/// An entry that equals the fill value is dropped. [`SparseArray::astype_stored`] keeps it.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1.7, 0.2, -2.5]);
/// let y: Coo<i32> = tenuis::astype(&x);
/// assert_eq!(y.values(), [1, -2]);
/// ```
pub fn astype<U: Element, T: Element>(x: &impl SparseArray<T>) -> Coo<U> {
    x.astype()
}

/// `a` where `condition` holds and `b` elsewhere, all three broadcast together. It is also
/// [`where`](fn.where.html).
///
/// **Cost:** a merge of sparse operands of one shape, or a pass over each operand and the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![-1, 0, 2]);
/// assert_eq!(tenuis::select(&tenuis::greater(&x, &0)?, &x, &-9)?.to_dense()?, array![-9, -9, 2].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shapes do not broadcast, the condition's fill value picks a dense operand whose items differ,
/// or the result does not fit in memory.
#[doc(alias = "where")]
pub fn select<T: Element>(
    condition: &(impl Operand<bool> + ?Sized),
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    let converted;
    let (mut a, mut b) = (a.as_input(), b.as_input());
    if let Input::Dense(_) = condition.as_input() {
        // A dense condition has no fill value that could be said to pick either side.
        converted = [to_coo(a)?, to_coo(b)?];
        (a, b) = (Input::Sparse(&converted[0]), Input::Sparse(&converted[1]));
    }
    let condition = to_coo(condition.as_input())?;
    // With a scalar on one side, it is a function of two operands.
    for (scalar, side, wanted) in [(&b, &a, true), (&a, &b, false)] {
        if let Input::Dense(scalar) = scalar
            && let (0, Some(&other)) = (scalar.ndim(), scalar.first())
        {
            return either(&condition, side.clone(), wanted, other);
        }
    }
    let fill = match if condition.fill { &a } else { &b } {
        Input::Sparse(side) => side.outline().fill,
        Input::Dense(side) => side.first().copied().unwrap_or_default(),
    };
    // Each side keeps its own positions and takes the result's fill value elsewhere.
    let (a, b) = (either(&condition, a, true, fill)?, either(&condition, b, false, fill)?);
    elemwise(&a, &b, move |a, b| if a.matches(fill) { b } else { a })
}

/// `side` where `condition` is as `wanted`, and `other` elsewhere.
fn either<T: Element>(
    condition: &Coo<bool>,
    side: Input<'_, T>,
    wanted: bool,
    other: T,
) -> Result<Coo<T>> {
    binary(
        Input::Sparse(condition),
        side,
        move |holds, value| if holds == wanted { value } else { other },
    )
}
