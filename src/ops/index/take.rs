//! Selecting by lists of indices.

use ndarray::SliceInfoElem;

use super::slice::slice;
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Operand, SparseArray, Stored};
use crate::kernel::combine::binary::Binary;
use crate::kernel::combine::broadcast::{self, overlay};
use crate::kernel::combine::{join, map};
use crate::kernel::keys::copies::{Lots, in_blocks};
use crate::kernel::keys::offsets::Directory;
use crate::kernel::keys::pack;
use crate::kernel::keys::select::SEARCH;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::simd::prefetch_items;

use crate::kernel::{BLOCK, Entries, Keys, Numbering};
use crate::ops::elementwise::general::elemwise;
use crate::ops::elementwise::to_coo;
use crate::shape::{self, Dims, IndexInt, Pick};

/// The slices at `indices` along `axis`. Indices may repeat, and negative ones count from the end.
///
/// **Cost:** along the axis that the format keeps first, a search for each index plus the entries
/// found; along another, a pass.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::take(&x, [-1, 0, 0], 1)?.to_dense()?, array![[2, 1, 1], [3, 0, 0]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis or an index is out of range, or the result does not fit in memory.
pub fn take<T: Element, I: IndexInt>(
    x: &impl SparseArray<T>,
    indices: impl AsRef<[I]>,
    axis: impl IndexInt,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let axis = shape::resolve_axis(axis, x.ndim())?;
        let length = x.shape()[axis];
        let indices =
            indices.as_ref().iter().map(|&index| Ok(shape::resolve_index(index, length)? as u64));
        let indices: Vec<u64> = indices.collect::<Result<_>>()?;
        // Sorted, the indices lead from each entry to the places in the list that want it.
        let keys = Keys::from_flat(&[length], indices.clone());
        let wanted = Entries::sorting(&keys, &map::tabulate(indices.len(), |place| place as u64));
        let mut picks = Pick::whole(x.shape());
        picks[axis] =
            Pick::few(wanted.keys.run_starts(1).select(&wanted.keys.words()[0], |it| it), length);

        let Stored { entries, fill, places } = x.select(&picks);
        let entries = match places[axis] {
            0 => take_runs(&entries, &indices)?,
            place => take_by_join(&entries, &wanted, place)?,
        };
        Ok(Stored { entries, fill, places }.into_coo())
    })
}

/// Along the first axis each slice is a run, and nothing needs sorting.
fn take_runs<T: Element>(entries: &Entries<T>, indices: &[u64]) -> Result<Entries<T>> {
    let runs = entries.keys.runs_of(indices);
    if runs.len() <= BLOCK {
        runs.iter().for_each(|run| prefetch_items(&entries.values, run.start, run.len()));
    }
    let copies = in_blocks(|place| [runs[place].clone(), place..place + 1]);
    entries.copy_runs((0, runs.len()), Lots { count: runs.len(), read: &copies })
}

/// `wanted` has each index beside its place in the list, in order.
fn take_by_join<T: Element>(
    entries: &Entries<T>,
    wanted: &Entries<u64>,
    axis: usize,
) -> Result<Entries<T>> {
    let directory = Directory::new(Numbering::flat(&wanted.keys, &[0]), entries.len());
    let partners = |entry: usize| directory.find(entries.keys.coordinate(entry, axis) as u64);
    let [sources, places] = join::pairs(entries.len(), &partners, 64)?;
    let taken = entries.take(&sources);
    let keys = taken.keys.replace_axis(axis, wanted.len(), map::gather(&wanted.values, &places));
    Ok(taken.rekeyed(keys).sorted_on(axis..axis + 1))
}

/// The values at positions given as a slice of coordinates for each axis, as NumPy's `x[i, j, k]`.
///
/// **Cost:** a search for each position.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::gather(&x, &[[1, 0, 0], [2, 1, 0]])?, [3, 0, 1]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The slices differ in length or are not one for each axis, or a coordinate is outside its axis.
pub fn gather<T: Element>(
    x: &impl SparseArray<T>,
    coords: &[impl AsRef<[usize]>],
) -> Result<Vec<T>> {
    memory::checked(|| {
        let coords: Vec<&[usize]> = coords.iter().map(AsRef::as_ref).collect();
        let keys = pack::pack(x.shape(), &coords, coords.first().map_or(1, |axis| axis.len()))?;
        Ok(x.look_up(&keys))
    })
}

/// Picks from each lane along `axis` the values at that lane's own `indices`, such as those of
/// [`argmax`](crate::argmax) with `keepdims`. The other axes broadcast.
///
/// **Cost:** a join of the indices with the slices that they name.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::take_along_axis(&x, &array![[0, 1], [-1, 2]], 1)?.to_dense()?, array![[1, 0], [3, 3]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis or an index is out of range, the ranks differ, the other axes do not broadcast, or the
/// result does not fit in memory.
pub fn take_along_axis<T: Element>(
    x: &impl SparseArray<T>,
    indices: &(impl Operand<i64> + ?Sized),
    axis: impl IndexInt,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let indices = to_coo(indices.as_input())?;
        let (rank, axis) = (x.ndim(), shape::resolve_axis(axis, x.ndim())?);
        ensure!(
            indices.ndim() == rank,
            Shape,
            "indices of shape {:?} do not have the rank of {:?}",
            indices.shape(),
            x.shape()
        );
        let (length, lanes) = (x.shape()[axis], shape::with_length(x.shape(), axis, 1));
        let shape = shape::broadcast(&lanes, indices.shape())?;
        if shape.contains(&0) {
            return Ok(Coo::from_entries(Entries::empty(&shape), x.fill_value()));
        }

        // The stored indices join the entries on an extra axis: the position that is asked for.
        let asked =
            indices.values().iter().map(|&index| Ok(shape::resolve_index(index, length)? as u64));
        let asked = Keys::from_flat(&[length], asked.collect::<Result<_>>()?);
        let is_full = shape::size(indices.shape()) == Some(indices.nnz());
        let common = (!is_full).then(|| shape::resolve_index(indices.fill, length)).transpose()?;
        let mut needed = asked.words()[0].to_vec();
        let mut picks = Pick::whole(x.shape());
        if needed.len() < x.nnz() / SEARCH {
            needed.extend(common.map(|index| index as u64));
            needed.sort_unstable();
            needed.dedup();
            picks[axis] = Pick::few(needed, length);
        }
        let x = x.select(&picks).into_coo();
        let extended = |shape: &[usize]| shape::chain(shape, &[length]);
        let requests = Keys::assemble(&extended(indices.shape()), asked.len(), &|it| {
            Some(if it == rank { (&asked, 0) } else { (&indices.entries.keys, it) })
        });
        let offers = x
            .entries
            .arrange(&shape::chain(&shape::other_axes(rank, &[axis]), &[axis]))
            .relabel(&extended(&lanes));
        let met = Binary::with(
            |value, _| value,
            |op| {
                broadcast::join(&offers, &indices.entries.rekeyed(requests), &extended(&shape), op)
            },
        )?;
        let met = met.rekeyed(met.keys.project(&(0..rank).collect::<Dims>()));
        let Some(index) = common.map(|index| index as isize) else {
            return Ok(Coo::from_entries(met, x.fill));
        };

        // The other indices all ask for one slice.

        let mut ranges: Vec<SliceInfoElem> = vec![(..).into(); rank];
        ranges[axis] = (index..=index).into();
        let (stored, fill) = (Coo::from_entries(indices.entries.map(|_| true), false), x.fill);
        let rest = elemwise(
            &slice(&x, ranges)?,
            &stored,
            |value, stored| if stored { fill } else { value },
        )?;
        Ok(Coo::from_entries(overlay(rest.entries, met), rest.fill))
    })
}
