//! Infinity, as in Figure 2 of Sharma's *Automated Verification of Integer Overflow*.
//!
//! The rules are one table with two readings. `overproof entail` reads `\inf` as a value above all
//! others, and runs the whole procedure: substitute, normalize, eliminate. `overproof check` reads it as
//! a type's limit, and uses a rule only where it is valid for that limit.

use super::term::{Node, Term, Terms};
use num_bigint::BigInt;

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    /// `\inf` for true, `-\inf` for false.
    Infinity(bool),
    Constant(BigInt),
    /// A term that lies between the two infinities.
    Bounded,
    /// A term that may lie beyond them, as a mathematical integer may pass a type's limit.
    Unbounded,
}

/// The values of `-\inf` and `\inf`, or `None` if every constant lies strictly between them.
pub type Limits<'a> = Option<(&'a BigInt, &'a BigInt)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rewrite {
    Truth(bool),
    /// The two sides are equal.
    Equality,
    Keep,
}

fn place(operand: &Operand, limits: Limits) -> Option<(i8, BigInt)> {
    match (operand, limits) {
        (Operand::Infinity(upper), Some((lowest, highest))) => Some((0, if *upper { highest } else { lowest }.clone())),
        (Operand::Infinity(upper), None) => Some((if *upper { 1 } else { -1 }, BigInt::ZERO)),
        (Operand::Constant(value), _) => Some((0, value.clone())),
        _ => None,
    }
}

/// NORM-INF-INF and NORM-CONST-INF for `a = b`. Their negations are the rules for `!=`.
pub fn equal(a: &Operand, b: &Operand, limits: Limits) -> Rewrite {
    place(a, limits).zip(place(b, limits)).map_or(Rewrite::Keep, |(a, b)| Rewrite::Truth(a == b))
}

/// NORM-INF-INF, NORM-CONST-INF and NORM-VAR-INF for `a <= b`.
pub fn at_most(a: &Operand, b: &Operand, limits: Limits) -> Rewrite {
    match (a, b) {
        (Operand::Bounded, Operand::Infinity(true)) | (Operand::Infinity(false), Operand::Bounded) => {
            Rewrite::Truth(true)
        }
        (Operand::Infinity(true), Operand::Bounded) | (Operand::Bounded, Operand::Infinity(false)) => Rewrite::Equality,
        _ => place(a, limits).zip(place(b, limits)).map_or(Rewrite::Keep, |(a, b)| Rewrite::Truth(a <= b)),
    }
}

/// NORM-MIN-MAX: whether `min(a, b)` is `a`, and so `max(a, b)` is `b`, where a rule tells.
pub fn first_is_least(a: &Operand, b: &Operand, limits: Limits) -> Option<bool> {
    match (at_most(a, b, limits), at_most(b, a, limits)) {
        (Rewrite::Truth(holds), _) => Some(holds),
        (_, Rewrite::Truth(holds)) => Some(!holds),
        _ => None,
    }
}

/// Disjunctions are split no deeper than this to find the equalities in them.
const SPLITS: u32 = 8;

/// Gives a formula that is satisfiable if and only if `formula` is, where `infinity` is then an
/// ordinary variable: the paper's fresh one.
pub fn eliminate(terms: &mut Terms, formula: Term, infinity: Term) -> Term {
    eliminate_within(terms, formula, infinity, SPLITS)
}

fn eliminate_within(terms: &mut Terms, formula: Term, infinity: Term, splits: u32) -> Term {
    let formula = normalize(terms, formula, infinity);
    let parts = terms.conjuncts(formula);
    let equality = parts.iter().find_map(|&part| {
        let Node::IsZero(difference) = *terms.node(part) else { return None };
        let var = terms.linear(difference).parts.iter().map(|part| part.0).find(|&atom| atom != infinity)?;
        let value = terms.solve(difference, var).filter(|_| terms.is_var(var))?;
        (value == infinity || value == terms.neg(infinity)).then_some((var, value))
    });
    if let Some((var, value)) = equality {
        let substituted = terms.substitute(formula, &[(var, value)]);
        return eliminate_within(terms, substituted, infinity, splits);
    }
    let split = parts.iter().map(|&part| (part, terms.disjuncts(part))).collect::<Vec<_>>();
    match split.into_iter().find(|(part, cases)| cases.len() > 1 && splits > 0 && terms.mentions(*part, infinity)) {
        Some((part, cases)) => {
            let rest: Vec<_> = parts.into_iter().filter(|other| *other != part).collect();
            let solve_case = |case| {
                let branch = terms.all([rest.as_slice(), &[case]].concat());
                eliminate_within(terms, branch, infinity, splits - 1)
            };
            let cases = cases.into_iter().map(solve_case).collect();
            terms.any(cases)
        }
        None => formula,
    }
}

/// Applies the rules to every comparison. `min` and `max` are conditionals on a comparison here, so
/// NORM-MIN-MAX follows from NORM-VAR-INF.
fn normalize(terms: &mut Terms, formula: Term, infinity: Term) -> Term {
    terms.rewrite(formula, &mut |terms, atom| {
        let (Node::IsZero(difference) | Node::AtMostZero(difference)) = *terms.node(atom) else { return atom };
        let mut rest = terms.linear(difference);
        let Some(index) = rest.parts.iter().position(|part| part.0 == infinity) else { return atom };
        let sign = rest.parts.remove(index).1;
        // `a < b` is stored as `a - b + 1 <= 0`, which is the negation of `b - a <= 0`.
        let is_order = matches!(terms.node(atom), Node::AtMostZero(_));
        let is_strict = is_order && rest.constant == 1 && !rest.parts.is_empty();
        let other = match rest.parts.as_slice() {
            [] => Operand::Constant(rest.constant.into()),
            [(_, 1 | -1)] if sign.abs() == 1 && (rest.constant == 0 || is_strict) => Operand::Bounded,
            _ => Operand::Unbounded,
        };
        // The comparison is `other <= -sign * infinity`.
        let bound = Operand::Infinity(sign < 0);
        let rewrite = match (is_order, is_strict) {
            (false, _) => equal(&other, &bound, None),
            (true, false) => at_most(&other, &bound, None),
            (true, true) => at_most(&bound, &other, None),
        };
        let result = match rewrite {
            Rewrite::Keep => return atom,
            Rewrite::Truth(holds) => Term::truth(holds),
            Rewrite::Equality => {
                let slack = terms.int(is_strict.into());
                terms.eq(difference, slack)
            }
        };
        if is_strict { terms.not(result) } else { result }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::range::Range;
    use crate::testing::seeded;
    use proptest::prelude::{any, prop, prop_assert_eq, proptest};

    /// Infinity's value in the brute-force search. The constants stay well inside it.
    const EDGE: i128 = 7;

    fn operand(terms: &mut Terms, vars: [Term; 3], code: u8) -> Term {
        match code % 10 {
            index @ 0..3 => vars[usize::from(index)],
            3 => terms.neg(vars[2]),
            constant @ 4..8 => terms.int(i128::from(constant) - 5),
            pick => {
                let a = operand(terms, vars, code / 10 % 4);
                let b = operand(terms, vars, code / 40);
                if pick == 8 { terms.min(a, b) } else { terms.max(a, b) }
            }
        }
    }

    fn is_satisfiable(terms: &Terms, formula: Term, vars: [Term; 3]) -> bool {
        let holds =
            |values: [i128; 3]| terms.evaluate(formula, &|var| Some(values[vars.iter().position(|v| *v == var)?]));
        (-EDGE..=EDGE).any(|x| (-EDGE..=EDGE).any(|y| holds([x, y, EDGE]) == Some(1)))
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn normalization_keeps_satisfiability(
            clauses in prop::collection::vec(prop::collection::vec(any::<(u8, u8, bool, bool)>(), 1..3), 1..5),
        ) {
            let mut terms = Terms::default();
            let vars = [(); 3].map(|()| terms.var(Range::ALL));
            let mut formula = Term::TRUE;
            for clause in clauses {
                let literal = |(a, b, is_order, negated)| {
                    let (a, b) = (operand(&mut terms, vars, a), operand(&mut terms, vars, b));
                    let atom = if is_order { terms.le(a, b) } else { terms.eq(a, b) };
                    if negated { terms.not(atom) } else { atom }
                };
                let literals = clause.into_iter().map(literal).collect();
                let clause = terms.any(literals);
                formula = terms.and(formula, clause);
            }
            let normal = eliminate(&mut terms, formula, vars[2]);
            prop_assert_eq!(is_satisfiable(&terms, formula, vars), is_satisfiable(&terms, normal, vars));
        }
    }

    #[test]
    fn a_limit_uses_only_the_rules_that_hold_for_it() {
        let lowest = BigInt::from(-128);
        let highest = BigInt::from(127);
        let limits = Some((&lowest, &highest));
        let top = Operand::Infinity(true);
        assert_eq!(at_most(&Operand::Bounded, &top, limits), Rewrite::Truth(true));
        assert_eq!(at_most(&Operand::Unbounded, &top, limits), Rewrite::Keep);
        assert_eq!(at_most(&Operand::Constant(128.into()), &top, limits), Rewrite::Truth(false));
        assert_eq!(equal(&Operand::Constant(127.into()), &top, limits), Rewrite::Truth(true));
        assert_eq!(equal(&Operand::Constant(127.into()), &top, None), Rewrite::Truth(false));
        assert_eq!(first_is_least(&top, &Operand::Bounded, limits), Some(false));
        assert_eq!(first_is_least(&top, &Operand::Unbounded, limits), None);
    }
}
