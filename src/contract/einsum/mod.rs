//! Einstein summation: parse the subscripts, bind them to shapes, plan, and run.

mod bind;
mod path;
mod plan;
mod run;
mod subscripts;

use ndarray::ArrayD;
pub use path::{EinsumPath, EinsumStep};
pub use subscripts::Subscripts;

use super::term::{Contracted, Form};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Input, Operand};

/// Evaluates an Einstein summation over any mix of sparse and dense operands.
///
/// The grammar is NumPy's: explicit or implicit output, `...`, repeated labels for diagonals and
/// traces, and broadcasting of axes of length 1. [`Subscripts`] also takes integer labels. The
/// order of the contractions is chosen by their estimated sparse cost; [`einsum_path`] shows it.
/// An unstored zero contributes nothing, whatever it meets.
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

/// The steps that [`einsum`] would take, without taking them.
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
    let (expression, _, steps) = run::prepare(&subscripts.into(), inputs(operands))?;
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
    let (expression, terms, steps) = run::prepare(subscripts, inputs)?;
    let term = run::execute(terms, &steps, form)?;
    Ok(Contracted { term, labels: expression.output })
}
