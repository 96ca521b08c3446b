//! The dense steps, through faer, on row-major matrices.
//!
//! faer runs on one thread within blocks of rows that are cut by the data, so that results do not
//! depend on the thread count.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use ndarray::{Array1, Array2};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::error::{Result, error};
use crate::kernel::BLOCK;
use crate::kernel::combine::map;
use crate::kernel::runtime::{memory, parallel};

/// Always in standard layout.
pub(super) type Matrix = Array2<f64>;

/// The multiplications in one task.
const TASK: usize = 1 << 20;

pub(super) fn items(matrix: &Matrix) -> &[f64] {
    matrix.as_slice().expect("matrices are in standard layout")
}

pub(super) fn items_mut(matrix: &mut Matrix) -> &mut [f64] {
    matrix.as_slice_mut().expect("matrices are in standard layout")
}

fn view(matrix: &Matrix) -> MatRef<'_, f64> {
    MatRef::from_row_major_slice(items(matrix), matrix.nrows(), matrix.ncols())
}

pub(super) fn from_items(rows: usize, columns: usize, items: Vec<f64>) -> Matrix {
    Matrix::from_shape_vec((rows, columns), items).expect("there is an item for each place")
}

/// Items drawn evenly from `range`.
pub(super) fn random(
    rows: usize,
    columns: usize,
    range: std::ops::Range<f64>,
    rng: &mut Xoshiro256PlusPlus,
) -> Matrix {
    Matrix::from_shape_simple_fn((rows, columns), || rng.random_range(range.clone()))
}

/// `a b`
pub(super) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let mut out = from_items(a.nrows(), b.ncols(), memory::zeroed(a.nrows() * b.ncols()));
    multiply_into(&mut out, Accum::Replace, a, b);
    out
}

/// Adds `a` times `b` to `out`.
pub(super) fn add_product(out: &mut Matrix, a: &Matrix, b: &Matrix) {
    multiply_into(out, Accum::Add, a, b);
}

fn multiply_into(out: &mut Matrix, how: Accum, a: &Matrix, b: &Matrix) {
    let (inner, columns) = b.dim();
    let step = (TASK / (inner * columns)).max(256);
    parallel::for_chunks(items_mut(out), step * columns, &|start, out| {
        let rows = out.len() / columns;
        let out = MatMut::from_row_major_slice_mut(out, rows, columns);
        matmul(out, how, view(a).subrows(start / columns, rows), view(b), 1.0, Par::Seq);
    });
}

/// `a` with each column multiplied by its item of `scales`.
pub(super) fn scaled(a: &Matrix, scales: &Array1<f64>) -> Matrix {
    // Repeated, the scales line up with a block that starts at any column.
    let repeated: Vec<f64> = scales.iter().copied().cycle().take(BLOCK + a.ncols()).collect();
    let out = parallel::build(a.len(), &|start, out| {
        map::update(out, &items(a)[start..], &repeated[start % a.ncols()..], |_, a, b| a * b);
    });
    from_items(a.nrows(), a.ncols(), out)
}

/// The inner product of each column of `a` with the same column of `b`.
pub(super) fn column_products(a: &Matrix, b: &Matrix) -> Array1<f64> {
    let width = a.ncols();
    let partial = |rows: std::ops::Range<usize>| {
        let mut sums = vec![0.0; width];
        let [a, b] = [a, b].map(|it| items(it)[rows.start * width..rows.end * width].chunks(width));
        for (a, b) in a.zip(b) {
            sums.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum += a * b);
        }
        Array1::from(sums)
    };
    let parts = (a.len() / parallel::PIECE).clamp(1, 8);
    parallel::fold_shares(0..a.nrows(), parts, &partial, &|sum, part| *sum += &part)
}

/// `aᵀ b`
pub(super) fn inner_product(a: &Matrix, b: &Matrix) -> Matrix {
    let (m, n) = (a.ncols(), b.ncols());
    // Each part has a result of its own to clear and add up.
    let parts = (a.nrows() * m * n / TASK).min(a.nrows() / 64.max(16 * m.min(n))).clamp(1, 64);
    let partial = |rows: std::ops::Range<usize>| {
        let mut out = Matrix::zeros((m, n));
        let [a, b] = [a, b].map(|matrix| view(matrix).subrows(rows.start, rows.len()));
        let target = MatMut::from_row_major_slice_mut(items_mut(&mut out), m, n);
        matmul(target, Accum::Replace, a.transpose(), b, 1.0, Par::Seq);
        out
    };
    parallel::fold_shares(0..a.nrows(), parts, &partial, &|sum, part| *sum += &part)
}

/// Adds `aᵀ b` to `out`, for row-major `a` and `b`.
pub(super) fn add_inner_product(out: &mut ndarray::ArrayViewMut2<'_, f64>, a: &[f64], b: &[f64]) {
    let (m, n) = out.dim();
    let [a, b] = [(a, m), (b, n)]
        .map(|(items, width)| MatRef::from_row_major_slice(items, items.len() / width, width));
    let out = MatMut::from_row_major_slice_mut(
        out.as_slice_mut().expect("it is in standard layout"),
        m,
        n,
    );
    matmul(out, Accum::Add, a.transpose(), b, 1.0, Par::Seq);
}

/// The left singular vectors of a matrix that is not wide, and its singular values, largest first.
/// The vectors are orthonormal even where the values are zero.
pub(super) fn left_singular(a: &Matrix) -> Result<(Matrix, Array1<f64>)> {
    let (m, n) = a.dim();
    let (mut vectors, mut values) = (Mat::zeros(m, n), Diag::zeros(n));
    let (thin, none) = (ComputeSvdVectors::Thin, ComputeSvdVectors::No);
    let mut scratch =
        MemBuffer::new(svd::svd_scratch::<f64>(m, n, thin, none, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    svd::svd(
        view(a),
        values.as_mut(),
        Some(vectors.as_mut()),
        None,
        Par::Seq,
        stack,
        Default::default(),
    )
    .map_err(|_| error!(Value, "the singular values of a {m} x {n} matrix did not converge"))?;
    Ok((
        Matrix::from_shape_fn((m, n), |(i, j)| vectors[(i, j)]),
        (0..n).map(|i| values[i]).collect(),
    ))
}

/// The pseudo-inverse of a symmetric matrix with no negative eigenvalues.
pub(super) fn pseudo_inverse(a: &Matrix) -> Result<Matrix> {
    let (vectors, values) = left_singular(a)?;
    let noise = values[0] * a.nrows() as f64 * f64::EPSILON;
    let inverses = values.mapv(|value| if value > noise { value.recip() } else { 0.0 });
    Ok(product(&(&vectors * &inverses), &vectors.t().as_standard_layout().into_owned()))
}

/// Gram-Schmidt on the columns in order, by way of their inner products. A column that depends on
/// those before it becomes zero.
pub(super) fn orthogonalise(a: &Matrix) -> Matrix {
    let gram = inner_product(a, a);
    let mut transform = Matrix::eye(a.ncols());
    // Each finished column as a combination of those of `a`, and its inner products with them.
    let mut finished: Vec<(Array1<f64>, Array1<f64>)> = Vec::new();
    for (j, mut column) in transform.columns_mut().into_iter().enumerate() {
        let mut rest = column.to_owned();
        for (unit, products) in &finished {
            let overlap = products.dot(&rest);
            rest.scaled_add(-overlap, unit);
        }
        let products = gram.dot(&rest);
        let norm = products.dot(&rest).sqrt();
        column.fill(0.0);
        if norm > 1e-5 * gram[[j, j]].sqrt() {
            column.assign(&rest);
            finished.push((rest / norm, products / norm));
        }
    }
    product(a, &transform)
}

/// The sign of each column's item of the largest magnitude.
pub(super) fn leading_signs(a: &Matrix) -> Array1<f64> {
    let larger = |&best: &f64, &item: &f64| if item.abs() > best.abs() { item } else { best };
    a.fold_axis(ndarray::Axis(0), 0.0, larger).mapv(f64::signum)
}
