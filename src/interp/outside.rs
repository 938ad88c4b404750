//! Whether a run goes on after a call to a function with neither body nor contract, and what it still knows then.

use super::memory::{Kind, ObjectId};
use super::returning::{self, Reach};
use super::{Data, Halt, Machine, Step, Value};
use crate::core::{Call, Contract, Declaration, Scalar, Sym};
use rustc_hash::FxHashSet;

/// `SIGCHLD` on the usual systems. It comes whenever a child ends, while other signals need not come at all.
const CHILD_SIGNALS: [i128; 3] = [17, 18, 20];

impl Machine<'_> {
    pub(super) fn call_outside(&mut self, call: &Call, target: Option<Sym>, arguments: &[Value]) -> Step<Value> {
        let program = self.program;
        let declaration = target.and_then(|sym| program.declarations.get(&sym));
        let Some(declaration) = declaration.filter(|declaration| !declaration.pure) else {
            return self.call_unknown(call, target, arguments);
        };
        let name = declaration.name.as_str();
        let reach = match returning::reach(name) {
            // `error(0, ...)` only prints.
            None if matches!(name, "error" | "error_at_line") && declaration.in_library => {
                let status = arguments.first().and_then(|status| status.number());
                if status != Some(0) {
                    return Err(Halt::Ended);
                }
                Reach::Nothing
            }
            None if declaration.in_library => return Err(Halt::Ended),
            None if returning::sounds_final(name, call.result.is_some()) => return Err(Halt::Ended),
            // A program may declare a function of the library itself.
            Some(reach @ (Reach::Linked | Reach::Kept)) => reach,
            Some(reach) if declaration.in_library => reach,
            Some(_) | None => return self.call_unknown(call, target, arguments),
        };
        let written = self.written_objects(call, declaration, arguments, reach)?;
        let result = self.call_unknown(call, target, arguments)?;
        if reach == Reach::Kept {
            self.keep_for_library(&written);
        }
        for id in written {
            self.forget_object(Value::of(Data::Pointer(id, 0)))?;
        }
        self.forget_kept()?;
        Ok(result)
    }

    /// Ends the run if the function may write through a pointer without a model, or may call one that it finds.
    fn written_objects(
        &mut self,
        call: &Call,
        declaration: &Declaration,
        arguments: &[Value],
        reach: Reach,
    ) -> Step<Vec<ObjectId>> {
        let mut written = Vec::new();
        if reach == Reach::Nothing {
            return Ok(written);
        }
        let signal = arguments.first().and_then(|signal| signal.number());
        let sets_idle_handler =
            declaration.name == "sigaction" && signal.is_some_and(|signal| !CHILD_SIGNALS.contains(&signal));
        let mut pending = Vec::new();
        for (index, (argument, (_, ty))) in arguments.iter().zip(&call.args).enumerate() {
            let is_read_only = declaration.read_only.get(index) == Some(&true);
            match argument.data {
                Data::Pointer(id, _) => {
                    pending.push(id);
                    if !is_read_only {
                        written.push(id);
                    }
                }
                // The stream of `setvbuf` and its kin is the library's own.
                Data::Unknown if reach == Reach::Kept && index == 0 && declaration.name.starts_with("set") => {}
                Data::Unknown if *ty == Scalar::Pointer && !(is_read_only && reach == Reach::Arguments) => {
                    return Err(Halt::Ended);
                }
                _ => {}
            }
        }
        if reach == Reach::Arguments || sets_idle_handler {
            return Ok(written);
        }
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            if matches!(self.memory.object(id).kind, Kind::Function(_)) {
                return Err(Halt::Ended);
            }
            // The buffers that are kept hold only characters.
            if reach == Reach::Linked {
                let linked = self.pointers_in(id)?;
                written.extend(&linked);
                pending.extend(linked);
            }
        }
        Ok(written)
    }

    /// The library may write what it has kept, such as the buffer of a stream, in any later call.
    pub(super) fn after_library_contract(&mut self, contract: &Contract, arguments: &[Value]) -> Step<()> {
        if contract.traits.retains {
            for argument in arguments {
                if let Data::Pointer(id, _) = argument.data {
                    self.keep_for_library(&[id]);
                }
            }
        }
        self.forget_kept()
    }

    pub(super) fn keep_for_library(&mut self, objects: &[ObjectId]) {
        for id in objects {
            if !self.kept.contains(id) {
                self.kept.push(*id);
            }
        }
    }

    pub(super) fn forget_kept(&mut self) -> Step<()> {
        for id in self.kept.clone() {
            self.forget_object(Value::of(Data::Pointer(id, 0)))?;
        }
        Ok(())
    }
}
