//! The shape arithmetic of reshaping.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Count, Dims, IndexInt, MAX_LENGTH, check_shape};
use crate::error::{Result, ensure, error};

/// The shape that `request` asks of a tensor of shape `from`, with its -1 worked out.
pub(crate) fn resolve_shape<I: IndexInt>(from: &[usize], request: &[I]) -> Result<Dims> {
    let request: Vec<i128> = request.iter().map(|length| length.to_wide_integer()).collect();
    fill_in(from, &request)
        .map_err(|error| error.within(format_args!("cannot reshape {from:?} to {request:?}")))
}

fn fill_in(from: &[usize], request: &[i128]) -> Result<Dims> {
    let mut shape = Dims::new();
    let mut unknown = None;
    for (axis, &length) in request.iter().enumerate() {
        if length == -1 {
            ensure!(unknown.replace(axis).is_none(), Shape, "only one length can be -1");
            shape.push(1);
        } else {
            shape.push(length.try_into().map_err(|_| error!(Shape, "{length} is not a length"))?);
        }
    }
    check_shape(&shape)?;

    let (total, known) = (Count::of(from), Count::of(&shape));
    let Some(axis) = unknown else {
        ensure!(total == known, Shape, "they have {total} and {known} positions");
        return Ok(shape);
    };
    ensure!(!shape.contains(&0), Shape, "beside a length of 0, -1 could be anything");
    let mut rest = total.clone();
    let divides = shape.iter().all(|&length| rest.divide(length as u64) == 0);
    ensure!(divides, Shape, "{total} positions are not a multiple of {known}");
    match rest.exact().filter(|&length| length <= MAX_LENGTH as u64) {
        Some(length) => shape[axis] = length as usize,
        None => return Err(error!(Shape, "-1 stands for {rest}, above the limit of {MAX_LENGTH}")),
    }
    Ok(shape)
}

/// Splits two non-empty shapes of one size into the shortest runs of axes with equal products.
/// A reshape maps each run to its partner regardless of the others. Trailing axes of length 1
/// are left out.
pub(crate) fn matching_groups(from: &[usize], to: &[usize]) -> Vec<(Range<usize>, Range<usize>)> {
    let mut groups = Vec::new();
    let (mut i, mut j) = (0, 0);
    while i < from.len() && j < to.len() {
        let (mut old, mut new) = (i..i + 1, j..j + 1);
        loop {
            match Count::of(&from[old.clone()]).cmp(&Count::of(&to[new.clone()])) {
                Ordering::Less => old.end += 1,
                Ordering::Greater => new.end += 1,
                Ordering::Equal => break,
            }
        }
        (i, j) = (old.end, new.end);
        groups.push((old, new));
    }
    groups
}
