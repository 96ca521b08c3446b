//! Unfolding a tensor into a matrix, and folding it back.

use ndarray::{Array2, ArrayRef2};

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Csc, Csr, SparseArray, Storage, Stored, dense};
use crate::kernel::keys::pack;
use crate::kernel::runtime::memory;
use crate::kernel::{Keys, Numbering};
use crate::shape::{self, Axes, Count, Dims};

/// Which axes become a matrix's rows, and in which order the others become its columns.
///
/// Each group is flattened row-major. Anything that converts to [`Axes`] names the row axes and
/// leaves the columns in ascending order, which is TensorLy's convention.
///
/// ```
/// # use tenuis::{prelude::*, unfold_csr, Unfolding};
/// let x = Coo::from_coords(&[2, 3, 4], &[[1], [0], [2]], &[7.0])?;
/// assert_eq!(unfold_csr(&x, 1)?.indices(), [1 * 4 + 2]);
/// assert_eq!(unfold_csr(&x, Unfolding::rows(1).reverse_columns())?.indices(), [2 * 2 + 1]);
/// assert_eq!(unfold_csr(&x, Unfolding::rows(1).columns([2, 0]))?.indices(), [2 * 2 + 1]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Unfolding {
    rows: Axes,
    columns: ColumnOrder,
}

#[derive(Clone, Debug)]
enum ColumnOrder {
    Ascending,
    Descending,
    Given(Axes),
}

impl Unfolding {
    /// Rows from `axes`, in the order given, and columns from the others in ascending order.
    pub fn rows(axes: impl Into<Axes>) -> Self {
        Self { rows: axes.into(), columns: ColumnOrder::Ascending }
    }

    /// Takes the column axes in descending order, so that the first varies fastest. This is the
    /// convention of Kolda and Bader, and of Tensor Toolbox.
    #[must_use]
    pub fn reverse_columns(self) -> Self {
        Self { columns: ColumnOrder::Descending, ..self }
    }

    /// Takes the column axes, which must be all the others, in this order.
    #[must_use]
    pub fn columns(self, axes: impl Into<Axes>) -> Self {
        Self { columns: ColumnOrder::Given(axes.into()), ..self }
    }

    /// The row axes and the column axes.
    fn resolve(&self, rank: usize) -> Result<(Dims, Dims)> {
        let rows = self.rows.resolve(rank)?;
        let others = shape::other_axes(rank, &rows);
        let columns = match &self.columns {
            ColumnOrder::Ascending => others,
            ColumnOrder::Descending => others.into_iter().rev().collect(),
            ColumnOrder::Given(axes) => {
                let columns = axes.resolve(rank)?;
                ensure!(
                    columns.len() == others.len()
                        && columns.iter().all(|axis| others.contains(axis)),
                    Axis,
                    "with row axes {rows:?}, the column axes are some order of {others:?}, not {columns:?}"
                );
                columns
            }
        };
        Ok((rows, columns))
    }
}

impl<A: Into<Axes>> From<A> for Unfolding {
    fn from(rows: A) -> Self {
        Self::rows(rows)
    }
}

/// Unfolds `x` into a CSR matrix whose rows are the given axes; see [`Unfolding`].
///
/// **Cost:** a sort unless the format has the compressed axes first, and a pass over the pointers.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[[1, 0], [0, 2]], [[0, 3], [0, 0]]]);
/// let m = tenuis::unfold_csr(&x, 1)?;
/// assert_eq!(m.to_dense()?, array![[1, 0, 0, 3], [0, 2, 0, 0]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, the fill value is not zero, the rows or columns are
/// too many to index, or the row pointers do not fit in memory.
pub fn unfold_csr<T: Element>(
    x: &impl SparseArray<T>,
    rows: impl Into<Unfolding>,
) -> Result<Csr<T>> {
    memory::checked(|| {
        let (rows, columns) = rows.into().resolve(x.ndim())?;
        Csr::from_axes(&x.stored().with_zero_fill("an unfolding")?, &rows, &columns).map_err(
            |error| {
                let rows_fit = shape::size(&shape::pick(x.shape(), &columns)).is_none();
                error.advise(if rows_fit {
                    "use unfold_compact"
                } else {
                    "use fewer row axes, or unfold_csc"
                })
            },
        )
    })
}

/// Unfolds `x` into the same matrix as [`unfold_csr`], stored by columns.
///
/// **Cost:** a sort unless the format has the compressed axes first, and a pass over the pointers.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[[1, 0], [0, 2]], [[0, 3], [0, 0]]]);
/// assert_eq!(tenuis::unfold_csc(&x, 1)?.indptr(), [0, 1, 2, 2, 3]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`unfold_csr`], except that it is the column pointers that must fit in memory.
pub fn unfold_csc<T: Element>(
    x: &impl SparseArray<T>,
    rows: impl Into<Unfolding>,
) -> Result<Csc<T>> {
    memory::checked(|| {
        let (rows, columns) = rows.into().resolve(x.ndim())?;
        Csc::from_axes(&x.stored().with_zero_fill("an unfolding")?, &rows, &columns)
            .map_err(|error| error.advise("use unfold_compact or unfold_csr"))
    })
}

/// Unfolds `x` as [`unfold_csr`] does, but drops the columns that have no entries, so that their
/// number is no limit.
///
/// Row `c` of the second result holds the coordinates of column `c` on the column axes.
///
/// **Cost:** up to two sorts of the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let n = 1 << 40;
/// let x = Coo::from_coords(&[n, 2, n], &[[5, 5, 9], [0, 1, 1], [7, 7, 0]], &[1, 2, 3])?;
/// let (m, columns) = tenuis::unfold_compact(&x, 1)?;
/// assert_eq!(m.to_dense()?, array![[1, 0], [2, 3]].into_dyn());
/// assert_eq!(columns, array![[5, 7], [9, 0]]);
/// assert_eq!(tenuis::fold_compact(&m, &columns, x.shape(), 1)?, x);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, the fill value is not zero, or the row pointers do not
/// fit in memory.
pub fn unfold_compact<T: Element>(
    x: &impl SparseArray<T>,
    rows: impl Into<Unfolding>,
) -> Result<(Csr<T>, Array2<usize>)> {
    memory::checked(|| {
        let (rows, columns) = rows.into().resolve(x.ndim())?;
        let x = x.stored().with_zero_fill("an unfolding")?;
        // Sorted by column, each distinct column is a run, and the run's number is its new index.
        let by_column = x.arrange(&shape::chain(&columns, &rows));
        let starts = by_column.keys.run_starts(columns.len());
        let kept = by_column.keys.filter_prefix(&starts, columns.len());
        let numbers = Keys::from_flat(&[kept.len()], starts.run_numbers());
        let shape = shape::chain(&[kept.len()], &by_column.shape()[columns.len()..]);
        let keys = Keys::assemble(&shape, numbers.len(), &|axis| {
            Some(if axis == 0 {
                (&numbers, 0)
            } else {
                (&by_column.keys, columns.len() + axis - 1)
            })
        });
        let compact = Coo::from_entries(by_column.rekeyed(keys), x.fill).stored();
        let matrix = Csr::from_axes(&compact, &(1..shape.len()).collect::<Dims>(), &[0])
            .map_err(|error| error.advise("use fewer row axes"))?;
        Ok((matrix, dense::positions(&kept)))
    })
}

/// Folds a matrix in any format into a tensor of `shape`: the inverse of [`unfold_csr`] and
/// [`unfold_csc`] with the same `rows`.
///
/// **Cost:** a pass over the entries, and a sort unless the row axes come first.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let m = Csr::<i32>::from_dense(&array![[1, 0, 0, 3], [0, 2, 0, 0]])?;
/// let x = tenuis::fold(&m, &[2, 2, 2], 1)?;
/// assert_eq!(x.to_dense()?, array![[[1, 0], [0, 2]], [[0, 3], [0, 0]]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, or that unfolding of `shape` has another shape than
/// the matrix.
pub fn fold<T: Element>(
    matrix: &impl SparseArray<T>,
    shape: &[usize],
    rows: impl Into<Unfolding>,
) -> Result<Coo<T>> {
    memory::checked(|| {
        shape::check_shape(shape)?;
        let (rows, columns) = rows.into().resolve(shape.len())?;
        check_fold(matrix.shape(), shape, &rows, &shape::pick(shape, &columns))?;
        let Stored { entries, fill, places } = matrix.stored();
        let order = if places[0] == 0 {
            shape::chain(&rows, &columns)
        } else {
            shape::chain(&columns, &rows)
        };
        let keys = entries.keys.reshape(&shape::pick(shape, &order));
        Ok(Stored::new(entries.rekeyed(keys), fill, &order).into_coo())
    })
}

/// Folds a matrix whose columns have the coordinates `columns` into a tensor of `shape`: the
/// inverse of [`unfold_compact`], which has an example. Repeated columns are summed.
///
/// **Cost:** up to two sorts of the entries.
///
/// # Errors
/// As for [`fold`]; also the fill value is not zero, or a coordinate is outside its axis.
pub fn fold_compact<T: Element>(
    matrix: &impl SparseArray<T>,
    columns: &ArrayRef2<usize>,
    shape: &[usize],
    rows: impl Into<Unfolding>,
) -> Result<Coo<T>> {
    memory::checked(|| {
        shape::check_shape(shape)?;
        let (rows, column_axes) = rows.into().resolve(shape.len())?;
        ensure!(
            columns.ncols() == column_axes.len(),
            Shape,
            "the columns have {} coordinates each, but the column axes are {column_axes:?}",
            columns.ncols()
        );
        check_fold(matrix.shape(), shape, &rows, &[columns.nrows()])?;
        let coords: Vec<Vec<usize>> =
            columns.columns().into_iter().map(|axis| axis.to_vec()).collect();
        let coords: Vec<&[usize]> = coords.iter().map(Vec::as_slice).collect();
        let kept = pack::pack(&shape::pick(shape, &column_axes), &coords, columns.nrows())?;

        let Stored { entries, fill, places } = matrix.stored().with_zero_fill("fold_compact")?;
        let row_keys = entries.keys.project(&places[..1]).reshape(&shape::pick(shape, &rows));
        let column_keys =
            kept.take(&Numbering::flat(&entries.keys, &places[1..]).map(|c| c as usize));
        let sources = shape::inverse(&shape::chain(&rows, &column_axes));
        let keys = Keys::assemble(shape, entries.len(), &|axis| match sources[axis]
            .checked_sub(rows.len())
        {
            None => Some((&row_keys, sources[axis])),
            Some(place) => Some((&column_keys, place)),
        });
        Ok(Coo::from_entries(entries.rekeyed(keys).canonical(), fill))
    })
}

fn check_fold(
    matrix: &[usize],
    shape: &[usize],
    rows: &[usize],
    column_shape: &[usize],
) -> Result<()> {
    let needed = [Count::of(&shape::pick(shape, rows)), Count::of(column_shape)];
    ensure!(
        matrix.iter().map(|&length| Count::of(&[length])).eq(needed.iter().cloned()),
        Shape,
        "folding into {shape:?} with row axes {rows:?} needs a matrix of shape [{}, {}], not {matrix:?}",
        needed[0],
        needed[1]
    );
    Ok(())
}
