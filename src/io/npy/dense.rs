//! A dense npy file as a tensor.

use std::io::Write;

use super::{Descr, Header, Reader};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Stored, dense};
use crate::io::pieces::{self, Part};
use crate::kernel::{Entries, Mask};
use crate::shape::{self, Dims};

/// The items that are not a plain zero.
pub(in crate::io) fn load<T: Element>(mut array: Reader<'_>) -> Result<Entries<T>> {
    let (shape, mut axes): (Dims, Dims) =
        (array.header.shape[..].into(), (0..array.header.shape.len()).collect());
    shape::check_shape(&shape)?;
    if array.header.fortran_order {
        axes.reverse();
    }
    let items = array.values::<T>()?;
    array.finish()?;
    let stored = Mask::of(&items, |item: T| !item.is_identical(T::default()));
    Ok(Entries::from_dense(&shape::pick(&shape, &axes), &items, &stored).arrange(&axes))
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
