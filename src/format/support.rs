//! A tensor's stored positions, apart from its values.

use std::fmt;

use ndarray::{Array2, ArrayViewD};

use super::{Coo, Input, Operand, dense};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::kernel::combine::map;
use crate::kernel::keys::offsets::Directory;
use crate::kernel::keys::rank;
use crate::kernel::runtime::{copy, memory, parallel};
use crate::kernel::{Alignment, BLOCK, Entries, Keys, Mask, Numbering};
use crate::shape::{self, Dims, Layout};

/// The positions that a [`Coo`] stores, in row-major order and with no element type.
///
/// It lets other code do the arithmetic: line up operands on one support, compute on plain slices,
/// and make a tensor of the results. It shares the tensor's keys, so it is cheap to get and to clone.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let (x, y) = (Coo::from_dense(&array![1, 0, 2, 0]), Coo::from_dense(&array![0.0, 0.5, 4.0, 0.0]));
/// let both = x.support().union(&y.support())?;
/// let (a, b) = (both.sample(&x)?, both.sample(&y)?);
/// assert_eq!((&a[..], &b[..]), (&[1, 0, 2][..], &[0.0, 0.5, 4.0][..]));
///
/// let larger: Vec<bool> = a.iter().zip(b).map(|(&a, b)| f64::from(a) > b).collect();
/// assert_eq!(both.pruned(&larger, false)?.coords(0)?, [0]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone)]
#[doc(hidden)]
pub struct Support(Keys);

impl<T: Element> Coo<T> {
    /// The stored positions.
    #[doc(hidden)]
    pub fn support(&self) -> Support {
        Support(self.entries.keys.clone())
    }
}

impl Support {
    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        self.0.shape()
    }

    /// The number of positions.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no positions.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The coordinates, with a row for each axis and a column for each position.
    ///
    /// # Errors
    /// They do not fit in memory.
    pub fn coords(&self) -> Result<Array2<usize>> {
        let shape = [self.shape().len(), self.len()];
        let mut items = memory::try_zeroed::<u64>(shape[0] * shape[1], "the coordinates")?;
        for (axis, row) in items.chunks_mut(self.len().max(1)).enumerate() {
            let coords = Numbering::flat(&self.0, &[axis]);
            parallel::fill(row, &|start, out| coords.read(start, out));
        }
        Ok(dense::into_matrix(dense::from_vec(&shape, bytemuck::cast_vec(items))))
    }

    /// The packed positions: a slice for each 64-bit word of a key, with an item for each position.
    ///
    /// An axis takes the bits that its last index needs. Axes fill a word in order, the earlier in the
    /// higher bits and the last in the lowest, and one that does not fit starts the next word.
    pub fn words(&self) -> impl ExactSizeIterator<Item = &[u64]> {
        self.0.words().iter().map(|word| &word[..])
    }

    /// The support that has these [`words`](Self::words).
    ///
    /// # Errors
    /// The shape needs another number of words, they differ in length, a key is outside the shape, or
    /// the keys do not strictly rise.
    pub fn from_words(shape: &[usize], words: &[&[u64]]) -> Result<Self> {
        shape::check_shape(shape)?;
        let layout = Layout::new(shape);
        ensure!(
            words.len() == layout.words() && words.iter().all(|it| it.len() == words[0].len()),
            Structure,
            "shape {shape:?} needs {} words of keys, of one length",
            layout.words()
        );
        memory::checked(|| {
            let keys = Keys::new(layout.clone(), words.iter().map(|word| copy::to_vec(word)));
            ensure!(keys.is_canonical(), Structure, "the keys do not strictly rise");
            // The first word never falls, so its last item speaks for its highest bits.
            let candidates = |w: usize, is_highest: bool| match w == 0 && is_highest {
                true => &words[0][words[0].len().saturating_sub(1)..],
                false => words[w],
            };
            let has_stray_bits = |w: usize| {
                let bits = layout.bits_from(0, w);
                map::any(candidates(w, true), move |key| key.unbounded_shr(bits) != 0)
            };
            let is_outside = |axis: usize| {
                let (field, length) = (layout.field(axis), shape[axis] as u64);
                map::any(candidates(field.word, axis == 0), move |key| field.extract(key) >= length)
            };
            ensure!(
                !(0..words.len()).any(has_stray_bits) && !(0..shape.len()).any(is_outside),
                OutOfBounds,
                "a key is outside shape {shape:?}"
            );
            Ok(Self(keys))
        })
    }

    /// The positions that are in either support.
    ///
    /// # Errors
    /// The shapes differ, or memory runs out.
    pub fn union(&self, other: &Self) -> Result<Self> {
        let (a, b) = (&self.0, &other.0);
        ensure!(
            a.shape() == b.shape(),
            Shape,
            "a union needs one shape, not {:?} and {:?}",
            a.shape(),
            b.shape()
        );
        if a.is_shared_with(b) {
            return Ok(self.clone());
        }
        memory::checked(|| {
            let alignment = Alignment::new(a, b);
            // A support that holds the other stays shared with its tensor, which `sample` notices.
            let whole = [a, b].into_iter().find(|keys| keys.len() == alignment.union_len());
            Ok(Self(whole.cloned().unwrap_or_else(|| alignment.union_keys(a, b))))
        })
    }

    /// The value of `x` at each position, with `x` broadcast to this shape.
    ///
    /// # Errors
    /// `x` does not broadcast to this shape, or memory runs out.
    pub fn sample<T: Element>(&self, x: &(impl Operand<T> + ?Sized)) -> Result<Vec<T>> {
        let x = x.as_input();
        ensure!(
            *shape::broadcast(&x.shape(), self.shape())? == *self.shape(),
            Shape,
            "cannot broadcast {:?} to {:?}",
            x.shape(),
            self.shape()
        );
        memory::checked(|| match x {
            Input::Sparse(x) => {
                Ok(self.sample_sparse(&x.stored().into_coo().with_rank(self.shape().len())))
            }
            Input::Dense(view) => {
                let view = dense::distinct(&view);
                let items = dense::row_major(view.clone())?;
                Ok(parallel::build(self.len(), &items_at(&self.0, &view, &items)))
            }
        })
    }

    fn sample_sparse<T: Element>(&self, x: &Coo<T>) -> Vec<T> {
        let keys = &x.entries.keys;
        if keys.shape() == self.shape() {
            if keys.is_shared_with(&self.0) {
                return copy::to_vec(x.values());
            }
            let alignment = Alignment::new(&self.0, keys);
            if alignment.union_len() == self.len() {
                return alignment.padded(x.values(), x.fill);
            }
        }
        parallel::build(self.len(), &values_at(&self.0, x))
    }

    /// The tensor that stores `values` at these positions, and has `fill` elsewhere.
    ///
    /// # Errors
    /// There is not one value for each position, or memory runs out.
    pub fn with_values<T: Element>(&self, values: &[T], fill: T) -> Result<Coo<T>> {
        self.check_length(values.len())?;
        memory::checked(|| {
            Ok(Coo::from_entries(Entries::new(self.0.clone(), copy::to_vec(values)), fill))
        })
    }

    /// As [`with_values`](Self::with_values), without the values that are `fill`. Here every NaN is
    /// the same, but -0.0 is not 0.0.
    ///
    /// # Errors
    /// There is not one value for each position, or memory runs out.
    pub fn pruned<T: Element>(&self, values: &[T], fill: T) -> Result<Coo<T>> {
        self.check_length(values.len())?;
        memory::checked(|| {
            let kept = Mask::of(values, move |value| !value.is_same(fill));
            if kept.is_full() {
                return self.with_values(values, fill);
            }
            let entries = Entries::new(self.0.filter(&kept), kept.select(values, |value| value));
            Ok(Coo::from_entries(entries, fill))
        })
    }

    fn check_length(&self, len: usize) -> Result<()> {
        ensure!(len == self.len(), Shape, "there are {len} values for {} positions", self.len());
        Ok(())
    }
}

impl fmt::Debug for Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Support of {} positions in shape {:?}", self.len(), self.shape())
    }
}

/// Writes, for a block of `keys`, the values there of `x`, which has their rank and is broadcast.
pub(crate) fn values_at<T: Element>(keys: &Keys, x: &Coo<T>) -> impl Fn(usize, &mut [T]) + Sync {
    let shape = x.entries.shape();
    let shared: Dims = (0..shape.len()).filter(|&axis| shape[axis] > 1).collect();
    let [wanted, offered] = rank::comparable(keys, &shared, &x.entries.keys, &shared);
    let directory = Directory::new(offered, keys.len());
    move |start, out| {
        let numbers = &mut [0; BLOCK][..out.len()];
        wanted.read(start, numbers);
        let (values, fill) = (x.values(), x.fill);
        directory
            .find_each(numbers, |i, mut found| out[i] = found.next().map_or(fill, |j| values[j]));
    }
}

/// As [`values_at`], for a dense `view` whose `items` are in row-major order. It may have fewer axes.
pub(crate) fn items_at<T: Element>(
    keys: &Keys,
    view: &ArrayViewD<'_, T>,
    items: &[T],
) -> impl Fn(usize, &mut [T]) + Sync {
    let shape = shape::pad_to_rank(view.shape(), keys.shape().len());
    let strides = shape::strides(&shape).into_iter().enumerate();
    let offsets = Numbering::strided(keys, strides.filter(|&(axis, _)| shape[axis] > 1));
    move |start, out| match *items {
        [only] => out.fill(only),
        _ => {
            let block = &mut [0; BLOCK][..out.len()];
            offsets.read(start, block);
            out.iter_mut().zip(block).for_each(|(out, offset)| *out = items[*offset as usize]);
        }
    }
}
