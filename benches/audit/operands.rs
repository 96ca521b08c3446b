//! What the calls work on.

use tenuis::ndarray::{Array1, Array2, Ix2};
use tenuis::prelude::*;
use tenuis::*;

/// The `Gcxs` compresses axis 1. With axis 0 it would be the same as the `Coo`.
pub const FORMATS: [&str; 5] = ["Coo", "Gcxs", "Csr", "Csc", "Dok"];

/// The entries of a small operand.
pub const FEW: usize = 8;

/// The columns of a dense factor.
pub const RANK: usize = 4;

pub struct Operands {
    pub format: &'static str,
    /// The length of both axes. A row has ten entries on average.
    pub n: usize,
    /// Two matrices in the format under audit, with positive values.
    pub floats: [Box<dyn SparseArray<f64>>; 2],
    /// Their like with small whole values, and with none but `true`.
    pub integers: Box<dyn SparseArray<i64>>,
    pub mask: Box<dyn SparseArray<bool>>,
    /// The first matrix in each of the formats that have methods of their own.
    pub coo: Coo<f64>,
    pub csr: Csr<f64, u32>,
    pub csc: Csc<f64, u32>,
    /// The second one.
    pub other_csr: Csr<f64, u32>,
    /// A matrix and a vector of [`FEW`] entries.
    pub few: Coo<f64>,
    pub frontier: Coo<f64>,
    /// A matrix with one entry in each row.
    pub shuffle: Coo<f64>,
    pub vector: Array1<f64>,
    pub factor: Array2<f64>,
    /// A dense matrix with as many items as the sparse ones have entries, and a few sparse entries for it.
    pub table: Array2<f64>,
    pub marks: Coo<f64>,
}

fn in_format<T: Element>(format: &str, x: &Coo<T>) -> Result<Box<dyn SparseArray<T>>> {
    Ok(match format {
        "Coo" => Box::new(x.clone()),
        "Gcxs" => Box::new(Gcxs::from_coo(x, 1)?),
        "Csr" => Box::new(Csr::<T, u32>::from_coo(x)?),
        "Csc" => Box::new(Csc::<T, u32>::from_coo(x)?),
        _ => Box::new(Dok::from_coo(x)),
    })
}

impl Operands {
    pub fn new(format: &'static str, entries: usize) -> Result<Self> {
        let n = (entries / 10).max(20);
        let draw = |shape: &[usize], count, seed| {
            random(shape, Amount::Count(count), seed, |unit| 0.5 + unit)
        };
        let (x, y) = (draw(&[n, n], entries, 1)?, draw(&[n, n], entries, 2)?);
        let places: [Vec<_>; 2] = [1, 7919].map(|step| (0..n).map(|i| i * step % n).collect());
        let dense = |columns| {
            let array = draw(&[n, columns], n * columns, 3)?.to_dense()?;
            Ok::<_, Error>(array.into_dimensionality::<Ix2>().expect("it has two axes"))
        };
        Ok(Self {
            format,
            n,
            floats: [in_format(format, &x)?, in_format(format, &y)?],
            integers: in_format(format, &map(&x, |value| (value * 8.0) as i64))?,
            mask: in_format(format, &greater(&x, &1.0)?)?,
            csr: Csr::from_coo(&x)?,
            csc: Csc::from_coo(&x)?,
            other_csr: Csr::from_coo(&y)?,
            coo: x,
            few: draw(&[n, n], FEW, 4)?,
            frontier: draw(&[n], FEW, 5)?,
            shuffle: Coo::from_coords(&[n, n], &places, &vec![1.0; n])?,
            vector: dense(1)?.column(0).to_owned(),
            factor: dense(RANK)?,
            table: dense(10)?,
            marks: draw(&[n, 10], FEW, 6)?,
        })
    }
}
