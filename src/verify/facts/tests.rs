use super::Bounds;
use crate::testing::samples::member;
use crate::testing::seeded;
use proptest::collection::vec;
use proptest::{prop_assert, prop_assert_eq, proptest};

fn contains(bounds: &Bounds, value: i128) -> bool {
    matches!(bounds, Bounds::Within(ranges) if ranges[0].contains(value))
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn joining_and_widening_keep_the_members_of_both(
        (a, x) in member(),
        (b, y) in member(),
        thresholds in vec(-400..400i128, 0..5),
    ) {
        let old = Bounds::Within(vec![a]);
        let new = Bounds::Within(vec![b]);
        for both in [old.join(&new), old.widen(&new, &thresholds)] {
            prop_assert!(contains(&both, x));
            prop_assert!(contains(&both, y));
        }
        prop_assert_eq!(Bounds::Never.widen(&new, &thresholds), new);
        prop_assert_eq!(old.join(&Bounds::ANY), Bounds::ANY);
    }
}
