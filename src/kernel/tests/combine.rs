use std::collections::BTreeMap;

use super::*;
use crate::kernel::combine::binary::Binary;
use crate::kernel::combine::broadcast;
use crate::kernel::combine::reduce::{Summation, fold_into_bins};
use crate::kernel::{Alignment, Mask, Numbering};

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_mask_filters(count in counts(), least in -10..11i64, seed: u64) {
        let values = Draw::new(seed).values(count);
        let selected = Mask::of(&values, |value| value >= least).select(&values, |value| value);
        assert!(selected.iter().eq(values.iter().filter(|&&value| value >= least)));
    }

    #[test]
    fn runs_are_the_keys_with_one_prefix(shape in shapes(), count in counts(), seed: u64) {
        let draw = &mut Draw::new(seed);
        let (given, axes) = (draw.canonical(&shape, count), draw.axes(shape.len()).len());
        let runs = || given.chunk_by(|a, b| a[..axes] == b[..axes]);
        let keys = keys(&shape, &given);
        let starts = keys.run_starts(axes);
        assert!(starts.map_runs(|run| run.len()).into_iter().eq(runs().map(<[_]>::len)));
        assert!(positions(&keys.filter_prefix(&starts, axes)).iter().eq(runs().map(|run| &run[0][..axes])));
    }

    #[test]
    fn a_merge_gives_the_union_and_the_intersection(shape in shapes(), m in counts(), n in counts(), seed: u64) {
        // With one seed, the lists have many positions in common.
        let [a, b] = [m, n].map(|count| numbered(&shape, &Draw::new(seed).canonical(&shape, count)));
        let mut union = BTreeMap::<Position, [usize; 2]>::new();
        for (side, entries) in [&a, &b].into_iter().enumerate() {
            for (position, value) in pairs(entries) {
                union.entry(position).or_insert([usize::MAX; 2])[side] = value;
            }
        }
        let alignment = Alignment::new(&a.keys, &b.keys);
        assert!(positions(&alignment.union_keys(&a.keys, &b.keys)).iter().eq(union.keys()));
        Binary::with(|a, b| [a, b], |op| {
            assert!(alignment.union((&a.values, usize::MAX), (&b.values, usize::MAX), op).iter().eq(union.values()));
            let common = union.values().filter(|pair| !pair.contains(&usize::MAX));
            assert!(alignment.intersection(&a.values, &b.values, op).iter().eq(common));
        });
    }

    #[test]
    fn a_join_pairs_the_entries_that_agree(shared in 1..50usize, m in 0..400usize, n in 0..400usize, seed: u64) {
        let draw = &mut Draw::new(seed);
        let [a, b] = [([1 << 40, shared, 1], m), ([1, shared, 1 << 40], n)].map(|(shape, count)| {
            numbered(&shape, &draw.canonical(&shape, count)).map(|place| place as i64)
        });
        let mut expected = Vec::new();
        for (left, i) in pairs(&a) {
            let partners = pairs(&b).into_iter().filter(|(right, _)| right[1] == left[1]);
            expected.extend(partners.map(|(right, j)| (vec![left[0], left[1], right[2]], 1000 * i + j)));
        }
        let joined = Binary::with(|i, j| 1000 * i + j, |op| broadcast::join(&a, &b, &[1 << 40, shared, 1 << 40], op));
        assert!(pairs(&joined.unwrap()) == expected);
    }

    #[test]
    fn bins_hold_their_sums_and_counts(bins in 1..5000usize, count in counts(), seed: u64) {
        let draw = &mut Draw::new(seed);
        let (given, values) = (draw.positions(&[bins], count), draw.values(count));
        let mut expected = vec![(0.0, 0); bins];
        for (position, &value) in given.iter().zip(&values) {
            let (sum, count) = &mut expected[position[0]];
            (*sum, *count) = (*sum + value as f64, *count + 1);
        }
        let bin_of = Numbering::flat(&keys(&[bins], &given), &[0]);
        let table = fold_into_bins(&Summation(|value| value as f64), &values, &bin_of, bins);
        assert!(table.into_iter().map(|(sum, count)| (sum.value(), count)).eq(expected));
    }
}
