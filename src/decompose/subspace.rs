//! The leading left singular vectors of an unfolding, by subspace iteration with oversampling and
//! a Rayleigh-Ritz step (Halko, Martinsson and Tropp, "Finding structure with randomness").
//!
//! Only products `A Aᵀ Q` with a thin `Q` are needed, so no Gram matrix of a mode is formed.

use ndarray::s;
use rand::rngs::Xoshiro256PlusPlus;

use super::dense::{self, Matrix};
use crate::contract::term::{Contracted, Sparse, Term, only};
use crate::error::Result;
use crate::format::dense::checked_size;
use crate::kernel::product::gram::Gram;
use crate::shape;

/// The columns carried beyond the rank. They let the wanted ones converge where the spectrum is flat.
const OVERSAMPLING: usize = 10;
/// Iteration stops when a step adds less than this share to the energy captured.
const TOLERANCE: f64 = 1e-6;
const MOST_STEPS: usize = 20;

/// A tensor as a matrix whose rows are one of its labels.
pub(super) enum Unfolded {
    /// A compact unfolding of a sparse tensor.
    Sparse(Gram),
    /// A tensor whose other modes have all been projected onto their few components.
    Projected(Matrix),
}

impl Unfolded {
    pub(super) fn new(term: Term<'_, f64>, label: usize) -> Result<Self> {
        match term {
            Term::Sparse(term) => Ok(Self::sparse(&term, label)),
            Term::Dense(ref dense) => {
                let labels = shape::chain(&[label], &only(&dense.labels, |&it| it != label));
                let array = Contracted { term, labels }.into_array()?;
                let (rows, len) = (array.shape()[0], array.len());
                Ok(Self::Projected(dense::from_items(
                    rows,
                    len / rows,
                    array.into_raw_vec_and_offset().0,
                )))
            }
        }
    }

    pub(super) fn sparse(term: &Sparse<f64>, label: usize) -> Self {
        let row = term.axes_of(&[label]);
        Self::Sparse(Gram::new(
            &term.entries.arrange(&shape::chain(&shape::other_axes(term.labels.len(), &row), &row)),
        ))
    }

    fn rows(&self) -> usize {
        match self {
            Self::Sparse(gram) => gram.rows(),
            Self::Projected(matrix) => matrix.nrows(),
        }
    }

    /// `A Aᵀ basis`
    fn apply(&self, basis: &Matrix) -> Matrix {
        match self {
            Self::Sparse(gram) => {
                let (rows, columns) = basis.dim();
                dense::from_items(rows, columns, gram.apply(dense::items(basis), columns))
            }
            Self::Projected(matrix) => dense::product(matrix, &dense::inner_product(matrix, basis)),
        }
    }

    /// `rank` orthonormal columns and the squared norm of the projection onto them. They capture
    /// at least as much as those of `start`.
    pub(super) fn leading(
        &self,
        rank: usize,
        start: Option<&Matrix>,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Result<(Matrix, f64)> {
        let (rows, width) = (self.rows(), self.rows().min(rank + OVERSAMPLING));
        checked_size::<[f64; 4]>(&[rows, width])?;
        let mut image = dense::random(rows, width, -1.0..1.0, rng);
        if let Some(start) = start {
            image.slice_mut(s![.., ..rank]).assign(start);
        }
        let (mut captured, mut step) = (f64::NEG_INFINITY, 0);
        loop {
            step += 1;
            let basis = dense::left_singular(&image)?.0;
            image = self.apply(&basis);
            let (rotation, energies) = dense::left_singular(&dense::inner_product(&basis, &image))?;
            let before = std::mem::replace(&mut captured, energies.slice(s![..rank]).sum());
            if width == rows || step == MOST_STEPS || captured - before <= TOLERANCE * captured {
                return Ok((
                    dense::product(&basis, &rotation.slice(s![.., ..rank]).to_owned()),
                    captured,
                ));
            }
        }
    }
}
