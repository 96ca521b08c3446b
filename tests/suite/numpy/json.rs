//! Arguments and results in the form that `generate.py` writes.

use serde_json::{Value, json};
use tenuis::ndarray::{Array2, ArrayD};
use tenuis::prelude::*;
use tenuis::{Complex, f16};

/// An element as text.
pub trait Text: Element {
    fn parse(text: &str) -> Self;
    fn show(self) -> String;
}

macro_rules! text {
    ($($($type:ty),+: |$text:ident| $parse:expr, |$value:ident| $show:expr;)+) => {$($(
        impl Text for $type {
            fn parse($text: &str) -> Self {
                $parse
            }
            fn show(self) -> String {
                let $value = self;
                $show
            }
        }
    )+)+};
}

text! {
    bool: |text| text == "1", |value| u8::from(value).to_string();
    i8, i16, i32, i64, u8, u16, u32, u64: |text| text.parse().unwrap(), |value| value.to_string();
    f64: |text| text.parse().unwrap(), |value| format!("{value:?}");
    f32: |text| text.parse().unwrap(), |value| f64::from(value).show();
    f16: |text| f16::from_f64(text.parse().unwrap()), |value| value.to_f64().show();
    Complex<f32>, Complex<f64>:
        |text| text.split_once(',').map(|(re, im)| Complex::new(Text::parse(re), Text::parse(im))).unwrap(),
        |value| format!("{},{}", value.re.show(), value.im.show());
}

/// The ways in which [`Args::tensor`] stores a tensor.
pub const FORMATS: usize = 3;

/// The arguments of a case.
#[derive(Clone, Copy)]
pub struct Args<'a> {
    list: &'a Value,
    pub format: usize,
}

impl<'a> Args<'a> {
    pub fn new(list: &'a Value, format: usize) -> Self {
        Self { list, format }
    }

    pub fn get(self, i: usize) -> &'a Value {
        &self.list[i]
    }

    /// The arguments inside argument `i`, which is a list.
    pub fn nested(self, i: usize) -> Self {
        Self { list: self.get(i), ..self }
    }

    pub fn len(self) -> usize {
        self.list.as_array().unwrap().len()
    }

    /// The element type of the first tensor.
    pub fn dtype(self) -> &'a str {
        [&self.list[0]["dtype"], &self.list[0][0]["dtype"]]
            .into_iter()
            .find_map(Value::as_str)
            .unwrap_or("float64")
    }

    pub fn int(self, i: usize) -> isize {
        self.get(i).as_i64().unwrap() as isize
    }

    pub fn float(self, i: usize) -> f64 {
        self.get(i).as_str().unwrap().parse().unwrap()
    }

    pub fn each<V>(self, i: usize, item: impl Fn(Self, usize) -> V) -> Vec<V> {
        (0..self.nested(i).len()).map(|j| item(self.nested(i), j)).collect()
    }

    pub fn ints(self, i: usize) -> Vec<isize> {
        self.each(i, Self::int)
    }

    pub fn sizes(self, i: usize) -> Vec<usize> {
        self.each(i, |list, j| list.int(j) as usize)
    }

    pub fn axes(self, i: usize) -> Axes {
        match self.get(i) {
            Value::Null => (..).into(),
            Value::Array(_) => self.ints(i).into(),
            _ => self.int(i).into(),
        }
    }

    fn items(self, i: usize) -> (Vec<usize>, Vec<&'a str>) {
        let shape =
            self.get(i)["shape"].as_array().unwrap().iter().map(|it| it.as_u64().unwrap() as usize);
        (shape.collect(), self.get(i)["items"].as_str().unwrap().split_whitespace().collect())
    }

    pub fn dense<T: Text>(self, i: usize) -> ArrayD<T> {
        let (shape, items) = self.items(i);
        ArrayD::from_shape_vec(shape, items.into_iter().map(T::parse).collect()).unwrap()
    }

    /// Format 0 compresses no axis. Format 1 compresses the last, so its entries are in another
    /// order. Format 2 compresses the first and also stores every third position at the fill.
    pub fn tensor<T: Text>(self, i: usize) -> Gcxs<T> {
        let ((shape, items), fill) = (self.items(i), self.get(i)["fill"].as_str().unwrap());
        let stored = |&flat: &usize| items[flat] != fill || (self.format == 2 && flat % 3 == 0);
        let stored: Vec<usize> = (0..items.len()).filter(stored).collect();
        let axis = |axis: usize| {
            stored
                .iter()
                .map(|flat| flat / shape[axis + 1..].iter().product::<usize>() % shape[axis])
                .collect()
        };
        let coords: Vec<Vec<usize>> = (0..shape.len()).map(axis).collect();
        let values: Vec<T> = stored.iter().map(|&flat| T::parse(items[flat])).collect();
        let x = Coo::from_coords(&shape, &coords, &values).unwrap().with_fill_value(T::parse(fill));
        let compressed: &[isize] =
            if shape.is_empty() { &[] } else { [&[][..], &[-1], &[0]][self.format] };
        Gcxs::from_coo(&x, compressed).unwrap()
    }
}

/// A result that can be compared with NumPy's.
pub trait Answer {
    fn json(self) -> Value;
}

fn array(dtype: tenuis::DType, shape: &[usize], items: Vec<String>) -> Value {
    json!({"dtype": dtype.to_string(), "shape": shape, "items": items.join(" ")})
}

impl<T: Text> Answer for Coo<T> {
    fn json(self) -> Value {
        let mut items = vec![self.fill_value().show(); self.shape().iter().product()];
        let mut previous = None;
        for (position, value) in &self {
            let flat =
                position.iter().zip(self.shape()).fold(0, |flat, (i, length)| flat * length + i);
            assert!(previous.replace(flat) < Some(flat), "not canonical: {self}");
            items[flat] = value.show();
        }
        array(T::DTYPE, self.shape(), items)
    }
}

impl<T: Text> Answer for ArrayD<T> {
    fn json(self) -> Value {
        array(T::DTYPE, self.shape(), self.iter().map(|item| item.show()).collect())
    }
}

impl Answer for Array2<usize> {
    fn json(self) -> Value {
        self.mapv(|item| item as i64).into_dyn().json()
    }
}

pub fn vector<T: Text>(items: Vec<T>) -> Value {
    array(T::DTYPE, &[items.len()], items.into_iter().map(T::show).collect())
}

pub fn indices<I: TryInto<i64>>(items: Vec<I>) -> Value {
    vector(items.into_iter().map(|item| item.try_into().ok().unwrap()).collect())
}

/// Checks that two results are equal or, if `close`, equal but for a few roundings.
pub fn agree(actual: &Value, expected: &Value, close: bool) -> Result<(), String> {
    match (actual, expected) {
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).try_for_each(|(a, b)| agree(a, b, close))
        }
        (Value::Object(a), Value::Object(b))
            if a["dtype"] == b["dtype"] && a["shape"] == b["shape"] =>
        {
            let [a_items, b_items] =
                [a, b].map(|it| it["items"].as_str().unwrap().split_whitespace());
            let tolerance = match b["dtype"].as_str().unwrap() {
                "float16" => Some(2e-3),
                "float32" | "complex64" => Some(2e-5),
                "float64" | "complex128" => Some(1e-12),
                _ => None,
            };
            let same = |a, b| {
                tolerance.map_or(a == b, |tolerance| {
                    floats_agree(a, b, if close { tolerance } else { 0.0 })
                })
            };
            let differing = a_items.zip(b_items).enumerate().filter(|&(_, (a, b))| !same(a, b));
            let differing: Vec<_> =
                differing.map(|(i, (a, b))| format!("item {i} is {a}, not {b}")).take(6).collect();
            if differing.is_empty() { Ok(()) } else { Err(differing.join("; ")) }
        }
        _ if actual == expected => Ok(()),
        _ => Err(format!("{actual}, not {expected}")),
    }
}

fn floats_agree(actual: &str, expected: &str, tolerance: f64) -> bool {
    let [a, b] = [actual, expected]
        .map(|text| text.split(',').map(|part| part.parse().unwrap()).collect::<Vec<f64>>());
    let size =
        b.iter().filter(|part| part.is_finite()).fold(0.0, |size, part| part.abs().max(size));
    a.iter()
        .zip(&b)
        .all(|(a, b)| a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= tolerance * size)
}
