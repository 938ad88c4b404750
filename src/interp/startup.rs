//! What constructors may have done before an entry runs. Their order is the linker's, so they are not run:
//! a global that one of them may write has no known first value.

use crate::core::{FunctionId, Global, fingerprint};
use crate::link::Program;

/// The functions that may run before `root`.
pub(super) fn before(program: &Program, root: FunctionId) -> Vec<FunctionId> {
    // The loader runs a destructor after `main`.
    let may_follow_main = program.functions[root].implicit_entry;
    let mut earlier = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        if id != root && (program.linkage[id].may_run_first || may_follow_main && function.name == "main") {
            earlier.push(id);
        }
    }
    earlier
}

pub(super) fn may_write(program: &Program, constructor: FunctionId, global: &Global) -> bool {
    if global.constant {
        return false;
    }
    let effects = &program.linkage[constructor].effects;
    program.functions[constructor].skipped.is_some()
        || effects.globals.contains(&global.sym)
        || global.escapes && effects.has_pointer_writes()
}

/// A hash of all that a run from `root` learns here.
pub fn hash(program: &Program, root: FunctionId) -> u128 {
    let mut seen = Vec::new();
    for id in before(program, root) {
        seen.push((program.linkage[id].effects_hash, program.functions[id].skipped.is_some()));
    }
    fingerprint(&seen)
}
