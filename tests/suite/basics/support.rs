//! What a host such as Python builds on: supports, signed zeros and stopping long work.

use proptest::prelude::*;
use tenuis::prelude::*;
use tenuis::{ErrorKind, Support, elemwise_signed};

use crate::common::*;

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn sampling_a_union_lines_up_two_tensors(shape in shapes(), seed: u64) {
        let [a, b] = [0, 1].map(|i| Case::new(&shape, INTEGERS, i, seed ^ i as u64));
        let (x, y) = (a.coo(), b.coo());
        let both = x.support().union(&y.support()).unwrap();
        assert_eq!(both.len(), (&a.stored | &b.stored).iter().filter(|&&it| it).count());
        let pairs = both.sample(&x).unwrap().into_iter().zip(both.sample(&b.dense).unwrap());
        let xors: Vec<i64> = pairs.map(|(a, b)| a ^ b).collect();
        assert_computed(&both.pruned(&xors, 1).unwrap(), &(&a.dense ^ &b.dense));
    }

    #[test]
    fn words_give_the_support_back(shape in small_shapes(), seed: u64) {
        let x = Case::new(&shape, INTEGERS, 0, seed).wide();
        let support = x.support();
        let back = Support::from_words(x.shape(), &support.words().collect::<Vec<_>>()).unwrap();
        assert_eq!(back.with_values(x.values(), 0).unwrap(), x);
    }

    #[test]
    fn a_signed_product_keeps_each_zeros_sign(shape in shapes(), seed: u64) {
        let [a, b] = [0, 1].map(|i| Case::new(&shape, EXACT, 0.0, seed ^ i));
        let product: Coo<f64> = elemwise_signed(&a.coo(), &b.coo(), |a: f64, b: f64| a * b).unwrap();
        assert_eq!(product.to_dense().unwrap().mapv(f64::to_bits), (&a.dense * &b.dense).mapv(f64::to_bits));
    }
}

#[test]
fn words_are_checked() {
    // Shape [3, 5] takes two bits and three.
    for (keys, kind) in [
        (&[9, 9][..], ErrorKind::Structure),
        (&[9, 1], ErrorKind::Structure),
        (&[5, 9], ErrorKind::OutOfBounds),
        (&[1, 24], ErrorKind::OutOfBounds),
        (&[1, 33], ErrorKind::OutOfBounds),
    ] {
        assert_fails(Support::from_words(&[3, 5], &[keys]), kind, &[]);
    }
    assert_fails(Support::from_words(&[3, 5], &[]), ErrorKind::Structure, &["1 words"]);
}
