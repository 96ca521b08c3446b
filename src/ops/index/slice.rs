//! Slices.

use std::ops::Range;

use ndarray::{Slice, SliceInfoElem};

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray, Stored};
use crate::kernel::runtime::memory;
use crate::shape::{self, Dims, IndexInt, Pick, Progression};

/// Slices `x` with ndarray's [`s!`](ndarray::s), in ndarray's meaning: a range keeps an axis, an
/// index drops it, `NewAxis` adds one, and a negative step walks the range backwards.
///
/// **Cost:** a search plus the entries found. Axes are searched in the order in which the format
/// keeps them; where that would take a search for every few entries, one pass does the rest.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::slice(&x, s![.., 1..;-1])?.to_dense()?, array![[2, 0], [3, 0]].into_dyn());
/// assert_eq!(tenuis::slice(&x, s![-1, NewAxis, ..])?.to_dense()?, array![[0, 0, 3]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There is not one range or index for each axis, a bound is outside its axis, or a step is zero.
pub fn slice<T: Element>(
    x: &impl SparseArray<T>,
    slices: impl AsRef<[SliceInfoElem]>,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let (picks, shape) = resolve(slices.as_ref(), x.shape())?;
        let Coo { entries, fill } =
            renumber(x.select(&picks.iter().copied().map(Pick::Slice).collect::<Vec<_>>()), &picks);
        Ok(Coo::from_entries(entries.relabel(&shape), fill))
    })
}

/// What is picked from each axis, and the shape of the result.
fn resolve(slices: &[SliceInfoElem], shape: &[usize]) -> Result<(Vec<Progression>, Dims)> {
    let given = slices.iter().filter(|slice| !slice.is_new_axis()).count();
    ensure!(
        given == shape.len(),
        Shape,
        "shape {shape:?} needs a range or an index for each axis, not {given}; `..` takes a whole axis"
    );
    let (mut picks, mut result) = (Vec::new(), Dims::new());
    for slice in slices {
        let axis = picks.len();
        let pick = match *slice {
            SliceInfoElem::NewAxis => {
                result.push(1);
                continue;
            }
            SliceInfoElem::Index(index) => {
                shape::resolve_index(index, shape[axis]).map(|i| Progression::of_range(i..i + 1))
            }
            SliceInfoElem::Slice { start, end, step } => {
                Progression::of_slice(Slice { start, end, step }, shape[axis])
                    .inspect(|pick| result.push(pick.count))
            }
        };
        picks.push(pick.map_err(|error| error.within(format_args!("axis {axis}")))?);
    }
    shape::check_shape(&result)?;
    Ok((picks, result))
}

/// Entries that `picks` have selected, at their positions in the slice.
fn renumber<T: Element>(x: Stored<T>, picks: &[Progression]) -> Coo<T> {
    let Stored { mut entries, fill, places } = x;
    let picks = || picks.iter().copied().zip(places.iter().copied());
    for (pick, axis) in picks() {
        if pick.reversed || pick.count < entries.shape()[axis] {
            entries.keys = entries.keys.map_axis(axis, pick.count, move |i| pick.index_of(i));
        }
    }
    let reversed = || picks().filter(|(pick, _)| pick.reversed).map(|(_, axis)| axis);
    let disorder =
        reversed().min().zip(reversed().max()).map_or(0..0, |(first, last)| first..last + 1);
    Stored { entries: entries.sorted_on(disorder), fill, places: places.clone() }.into_coo()
}

/// Iterates over the slices along `axis`, each without that axis.
///
/// **Cost:** a sort unless the format has `axis` first, and then for each slice a search plus its
/// entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// let sizes: Vec<usize> = tenuis::axis_iter(&x, 1)?.map(|column| column.nnz()).collect();
/// assert_eq!(sizes, [1, 0, 2]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range.
pub fn axis_iter<T: Element>(x: &impl SparseArray<T>, axis: impl IndexInt) -> Result<AxisIter<T>> {
    memory::checked(|| {
        let axis = shape::resolve_axis(axis, x.ndim())?;
        let entries =
            x.stored().arrange(&shape::chain(&[axis], &shape::other_axes(x.ndim(), &[axis])));
        Ok(AxisIter {
            remaining: 0..x.shape()[axis],
            x: Coo::from_entries(entries, x.fill_value()),
        })
    })
}

/// Splits `x` into its slices along `axis`. [`axis_iter`] makes them one at a time.
///
/// **Cost:** that of [`axis_iter`], with every slice made.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::unstack(&x, 0)?[1].values(), [3]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range, or too long for a tensor of each slice to fit in memory.
pub fn unstack<T: Element>(x: &impl SparseArray<T>, axis: impl IndexInt) -> Result<Vec<Coo<T>>> {
    memory::checked(|| {
        let slices = axis_iter(x, axis)?;
        memory::ensure_room(
            slices.len() as f64,
            2 * size_of::<Coo<T>>(),
            "a tensor for each slice",
        )
        .map_err(|error| error.advise("use axis_iter"))?;
        Ok(slices.collect())
    })
}

/// The slices of a tensor along one axis; see [`axis_iter`].
#[derive(Clone, Debug)]
pub struct AxisIter<T: Element> {
    /// The tensor with that axis first.
    x: Coo<T>,
    remaining: Range<usize>,
}

impl<T: Element> AxisIter<T> {
    fn slice(&self, index: usize) -> Coo<T> {
        let entries = self.x.entries.take_ranges(&[self.x.entries.keys.with_prefix(&[index])]);
        Coo::from_entries(
            entries.rekeyed(entries.keys.project(&(1..self.x.ndim()).collect::<Dims>())),
            self.x.fill,
        )
    }
}

crate::format::indexed_iterator!(AxisIter, Coo<T>, slice);
