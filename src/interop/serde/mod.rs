//! serde for every format. What comes in goes through the checked constructors.

mod values;

use std::borrow::Cow;

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use values::{Mark, Readable};

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Csc, Csr, Dok, Gcxs, SparseArray, SparseIndex, check_matrix};

fn is_absent<M: Default + PartialEq>(mark: &M) -> bool {
    *mark == M::default()
}

/// Defines a form with some fields before its values, and the ways to write and read it in the encoding
/// that a serialiser asks for.
macro_rules! form {
    ($form:ident as $name:literal $(<$index:ident>)? { $($(#[$doc:meta])* $field:ident: $type:ty,)+ }) => {
        #[derive(Serialize, Deserialize)]
        #[serde(rename = $name, deny_unknown_fields)]
        struct $form<'a, V: Clone, M: Default + PartialEq $(, $index: Clone)?> {
            $($(#[$doc])* $field: $type,)+
            values: Cow<'a, [V]>,
            fill_value: V,
            #[serde(default, skip_serializing_if = "is_absent")]
            dtype: M,
        }

        impl<'a, T: Element $(, $index: Clone)?> $form<'a, T, () $(, $index)?> {
            fn write<S: Serializer>(self, serializer: S) -> Result<S::Ok, S::Error>
            where
                T: Serialize,
                $($index: Serialize,)?
            {
                if !serializer.is_human_readable() {
                    return self.serialize(serializer);
                }
                let Self { $($field,)+ values, fill_value, .. } = self;
                let values = values.iter().copied().map(Readable::of).collect();
                $form { $($field,)+ values, fill_value: Readable::of(fill_value), dtype: Mark::of::<T>() }.serialize(serializer)
            }

            fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>
            where
                T: Deserialize<'de>,
                $($index: Deserialize<'de>,)?
            {
                if !deserializer.is_human_readable() {
                    return Self::deserialize(deserializer);
                }
                let $form { $($field,)+ values, fill_value, dtype } = Deserialize::deserialize(deserializer)?;
                let (values, fill_value) = Readable::decode(&values, fill_value, dtype);
                Ok(Self { $($field,)+ values: values.into(), fill_value, dtype: () })
            }
        }
    };
}

form!(Coordinates as "Coordinates" {
    shape: Cow<'a, [usize]>,
    coords: Vec<Vec<usize>>,
});

form!(CompressedForm as "Compressed" <I> {
    shape: Cow<'a, [usize]>,
    /// It also keeps a `Csr` from being read as a `Csc`.
    compressed_axes: Cow<'a, [usize]>,
    indptr: Cow<'a, [I]>,
    indices: Cow<'a, [I]>,
});

impl<T: Element + Serialize> Serialize for Coo<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let coords = (0..self.ndim())
            .map(|axis| self.coords(axis))
            .collect::<Result<_>>()
            .map_err(S::Error::custom)?;
        let (shape, values) = (self.shape().into(), self.values().into());
        Coordinates { shape, coords, values, fill_value: self.fill, dtype: () }.write(serializer)
    }
}

impl<'de, T: Element + Deserialize<'de>> Deserialize<'de> for Coo<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Coordinates { shape, coords, values, fill_value, .. } =
            Coordinates::read(deserializer)?;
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
                    dtype: (),
                };
                parts.write(serializer)
            }
        }

        impl<'de, T: Element + Deserialize<'de> $(, $generic: SparseIndex + Deserialize<'de>)?> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $build(CompressedForm::<T, (), $index>::read(deserializer)?).map_err(D::Error::custom)
            }
        }
    )+};
}

compressed_formats! {
    Gcxs<T>, usize, |x| x.compressed_axes(), gcxs;
    Csr<T, I>: I, I, |x| &[0], |parts| matrix(parts, 0, Csr::from_parts);
    Csc<T, I>: I, I, |x| &[1], |parts| matrix(parts, 1, Csc::from_parts);
}

fn gcxs<T: Element>(parts: CompressedForm<'_, T, (), usize>) -> Result<Gcxs<T>> {
    let CompressedForm { shape, compressed_axes, indptr, indices, values, fill_value, .. } = parts;
    Ok(Gcxs::from_parts(&shape, &*compressed_axes, indptr.into(), indices.into(), values.into())?
        .into_filled(fill_value))
}

fn matrix<T: Element, I: SparseIndex, M>(
    parts: CompressedForm<'_, T, (), I>,
    major: usize,
    build: fn([usize; 2], Vec<I>, Vec<I>, Vec<T>) -> Result<M>,
) -> Result<M> {
    let CompressedForm {
        shape, compressed_axes: axes, indptr, indices, values, fill_value, ..
    } = parts;
    check_matrix(&Coo::new(&shape)?.with_fill_value(fill_value))?;
    ensure!(*axes == [major], Structure, "the compressed axes are {axes:?}, not [{major}]");
    build([shape[0], shape[1]], indptr.into(), indices.into(), values.into())
}
