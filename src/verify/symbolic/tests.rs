use super::{Context, Env};
use crate::core::eval::{self, Outcome};
use crate::core::{IntType, Op};
use crate::link::Program;
use crate::logic::range::Range;
use crate::spec::primitives::{CORE_HEADER, Primitives};
use crate::testing::seeded;
use crate::verify::facts::{Knowledge, Mode};
use proptest::prelude::{Strategy, any};
use proptest::sample::select;
use proptest::{prop_assert_eq, prop_oneof, proptest};
use std::sync::LazyLock;

static PRIMITIVES: LazyLock<Primitives> = LazyLock::new(|| Primitives::new(CORE_HEADER));

/// Bits that are small, or near a limit, in whatever type they are read.
fn operand() -> impl Strategy<Value = i128> {
    prop_oneof![
        -3..34i128,
        (0..64u32, -1..2i128).prop_map(|(bit, step)| (1 << bit) + step),
        any::<i64>().prop_map(i128::from)
    ]
}

proptest! {
    #![proptest_config(seeded(10_000))]

    /// The verifier takes its arithmetic from a header of contracts, and the interpreter has its own.
    #[test]
    fn the_primitives_agree_with_concrete_arithmetic(
        op in select(vec![Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Rem, Op::Shl, Op::Shr, Op::Neg]),
        ty in select(vec![IntType::signed(16), IntType::signed(32), IntType::unsigned(16), IntType::unsigned(32)]),
        a in operand(),
        b in operand(),
    ) {
        let operands = [ty.wrap(a), ty.wrap(b)];
        let program = Program::default();
        let knowledge = Knowledge::new(&program, &PRIMITIVES, &[], 0);
        let mut cx = Context::for_formulas(&knowledge, Mode::CHEAP);
        let vars = operands.map(|_| cx.prover.terms.var(Range::of(ty)));
        let mut env = Env::of_arguments(vars.into_iter().collect());
        let meaning = PRIMITIVES.meaning(op, ty);
        let [is_defined, fits, value] = [&meaning.domain, &meaning.fits, &meaning.value].map(|spec| {
            let term = cx.spec(&mut env, spec);
            cx.prover.terms.evaluate(term, &|var| Some(operands[usize::from(var == vars[1])]))
        });
        let outcome = match (is_defined, fits) {
            (Some(0), _) => Outcome::Undefined,
            (_, Some(0)) => Outcome::Overflow(ty.wrap(value.unwrap())),
            _ => Outcome::Exact(value.unwrap()),
        };
        prop_assert_eq!(outcome, eval::apply(op, ty, (operands[0], ty), (operands[1], ty)));
    }
}
