//! A dense npy file as a tensor.

use std::io::Write;

use super::{Descr, Header, Reader};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Stored, dense};
use crate::io::loaded::dense_entries;
use crate::io::pieces::{self, Part};
use crate::kernel::Entries;
use crate::shape;

/// The items that are not a plain zero.
pub(in crate::io) fn load<T: Element>(mut array: Reader<'_>) -> Result<Entries<T>> {
    shape::check_shape(&array.header.shape)?;
    let items = array.values::<T>()?;
    array.finish()?;
    Ok(dense_entries(&array.header.shape, &items, array.header.fortran_order))
}

pub(in crate::io) fn save<T: Element>(
    writer: &mut dyn Write,
    x: &Stored<T>,
    gzip: bool,
) -> Result<()> {
    let (header, array) =
        (Header::encode(&Descr::Number(T::DTYPE), &x.shape()), dense::scatter(x)?);
    let items = dense::row_major(array.view())?;
    Ok(pieces::write_file(
        writer,
        &[Part::of(&header), Part::of(bytemuck::cast_slice(&items))],
        gzip,
    )?)
}
