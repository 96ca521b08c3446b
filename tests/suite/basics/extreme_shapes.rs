//! Shapes whose flat indices overflow one integer type or another.

use std::collections::BTreeMap;

use rand::prelude::RngExt;
use tenuis::ndarray::{arr0, array};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

type Map = BTreeMap<Vec<usize>, i64>;

fn summed(entries: impl IntoIterator<Item = (Vec<usize>, i64)>) -> Map {
    let mut map = Map::new();
    entries.into_iter().for_each(|(at, value)| *map.entry(at).or_default() += value);
    map
}

#[track_caller]
fn assert_entries(x: Result<Coo<i64>>, expected: Map) {
    assert!(!expected.is_empty());
    assert_eq!(
        x.unwrap().iter().map(|(at, value)| (at.to_vec(), value)).collect::<Vec<_>>(),
        Vec::from_iter(expected)
    );
}

/// Checks construction, permute, sum, add and tensordot against maps of positions.
fn check_core_functions(shape: &[usize]) {
    let (rank, rng) = (shape.len(), &mut rng(7));
    // Each position has one of a few first halves and one of a few second halves, so that some meet.
    let bases: Vec<Vec<usize>> =
        (0..12).map(|_| shape.iter().map(|&n| rng.random_range(0..n)).collect()).collect();
    let [(x, a), (y, b)] = [(); 2].map(|()| {
        let mut draw = || {
            let [first, second] = [(); 2].map(|()| &bases[rng.random_range(0..12)]);
            ([&first[..rank / 2], &second[rank / 2..]].concat(), rng.random_range(1..9))
        };
        let entries: Vec<(Vec<usize>, i64)> = (0..90).map(|_| draw()).collect();
        let coords: Vec<Vec<usize>> =
            (0..rank).map(|axis| entries.iter().map(|(at, _)| at[axis]).collect()).collect();
        let values: Vec<i64> = entries.iter().map(|&(_, value)| value).collect();
        (Coo::from_coords(shape, &coords, &values).unwrap(), summed(entries))
    });
    let onto = |axes: &[usize]| summed(a.iter().map(|(at, &value)| (pick(at, axes), value)));
    let (front, back): (Vec<usize>, Vec<usize>) = (0..rank).partition(|&axis| axis < rank / 2);

    assert_entries(Ok(x.clone()), a.clone());
    assert_entries(Ok(Dok::from_coo(&x).to_coo()), a.clone());
    assert_entries(permute_dims(&x, permutation(rank, 3)), onto(&permutation(rank, 3)));
    assert_entries(sum(&x, &front), onto(&back));
    assert_entries(sum(&x, &back), onto(&front));
    assert_entries(sum(&x, 1), onto(&others(rank, &[1])));
    assert_entries(add(&x, &y), summed(a.clone().into_iter().chain(b.clone())));
    assert_entries(
        multiply(&x, &y),
        summed(a.iter().filter_map(|(at, u)| Some((at.clone(), u * b.get(at)?)))),
    );
    for inner in [&front, &back] {
        let free = others(rank, inner);
        let pairs = a.iter().flat_map(|p| b.iter().map(move |q| (p, q)));
        let terms = pairs.filter(|((p, _), (q, _))| pick(p, inner) == pick(q, inner));
        let expected = summed(
            terms.map(|((p, u), (q, v))| ([pick(p, &free), pick(q, &free)].concat(), u * v)),
        );
        assert_entries(tensordot(&x, &y, (inner, inner)), expected);
    }
}

#[test]
fn eight_long_axes_work() {
    check_core_functions(&[2584, 4181, 6765, 10946, 17711, 28657, 46368, 75025]);
}

#[test]
fn many_axes_of_length_two_work() {
    for rank in [64, 65, 100, 256] {
        check_core_functions(&vec![2; rank]);
    }
}

#[test]
fn the_longest_axes_work() {
    check_core_functions(&[isize::MAX as usize; 4]);
    check_core_functions(&[532924, 17262471, 2480308, 1443]);
}

#[test]
fn a_reshape_passes_2_to_the_32() {
    let x = Coo::from_coords(&[100_000, 100_000], &[[42_949, 99_999], [67_296, 99_999]], &[1, 2])
        .unwrap();
    // 42,949 * 100,000 + 67,296 is 2^32, which is 8,589 * 500,000 + 467,296.
    let expected = Map::from([(vec![8589, 467_296], 1), (vec![19_999, 499_999], 2)]);
    assert_entries(reshape(&x, [20_000, 500_000]), expected);
}

#[test]
fn a_reshape_passes_2_to_the_64() {
    let n = 10_000_000_000;
    let x = Coo::from_coords(
        &[n, n, 1000],
        &[[1_234_567_890, n - 1], [9_876_543_210, n - 1], [555, 999]],
        &[1, 2],
    )
    .unwrap();
    // In powers of ten, a reshape regroups the decimal digits of the flat index.
    let expected = Map::from([
        (vec![123_456, 789_098_765_432, 10_555], 1),
        (vec![999_999, 999_999_999_999, 99_999], 2),
    ]);
    assert_entries(reshape(&x, [1_000_000, -1, 100_000]), expected);
}

#[test]
fn sparse_times_small_dense_stays_sparse() {
    let n = 1 << 40;
    let x =
        Coo::from_coords(&[n, n, 2], &[[5, 5, n - 1], [6, 6, 0], [0, 1, 1]], &[1, 2, 3]).unwrap();
    let m = array![[10, 0, 1], [100, 0, -1]];
    let cells = [([5, 6, 0], 210), ([5, 6, 2], -1), ([n - 1, 0, 0], 300), ([n - 1, 0, 2], -3)];
    assert_entries(tensordot(&x, &m, 1), summed(cells.map(|(at, value)| (at.to_vec(), value))));
    assert_entries(
        tensordot(&m, &x, (0, 2)),
        summed(cells.map(|(at, value)| (pick(&at, &[2, 0, 1]), value))),
    );
    assert_eq!(multiply(&x, &array![10, 100]).unwrap().values(), [10, 200, 300]);
    assert_fails(
        tensordot_dense(&x, &m, 1),
        ErrorKind::TooLarge,
        &["1099511627776", "sparse result"],
    );
}

#[test]
fn rank_zero_is_an_ordinary_tensor() {
    let x = Coo::from_dense(&arr0(3));
    assert_eq!((x.ndim(), x.nnz(), x.item().unwrap()), (0, 1, 3));
    assert_eq!(add(&x, &4).unwrap().item().unwrap(), 7);
    assert_eq!(multiply(&2, &3).unwrap().item().unwrap(), 6);
    assert_eq!(mean(&x, ..).unwrap().item().unwrap(), 3.0);
    assert_eq!(tensordot(&x, &x, 0).unwrap().item().unwrap(), 9);
    assert_eq!(reshape(&x, [1, -1]).unwrap().to_dense().unwrap(), array![[3]].into_dyn());
    assert_eq!(unfold_csr(&x, ..).unwrap().into_parts(), (vec![0, 1], vec![0], vec![3]));
}

#[test]
fn a_zero_length_axis_empties_even_a_vast_shape() {
    let n = 1usize << 62;
    let x = Coo::<f64>::new(&[n, 0, n]).unwrap().with_fill_value(2.0);
    assert_eq!(sum(&x, 1).unwrap().get(&[5, 5]).unwrap(), 0.0);
    assert!(mean(&x, ..).unwrap().item().unwrap().is_nan());
    assert_eq!(reshape(&x, [0]).unwrap().shape(), [0]);
    assert_eq!(add(&x, &x).unwrap().nnz(), 0);
    assert_fails(x.to_dense(), ErrorKind::TooLarge, &[]);
    let x = x.with_fill_value(0.0);
    assert_eq!(unfold_csr(&x, 1).err().map(|error| error.kind()), Some(ErrorKind::TooLarge));
    assert_eq!(Gcxs::from_coo(&x, [0, 1]).unwrap_or_else(|error| panic!("{error}")).indptr(), [0]);
    assert_eq!(tensordot(&x, &x, (1, 1)).unwrap().shape(), [n; 4]);
}

#[test]
fn a_quantile_finds_both_ends_of_a_lane_too_long_to_count() {
    for rank in [1, 2, 20] {
        let x =
            Coo::from_coords(&vec![1 << 62; rank], &vec![[0, 1, 2]; rank], &[7, -3, 5]).unwrap();
        let at = |share| quantile(&x, Axes::from(..).keepdims(), share)?.get(&vec![0; rank]);
        assert_eq!([0.0, 0.5, 1.0].map(|share| at(share).unwrap()), [-3.0, 0.0, 7.0]);
        assert_eq!(
            [-0.1, 1.1, f64::NAN].map(|it| at(it).unwrap_err().kind()),
            [ErrorKind::Value; 3]
        );
    }
}
