//! SciPy's block (BSR) and diagonal (DIA) layouts. Both pad with zeros, which only a block format keeps.

use super::archive::Archive;
use crate::element::{DType, Number};
use crate::error::{Result, ensure, error};
use crate::format::gcxs::Parts;
use crate::format::values::Values;
use crate::format::{Arrangement, Untyped};
use crate::kernel::combine::map;
use crate::kernel::keys::pack;

pub(super) fn matrix_shape(shape: &[usize]) -> Result<[usize; 2]> {
    shape.try_into().map_err(|_| error!(Format, "a matrix format cannot have shape {shape:?}"))
}

/// The member `indptr`, and how many of `len` entries are in use. A lower last item means that the other
/// arrays have room to spare only if its type can count them all, and else that it has wrapped round.
pub(super) fn pointers(
    archive: &Archive<'_>,
    len: usize,
    may_have_room: bool,
) -> Result<(Vec<usize>, usize)> {
    archive.read("indptr", |array| {
        let has_room = may_have_room && array.dtype()?.holds(Number::Unsigned(len as u64));
        let indptr = array.indices()?;
        let used = indptr.last().filter(|_| has_room).map_or(len, |&last| last.min(len));
        Ok((indptr, used))
    })
}

/// The shape of the member `data`, which has `RANK` axes, and its items in row-major order.
fn data<const RANK: usize>(
    archive: &Archive<'_>,
    wanted: DType,
) -> Result<([usize; RANK], Values)> {
    archive.read("data", |array| {
        let (shape, items) = (array.header.shape.clone(), array.row_major_values(wanted)?);
        let fixed = shape[..].try_into();
        Ok((
            fixed.map_err(|_| error!(Format, "its shape {shape:?} does not suit the format"))?,
            items,
        ))
    })
}

/// The matrix with `values` at the positions that `place` gives for their indices.
fn matrix(
    shape: [usize; 2],
    values: Values,
    place: &(dyn Fn(usize) -> [usize; 2] + Sync),
) -> Result<Untyped> {
    let [rows, columns] = [0, 1].map(|axis| map::tabulate(values.len(), |i| place(i)[axis]));
    Ok(Untyped::new(pack::pack(&shape, &[&rows, &columns], values.len())?, values).canonical())
}

pub(super) fn blocks(archive: &Archive<'_>, shape: [usize; 2], wanted: DType) -> Result<Untyped> {
    let ([count, height, width], items) = data(archive, wanted)?;
    ensure!(
        shape[0].checked_rem(height) == Some(0) && shape[1].checked_rem(width) == Some(0),
        Format,
        "blocks of {height} x {width} do not tile shape {shape:?}"
    );
    let (indptr, used) = pointers(archive, count, true)?;
    let indices = archive.read("indices", |array| array.indices())?;
    ensure!(
        indices.len() == count,
        Structure,
        "there are {} indices for {count} blocks",
        indices.len()
    );
    let (grid, size) = ([shape[0] / height, shape[1] / width], height * width);
    let Parts { keys, .. } = Parts::new(&grid, &[0], &indptr, &indices[..used], used)?;
    let x = matrix(shape, items.take(used * size, &|i| i), &|i| {
        let (block, item) = (i / size, i % size);
        [keys.coordinate(block, 0) * height + item / width, indices[block] * width + item % width]
    })?;
    Ok(Untyped { arrangement: Arrangement::Blocks([height, width]), ..x })
}

pub(super) fn diagonals(
    archive: &Archive<'_>,
    shape: [usize; 2],
    wanted: DType,
) -> Result<Untyped> {
    let ([count, length], items) = data(archive, wanted)?;
    let offsets =
        archive.read("offsets", |array| array.exact_values(DType::Int64))?.into_vec::<i64>();
    ensure!(
        offsets.len() == count,
        Structure,
        "there are {} offsets for {count} diagonals",
        offsets.len()
    );
    // Item `j` of a diagonal is in column `j`. Items that fall outside the matrix mean nothing.
    let place = |i: usize| [(i % length).wrapping_sub(offsets[i / length] as usize), i % length];
    let mut kept = items.mark(&|number| !number.is_zero()).indices();
    kept.retain(|&i| place(i)[0] < shape[0] && place(i)[1] < shape[1]);
    matrix(shape, items.take(kept.len(), &|i| kept[i]), &|i| place(kept[i]))
}
