//! Any text as the subscripts of an einsum. Sparse and dense operands must give the same answer.
#![no_main]

use tenuis::ndarray::{ArrayD, Dimension};
use tenuis::prelude::*;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let terms = text.split("->").next().unwrap_or("").split(',').take(4);
    let array = |term: &str| {
        let rank = term.replace("...", "a").replace(' ', "").len().min(3);
        ArrayD::from_shape_fn(vec![2; rank], |at| {
            at.slice().iter().fold(0, |n, &i| 2 * n + i as i64) % 3
        })
    };
    let dense: Vec<_> = terms.map(array).collect();
    let sparse: Vec<_> = dense.iter().map(|array| Coo::from_dense(array)).collect();
    let of_dense = tenuis::einsum::<i64>(text, &dense.iter().map(|it| it as _).collect::<Vec<_>>());
    let of_sparse =
        tenuis::einsum::<i64>(text, &sparse.iter().map(|it| it as _).collect::<Vec<_>>());
    assert_eq!(of_sparse.ok(), of_dense.ok());
});
