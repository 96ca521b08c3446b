use super::*;
use crate::kernel::Numbering;
use crate::kernel::keys::offsets::Directory;
use crate::kernel::keys::rank;

proptest! {
    #![proptest_config(config())]

    #[test]
    fn packing_and_projecting_keep_coordinates(shape in shapes(), count in counts(), seed: u64) {
        let draw = &mut Draw::new(seed);
        let (given, axes) = (draw.positions(&shape, count), draw.axes(shape.len()));
        let keys = keys(&shape, &given);
        assert!(positions(&keys) == given);
        assert!(positions(&keys.project(&axes)).into_iter().eq(given.iter().map(|it| pick(it, &axes))));
    }

    #[test]
    fn a_reshape_keeps_flat_indices(
        lengths in prop::collection::vec(prop_oneof![1..9usize, 9..1usize << 31], 4),
        count in counts(),
        seed: u64,
    ) {
        let [a, b, c, d] = lengths[..] else { unreachable!() };
        let (old, new) = ([a * b, c, d], [d, b * c, a]);
        let flat = |shape: &[usize], position: &[usize]| {
            shape.iter().zip(position).fold(0, |flat, (&length, &i)| flat * length as u128 + i as u128)
        };
        let given = Draw::new(seed).positions(&old, count);
        let reshaped = positions(&keys(&old, &given).reshape(&new));
        assert!(reshaped.iter().all(|it| it.iter().zip(new).all(|(&i, length)| i < length)));
        assert!(reshaped.iter().map(|it| flat(&new, it)).eq(given.iter().map(|it| flat(&old, it))));
    }

    #[test]
    fn a_rank_is_a_place_among_the_distinct_keys(shape in shapes(), count in counts(), seed: u64) {
        let (given, distinct) =
            (Draw::new(seed).positions(&shape, count), Draw::new(seed).canonical(&shape, count));
        let (ranks, keys) = rank::rank(&keys(&shape, &given));
        assert!(positions(&keys) == distinct);
        assert!(ranks.iter().map(|&rank| &distinct[rank as usize]).eq(&given));
    }

    #[test]
    fn a_directory_finds_each_run(shape in shapes(), count in counts(), lookups in counts(), seed: u64) {
        let draw = &mut Draw::new(seed);
        let sorted = draw.canonical(&shape, count);
        let directory = Directory::new(Numbering::flat(&keys(&shape, &sorted), &[0]), lookups);
        for wanted in draw.positions(&shape, 100).iter().chain(&sorted).map(|it| it[0]) {
            let run = sorted.partition_point(|it| it[0] < wanted)..sorted.partition_point(|it| it[0] <= wanted);
            assert_eq!(directory.find(wanted as u64), run);
        }
    }
}
