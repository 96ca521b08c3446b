//! From operands to terms, and through the steps of a plan.

use super::bind::Expression;
use super::plan::{Node, Planner, Step};
use super::subscripts::Subscripts;
use crate::contract::term::{Form, Term};
use crate::contract::{pair, unary, with_dense};
use crate::element::Element;
use crate::error::Result;
use crate::format::Input;

type Prepared<'a, T> = (Expression, Vec<Term<'a, T>>, Vec<Step>);

/// The bound expression, its operands with each label once and at full length, and the plan.
pub(super) fn prepare<'a, T: Element>(
    subscripts: &Subscripts,
    inputs: Vec<Input<'a, T>>,
) -> Result<Prepared<'a, T>> {
    let shapes: Vec<_> = inputs.iter().map(Input::shape).collect();
    let expression = Expression::bind(subscripts, &shapes)?;
    let (mut terms, mut nodes) = (Vec::new(), Vec::new());
    for (id, (input, labels)) in inputs.into_iter().zip(&expression.operands).enumerate() {
        let term = unary::normalise(Term::new(input, labels)?, &expression.lengths)?;
        let (labels, form, entries) = match &term {
            Term::Sparse(term) => (term.labels.clone(), Form::Sparse, term.entries.len()),
            Term::Dense(term) => (term.labels.clone(), Form::Dense, term.array.len()),
        };
        nodes.push(Node { id, labels, form, entries: entries as f64 });
        terms.push(term);
    }

    let mut planner =
        Planner { lengths: &expression.lengths, output: &expression.output, may_densify: true };
    let mut steps = planner.plan(nodes.clone());
    let densifies =
        |step: &Step| step.inputs[0].form == Form::Sparse && step.result.form == Form::Dense;
    if steps.iter().rev().skip(1).any(densifies) && !terms.iter().all(Term::is_finite) {
        planner.may_densify = false;
        steps = planner.plan(nodes);
    }
    Ok((expression, terms, steps))
}

/// Takes the `steps`. The last one gives its result in `form` if it has the choice.
pub(super) fn execute<'a, T: Element>(
    terms: Vec<Term<'a, T>>,
    steps: &[Step],
    form: Form,
) -> Result<Term<'a, T>> {
    const ONCE: &str = "a plan uses each term once";
    let mut terms: Vec<_> = terms.into_iter().map(Some).collect();
    for (taken, step) in (1..).zip(steps) {
        let mut inputs = step.inputs.iter().map(|node| terms[node.id].take().expect(ONCE));
        let (kept, last) = (&step.result.labels, taken == steps.len());
        let form = if last { form } else { step.result.form };
        let result = match (inputs.next().expect(ONCE), inputs.len()) {
            (only, 0) => unary::sum_onto(only, kept)?,
            (first, 1) => pair::contract(first, inputs.next().expect(ONCE), kept, form)?,
            (first, _) => {
                let factors = inputs.map(Term::into_dense).collect::<Result<Vec<_>>>()?;
                with_dense::contract(first.into_sparse(), &factors, kept, form)?
            }
        };
        terms.push(Some(match form {
            _ if last => result,
            Form::Sparse => Term::Sparse(result.into_sparse()),
            Form::Dense => Term::Dense(result.into_dense()?),
        }));
    }
    Ok(terms.pop().flatten().expect(ONCE))
}
