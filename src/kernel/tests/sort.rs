use super::*;
use crate::kernel::sort::compress::compress;

proptest! {
    #![proptest_config(config())]

    #[test]
    fn sorting_is_stable(shape in shapes(), count in counts(), seed: u64) {
        let entries = numbered(&shape, &Draw::new(seed).positions(&shape, count));
        let mut expected = pairs(&entries);
        assert_eq!(entries.keys.is_canonical(), expected.is_sorted_by(|a, b| a.0 < b.0));
        expected.sort();
        assert!(pairs(&Entries::sorting(&entries.keys, &entries.values)) == expected);
    }

    #[test]
    fn arranging_is_projecting_and_sorting(shape in shapes(), count in counts(), seed: u64) {
        let draw = &mut Draw::new(seed);
        let (given, axes) = (draw.canonical(&shape, count), draw.axes(shape.len()));
        let mut expected: Vec<_> = given.iter().map(|it| pick(it, &axes)).zip(0..).collect();
        expected.sort();
        assert!(pairs(&numbered(&shape, &given).arrange(&axes)) == expected);
    }

    #[test]
    fn compressing_lists_each_line(
        shape in prop::collection::vec(prop_oneof![1..9usize, 9..40_000usize], 2),
        major in 0..2usize,
        count in counts(),
        seed: u64,
    ) {
        let given = Draw::new(seed).canonical(&shape, count);
        let mut lines = vec![Vec::new(); shape[major]];
        for (value, position) in given.iter().enumerate() {
            lines[position[major]].push((position[1 - major], value));
        }
        let mut indptr = vec![0; shape[major] + 1];
        let (indices, values) =
            compress(&numbered(&shape, &given), [&[major], &[1 - major]], &mut indptr, |i| i);
        let line = |ends: &[usize]| (ends[0]..ends[1]).map(|i| (indices[i], values[i])).collect::<Vec<_>>();
        assert!(indptr.windows(2).map(line).eq(lines));
    }
}
