use super::range::Range;
use super::term::{Operator, Term, Terms};
use crate::core::{BitOp, Comparison, IntType};
use crate::testing::samples::{SMALL_TYPES, Variables, member, members, sample, wrapped};
use crate::testing::seeded;
use proptest::{prop_assert, prop_assert_eq, proptest};

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn range_arithmetic_contains_the_result((a, x) in member(), (b, y) in member()) {
        prop_assert!(a.add(b).contains(x + y));
        prop_assert!(a.mul(b).contains(x * y));
        prop_assert!(a.scale(y).contains(x * y));
        prop_assert!(y == 0 || a.scale(y).unscale(y).contains(x));
        prop_assert!(a.div(b).contains(x.checked_div(y).unwrap_or(0)));
        prop_assert!(a.rem(b).contains(x.checked_rem(y).unwrap_or(x)));
        prop_assert!(y <= 0 || a.floor_div(b).contains(x.div_euclid(y)));
        prop_assert!(!(0..100).contains(&x) || a.pow2().contains(1 << x));
        for ty in SMALL_TYPES {
            prop_assert!(a.wrap(ty).contains(wrapped(ty, x)));
        }
    }

    #[test]
    fn range_bit_operations_contain_the_result((a, x) in member(), (b, y) in member()) {
        for (op, result) in [(BitOp::And, x & y), (BitOp::Or, x | y), (BitOp::Xor, x ^ y)] {
            prop_assert!(Operator::Bits(op, IntType::signed(64)).range(a, b).contains(result));
        }
    }

    #[test]
    fn joins_and_meets_of_ranges_keep_their_members((a, x) in member(), (b, y) in member()) {
        prop_assert!(a.join(b).contains(x));
        prop_assert!(a.join(b).contains(y));
        prop_assert!(!b.contains(x) || a.meet(b).contains(x));
        prop_assert!(x == y || a.without(y).contains(x));
    }

    #[test]
    fn a_simplified_term_keeps_its_value_and_range(members in members(), sample in sample()) {
        let mut terms = Terms::default();
        let vars = Variables::new(&mut terms, members);
        let term = sample.term(&mut terms, &vars);
        prop_assert_eq!(vars.evaluate(&terms, term), Some(sample.value(&vars)));
        prop_assert!(terms.range(term).contains(sample.value(&vars)));
    }

    #[test]
    fn a_simplified_comparison_keeps_its_truth(
        members in members(),
        sample in sample(),
        factor in -4..5i128,
        distance in -4..5i128,
    ) {
        let mut terms = Terms::default();
        let vars = Variables::new(&mut terms, members);
        let term = sample.term(&mut terms, &vars);
        let multiple = terms.add_scaled(Term::ZERO, term, factor);
        let limit = terms.int(sample.value(&vars) * factor + distance);
        for op in [Comparison::Eq, Comparison::Ne, Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge] {
            let fact = terms.compare(op, multiple, limit);
            prop_assert_eq!(vars.evaluate(&terms, fact), Some(op.holds(0.cmp(&distance)).into()));
        }
    }

    #[test]
    fn a_substitution_keeps_the_value(members in members(), outer in sample(), (_, offset) in member()) {
        let mut terms = Terms::default();
        let vars = Variables::new(&mut terms, members);
        let replaced = terms.var(Range::ALL);
        let [first, second, third] = vars.values;
        let before = Variables {
            terms: [replaced, vars.terms[1], vars.terms[2]],
            values: [first + offset, second, third],
        };
        let term = outer.term(&mut terms, &before);
        let replacement = terms.offset(vars.terms[0], offset);
        let rewritten = terms.substitute(term, &[(replaced, replacement)]);
        prop_assert_eq!(vars.evaluate(&terms, rewritten), Some(outer.value(&before)));
    }
}
