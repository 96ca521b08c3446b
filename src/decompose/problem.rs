//! A tensor made ready for a decomposition.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use ndarray::Array2;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::dense::{self, Matrix};
use crate::contract::step::fused;
use crate::contract::term::{Dense, Form, Sparse, Term, only};
use crate::element::{Float, Scalar};
use crate::error::{Result, ensure, error};
use crate::format::SparseArray;
use crate::format::dense::checked_size;
use crate::kernel::combine::reduce;
use crate::kernel::combine::reduce::Summation;
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{Entries, Numbering};
use crate::shape::{self, Dims};

/// The tensor in `f64`, scaled to magnitudes near 1, with only the slices that matter on each mode
/// that gets a factor. Its axes are labelled by their numbers.
pub(super) struct Problem {
    pub(super) shape: Dims,
    /// For each mode that gets a factor: the mode, and the positions on it that are kept.
    kept: Vec<(usize, Vec<usize>)>,
    /// For each of those modes, the places among them that have no entries.
    empty: Vec<Vec<usize>>,
    pub(super) x: Sparse<f64>,
    /// The entries sorted by each of those modes, once [`sort`](Self::sort) has been called.
    pub(super) by_mode: Vec<Sparse<f64>>,
    /// What the values were divided by: a power of two.
    pub(super) scale: f64,
    /// The squared norm of the scaled values.
    pub(super) energy: f64,
}

/// A mode that gets a factor.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub(super) axis: usize,
    pub(super) rank: usize,
    /// The positions to keep even if fewer have entries.
    pub(super) least: usize,
}

impl Problem {
    pub(super) fn new(mut entries: Entries<f64>, modes: &[Mode]) -> Result<Self> {
        let shape = Dims::from(entries.shape());
        ensure!(
            !modes.is_empty() && !shape.contains(&0),
            Shape,
            "there is nothing to decompose in shape {shape:?}"
        );
        let largest = entries.values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        // Squares of anything within this range neither overflow nor vanish.
        let tame = largest == 0.0 || (1e-30..1e30).contains(&largest);
        let scale = if tame { 1.0 } else { largest.log2().floor().clamp(-1022.0, 1023.0).exp2() };
        if !tame {
            entries = entries.map(|value| value / scale);
        }

        // The factors are made in full at the end, and those of the slices with entries several times.
        let items = |it: &Mode| {
            (shape[it.axis] as f64 + 4.0 * shape[it.axis].min(entries.len()) as f64)
                * it.rank as f64
        };
        memory::ensure_room(modes.iter().map(items).sum(), size_of::<f64>(), "the model")
            .map_err(|error| error.within("a factor is too large"))?;
        let (mut kept, mut empty) = (Vec::new(), Vec::new());
        for &Mode { axis, rank, least } in modes {
            ensure!(rank > 0, Value, "a rank must be at least 1");
            checked_size::<f64>(&[shape[axis], rank])
                .map_err(|error| error.within("a factor is too large"))?;
            checked_size::<f64>(&[rank, rank])
                .map_err(|error| error.within("the rank is too large"))?;
            let (positions, spare) =
                occupied(&Numbering::flat(&entries.keys, &[axis]), shape[axis], least);
            if positions.len() < shape[axis] {
                let mut places = vec![0; shape[axis]];
                positions
                    .iter()
                    .enumerate()
                    .for_each(|(place, &position)| places[position] = place);
                entries.keys =
                    entries.keys.map_axis(axis, positions.len(), |position| places[position]);
            }
            kept.push((axis, positions));
            empty.push(spare);
        }
        let energy = energy(&entries.values);
        let x = Sparse { entries, labels: (0..shape.len()).collect() };
        Ok(Self { shape, kept, empty, x, by_mode: Vec::new(), scale, energy })
    }

    /// A tensor that is kept elsewhere, of which only the `occupied` slices and the `norm` are known.
    pub(super) fn outline(occupied: &[&[bool]], norm: f64) -> Result<Self> {
        let shape: Dims = occupied.iter().map(|slices| slices.len()).collect();
        shape::check_shape(&shape)?;
        ensure!(
            !shape.is_empty() && !shape.contains(&0),
            Shape,
            "there is nothing to decompose in shape {shape:?}"
        );
        ensure!(
            norm == 0.0 || (1e-100..1e100).contains(&norm),
            Value,
            "cannot decompose a tensor whose norm is {norm}; it must be finite, or be scaled first"
        );
        let kept = shape.iter().map(|&length| (0..length).collect()).enumerate().collect();
        let empty = |slices: &&[bool]| (0..slices.len()).filter(|&i| !slices[i]).collect();
        let x = Sparse { entries: Entries::empty(&shape), labels: (0..shape.len()).collect() };
        let empty = occupied.iter().map(empty).collect();
        Ok(Self { shape, kept, empty, x, by_mode: Vec::new(), scale: 1.0, energy: norm * norm })
    }

    /// Sorts a copy of the entries for each mode: by that, and then by the axes of `nesting`.
    pub(super) fn sort(mut self, nesting: &[usize]) -> Self {
        let sorted = |&(mode, _): &(usize, _)| {
            self.x.clone().sorted_by(&shape::chain(&[mode], &only(nesting, |&axis| axis != mode)))
        };
        self.by_mode = self.kept.iter().map(sorted).collect();
        self
    }

    /// Factor `i`, with items drawn evenly from [0, 1) for the slices that have entries.
    pub(super) fn random(&self, i: usize, rank: usize, rng: &mut Xoshiro256PlusPlus) -> Matrix {
        Matrix::from_shape_fn((self.rows(i), rank), |(row, _)| {
            match self.empty[i].binary_search(&row) {
                Ok(_) => 0.0,
                Err(_) => rng.random_range(0.0..1.0),
            }
        })
    }

    /// Zeroes the rows of factor `i` whose slices have no entries.
    pub(super) fn clear_empty(&self, i: usize, factor: &mut Matrix) {
        self.empty[i].iter().for_each(|&row| factor.row_mut(row).fill(0.0));
    }

    /// The rows of factor `i`.
    pub(super) fn rows(&self, i: usize) -> usize {
        self.kept[i].1.len()
    }

    /// The fit of a model whose squared distance from the tensor is `residual`.
    pub(super) fn fit(&self, residual: f64) -> f64 {
        if self.energy == 0.0 { 1.0 } else { 1.0 - (residual.max(0.0) / self.energy).sqrt() }
    }

    /// Checks a caller's initial factors.
    pub(super) fn check_factors(&self, factors: &[Matrix], modes: &[Mode]) -> Result<()> {
        ensure!(
            factors.len() == modes.len(),
            Shape,
            "each mode needs an initial factor, which makes {}, not {}",
            modes.len(),
            factors.len()
        );
        for (i, (factor, mode)) in factors.iter().zip(modes).enumerate() {
            let needed = [self.shape[mode.axis], mode.rank];
            ensure!(
                factor.shape() == needed,
                Shape,
                "initial factor {i} has shape {:?}, not {needed:?}",
                factor.shape()
            );
            let bounded = factor.iter().all(|item| item.abs() < 1e150);
            ensure!(bounded, Value, "initial factor {i} holds a NaN or an item beyond 1e150");
        }
        Ok(())
    }

    /// The kept rows of a full factor `i`.
    pub(super) fn compact(&self, i: usize, factor: &Matrix) -> Matrix {
        let items = self.kept[i].1.iter().flat_map(|&row| factor.row(row)).copied().collect();
        dense::from_items(self.rows(i), factor.ncols(), items)
    }

    /// The full factor `i`, with zeros for the slices that were left out.
    pub(super) fn expand<T: Float>(&self, i: usize, factor: &Matrix) -> Array2<T> {
        let (axis, positions) = &self.kept[i];
        let mut full = Array2::from_elem((self.shape[*axis], factor.ncols()), T::default());
        for (&position, row) in positions.iter().zip(factor.rows()) {
            full.row_mut(position).zip_mut_with(&row, |out, &item| *out = item.cast_to());
        }
        full
    }

    /// The tensor, sorted by mode `order`, times `factors`. Each is a factor's number, the label
    /// of its columns, and the matrix.
    pub(super) fn contract<'a>(
        &self,
        order: usize,
        factors: impl Iterator<Item = (usize, usize, &'a Matrix)>,
        kept: &[usize],
        form: Form,
    ) -> Result<Term<'static, f64>> {
        let labelled = |(i, label, factor): (usize, usize, &'a Matrix)| Dense {
            array: factor.view().into_dyn().into(),
            labels: Dims::from_slice(&[self.kept[i].0, label]),
        };
        fused::contract(
            self.by_mode[order].clone(),
            &factors.map(labelled).collect::<Vec<_>>(),
            kept,
            form,
        )
    }
}

/// The entries of a tensor that has a zero fill and only finite values.
pub(super) fn finite_entries<T: Float>(x: &impl SparseArray<T>) -> Result<Entries<f64>> {
    let entries: Entries<f64> =
        x.stored().with_zero_fill("a decomposition")?.into_coo().entries.cast();
    refuse_any(&entries, |value| !value.is_finite(), "")?;
    Ok(entries)
}

/// Names the first value that `is_wrong`, if there is one, before `reason`.
pub(super) fn refuse_any(
    entries: &Entries<f64>,
    is_wrong: impl Fn(f64) -> bool,
    reason: &str,
) -> Result<()> {
    let Some(i) = entries.values.iter().position(|&value| is_wrong(value)) else { return Ok(()) };
    let (value, position) = (entries.values[i], entries.keys.position(i));
    Err(error!(Value, "cannot decompose a tensor that holds {value} at {position:?}{reason}"))
}

/// The sum of squares.
pub(super) fn energy(values: &[f64]) -> f64 {
    reduce::fold(&Summation(|value: f64| value * value), values).value()
}

/// The positions below `length` that occur in `coords`, and enough others to make `least`; and the
/// places of those others among them.
fn occupied(coords: &Numbering, length: usize, least: usize) -> (Vec<usize>, Vec<usize>) {
    let seen: Vec<AtomicBool> = (0..length).map(|_| AtomicBool::new(false)).collect();
    parallel::map_pieces(coords.len(), &|piece| {
        coords.for_blocks(piece, &mut |_, coords| {
            // Writing only once keeps the cache lines shared between threads.
            let unseen =
                coords.iter().map(|&i| &seen[i as usize]).filter(|seen| !seen.load(Relaxed));
            unseen.for_each(|seen| seen.store(true, Relaxed));
        });
    });
    let mut extra = least.saturating_sub(seen.iter().filter(|seen| seen.load(Relaxed)).count());
    let mut spare = || extra.checked_sub(1).map(|left| extra = left).is_some();
    let kept: Vec<usize> = (0..length).filter(|&i| seen[i].load(Relaxed) || spare()).collect();
    let others = (0..kept.len()).filter(|&place| !seen[kept[place]].load(Relaxed)).collect();
    (kept, others)
}
