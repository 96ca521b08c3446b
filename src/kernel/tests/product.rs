use std::collections::BTreeMap;

use ndarray::Array2;

use super::*;
use crate::element::Scalar;
use crate::kernel::Numbering;
use crate::kernel::keys::rank::Grid;
use crate::kernel::product::compressed::ScaledMatrix;
use crate::kernel::product::dense::gemm::{self, Groups};
use crate::kernel::product::dense::{Loop, Nest, loops};
use crate::kernel::product::fused::{Factor, FusedProduct, Group};
use crate::kernel::product::sparse::{self, SparseFactor};

impl Draw {
    fn entries(&mut self, shape: &[usize], count: usize) -> Entries<i64> {
        let positions = self.canonical(shape, count);
        Entries::new(keys(shape, &positions), self.values(positions.len()))
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> Array2<i64> {
        Array2::from_shape_vec((rows, columns), self.values(rows * columns)).unwrap()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_sparse_product_sums_every_pair(
        lengths in prop::collection::vec(prop_oneof![1..40usize, 40..90_000usize, Just(1 << 50)], 3),
        m in counts(),
        n in 0..300usize,
        seed: u64,
    ) {
        let draw = &mut Draw::new(seed);
        let (a, b) = (draw.entries(&lengths[..2], m / 8), draw.entries(&lengths[1..], n));
        let (mut expected, right) = (BTreeMap::new(), pairs(&b));
        for (left, x) in pairs(&a) {
            for (right, y) in right.iter().filter(|(right, _)| right[0] == left[1]) {
                *expected.entry(vec![left[0], right[1]]).or_insert(0) += x * y;
            }
        }
        expected.retain(|_, sum| *sum != 0);

        let (grid, mut cells) = (Grid::new(&a.keys, &[0], &b.keys, &[1]).unwrap(), Vec::new());
        let left = SparseFactor { inner: Numbering::flat(&a.keys, &[1]), values: &a.values };
        let right = SparseFactor { inner: Numbering::flat(&b.keys, &[0]), values: &b.values };
        let values = sparse::multiply(&grid, left, right, &mut cells).unwrap();
        assert!(pairs(&grid.entries(cells, values)).into_iter().eq(expected));
    }

    #[test]
    fn a_fused_product_sums_outer_products(
        shape in prop::collection::vec(prop_oneof![1..9usize, 9..300usize], 3),
        widths in [1..6usize, 1..40usize],
        count in counts(),
        seed: u64,
    ) {
        let draw = &mut Draw::new(seed);
        let x = draw.entries(&shape, count / 2 + 1);
        let factors = [1, 2].map(|axis| draw.matrix(shape[axis], widths[axis - 1]));
        let mut expected = ndarray::Array3::zeros((shape[0], widths[0], widths[1]));
        for (at, value) in pairs(&x) {
            for ((r, s), sum) in expected.index_axis_mut(ndarray::Axis(0), at[0]).indexed_iter_mut() {
                *sum += value * factors[0][[at[1], r]] * factors[1][[at[2], s]];
            }
        }

        let group = |i: usize| {
            let factor = Factor { items: factors[i].as_slice().unwrap().into(), axes: Some([i + 1][..].into()) };
            Group::new(&x.keys, widths[i], vec![factor], false)
        };
        let (product, rows) = (FusedProduct::new(&x, vec![], vec![group(0), group(1)]), Numbering::flat(&x.keys, &[0]));
        assert!(product.scatter(&rows, shape[0]).iter().eq(&expected));
        assert!(product.to_dense(&rows, shape[0]).unwrap().iter().eq(&expected));
    }

    #[test]
    fn a_compressed_product_gathers_and_scatters(
        shape in [1..2000usize, 1..2000usize],
        width in 1..40usize,
        by_rows: bool,
        count in counts(),
        seed: u64,
    ) {
        let (draw, major) = (&mut Draw::new(seed), usize::from(!by_rows));
        let a = draw.entries(&shape, count / 4);
        let (x, mut y) = (draw.matrix(shape[1 - major], width), draw.matrix(shape[major], width));
        let (mut expected, at) = (&y * 3, positions(&a.keys));
        for (position, value) in pairs(&a) {
            expected.row_mut(position[major]).scaled_add(2 * value, &x.row(position[1 - major]));
        }

        let indptr: Vec<usize> = (0..=shape[0]).map(|line| at.partition_point(|it| it[0] < line)).collect();
        let indices: Vec<usize> = at.iter().map(|it| it[1]).collect();
        ScaledMatrix { indptr: &indptr, indices: &indices, values: &a.values, by_rows, conjugate: false, alpha: 2, beta: 3 }
            .apply(x.view(), y.view_mut());
        assert!(y == expected);
    }
}

#[test]
fn one_long_row_is_the_sum_of_its_shares() {
    let draw = &mut Draw::new(1);
    let (rows, width) = (700, 1000);
    let (weights, matrix) = (draw.matrix(1, rows), draw.matrix(rows, width));
    let full = |it: &Array2<i64>| {
        Entries::new(Keys::every(it.shape(), it.len()), it.iter().copied().collect::<Vec<_>>())
    };
    let (a, b) = (full(&weights), full(&matrix));
    let (grid, mut cells) = (Grid::new(&a.keys, &[0], &b.keys, &[1]).unwrap(), Vec::new());
    let left = SparseFactor { inner: Numbering::flat(&a.keys, &[1]), values: &a.values };
    let right = SparseFactor { inner: Numbering::flat(&b.keys, &[0]), values: &b.values };
    let values = sparse::multiply(&grid, left, right, &mut cells).unwrap();
    assert!(
        cells
            .into_iter()
            .zip(values)
            .eq((0..).zip(weights.dot(&matrix)).filter(|&(_, sum)| sum != 0))
    );
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn dense_products_follow_any_strides(
        lengths in prop::array::uniform4(prop_oneof![1..4usize, 4..30usize, 500..700usize])
            .prop_filter("too much work", |it| it.iter().product::<usize>() < 6_000_000),
        seed: u64,
    ) {
        // The labels are the batch, the rows, the inner index and the columns, and each array has its
        // three in some order.
        let draw = &mut Draw::new(seed);
        let mut strides = [[0; 2]; 4];
        let arrays = [(0, [0, 1, 2]), (1, [0, 2, 3])].map(|(side, mut labels)| {
            labels.shuffle(&mut draw.0);
            let size = labels.iter().fold(1, |size, &label| {
                strides[label][side] = size;
                size * lengths[label]
            });
            draw.values(size).into_iter().map(|value| value as f64).collect::<Vec<_>>()
        });
        let item = |side: usize, at: [usize; 4]| arrays[side][(0..4).map(|l| at[l] * strides[l][side]).sum::<usize>()];
        let expected = ndarray::Array3::from_shape_fn([lengths[0], lengths[1], lengths[3]], |(b, i, j)| {
            (0..lengths[2]).map(|k| item(0, [b, i, k, j]) * item(1, [b, i, k, j])).sum::<f64>()
        });

        let nest = |labels: &[usize]| Nest::new(labels.iter().map(|&l| Loop { len: lengths[l], strides: strides[l] }));
        let arrays = [&arrays[0][..], &arrays[1][..]];
        assert!(loops::multiply(arrays, &nest(&[0, 1, 3]), &nest(&[2])).unwrap().iter().eq(&expected));
        let groups = Groups { batch: nest(&[0]), rows: nest(&[1]), inner: nest(&[2]), columns: nest(&[3]) };
        assert!(gemm::multiply(arrays, &groups, f64::GEMM.unwrap()).unwrap().iter().eq(&expected));
    }
}
