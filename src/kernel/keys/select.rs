//! Picking out the entries that have certain coordinates on one axis.

use super::entries::Entries;
use super::numbering::Numbering;
use super::search;
use crate::kernel::Item;

impl<V: Item> Entries<V> {
    /// The distinct coordinates of canonical entries on `axis`, rising.
    pub(crate) fn distinct_on(&self, axis: usize) -> Vec<u64> {
        let keys = Entries::new(self.keys.clone(), vec![(); self.len()]).arrange(&[axis]).keys;
        keys.run_starts(1).select(&keys.words()[0], |coordinate| coordinate)
    }

    /// Some of these canonical entries, including all whose coordinate on `axis` is among the rising
    /// `wanted`. They are found by searching if the order allows it, and else by one pass.
    pub(crate) fn near_coordinates(self, axis: usize, wanted: &[u64]) -> Self {
        if self.keys.is_ordered_by(&[axis]) {
            let field = self.keys.layout().field(axis);
            if field.bits == 0 {
                return self;
            }
            return self.take_ranges(&search::runs(&self.keys.words()[0], field.shift, wanted));
        }
        // A bit for each coordinate, or for each remainder if the axis is long.
        let bits = self.shape()[axis].min(256 * wanted.len()).next_power_of_two().max(64) as u64;
        let mut table = vec![0u64; bits as usize / 64];
        wanted.iter().for_each(|it| table[(it & (bits - 1)) as usize / 64] |= 1 << (it % 64));
        let table = &table[..];
        let is_wanted = move |it: u64| table[(it & (bits - 1)) as usize / 64] >> (it % 64) & 1 == 1;
        let kept = Numbering::flat(&self.keys, &[axis]).mark(is_wanted);
        self.filter(&kept)
    }
}
