//! An elementwise function of two sparse operands.
//!
//! An entry is *lone* if it gives something other than the fill value against the other operand's
//! fill value. Only lone entries have to appear wherever broadcasting repeats them. All others
//! count only where they meet an entry, which a join on the shared axes finds.

use crate::element::Element;
use crate::error::Result;
use crate::format::support::values_at;
use crate::format::{Coo, SparseArray};
use crate::kernel::combine::binary::Binary;
use crate::kernel::combine::broadcast::{broadcast, join, overlay};
use crate::kernel::{Alignment, Entries, Mask};
use crate::ops::manipulate::fill::every_position;
use crate::shape::{self, Count};

/// Up to this many repeated entries, the result's fill value is always that of the two fill values.
const MANY_REPEATS: f64 = (1 << 24) as f64;

/// `op` of `a` and `b`, which broadcast to `shape`.
pub(super) fn combine<A: Element, B: Element, O: Element>(
    a: Coo<A>,
    b: Coo<B>,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Result<Coo<O>> {
    let b = op.flipped(|op| without_idle_fill(b, a.fill, shape, op));
    let a = without_idle_fill(a, b.fill, shape, op);
    let b = op.flipped(|op| with_thrifty_fill(b, (a.fill, a.nnz()), shape, op))?;
    let a = with_thrifty_fill(a, (b.fill, b.nnz()), shape, op)?;
    let fill = op.of(a.fill, b.fill);
    if shape.contains(&0) {
        return Ok(Coo::from_entries(Entries::empty(shape), fill));
    }
    let (a, b) = (a.with_rank(shape.len()), b.with_rank(shape.len()));
    let entries = match (a.shape() == shape, b.shape() == shape) {
        (true, true) => return Ok(merge(&a, &b, op)),
        (true, false) => look_up(&a, &b, op)?,
        (false, true) => op.flipped(|op| look_up(&b, &a, op))?,
        (false, false) => {
            let of_a = spread(&a, b.fill, shape, op)?;
            let of_b = op.flipped(|op| spread(&b, a.fill, shape, op))?;
            overlay(overlay(of_a, of_b), join(&a.entries, &b.entries, shape, op)?)
        }
    };
    Ok(without_fill(entries, fill, op.is_signed))
}

/// `a` with a fill value that spares its entries from being repeated, if it is free to choose one.
///
/// An operand that stores every position, as a sum does, has a fill value that no position holds.
/// That must not make `x / sum(x)` dense.
fn without_idle_fill<A: Element, B: Element, O: Element>(
    a: Coo<A>,
    other_fill: B,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Coo<A> {
    let size = shape::size(a.shape());
    let none_lone = |fill: A| lone(a.values(), fill, other_fill, op).count() == 0;
    match a.values().first() {
        Some(&fill)
            if size == Some(a.nnz())
                && size != shape::size(shape)
                && !none_lone(a.fill)
                && none_lone(fill) =>
        {
            Coo { fill, ..a }
        }
        _ => a,
    }
}

/// `a` with the fill value that most of its positions act like, if its own would have so many entries
/// repeated that it matters.
///
/// Totals that are unstored for a few empty lanes must not make `x / totals` dense.
fn with_thrifty_fill<A: Element, B: Element, O: Element>(
    a: Coo<A>,
    (other_fill, other_len): (B, usize),
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Result<Coo<A>> {
    let size = Count::of(a.shape()).approximate();
    let copies = Count::of(shape).approximate() / size;
    if !(copies > 1.0 && a.nnz() as f64 * copies > MANY_REPEATS) {
        return Ok(a);
    }
    let repeated = |fill: A| {
        let own = op.of(a.fill, other_fill).matches(op.of(fill, other_fill));
        let unstored = if own { 0.0 } else { size - a.nnz() as f64 };
        (lone(a.values(), fill, other_fill, op).count() as f64 + unstored) * copies
    };
    let samples = a.values().iter().copied().step_by(a.nnz().div_ceil(5));
    let least = samples.map(|fill| (repeated(fill), fill)).min_by(|a, b| a.0.total_cmp(&b.0));
    let now = repeated(a.fill);
    match least {
        Some((then, fill))
            if now > MANY_REPEATS && now > 2.0 * (then + size + other_len as f64) =>
        {
            Ok(Coo::from_entries(every_position(&a)?, fill))
        }
        _ => Ok(a),
    }
}

/// Marks the lone entries among `values`, those of an operand whose fill value is `own_fill`.
pub(super) fn lone<A: Element, B: Element, O: Element>(
    values: &[A],
    own_fill: A,
    other_fill: B,
    op: Binary<'_, A, B, O>,
) -> Mask {
    let fill = op.of(own_fill, other_fill);
    op.test(values, other_fill, move |result| !result.matches(fill))
}

/// Whether either of two operands, each given as its values and its fill value, has a lone entry.
pub(super) fn any_lone<A: Element, B: Element, O: Element>(
    (a, a_fill): (&[A], A),
    (b, b_fill): (&[B], B),
    op: Binary<'_, A, B, O>,
) -> bool {
    // If any entry is lone, one of the first few nearly always is.
    [64, usize::MAX].into_iter().any(|limit| {
        any_stays(&a[..a.len().min(limit)], a_fill, b_fill, op)
            || op.flipped(|op| any_stays(&b[..b.len().min(limit)], b_fill, a_fill, op))
    })
}

/// Whether any of `values` is stored in the result at its own position, though it meets no entry.
pub(super) fn any_stays<A: Element, B: Element, O: Element>(
    values: &[A],
    own_fill: A,
    other_fill: B,
    op: Binary<'_, A, B, O>,
) -> bool {
    let fill = op.of(own_fill, other_fill);
    let staying = match op.is_signed {
        true => op.test(values, other_fill, move |result| !result.is_same(fill)),
        false => lone(values, own_fill, other_fill, op),
    };
    staying.count() > 0
}

/// Operands of one shape: their union, or their intersection if no entry is lone.
fn merge<A: Element, B: Element, O: Element>(
    a: &Coo<A>,
    b: &Coo<B>,
    op: Binary<'_, A, B, O>,
) -> Coo<O> {
    let (a_keys, b_keys, fill) = (&a.entries.keys, &b.entries.keys, op.of(a.fill, b.fill));
    if a_keys.is_shared_with(b_keys) {
        return computed(op, fill, |op| {
            Entries::new(a_keys.clone(), op.zip_slices(a.values(), b.values()))
        });
    }
    let alignment = Alignment::new(a_keys, b_keys);
    let union = any_lone((a.values(), a.fill), (b.values(), b.fill), op);
    computed(op, fill, |op| {
        if union {
            let values = alignment.union((a.values(), a.fill), (b.values(), b.fill), op);
            Entries::new(alignment.union_keys(a_keys, b_keys), values)
        } else {
            let values = alignment.intersection(a.values(), b.values(), op);
            Entries::new(a_keys.map_words(&|_, word| alignment.common(word)), values)
        }
    })
}

/// `a` has the result's shape, so each of its entries meets at most one of `b`.
fn look_up<A: Element, B: Element, O: Element>(
    a: &Coo<A>,
    b: &Coo<B>,
    op: Binary<'_, A, B, O>,
) -> Result<Entries<O>> {
    let values = op.zip(a.values(), &values_at(&a.entries.keys, b));
    let of_b = op.flipped(|op| spread(b, a.fill, a.shape(), op))?;
    Ok(overlay(of_b, Entries::new(a.entries.keys.clone(), values)))
}

/// The results of the lone entries of `a`, at every position of `shape` that they broadcast to.
fn spread<A: Element, B: Element, O: Element>(
    a: &Coo<A>,
    other_fill: B,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Result<Entries<O>> {
    let lone = a.entries.clone().filter(&lone(a.values(), a.fill, other_fill, op));
    let values = op.zip(&lone.values, &|_, partners| partners.fill(other_fill));
    broadcast(&Entries::new(lone.keys, values), shape)
}

/// The entries that `compute` makes with `op`, without those at `fill`. Watching for such values as
/// they are made mostly saves a pass over the result.
pub(super) fn computed<A: Element, B: Element, O: Element>(
    op: Binary<'_, A, B, O>,
    fill: O,
    compute: impl FnOnce(Binary<'_, A, B, O>) -> Entries<O>,
) -> Coo<O> {
    let (entries, any_fill) = op.noting(move |value| value.matches(fill), compute);
    match any_fill {
        true => without_fill(entries, fill, op.is_signed),
        false => Coo::from_entries(entries, fill),
    }
}

fn without_fill<O: Element>(entries: Entries<O>, fill: O, is_signed: bool) -> Coo<O> {
    if !is_signed {
        return Coo::computed(entries, fill);
    }
    let kept = Mask::of(&entries.values, move |value| !value.is_same(fill));
    Coo::from_entries(entries.filter(&kept), fill)
}
