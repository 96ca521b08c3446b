//! Cycles and distances in the graph whose edges join the row and the column of each one.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::fmt;

use foldhash::fast::RandomState;

use super::pattern::Pattern;
use crate::error::{Result, ensure};
use crate::format::SparseArray;
use crate::kernel::runtime::{interrupt, memory};

/// A node of a [`Tanner`] graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    /// A row of the parity-check matrix.
    Check(usize),
    /// A column.
    Bit(usize),
}

/// The length of the shortest cycle of a matrix's [`Tanner`] graph, if it has any.
///
/// **Cost:** as for [`Tanner::girth`].
///
/// ```
/// # use tenuis::{gf2, ndarray::array, prelude::*};
/// let triangle = Coo::from_dense(&array![[1, 1, 0], [0, 1, 1], [1, 0, 1]]).astype::<bool>();
/// assert_eq!(gf2::girth(&triangle)?, Some(6));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`Tanner::new`].
pub fn girth(h: &impl SparseArray<bool>) -> Result<Option<usize>> {
    Ok(Tanner::new(h)?.girth(None))
}

/// The graph of a parity-check matrix, in which each check is joined to its bits.
///
/// Each search takes a `bound`, a number or `None`. It looks no further, and so costs less.
///
/// ```
/// # use tenuis::{gf2::{Node, Tanner}, ndarray::array, prelude::*};
/// let h = Coo::from_dense(&array![[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 1, 0]]).astype::<bool>();
/// let graph = Tanner::new(&h)?;
/// assert_eq!((graph.girth(None), graph.girth(4)), (Some(6), None));
/// assert_eq!(graph.girth_at(Node::Bit(3), None)?, None);
/// assert_eq!(graph.distances(Node::Bit(3), 1)?, [(Node::Bit(3), 0), (Node::Check(0), 1)]);
/// # Ok::<(), tenuis::Error>(())
/// ```
pub struct Tanner(Pattern);

/// A side of the graph, and a line of the pattern on it.
type Vertex = (usize, usize);

/// How a search reached a vertex: its distance, and the neighbour of the root that leads to it.
type Reached = HashMap<Vertex, (usize, usize), RandomState>;

impl Tanner {
    /// The graph of `h`.
    ///
    /// # Errors
    /// It is not a matrix with a fill value of `false`, or memory runs out.
    pub fn new(h: &impl SparseArray<bool>) -> Result<Self> {
        memory::checked(|| Pattern::new(h).map(Self))
    }

    /// The length of the shortest cycle, if there is one within the bound.
    ///
    /// **Cost:** a search from each node of the smaller side, to half the length of the best cycle so far.
    pub fn girth(&self, bound: impl Into<Option<usize>>) -> Option<usize> {
        let (x, mut bound, mut best) = (&self.0, bound.into().unwrap_or(usize::MAX), None);
        // A vertex is dropped once it has been searched from, or can be on no cycle.
        let mut degrees =
            [0, 1].map(|side| Vec::from_iter((0..x.count(side)).map(|it| x.ones(side, it).len())));
        let vertices = (0..2).flat_map(|side| (0..x.count(side)).map(move |line| (side, line)));
        let leaves = vertices.filter(|&(side, line)| degrees[side][line] == 1).collect();
        self.remove(leaves, &mut degrees);
        let side = usize::from(x.count(1) < x.count(0));
        for line in 0..x.count(side) {
            if bound >= 4 && degrees[side][line] > 0 {
                interrupt::check();
                if let Some(length) =
                    self.cycle((side, line), bound, |(side, line)| degrees[side][line] > 0)
                {
                    (best, bound) = (Some(length), length - 2);
                }
                self.remove(vec![(side, line)], &mut degrees);
            }
        }
        best
    }

    /// Sets the degrees of some vertices to zero, and of every other that this leaves with one edge.
    fn remove(&self, mut vertices: Vec<Vertex>, degrees: &mut [Vec<usize>; 2]) {
        while let Some((side, line)) = vertices.pop() {
            if std::mem::take(&mut degrees[side][line]) > 0 {
                for &other in self.0.ones(side, line) {
                    let degree = &mut degrees[1 - side][other];
                    *degree = degree.saturating_sub(1);
                    vertices.extend((*degree == 1).then_some((1 - side, other)));
                }
            }
        }
    }

    /// The length of the shortest cycle through a node, if there is one within the bound.
    ///
    /// # Errors
    /// The matrix has no such row or column.
    pub fn girth_at(&self, node: Node, bound: impl Into<Option<usize>>) -> Result<Option<usize>> {
        let bound = bound.into().unwrap_or(usize::MAX);
        Ok(self.vertex(node)?.and_then(|root| self.cycle(root, bound, |_| true)))
    }

    /// Each node within the bound of this one, with the number of edges to it, nearest first.
    ///
    /// # Errors
    /// The matrix has no such row or column.
    pub fn distances(
        &self,
        node: Node,
        bound: impl Into<Option<usize>>,
    ) -> Result<Vec<(Node, usize)>> {
        let Some(root) = self.vertex(node)? else { return Ok(vec![(node, 0)]) };
        let (reached, _) = self.search(root, bound.into().unwrap_or(usize::MAX), false, |_| true);
        let named = |(side, line): Vertex| [Node::Check, Node::Bit][side](self.0.names[side][line]);
        let mut found: Vec<_> =
            reached.into_iter().map(|(vertex, (distance, _))| (named(vertex), distance)).collect();
        found.sort_unstable_by_key(|&(node, distance)| (distance, node));
        Ok(found)
    }

    /// The vertex of a node, unless it has no edges.
    fn vertex(&self, node: Node) -> Result<Option<Vertex>> {
        let (side, name) = match node {
            Node::Check(row) => (0, row),
            Node::Bit(column) => (1, column),
        };
        let shape = self.0.shape;
        ensure!(name < shape[side], OutOfBounds, "a matrix of shape {shape:?} has no {node:?}");
        Ok(self.0.names[side].binary_search(&name).ok().map(|line| (side, line)))
    }

    fn cycle(&self, root: Vertex, bound: usize, is_kept: impl Fn(Vertex) -> bool) -> Option<usize> {
        self.search(root, bound / 2, true, is_kept).1
    }

    /// Searches breadth first to a `depth`, or `until_cycle`: until two ways out of the root meet.
    fn search(
        &self,
        root: Vertex,
        depth: usize,
        until_cycle: bool,
        is_kept: impl Fn(Vertex) -> bool,
    ) -> (Reached, Option<usize>) {
        let (mut reached, mut queue) =
            (Reached::from_iter([(root, (0, 0))]), VecDeque::from([(root, 0, None)]));
        while let Some(((side, line), distance, way)) = queue.pop_front().filter(|it| it.1 < depth)
        {
            for next in
                self.0.ones(side, line).iter().map(|&it| (1 - side, it)).filter(|&it| is_kept(it))
            {
                let way = way.unwrap_or(next.1);
                match reached.entry(next) {
                    Entry::Vacant(entry) => {
                        entry.insert((distance + 1, way));
                        queue.push_back((next, distance + 1, Some(way)));
                    }
                    Entry::Occupied(met)
                        if until_cycle && met.get().0 > distance && met.get().1 != way =>
                    {
                        return (reached, Some(2 * (distance + 1)));
                    }
                    Entry::Occupied(_) => {}
                }
            }
        }
        (reached, None)
    }
}

impl fmt::Debug for Tanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tanner graph of {} checks and {} bits", self.0.shape[0], self.0.shape[1])
    }
}
