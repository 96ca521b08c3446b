//! Values in an encoding that people read.
//!
//! A float is a number, or `"NaN"`, `"inf"` or `"-inf"`, for which JSON has none. A tensor of `f16` has
//! a *mark*, `"dtype": "float16"`. Without that it is of format version 1, where each value was a whole
//! number that held its bits.

use std::fmt;

use half::f16;
use num_complex::Complex;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::element::{Class, DType, Element, Scalar};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Mark(bool);

impl Mark {
    pub(super) fn of<T: Element>() -> Self {
        Self(T::DTYPE == DType::Float16)
    }
}

impl From<Mark> for String {
    fn from(_: Mark) -> Self {
        DType::Float16.to_string()
    }
}

impl TryFrom<String> for Mark {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let expected = DType::Float16.to_string();
        (name == expected)
            .then_some(Self(true))
            .ok_or_else(|| format!("the dtype is {name:?}, not {expected}"))
    }
}

#[derive(Clone)]
pub(super) struct Readable<T> {
    value: T,
    /// What it would be as the bits of an `f16`, if it was written as such a number.
    bits: Option<u16>,
}

impl<T: Element> Readable<T> {
    pub(super) fn of(value: T) -> Self {
        Self { value, bits: None }
    }

    /// The values and the fill value of a tensor.
    pub(super) fn decode(values: &[Self], fill: Self, mark: Mark) -> (Vec<T>, T) {
        let are_bits = T::DTYPE == DType::Float16
            && !mark.0
            && values.iter().chain([&fill]).all(|it| it.bits.is_some());
        let decode = |it: &Self| {
            it.bits.filter(|_| are_bits).map_or(it.value, |it| f16::from_bits(it).cast_to())
        };
        (values.iter().map(decode).collect(), decode(&fill))
    }
}

impl<T: Element + Serialize> Serialize for Readable<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let z: Complex<f64> = self.value.cast_to();
        let [re, im] = [z.re, z.im].map(|value| Part {
            value,
            is_single: T::DTYPE.component_size() < 8,
            bits: None,
        });
        match T::DTYPE.class() {
            Class::Real => re.serialize(serializer),
            Class::Complex => (re, im).serialize(serializer),
            _ => self.value.serialize(serializer),
        }
    }
}

impl<'de, T: Element + Deserialize<'de>> Deserialize<'de> for Readable<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match T::DTYPE.class() {
            Class::Real => Part::deserialize(deserializer)
                .map(|it| Self { value: it.value.cast_to(), bits: it.bits }),
            Class::Complex => <(Part, Part)>::deserialize(deserializer)
                .map(|(re, im)| Self::of(Complex::new(re.value, im.value).cast_to())),
            _ => T::deserialize(deserializer).map(Self::of),
        }
    }
}

/// A real number, or a part of a complex one.
#[derive(Default)]
struct Part {
    value: f64,
    is_single: bool,
    bits: Option<u16>,
}

impl Serialize for Part {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.value {
            value if !value.is_finite() => serializer.collect_str(&value),
            value if self.is_single => serializer.serialize_f32(value as f32),
            value => serializer.serialize_f64(value),
        }
    }
}

impl<'de> Deserialize<'de> for Part {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Part {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a number, "NaN", "inf" or "-inf""#)
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self, E> {
        Ok(Self { value, ..self })
    }

    fn visit_i64<E>(self, whole: i64) -> Result<Self, E> {
        Ok(Self { value: whole as f64, bits: whole.try_into().ok(), ..self })
    }

    fn visit_u64<E>(self, whole: u64) -> Result<Self, E> {
        Ok(Self { value: whole as f64, bits: whole.try_into().ok(), ..self })
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        let value = text.parse().map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))?;
        Ok(Self { value, bits: text.parse().ok(), ..self })
    }

    // Some encodings show that the bits of an `f16` were a field of a struct.

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self, D::Error> {
        u16::deserialize(deserializer).and_then(|bits| self.visit_u64(bits.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        let bits: u16 = items.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        self.visit_u64(bits.into())
    }
}
