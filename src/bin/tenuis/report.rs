//! A page that shows a model: a row for each component, and a small plot for each axis.

use tenuis::table::AxisLabels;

use crate::labels::{leading, shortened};

/// The size of a plot.
const WIDTH: f64 = 250.0;
const HEIGHT: f64 = 66.0;

/// The bars of a plot, and the characters of the label beside each.
const BARS: usize = 5;
const LABEL: usize = 24;

/// An ordered axis with no more positions has bars, and a line keeps the extremes of this many stretches.
const FEWEST_POINTS: usize = 6;
const STRETCHES: usize = 400;

pub struct Report<'a> {
    pub title: String,
    pub facts: Vec<String>,
    pub shape: &'a [usize],
    pub axes: &'a [AxisLabels],
    pub components: Vec<Component>,
    pub fits: Vec<f64>,
}

pub struct Component {
    pub weight: Option<f64>,
    /// For each axis that has this component, its items and any weight of its own.
    pub columns: Vec<Option<(Vec<f64>, Option<f64>)>>,
}

/// A number to about four digits.
pub fn figure(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size if (1e-3..1e6).contains(&size) => {
            format!("{number:.*}", (3.0 - size.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{number:.3e}"),
    }
}

fn escaped(text: &str) -> String {
    let escape = |it: char| match it {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(it)),
        _ if it.is_control() => " ".into(),
        _ => it.into(),
    };
    text.chars().map(escape).collect()
}

fn svg(width: f64, description: &str, contents: &str) -> String {
    format!(
        r#"<svg width="{width}" height="{HEIGHT}" role="img" aria-label="{}">{contents}</svg>"#,
        escaped(description)
    )
}

/// A line through `items` above the baseline `zero`, with labels for its `ends` and a note on its `peak`.
fn line(items: &[f64], zero: f64, ends: [String; 2], peak: &str) -> String {
    let (low, high) =
        items.iter().fold((zero, zero), |(low, high), &it| (it.min(low), it.max(high)));
    let y = |item: f64| {
        3.0 + (HEIGHT - 17.0) * if high > low { (high - item) / (high - low) } else { 1.0 }
    };
    let x = |i: usize| 1.0 + (WIDTH - 2.0) * i as f64 / (items.len() - 1).max(1) as f64;
    let step = items.len().div_ceil(STRETCHES);
    let extremes = |start: usize| {
        let stretch = || start..items.len().min(start + step);
        let by_item = |a: &usize, b: &usize| items[*a].total_cmp(&items[*b]);
        let mut places: Vec<usize> =
            stretch().min_by(by_item).into_iter().chain(stretch().max_by(by_item)).collect();
        places.sort_unstable();
        places.dedup();
        places
    };
    let points: String = (0..items.len())
        .step_by(step)
        .flat_map(extremes)
        .map(|i| format!("{:.1},{:.1} ", x(i), y(items[i])))
        .collect();
    let ([first, last], base, foot) =
        (ends.map(|it| escaped(&shortened(&it, 10))), y(zero), HEIGHT - 2.0);
    let (right, middle, note) = (WIDTH - 1.0, WIDTH / 2.0, escaped(&shortened(peak, 16)));
    let contents = format!(
        r#"<polygon class="area" points="1,{base:.1} {points}{right},{base:.1}"/><line class="rule" x1="1" x2="{right}" y1="{base:.1}" y2="{base:.1}"/><polyline class="line" points="{points}"/><text class="faint" y="{foot}">{first}</text><text x="{middle}" y="{foot}" text-anchor="middle">{note}</text><text class="faint" x="{WIDTH}" y="{foot}" text-anchor="end">{last}</text>"#
    );
    svg(WIDTH, peak, &contents)
}

/// Bars for the leading `items`, after room for labels of so many `characters`.
fn bars(items: &[f64], labels: &AxisLabels, characters: usize) -> String {
    let (order, start, longest) = (leading(items, BARS), 16.0 + 6.6 * characters as f64, 84.0);
    let bar = |(place, &i): (usize, &usize)| {
        let (y, length) = (
            (HEIGHT - 13.0 * order.len() as f64) / 2.0 + 13.0 * place as f64,
            longest * items[i].abs() / items[order[0]].abs(),
        );
        let (label, sign) = (labels.label(i), if items[i] < 0.0 { "minus" } else { "plus" });
        format!(
            r#"<g><title>{}</title><text x="{:.1}" y="{:.1}" text-anchor="end">{}</text><rect class="{sign}" x="{start:.1}" y="{:.1}" width="{length:.1}" height="9"/><text class="faint" x="{:.1}" y="{:.1}">{:.2}</text></g>"#,
            escaped(&label),
            start - 5.0,
            y + 10.0,
            escaped(&shortened(&label, LABEL)),
            y + 2.0,
            start + length + 4.0,
            y + 10.0,
            items[i]
        )
    };
    let names: Vec<String> = order.iter().map(|&i| shortened(&labels.label(i), LABEL)).collect();
    svg(
        (start + longest + 32.0).ceil(),
        &names.join(", "),
        &order.iter().enumerate().map(bar).collect::<String>(),
    )
}

impl Report<'_> {
    /// The plot of each component along `axis`.
    fn plots(&self, axis: usize) -> Vec<String> {
        let (labels, length) = (&self.axes[axis], self.shape[axis]);
        let columns = || self.components.iter().map(|it| it.columns[axis].as_ref());
        let shown = columns().flatten().flat_map(|(items, _)| leading(items, BARS));
        let characters =
            shown.map(|i| labels.label(i).chars().count().min(LABEL)).max().unwrap_or(0);
        let is_line = length >= FEWEST_POINTS && labels.is_ordered();
        let plot = |(items, weight): &(Vec<f64>, Option<f64>)| {
            let peak = leading(items, 1)
                .first()
                .map_or(String::new(), |&i| format!("peak {}", labels.label(i)));
            let plot = if is_line {
                line(items, 0.0, [0, length - 1].map(|i| labels.label(i)), &peak)
            } else {
                bars(items, labels, characters)
            };
            plot + &weight
                .map_or(String::new(), |it| format!("<small>weight {}</small>", figure(it)))
        };
        columns().map(|column| column.map_or(String::new(), plot)).collect()
    }

    pub fn page(&self) -> String {
        let plots: Vec<_> = (0..self.axes.len()).map(|axis| self.plots(axis)).collect();
        let heading = |(axis, labels): (usize, &AxisLabels)| {
            format!(
                "<th>{}<small>{} positions</small></th>",
                escaped(&shortened(&labels.name_or_number(axis), LABEL)),
                self.shape[axis]
            )
        };
        let row = |(r, component): (usize, &Component)| {
            let weight = component
                .weight
                .map_or(String::new(), |it| format!("<small>{}</small>", figure(it)));
            format!(
                "<tr><th>{}{weight}</th>{}</tr>\n",
                r + 1,
                plots.iter().map(|it| format!("<td>{}</td>", it[r])).collect::<String>()
            )
        };
        let fits = match self.fits[..] {
            [first, .., last] => {
                let plot = line(
                    &self.fits,
                    first,
                    ["1".into(), self.fits.len().to_string()],
                    &format!("{first:.3} to {last:.3}"),
                );
                format!("<figure><figcaption>Fit by iteration</figcaption>{plot}</figure>")
            }
            _ => String::new(),
        };
        let mut items =
            self.components.iter().flat_map(|it| it.columns.iter().flatten()).flat_map(|it| &it.0);
        let signs =
            if items.any(|&it| it < 0.0) { ", in orange where the item is negative" } else { "" };
        let weight = if self.components.iter().any(|it| it.weight.is_some()) {
            "<small>weight</small>"
        } else {
            ""
        };
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{}</style>
<header><div><h1>{title}</h1><p>{}</p></div>{fits}</header>
<table>
<thead><tr><th>#{weight}</th>{}</tr></thead>
<tbody>
{}</tbody>
</table>
<footer><p>Each plot is a column of a factor, of unit length. Bars show up to {BARS} leading labels{signs}.</p></footer>
</html>
"#,
            include_str!("report.css"),
            escaped(&self.facts.join(" · ")),
            self.axes.iter().enumerate().map(heading).collect::<String>(),
            self.components.iter().enumerate().map(row).collect::<String>(),
            title = escaped(&self.title),
        )
    }
}
