//! Matching subscripts with the shapes of the operands.

use super::subscripts::{Subscripts, Symbol};
use crate::contract::plan::{Node, Step};
use crate::error::{Result, ensure, error};
use crate::shape::{self, Dims};

/// An expression whose labels are numbered from zero, with a label for every axis.
pub(in crate::contract) struct Expression {
    pub(super) operands: Vec<Dims>,
    pub(in crate::contract) output: Dims,
    /// The length of each label, after broadcasting.
    pub(super) lengths: Vec<usize>,
    /// The number of labels under "...", which come first, and the symbols of the others.
    batch: usize,
    symbols: Vec<Symbol>,
}

impl Expression {
    pub(super) fn bind(subscripts: &Subscripts, shapes: &[Dims]) -> Result<Self> {
        subscripts.check()?;
        let terms = &subscripts.operands;
        ensure!(
            terms.len() == shapes.len() && !shapes.is_empty(),
            Subscripts,
            "the subscripts are for {} operands, but there are {}",
            terms.len(),
            shapes.len()
        );
        let covered = (0..terms.len()).map(|i| ellipsis_rank(i, &terms[i], &shapes[i]));
        let covered = covered.collect::<Result<Vec<_>>>()?;
        let batch = covered.iter().copied().max().unwrap_or(0);

        // The axes under "..." take the first numbers, and the named labels the rest, in order.
        let mut symbols: Vec<Symbol> = terms.concat();
        symbols.retain(|&symbol| symbol != Symbol::Ellipsis);
        symbols.sort_unstable();
        let once = symbols.chunk_by(Symbol::eq).filter(|same| same.len() == 1).map(|same| same[0]);
        let implicit: Vec<Symbol> = [Symbol::Ellipsis].into_iter().chain(once).collect();
        symbols.dedup();
        let number = |term: &[Symbol], covered: usize| -> Result<Dims> {
            let mut labels = Dims::new();
            for symbol in term {
                match symbols.binary_search(symbol) {
                    Ok(place) => labels.push(batch + place),
                    Err(_) if *symbol == Symbol::Ellipsis => labels.extend(batch - covered..batch),
                    Err(_) => {
                        return Err(error!(Subscripts, "output label {symbol} is in no operand"));
                    }
                }
            }
            Ok(labels)
        };
        let output = subscripts.output.as_ref().unwrap_or(&implicit);
        ensure!(
            batch == 0 || output.contains(&Symbol::Ellipsis),
            Subscripts,
            "the output needs a \"...\" for the {batch} axes that the operands have under theirs"
        );
        let mut expression = Self {
            operands: terms
                .iter()
                .zip(covered)
                .map(|(term, n)| number(term, n))
                .collect::<Result<_>>()?,
            output: number(output, batch)?,
            lengths: vec![1; batch + symbols.len()],
            batch,
            symbols,
        };
        expression.measure(shapes)?;
        expression.check_output()?;
        Ok(expression)
    }

    /// How to show a label.
    pub(super) fn name(&self, label: usize) -> String {
        label
            .checked_sub(self.batch)
            .map_or_else(|| format!("[...{label}]"), |it| self.symbols[it].to_string())
    }

    /// A step as an expression of its own.
    pub(super) fn subscripts_of(&self, step: &Step) -> String {
        let names =
            |node: &Node| node.labels.iter().map(|&label| self.name(label)).collect::<String>();
        step.inputs.iter().map(names).collect::<Vec<_>>().join(",") + "->" + &names(&step.result)
    }

    fn measure(&mut self, shapes: &[Dims]) -> Result<()> {
        let mut source = vec![0; self.lengths.len()];
        for (operand, (labels, shape)) in self.operands.iter().zip(shapes).enumerate() {
            for (axis, (&label, &length)) in labels.iter().zip(shape).enumerate() {
                if let Some(earlier) = labels[..axis].iter().position(|&other| other == label) {
                    ensure!(
                        shape[earlier] == length,
                        Shape,
                        "label {} is repeated in operand {operand} with lengths {} and {length}",
                        self.name(label),
                        shape[earlier]
                    );
                }
                if self.lengths[label] == 1 {
                    (self.lengths[label], source[label]) = (length, operand);
                }
                ensure!(
                    length == self.lengths[label] || length == 1,
                    Shape,
                    "label {} has length {} in operand {} and {length} in operand {operand}",
                    self.name(label),
                    self.lengths[label],
                    source[label]
                );
            }
        }
        Ok(())
    }

    fn check_output(&self) -> Result<()> {
        for (axis, label) in self.output.iter().enumerate() {
            ensure!(
                !self.output[..axis].contains(label),
                Subscripts,
                "output label {} is repeated",
                self.name(*label)
            );
        }
        shape::check_shape(&shape::pick(&self.lengths, &self.output))
    }
}

/// The number of an operand's axes that its "..." stands for.
fn ellipsis_rank(operand: usize, term: &[Symbol], shape: &[usize]) -> Result<usize> {
    let ellipsis = term.contains(&Symbol::Ellipsis);
    let named = term.len() - usize::from(ellipsis);
    ensure!(
        named == shape.len() || (ellipsis && named < shape.len()),
        Subscripts,
        "operand {operand} has shape {shape:?}, but its subscripts \"{}\" name {named} axes",
        term.iter().map(Symbol::to_string).collect::<String>()
    );
    Ok(shape.len() - named)
}
