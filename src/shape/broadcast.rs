//! NumPy's broadcasting rule.

use super::Dims;
use crate::error::{Result, ensure};

/// The shape to which `a` and `b` broadcast.
pub(crate) fn broadcast(a: &[usize], b: &[usize]) -> Result<Dims> {
    let rank = a.len().max(b.len());
    let mut shape = pad_to_rank(a, rank);
    for (from_end, (length, &other)) in (1..).zip(shape.iter_mut().rev().zip(b.iter().rev())) {
        if *length == 1 {
            *length = other;
        }
        ensure!(
            other == *length || other == 1,
            Shape,
            "cannot broadcast {a:?} with {b:?}: axis -{from_end} has lengths {length} and {other}"
        );
    }
    Ok(shape)
}

/// `shape` behind as many axes of length 1 as bring it to `rank`.
pub(crate) fn pad_to_rank(shape: &[usize], rank: usize) -> Dims {
    std::iter::repeat_n(1, rank - shape.len()).chain(shape.iter().copied()).collect()
}
