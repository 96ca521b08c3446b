//! The order of contractions.

use tenuis::ndarray::Array2;
use tenuis::prelude::*;
use tenuis::{Amount, einsum_path, random};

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
