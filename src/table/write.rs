//! Writing a row for each entry, with its labels.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::guard::guarded;
use super::labelled::AxisLabels;
use crate::element::{Element, math};
use crate::error::{Result, ensure};
use crate::format::SparseArray;
use crate::shape;

/// Writes `x` as CSV: a header, and then a row for each entry with its labels and its value. An axis
/// without labels has its positions, from 0. A label such as `=1+1` gets an apostrophe before it, so that a
/// spreadsheet keeps it as text; [`Table`](super::Table) takes that off again.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array, table::{AxisLabels, write_rows}};
/// let mut text = Vec::new();
/// write_rows(&mut text, &Coo::from_dense(&array![2, -1]), &[AxisLabels::new("key", ["=1+1", "-5"])])?;
/// assert_eq!(text, b"key,value\n'=1+1,2\n-5,-1\n");
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are not labels for each axis, the fill value is neither zero nor NaN, or the writer fails.
pub fn write_rows<T: Element>(
    mut writer: impl Write,
    x: &impl SparseArray<T>,
    axes: &[AxisLabels],
) -> Result<()> {
    let fill = x.fill_value();
    ensure!(
        fill.is_nil() || math::is_nan(fill),
        FillValue,
        "a table cannot hold the fill value {fill}; save as npz"
    );
    let lengths =
        axes.iter().zip(x.shape()).map(|(axis, &length)| axis.labels().map_or(length, <[_]>::len));
    ensure!(
        axes.len() == x.ndim() && lengths.eq(x.shape().iter().copied()),
        Shape,
        "the labels do not suit shape {:?}",
        x.shape()
    );
    let x = x.to_coo();
    let position = |entry| x.entries.keys.position(entry);
    Ok(write_csv(&mut writer, axes, "value", x.nnz(), &position, &|entry, text| {
        _ = write!(text, "{}", x.values()[entry])
    })?)
}

/// Writes `len` rows under a header whose last name is `name`.
pub(super) fn write_csv(
    writer: &mut dyn Write,
    axes: &[AxisLabels],
    name: &str,
    len: usize,
    position: &dyn Fn(usize) -> shape::Dims,
    value: &dyn Fn(usize, &mut String),
) -> io::Result<()> {
    let as_io = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => unreachable!("every row has as many fields: {other:?}"),
    };
    let mut csv = csv::Writer::from_writer(writer);
    let mut names: Vec<String> =
        axes.iter().enumerate().map(|(axis, it)| it.name_or_number(axis)).collect();
    let is_taken = names.iter().any(|it| it.eq_ignore_ascii_case(name));
    names.push(if is_taken { format!("{name}_") } else { name.into() });
    csv.write_record(names.iter().map(|it| guarded(it).into_owned())).map_err(as_io)?;

    let lists: Vec<Option<Vec<_>>> = axes
        .iter()
        .map(|it| Some(it.labels()?.iter().map(|label| guarded(label)).collect()))
        .collect();
    let (mut text, mut number) = (String::new(), itoa::Buffer::new());
    for row in 0..len {
        for (labels, &i) in lists.iter().zip(&position(row)) {
            csv.write_field(labels.as_ref().map_or_else(|| number.format(i), |it| &it[i]))
                .map_err(as_io)?;
        }
        text.clear();
        value(row, &mut text);
        csv.write_record([&text]).map_err(as_io)?;
    }
    csv.flush()
}
