//! Released items that the reference hides. cargo-semver-checks passes over them, so they are called here.

use tenuis::prelude::*;

#[test]
fn hidden_items_keep_both_their_paths() {
    let x = Coo::from_coords(&[3], &[[1]], &[2.0]).unwrap();
    let own: tenuis::formats::Support = x.support();
    let words: Vec<_> = own.words().collect();
    let both = tenuis::Support::from_words(own.shape(), &words).unwrap().union(&own).unwrap();
    assert_eq!((both.len(), both.is_empty(), both.coords().unwrap()[[0, 0]]), (1, false, 1));
    assert_eq!(both.with_values(&both.sample(&x).unwrap(), 0.0).unwrap(), x);
    assert_eq!(both.pruned(&[0.0], 0.0).unwrap().nnz(), 0);
    for signed in [tenuis::elemwise_signed, tenuis::elementwise::elemwise_signed] {
        assert_eq!(signed(&x, &x, f64::max).unwrap(), x);
    }
}

#[cfg(feature = "decompose")]
#[test]
fn a_tensor_that_is_kept_elsewhere_decomposes() {
    let x = Coo::from_coords(&[1, 1], &[[0], [0]], &[2.0]).unwrap();
    let mttkrp = |factors: &[_], mode| tenuis::mttkrp(&x, factors, mode);
    let go_on = |_| std::ops::ControlFlow::Continue(());
    let model = tenuis::Cp::new(1).decompose_by(&[&[true], &[true]], 2.0, mttkrp, go_on);
    assert!(model.unwrap().fit() > 0.999);
}

#[cfg(feature = "table")]
#[test]
fn rows_are_located_by_their_labels() {
    use tenuis::table::{AxisLabels, Rows, Table};

    let axes = [AxisLabels::new("fruit", ["fig", "pear"])];
    assert_eq!((&*axes[0].name_or_number(0), axes[0].is_ordered()), ("fruit", false));
    let rows: Rows = Table::new(["fruit"]).locate(&b"fruit\npear\n"[..], &[2], &axes).unwrap();
    assert_eq!((rows.coords(), rows.summary().rows), (&[vec![1]][..], 1));
    let mut text = Vec::new();
    rows.write(&mut text, "price", &[1.5]).unwrap();
    assert_eq!(text, b"fruit,price\npear,1.5\n");
}
