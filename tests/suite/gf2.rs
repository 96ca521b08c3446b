//! Algebra modulo 2 and Tanner graphs, against plain algorithms and codes whose parameters are known.

use std::collections::VecDeque;
use std::io::Cursor;

use proptest::prelude::*;
use rand::prelude::SliceRandom;
use tenuis::gf2::{self, Node, Tanner};
use tenuis::ndarray::{Array2, Axis, array, concatenate};
use tenuis::prelude::*;
use tenuis::{ErrorKind, FileFormat, LoadOptions, SaveOptions};

use crate::common::*;

fn drawn(shape: [usize; 2], ones_in_a_row: f64, seed: u64) -> Array2<bool> {
    let density = (ones_in_a_row / shape[1].max(1) as f64).min(0.5);
    Case::with_density(&shape, &[true], false, density, seed).dense.into_dimensionality().unwrap()
}

fn dense(x: &Csr<bool>) -> Array2<bool> {
    x.to_dense().unwrap().into_dimensionality().unwrap()
}

/// The columns in which schoolbook elimination finds a pivot.
fn pivots(a: &Array2<bool>) -> Vec<usize> {
    let mut rows: Vec<Vec<bool>> = a.rows().into_iter().map(|row| row.to_vec()).collect();
    let has_pivot = |&column: &usize| {
        let Some(at) = rows.iter().position(|row| row[column]) else { return false };
        let pivot = rows.swap_remove(at);
        for row in rows.iter_mut().filter(|row| row[column]) {
            row.iter_mut().zip(&pivot).for_each(|(a, b)| *a ^= b);
        }
        true
    };
    (0..a.ncols()).filter(has_pivot).collect()
}

fn product(a: &Array2<bool>, b: &Array2<bool>) -> Array2<bool> {
    a.mapv(f64::from).dot(&b.mapv(f64::from)).mapv(|count| count % 2.0 == 1.0)
}

/// The distance of each row and then each column from `start`, without the edge to `avoided`.
fn distances(a: &Array2<bool>, start: usize, avoided: Option<usize>) -> Vec<Option<usize>> {
    let (rows, count) = (a.nrows(), a.nrows() + a.ncols());
    let is_edge = |p: usize, q: usize| (p < rows) != (q < rows) && a[[p.min(q), p.max(q) - rows]];
    let (mut found, mut queue) = (vec![None; count], VecDeque::from([(start, 0)]));
    while let Some((node, distance)) = queue.pop_front() {
        if found[node].is_none() {
            found[node] = Some(distance);
            let next =
                (0..count).filter(|&it| is_edge(node, it) && (node, Some(it)) != (start, avoided));
            queue.extend(next.map(|it| (it, distance + 1)));
        }
    }
    found
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn elimination_agrees_with_the_schoolbook(
        shape in prop_oneof![[0..9usize, 0..9], [60..300usize, 60..300]],
        weight in prop::sample::select(vec![1.0, 3.0, 8.0, 200.0]),
        seed: u64,
    ) {
        // Half of the time, the rows span only a part of the space.
        let a = drawn(shape, weight, seed);
        let a = if seed.is_multiple_of(2) { product(&drawn([shape[0] + 9, shape[0]], 1.5, seed), &a) } else { a };
        let (h, expected) = (Coo::from_dense(&a), pivots(&a));
        assert_eq!(gf2::rank(&h).unwrap(), expected.len());

        let echelon = gf2::echelon(&h).unwrap();
        assert_eq!(echelon.rows().map(|row| row.indices()[0]).collect::<Vec<_>>(), expected);
        assert_eq!(pivots(&concatenate![Axis(0), a, dense(&echelon)]), expected);

        let basis = dense(&gf2::nullspace(&h).unwrap());
        assert_eq!([basis.nrows(), pivots(&basis).len()], [a.ncols() - expected.len(); 2]);
        assert!(!product(&a, &basis.reversed_axes()).iter().any(|&it| it));

        let b = drawn([a.ncols(), 3], 2.0, !seed);
        assert_eq!(dense(&gf2::matmul(&h, &Coo::from_dense(&b)).unwrap()), product(&a, &b));
        assert_eq!(gf2::matvec(&h, &b.column(0)).unwrap(), product(&a, &b).column(0));
    }

    #[test]
    fn cycles_and_distances_agree_with_plain_searches(shape in [1..16usize, 1..16], weight in 1.0..3.0, seed: u64) {
        let a = drawn(shape, weight, seed);
        let (graph, count) = (Tanner::new(&Coo::from_dense(&a)).unwrap(), shape[0] + shape[1]);
        let node = |i: usize| if i < shape[0] { Node::Check(i) } else { Node::Bit(i - shape[0]) };
        let mut girth = None;
        for start in 0..count {
            let all = distances(&a, start, None);
            let mut near: Vec<_> = (0..count).filter_map(|i| Some((node(i), all[i].filter(|&it| it <= 3)?))).collect();
            near.sort_by_key(|it| it.1);
            assert_eq!(graph.distances(node(start), 3).unwrap(), near);
            let neighbours = (0..count).filter(|&i| all[i] == Some(1));
            let shortest = neighbours.filter_map(|i| Some(distances(&a, start, Some(i))[i]? + 1)).min();
            assert_eq!(graph.girth_at(node(start), None).unwrap(), shortest);
            assert_eq!(graph.girth_at(node(start), 7).unwrap(), shortest.filter(|&it| it <= 7));
            girth = girth.into_iter().chain(shortest).min();
        }
        assert_eq!((graph.girth(None), graph.girth(6)), (girth, girth.filter(|&it| it <= 6)));
    }

    #[test]
    fn alist_files_come_back(shape in [0..9usize, 0..9], padded: bool, seed: u64) {
        let (h, mut file) = (Coo::from_dense(&drawn(shape, 2.0, seed)), Vec::new());
        SaveOptions::new().format(FileFormat::Alist).padded(padded).write(&mut file, &h).unwrap();
        assert_eq!(LoadOptions::new().format(FileFormat::Alist).read::<Coo<bool>>(Cursor::new(file)).unwrap(), h);
    }
}

fn of_ones(shape: [usize; 2], ones: impl Iterator<Item = [usize; 2]>) -> Coo<bool> {
    Coo::from_pairs(&shape, ones.map(|at| (at, true))).unwrap()
}

#[test]
fn known_codes_have_their_parameters() {
    // The projective plane of order 4, from its difference set: the [21, 11] code.
    let plane =
        of_ones([21, 21], (0..21).flat_map(|i| [0, 1, 4, 14, 16].map(|it| [i, (i + it) % 21])));
    assert_eq!((gf2::rank(&plane).unwrap(), gf2::girth(&plane).unwrap()), (10, Some(6)));
    // Tanner's [155, 64, 20] code.
    let circulant = |(i, j): (usize, usize)| {
        (0..31).map(move |k| [31 * i + k, 31 * j + (k + (5usize.pow(i as u32) << j)) % 31])
    };
    let tanner =
        of_ones([93, 155], tenuis::ndarray::indices((3, 5)).into_iter().flat_map(circulant));
    assert_eq!(
        (gf2::nullspace(&tanner).unwrap().nrows(), gf2::girth(&tanner).unwrap()),
        (64, Some(8))
    );
    // A ring is one long cycle, here in a shape that could never be dense.
    let (n, far) = (50_000, 1 << 40);
    let ring = of_ones(
        [n * far, n * far],
        (0..n).flat_map(|i| [i, (i + 1) % n].map(|j| [i * far, j * far])),
    );
    assert_eq!((gf2::rank(&ring).unwrap(), gf2::girth(&ring).unwrap()), (n - 1, Some(2 * n)));
    assert_fails(gf2::nullspace(&ring), ErrorKind::TooLarge, &["null space"]);
}

#[test]
fn a_gallager_code_has_two_dependent_checks() {
    // The checks of each of its three bands add up to all ones.
    let (n, rng) = (3000, &mut rng(1));
    let mut band = |band: usize| {
        let mut bits: Vec<usize> = (0..n).collect();
        bits.shuffle(rng);
        (0..n).map(move |i| [band * n / 6 + i / 6, bits[i]])
    };
    let h = of_ones([n / 2, n], (0..3).flat_map(&mut band));
    assert_eq!([gf2::rank(&h).unwrap(), gf2::echelon(&h).unwrap().nrows()], [n / 2 - 2; 2]);
    let basis = gf2::nullspace(&h).unwrap();
    assert_eq!(
        (gf2::rank(&basis).unwrap(), gf2::matmul(&h, &basis.t()).unwrap().nnz()),
        (n / 2 + 2, 0)
    );
}

const PADDED: &str = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n";

#[test]
fn alist_files_are_mackays() {
    let h = Coo::from_dense(&array![[true, true, false], [false, true, true]]);
    for (padded, text) in [(true, PADDED.into()), (false, PADDED.replace(" 0", ""))] {
        let mut file = Vec::new();
        SaveOptions::new().format(FileFormat::Alist).padded(padded).write(&mut file, &h).unwrap();
        assert_eq!(String::from_utf8(file).unwrap(), text);
        for text in [text.replace(' ', "\t"), format!("\u{feff}{}", text.replace('\n', " \r\n"))] {
            assert_eq!(LoadOptions::new().read::<Coo<bool>>(Cursor::new(text)).unwrap(), h);
        }
    }
}

#[test]
fn bad_alist_files_are_errors() {
    let read = |text: &str| {
        LoadOptions::new().format(FileFormat::Alist).read::<Coo<bool>>(Cursor::new(text.to_owned()))
    };
    assert_fails(read(&PADDED[..PADDED.len() - 3]), ErrorKind::Format, &["row 2", "cut off"]);
    assert_fails(
        read(&PADDED.replace("2 3\n", "1 3\n")),
        ErrorKind::Format,
        &["different entries"],
    );
    assert_fails(read(&PADDED.replace("2 3\n", "3 3\n")), ErrorKind::Format, &["twice"]);
    assert_fails(
        read(&PADDED.replace("2 3\n", "2 4\n")),
        ErrorKind::OutOfBounds,
        &["row 2 lists 4"],
    );
    assert_fails(read(&format!("{PADDED}1\n")), ErrorKind::Format, &["more indices"]);
    assert_fails(read("99999999999 99999999999\n1 1\n"), ErrorKind::Format, &["weights"]);
    let twos = SaveOptions::new()
        .format(FileFormat::Alist)
        .write(Vec::new(), &Coo::from_dense(&array![[2.0]]));
    assert_fails(twos, ErrorKind::Value, &["only ones"]);
}

#[test]
fn an_alist_file_may_have_very_long_lines() {
    let (h, folder) =
        (of_ones([2, 600_000], (0..600_000).map(|j| [j % 2, j])), tempfile::tempdir().unwrap());
    tenuis::save(folder.path().join("h.alist"), &h).unwrap();
    assert_eq!(LoadOptions::new().load::<Coo<bool>>(folder.path().join("h.alist")).unwrap(), h);
}
