//! Gathering, in order, the output of pieces whose size is not known beforehand.

use std::ops::Range;
use std::sync::Mutex;

use super::{Item, memory, parallel};
use crate::error::Result;

const WHAT: &str = "the product";

/// One-word keys and their values.
#[derive(Default)]
pub(super) struct Output<V> {
    pub(super) keys: Vec<u64>,
    pub(super) values: Vec<V>,
}

impl<V: Item> Output<V> {
    /// Makes room for `more` entries, or says that there is none.
    pub(super) fn reserve(&mut self, more: usize) -> Result<()> {
        if self.keys.capacity() - self.keys.len() < more {
            let total = self.keys.len() as f64 + more as f64;
            memory::ensure_room(total, size_of::<u64>() + size_of::<V>(), WHAT)?;
        }
        memory::try_reserve(&mut self.keys, more, WHAT)?;
        memory::try_reserve(&mut self.values, more, WHAT)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, key: u64, value: V) {
        self.keys.push(key);
        self.values.push(value);
    }
}

type Work<'a, V> = &'a (dyn Fn(Range<usize>, &mut Output<V>) -> Result<()> + Sync);

/// Runs `work` on every piece and joins the outputs, of which about `expected` are expected.
///
/// A few pieces run at a time, into buffers that are reused. The only fresh memory is the result.
pub(super) fn collect<V: Item>(
    pieces: &[Range<usize>],
    expected: usize,
    work: Work<'_, V>,
) -> Result<Output<V>> {
    let mut all = Output::default();
    if let [piece] = pieces {
        work(piece.clone(), &mut all)?;
    } else if !pieces.is_empty() {
        all.reserve(expected)?;
        let mut buffers = Vec::new();
        buffers.resize_with(8 * rayon::current_num_threads(), Mutex::<Output<V>>::default);
        for wave in pieces.chunks(buffers.len()) {
            let lengths = parallel::map(wave.len(), &|i| {
                let buffer = &mut *parallel::lock(&buffers[i]);
                buffer.keys.clear();
                buffer.values.clear();
                work(wave[i].clone(), buffer).map(|()| buffer.keys.len())
            });
            all.reserve(lengths.into_iter().sum::<Result<usize>>()?)?;
            let full: Vec<_> = buffers[..wave.len()].iter().map(parallel::lock).collect();
            parallel::join(
                &mut || full.iter().for_each(|buffer| all.keys.extend_from_slice(&buffer.keys)),
                &mut || full.iter().for_each(|buffer| all.values.extend_from_slice(&buffer.values)),
            );
        }
    }
    all.keys.shrink_to_fit();
    all.values.shrink_to_fit();
    Ok(all)
}
