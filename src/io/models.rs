//! Saving the results of decompositions for NumPy.

use std::path::Path;

use ndarray::{Array2, ArrayViewD};

use super::atomic;
use super::npz::Members;
use crate::decompose::{CpModel, TuckerModel};
use crate::element::Float;
use crate::error::Result;
use crate::format::{SparseArray, dense};

impl<T: Float> CpModel<T> {
    /// Saves the dense arrays `weights`, `factor_0`, `factor_1` and so on, for `numpy.load`.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn save_npz(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), "weights", self.weights().view().into_dyn(), self.factors())
    }
}

impl<T: Float> TuckerModel<T> {
    /// Saves the dense arrays `core`, `factor_0`, `factor_1` and so on, for `numpy.load`.
    ///
    /// # Errors
    /// The dense core does not fit in memory, or the file cannot be written.
    pub fn save_npz(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), "core", self.core().to_dense()?.view(), self.factors())
    }
}

fn save<T: Float>(
    path: &Path,
    name: &str,
    first: ArrayViewD<'_, T>,
    factors: &[Array2<T>],
) -> Result<()> {
    atomic::replace(path, &mut |writer| {
        let mut members = Members::new(writer, true);
        members.array(name, first.shape(), &dense::row_major(first.view())?)?;
        for (i, factor) in factors.iter().enumerate() {
            members.array(
                &format!("factor_{i}"),
                factor.shape(),
                &dense::row_major(factor.view().into_dyn())?,
            )?;
        }
        members.finish()
    })
}
