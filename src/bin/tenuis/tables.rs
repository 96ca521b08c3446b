//! `tenuis build` and `tenuis predict`.

use std::fmt::Write;
use std::io;
use std::path::Path;

use tenuis::internal::Model;
use tenuis::table::{self, AxisLabels, DateOrder, Labelled, Summary, Table};
use tenuis::{FileFormat, LoadOptions};

use crate::arguments::{Build, Combine, Decimal, Predict, Reading};
use crate::{Result, compute, labels, messages, progress};

fn table(axes: &[String], header: Option<bool>, reading: &Reading) -> Table {
    let &Reading { day_first, month_first, date_unit, ref encoding, comments, no_comments } =
        reading;
    let order =
        day_first.then_some(DateOrder::DayFirst).or(month_first.then_some(DateOrder::MonthFirst));
    let table = header.into_iter().fold(Table::new(axes), Table::header);
    let table = order.into_iter().fold(table, Table::date_order);
    let table = date_unit.into_iter().fold(table, Table::date_unit);
    let table = encoding.iter().fold(table, Table::encoding);
    if comments || no_comments { table.comments(comments) } else { table }
}

fn warn(path: &Path, summary: Summary) {
    for warning in summary.warnings() {
        messages::say(&format!("{}: {warning}", path.display()));
    }
}

fn counted(Summary { rows, skipped, .. }: Summary) -> String {
    format!("{rows} rows used, {skipped} skipped for an empty label or a missing value")
}

pub fn build(arguments: &Build, header: Option<bool>) -> Result<String> {
    let Build { input, axes, value, same, combine, decimal, reading, output } = arguments;
    let settings = table(axes, header, reading).untyped_words().combine(match combine {
        Combine::Sum => table::Combine::Sum,
        Combine::Mean => table::Combine::Mean,
        Combine::Min => table::Combine::Min,
        Combine::Max => table::Combine::Max,
        Combine::Last => table::Combine::Last,
    });
    let settings = same
        .iter()
        .fold(value.iter().fold(settings, Table::value), |it, axes| it.same(axes.split(',')));
    let settings =
        decimal.iter().fold(settings, |it, &mark| it.decimal_comma(mark == Decimal::Comma));
    let (x, summary) = progress::read(input, |source| settings.read(source))?;
    warn(input, summary);
    if summary.rows == 0 {
        return Err(format!(
            "{}: there is nothing to build: {}",
            input.display(),
            counted(summary)
        )
        .into());
    }

    let (tensor, axes) = x.into_parts();
    let mut text = counted(summary) + "\n";
    for (axis, labels) in axes.iter().enumerate() {
        let count = labels.labels().map_or(0, <[_]>::len);
        writeln!(
            text,
            "axis {axis}, {}: {count} labels: {}",
            labels::shown(labels.name()),
            labels::sample(labels).unwrap_or_default()
        )?;
    }
    if FileFormat::from_path(output) != Some(FileFormat::Npz) {
        messages::say("only an .npz file keeps the labels");
    }
    Ok(text + &compute::save(output, tensor, axes)?)
}

pub fn predict(arguments: &Predict, header: Option<bool>) -> Result<String> {
    let (model, axes) =
        LoadOptions::new().load::<Labelled<Model<f64>>>(&arguments.model)?.into_parts();
    let column = |(axis, labels): (usize, &AxisLabels)| {
        let is_named = !labels.name().is_empty() && header != Some(false);
        if is_named { labels.name().into() } else { format!("position={axis}") }
    };
    let columns: Vec<String> = axes.iter().enumerate().map(column).collect();
    let settings = match &arguments.axes {
        Some(given) => table(given, header, &arguments.reading).untyped_words(),
        None => table(&columns, header, &arguments.reading),
    };
    let rows =
        progress::read(&arguments.rows, |source| settings.locate(source, model.shape(), &axes))?;
    warn(&arguments.rows, rows.summary());
    let bare: Vec<usize> = (0..axes.len()).filter(|&it| axes[it].labels().is_none()).collect();
    if !bare.is_empty() {
        messages::say(&format!(
            "{}: the model has no labels on the axes {bare:?}, so the rows are read as positions from 0 there; for labels, decompose an .npz that build saved",
            arguments.model.display()
        ));
    }
    let values = match &model {
        Model::Cp(model) => model.values_at(rows.coords())?,
        Model::Tucker(model) => model.values_at(rows.coords())?,
    };
    let write = |out: &mut dyn io::Write| rows.write(out, "prediction", &values);
    if let Some(output) = &arguments.output {
        tenuis::save_with(output, |file| write(file).map_err(io::Error::other))?;
        return Ok(format!("wrote {}: {}\n", output.display(), counted(rows.summary())));
    }
    if rows.summary().skipped > 0 {
        messages::say(&counted(rows.summary()));
    }
    let mut text = Vec::new();
    write(&mut text)?;
    let text = String::from_utf8(text)?;
    let for_a_person = io::IsTerminal::is_terminal(&io::stdout());
    Ok(if for_a_person {
        text.lines().map(|line| messages::printable(line) + "\n").collect()
    } else {
        text
    })
}
