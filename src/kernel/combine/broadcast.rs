//! Combining entries whose shapes broadcast: repeating them, pairing them and laying one list over
//! another.

use super::binary::Binary;
use super::join;
use crate::element::Element;
use crate::error::Result;
use crate::kernel::keys::offsets::Directory;
use crate::kernel::keys::rank;
use crate::kernel::runtime::memory;
use crate::kernel::{Alignment, Entries, Keys};
use crate::shape::{self, Count, Dims};

/// Repeats entries along their axes of length 1, to fill `shape`, which has the same rank.
pub(crate) fn broadcast<T: Element>(x: &Entries<T>, shape: &[usize]) -> Result<Entries<T>> {
    if x.len() == 0 || shape.contains(&0) {
        return Ok(Entries::empty(shape));
    }
    let repeated = |axis: usize| x.shape()[axis] != shape[axis];
    let copies_shape: Dims =
        (0..shape.len()).map(|axis| if repeated(axis) { shape[axis] } else { 1 }).collect();
    let mut count = Count::of(&copies_shape);

    count.mul_add(x.len() as u64, 0);
    let what = format!("broadcasting {} entries to shape {shape:?} makes {count}, which", x.len());
    memory::ensure_room(count.approximate(), 16 + pair_bytes::<T>(shape), &what)?;

    // The innermost axis goes first, so that the runs grow as they are copied.
    (0..shape.len()).rev().filter(|&axis| repeated(axis)).try_fold(x.clone(), |entries, axis| {
        entries.repeat_runs(axis, (axis, shape[axis]), |_| 0..shape[axis])
    })
}

/// The results for every pair of entries that agree on the axes which both operands have.
pub(crate) fn join<A: Element, B: Element, O: Element>(
    a: &Entries<A>,
    b: &Entries<B>,
    shape: &[usize],
    op: Binary<'_, A, B, O>,
) -> Result<Entries<O>> {
    let (in_a, in_b) = (|axis: usize| a.shape()[axis] > 1, |axis: usize| b.shape()[axis] > 1);
    // Pairs come out in the order of the first operand, so lead with the one whose own axes do.
    if (0..shape.len()).find(|&axis| in_a(axis) != in_b(axis)).is_some_and(in_b) {
        return op.flipped(|op| join(b, a, shape, op));
    }
    let shared: Dims = (0..shape.len()).filter(|&axis| in_a(axis) && in_b(axis)).collect();
    let order = shape::chain(&shared, &shape::other_axes(shape.len(), &shared));
    let b = b.arrange(&order);
    let leading: Dims = (0..shared.len()).collect();
    let [wanted, offered] = rank::comparable(&a.keys, &shared, &b.keys, &leading);
    let directory = Directory::new(offered, a.len());
    let [left, right] =
        join::pairs(a.len(), &|i| directory.find(wanted.get(i)), pair_bytes::<O>(shape))?;

    let (a, b, places) = (a.take(&left), b.take(&right), shape::inverse(&order));
    let keys = Keys::assemble(shape, a.len(), &|axis| {
        Some(if in_a(axis) { (&a.keys, axis) } else { (&b.keys, places[axis]) })
    });
    let values = op.zip_slices(&a.values, &b.values);
    Ok(Entries::new(keys, values).sorted())
}

/// The entries of both lists, with the value in `over` where both have one.
pub(crate) fn overlay<T: Element>(under: Entries<T>, over: Entries<T>) -> Entries<T> {
    match (under.len(), over.len()) {
        (0, _) => over,
        (_, 0) => under,
        _ => {
            let alignment = Alignment::new(&under.keys, &over.keys);
            Entries::new(
                alignment.union_keys(&under.keys, &over.keys),
                alignment.overlay(&under.values, &over.values),
            )
        }
    }
}

/// The memory that a result entry takes while it is assembled from two sources and sorted.
fn pair_bytes<T>(shape: &[usize]) -> usize {
    3 * (size_of::<u64>() * shape::Layout::new(shape).words() + size_of::<T>())
}
