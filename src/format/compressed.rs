//! The compressed core of `Csr` and `Csc`.

use std::sync::Arc;

use super::lines::check_index_type;
use super::{Lines, SparseIndex, Stored};
use crate::element::Element;
use crate::error::Result;
use crate::kernel::combine::map;
use crate::kernel::runtime::{copy, memory, parallel};
use crate::kernel::sort::compress::compress;
use crate::kernel::{Entries, Mask};
use crate::shape;

/// A matrix stored a line at a time. A line is a row of a `Csr`, a column of a `Csc`, and one
/// position on the compressed axes of a `Gcxs`.
///
/// `indptr` has an item for each line and one more. It starts at zero, never falls, and ends at
/// the number of entries. Within a line, `indices` rise strictly and stay below `line_len`.
#[derive(Clone)]
pub(crate) struct Compressed<T, I> {
    pub(crate) line_len: usize,
    pub(crate) indptr: Vec<I>,
    pub(crate) indices: Vec<I>,
    pub(crate) values: Arc<Vec<T>>,
}

/// The number of positions in `shape`, which `what` has to index.
pub(crate) fn flat_length(shape: &[usize], what: &str) -> Result<usize> {
    shape::merged_length(shape).map_err(|error| error.within(format_args!("the {what}")))
}

impl<T: Element, I: SparseIndex> Compressed<T, I> {
    /// Compresses a tensor. Its `major` axes, flattened, number the lines, and its `minor` axes
    /// the places in a line. `names` says what to call the two in an error.
    pub(crate) fn from_axes(
        x: &Stored<T>,
        major: &[usize],
        minor: &[usize],
        names: [&str; 2],
    ) -> Result<Self> {
        let shape = x.shape();
        let lines = flat_length(&shape::pick(&shape, major), names[0])?;
        let line_len = flat_length(&shape::pick(&shape, minor), names[1])?;
        check_index_type::<I>(line_len, x.entries.len())?;
        let indptr = memory::try_zeroed(lines + 1, &format!("the indptr of the {}", names[0]))?;
        let axes = [major, minor].map(|axes| x.places_of(axes));
        Ok(Self::new(&x.entries, [&axes[0], &axes[1]], line_len, indptr))
    }

    /// Compresses canonical entries, given their major and minor axes and a zeroed `indptr`.
    fn new(entries: &Entries<T>, axes: [&[usize]; 2], line_len: usize, mut indptr: Vec<I>) -> Self {
        let (indices, values) = compress(entries, axes, &mut indptr, I::from_position);
        Self { line_len, indptr, indices, values }
    }

    /// Checks a caller's parts. Lines that are out of order are sorted, and repeats are summed.
    pub(crate) fn from_parts(
        [lines, line_len]: [usize; 2],
        indptr: Vec<I>,
        indices: Vec<I>,
        values: Vec<T>,
    ) -> Result<Self> {
        memory::checked(|| {
            let mut matrix = Self { line_len, indptr, indices, values: Arc::new(values) };
            if matrix.view().check(lines)?.is_none() {
                return Ok(matrix);
            }
            matrix.replace_entries(&matrix.entries().canonical());
            Ok(matrix)
        })
    }

    pub(crate) fn view(&self) -> Lines<'_, T, I> {
        Lines {
            line_len: self.line_len,
            indptr: &self.indptr,
            indices: &self.indices,
            values: &self.values,
        }
    }

    /// The entries, in the shape `[lines, line_len]`. They share the values.
    pub(crate) fn entries(&self) -> Entries<T> {
        Entries::new(self.view().keys(), self.values.clone())
    }

    /// The same pattern with other values, one for each entry.
    pub(crate) fn with_values<U>(self, values: Vec<U>) -> Compressed<U, I> {
        Compressed {
            line_len: self.line_len,
            indptr: self.indptr,
            indices: self.indices,
            values: Arc::new(values),
        }
    }

    /// Takes on some of its own [`entries`](Self::entries) in place of all.
    pub(crate) fn replace_entries(&mut self, entries: &Entries<T>) {
        *self = Self::new(entries, [&[0], &[1]], self.line_len, memory::zeroed(self.indptr.len()));
    }

    /// Applies `f` to each value, and drops those that become zero.
    pub(crate) fn map_in_place(&mut self, f: impl Fn(T) -> T + Sync) {
        match Arc::get_mut(&mut self.values) {
            Some(values) => parallel::fill(values, &|_, block| {
                block.iter_mut().for_each(|value| *value = f(*value));
            }),
            None => self.values = map::each(&self.values, f).into(),
        }
        self.drop_zeros();
    }

    /// A copy that shares the values.
    pub(crate) fn copy(&self) -> Self {
        let [indptr, indices] = [&self.indptr, &self.indices].map(|it| copy::to_vec(it));
        Self { line_len: self.line_len, indptr, indices, values: self.values.clone() }
    }

    pub(crate) fn drop_zeros(&mut self) {
        let kept = Mask::of(&self.values, |value: T| !value.is_nil());
        if !kept.is_full() {
            self.replace_entries(&self.entries().filter(&kept));
        }
    }

    pub(crate) fn into_parts(self) -> (Vec<I>, Vec<I>, Vec<T>) {
        (self.indptr, self.indices, copy::owned(self.values))
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use crate::{Coo, Csc, Csr, ErrorKind};

    #[test]
    fn more_entries_than_the_index_type_counts_is_an_error() {
        let ones = |rows| Coo::from_dense(&Array2::from_elem((rows, 5), 1.0));
        assert_eq!(Csr::<f64, u8>::from_coo(&ones(51)).unwrap().indptr()[51], 255);
        let error = Csc::<f64, u8>::from_coo(&ones(52)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert_eq!(error.to_string(), "u8 cannot count 260 entries; use usize indices");

        let tall = Csr::<f64, u8>::from_coo(&ones(16)).unwrap();
        let error = tall.dot(&tall.t()).unwrap_err();
        assert_eq!(error.to_string(), "u8 cannot count 256 entries; use usize indices");
    }
}
