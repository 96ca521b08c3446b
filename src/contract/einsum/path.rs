//! A plan as callers see it.

use std::collections::HashMap;
use std::fmt;

use super::bind::Expression;
use crate::contract::plan::{EinsumKernel, Method, Step};
use crate::contract::term::Form;

/// The order in which [`einsum`](crate::einsum) contracts its operands; see
/// [`einsum_path`](crate::einsum_path). It displays as a line for each step.
#[derive(Clone, Debug)]
pub struct EinsumPath {
    steps: Vec<EinsumStep>,
}

/// One step of an [`EinsumPath`]: some terms, and the [kernel](EinsumKernel) that makes one of them.
#[derive(Clone, Debug)]
pub struct EinsumStep {
    operands: Vec<usize>,
    result: usize,
    subscripts: String,
    kernel: EinsumKernel,
    /// The kernel as it is shown, with its details.
    method: String,
    multiplications: f64,
    entries: f64,
}

impl EinsumPath {
    pub(super) fn new(expression: &Expression, steps: &[Step]) -> Self {
        let (mut shown, mut numbers) = (Vec::new(), HashMap::new());
        for step in steps {
            let (parts, slices) = match &step.method {
                Method::Sliced { label, count, steps } => {
                    (&steps[..], format!(", in {count} slices of {}", expression.name(*label)))
                }
                _ => (std::slice::from_ref(step), String::new()),
            };
            for part in parts {
                let result = expression.operands.len() + shown.len();
                numbers.insert(part.result.id, result);
                shown.push(EinsumStep {
                    operands: part
                        .inputs
                        .iter()
                        .map(|node| *numbers.get(&node.id).unwrap_or(&node.id))
                        .collect(),
                    result,
                    subscripts: expression.subscripts_of(part),
                    kernel: part.method.kernel().expect("the steps of a group are plain"),
                    method: describe(expression, part) + &slices,
                    multiplications: part.multiplications,
                    entries: match part.result.form {
                        Form::Sparse => part.result.entries,
                        Form::Dense => part
                            .result
                            .labels
                            .iter()
                            .map(|&it| expression.lengths[it] as f64)
                            .product(),
                    },
                });
            }
        }
        Self { steps: shown }
    }

    /// The steps in order. An expression that only rearranges one operand has none.
    pub fn steps(&self) -> &[EinsumStep] {
        &self.steps
    }
}

fn describe(expression: &Expression, step: &Step) -> String {
    match &step.method {
        Method::Sum => "sum".into(),
        Method::Sparse => "sparse x sparse".into(),
        Method::Fused => format!("fused sparse{}", " x dense".repeat(step.inputs.len() - 1)),
        Method::Dense => "dense x dense".into(),
        Method::Multiway(order) => {
            let names: Vec<_> = order.iter().map(|&label| expression.name(label)).collect();
            format!("multiway join over {}", names.join(", "))
        }
        Method::Sliced { .. } => unreachable!("the steps of a group are plain"),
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

    /// How the step is computed.
    pub fn kernel(&self) -> EinsumKernel {
        self.kernel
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
            let EinsumStep {
                operands, result, subscripts, method, multiplications, entries, ..
            } = step;
            format!(
                "{result} = {subscripts} of {operands:?} ({method}): \
                 about {multiplications:.1e} multiplications, {entries:.1e} entries"
            )
        };
        match &self.steps[..] {
            [] => f.write_str("nothing to contract"),
            steps => f.write_str(&steps.iter().map(line).collect::<Vec<_>>().join("\n")),
        }
    }
}
