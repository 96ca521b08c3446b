//! Writing a Matrix Market file.

use std::io::Write;

use super::{Symmetry, dense_order, has_blank_diagonal, where_rows_and_columns};
use crate::element::{Class, DType};
use crate::error::{Result, ensure};
use crate::format::values::Values;
use crate::format::{Untyped, dense};
use crate::io::pieces::{self, Part};
use crate::io::text::{Note, Style, entry_lines};
use crate::kernel::runtime::parallel::{self, PIECE};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::io) struct MtxSettings {
    pub(in crate::io) symmetry: Symmetry,
    pub(in crate::io) dense: bool,
    pub(in crate::io) pattern: bool,
}

pub(in crate::io) fn save(
    writer: &mut dyn Write,
    x: Untyped,
    settings: MtxSettings,
    gzip: bool,
) -> Result<()> {
    let MtxSettings { symmetry, dense, pattern } = settings;
    let (x, shape) = (x.clone().in_order(), x.shape());
    let header = header(&shape, x.dtype(), settings)?;
    ensure!(
        dense || x.has_zero_fill(),
        FillValue,
        "Matrix Market coordinates cannot hold the fill value {}; save as npz",
        x.fill.item(0)
    );
    let all_ones = || x.values.mark(&|number| number.whole() == Some(1)).is_full();
    ensure!(!pattern || all_ones(), Value, "a pattern would lose the values that are not 1");
    let items = dense.then(|| column_major(&x)).transpose()?;
    if symmetry != Symmetry::General {
        let whole =
            items.as_ref().map_or_else(|| x.clone(), |it| Untyped::from_dense(&shape, it, true));
        ensure!(has_symmetry(whole.in_order(), symmetry), Value, "the matrix is not {symmetry}");
    }

    let lengths: String = shape.iter().map(|length| format!("{length} ")).collect();
    let (header, keys, values) = match (items, symmetry) {
        (Some(items), Symmetry::General) => {
            (format!("{header}{}\n", lengths.trim_end()), None, items)
        }
        (Some(items), _) => {
            let (side, size) = (shape[0], x.dtype().size());
            let lower = Values::collect(x.dtype(), items.len() / 2, &mut |sink| {
                dense_order([side; 2], symmetry).try_for_each(|[row, column]| {
                    sink(&items.bytes()[(column * side + row) * size..][..size])
                })
            })?;
            (format!("{header}{}\n", lengths.trim_end()), None, lower)
        }
        (None, _) => {
            let Untyped { keys, values, .. } = match symmetry {
                Symmetry::General => x,
                Symmetry::SkewSymmetric => where_rows_and_columns(&x, |row, column| row > column),
                _ => where_rows_and_columns(&x, |row, column| row >= column),
            };
            (format!("{header}{lengths}{}\n", keys.len()), Some(keys), values)
        }
    };
    let lines =
        entry_lines(keys.as_ref(), &values, if pattern { Style::Pattern } else { Style::Parts });
    Ok(pieces::write_file(writer, &[Part::of(header.as_bytes()), lines], gzip)?)
}

/// Every item of `x`, stored or not, with the first axis varying fastest.
fn column_major(x: &Untyped) -> Result<Values> {
    let (shape, size) = (x.shape(), x.dtype().size());
    let len = dense::checked_count(&shape, size).map_err(|error| error.advise(dense::WAY_OUT))?;
    let x = x.clone().sorted_by(&[1, 0][2 - shape.len()..]);
    Values::collect(x.dtype(), len, &mut |sink| {
        let mut bytes = Vec::new();
        parallel::ranges(0..len, PIECE).try_for_each(|items| {
            bytes.clear();
            x.write_dense(items, &mut bytes);
            sink(&bytes)
        })
    })
}

/// Whether `x`, whose fill is zero and whose entries are in row-major order, equals its mirror image.
fn has_symmetry(x: Untyped, symmetry: Symmetry) -> bool {
    let x = x.without_zeros();
    let mirrored = symmetry.mirrored(&x).canonical();
    // The most negative integer is its own negative, so the diagonal is checked on its own.
    x.keys.words() == mirrored.keys.words()
        && (0..x.keys.len()).all(|i| x.values.number(i).matches(mirrored.values.number(i)))
        && (symmetry != Symmetry::SkewSymmetric || has_blank_diagonal(&x))
}

/// The banner, and a note of the element type unless it is the one that the banner implies.
fn header(
    shape: &[usize],
    dtype: DType,
    MtxSettings { symmetry, dense, pattern }: MtxSettings,
) -> Result<String> {
    ensure!(
        matches!(shape.len(), 1 | 2),
        Shape,
        "Matrix Market holds vectors and matrices, not shape {shape:?}; unfold it"
    );
    let square = shape.len() == 2 && shape[0] == shape[1];
    ensure!(symmetry == Symmetry::General || square, Shape, "shape {shape:?} cannot be {symmetry}");
    ensure!(
        symmetry.skipped() == 0 || DType::Int8.can_cast(dtype),
        Value,
        "{dtype} cannot be {symmetry}"
    );
    ensure!(!(dense && pattern), Value, "a Matrix Market file cannot be both dense and a pattern");
    let (field, implied) = match dtype.class() {
        _ if pattern => ("pattern", DType::Float64),
        Class::Real => ("real", DType::Float64),
        Class::Complex => ("complex", DType::Complex128),
        _ if dtype == DType::UInt64 => ("unsigned-integer", DType::UInt64),
        _ => ("integer", DType::Int64),
    };
    // The format allows `hermitian` only for complex values, and a pattern no sign.
    let symmetry = match symmetry {
        Symmetry::Hermitian if field != "complex" => Symmetry::Symmetric,
        Symmetry::SkewSymmetric if pattern => Symmetry::Symmetric,
        symmetry => symmetry,
    };
    let (object, layout) =
        (["vector", "matrix"][shape.len() - 1], if dense { "array" } else { "coordinate" });
    let note = if dtype == implied {
        String::new()
    } else {
        format!("% {}\n", Note { dtype: Some(dtype), ..Note::default() })
    };
    Ok(format!("%%MatrixMarket {object} {layout} {field} {symmetry}\n{note}"))
}
