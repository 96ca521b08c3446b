//! A dense npy file as a tensor.

use std::io::Write;

use super::{Descr, Header, Reader};
use crate::element::DType;
use crate::error::Result;
use crate::format::{Untyped, dense};
use crate::io::pieces::{self, Part};
use crate::shape;

/// The items that are not a plain zero.
pub(in crate::io) fn load(mut array: Reader<'_>, wanted: DType) -> Result<Untyped> {
    shape::check_shape(&array.header.shape)?;
    let items = array.values(wanted)?;
    array.finish()?;
    Ok(Untyped::from_dense(&array.header.shape, &items, array.header.fortran_order))
}

pub(in crate::io) fn save(writer: &mut dyn Write, x: Untyped, gzip: bool) -> Result<()> {
    let (shape, size) = (x.shape(), x.dtype().size());
    // The array is never held whole, but one that could not be would fill the disk.
    let len = dense::checked_count(&shape, size).map_err(|error| error.advise(dense::WAY_OUT))?;
    let (header, x) = (Header::encode(&Descr::Number(x.dtype()), &shape), x.in_order());
    let items = Part::bytes(len * size, |bytes, out| {
        x.write_dense(bytes.start / size..bytes.end / size, out)
    });
    Ok(pieces::write_file(writer, &[Part::of(&header), items], gzip)?)
}
