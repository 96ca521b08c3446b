//! serde for every format. What comes in goes through the checked constructors.

use std::borrow::Cow;

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Csc, Csr, Dok, Gcxs, SparseArray, SparseIndex, check_matrix};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Coordinates<'a, T: Clone> {
    shape: Cow<'a, [usize]>,
    coords: Vec<Vec<usize>>,
    values: Cow<'a, [T]>,
    fill_value: T,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Compressed", deny_unknown_fields)]
struct CompressedForm<'a, T: Clone, I: Clone> {
    shape: Cow<'a, [usize]>,
    /// It also keeps a `Csr` from being read as a `Csc`.
    compressed_axes: Cow<'a, [usize]>,
    indptr: Cow<'a, [I]>,
    indices: Cow<'a, [I]>,
    values: Cow<'a, [T]>,
    fill_value: T,
}

impl<T: Element + Serialize> Serialize for Coo<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let coords = (0..self.ndim())
            .map(|axis| self.coords(axis))
            .collect::<Result<_>>()
            .map_err(S::Error::custom)?;
        Coordinates {
            shape: self.shape().into(),
            coords,
            values: self.values().into(),
            fill_value: self.fill,
        }
        .serialize(serializer)
    }
}

impl<'de, T: Element + Deserialize<'de>> Deserialize<'de> for Coo<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Coordinates { shape, coords, values, fill_value } =
            Coordinates::deserialize(deserializer)?;
        Ok(Self::from_coords(&shape, &coords, &values)
            .map_err(D::Error::custom)?
            .with_fill_value(fill_value))
    }
}

impl<T: Element + Serialize> Serialize for Dok<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_coo().serialize(serializer)
    }
}

impl<'de, T: Element + Deserialize<'de>> Deserialize<'de> for Dok<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Coo::deserialize(deserializer).map(|x| Self::from_coo(&x))
    }
}

macro_rules! compressed_formats {
    ($($type:ty $(: $generic:ident)?, $index:ty, |$x:ident| $axes:expr, $build:expr;)+) => {$(
        impl<T: Element + Serialize $(, $generic: SparseIndex + Serialize)?> Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $x = self;
                let parts = CompressedForm {
                    shape: self.shape().into(),
                    compressed_axes: Cow::Borrowed($axes),
                    indptr: self.indptr().into(),
                    indices: self.indices().into(),
                    values: self.values().into(),
                    fill_value: $x.fill_value(),
                };
                parts.serialize(serializer)
            }
        }

        impl<'de, T: Element + Deserialize<'de> $(, $generic: SparseIndex + Deserialize<'de>)?> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $build(CompressedForm::<T, $index>::deserialize(deserializer)?).map_err(D::Error::custom)
            }
        }
    )+};
}

compressed_formats! {
    Gcxs<T>, usize, |x| x.compressed_axes(), gcxs;
    Csr<T, I>: I, I, |x| &[0], |parts| matrix(parts, 0, Csr::from_parts);
    Csc<T, I>: I, I, |x| &[1], |parts| matrix(parts, 1, Csc::from_parts);
}

fn gcxs<T: Element>(parts: CompressedForm<'_, T, usize>) -> Result<Gcxs<T>> {
    let CompressedForm { shape, compressed_axes, indptr, indices, values, fill_value } = parts;
    Ok(Gcxs::from_parts(&shape, &*compressed_axes, indptr.into(), indices.into(), values.into())?
        .into_filled(fill_value))
}

fn matrix<T: Element, I: SparseIndex, M>(
    parts: CompressedForm<'_, T, I>,
    major: usize,
    build: fn([usize; 2], Vec<I>, Vec<I>, Vec<T>) -> Result<M>,
) -> Result<M> {
    let CompressedForm { shape, compressed_axes: axes, indptr, indices, values, fill_value } =
        parts;
    check_matrix(&Coo::new(&shape)?.with_fill_value(fill_value))?;
    ensure!(*axes == [major], Structure, "the compressed axes are {axes:?}, not [{major}]");
    build([shape[0], shape[1]], indptr.into(), indices.into(), values.into())
}
