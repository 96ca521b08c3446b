//! `tenuis info`.

use std::fmt::Write;

use serde_json::{Value, json};
use tenuis::{AnyCoo, Complex, Coo, DType, FileInfo};

use crate::{Result, Tensor, labels};

/// How the entries are spread over the slices of one axis. The sizes are of the slices that have any.
struct SliceSizes {
    length: usize,
    non_empty: usize,
    min: u64,
    median: u64,
    mean: f64,
    max: u64,
}

impl SliceSizes {
    fn of(x: &AnyCoo, axis: usize) -> Result<Self> {
        let length = x.shape()[axis];
        let (coords, mut ones) = (x.coords(axis)?, Vec::new());
        ones.try_reserve_exact(x.nnz())?;
        ones.resize(x.nnz(), 1u64);
        let counts = Coo::from_coords(&[length], &[coords], &ones)?;
        let mut sizes = ones;
        sizes.clear();
        sizes.extend_from_slice(counts.values());
        sizes.sort_unstable();
        let (non_empty, at) = (sizes.len(), |i: usize| sizes.get(i).copied().unwrap_or(0));
        let (mean, last) = (x.nnz() as f64 / non_empty.max(1) as f64, non_empty.saturating_sub(1));
        Ok(Self { length, non_empty, min: at(0), median: at(last / 2), mean, max: at(last) })
    }
}

/// The fill value as a JSON number or boolean where there is one, and else as text.
fn fill_value(x: &AnyCoo) -> Value {
    let real = x.fill_value::<f64>();
    match x.dtype() {
        DType::Bool => x.fill_value::<bool>().into(),
        DType::UInt64 => x.fill_value::<u64>().into(),
        dtype if dtype.is_integer() => x.fill_value::<i64>().into(),
        dtype if dtype.is_complex() => x.fill_value::<Complex<f64>>().to_string().into(),
        _ if real.is_finite() => real.into(),
        _ => real.to_string().into(),
    }
}

pub fn report(tensor: &Tensor, file: FileInfo, json: bool) -> Result<String> {
    let x = tensor.inner();
    let labelled = || tensor.axes().iter().enumerate().filter(|(_, it)| it.labels().is_some());
    let axes =
        (0..x.shape().len()).map(|axis| SliceSizes::of(x, axis)).collect::<Result<Vec<_>>>()?;
    let fill = fill_value(x);
    if json {
        let axis = |it: &SliceSizes| json!({"length": it.length, "non_empty": it.non_empty, "min": it.min, "median": it.median, "mean": it.mean, "max": it.max});
        let mut report = json!({
            "format": file.format.to_string(),
            "shape": x.shape(),
            "dtype": x.dtype().to_string(),
            "entries": x.nnz(),
            "density": x.density(),
            "fill": fill,
            "index_base": file.index_base,
            "axes": axes.iter().map(axis).collect::<Vec<_>>(),
        });
        for (axis, it) in labelled() {
            report["axes"][axis]["name"] = it.name().into();
            report["axes"][axis]["labels"] = json!(it.labels());
        }
        if let Some(text) = file.text.filter(|&it| crate::messages::is_notable(it)) {
            report["text"] = json!({
                "title_lines": text.title_lines,
                "skipped_columns": text.skipped_columns,
                "index_columns": text.index_columns,
                "value_columns": text.value_columns,
                "repeats": text.repeats,
                "column_major": text.column_major,
            });
        }
        return Ok(format!("{report:#}\n"));
    }

    let lengths: Vec<String> = x.shape().iter().map(usize::to_string).collect();
    let mut text = String::new();
    writeln!(text, "format      {}", file.format)?;
    writeln!(
        text,
        "shape       {}",
        if lengths.is_empty() { "no axes".into() } else { lengths.join(" x ") }
    )?;
    writeln!(text, "dtype       {}", x.dtype())?;
    writeln!(text, "entries     {}", x.nnz())?;
    writeln!(text, "density     {:.3e}", x.density())?;
    writeln!(text, "fill        {}", fill.to_string().trim_matches('"'))?;
    writeln!(
        text,
        "index base  {}",
        file.index_base.map_or("none".into(), |base| base.to_string())
    )?;
    if let Some(read) = file.text {
        writeln!(text, "read with   {}", crate::messages::reading(read))?;
    }
    if !axes.is_empty() {
        writeln!(text, "\n{:44}entries in a non-empty slice", "")?;
        writeln!(
            text,
            "axis {:>12} {:>12} {:>10} {:>10} {:>12} {:>10}",
            "length", "non-empty", "min", "median", "mean", "max"
        )?;
    }
    for (axis, SliceSizes { length, non_empty, min, median, mean, max }) in axes.iter().enumerate()
    {
        writeln!(
            text,
            "{axis:>4} {length:>12} {non_empty:>12} {min:>10} {median:>10} {mean:>12.1} {max:>10}"
        )?;
    }
    for (place, (axis, it)) in labelled().enumerate() {
        let (gap, name) =
            (if place == 0 { "\n" } else { "" }, labels::shown(&it.name_or_number(axis)));
        writeln!(text, "{gap}{axis:>4} {name}: {}", labels::sample(it).unwrap_or_default())?;
    }
    Ok(text)
}
