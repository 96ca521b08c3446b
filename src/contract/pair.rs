//! Contracting two terms.

use super::term::{Form, Sparse, Term, only};
use super::with_dense;
use crate::element::Element;
use crate::error::Result;
use crate::kernel::Entries;
use crate::kernel::keys::rank;
use crate::kernel::keys::rank::Grid;
use crate::kernel::product::sparse;
use crate::kernel::product::sparse::SparseFactor;
use crate::shape;

/// The product of `a` and `b`, summed over the labels that are not `kept`, which both must have.
///
/// The result has the kept labels, in their order where that costs nothing.
pub(crate) fn contract<'a, T: Element>(
    a: Term<'a, T>,
    b: Term<'a, T>,
    kept: &[usize],
    form: Form,
) -> Result<Term<'a, T>> {
    match (a, b) {
        (Term::Sparse(a), Term::Sparse(b)) => sparse_pair(a, b, kept).map(Term::Sparse),
        (Term::Sparse(x), Term::Dense(factor)) | (Term::Dense(factor), Term::Sparse(x)) => {
            with_dense::contract(x, &[factor], kept, form)
        }
        (Term::Dense(a), Term::Dense(b)) => {
            with_dense::contract(a.to_sparse()?, &[b], kept, Form::Dense)
        }
    }
}

/// A matrix product whose rows are the kept labels of `a` and whose inner index is the shared
/// labels. A batch label, being both, needs no further care.
fn sparse_pair<T: Element>(a: Sparse<T>, b: Sparse<T>, kept: &[usize]) -> Result<Sparse<T>> {
    let own = |label: &&usize| a.labels.contains(label) != b.labels.contains(label);
    if kept.iter().find(own).is_some_and(|label| b.labels.contains(label)) {
        return sparse_pair(b, a, kept);
    }
    let rows = only(kept, |label| a.labels.contains(label));
    let columns = only(kept, |label| !a.labels.contains(label));
    let inner = only(&b.labels, |label| a.labels.contains(label));
    let labels = shape::chain(&rows, &columns);
    if a.entries.len() == 0 || b.entries.len() == 0 {
        let lengths = |x: &Sparse<T>, labels| shape::pick(x.entries.shape(), &x.axes_of(labels));
        let entries = Entries::empty(&shape::chain(&lengths(&a, &rows), &lengths(&b, &columns)));
        return Ok(Sparse { entries, labels });
    }

    let (a, b) = (a.sorted_by(&rows), b.sorted_by(&shape::chain(&inner, &columns)));
    let (a_keys, b_keys) = (&a.entries.keys, &b.entries.keys);
    let grid = Grid::new(a_keys, &a.axes_of(&rows), b_keys, &b.axes_of(&columns))?;
    let [left, right] = rank::comparable(a_keys, &a.axes_of(&inner), b_keys, &b.axes_of(&inner));
    let left = SparseFactor { inner: left, values: &a.entries.values };
    let right = SparseFactor { inner: right, values: &b.entries.values };
    let mut cells = Vec::new();
    let values = sparse::multiply(&grid, left, right, &mut cells)?;
    Ok(Sparse { entries: grid.entries(cells, values), labels })
}
