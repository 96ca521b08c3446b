//! Contracting one sparse term with dense ones in a single pass.

use ndarray::{ArrayViewD, Axis};

use crate::contract::term::{Dense, Form, Sparse, Term, axes_of, only};
use crate::element::Element;
use crate::error::Result;
use crate::format::dense;
use crate::kernel::keys::rank::Grid;
use crate::kernel::product::fused::{Factor, FusedProduct, Group};
use crate::kernel::{Entries, Keys, Numbering};
use crate::shape::{self, Dims};

/// Fetching a row of a factor on its own costs about as much as copying this many with the rest.
const FEW_ROWS: usize = 16;

/// The dense terms that have one set of labels beyond those of the sparse term.
struct Family {
    labels: Dims,
    shape: Dims,
    members: Dims,
}

/// The product of `x` and `factors`, summed over the labels that are not `kept`.
///
/// Any two factors must have the same labels beyond those of `x`, or none in common; and those
/// labels of a factor must all be kept, or none of them.
pub(crate) fn contract<'a, T: Element>(
    x: Sparse<T>,
    factors: &[Dense<'_, T>],
    kept: &[usize],
    form: Form,
) -> Result<Term<'a, T>> {
    let rows = only(kept, |label| x.labels.contains(label));
    let row_shape = shape::pick(x.entries.shape(), &x.axes_of(&rows));
    let outlines: Vec<_> = factors.iter().map(|it| [&it.labels[..], it.array.shape()]).collect();
    let (kept_families, summed_families) = families(&x.labels, &outlines, kept);
    let [column_labels, column_shape] = columns(&kept_families);
    let labels = shape::chain(&rows, &column_labels);
    let shape = shape::chain(&row_shape, &column_shape);
    if x.entries.len() == 0 || factors.iter().any(|factor| factor.array.is_empty()) {
        return Ok(Term::Sparse(Sparse { entries: Entries::empty(&shape), labels }));
    }
    let width = dense::checked_size::<(u64, T::Wide)>(&column_shape)?;
    if form == Form::Dense {
        dense::checked_size::<T>(&shape)
            .map_err(|error| error.advise("ask for the sparse result"))?;
    }

    // A small output is made dense. It then takes the entries in any order, which saves sorting a copy.
    let is_small = shape::size(&shape).is_some_and(|size| size <= x.entries.len());
    let scatter = is_small && !x.entries.keys.is_ordered_by(&x.axes_of(&rows));
    let x = if scatter { x } else { x.sorted_by(&rows) };
    let (keys, row_axes) = (&x.entries.keys, x.axes_of(&rows));

    // Each factor is laid out with the labels of `x` first, so that an entry picks one row.
    let group = |family: &Family, may_pad: bool| {
        let factor = |&member: &usize| {
            let Dense { array, labels } = &factors[member];
            let shared = only(labels, |label| x.labels.contains(label));
            let order = axes_of(labels, &shape::chain(&shared, &family.labels));
            let (view, axes) = (array.view().permuted_axes(&order[..]), x.axes_of(&shared));
            let rows: usize = view.shape()[..axes.len()].iter().product();
            // A few entries do not repay a copy of the whole factor.
            Ok(match view.is_standard_layout() || keys.len() > rows / FEW_ROWS {
                true => Factor { items: dense::row_major(view)?, axes: Some(axes) },
                false => Factor { items: rows_at(&view, keys, &axes)?.into(), axes: None },
            })
        };
        let factors = family.members.iter().map(factor).collect::<Result<_>>()?;
        Ok(Group::new(keys, family.shape.iter().product(), factors, may_pad))
    };
    let product = FusedProduct::new(
        &x.entries,
        summed_families.iter().map(|it| group(it, false)).collect::<Result<_>>()?,
        kept_families
            .iter()
            .map(|it| group(it, kept_families.len() == 1))
            .collect::<Result<_>>()?,
    );

    if form == Form::Sparse && labels == x.labels {
        // The factors only scale each entry, so the keys are shared.
        let entries = Entries::new(keys.clone(), product.to_values()).without(T::default());
        return Ok(Term::Sparse(Sparse { entries, labels }));
    }
    if !is_small && form == Form::Sparse {
        let column_axes: Dims = (0..column_shape.len()).collect();
        let grid = Grid::new(keys, &row_axes, &Keys::every(&column_shape, width), &column_axes)?;
        return Ok(Term::Sparse(Sparse { entries: product.to_sparse(&grid)?, labels }));
    }
    let (row_of, count) = (Numbering::flat(keys, &row_axes), row_shape.iter().product());
    let items =
        if scatter { product.scatter(&row_of, count) } else { product.to_dense(&row_of, count)? };
    Ok(Term::Dense(Dense { array: dense::from_vec(&shape, items).into(), labels }))
}

/// The labels of all `families`, and their lengths.
fn columns(families: &[Family]) -> [Dims; 2] {
    let add = |[labels, shape]: [Dims; 2], it: &Family| {
        [shape::chain(&labels, &it.labels), shape::chain(&shape, &it.shape)]
    };
    families.iter().fold(Default::default(), add)
}

/// The families of `factors`: those whose labels are kept, in the order of `kept`, and the rest.
fn families(
    sparse_labels: &[usize],
    factors: &[[&[usize]; 2]],
    kept: &[usize],
) -> (Vec<Family>, Vec<Family>) {
    let place = |label: &usize| kept.iter().position(|other| other == label);
    let mut families = Vec::<Family>::new();
    for (member, &[own_labels, own_shape]) in factors.iter().enumerate() {
        let mut labels = only(own_labels, |label| !sparse_labels.contains(label));
        shape::sort_few(&mut labels, |label| (place(label), *label));
        match families.iter_mut().find(|family| family.labels == labels) {
            Some(family) => family.members.push(member),
            None => {
                let shape = shape::pick(own_shape, &axes_of(own_labels, &labels));
                families.push(Family { labels, shape, members: [member][..].into() });
            }
        }
    }
    let first_place = |family: &Family| family.labels.first().and_then(place);
    shape::sort_few(&mut families, first_place);
    families.into_iter().partition(|family| first_place(family).is_some())
}

/// For each of `keys`, the row of `view` that its coordinates on `axes` pick.
fn rows_at<T: Element>(view: &ArrayViewD<'_, T>, keys: &Keys, axes: &[usize]) -> Result<Vec<T>> {
    let size = dense::checked_size::<T>(&shape::chain(&[keys.len()], &view.shape()[axes.len()..]))?;
    let mut items = Vec::with_capacity(size);
    for entry in 0..keys.len() {
        let row = axes.iter().fold(view.view(), |rest, &axis| {
            rest.index_axis_move(Axis(0), keys.coordinate(entry, axis))
        });
        items.extend(row);
    }
    Ok(items)
}
