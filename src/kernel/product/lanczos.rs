//! The leading eigenvectors of a symmetric operator with no negative eigenvalues, by block Lanczos with
//! full reorthogonalisation and thick restarts (Zhou and Saad, "Block Krylov-Schur method for large
//! symmetric eigenvalue problems").
//!
//! A block shares each read of a sparse matrix among its vectors. It also finds as many copies of a
//! repeated eigenvalue as it has vectors; if it finds that many, the search starts again with a wider one.

use ndarray::{Array2, s};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::{interrupt, memory};

pub(crate) type Vector = Vec<f64>;

/// The vectors of a block: few enough to add little work, and enough to fill an AVX2 register.
const WIDTH: usize = 4;

/// The items of each vector that are worked on together, in the L1 cache.
const ROWS: usize = 512;

pub(crate) struct Search<'a> {
    /// The product with a row-major matrix of some width.
    pub(crate) apply: &'a dyn Fn(&[f64], usize) -> Vec<f64>,
    pub(crate) len: usize,
    pub(crate) count: usize,
    /// The residual of a vector may be this share of the geometric mean of its value and the largest.
    pub(crate) tolerance: f64,
    pub(crate) most_restarts: usize,
}

pub(crate) struct Found {
    pub(crate) vectors: Vec<Vector>,
    pub(crate) restarts: usize,
    pub(crate) converged: bool,
}

impl Search<'_> {
    /// The most vectors that are kept with blocks of `width`.
    pub(crate) fn room(count: usize, width: usize) -> usize {
        (2 * count).max(count + 10 * width.max(WIDTH).min(count.max(2)))
    }

    fn zeros(&self, count: usize) -> Vec<Vector> {
        (0..count).map(|_| memory::zeroed(self.len)).collect()
    }

    pub(crate) fn run(&self, rng: &mut Xoshiro256PlusPlus) -> Found {
        let mut width = WIDTH.min(self.count);
        loop {
            let (found, values) = self.with_width(width, rng);
            let is_same = |a: f64, b: f64| a - b <= 1e-9 * values[0];
            let may_hide_more = |run: &[f64]| {
                is_same(run[0], run[width - 1]) && !is_same(run[0], values[self.count - 1])
            };
            if !values.windows(width).any(may_hide_more) {
                return found;
            }
            width = self.count.min(4 * width);
        }
    }

    fn with_width(&self, width: usize, rng: &mut Xoshiro256PlusPlus) -> (Found, Vec<f64>) {
        let (count, room) = (self.count, Self::room(self.count, width));
        let (mut basis, mut done, mut restarts) = (Vec::new(), 0, 0);
        extend(&mut basis, self.zeros(width), rng);
        // The operator in the basis. Its first `done` columns are known.
        let mut projected = Array2::zeros((room + 2 * width, room + 2 * width));
        loop {
            while done < room && done < basis.len() {
                let block = done..basis.len();
                let image = (self.apply)(&interleave(&basis[block.clone()]), block.len());
                let parts = extend(&mut basis, separate(&image, block.len()), rng);
                projected
                    .slice_mut(s![..basis.len(), block.clone()])
                    .assign(&parts.slice(s![..basis.len(), ..]));
                done = block.end;
            }
            let (values, rotation) = eigen(projected.slice(s![..done, ..done]).to_owned());
            let outside = projected.slice(s![done..basis.len(), ..done]).dot(&rotation);
            let converged = (0..count).all(|i| {
                let allowed =
                    self.tolerance * (values[i].max(0.0) * values[0]).sqrt() + 1e-14 * values[0];
                outside.column(i).pow2().sum().sqrt() <= allowed.max(0.0)
            });
            restarts += 1;
            let is_last = converged || restarts >= self.most_restarts;
            let kept = if is_last { count } else { count + (done - count) * 2 / 5 };
            let next = basis.split_off(done);
            let mut vectors = self.zeros(kept);
            add_combinations(&mut vectors, &basis, &rotation, 1.0);
            if is_last {
                return (Found { vectors, restarts, converged }, values[..count].into());
            }
            (basis, done) = (vectors, kept);
            basis.extend(next);
            projected.fill(0.0);
            (0..kept).for_each(|i| projected[[i, i]] = values[i]);
        }
    }
}

/// The matrix whose columns are `vectors`, in row-major order.
pub(crate) fn interleave(vectors: &[Vector]) -> Vec<f64> {
    let width = vectors.len();
    let mut items = memory::zeroed(width * vectors[0].len());
    parallel::for_chunks(&mut items, width * PIECE, &|first, items| {
        for (row, items) in (first / width..).zip(items.chunks_exact_mut(width)) {
            items.iter_mut().zip(vectors).for_each(|(item, vector)| *item = vector[row]);
        }
    });
    items
}

/// The inverse of [`interleave`].
pub(crate) fn separate(items: &[f64], width: usize) -> Vec<Vector> {
    let column = |column: usize| {
        let mut vector = memory::zeroed(items.len() / width);
        vector.iter_mut().zip(items.chunks(width)).for_each(|(item, row)| *item = row[column]);
        vector
    };
    if items.len() < PIECE {
        (0..width).map(column).collect()
    } else {
        parallel::map(width, &column)
    }
}

/// Adds to the orthonormal `basis` a vector for each of `block`, as long as there is room: what is new in
/// it, or a random one if nothing is. Returns each of `block` in terms of the basis.
pub(crate) fn extend(
    basis: &mut Vec<Vector>,
    mut block: Vec<Vector>,
    rng: &mut Xoshiro256PlusPlus,
) -> Array2<f64> {
    let (old, mut parts) = (basis.len(), Array2::zeros((basis.len() + block.len(), block.len())));
    // Of an image in a Lanczos process, nearly all that lies in the basis lies in its last two blocks.
    let recent = old.saturating_sub(2 * block.len());
    parts.slice_mut(s![recent..old, ..]).assign(&project_out(&mut block, &basis[recent..]));
    let lengths: Vec<f64> = block.iter().map(|it| length(it)).collect();
    parts.slice_mut(s![..old, ..]).scaled_add(1.0, &project_out(&mut block, basis));

    for (j, (vector, mut before)) in block.into_iter().zip(lengths).enumerate() {
        let (mut vector, mut from) = ([vector], old);
        // Where most of a vector cancels, what is left may lean towards the basis again.
        let mut after = before;
        for _ in 0..3 {
            parts
                .slice_mut(s![from..basis.len(), j..=j])
                .scaled_add(1.0, &project_out(&mut vector, &basis[from..]));
            after = length(&vector[0]);
            if after >= 0.5 * before {
                break;
            }
            (before, from) = (after, 0);
        }
        if basis.len() == vector[0].len() {
            continue;
        }
        if after > 1e-14 * parts.column(j).pow2().sum().sqrt() && after > 1e-150 {
            parts[[basis.len(), j]] = after;
        } else {
            vector[0].fill_with(|| rng.random_range(-1.0..1.0));
            (0..2).for_each(|_| _ = project_out(&mut vector, basis));
            after = length(&vector[0]);
        }
        let [mut vector] = vector;
        vector.iter_mut().for_each(|item| *item /= after);
        basis.push(vector);
    }
    parts
}

pub(crate) fn length(vector: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || dot(vector, vector),
    )
    .sqrt()
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_strips, a_rest), (b_strips, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a_strips.iter().zip(b_strips) {
        for l in 0..16 {
            sums[l] += a[l] * b[l];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Takes from each of `block` its part along each of `basis`, and returns the sizes of those.
fn project_out(block: &mut [Vector], basis: &[Vector]) -> Array2<f64> {
    let (len, sources) = (block[0].len(), &*block);
    let share = |rows| {
        let mut parts = Array2::<f64>::zeros((basis.len(), sources.len()));
        vectorised(
            #[inline(always)]
            || {
                for rows in parallel::ranges(rows, ROWS) {
                    for (i, unit) in basis.iter().enumerate() {
                        for (j, vector) in sources.iter().enumerate() {
                            parts[[i, j]] += dot(&unit[rows.clone()], &vector[rows.clone()]);
                        }
                    }
                }
            },
        );
        parts
    };
    let shares = (len * basis.len() * block.len() / (8 * PIECE)).clamp(1, 16);
    let parts = parallel::fold_shares(0..len, shares, &share, &|sum, part| *sum += &part);
    add_combinations(block, basis, &parts, -1.0);
    parts
}

/// Adds `sign * weights[i, j] * basis[i]` to `out[j]`.
fn add_combinations(out: &mut [Vector], basis: &[Vector], weights: &Array2<f64>, sign: f64) {
    let (len, step) = (
        out[0].len(),
        (8 * PIECE / (basis.len() * out.len()).max(1)).next_multiple_of(ROWS).max(ROWS),
    );
    let mut cursors: Vec<_> = out.iter_mut().map(|it| it.chunks_mut(step)).collect();
    let mut tasks: Vec<Vec<&mut [f64]>> = (0..len.div_ceil(step))
        .map(|_| cursors.iter_mut().flat_map(Iterator::next).collect())
        .collect();
    parallel::for_each(&mut tasks, &|task, parts| {
        vectorised(
            #[inline(always)]
            || {
                for rows in parallel::ranges(0..parts[0].len(), ROWS) {
                    let unit = |i: usize| &basis[i][task * step + rows.start..][..rows.len()];
                    // Four terms at a time, since storing an item costs more than adding to it.
                    for first in (0..basis.len()).step_by(4) {
                        let [a, b, c, d] =
                            [0, 1, 2, 3].map(|l| unit((first + l).min(basis.len() - 1)));
                        for (j, part) in parts.iter_mut().enumerate() {
                            let weight = |i: usize| {
                                if i < basis.len() { sign * weights[[i, j]] } else { 0.0 }
                            };
                            let ([p, q, r, s], part) =
                                ([0, 1, 2, 3].map(|l| weight(first + l)), &mut part[rows.clone()]);
                            for ((((item, a), b), c), d) in
                                part.iter_mut().zip(a).zip(b).zip(c).zip(d)
                            {
                                *item += (p * a + q * b) + (r * c + s * d);
                            }
                        }
                    }
                }
            },
        );
    });
}

/// The eigenvalues, largest first, and the eigenvectors of the symmetric matrix whose upper triangle is
/// given, by Jacobi's rotations.
fn eigen(upper: Array2<f64>) -> (Vec<f64>, Array2<f64>) {
    let n = upper.nrows();
    let mut a: Vec<Vector> =
        (0..n).map(|i| (0..n).map(|j| upper[[i.min(j), i.max(j)]]).collect()).collect();
    let mut vectors: Vec<Vector> =
        (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect();
    let negligible = 1e-17 * upper.fold(0.0, |largest, item| item.abs().max(largest));
    for _ in 0..50 {
        let mut is_diagonal = true;
        for (p, q) in (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))) {
            let (pp, qq, pq) = (a[p][p], a[q][q], a[p][q]);
            if pq.abs() <= negligible {
                continue;
            }
            is_diagonal = false;
            interrupt::check();
            let half = (qq - pp) / (2.0 * pq);
            let tangent = half.signum() / (half.abs() + (half * half + 1.0).sqrt());
            let cosine = (tangent * tangent + 1.0).sqrt().recip();
            let sine = tangent * cosine;
            for matrix in [&mut a, &mut vectors] {
                let [first, second] = matrix.get_disjoint_mut([p, q]).expect("p is below q");
                for (x, y) in first.iter_mut().zip(second) {
                    (*x, *y) = (cosine * *x - sine * *y, sine * *x + cosine * *y);
                }
            }
            (a[p][p], a[q][q], a[p][q], a[q][p]) = (pp - tangent * pq, qq + tangent * pq, 0.0, 0.0);
            (0..n).for_each(|i| (a[i][p], a[i][q]) = (a[p][i], a[q][i]));
        }
        if is_diagonal {
            break;
        }
    }
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| a[j][j].total_cmp(&a[i][i]));
    (
        order.iter().map(|&i| a[i][i]).collect(),
        Array2::from_shape_fn((n, n), |(i, j)| vectors[order[j]][i]),
    )
}
