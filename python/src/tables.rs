//! CSV files.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tenuis::table::{AxisLabels, Combine, DateOrder, Table};

use crate::call::{LONG, run};
use crate::tensor::Any;

crate::export!(read_table);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    axes: Vec<String>,
    value: Option<String>,
    same: Vec<Vec<String>>,
    combine: String,
    header: bool,
    day_first: Option<bool>,
    decimal_comma: Option<bool>,
}

impl Settings {
    fn table(self) -> PyResult<Table> {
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
        let mut table = Table::new(self.axes).combine(combine).header(self.header);
        table = self.value.into_iter().fold(table, Table::value);
        table = self.same.into_iter().fold(table, Table::same);
        table = self.day_first.map(order).into_iter().fold(table, Table::date_order);
        Ok(self.decimal_comma.into_iter().fold(table, Table::decimal_comma))
    }
}

/// A name and labels.
type Axis = (String, Vec<String>);

/// The tensor of a table, and its axes.
#[pyfunction]
fn read_table(py: Python<'_>, path: PathBuf, settings: Settings) -> PyResult<(Any, Vec<Axis>)> {
    let table = settings.table()?;
    let (x, axes) = run(py, LONG, || table.load(path))?.0.into_parts();
    let named = |it: AxisLabels| (it.name().to_owned(), it.labels().unwrap_or_default().to_vec());
    Ok((x.into(), axes.into_iter().map(named).collect()))
}
