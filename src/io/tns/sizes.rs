//! The headers that state a shape.

use crate::error::{Result, ensure, error};
use crate::io::text::{Fields, Note, TextLines, counts, has_fields};

const RANK: &str = "the number of axes";
const LENGTHS: &str = "the lengths of the axes";
const ENTRIES: &str = "the number of entries";

/// How a dense file lists its items.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listing {
    /// One on a line, with the first axis varying fastest.
    ByColumns,
    /// One on a line, with the last axis varying fastest.
    ByRows,
    /// A row of a matrix on each line.
    RowOnEachLine,
}

/// Takes any header into `note`, and says how the items are listed if it is that of a dense file.
/// `keyword` is the word on the line before, and `known_rank` that of a shape from elsewhere.
pub(super) fn read(
    lines: &mut TextLines<'_>,
    keyword: Option<&str>,
    known_rank: Option<usize>,
    note: &mut Note,
) -> Result<Option<Listing>> {
    let ahead = lines.peek(4, has_fields)?;
    let widths: Vec<usize> = ahead.iter().map(|line| Fields::of(&line.text).items.len()).collect();
    let first = ahead.first().and_then(|line| Fields::of(&line.text).counts());
    // The rank on a line of its own, and as many lengths on the next.
    let rank =
        first.filter(|first| first.len() == 1 && widths.get(1) == Some(&first[0])).map(|it| it[0]);

    let (listing, has_count) = match (keyword, rank, widths.get(2..).unwrap_or_default()) {
        (Some("sptensor"), ..) => (None, true),
        (Some("ktensor" | "ttensor"), Some(_), _) => {
            return Err(error!(
                Format,
                "it holds the factors of a Tensor Toolbox model, not a tensor"
            ));
        }
        (Some("tensor"), Some(_), [] | [1] | [1, 1]) => (Some(Listing::ByColumns), false),
        // MATLAB lists a matrix by columns and pyttb by rows. Only MATLAB ends the lengths with a space.
        (Some("matrix"), Some(_), [] | [1] | [1, 1]) => (
            Some(if ahead[1].text.ends_with(b" ") { Listing::ByColumns } else { Listing::ByRows }),
            false,
        ),
        (Some("matrix"), Some(2), _) => (Some(Listing::RowOnEachLine), false),
        (_, Some(rank), [1, width]) if *width == rank + 1 => (None, true),
        (_, Some(rank), [width, ..]) if *width == rank + 1 => (None, false),
        _ => {
            if starts_with_rank_and_count(lines, known_rank)? {
                let first = counts(lines, 2, "the numbers of axes and of entries")?;
                (note.shape, note.entries) =
                    (Some(counts(lines, first[0], LENGTHS)?), Some(first[1]));
            }
            return Ok(None);
        }
    };
    let rank = counts(lines, 1, RANK)?[0];
    note.shape = Some(counts(lines, rank, LENGTHS)?);
    if has_count {
        note.entries = Some(counts(lines, 1, ENTRIES)?[0]);
    }
    ensure!(
        listing.is_none() || known_rank.is_none(),
        Value,
        "a dense file has a shape of its own"
    );
    Ok(listing)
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
