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
struct Strided<'a, V: Element> {
    items: Cow<'a, [V]>,
    labels: Dims,
    strides: Dims,
}

impl<'a, T: Element> Strided<'a, T> {
    fn new(term: &'a Dense<'_, T>) -> Result<Self> {
        let view = term.array.view();
        let (items, strides) = match dense::in_memory_order(&view) {
            Some((items, strides)) => (items.into(), strides),
            None => (dense::row_major(view)?, shape::strides(term.array.shape())),
        };
        let mut order: Dims = (0..strides.len()).collect();
        order.sort_by_key(|&axis| usize::MAX - strides[axis]);
        Ok(Self {
            items,
            labels: shape::pick(&term.labels, &order),
            strides: shape::pick(&strides, &order),
        })
    }

    fn stride(&self, label: usize) -> usize {
        self.labels.iter().position(|&it| it == label).map_or(0, |axis| self.strides[axis])
    }
}

/// The product of two terms, summed over the labels that are not kept, which both must have.
pub(in crate::contract) fn contract<'a, T: Element>(
    terms: [&Dense<'_, T>; 2],
    wanted: Wanted<'_>,
    lengths: &[usize],
) -> Result<Dense<'a, T>> {
    let kept = wanted.kept;
    dense::checked_size::<T::Wide>(&shape::pick(lengths, kept))?;
    let mut pair = [Strided::new(terms[0])?, Strided::new(terms[1])?];
    // The rows of a matrix product come from the first of the pair.
    let is_own = |label: &&usize| pair[0].labels.contains(label) != pair[1].labels.contains(label);
    if kept.iter().find(is_own).is_some_and(|label| pair[1].labels.contains(label)) {
        pair.reverse();
    }
    let [a, b] = &pair;
    let (small, large) = if a.items.len() < b.items.len() { (a, b) } else { (b, a) };
    let nest = |labels: &[usize]| {
        Nest::new(
            labels
                .iter()
                .map(|&it| Loop { len: lengths[it], strides: [a.stride(it), b.stride(it)] }),
        )
    };

    // Unless its order is given, the result follows the larger term, which is then read in order.
    let new = only(&small.labels, |label| !large.labels.contains(label));
    let mut labels = match wanted.in_order {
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
    let method = if T::Wide::GEMM.is_some() && gemm_traffic(sides).is_some() {
        labels = batch.iter().chain(&rows).chain(&columns).copied().collect();
        let [batch, rows, inner, columns] = [batch, rows, summed, columns].map(|it| nest(&it));
        DenseMethod::Gemm(Box::new(Groups { batch, rows, inner, columns }))
    } else {
        DenseMethod::Loops(Box::new([nest(&labels), nest(&summed)]))
    };

    let items = if T::DTYPE == T::Wide::DTYPE {
        method.multiply([&a.items, &b.items])?
    } else {
        let [a, b] = [a, b].map(|it| map::each(&it.items, T::widened));
        map::each(&method.multiply([&a, &b])?, Scalar::cast_to)
    };
    Ok(Dense { array: dense::from_vec(&shape::pick(lengths, &labels), items).into(), labels })
}

enum DenseMethod {
    Gemm(Box<Groups>),
    /// Over the result, and over the summed labels.
    Loops(Box<[Nest; 2]>),
}

impl DenseMethod {
    fn multiply<W: Element>(&self, arrays: [&[W]; 2]) -> Result<Vec<W>> {
        match self {
            Self::Gemm(groups) => {
                gemm::multiply(arrays, groups, W::GEMM.expect("the type has one"))
            }
            Self::Loops(nests) => loops::multiply(arrays, &nests[0], &nests[1]),
        }
    }
}
