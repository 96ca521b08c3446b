//! proptest strategies for tensors and matrices, which shrink towards few entries and small shapes.
//!
//! ```
//! use proptest::prelude::*;
//! use tenuis::{permute_dims, strategies};
//!
//! proptest!(|(x in strategies::coo(prop::collection::vec(0..9usize, 2), -5..5i32, 20))| {
//!     prop_assert_eq!(permute_dims(&permute_dims(&x, [1, 0])?, [1, 0])?, x);
//! });
//! ```

use proptest::collection::vec;
use proptest::prelude::*;

use crate::element::Element;
use crate::format::{Coo, Csc, Csr, Dok, Gcxs, SparseArray, SparseIndex};

/// Tensors with a zero fill, a shape from `shapes`, and up to `max_entries` values from `values`.
/// A zero among them is stored. Shapes beyond the limits are rejected.
pub fn coo<T: Element>(
    shapes: impl Strategy<Value = Vec<usize>>,
    values: impl Strategy<Value = T> + Clone,
    max_entries: usize,
) -> impl Strategy<Value = Coo<T>> {
    let with_entries = move |shape: Vec<usize>| {
        let position: Vec<_> = shape.iter().map(|&length| 0..length.max(1)).collect();
        let most = if shape.contains(&0) { 0 } else { max_entries };
        (Just(shape), vec((position, values.clone()), 0..=most))
    };
    shapes.prop_flat_map(with_entries).prop_filter_map(
        "the shape must be valid",
        |(shape, mut entries)| {
            // A repeated position would be summed to a value that `values` might never give.
            entries.sort_by(|a, b| a.0.cmp(&b.0));
            entries.dedup_by(|a, b| a.0 == b.0);
            let coords: Vec<Vec<usize>> = (0..shape.len())
                .map(|axis| entries.iter().map(|(at, _)| at[axis]).collect())
                .collect();
            Coo::from_coords(
                &shape,
                &coords,
                &entries.iter().map(|&(_, value)| value).collect::<Vec<_>>(),
            )
            .ok()
        },
    )
}

/// The tensors of [`coo`], with any of their axes compressed.
pub fn gcxs<T: Element>(
    shapes: impl Strategy<Value = Vec<usize>>,
    values: impl Strategy<Value = T> + Clone,
    max_entries: usize,
) -> impl Strategy<Value = Gcxs<T>> {
    (coo(shapes, values, max_entries), any::<u64>()).prop_filter_map(
        "the axes must compress",
        |(x, bits)| {
            Gcxs::from_coo(
                &x,
                (0..x.ndim().min(64)).filter(|axis| bits >> axis & 1 == 1).collect::<Vec<_>>(),
            )
            .ok()
        },
    )
}

/// The tensors of [`coo`], as builders.
pub fn dok<T: Element>(
    shapes: impl Strategy<Value = Vec<usize>>,
    values: impl Strategy<Value = T> + Clone,
    max_entries: usize,
) -> impl Strategy<Value = Dok<T>> {
    coo(shapes, values, max_entries).prop_map(|x| Dok::from_coo(&x))
}

/// Matrices with a shape from `shapes`, such as `[0..9usize, 0..9]`; see [`coo`].
pub fn csr<T: Element, I: SparseIndex>(
    shapes: impl Strategy<Value = [usize; 2]>,
    values: impl Strategy<Value = T> + Clone,
    max_entries: usize,
) -> impl Strategy<Value = Csr<T, I>> {
    coo(shapes.prop_map(Vec::from), values, max_entries)
        .prop_filter_map("the indices must fit", |x| Csr::from_coo(&x).ok())
}

/// The matrices of [`csr`], stored by columns.
pub fn csc<T: Element, I: SparseIndex>(
    shapes: impl Strategy<Value = [usize; 2]>,
    values: impl Strategy<Value = T> + Clone,
    max_entries: usize,
) -> impl Strategy<Value = Csc<T, I>> {
    csr(shapes.prop_map(|[rows, columns]| [columns, rows]), values, max_entries)
        .prop_map(Csr::transpose)
}
