//! CSV files.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tenuis::table::{AxisLabels, Combine, DateOrder, Table};

use crate::call::{LONG, raise, run};
use crate::tensor::Any;

crate::export!(read_table);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    axes: Vec<String>,
    value: Option<String>,
    same: Vec<Vec<String>>,
    combine: String,
    header: Option<bool>,
    comments: Option<bool>,
    encoding: Option<String>,
    date_unit: Option<String>,
    day_first: Option<bool>,
    decimal_comma: Option<bool>,
}

impl Settings {
    fn table(self, py: Python<'_>) -> PyResult<Table> {
        let combine = match self.combine.as_str() {
            "sum" => Combine::Sum,
            "mean" => Combine::Mean,
            "min" => Combine::Min,
            "max" => Combine::Max,
            "last" => Combine::Last,
            other => {
                let message = format!("combine is sum, mean, min, max or last, not {other:?}");
                return Err(PyValueError::new_err(message));
            }
        };
        let order = |day_first| if day_first { DateOrder::DayFirst } else { DateOrder::MonthFirst };
        let mut table = Table::new(self.axes).combine(combine);
        let unit = self.date_unit.map(|it| it.parse()).transpose().map_err(|it| raise(py, it))?;
        table = unit.into_iter().fold(table, Table::date_unit);
        table = self.header.into_iter().fold(table, Table::header);
        table = self.comments.into_iter().fold(table, Table::comments);
        table = self.encoding.into_iter().fold(table, Table::encoding);
        table = self.value.into_iter().fold(table, Table::value);
        table = self.same.into_iter().fold(table, Table::same);
        table = self.day_first.map(order).into_iter().fold(table, Table::date_order);
        Ok(self.decimal_comma.into_iter().fold(table, Table::decimal_comma))
    }
}

/// A name and labels.
type Axis = (String, Vec<String>);

/// The rows that were used, those that were skipped, and the warnings.
type Summary = (usize, usize, Vec<String>);

/// The tensor of a table, its axes, and what became of its rows.
#[pyfunction]
fn read_table(
    py: Python<'_>,
    path: PathBuf,
    settings: Settings,
) -> PyResult<(Any, Vec<Axis>, Summary)> {
    let table = settings.table(py)?;
    let (labelled, summary) = run(py, LONG, || table.load(path))?;
    let (x, axes) = labelled.into_parts();
    let named = |it: AxisLabels| (it.name().to_owned(), it.labels().unwrap_or_default().to_vec());
    Ok((
        x.into(),
        axes.into_iter().map(named).collect(),
        (summary.rows, summary.skipped, summary.warnings()),
    ))
}
