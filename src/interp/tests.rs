use super::inputs::Assignment;
use super::{Machine, Session};
use crate::core::{Access, Alias, Constant, IntType, Scalar, Sym};
use crate::testing::{linked, seeded};
use proptest::collection::vec;
use proptest::prelude::Strategy;
use proptest::sample::select;
use proptest::{prop_assert, prop_assert_eq, prop_oneof, proptest};

const STEP_LIMIT: u64 = 100_000;

/// A C expression with `N(...)` around each number.
fn expression() -> impl Strategy<Value = String> {
    let number =
        select(vec!["0", "1", "2", "3", "7", "31", "200", "65535", "2147483647", "5u", "4294967295u", "9L", "1UL"]);
    number.prop_map(|number| format!("N({number})")).prop_recursive(3, 8, 3, |inner| {
        let binary = "+ - * / % << >> & | ^ < <= == != && ||".split(' ').collect::<Vec<_>>();
        let unary = vec!["-", "~", "!", "(signed char)", "(unsigned short)", "(_Bool)", "(unsigned)", "(long)"];
        prop_oneof![
            4 => (inner.clone(), select(binary), inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            2 => (select(unary), inner.clone()).prop_map(|(op, a)| format!("({op}{a})")),
            1 => [inner.clone(), inner.clone(), inner].prop_map(|[test, yes, no]| format!("({test} ? {yes} : {no})")),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_interpreter_agrees_with_the_constant_folder(expressions in vec(expression(), 200)) {
        // In a function, each number goes through a variable, so that nothing is folded.
        let mut text = "#define N(n) ({ __typeof__(n) v = n; v; })\n".to_owned();
        for (index, expression) in expressions.iter().enumerate() {
            text += &format!("long run{index}(void) {{ return {expression}; }}\n");
        }
        let running = linked(&text);
        let mut results = Vec::new();
        let mut text = "#define N(n) n\n".to_owned();
        for (index, expression) in expressions.iter().enumerate() {
            let mut session = Session::default();
            let assignment = Assignment::default();
            let mut machine = Machine::new(&running, &|_| (true, false), &mut session, &assignment, STEP_LIMIT);
            // A run ends at undefined behaviour, and then the expression is no constant either.
            if let Ok(result) = machine.execute(running.index[&Sym::external(&format!("run{index}"))], &[], None, None) {
                results.push((index, result.number()));
                text += &format!("long folded{index} = {expression};\n");
            }
        }
        prop_assert!(results.len() > expressions.len() / 2);
        let folded = linked(&text);
        for (index, result) in results {
            let init = folded.globals[&Sym::external(&format!("folded{index}"))].init.as_ref().unwrap();
            let value = init.read(0, Access::plain(Scalar::Int(IntType::signed(64)), 64, Alias::Plain));
            prop_assert_eq!(result.map(Constant::Int), Some(value), "{}", &expressions[index]);
        }
    }
}
