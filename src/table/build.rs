//! Reading a table a block at a time: its pieces are parsed in parallel, and then each list of labels is
//! numbered on a thread of its own.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::amounts::Evidence;
use super::dictionary::{Dictionary, Ordered};
use super::encoding::to_unicode;
use super::fields::Separator;
use super::heading::Heading;
use super::labelled::{AxisLabels, Labelled};
use super::piece::{Failure, Piece};
use super::settings::Table;
use super::summary::{Doubt, Doubts, Summary};
use super::tally::Tally;
use super::write::write_csv;
use crate::error::{Error, Result, ensure, error};
use crate::format::Coo;
use crate::io::stream;
use crate::io::text::lines::{TextLines, cut_lines};
use crate::kernel::runtime::{memory, parallel};
use crate::shape;

/// The text that is read at once.
const BLOCK_BYTES: usize = 8 << 20;

/// A quoted field that is longer has lost its closing quote.
const LONGEST_ROW: usize = 4 << 20;

/// The positions that the rows of a table name, in their order; see [`Table::locate`].
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Rows {
    coords: Vec<Vec<usize>>,
    axes: Vec<AxisLabels>,
    summary: Summary,
}

impl Rows {
    /// A slice of coordinates for each axis, as [`gather`](crate::gather) and the models take them.
    pub fn coords(&self) -> &[Vec<usize>] {
        &self.coords
    }

    /// What became of the rows.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// Writes the rows as [`write_rows`](super::write_rows) does, with `values` in a column of this `name`.
    ///
    /// # Errors
    /// There is not a value for each row, or the writer fails.
    pub fn write(&self, mut writer: impl Write, name: &str, values: &[f64]) -> Result<()> {
        ensure!(
            values.len() == self.summary.rows,
            Shape,
            "there are {} values for {} rows",
            values.len(),
            self.summary.rows
        );
        let position = |row: usize| self.coords.iter().map(|axis| axis[row]).collect();
        let value =
            |row: usize, text: &mut String| text.push_str(ryu::Buffer::new().format(values[row]));
        Ok(write_csv(&mut writer, &self.axes, name, values.len(), &position, &value)?)
    }
}

impl Table {
    /// Builds the tensor from a file, which may be compressed. A value of zero is stored.
    ///
    /// **Cost:** a pass over the file and a sort of the entries. Memory follows the entries and the
    /// distinct labels.
    ///
    /// # Errors
    /// The file cannot be read, a column is not there, a row is wrong, or dates or numbers could mean two
    /// things. The message has the line and the column.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<(Labelled, Summary)> {
        let read = || self.read(File::open(&path)?);
        read().map_err(|error| error.within(path.as_ref().display()))
    }

    /// As [`load`](Self::load), from a reader, which needs no buffering.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn read(&self, mut reader: impl Read) -> Result<(Labelled, Summary)> {
        memory::checked(|| Builder::run(self, &mut reader, true)?.into_tensor())
    }

    /// The position that each row names, in a tensor of this `shape` with these `axes`. Where an axis has no
    /// labels, the rows have its positions.
    ///
    /// # Errors
    /// As for [`load`](Self::load), or a label is not one of its axis.
    #[doc(hidden)]
    pub fn locate(
        &self,
        mut reader: impl Read,
        shape: &[usize],
        axes: &[AxisLabels],
    ) -> Result<Rows> {
        let (count, rank) = (self.axes.len(), shape.len());
        ensure!(
            count == rank && axes.len() == rank,
            Shape,
            "a position has {rank} labels, not {count}"
        );
        memory::checked(|| Builder::run(self, &mut reader, false)?.into_rows(shape, axes))
    }
}

struct Builder<'a> {
    table: &'a Table,
    heading: Heading,
    /// For each axis, the one whose dictionary it uses.
    leaders: Vec<usize>,
    dictionaries: Vec<Dictionary>,
    tally: Tally,
    evidence: Evidence,
    doubts: Doubts,
    skipped: usize,
    /// The number of the next line.
    line: usize,
}

impl<'a> Builder<'a> {
    fn run(table: &'a Table, reader: &mut dyn Read, may_combine: bool) -> Result<Self> {
        let rank = table.axes.len();
        ensure!(
            (1..shape::MAX_RANK).contains(&rank),
            Value,
            "a table needs from 1 to {} axes",
            shape::MAX_RANK - 1
        );
        let (head, mut source) = stream::decompressed(reader)?;
        ensure!(
            stream::binary_format(&head).is_none(),
            Format,
            "it is a binary file, such as a workbook or a tensor; save the table as CSV"
        );
        if let Some(name) = &table.encoding {
            source = to_unicode(source, name)?;
        }
        let mut lines = TextLines::new(&mut source)?;
        let heading = Heading::read(&mut lines, table)?;
        let mut builder = Self {
            table,
            leaders: heading.leaders(&table.same)?,
            doubts: heading.doubts,
            heading,
            dictionaries: (0..rank).map(|_| Dictionary::default()).collect(),
            tally: Tally::new(rank, table.combine),
            evidence: Evidence::default(),
            skipped: 0,
            line: lines.passed() + 1,
        };
        let mut unfinished = Vec::new();
        loop {
            let block = lines.next_block(BLOCK_BYTES, builder.line)?;
            if block.is_empty() && unfinished.is_empty() {
                return Ok(builder);
            }
            let pieces = builder.parse(block, &mut unfinished)?;
            builder.absorb(&pieces)?;
            if may_combine {
                let lengths = builder.leaders.iter().map(|&it| builder.dictionaries[it].len());
                builder.tally.tidy(&lengths.chain([3]).collect::<Vec<_>>());
            }
        }
    }

    /// The pieces of a block, each with the number of its first line. An empty block ends the file.
    ///
    /// Pieces are cut at line ends, on the guess that those are not within quotes. One that ends within
    /// them is `unfinished`, and is parsed again with the next.
    fn parse(&mut self, block: &[u8], unfinished: &mut Vec<u8>) -> Result<Vec<(usize, Piece)>> {
        let cuts: Vec<Range<usize>> =
            if block.is_empty() { Vec::from_iter(Some(0..0)) } else { cut_lines(block) };
        let guesses =
            parallel::map(cuts.len(), &|i| Piece::parse(&block[cuts[i].clone()], &self.heading));
        let mut pieces = Vec::new();
        for (cut, mut outcome) in cuts.into_iter().zip(guesses) {
            if !unfinished.is_empty() || matches!(outcome, Err(Failure::Unfinished(_))) {
                unfinished.extend_from_slice(&block[cut]);
                outcome = Piece::parse(unfinished, &self.heading);
            }
            match outcome {
                Ok(piece) => {
                    unfinished.clear();
                    self.line += piece.line_count;
                    pieces.push((self.line - piece.line_count, piece));
                }
                Err(Failure::Unfinished(line))
                    if block.is_empty() || unfinished.len() > LONGEST_ROW =>
                {
                    return Err(error!(
                        Format,
                        "line {}: a quote is never closed",
                        self.line + line
                    ));
                }
                Err(Failure::Unfinished(_)) => {}
                Err(Failure::Wrong(line, column, error)) => {
                    return Err(error.within(format_args!(
                        "line {}, {}",
                        self.line + line,
                        self.column(column)
                    )));
                }
            }
        }
        Ok(pieces)
    }

    fn column(&self, column: usize) -> String {
        match self
            .heading
            .names
            .get(column)
            .filter(|name| self.heading.has_header && !name.is_empty())
        {
            Some(name) => format!("column {name:?}"),
            None => format!("column {column}"),
        }
    }

    fn absorb(&mut self, pieces: &[(usize, Piece)]) -> Result<()> {
        let mut tasks: Vec<_> =
            self.dictionaries.iter_mut().map(|it| (it, Vec::new(), Ok(()))).collect();
        for (axis, (column, &leader)) in
            self.tally.columns.iter_mut().zip(&self.leaders).enumerate()
        {
            tasks[leader].1.push((axis, column));
        }
        parallel::for_each(&mut tasks, &|_, (dictionary, columns, outcome)| {
            *outcome = pieces.iter().try_for_each(|(first, piece)| {
                let line = |row: usize| first + piece.lines[row] as usize;
                columns.iter_mut().try_for_each(|(axis, column)| {
                    dictionary.number(&piece.labels[*axis], line, column)
                })
            });
        });
        tasks.into_iter().try_for_each(|task| task.2)?;
        for (first, piece) in pieces {
            self.tally.push(&piece.values, &piece.open_marks)?;
            self.evidence.absorb(piece.evidence, *first);
            self.doubts.absorb(piece.doubts, *first);
            self.skipped += piece.skipped;
        }
        Ok(())
    }

    /// The labels of each axis that has a dictionary, in order.
    fn ordered(&mut self) -> Result<Vec<Ordered>> {
        let dictionaries: Vec<_> =
            std::mem::take(&mut self.dictionaries).into_iter().map(std::sync::Mutex::new).collect();
        let ordered = parallel::map(dictionaries.len(), &|axis| {
            let (dictionary, (column, part)) = (
                std::mem::take(&mut *parallel::lock(&dictionaries[axis])),
                self.heading.axes[axis],
            );
            let mut doubts = Doubts::default();
            let ordered = dictionary.into_ordered(part, self.table.date_order, &mut doubts);
            let ordered = ordered.map_err(|error| error.within(self.column(column)))?;
            let is_first =
                self.heading.axes.iter().zip(&self.leaders).any(|it| (it.0.0, *it.1) == (0, axis));
            if is_first
                && self.table.comments.is_none()
                && let Some(line) = ordered.stray_comment()
            {
                doubts.note(Doubt::CommentAsRow, line);
            }
            Ok((ordered, doubts))
        });
        let absorbed = |(ordered, doubts)| {
            self.doubts.absorb(doubts, 0);
            ordered
        };
        Ok(ordered.into_iter().collect::<Result<Vec<_>>>()?.into_iter().map(absorbed).collect())
    }

    fn summary(&self) -> Summary {
        Summary { rows: self.tally.rows, skipped: self.skipped, doubts: self.doubts }
    }

    fn into_tensor(mut self) -> Result<(Labelled, Summary)> {
        let in_values = |error: Error| error.within(self.column(self.heading.value.unwrap_or(0)));
        self.evidence.ensure_one_unit().map_err(in_values)?;
        let has_semicolons = self.heading.separator == Separator::Byte(b';');
        let mark = self
            .evidence
            .decimal_mark(self.table.decimal_comma, has_semicolons)
            .map_err(in_values)?;
        self.tally.settle(mark);
        let (lists, places): (Vec<Arc<[String]>>, Vec<_>) =
            self.ordered()?.into_iter().map(|it| (it.labels.into(), it.places)).unzip();
        let shape: Vec<usize> = self.leaders.iter().map(|&it| lists[it].len()).collect();
        let cells = self.tally.combined(&shape, &|axis| Some(&places[self.leaders[axis]]));
        let tensor = Coo::from_entries(cells.map(|cell| self.tally.value(cell)), 0.0);
        let axis = |(axis, &leader): (usize, &usize)| {
            AxisLabels::sharing(
                self.heading.columns().axis_name(self.heading.axes[axis]),
                lists[leader].clone(),
            )
        };
        Ok((
            Labelled::new(tensor, self.leaders.iter().enumerate().map(axis).collect())?,
            self.summary(),
        ))
    }

    fn into_rows(mut self, shape: &[usize], axes: &[AxisLabels]) -> Result<Rows> {
        let ordered = self.ordered()?;
        let coords = |axis: usize| {
            let Ordered { labels, places, lines } = &ordered[self.leaders[axis]];
            let known: Option<HashMap<&str, usize>> =
                axes[axis].labels().map(|it| it.iter().map(String::as_str).zip(0..).collect());
            let position = |label: &String| match &known {
                Some(known) => known.get(label.as_str()).copied(),
                None => label.parse().ok(),
            };
            let positions: Vec<_> =
                labels.iter().map(|it| position(it).filter(|&it| it < shape[axis])).collect();
            let coordinate = |&number: &u32| {
                let place = places[number as usize] as usize;
                positions[place].ok_or_else(|| {
                    let (line, column) = (lines[number as usize], self.column(self.heading.axes[axis].0));
                    let (label, length) = (&labels[place], shape[axis]);
                    let error = match known {
                        Some(_) => error!(OutOfBounds, "the label {label:?} is not one of the {length} that axis {axis} has"),
                        None => error!(OutOfBounds, "axis {axis} has no labels, and {label:?} is not one of its {length} positions from 0"),
                    };
                    error.within(format_args!("line {line}, {column}"))
                })
            };
            self.tally.columns[axis].iter().map(coordinate).collect()
        };
        Ok(Rows {
            coords: (0..shape.len()).map(coords).collect::<Result<_>>()?,
            axes: axes.into(),
            summary: self.summary(),
        })
    }
}
