//! Working on dense rows `L` columns at a time, in arrays that the compiler keeps in vector
//! registers.
//!
//! A width that is no multiple of `L` ends with a step that overlaps the one before, and whose
//! repeated lanes are discarded.

use std::array;

use crate::element::Element;

/// Calls a method with the most lanes that `$width` fills, compiled for the widest vectors.
macro_rules! with_lanes {
    ($width:expr, $self:ident.$method:ident $arguments:tt) => {
        match $width {
            16.. => $crate::kernel::simd::vectorised(#[inline(always)] move || $self.$method::<16> $arguments),
            8.. => $crate::kernel::simd::vectorised(#[inline(always)] move || $self.$method::<8> $arguments),
            4.. => $crate::kernel::simd::vectorised(#[inline(always)] move || $self.$method::<4> $arguments),
            _ => $self.$method::<1> $arguments,
        }
    };
}

/// Runs `$body` for each step over `$width` columns, with its first column and the number of its
/// leading lanes that the step before has covered.
macro_rules! for_steps {
    (($column:ident, $covered:ident) in $width:expr, $lanes:ident, $body:block) => {
        let mut next = 0;
        while next + $lanes <= $width {
            let ($column, $covered) = (next, 0);
            $body
            next += $lanes;
        }
        if $lanes > 1 && next < $width {
            let ($column, $covered) = ($width - $lanes, next + $lanes - $width);
            $body
        }
    };
}

#[inline(always)]
pub(super) fn lanes<V, const L: usize>(data: &[V], start: usize) -> &[V; L] {
    data[start..start + L].try_into().expect("the slice has `L` items")
}

/// Adds all but the first `covered` of `terms` to the first items of `out`.
#[inline(always)]
pub(super) fn add_lanes<W: Element, const L: usize>(out: &mut [W], terms: [W; L], covered: usize) {
    let old: [W; L] = *lanes(out, 0);
    let new: [W; L] = array::from_fn(|l| if l < covered { old[l] } else { old[l].plus(terms[l]) });
    out[..L].copy_from_slice(&new);
}

pub(super) use {for_steps, with_lanes};
