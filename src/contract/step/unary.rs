//! What einsum does to one term on its own: broadcast axes, diagonals and sums.

use ndarray::{ArrayD, Axis, Dimension};

use crate::contract::term::{Dense, Sparse, Term, axes_of, only};
use crate::element::{Element, Scalar};
use crate::error::Result;
use crate::format::dense;
use crate::kernel::Numbering;
use crate::kernel::combine::{map, reduce};
use crate::ops::reduce::{Lane, reduce_onto, sum_of};
use crate::shape::{self, Dims};

/// The term without the axes that only broadcast, and with a diagonal for each repeated label.
pub(in crate::contract) fn normalise<'a, T: Element>(
    term: Term<'a, T>,
    lengths: &[usize],
) -> Result<Term<'a, T>> {
    let (labels, shape) = match &term {
        Term::Sparse(term) => (term.labels.clone(), Dims::from(term.entries.shape())),
        Term::Dense(term) => (term.labels.clone(), Dims::from(term.array.shape())),
    };
    let firsts = axes_of(&labels, &labels);
    let kept: Dims = (0..labels.len())
        .filter(|&axis| firsts[axis] == axis && shape[axis] == lengths[labels[axis]])
        .collect();
    if kept.len() == labels.len() {
        return Ok(term);
    }
    let kept_labels = shape::pick(&labels, &kept);
    Ok(match term {
        Term::Sparse(Sparse { mut entries, .. }) => {
            for axis in (0..labels.len()).filter(|&axis| firsts[axis] != axis) {
                let [a, b] =
                    [firsts[axis], axis].map(|axis| Numbering::flat(&entries.keys, &[axis]));
                entries = entries.filter(&a.mark_pairs(&b, |a, b| a == b));
            }
            Term::Sparse(Sparse {
                entries: entries.rekeyed(entries.keys.project(&kept)),
                labels: kept_labels,
            })
        }
        Term::Dense(Dense { mut array, .. }) => {
            if kept.iter().any(|&axis| firsts[axis + 1..].contains(&axis)) {
                dense::checked_size::<T>(&shape::pick(&shape, &kept))?;
                let sources: Vec<_> = labels
                    .iter()
                    .map(|label| kept_labels.iter().position(|it| it == label))
                    .collect();
                let diagonal = ArrayD::from_shape_fn(&shape::pick(&shape, &kept)[..], |at| {
                    array[&sources
                        .iter()
                        .map(|source| source.map_or(0, |axis| at.slice()[axis]))
                        .collect::<Dims>()[..]]
                });
                array = diagonal.into();
            } else {
                for axis in shape::other_axes(labels.len(), &kept).into_iter().rev() {
                    array.index_axis_inplace(Axis(axis), 0);
                }
            }
            Term::Dense(Dense { array, labels: kept_labels })
        }
    })
}

/// The term summed over all but the `kept` labels.
pub(in crate::contract) fn sum_onto<'a, T: Element>(
    term: Term<'_, T>,
    kept: &[usize],
) -> Result<Term<'a, T>> {
    Ok(match term {
        Term::Sparse(term) => {
            let lane = Lane::new(&[], T::default());
            let sums = reduce_onto(
                &term.entries,
                &term.axes_of(kept),
                &lane,
                &sum_of(T::widened, T::Wide::cast_to::<T>),
            );
            Term::Sparse(Sparse { entries: sums.entries, labels: kept.into() })
        }
        Term::Dense(Dense { array, labels }) => {
            let order = axes_of(
                &labels,
                &shape::chain(kept, &only(&labels, |label| !kept.contains(label))),
            );
            let view = array.view().permuted_axes(&order[..]);
            let shape = Dims::from(&view.shape()[..kept.len()]);
            let (count, items) = (dense::checked_size::<T>(&shape)?, dense::row_major(view)?);
            let len = items.len() / count.max(1);
            let sum = |i: usize| reduce::sum(&items[i * len..][..len]);
            Term::Dense(Dense {
                array: dense::from_vec(&shape, map::tabulate(count, sum)).into(),
                labels: kept.into(),
            })
        }
    })
}
