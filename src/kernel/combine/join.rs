//! Pairing each entry of one list with a range of entries of another.

use std::ops::Range;

use crate::error::Result;
use crate::kernel::runtime::{memory, parallel};

/// The indices `(i, j)` for each `i` below `len` and each `j` in `partners(i)`, as two lists.
///
/// It fails, before making them, unless there is room for `extra_bytes` more for each pair.
pub(crate) fn pairs(
    len: usize,
    partners: &(dyn Fn(usize) -> Range<usize> + Sync),
    extra_bytes: usize,
) -> Result<[Vec<usize>; 2]> {
    let counts =
        parallel::map_pieces(len, &|piece| piece.map(|i| partners(i).len() as u128).sum::<u128>());
    let total: u128 = counts.iter().sum();
    let what = format!("a broadcast result of {total} entries");
    memory::ensure_room(total as f64, 2 * size_of::<usize>() + extra_bytes, &what)?;

    let [mut left, mut right] = [(); 2].map(|()| memory::zeroed(total as usize));
    let counts: Vec<usize> = counts.into_iter().map(|count| count as usize).collect();
    parallel::for_paired_parts((&mut left, &mut right), &counts, &|piece, left, right| {
        let mut slots = left.iter_mut().zip(right);
        for i in parallel::piece(piece, len) {
            for (j, (left, right)) in partners(i).zip(&mut slots) {
                (*left, *right) = (i, j);
            }
        }
    });
    Ok([left, right])
}
