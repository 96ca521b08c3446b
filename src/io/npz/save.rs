//! From a tensor to the members of an archive.

use std::io::Write;
use std::ops::Range;

use super::zip_writer::ZipWriter;
use crate::element::{DType, Element};
use crate::error::{Result, ensure};
use crate::format::{Arrangement, Bsr, Stored};
use crate::io::npy::{Descr, Header};
use crate::io::pieces::Part;
use crate::kernel::keys::offsets;
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Numbering};
use crate::shape::{self, Dims};

/// Indices are always written as this type, which can count any number of entries.
const INDEX: Descr = Descr::Number(DType::Int64);

/// The name of an extra member, and its strings.
pub(crate) type TextMember<'a> = (String, &'a [String]);

pub(in crate::io) fn tensor<T: Element>(
    writer: &mut dyn Write,
    x: &Stored<T>,
    arrangement: Arrangement<'_>,
    deflate: bool,
    texts: &[TextMember<'_>],
) -> Result<()> {
    let mut members = Members::new(writer, deflate);
    let shape = x.shape();
    let scipy_reads_it = match arrangement {
        Arrangement::Matrix(major) => {
            members.compressed(["csr", "csc"][major], &x.entries, &[major])?;
            true
        }
        Arrangement::Blocks(block) => {
            members.blocks(&Bsr::from_stored(x, block)?)?;
            true
        }
        Arrangement::Compressed(axes) if python_accepts(axes, shape.len()) => {
            members.compressed("gcxs", &x.entries, axes)?;
            false
        }
        Arrangement::Compressed(_) | Arrangement::Coordinates => {
            // SciPy ignores `fill_value`, so unless that is zero it has to fail instead.
            let for_scipy = x.fill.is_nil();
            members.coordinates(&x.clone().into_coo().entries, for_scipy)?;
            if let Arrangement::Compressed(axes) = arrangement {
                members.numbers("compressed_axes", axes)?;
            }
            for_scipy
        }
    };
    members.numbers("shape", &shape)?;
    members.array("fill_value", &[], &[x.fill])?;
    if scipy_reads_it {
        members.array("_is_array", &[], &[true])?;
    }
    members.finish(texts)
}

/// Whether pydata/sparse can load a GCXS file with these compressed axes. It wants some but not
/// all axes, and wants them in the order of a Python set, which past axis 7 is not ascending.
fn python_accepts(axes: &[usize], rank: usize) -> bool {
    match axes {
        [] => false,
        [_] => rank > 1,
        [.., last] => axes.len() < rank && *last < 8,
    }
}

/// The arrays of an npz archive, written one after another.
pub(in crate::io) struct Members<'a>(ZipWriter<'a>);

impl<'a> Members<'a> {
    pub(in crate::io) fn new(writer: &'a mut dyn Write, deflate: bool) -> Self {
        Self(ZipWriter::new(writer, deflate))
    }

    /// Ends the archive with `texts`, each an array of unicode strings.
    pub(in crate::io) fn finish(mut self, texts: &[TextMember<'_>]) -> Result<()> {
        for (name, strings) in texts {
            let chars = strings.iter().map(|it| it.chars().count()).max().unwrap_or(0).max(1);
            ensure!(
                chars <= u16::MAX.into(),
                TooLarge,
                "a label of {chars} characters is too long to save"
            );
            let padded = Part::bytes(strings.len() * chars * 4, move |bytes: Range<usize>, out| {
                let first = bytes.start / 4;
                let units = strings[first / chars..]
                    .iter()
                    .flat_map(|it| it.chars().chain(['\0'].into_iter().cycle()).take(chars));
                for unit in units.skip(first % chars).take(bytes.len() / 4) {
                    out.extend_from_slice(&u32::from(unit).to_ne_bytes());
                }
            });
            self.add(name, &Descr::Text { unit: 4, chars }, &[strings.len()], vec![padded])?;
        }
        Ok(self.0.finish()?)
    }

    fn coordinates<T: Element>(&mut self, entries: &Entries<T>, for_scipy: bool) -> Result<()> {
        let (rank, len) = (entries.shape().len(), entries.len());
        let axes: Vec<_> = (0..rank).map(|axis| Numbering::flat(&entries.keys, &[axis])).collect();
        // SciPy 1.17 takes any `coo` file of two axes for a matrix. Only pydata/sparse knows `COO`.
        self.text("format", if rank == 2 && !for_scipy { "COO" } else { "coo" })?;
        self.columns("coords", &[rank, len], &axes)?;
        if for_scipy && rank == 2 {
            self.columns("row", &[len], &axes[..1])?;
            self.columns("col", &[len], &axes[1..])?;
        }
        self.array("data", &[len], &entries.values)
    }

    /// `entries` has the compressed `axes` first.
    fn compressed<T: Element>(
        &mut self,
        format: &str,
        entries: &Entries<T>,
        axes: &[usize],
    ) -> Result<()> {
        let all: Dims = (0..entries.shape().len()).collect();
        let (major, minor) = all.split_at(axes.len());
        let lines = shape::size(&entries.shape()[..axes.len()]).expect("the format has an indptr");
        let mut indptr = memory::try_zeroed(lines + 1, "the indptr")?;
        offsets::write_pointers(&Numbering::flat(&entries.keys, major), 0, &mut indptr, |i| {
            i as i64
        });
        self.text("format", format)?;
        self.numbers("compressed_axes", axes)?;
        self.array("indptr", &[lines + 1], &indptr)?;
        self.columns("indices", &[entries.len()], &[Numbering::flat(&entries.keys, minor)])?;
        self.array("data", &[entries.len()], &entries.values)
    }

    fn blocks<T: Element>(&mut self, x: &Bsr<T>) -> Result<()> {
        self.text("format", "bsr")?;
        self.numbers("indptr", x.indptr())?;
        self.numbers("indices", x.indices())?;
        self.array("data", x.values().shape(), &x.tiles.values)
    }

    /// An array of `shape` with these row-major `items`.
    pub(in crate::io) fn array<T: Element>(
        &mut self,
        name: &str,
        shape: &[usize],
        items: &[T],
    ) -> Result<()> {
        self.add(name, &Descr::Number(T::DTYPE), shape, vec![Part::of(bytemuck::cast_slice(items))])
    }

    pub(in crate::io) fn numbers(&mut self, name: &str, numbers: &[usize]) -> Result<()> {
        let numbers: Vec<i64> = numbers.iter().map(|&number| number as i64).collect();
        self.array(name, &[numbers.len()], &numbers)
    }

    fn text(&mut self, name: &str, text: &str) -> Result<()> {
        let chars: Vec<u32> = text.chars().map(u32::from).collect();
        let descr = Descr::Text { unit: 4, chars: chars.len() };
        self.add(name, &descr, &[], vec![Part::of(bytemuck::cast_slice(&chars))])
    }

    /// An index array that is `columns` end to end. They are decoded a piece at a time.
    fn columns(&mut self, name: &str, shape: &[usize], columns: &[Numbering]) -> Result<()> {
        let parts = columns.iter().map(|column| {
            Part::bytes(column.len() * 8, move |bytes: Range<usize>, out| {
                column.for_blocks(bytes.start / 8..bytes.end / 8, &mut |_, numbers| {
                    out.extend_from_slice(bytemuck::cast_slice(numbers));
                });
            })
        });
        self.add(name, &INDEX, shape, parts.collect())
    }

    fn add(
        &mut self,
        name: &str,
        descr: &Descr,
        shape: &[usize],
        data: Vec<Part<'_>>,
    ) -> Result<()> {
        let header = Header::encode(descr, shape);
        let parts: Vec<_> = [Part::of(&header)].into_iter().chain(data).collect();
        Ok(self.0.add(&format!("{name}.npy"), &parts)?)
    }
}
