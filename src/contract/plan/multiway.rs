//! Choosing the order in which a multiway step binds its labels.
//!
//! From each first label, the order grows by the label that looks cheapest to bind next.

use smallvec::SmallVec;

use super::cost::{EMIT, FOLLOW, LOOK_UP, OPEN, SORT};
use super::model::{Model, Node, VAST};
use super::statistics::Spread;
use crate::contract::term::only;
use crate::kernel::product::multiway::MOST_COORDINATES;
use crate::shape::{self, Dims};

/// The most labels of one step. Choosing their order takes a time of their cube.
const MOST_LABELS: usize = 16;

/// Some labels, in the order in which they are bound.
#[derive(Clone)]
pub(super) struct Order {
    pub(super) labels: Dims,
    /// The combinations of their values that every term allows.
    pub(super) tuples: f64,
    pub(super) cost: f64,
    /// How those tuples are spread over each label. It is even until an entry has led to the label.
    spreads: SmallVec<[Option<Spread>; 6]>,
}

/// The cheapest order that was found, unless the kernel does not take these inputs.
pub(super) fn best_order(model: &Model<'_>, inputs: &[&Node], kept: &[usize]) -> Option<Order> {
    let mut labels: Dims = inputs.iter().flat_map(|node| &node.labels).copied().collect();
    labels.sort_unstable();
    labels.dedup();
    let entries: f64 = inputs.iter().map(|node| node.entries).sum();
    let has_scalar = inputs.iter().any(|node| node.labels.is_empty());
    if has_scalar || labels.len() > MOST_LABELS || entries > MOST_COORDINATES as f64 {
        return None;
    }

    let join = Join { model, inputs, kept };
    let empty = Order { labels: Dims::new(), tuples: 1.0, cost: 0.0, spreads: SmallVec::new() };
    let complete = |first: usize, kept_first: bool| {
        let mut order = join.bind(&empty, first);
        while order.labels.len() < labels.len() {
            let rest = only(&labels, |label| !order.labels.contains(label));
            let only_kept = kept_first && rest.iter().any(|label| kept.contains(label));
            let next = rest.iter().filter(|label| !only_kept || kept.contains(label));
            let promise = |order: &Order| order.cost + OPEN * order.tuples;
            let next = next.map(|&label| join.bind(&order, label));
            order = next.min_by(|a, b| promise(a).total_cmp(&promise(b)))?;
        }
        Some(order)
    };
    let firsts = if kept.is_empty() { &labels } else { kept };
    let ways: &[bool] = if kept.len() > 1 { &[true, false] } else { &[false] };
    let orders =
        firsts.iter().flat_map(|&first| ways.iter().filter_map(move |&way| complete(first, way)));
    orders.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

struct Join<'a> {
    model: &'a Model<'a>,
    inputs: &'a [&'a Node],
    kept: &'a [usize],
}

/// The values that one term offers for a label.
struct Candidates {
    /// How many, on average over the tuples so far.
    count: f64,
    /// How they are spread, unless the term offers all its values to every tuple.
    spread: Option<Spread>,
    /// The one bound label that leads to them, and how many it offers outside its few hubs.
    parent: Option<(usize, f64)>,
}

impl Join<'_> {
    /// `order` with `label` after it.
    fn bind(&self, order: &Order, label: usize) -> Order {
        let (model, mut next) = (self.model, order.clone());
        let holders = self.inputs.iter().filter(|node| node.has(&label));
        let mut lists: SmallVec<[_; 4]> =
            holders.map(|node| self.offer(node, label, &mut next)).collect();
        crate::shape::sort_few(&mut lists, |it| it.count);

        let walked = order.tuples * lists[0].count.min(self.shorter_of_linked(&lists));
        let (mut tuples, mut spread) = (walked, lists[0].spread);
        for list in &lists[1..] {
            if let (Some(so_far), Some(own)) = (spread, list.spread) {
                let (chance, both) = model.statistics.meet(so_far, own, model.length(label));
                (tuples, spread) = (tuples * (list.count * chance).min(1.0), Some(both));
            }
            spread = spread.or(list.spread);
        }
        next.labels.push(label);
        next.spreads.push(spread);
        next.tuples = tuples.min(VAST);
        next.cost +=
            lists.len() as f64 * (OPEN * order.tuples + FOLLOW * next.tuples) + LOOK_UP * walked;

        // The last kept label makes the terms of the result, which come out of order if any label
        // before it is summed.
        if self.kept.contains(&label) && self.kept.iter().all(|it| next.labels.contains(it)) {
            let is_in_order = next.labels.len() == self.kept.len();
            next.cost += next.tuples * if is_in_order { EMIT } else { EMIT + 2.0 * SORT };
        }
        next
    }

    /// A bound on the mean length of the shorter of two lists whose parents some term links.
    ///
    /// Each list may be long on average, but hubs are few and so are the entries that link two of them
    /// (Chiba and Nishizeki, "Arboricity and subgraph listing algorithms").
    fn shorter_of_linked(&self, lists: &[Candidates]) -> f64 {
        let parents = lists.iter().filter_map(|list| list.parent);
        let pairs = parents.clone().flat_map(|a| parents.clone().map(move |b| (a, b)));
        let is_linked = |p, q| p < q && self.inputs.iter().any(|node| node.has(&p) && node.has(&q));
        pairs
            .filter(|(a, b)| is_linked(a.0, b.0))
            .map(|(a, b)| a.1.max(b.1))
            .fold(f64::INFINITY, f64::min)
    }

    /// What `node` offers for `label`. The cost of sorting it, and the bias that its entries give to
    /// the labels before, go into `order`.
    fn offer(&self, node: &Node, label: usize, order: &mut Order) -> Candidates {
        let (model, own) = (self.model, self.model.spread(node, label));
        let bound = only(&order.labels, |it| node.has(it));
        if node.labels.starts_with(&bound) && node.labels[bound.len()] != label {
            order.cost += SORT * node.entries;
        }
        let distinct = |labels: &[usize]| match labels.len() == node.labels.len() {
            true => node.entries,
            false => labels
                .iter()
                .map(|&it| model.spread(node, it).support)
                .product::<f64>()
                .min(node.entries),
        };
        let extended = distinct(&shape::chain(&bound, &[label]));
        let mut linked = None;
        let count = match bound[..] {
            [] => return Candidates { count: own.support, spread: None, parent: None },
            // Tuples reach a hub more often than other values, and find a longer list there.
            [parent] => {
                let place = order.labels.iter().position(|&it| it == parent).expect("it is bound");
                let spread = model.spread(node, parent);
                let arrivals = order.spreads[place].unwrap_or(Spread::even(spread.support));
                let (chance, both) = model.statistics.meet(arrivals, spread, model.length(parent));
                order.spreads[place] = Some(both);
                linked = Some((parent, (2.0 * spread.h_index).max(extended / spread.support)));
                extended * chance
            }
            _ => extended / distinct(&bound).max(1.0),
        };
        Candidates { count: count.min(own.support), spread: Some(own), parent: linked }
    }
}
