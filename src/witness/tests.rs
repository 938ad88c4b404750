use super::{Effort, Start, Targets, search};
use crate::core::Sym;
use crate::testing::{linked, seeded};
use fixedbitset::FixedBitSet;
use proptest::collection::vec;
use proptest::{prop_assert, prop_assert_eq, proptest};

const EFFORT: Effort = Effort { total: 200_000, patience: 50_000, per_run: 10_000, queries: 8 };

proptest! {
    #![proptest_config(seeded(4))]

    /// Each function overflows for the few values, or none, that lie between its guard and the limit of `int`.
    #[test]
    fn a_witness_is_found_exactly_where_there_is_one(cases in vec((1..1_000_000i32, -3..4i32), 50)) {
        let mut text = String::new();
        for (index, (step, excess)) in cases.iter().enumerate() {
            let highest = i32::MAX - (step + 3) + excess;
            text += &format!("int f{index}(int a) {{ return a <= {highest} ? a + {} : 0; }}\n", step + 3);
        }
        let program = linked(&text);
        let all: FixedBitSet = [0].into_iter().collect();
        let targets = Targets {
            may_fail: program.by_function(all.clone()),
            wanted: program.by_function(all),
            leads_to_wanted: program.by_function(true),
        };
        for (index, &(step, excess)) in cases.iter().enumerate() {
            let found = search(&program, &targets, Start::Entry(program.index[&Sym::external(&format!("f{index}"))]), EFFORT);
            prop_assert_eq!(found.witnesses.len(), usize::from(excess > 0));
            for witness in found.witnesses {
                let a: i32 = witness.inputs[0].1.parse().unwrap();
                prop_assert!(a.checked_add(step + 3).is_none());
                prop_assert!(a <= i32::MAX - (step + 3) + excess);
            }
        }
    }
}
