//! The named products of tensor decompositions, in the notation of Kolda and Bader, "Tensor
//! decompositions and applications".

use ndarray::{Array2, ArrayD};

use super::einsum::{Subscripts, evaluate};
use super::term::{Contracted, Form};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Input, Operand, SparseArray, dense};
use crate::ops::manipulate::axes::reshape;
use crate::shape::{self, Axes, Dims, IndexInt, merged_length};

/// The matricised tensor times Khatri-Rao product: the unfolding of `x` along `mode`, times the
/// Khatri-Rao product of the other modes' factors, with neither of them formed.
///
/// `factors` has a matrix for each axis, with a row for each position on it. That of `mode` only
/// has to have as many columns as the others.
///
/// **Cost:** for each entry, a multiplication of a row of each factor.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_coords(&[2, 2, 2], &[[0, 1], [1, 1], [0, 1]], &[1.0, 2.0])?;
/// let factors = [array![[0.], [0.]], array![[1.], [3.]], array![[5.], [7.]]];
/// assert_eq!(tenuis::mttkrp(&x, &factors, 0)?, array![[15.], [42.]]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The mode is out of range, the factors do not suit the shape or differ in their columns, the fill
/// value is not zero, or the result does not fit in memory.
pub fn mttkrp<T: Element>(
    x: &impl SparseArray<T>,
    factors: &[impl Operand<T>],
    mode: impl IndexInt,
) -> Result<Array2<T>> {
    let (shape, rank) = (x.shape(), x.ndim());
    let mode = shape::resolve_axis(mode, rank)?;
    ensure!(
        factors.len() == rank,
        Shape,
        "shape {shape:?} needs a factor for each axis, the mode's own included, not {}",
        factors.len()
    );
    let columns = factors[mode].as_input().shape().last().copied().unwrap_or(1);
    // With no other factor, a row of ones gives the result its columns.
    let one = T::one();
    let ones = ndarray::aview0(&one);
    let mut subscripts = Subscripts::new().operand(0..rank).output([mode, rank]);
    let mut inputs = vec![x.as_input()];
    for axis in shape::other_axes(rank, &[mode]) {
        let (factor, needed) = (factors[axis].as_input(), [shape[axis], columns]);
        ensure!(
            *factor.shape() == needed,
            Shape,
            "factor {axis} has shape {:?}, not {needed:?}",
            factor.shape()
        );
        subscripts = subscripts.operand([axis, rank]);
        inputs.push(factor);
    }
    if let Some(ones) = ones.broadcast(columns).filter(|_| rank == 1) {
        subscripts = subscripts.operand([rank]);
        inputs.push(Input::Dense(ones.into_dyn()));
    }
    Ok(dense::into_matrix(evaluate(&subscripts, inputs, Form::Dense)?.into_array()?))
}

/// The tensor times a matrix along `mode`: each vector along that axis is multiplied by `matrix`,
/// whose columns match the axis and whose rows replace it.
///
/// **Cost:** the multiplications of entries that meet, after a pass over, or a sort of, the part of
/// each operand that the other can reach.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[[1, 0], [0, 2]], [[0, 3], [0, 0]]]);
/// let y = tenuis::ttm(&x, &array![[1, 10]], 1)?;
/// assert_eq!(y.to_dense()?, array![[[1, 20]], [[0, 3]]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The mode is out of range, `matrix` does not suit it, a fill value is not zero, or the result
/// does not fit in memory.
pub fn ttm<T: Element>(
    x: &impl SparseArray<T>,
    matrix: &(impl Operand<T> + ?Sized),
    mode: impl IndexInt,
) -> Result<Coo<T>> {
    along(x.as_input(), matrix.as_input(), 2, &[mode].into(), Form::Sparse)?.into_coo()
}

/// [`ttm`] with a dense result.
///
/// **Cost:** that of the sparse form, and a pass over the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
/// assert_eq!(tenuis::ttm_dense(&x, &array![[1, 10]], 0)?, array![[1, 20]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`ttm`].
pub fn ttm_dense<T: Element>(
    x: &impl SparseArray<T>,
    matrix: &(impl Operand<T> + ?Sized),
    mode: impl IndexInt,
) -> Result<ArrayD<T>> {
    along(x.as_input(), matrix.as_input(), 2, &[mode].into(), Form::Dense)?.into_array()
}

/// The tensor times a vector along `mode`, which the result no longer has.
///
/// **Cost:** the multiplications of entries that meet, after a pass over, or a sort of, the part of
/// each operand that the other can reach.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[[1, 0], [0, 2]], [[0, 3], [0, 0]]]);
/// assert_eq!(tenuis::ttv(&x, &array![1, 10], 1)?.to_dense()?, array![[1, 20], [0, 3]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The mode is out of range, `vector` does not suit it, or a fill value is not zero.
pub fn ttv<T: Element>(
    x: &impl SparseArray<T>,
    vector: &(impl Operand<T> + ?Sized),
    mode: impl IndexInt,
) -> Result<Coo<T>> {
    along(x.as_input(), vector.as_input(), 1, &[mode].into(), Form::Sparse)?.into_coo()
}

/// [`ttv`] with a dense result.
///
/// **Cost:** that of the sparse form, and a pass over the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
/// assert_eq!(tenuis::ttv_dense(&x, &array![1, 10], 0)?, array![1, 20].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`ttv`], or the result does not fit in memory.
pub fn ttv_dense<T: Element>(
    x: &impl SparseArray<T>,
    vector: &(impl Operand<T> + ?Sized),
    mode: impl IndexInt,
) -> Result<ArrayD<T>> {
    along(x.as_input(), vector.as_input(), 1, &[mode].into(), Form::Dense)?.into_array()
}

/// Contracts `mode` of `x` with the last of the `axes` axes of `factor`.
fn along<'a, T: Element>(
    x: Input<'a, T>,
    factor: Input<'a, T>,
    axes: usize,
    mode: &Axes,
    form: Form,
) -> Result<Contracted<'a, T>> {
    let (shape, factor_shape) = (x.shape(), factor.shape());
    let (rank, mode) = (shape.len(), mode.resolve(shape.len())?[0]);
    let transposed = axes == 2 && factor_shape.first() == Some(&shape[mode]);
    ensure!(
        factor_shape.len() == axes && factor_shape[axes - 1] == shape[mode],
        Shape,
        "mode {mode} of {shape:?} needs a {} whose last length is {}, not shape {factor_shape:?}{}",
        ["vector", "matrix"][axes - 1],
        shape[mode],
        if transposed { "; pass its transpose" } else { "" }
    );
    let new = &[rank][..axes - 1];
    let output = (0..mode).chain(new.iter().copied()).chain(mode + 1..rank);
    let subscripts =
        Subscripts::new().operand(0..rank).operand(shape::chain(new, &[mode])).output(output);
    evaluate(&subscripts, vec![x, factor], form)
}

/// The Khatri-Rao product: column `r` is the Kronecker product of column `r` of each matrix. The
/// rows of the first matrix vary slowest, as the columns of [`unfold_csr`](crate::unfold_csr) do.
///
/// **Cost:** a pass over the entries of the result, and at most a sort of them.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
/// let product = tenuis::khatri_rao(&[x, Coo::from_dense(&array![[1, 2], [3, 4]])])?;
/// assert_eq!(product.to_dense()?, array![[1, 0], [3, 0], [0, 4], [0, 8]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are no matrices, they differ in their columns, a fill value is not zero, or the result is
/// too large.
pub fn khatri_rao<T: Element>(matrices: &[impl Operand<T>]) -> Result<Coo<T>> {
    let (product, shape) = column_wise(matrices, Form::Sparse)?;
    reshape(&product.into_coo()?, shape)
}

/// [`khatri_rao`] with a dense result.
///
/// **Cost:** that of the sparse form, and a pass over the result.
///
/// ```
/// # use tenuis::ndarray::array;
/// let product = tenuis::khatri_rao_dense(&[&array![[1], [2]], &array![[1], [10]]])?;
/// assert_eq!(product, array![[1], [10], [2], [20]]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`khatri_rao`].
pub fn khatri_rao_dense<T: Element>(matrices: &[impl Operand<T>]) -> Result<Array2<T>> {
    let (product, shape) = column_wise(matrices, Form::Dense)?;
    Ok(product.into_array()?.into_shape_with_order(shape).expect("it is in standard layout"))
}

/// The product with an axis for each matrix's rows, and the shape that merges those axes.
fn column_wise<'a, T: Element>(
    matrices: &'a [impl Operand<T>],
    form: Form,
) -> Result<(Contracted<'a, T>, [usize; 2])> {
    let inputs: Vec<_> = matrices.iter().map(|matrix| matrix.as_input()).collect();
    let shapes: Vec<Dims> = inputs.iter().map(Input::shape).collect();
    ensure!(
        !shapes.is_empty()
            && shapes.iter().all(|shape| shape.len() == 2 && shape[1] == shapes[0][1]),
        Shape,
        "a Khatri-Rao product needs matrices with the same number of columns, not shapes {shapes:?}"
    );
    let count = shapes.len();
    let rows = merged_length(&shapes.iter().map(|shape| shape[0]).collect::<Dims>())?;
    let subscripts =
        (0..count).fold(Subscripts::new(), |all, i| all.operand([i, count])).output(0..=count);
    Ok((evaluate(&subscripts, inputs, form)?, [rows, shapes[0][1]]))
}
