//! Joining tensors along an axis.

use super::axes::expand_dims;
use super::fill::refill;
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Operand, SparseArray};
use crate::kernel::Entries;
use crate::kernel::combine::broadcast::overlay;
use crate::kernel::runtime::memory;
use crate::ops::elementwise::to_coo;
use crate::shape::{self, Count, IndexInt};

/// Each round of merging moves every entry, so beyond two rounds one sort takes over.
const MOST_MERGED: usize = 4;

/// Joins tensors along an axis that they have. If their fill values differ, the result takes the one
/// that covers the most positions, and stores the others.
///
/// **Cost:** a pass over all the entries, and a merge or sort unless `axis` is the first.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::concat(&vec![x.clone(); 2], 0)?.values(), [1, 2, 1, 2]);
///
/// let mixed: [&dyn Operand<_>; 2] = [&x, &array![0, 7]];
/// assert_eq!(tenuis::concat(&mixed, 0)?.to_dense()?, array![1, 0, 2, 0, 7].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are no operands, the axis is out of range, the shapes differ on another axis, or the result
/// is too large.
#[doc(alias = "concatenate")]
pub fn concat<T: Element>(operands: &[impl Operand<T>], axis: impl IndexInt) -> Result<Coo<T>> {
    let parts = parts(operands)?;
    join(&parts, shape::resolve_axis(axis, parts[0].ndim())?)
}

/// Joins tensors of one shape along a new axis; see [`concat`](fn@concat).
///
/// **Cost:** a pass over all the entries, and a merge or sort unless `axis` is the first.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::stack(&[&x, &x], -1)?.to_dense()?, array![[1, 1], [0, 0], [2, 2]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are no operands, the axis is out of range, or the shapes differ.
pub fn stack<T: Element>(operands: &[impl Operand<T>], axis: impl IndexInt) -> Result<Coo<T>> {
    let parts = parts(operands)?;
    let (first, axis) = (parts[0].shape(), shape::resolve_axis(axis, parts[0].ndim() + 1)?);
    let expanded = parts.iter().map(|part| {
        ensure!(
            part.shape() == first,
            Shape,
            "cannot stack shapes {first:?} and {:?}",
            part.shape()
        );
        expand_dims(part, axis)
    });
    join(&expanded.collect::<Result<Vec<_>>>()?, axis)
}

fn parts<T: Element>(operands: &[impl Operand<T>]) -> Result<Vec<Coo<T>>> {
    ensure!(!operands.is_empty(), Shape, "there are no tensors to join");
    operands.iter().map(|operand| to_coo(operand.as_input())).collect()
}

fn join<T: Element>(parts: &[Coo<T>], axis: usize) -> Result<Coo<T>> {
    memory::checked(|| {
        let first = parts[0].shape();
        for shape in parts.iter().map(Coo::shape) {
            ensure!(
                shape.len() == first.len()
                    && *shape::with_length(shape, axis, first[axis]) == *first,
                Shape,
                "cannot join shapes {first:?} and {shape:?} along axis {axis}"
            );
        }
        let length =
            shape::checked_length(parts.iter().map(|part| part.shape()[axis] as u128).sum())?;
        let fill = commonest_fill(parts);
        let lists =
            parts.iter().map(|part| Ok(refill(part, fill)?.entries)).collect::<Result<Vec<_>>>()?;
        let mut end = 0;
        let starts = parts.iter().map(|part| {
            end += part.shape()[axis];
            end - part.shape()[axis]
        });
        let placed: Vec<_> = lists.iter().zip(starts).collect();
        let shape = shape::with_length(first, axis, length);
        let entries = if axis == 0 || placed.len() == 1 {
            Entries::concat_along(&placed, axis, &shape)
        } else if let Some(entries) = Entries::interleaved(&placed, axis, &shape) {
            entries
        } else if placed.len() <= MOST_MERGED {
            merged(placed.chunks(1).map(|one| Entries::concat_along(one, axis, &shape)).collect())
        } else {
            Entries::concat_along(&placed, axis, &shape).sorted_on(0..axis)
        };
        Ok(Coo::from_entries(entries, fill))
    })
}

/// The union of one or more canonical `lists`.
fn merged<T: Element>(mut lists: Vec<Entries<T>>) -> Entries<T> {
    if lists.len() == 1 {
        return lists.remove(0);
    }
    let second = lists.split_off(lists.len() / 2);
    overlay(merged(lists), merged(second))
}

/// The fill value that the most positions have.
fn commonest_fill<T: Element>(parts: &[Coo<T>]) -> T {
    let mut tally: Vec<(T, f64)> = Vec::new();
    for part in parts {
        let unstored = Count::of(part.shape()).approximate() - part.nnz() as f64;
        match tally.iter_mut().find(|(fill, _)| fill.matches(part.fill)) {
            Some((_, count)) => *count += unstored,
            None => tally.push((part.fill, unstored)),
        }
    }
    tally.iter().fold(tally[0], |best, &other| if other.1 > best.1 { other } else { best }).0
}
