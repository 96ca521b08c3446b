//! Writing a Matrix Market file.

use std::io::Write;

use super::{Symmetry, dense_order, where_rows_and_columns};
use crate::element::{Class, DType, Element, Scalar};
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray, Stored};
use crate::io::pieces::{self, Part};
use crate::io::text::{Note, Style, entry_lines, value_lines};
use crate::kernel::runtime::memory;
use crate::ops::manipulate::fill::refill;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::io) struct MtxSettings {
    pub(in crate::io) symmetry: Symmetry,
    pub(in crate::io) dense: bool,
    pub(in crate::io) pattern: bool,
}

pub(in crate::io) fn save<T: Element>(
    writer: &mut dyn Write,
    x: Stored<T>,
    settings: MtxSettings,
    gzip: bool,
) -> Result<()> {
    let MtxSettings { symmetry, dense, pattern } = settings;
    let x = x.into_coo();
    let header = header(x.shape(), T::DTYPE, settings)?;
    ensure!(
        dense || x.fill.is_nil(),
        FillValue,
        "Matrix Market coordinates cannot hold the fill value {}; save as npz",
        x.fill
    );
    let all_ones = || x.values().iter().all(|&value| value == Scalar::one());
    ensure!(!pattern || all_ones(), Value, "a pattern would lose the values that are not 1");
    let mut entries = x.entries.clone();
    if symmetry != Symmetry::General {
        let x = refill(&x, T::default())?;
        let mirrored = Coo::from_entries(symmetry.mirror(&x.entries), x.fill);
        // The most negative integer is its own negative, so the diagonal is checked on its own.
        let diagonal = where_rows_and_columns(&x.entries, |row, column| row == column);
        let blank = symmetry.skipped() == 0 || diagonal.values.iter().all(|value| value.is_nil());
        ensure!(x == mirrored && blank, Value, "the matrix is not {symmetry}");
        let skipped = symmetry.skipped() as u64;
        entries = where_rows_and_columns(&entries, move |row, column| row >= column + skipped);
    }

    let lengths: String = x.shape().iter().map(|length| format!("{length} ")).collect();
    if dense {
        let (array, shape) =
            (x.to_dense()?, [x.shape()[0], x.shape().get(1).copied().unwrap_or(1)]);
        let mut items = Vec::new();
        memory::try_reserve(&mut items, array.len(), "the dense array")?;
        items.extend(dense_order(shape, symmetry).map(|at| array[&at[..x.ndim()]]));
        let header = format!("{header}{}\n", lengths.trim_end());
        return Ok(pieces::write_file(
            writer,
            &[Part::of(header.as_bytes()), value_lines(&items)],
            gzip,
        )?);
    }
    let (header, style) = (
        format!("{header}{lengths}{}\n", entries.len()),
        if pattern { Style::Pattern } else { Style::Parts },
    );
    Ok(pieces::write_file(
        writer,
        &[Part::of(header.as_bytes()), entry_lines(&entries.keys, &entries.values, style)],
        gzip,
    )?)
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
