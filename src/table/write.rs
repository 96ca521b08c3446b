//! Writing a row for each entry, with its labels.

use std::fmt::Write as _;
use std::io::{self, Write};

use num_complex::Complex;

use super::guard::guarded;
use super::labelled::AxisLabels;
use crate::element::{Element, Scalar};
use crate::error::{Result, ensure};
use crate::format::{SparseArray, Untyped};
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::{interrupt, memory};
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
    memory::checked(|| Untyped::of(x).write_rows(&mut writer, axes))
}

impl Untyped {
    /// As [`write_rows`].
    ///
    /// # Errors
    /// As for [`write_rows`].
    pub fn write_rows(self, writer: &mut dyn Write, axes: &[AxisLabels]) -> Result<()> {
        let (fill, shape) = (Complex::<f64>::from_number(self.fill.number(0)), self.shape());
        ensure!(
            fill.is_nil() || fill.is_nan(),
            FillValue,
            "a table cannot hold the fill value {}; save as npz",
            self.fill.item(0)
        );
        let lengths =
            axes.iter().zip(&shape).map(|(axis, &length)| axis.labels().map_or(length, <[_]>::len));
        ensure!(
            axes.len() == shape.len() && lengths.eq(shape.iter().copied()),
            Shape,
            "the labels do not suit shape {shape:?}"
        );
        let Self { keys, values, .. } = self.in_order();
        Ok(write_csv(
            writer,
            axes,
            "value",
            keys.len(),
            &|entry| keys.position(entry),
            &|entry, text| _ = write!(text, "{}", values.item(entry)),
        )?)
    }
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
        if row % PIECE == 0 {
            interrupt::check();
        }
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
