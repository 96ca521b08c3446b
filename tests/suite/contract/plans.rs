//! The order of contractions.

use tenuis::ErrorKind::TooLarge;
use tenuis::ndarray::Array2;
use tenuis::prelude::*;
use tenuis::{Amount, EinsumKernel, Subscripts, einsum, einsum_path, random};

use crate::common::assert_fails;

fn sparse(shape: &[usize], entries: usize) -> Coo<f64> {
    random(shape, Amount::Count(entries), 1, |u| u + 1.0).unwrap()
}

fn steps(subscripts: &str, operands: &[&dyn Operand<f64>]) -> Vec<String> {
    einsum_path(subscripts, operands)
        .unwrap()
        .steps()
        .iter()
        .map(|step| step.subscripts().to_owned())
        .collect()
}

#[test]
fn one_sparse_operand_with_dense_ones_is_one_step_however_it_is_written() {
    let x = sparse(&[50, 60, 70], 2000);
    let [a, b, c] = [50, 60, 70].map(|rows| Array2::<f64>::ones((rows, 8)));
    assert_eq!(steps("ijk,jr,kr->ir", &[&x, &b, &c]), ["ijk,jr,kr->ir"]);
    assert_eq!(steps("Rx,xyz,yR->Rz", &[&a.t(), &x, &b]), ["xyz,Rx,yR->Rz"]);
    assert_eq!(steps("ijk,jr,ks->irs", &[&x, &b, &c]), ["ijk,jr,ks->irs"]);
    assert_eq!(steps("ij,ik,jk->ij", &[&sparse(&[50, 60], 200), &a, &b]), ["ij,ik,jk->ij"]);
}

#[test]
fn private_labels_are_summed_first() {
    let (x, y) = (sparse(&[9, 9, 9], 50), sparse(&[9, 9], 20));
    assert_eq!(steps("ijk,kl->i", &[&x, &y]), ["ijk->ik", "kl->k", "ik,k->i"]);
    assert!(steps("ijk->kji", &[&x]).is_empty());
}

#[test]
fn the_order_follows_the_entries_and_not_the_shapes() {
    let (heavy, light) = (sparse(&[1000, 1000], 100_000), sparse(&[1000, 1000], 10));
    assert_eq!(steps("ij,jk,kl->il", &[&heavy, &heavy, &light])[0], "jk,kl->jl");
    assert_eq!(steps("ij,jk,kl->il", &[&light, &heavy, &heavy])[0], "ij,jk->ik");
}

#[test]
fn a_path_displays_a_line_for_each_step() {
    let x = sparse(&[100, 100], 1000);
    let text = einsum_path("ij,jk", &[&x, &x]).unwrap().to_string();
    assert_eq!(
        text,
        "2 = ij,jk->ik of [0, 1] (sparse x sparse): about 1.0e4 multiplications, 1.0e4 entries"
    );
}

fn kernels(subscripts: &str, operands: &[&dyn Operand<f64>]) -> Vec<EinsumKernel> {
    einsum_path(subscripts, operands).unwrap().steps().iter().map(|step| step.kernel()).collect()
}

#[test]
fn each_step_has_the_kernel_that_suits_its_terms() {
    use EinsumKernel::*;
    let (thin, full) = (sparse(&[300, 300], 3000), sparse(&[300, 300], 80_000));
    let array = Array2::<f64>::ones((300, 300));
    assert_eq!(kernels("ij,jk", &[&thin, &thin]), [Sparse]);
    assert_eq!(kernels("ij,jk", &[&full, &full]), [Dense]);
    assert_eq!(kernels("ij,jk,kl", &[&thin, &array, &array]), [Fused, Dense]);
    assert_eq!(kernels("ij,jk,ik->ik", &[&thin, &thin, &thin]), [Multiway]);
    assert_eq!(kernels("ij->j", &[&thin]), [Sum]);

    // An infinity must not meet the zeros that a GEMM would need.
    let infinite = &full * f64::INFINITY;
    assert_eq!(kernels("ij,jk", &[&full, &infinite.with_fill_value(0.0)]), [Sparse]);
}

/// A matrix whose first column is full.
fn funnel(rows: usize) -> Coo<f64> {
    Coo::from_coords(&[rows, rows], &[(0..rows).collect(), vec![0; rows]], &vec![1.0; rows])
        .unwrap()
}

#[test]
fn the_multiplications_of_a_pair_are_counted_from_its_degrees() {
    let x = funnel(50_000);
    let count =
        |subscripts| einsum_path(subscripts, &[&x, &x]).unwrap().steps()[0].multiplications();
    assert_eq!(count("ij,kj").round(), 2.5e9);
}

#[test]
fn a_plan_that_cannot_fit_is_refused_with_the_name_of_its_step() {
    let x = funnel(1_000_000);
    assert_fails(einsum("ij,kj->ik", &[&x, &x]), TooLarge, &["step ij,kj->ik", "TB"]);
    let column = Array2::<f64>::ones((1_000_000, 2));
    let small = Array2::<f64>::ones((2, 2));
    assert_fails(
        einsum("ia,ab,kb->ik", &[&column, &small, &column]),
        TooLarge,
        &["step ", "->ik", "8.0 TB"],
    );
}

#[test]
fn thousands_of_operands_get_a_narrow_plan() {
    // The proper 3-colourings of a ladder with `n` rungs number 6 * 3^(n - 1), so a third on each of its
    // later rungs leaves 6. The operands come in an order that says nothing of the ladder.
    let rungs = 1700;
    let differ = Array2::from_shape_fn((3, 3), |(i, j)| f64::from(i != j));
    let (edge, scaled) = (Coo::from_dense(&differ), Coo::from_dense(&(differ / 3.0)));
    let mut edges: Vec<_> =
        (0..rungs).map(|i| ([2 * i, 2 * i + 1], if i == 0 { &edge } else { &scaled })).collect();
    edges.extend((2..2 * rungs).map(|node| ([node - 2, node], &edge)));
    edges.sort_by_key(|(ends, _)| (7919 * ends[0] + 104_729 * ends[1]) % 5003);
    let subscripts = edges.iter().fold(Subscripts::new(), |all, (ends, _)| all.operand(*ends));
    let operands: Vec<&dyn Operand<f64>> = edges.iter().map(|&(_, x)| x as _).collect();

    let path = einsum_path(subscripts.clone(), &operands).unwrap();
    assert!(path.steps().iter().all(|step| step.entries() <= 729.0));
    assert!((einsum(subscripts, &operands).unwrap().item().unwrap() - 6.0).abs() < 1e-9);
}
