//! SciPy's block (BSR) and diagonal (DIA) layouts. Both pad with zeros, which only a block format keeps.

use ndarray::{Array, Axis, Dimension, Ix2, Ix3, ShapeBuilder};

use super::archive::Archive;
use crate::element::{Element, Number, with_dtype};
use crate::error::{Result, ensure, error};
use crate::format::{Bsr, Coo};
use crate::kernel::runtime::memory;

pub(super) fn matrix_shape(shape: &[usize]) -> Result<[usize; 2]> {
    shape.try_into().map_err(|_| error!(Format, "a matrix format cannot have shape {shape:?}"))
}

/// The member `indptr`, and whether its type can count `len` entries. Only then does a lower last item
/// mean that the other arrays have room to spare, and not that it has wrapped round.
pub(super) fn pointers(archive: &Archive<'_>, len: usize) -> Result<(Vec<usize>, bool)> {
    archive.read("indptr", |array| {
        let can_count =
            with_dtype!(array.dtype()?, I => Number::Unsigned(len as u64).exactly::<I>().is_some());
        Ok((array.indices()?, can_count))
    })
}

/// The member `data`, which has the axes of `D`.
fn data<T: Element, D: Dimension>(archive: &Archive<'_>) -> Result<Array<T, D>> {
    archive.read("data", |array| {
        let (shape, fortran) = (array.header.shape.clone(), array.header.fortran_order);
        (Array::from_shape_vec(shape.clone().set_f(fortran), array.values()?))
            .and_then(Array::into_dimensionality)
            .map_err(|_| error!(Format, "its shape {shape:?} does not suit the format"))
    })
}

fn from_triplets<T: Element>(
    shape: [usize; 2],
    triplets: impl Iterator<Item = (usize, usize, T)>,
) -> Result<Coo<T>> {
    memory::ensure_room(
        triplets.size_hint().1.unwrap_or(0) as f64,
        16 + size_of::<T>(),
        "the matrix",
    )?;
    let (rows, columns, values): (Vec<_>, Vec<_>, Vec<_>) =
        triplets.filter(|(.., value)| !value.is_nil()).collect();
    Coo::from_coords(&shape, &[rows, columns], &values)
}

pub(super) fn blocks<T: Element>(archive: &Archive<'_>, shape: [usize; 2]) -> Result<Bsr<T>> {
    let mut blocks = data::<T, Ix3>(archive)?;
    let (count, height, width) = blocks.dim();
    ensure!(
        shape[0].checked_rem(height) == Some(0) && shape[1].checked_rem(width) == Some(0),
        Format,
        "blocks of {height} x {width} do not tile shape {shape:?}"
    );
    let (indptr, has_room) = pointers(archive, count)?;
    let mut indices = archive.read("indices", |array| array.indices())?;
    ensure!(
        indices.len() == count,
        Structure,
        "there are {} indices for {count} blocks",
        indices.len()
    );
    // The arrays may have room after their last block.
    let count = indptr.last().filter(|_| has_room).map_or(count, |&len| len.min(count));
    indices.truncate(count);
    blocks.slice_axis_inplace(Axis(0), (..count).into());
    Bsr::from_parts(shape, indptr, indices, blocks)
}

pub(super) fn diagonals<T: Element>(archive: &Archive<'_>, shape: [usize; 2]) -> Result<Coo<T>> {
    let diagonals = data::<T, Ix2>(archive)?;
    let offsets = archive.read("offsets", |array| array.exact_values::<i64>())?;
    ensure!(
        offsets.len() == diagonals.nrows(),
        Structure,
        "there are {} offsets for {} diagonals",
        offsets.len(),
        diagonals.nrows()
    );
    // Item `j` of a diagonal is in column `j`. Items that fall outside the matrix mean nothing.
    let place = |((diagonal, column), &value): ((usize, usize), &T)| {
        let row = usize::try_from(column as i128 - i128::from(offsets[diagonal])).ok()?;
        (row < shape[0] && column < shape[1]).then_some((row, column, value))
    };
    from_triplets(shape, diagonals.indexed_iter().filter_map(place))
}
