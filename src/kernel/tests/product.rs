use std::collections::BTreeMap;

use ndarray::Array2;

use super::*;
use crate::kernel::Numbering;
use crate::kernel::keys::rank::Grid;
use crate::kernel::product::compressed::ScaledMatrix;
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
            let factor = Factor { items: factors[i].as_slice().unwrap().into(), axes: [i + 1][..].into() };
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
