//! What a file can be loaded as.

use super::loaded::Reading;
use super::text::TextLines;
use super::{alist, mtx, npy, npz, rb, tns};
use crate::element::{DType, Element, Number};
use crate::error::{Result, error};
use crate::format::values::Values;
use crate::format::{
    AnyCoo, Arrangement, Bsc, Bsr, Coo, Csc, Csr, Dok, Ell, Gcxs, SparseIndex, Stored, Untyped,
};
use crate::shape::Axes;

/// What a file can be loaded as: [`AnyCoo`], or a [`Coo`], [`Gcxs`], [`Dok`], [`Csr`], [`Csc`] or
/// [`Ell`] of a given element type, and a [`Bsr`] or [`Bsc`] if it has blocks; the model of a CP or Tucker decomposition; or, with their labels, most of
/// those in a `table::Labelled`. The trait is sealed.
pub trait Loadable: FromFile {}

/// The private half of [`Loadable`].
pub(crate) trait FromFile: Sized {
    /// The tensor, and how it was read.
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)>;
}

/// A file whose format and header are known, and whose values are still to be read.
pub(crate) struct Opened<'a>(pub(super) Contents<'a>);

pub(super) enum Contents<'a> {
    Npz(&'a npz::Archive<'a>),
    Npy(npy::Reader<'a>),
    Tns(tns::Reader<'a>),
    Mtx(mtx::Reader<'a>),
    Rb(rb::Reader<'a>),
    Alist(TextLines<'a>),
}

impl<'a> Opened<'a> {
    /// A way to read the members of an npz file as text, which outlives the reading of its tensor.
    #[cfg(feature = "table")]
    pub(crate) fn texts(&self) -> impl Fn(&str) -> Result<Option<Vec<String>>> + use<'a> {
        let archive = if let Contents::Npz(archive) = self.0 { Some(archive) } else { None };
        move |name| archive.map_or(Ok(None), |it| it.read_optional(name, |array| array.strings()))
    }

    /// The element type that the file states, or that suits its text.
    fn dtype(&self) -> Result<DType> {
        match &self.0 {
            Contents::Npz(archive) => npz::dtype(archive),
            Contents::Npy(array) => array.dtype(),
            Contents::Tns(reader) => Ok(reader.dtype()),
            Contents::Mtx(reader) => Ok(reader.dtype()),
            Contents::Rb(reader) => Ok(reader.dtype()),
            Contents::Alist(_) => Ok(DType::Bool),
        }
    }

    /// The tensor, in the format nearest to its file's.
    fn read(self, wanted: DType) -> Result<(Untyped, Reading)> {
        match self.0 {
            Contents::Npz(archive) => npz::load(archive, None, wanted),
            Contents::Npy(array) => Ok((npy::load(array, wanted)?, Reading::default())),
            Contents::Tns(reader) => reader.read(wanted),
            Contents::Mtx(reader) => reader.read(wanted),
            Contents::Rb(reader) => reader.read(wanted),
            Contents::Alist(lines) => {
                let keys = alist::read(lines)?;
                let ones = Values::repeated(wanted, keys.len(), Number::Unsigned(1));
                Ok((Untyped::new(keys, ones), Reading::from_base(1)))
            }
        }
    }
}

impl Untyped {
    /// The shape of the blocks of a file that must have some.
    fn block_shape(&self) -> Result<[usize; 2]> {
        let Arrangement::Blocks(block) = self.arrangement else {
            return Err(error!(
                Format,
                "it has no blocks; load it as a Csr, and choose their shape in from_csr"
            ));
        };
        Ok(block)
    }

    /// The entries of a file that must hold a matrix.
    fn into_matrix<T: Element>(self) -> Result<Stored<T>> {
        self.check_matrix().map(|()| self.unpadded().into_stored())
    }
}

macro_rules! loadable {
    ($($format:ident $(<$index:ident>)?: |$loaded:ident| $convert:expr;)+) => {$(
        impl<T: Element $(, $index: SparseIndex)?> Loadable for $format<T $(, $index)?> {}

        impl<T: Element $(, $index: SparseIndex)?> FromFile for $format<T $(, $index)?> {
            fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
                let ($loaded, reading) = file.read(T::DTYPE)?;
                Ok(($convert, reading))
            }
        }
    )+};
}

loadable! {
    Coo: |x| x.unpadded().into_coo();
    Dok: |x| Dok::from_coo(&x.unpadded().into_coo());
    Gcxs: |x| match x.arrangement.clone() {
        Arrangement::Compressed(axes) => {
            let axes = Axes::from(axes).resolve(x.places.len())?;
            Gcxs::from_stored(&x.into_stored(), axes)?
        }
        Arrangement::Matrix(major) => Gcxs::from_stored(&x.into_stored(), [major][..].into())?,
        _ => Gcxs::compress(&x.unpadded().into_coo())?,
    };
    Csr<I>: |x| Csr::from_axes(&x.into_matrix()?, &[0], &[1])?;
    Csc<I>: |x| Csc::from_axes(&x.into_matrix()?, &[0], &[1])?;
    Ell<I>: |x| Ell::from_coo(&x.unpadded().into_coo())?;
    Bsr<I>: |x| x.block_shape().and_then(|block| Bsr::from_stored(&x.into_stored(), block))?;
    Bsc<I>: |x| x.block_shape().and_then(|block| Bsc::from_stored(&x.into_stored(), block))?;
}

impl Loadable for Untyped {}

impl FromFile for Untyped {
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
        let dtype = file.dtype()?;
        file.read(dtype).map(|(x, reading)| (x.unpadded().in_order(), reading))
    }
}

impl Loadable for AnyCoo {}

impl FromFile for AnyCoo {
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
        Untyped::from_file(file).map(|(x, reading)| (x.into(), reading))
    }
}
