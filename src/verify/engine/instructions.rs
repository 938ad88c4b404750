//! The instructions that never split a state.

use crate::core::{Access, Instr, Label, Object, Unmodelled};
use crate::prover::Unreachable;
use crate::verify::facts::Reason;
use crate::verify::symbolic::{Context, State, Write};

pub(super) fn run(cx: &mut Context, state: &mut State, instr: &Instr) -> Result<(), Unreachable> {
    cx.rest_before(state, instr);
    match instr {
        Instr::Assign(var, value) => {
            let value = cx.value(state, value)?;
            cx.set(state, *var, value);
        }
        Instr::Uninit(var) => {
            let value = cx.fresh(state, cx.body().type_of(*var));
            cx.set(state, *var, value);
        }
        Instr::Any(var, why) => {
            let value = cx.unknown_because(state, cx.body().type_of(*var), Reason::Unmodelled(*why));
            cx.set(state, *var, value);
        }
        Instr::Load(var, place) => {
            let addr = cx.locate(state, place)?;
            let value = cx.read(state, addr, place.access);
            cx.set(state, *var, value);
        }
        Instr::Store(place, value) => {
            let addr = cx.locate(state, place)?;
            let value = cx.value(state, value)?;
            cx.store(state, addr, place.access, value);
        }
        Instr::Copy { to, from, bytes } => {
            let to = cx.value(state, to)?;
            let area = cx.area(to, *bytes, Access::BYTE);
            let from = cx.value(state, from)?;
            cx.overwrite(state, Write::Copy(area, from), &[area]);
        }
        Instr::Zero { to, bytes } => {
            let to = cx.value(state, to)?;
            let area = cx.area(to, *bytes, Access::BYTE);
            cx.overwrite(state, Write::Zero(area), &[area]);
        }
        Instr::Declare(local, size) => {
            let addr = cx.address(Object::Local(*local));
            let size = size.as_ref().and_then(|size| cx.value(state, size).ok());
            cx.declare(state, addr, size);
        }
        Instr::Clobber(Some(pointer), why) => {
            let pointer = cx.value(state, pointer)?;
            let area = cx.whole_area(pointer);
            cx.scramble(state, &[area]);
            if *why == Unmodelled::Atomic {
                cx.let_others_run(state);
            }
        }
        Instr::Clobber(None, Unmodelled::Setjmp) => cx.disturb(state, Write::Everything),
        Instr::Clobber(None, Unmodelled::Atomic) => cx.let_others_run(state),
        Instr::Clobber(None, _) => cx.apply_effects(state, cx.program.indirect_effects()),
        Instr::Primitive(primitive) => cx.primitive(state, primitive)?,
        Instr::CheckSize(origin, check) => {
            let origin = cx.value(state, origin)?;
            let is_right = cx.prover.terms.is_zero(origin);
            cx.check(state.path, Some(*check), is_right);
        }
        Instr::Mark(label) => state.mark(Label::Mark(*label)),
        Instr::Call(_) | Instr::Assert(..) => unreachable!("these can split a state"),
    }
    Ok(())
}
