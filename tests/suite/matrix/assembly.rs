use proptest::prelude::*;
use rand::prelude::RngExt;
use tenuis::ErrorKind::{OutOfBounds, Shape, Structure, TooLarge};
use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::{Assembly, Triangle, Triplets};

use super::dense;
use crate::common::*;

/// Pushes a symmetric block for each element, and returns the dense matrix of them all.
fn assemble(
    triplets: &mut Triplets<f64>,
    size: usize,
    elements: &[[usize; 3]],
    seed: u64,
) -> Array2<f64> {
    let mut expected = Array2::zeros((size, size));
    triplets.clear();
    for (nodes, seed) in elements.iter().zip(seed / 2..) {
        let block = dense([3, 3], EXACT, seed);
        let block = &block + &block.t();
        triplets.push_block(nodes, nodes, &block).unwrap();
        block.indexed_iter().for_each(|((i, j), item)| expected[[nodes[i], nodes[j]]] += item);
    }
    triplets.push(0, 0, 1.0).unwrap();
    expected[[0, 0]] += 1.0;
    expected
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn assembling_and_refilling_match_a_dense_sum(
        (size, count) in prop_oneof![20 => (1..8usize, 0..9usize), 1 => Just((300, 15_000))],
        triangle in prop::sample::select(&[None, Some(Triangle::Lower), Some(Triangle::Upper)]),
        seed: u64,
    ) {
        let rng = &mut rng(seed);
        let elements: Vec<[usize; 3]> = (0..count).map(|_| [(); 3].map(|()| rng.random_range(0..size))).collect();
        let mut triplets = triangle.map_or(Triplets::new([size, size]), |triangle| Triplets::symmetric(size, triangle))?;
        let expected = assemble(&mut triplets, size, &elements, seed).into_dyn();
        let (mut by_rows, mut by_columns) = (Assembly::<Csr<f64>>::new(&triplets)?, Assembly::<Csc<f64, u32>>::new(&triplets)?);
        for x in [triplets.to_csr()?.to_coo(), Csc::<_, u32>::from_triplets(&triplets)?.to_coo(), by_rows.matrix().to_coo(), by_columns.matrix().to_coo()] {
            assert_means(&x, &expected);
        }
        let expected = assemble(&mut triplets, size, &elements, !seed).into_dyn();
        assert_means(&by_rows.refill(&triplets)?.to_coo(), &expected);
        assert_means(&by_columns.refill(&triplets)?.to_coo(), &expected);
    }
}

#[test]
fn rows_and_columns_are_not_confused() {
    let mut triplets = Triplets::new([2, 3]).unwrap();
    triplets.push_block(&[1], &[2, 0], &array![[5.0, 6.0]]).unwrap();
    let expected = array![[0.0, 0.0, 0.0], [6.0, 0.0, 5.0]].into_dyn();
    assert_means(&triplets.to_csc().unwrap().to_coo(), &expected);
    assert_means(&Assembly::<Csc<f64>>::new(&triplets).unwrap().into_matrix().to_coo(), &expected);
}

#[test]
fn bad_triplets_are_refused_and_change_nothing() {
    let mut triplets = Triplets::symmetric(3, Triangle::Lower).unwrap();
    assert_fails(triplets.push(3, 0, 1.0), OutOfBounds, &["[3, 0]"]);
    assert_fails(triplets.push(0, 1, 1.0), OutOfBounds, &["(0, 1)", "Lower"]);
    assert_fails(
        triplets.push_block(&[0, 3], &[0], &array![[1.0], [2.0]]),
        OutOfBounds,
        &["[3, 0]"],
    );
    assert_fails(triplets.push_block(&[0], &[0], &array![[1.0], [2.0]]), Shape, &["[2, 1]"]);
    assert_fails(triplets.reserve(1 << 55), TooLarge, &[]);
    assert!(triplets.is_empty());

    triplets.push(1, 0, 1.0).unwrap();
    let mut assembly = Assembly::<Csr<f64>>::new(&triplets).unwrap();
    triplets.push(2, 2, 1.0).unwrap();
    assert_fails(assembly.refill(&triplets), Shape, &["2 values for 1 triplets"]);
    triplets.clear();
    triplets.push(2, 0, 5.0).unwrap();
    assert_fails(
        assembly.refill(&triplets),
        Structure,
        &["triplet 0 is at (2, 0), but was at (1, 0)"],
    );
    assert_eq!(assembly.matrix().values(), [1.0, 1.0]);
}
