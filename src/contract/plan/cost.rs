//! What each kind of work costs, in nanoseconds on the two cores of `docs/performance.md`.
//!
//! A plan depends only on the ratios, and these are good to a factor of two or three.

/// Reading a sparse entry in a pass that does little else.
pub(super) const READ: f64 = 1.0;
/// Writing a sparse entry to new memory.
pub(super) const WRITE: f64 = 3.0;
/// Sorting an entry.
pub(super) const SORT: f64 = 4.0;
/// Reading or writing a dense item.
pub(super) const ITEM: f64 = 0.5;

/// Holding an item of a dense intermediate that is far larger than its terms. This is a price on memory
/// more than a time: such a plan has to be many times faster to be worth it.
pub(super) const HOLD: f64 = 16.0;

/// A multiplication of two sparse entries, which has to find its place.
pub(super) const SPARSE_PRODUCT: f64 = 2.5;
/// A multiplication in a fused pass.
pub(super) const FUSED_PRODUCT: f64 = 0.12;
/// A multiplication of dense items in plain loops.
pub(super) const LOOP_PRODUCT: f64 = 0.3;
/// A multiplication in a GEMM.
pub(super) const GEMM_PRODUCT: f64 = 0.025;

/// In a multiway join: opening a list, looking up a coordinate, following one that all the lists
/// have, and adding a term to the result.
pub(super) const OPEN: f64 = 8.0;
pub(super) const LOOK_UP: f64 = 0.3;
pub(super) const FOLLOW: f64 = 0.8;
pub(super) const EMIT: f64 = 10.0;

/// Setting up a step.
pub(super) const DENSE_STEP: f64 = 1e3;
pub(super) const SPARSE_STEP: f64 = 2e3;
pub(super) const MULTIWAY_STEP: f64 = 1e4;

/// In the planner: weighing a step for each of its terms, and counting or matching a degree.
pub(super) const WEIGH: f64 = 400.0;
pub(super) const COUNT: f64 = 10.0;
