use super::{Answer, Solver};
use crate::logic::range::Range;
use crate::logic::term::Terms;
use crate::testing::samples::{Variables, members, sample};
use crate::testing::seeded;
use proptest::{prop_assert_ne, proptest};

const RESOURCES: u64 = 20_000;

proptest! {
    #![proptest_config(seeded(1000))]

    /// An encoding may admit more values than the true one. If it lacked that one, the solver would prove false things.
    #[test]
    fn the_encoding_admits_the_true_value(members in members(), sample in sample(), is_misled: bool) {
        let mut terms = Terms::default();
        let vars = Variables::new(&mut terms, members);
        let mut equations = vec![(sample.term(&mut terms, &vars), sample.value(&vars))];
        equations.extend(vars.terms.into_iter().zip(vars.values));
        let mut facts = Vec::new();
        for (term, value) in equations {
            let value = terms.int(value);
            facts.push(terms.eq(term, value));
        }
        let formula = terms.all(facts);
        let hint = |_| is_misled.then_some(Range::new(1, 2));
        let answer = Solver::new(RESOURCES).check(&terms, formula, &hint, &[]);
        prop_assert_ne!(answer, Answer::Unsat);
    }
}
