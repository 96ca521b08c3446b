//! From entries to the three arrays of a compressed format.

use std::sync::Arc;

use super::order::disorder;
use super::split;
use super::split::Split;
use crate::kernel::combine::map;
use crate::kernel::keys::offsets;
use crate::kernel::{BLOCK, Entries, Item, Numbering};
use crate::shape::{self, Dims};

/// The indices and values of canonical `entries`, sorted by line and then by index. The `major`
/// axes, flattened, number the lines, and the `minor` ones give the indices. The lines' pointers go
/// to the zeroed `indptr`.
pub(crate) fn compress<I: Item + Ord, V: Item>(
    entries: &Entries<V>,
    [major, minor]: [&[usize]; 2],
    indptr: &mut [I],
    index: impl Fn(usize) -> I + Sync + Copy,
) -> (Vec<I>, Arc<Vec<V>>) {
    let (order, lines) = (shape::chain(major, minor), indptr.len() - 1);
    let unsorted = disorder(entries.shape(), &order);
    // If only the lines are out of order and they are few, counting them is the whole sort.
    if !unsorted.is_empty()
        && unsorted.end <= major.len()
        && split::is_worthwhile(entries.len(), lines as u64)
    {
        let [line, place] = [major, minor].map(|axes| Numbering::flat(&entries.keys, axes));
        let indices = |start: usize, out: &mut [I]| {
            let places = &mut [0; BLOCK][..out.len()];
            place.read(start, places);
            map::assign(out, places, move |place| index(place as usize));
        };
        let Split { keys, values, lengths } =
            split::split(lines, &|start, out| line.read(start, out), &indices, &entries.values);
        let mut end = 0;
        for (pointer, length) in indptr[1..].iter_mut().zip(lengths) {
            end += length;
            *pointer = index(end);
        }
        return (keys, values.into());
    }

    let leading: Dims = (0..order.len()).collect();
    let (Entries { keys, values }, axes) = match unsorted.is_empty() {
        true => (entries.clone(), order),
        false => (entries.arrange(&order), leading),
    };
    let (major, minor) = axes.split_at(major.len());
    offsets::write_pointers(&Numbering::flat(&keys, major), 0, indptr, index);
    (Numbering::flat(&keys, minor).map(|place| index(place as usize)), values)
}
