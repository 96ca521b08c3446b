use proptest::prelude::*;
use tenuis::ErrorKind::{Shape, Value};
use tenuis::ndarray::{Array1, Array2, ArrayView1, Axis, array};
use tenuis::prelude::*;
use tenuis::{Complex, VectorNorm};

use super::{both_ways, dense, sides};
use crate::common::*;

fn largest(lane: ArrayView1<'_, f64>) -> f64 {
    lane.fold(0.0, |largest, item| item.abs().max(largest))
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn sums_norms_and_scalings_match_ndarray(shape in sides(), which in 0..3usize, seed: u64) {
        let (a, norm) = (dense(shape, EXACT, seed), [VectorNorm::One, VectorNorm::Two, VectorNorm::Infinity][which]);
        let norms = |axis| a.map_axis(Axis(axis), |lane| [lane.abs().sum(), lane.dot(&lane).sqrt(), largest(lane)][which]);
        let divisors = |axis| norms(axis).mapv(|norm| if norm == 0.0 { 1.0 } else { norm }).insert_axis(Axis(axis));
        let [rows, columns] = shape.map(|len| Array1::from_iter((0..len).map(|i| (i % 4) as f64 - 1.0)));
        both_ways!(&a, m => {
            prop_assert_eq!((m.row_sums()?, m.column_sums()?), (a.sum_axis(Axis(1)), a.sum_axis(Axis(0))));
            prop_assert_eq!((m.row_norms(norm)?, m.view().column_norms(norm)?), (norms(1), norms(0)));

            let [mut scaled, mut by_rows, mut by_columns] = [m.clone(), m.clone(), m];
            scaled.scale_rows(&rows)?;
            scaled.scale_columns(&columns)?;
            assert_means(&scaled.to_coo(), &(&a * &rows.view().insert_axis(Axis(1)) * &columns).into_dyn());
            prop_assert_eq!((by_rows.normalize_rows(norm)?, by_columns.normalize_columns(norm)?), (norms(1), norms(0)));
            assert_means(&by_rows.to_coo(), &(&a / divisors(1)).into_dyn());
            assert_means(&by_columns.to_coo(), &(&a / divisors(0)).into_dyn());
        });
    }

    #[test]
    fn equilibration_evens_out_every_row_and_column(shape in [0..9usize, 0..9], seed: u64) {
        let a = dense(shape, &[1e-30, -3e-9, 0.7, -50.0, 2e12, 1e100], seed);
        both_ways!(&a, mut m => {
            let (rows, columns) = m.equilibrate(1e-3)?;
            let scaled: Array2<f64> = m.to_dense()?.into_dimensionality().unwrap();
            prop_assert!(scaled.indexed_iter().all(|((i, j), item)| (item - a[[i, j]] * rows[i] * columns[j]).abs() <= 1e-14 * item.abs()));
            let sizes = scaled.rows().into_iter().chain(scaled.columns()).map(largest);
            prop_assert!(sizes.into_iter().all(|size| size == 0.0 || (size - 1.0).abs() < 1.001e-3));
        });
    }
}

#[test]
fn complex_rows_are_normalised_by_their_magnitudes() {
    let mut m =
        Csr::<Complex<f64>>::from_dense(&array![[Complex::new(3.0, 4.0), Complex::new(0.0, 5.0)]])
            .unwrap();
    assert_eq!(m.normalize_rows(VectorNorm::One).unwrap(), array![10.0]);
    assert_eq!(m.values(), [Complex::new(0.3, 0.4), Complex::new(0.0, 0.5)]);
}

#[test]
fn bad_input_is_refused() {
    let mut m = Csc::<f64>::from_dense(&array![[1.0, f64::NAN]]).unwrap();
    assert_fails(m.scale_rows(&array![1.0, 2.0]), Shape, &["2 factors for 1 rows"]);
    assert_fails(m.equilibrate(0.1), Value, &["NaN"]);
}
