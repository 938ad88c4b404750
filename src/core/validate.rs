//! Rejects a malformed body, so that a fault in lowering skips one function instead of proving nonsense.

use super::{Body, Exit, Expr, Instr, Object, Op, Scalar};

pub fn validate(body: &Body) -> Result<(), String> {
    ensure(!body.blocks.is_empty(), "the body has no block")?;
    ensure(body.params as usize <= body.vars.len(), "a parameter has no register")?;
    let mut dangling = false;
    body.exprs(&mut |expr| {
        expr.walk(&mut |part| match part {
            Expr::Var(var) => dangling |= var.index() >= body.vars.len(),
            Expr::Addr(Object::Local(local)) => dangling |= local.index() >= body.locals.len(),
            _ => {}
        })
    });
    ensure(!dangling, "an expression names a register or local that does not exist")?;
    for block in &body.blocks {
        block.instrs.iter().try_for_each(|instr| validate_instr(body, instr))?;
        ensure(block.exit.targets().iter().all(|to| to.index() < body.blocks.len()), "a jump has no target")?;
        if let (Exit::Return(Some(value)), Some(ty)) = (&block.exit, body.result) {
            ensure(fits(body, value, ty), "a returned value has the wrong type")?;
        }
    }
    Ok(())
}

fn validate_instr(body: &Body, instr: &Instr) -> Result<(), String> {
    ensure(instr.defines().all(|var| var.index() < body.vars.len()), "a result has no register")?;
    ensure(instr.checks().all(|check| check.index() < body.checks.len()), "a check is not in the table")?;
    match instr {
        Instr::Assign(var, value) => ensure(fits(body, value, body.type_of(*var)), "an assignment changes type"),
        Instr::Load(var, place) => {
            ensure(fits(body, &place.addr, Scalar::Pointer), "a load's address is no pointer")?;
            ensure(body.type_of(*var) == place.access.ty, "a load changes type")
        }
        Instr::Store(place, value) => {
            ensure(fits(body, &place.addr, Scalar::Pointer), "a store's address is no pointer")?;
            ensure(fits(body, value, place.access.ty), "a store changes type")
        }
        Instr::Primitive(primitive) => {
            let arity = if matches!(primitive.op, Op::Neg | Op::Narrow) { 1 } else { 2 };
            ensure(primitive.args.len() == arity, "a primitive has the wrong number of operands")?;
            ensure(body.type_of(primitive.result) == Scalar::Int(primitive.ty), "a primitive changes type")?;
            let typed = primitive.args.iter().all(|(arg, ty)| fits(body, arg, Scalar::Int(*ty)));
            ensure(typed, "an operand has the wrong type")
        }
        _ => Ok(()),
    }
}

/// Whether every value of the expression is one of the type.
fn fits(body: &Body, expr: &Expr, ty: Scalar) -> bool {
    let own = match expr {
        Expr::Int(value) => return ty.int().map_or(ty == Scalar::Pointer, |ty| ty.wrap(*value) == *value),
        Expr::Float(_) => return matches!(ty, Scalar::Float(_)),
        Expr::Compare(..) | Expr::Overflows(..) | Expr::Distance(..) => return ty.int().is_some(),
        Expr::Select(_, a, b) => return fits(body, a, ty) && fits(body, b, ty),
        Expr::Var(var) => body.type_of(*var),
        Expr::Addr(_) | Expr::Offset(..) => Scalar::Pointer,
        Expr::Bits(_, own, ..) | Expr::Complement(own, _) | Expr::Wrapping(_, own, ..) => Scalar::Int(*own),
        Expr::Convert(_, own, _) => *own,
        Expr::FloatOp(_, width, ..) => Scalar::Float(*width),
    };
    own == ty || ty.int().zip(own.int()).is_some_and(|(ty, own)| ty.includes(own))
}

fn ensure(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::{Block, BlockId, IntType, Var};

    fn body(instrs: Vec<Instr>, exit: Exit) -> Body {
        let mut body = Body { blocks: vec![Block { instrs, exit }], ..Body::default() };
        body.add_var(None, Scalar::Int(IntType::signed(8)));
        body
    }

    #[test]
    fn accepts_a_sound_body_and_names_each_fault() {
        assert_eq!(validate(&body(vec![Instr::Assign(Var(0), Expr::Int(127))], Exit::Stop)), Ok(()));
        let too_large = body(vec![Instr::Assign(Var(0), Expr::Int(128))], Exit::Stop);
        assert_eq!(validate(&too_large).unwrap_err(), "an assignment changes type");
        assert_eq!(validate(&body(vec![], Exit::Goto(BlockId(1)))).unwrap_err(), "a jump has no target");
    }
}
