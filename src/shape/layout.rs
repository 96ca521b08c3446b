//! Where each coordinate sits in a key.

use std::ops::Range;

use smallvec::SmallVec;

use super::Dims;

/// The bits that hold every number below `length`.
pub(crate) fn bits_for(length: usize) -> u32 {
    usize::BITS - length.saturating_sub(1).leading_zeros()
}

/// The place of one coordinate: `bits` bits of key word `word`, from bit `shift` up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub(crate) word: usize,
    pub(crate) shift: u32,
    pub(crate) bits: u32,
}

impl Field {
    #[inline]
    pub(crate) fn extract(self, word: u64) -> u64 {
        (word >> self.shift) & ((1 << self.bits) - 1)
    }
}

/// The packing of a shape's positions into keys of one or more 64-bit words.
///
/// Axes fill the words in order, earlier axes in higher bits, and no axis straddles two words.
/// Comparing keys word by word therefore gives row-major order. Axes of length 1 take no bits,
/// so adding or removing them leaves every key as it is.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    shape: Dims,
    fields: SmallVec<[Field; 6]>,
}

impl Layout {
    pub(crate) fn new(shape: &[usize]) -> Self {
        let mut fields = SmallVec::<[Field; 6]>::with_capacity(shape.len());
        let (mut word, mut used) = (0, 0);
        for &length in shape {
            let bits = bits_for(length);
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            used += bits;
            fields.push(Field { word, shift: 0, bits });
        }
        let mut below = 0;
        for field in fields.iter_mut().rev() {
            if field.word != word {
                (word, below) = (field.word, 0);
            }
            // Only an empty field can sit above a full word; any legal shift suits it.
            field.shift = below % u64::BITS;
            below += field.bits;
        }
        Self { shape: shape.into(), fields }
    }

    pub(crate) fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub(crate) fn field(&self, axis: usize) -> Field {
        self.fields[axis]
    }

    /// The words in a key: at least one.
    pub(crate) fn words(&self) -> usize {
        self.fields.last().map_or(1, |field| field.word + 1)
    }

    /// The axes whose coordinates are in `word`.
    pub(crate) fn axes_in(&self, word: usize) -> Range<usize> {
        self.fields.partition_point(|field| field.word < word)
            ..self.fields.partition_point(|field| field.word <= word)
    }

    /// The bits of `word` that belong to `axis` and later axes.
    pub(crate) fn bits_from(&self, axis: usize, word: usize) -> u32 {
        self.fields[axis..].iter().filter(|field| field.word == word).map(|field| field.bits).sum()
    }

    /// The key of a position inside the shape.
    pub(crate) fn pack(&self, index: &[usize]) -> SmallVec<[u64; 2]> {
        self.pack_each(index.iter().copied())
    }

    /// As [`pack`](Self::pack), for coordinates that are not in a slice.
    #[inline]
    pub(crate) fn pack_each(&self, coords: impl Iterator<Item = usize>) -> SmallVec<[u64; 2]> {
        let mut key = SmallVec::from_elem(0, self.words());
        for (field, coordinate) in self.fields.iter().zip(coords) {
            key[field.word] |= (coordinate as u64) << field.shift;
        }
        key
    }

    /// The position of the key whose words `word` gives.
    #[inline]
    pub(crate) fn unpack(&self, word: impl Fn(usize) -> u64) -> Dims {
        let coordinate = |field: &Field| field.extract(word(field.word)) as usize;
        match self.fields.spilled() {
            true => self.fields.iter().map(coordinate).collect(),
            // Unlike `collect`, this builds the result where it is wanted.
            false => Dims::from_buf_and_len(
                std::array::from_fn(|axis| self.fields.get(axis).map_or(0, coordinate)),
                self.fields.len(),
            ),
        }
    }
}
