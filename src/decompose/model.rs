//! The results of decompositions.

use ndarray::{Array1, Array2};

use super::iteration::Scores;
use crate::element::{Float, Scalar};
use crate::error::Result;
use crate::format::{Coo, SparseArray};
use crate::kernel::Keys;
use crate::kernel::combine::map;
use crate::kernel::keys::pack;
use crate::shape::{self, Dims};

/// A CP model: the sum, over components, of a weight times the outer product of one column from
/// each factor. See [`Cp`](super::Cp).
#[derive(Clone, Debug)]
pub struct CpModel<T> {
    pub(crate) shape: Dims,
    pub(crate) weights: Array1<T>,
    pub(crate) factors: Vec<Array2<T>>,
    pub(crate) scores: Scores,
}

/// A Tucker model: a core times a factor along each decomposed mode. See [`Tucker`](super::Tucker).
#[derive(Clone, Debug)]
pub struct TuckerModel<T: Float> {
    pub(crate) shape: Dims,
    pub(crate) core: Coo<T>,
    pub(crate) modes: Dims,
    pub(crate) factors: Vec<Array2<T>>,
    pub(crate) scores: Scores,
}

/// Defines what every model can tell, given a method `evaluator`.
macro_rules! common_accessors {
    () => {
        /// The shape of the tensor.
        pub fn shape(&self) -> &[usize] {
            &self.shape
        }

        /// `1 - ‖tensor - model‖ / ‖tensor‖`, which is 1 for a perfect model. It comes from a
        /// difference of squares, so near 1 it is good to about 1e-7.
        ///
        /// With `observed_only` it is over the stored entries. With the Poisson loss it is the share of a
        /// constant model's deviance that this one removes.
        pub fn fit(&self) -> f64 {
            self.scores.progress.fit
        }

        /// The fit after each iteration.
        pub fn fits(&self) -> &[f64] {
            &self.scores.fits
        }

        /// The number of iterations that were run.
        pub fn iterations(&self) -> usize {
            self.scores.progress.iterations
        }

        /// Whether the last iteration changed the fit by less than the tolerance.
        pub fn converged(&self) -> bool {
            self.scores.progress.converged
        }

        /// The model's value at `index`.
        ///
        /// # Errors
        /// `index` is not a position of the shape.
        pub fn get(&self, index: &[usize]) -> Result<T> {
            shape::check_index(index, &self.shape)?;
            Ok(self.values_at(&index.chunks(1).collect::<Vec<_>>())?[0])
        }

        /// The model's values at positions given as a slice of coordinates for each axis.
        ///
        /// # Errors
        /// The slices differ in length or are not one for each axis, or a coordinate is outside
        /// its axis.
        pub fn values_at(&self, coords: &[impl AsRef<[usize]>]) -> Result<Vec<T>> {
            let coords: Vec<&[usize]> = coords.iter().map(AsRef::as_ref).collect();
            let keys =
                pack::pack(&self.shape, &coords, coords.first().map_or(0, |axis| axis.len()))?;
            Ok(self.evaluate(&keys))
        }
    };
}

impl<T: Float> CpModel<T> {
    /// The weight of each component, largest first.
    pub fn weights(&self) -> &Array1<T> {
        &self.weights
    }

    /// A matrix for each axis, with a row for each position and a unit column for each component.
    pub fn factors(&self) -> &[Array2<T>] {
        &self.factors
    }

    /// With the Poisson loss, the sum of `x ln m` less the sum of `m`, for counts `x` and the model `m`.
    pub fn log_likelihood(&self) -> Option<f64> {
        self.scores.log_likelihood
    }

    /// The root mean square error on the entries that [`Cp::holdout`](super::Cp::holdout) kept aside.
    pub fn holdout_error(&self) -> Option<f64> {
        self.scores.holdout_error
    }

    /// `(weights, factors)`
    pub fn into_parts(self) -> (Array1<T>, Vec<Array2<T>>) {
        (self.weights, self.factors)
    }

    common_accessors!();

    pub(super) fn evaluate(&self, keys: &Keys) -> Vec<T> {
        map::tabulate(keys.len(), |i| {
            let position = keys.position(i);
            let component = |(r, weight): (usize, &T)| {
                let items = self
                    .factors
                    .iter()
                    .zip(&position)
                    .map(|(factor, &row)| factor[[row, r]].cast_to::<f64>());
                weight.cast_to::<f64>() * items.product::<f64>()
            };
            self.weights.iter().enumerate().map(component).sum::<f64>().cast_to()
        })
    }
}

impl<T: Float> TuckerModel<T> {
    /// The core. It is sparse because the modes that were not decomposed may be long;
    /// [`to_dense`](SparseArray::to_dense) gives the array.
    pub fn core(&self) -> &Coo<T> {
        &self.core
    }

    /// The decomposed modes, in the order of the factors.
    pub fn modes(&self) -> &[usize] {
        &self.modes
    }

    /// A matrix for each decomposed mode, with a row for each position. Its columns are orthonormal, or
    /// in a non-negative model of unit length.
    pub fn factors(&self) -> &[Array2<T>] {
        &self.factors
    }

    /// `(core, factors)`
    pub fn into_parts(self) -> (Coo<T>, Vec<Array2<T>>) {
        (self.core, self.factors)
    }

    common_accessors!();

    pub(super) fn evaluate(&self, keys: &Keys) -> Vec<T> {
        // With the whole modes first, the core entries that bear on a position are one run.
        let whole = shape::other_axes(self.core.ndim(), &self.modes);
        let core = self.core.entries.arrange(&shape::chain(&whole, &self.modes));
        map::tabulate(keys.len(), |i| {
            let position = keys.position(i);
            let term = |entry: usize| {
                let columns = core.keys.position(entry);
                let picks = self.factors.iter().zip(&self.modes).zip(&columns[whole.len()..]);
                let items = picks.map(|((factor, &mode), &column)| {
                    factor[[position[mode], column]].cast_to::<f64>()
                });
                core.values[entry].cast_to::<f64>() * items.product::<f64>()
            };
            core.keys.with_prefix(&shape::pick(&position, &whole)).map(term).sum::<f64>().cast_to()
        })
    }
}
