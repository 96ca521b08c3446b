//! Random expressions against a naive dense evaluator.

use proptest::prelude::*;
use rand::prelude::{RngExt, SliceRandom};
use tenuis::ndarray::{Array2, ArrayD, Dimension, array, indices};
use tenuis::prelude::*;
use tenuis::{Subscripts, einsum, einsum_dense};

use crate::common::*;

/// Labels 0 and 1 are the axes under "...", and the rest are these letters, in ASCII order.
const LETTERS: &[u8] = b"..AZaij";

#[derive(Debug)]
struct Expression {
    text: String,
    lengths: Vec<usize>,
    operands: Vec<(Vec<usize>, Vec<usize>)>,
    output: Vec<usize>,
}

/// One to four operands that use every feature of the grammar.
fn expression(seed: u64) -> Expression {
    let rng = &mut rng(seed);
    let mut lengths: Vec<usize> = LETTERS
        .iter()
        .map(|_| if rng.random_ratio(1, 40) { 0 } else { rng.random_range(1..=3) })
        .collect();
    let (mut terms, mut operands) = (Vec::new(), Vec::new());
    for _ in 0..rng.random_range(1..=4) {
        let mut labels: Vec<usize> =
            (0..rng.random_range(0..=3)).map(|_| rng.random_range(2..LETTERS.len())).collect();
        let mut term: String = labels.iter().map(|&label| char::from(LETTERS[label])).collect();
        if rng.random_ratio(1, 4) {
            let place = rng.random_range(0..=labels.len());
            labels.splice(place..place, rng.random_range(0..=2)..2);
            term.insert_str(place, "...");
        }
        let broadcast = rng.random_range(0..3 * LETTERS.len());
        let shape: Vec<usize> = labels
            .iter()
            .map(|&label| if label == broadcast { 1 } else { lengths[label] })
            .collect();
        terms.push(term);
        operands.push((labels, shape));
    }
    let uses = |label: usize| {
        operands
            .iter()
            .flat_map(|(labels, shape)| labels.iter().zip(shape))
            .filter(move |(it, _)| **it == label)
    };
    for (label, length) in lengths.iter_mut().enumerate() {
        *length = uses(label).map(|(_, &length)| length).find(|&length| length != 1).unwrap_or(1);
    }

    let batch = (0..2).filter(|&label| uses(label).count() > 0);
    let mut text = terms.join([",", ", ", " ,"][rng.random_range(0..3)]);
    let output: Vec<usize> = if rng.random_ratio(1, 4) {
        batch.chain((2..LETTERS.len()).filter(|&label| uses(label).count() == 1)).collect()
    } else {
        let mut named: Vec<usize> =
            (2..LETTERS.len()).filter(|&label| uses(label).count() > 0 && rng.random()).collect();
        named.shuffle(rng);
        let mut written: String = named.iter().map(|&label| char::from(LETTERS[label])).collect();
        if text.contains("...") {
            let place = rng.random_range(0..=named.len());
            named.splice(place..place, batch);
            written.insert_str(place, "...");
        }
        text += &format!("-> {written}");
        named
    };
    Expression { text, lengths, operands, output }
}

/// The sum, over every value of every label, of the product of the operands' items.
fn naive(expression: &Expression, arrays: &[&ArrayD<i64>]) -> ArrayD<i64> {
    let mut result = ArrayD::<i64>::zeros(pick(&expression.lengths, &expression.output));
    for values in indices(&expression.lengths[..]) {
        let item = |((labels, shape), array): (&(Vec<usize>, Vec<usize>), &&ArrayD<i64>)| {
            array[&labels
                .iter()
                .zip(shape)
                .map(|(&label, length)| values[label] % length)
                .collect::<Vec<_>>()[..]]
        };
        let slot = &mut result[&pick(values.slice(), &expression.output)[..]];
        *slot = slot.wrapping_add(
            expression.operands.iter().zip(arrays).map(item).fold(1, i64::wrapping_mul),
        );
    }
    result
}

/// Checks both kinds of result, with the operands in `dense` passed as arrays.
fn check(expression: &Expression, dense: impl Fn(usize) -> bool, seed: u64) {
    let case = |(i, (_, shape)): (usize, &(_, Vec<usize>))| {
        Case::with_density(shape, INTEGERS, 0, 0.7, seed ^ i as u64)
    };
    let cases: Vec<_> = expression.operands.iter().enumerate().map(case).collect();
    let formats: Vec<_> = cases.iter().map(Case::any_format).collect();
    let operands: Vec<&dyn Operand<i64>> = (0..cases.len())
        .map(|i| if dense(i) { &cases[i].dense } else { formats[i].operand() })
        .collect();
    let expected = naive(expression, &cases.iter().map(|case| &case.dense).collect::<Vec<_>>());
    assert_means(&einsum(&expression.text, &operands).unwrap(), &expected);
    assert_same(&einsum_dense(&expression.text, &operands).unwrap(), &expected);
}

/// An expression from explicit subscripts over the letters from `a` on, which have these lengths.
fn written(text: &str, lengths: &[usize]) -> Expression {
    let labels =
        |term: &str| term.bytes().map(|letter| usize::from(letter - b'a')).collect::<Vec<_>>();
    let (inputs, output) = text.split_once("->").unwrap();
    let operands =
        inputs.split(',').map(|term| (labels(term), pick(lengths, &labels(term)))).collect();
    let used = (b'a'..)
        .zip(lengths)
        .map(|(letter, &length)| if text.contains(char::from(letter)) { length } else { 1 });
    Expression { text: text.into(), lengths: used.collect(), operands, output: labels(output) }
}

proptest! {
    #![proptest_config(config(4000))]

    #[test]
    fn random_expressions_match_the_naive_sum(expression in any::<u64>().prop_map(expression), dense: [bool; 4], seed: u64) {
        check(&expression, |i| dense[i], seed);
    }

    #[test]
    fn random_expressions_work_on_wide_keys(expression in any::<u64>().prop_map(expression), seed: u64) {
        // A length-1 axis would broadcast over the stretched positions too.
        prop_assume!(expression.operands.iter().all(|(labels, shape)| *shape == pick(&expression.lengths, labels)));
        let cases: Vec<_> = expression.operands.iter().map(|(_, shape)| Case::with_density(shape, INTEGERS, 0, 0.7, seed)).collect();
        let wide: Vec<_> = cases.iter().map(Case::wide).collect();
        let result = einsum(&expression.text, &wide.iter().map(|x| x as &dyn Operand<i64>).collect::<Vec<_>>())?;
        let expected = naive(&expression, &cases.iter().map(|case| &case.dense).collect::<Vec<_>>());
        assert_means(&narrowed(&result, expected.shape()), &expected);
    }
}

#[test]
fn fused_products_are_right_at_every_width() {
    for width in [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 33] {
        for text in [
            "abc,bd,cd->ad",
            "abc,ad,cd->db",
            "abc,ad,bd->abc",
            "abc,bd,ce->ade",
            "abc,ae,bd->cde",
            "abc,ad,be,cf->def",
        ] {
            check(&written(text, &[3, 4, 5, width, 3, 2]), |i| i > 0, width as u64);
        }
    }
}

#[test]
fn fused_products_are_right_in_parallel() {
    for text in [
        "abc,bd,cd->ad",
        "abc,ad,bd->cd",
        "abc,cd->abd",
        "abc,ad,cd->abc",
        "abc,bd,ce->ade",
        "abc,a,b->c",
        "abc,bd,ae->ced",
    ] {
        check(&written(text, &[2, 150, 400, 5, 2]), |i| i > 0, 1);
    }
}

#[test]
fn many_operands_are_planned_greedily() {
    let ring = written("ab,bc,cd,de,ef,fg,gh,ha,a,e->cg", &[2, 3, 2, 3, 2, 3, 2, 3]);
    let star = written("abcdefg,ah,bh,ch,dh,eh,fh,gh->h", &[2, 3, 2, 3, 2, 3, 2, 3]);
    for seed in 0..20 {
        check(&ring, |i| seed >> (i % 5) & 1 == 1, seed);
        check(&star, |i| i > 0 && (seed < 10 || i % 3 > 0), seed);
    }
}

#[test]
fn integer_labels_go_past_52() {
    // A product of 100 Fibonacci matrices, modulo 2^64.
    let step = Coo::from_dense(&array![[1u64, 1], [1, 0]]);
    let chain = (0..100).fold(Subscripts::new(), |chain, i| chain.operand([1000 + i, 1001 + i]));
    let fibonacci = (0..100).fold((0u64, 1), |(a, b), _| (b, a.wrapping_add(b))).0;
    assert_eq!(
        einsum(chain, &[&step as &dyn Operand<u64>; 100]).unwrap().get(&[0, 1]).unwrap(),
        fibonacci
    );
}

#[test]
fn an_unstored_zero_stays_harmless_through_an_intermediate() {
    let x = Coo::from_dense(&array![[1.0, 2.0], [3.0, 4.0], [0.0, 0.0]]);
    let wild =
        Coo::from_dense(&Array2::from_shape_fn((50, 3), |(_, j)| [1.0, 1.0, f64::INFINITY][j]));
    let result = einsum("li,ij,j->l", &[&wild, &x, &array![1.0, 1.0]]).unwrap();
    assert_eq!(result.values(), [10.0; 50]);
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let x = scattered(&[300, 2000, 500], 300_000, 6.0, 1);
    let [a, b, c] = [300, 2000, 500]
        .map(|rows| Array2::from_shape_fn((rows, 6), |(i, j)| ((i * 7 + j) as f64).sin()));
    assert_reproducible(|| {
        [
            einsum("ijk,jr,kr->ir", &[&x, &b, &c]),
            einsum("ijk,ir,jr->kr", &[&x, &a, &b]),
            einsum("ijk,ir,ks->jrs", &[&x, &a, &c]),
            einsum("ijk,ir,jr,kr->ijk", &[&x, &a, &b, &c]),
            einsum("ijk,ljk,ir->lr", &[&x, &x, &a]),
        ]
        .map(|it| bits(&it.unwrap()))
    });
}
