//! A tensor with its element type erased, as files are read and written.

use std::ops::Range;

use super::stored::non_zero_fill;
use super::values::{Values, with_widest};
use super::{Arrangement, Coo, SparseArray, Stored, gcxs, matrix};
use crate::element::{DType, Element, Number};
use crate::error::{Result, ensure};
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::partition_point;
use crate::kernel::{Entries, Keys, Mask, Numbering};
use crate::shape::{self, Dims};

/// A tensor of any format and element type. It shares the keys and the values of the one that it is made
/// from.
#[derive(Clone)]
pub struct Untyped {
    /// The keys are canonical, except on their way to [`canonical`](Self::canonical).
    pub(crate) keys: Keys,
    pub(crate) values: Values,
    /// The fill value, as one item.
    pub(crate) fill: Values,
    /// For each axis of the tensor, its place among the axes of `keys`.
    pub(crate) places: Dims,
    pub(crate) arrangement: Arrangement,
}

impl Untyped {
    /// `x`, which is saved as a file of its own format.
    pub fn of<T: Element>(x: &impl SparseArray<T>) -> Self {
        Self { arrangement: x.arrangement(), ..Self::from_stored(x.stored()) }
    }

    pub(crate) fn from_stored<T: Element>(x: Stored<T>) -> Self {
        let Stored { entries: Entries { keys, values }, fill, places } = x;
        let (values, fill) = (Values::of::<T>(values), Values::of::<T>(vec![fill]));
        Self { keys, values, fill, places, arrangement: Arrangement::Coordinates }
    }

    /// `values` at `keys`, with a fill of zero.
    pub(crate) fn new(keys: Keys, values: Values) -> Self {
        let fill = Values::repeated(values.dtype(), 1, Number::Unsigned(0));
        let places = (0..keys.shape().len()).collect();
        Self { keys, values, fill, places, arrangement: Arrangement::Coordinates }
    }

    /// Those of all the `items` of `shape` that are not a plain zero.
    pub(crate) fn from_dense(shape: &[usize], items: &Values, column_major: bool) -> Self {
        let mut order: Dims = (0..shape.len()).collect();
        if column_major {
            order.reverse();
        }
        let offsets = items.mark_set().map(|i| i as u64);
        let values = items.take(offsets.len(), &|i| offsets[i] as usize);
        let keys = Keys::from_flat(&shape::pick(shape, &order), offsets);
        Self { places: order, ..Self::new(keys, values) }
    }

    /// The element type.
    pub fn dtype(&self) -> DType {
        self.values.dtype()
    }

    /// The length of each axis.
    pub(crate) fn shape(&self) -> Dims {
        shape::pick(self.keys.shape(), &self.places)
    }

    /// The format that the tensor came from, or that it is to be saved in.
    pub fn arrangement(&self) -> &Arrangement {
        &self.arrangement
    }

    /// The same tensor, to be saved in another format.
    ///
    /// # Errors
    /// The format cannot hold the tensor.
    pub fn arranged(self, arrangement: Arrangement) -> Result<Self> {
        let shape = self.shape();
        let order = match &arrangement {
            Arrangement::Coordinates => (0..shape.len()).collect(),
            Arrangement::Compressed(axes) => gcxs::order_of(&shape, axes)?,
            Arrangement::Matrix(_) | Arrangement::Blocks(_) => {
                self.check_matrix()?;
                [[0, 1], [1, 0]][usize::from(arrangement == Arrangement::Matrix(1))][..].into()
            }
        };
        memory::checked(|| Ok(Self { arrangement, ..self.sorted_by(&order) }))
    }

    /// Each stored value and the fill, converted as NumPy's `astype` does. Every position stays stored.
    #[must_use]
    pub fn cast(self, dtype: DType) -> Self {
        Self { values: self.values.cast(dtype), fill: self.fill.cast(dtype), ..self }
    }

    /// The same bits, as values of another type.
    ///
    /// # Errors
    /// The types differ in size, or memory runs out.
    pub fn view(self, dtype: DType) -> Result<Self> {
        let own = self.dtype();
        ensure!(dtype.size() == own.size(), DType, "{own} cannot be viewed as {dtype}");
        memory::checked(|| {
            Ok(Self { values: self.values.view(dtype), fill: self.fill.view(dtype), ..self })
        })
    }

    /// The entries in row-major order, [`cast`](Self::cast) to `T`.
    pub fn into_coo<T: Element>(self) -> Coo<T> {
        let Stored { entries, fill, .. } = self.in_order().into_stored();
        Coo::from_entries(entries, fill)
    }

    pub(crate) fn into_stored<T: Element>(self) -> Stored<T> {
        let (values, fill) = (self.values.into_shared(), self.fill.into_shared()[0]);
        Stored { entries: Entries { keys: self.keys, values }, fill, places: self.places }
    }

    pub(crate) fn has_zero_fill(&self) -> bool {
        self.fill.number(0).is_zero()
    }

    /// Checks for the zero fill that `what` needs.
    pub(crate) fn check_zero_fill(&self, what: &str) -> Result<()> {
        self.has_zero_fill().then_some(()).ok_or_else(|| non_zero_fill(self.fill.item(0), what))
    }

    pub(crate) fn check_matrix(&self) -> Result<()> {
        matrix::check_two_axes(&self.shape())?;
        self.check_zero_fill("a matrix")
    }

    /// The entries sorted, with the values of equal keys summed.
    pub(crate) fn canonical(self) -> Self {
        if self.keys.is_canonical() {
            return self;
        }
        with_widest!(self.dtype(), W => self.through::<W>(&Entries::canonical))
    }

    /// The same tensor, with its entries in row-major order.
    pub(crate) fn in_order(self) -> Self {
        let order: Dims = (0..self.places.len()).collect();
        self.sorted_by(&order)
    }

    /// The same tensor, with its axes in this `order` in the keys.
    pub(crate) fn sorted_by(self, order: &[usize]) -> Self {
        let axes = shape::pick(&self.places, order);
        let sorted = match self.keys.is_ordered_by(&axes) {
            true => Self { keys: self.keys.project(&axes), ..self },
            false => with_widest!(self.dtype(), W => self.through::<W>(&|it| it.arrange(&axes))),
        };
        Self { places: shape::inverse(order), ..sorted }
    }

    /// The tensor with its entries changed as values of type `W`.
    fn through<W: Element>(self, change: &dyn Fn(Entries<W>) -> Entries<W>) -> Self {
        let dtype = self.dtype();
        let Entries { keys, values } = change(Entries::new(self.keys, self.values.into_shared()));
        Self { keys, values: Values::of::<W>(values).cast(dtype), ..self }
    }

    /// Appends the bytes of these `items` of the dense array whose axes are those of the keys.
    pub(crate) fn write_dense(&self, items: Range<usize>, out: &mut Vec<u8>) {
        let offsets = Numbering::flat(&self.keys, &(0..self.places.len()).collect::<Dims>());
        let before = |item| partition_point(0..offsets.len(), |i| (offsets.get(i) as usize) < item);
        let (fill, values, first) = (self.fill.bytes(), self.values.bytes(), out.len());
        let size = fill.len();
        out.resize(first + items.len() * size, 0);
        if fill.iter().any(|&byte| byte != 0) {
            out[first..].chunks_exact_mut(size).for_each(|item| item.copy_from_slice(fill));
        }
        offsets.for_blocks(before(items.start)..before(items.end), &mut |start, offsets| {
            for (&offset, value) in offsets.iter().zip(values[start * size..].chunks_exact(size)) {
                out[first + (offset as usize - items.start) * size..][..size]
                    .copy_from_slice(value);
            }
        });
    }

    /// The entries that `mask` selects.
    pub(crate) fn filter(self, mask: &Mask) -> Self {
        if mask.is_full() {
            return self;
        }
        let kept = mask.indices();
        let values = self.values.take(kept.len(), &|i| kept[i]);
        Self { keys: self.keys.filter(mask), values, ..self }
    }

    /// The entries, without the zeros that only pad blocks.
    pub(crate) fn unpadded(self) -> Self {
        match self.arrangement {
            Arrangement::Blocks(_) => {
                Self { arrangement: Arrangement::Coordinates, ..self.without_zeros() }
            }
            _ => self,
        }
    }

    /// The entries whose value is not zero.
    #[must_use]
    pub fn without_zeros(self) -> Self {
        let kept = self.values.mark(&|number| !number.is_zero());
        self.filter(&kept)
    }
}

impl std::fmt::Debug for Untyped {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} entries of {} in shape {:?}", self.keys.len(), self.dtype(), self.shape())
    }
}
