//! Taking the steps of a plan, and planning again when a result is far from its estimate.

use std::cell::Cell;

use smallvec::SmallVec;

use super::compiled::compiled;
use super::plan::{self, Goal, Method, Model, Node, Purpose, Settings, Step, move_to_front};
use super::step::slices::Slices;
use super::step::sparse::Wanted;
use super::step::{dense, fused, multiway, sparse, unary};
use super::term::{Dense, Form, Sparse, Term};
use crate::element::{Element, Scalar, math};
use crate::error::{Error, Result};
use crate::format::dense::checked_size;
use crate::kernel::runtime::memory;
use crate::shape;

/// A sparse term that is off its estimate by this factor has the kernel of its step chosen again.
const SURPRISE: f64 = 2.0;
/// A result that is off by this factor has the rest planned again.
const UPSET: f64 = 4.0;

/// How an error names a step, if the caller knows of steps.
pub(super) type Namer<'a> = Option<&'a dyn Fn(&Step) -> String>;

/// The contraction of `terms`, each of which has each label once and at its full length.
pub(super) fn contract<'a, T: Element>(
    terms: Vec<Term<'a, T>>,
    goal: Goal<'_>,
    namer: Namer<'_>,
) -> Result<Term<'a, T>> {
    type Contract<T> = for<'a> fn(Vec<Term<'a, T>>, Goal<'_>, Namer<'_>) -> Result<Term<'a, T>>;
    compiled!(contract_any, Contract)(terms, goal, namer)
}

fn contract_any<'a, T: Element>(
    mut terms: Vec<Term<'a, T>>,
    goal: Goal<'_>,
    namer: Namer<'_>,
) -> Result<Term<'a, T>> {
    if terms.len() == 1 && terms[0].labels().len() == goal.output.len() {
        return Ok(terms.remove(0));
    }
    let run = Run { goal, namer, has_densified: &Cell::new(false) };
    let result = run.contract(&terms)?;
    // A zero that was stored only for the while differs from an unstored one where it meets an infinity
    // or a NaN. That leaves a NaN in the result, so there is no need to look for it beforehand.
    if run.has_densified.get() && T::Wide::GEMM.is_some() && result.any(math::is_nan) {
        return run.with(Settings { may_densify: false, ..goal.settings }).contract(&terms);
    }
    Ok(result)
}

#[derive(Clone, Copy)]
struct Run<'a> {
    goal: Goal<'a>,
    namer: Namer<'a>,
    has_densified: &'a Cell<bool>,
}

impl Run<'_> {
    fn with(self, settings: Settings) -> Self {
        Self { goal: Goal { settings, ..self.goal }, ..self }
    }

    fn contract<'r, T: Element>(&self, terms: &[Term<'_, T>]) -> Result<Term<'r, T>> {
        let nothing = || Ok(Term::empty(self.goal.output, self.goal.lengths));
        if terms.iter().any(|term| term.len() == 0) {
            return nothing();
        }
        // Two terms that leave nothing to sum on their own have no order to choose.
        if let [a, b] = terms
            && self.needs_all(a, b)
            && self.needs_all(b, a)
            && let Some(step) = Model::new::<T>(self.goal).step(
                &[&Node::of(0, a), &Node::of(1, b)],
                self.goal.output,
                2,
                true,
            )
        {
            let inputs = step.inputs.iter().map(|node| terms[node.id].borrowed());
            return self
                .apply(&step, inputs.collect(), true)
                .map_err(|error| self.blame(&step, error));
        }
        let mut slots = Vec::with_capacity(2 * terms.len());
        slots.extend(terms.iter().map(|term| Some(term.borrowed())));
        let (mut steps, mut cost_left) = self.plan(&slots)?;
        // What planning again would have to save. It doubles each time, which bounds the repeats.
        let mut threshold = 40.0;
        loop {
            let step = steps.pop().expect("the last step returns");
            let inputs = step
                .inputs
                .iter()
                .map(|node| slots[node.id].take().expect("a plan uses each term once"));
            let blame = |error| self.blame(&step, error);
            if steps.is_empty() {
                return self.take(&step, inputs.collect(), true).map_err(blame);
            }
            let result = self.take(&step, inputs.collect(), false).map_err(blame)?;
            if result.len() == 0 {
                return nothing();
            }
            cost_left -= step.cost;
            let ratio = if result.form() == Form::Sparse {
                result.len() as f64 / step.result.entries
            } else {
                1.0
            };
            slots.resize_with(slots.len().max(step.result.id + 1), || None);
            slots[step.result.id] = Some(result);

            let at_stake = cost_left * ratio.max(1.0);
            if !is_within(ratio, UPSET)
                && steps.len() > 1
                && at_stake > threshold * plan::least_effort(steps.len())
            {
                (steps, cost_left) = self.plan(&slots)?;
                threshold *= 2.0;
            }
        }
    }

    /// Whether each label of `term` is also in `other` or in the output.
    fn needs_all<T: Element>(&self, term: &Term<'_, T>, other: &Term<'_, T>) -> bool {
        term.labels()
            .iter()
            .all(|label| other.labels().contains(label) || self.goal.output.contains(label))
    }

    /// The steps for the terms in `slots`, last first, and their cost. It fails if one of them is sure to.
    fn plan<T: Element>(&self, slots: &[Option<Term<'_, T>>]) -> Result<(Vec<Step>, f64)> {
        let terms: SmallVec<[_; 6]> =
            slots.iter().enumerate().filter_map(|(id, it)| Some((id, it.as_ref()?))).collect();
        let mut steps = plan::plan(&terms, slots.len(), self.goal, Purpose::Run);
        if steps.len() > 1 {
            self.check_sizes::<T>(&steps, slots.len())?;
            // A sparse product measures itself before it starts. Of those that can start at once, the
            // largest goes first, so that no work is done in vain.
            let is_ready = |step: &Step| step.inputs.iter().all(|node| node.id < slots.len());
            let ready = (0..steps.len())
                .filter(|&i| is_ready(&steps[i]) && matches!(steps[i].method, Method::Sparse));
            if let Some(largest) = ready.max_by_key(|&i| steps[i].result.entries.to_bits()) {
                move_to_front(&mut steps, largest);
            }
        }
        steps.reverse();
        let cost = steps.iter().map(|step| step.cost).sum();
        Ok((steps, cost))
    }

    /// Checks that the dense results fit, where they do not depend on an estimate. Results are numbered
    /// from `first`.
    fn check_sizes<T: Element>(&self, steps: &[Step], first: usize) -> Result<()> {
        let mut is_sure = SmallVec::<[_; 16]>::from_elem(true, first);
        for (taken, step) in (1..).zip(steps) {
            let is_demanded = taken == steps.len() && self.goal.form == Form::Dense;
            let is_dense =
                step.result.form == Form::Dense && step.inputs.iter().all(|node| is_sure[node.id]);
            is_sure.resize(is_sure.len().max(step.result.id + 1), false);
            is_sure[step.result.id] = is_dense;
            if is_dense || is_demanded {
                let shape = shape::pick(self.goal.lengths, &step.result.labels);
                checked_size::<T>(&shape).map_err(|error| self.blame(step, error))?;
            }
        }
        Ok(())
    }

    fn blame(&self, step: &Step, error: Error) -> Error {
        match self.namer {
            Some(name) => error.within(name(step)),
            None => error,
        }
    }

    /// Takes the `planned` step, with another kernel if its terms are not as expected.
    fn take<'r, T: Element>(
        &self,
        planned: &Step,
        mut terms: Vec<Term<'_, T>>,
        last: bool,
    ) -> Result<Term<'r, T>> {
        let is_expected = |(term, node): (&Term<'_, T>, &Node)| match term.form() {
            // Where nothing may be densified, a term that was to be full has to be exactly that.
            Form::Sparse => {
                let factor = if self.goal.settings.may_densify { SURPRISE } else { 1.0 };
                node.form == Form::Sparse && is_within(term.len() as f64 / node.entries, factor)
            }
            Form::Dense => node.form == Form::Dense,
        };
        if matches!(planned.method, Method::Sliced { .. })
            || terms.iter().zip(&planned.inputs).all(is_expected)
        {
            return self.apply(planned, terms, last);
        }
        let actual = |(i, (term, node)): (usize, (&Term<'_, T>, &Node))| {
            let mut actual = Node::of(i, term);
            if term.form() == Form::Dense {
                actual.entries = node.entries;
            }
            actual
        };
        let nodes: Vec<Node> = terms.iter().zip(&planned.inputs).enumerate().map(actual).collect();
        let kept = if last { self.goal.output } else { &planned.result.labels };
        let Some(step) =
            Model::new::<T>(self.goal).step(&nodes.iter().collect::<Vec<_>>(), kept, 0, last)
        else {
            // No one kernel takes them as they are, so they get a plan of their own.
            let goal = Goal { output: kept, form: Form::Sparse, ..self.goal };
            return Ok(Term::Sparse(
                Run { goal, namer: None, ..*self }.contract(&terms)?.into_sparse(),
            ));
        };
        move_to_front(&mut terms, step.inputs[0].id);
        self.apply(&step, terms, last)
    }

    fn apply<'r, T: Element>(
        &self,
        step: &Step,
        terms: Vec<Term<'_, T>>,
        last: bool,
    ) -> Result<Term<'r, T>> {
        let (lengths, form) = (self.goal.lengths, step.result.form);
        let kept = if last { self.goal.output } else { &step.result.labels };
        let wanted = Wanted { kept, in_order: last, entries: step.result.entries };
        let size =
            |labels: &[usize]| labels.iter().map(|&label| lengths[label] as f64).product::<f64>();
        if let Method::Sliced { label, count, .. } = step.method {
            return self.in_slices(Slices::new(terms, label, count), kept).map(Term::Sparse);
        }

        let mut inputs = terms.into_iter().zip(&step.inputs);
        let mut next = || inputs.next().expect("the step has that many inputs");
        let to_sparse = |(term, node): (Term<'_, T>, &Node)| match term {
            // The zeros of a dense operand stay, since one of them times an infinity is NaN.
            Term::Dense(term) if node.entries >= size(&node.labels) => term.to_sparse(),
            term => Ok(term.into_sparse()),
        };
        let result = match &step.method {
            Method::Sum => unary::sum_onto(next().0, kept)?,
            Method::Sparse => {
                Term::Sparse(sparse::contract([to_sparse(next())?, to_sparse(next())?], wanted)?)
            }
            Method::Dense => {
                if last && self.goal.form == Form::Sparse && wanted.entries >= size(kept) {
                    memory::ensure_room(wanted.entries, 8 + size_of::<T>(), "the product")?;
                }
                let (a, b) = (self.densified(next().0)?, self.densified(next().0)?);
                Term::Dense(dense::contract([&a, &b], wanted, lengths)?)
            }
            Method::Fused => {
                let x = to_sparse(next())?;
                if !last && form == Form::Dense && (x.entries.len() as f64) < size(&x.labels) {
                    self.has_densified.set(true);
                }
                let factors =
                    inputs.map(|(term, _)| self.densified(term)).collect::<Result<Vec<_>>>()?;
                fused::contract(x, &factors, kept, form)?
            }
            Method::Multiway(order) => Term::Sparse(multiway::contract(
                inputs.map(to_sparse).collect::<Result<_>>()?,
                order,
                kept,
                lengths,
            )?),
            Method::Sliced { .. } => unreachable!("it has been taken"),
        };
        Ok(if form == Form::Sparse && !last { Term::Sparse(result.into_sparse()) } else { result })
    }

    fn densified<'t, T: Element>(&self, term: Term<'t, T>) -> Result<Dense<'t, T>> {
        let (stored, dense) = (term.len(), term.into_dense()?);
        self.has_densified.set(self.has_densified.get() || stored < dense.array.len());
        Ok(dense)
    }

    fn in_slices<T: Element>(&self, slices: Slices<'_, T>, kept: &[usize]) -> Result<Sparse<T>> {
        let mut goal = Goal { output: kept, form: Form::Sparse, ..self.goal };
        // A slice may be sliced again, unless it is no smaller than the whole.
        if slices.count() == 1 {
            goal.settings.most_entries = f64::INFINITY;
        }
        let run = Run { goal, namer: None, ..*self };
        slices.sum(kept, |terms| run.contract(terms).map(Term::into_sparse))
    }
}

fn is_within(ratio: f64, factor: f64) -> bool {
    (factor.recip()..=factor).contains(&ratio)
}
