//! What a proof rests on, where that is less than it seems.

use crate::core::{Body, CheckId, Expr, Function, Instr, Object, Var};
use crate::link::Program;
use crate::report::Basis;
use crate::verify::Results;
use rustc_hash::FxHashMap;

/// By check: what each would rest on if it is proved.
pub(super) fn of_checks(program: &Program, function: &Function, results: &Results) -> Vec<Vec<Basis>> {
    let body = &function.body;
    let mut constants = Constants::new(program, body);
    let mut bases = vec![Vec::new(); body.checks.len()];
    for instr in body.instrs() {
        let checks: Vec<CheckId> = instr.checks().collect();
        if checks.is_empty() {
            continue;
        }
        let is_constant = constants.are_operands_of(instr);
        for check in checks {
            // Lowering may repeat an instruction, as it does for a cleanup on each way out of a block.
            let basis = &mut bases[check.index()];
            basis.clear();
            if is_constant {
                basis.push(Basis::Constant);
            }
            if results.unreached.contains(&(function.sym, check)) {
                basis.push(Basis::Unreachable);
            }
            if results.encapsulated.contains(&(function.sym, check)) {
                basis.push(Basis::Encapsulation);
            }
        }
    }
    bases
}

/// Finds the registers that hold the same number in every execution.
struct Constants<'a> {
    program: &'a Program,
    /// The registers that only one instruction sets.
    definitions: FxHashMap<Var, &'a Instr>,
    known: FxHashMap<Var, bool>,
}

impl<'a> Constants<'a> {
    fn new(program: &'a Program, body: &'a Body) -> Constants<'a> {
        let mut definitions = FxHashMap::default();
        let mut known: FxHashMap<Var, bool> = body.parameters().map(|param| (param, false)).collect();
        for instr in body.instrs() {
            for var in instr.defines() {
                if definitions.insert(var, instr).is_some() {
                    known.insert(var, false);
                }
            }
        }
        Constants { program, definitions, known }
    }

    fn are_operands_of(&mut self, instr: &Instr) -> bool {
        match instr {
            Instr::Primitive(primitive) => primitive.args.iter().all(|(operand, _)| self.is_constant(operand)),
            Instr::CheckSize(origin, _) => self.is_constant(origin),
            _ => false,
        }
    }

    fn is_constant(&mut self, expr: &Expr) -> bool {
        let mut is_constant = true;
        expr.walk(&mut |part| match *part {
            Expr::Var(var) => is_constant &= self.holds_constant(var),
            Expr::Addr(Object::Global(sym)) => {
                is_constant &=
                    self.program.globals.get(&sym).is_some_and(|global| global.constant && global.init.is_some())
            }
            Expr::Addr(_) => is_constant = false,
            _ => {}
        });
        is_constant
    }

    fn holds_constant(&mut self, var: Var) -> bool {
        if let Some(&known) = self.known.get(&var) {
            return known;
        }
        // A register that depends on itself varies.
        self.known.insert(var, false);
        let is_constant = match self.definitions.get(&var).copied() {
            Some(Instr::Assign(_, value)) => self.is_constant(value),
            Some(Instr::Load(_, place)) => {
                place.addr.root().is_some() && !place.access.volatile && self.is_constant(&place.addr)
            }
            Some(instr) => self.are_operands_of(instr),
            None => false,
        };
        self.known.insert(var, is_constant);
        is_constant
    }
}
