//! The calls. `.ci/reference.py` checks that every public function is among them.

use std::hint::black_box;

use tenuis::ndarray::Array1;
use tenuis::prelude::*;
use tenuis::*;

use crate::operands::{Operands, RANK};

/// How much of the large operand the answer depends on.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// A part of fixed size. Where the format's order does not lead to that, it takes a pass to find.
    Part,
    Whole,
}

pub struct Call<'a> {
    pub name: &'static str,
    pub reach: Reach,
    pub run: Box<dyn Fn() -> Result<()> + 'a>,
}

/// Adds expressions to a list of calls, or each of some functions on the same arguments.
macro_rules! add {
    ($list:ident $reach:ident: $($call:expr),+ $(,)?) => {$(
        $list.push(Call {
            name: stringify!($call),
            reach: Reach::$reach,
            run: Box::new(move || {
                black_box(&$call);
                Ok(())
            }),
        });
    )+};
    ($list:ident $reach:ident $arguments:tt?: $($f:ident)+) => { add!($list $reach: $($f $arguments?),+) };
    ($list:ident $reach:ident $arguments:tt: $($f:ident)+) => { add!($list $reach: $($f $arguments),+) };
}

pub fn list(operands: &Operands) -> Vec<Call<'_>> {
    let mut calls = Vec::new();
    on_parts(operands, &mut calls);
    on_values(operands, &mut calls);
    on_positions(operands, &mut calls);
    products(operands, &mut calls);
    match operands.format {
        "Coo" => constructors(operands, &mut calls),
        "Csr" => matrix_methods(operands, &mut calls),
        // Anything but a look at a part sorts a `Dok`, and then costs what it does on a `Coo`.
        "Dok" => calls.retain(|it| it.reach == Reach::Part || it.name == "x.to_coo()"),
        _ => {}
    }
    calls
}

#[rustfmt::skip]
fn on_parts<'a>(operands: &'a Operands, calls: &mut Vec<Call<'a>>) {
    let Operands { n, few, frontier, vector, factor, .. } = operands;
    let (n, x) = (*n, &*operands.floats[0]);
    add!(calls Part:
        x.get(&[3, 5])?, x.to_string(), zeros_like(&x), ones_like(&x), full_like(&x, 2.0),
        slice(&x, s![7, ..])?, slice(&x, s![.., 7])?, slice(&x, s![2..9, 3..12])?,
        slice(&x, s![-5..;-1, ..])?, take(&x, [7, 3, -1], 0)?, take(&x, [7, 3, -1], 1)?,
        gather(&x, &[[1, 9, 4], [2, 8, 8]])?, boolean_mask(&x, &not_equal(few, &0.0)?)?,
        boolean_mask(&x, &not_equal(frontier, &0.0)?)?,
        take_along_axis(&x, &Coo::from_coords(&[1, 1], &[[0], [0]], &[3])?, 0)?,
        diagonal(&x, n as isize - 5, [0, 1])?, trace(&x, 5 - n as isize, [0, 1])?,
        tril(&x, 5 - n as isize)?, triu(&x, n as isize - 5)?,
        multiply(&x, few)?, logical_and(few, &x)?, multiply(&x, frontier)?,
        matmul(frontier, &x)?, matmul(&x, frontier)?, matmul(few, &x)?, dot(&x, few)?,
        tensordot(&x, few, 2)?, vecdot(&x, few, 1)?, ttv(&x, frontier, 0)?, ttm(&x, few, 0)?,
        einsum("i,ij,jk->k", &[frontier as &dyn Operand<f64>, &x, &x])?,
        einsum("ij,jk,ik->ik", &[&x as &dyn Operand<f64>, &x, few])?,
        einsum("i,ij,j->", &[frontier as &dyn Operand<f64>, &x, vector])?,
        einsum("i,ij,jr->r", &[frontier as &dyn Operand<f64>, &x, factor])?,
        einsum_path("i,ij->j", &[frontier as &dyn Operand<f64>, &x])?,
        *few == x,
    );
}

#[rustfmt::skip]
fn on_values<'a>(operands: &'a Operands, calls: &mut Vec<Call<'a>>) {
    let Operands { few, frontier, vector, .. } = operands;
    let [x, y] = operands.floats.each_ref().map(|it| &**it);
    let (k, mask) = (&*operands.integers, &*operands.mask);
    add!(calls Whole (&x): abs acos acosh asin asinh atan atanh ceil conj cos cosh exp expm1 floor
        imag isfinite isinf isnan isneginf isposinf log log10 log1p log2 logical_not negative positive
        real reciprocal round sign signbit sin sinh sqrt square tan tanh trunc eliminate_zeros norm
        unique_values unique_inverse);
    add!(calls Whole (&x, &y)?: add atan2 copysign divide equal floor_divide greater greater_equal
        hypot less less_equal logaddexp logical_and logical_or logical_xor maximum minimum multiply
        nextafter not_equal pow remainder subtract);
    add!(calls Whole (&k, &3)?: bitwise_and bitwise_or bitwise_xor bitwise_left_shift
        bitwise_right_shift);
    add!(calls Whole (&x, 0)?: sum mean prod min max any all count_nonzero argmin argmax nansum
        nanprod nanmean nanmin nanmax median nanmedian cumulative_prod);
    add!(calls Whole (&x, 1)?: sum mean max count_nonzero argmax);
    add!(calls Whole (&x, ..)?: sum mean max any count_nonzero argmax);
    add!(calls Whole:
        bitwise_invert(&k), astype::<f32, _>(&x), map(&x, |it| it * it), prune(&x, 1.0),
        multiply(&x, &2.0)?, pow(&x, &2.0)?, multiply(&x, vector)?, add(&x, few)?,
        divide(&x, &add(&sum(&x, Axes::from(1).keepdims())?, &1.0)?)?,
        elemwise(&x, &k, |a, b| a * b as f64)?, elemwise_signed(&x, &y, |a: f64, b: f64| a * b)?,
        clip(&x, &0.0, &1.0)?, select(&mask, &x, &y)?,
        select(&mask, &x, &0.0)?, interp(&x, &[0.0, 1.0], &[0.0, 6.0])?,
        var(&x, 0, 1.0)?, var(&x, .., 1.0)?, std(&x, 1, 0.0)?, reduce(&x, 1, f64::max)?,
        nanvar(&x, 0, 1.0)?, nanstd(&x, 1, 0.0)?, quantile(&x, .., 1.0)?, nanquantile(&x, 1, 0.9)?,
        nanreduce(&x, 1, f64::max)?, vector_norm(&x, 1, 2.0)?, matrix_norm(&x, MatrixNorm::One)?,
        normalize(&x, 1, 1.0)?, clip_min(&x, &0.0)?, clip_max(&x, &1.0)?, sum_as::<f32, _>(&x, 1)?,
        prod_as::<f32, _>(&x, 1)?, diff_with(&x, 1, 1, Some(&0.0), None)?,
        cumulative_sum_with::<f32, _>(&slice(&x, s![.., ..10])?, 1, true)?,
        cumulative_prod_with::<f32, _>(&x, 1, true)?,
        diff(&x, 0, 1)?, diff(&x, 1, 1)?, cumulative_sum(&diff(&pad(&k, &[(1, 1)])?, 1, 1)?, 1)?,
        unique_counts(&x)?, unique_all(&x)?, unique_counts(&k)?, isin(&x, few), isin(few, &x),
        sort(&x, 0, SortOrder::Ascending)?, sort(&x, 1, SortOrder::Descending)?,
        searchsorted(&sort(frontier, 0, SortOrder::Ascending)?, &x, Side::Left)?,
        argsort(&slice(&x, s![..10, ..])?, 1, SortOrder::Ascending)?,
    );
}

#[rustfmt::skip]
fn on_positions<'a>(operands: &'a Operands, calls: &mut Vec<Call<'a>>) {
    let (n, coo) = (operands.n, &operands.coo);
    let [x, y] = operands.floats.each_ref().map(|it| &**it);
    let mask = &*operands.mask;
    add!(calls Whole (&x)?: matrix_transpose nonzero argwhere);
    add!(calls Whole (&x, 0)?: flip expand_dims diagonalize tril triu unstack unfold_csr unfold_csc
        unfold_compact);
    add!(calls Whole (&x, 1)?: flip axis_iter unfold_csr);
    add!(calls Whole:
        x.to_coo(), x.iter().map(|(at, _)| at[1]).sum::<usize>(), *coo == x, Gcxs::compress(&x)?,
        Csr::<f64, u32>::from_coo(&x)?, Dok::from_coo(&x), slice(&x, s![..10, ..])?.to_dense()?,
        reshape(&x, [n / 2, 2 * n])?, permute_dims(&x, [0, 1])?, moveaxis(&x, 0, 1)?, squeeze(&x, ..)?,
        broadcast_to(&x, &[2, n, n])?, broadcast_arrays(&[x, y])?, concat(&[x, y], 0)?,
        concat(&[x, y], 1)?, stack(&[x, y], 0)?, stack(&[x, y], 2)?, roll(&x, [5], 0)?,
        roll(&x, [5], 1)?, repeat(&x, &[2], 0)?, repeat(&x, &[2], 1)?, tile(&x, &[2, 1])?,
        tile(&x, &[1, 2])?, pad(&x, &[(1, 1)])?, diagonal(&x, 0, [0, 1])?, trace(&x, 0, [0, 1])?,
        slice(&x, s![..;2, ..])?, slice(&x, s![.., ..n / 2])?,
        take(&x, (0..n).rev().collect::<Vec<_>>(), 0)?, take(&x, (0..n).rev().collect::<Vec<_>>(), 1)?,
        gather(&x, &[coo.coords(0)?, coo.coords(1)?])?, boolean_mask(&x, &mask)?,
        boolean_mask(&x, &Array1::from_shape_fn(n, |i| i % 2 == 0))?,
        take_along_axis(&x, &argmax(coo, Axes::from(1).keepdims())?, 1)?, fold(&x, &[n, n / 2, 2], 0)?,
        unfold_compact(coo, 0).and_then(|(m, columns)| fold_compact(&m, &columns, &[n, n], 0))?,
    );
}

#[rustfmt::skip]
fn products<'a>(operands: &'a Operands, calls: &mut Vec<Call<'a>>) {
    let Operands { shuffle, vector, factor, .. } = operands;
    let [x, y] = operands.floats.each_ref().map(|it| &**it);
    add!(calls Whole:
        matmul_dense(&x, vector)?, dot_dense(vector, &x)?, matmul(&x, vector)?, matmul_dense(&x, factor)?,
        matmul(&x, shuffle)?, matmul(shuffle, &x)?, tensordot_dense(&x, factor, (0, 0))?,
        tensordot(&x, &y, 2)?, vecdot(&x, &y, 1)?, vecdot_dense(&x, &y, 0)?, ttv_dense(&x, vector, 0)?,
        ttm_dense(&x, &factor.t(), 1)?, mttkrp(&x, &[factor, factor], 1)?,
        einsum("ij->j", &[&x])?, einsum_dense("ii->i", &[&x])?,
        einsum("ij,ir,jr->ij", &[&x as &dyn Operand<f64>, factor, factor])?,
        outer(&x, &ndarray::array![2.0, 3.0])?, kron(&x, &ndarray::array![[2.0, 3.0]])?,
        khatri_rao(&[x, &slice(&y, s![..2, ..])?])?,
    );
}

#[rustfmt::skip]
fn constructors<'a>(operands: &'a Operands, calls: &mut Vec<Call<'a>>) {
    let Operands { n, coo, few, frontier, vector, factor, table, marks, .. } = operands;
    let n = *n;
    add!(calls Part:
        zeros::<f64>(&[n, n])?, ones::<f64>(&[n, n])?, full(&[n, n], 2.0)?, eye::<f64>(n, n, n as isize - 5)?,
        random(&[n, n], Amount::Count(8), 1, |it| it)?, broadcast_shapes(&[&[n, 1], &[n]])?,
        multiply(marks, table)?, multiply(few, vector)?, tensordot(marks, table, 2)?, matmul(few, factor)?,
        matmul(frontier, table)?, ttm(few, &factor.t(), 1)?, ttv(few, vector, 0)?, vecdot(marks, table, 1)?,
    );
    add!(calls Whole:
        eye::<f64>(10 * n, 10 * n, 0)?, random(&[n, n], Amount::Count(coo.nnz()), 1, |it| it)?,
        Coo::from_dense(table), Coo::from_dense(&table.t()), Coo::from_dense(&table.slice(s![.., ..;2])),
        Coo::from_coords(&[n, n], &[coo.coords(1)?, coo.coords(0)?], coo.values())?,
        khatri_rao_dense(&[factor.view(), factor.slice(s![..2, ..])])?,
    );
}

#[rustfmt::skip]
fn matrix_methods<'a>(operands: &'a Operands, calls: &mut Vec<Call<'a>>) {
    let Operands { n, csr, csc, other_csr, shuffle, vector, factor, .. } = operands;
    let n = *n;
    let first_rows = move |m: &Csr<f64, u32>| Csr::<f64, u32>::from_coo(&slice(m, s![..5, ..])?);
    add!(calls Part:
        csr.t(), csr.row(7)?.dot(vector)?, csc.column(7)?.get(3)?, first_rows(csr)?.dot(other_csr)?,
        first_rows(csr)?.dot(csc)?, first_rows(csr)?.dot(factor)?,
    );
    add!(calls Whole:
        csr + other_csr, csr * other_csr, csr + csc, csr * 2.0, csr * vector, -csr, *csr == *other_csr,
        csr.to_csc()?, csr.diagonal(), csr.has_full_diagonal(), csr.row_sums()?, csr.column_sums()?,
        csr.row_norms(VectorNorm::Two)?, csr.column_norms(VectorNorm::Infinity)?,
        csr.rows().map(|row| row.nnz()).max(), csr.dot(vector)?, csc.dot(vector)?, csr.dot(factor)?,
        csc.dot(factor)?, csr.dot(&Csr::<f64, u32>::from_coo(shuffle)?)?,
        csr.mul_add(1.0, MatrixOp::Transpose, factor, 0.0, &mut ndarray::Array2::zeros((n, RANK)))?,
        csr.clone().scale_columns(vector)?, csr.clone().normalize_rows(VectorNorm::One)?,
        csr.clone().prune(1.0), csr.clone().equilibrate(0.1)?, Csr::<f64>::eye(10 * n)?,
    );
}
