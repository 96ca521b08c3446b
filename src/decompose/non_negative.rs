//! Non-negative Tucker: hierarchical ALS on each factor (Phan and Cichocki, "Extended HALS algorithm for
//! nonnegative Tucker decomposition"), and accelerated projected gradients on the core.

use ndarray::{Array1, ArrayD, Axis};

use super::dense::{self, Matrix};
use super::least_squares::{improve_rows, normalise};
use super::problem::{Mode, Problem};
use super::projection::project;
use crate::error::Result;
use crate::shape;

/// The gradient steps on the core in a sweep, and the rounds of descent on a factor. They need no pass over
/// the entries.
const CORE_STEPS: usize = 30;
const FACTOR_ROUNDS: usize = 3;

pub(super) struct NonNegative<'a> {
    problem: &'a Problem,
    modes: &'a [Mode],
    /// With columns of unit length.
    pub(super) factors: Vec<Matrix>,
    grams: Vec<Matrix>,
    pub(super) core: ArrayD<f64>,
    pub(super) fit: f64,
}

/// Row-major `items`, seen as `[a, b, rest]`, in the order `[b, a, rest]`.
fn swapped(items: &[f64], a: usize, b: usize) -> Vec<f64> {
    let (rest, mut out) = (items.len() / (a * b), Vec::with_capacity(items.len()));
    for j in 0..b {
        (0..a).for_each(|i| out.extend(items[(i * b + j) * rest..][..rest].iter().copied()));
    }
    out
}

fn unfold(array: &ArrayD<f64>, axis: usize) -> Matrix {
    let (array, shape) = (array.as_standard_layout(), array.shape());
    let items = array.as_slice().expect("it is in standard layout");
    dense::from_items(
        shape[axis],
        items.len() / shape[axis],
        swapped(items, shape[..axis].iter().product(), shape[axis]),
    )
}

/// `array` with each vector along `axis` multiplied by `matrix`.
fn along(array: &ArrayD<f64>, matrix: &Matrix, axis: usize) -> ArrayD<f64> {
    let shape = shape::with_length(array.shape(), axis, matrix.nrows());
    let product = dense::product(matrix, &unfold(array, axis));
    let items = swapped(dense::items(&product), shape[axis], shape[..axis].iter().product());
    ArrayD::from_shape_vec(&shape[..], items).expect("it has that size")
}

fn transposed(matrix: &Matrix) -> Matrix {
    matrix.t().as_standard_layout().into_owned()
}

impl<'a> NonNegative<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        modes: &'a [Mode],
        mut factors: Vec<Matrix>,
    ) -> Result<Self> {
        let grams = factors.iter_mut().map(|factor| normalise(factor).1).collect();
        let projected = project(problem, modes, &factors, None)?.into_array()?;
        let mut model = Self {
            problem,
            modes,
            factors,
            grams,
            core: ArrayD::zeros(projected.shape()),
            fit: 0.0,
        };
        model.improve_core(&projected)?;
        Ok(model)
    }

    /// Improves each factor in turn and then the core, and returns the fit.
    pub(super) fn sweep(&mut self) -> Result<f64> {
        for (i, &Mode { axis, .. }) in self.modes.iter().enumerate() {
            let projection =
                project(self.problem, self.modes, &self.factors, Some(i))?.into_array()?;
            let core = transposed(&unfold(&self.core, axis));
            let target = dense::product(&unfold(&projection, axis), &core);
            let gram =
                dense::product(&unfold(&self.through_grams(&self.core, Some(i)), axis), &core);
            let (old, factor) = (self.factors[i].clone(), &mut self.factors[i]);
            (0..FACTOR_ROUNDS).for_each(|_| improve_rows(factor, &target, &gram));

            // A column that has vanished keeps its old direction, from which it can come back.
            let lengths: Array1<f64> = factor.pow2().sum_axis(Axis(0)).sqrt();
            for (r, &length) in lengths.iter().enumerate() {
                self.core.index_axis_mut(Axis(axis), r).mapv_inplace(|item| item * length);
                if length == 0.0 {
                    factor.column_mut(r).assign(&old.column(r));
                }
            }
            self.grams[i] = normalise(factor).1;
            if i + 1 == self.modes.len() {
                self.improve_core(&along(&projection, &transposed(&self.factors[i]), axis))?;
            }
        }
        Ok(self.fit)
    }

    /// `array` times the Gram matrix of each factor but number `except`.
    fn through_grams(&self, array: &ArrayD<f64>, except: Option<usize>) -> ArrayD<f64> {
        let others = (0..self.modes.len()).filter(|&i| Some(i) != except);
        others.fold(array.clone(), |array, i| along(&array, &self.grams[i], self.modes[i].axis))
    }

    /// `projected` is the tensor times the transpose of every factor.
    fn improve_core(&mut self, projected: &ArrayD<f64>) -> Result<()> {
        let largest = |gram: &Matrix| dense::left_singular(gram).map(|it| it.1[0]);
        let curvature =
            self.grams.iter().map(largest).product::<Result<f64>>()?.max(f64::MIN_POSITIVE);
        let (mut core, mut ahead) = (self.core.clone(), self.core.clone());
        for step in 0..CORE_STEPS {
            let next = ((projected - self.through_grams(&ahead, None)) / curvature + &ahead)
                .mapv_into(|it| it.max(0.0));
            ahead = (&next - core) * (step as f64 / (step + 3) as f64) + &next;
            core = next;
        }
        // Momentum can overshoot.
        let fit = |core: &ArrayD<f64>| {
            self.problem.fit(
                self.problem.energy
                    + ((self.through_grams(core, None) - 2.0 * projected) * core).sum(),
            )
        };
        let (old, new) = (fit(&self.core), fit(&core));
        self.fit = old.max(new);
        if new >= old {
            self.core = core;
        }
        Ok(())
    }
}
