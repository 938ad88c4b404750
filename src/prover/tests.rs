//! Each test follows one concrete execution. Nothing that the prover derives may be false of it.

use super::path::Path;
use super::{Budget, Prover};
use crate::core::Comparison;
use crate::logic::term::Term;
use crate::testing::samples::{Member, SMALL_TYPES, Sample, Variables, members, sample, wrapped};
use crate::testing::seeded;
use proptest::collection::vec;
use proptest::prelude::Strategy;
use proptest::sample::select;
use proptest::{prop_assert, prop_assert_eq, proptest};

/// A sample, compared with a number that is this far from its value.
type Condition = (Sample, Comparison, i128);

fn condition() -> impl Strategy<Value = Condition> {
    (sample(), select(vec![Comparison::Eq, Comparison::Le, Comparison::Ge]), -2..3i128)
}

struct Execution {
    prover: Prover,
    vars: Variables,
}

impl Execution {
    fn new(members: [Member; 3]) -> Execution {
        let mut prover = Prover::new(Budget::NONE);
        let vars = Variables::new(&mut prover.terms, members);
        Execution { prover, vars }
    }

    fn term(&mut self, sample: &Sample) -> Term {
        sample.term(&mut self.prover.terms, &self.vars)
    }

    /// The condition or its negation, whichever is true of the execution.
    fn true_fact(&mut self, (sample, op, distance): &Condition) -> Term {
        let term = self.term(sample);
        let limit = self.prover.terms.int(sample.value(&self.vars) + distance);
        let fact = self.prover.terms.compare(*op, term, limit);
        if op.holds(0.cmp(distance)) { fact } else { self.prover.terms.not(fact) }
    }

    fn follow(&mut self, mut path: Path, conditions: &[Condition]) -> Path {
        for condition in conditions {
            let fact = self.true_fact(condition);
            path = self.prover.assume_by_cases(path, fact).expect("the execution takes this path");
        }
        path
    }
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn a_path_admits_its_execution(members in members(), taken in vec(condition(), 1..5), probe in condition()) {
        let mut run = Execution::new(members);
        let path = run.follow(Path::ROOT, &taken);
        for (var, value) in run.vars.terms.into_iter().zip(run.vars.values) {
            prop_assert!(run.prover.tight(path, var).contains(value));
        }
        let term = run.term(&probe.0);
        prop_assert!(run.prover.tight(path, term).contains(probe.0.value(&run.vars)));
        let fact = run.true_fact(&probe);
        let denied = run.prover.terms.not(fact);
        prop_assert!(!run.prover.shows(path, denied));
    }

    #[test]
    fn a_join_admits_the_execution_of_each_way(
        members in members(),
        test in condition(),
        own in sample(),
        other in sample(),
        comes_first: bool,
        (op, distance) in (select(vec![Comparison::Eq, Comparison::Le, Comparison::Ge]), 0..3i128),
    ) {
        let mut run = Execution::new(members);
        let fact = run.true_fact(&test);
        let denied = run.prover.terms.not(fact);
        let mut ways = vec![run.follow(Path::ROOT, &[test])];
        let mut values = vec![run.term(&own)];
        if let Ok(way) = run.prover.assume(Path::ROOT, denied) {
            ways.insert(comes_first.into(), way);
            values.insert(comes_first.into(), run.term(&other));
        }
        let (path, join) = run.prover.join(ways);
        let merged = run.prover.phi(join, values);
        let value = own.value(&run.vars);
        prop_assert!(run.prover.tight(path, merged).contains(value));

        // A test on the merged value may rule out the other way, but never this one.
        let limit = run.prover.terms.int(match op {
            Comparison::Le => value + distance,
            Comparison::Ge => value - distance,
            _ => value,
        });
        let holds = run.prover.terms.compare(op, merged, limit);
        let path = run.prover.assume(path, holds).expect("the execution takes this path");
        for (var, value) in run.vars.terms.into_iter().zip(run.vars.values) {
            prop_assert!(run.prover.tight(path, var).contains(value));
        }
    }

    #[test]
    fn settling_and_wrapping_keep_the_value(members in members(), taken in vec(condition(), 0..3), sample in sample()) {
        let mut run = Execution::new(members);
        let path = run.follow(Path::ROOT, &taken);
        let term = run.term(&sample);
        let value = sample.value(&run.vars);
        let (path, settled) = run.prover.settle(path, term).expect("the execution takes this path");
        prop_assert_eq!(run.vars.evaluate(&run.prover.terms, settled), Some(value));
        prop_assert!(run.prover.tight(path, settled).contains(value));
        for ty in SMALL_TYPES {
            let reduced = run.prover.wrap(path, ty, settled);
            prop_assert_eq!(run.vars.evaluate(&run.prover.terms, reduced), Some(wrapped(ty, value)));
        }
    }
}
