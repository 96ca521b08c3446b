//! MacKay's alist files of parity-check matrices.
//!
//! They give the numbers of columns and of rows, the greatest weight of each, every column's and every
//! row's weight, and then the rows of each column and the columns of each row, counted from 1. Zeros may
//! pad those lists to the greatest weight.

use std::io::Write;

use super::pieces::{self, Part};
use super::text::{Fields, Note, TextLines, has_fields, skip_titles};
use crate::error::{Result, ensure, error};
use crate::format::{Compressed, Stored, Untyped};
use crate::kernel::keys::pack;
use crate::kernel::{Entries, Keys};
use crate::shape;

/// Whether the first four lines can only be those of an alist file.
pub(super) fn has_header(lines: &mut TextLines<'_>) -> Result<bool> {
    let counts = |lines: &mut TextLines<'_>, count| -> Result<Vec<Vec<usize>>> {
        let ahead = lines.peek(count, has_fields)?;
        Ok(ahead.iter().map_while(|line| Fields::of(&line.text).counts()).collect())
    };
    if !matches!(&counts(lines, 2)?[..], [a, b] if [a.len(), b.len()] == [2, 2]) {
        return Ok(false);
    }
    let total = |weights: &[usize]| weights.iter().map(|&it| it as u128).sum::<u128>();
    // Four lines of two numbers may be a vector.
    Ok(matches!(&counts(lines, 4)?[..], [sizes, _, columns, rows]
        if sizes[..] == [columns.len(), rows.len()] && sizes[..] != [2, 2] && total(columns) == total(rows)))
}

/// The positions of the ones.
pub(super) fn read(mut lines: TextLines<'_>) -> Result<Keys> {
    skip_titles(&mut lines, &mut Note::default())?;
    let mut numbers = Vec::new();
    lines.for_rest(&mut |line| {
        let counts = Fields::of(&line.text).counts();
        numbers.extend(counts.ok_or_else(|| line.blame(error!(Format, "expected whole numbers")))?);
        Ok(())
    })?;
    let cut_off = |what: &str| error!(Format, "the file ends within {what}; it may be cut off");
    let (&[columns, rows, ..], rest) =
        numbers.split_first_chunk::<4>().ok_or_else(|| cut_off("the sizes"))?;
    shape::check_shape(&[rows, columns])?;
    let (weights, rest) =
        rest.split_at_checked(columns + rows).ok_or_else(|| cut_off("the weights"))?;
    let mut listed = rest.iter().copied().filter(|&index| index > 0);
    let mut half = |axis: usize, weights: &[usize]| {
        let (name, mut coords) = (["row", "column"][axis], [Vec::new(), Vec::new()]);
        for (line, &weight) in weights.iter().enumerate() {
            for _ in 0..weight {
                let index =
                    listed.next().ok_or_else(|| cut_off(&format!("{name} {}", line + 1)))?;
                let limit = [columns, rows][axis];
                ensure!(
                    index <= limit,
                    OutOfBounds,
                    "{name} {} lists {index}, of {limit}",
                    line + 1
                );
                coords[axis].push(line);
                coords[1 - axis].push(index - 1);
            }
        }
        let len = coords[0].len();
        let keys = pack::pack(&[rows, columns], &[&coords[0], &coords[1]], len)?;
        let entries = Entries::new(keys, vec![true; len]).canonical();
        ensure!(entries.len() == len, Format, "a {name} lists an index twice");
        Ok(entries.keys)
    };
    let (by_columns, by_rows) = (half(1, &weights[..columns])?, half(0, &weights[columns..])?);
    ensure!(listed.next().is_none(), Format, "it lists more indices than its weights say");
    ensure!(
        by_columns.words() == by_rows.words(),
        Format,
        "its columns and its rows list different entries"
    );
    Ok(by_rows)
}

pub(super) fn save(writer: &mut dyn Write, x: Untyped, padded: bool, gzip: bool) -> Result<()> {
    ensure!(x.places.len() == 2, Shape, "an alist file holds a matrix, not shape {:?}", x.shape());
    x.check_zero_fill("an alist file")?;
    let x = x.without_zeros();
    if let Some(other) = x.values.mark(&|number| number.whole() != Some(1)).iter().next() {
        return Err(error!(
            Value,
            "an alist file holds only ones, not {}; convert the matrix to bool",
            x.values.item(other)
        ));
    }
    write(writer, &x.into_stored(), padded, gzip)
}

fn write(writer: &mut dyn Write, x: &Stored<bool>, padded: bool, gzip: bool) -> Result<()> {
    fn put(text: &mut Vec<u8>, numbers: impl IntoIterator<Item = usize>) {
        for (i, number) in numbers.into_iter().enumerate() {
            text.extend_from_slice(&b" "[..i.min(1)]);
            text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        }
        text.push(b'\n');
    }
    let halves = [
        Compressed::<bool, usize>::from_axes(x, &[1], &[0], ["columns", "rows"])?,
        Compressed::from_axes(x, &[0], &[1], ["rows", "columns"])?,
    ];
    let halves = halves.each_ref().map(Compressed::view);
    let weights = halves.map(|lines| (0..lines.lines()).map(move |line| lines.line(line).len()));
    let (greatest, mut header) = (weights.clone().map(|it| it.max().unwrap_or(0)), Vec::new());
    put(&mut header, halves.map(|lines| lines.lines()));
    put(&mut header, greatest);
    weights.into_iter().for_each(|weights| put(&mut header, weights));
    let [columns, rows] = [0, 1].map(|half| {
        let (lines, width) = (halves[half], if padded { greatest[half] } else { 0 });
        Part::new(
            lines.lines(),
            (1 << 16) / greatest[half].max(1) + 1,
            20 * greatest[half] + 1,
            move |range, text| {
                for own in range.map(|line| &lines.indices[lines.line(line)]) {
                    put(
                        text,
                        (0..own.len().max(width)).map(|i| own.get(i).map_or(0, |index| index + 1)),
                    );
                }
            },
        )
    });
    Ok(pieces::write_file(writer, &[Part::of(&header), columns, rows], gzip)?)
}
