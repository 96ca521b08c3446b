//! Reading an npy array's items in bulk.

use std::io::{self, Read};

use super::{Descr, Header, read_failure};
use crate::element::{DType, Number, Scalar, with_dtype};
use crate::error::{Result, error};
use crate::format::values::Values;
use crate::io::loaded::{check_conversion, check_exact};
use crate::kernel::runtime::memory;
use crate::shape;

/// The items decoded at once: few enough to stay in the L2 cache.
const CHUNK: usize = 1 << 15;

/// An array whose header has been read. Its items follow in the file's order.
pub(in crate::io) struct Reader<'a> {
    pub(in crate::io) header: Header,
    /// The number of items.
    pub(in crate::io) len: usize,
    source: &'a mut dyn Read,
    plausible_bytes: u64,
}

impl<'a> Reader<'a> {
    /// No more than `plausible_bytes` are set aside for items that have yet to arrive.
    pub(in crate::io) fn new(source: &'a mut dyn Read, plausible_bytes: u64) -> Result<Self> {
        Ok(Self::after(Header::read(source)?, source, plausible_bytes))
    }

    /// As [`new`](Self::new), for a source that has only the items.
    pub(in crate::io) fn after(
        header: Header,
        source: &'a mut dyn Read,
        plausible_bytes: u64,
    ) -> Self {
        Self { len: header.shape.iter().product(), header, source, plausible_bytes }
    }

    pub(in crate::io) fn dtype(&self) -> Result<DType> {
        match &self.header.descr {
            Descr::Number(dtype) => Ok(*dtype),
            Descr::Text { .. } => Err(error!(DType, "it holds text, not numbers")),
            Descr::Other(code) if code.starts_with('O') => {
                Err(error!(DType, "it holds pickled Python objects, which are never loaded"))
            }
            Descr::Other(code) if code == "f16" || code == "c32" => Err(error!(
                DType,
                "it holds long doubles ({code}); cast them to float64 or complex128 in NumPy"
            )),
            Descr::Other(code) => Err(error!(DType, "its dtype ({code}) is not an element type")),
        }
    }

    /// An empty buffer with room for `count` items, if the file is large enough to hold them.
    pub(in crate::io) fn buffer<V>(&self, count: usize) -> Result<Vec<V>> {
        let plausible = self.plausible_bytes / size_of::<V>() as u64;
        let mut buffer = Vec::new();
        memory::try_reserve(&mut buffer, (count as u64).min(plausible) as usize, "the array")?;
        Ok(buffer)
    }

    /// Calls `visit` with the native bytes of the next `count` items, a multiple of `unit` at once.
    fn for_chunks(
        &mut self,
        count: usize,
        unit: usize,
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let dtype = self.dtype()?;
        let step = CHUNK.next_multiple_of(unit);
        let mut buffer = vec![0; count.min(step) * dtype.size()];
        for start in (0..count).step_by(step) {
            let bytes = &mut buffer[..(count - start).min(step) * dtype.size()];
            self.source.read_exact(bytes).map_err(read_failure)?;
            if self.header.swapped {
                bytes.chunks_exact_mut(dtype.component_size()).for_each(<[u8]>::reverse);
            }
            visit(bytes)?;
        }
        Ok(())
    }

    /// All the items as `wanted`, if their type converts to that safely and no value changes.
    pub(in crate::io) fn values(&mut self, wanted: DType) -> Result<Values> {
        check_conversion(self.dtype()?, wanted)?;
        self.exact_values(wanted)
    }

    /// As [`values`](Self::values), in row-major order whatever the file's is.
    pub(in crate::io) fn row_major_values(&mut self, wanted: DType) -> Result<Values> {
        let (items, shape) = (self.values(wanted)?, &self.header.shape);
        let offset = |i: usize| {
            let step = |(rest, offset), length| (rest / length, offset * length + rest % length);
            shape.iter().rev().fold((i, 0), step).1
        };
        Ok(if self.header.fortran_order { items.take(self.len, &offset) } else { items })
    }

    /// All the items as `wanted`, whatever their type, if no value changes.
    pub(in crate::io) fn exact_values(&mut self, wanted: DType) -> Result<Values> {
        let (stated, len) = (self.dtype()?, self.len);
        let expected = (len as u64).min(self.plausible_bytes / wanted.size() as u64) as usize;
        Values::collect(wanted, expected, &mut |sink| {
            self.for_chunks(len, 1, &mut |bytes| {
                if stated == wanted {
                    return sink(bytes);
                }
                let numbers = numbers(stated, bytes);
                numbers.iter().try_for_each(|&number| check_exact(number, stated, wanted))?;
                let mut converted = vec![0; numbers.len() * wanted.size()];
                wanted.encode(&numbers, &mut converted);
                sink(&converted)
            })
        })
    }

    /// Calls `visit` with the next `count` items as indices, a multiple of `unit` at once.
    pub(in crate::io) fn for_indices(
        &mut self,
        count: usize,
        unit: usize,
        visit: &mut dyn FnMut(&[usize]) -> Result<()>,
    ) -> Result<()> {
        let dtype = self.dtype()?;
        let whole = dtype.is_integer();
        let mut indices = Vec::new();
        self.for_chunks(count, unit, &mut |bytes| {
            indices.clear();
            // A negative integer wraps to more than any valid index.
            let mut all_bits = 0;
            with_dtype!(dtype, S => indices.extend(bytes.chunks_exact(size_of::<S>()).map(|item| {
                let index: u64 = S::from_native_bytes(item).cast_to();
                all_bits |= index;
                index as usize
            })));
            if !whole || all_bits > shape::MAX_LENGTH as u64 {
                let valid = |number: &Number| {
                    number.whole().is_some_and(|n| (0..=shape::MAX_LENGTH as i128).contains(&n))
                };
                if let Some(number) = numbers(dtype, bytes).into_iter().find(|it| !valid(it)) {
                    return Err(error!(OutOfBounds, "{number} is not a valid index or length"));
                }
            }
            visit(&indices)
        })
    }

    /// All the items as indices.
    pub(in crate::io) fn indices(&mut self) -> Result<Vec<usize>> {
        let mut all = self.buffer(self.len)?;
        self.for_indices(self.len, 1, &mut |indices| {
            memory::try_reserve(&mut all, indices.len(), "the array")?;
            all.extend_from_slice(indices);
            Ok(())
        })?;
        all.shrink_to_fit();
        Ok(all)
    }

    /// Reads to the end of the source, where any checksum is compared.
    pub(in crate::io) fn finish(&mut self) -> Result<()> {
        io::copy(self.source, &mut io::sink()).map(drop).map_err(read_failure)
    }

    /// All the items, as text. Numbers are written out.
    #[cfg(feature = "table")]
    pub(in crate::io) fn strings(&mut self) -> Result<Vec<String>> {
        let mut strings = Vec::new();
        let &Descr::Text { unit, chars } = &self.header.descr else {
            let dtype = self.dtype()?;
            self.for_chunks(self.len, 1, &mut |bytes| {
                memory::try_reserve(&mut strings, bytes.len(), "the labels")?;
                strings.extend(numbers(dtype, bytes).iter().map(Number::to_string));
                Ok(())
            })?;
            return Ok(strings);
        };
        let (mut bytes, mut source) =
            (vec![0; unit * chars.max(1)], io::BufReader::new(&mut self.source));
        for _ in 0..self.len {
            source.read_exact(&mut bytes).map_err(read_failure)?;
            let code = |unit: &[u8; 4]| u32::from_ne_bytes(*unit);
            let character = |code: u32| {
                char::from_u32(if self.header.swapped { code.swap_bytes() } else { code })
            };
            let text: String = match unit {
                1 => String::from_utf8_lossy(&bytes).into(),
                _ => bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|it| character(code(it)).unwrap_or(char::REPLACEMENT_CHARACTER))
                    .collect(),
            };
            memory::try_reserve(&mut strings, 1, "the labels")?;
            strings.push(text.trim_end_matches('\0').to_owned());
        }
        Ok(strings)
    }

    /// The one string that the array holds.
    pub(in crate::io) fn text(&mut self) -> Result<String> {
        let (&Descr::Text { unit, chars }, 1) = (&self.header.descr, self.len) else {
            return Err(error!(Format, "it is not a string"));
        };
        let mut bytes = vec![0; unit * chars];
        self.source.read_exact(&mut bytes).map_err(read_failure)?;
        // Names are ASCII, so in any encoding and byte order their other bytes are zero.
        bytes.retain(|&byte| byte != 0);
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

fn numbers(dtype: DType, bytes: &[u8]) -> Vec<Number> {
    let mut numbers = vec![Number::Unsigned(0); bytes.len() / dtype.size()];
    dtype.decode(bytes, &mut numbers);
    numbers
}
