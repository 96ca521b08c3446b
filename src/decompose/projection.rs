//! The tensor times the transposes of Tucker's factors.

use ndarray::ArrayViewMut2;

use super::dense::{self, Matrix};
use super::problem::{Mode, Problem};
use super::slices::Slices;
use crate::contract::term::{Contracted, Dense, Form, Term, only};
use crate::error::Result;
use crate::format::dense::{checked_size, from_vec};
use crate::kernel::runtime::{memory, parallel};
use crate::shape::{self, Dims};

/// With three modes and ranks from this up, a slice's outer products are summed faster as a matrix product.
const WIDE: usize = 24;

/// The tensor times the transpose of every factor but number `except`.
pub(super) fn project(
    problem: &Problem,
    modes: &[Mode],
    factors: &[Matrix],
    except: Option<usize>,
) -> Result<Contracted<'static, f64>> {
    let rank = problem.shape.len();
    let projected = || (0..modes.len()).filter(|&i| Some(i) != except);
    // A projected axis takes the label of its factor's columns: its own number plus the rank.
    let mut labels: Dims = (0..rank).collect();
    projected().for_each(|i| labels[modes[i].axis] += rank);
    if rank == 3 && modes.len() == 3 && modes.iter().all(|mode| mode.rank >= WIDE) {
        let own = except.unwrap_or(0);
        let (mut matrix, axis) = (by_slices(problem, modes, factors, own)?, modes[own].axis);
        if except.is_none() {
            matrix = dense::inner_product(&factors[own], &matrix);
        }
        let order = shape::chain(&[axis], &shape::other_axes(rank, &[axis]));
        let length = |&it: &usize| {
            modes
                .iter()
                .find(|mode| mode.axis == it && it != axis)
                .map_or(matrix.nrows(), |mode| mode.rank)
        };
        let shape: Dims = order.iter().map(length).collect();
        let array = from_vec(&shape, matrix.into_raw_vec_and_offset().0);
        return Ok(Contracted {
            term: Term::Dense(Dense { array: array.into(), labels: shape::pick(&labels, &order) }),
            labels,
        });
    }
    let leading: Dims = except.map(|i| modes[i].axis).into_iter().collect();
    let inner = only(&nesting(&problem.shape, modes), |axis| !leading.contains(axis));
    let kept = shape::chain(&leading, &shape::pick(&labels, &inner));
    let form = if modes.len() == rank { Form::Dense } else { Form::Sparse };
    let factors = projected().map(|i| (i, rank + modes[i].axis, &factors[i]));
    Ok(Contracted { term: problem.contract(except.unwrap_or(0), factors, &kept, form)?, labels })
}

/// The axes in the order in which a projection nests them: the whole ones, and then the shortest
/// first. Entries that agree on the outer axes share the costly outer products.
pub(super) fn nesting(shape: &[usize], modes: &[Mode]) -> Dims {
    let mut axes: Dims = (0..shape.len()).collect();
    shape::sort_few(&mut axes, |&axis| {
        modes.iter().any(|mode| mode.axis == axis).then_some(shape[axis])
    });
    axes
}

/// The projection of three modes that keeps mode `own`, with the other two in the order of their numbers.
fn by_slices(problem: &Problem, modes: &[Mode], factors: &[Matrix], own: usize) -> Result<Matrix> {
    let factor_of = |axis: usize| {
        &factors[modes.iter().position(|it| it.axis == axis).expect("each axis has a factor")]
    };
    let others = shape::other_axes(3, &[modes[own].axis]);
    let [height, width] = [0, 1].map(|i| factor_of(others[i]).ncols());
    let (slices, rows) = (Slices::new(&problem.x.entries, modes[own].axis), problem.rows(own));
    let mut out = dense::from_items(
        rows,
        height * width,
        memory::zeroed(checked_size::<f64>(&[rows, height, width])?),
    );
    slices.for_rows(&mut out, |out, entries, picked: &mut [Vec<f64>; 2]| {
        let mut out = ArrayViewMut2::from_shape((height, width), out).expect("it has that size");
        for block in parallel::ranges(entries, 256) {
            picked.iter_mut().for_each(Vec::clear);
            for (entry, &value) in block.clone().zip(slices.values(block)) {
                for ((picked, (axis, row)), scale) in
                    picked.iter_mut().zip(slices.rows_of(entry)).zip([value, 1.0])
                {
                    let (factor, len) = (factor_of(axis), factor_of(axis).ncols());
                    picked.extend(
                        dense::items(factor)[row * len..][..len].iter().map(|item| scale * item),
                    );
                }
            }
            dense::add_inner_product(&mut out, &picked[0], &picked[1]);
        }
        0.0
    });
    Ok(out)
}
