//! Working on a dense row a *strip* at a time: `L` neighbouring items, in an array that the compiler
//! keeps in vector registers.
//!
//! If the width is no multiple of `L`, the last strip overlaps the one before. The items that both
//! have are said to be *covered*, and count only the first time.

use super::simd::{LINE, prefetch};
use crate::element::Element;

/// Calls a method with the longest strip that `$width` fills, compiled for the widest vectors.
macro_rules! with_strip {
    ($width:expr, $self:ident.$method:ident $arguments:tt) => {
        match $width {
            16.. => $crate::kernel::runtime::simd::vectorised(#[inline(always)] move || $self.$method::<16> $arguments),
            8.. => $crate::kernel::runtime::simd::vectorised(#[inline(always)] move || $self.$method::<8> $arguments),
            4.. => $crate::kernel::runtime::simd::vectorised(#[inline(always)] move || $self.$method::<4> $arguments),
            _ => $self.$method::<1> $arguments,
        }
    };
}

/// Runs `$body` for each strip of `$width` columns, with its first column and how many of its
/// items are covered.
macro_rules! for_strips {
    (($column:ident, $covered:ident) in $width:expr, $strip:ident, $body:block) => {
        let mut next = 0;
        while next + $strip <= $width {
            let ($column, $covered) = (next, 0);
            $body
            next += $strip;
        }
        if $strip > 1 && next < $width {
            let ($column, $covered) = ($width - $strip, next + $strip - $width);
            $body
        }
    };
}

/// The strip of `data` that begins at `start`.
#[inline(always)]
pub(in crate::kernel) fn strip_at<V, const L: usize>(data: &[V], start: usize) -> &[V; L] {
    // No index has its top bit set. Saying so spares the slice its check for overflow.
    let start = start & (usize::MAX >> 1);
    data[start..start + L].try_into().expect("the slice has `L` items")
}

/// Asks for the strip of `data` that begins at `start`.
#[inline(always)]
pub(in crate::kernel) fn prefetch_strip<V, const L: usize>(data: &[V], start: usize) {
    for line in 0..size_of::<[V; L]>().div_ceil(LINE) {
        prefetch(data.as_ptr().wrapping_add(start), line * LINE);
    }
}

/// Replaces each item by `f` of its number and itself. Unlike `array::from_fn`, it always inlines.
#[inline(always)]
pub(in crate::kernel) fn each<V: Copy, const L: usize>(
    strip: &mut [V; L],
    f: impl Fn(usize, V) -> V,
) {
    for (l, item) in strip.iter_mut().enumerate() {
        *item = f(l, *item);
    }
}

/// Adds all but the first `covered` of `terms` to the first items of `out`.
#[inline(always)]
pub(in crate::kernel) fn add_strip<W: Element, const L: usize>(
    out: &mut [W],
    terms: [W; L],
    covered: usize,
) {
    let mut sums: [W; L] = *strip_at(out, 0);
    each(&mut sums, |l, sum| sum.plus(if l < covered { W::default() } else { terms[l] }));
    out[..L].copy_from_slice(&sums);
}

pub(in crate::kernel) use for_strips;
pub(in crate::kernel) use with_strip;
