//! Bad input gets a typed error that names the values.

use tenuis::ErrorKind::*;
use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

fn zeros(shape: &[usize]) -> Coo<f64> {
    Coo::new(shape).unwrap()
}

#[test]
fn bad_coordinates_are_refused() {
    let build = |shape: &[usize], coords: &[&[usize]]| Coo::from_coords(shape, coords, &[1.0, 2.0]);
    assert_fails(
        build(&[2, 3], &[&[0, 1], &[1, 3]]),
        OutOfBounds,
        &["entry 1", "coordinate 3", "axis 1"],
    );
    assert_fails(
        build(&[2, 3], &[&[usize::MAX, 1], &[1, 2]]),
        OutOfBounds,
        &["18446744073709551615"],
    );
    assert_fails(build(&[2, 0], &[&[0, 1], &[0, 0]]), OutOfBounds, &["length is 0"]);
    assert_fails(
        build(&[2, 3], &[&[0, 1], &[1]]),
        Shape,
        &["axis 1 has 1 coordinates for 2 values"],
    );
    assert_fails(build(&[2, 3], &[&[0, 1]]), Shape, &["needs 2 slices", "not 1"]);
    let mut many = vec![0; 100_000];
    many[70_001] = 5;
    assert_fails(Coo::from_coords(&[5], &[many], &vec![1; 100_000]), OutOfBounds, &["entry 70001"]);
}

#[test]
fn shapes_beyond_the_limits_are_refused() {
    assert_fails(Coo::<f64>::new(&[1; 257]), Shape, &["256", "257"]);
    assert_fails(Dok::<f64>::new(&[usize::MAX]), Shape, &["axis 0"]);
    assert_fails(tensordot(&zeros(&[2; 200]), &zeros(&[2; 200]), 1), Shape, &["398"]);
}

#[test]
fn bad_indices_are_refused_and_change_nothing() {
    let mut d = Dok::new(&[2, 3]).unwrap();
    assert_fails(d.set(&[2, 0], 1.0), OutOfBounds, &["[2, 0]", "[2, 3]"]);
    assert_fails(d.add_at(&[0], 1.0), Shape, &["[0]"]);
    assert_fails(d.extend([([0, 0], 1.0), ([0, 3], 2.0)]), OutOfBounds, &["[0, 3]"]);
    assert_fails(d.set_block(&[1, 2], &array![[1.0, 2.0]]), OutOfBounds, &["[1, 2]"]);
    assert_fails(d.set_block(&[usize::MAX, 0], &array![[1.0]]), OutOfBounds, &[]);
    assert_fails(d.set_block(&[0], &array![1.0]), Shape, &[]);
    assert_eq!(d.nnz(), 0);
    assert_fails(zeros(&[2, 3]).get(&[0, 3]), OutOfBounds, &["[0, 3]"]);
    assert_fails(zeros(&[2, 3]).item(), Shape, &["[2, 3]"]);
}

#[test]
fn bad_axes_are_refused() {
    let x = zeros(&[2, 3, 4]);
    assert_fails(sum(&x, 3), Axis, &["axis 3", "rank 3"]);
    assert_fails(mean(&x, -4), Axis, &["axis -4"]);
    assert_fails(sum(&x, usize::MAX), Axis, &["18446744073709551615"]);
    assert_fails(sum(&x, 0..usize::MAX), Axis, &["axis 3"]);
    assert_fails(sum(&x, [2, -1]), Axis, &["axis 2 is repeated", "[2, -1]"]);
    assert_fails(permute_dims(&x, [0, 1]), Axis, &["all 3 axes"]);
    assert_fails(Gcxs::from_coo(&x, [1, 1]), Axis, &["repeated"]);
    assert_fails(x.coords(3), Axis, &["axis 3"]);
    assert_fails(unfold_csr(&x, Unfolding::rows(0).columns([0, 1])), Axis, &["[1, 2]"]);
    assert_fails(tensordot(&x, &x, 4), Axis, &["4 axes"]);
    assert_fails(tensordot(&x, &x, ([0, 1], [0])), Axis, &["[0, 1]"]);
}

#[test]
fn broken_compressed_parts_are_refused() {
    let csr = |indptr: &[usize], indices: &[usize]| {
        Csr::from_parts([3, 4], indptr.into(), indices.into(), vec![1.0; 2])
    };
    assert_fails(csr(&[0, 2, 1, 2], &[0, 1]), Structure, &["falls from 2 to 1 at item 2"]);
    assert_fails(csr(&[1, 1, 1, 2], &[0, 1]), Structure, &["starts at 1"]);
    assert_fails(csr(&[0, 1, 2, 3], &[0, 1]), Structure, &["ends at 3", "2 entries"]);
    assert_fails(csr(&[0, 2], &[0, 1]), Structure, &["2 items"]);
    assert_fails(csr(&[], &[0, 1]), Structure, &["0 items"]);
    assert_fails(csr(&[0, 1, 2, 2], &[0]), Structure, &["1 indices for 2 values"]);
    assert_fails(csr(&[0, 1, 2, 2], &[0, 4]), OutOfBounds, &["indices[1] is 4"]);
    assert_fails(
        Gcxs::from_parts(&[1, 1, 2], [1, 0], vec![0, 0], vec![], vec![0.0; 0]),
        Axis,
        &["ascending"],
    );
}

#[test]
fn shapes_that_do_not_fit_together_are_refused() {
    let x = zeros(&[365, 24, 16]);
    let message = "cannot broadcast [365, 24, 16] with [24, 15]: axis -1 has lengths 16 and 15";
    assert_fails(add(&x, &zeros(&[24, 15])), Shape, &[message]);
    assert_fails(multiply(&x, &Array2::zeros((24, 15))), Shape, &[message]);
    assert_fails(tensordot(&x, &x, 1), Shape, &["lengths 16 and 365"]);
    assert_fails(reshape(&x, [7, -1]), Shape, &["140160 positions", "multiple of 7"]);
    assert_fails(reshape(&x, [365, 24]), Shape, &["140160 and 8760"]);
    assert_fails(reshape(&x, [-1, -1]), Shape, &["only one"]);
    assert_fails(reshape(&x, [-2, 5]), Shape, &["-2"]);
    assert_fails(reshape(&zeros(&[0, 3]), [0, -1]), Shape, &["length of 0"]);
    assert_fails(reshape(&zeros(&[1 << 40; 2]), [-1]), Shape, &["1.209e24"]);
    // The two sizes agree modulo 2^64.
    assert_fails(reshape(&zeros(&[1 << 32; 2]), [0]), Shape, &[]);
    assert_fails(fold(&zeros(&[24, 16]), x.shape(), 1), Shape, &["[24, 5840]", "[24, 16]"]);
    assert_fails(Csr::<f64>::from_coo(&x), Shape, &["unfold_csr"]);
}

#[test]
fn a_non_zero_fill_is_refused_where_it_has_no_meaning() {
    let x = zeros(&[2, 2]).with_fill_value(1.5);
    assert_fails(tensordot(&x, &x, 1), FillValue, &["1.5"]);
    assert_fails(unfold_csr(&x, 0), FillValue, &["1.5"]);
    assert_fails(unfold_compact(&x, 0), FillValue, &["1.5"]);
    assert_fails(Csc::<f64>::from_coo(&x), FillValue, &["1.5"]);
    assert_fails(add(&x, &array![1.0, 2.0]), FillValue, &["to_dense"]);
}

#[test]
fn results_too_large_to_hold_are_refused() {
    let n = 1_000_000;
    let x = Coo::from_coords(&[n; 3], &[[1], [2], [3]], &[1.0]).unwrap();
    assert_fails(x.to_dense(), TooLarge, &["8.0 EB"]);
    assert_fails(
        unfold_csc(&zeros(&[9, 10 * n, 10 * n, 100]), 0),
        TooLarge,
        &["80.0 PB", "unfold_compact"],
    );
    assert_fails(unfold_csr(&zeros(&[n; 5]), 0), TooLarge, &["1.000e24", "unfold_compact"]);
    assert_fails(Gcxs::compress(&zeros(&[n; 5])), TooLarge, &["Coo"]);
    assert_fails(
        Csr::<f64, u32>::from_coo(&zeros(&[1, (1 << 32) + 1])),
        TooLarge,
        &["4294967296", "u32"],
    );
    assert_fails(add(&zeros(&[n; 6]), &x), TooLarge, &["broadcast"]);

    let line = Coo::from_dense(&Array2::from_elem((10 * n, 1), 1u8));
    assert_fails(tensordot(&line, &line, (1, 1)), TooLarge, &["900.0 TB"]);
    assert_fails(
        multiply(&line, &permute_dims(&line, [1, 0]).unwrap()),
        TooLarge,
        &["100000000000000 entries"],
    );
    assert_fails(tensordot(&line, &line.to_dense().unwrap(), (1, 1)), TooLarge, &[]);
}
