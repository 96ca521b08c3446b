//! Each feature's conversions, read back through the other crate's own accessors.
#![allow(dead_code, unused_imports, reason = "what is used depends on the features")]

use proptest::prelude::*;
use tenuis::ErrorKind::{FillValue, Shape, TooLarge};
use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;

use crate::common::*;

fn sample() -> Array2<f64> {
    array![[0.0, 1.0, 0.0], [2.0, 0.0, 3.0]]
}

#[cfg(feature = "sprs")]
#[test]
fn sprs_takes_and_gives_the_buffers() {
    let ours = Csr::<f64, u32>::from_dense(&sample()).unwrap();
    let address = ours.values().as_ptr();
    let theirs = sprs::CsMatI::try_from(ours).unwrap();
    assert_eq!((theirs.to_dense(), theirs.is_csr()), (sample(), true));
    assert_eq!(Csc::try_from(theirs.clone()).unwrap().values(), [2.0, 1.0, 3.0]);
    assert_eq!(
        Csr::try_from(theirs.slice_outer(1..2).to_owned()).unwrap(),
        Coo::from_dense(&array![[2.0, 0.0, 3.0]])
    );
    assert_eq!(Csr::try_from(theirs).unwrap().values().as_ptr(), address);
    assert_eq!(
        sprs::CsMat::try_from(Csc::<f64>::from_dense(&sample()).unwrap()).unwrap().to_dense(),
        sample()
    );
}

#[cfg(feature = "nalgebra")]
#[test]
fn nalgebra_takes_and_gives_the_buffers() {
    use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};
    let ours = Csc::<f64>::from_dense(&sample()).unwrap();
    let address = ours.values().as_ptr();
    let theirs = CscMatrix::try_from(ours).unwrap();
    assert!(
        theirs.nnz() == 3 && theirs.triplet_iter().all(|(i, j, &value)| sample()[[i, j]] == value)
    );
    let by_rows = CsrMatrix::from(&theirs);
    assert_eq!(CsrMatrix::try_from(Csr::try_from(by_rows.clone()).unwrap()).unwrap(), by_rows);
    assert_eq!(Csc::try_from(theirs).unwrap().values().as_ptr(), address);

    let x = Coo::from_dense(&sample());
    let mut triplets = CooMatrix::try_from(x.clone()).unwrap();
    triplets.push(0, 1, 10.0);
    assert_eq!(Coo::try_from(triplets).unwrap().values(), [11.0, 2.0, 3.0]);
    assert_fails(CooMatrix::try_from(x.with_fill_value(1.0)), FillValue, &[]);
    assert_fails(CooMatrix::try_from(Coo::<f64>::new(&[2]).unwrap()), Shape, &[]);
}

#[cfg(feature = "faer")]
#[test]
fn faer_takes_and_gives_the_buffers() {
    use faer::sparse::{SparseColMat, SparseRowMat, SymbolicSparseColMat};
    let ours = Csr::<f64, u32>::from_dense(&sample()).unwrap();
    let address = ours.values().as_ptr();
    let theirs = SparseRowMat::try_from(ours).unwrap();
    assert!(sample().indexed_iter().all(|((i, j), &item)| theirs.to_dense()[(i, j)] == item));
    assert_eq!(Csr::try_from(theirs).unwrap().values().as_ptr(), address);
    assert_eq!(
        SparseColMat::try_from(Csc::<f64>::from_dense(&sample()).unwrap()).unwrap().to_dense()
            [(1, 2)],
        3.0
    );

    // Two columns with room to spare, the second of them unsorted.
    let pattern = SymbolicSparseColMat::<usize>::new_unsorted_checked(
        2,
        2,
        vec![0, 2, 5],
        Some(vec![1, 2]),
        vec![1, 0, 1, 0, 0],
    );
    let loose = SparseColMat::new(pattern, vec![1.0, 9.0, 2.0, 3.0, 9.0]);
    assert_eq!(Csc::try_from(loose).unwrap(), Coo::from_dense(&array![[0.0, 3.0], [1.0, 2.0]]));
    assert_fails(
        SparseRowMat::try_from(Csr::<f64, u32>::zeros([1, 1 << 31]).unwrap()),
        TooLarge,
        &["2147483648"],
    );
}

#[cfg(feature = "serde")]
#[test]
fn serde_round_trips_and_validates() {
    use serde_json::{from_value, json, to_value};
    let x = Coo::from_dense(&sample());
    let (filled, gcxs) =
        (x.with_fill_value(7.0), Gcxs::from_coo(&x.with_fill_value(7.0), 1).unwrap());
    let written = json!({"shape": [2, 3], "coords": [[0, 1, 1], [1, 0, 2]], "values": [1.0, 2.0, 3.0], "fill_value": 7.0});
    assert_eq!(to_value(&filled).unwrap(), written);
    assert_eq!(from_value::<Coo<f64>>(written.clone()).unwrap(), filled);
    assert_eq!(from_value::<Dok<f64>>(to_value(Dok::from_coo(&filled)).unwrap()).unwrap(), filled);
    assert_eq!(from_value::<Gcxs<f64>>(to_value(&gcxs).unwrap()).unwrap().indptr(), gcxs.indptr());
    let csc = to_value(Csc::<f64, u32>::from_coo(&x).unwrap()).unwrap();
    assert_eq!(from_value::<Csc<f64>>(csc.clone()).unwrap(), x);

    let changed = |value: &serde_json::Value, key: &str, new| {
        let mut value = value.clone();
        value[key] = new;
        value
    };
    let errors = [
        (
            from_value::<Coo<f64>>(changed(&written, "shape", json!([2, 2]))).unwrap_err(),
            "coordinate 2",
        ),
        (
            from_value::<Csc<f64>>(changed(&csc, "indptr", json!([0, 2, 1, 3]))).unwrap_err(),
            "falls",
        ),
        (
            from_value::<Csc<f64>>(changed(&csc, "fill_value", json!(1.0))).unwrap_err(),
            "fill value",
        ),
        (from_value::<Csr<f64>>(csc).unwrap_err(), "compressed axes"),
    ];
    for (error, message) in errors {
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[cfg(feature = "proptest")]
proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn strategies_keep_to_what_they_are_given(
        x in tenuis::strategies::gcxs(prop::collection::vec(0..4usize, 0..4), 1..4i64, 9),
        d in tenuis::strategies::dok(Just(vec![1 << 50; 3]), 1..4i64, 9),
        m in tenuis::strategies::csc::<i64, u32>([2..3usize, 5..9], 1..4i64, 9),
    ) {
        prop_assert!(m.nrows() == 2 && (5..9).contains(&m.ncols()));
        for tensor in [x.to_coo(), d.to_coo(), m.to_coo()] {
            prop_assert!(tensor.nnz() <= 9 && tensor.values().iter().all(|value| (1..4).contains(value)));
        }
    }
}
