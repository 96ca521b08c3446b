//! Batched matrix products of floats, cut into tiles for the GEMM of the matrixmultiply crate.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut3, Axis, ShapeBuilder};

use super::WHAT;
use super::nest::{Loop, Nest, gather};
use crate::element::{Element, MatrixProduct};
use crate::error::Result;
use crate::kernel::combine::map;
use crate::kernel::runtime::{memory, parallel};

/// The multiplications in the smallest task: about 50 us.
const TASK: usize = 1 << 20;
/// Each tile packs its own copy of the operands, which at this side takes 5% of its time.
const WIDEST_TILE: usize = 512;
const NARROWEST_TILE: usize = 64;
/// Tiles shrink, and then the inner index is cut, until there are this many tasks.
const TASKS: usize = 8;

/// The loops of a batch of matrix products. The result has the batch, the rows and the columns.
pub(crate) struct Groups {
    pub(crate) batch: Nest,
    pub(crate) rows: Nest,
    pub(crate) inner: Nest,
    pub(crate) columns: Nest,
}

/// A batch of matrices with one stride for the rows and one for the columns.
struct Matrices<'a, W: Element> {
    items: Cow<'a, [W]>,
    batch: Nest,
    strides: [usize; 2],
}

impl<'a, W: Element> Matrices<'a, W> {
    /// The array `side`, copied if its axes do not merge into those of a matrix.
    fn new(items: &'a [W], side: usize, [batch, rows, columns]: [&Nest; 3]) -> Result<Self> {
        if let (Some(down), Some(across)) = (rows.single_stride(side), columns.single_stride(side))
        {
            let batch = Nest::new(batch.of_side(side));
            return Ok(Self { items: items.into(), batch, strides: [down, across] });
        }
        let all = Nest::new([batch, rows, columns].into_iter().flat_map(|nest| nest.of_side(side)));
        let mut copy = memory::try_zeroed(all.len(), WHAT)?;
        gather(items, &all, &mut copy);
        let batch =
            Nest::new([Loop { len: batch.len(), strides: [rows.len() * columns.len(), 0] }]);
        Ok(Self { items: copy.into(), batch, strides: [columns.len(), 1] })
    }

    /// The given rows and columns of some of the matrices.
    fn parts(
        &self,
        batch: Range<usize>,
        [rows, columns]: [Range<usize>; 2],
    ) -> impl Iterator<Item = ArrayView2<'_, W>> {
        let [down, across] = self.strides;
        self.batch.offsets(batch).map(move |[offset, _]| {
            let items = &self.items[offset + rows.start * down + columns.start * across..];
            ArrayView2::from_shape((rows.len(), columns.len()).strides((down, across)), items)
                .expect("the loops stay inside the array")
        })
    }
}

/// The products of the matrices in `arrays`, each by `product`.
pub(crate) fn multiply<W: Element>(
    arrays: [&[W]; 2],
    groups: &Groups,
    product: MatrixProduct<W>,
) -> Result<Vec<W>> {
    let Groups { batch, rows, inner, columns } = groups;
    let a = Matrices::new(arrays[0], 0, [batch, rows, inner])?;
    let b = Matrices::new(arrays[1], 1, [batch, inner, columns])?;
    let (shape, depth) = ([batch.len(), rows.len(), columns.len()], inner.len());
    let tile = tile_shape(shape, depth);

    let compute = |inner: Range<usize>| {
        let mut out = memory::try_zeroed(shape.iter().product(), WHAT)?;
        let whole = ArrayViewMut3::from_shape(shape, &mut out).expect("that is its size");
        parallel::for_each(&mut tiles(whole, tile), &|_, ([first, top, left], out)| {
            let (count, height, width) = out.dim();
            let a = a.parts(*first..*first + count, [*top..*top + height, inner.clone()]);
            let b = b.parts(*first..*first + count, [inner.clone(), *left..*left + width]);
            a.zip(b).zip(out.outer_iter_mut()).for_each(|((a, b), out)| product(a, b, out));
        });
        Ok(out)
    };
    let add = |total: &mut Result<Vec<W>>, other: Result<Vec<W>>| match (&mut *total, other) {
        (Ok(total), Ok(other)) => map::update(total, &other, &other, |a, b, _| a.plus(b)),
        (_, other) => *total = other.and(std::mem::replace(total, Ok(Vec::new()))),
    };
    let work = shape.iter().fold(depth, |work, &length| work.saturating_mul(length));
    let shares = (TASKS / tile_count(shape, tile)).min(work / TASK).min(depth / WIDEST_TILE);
    parallel::fold_shares(0..depth, shares.max(1), &compute, &add)
}

fn tile_count(shape: [usize; 3], tile: [usize; 3]) -> usize {
    (0..3).map(|axis| shape[axis].div_ceil(tile[axis])).product()
}

/// The part of a result of `shape` that one task computes.
fn tile_shape(shape: [usize; 3], depth: usize) -> [usize; 3] {
    let with_side = |side: usize| {
        let mut tile = [1, side.min(shape[1]), side.min(shape[2])];
        // A tile with too little work grows: along the columns, the rows, and then the batch.
        for axis in (0..3).rev() {
            let work = tile.iter().product::<usize>() * depth;
            let wanted = (tile[axis] * TASK.div_ceil(work)).min(shape[axis]);
            tile[axis] = shape[axis].div_ceil(shape[axis].div_ceil(wanted));
        }
        tile
    };
    let mut side = WIDEST_TILE;
    // A long inner index can be cut instead, which packs nothing twice.
    while side > NARROWEST_TILE
        && depth < TASKS * side
        && tile_count(shape, with_side(side)) < TASKS
    {
        side /= 2;
    }
    with_side(side)
}

/// The tiles of `whole`, each with the position of its first item.
fn tiles<W>(
    whole: ArrayViewMut3<'_, W>,
    tile: [usize; 3],
) -> Vec<([usize; 3], ArrayViewMut3<'_, W>)> {
    let (mut done, mut open) = (Vec::new(), vec![([0; 3], whole)]);
    while let Some((first, part)) = open.pop() {
        match (0..3).find(|&axis| part.shape()[axis] > tile[axis]) {
            None => done.push((first, part)),
            Some(axis) => {
                let (front, rest) = part.split_at(Axis(axis), tile[axis]);
                let mut next = first;
                next[axis] += tile[axis];
                open.extend([(next, rest), (first, front)]);
            }
        }
    }
    done
}
