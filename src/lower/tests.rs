use crate::core::{Instr, IntType};
use crate::rule::Rule;
use crate::testing::lowered;

const TYPES: [(&str, IntType); 9] = [
    ("_Bool", IntType::BOOL),
    ("signed char", IntType::signed(8)),
    ("unsigned char", IntType::unsigned(8)),
    ("short", IntType::signed(16)),
    ("unsigned short", IntType::unsigned(16)),
    ("int", IntType::signed(32)),
    ("unsigned", IntType::unsigned(32)),
    ("long", IntType::signed(64)),
    ("unsigned long", IntType::unsigned(64)),
];

fn promoted(ty: IntType) -> IntType {
    if ty.bits < 32 { IntType::signed(32) } else { ty }
}

/// C's usual arithmetic conversions.
fn common_type(a: IntType, b: IntType) -> IntType {
    [promoted(a), promoted(b)].into_iter().max_by_key(|ty| (ty.bits, !ty.signed)).unwrap()
}

/// The checks that an operator needs in a type.
fn rules(operator: &str, ty: IntType) -> Vec<Rule> {
    match (operator, ty.signed) {
        ("+" | "-" | "*", true) => vec![Rule::SignedOverflow],
        ("+" | "-" | "*", false) => vec![Rule::UnsignedWrap],
        ("/" | "%", true) => vec![Rule::SignedOverflow, Rule::DivisionByZero],
        ("/" | "%", false) => vec![Rule::DivisionByZero],
        ("<<", true) => vec![Rule::SignedOverflow, Rule::InvalidShift],
        _ => vec![Rule::InvalidShift],
    }
}

#[test]
fn every_operation_is_checked_in_the_type_that_c_computes_it_in() {
    let mut text = String::new();
    let mut expected = Vec::new();
    for (a_name, a) in TYPES {
        for (b_name, b) in TYPES {
            for operator in ["+", "-", "*", "/", "%", "<<", ">>"] {
                let ty = if matches!(operator, "<<" | ">>") { promoted(a) } else { common_type(a, b) };
                for assigns in ["", "="] {
                    let line =
                        format!("void f{}({a_name} a, {b_name} b) {{ a {operator}{assigns} b; }}\n", expected.len());
                    text += &line;
                    expected.push((line, ty, rules(operator, ty)));
                }
            }
        }
    }
    let unit = lowered(&text);
    assert_eq!(unit.functions.len(), expected.len());
    for function in &unit.functions {
        let (line, ty, rules) = &expected[function.name[1..].parse::<usize>().unwrap()];
        let mut types = Vec::new();
        for instr in function.body.instrs() {
            if let Instr::Primitive(primitive) = instr {
                types.push(primitive.ty);
            }
        }
        assert_eq!(types, [*ty], "{line}");
        let mut found: Vec<Rule> = function.body.checks.iter().map(|check| check.rule).collect();
        found.sort();
        assert_eq!(&found, rules, "{line}");
    }
}
