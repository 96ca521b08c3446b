//! One parallel pass of a counting sort: entries move to their buckets, and keep their order there.

use std::ops::Range;

use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::simd::{LINE, prefetch};
use crate::kernel::runtime::{BlockWriter, memory, parallel};
use crate::kernel::{BLOCK, Item};

/// Whether a split of `len` entries into as many as `buckets` beats two narrower passes.
///
/// With 5M entries it does so by a fifth at 30,000 buckets, and takes twice as long at 500,000.
pub(in crate::kernel) fn is_worthwhile(len: usize, buckets: u64) -> bool {
    buckets <= 1 << 15 && len as u64 >= 32 * buckets
}

/// Entries in order of their buckets.
pub(in crate::kernel) struct Split<K, V> {
    pub(in crate::kernel) keys: Vec<K>,
    pub(in crate::kernel) values: Vec<V>,
    /// The number of entries in each bucket.
    pub(in crate::kernel) lengths: Vec<usize>,
}

/// Moves each key and value to the one of `count` buckets that `buckets` names.
pub(in crate::kernel) fn split<K: Item, V: Item>(
    count: usize,
    buckets: BlockWriter<'_, u64>,
    keys: BlockWriter<'_, K>,
    values: &[V],
) -> Split<K, V> {
    let Placement { mut shares, lengths } = Placement::new(values.len(), count, buckets);
    let (mut new_keys, mut new_values) =
        (memory::zeroed(values.len()), memory::zeroed(values.len()));
    let (key_slots, value_slots) = (Slots(new_keys.as_mut_ptr()), Slots(new_values.as_mut_ptr()));
    parallel::for_each(&mut shares, &|_, Share { entries, places }| {
        let (key_slots, value_slots, places) = (key_slots, value_slots, &mut places[..]);
        let (mut bucket_block, mut key_block) = ([0; BLOCK], [K::default(); BLOCK]);
        for block in parallel::ranges(entries.clone(), BLOCK) {
            buckets(block.start, &mut bucket_block[..block.len()]);
            keys(block.start, &mut key_block[..block.len()]);
            for ((&bucket, &key), &value) in bucket_block.iter().zip(&key_block).zip(&values[block])
            {
                let place = places[bucket as usize].next().expect("each entry was counted");
                // SAFETY: a placement's ranges are disjoint and end within `values.len()`, the length of
                // both buffers. Each range belongs to one task, and gives each place once.
                #[allow(unsafe_code)]
                unsafe {
                    key_slots.write(place, key);
                    value_slots.write(place, value);
                }
            }
        }
    });
    Split { keys: new_keys, values: new_values, lengths }
}

/// A buffer that several tasks write to, each at places of its own.
///
/// A pair of slice iterators for each bucket would need no `unsafe`, but is three times the size of
/// a range. With 30,000 buckets that makes the pass a third slower.
#[derive(Clone, Copy)]
struct Slots<V>(*mut V);

// SAFETY: the only access is `write`, whose callers keep to different places.
#[allow(unsafe_code)]
unsafe impl<V: Send> Sync for Slots<V> {}

impl<V: Item> Slots<V> {
    /// # Safety
    /// `place` is inside the buffer, and nothing else uses it meanwhile.
    #[allow(unsafe_code)]
    #[inline(always)]
    unsafe fn write(self, place: usize, item: V) {
        let slot = self.0.wrapping_add(place);
        // SAFETY: that is what the caller promises.
        unsafe { slot.write(item) };
        prefetch(slot, LINE / 2);
    }
}

/// Where each entry will go. All the ranges of places together cut `0..len` into disjoint parts.
struct Placement {
    shares: Vec<Share>,
    lengths: Vec<usize>,
}

/// The entries of one task, and its places in each bucket.
struct Share {
    entries: Range<usize>,
    places: Vec<Range<usize>>,
}

impl Placement {
    fn new(len: usize, count: usize, buckets: BlockWriter<'_, u64>) -> Self {
        // A stable sort has one result, so these shares may follow the thread count.
        let step = len.div_ceil(2 * parallel::threads()).max(PIECE).max(8 * count);
        let ranges: Vec<_> = parallel::ranges(0..len, step).collect();
        let counts = parallel::map(ranges.len(), &|share| {
            let (mut counts, mut buffer) = (vec![0usize; count], [0; BLOCK]);
            for block in parallel::ranges(ranges[share].clone(), BLOCK) {
                let numbers = &mut buffer[..block.len()];
                buckets(block.start, numbers);
                numbers.iter().for_each(|&bucket| counts[bucket as usize] += 1);
            }
            counts
        });

        // Within a bucket, the shares write one after another.
        let share = |entries| Share { entries, places: Vec::with_capacity(count) };
        let mut shares: Vec<_> = ranges.into_iter().map(share).collect();
        let mut next = 0;
        let lengths = (0..count).map(|bucket| {
            let start = next;
            for (share, counts) in shares.iter_mut().zip(&counts) {
                share.places.push(next..next + counts[bucket]);
                next += counts[bucket];
            }
            next - start
        });
        Self { lengths: lengths.collect(), shares }
    }
}
