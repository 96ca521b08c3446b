//! What the planner knows of each term, and the sizes that it expects of their products.

use super::statistics::{Spread, Statistics};
use crate::contract::term::{Form, Term};
use crate::element::{Element, Scalar};
use crate::shape::Dims;

/// Sizes are capped, so that their sums and products stay finite.
pub(super) const VAST: f64 = 1e100;

/// The method by which an [`EinsumStep`](crate::EinsumStep) is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EinsumKernel {
    /// A sum over labels that only one term has.
    Sum,
    /// The product of two sparse terms.
    Sparse,
    /// One pass of a sparse term over any number of dense ones.
    Fused,
    /// The product of two terms that are dense or mostly full.
    Dense,
    /// A join of several terms at once, a label at a time, which makes no intermediate.
    Multiway,
}

/// The limits within which plans are made.
#[derive(Clone, Copy)]
pub(in crate::contract) struct Settings {
    /// Whether unstored zeros may be stored for a while. They must not meet an infinity or a NaN.
    pub(in crate::contract) may_densify: bool,
    /// An intermediate with more entries, and with more than the terms have, is made in slices.
    pub(in crate::contract) most_entries: f64,
    /// A kernel to use wherever it can be. Tests set it.
    pub(in crate::contract) forced: Option<EinsumKernel>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { may_densify: true, most_entries: 4e6, forced: None }
    }
}

/// A counted estimate within this factor of the even one differs from it only by its sample.
const NOISE: f64 = 1.2;

/// What a contraction is to make.
#[derive(Clone, Copy)]
pub(in crate::contract) struct Goal<'a> {
    /// The length of each label.
    pub(in crate::contract) lengths: &'a [usize],
    pub(in crate::contract) output: &'a [usize],
    /// The form of the result, where there is a choice.
    pub(in crate::contract) form: Form,
    pub(in crate::contract) settings: Settings,
}

/// An operand or an intermediate result.
#[derive(Clone)]
pub(in crate::contract) struct Node {
    /// Operands are numbered from zero, and each step's result takes a later number.
    pub(in crate::contract) id: usize,
    /// For a sparse node, in the order by which it is sorted.
    pub(in crate::contract) labels: Dims,
    pub(in crate::contract) form: Form,
    /// For a dense node, this leaves out the items that stand for unstored zeros.
    pub(in crate::contract) entries: f64,
    /// Whether this is a product that summed nothing and outgrew its factors. A multiway step does
    /// better with those factors, whatever the estimates say.
    pub(super) is_expansion: bool,
    /// One for each label, or none if nothing was counted.
    pub(super) spreads: Vec<Spread>,
}

impl Node {
    pub(in crate::contract) fn of<T: Element>(id: usize, term: &Term<'_, T>) -> Self {
        let (labels, entries) = (term.labels().clone(), term.len() as f64);
        Self { id, labels, form: term.form(), entries, is_expansion: false, spreads: Vec::new() }
    }

    pub(super) fn has(&self, label: &usize) -> bool {
        self.labels.contains(label)
    }
}

/// The estimates for one expression.
pub(in crate::contract) struct Model<'a> {
    pub(super) goal: Goal<'a>,
    /// Whether the element type has a GEMM.
    pub(super) has_gemm: bool,
    pub(super) statistics: Statistics,
}

impl<'a> Model<'a> {
    pub(in crate::contract) fn new<T: Element>(goal: Goal<'a>) -> Self {
        Self { goal, has_gemm: T::Wide::GEMM.is_some(), statistics: Statistics::default() }
    }

    pub(super) fn length(&self, label: usize) -> f64 {
        self.goal.lengths[label] as f64
    }

    /// The positions over `labels`.
    pub(in crate::contract) fn size<'l>(&self, labels: impl IntoIterator<Item = &'l usize>) -> f64 {
        labels.into_iter().fold(1.0, |size, &label| (size * self.length(label)).min(VAST))
    }

    /// How `node` is spread over a label that it has.
    pub(super) fn spread(&self, node: &Node, label: usize) -> Spread {
        match node.spreads.iter().zip(&node.labels).find(|&(_, &it)| it == label) {
            Some((&spread, _)) => spread,
            None => Spread::even(self.length(label).min(node.entries)),
        }
    }

    /// The product of two nodes with nothing summed, which has an entry for each multiplication.
    pub(super) fn join(&self, a: &Node, b: &Node) -> Node {
        let labels =
            a.labels.iter().chain(b.labels.iter().filter(|it| !a.has(it))).copied().collect();
        let entries = self.even_products(a, b);
        let mut joined = Node { labels, form: Form::Sparse, entries, spreads: Vec::new(), ..*a };
        if a.spreads.is_empty() && b.spreads.is_empty() {
            return joined;
        }
        let mut products = a.entries * b.entries;
        for &label in &joined.labels {
            let [x, y] = [a, b].map(|it| it.has(&label).then(|| self.spread(it, label)));
            let met = x.zip(y).map(|(x, y)| self.statistics.meet(x, y, self.length(label)));
            products *= met.map_or(1.0, |(chance, _)| chance);
            joined.spreads.extend(met.map(|(_, spread)| spread).or(x).or(y));
        }
        // Terms that share several labels, such as a matrix and a mask, are seldom independent.
        if a.labels.len() + b.labels.len() > joined.labels.len() + 1 {
            products = products.max(entries);
        }
        if (entries / NOISE..entries * NOISE).contains(&products) {
            products = entries;
        }
        let most = |own: &Node, other: &Node| {
            own.entries * self.size(other.labels.iter().filter(|it| !own.has(it)))
        };
        joined.entries = products.min(most(a, b)).min(most(b, a)).min(VAST);
        joined
    }

    /// The multiplications of two nodes, if the larger covers the shared positions evenly and the
    /// smaller falls among them.
    pub(super) fn even_products(&self, a: &Node, b: &Node) -> f64 {
        let shared = self.size(a.labels.iter().filter(|label| b.has(label)));
        (a.entries * b.entries / shared.min(a.entries.max(b.entries)).max(1.0)).min(VAST)
    }

    /// `node` summed onto `labels`.
    pub(super) fn project(&self, node: &Node, labels: Dims) -> Node {
        if node.spreads.is_empty() {
            return Node {
                entries: node.entries.min(self.size(&labels)),
                labels,
                spreads: Vec::new(),
                ..*node
            };
        }
        let (mut spreads, mut positions) = (Vec::new(), 1.0);
        for &label in &labels {
            let mut spread = self.spread(node, label);
            spread.support = spread.support.min(node.entries).max(1.0);
            positions = VAST.min(positions * spread.support);
            spreads.push(spread);
        }
        Node { labels, entries: node.entries.min(positions), spreads, ..*node }
    }
}
