//! The dictionary format, for building a tensor an entry at a time.

use std::borrow::Cow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use ndarray::{ArrayRef, Dimension, IxDyn};
use smallvec::SmallVec;

use super::storage::{Outline, look_up_singly};
use super::{Arrangement, Coo, SparseArray, Storage, Stored};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::kernel::combine::map;
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::{Entries, Keys};
use crate::shape::{self, Dims, Layout, Pick, Test};

type Key = SmallVec<[u64; 2]>;

/// Looking for a position in a large map costs about as much as a pass over this many entries.
const PROBE: usize = 32;

/// A mutable sparse tensor: a hash map from positions to values.
///
/// It never stores its fill value, so setting a position to the fill removes the entry. Every
/// function accepts a `Dok` but sorts what it needs of it: call [`to_coo`](SparseArray::to_coo) once when
/// it is complete. A call that fails changes nothing.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let mut d = Dok::new(&[2, 3])?;
/// d.set(&[0, 1], 5)?;
/// d.add_at(&[0, 1], 2)?;
/// d.set_block(&[1, 1], &array![[8, 9]])?;
/// d.set(&[1, 1], 0)?;
/// assert_eq!(d.nnz(), 2);
/// assert_eq!(d.to_coo(), Coo::from_dense(&array![[0, 7, 0], [0, 0, 9]]));
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone)]
pub struct Dok<T> {
    layout: Layout,
    map: HashMap<Key, T, RandomState>,
    fill: T,
}

impl<T: Element> Dok<T> {
    /// A tensor of zeros.
    ///
    /// # Errors
    /// There are more than 256 axes, or one is longer than `isize::MAX`.
    pub fn new(shape: &[usize]) -> Result<Self> {
        Self::full(shape, T::default())
    }

    /// A tensor with `fill` as its fill value and no entries.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn full(shape: &[usize], fill: T) -> Result<Self> {
        shape::check_shape(shape)?;
        Ok(Self { layout: Layout::new(shape), map: HashMap::default(), fill })
    }

    /// A mutable copy of a tensor in any format.
    pub fn from_coo(x: &impl SparseArray<T>) -> Self {
        let Stored { entries, fill, places } = x.stored();
        let entries = entries.without(fill);
        let mut entries = entries.rekeyed(entries.keys.project(&places));
        let key = |keys: &Keys, i: usize| Key::from_iter(keys.words().iter().map(|word| word[i]));
        let mut map = HashMap::with_capacity_and_hasher(entries.len(), RandomState::default());
        if entries.len() > PIECE {
            // The low bits of a hash choose its slot. Filling the slots in order is several times faster.
            let (slots, hasher) = (map.capacity().next_power_of_two(), map.hasher());
            let region = |i| hasher.hash_one(key(&entries.keys, i)) % slots as u64 / 1024;
            let regions = Keys::from_flat(&[slots / 1024], map::tabulate(entries.len(), region));
            let order = Entries::sorting(&regions, &map::tabulate(entries.len(), |i| i)).values;
            entries = entries.take(&order);
        }
        map.extend(
            entries.values.iter().enumerate().map(|(i, &value)| (key(&entries.keys, i), value)),
        );
        Self { layout: entries.keys.layout().clone(), map, fill }
    }

    /// The non-zero items of a dense array of any layout.
    pub fn from_dense<D: Dimension>(array: &ArrayRef<T, D>) -> Self {
        Self::from_coo(&Coo::from_dense(array))
    }

    /// Sets the value at `index`.
    ///
    /// # Errors
    /// `index` is not a position of the shape.
    pub fn set(&mut self, index: &[usize], value: T) -> Result<()> {
        self.update(self.key(index)?, |_| value);
        Ok(())
    }

    /// Adds `value` to the one at `index`, which is the fill value if none is stored.
    ///
    /// # Errors
    /// `index` is not a position of the shape.
    pub fn add_at(&mut self, index: &[usize], value: T) -> Result<()> {
        self.update(self.key(index)?, |old| old.plus(value));
        Ok(())
    }

    /// Removes the entry at `index` and returns its value, if there was one.
    ///
    /// # Errors
    /// `index` is not a position of the shape.
    pub fn remove(&mut self, index: &[usize]) -> Result<Option<T>> {
        Ok(self.map.remove(&self.key(index)?))
    }

    /// Overwrites the block whose first position is `origin`. A block of lower rank lies along
    /// the last axes.
    ///
    /// # Errors
    /// `origin` or the block has the wrong rank, or the block reaches outside the shape.
    pub fn set_block<D: Dimension>(
        &mut self,
        origin: &[usize],
        block: &ArrayRef<T, D>,
    ) -> Result<()> {
        let (shape, extent) = (self.shape(), block.shape());
        let place = format_args!("a block of shape {extent:?} at {origin:?}");
        ensure!(
            origin.len() == shape.len() && extent.len() <= shape.len(),
            Shape,
            "{place} does not suit the {} axes of shape {shape:?}",
            shape.len()
        );
        let padded = shape::pad_to_rank(extent, shape.len());
        let fits = |axis: usize| origin[axis].saturating_add(padded[axis]) <= shape[axis];
        ensure!((0..shape.len()).all(fits), OutOfBounds, "{place} reaches outside shape {shape:?}");

        let mut index = Dims::from(origin);
        for &value in block {
            self.update(self.layout.pack(&index), |_| value);
            for axis in (0..index.len()).rev() {
                index[axis] += 1;
                if index[axis] < origin[axis] + padded[axis] {
                    break;
                }
                index[axis] = origin[axis];
            }
        }
        Ok(())
    }

    /// Sets each `(index, value)` in turn, so that the last value for a position stays.
    ///
    /// ```
    /// # use tenuis::prelude::*;
    /// let mut d = Dok::new(&[4, 4])?;
    /// d.extend((0..4).map(|i| ([i, i], 1.0)))?;
    /// assert_eq!(d.nnz(), 4);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    ///
    /// # Errors
    /// An index is not a position of the shape. Then none of the values is set.
    pub fn extend<P: AsRef<[usize]>>(
        &mut self,
        entries: impl IntoIterator<Item = (P, T)>,
    ) -> Result<()> {
        let keyed =
            entries.into_iter().map(|(index, value)| Ok((self.key(index.as_ref())?, value)));
        for (key, value) in keyed.collect::<Result<Vec<_>>>()? {
            self.update(key, |_| value);
        }
        Ok(())
    }

    /// Sets each position that `other`, of the same shape, stores to `f` of its value here and there.
    pub(crate) fn update_from(&mut self, other: &Coo<T>, f: impl Fn(T, T) -> T) {
        for (i, &value) in other.values().iter().enumerate() {
            self.update(other.entries.keys.words().iter().map(|word| word[i]).collect(), |old| {
                f(old, value)
            });
        }
    }

    /// Applies `f` to every value, the fill value included.
    pub(crate) fn map_in_place(&mut self, f: impl Fn(T) -> T) {
        self.fill = f(self.fill);
        self.map.retain(|_, value| {
            *value = f(*value);
            !value.matches(self.fill)
        });
    }

    /// Some of the keys and their values, in order.
    fn sorted<'a>(&self, entries: impl Iterator<Item = (&'a [u64], T)>) -> Stored<T> {
        let room = entries.size_hint().0;
        let mut words: Vec<_> =
            (0..self.layout.words()).map(|_| Vec::with_capacity(room)).collect();
        let mut values = Vec::with_capacity(room);
        for (key, value) in entries {
            words.iter_mut().zip(key).for_each(|(word, &part)| word.push(part));
            values.push(value);
        }
        let entries = Entries::new(Keys::new(self.layout.clone(), words), values);
        Coo::from_entries(entries.sorted(), self.fill).stored()
    }

    fn key(&self, index: &[usize]) -> Result<Key> {
        shape::check_index(index, self.shape())?;
        Ok(self.layout.pack(index))
    }

    fn update(&mut self, key: Key, new: impl FnOnce(T) -> T) {
        match self.map.entry(key) {
            Entry::Occupied(mut entry) => match new(*entry.get()) {
                value if value.matches(self.fill) => _ = entry.remove(),
                value => _ = entry.insert(value),
            },
            Entry::Vacant(entry) => match new(self.fill) {
                value if value.matches(self.fill) => {}
                value => _ = entry.insert(value),
            },
        }
    }
}

impl<T: Element> SparseArray<T> for Dok<T> {
    fn shape(&self) -> &[usize] {
        self.layout.shape()
    }

    fn nnz(&self) -> usize {
        self.map.len()
    }

    fn fill_value(&self) -> T {
        self.fill
    }

    fn nbytes(&self) -> usize {
        let spilled = self.map.keys().next().filter(|key| key.spilled());
        self.map.capacity() * (size_of::<(Key, T)>() + 1)
            + spilled.map_or(0, |key| self.nnz() * size_of_val(&key[..]))
    }
}

impl<T: Element> Storage<T> for Dok<T> {
    fn outline(&self) -> Outline<T> {
        Outline { shape: self.shape().into(), len: self.nnz(), fill: self.fill }
    }

    fn stored(&self) -> Stored<T> {
        self.sorted(self.map.iter().map(|(key, &value)| (&key[..], value)))
    }

    fn select(&self, picks: &[Pick]) -> Stored<T> {
        let counts: Dims = picks.iter().map(Pick::count).collect();
        if counts.contains(&0) {
            return self.sorted(std::iter::empty());
        }
        if shape::size(&counts).is_some_and(|size| size <= 8 + self.nnz() / PROBE) {
            let entry = |at: IxDyn| {
                let key = self
                    .layout
                    .pack_each(picks.iter().zip(at.slice()).map(|(pick, &i)| pick.get(i)));
                self.map.get_key_value(&key).map(|(key, &value)| (&key[..], value))
            };
            return self.sorted(ndarray::indices(&counts[..]).into_iter().filter_map(entry));
        }
        let partial = (0..picks.len()).filter(|&axis| counts[axis] < self.shape()[axis]);
        let tests: Vec<_> = partial
            .map(|axis| (self.layout.field(axis), Test::new(&picks[axis], self.shape()[axis])))
            .collect();
        let is_picked = |key: &Key| {
            tests.iter().all(|(field, test)| test.passes(field.extract(key[field.word])))
        };
        self.sorted(
            self.map
                .iter()
                .filter(|(key, _)| is_picked(key))
                .map(|(key, &value)| (&key[..], value)),
        )
    }

    fn bare_values(&self) -> Cow<'_, [T]> {
        self.map.values().copied().collect()
    }

    fn look_up(&self, positions: &Keys) -> Vec<T> {
        look_up_singly(self, positions)
    }

    fn stored_at(&self, index: &[usize]) -> Option<T> {
        self.map.get(&self.layout.pack(index)).copied()
    }

    fn arrangement(&self) -> Arrangement {
        Arrangement::Coordinates
    }
}
