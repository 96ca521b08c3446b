//! Showing labels, and following them through an einsum.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use tenuis::table::AxisLabels;

use crate::messages::printable;
use crate::{Result, Tensor};

/// `text`, cut to at most `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

/// A label as a terminal can show it.
pub fn shown(label: &str) -> String {
    printable(&shortened(label, 32))
}

/// The first few labels of an axis and its last, if it has any.
pub fn sample(axis: &AxisLabels) -> Option<String> {
    let list = |labels: &[String]| labels.iter().map(|it| shown(it)).collect::<Vec<_>>().join(", ");
    Some(match axis.labels()? {
        all @ [.., last] if all.len() > 5 => format!("{}, …, {}", list(&all[..3]), shown(last)),
        all => list(all),
    })
}

/// The positions of the items of the largest magnitude, largest first, down to a tenth of that.
pub fn leading(items: &[f64], most: usize) -> Vec<usize> {
    let largest = items.iter().fold(0.0, |largest, it| it.abs().max(largest));
    let mut order: Vec<usize> =
        (0..items.len()).filter(|&i| items[i].abs() > largest / 10.0).collect();
    order.sort_by(|&a, &b| items[b].abs().total_cmp(&items[a].abs()));
    order.truncate(most);
    order
}

/// What names an axis in subscripts: its place from the end of `...`, or a letter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Index {
    Dots(Reverse<usize>),
    Letter(char),
}

/// The indices of a term, whose `...` stands for `dots` axes.
fn indices(term: &str, dots: usize) -> Vec<Index> {
    let letters = |text: &str| {
        text.chars().filter(|it| !it.is_whitespace()).map(Index::Letter).collect::<Vec<_>>()
    };
    match term.split_once("...") {
        Some((before, after)) => [
            letters(before),
            (0..dots).rev().map(|it| Index::Dots(Reverse(it))).collect(),
            letters(after),
        ]
        .concat(),
        None => letters(term),
    }
}

/// The labels of the result's axes, unless the operands have none. Axes that meet must agree.
pub fn after_einsum(subscripts: &str, operands: &[Tensor]) -> Result<Option<Vec<AxisLabels>>> {
    if operands.iter().flat_map(Tensor::axes).all(|it| *it == AxisLabels::default()) {
        return Ok(None);
    }
    let (inputs, output) =
        subscripts.split_once("->").map_or((subscripts, None), |(a, b)| (a, Some(b)));
    let mut axes = BTreeMap::<Index, Vec<(usize, &AxisLabels)>>::new();
    for (term, x) in inputs.split(',').zip(operands) {
        let dots = x.axes().len().saturating_sub(indices(term, 0).len());
        for (index, axis) in
            indices(term, dots).into_iter().zip(x.inner().shape().iter().copied().zip(x.axes()))
        {
            axes.entry(index).or_default().push(axis);
        }
    }
    let mut chosen = BTreeMap::new();
    for (&index, all) in &axes {
        // An axis of length 1 only broadcasts.
        let length = all.iter().map(|it| it.0).find(|&it| it != 1).unwrap_or(1);
        let mut labelled =
            all.iter().filter(|it| it.0 == length && it.1.labels().is_some()).map(|it| it.1);
        let first = labelled.next().cloned().unwrap_or_default();
        if let Some(other) = labelled.find(|it| it.labels() != first.labels()) {
            let [a, b] = [&first, other]
                .map(|it| format!("{:?} ({})", it.name(), sample(it).unwrap_or_default()));
            return Err(format!(
                "the axes {a} and {b} meet, but their labels differ; build them with --same"
            )
            .into());
        }
        chosen.insert(index, first);
    }
    let dots = axes.keys().filter(|it| matches!(it, Index::Dots(_))).count();
    let implicit = || {
        axes.iter()
            .filter(|(index, all)| matches!(index, Index::Dots(_)) || all.len() == 1)
            .map(|it| *it.0)
            .collect()
    };
    let output: Vec<Index> = output.map_or_else(implicit, |it| indices(it, dots));
    Ok(output.iter().map(|index| chosen.get(index).cloned()).collect())
}
