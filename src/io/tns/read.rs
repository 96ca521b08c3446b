//! Reading a `.tns` file.

use super::names::{Sample, are_filled_in, count_up};
use super::sizes::{self, Listing};
use crate::element::DType;
use crate::error::{Error, Result, ensure, error};
use crate::format::Untyped;
use crate::format::values::Values;
use crate::io::TextInfo;
use crate::io::counted::SizeLimit;
use crate::io::loaded::{Description, Reading};
use crate::io::text::{
    Body, Columns, Fields, Line, Note, Tally, TextLines, Titles, cut_off, has_fields, numbers,
};
use crate::shape::{self, MAX_RANK};

/// The entries by which the lines above them are judged.
const SAMPLE: usize = 100;

/// What a caller has said of the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::io) struct Settings {
    pub(in crate::io) shape: Option<Vec<usize>>,
    pub(in crate::io) index_base: Option<usize>,
    pub(in crate::io) pattern: bool,
    pub(in crate::io) header: Option<bool>,
    pub(in crate::io) skip_columns: Option<usize>,
}

/// A file that has been read up to its first entry.
pub(in crate::io) struct Reader<'a> {
    lines: TextLines<'a>,
    header: Header,
}

/// What the first lines say of the rest.
struct Header {
    note: Note,
    columns: Columns,
    base: Option<usize>,
    complex: bool,
    title_lines: usize,
    /// Whether the note gives the number of entries, as it does in a file that tenuis saved.
    is_ours: bool,
    listing: Option<Listing>,
    /// What to say if the first entry, which may be column names, turns out to have the only zero.
    doubt: Option<Error>,
}

impl<'a> Reader<'a> {
    pub(in crate::io) fn new(
        mut lines: TextLines<'a>,
        settings: &Settings,
        limit: SizeLimit,
    ) -> Result<Self> {
        let base = settings.index_base;
        ensure!(
            base.is_none_or(|base| base <= 1),
            Value,
            "indices count from 0 or 1, not {}",
            base.unwrap_or(0)
        );
        let (mut note, mut titles) = (Note::default(), Titles::default());
        let is_title = |fields: &Fields| {
            settings.header != Some(false) && (fields.is_prose() || are_filled_in(fields))
        };
        titles.take_while(&mut lines, &mut note, is_title)?;

        let is_ours = note.entries.is_some();
        let (keyword, before) = (titles.last_word(), note.shape.clone());
        let known_rank = settings.shape.as_ref().or(before.as_ref()).map(Vec::len);
        // With positions only, a line of two numbers is an entry.
        let listing = match settings.pattern && keyword.as_deref() != Some("sptensor") {
            true => None,
            false => sizes::read(&mut lines, keyword.as_deref(), known_rank, &mut note)?,
        };
        if listing.is_some() || keyword.as_deref() == Some("sptensor") {
            titles.0.pop();
        }
        titles.take_while(&mut lines, &mut note, is_title)?;
        let is_stated = note.shape.is_some();
        let items =
            |two: &[Line]| two.iter().map(|line| Fields::of(&line.text).items).collect::<Vec<_>>();
        // With a column of row numbers, the default names of pandas are one too few for an entry.
        let is_short = matches!(&items(&lines.peek(2, has_fields)?)[..], [names, entry] if names.len() > 1 && count_up(names) && entry.len() == names.len() + 1);
        if settings.header.unwrap_or(is_short) {
            take_names(&mut lines, &mut note, &mut titles)?;
        }
        note.shape = settings.shape.clone().or(note.shape);

        let ahead = lines.peek(SAMPLE, has_fields)?.into_iter();
        let sample = Sample(ahead.map(|line| (line.clone(), Fields::of(&line.text))).collect());
        let complex = sample.0.first().is_some_and(|(_, first)| Body::looks_complex(first));
        let columns = match listing {
            Some(_) => Columns { skipped: 0, indices: 0, values: 1, stated: note.dtype },
            None => columns(&sample, &titles, &note, settings)?,
        };
        let may_be_names = settings.header.is_none()
            && !is_stated
            && titles.0.last().is_none_or(|it| it.1.items.len() != columns.count())
            && sample.starts_by_counting();
        if may_be_names && (base == Some(1) || sample.first_is_unlike_the_rest()) {
            return Err(sample.doubt_about_first());
        }
        let doubt = (may_be_names && base.is_none()).then(|| sample.doubt_about_first());
        limit.check(note.entries.unwrap_or(0) as f64 * 2.0 * columns.indices.max(1) as f64)?;
        let title_lines = titles.len();
        let header = Header { note, columns, base, complex, title_lines, is_ours, listing, doubt };
        Ok(Self { lines, header })
    }

    pub(in crate::io) fn dtype(&self) -> DType {
        let Header { note, complex, .. } = &self.header;
        note.dtype.unwrap_or(if *complex { DType::Complex128 } else { DType::Float64 })
    }

    pub(in crate::io) fn read(self, wanted: DType) -> Result<(Untyped, Reading)> {
        let Self { lines, header } = self;
        let info = TextInfo { title_lines: header.title_lines, ..header.columns.info() };
        let Some(listing) = header.listing else {
            let body = Body::parse(lines, header.columns, wanted)?;
            let (shape, base, may_be_cut) = header.settle(&body.tally())?;
            let listed = Untyped::new(body.keys(&shape, base)?, body.values(wanted)?);
            return Ok(Reading::of_listed(listed, base, TextInfo { may_be_cut, ..info }));
        };
        let shape = header.note.shape.unwrap_or_default();
        shape::check_shape(&shape)?;
        let items = match listing {
            Listing::RowOnEachLine => rows(lines, shape[1], wanted)?,
            _ => Body::parse(lines, header.columns, wanted)?.values(wanted)?,
        };
        let (len, column_major) = (items.len(), listing == Listing::ByColumns);
        ensure!(
            shape::size(&shape) == Some(len),
            Format,
            "it lists {len} items for shape {shape:?}; it may be cut off"
        );
        let reading = Reading::of_dense(TextInfo { column_major: Some(column_major), ..info });
        Ok((Untyped::from_dense(&shape, &items, column_major), reading))
    }

    /// The file's description. With the `tally` of all its lines, the file is judged as a whole.
    pub(in crate::io) fn describe(self, tally: Option<&Tally>) -> Result<Description> {
        let Some(tally) = tally else {
            let (start, sample) = self.lines.ahead();
            let has_indices = self.header.listing.is_none() && self.header.columns.indices > 0;
            let lines = Description::Lines(start, sample.into());
            return Ok(if has_indices { lines } else { Description::Whole });
        };
        let (shape, base, may_be_cut) = self.header.settle(tally)?;
        let (ends, has_zero) = (&tally.ends, tally.zeros > 0);
        shape::check_shape(&shape)?;
        ensure!(
            !(has_zero && base == 1) && ends.iter().zip(&shape).all(|(end, it)| *end <= it + base),
            Format,
            "its indices lie below {ends:?}, and do not all fit shape {shape:?} when counted from {base}"
        );
        Ok(Description::Settled(shape, base, may_be_cut))
    }

    /// The entries of some of the file's data lines, with their indices as they are written.
    pub(in crate::io) fn read_lines(&self, mut text: &[u8]) -> Result<(Untyped, Tally)> {
        let body = Body::parse(TextLines::new(&mut text)?, self.header.columns, self.dtype())?;
        let tally = body.tally();
        let listed = Untyped::new(body.keys(&tally.ends, 0)?, body.values(self.dtype())?);
        Ok((listed.canonical(), tally))
    }
}

impl Header {
    /// The shape, what the indices count from, and whether the last line may be cut.
    fn settle(self, tally: &Tally) -> Result<(Vec<usize>, usize, bool)> {
        let may_be_cut = tally.check_len(self.note.entries)?;
        if self.is_ours && may_be_cut || tally.len == 0 && Note::is_unfinished(&tally.unended) {
            return Err(cut_off());
        }
        if let Some(doubt) = self.doubt.filter(|_| tally.zeros <= 1) {
            return Err(doubt);
        }
        let base = self.base.unwrap_or(usize::from(tally.zeros == 0));
        let tight = || tally.ends.iter().map(|end| end - base).collect();
        Ok((self.note.shape.unwrap_or_else(tight), base, may_be_cut))
    }
}

/// Takes the next line for the column names, unless the last title has as many fields.
fn take_names(lines: &mut TextLines<'_>, note: &mut Note, titles: &mut Titles) -> Result<()> {
    let mut above =
        Some(titles.0.last().map(|(_, fields)| fields.items.len() + fields.dropped.min(1)));
    titles.take_while(lines, note, |next| {
        above
            .take()
            .is_some_and(|above| above.is_none_or(|it| it < 2 || it.abs_diff(next.items.len()) > 1))
    })
}

/// What each of the lines that start with `sample` holds.
fn columns(sample: &Sample, titles: &Titles, note: &Note, settings: &Settings) -> Result<Columns> {
    let (names, values) = (titles.0.last(), usize::from(!settings.pattern));
    let width = sample.0.first().map(|(_, first)| first.items.len());
    // A stated number of entries shows whether any have gone missing.
    if note.entries.is_none() && (settings.header.is_none() || width.is_none() && titles.len() > 1)
    {
        sample.check_titles(titles)?;
    }
    let rank = note.shape.as_ref().map(Vec::len);
    let skipped = match (settings.skip_columns, names) {
        (Some(count), _) => count,
        (None, Some(names)) if rank.map(|rank| rank + values) != width => {
            sample.row_numbers(names)?
        }
        _ => 0,
    };
    ensure!(
        skipped < width.unwrap_or(MAX_RANK),
        Format,
        "there are no columns left after skipping {skipped}"
    );
    let rank = rank.or(width.map(|width| width - skipped - values));
    let rank =
        rank.ok_or_else(|| error!(Format, "it has no entries and no header that gives a shape"))?;
    if let Some((line, _)) = sample.0.first().filter(|_| rank == 0 && note.shape.is_none()) {
        let text: String = String::from_utf8_lossy(&line.text).chars().take(60).collect();
        return Err(line.blame(error!(Format, "{text:?} has one field, not indices and a value")));
    }
    ensure!(rank <= MAX_RANK, Format, "it has {rank} axes, above the limit of {MAX_RANK}");

    let columns = Columns { skipped, indices: rank, values, stated: note.dtype };
    if settings.header.is_none() {
        let words = titles.0.iter().filter(|(_, fields)| !are_filled_in(fields));
        Titles(words.cloned().collect()).check(columns.count())?;
    }
    names
        .filter(|_| !settings.pattern)
        .map_or(Ok(()), |names| sample.check_values_are_last(names))?;
    Ok(columns)
}

/// The items of a matrix that has a row of `width` on each line.
fn rows(mut lines: TextLines<'_>, width: usize, wanted: DType) -> Result<Values> {
    Values::collect(wanted, 0, &mut |sink| {
        while let Some(line) = lines.next()? {
            let row = Fields::of(&line.text).items;
            ensure!(
                [0, width].contains(&row.len()),
                Format,
                "line {}: it has {} items, not {width}",
                line.number,
                row.len()
            );
            let mut bytes = vec![0; wanted.size()];
            for item in row.chunks(1) {
                let number = numbers::value(item, wanted).map_err(|error| line.blame(error))?;
                wanted.encode(&[number], &mut bytes);
                sink(&bytes)?;
            }
        }
        Ok(())
    })
}
