//! From the members of an archive to a tensor.

use super::archive::Archive;
use super::scipy;
use crate::element::DType;
use crate::error::{Result, ensure, error};
use crate::format::gcxs::Parts;
use crate::format::values::Values;
use crate::format::{Arrangement, Untyped};
use crate::io::loaded::Reading;
use crate::io::npy::{Descr, Reader};
use crate::kernel::Keys;
use crate::kernel::keys::pack::KeyBuilder;
use crate::kernel::runtime::parallel;
use crate::shape::{self, Axes};

pub(in crate::io) fn dtype(archive: &Archive<'_>) -> Result<DType> {
    archive.dtype_of("data")
}

pub(in crate::io) fn tensor(archive: &Archive<'_>, wanted: DType) -> Result<(Untyped, Reading)> {
    let shape = archive.read("shape", |array| array.indices())?;
    shape::check_shape(&shape)?;
    let fill = archive.read_optional("fill_value", |array| {
        ensure!(array.len == 1, Format, "it has {} items, not one", array.len);
        array.exact_values(wanted)
    });
    let axes = archive.read_optional("compressed_axes", |array| match array.header.descr {
        // pydata/sparse 0.17 pickles `None` for a tensor of rank 1.
        Descr::Other(_) if shape.len() < 2 => Ok(Vec::new()),
        _ => array.indices(),
    })?;
    let format = archive.read_optional("format", |array| array.text())?;
    // Arrays that were saved by hand do not say what they are.
    let implied = match (archive.has("indptr"), &axes, &shape[..]) {
        (false, ..) => "coo",
        (true, None, &[rows, columns]) => {
            let pointers = archive.read("indptr", |array| Ok(array.len))?;
            if pointers != rows + 1 && pointers == columns + 1 { "csc" } else { "csr" }
        }
        (true, ..) => "gcxs",
    };

    let is_named = archive.is_plain() && (axes.is_some() || format.is_some() && shape.len() == 2);
    let matrix = |major: usize| {
        let x = compressed(archive, &scipy::matrix_shape(&shape)?, &[major], true, wanted)?;
        Result::<_>::Ok(Untyped { arrangement: Arrangement::Matrix(major), ..x })
    };
    let x = match &*format.map_or(implied.into(), |name| name.to_lowercase()) {
        "coo" => Untyped {
            arrangement: axes.map_or(Arrangement::Coordinates, Arrangement::Compressed),
            ..coordinates(archive, &shape, wanted)?
        },
        "gcxs" => {
            let axes = axes.or((shape.len() < 2).then(Vec::new));
            let axes =
                axes.ok_or_else(|| error!(Format, "there is no member `compressed_axes`"))?;
            compressed(archive, &shape, &axes, false, wanted)?
        }
        "csr" if shape.len() == 1 => compressed(archive, &shape, &[], true, wanted)?,
        "csr" => matrix(0)?,
        "csc" => matrix(1)?,
        "bsr" => scipy::blocks(archive, scipy::matrix_shape(&shape)?, wanted)?,
        "dia" => scipy::diagonals(archive, scipy::matrix_shape(&shape)?, wanted)?,
        other => return Err(error!(Format, "the sparse format {other:?} is not known")),
    };
    // A wrong element type is better explained by the values than by the fill, so they go first.
    let x = match fill? {
        Some(fill) if fill.mark_set().is_full() => Untyped { fill, ..x.unpadded() },
        _ => x,
    };
    Ok((x, Reading { names_arrangement: is_named, ..Reading::from_base(0) }))
}

/// The member `data`, read alongside whatever `index` reads.
fn with_values<I: Send>(
    archive: &Archive<'_>,
    wanted: DType,
    index: impl Fn() -> Result<I> + Sync,
) -> Result<(I, Values)> {
    let values = || {
        archive.read("data", |array| {
            ensure!(
                array.header.shape.len() < 2,
                Format,
                "it has shape {:?}, not one axis",
                array.header.shape
            );
            array.values(wanted)
        })
    };
    let (index, values) =
        if archive.is_large() { parallel::both(index, values) } else { (index(), values()) };
    let values = values?;
    Ok((index?, values))
}

fn coordinates(archive: &Archive<'_>, shape: &[usize], wanted: DType) -> Result<Untyped> {
    let (keys, values) = with_values(archive, wanted, || {
        if archive.has("coords") || !archive.has("row") {
            archive.read("coords", |array| read_coords(array, shape))
        } else {
            let mut keys = KeyBuilder::new(&scipy::matrix_shape(shape)?);
            let rows = archive.read("row", |array| read_axis(array, array.len, 0, &mut keys))?;
            let columns = archive.read("col", |array| read_axis(array, array.len, 1, &mut keys))?;
            ensure!(rows == columns, Format, "`row` has {rows} items and `col` has {columns}");
            Ok(Some(keys.finish()))
        }
    })?;
    // At rank 0 there are no coordinates, and every value is at the one position.
    let keys = keys.unwrap_or_else(|| Keys::from_flat(shape, vec![0; values.len()]));
    ensure!(
        keys.len() == values.len(),
        Format,
        "there are {} positions for {} values",
        keys.len(),
        values.len()
    );
    Ok(Untyped::new(keys, values).canonical())
}

/// Packs an array that has a row of coordinates for each axis, unless there are no axes.
fn read_coords(array: &mut Reader<'_>, shape: &[usize]) -> Result<Option<Keys>> {
    let rank = shape.len();
    let len = match array.header.shape[..] {
        _ if array.len == 0 && rank == 0 => return Ok(None),
        _ if array.len == 0 => 0,
        [rows, len] if rows == rank => len,
        [len] if rank == 1 => len,
        ref other => {
            return Err(error!(
                Format,
                "it has shape {other:?}, not a row for each of {rank} axes"
            ));
        }
    };
    let mut keys = KeyBuilder::new(shape);
    if array.header.fortran_order {
        let (mut start, mut coords) = (0, Vec::new());
        array.for_indices(array.len, rank, &mut |positions| {
            for axis in 0..rank {
                coords.clear();
                coords.extend(positions[axis..].iter().step_by(rank));
                keys.insert(axis, start, &coords)?;
            }
            start += coords.len();
            Ok(())
        })?;
    } else {
        for axis in 0..rank {
            read_axis(array, len, axis, &mut keys)?;
        }
    }
    Ok(Some(keys.finish()))
}

/// Packs the next `len` items as the coordinates on `axis`, and returns `len`.
fn read_axis(
    array: &mut Reader<'_>,
    len: usize,
    axis: usize,
    keys: &mut KeyBuilder,
) -> Result<usize> {
    keys.provide(axis, || array.buffer(len))?;
    let mut start = 0;
    array.for_indices(len, 1, &mut |coords| {
        keys.insert(axis, start, coords)?;
        start += coords.len();
        Ok(())
    })?;
    Ok(len)
}

/// SciPy's arrays `may_have_room` after their last entry.
fn compressed(
    archive: &Archive<'_>,
    shape: &[usize],
    axes: &[usize],
    may_have_room: bool,
    wanted: DType,
) -> Result<Untyped> {
    let axes = Axes::from(axes).resolve(shape.len())?;
    let (mut indices, mut values) =
        with_values(archive, wanted, || archive.read("indices", |array| array.indices()))?;
    let (mut indptr, has_room) = scipy::pointers(archive, values.len())?;
    if indptr.is_empty() && axes.is_empty() {
        indptr = vec![0, values.len()];
    }
    let has_room = may_have_room && has_room && indices.len() == values.len();
    if let Some(&len) = indptr.last().filter(|&&len| has_room && len < indices.len()) {
        indices.truncate(len);
        values = values.take(len, &|i| i);
    }
    // pydata/sparse takes axes in the order of a Python set, which past axis 7 is not ascending.
    let Parts { keys, order, is_canonical } =
        Parts::new(shape, &axes, &indptr, &indices, values.len())?;
    drop((indptr, indices));
    let (places, arrangement) = (shape::inverse(&order), Arrangement::Compressed(axes.to_vec()));
    let x = Untyped { places, arrangement, ..Untyped::new(keys, values) };
    Ok(if is_canonical { x } else { x.canonical() })
}
