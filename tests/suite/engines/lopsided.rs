//! A small request to a large tensor, for which each format hands over only a part of its entries.

use rand::prelude::RngExt;
use tenuis::ndarray::{Array1, Array2, ArrayD, Axis, Ix2, Zip};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

/// The tensor in every format that can hold it.
fn formats(x: &Coo<f64>) -> Vec<Format<f64>> {
    let mut formats = vec![Format::Coo(x.clone()), Format::Dok(Dok::from_coo(x))];
    formats.extend((0..x.ndim()).map(|axis| Format::Gcxs(Gcxs::from_coo(x, axis).unwrap())));
    formats.extend(Csr::try_from(x).map(Format::Csr));
    formats.extend(Csc::try_from(x).map(Format::Csc));
    formats
}

fn large_cases() -> impl Iterator<Item = Case<f64>> {
    let shapes: [&[usize]; 4] = [&[300, 400], &[9, 9000], &[9000, 9], &[50, 40, 60]];
    (0..).zip(shapes).map(|(seed, shape)| Case::with_density(shape, EXACT, 0.0, 0.3, seed))
}

fn few_entries(shape: &[usize], seed: u64) -> Case<f64> {
    let size: usize = shape.iter().product();
    Case::with_density(shape, &[-2.0, 3.0], 0.0, (5.0 / size as f64).min(0.2), seed)
}

#[test]
fn slices_lists_and_points_are_found_on_every_axis() {
    for case in large_cases() {
        let (dense, shape, rng) = (&case.dense, case.dense.shape(), &mut rng(1));
        for format in &formats(&case.coo()) {
            for axis in 0..shape.len() {
                let mut list: Vec<_> = (0..2).map(|_| rng.random_range(0..shape[axis])).collect();
                list.push(list[0]);
                let taken = each_format!(format, x => take(x, &list[..], axis));
                assert_means(&taken.unwrap(), &dense.select(Axis(axis), &list));

                for (start, end, step) in [(3, 4, 1), (2, 7, 1), (1, 9, 3), (0, 8, -2), (5, 5, 1)] {
                    let mut cuts = vec![ndarray::SliceInfoElem::from(1..); shape.len()];
                    cuts[axis] = ndarray::Slice::new(start, Some(end), step).into();
                    let sliced = each_format!(format, x => slice(x, &cuts[..]));
                    assert_means(&sliced.unwrap(), &dense.slice(&cuts[..]).to_owned());
                }
            }
            for count in [0, 1, 37, 20_000] {
                let draw = |&length| (0..count).map(|_| rng.random_range(0..length)).collect();
                let coords: Vec<Vec<usize>> = shape.iter().map(draw).collect();
                let at = |i| dense[&coords.iter().map(|axis| axis[i]).collect::<Vec<usize>>()[..]];
                let expected: Vec<f64> = (0..count).map(at).collect();
                assert_eq!(each_format!(format, x => gather(x, &coords)).unwrap(), expected);
            }
            let mask = few_entries(shape, 2).dense.mapv(|value| value != 0.0);
            let kept =
                dense.iter().zip(&mask).filter(|(_, holds)| **holds).map(|(&value, _)| value);
            let masked = each_format!(format, x => boolean_mask(x, &Coo::from_dense(&mask)));
            assert_means(&masked.unwrap(), &Array1::from_iter(kept).into_dyn());
        }
    }
}

#[test]
fn a_product_with_a_few_entries_still_sees_an_infinity_elsewhere() {
    for mut case in large_cases() {
        let shape = case.dense.shape().to_vec();
        for odd in [1.0, f64::INFINITY] {
            *case.dense.last_mut().unwrap() = odd;
            *case.stored.last_mut().unwrap() = true;
            for format in &formats(&case.coo()) {
                for small in [few_entries(&shape, 3), few_entries(&shape[1..], 4)] {
                    let (y, expected) = (small.coo(), &case.dense * &small.dense);
                    assert_computed(&multiply(format.operand(), &y).unwrap(), &expected);
                    assert_computed(&multiply(&y, format.operand()).unwrap(), &expected);
                    let difference = subtract(&y, format.operand()).unwrap();
                    assert_computed(&difference, &(&small.dense - &case.dense));
                }
            }
        }
    }
}

#[test]
fn a_sparse_vector_contracts_with_any_axis() {
    for case in large_cases() {
        for format in &formats(&case.coo()) {
            for (axis, &length) in case.dense.shape().iter().enumerate() {
                let v = few_entries(&[length], 5);
                let along = |lane: ndarray::ArrayView1<'_, f64>| (&lane * &v.dense).sum();
                let product = tensordot(&v.coo(), format.operand(), (0, axis)).unwrap();
                assert_computed(&product, &case.dense.map_axis(Axis(axis), along));
            }
        }
    }
}

#[test]
fn a_few_entries_pick_their_rows_from_a_transposed_factor() {
    let factor = Array2::from_shape_fn((7, 3000), |(r, i)| ((r * 31 + i) % 11) as f64);
    let x = few_entries(&[4, 3000], 6);
    let expected = x.dense.view().into_dimensionality::<Ix2>().unwrap().dot(&factor.t());
    assert_eq!(einsum_dense("ij,rj->ir", &[&x.coo(), &factor]).unwrap(), expected.into_dyn());
}

#[test]
fn assignments_in_place_give_the_values_of_the_operators() {
    let (case, small) = (large_cases().next().unwrap(), few_entries(&[300, 400], 7));
    let mut dok = Dok::from(case.coo());
    dok -= &small.coo();
    dok += 1.0;
    dok *= &small.coo();
    let expected = Zip::from(&case.dense).and(&small.dense).map_collect(|x, y| (x - y + 1.0) * y);
    assert_computed(&dok.into(), &expected);

    let original = Csr::<f64, u32>::try_from(case.coo()).unwrap();
    let mut matrix = original.clone();
    matrix *= 2.0;
    matrix /= 8.0;
    assert_eq!(matrix.nnz(), case.dense.iter().filter(|&&x| x != 0.0).count());
    assert_computed(&matrix.into(), &case.dense.mapv(|x| x / 4.0));
    assert_means(&original.into(), &case.dense);
}

#[test]
fn a_large_tensor_prints_its_first_entries_in_any_format() {
    let x = Coo::from_pairs(&[5000, 9], (0..4000).map(|i| ([4999 - i, i % 9], i as f64 + 1.0)))
        .unwrap();
    for format in formats(&x) {
        let text = each_format!(&format, x => x.to_string());
        assert!(text.lines().nth(1).unwrap().contains("[1000, 3]"), "{text}");
    }
}

#[test]
fn pairs_and_conversions_refuse_what_does_not_fit() {
    let outside = Coo::from_pairs(&[2, 3], [([0, 0], 1), ([1, 3], 1)]);
    assert!(outside.unwrap_err().to_string().contains("pair 1"));
    assert!(Coo::from_pairs(&[2, 3], [([0], 1)]).is_err());
    assert!(Csr::<f64>::try_from(Coo::from_dense(&ArrayD::ones(vec![2; 3]))).is_err());
    assert!(Csc::<f64>::try_from(ones::<f64>(&[2, 2]).unwrap()).is_err());
}

#[test]
fn corners_and_a_few_indices_are_found_in_every_format() {
    for case in large_cases().filter(|it| it.dense.ndim() == 2) {
        let dense = case.dense.clone().into_dimensionality::<Ix2>().unwrap();
        let (rows, columns) = (dense.nrows() as isize, dense.ncols() as isize);
        let band = |keep: &dyn Fn(isize) -> bool| {
            let item = |(i, j)| if keep(j as isize - i as isize) { dense[[i, j]] } else { 0.0 };
            Array2::from_shape_fn(dense.dim(), item).into_dyn()
        };
        for format in &formats(&case.coo()) {
            for k in [3 - rows, -rows, 0, columns - 3, columns, isize::MIN, isize::MAX] {
                assert_means(&each_format!(format, x => tril(x, k)).unwrap(), &band(&|it| it <= k));
                assert_means(&each_format!(format, x => triu(x, k)).unwrap(), &band(&|it| it >= k));
                let total = each_format!(format, x => trace(x, k, [0, 1])).unwrap().item();
                assert_eq!(total.unwrap(), band(&|it| it == k).sum());
            }
            let indices = Coo::from_dense(&ndarray::array![[5], [0], [-1]]);
            let taken = each_format!(format, x => take_along_axis(x, &indices, 0)).unwrap();
            assert_means(&taken, &dense.select(Axis(0), &[5, 0, dense.nrows() - 1]).into_dyn());

            let few = Coo::from_dense(&ndarray::array![EXACT[0], 77.0, 0.0]);
            let expected =
                few.to_dense().unwrap().mapv(|value| dense.iter().any(|&it| it == value));
            assert_means(&isin(&few, format.operand()), &expected);
            assert!(each_format!(format, x => *x == case.coo() && *x != zeros_like(x)));
        }
    }
}
