//! Functions that move entries along their axes.

use proptest::prelude::*;
use tenuis::ndarray::{ArrayD, Axis, Dimension, concatenate};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn entries_go_where_ndarray_puts_them(shape in shapes(), fills in [0..2i64, 0..2i64], shift in -9..9isize, seed: u64) {
        prop_assume!(!shape.is_empty());
        let axis = seed as usize % shape.len();
        let (a, b) = (Case::new(&shape, INTEGERS, fills[0], seed), Case::new(&shape, INTEGERS, fills[1], !seed));
        let (x, length) = (a.coo(), shape[axis]);
        let picking = |indices: &mut dyn Iterator<Item = usize>| a.dense.select(Axis(axis), &indices.collect::<Vec<_>>());

        assert_means(&flip(&x, axis)?, &picking(&mut (0..length).rev()));
        assert_means(&roll(&x, [shift], axis)?, &picking(&mut (0..length).map(|i| (i as isize - shift).rem_euclid(length as isize) as usize)));
        assert_means(&repeat(&x, &[2], axis)?, &picking(&mut (0..2 * length).map(|i| i / 2)));
        let counts: Vec<usize> = (0..length).map(|i| (i + 2) % 3).collect();
        assert_means(&repeat(&x, &counts, axis)?, &picking(&mut (0..length).flat_map(|i| vec![i; counts[i]])));
        let twice: Vec<usize> = (0..shape.len()).map(|it| 1 + usize::from(it == axis)).collect();
        assert_means(&tile(&x, &twice)?, &picking(&mut (0..length).chain(0..length)));

        let views = [a.dense.view(), b.dense.view()];
        assert_means(&concat(&[&x as &dyn Operand<_>, b.any_format().operand()], axis)?, &concatenate(Axis(axis), &views).unwrap());
        assert_means(&stack(&[&x as &dyn Operand<_>, &b.dense], axis + 1)?, &ndarray::stack(Axis(axis + 1), &views).unwrap());
    }

    #[test]
    fn wide_entries_move_as_their_coordinates_say(shape in shapes(), seed: u64) {
        let (x, axes) = (Case::new(&shape, INTEGERS, 0, seed).wide(), subset(shape.len(), seed));
        let moved = |to: &dyn Fn(usize, usize) -> usize| {
            let place = |at: Position| (0..at.len()).map(|axis| to(axis, at[axis])).collect::<Vec<_>>();
            let mut entries: Vec<_> = x.iter().map(|(at, value)| (place(at), value)).collect();
            entries.sort();
            entries
        };
        let entries = |y: Coo<i64>| y.iter().map(|(at, value)| (at.to_vec(), value)).collect::<Vec<_>>();
        let length = |axis: usize| x.shape()[axis];
        prop_assert_eq!(entries(flip(&x, &axes)?), moved(&|axis, i| if axes.contains(&axis) { length(axis) - 1 - i } else { i }));
        prop_assert_eq!(entries(roll(&x, [-1], &axes)?), moved(&|axis, i| if axes.contains(&axis) { (i + length(axis) - 1) % length(axis) } else { i }));
        prop_assert_eq!(entries(pad(&x, &[(1 << 40, 3)])?), moved(&|_, i| i + (1 << 40)));
    }

    #[test]
    fn triangles_split_a_stack_of_matrices(shape in shapes(), fill in 0..2i64, offset in -3..3isize, seed: u64) {
        prop_assume!(shape.len() >= 2);
        let (case, last) = (Case::new(&shape, INTEGERS, fill, seed), shape.len() - 1);
        let part = |lower: bool| ArrayD::from_shape_fn(shape.clone(), |at| {
            if (at[last] as isize - at[last - 1] as isize <= offset) == lower { case.dense[at.slice()] } else { 0 }
        });
        assert_means(&tril(&case.coo(), offset)?, &part(true));
        assert_means(&triu(&case.coo(), offset + 1)?, &part(false));
    }
}
