//! Results are the same bits on any number of threads.

use tenuis::ndarray::Array2;
use tenuis::*;

use crate::common::*;

const SHAPE: [usize; 3] = [300, 2000, 500];

#[test]
fn construction_and_rearranging_are_reproducible() {
    for shape in [&SHAPE[..], &[40, 50], &[1 << 40, 9, 1 << 50]] {
        assert_reproducible(|| {
            let x = scattered(shape, 300_000, 6.0, 1);
            (bits(&x), bits(&permute_dims(&x, permutation(shape.len(), 5)).unwrap()))
        });
    }
}

#[test]
fn reductions_are_reproducible() {
    let x = scattered(&SHAPE, 600_000, 6.0, 2).with_fill_value(0.1);
    for axes in [&[0][..], &[1], &[2], &[0, 1], &[1, 2], &[0, 2], &[0, 1, 2]] {
        assert_reproducible(|| (bits(&sum(&x, axes).unwrap()), bits(&mean(&x, axes).unwrap())));
    }
}

#[test]
fn elementwise_functions_are_reproducible() {
    let (x, y) = (scattered(&SHAPE, 300_000, 6.0, 3), scattered(&SHAPE, 300_000, 6.0, 4));
    let slab = scattered(&[300, 1, 500], 20_000, 2.0, 5);
    assert_reproducible(|| {
        [add(&x, &y), multiply(&x, &y), multiply(&x, &slab)].map(|it| bits(&it.unwrap()))
    });
}

#[test]
fn contractions_are_reproducible() {
    let x = scattered(&SHAPE, 300_000, 6.0, 6);
    let matrix = scattered(&[500, 100], 1000, 1.0, 7);
    let factor = |rows| Array2::from_shape_fn((rows, 5), |(i, j)| ((i * 5 + j) as f64).sin());
    let slab = factor(300 * 400).into_shape_with_order((300, 2000)).unwrap();
    assert_reproducible(|| {
        [
            tensordot(&x, &matrix, 1),
            tensordot(&x, &x, ([0, 1], [0, 1])),
            tensordot(&x, &x, (.., ..)),
            tensordot(&x, &factor(500), 1),
            tensordot(&x, &factor(300), (0, 0)),
            tensordot(&x, &slab, ([0, 1], [0, 1])),
            tensordot(&x, &factor(2000 * 100).into_shape_with_order((2000, 500)).unwrap(), 2),
        ]
        .map(|it| bits(&it.unwrap()))
    });
}

#[test]
fn every_kind_of_step_is_reproducible() {
    let graph = scattered(&[3000, 3000], 40_000, 4.0, 9);
    let (row, cube) =
        (scattered(&[3000], 2000, 1.0, 10), scattered(&[2, 300, 300], 30_000, 2.0, 11));
    let long = scattered(&[3000, 90_000], 500_000, 1.0, 12);
    let array =
        |rows, columns| Array2::from_shape_fn((rows, columns), |(i, j)| ((i * 5 + j) as f64).sin());
    let (square, tall) = (array(300, 300), array(40_000, 12));
    assert_reproducible(|| {
        [
            einsum("ij,jk,ik->", &[&graph, &graph, &graph]),
            einsum("ij,jk,ik->ki", &[&graph, &graph, &graph]),
            einsum("bij,bjk,bik->b", &[&cube, &cube, &cube]),
            einsum("i,ij", &[&row, &long]),
            einsum("ij,jk", &[&square, &square]),
            einsum("ij,ik", &[&tall, &tall]),
            einsum("ij,ij", &[&tall, &tall]),
            einsum("ij,ij->j", &[&tall, &tall]),
        ]
        .map(|it| bits(&it.unwrap()))
    });
}

#[test]
fn saved_files_are_reproducible() {
    let x = scattered(&SHAPE, 300_000, 1.0, 8);
    assert_reproducible(|| {
        let mut bytes = Vec::new();
        SaveOptions::new().write(&mut bytes, &x).unwrap();
        bytes
    });
}
