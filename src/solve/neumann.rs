//! The Neumann series `x = (I + G + G² + …) D⁻¹ b`, where `D` is the diagonal and `G = I - D⁻¹ A`. Its
//! partial sums are the iterates of Jacobi's method.

use ndarray::ArrayRef1;

use super::entry;
use super::run::{Ending, Run, Settings, check_length, solver};
use super::system::{System, check_square, dot, pass};
use crate::element::{Float, Scalar};
use crate::error::Result;
use crate::format::{SparseArray, Stored};
use crate::kernel::Numbering;
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;
use crate::shape::{self, Pick};

/// The Neumann series with Jacobi's preconditioner.
///
/// It converges if the [`spectral_radius`] is below one, as it is for a matrix that
/// [`is_diagonally_dominant`].
///
/// **Cost:** for each iteration, a product and a pass over the vectors.
///
/// ```
/// # use tenuis::{ndarray::array, prelude::*, solve::Neumann};
/// let a = Csr::<f64>::from_dense(&array![[4.0, 1.0], [1.0, 3.0]])?;
/// let first = Neumann::new().solve(&a, &array![6.0, 7.0])?;
/// let second = Neumann::new().initial(first.solution()).solve(&a, &array![6.0, 7.001])?;
/// assert!(second.converged() && second.iterations() < first.iterations());
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Neumann {
    settings: Settings,
}

solver!(Neumann);

impl Neumann {
    fn iterate(&self, run: &mut Run<'_>) -> Ending {
        loop {
            let (r, weights) = (&run.r, run.weights);
            let [] = pass([&mut run.x], |rows, [x]| {
                map::update(x, &r[rows.clone()], &weights[rows], |x, r, weight| x + weight * r);
                []
            });
            let norm = run.system.residual(run.b, &run.x, &mut run.r);
            run.step(norm)?;
        }
    }

    /// One item of the solution, from only the rows that matter to it.
    ///
    /// Its error is at most the tolerance times the largest magnitude in the whole solution, apart from
    /// rounding. That holds whatever the other rows are. An initial solution is not used.
    ///
    /// **Cost:** the entries of the rows that it visits, a few times over. In a matrix that is stored by
    /// columns or as a `Dok`, each step outwards is a pass over all entries.
    ///
    /// ```
    /// # use tenuis::{ndarray::array, prelude::*, solve::Neumann};
    /// let a = Csr::<f64>::from_dense(&array![[4.0, 1.0], [1.0, 3.0]])?;
    /// assert!((Neumann::new().tolerance(1e-9).entry(&a, &array![6.0, 7.0], 0)? - 1.0).abs() < 2e-9);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), within the rows that it visits; `index` is out of range; or the series
    /// diverges, or converges too slowly for the iterations or to be cheaper than a whole solution.
    pub fn entry<T: Float>(
        &self,
        a: &impl SparseArray<T>,
        b: &ArrayRef1<T>,
        index: usize,
    ) -> Result<T> {
        let size = check_square(a)?;
        check_length("the right-hand side", b.len(), size)?;
        shape::check_index(&[index], &[size])?;
        let rows =
            |wanted| a.select(&[Pick::List(wanted), Pick::all(size)]).into_coo().entries.cast();
        let limits = entry::Limits {
            tolerance: self.settings.tolerance::<T>()?,
            rounds: self.settings.max_iterations,
            entries: a.nnz(),
        };
        memory::checked(|| entry::estimate(&rows, &|i| b[i].cast_to(), index, limits))
            .map(Scalar::cast_to)
    }
}

/// Whether in every row the diagonal's magnitude is above the sum of the others'.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{ndarray::array, prelude::*, solve::is_diagonally_dominant};
/// assert!(is_diagonally_dominant(&Coo::from_dense(&array![[-3.0, 2.0], [0.0, 1.0]]))?);
/// assert!(!is_diagonally_dominant(&Coo::from_dense(&array![[2.0, 2.0], [0.0, 1.0]]))?);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The matrix is not square with a fill value of zero.
pub fn is_diagonally_dominant<T: Float>(a: &impl SparseArray<T>) -> Result<bool> {
    let size = check_square(a)?;
    if a.nnz() < size {
        return Ok(false);
    }
    memory::checked(|| {
        let (Stored { entries, places, .. }, mut sums) =
            (a.stored(), memory::zeroed::<[f64; 2]>(size));
        let [rows, columns] = [0, 1].map(|axis| Numbering::flat(&entries.keys, &[places[axis]]));
        for (i, value) in entries.values.iter().enumerate() {
            sums[rows.get(i) as usize][usize::from(rows.get(i) == columns.get(i))] +=
                value.cast_to::<f64>().abs();
        }
        Ok(sums.iter().all(|[others, diagonal]| diagonal > others))
    })
}

/// An estimate of the spectral radius of `I - D⁻¹ A`: the factor by which an iteration of [`Neumann`]
/// multiplies the error in the end.
///
/// It is the mean growth over the last half of a power iteration, which serves for complex eigenvalues
/// too. It is usually within a percent, so a value just below one proves nothing.
///
/// **Cost:** 32 to 512 products.
///
/// ```
/// # use tenuis::{ndarray::array, prelude::*, solve::spectral_radius};
/// let radius = spectral_radius(&Coo::from_dense(&array![[2.0, 1.0], [1.0, 2.0]]))?;
/// assert!((radius - 0.5).abs() < 1e-9);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`Neumann::solve`].
pub fn spectral_radius<T: Float>(a: &impl SparseArray<T>) -> Result<f64> {
    memory::checked(|| power_iteration(&System::new(a)?))
}

fn power_iteration(system: &System) -> Result<f64> {
    let (weights, size) = (system.jacobi()?, system.size());
    // Positive, as the leading eigenvector often is, and with no symmetry to hide another.
    let mut x = map::tabulate(size, |i| 1.0 + (i as f64 * 0.618_033_988_749_895).fract());
    let (mut next, mut norm) = (memory::zeroed(size), dot(&x, &x).sqrt());
    let (mut growth, mut estimate) = (0.0, f64::NAN);
    for step in 1..=512u32 {
        let squares = system.multiply(&x, &mut next, |rows, next| {
            map::update(next, &x[rows.clone()], &weights[rows], |product, x, weight| {
                (x - weight * product) / norm
            });
            dot(next, next)
        });
        (x, next, norm) = (next, x, squares.sqrt());
        if !norm.is_normal() {
            return Ok(if norm < 1.0 { 0.0 } else { f64::INFINITY });
        }
        growth += norm.ln();
        if step.is_power_of_two() {
            let before =
                std::mem::replace(&mut estimate, (growth / f64::from(step.div_ceil(2))).exp());
            if step >= 32 && (estimate - before).abs() <= 1e-4 * estimate {
                break;
            }
            growth = 0.0;
        }
    }
    Ok(estimate)
}
