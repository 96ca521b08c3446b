//! FROSTT's `.tns` format: a line for each entry, with its indices and then its value.

use std::io::Write;

use super::counted::SizeLimit;
use super::pieces::{self, Part};
use super::text::{Body, Columns, Fields, Line, Note, Style, TextLines, entry_lines, skip_titles};
use crate::element::{DType, Element};
use crate::error::{Result, ensure, error};
use crate::format::Stored;
use crate::kernel::{Entries, Keys};
use crate::shape::MAX_RANK;

/// A file that has been read up to its first entry.
pub(super) struct Reader<'a> {
    lines: TextLines<'a>,
    note: Note,
    rank: usize,
    base: Option<usize>,
    complex: bool,
}

fn has_fields(line: &Line) -> bool {
    !Fields::of(&line.text).items.is_empty()
}

/// Takes the next line that has fields, which must be `count` lengths or counts.
pub(super) fn counts(lines: &mut TextLines<'_>, count: usize, what: &str) -> Result<Vec<usize>> {
    while let Some(line) = lines.next()? {
        if has_fields(&line) {
            let counts = Fields::of(&line.text).counts().filter(|counts| counts.len() == count);
            return counts.ok_or_else(|| {
                line.blame(error!(Format, "expected {what}, as {count} whole numbers"))
            });
        }
    }
    Err(error!(Format, "the file ends before {what}"))
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        mut lines: TextLines<'a>,
        shape: Option<&[usize]>,
        base: Option<usize>,
        limit: SizeLimit,
    ) -> Result<Self> {
        ensure!(
            base.is_none_or(|base| base <= 1),
            Value,
            "indices count from 0 or 1, not {}",
            base.unwrap_or(0)
        );
        let mut note = Note::default();
        let mut titles = vec![skip_titles(&mut lines, &mut note)?];
        let known_rank = shape.or(note.shape.as_deref()).map(<[_]>::len);
        if titles[0].ends_with("sptensor") {
            let rank = counts(&mut lines, 1, "the number of axes")?[0];
            note.shape = Some(counts(&mut lines, rank, "the lengths of the axes")?);
            note.entries = Some(counts(&mut lines, 1, "the number of entries")?[0]);
        } else if starts_with_rank_and_count(&mut lines, known_rank)? {
            let first = counts(&mut lines, 2, "the numbers of axes and of entries")?;
            note.shape = Some(counts(&mut lines, first[0], "the lengths of the axes")?);
            note.entries = Some(first[1]);
        }
        titles.push(skip_titles(&mut lines, &mut note)?);
        note.shape = shape.map(Vec::from).or(note.shape);

        let line = lines.peek(1, has_fields)?.pop();
        let first = line.as_ref().map(|line| Fields::of(&line.text));
        let rank = note
            .shape
            .as_ref()
            .map(Vec::len)
            .or(first.as_ref().map(|fields| fields.items.len() - 1));
        let rank = rank
            .ok_or_else(|| error!(Format, "it has no entries and no header that gives a shape"))?;
        if let Some(line) = line.filter(|_| rank == 0 && note.shape.is_none()) {
            let text: String = String::from_utf8_lossy(&line.text).chars().take(60).collect();
            return Err(
                line.blame(error!(Format, "{text:?} has one field, not indices and a value"))
            );
        }
        ensure!(rank <= MAX_RANK, Format, "it has {rank} axes, above the limit of {MAX_RANK}");
        titles.iter().try_for_each(|titles| titles.check(rank + 1))?;
        first
            .iter()
            .try_for_each(|first| titles.iter().try_for_each(|it| it.check_names(first)))?;
        limit.check(note.entries.unwrap_or(0) as f64 * 2.0 * rank.max(1) as f64)?;
        Ok(Self {
            lines,
            note,
            rank,
            base,
            complex: first.is_some_and(|first| Body::looks_complex(&first)),
        })
    }

    pub(super) fn dtype(&self) -> DType {
        self.note.dtype.unwrap_or(if self.complex { DType::Complex128 } else { DType::Float64 })
    }

    /// The entries, and the base of the file's indices.
    pub(super) fn read<T: Element>(self) -> Result<(Entries<T>, usize)> {
        let (body, keys, base) = self.parse(T::DTYPE)?;
        Ok((Entries::new(keys, body.values()?).canonical(), base))
    }

    fn parse(self, wanted: DType) -> Result<(Body, Keys, usize)> {
        let body = Body::parse(
            self.lines,
            Columns { indices: self.rank, values: 1, stated: self.note.dtype },
            wanted,
        )?;
        body.check_len(self.note.entries)?;
        let base = self.base.unwrap_or(usize::from(body.least_index() != Some(0)));
        let keys = body.keys(
            &self.note.shape.map_or_else(|| body.tight_shape(self.rank, base), Into::into),
            base,
        )?;
        Ok((body, keys, base))
    }
}

/// Whether the next lines are `rank entries` and then the lengths, and not entries of a vector.
fn starts_with_rank_and_count(
    lines: &mut TextLines<'_>,
    known_rank: Option<usize>,
) -> Result<bool> {
    let ahead = lines.peek(3, has_fields)?;
    let fields: Vec<Fields> = ahead.iter().map(|line| Fields::of(&line.text)).collect();
    let counts = |i: usize| fields.get(i).and_then(Fields::counts).unwrap_or_default();
    let [rank, entries] = counts(0)[..] else { return Ok(false) };
    if rank == 0 || counts(1).len() != rank {
        return Ok(false);
    }
    match (rank, fields.get(2), known_rank) {
        (2, _, Some(known)) => Ok(known != 1),
        (2, Some(third), None) => Ok(third.items.len() == 3),
        (2, None, None) if entries == 0 => Err(ahead[0].blame(error!(
            Format,
            "this may be the header of an empty matrix or an entry of a vector; give the shape"
        ))),
        (2, None, None) => Ok(false),
        _ => Ok(true),
    }
}

pub(super) fn save<T: Element>(writer: &mut dyn Write, x: Stored<T>, gzip: bool) -> Result<()> {
    ensure!(
        x.fill.is_nil(),
        FillValue,
        "a .tns file cannot hold the fill value {}; save as npz",
        x.fill
    );
    let Entries { keys, values } = x.into_coo().entries;
    let note = Note {
        shape: Some(keys.shape().into()),
        dtype: Some(T::DTYPE),
        entries: Some(values.len()),
    };
    let header = format!("# {note}\n");
    Ok(pieces::write_file(
        writer,
        &[Part::of(header.as_bytes()), entry_lines(&keys, &values, Style::OneField)],
        gzip,
    )?)
}
