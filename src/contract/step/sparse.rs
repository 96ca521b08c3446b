//! Contracting two sparse terms.

use super::restrict::restrict;
use super::unary;
use crate::contract::term::{Sparse, Term, only};
use crate::element::{Element, Scalar};
use crate::error::Result;
use crate::kernel::combine::binary::Binary;
use crate::kernel::keys::rank::{self, Grid};
use crate::kernel::product::sparse::{self, SparseFactor};
use crate::kernel::{Alignment, Entries};
use crate::shape::{self, Dims};

/// Two terms as a matrix product. Its rows are the kept labels of the left term, and its inner index
/// is the shared labels. A batch label, being both, needs no further care.
pub(in crate::contract) struct Roles {
    /// Which of the two terms is on the left.
    left: usize,
    rows: Dims,
    inner: Dims,
    columns: Dims,
    /// The entries that have to be sorted: of the terms, and of the result if its order is given.
    pub(in crate::contract) sorted: f64,
}

/// What is wanted of a product.
#[derive(Clone, Copy)]
pub(in crate::contract) struct Wanted<'a> {
    pub(in crate::contract) kept: &'a [usize],
    /// Whether the result will be put in the order of `kept`.
    pub(in crate::contract) in_order: bool,
    /// About how many entries it has.
    pub(in crate::contract) entries: f64,
}

impl Roles {
    /// The roles that need the least sorting, given each term's labels and number of entries.
    pub(in crate::contract) fn new(terms: [(&[usize], f64); 2], wanted: Wanted<'_>) -> Self {
        let with_left = |left: usize| {
            let ((a, a_entries), (b, b_entries)) = (terms[left], terms[1 - left]);
            let kept = wanted.kept;
            let order = |own| if wanted.in_order { kept } else { own };
            let rows = only(order(a), |label| a.contains(label) && kept.contains(label));
            let columns = only(order(b), |label| !a.contains(label) && kept.contains(label));
            let inner = only(b, |label| a.contains(label));
            let unless = |in_order: bool, entries: f64| if in_order { 0.0 } else { entries };
            let sorted = unless(a.starts_with(&rows), a_entries)
                + unless(b.starts_with(&inner) && b.ends_with(&columns), b_entries)
                + unless(!wanted.in_order || kept.starts_with(&rows), wanted.entries);
            Self { left, rows, inner, columns, sorted }
        };
        let first = with_left(0);
        let second = (first.sorted > 0.0).then(|| with_left(1));
        second.filter(|second| second.sorted < first.sorted).unwrap_or(first)
    }

    /// The labels of the product.
    pub(in crate::contract) fn labels(&self) -> Dims {
        shape::chain(&self.rows, &self.columns)
    }
}

/// The product of two terms, summed over the labels that are not kept, which both must have.
pub(in crate::contract) fn contract<T: Element>(
    mut terms: [Sparse<T>; 2],
    wanted: Wanted<'_>,
) -> Result<Sparse<T>> {
    restrict(&mut terms);
    let [a, b] = &terms;
    if a.labels.len() == b.labels.len() && a.labels.iter().all(|it| b.labels.contains(it)) {
        return merge(terms, wanted.kept);
    }
    let roles = Roles::new([a, b].map(|it| (&it.labels[..], it.entries.len() as f64)), wanted);
    let Roles { rows, inner, columns, .. } = &roles;
    terms.swap(0, roles.left);
    let [a, b] = terms;
    if a.entries.len() == 0 || b.entries.len() == 0 {
        let lengths = |x: &Sparse<T>, labels| shape::pick(x.entries.shape(), &x.axes_of(labels));
        let entries = Entries::empty(&shape::chain(&lengths(&a, rows), &lengths(&b, columns)));
        return Ok(Sparse { entries, labels: roles.labels() });
    }

    let (a, b) = (a.sorted_by(rows), b.sorted_by(&shape::chain(inner, columns)));
    let (a_keys, b_keys) = (&a.entries.keys, &b.entries.keys);
    let grid = Grid::new(a_keys, &a.axes_of(rows), b_keys, &b.axes_of(columns))?;
    let [left, right] = rank::comparable(a_keys, &a.axes_of(inner), b_keys, &b.axes_of(inner));
    let left = SparseFactor { inner: left, values: &a.entries.values };
    let right = SparseFactor { inner: right, values: &b.entries.values };
    let mut cells = Vec::new();
    let values = sparse::multiply(&grid, left, right, &mut cells)?;
    Ok(Sparse { entries: grid.entries(cells, values), labels: roles.labels() })
}

/// Terms with the same labels meet only where they have the same key.
fn merge<T: Element>([a, b]: [Sparse<T>; 2], kept: &[usize]) -> Result<Sparse<T>> {
    let (a, b) = if a.entries.len() < b.entries.len() { (b, a) } else { (a, b) };
    let (Sparse { entries: a, labels }, b) = (a.clone(), b.entries.arrange(&b.axes_of(&a.labels)));
    let times = |a: T, b: T| a.widened().times(b.widened());
    let entries = Binary::with(times, |op| {
        if a.keys.is_shared_with(&b.keys) {
            return Entries::new(a.keys.clone(), op.zip_slices(&a.values, &b.values));
        }
        let alignment = Alignment::new(&a.keys, &b.keys);
        let keys = a.keys.map_words(&|_, word| alignment.common(word));
        Entries::new(keys, alignment.intersection(&a.values, &b.values, op))
    });
    let mut product = Sparse { entries, labels };
    if kept.len() < product.labels.len() {
        product = unary::sum_onto(Term::Sparse(product), kept)?.into_sparse();
    }
    Ok(product.rounded())
}
