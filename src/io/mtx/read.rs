//! Reading a Matrix Market file.

use super::{Symmetry, dense_order, has_blank_diagonal, where_rows_and_columns};
use crate::element::DType;
use crate::error::{Result, ensure, error};
use crate::format::Untyped;
use crate::format::values::Values;
use crate::io::TextInfo;
use crate::io::counted::SizeLimit;
use crate::io::loaded::Reading;
use crate::io::text::{
    Body, Columns, Fields, Line, Note, TextLines, counts, plain_text, skip_titles,
};
use crate::kernel::Keys;
use crate::kernel::keys::pack;
use crate::kernel::runtime::memory;
use crate::shape::{self, Count};

/// The lines, comments aside, within which a banner is looked for, since a title may have been put above it.
const BANNER_LINES: usize = 20;

/// The words after `%%MatrixMarket`, in lower case, if this is the banner.
fn banner_words(line: &Line) -> Option<Vec<String>> {
    let text = plain_text(&line.text).to_lowercase().replace("matrix market", "matrixmarket");
    let mut words = text.split([' ', ',', ';', '"']).filter(|word| !word.is_empty());
    let first = words.next()?;
    (first.starts_with('%') && first.trim_start_matches('%') == "matrixmarket")
        .then(|| words.map(str::to_owned).collect())
}

pub(in crate::io) fn has_banner(lines: &mut TextLines<'_>) -> Result<bool> {
    let is_comment =
        |line: &Line| Fields::of(&line.text).items.is_empty() && banner_words(line).is_none();
    Ok(lines
        .peek(BANNER_LINES, |line| !is_comment(line))?
        .iter()
        .any(|line| banner_words(line).is_some()))
}

/// A file that has been read up to its first entry.
pub(in crate::io) struct Reader<'a> {
    lines: TextLines<'a>,
    columns: Columns,
    shape: Vec<usize>,
    symmetry: Symmetry,
    /// The number of data lines.
    len: usize,
    title_lines: usize,
}

impl<'a> Reader<'a> {
    pub(in crate::io) fn new(mut lines: TextLines<'a>, limit: SizeLimit) -> Result<Self> {
        ensure!(has_banner(&mut lines)?, Format, "it has no %%MatrixMarket line");
        let (banner, words) = loop {
            let line = lines.next()?.expect("the banner is ahead");
            if let Some(words) = banner_words(&line) {
                break (line, words);
            }
        };
        let (rank, dense, mut columns, symmetry) =
            parse_banner(&words).map_err(|error| banner.blame(error))?;
        let mut note = Note::default();
        let titles = skip_titles(&mut lines, &mut note)?;
        let size =
            lines.peek(1, |_| true)?.pop().map_or(0, |line| Fields::of(&line.text).items.len());
        let rank = rank.unwrap_or(size.saturating_sub(usize::from(!dense)));
        ensure!(
            !dense || rank <= 1 || words[0] != "tensor",
            Format,
            "programs disagree on the order of the items of a `tensor array`; save it as coordinates"
        );
        if rank == 0 {
            return Err(
                banner.blame(error!(Format, "the banner has \"tensor\", but no lengths follow it"))
            );
        }
        columns.indices = if dense { 0 } else { rank };
        titles.check(rank + usize::from(!dense))?;
        let mut shape = counts(&mut lines, rank + usize::from(!dense), "the size")?;
        let names = skip_titles(&mut lines, &mut note)?;
        names.check(columns.indices + columns.values)?;
        columns.stated =
            note.dtype.filter(|dtype| columns.values < 2 || dtype.is_complex()).or(columns.stated);

        let stated_len = if dense { None } else { shape.pop() };
        ensure!(
            symmetry == Symmetry::General || (rank == 2 && shape[0] == shape[1]),
            Format,
            "a {symmetry} matrix must be square, not of shape {shape:?}"
        );
        let len = match (stated_len, symmetry) {
            (Some(len), _) => Count::of(&[len]),
            (None, Symmetry::General) => Count::of(&shape),
            (None, _) => {
                let side = shape[0].saturating_sub(symmetry.skipped());
                Count::of(&if side % 2 == 0 {
                    [side / 2, side + 1]
                } else {
                    [side, side.div_ceil(2)]
                })
            }
        };
        limit.check(2.0 * len.approximate())?;
        let len = len
            .exact()
            .and_then(|len| len.try_into().ok())
            .ok_or_else(|| error!(TooLarge, "it has {len} items"))?;
        Ok(Self { lines, columns, shape, symmetry, len, title_lines: titles.len() + names.len() })
    }

    pub(in crate::io) fn dtype(&self) -> DType {
        self.columns.stated.unwrap_or(if self.columns.values == 2 {
            DType::Complex128
        } else {
            DType::Float64
        })
    }

    pub(in crate::io) fn read(self, wanted: DType) -> Result<(Untyped, Reading)> {
        let (Self { symmetry, columns, title_lines, .. }, shape) = (&self, self.shape.clone());
        let (symmetry, dense) = (*symmetry, columns.indices == 0);
        let info = TextInfo {
            title_lines: *title_lines,
            column_major: dense.then_some(true),
            ..columns.info()
        };
        let (body, keys, may_be_cut) = self.parse(wanted)?;
        let (values, info) = (body.values(wanted)?, TextInfo { may_be_cut, ..info });
        let (x, reading) = match keys {
            None => (Untyped::from_dense(&shape, &values, true), Reading::of_dense(info)),
            Some(keys) if dense => {
                let stored = values.mark_set();
                (Untyped::new(keys, values).filter(&stored).canonical(), Reading::of_dense(info))
            }
            Some(keys) => Reading::of_listed(Untyped::new(keys, values), 1, info),
        };
        Ok((unfold(x, symmetry)?, reading))
    }

    /// The data lines, their positions unless they are all of them, and whether the last line may be cut.
    fn parse(self, wanted: DType) -> Result<(Body, Option<Keys>, bool)> {
        let Self { lines, columns, shape, symmetry, len, .. } = self;
        ensure!(
            columns.values < 2 || wanted.is_complex(),
            DType,
            "it holds complex128, which does not convert to {wanted}"
        );
        let unsigned = !DType::Int8.can_cast(columns.stated.unwrap_or(wanted));
        ensure!(
            symmetry != Symmetry::SkewSymmetric || !unsigned,
            DType,
            "a skew-symmetric matrix needs a type with a sign"
        );
        let body = Body::parse(lines, columns, wanted)?;
        let may_be_cut = body.tally().check_len(Some(len))?;
        if columns.indices > 0 {
            return body.keys(&shape, 1).map(|keys| (body, Some(keys), may_be_cut));
        }
        shape::check_shape(&shape)?;
        if symmetry == Symmetry::General {
            return Ok((body, None, may_be_cut));
        }
        memory::ensure_room(len as f64, 40, "the matrix")?;
        let order = dense_order([shape[0], shape[1]], symmetry);
        let (rows, columns): (Vec<usize>, Vec<usize>) =
            order.map(|[row, column]| (row, column)).unzip();
        Ok((body, Some(pack::pack(&shape, &[&rows, &columns], len)?), may_be_cut))
    }
}

/// What a banner states: the rank, whether every item is listed, the values and the symmetry.
fn parse_banner(words: &[String]) -> Result<(Option<usize>, bool, Columns, Symmetry)> {
    let word = |i: usize| words.get(i).map_or("", String::as_str);
    let unknown = |i: usize, expected: &str| {
        error!(Format, "the banner has {:?} where {expected} belongs", word(i))
    };
    let rank = match word(0) {
        "vector" => Some(1),
        "matrix" => Some(2),
        // TACO and Finch write this, and the size line tells the rank.
        "tensor" => None,
        _ => return Err(unknown(0, "matrix or vector")),
    };
    let dense = match word(1) {
        "coordinate" => false,
        "array" => true,
        _ => return Err(unknown(1, "coordinate or array")),
    };
    let (values, stated) = match word(2) {
        "real" | "double" => (1, None),
        "integer" => (1, Some(DType::Int64)),
        "unsigned-integer" => (1, Some(DType::UInt64)),
        "complex" => (2, None),
        "pattern" if !dense => (0, None),
        _ => return Err(unknown(2, "real, integer, complex or, with coordinates, pattern")),
    };
    let symmetry = Symmetry::ALL.into_iter().find(|symmetry| symmetry.to_string() == word(3));
    let symmetry =
        symmetry.ok_or_else(|| unknown(3, "general, symmetric, skew-symmetric or hermitian"))?;
    Ok((rank, dense, Columns { skipped: 0, indices: 0, values, stated }, symmetry))
}

/// The whole matrix, from the entries on one side of its diagonal.
pub(in crate::io) fn unfold(given: Untyped, symmetry: Symmetry) -> Result<Untyped> {
    if symmetry == Symmetry::General {
        return Ok(given);
    }
    let given = given.in_order();
    ensure!(
        symmetry != Symmetry::SkewSymmetric || has_blank_diagonal(&given),
        Format,
        "a skew-symmetric matrix has only zeros on its diagonal"
    );
    let mirrored = symmetry.mirrored(&where_rows_and_columns(&given, |row, column| row != column));
    let (expected, halves) = (given.keys.len() + mirrored.keys.len(), [given, mirrored]);
    let values = Values::collect(halves[0].dtype(), expected, &mut |sink| {
        halves.iter().try_for_each(|half| sink(half.values.bytes()))
    })?;
    let keys = Keys::concat(&[&halves[0].keys, &halves[1].keys]);
    drop(halves);
    let whole = Untyped::new(keys, values).canonical();
    ensure!(
        whole.keys.len() == expected,
        Format,
        "a {symmetry} file lists each pair once, but {} are on both sides of the diagonal; call it general",
        (expected - whole.keys.len()) / 2
    );
    Ok(whole)
}
