//! Operands and intermediate results whose axes carry labels.

use ndarray::{ArrayD, CowArray, IxDyn};

use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Stored, dense};
use crate::kernel::combine::map;
use crate::kernel::runtime::copy;
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Mask};
use crate::shape::{self, Dims};

/// A tensor with a zero fill and a label on each axis. Axes with one label are one index.
pub(crate) enum Term<'a, T> {
    Sparse(Sparse<T>),
    Dense(Dense<'a, T>),
}

#[derive(Clone)]
pub(crate) struct Sparse<T> {
    pub(crate) entries: Entries<T>,
    pub(crate) labels: Dims,
}

pub(crate) struct Dense<'a, T> {
    pub(crate) array: CowArray<'a, T, IxDyn>,
    pub(crate) labels: Dims,
}

/// Whether a step should produce a sparse or a dense result, where it has the choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Sparse,
    Dense,
}

/// The axis that each of `wanted` has among `labels`, which holds them all.
pub(crate) fn axes_of(labels: &[usize], wanted: &[usize]) -> Dims {
    wanted.iter().filter_map(|label| labels.iter().position(|other| other == label)).collect()
}

/// Those of `labels` that pass `test`.
pub(crate) fn only(labels: &[usize], test: impl Fn(&usize) -> bool) -> Dims {
    fn filter(labels: &[usize], test: &dyn Fn(&usize) -> bool) -> Dims {
        labels.iter().copied().filter(test).collect()
    }
    filter(labels, &test)
}

impl<T: Element> Sparse<T> {
    pub(crate) fn axes_of(&self, labels: &[usize]) -> Dims {
        axes_of(&self.labels, labels)
    }

    /// The term in the type `U`, without the entries that are zero in it.
    pub(crate) fn rounded<U: Element>(self) -> Sparse<U> {
        Sparse { entries: self.entries.cast().without(U::default()), labels: self.labels }
    }

    /// The same tensor, rearranged if need be so that its entries are sorted by `labels`.
    pub(crate) fn sorted_by(self, labels: &[usize]) -> Self {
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
    pub(crate) fn to_sparse(&self) -> Result<Sparse<T>> {
        dense::checked_size::<(u64, T)>(self.array.shape())?;
        Ok(Sparse {
            entries: dense::entries(&self.array.view(), |_| true),
            labels: self.labels.clone(),
        })
    }
}

impl<'a, T: Element> Term<'a, T> {
    pub(crate) fn empty(labels: &[usize], lengths: &[usize]) -> Self {
        let entries = Entries::empty(&shape::pick(lengths, labels));
        Self::Sparse(Sparse { entries, labels: labels.into() })
    }

    pub(crate) fn labels(&self) -> &Dims {
        match self {
            Self::Sparse(term) => &term.labels,
            Self::Dense(term) => &term.labels,
        }
    }

    pub(crate) fn form(&self) -> Form {
        if matches!(self, Self::Sparse(_)) { Form::Sparse } else { Form::Dense }
    }

    /// The number of entries or items.
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Sparse(term) => term.entries.len(),
            Self::Dense(term) => term.array.len(),
        }
    }

    pub(crate) fn borrowed(&self) -> Term<'_, T> {
        match self {
            Self::Sparse(term) => Term::Sparse(term.clone()),
            Self::Dense(Dense { array, labels }) => {
                Term::Dense(Dense { array: array.view().into(), labels: labels.clone() })
            }
        }
    }

    /// The term with no zeros stored.
    pub(crate) fn into_sparse(self) -> Sparse<T> {
        match self {
            Self::Sparse(term) => term,
            Self::Dense(Dense { array, labels }) => {
                Sparse { entries: Coo::from_dense(&array).entries, labels }
            }
        }
    }

    pub(crate) fn into_dense(self) -> Result<Dense<'a, T>> {
        match self {
            Self::Dense(term) => Ok(term),
            // The values of a term that stores every position are its items.
            Self::Sparse(Sparse { entries, labels })
                if shape::size(entries.shape()) == Some(entries.len()) && entries.len() > 0 =>
            {
                let items = copy::to_vec(&entries.values);
                Ok(Dense { array: dense::from_vec(entries.shape(), items).into(), labels })
            }
            Self::Sparse(Sparse { ref labels, .. }) => {
                let labels = labels.clone();
                Ok(Dense {
                    array: Contracted { term: self, labels: labels.clone() }.into_array()?.into(),
                    labels,
                })
            }
        }
    }

    /// Applies `f`, which keeps zero as it is, to each value.
    pub(crate) fn map_in_place(&mut self, f: impl Fn(T) -> T + Sync) -> Result<()> {
        match self {
            Self::Sparse(term) => term.entries = term.entries.map(f),
            Self::Dense(Dense { array, .. }) => {
                let items = map::each(&dense::row_major(array.view())?, f);
                *array = dense::from_vec(array.shape(), items).into();
            }
        }
        Ok(())
    }

    /// Whether any entry or item passes `test`.
    pub(crate) fn any(&self, test: impl Fn(T) -> bool + Sync + Copy) -> bool {
        let items = match self {
            Self::Sparse(term) => &term.entries.values[..],
            Self::Dense(term) => match term.array.as_slice_memory_order() {
                Some(items) => items,
                None => return dense::distinct(&term.array.view()).iter().any(|&item| test(item)),
            },
        };
        Mask::of(items, test).count() > 0
    }
}

/// A finished contraction, and the order in which its axes are wanted.
pub(crate) struct Contracted<'a, T> {
    pub(crate) term: Term<'a, T>,
    pub(crate) labels: Dims,
}

impl<T: Element> Contracted<'_, T> {
    /// The result as a tensor. A dense operand that only needs rearranging may be a vast view.
    pub(crate) fn into_coo(self) -> Result<Coo<T>> {
        memory::checked(|| {
            if let Term::Dense(term) = &self.term {
                dense::checked_size::<T>(term.array.shape())?;
            }
            let term = self.term.into_sparse();
            Ok(Coo::from_entries(term.entries.arrange(&term.axes_of(&self.labels)), T::default()))
        })
    }

    /// The result as an array in standard layout.
    pub(crate) fn into_array(self) -> Result<ArrayD<T>> {
        memory::checked(|| match self.term {
            Term::Sparse(term) => {
                let places = term.axes_of(&self.labels);
                dense::scatter(&Stored { entries: term.entries, fill: T::default(), places })
            }
            Term::Dense(term) => {
                let array = term.array.permuted_axes(&axes_of(&term.labels, &self.labels)[..]);
                if array.is_standard_layout() {
                    return Ok(array.into_owned());
                }
                Ok(dense::from_vec(array.shape(), dense::row_major(array.view())?.into_owned()))
            }
        })
    }
}
