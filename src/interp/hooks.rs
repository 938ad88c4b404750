//! The program's own functions that the library calls, such as its `malloc` or `_write`. When and how often they
//! are called is the library's choice, so they are not run: what they can reach has no value afterwards.

use super::{Data, Halt, Machine, Step};
use crate::core::Object;

/// Beside those that give an allocation, these cannot succeed without one.
const ALLOCATING: [&str; 7] = ["fopen", "fdopen", "tmpfile", "popen", "setenv", "asprintf", "posix_memalign"];

impl Machine<'_> {
    /// Ends the run at a call whose success is up to the program's own allocator.
    pub(super) fn pass_allocator(&self, name: &str, allocates: bool) -> Step<()> {
        if self.program.sharing.has_own_allocator && (allocates || ALLOCATING.contains(&name)) {
            return Err(Halt::Ended);
        }
        Ok(())
    }

    /// Forgets the globals that those functions use, and all that pointers in them lead to.
    pub(super) fn pass_hooks(&mut self) -> Step<()> {
        let program = self.program;
        let mut pending = Vec::new();
        for &sym in &program.sharing.hook_globals {
            if let Data::Pointer(id, _) = self.address(Object::Global(sym)).data {
                pending.push(id);
            }
        }
        if pending.is_empty() {
            return Ok(());
        }
        let mut reached = Vec::new();
        while let Some(id) = pending.pop() {
            if !reached.contains(&id) {
                reached.push(id);
                pending.extend(self.known_pointers_in(id)?);
            }
        }
        // Once the pointers are forgotten, they no longer show what later calls can reach.
        self.keep_for_library(&reached);
        self.forget_kept()
    }
}
