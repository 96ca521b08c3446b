//! What a file can be loaded as.

use super::loaded::{Loaded, Reading};
use super::{mtx, npy, npz, rb, tns};
use crate::element::{DType, Element, with_dtype};
use crate::error::Result;
use crate::format::{AnyCoo, Bsc, Bsr, Coo, Csc, Csr, Dok, Ell, Gcxs, SparseIndex};
use crate::kernel::{Entries, Keys};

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
    Alist(Keys),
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

    fn read<T: Element>(self) -> Result<(Loaded<T>, Reading)> {
        let (entries, reading): (Entries<T>, _) = match self.0 {
            Contents::Npz(archive) => {
                return Ok((npz::load(archive)?, Reading { index_base: Some(0), text: None }));
            }
            Contents::Npy(array) => (npy::load(array)?, Reading::default()),
            Contents::Tns(reader) => reader.read()?,
            Contents::Mtx(reader) => reader.read()?,
            Contents::Rb(reader) => reader.read()?,
            Contents::Alist(keys) => {
                let ones = vec![T::one(); keys.len()];
                (Entries::new(keys, ones), Reading { index_base: Some(1), text: None })
            }
        };
        Ok((Loaded::Coordinates(Coo::from_entries(entries, T::default()), None), reading))
    }
}

macro_rules! loadable {
    ($($format:ident $(<$index:ident>)?: |$loaded:ident| $convert:expr;)+) => {$(
        impl<T: Element $(, $index: SparseIndex)?> Loadable for $format<T $(, $index)?> {}

        impl<T: Element $(, $index: SparseIndex)?> FromFile for $format<T $(, $index)?> {
            fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
                let ($loaded, reading) = file.read::<T>()?;
                Ok(($convert, reading))
            }
        }
    )+};
}

loadable! {
    Coo: |loaded| loaded.into_coo();
    Dok: |loaded| Dok::from_coo(&loaded.into_coo());
    Gcxs: |loaded| match loaded {
        Loaded::Coordinates(x, Some(axes)) => Gcxs::from_coo(&x, axes)?,
        Loaded::Compressed(x) => x,
        other => Gcxs::compress(&other.into_coo())?,
    };
    Csr<I>: |loaded| match loaded {
        Loaded::Compressed(x) => Csr::from_coo(&x)?,
        other => Csr::from_coo(&other.into_coo())?,
    };
    Csc<I>: |loaded| match loaded {
        Loaded::Compressed(x) => Csc::from_coo(&x)?,
        other => Csc::from_coo(&other.into_coo())?,
    };
    Ell<I>: |loaded| Ell::from_coo(&loaded.into_coo())?;
    Bsr<I>: |loaded| loaded.into_blocks().and_then(|x| Bsr::from_coo(&x, x.block_shape()))?;
    Bsc<I>: |loaded| loaded.into_blocks().and_then(|x| Bsc::from_coo(&x, x.block_shape()))?;
}

impl Loadable for AnyCoo {}

impl FromFile for AnyCoo {
    // Inline, so that only programs which load an `AnyCoo` compile a reader for every type.
    #[inline]
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
        with_dtype!(file.dtype()?, T => Coo::<T>::from_file(file).map(|(x, reading)| (x.into(), reading)))
    }
}
