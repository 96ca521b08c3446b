//! `tensordot`.

use ndarray::ArrayD;

use super::plan::{Goal, Settings};
use super::run;
use super::step::restrict;
use super::term::{Contracted, Form, only};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Input, Operand};
use crate::kernel::runtime::memory;
use crate::shape::{self, Axes, Dims};

/// The axes that [`tensordot`] sums over: a count `n`, for the last `n` axes of the first operand
/// and the first `n` of the second, or a pair of [`Axes`] that are matched in order.
#[derive(Clone, Debug)]
pub struct AxisPairs(Pairs);

#[derive(Clone, Debug)]
enum Pairs {
    Count(usize),
    Lists(Axes, Axes),
}

impl From<usize> for AxisPairs {
    fn from(count: usize) -> Self {
        Self(Pairs::Count(count))
    }
}

impl<A: Into<Axes>, B: Into<Axes>> From<(A, B)> for AxisPairs {
    fn from((a, b): (A, B)) -> Self {
        Self(Pairs::Lists(a.into(), b.into()))
    }
}

impl AxisPairs {
    fn resolve(&self, a: &[usize], b: &[usize]) -> Result<(Dims, Dims)> {
        let (left, right): (Dims, Dims) = match &self.0 {
            &Pairs::Count(n) => {
                ensure!(
                    n <= a.len().min(b.len()),
                    Axis,
                    "cannot contract {n} axes of shapes {a:?} and {b:?}"
                );
                ((a.len() - n..a.len()).collect(), (0..n).collect())
            }
            Pairs::Lists(left, right) => (left.resolve(a.len())?, right.resolve(b.len())?),
        };
        ensure!(left.len() == right.len(), Axis, "cannot pair axes {left:?} with axes {right:?}");
        for (&i, &j) in left.iter().zip(&right) {
            ensure!(
                a[i] == b[j],
                Shape,
                "cannot contract axis {i} of {a:?} with axis {j} of {b:?}: they have lengths {} and {}",
                a[i],
                b[j]
            );
        }
        Ok((left, right))
    }
}

/// Sums the products of `a` and `b` over pairs of axes. The result has the other axes of `a` and
/// then those of `b`.
///
/// Either operand may be sparse or dense. An unstored zero contributes nothing, whatever it meets.
///
/// **Cost:** the multiplications of entries that meet, after a pass over, or a sort of, the part of
/// each operand that the other can reach.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// let gram = tenuis::tensordot(&x, &x, ([1], [1]))?;
/// assert_eq!(gram.to_dense()?, array![[5, 6], [6, 9]].into_dyn());
/// assert_eq!(tenuis::tensordot(&x, &x, 0)?.shape(), [2, 3, 2, 3]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, paired axes differ in number or length, a fill value
/// is not zero, or the result does not fit in memory.
pub fn tensordot<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
    axes: impl Into<AxisPairs>,
) -> Result<Coo<T>> {
    contract(a.as_input(), b.as_input(), &axes.into(), Form::Sparse)?.into_coo()
}

/// [`tensordot`] with a dense result.
///
/// **Cost:** that of the sparse form, and a pass over the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::tensordot_dense(&x, &array![1, 10, 100], 1)?, array![201, 300].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`tensordot`].
pub fn tensordot_dense<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
    axes: impl Into<AxisPairs>,
) -> Result<ArrayD<T>> {
    contract(a.as_input(), b.as_input(), &axes.into(), Form::Dense)?.into_array()
}

pub(super) fn contract<'a, T: Element>(
    a: Input<'a, T>,
    b: Input<'a, T>,
    axes: &AxisPairs,
    form: Form,
) -> Result<Contracted<'a, T>> {
    memory::checked(|| {
        let (a_shape, b_shape) = (a.shape(), b.shape());
        let (left, right) = axes.resolve(&a_shape, &b_shape)?;
        let a_labels: Dims = (0..a_shape.len()).collect();
        let mut b_labels: Dims = (a_shape.len()..).take(b_shape.len()).collect();
        for (&label, &axis) in left.iter().zip(&right) {
            b_labels[axis] = label;
        }
        let kept = only(&shape::chain(&a_labels, &b_labels), |label| !left.contains(label));
        let lengths = shape::chain(&a_shape, &b_shape);
        shape::check_shape(&shape::pick(&lengths, &kept))?;
        let terms = restrict::terms(vec![a, b], &[a_labels, b_labels])?;
        let goal = Goal { lengths: &lengths, output: &kept, form, settings: Settings::default() };
        Ok(Contracted { term: run::contract(terms, goal, None)?, labels: kept })
    })
}
