//! A bad expression says where it is wrong.

use tenuis::ErrorKind::{self, FillValue, Shape};
use tenuis::ndarray::Array2;
use tenuis::prelude::*;
use tenuis::{einsum, khatri_rao, kron, matmul, mttkrp, ttm, ttv, vecdot};

use crate::common::assert_fails;

fn zeros(shape: &[usize]) -> Coo<f64> {
    Coo::new(shape).unwrap()
}

#[test]
fn malformed_subscripts_point_at_the_character() {
    let x = zeros(&[2, 3]);
    let mistakes = [
        ("i$", "'$' at character 2"),
        ("é1", "'é' at character 1"),
        ("i..j", "'.' at character 2"),
        ("...i...", "'.' at character 5"),
        ("ij-j", "'-' at character 3"),
        ("ij>j", "'>' at character 3"),
        ("ij->i,j", "',' at character 6"),
        ("ij->i->j", "'-' at character 6"),
        ("ij->k", "output label k is in no operand"),
        ("ij->ii", "output label i is repeated"),
        ("ijk", "shape [2, 3], but its subscripts \"ijk\" name 3 axes"),
        ("ij,jk", "for 2 operands, but there are 1"),
        ("...j->j", "needs a \"...\""),
    ];
    for (subscripts, message) in mistakes {
        assert_fails(einsum(subscripts, &[&x]), ErrorKind::Subscripts, &[message]);
    }
    assert_fails(einsum::<f64>("", &[]), ErrorKind::Subscripts, &["there are 0"]);
}

#[test]
fn a_label_with_two_lengths_is_named_with_both() {
    let (x, y) = (zeros(&[2, 3]), zeros(&[4, 5]));
    assert_fails(
        einsum("ij,jk", &[&x, &y]),
        Shape,
        &["label j has length 3 in operand 0 and 4 in operand 1"],
    );
    assert_fails(einsum("ii", &[&x]), Shape, &["label i", "lengths 2 and 3"]);
    assert_fails(einsum("ij", &[&x.with_fill_value(1.0)]), FillValue, &["not 1"]);
}

#[test]
fn the_named_products_check_their_operands() {
    let (x, m) = (zeros(&[2, 3, 4]), Array2::<f64>::zeros((3, 5)));
    assert_fails(matmul(&x, &m), Shape, &["inner lengths are 4 and 3"]);
    assert_fails(matmul(&x, &2.0), Shape, &["use multiply"]);
    assert_fails(matmul(&x, &zeros(&[3, 4, 1])), Shape, &["lengths 2 and 3"]);
    assert_fails(vecdot(&x, &zeros(&[1]), -1), Shape, &["lengths 4 and 1"]);
    assert_fails(ttm(&x, &m, 1), Shape, &["last length is 3", "[3, 5]"]);
    assert_fails(ttv(&x, &m, 1), Shape, &["vector"]);
    assert_fails(mttkrp(&x, &[m.clone(), m.clone(), m.clone()], 0), Shape, &["factor 2", "[4, 5]"]);
    assert_fails(khatri_rao(&[m.view(), m.t()]), Shape, &["[3, 5]", "[5, 3]"]);
    assert_fails(kron(&zeros(&[1 << 40]), &zeros(&[1 << 40])), ErrorKind::TooLarge, &["1.209e24"]);
}
