//! Einstein summation: parse the subscripts, bind them to shapes, plan, and run.

mod bind;
mod path;
mod subscripts;

use bind::Expression;
use ndarray::ArrayD;
pub use path::{EinsumPath, EinsumStep};
pub use subscripts::Subscripts;

use super::compiled::compiled;
pub use super::plan::EinsumKernel;
use super::plan::{self, Goal, Purpose, Settings, Step};
use super::run;
use super::step::{restrict, unary};
use super::term::{Contracted, Form, Term};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Input, Operand};
use crate::kernel::runtime::memory;

/// Evaluates an Einstein summation over any mix of sparse and dense operands.
///
/// The grammar is NumPy's: explicit or implicit output, `...`, repeated labels for diagonals and
/// traces, and broadcasting of axes of length 1. [`Subscripts`] also takes integer labels. The
/// order of the steps and their kernels are chosen from the data; [`einsum_path`] shows them, and
/// [the manual](crate::manual::contractions) explains them. An unstored zero contributes nothing,
/// whatever it meets.
///
/// **Cost:** that of the steps which [`einsum_path`] shows.
///
/// ```
/// # use tenuis::{prelude::*, einsum, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [2, 3]]);
/// assert_eq!(einsum("ii", &[&x])?.item()?, 4);
/// assert_eq!(einsum("ij,jk->ki", &[&x, &x])?.to_dense()?, array![[1, 8], [0, 9]].into_dyn());
///
/// // The product of two dense factors, only where `x` has entries.
/// let u = array![[1, 1], [0, 2]];
/// assert_eq!(einsum("ij,ik,jk->ij", &[&x, &u, &u])?.values(), [2, 4, 12]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The subscripts are malformed or do not suit the operands, a label has two lengths, a fill value
/// is not zero, or a result does not fit in memory.
pub fn einsum<T: Element>(
    subscripts: impl Into<Subscripts>,
    operands: &[&dyn Operand<T>],
) -> Result<Coo<T>> {
    evaluate(&subscripts.into(), inputs(operands), Form::Sparse)?.into_coo()
}

/// [`einsum`] with a dense result.
///
/// **Cost:** that of the steps which [`einsum_path`] shows.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_coords(&[2, 2, 2], &[[0, 1], [1, 1], [0, 1]], &[1.0, 2.0])?;
/// let (b, c) = (array![[1., 2.], [3., 4.]], array![[5., 6.], [7., 8.]]);
/// let m = tenuis::einsum_dense("ijk,jr,kr->ir", &[&x, &b, &c])?;
/// assert_eq!(m, array![[15., 24.], [42., 64.]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`einsum`].
pub fn einsum_dense<T: Element>(
    subscripts: impl Into<Subscripts>,
    operands: &[&dyn Operand<T>],
) -> Result<ArrayD<T>> {
    evaluate(&subscripts.into(), inputs(operands), Form::Dense)?.into_array()
}

/// The steps that [`einsum`] would start with, without taking them. It plans again if an
/// intermediate turns out far from its estimate.
///
/// **Cost:** at most a few passes over each operand, and a search that grows with the cost of the
/// best plan.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::Array2};
/// let x = Coo::from_coords(&[9, 9, 9], &[[0, 1], [1, 1], [0, 1]], &[1.0, 2.0])?;
/// let factor = Array2::ones((9, 4));
/// let path = tenuis::einsum_path("ijk,jr,kr->ir", &[&x, &factor, &factor])?;
/// assert_eq!(path.steps().len(), 1);
/// assert_eq!(path.steps()[0].operands(), [0, 1, 2]);
/// println!("{path}");
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The subscripts are malformed or do not suit the operands, a label has two lengths, or a fill
/// value is not zero.
pub fn einsum_path<T: Element>(
    subscripts: impl Into<Subscripts>,
    operands: &[&dyn Operand<T>],
) -> Result<EinsumPath> {
    let (expression, terms) = prepare(&subscripts.into(), inputs(operands))?;
    let may_densify = !terms.iter().any(|term| term.any(|value| !value.is_bounded()));
    let goal = goal(&expression, Form::Sparse, Settings { may_densify, ..Settings::default() });
    let steps =
        plan::plan(&terms.iter().enumerate().collect::<Vec<_>>(), terms.len(), goal, Purpose::Show);
    Ok(EinsumPath::new(&expression, &steps))
}

fn inputs<'a, T: Element>(operands: &[&'a dyn Operand<T>]) -> Vec<Input<'a, T>> {
    operands.iter().map(|operand| operand.as_input()).collect()
}

/// The engine behind every named product.
pub(super) fn evaluate<'a, T: Element>(
    subscripts: &Subscripts,
    inputs: Vec<Input<'a, T>>,
    form: Form,
) -> Result<Contracted<'a, T>> {
    let (expression, terms) = prepare(subscripts, inputs)?;
    contract(expression, terms, form)
}

pub(super) fn contract<T: Element>(
    expression: Expression,
    terms: Vec<Term<'_, T>>,
    form: Form,
) -> Result<Contracted<'_, T>> {
    memory::checked(|| {
        let name = |step: &Step| format!("step {}", expression.subscripts_of(step));
        let term = run::contract(terms, goal(&expression, form, Settings::default()), Some(&name))?;
        Ok(Contracted { term, labels: expression.output })
    })
}

/// The bound expression, and its operands with each label once and at its full length.
pub(super) fn prepare<'a, T: Element>(
    subscripts: &Subscripts,
    inputs: Vec<Input<'a, T>>,
) -> Result<(Expression, Vec<Term<'a, T>>)> {
    type Prepare<T> =
        for<'a> fn(&Subscripts, Vec<Input<'a, T>>) -> Result<(Expression, Vec<Term<'a, T>>)>;
    compiled!(prepare_any, Prepare)(subscripts, inputs)
}

fn prepare_any<'a, T: Element>(
    subscripts: &Subscripts,
    inputs: Vec<Input<'a, T>>,
) -> Result<(Expression, Vec<Term<'a, T>>)> {
    memory::checked(|| {
        let expression =
            Expression::bind(subscripts, &inputs.iter().map(Input::shape).collect::<Vec<_>>())?;
        let terms = restrict::terms(inputs, &expression.operands)?.into_iter();
        let terms =
            terms.map(|term| unary::normalise(term, &expression.lengths)).collect::<Result<_>>()?;
        Ok((expression, terms))
    })
}

pub(super) fn goal(expression: &Expression, form: Form, settings: Settings) -> Goal<'_> {
    Goal { lengths: &expression.lengths, output: &expression.output, form, settings }
}
