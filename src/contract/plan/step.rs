//! Choosing the kernel of a step, given its terms.

use smallvec::SmallVec;

use super::cost::{
    DENSE_STEP, FUSED_PRODUCT, GEMM_PRODUCT, HOLD, ITEM, LOOP_PRODUCT, MULTIWAY_STEP, READ, SORT,
    SPARSE_PRODUCT, SPARSE_STEP, WRITE,
};
use super::model::{EinsumKernel, Model, Node};
use super::multiway;
use crate::contract::step::dense::gemm_traffic;
use crate::contract::step::sparse::{Roles, Wanted};
use crate::contract::term::{Form, only};
use crate::kernel::keys::select::SEARCH;
use crate::shape::Dims;

/// A sparse term with at least this share of its positions may be made dense. That takes four times
/// the memory at most, and is about where a GEMM overtakes the sparse product.
const MOSTLY_FULL: f64 = 0.125;

#[derive(Clone)]
pub(in crate::contract) struct Step {
    /// For a fused step, the sparse node comes first.
    pub(in crate::contract) inputs: Vec<Node>,
    pub(in crate::contract) method: Method,
    pub(in crate::contract) result: Node,
    pub(in crate::contract) multiplications: f64,
    pub(in crate::contract) cost: f64,
}

#[derive(Clone)]
pub(in crate::contract) enum Method {
    Sum,
    Sparse,
    Fused,
    Dense,
    /// With the labels in the order in which they are bound.
    Multiway(Dims),
    /// Several `steps`, taken for each of `count` ranges of `label`.
    Sliced {
        label: usize,
        count: usize,
        steps: Vec<Step>,
    },
}

impl Method {
    /// The kernel, unless this stands for several steps.
    pub(in crate::contract) fn kernel(&self) -> Option<EinsumKernel> {
        Some(match self {
            Self::Sum => EinsumKernel::Sum,
            Self::Sparse => EinsumKernel::Sparse,
            Self::Fused => EinsumKernel::Fused,
            Self::Dense => EinsumKernel::Dense,
            Self::Multiway(_) => EinsumKernel::Multiway,
            Self::Sliced { .. } => return None,
        })
    }
}

/// One way to take a step.
struct Offer {
    method: Method,
    /// The input that has to come first.
    first: usize,
    labels: Dims,
    form: Form,
    multiplications: f64,
    cost: f64,
}

impl Model<'_> {
    /// The cheapest step from `inputs` to the node `id` with the labels `kept`. There always is one
    /// for one or two inputs. `last` says that the result is the goal.
    pub(in crate::contract) fn step(
        &self,
        inputs: &[&Node],
        kept: &[usize],
        id: usize,
        last: bool,
    ) -> Option<Step> {
        let forced = self.goal.settings.forced;
        self.step_by(inputs, kept, id, last, |joined, wanted| {
            let mut best = None::<Offer>;
            let mut consider = |offer: Option<Offer>| {
                let Some(mut offer) = offer else { return };
                if offer.method.kernel() == forced {
                    offer.cost *= 1e-6;
                }
                if best.as_ref().is_none_or(|best| offer.cost < best.cost) {
                    best = Some(offer);
                }
            };
            match *inputs {
                [only] => return Some(self.sum(only, wanted)),
                [a, b] => {
                    consider(self.dense([a, b], joined, wanted));
                    // A pass over a dense term is never worse than sorting all its items.
                    if forced.is_some()
                        || !inputs.iter().any(|it| it.form == Form::Dense && self.is_full(it))
                    {
                        consider(Some(self.sparse([a, b], joined.entries, wanted)));
                    }
                }
                _ => {}
            }
            (0..inputs.len()).for_each(|first| consider(self.fused(inputs, first, wanted)));
            if inputs.len() > 2 || forced == Some(EinsumKernel::Multiway) {
                consider(self.multiway(inputs, wanted));
            }
            best.or_else(|| Some(self.sparse(inputs.try_into().ok()?, joined.entries, wanted)))
        })
    }

    /// One pass of the sparse one among `nodes` over the others, to the goal.
    pub(super) fn fused_step(&self, nodes: &[Node], id: usize) -> Option<Step> {
        let inputs: SmallVec<[_; 6]> = nodes.iter().collect();
        let first = nodes.iter().position(|node| node.form == Form::Sparse)?;
        self.step_by(&inputs, self.goal.output, id, true, |_, wanted| {
            self.fused(&inputs, first, wanted)
        })
    }

    /// The step that `choose` offers, given the join of `inputs` and what is wanted of it.
    fn step_by(
        &self,
        inputs: &[&Node],
        kept: &[usize],
        id: usize,
        last: bool,
        choose: impl FnOnce(&Node, Wanted<'_>) -> Option<Offer>,
    ) -> Option<Step> {
        let join = |all: Option<Node>, node: &&Node| {
            Some(self.join(all.as_ref().unwrap_or(inputs[0]), node))
        };
        let joined = inputs[1..].iter().fold(None, join);
        let joined = joined.as_ref().unwrap_or(inputs[0]);
        let mut result = self.project(joined, kept.into());
        // Each entry of the result agrees with one of every input, so a mask bounds its size.
        for node in inputs {
            let free = self.size(kept.iter().filter(|label| !node.has(label)));
            result.entries = result.entries.min(node.entries * free);
        }
        // No rounding in the estimate may make a product of full terms look as if it had gaps.
        if inputs.iter().all(|node| self.is_full(node)) {
            result.entries = self.size(kept);
        }

        let wanted = Wanted { kept, in_order: last, entries: result.entries };
        let Offer { method, first, labels, form, multiplications, mut cost } =
            choose(joined, wanted)?;
        if !result.spreads.is_empty() {
            result.spreads = labels.iter().map(|&label| self.spread(&result, label)).collect();
        }
        if let Method::Multiway(_) = method {
            result.entries = result.entries.min(multiplications);
        }
        let given: f64 = inputs.iter().map(|node| node.entries).sum();
        if form == Form::Dense && !last {
            let room = self.goal.settings.most_entries + 2.0 * given;
            cost += HOLD * (self.size(kept) - room).max(0.0);
        }
        let is_expansion = kept.len() == joined.labels.len() && result.entries > given;
        let mut inputs: Vec<Node> = inputs.iter().copied().cloned().collect();
        move_to_front(&mut inputs, first);
        Some(Step {
            inputs,
            method,
            result: Node { id, labels, form, is_expansion, ..result },
            multiplications,
            cost,
        })
    }

    fn is_full(&self, node: &Node) -> bool {
        node.entries >= self.size(&node.labels)
    }

    /// Whether `node` is dense, or may be made so.
    pub(super) fn can_be_dense(&self, node: &Node) -> bool {
        let (size, settings) = (self.size(&node.labels), self.goal.settings);
        let forced = matches!(settings.forced, Some(EinsumKernel::Dense | EinsumKernel::Fused));
        let share = if forced { 1e-3 } else { MOSTLY_FULL };
        node.form == Form::Dense
            || node.entries >= size * if settings.may_densify { share } else { 1.0 }
    }

    /// The cost of bringing `node` into `form`.
    fn conversion(&self, node: &Node, form: Form) -> f64 {
        let each = if form == Form::Dense { ITEM } else { WRITE };
        if node.form == form { 0.0 } else { ITEM * self.size(&node.labels) + each * node.entries }
    }

    fn sum(&self, node: &Node, wanted: Wanted<'_>) -> Offer {
        let labels = if wanted.in_order {
            wanted.kept.into()
        } else {
            only(&node.labels, |it| wanted.kept.contains(it))
        };
        let cost = DENSE_STEP + READ * node.entries + WRITE * wanted.entries;
        Offer { method: Method::Sum, first: 0, labels, form: node.form, multiplications: 0.0, cost }
    }

    fn sparse(&self, pair: [&Node; 2], multiplications: f64, wanted: Wanted<'_>) -> Offer {
        let mut cost = SPARSE_STEP + SPARSE_PRODUCT * multiplications + WRITE * wanted.entries;
        let touched = [0, 1].map(|side| {
            let (own, other) = (pair[side], pair[1 - side]);
            let is_cut_down = other.entries * SEARCH as f64 <= own.entries;
            let is_searched = is_cut_down && own.labels.first().is_some_and(|it| other.has(it));
            let touched = if is_cut_down { own.entries.min(multiplications) } else { own.entries };
            let read = if is_searched { other.entries * SEARCH as f64 } else { own.entries };
            cost += self.conversion(own, Form::Sparse) + READ * (read + touched);
            (&own.labels[..], touched)
        });
        let roles = Roles::new(touched, wanted);
        cost += SORT * roles.sorted;
        Offer {
            method: Method::Sparse,
            first: 0,
            labels: roles.labels(),
            form: Form::Sparse,
            multiplications,
            cost,
        }
    }

    fn dense(&self, pair @ [a, b]: [&Node; 2], joined: &Node, wanted: Wanted<'_>) -> Option<Offer> {
        if !(self.can_be_dense(a) && self.can_be_dense(b)) {
            return None;
        }
        let (multiplications, size) = (self.size(&joined.labels), self.size(wanted.kept));
        let own =
            |own: &Node, other: &Node| self.size(own.labels.iter().filter(|it| !other.has(it)));
        let traffic =
            gemm_traffic([own(a, b), multiplications / size, own(b, a)]).filter(|_| self.has_gemm);
        let each = traffic.map_or(LOOP_PRODUCT, |traffic| GEMM_PRODUCT + LOOP_PRODUCT * traffic);
        let conversions: f64 = pair.iter().map(|it| self.conversion(it, Form::Dense)).sum();
        let cost = DENSE_STEP + conversions + each * multiplications + ITEM * size;
        Some(Offer {
            method: Method::Dense,
            first: 0,
            labels: wanted.kept.into(),
            form: Form::Dense,
            multiplications,
            cost,
        })
    }

    /// A pass of the input `first` over the others.
    fn fused(&self, inputs: &[&Node], first: usize, wanted: Wanted<'_>) -> Option<Offer> {
        let (x, kept) = (inputs[first], wanted.kept);
        let factors = || inputs.iter().enumerate().filter(|&(i, _)| i != first).map(|(_, &it)| it);
        if !factors().all(|factor| self.can_be_dense(factor)) {
            return None;
        }
        // The labels of the factors beyond those of `x` must be the same or apart, and each such
        // family must be kept or summed whole.
        let (mut families, mut picked) = (SmallVec::<[Dims; 2]>::new(), 0.0);
        for factor in factors() {
            let mut own = only(&factor.labels, |label| !x.has(label));
            own.sort_unstable();
            picked += self.size(&own);
            if !families.contains(&own) {
                let is_whole = own.iter().all(|it| kept.contains(it) == kept.contains(&own[0]));
                if !is_whole || families.iter().flatten().any(|it| own.contains(it)) {
                    return None;
                }
                families.push(own);
            }
        }
        let (rows, columns) = (only(kept, |it| x.has(it)), only(kept, |it| !x.has(it)));
        let rows = if wanted.in_order { rows } else { only(&x.labels, |it| kept.contains(it)) };
        let (width, size) = (self.size(&columns), self.size(kept));
        let multiplications = x.entries * picked.max(width);

        let (settings, is_full) = (self.goal.settings, self.is_full(x));
        let form = match wanted.in_order {
            true => self.goal.form,
            false if is_full || (settings.may_densify && size <= 2.0 * wanted.entries) => {
                Form::Dense
            }
            false => Form::Sparse,
        };
        let sorted = if x.labels.starts_with(&rows) || size <= x.entries { 0.0 } else { x.entries };
        let cost = SPARSE_STEP
            + self.conversion(x, Form::Sparse)
            + factors().map(|it| self.conversion(it, Form::Dense) + READ * x.entries).sum::<f64>()
            + FUSED_PRODUCT * multiplications
            + SORT * sorted
            + if form == Form::Dense { ITEM * size } else { WRITE * wanted.entries };
        let labels =
            if wanted.in_order { kept.into() } else { rows.into_iter().chain(columns).collect() };
        Some(Offer { method: Method::Fused, first, labels, form, multiplications, cost })
    }

    fn multiway(&self, inputs: &[&Node], wanted: Wanted<'_>) -> Option<Offer> {
        if inputs.iter().any(|node| node.is_expansion) {
            return None;
        }
        let order = multiway::best_order(self, inputs, wanted.kept)?;
        let labels = only(&order.labels, |label| wanted.kept.contains(label));
        let sorted = if wanted.in_order && *labels != *wanted.kept {
            wanted.entries.min(order.tuples)
        } else {
            0.0
        };
        let cost = MULTIWAY_STEP
            + inputs
                .iter()
                .map(|it| self.conversion(it, Form::Sparse) + WRITE * it.entries)
                .sum::<f64>()
            + order.cost
            + SORT * sorted;
        let (method, multiplications) = (Method::Multiway(order.labels), order.tuples);
        Some(Offer { method, first: 0, labels, form: Form::Sparse, multiplications, cost })
    }
}

/// Moves an item to the front, and keeps the order of the others.
pub(in crate::contract) fn move_to_front<V>(items: &mut [V], place: usize) {
    (0..place).rev().for_each(|i| items.swap(i, i + 1));
}
