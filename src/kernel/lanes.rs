//! Working on dense rows `L` columns at a time, in arrays that the compiler keeps in vector
//! registers.
//!
//! A width that is no multiple of `L` ends with a step that overlaps the one before, and whose
//! repeated lanes are discarded.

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
    // No index has its top bit set. Saying so spares the slice its check for overflow.
    let start = start & (usize::MAX >> 1);
    data[start..start + L].try_into().expect("the slice has `L` items")
}

/// Replaces each lane by `f` of its number and itself. Unlike `array::from_fn`, it always inlines.
#[inline(always)]
pub(super) fn each<V: Copy, const L: usize>(lanes: &mut [V; L], f: impl Fn(usize, V) -> V) {
    for (l, lane) in lanes.iter_mut().enumerate() {
        *lane = f(l, *lane);
    }
}

/// Adds all but the first `covered` of `terms` to the first items of `out`.
#[inline(always)]
pub(super) fn add_lanes<W: Element, const L: usize>(out: &mut [W], terms: [W; L], covered: usize) {
    let mut sums: [W; L] = *lanes(out, 0);
    each(&mut sums, |l, sum| sum.plus(if l < covered { W::default() } else { terms[l] }));
    out[..L].copy_from_slice(&sums);
}

pub(super) use {for_steps, with_lanes};
