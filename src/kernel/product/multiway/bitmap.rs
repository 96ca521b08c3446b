//! A sorted list of coordinates as bits, in which each can be found without a search.

/// For each 32 coordinates: a bit for each that is in the list, and the place of the first of those.
#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    bits: u32,
    first: u32,
}

/// The words for coordinates below `domain`.
pub(super) fn words_for(domain: usize) -> usize {
    domain.div_ceil(32)
}

/// Writes `list` to the blank `words`.
#[inline(always)]
pub(super) fn mark(words: &mut [Word], list: &[u32]) {
    for (place, &coordinate) in list.iter().enumerate().rev() {
        let word = &mut words[coordinate as usize / 32];
        *word = Word { bits: word.bits | 1 << (coordinate % 32), first: place as u32 };
    }
}

/// Makes `words`, which hold `list`, blank again.
#[inline(always)]
pub(super) fn clear(words: &mut [Word], list: &[u32]) {
    for &coordinate in list {
        words[coordinate as usize / 32] = Word::default();
    }
}

/// A bit for each of 1 to 64 coordinates, set if the list has it.
#[inline(always)]
pub(super) fn matches(words: &[Word], coords: &[u32]) -> u64 {
    let has = |it: u32| u64::from(words[it as usize / 32].bits >> (it % 32) & 1);
    // Each bit enters at the top, so that the list is read forwards.
    let mut bits = 0u64;
    let (fours, rest) = coords.as_chunks();
    for &[a, b, c, d] in fours {
        bits = bits >> 4 | (has(a) + 2 * has(b) + 4 * (has(c) + 2 * has(d))) << 60;
    }
    for &coordinate in rest {
        bits = bits >> 1 | has(coordinate) << 63;
    }
    bits >> (64 - coords.len())
}

/// The place in the list of a coordinate that it contains.
#[inline(always)]
pub(super) fn place(words: &[Word], coordinate: u32) -> usize {
    let Word { bits, first } = words[coordinate as usize / 32];
    (first + (bits & ((1 << (coordinate % 32)) - 1)).count_ones()) as usize
}
