//! The leading left singular vectors of an unfolding, from a block Krylov space and a Rayleigh-Ritz step
//! (Musco and Musco, "Randomized block Krylov methods for stronger and faster approximate singular value
//! decomposition"). Tucker needs many vectors to little accuracy, so the blocks are wide and few.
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
/// The blocks of one Krylov space. They gain about as much as their square would in subspace iteration.
const DEPTH: usize = 5;

/// The most spaces, each of which starts from the best of the one before. Large problems have fewer, so that
/// they take about `WORK` multiplications.
const ROUNDS: usize = 4;
const WORK: f64 = 1e10;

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
        checked_size::<[f64; DEPTH + 4]>(&[rows, width])?;
        let mut image = dense::random(rows, width, -1.0..1.0, rng);
        if let Some(start) = start {
            image.slice_mut(s![.., ..rank]).assign(start);
        }
        let each = match self {
            Self::Sparse(_) => DEPTH * rows * width,
            Self::Projected(matrix) => 2 * matrix.len(),
        };
        let mut rounds =
            (WORK / (each as f64 * (DEPTH * width) as f64)).clamp(1.0, ROUNDS as f64) as usize;
        let (mut blocks, mut captured) = (vec![dense::left_singular(&image)?.0], f64::NEG_INFINITY);
        let mut projected = Matrix::zeros((DEPTH * width, DEPTH * width));
        loop {
            let mut image = self.apply(&blocks[blocks.len() - 1]);
            let (len, mut at) = (blocks.iter().map(Matrix::ncols).sum::<usize>(), 0);
            for block in &blocks {
                let (parts, own, last) = (
                    dense::inner_product(block, &image),
                    at..at + block.ncols(),
                    len - image.ncols()..len,
                );
                projected.slice_mut(s![own.clone(), last.clone()]).assign(&parts);
                projected.slice_mut(s![last, own]).assign(&parts.t());
                dense::add_product(&mut image, block, &-parts);
                at += block.ncols();
            }
            let (rotation, energies) =
                dense::left_singular(&projected.slice(s![..len, ..len]).to_owned())?;
            let before = std::mem::replace(&mut captured, energies.slice(s![..rank]).sum());
            // The first block of a later round only repeats the round before.
            let is_settled = blocks.len() > 1 && captured - before <= TOLERANCE * captured;
            let next = match is_settled || blocks.len() == DEPTH {
                true => None,
                false => what_is_new(image, &blocks, energies[0])?,
            };
            if let Some(next) = next {
                blocks.push(next);
                continue;
            }
            rounds -= 1;
            let is_last = rounds == 0 || is_settled || blocks.len() < DEPTH;
            let (mut best, mut at) = (Matrix::zeros((rows, if is_last { rank } else { width })), 0);
            for block in &blocks {
                let weights = rotation.slice(s![at..at + block.ncols(), ..best.ncols()]).to_owned();
                dense::add_product(&mut best, block, &weights);
                at += block.ncols();
            }
            if is_last {
                return Ok((best, captured));
            }
            blocks = vec![best];
        }
    }
}

/// An orthonormal basis for `image`, which has been projected off `blocks` once, unless it is only rounding
/// errors beside `scale`.
fn what_is_new(mut image: Matrix, blocks: &[Matrix], scale: f64) -> Result<Option<Matrix>> {
    for (pass, noise) in [(1e-12 * scale).powi(2), 0.25].into_iter().enumerate() {
        for block in blocks.iter().filter(|_| pass > 0) {
            let parts = dense::inner_product(block, &image);
            dense::add_product(&mut image, block, &-parts);
        }
        let (directions, energies) = dense::left_singular(&dense::inner_product(&image, &image))?;
        let count = energies.iter().take_while(|&&it| it > noise.max(1e-12 * energies[0])).count();
        if count == 0 {
            return Ok(None);
        }
        let whitening = Matrix::from_shape_fn((image.ncols(), count), |(i, j)| {
            directions[[i, j]] / energies[j].sqrt()
        });
        image = dense::product(&image, &whitening);
    }
    Ok(Some(image))
}
