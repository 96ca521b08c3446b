//! Contracting two dense terms.

use std::borrow::Cow;

use super::sparse::Wanted;
use crate::contract::term::{Dense, only};
use crate::element::{Element, Scalar};
use crate::error::Result;
use crate::format::dense;
use crate::kernel::combine::map;
use crate::kernel::product::dense::gemm::{self, Groups};
use crate::kernel::product::dense::{Loop, Nest, loops};
use crate::shape::{self, Dims};

/// The items that a matrix product of these sides moves for each multiplication, if they are few
/// enough for a GEMM to beat plain loops.
pub(in crate::contract) fn gemm_traffic(sides: [f64; 3]) -> Option<f64> {
    let traffic = sides.iter().map(|side| side.recip()).sum();
    (traffic <= 0.5 && sides.iter().product::<f64>() >= 1000.0).then_some(traffic)
}

/// A dense term's items, and its labels from the longest stride to the shortest.
struct Strided {
    len: usize,
    labels: Dims,
    strides: Dims,
}

impl Strided {
    /// The items of `term` as one slice, and how they lie in it.
    fn of<'a, T: Element>(term: &'a Dense<'_, T>) -> Result<(Cow<'a, [T]>, Self)> {
        let view = term.array.view();
        let (items, strides): (Cow<'_, [T]>, _) = match dense::in_memory_order(&view) {
            Some((items, strides)) => (items.into(), strides),
            None => (dense::row_major(view)?, shape::strides(term.array.shape())),
        };
        let layout = Self::new(items.len(), &term.labels, &strides);
        Ok((items, layout))
    }

    fn new(len: usize, labels: &[usize], strides: &[usize]) -> Self {
        let mut order: Dims = (0..strides.len()).collect();
        shape::sort_few(&mut order, |&axis| usize::MAX - strides[axis]);
        Self { len, labels: shape::pick(labels, &order), strides: shape::pick(strides, &order) }
    }

    fn stride(&self, label: usize) -> usize {
        self.labels.iter().position(|&it| it == label).map_or(0, |axis| self.strides[axis])
    }
}

/// The product of two dense terms, summed over the labels that are not wanted.
pub(in crate::contract) fn contract<'a, T: Element>(
    terms: [&Dense<'_, T>; 2],
    wanted: Wanted<'_>,
    lengths: &[usize],
) -> Result<Dense<'a, T>> {
    dense::checked_size::<T::Wide>(&shape::pick(lengths, wanted.kept))?;
    // The rows of a matrix product come from the first of the pair.
    let [a, b] = if has_first_own_label(&terms[1].labels, &terms[0].labels, wanted.kept) {
        [terms[1], terms[0]]
    } else {
        terms
    };
    let ((a, left), (b, right)) = (Strided::of(a)?, Strided::of(b)?);
    let (method, labels) =
        DenseMethod::new([&left, &right], wanted, lengths, T::Wide::GEMM.is_some());
    let items = if const { T::DTYPE as u8 == T::Wide::DTYPE as u8 } {
        method.multiply([&a, &b])?
    } else {
        let widened = |items: &[T]| map::each(items, T::widened);
        map::each(&method.multiply([&widened(&a), &widened(&b)])?, Scalar::cast_to)
    };
    Ok(Dense { array: dense::from_vec(&shape::pick(lengths, &labels), items).into(), labels })
}

/// Whether the first of the `kept` labels that only one of two terms has is among `labels`.
fn has_first_own_label(labels: &[usize], others: &[usize], kept: &[usize]) -> bool {
    let is_own = |label: &&usize| labels.contains(label) != others.contains(label);
    kept.iter().find(is_own).is_some_and(|label| labels.contains(label))
}

enum DenseMethod {
    Gemm(Box<Groups>),
    /// The loops over the outputs, and those over the terms of each.
    Loops(Box<[Nest; 2]>),
}

impl DenseMethod {
    /// The way to multiply two arrays, and the labels of its result.
    fn new(
        [a, b]: [&Strided; 2],
        wanted: Wanted<'_>,
        lengths: &[usize],
        has_gemm: bool,
    ) -> (Self, Dims) {
        let (small, large) = if a.len < b.len { (a, b) } else { (b, a) };
        let nest = |labels: &[usize]| {
            Nest::new(
                labels
                    .iter()
                    .map(|&it| Loop { len: lengths[it], strides: [a.stride(it), b.stride(it)] }),
            )
        };

        // Unless its order is given, the result follows the larger term, which is then read in order.
        let (kept, new) = (wanted.kept, only(&small.labels, |label| !large.labels.contains(label)));
        let labels = match wanted.in_order {
            true => kept.into(),
            false => shape::chain(&new, &only(&large.labels, |label| kept.contains(label))),
        };
        let summed = only(&large.labels, |label| !kept.contains(label));
        let held_by = |both: [bool; 2]| {
            only(&labels, |it| [a.labels.contains(it), b.labels.contains(it)] == both)
        };
        let [batch, rows, columns] = [[true, true], [true, false], [false, true]].map(held_by);
        let sides = [&rows, &summed, &columns]
            .map(|it| it.iter().map(|&label| lengths[label] as f64).product());
        if !has_gemm || gemm_traffic(sides).is_none() {
            return (Self::Loops(Box::new([nest(&labels), nest(&summed)])), labels);
        }
        let labels = shape::chain(&shape::chain(&batch, &rows), &columns);
        let [batch, rows, inner, columns] = [batch, rows, summed, columns].map(|it| nest(&it));
        (Self::Gemm(Box::new(Groups { batch, rows, inner, columns })), labels)
    }

    fn multiply<W: Element>(&self, arrays: [&[W]; 2]) -> Result<Vec<W>> {
        match self {
            Self::Gemm(groups) if const { W::GEMM.is_some() } => {
                gemm::multiply(arrays, groups, W::GEMM.expect("the type has one"))
            }
            Self::Gemm(_) => unreachable!("the type has no GEMM"),
            Self::Loops(nests) => loops::multiply(arrays, &nests[0], &nests[1]),
        }
    }
}
