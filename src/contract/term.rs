//! Operands and intermediate results whose axes carry labels.

use ndarray::{ArrayD, CowArray, IxDyn};

use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Input, Stored, dense};
use crate::kernel::Entries;
use crate::shape::{self, Dims};

/// A tensor with a zero fill and a label on each axis. Axes with one label are one index.
pub(super) enum Term<'a, T> {
    Sparse(Sparse<T>),
    Dense(Dense<'a, T>),
}

#[derive(Clone)]
pub(super) struct Sparse<T> {
    pub(super) entries: Entries<T>,
    pub(super) labels: Dims,
}

pub(super) struct Dense<'a, T> {
    pub(super) array: CowArray<'a, T, IxDyn>,
    pub(super) labels: Dims,
}

/// Whether a step should produce a sparse or a dense result, where it has the choice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Sparse,
    Dense,
}

/// The axis that each of `wanted` has among `labels`, which holds them all.
pub(super) fn axes_of(labels: &[usize], wanted: &[usize]) -> Dims {
    wanted.iter().filter_map(|label| labels.iter().position(|other| other == label)).collect()
}

/// Those of `labels` that pass `test`.
pub(super) fn only(labels: &[usize], test: impl Fn(&usize) -> bool) -> Dims {
    labels.iter().copied().filter(test).collect()
}

impl<T: Element> Sparse<T> {
    pub(super) fn axes_of(&self, labels: &[usize]) -> Dims {
        axes_of(&self.labels, labels)
    }

    /// The same tensor, rearranged if need be so that its entries are sorted by `labels`.
    pub(super) fn sorted_by(self, labels: &[usize]) -> Self {
        let first = self.axes_of(labels);
        if self.entries.keys.is_ordered_by(&first) {
            return self;
        }
        let order = shape::chain(&first, &shape::other_axes(self.labels.len(), &first));
        Self { entries: self.entries.arrange(&order), labels: shape::pick(&self.labels, &order) }
    }
}

impl<T: Element> Dense<'_, T> {
    /// Every item as an entry. Zeros are kept, because a dense zero times an infinity is NaN.
    pub(super) fn to_sparse(&self) -> Result<Sparse<T>> {
        dense::checked_size::<(u64, T)>(self.array.shape())?;
        Ok(Sparse {
            entries: dense::entries(&self.array.view(), |_| true),
            labels: self.labels.clone(),
        })
    }
}

impl<'a, T: Element> Term<'a, T> {
    pub(super) fn new(input: Input<'a, T>, labels: &[usize]) -> Result<Self> {
        Ok(match input {
            Input::Dense(view) => Self::Dense(Dense { array: view.into(), labels: labels.into() }),
            Input::Sparse(stored) => {
                let Stored { entries, places, .. } = stored.with_zero_fill("a contraction")?;
                Self::Sparse(Sparse {
                    entries,
                    labels: shape::pick(labels, &shape::inverse(&places)),
                })
            }
        })
    }

    /// The tensor with its axes in the order of `labels`.
    pub(super) fn into_coo(self, labels: &[usize]) -> Coo<T> {
        let term = match self {
            Self::Sparse(term) => term,
            Self::Dense(Dense { array, labels }) => {
                Sparse { entries: Coo::from_dense(&array).entries, labels }
            }
        };
        Coo::from_entries(term.entries.arrange(&term.axes_of(labels)), T::default())
    }

    /// The array with its axes in the order of `labels`, in standard layout.
    pub(super) fn into_array(self, labels: &[usize]) -> Result<ArrayD<T>> {
        match self {
            Self::Sparse(term) => {
                let places = term.axes_of(labels);
                dense::scatter(&Stored { entries: term.entries, fill: T::default(), places })
            }
            Self::Dense(term) => {
                let array = term.array.permuted_axes(&axes_of(&term.labels, labels)[..]);
                if array.is_standard_layout() {
                    return Ok(array.into_owned());
                }
                Ok(dense::from_vec(array.shape(), dense::row_major(array.view())?.into_owned()))
            }
        }
    }
}
