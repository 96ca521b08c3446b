//! Reading some neighbouring entries of an archive, without the bytes before them.

use std::io::{self, Read};
use std::ops::Range;

use super::archive::Archive;
use crate::error::{Result, error};
use crate::format::gcxs::Parts;
use crate::io::npy::{Header, Reader};
use crate::shape;

/// Some neighbouring entries of an npz file.
#[expect(missing_debug_implementations, reason = "it holds a callback")]
pub struct Band<'a> {
    /// Their places in the file's arrays.
    pub entries: Range<usize>,
    /// The lines of a compressed format that they lie in.
    pub lines: Range<usize>,
    /// Gives a range of the contents of the member that lies between two offsets of the file, and that may
    /// be deflated. It is called on the caller's thread.
    pub fetch: &'a (dyn Fn((u64, u64, bool), Range<usize>) -> Result<Box<dyn Read>> + Sync),
}

/// Has `body` read the array `name`, whose last axis runs over the entries: all of them, or those of `band`.
pub(super) fn read<R>(
    archive: &Archive<'_>,
    band: Option<&Band<'_>>,
    name: &str,
    mut body: impl FnMut(&mut Reader<'_>) -> Result<R>,
) -> Result<R> {
    let Some(band) = band else { return archive.read(name, body) };
    let (header, mut items) = band.columns(archive, name, band.entries.clone())?;
    body(&mut Reader::after(header, &mut items, u64::MAX))
}

impl Band<'_> {
    /// The header and the bytes of the array `name`, cut to `range` on its last axis.
    fn columns(
        &self,
        archive: &Archive<'_>,
        name: &str,
        range: Range<usize>,
    ) -> Result<(Header, Box<dyn Read>)> {
        let mut found = None;
        archive.visit(name, false, &mut |member, _| {
            let mut counted = member.take(u64::MAX);
            let array = Reader::new(&mut counted, 0)?;
            found =
                Some((array.dtype()?.size(), array.header, (u64::MAX - counted.limit()) as usize));
            Ok(())
        })?;
        let (size, mut header, start) = found.expect("a visit that succeeds has run the body");
        let (rows, width) = match &mut header.shape[..] {
            [width] => (1, std::mem::replace(width, range.len())),
            [rows, width] if *rows <= shape::MAX_RANK => {
                (*rows, std::mem::replace(width, range.len()))
            }
            other => return Err(error!(Format, "member `{name}` cannot have shape {other:?}")),
        };
        let (runs, size) = if header.fortran_order { (1, size * rows) } else { (rows, size) };
        let (place, mut items) = (archive.place_of(name)?, Box::new(io::empty()) as Box<dyn Read>);
        for run in (0..runs).filter(|_| !range.is_empty()) {
            let at = |column: usize| start + (run * width + column) * size;
            items = Box::new(items.chain((self.fetch)(place, at(range.start)..at(range.end))?));
        }
        Ok((header, items))
    }

    /// The positions of the band's `indices`, in a tensor of `shape` that compresses the axes `major`.
    pub(super) fn parts(
        &self,
        archive: &Archive<'_>,
        shape: &[usize],
        major: &[usize],
        indices: &[usize],
    ) -> Result<Parts> {
        let order = shape::chain(major, &shape::other_axes(shape.len(), major));
        let (lengths, first) = (shape::pick(shape, &order), self.lines.start);
        let (before, after) = lengths.split_at(major.len());
        let flat = shape::size(before).zip(shape::size(after));
        let (lines, width) = flat.ok_or_else(|| error!(Format, "it is too large to compress"))?;

        let (header, mut items) = self.columns(archive, "indptr", first + 1..self.lines.end)?;
        let inner = Reader::after(header, &mut items, u64::MAX).indices()?;
        let inner = inner.into_iter().map(|it| it.wrapping_sub(self.entries.start));
        let indptr: Vec<usize> = [0].into_iter().chain(inner).chain([indices.len()]).collect();
        let own = Parts::new(&[self.lines.len(), width], &[0], &indptr, indices, indices.len())?;
        let keys = own.keys.map_axis(0, lines, |line| first + line).reshape(&lengths);
        Ok(Parts { keys, order, ..own })
    }
}
