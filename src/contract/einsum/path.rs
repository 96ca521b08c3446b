//! A plan as callers see it.

use std::fmt;

use super::bind::Expression;
use super::plan::{Node, Step};
use crate::contract::term::Form;

/// The order in which [`einsum`](crate::einsum) contracts its operands; see
/// [`einsum_path`](crate::einsum_path). It displays as a line for each step.
#[derive(Clone, Debug)]
pub struct EinsumPath {
    steps: Vec<EinsumStep>,
}

/// One step of an [`EinsumPath`]: a sum over one term's own labels, the contraction of two terms,
/// or one pass of a sparse term over several dense ones.
#[derive(Clone, Debug)]
pub struct EinsumStep {
    operands: Vec<usize>,
    result: usize,
    subscripts: String,
    forms: String,
    multiplications: f64,
    entries: f64,
}

impl EinsumPath {
    pub(super) fn new(expression: &Expression, steps: &[Step]) -> Self {
        let names = |node: &Node| {
            node.labels.iter().map(|&label| &*expression.names[label]).collect::<String>()
        };
        let form = |node: &Node| if node.form == Form::Sparse { "sparse" } else { "dense" };
        let step = |step: &Step| EinsumStep {
            operands: step.inputs.iter().map(|node| node.id).collect(),
            result: step.result.id,
            subscripts: step.inputs.iter().map(names).collect::<Vec<_>>().join(",")
                + "->"
                + &names(&step.result),
            forms: step.inputs.iter().map(form).collect::<Vec<_>>().join(" x "),
            multiplications: step.multiplications,
            entries: step.result.entries,
        };
        Self { steps: steps.iter().map(step).collect() }
    }

    /// The steps in order. An expression that only rearranges one operand has none.
    pub fn steps(&self) -> &[EinsumStep] {
        &self.steps
    }
}

impl EinsumStep {
    /// The terms that the step combines. The `n` operands are numbered from zero, and the result
    /// of step `i` has the number `n + i`.
    pub fn operands(&self) -> &[usize] {
        &self.operands
    }

    /// The step as an expression of its own, such as `ij,jk->ik`.
    pub fn subscripts(&self) -> &str {
        &self.subscripts
    }

    /// The estimated number of multiplications.
    pub fn multiplications(&self) -> f64 {
        self.multiplications
    }

    /// The estimated number of entries in the step's result.
    pub fn entries(&self) -> f64 {
        self.entries
    }
}

impl fmt::Display for EinsumPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |step: &EinsumStep| {
            let EinsumStep { operands, result, subscripts, forms, multiplications, entries } = step;
            format!(
                "{result} = {subscripts} of {operands:?} ({forms}): \
                 about {multiplications:.1e} multiplications, {entries:.1e} entries"
            )
        };
        match &self.steps[..] {
            [] => f.write_str("nothing to contract"),
            steps => f.write_str(&steps.iter().map(line).collect::<Vec<_>>().join("\n")),
        }
    }
}
