//! The first rows of a table: what separates its fields, where its header is, and which columns are wanted.

use super::dates::Part;
use super::dictionary::decode;
use super::guard::unguarded;
use super::settings::Table;
use crate::error::{Result, ensure, error};
use crate::io::text::lines::TextLines;

/// The lines by which a file is judged.
const SAMPLE: usize = 200;

/// Of those that suit a file equally, the first is taken.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

pub(super) struct Heading {
    pub(super) delimiter: u8,
    /// A name for each column, which is its position if there is no header.
    pub(super) names: Vec<String>,
    /// The fields that a row must have. The columns after them have no name, and may be left out.
    pub(super) width: usize,
    pub(super) has_header: bool,
    pub(super) axes: Vec<(usize, Option<Part>)>,
    pub(super) value: Option<usize>,
}

pub(super) fn reader<R: std::io::Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .buffer_capacity(1 << 16)
        .from_reader(text)
}

/// The fields of a row, and the number of lines up to its end.
type Row = (Vec<String>, usize);

/// Those rows of `text`, whose lines end in LF, that are not blank.
fn rows(text: &[u8], delimiter: u8) -> Vec<Row> {
    let (mut reader, mut record, mut rows) =
        (reader(text, delimiter), csv::ByteRecord::new(), Vec::new());
    while reader.read_byte_record(&mut record).unwrap_or(false) {
        let fields: Vec<String> = record
            .iter()
            .map(|it| {
                unguarded(decode(it).trim_start_matches('\u{feff}').trim().trim_matches('"')).into()
            })
            .collect();
        if fields.iter().any(|it| !it.is_empty()) {
            rows.push((fields, reader.position().line() as usize - 1));
        }
    }
    rows
}

/// The commonest number of fields, and how many of `rows` have it.
fn usual_width(rows: &[Row]) -> (usize, usize) {
    let with = |width: usize| rows.iter().filter(|it| it.0.len() == width).count();
    rows.iter()
        .map(|it| (it.0.len(), with(it.0.len())))
        .max_by_key(|&(width, count)| (count, width))
        .unwrap_or_default()
}

/// The column among `names` that has this name, or this position.
fn find(names: &[String], wanted: &str) -> Result<usize> {
    let having = |is_it: &dyn Fn(&String) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&i| is_it(&names[i])).collect()
    };
    let (exact, loose) =
        (having(&|it| it == wanted), having(&|it| it.to_lowercase() == wanted.to_lowercase()));
    match (&exact[..], &loose[..], wanted.parse::<usize>()) {
        ([only], ..) | (_, [only], _) => Ok(*only),
        (_, [], Ok(position)) if position < names.len() => Ok(position),
        (_, [], _) => {
            Err(error!(Value, "there is no column {wanted:?}; the columns are {names:?}"))
        }
        _ => Err(error!(Value, "the columns {loose:?} are all called {wanted:?}; give a position")),
    }
}

/// As [`find`], with any part of a date after a colon.
fn find_axis(names: &[String], wanted: &str) -> Result<(usize, Option<Part>)> {
    find(names, wanted).map(|column| (column, None)).or_else(|error| {
        let Some((name, part)) = wanted.rsplit_once(':') else { return Err(error) };
        let (column, known) = (find(names, name)?, Part::NAMES.map(|it| it.0));
        let found = Part::NAMES.into_iter().find(|it| it.0.eq_ignore_ascii_case(part));
        Ok((
            column,
            Some(
                found
                    .ok_or_else(|| error!(Value, "a date has no part {part:?}, only {known:?}"))?
                    .1,
            ),
        ))
    })
}

impl Heading {
    /// Reads up to the first row of data.
    pub(super) fn read(lines: &mut TextLines<'_>, table: &Table) -> Result<Self> {
        // A spreadsheet may be told the delimiter in the first line.
        let stated = match lines.peek(1, |_| true)?.first().map(|it| it.text.trim_ascii_start()) {
            Some([.., b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter]) => Some(*delimiter),
            _ => None,
        };
        stated.map(|_| lines.next()).transpose()?;
        let text: Vec<u8> = lines
            .peek(SAMPLE, |_| true)?
            .into_iter()
            .flat_map(|it| it.text.into_iter().chain(*b"\n"))
            .collect();
        ensure!(!text.contains(&0), Format, "it is a binary file, not a table in text");

        let wanted = || table.axes.iter().chain(&table.value);
        let is_named = wanted().any(|it| !it.starts_with(|first: char| first.is_ascii_digit()));
        let names_all = |row: &&Row| {
            !table.is_headless && is_named && wanted().all(|it| find_axis(&row.0, it).is_ok())
        };
        let candidates = stated
            .map_or(DELIMITERS.to_vec(), |it| vec![it])
            .into_iter()
            .rev()
            .map(|it| (it, rows(&text, it)));
        let merit = |(delimiter, rows): &(u8, Vec<Row>)| {
            let (width, count) = usual_width(rows);
            let is_plausible = width > 1 && *delimiter != b' ';
            (
                rows.iter().any(|it| names_all(&it)),
                is_plausible,
                width > 1 && count == rows.len(),
                count,
            )
        };
        let (delimiter, rows) = candidates.max_by_key(merit).expect("there is a delimiter");
        let first = rows.first().ok_or_else(|| error!(Format, "it is empty"))?;

        // A title has fewer fields than the rows, or empty ones to make up the number.
        let width = usual_width(&rows).0;
        let filled = |row: &Row| row.0.iter().filter(|it| !it.is_empty()).count();
        let most = rows.iter().take(20).map(filled).max().unwrap_or(0).min(width);
        let is_full = |row: &&Row| {
            row.0.len() + 1 >= width && filled(row) + 1 >= most && filled(row) >= most.min(2)
        };
        let is_as_wide = |row: &&Row| names_all(row) && row.0.len() + 1 >= width;
        let header = rows
            .iter()
            .find(is_as_wide)
            .or(rows.iter().find(names_all))
            .or(rows.iter().find(is_full));
        let header = Some(header.unwrap_or(first)).filter(|_| !table.is_headless);
        let mut names =
            header.map_or_else(|| (0..width).map(|it| it.to_string()).collect(), |it| it.0.clone());
        // R writes no field at all above its row names.
        let data = || rows.iter().filter(|row| header.is_some_and(|it| it.1 < row.1));
        if data().count() > 1
            && data().all(|row| {
                row.0.len() == names.len() + 1
                    && !row.0[names.len()].is_empty()
                    && row.0[0].parse::<u64>().is_ok()
            })
            && text.starts_with(b"\"")
        {
            names.insert(0, String::new());
        }
        for _ in 0..header.map_or(0, |it| it.1) {
            lines.next()?;
        }
        let axes = table.axes.iter().map(|it| find_axis(&names, it)).collect::<Result<Vec<_>>>()?;
        let value = table.value.as_ref().map(|it| find(&names, it)).transpose()?;
        let last = axes
            .iter()
            .map(|it| it.0)
            .chain(value)
            .chain(names.iter().rposition(|it| !it.is_empty()))
            .max();
        Ok(Self {
            delimiter,
            width: last.map_or(0, |it| it + 1),
            names,
            has_header: header.is_some(),
            axes,
            value,
        })
    }

    /// The name of an axis, in the form that finds it again.
    pub(super) fn axis_name(&self, axis: usize) -> String {
        let (column, part) = self.axes[axis];
        let name = Some(self.names[column].clone())
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| column.to_string());
        Part::NAMES
            .iter()
            .find(|it| Some(it.1) == part)
            .map_or(name.clone(), |it| format!("{name}:{}", it.0))
    }

    /// For each axis, the first of those that have the same labels.
    pub(super) fn leaders(&self, same: &[Vec<String>]) -> Result<Vec<usize>> {
        let mut leaders: Vec<usize> = (0..self.axes.len()).collect();
        for group in same {
            let leader = |name: &String| {
                let wanted = find_axis(&self.names, name)?;
                let axis = self.axes.iter().position(|&it| it == wanted);
                axis.map(|it| leaders[it]).ok_or_else(|| {
                    error!(Value, "{name:?} is not one of the axes, so it cannot share labels")
                })
            };
            let joined: Vec<usize> = group.iter().map(leader).collect::<Result<_>>()?;
            let Some(&first) = joined.iter().min() else { continue };
            ensure!(
                joined.iter().all(|&it| self.axes[it].1 == self.axes[first].1),
                Value,
                "the axes {group:?} are different parts of dates"
            );
            leaders.iter_mut().filter(|it| joined.contains(it)).for_each(|it| *it = first);
        }
        Ok(leaders)
    }
}
