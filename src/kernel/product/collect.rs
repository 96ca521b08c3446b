//! Gathering, in order, the output of pieces whose size is not known beforehand.

use std::ops::Range;
use std::sync::Mutex;

use crate::element::Element;
use crate::error::Result;
use crate::kernel::Item;
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::{memory, parallel};

const WHAT: &str = "the product";

/// One-word keys and their values.
#[derive(Default)]
pub(super) struct Batch<V> {
    pub(super) keys: Vec<u64>,
    pub(super) values: Vec<V>,
}

impl<V: Item> Batch<V> {
    /// Makes room for `more` entries, or says that there is none.
    pub(super) fn reserve(&mut self, more: usize) -> Result<()> {
        reserve(&mut self.keys, &mut self.values, more)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, key: u64, value: V) {
        self.keys.push(key);
        self.values.push(value);
    }
}

impl<V: Element> Batch<V> {
    /// Adds those of the entries that are not zero, which nearly always is all of them.
    #[inline(always)]
    pub(super) fn extend(
        &mut self,
        keys: impl Iterator<Item = u64>,
        values: impl Iterator<Item = V> + Clone,
    ) {
        if values.clone().fold(true, |all, value| all & !value.is_nil()) {
            self.keys.extend(keys);
            self.values.extend(values);
        } else {
            keys.zip(values)
                .filter(|(_, value)| !value.is_nil())
                .for_each(|(key, value)| self.push(key, value));
        }
    }
}

/// Where the keys of a result go, in order.
pub(crate) trait Sink: Send {
    /// Makes room for `more` keys, or says that there is none.
    fn reserve(&mut self, more: usize) -> Result<()>;
    /// Takes in `keys`, for which there is room, and leaves anything in their place.
    fn append(&mut self, keys: &mut Vec<u64>) -> Result<()>;
}

impl Sink for Vec<u64> {
    fn reserve(&mut self, more: usize) -> Result<()> {
        memory::try_reserve(self, more, WHAT)
    }

    fn append(&mut self, keys: &mut Vec<u64>) -> Result<()> {
        match self.capacity() {
            0 => std::mem::swap(self, keys),
            _ => self.extend_from_slice(keys),
        }
        Ok(())
    }
}

type Work<'a, V> = &'a (dyn Fn(Range<usize>, &mut Batch<V>) -> Result<()> + Sync);

/// Runs `work` on every piece, and joins the keys in `sink` and the values in the result. Their
/// number is `expected` to lie in that range, and is refused at once if its start does not fit.
///
/// A few pieces run at a time, into buffers that are reused. The only fresh memory is the result.
pub(super) fn collect<V: Item>(
    pieces: &[Range<usize>],
    expected: Range<usize>,
    work: Work<'_, V>,
    sink: &mut dyn Sink,
) -> Result<Vec<V>> {
    let mut values = Vec::new();
    if let [piece] = pieces {
        let mut only = Batch::default();
        only.reserve(expected.end.min(PIECE))?;
        work(piece.clone(), &mut only)?;
        sink.append(&mut only.keys)?;
        values = only.values;
    } else if !pieces.is_empty() {
        memory::ensure_room(expected.start as f64, size_of::<u64>() + size_of::<V>(), WHAT)?;
        let mut buffers = Vec::new();
        buffers.resize_with(8 * parallel::threads(), Mutex::<Batch<V>>::default);
        for wave in pieces.chunks(buffers.len()) {
            let lengths = parallel::map(wave.len(), &|i| {
                let buffer = &mut *parallel::lock(&buffers[i]);
                buffer.keys.clear();
                buffer.values.clear();
                work(wave[i].clone(), buffer).map(|()| buffer.keys.len())
            });
            let more = lengths.into_iter().sum::<Result<usize>>()?;
            if values.capacity() == 0 {
                // Growing would move the result, so the first wave that yields any tells its size.
                let later = more.saturating_mul(pieces.len() - wave.len()) / wave.len();
                let guess = (more + later + later / 8).min(expected.end).max(expected.start);
                // If the guess does not fit, the result still may.
                _ = reserve(sink, &mut values, guess);
            }
            reserve(sink, &mut values, more)?;
            let mut full: Vec<_> = buffers[..wave.len()].iter().map(parallel::lock).collect();
            let (mut new_keys, new_values): (Vec<_>, Vec<_>) =
                full.iter_mut().map(|it| &mut **it).map(|it| (&mut it.keys, &it.values)).unzip();
            let mut outcome = Ok(());
            parallel::join(
                &mut || outcome = new_keys.iter_mut().try_for_each(|keys| sink.append(keys)),
                &mut || new_values.iter().for_each(|new| values.extend_from_slice(new)),
            );
            outcome?;
        }
    }
    values.shrink_to_fit();
    Ok(values)
}

/// Makes room for `more` entries, or says that there is none.
fn reserve<V>(keys: &mut (impl Sink + ?Sized), values: &mut Vec<V>, more: usize) -> Result<()> {
    if values.capacity() - values.len() < more {
        let total = values.len() as f64 + more as f64;
        memory::ensure_room(total, size_of::<u64>() + size_of::<V>(), WHAT)?;
    }
    keys.reserve(more)?;
    memory::try_reserve(values, more, WHAT)
}
