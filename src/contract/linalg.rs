//! The named products of linear algebra.

use ndarray::ArrayD;

use super::einsum::{Subscripts, contract, evaluate, prepare};
use super::tensordot::contract as contract_axes;
use super::term::{Contracted, Form};
use crate::element::{Element, math};
use crate::error::{Result, ensure};
use crate::format::{Coo, Input, Operand};
use crate::ops::manipulate::axes::reshape;
use crate::shape::{self, Axes, Dims, IndexInt, merged_length};

/// The matrix product, as NumPy's `@`.
///
/// The last two axes of each operand are a matrix, and the axes before them broadcast. A vector
/// acts as a row on the left and as a column on the right, and that axis is dropped.
///
/// **Cost:** the multiplications of entries that meet, after a pass over, or a sort of, the part of
/// each operand that the other can reach.
///
/// ```
/// # use tenuis::{prelude::*, matmul, ndarray::array};
/// let stack = Coo::from_dense(&array![[[1, 0], [0, 2]], [[0, 3], [0, 0]]]);
/// assert_eq!(matmul(&stack, &array![10, 1])?.to_dense()?, array![[10, 2], [3, 0]].into_dyn());
/// assert_eq!(matmul(&stack, &stack)?.values(), [1, 4]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An operand has no axes, the inner lengths differ, the leading axes do not broadcast, a fill
/// value is not zero, or the result does not fit in memory.
pub fn matmul<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    matrix_product(a.as_input(), b.as_input(), Form::Sparse)?.into_coo()
}

/// [`matmul`] with a dense result.
///
/// **Cost:** that of the sparse form, and a pass over the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
/// assert_eq!(tenuis::matmul_dense(&array![10, 1], &x)?, array![10, 2].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`matmul`].
pub fn matmul_dense<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<ArrayD<T>> {
    matrix_product(a.as_input(), b.as_input(), Form::Dense)?.into_array()
}

fn matrix_product<'a, T: Element>(
    a: Input<'a, T>,
    b: Input<'a, T>,
    form: Form,
) -> Result<Contracted<'a, T>> {
    evaluate(&matmul_subscripts(&a.shape(), &b.shape())?, vec![a, b], form)
}

fn matmul_subscripts(a: &[usize], b: &[usize]) -> Result<Subscripts> {
    let shapes = format_args!("cannot multiply matrices of shapes {a:?} and {b:?}");
    ensure!(!a.is_empty() && !b.is_empty(), Shape, "{shapes}: one has no axes; use multiply");
    let (a_batch, b_batch) = (a.len().saturating_sub(2), b.len().saturating_sub(2));
    let (left, right) = (a[a.len() - 1], b[b_batch]);
    ensure!(left == right, Shape, "{shapes}: the inner lengths are {left} and {right}");
    shape::broadcast(&a[..a_batch], &b[..b_batch]).map_err(|error| error.within(shapes))?;
    Ok(Subscripts::from(match (a.len(), b.len()) {
        (1, 1) => "j,j",
        (1, _) => "j,...jk",
        (_, 1) => "...ij,j",
        _ => "...ij,...jk",
    }))
}

/// NumPy's `dot`: the sum over the last axis of `a` and the second to last, or only, axis of `b`.
/// With a scalar it is a plain product.
///
/// **Cost:** the multiplications of entries that meet, after a pass over, or a sort of, the part of
/// each operand that the other can reach.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::dot(&x, &x)?.item()?, 5);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The two axes differ in length, a fill value is not zero, or the result does not fit in memory.
pub fn dot<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    dot_product(a.as_input(), b.as_input(), Form::Sparse)?.into_coo()
}

/// [`dot`] with a dense result.
///
/// **Cost:** that of the sparse form, and a pass over the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
/// assert_eq!(tenuis::dot_dense(&x, &array![10, 1])?, array![10, 2].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`dot`].
pub fn dot_dense<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<ArrayD<T>> {
    dot_product(a.as_input(), b.as_input(), Form::Dense)?.into_array()
}

fn dot_product<'a, T: Element>(
    a: Input<'a, T>,
    b: Input<'a, T>,
    form: Form,
) -> Result<Contracted<'a, T>> {
    let axes = match (a.shape().len(), b.shape().len()) {
        (0, _) | (_, 0) => 0.into(),
        (_, rank) => (-1, rank.saturating_sub(2)).into(),
    };
    contract_axes(a, b, &axes, form)
}

/// The dot product of the vectors along `axis`, conjugating those of `a`. The other axes broadcast.
///
/// **Cost:** the multiplications of entries that meet, after a pass over, or a sort of, the part of
/// each operand that the other can reach.
///
/// ```
/// # use tenuis::{prelude::*, Complex, ndarray::array};
/// let z = Coo::from_dense(&array![Complex::new(3.0, 4.0), Complex::new(0.0, 0.0)]);
/// assert_eq!(tenuis::vecdot(&z, &z, -1)?.item()?, Complex::new(25.0, 0.0));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range or differs in length, the other axes do not broadcast, or a fill value
/// is not zero.
pub fn vecdot<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
    axis: impl IndexInt,
) -> Result<Coo<T>> {
    vector_product(a.as_input(), b.as_input(), &[axis].into(), Form::Sparse)?.into_coo()
}

/// [`vecdot`] with a dense result.
///
/// **Cost:** that of the sparse form, and a pass over the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [3, 2]]);
/// assert_eq!(tenuis::vecdot_dense(&x, &x, -1)?, array![1, 13].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`vecdot`], or the result does not fit in memory.
pub fn vecdot_dense<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
    axis: impl IndexInt,
) -> Result<ArrayD<T>> {
    vector_product(a.as_input(), b.as_input(), &[axis].into(), Form::Dense)?.into_array()
}

fn vector_product<'a, T: Element>(
    a: Input<'a, T>,
    b: Input<'a, T>,
    axis: &Axes,
    form: Form,
) -> Result<Contracted<'a, T>> {
    let (expression, mut terms) =
        prepare(&vecdot_subscripts(&a.shape(), &b.shape(), axis)?, vec![a, b])?;
    if T::DTYPE.is_complex() {
        terms[0].map_in_place(math::conjugate)?;
    }
    contract(expression, terms, form)
}

fn vecdot_subscripts(a: &[usize], b: &[usize], axis: &Axes) -> Result<Subscripts> {
    let (i, j) = (axis.resolve(a.len())?[0], axis.resolve(b.len())?[0]);
    ensure!(
        a[i] == b[j],
        Shape,
        "the vectors in {a:?} and {b:?} have lengths {} and {}",
        a[i],
        b[j]
    );
    let others =
        |shape: &[usize], axis| shape::pick(shape, &shape::other_axes(shape.len(), &[axis]));
    let rank = shape::broadcast(&others(a, i), &others(b, j))?.len();
    let labels = |shape: &[usize], axis| {
        let mut labels: Dims = (rank + 1 - shape.len()..rank).collect();
        labels.insert(axis, rank);
        labels
    };
    Ok(Subscripts::new().operand(labels(a, i)).operand(labels(b, j)).output(0..rank))
}

/// The matrix of every item of `a` times every item of `b`, both flattened.
///
/// **Cost:** a pass over the entries of the result, and at most a sort of them.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::outer(&x, &array![1, 10])?.to_dense()?, array![[1, 10], [0, 0], [2, 20]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An operand has too many positions for one axis, a fill value is not zero, or the result does not
/// fit in memory.
pub fn outer<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    let (a, b) = (a.as_input(), b.as_input());
    let shape = [merged_length(&a.shape())?, merged_length(&b.shape())?];
    reshape(&contract_axes(a, b, &0.into(), Form::Sparse)?.into_coo()?, shape)
}

/// The Kronecker product: a copy of `b`, scaled, in the place of each item of `a`.
///
/// **Cost:** a pass over the entries of the result, and at most a sort of them.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
/// assert_eq!(tenuis::kron(&x, &array![1, 10])?.to_dense()?, array![[1, 10, 0, 0], [0, 0, 2, 20]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The operands have more than 256 axes between them, an axis of the result would be too long, a
/// fill value is not zero, or the result does not fit in memory.
pub fn kron<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    let (a, b) = (a.as_input(), b.as_input());
    let (a_shape, b_shape) = (a.shape(), b.shape());
    let rank = a_shape.len().max(b_shape.len());
    let lengths =
        shape::pad_to_rank(&a_shape, rank).into_iter().zip(shape::pad_to_rank(&b_shape, rank));
    let shape = lengths.map(|(m, n)| merged_length(&[m, n])).collect::<Result<Dims>>()?;
    // Axis `k` of the result is made of labels `2k`, from `a`, and `2k + 1`, from `b`.
    let labels = |own: usize, side: usize| (rank - own..rank).map(move |axis| 2 * axis + side);
    let subscripts =
        Subscripts::new().operand(labels(a_shape.len(), 0)).operand(labels(b_shape.len(), 1));
    reshape(&evaluate(&subscripts, vec![a, b], Form::Sparse)?.into_coo()?, shape)
}
