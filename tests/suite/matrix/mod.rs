//! `Csr` and `Csc`: algebra, assembly and other crates.

mod assembly;
mod interop;
mod large;
mod products;
mod scaling;
mod structure;
mod tiled;

use proptest::prelude::*;
use tenuis::Element;
use tenuis::ndarray::Array2;

/// Small sides, and now and then sides that take the parallel paths.
fn sides() -> impl Strategy<Value = [usize; 2]> {
    prop_oneof![30 => [0..7usize, 0..7], 1 => Just([400, 500]), 1 => Just([2, 70_000]), 1 => Just([70_000, 2])]
}

fn dense<T: Element>(shape: [usize; 2], values: &[T], seed: u64) -> Array2<T> {
    crate::common::Case::new(&shape, values, T::default(), seed)
        .dense
        .into_dimensionality()
        .unwrap()
}

/// Evaluates `$body` with `$m` as a `Csr` of `$dense`, and again as a `Csc` with `u32` indices.
macro_rules! both_ways {
    ($dense:expr, $m:pat => $body:expr) => {{
        let $m = tenuis::Csr::<_, usize>::from_dense($dense).unwrap();
        $body;
        let $m = tenuis::Csc::<_, u32>::from_dense($dense).unwrap();
        $body;
    }};
}
use both_ways;
