//! From a tensor to the members of an archive.

use std::io::Write;
use std::ops::Range;

use super::zip_writer::ZipWriter;
use crate::element::DType;
use crate::error::{Result, ensure};
use crate::format::{Arrangement, Untyped, gcxs};
use crate::io::npy::{Descr, Header};
use crate::io::pieces::Part;
use crate::kernel::keys::offsets;
use crate::kernel::{Keys, Numbering};
use crate::shape::{self, Dims};

/// Indices are always written as this type, which can count any number of entries.
const INDEX: Descr = Descr::Number(DType::Int64);

/// The name of an extra member, and its strings.
pub(crate) type TextMember<'a> = (String, &'a [String]);

pub(in crate::io) fn tensor(
    writer: &mut dyn Write,
    x: Untyped,
    deflate: bool,
    texts: &[TextMember<'_>],
) -> Result<()> {
    let mut members = Members::new(writer, deflate);
    let (shape, fill) = (x.shape(), x.fill.clone());
    let scipy_reads_it = match x.arrangement.clone() {
        Arrangement::Matrix(major) => {
            members.compressed(["csr", "csc"][major], &x, &[major])?;
            true
        }
        Arrangement::Blocks(block) => {
            members.blocks(x.in_order(), block)?;
            true
        }
        Arrangement::Compressed(axes) if python_accepts(&axes, shape.len()) => {
            members.compressed("gcxs", &x, &axes)?;
            false
        }
        arrangement => {
            // SciPy ignores `fill_value`, so unless that is zero it has to fail instead.
            let for_scipy = x.has_zero_fill();
            members.coordinates(&x.in_order(), for_scipy)?;
            if let Arrangement::Compressed(axes) = arrangement {
                members.numbers("compressed_axes", &axes)?;
            }
            for_scipy
        }
    };
    members.numbers("shape", &shape)?;
    members.array("fill_value", &[], fill.dtype(), fill.bytes())?;
    if scipy_reads_it {
        members.array("_is_array", &[], DType::Bool, &[1])?;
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

    fn coordinates(&mut self, x: &Untyped, for_scipy: bool) -> Result<()> {
        let (rank, len) = (x.places.len(), x.keys.len());
        let axes: Vec<_> = (0..rank).map(|axis| Numbering::flat(&x.keys, &[axis])).collect();
        // SciPy 1.17 takes any `coo` file of two axes for a matrix. Only pydata/sparse knows `COO`.
        self.text("format", if rank == 2 && !for_scipy { "COO" } else { "coo" })?;
        self.columns("coords", &[rank, len], &axes)?;
        if for_scipy && rank == 2 {
            self.columns("row", &[len], &axes[..1])?;
            self.columns("col", &[len], &axes[1..])?;
        }
        self.array("data", &[len], x.dtype(), x.values.bytes())
    }

    /// The keys of `x` have the compressed `axes` first.
    fn compressed(&mut self, format: &str, x: &Untyped, axes: &[usize]) -> Result<()> {
        self.text("format", format)?;
        self.numbers("compressed_axes", axes)?;
        self.lines(&x.keys, axes.len())?;
        self.array("data", &[x.keys.len()], x.dtype(), x.values.bytes())
    }

    /// `x` stores every item of its blocks, in row-major order.
    fn blocks(&mut self, x: Untyped, [height, width]: [usize; 2]) -> Result<()> {
        let [rows, columns] = [x.keys.shape()[0] / height, x.keys.shape()[1] / width];
        let keys = x.keys.reshape(&[rows, height, columns, width]);
        let x = Untyped::new(keys, x.values).sorted_by(&[0, 2, 1, 3]);
        let starts = x.keys.run_starts(2);
        self.text("format", "bsr")?;
        self.lines(&x.keys.filter_prefix(&starts, 2), 1)?;
        self.array("data", &[starts.count(), height, width], x.dtype(), x.values.bytes())
    }

    /// The `indptr` and `indices` that compress the first `count` axes of `keys`.
    fn lines(&mut self, keys: &Keys, count: usize) -> Result<()> {
        let all: Dims = (0..keys.shape().len()).collect();
        let (major, minor) = all.split_at(count);
        let mut indptr = gcxs::blank_indptr(&shape::pick(keys.shape(), major))?;
        offsets::write_pointers(&Numbering::flat(keys, major), 0, &mut indptr, |i| i);
        self.numbers("indptr", &indptr)?;
        self.columns("indices", &[keys.len()], &[Numbering::flat(keys, minor)])
    }

    /// An array of `shape`, from the native `bytes` of its items in row-major order.
    pub(in crate::io) fn array(
        &mut self,
        name: &str,
        shape: &[usize],
        dtype: DType,
        bytes: &[u8],
    ) -> Result<()> {
        self.add(name, &Descr::Number(dtype), shape, vec![Part::of(bytes)])
    }

    pub(in crate::io) fn numbers(&mut self, name: &str, numbers: &[usize]) -> Result<()> {
        self.add(name, &INDEX, &[numbers.len()], vec![Part::of(bytemuck::cast_slice(numbers))])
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
