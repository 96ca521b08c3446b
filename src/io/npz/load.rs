//! From the members of an archive to a tensor.

use super::archive::Archive;
use super::scipy;
use crate::element::{DType, Element};
use crate::error::{Result, ensure, error};
use crate::format::{Coo, Gcxs, SparseArray, Stored};
use crate::io::loaded::Loaded;
use crate::io::npy::{Descr, Reader};
use crate::kernel::keys::pack::KeyBuilder;
use crate::kernel::runtime::parallel;
use crate::kernel::{Entries, Keys};
use crate::shape::{self, Axes, Dims};

pub(in crate::io) fn dtype(archive: &Archive<'_>) -> Result<DType> {
    archive.dtype_of("data")
}

pub(in crate::io) fn tensor<T: Element>(archive: &Archive<'_>) -> Result<Loaded<T>> {
    let shape = archive.read("shape", |array| array.indices())?;
    shape::check_shape(&shape)?;
    let fill = archive.read_optional("fill_value", |array| match array.exact_values()?[..] {
        [fill] => Ok(fill),
        ref several => Err(error!(Format, "it has {} items, not one", several.len())),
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

    let loaded = match &*format.map_or(implied.into(), |name| name.to_lowercase()) {
        "coo" => Loaded::Coordinates(coordinates(archive, &shape)?, axes),
        "gcxs" => {
            let axes = axes.or((shape.len() < 2).then(Vec::new));
            let axes =
                axes.ok_or_else(|| error!(Format, "there is no member `compressed_axes`"))?;
            compressed(archive, &shape, &axes, false)?
        }
        "csr" if shape.len() == 1 => compressed(archive, &shape, &[], true)?,
        "csr" => compressed(archive, &scipy::matrix_shape(&shape)?, &[0], true)?,
        "csc" => compressed(archive, &scipy::matrix_shape(&shape)?, &[1], true)?,
        "bsr" => Loaded::Blocks(scipy::blocks(archive, scipy::matrix_shape(&shape)?)?),
        "dia" => {
            Loaded::Coordinates(scipy::diagonals(archive, scipy::matrix_shape(&shape)?)?, None)
        }
        other => return Err(error!(Format, "the sparse format {other:?} is not known")),
    };
    // A wrong element type is better explained by the values than by the fill, so they go first.
    let fill = fill?.unwrap_or_default();
    Ok(match loaded {
        Loaded::Coordinates(x, axes) => Loaded::Coordinates(x.with_fill_value(fill), axes),
        Loaded::Compressed(x) => Loaded::Compressed(x.into_filled(fill)),
        blocks if fill.is_identical(T::default()) => blocks,
        blocks => Loaded::Coordinates(blocks.into_coo().with_fill_value(fill), None),
    })
}

/// The member `data`, read alongside whatever `index` reads.
fn with_values<T: Element, I: Send>(
    archive: &Archive<'_>,
    index: impl Fn() -> Result<I> + Sync,
) -> Result<(I, Vec<T>)> {
    let values = || {
        archive.read("data", |array| {
            ensure!(
                array.header.shape.len() < 2,
                Format,
                "it has shape {:?}, not one axis",
                array.header.shape
            );
            array.values()
        })
    };
    let (index, values) =
        if archive.is_large() { parallel::both(index, values) } else { (index(), values()) };
    let values = values?;
    Ok((index?, values))
}

fn coordinates<T: Element>(archive: &Archive<'_>, shape: &[usize]) -> Result<Coo<T>> {
    let (keys, values) = with_values(archive, || {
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
    Ok(Coo::from_entries(Entries::new(keys, values).canonical(), T::default()))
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
fn compressed<T: Element>(
    archive: &Archive<'_>,
    shape: &[usize],
    axes: &[usize],
    may_have_room: bool,
) -> Result<Loaded<T>> {
    let axes = Axes::from(axes).resolve(shape.len())?;
    let (mut indices, mut values) =
        with_values(archive, || archive.read("indices", |array| array.indices()))?;
    let (mut indptr, has_room) = scipy::pointers(archive, values.len())?;
    if indptr.is_empty() && axes.is_empty() {
        indptr = vec![0, values.len()];
    }
    if let Some(&len) =
        indptr.last().filter(|_| may_have_room && has_room && indices.len() == values.len())
    {
        indices.truncate(len);
        values.truncate(len);
    }
    if axes.is_sorted() {
        return Gcxs::from_parts(shape, &axes[..], indptr, indices, values).map(Loaded::Compressed);
    }
    // pydata/sparse takes axes in the order of a Python set, which past axis 7 is not ascending.
    let order: Dims = shape::chain(&axes, &shape::other_axes(shape.len(), &axes));
    let permuted =
        Gcxs::from_parts(&shape::pick(shape, &order), 0..axes.len(), indptr, indices, values)?;
    let x = Stored::new(permuted.to_coo().entries, T::default(), &order).into_coo();
    Ok(Loaded::Coordinates(x, Some(axes.to_vec())))
}
