//! The results of rows.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tenuis::ndarray::{Array, ArrayD, Dimension, arr1};
use tenuis::prelude::*;
use tenuis::{Result, SaveOptions};

/// A finished result, which the comparison can save for checking.
pub trait Outcome {
    fn save(&self, path: &Path) -> Result<()>;

    /// The memory that the result takes, if it is a tensor or an array of ours.
    fn nbytes(&self) -> usize {
        0
    }

    /// The time to report, if it is not that of the whole call.
    fn lap(&self) -> Option<Duration> {
        None
    }
}

/// The timed part of a row.
pub type Work<'a> = Box<dyn Fn() -> Result<Box<dyn Outcome>> + 'a>;

pub fn work<'a, O: Outcome + 'static>(run: impl Fn() -> Result<O> + 'a) -> Work<'a> {
    Box::new(move || Ok(Box::new(run()?)))
}

/// The fit of a decomposition.
pub struct Fit {
    pub fit: f64,
    pub lap: Option<Duration>,
}

impl Outcome for Fit {
    fn save(&self, path: &Path) -> Result<()> {
        arr1(&[self.fit]).save(path)
    }

    fn lap(&self) -> Option<Duration> {
        self.lap
    }
}

impl Outcome for Coo<f64> {
    fn save(&self, path: &Path) -> Result<()> {
        SaveOptions::new().compressed(false).save(path, self)
    }

    fn nbytes(&self) -> usize {
        SparseArray::nbytes(self)
    }
}

/// Defines outcomes that are saved as the tensor which they convert to.
macro_rules! saved_as_tensor {
    ($([$($generics:tt)*] $type:ty: |$x:ident| $tensor:expr $(, $nbytes:expr)?;)+) => {$(
        impl<$($generics)*> Outcome for $type {
            fn save(&self, path: &Path) -> Result<()> {
                let $x = self;
                Outcome::save(&$tensor, path)
            }

            $(fn nbytes(&self) -> usize {
                $nbytes(self)
            })?
        }
    )+};
}

saved_as_tensor! {
    [] Coo<i64>: |x| x.astype::<f64>(), SparseArray::nbytes;
    [I: tenuis::SparseIndex] Csr<f64, I>: |x| x.to_coo(), SparseArray::nbytes;
    [I: tenuis::SparseIndex] Csc<f64, I>: |x| x.to_coo(), SparseArray::nbytes;
    [D: Dimension] Array<f64, D>: |x| Coo::from_dense(x), |x: &Self| 8 * x.len();
    [] (ArrayD<u64>, ArrayD<f64>): |x| Coo::from_dense(&x.1), |x: &Self| 16 * x.1.len();
    [] sprs::CsMatI<f64, u32>: |x| {
        let entries = x.iter().map(|(&value, (i, j))| (i as usize, j as usize, value));
        let (rows, columns, values): (Vec<_>, Vec<_>, Vec<_>) = entries.collect();
        Coo::from_coords(&[x.rows(), x.cols()], &[rows, columns], &values)?
    };
}

/// The row's work was to write this file.
impl Outcome for PathBuf {
    fn save(&self, path: &Path) -> Result<()> {
        Ok(std::fs::rename(self, path)?)
    }
}
