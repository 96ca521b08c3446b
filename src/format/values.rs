//! Values whose type is known only at run time.
//!
//! Code that only moves, parses or prints values sees them as bytes or as [`Number`]s, and is compiled once
//! for all the element types.

use std::any::Any;
use std::fmt::Display;
use std::sync::Arc;

use crate::element::{DType, Element, Number, Scalar, with_dtype};
use crate::error::Result;
use crate::kernel::runtime::{copy, memory, parallel};
use crate::kernel::{BLOCK, Mask};

/// The size of the widest element type.
const WIDEST: usize = 16;

/// A shared vector of any element type.
#[derive(Clone)]
pub(crate) struct Values(Arc<dyn Items>);

trait Items: Any + Send + Sync {
    fn dtype(&self) -> DType;
    fn bytes(&self) -> &[u8];
    fn item(&self, i: usize) -> &dyn Display;
}

impl<T: Element> Items for Vec<T> {
    fn dtype(&self) -> DType {
        T::DTYPE
    }

    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }

    fn item(&self, i: usize) -> &dyn Display {
        &self[i]
    }
}

/// Takes the native bytes of some more items.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

impl Values {
    pub(crate) fn of<T: Element>(items: impl Into<Arc<Vec<T>>>) -> Self {
        Self(items.into())
    }

    /// `len` items, made in parallel: `write` gets the index of a block's first item, and the block's bytes.
    fn build(dtype: DType, len: usize, write: &(dyn Fn(usize, &mut [u8]) + Sync)) -> Self {
        with_dtype!(dtype, T => Self::of(parallel::build::<T>(len, &|start, out| {
            let bytes = &mut [0; BLOCK * size_of::<T>()][..size_of_val(out)];
            write(start, bytes);
            for (out, item) in out.iter_mut().zip(bytes.chunks_exact(size_of::<T>())) {
                *out = T::from_native_bytes(item);
            }
        })))
    }

    /// The items that `feed` puts into a sink, of which there should be `expected`.
    pub(crate) fn collect(
        dtype: DType,
        expected: usize,
        feed: &mut dyn FnMut(Sink<'_>) -> Result<()>,
    ) -> Result<Self> {
        with_dtype!(dtype, T => {
            let mut items = Vec::<T>::new();
            memory::try_reserve(&mut items, expected, "the array")?;
            feed(&mut |bytes| {
                memory::try_reserve(&mut items, bytes.len() / size_of::<T>(), "the array")?;
                items.extend(bytes.chunks_exact(size_of::<T>()).map(T::from_native_bytes));
                Ok(())
            })?;
            items.shrink_to_fit();
            Ok(Self::of(items))
        })
    }

    /// `len` items, converted from the numbers that `write` gives for each block.
    pub(crate) fn from_numbers(
        dtype: DType,
        len: usize,
        write: &(dyn Fn(usize, &mut [Number]) + Sync),
    ) -> Self {
        Self::build(dtype, len, &|start, bytes| {
            let numbers = &mut [Number::Unsigned(0); BLOCK][..bytes.len() / dtype.size()];
            write(start, numbers);
            dtype.encode(numbers, bytes);
        })
    }

    /// `len` copies of `number`.
    pub(crate) fn repeated(dtype: DType, len: usize, number: Number) -> Self {
        Self::from_numbers(dtype, len, &|_, out| out.fill(number))
    }

    pub(crate) fn dtype(&self) -> DType {
        self.0.dtype()
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    pub(crate) fn len(&self) -> usize {
        self.bytes().len() / self.dtype().size()
    }

    pub(crate) fn item(&self, i: usize) -> &dyn Display {
        self.0.item(i)
    }

    /// Fills `out` with the items from `start` on.
    pub(crate) fn read(&self, start: usize, out: &mut [Number]) {
        self.dtype().decode(&self.bytes()[start * self.dtype().size()..], out);
    }

    pub(crate) fn number(&self, i: usize) -> Number {
        let mut number = [Number::Unsigned(0)];
        self.read(i, &mut number);
        number[0]
    }

    /// The items as NumPy's `astype` converts them.
    pub(crate) fn cast(&self, dtype: DType) -> Self {
        match dtype == self.dtype() {
            true => self.clone(),
            false => Self::from_numbers(dtype, self.len(), &|start, out| self.read(start, out)),
        }
    }

    /// The same bits as items of a `dtype` of the same size.
    pub(crate) fn view(&self, dtype: DType) -> Self {
        assert_eq!(dtype.size(), self.dtype().size());
        if dtype == self.dtype() {
            return self.clone();
        }
        Self::build(dtype, self.len(), &|start, out| {
            out.copy_from_slice(&self.bytes()[start * dtype.size()..][..out.len()]);
        })
    }

    /// The item at `index(i)`, for each `i` below `len`.
    pub(crate) fn take(&self, len: usize, index: &(dyn Fn(usize) -> usize + Sync)) -> Self {
        let (bytes, size) = (self.bytes(), self.dtype().size());
        Self::build(self.dtype(), len, &|start, out| {
            for (i, out) in (start..).zip(out.chunks_exact_mut(size)) {
                out.copy_from_slice(&bytes[index(i) * size..][..size]);
            }
        })
    }

    /// The items that pass `test`.
    pub(crate) fn mark(&self, test: &(dyn Fn(Number) -> bool + Sync)) -> Mask {
        Mask::new(self.len(), &|start, flags| {
            let numbers = &mut [Number::Unsigned(0); BLOCK][..flags.len()];
            self.read(start, numbers);
            flags.iter_mut().zip(numbers).for_each(|(flag, number)| *flag = test(*number));
        })
    }

    /// The items that have any bit set. Among them is -0.0.
    pub(crate) fn mark_set(&self) -> Mask {
        fn of<const SIZE: usize>(bytes: &[u8]) -> Mask {
            let items = bytes.as_chunks::<SIZE>().0;
            Mask::new(items.len(), &|start, flags| {
                flags
                    .iter_mut()
                    .zip(&items[start..])
                    .for_each(|(flag, it)| *flag = *it != [0; SIZE]);
            })
        }
        [of::<1>, of::<2>, of::<4>, of::<8>, of::<WIDEST>][self.dtype().size().ilog2() as usize](
            self.bytes(),
        )
    }

    /// The items as `T`, without a copy if they have that type.
    pub(crate) fn into_shared<T: Element>(self) -> Arc<Vec<T>> {
        let items: Arc<dyn Any + Send + Sync> = self.cast(T::DTYPE).0;
        items.downcast().expect("the items have been cast")
    }

    pub(crate) fn into_vec<T: Element>(self) -> Vec<T> {
        copy::owned(self.into_shared())
    }
}

impl DType {
    /// Fills `out` from the native bytes of items of this type.
    pub(crate) fn decode(self, bytes: &[u8], out: &mut [Number]) {
        with_dtype!(self, T => for (out, item) in out.iter_mut().zip(bytes.chunks_exact(size_of::<T>())) {
            *out = T::from_native_bytes(item).to_number();
        })
    }

    /// Fills `out` with the native bytes of `numbers`, converted to this type.
    pub(crate) fn encode(self, numbers: &[Number], out: &mut [u8]) {
        with_dtype!(self, T => for (out, &number) in out.chunks_exact_mut(size_of::<T>()).zip(numbers) {
            out.copy_from_slice(bytemuck::bytes_of(&T::from_number(number)));
        })
    }

    /// Whether converting `number` to this type keeps it.
    pub(crate) fn holds(self, number: Number) -> bool {
        let (mut bytes, mut cast) = ([0; WIDEST], [number]);
        self.encode(&[number], &mut bytes);
        self.decode(&bytes, &mut cast);
        number.matches(cast[0])
    }
}

/// Evaluates `$body` with `$W` as the widest type of the family of `$dtype`: `i64`, `f64` or `Complex<f64>`.
///
/// Moving, adding and negating values in that type, and casting them back, gives what `$dtype` itself would.
macro_rules! with_widest {
    ($dtype:expr, $W:ident => $body:expr) => {
        match $dtype {
            dtype if dtype.is_complex() => {
                type $W = num_complex::Complex<f64>;
                $body
            }
            dtype if dtype.is_float() => {
                type $W = f64;
                $body
            }
            _ => {
                type $W = i64;
                $body
            }
        }
    };
}
pub(crate) use with_widest;
