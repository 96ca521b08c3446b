//! The block and ELL formats, against dense arrays.

use std::io::Cursor;

use proptest::prelude::*;
use tenuis::ndarray::{Array1, Array2, Array3, Axis, array};
use tenuis::prelude::*;
use tenuis::{
    Bsc, Bsr, Complex, Ell, ErrorKind, LoadOptions, MatrixOp, SaveOptions, gather, slice, sum, take,
};

use super::dense;
use crate::common::*;

fn blocks() -> impl Strategy<Value = [usize; 2]> {
    prop_oneof![2 => [1..7usize, 1..7], 1 => (1..10usize).prop_map(|side| [side; 2])]
}

/// Checks everything that the three formats share.
macro_rules! assert_acts_as {
    ($matrix:expr, $a:expr, $seed:expr) => {{
        let (mut m, a, (rows, columns)) = ($matrix, $a, $a.dim());
        assert_means(&m.to_coo(), &a.clone().into_dyn());
        assert_eq!(m.to_csr().unwrap(), m.to_csc().unwrap());
        assert_means(&m.to_csr().unwrap().to_coo(), &a.clone().into_dyn());
        assert_means(&sum(&m, 0).unwrap(), &a.sum_axis(Axis(0)).into_dyn());
        assert_eq!(sum(&m, ..).unwrap().item().unwrap(), a.sum());
        if rows > 1 && columns > 1 {
            assert_means(&slice(&m, s![1..;2, ..-1]).unwrap(), &a.slice(s![1..;2, ..-1]).to_owned().into_dyn());
            assert_means(&take(&m, &[rows - 1, 0], 0).unwrap(), &a.select(Axis(0), &[rows - 1, 0]).into_dyn());
            assert_eq!(gather(&m, &[[0, rows - 1], [1, 0]]).unwrap(), [a[[0, 1]], a[[rows - 1, 0]]]);
        }
        for width in [0, 1, 5] {
            let (x, y) = (dense([columns, width], EXACT, $seed), dense([width, rows], EXACT, !$seed));
            assert_eq!(m.dot(&x).unwrap(), a.dot(&x));
            assert_eq!(m.t_dot(&y.t()).unwrap(), a.t().dot(&y.t()));
            let mut sum = x.clone();
            m.mul_add(2.0, MatrixOp::Transpose, &y.t(), -1.0, &mut sum).unwrap();
            assert_eq!(sum, 2.0 * a.t().dot(&y.t()) - x);
        }
        let [left, right] = [rows, columns].map(|length| Array1::from_iter((0..length).map(|i| (i % 5) as f64)));
        assert_eq!(m.dot(&right).unwrap(), a.dot(&right));
        m.scale(0.5);
        m.scale_rows(&left).unwrap();
        m.scale_columns(&right).unwrap();
        assert_means(&m.to_coo(), &(0.5 * a * &right * &left.insert_axis(Axis(1))).into_dyn());
    }};
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn every_format_acts_as_the_dense_matrix(
        counts in prop_oneof![25 => [0..6usize, 0..6], 1 => Just([150, 130])], block in blocks(), seed: u64
    ) {
        let a = &dense([counts[0] * block[0], counts[1] * block[1]], EXACT, seed);
        let csr = Csr::<f64>::from_dense(a).unwrap();
        let (bsr, bsc) = (Bsr::from_csr(&csr, block).unwrap(), Bsc::from_csr(&csr, block).unwrap());
        let tiles = a.exact_chunks(block).into_iter().enumerate();
        let stored = tiles.filter(|(_, tile)| tile.iter().any(|&it| it != 0.0));
        let mut expected: Vec<_> = stored.map(|(i, tile)| ([i / counts[1], i % counts[1]], tile)).collect();
        assert_eq!(bsr.blocks().collect::<Vec<_>>(), expected);
        expected.sort_by_key(|([i, j], _)| [*j, *i]);
        assert_eq!(bsc.blocks().collect::<Vec<_>>(), expected);
        for ([i, j], tile) in expected.into_iter().take(3) {
            assert_eq!([bsr.block(i, j).unwrap(), bsc.block(i, j).unwrap()], [Some(tile); 2]);
        }
        let parts = Bsc::from_parts([a.nrows(), a.ncols()], bsc.indptr().into(), bsc.indices().into(), bsc.values().to_owned());
        assert_eq!(parts.unwrap(), csr);
        assert_means(&bsr.clone().transpose().to_coo(), &a.t().to_owned().into_dyn());
        assert_acts_as!(bsr, a, seed);
        assert_acts_as!(bsc, a, seed);

        let ell = Ell::from_csr(&csr).unwrap();
        assert!(ell.rows().zip(csr.rows()).all(|(ours, theirs)| ours.iter().eq(theirs.iter())));
        assert_eq!(Ell::from_parts([a.nrows(), a.ncols()], ell.lengths().into(), &ell.indices(), &ell.values()).unwrap(), csr);
        assert_means(&ell.transpose().unwrap().to_coo(), &a.t().to_owned().into_dyn());
        assert_acts_as!(ell, a, seed);
    }
}

#[test]
fn products_have_the_same_bits_on_any_threads() {
    let x = scattered(&[3000, 3000], 300_000, 1.0, 1);
    let (m, v) = (Bsr::<f64>::from_coo(&x, [3, 3]).unwrap(), Array1::linspace(0.1, 9.0, 3000));
    assert_reproducible(|| [m.dot(&v), m.t_dot(&v)].map(|it| it.unwrap().mapv(f64::to_bits)));
}

/// Long enough for several tasks, with stretches of every length, empty ones too, cut by their borders.
#[test]
fn a_stencil_gives_the_sums_of_its_rows() {
    let (size, offsets) = (50_000usize, [-700, -1, 0, 1, 2, 9, 700]);
    let x = Array1::from_shape_fn(size + 3, |i| (i % 11) as f64);
    let (mut coords, mut values, mut expected) =
        ([vec![], vec![]], vec![], Array1::<f64>::zeros(size));
    for row in 0..size {
        let kept = offsets.iter().take(row.isqrt() % 8).filter(|_| row % 1000 != 999);
        for column in kept.filter_map(|&it| row.checked_add_signed(it)).filter(|&it| it < x.len()) {
            let value = (1 + (row + 2 * column) % 7) as f64;
            coords[0].push(row);
            coords[1].push(column);
            values.push(value);
            expected[row] += value * x[column];
        }
    }
    let a = Coo::from_coords(&[size, x.len()], &coords, &values).unwrap();
    assert_eq!(Ell::<f64, u32>::from_coo(&a).unwrap().dot(&x).unwrap(), expected);
    assert_eq!(Bsr::<f64>::from_coo(&a, [1, 1]).unwrap().dot(&x).unwrap(), expected);
}

#[test]
fn the_conjugate_transpose_conjugates() {
    let i = Complex::new(0.0, 1.0);
    let (m, mut y) = (Ell::<_>::from_dense(&array![[i, i + 2.0]]).unwrap(), Array1::zeros(2));
    m.mul_add(-i * i, MatrixOp::ConjugateTranspose, &array![i], i * 0.0, &mut y).unwrap();
    assert_eq!(y, array![-i * i, i * 2.0 + 1.0]);
}

#[test]
fn an_empty_slot_meets_no_infinity() {
    let m = Ell::<f64>::from_dense(&array![[1.0, 2.0], [0.0, 3.0]]).unwrap();
    assert_eq!(m.dot(&array![f64::INFINITY, 1.0]).unwrap()[1], 3.0);
}

#[test]
fn unsorted_and_repeated_blocks_are_put_in_order() {
    let blocks = array![[[1.0, 2.0]], [[3.0, 0.0]], [[4.0, 4.0]]];
    let m = Bsr::<f64>::from_parts([1, 4], vec![0, 3], vec![1, 0, 1], blocks).unwrap();
    assert_eq!((m.indices(), m.values()), (&[0, 1][..], array![[[3.0, 0.0]], [[5.0, 6.0]]].view()));
}

#[test]
fn errors_say_what_would_work() {
    let odd = Csr::<f64>::zeros([10, 9]).unwrap();
    assert_fails(Bsr::from_csr(&odd, [4, 3]), ErrorKind::Shape, &["[12, 9]", "[2, 3]"]);
    assert_fails(Bsc::from_csr(&odd, [0, 3]), ErrorKind::Shape, &["at least one"]);
    let parts =
        |indptr, indices| Bsr::<f64>::from_parts([2, 2], indptr, indices, Array3::ones([1, 2, 2]));
    assert_fails(parts(vec![0, 1], vec![1]), ErrorKind::OutOfBounds, &[]);
    assert_fails(parts(vec![0, 2], vec![0]), ErrorKind::Structure, &[]);
    assert_fails(Bsr::<f64>::eye(4, [2, 2]).unwrap().block(2, 0), ErrorKind::OutOfBounds, &[]);

    let hub =
        Coo::from_coords(&[1000, 1000], &[vec![7; 1000], Vec::from_iter(0..1000)], &[1.0; 1000])
            .unwrap();
    assert_fails(Ell::<f64>::from_coo(&hub), ErrorKind::TooLarge, &["row 7", "Csr"]);
    let slots = |length, columns: Array2<usize>| {
        Ell::<f64>::from_parts([1, 3], vec![length], &columns, &Array2::ones([1, 2]))
    };
    assert_fails(slots(3, array![[0, 1]]), ErrorKind::Structure, &["3 entries in 2 slots"]);
    assert_fails(slots(2, array![[1, 1]]), ErrorKind::Structure, &["rise"]);
    assert_fails(slots(2, array![[1, 3]]), ErrorKind::OutOfBounds, &[]);
    assert_fails(Ell::<f64>::eye(3).unwrap().dot(&array![1.0]), ErrorKind::Shape, &["3 x 3"]);
}

#[test]
fn a_file_keeps_its_blocks() {
    let (m, mut file) =
        (Bsc::<f64>::from_dense(&dense([6, 6], EXACT, 3), [2, 3]).unwrap(), Vec::new());
    SaveOptions::new().write(&mut file, &m).unwrap();
    let back: Bsr<f64> = LoadOptions::new().read(Cursor::new(&file)).unwrap();
    assert!(back == m && (back.block_shape(), back.nnz()) == ([2, 3], m.nnz()));
    assert_fails(
        LoadOptions::new().load::<Bsr<f64>>("fixtures/saved/v1/csc.npz"),
        ErrorKind::Format,
        &["no blocks"],
    );
}
