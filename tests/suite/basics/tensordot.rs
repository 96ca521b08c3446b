//! `tensordot` and `tensordot_dense`.

use proptest::prelude::*;
use tenuis::ndarray::{Array2, ArrayD, array};
use tenuis::prelude::*;
use tenuis::{tensordot, tensordot_dense};

use crate::common::*;

/// Two operands and the axes to contract.
struct Problem {
    cases: [Case<i64>; 2],
    axes: (Vec<usize>, Vec<usize>),
    expected: ArrayD<i64>,
}

impl Problem {
    fn new([rows, inner, columns]: &[Vec<usize>; 3], seeds: [u64; 2]) -> Self {
        let [(a, a_axes), (b, b_axes)] =
            [(rows, seeds[0]), (columns, seeds[1])].map(|(free, seed)| {
                let lengths = [&inner[..], free].concat();
                let order = permutation(lengths.len(), seed);
                let place = |axis| order.iter().position(|&it| it == axis).unwrap();
                (
                    Case::new(&pick(&lengths, &order), INTEGERS, 0, seed),
                    (0..inner.len()).map(place).collect::<Vec<_>>(),
                )
            });
        let (a_free, b_free) = (others(a.dense.ndim(), &a_axes), others(b.dense.ndim(), &b_axes));
        let (left, right) =
            (matricize(&a.dense, &a_free, &a_axes), matricize(&b.dense, &b_free, &b_axes));
        let dot = |(a, b): (&[i64], &[i64])| {
            a.iter().zip(b).fold(0i64, |sum, (a, b)| sum.wrapping_add(a.wrapping_mul(*b)))
        };
        let lanes = |m: &ArrayD<i64>| {
            m.outer_iter().map(|lane| lane.iter().copied().collect()).collect::<Vec<Vec<_>>>()
        };
        let (left, right) = (lanes(&left), lanes(&right));
        let items = left.iter().flat_map(|a| right.iter().map(move |b| dot((a, b)))).collect();
        let shape = [pick(a.dense.shape(), &a_free), pick(b.dense.shape(), &b_free)].concat();
        Self {
            expected: ArrayD::from_shape_vec(shape, items).unwrap(),
            cases: [a, b],
            axes: (a_axes, b_axes),
        }
    }
}

/// The lengths of the free axes of each operand, with those of the contracted axes between them.
fn lengths() -> impl Strategy<Value = [Vec<usize>; 3]> {
    let group =
        |most| prop::collection::vec(prop_oneof![1 => Just(0usize), 30 => 1..=5usize], 0..=most);
    let large = [
        [vec![300, 40], vec![11], vec![19]],
        [vec![3], vec![300, 200], vec![2]],
        [vec![], vec![150_000], vec![]],
        [vec![2], vec![3], vec![70_000]],
        [vec![400], vec![30], vec![20, 21]],
        [vec![50], vec![40, 50], vec![5, 7]],
    ];
    prop_oneof![16 => [group(2), group(3), group(2)], 1 => prop::sample::select(large.to_vec())]
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn any_mix_of_sparse_and_dense_matches_the_plain_sum(lengths in lengths(), seeds: [u64; 2]) {
        let Problem { cases: [a, b], axes, expected } = Problem::new(&lengths, seeds);
        let (x, y) = (a.any_format(), b.any_format());
        for x in [x.operand(), &a.dense] {
            for y in [y.operand(), &b.dense] {
                assert_computed(&tensordot(x, y, axes.clone())?, &expected);
                let dense = tensordot_dense(x, y, axes.clone())?;
                prop_assert!(dense.is_standard_layout());
                assert_same(&dense, &expected);
            }
        }
    }

    #[test]
    fn wide_operands_contract(lengths in lengths(), seeds: [u64; 2]) {
        let Problem { cases: [a, b], axes, expected } = Problem::new(&lengths, seeds);
        assert_computed(&narrowed(&tensordot(&a.wide(), &b.wide(), axes)?, expected.shape()), &expected);
    }
}

#[test]
fn every_width_of_a_dense_operand_is_right() {
    let x = Case::with_density(&[9, 7], EXACT, 0.0, 0.6, 1);
    for width in 1..=50 {
        let factor = Array2::from_shape_fn((7, width), |(i, j)| (i * width + j) as f64);
        let expected = x.dense.to_shape((9, 7)).unwrap().dot(&factor).into_dyn();
        assert_eq!(tensordot_dense(&x.coo(), &factor, 1).unwrap(), expected);
    }
}

#[test]
fn an_unstored_zero_contributes_nothing_but_a_dense_zero_does() {
    let x = Coo::from_dense(&array![1.0, 0.0]);
    let wild = array![2.0, f64::INFINITY];
    assert_eq!(tensordot(&x, &wild, 1).unwrap().item().unwrap(), 2.0);
    assert_eq!(tensordot(&x, &Coo::from_dense(&wild), 1).unwrap().item().unwrap(), 2.0);
    assert!(
        tensordot(&array![1.0, 0.0], &Coo::from_dense(&wild), 1).unwrap().item().unwrap().is_nan()
    );
}

#[test]
fn long_f32_contractions_do_not_drift() {
    let tenths = ArrayD::from_elem(vec![3_000_000], 0.1f32);
    let (x, ones) = (Coo::from_dense(&tenths), tenths.mapv(|_| 1.0));
    let expected = (f64::from(0.1f32) * 3e6) as f32;
    assert_eq!(tensordot(&x, &ones, 1).unwrap().item().unwrap(), expected);
    assert_eq!(tensordot(&x, &Coo::from_dense(&ones), 1).unwrap().item().unwrap(), expected);
}
