//! From the members of an archive to a tensor.

use super::archive::Archive;
use super::band::{self, Band};
use super::scipy;
use crate::element::DType;
use crate::error::{Result, ensure, error};
use crate::format::gcxs::Parts;
use crate::format::lines::check_indptr;
use crate::format::values::Values;
use crate::format::{Arrangement, Untyped};
use crate::io::loaded::{Description, Reading};
use crate::io::npy::{Descr, Reader};
use crate::kernel::Keys;
use crate::kernel::keys::pack::KeyBuilder;
use crate::kernel::runtime::parallel;
use crate::shape::{self, Axes};

pub(in crate::io) fn dtype(archive: &Archive<'_>) -> Result<DType> {
    archive.dtype_of("data")
}

/// The tensor, or only those of its entries that are in `band`.
pub(in crate::io) fn tensor(
    archive: &Archive<'_>,
    band: Option<&Band<'_>>,
    wanted: DType,
) -> Result<(Untyped, Reading)> {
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
        let x = compressed(archive, band, &scipy::matrix_shape(&shape)?, &[major], true, wanted)?;
        Result::<_>::Ok(Untyped { arrangement: Arrangement::Matrix(major), ..x })
    };
    let x = match &*format.map_or(implied.into(), |name| name.to_lowercase()) {
        "coo" => Untyped {
            arrangement: axes.map_or(Arrangement::Coordinates, Arrangement::Compressed),
            ..coordinates(archive, band, &shape, wanted)?
        },
        "gcxs" => {
            let axes = axes.or((shape.len() < 2).then(Vec::new));
            let axes =
                axes.ok_or_else(|| error!(Format, "there is no member `compressed_axes`"))?;
            compressed(archive, band, &shape, &axes, false, wanted)?
        }
        "csr" if shape.len() == 1 => compressed(archive, band, &shape, &[], true, wanted)?,
        "csr" => matrix(0)?,
        "csc" => matrix(1)?,
        "bsr" | "dia" if band.is_some() => return Err(error!(Format, "it has no list of entries")),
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

/// Verifies the arrays, and cuts their entries into bands of `step`.
pub(in crate::io) fn describe(archive: &Archive<'_>, step: usize) -> Result<Description> {
    let none = Band { entries: 0..0, lines: 0..1, fetch: &|_, _| Ok(Box::new(std::io::empty())) };
    // Reading the whole file either works or says better what is wrong.
    let Ok((x, _)) = dtype(archive).and_then(|dtype| tensor(archive, Some(&none), dtype)) else {
        return Ok(Description::Whole);
    };
    let mut names = vec!["data", "coords", "row", "col", "indices"];
    names.retain(|name| archive.has(name));
    let width = |i: usize| archive.read(names[i], |array| Ok(array.header.shape.last().copied()));
    let widths = parallel::map(names.len(), &width).into_iter().collect::<Result<Vec<_>>>()?;
    let Some(mut len) = widths[0].filter(|_| widths.iter().all(|it| *it == widths[0])) else {
        return Ok(Description::Whole);
    };
    let major = match &x.arrangement {
        Arrangement::Matrix(axis) => vec![*axis],
        Arrangement::Compressed(axes) if archive.has("indptr") => axes.clone(),
        _ => Vec::new(),
    };
    let mut indptr = vec![0, len];
    if !major.is_empty() {
        (indptr, len) =
            scipy::pointers(archive, len, matches!(x.arrangement, Arrangement::Matrix(_)))?;
        check_indptr(&indptr, shape::pick(&x.shape(), &major).iter().product(), len)?;
    }
    let bands = (0..len).step_by(step).map(|start| {
        let end = len.min(start + step);
        let lines_before = |entry: usize| indptr.partition_point(|&it| it < entry);
        [start, end, lines_before(start + 1) - 1, lines_before(end)]
    });
    Ok(if len == 0 || x.places.is_empty() {
        Description::Whole
    } else {
        Description::Bands(bands.collect())
    })
}

/// The member `data`, read alongside whatever `index` reads.
fn with_values<I: Send>(
    archive: &Archive<'_>,
    band: Option<&Band<'_>>,
    wanted: DType,
    index: impl Fn() -> Result<I> + Sync,
) -> Result<(I, Values)> {
    let values = || {
        band::read(archive, band, "data", |array| {
            ensure!(
                array.header.shape.len() < 2,
                Format,
                "it has shape {:?}, not one axis",
                array.header.shape
            );
            array.values(wanted)
        })
    };
    let (index, values) = if archive.is_large() && band.is_none() {
        parallel::both(index, values)
    } else {
        (index(), values())
    };
    let values = values?;
    Ok((index?, values))
}

fn coordinates(
    archive: &Archive<'_>,
    band: Option<&Band<'_>>,
    shape: &[usize],
    wanted: DType,
) -> Result<Untyped> {
    let (keys, values) = with_values(archive, band, wanted, || {
        if archive.has("coords") || !archive.has("row") {
            band::read(archive, band, "coords", |array| read_coords(array, shape))
        } else {
            let mut keys = KeyBuilder::new(&scipy::matrix_shape(shape)?);
            let rows = band::read(archive, band, "row", |array| {
                read_axis(array, array.len, 0, &mut keys)
            })?;
            let columns = band::read(archive, band, "col", |array| {
                read_axis(array, array.len, 1, &mut keys)
            })?;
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
    band: Option<&Band<'_>>,
    shape: &[usize],
    axes: &[usize],
    may_have_room: bool,
    wanted: DType,
) -> Result<Untyped> {
    let axes = Axes::from(axes).resolve(shape.len())?;
    let indices = || band::read(archive, band, "indices", |array| array.indices());
    let (mut indices, mut values) = with_values(archive, band, wanted, indices)?;
    // pydata/sparse takes axes in the order of a Python set, which past axis 7 is not ascending.
    let Parts { keys, order, is_canonical } = if let Some(band) = band {
        band.parts(archive, shape, &axes, &indices)?
    } else {
        let may_have_room = may_have_room && indices.len() == values.len();
        let (mut indptr, len) = scipy::pointers(archive, values.len(), may_have_room)?;
        if indptr.is_empty() && axes.is_empty() {
            indptr = vec![0, len];
        }
        if len < values.len() {
            indices.truncate(len);
            values = values.take(len, &|i| i);
        }
        Parts::new(shape, &axes, &indptr, &indices, len)?
    };
    drop(indices);
    let (places, arrangement) = (shape::inverse(&order), Arrangement::Compressed(axes.to_vec()));
    let x = Untyped { places, arrangement, ..Untyped::new(keys, values) };
    Ok(if is_canonical { x } else { x.canonical() })
}
