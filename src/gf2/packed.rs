//! Gaussian elimination on rows of bits, by the method of four Russians (Albrecht, Bard and Hart, 2010).
//!
//! The pivots of one word of columns are found from that word alone. Every other row is then cleared by
//! adding a few rows from tables of the pivots' sums.

use crate::kernel::Ones;
use crate::kernel::combine::map;
use crate::kernel::runtime::{interrupt, memory, parallel};

/// The last words of a row, of which all earlier ones are zero.
#[derive(Default)]
pub(super) struct Bits {
    first: usize,
    words: Vec<u64>,
}

impl Bits {
    /// Zeros for the columns from `start` up to `end`.
    pub(super) fn zeros(start: usize, end: usize) -> Self {
        Self { first: start / 64, words: memory::zeroed(end.div_ceil(64) - start / 64) }
    }

    pub(super) fn flip(&mut self, column: usize) {
        self.words[column / 64 - self.first] ^= 1 << (column % 64);
    }

    fn word(&self, word: usize) -> u64 {
        word.checked_sub(self.first).map_or(0, |i| self.words[i])
    }

    fn from(&self, word: usize) -> &[u64] {
        &self.words[word - self.first..]
    }

    /// Adds `other`. Both are zero before `column`.
    pub(super) fn add(&mut self, other: &Self, column: usize) {
        self.add_words(column / 64, other.from(column / 64));
    }

    fn add_words(&mut self, word: usize, words: &[u64]) {
        map::update(&mut self.words[word - self.first..], words, words, |a, b, _| a ^ b);
    }

    /// The columns of the ones, in a row that is zero before `column`.
    pub(super) fn ones(&self, column: usize) -> impl Iterator<Item = usize> {
        let start = (column / 64).max(self.first);
        (start..)
            .zip(self.from(start))
            .flat_map(|(at, &word)| Ones(word).map(move |bit| 64 * at + bit))
    }
}

/// The rows of an echelon form, in order.
pub(super) fn echelon(mut rows: Vec<Bits>) -> Vec<Bits> {
    let first = rows.iter().map(|row| row.first).min().unwrap_or(0);
    let (end, mut done) = (rows.first().map_or(0, |row| row.first + row.words.len()), Vec::new());
    for word in first..end {
        interrupt::check();
        let pivots = take_pivots(&mut rows, word);
        if !pivots.is_empty() && !rows.is_empty() {
            clear(&mut rows, word, &pivots);
        }
        done.extend(pivots.into_iter().map(|(_, row)| row));
    }
    done
}

/// Takes out rows that lead in `word`, each with its leading bit, which is zero in the others of them.
fn take_pivots(rows: &mut Vec<Bits>, word: usize) -> Vec<(u32, Bits)> {
    let (mut pivots, mut at) = (Vec::<(u32, Bits)>::new(), 0);
    while at < rows.len() && pivots.len() < 64 {
        let own = rows[at].word(word);
        let needed = |(bit, _): &&(u32, Bits)| own >> bit & 1 == 1;
        let rest =
            pivots.iter().filter(needed).fold(own, |rest, (_, pivot)| rest ^ pivot.word(word));
        if rest == 0 {
            at += 1;
            continue;
        }
        let (mut row, bit) = (rows.swap_remove(at), rest.trailing_zeros());
        pivots.iter().filter(needed).for_each(|(_, pivot)| row.add(pivot, 64 * word));
        for (_, pivot) in pivots.iter_mut().filter(|(_, pivot)| pivot.word(word) >> bit & 1 == 1) {
            pivot.add(&row, 64 * word);
        }
        pivots.push((bit, row));
    }
    pivots.sort_unstable_by_key(|&(bit, _)| bit);
    pivots
}

/// Makes `word` zero in each row, whose bits there are a sum of those of the `pivots`.
fn clear(rows: &mut [Bits], word: usize, pivots: &[(u32, Bits)]) {
    // A table of 2^k sums has to be repaid by the rows that use it.
    let groups: Vec<_> = pivots.chunks((rows.len() / 4).clamp(2, 256).ilog2() as usize).collect();
    let len = pivots[0].1.from(word).len();
    let tables = parallel::map(groups.len(), &|group| {
        let mut sums = memory::zeroed::<u64>(len << groups[group].len());
        for index in 1..1usize << groups[group].len() {
            let (known, new) = sums.split_at_mut(index * len);
            let (fewer, pivot) =
                (index & (index - 1), &groups[group][index.trailing_zeros() as usize].1);
            map::update(&mut new[..len], &known[fewer * len..], pivot.from(word), |_, a, b| a ^ b);
        }
        sums
    });
    parallel::for_chunks(rows, parallel::PIECE.div_ceil(len), &|_, rows| {
        for row in rows {
            let own = row.word(word);
            for (group, sums) in groups.iter().zip(&tables) {
                let index = group
                    .iter()
                    .rev()
                    .fold(0, |index, (bit, _)| 2 * index + (own >> bit & 1) as usize);
                if index > 0 {
                    row.add_words(word, &sums[index * len..][..len]);
                }
            }
        }
    });
}
