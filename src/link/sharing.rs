//! What the program shares with the C library and with other threads.

use super::Program;
use super::effects::Effects;
use super::reach::Reach;
use crate::core::{Body, Call, Expr, FunctionId, Instr, Object, Sym, Var};
use crate::spec::files::library_entry;
use std::sync::Arc;

/// The functions after which plain input and output can write the program's memory or run its code. Some do so
/// only if the argument at the given position is not null.
const KEEPERS: &[(&str, Option<usize>)] = &[
    ("fmemopen", Some(0)),
    ("setvbuf", Some(1)),
    ("setbuf", Some(1)),
    ("setbuffer", Some(1)),
    ("open_memstream", None),
    ("open_wmemstream", None),
    ("fopencookie", None),
    ("funopen", None),
    ("funopen2", None),
    ("register_printf_function", None),
    ("register_printf_specifier", None),
    ("initstate", None),
    ("setstate", None),
    ("mmap", None),
    ("mmap64", None),
    ("mremap", None),
    ("shmat", None),
    ("syscall", None),
    ("MapViewOfFile", None),
    ("MapViewOfFileEx", None),
];

/// A program that defines one of these has the library call it.
const ALLOCATORS: &str = "\
    malloc calloc realloc free _malloc_r _calloc_r _realloc_r _free_r _sbrk _sbrk_r \
    __wrap_malloc __wrap_calloc __wrap_realloc __wrap_free";
/// The same for input and output, where the library has no operating system under it.
const STREAM_HOOKS: &str = "\
    _write _read _open _close _lseek _fstat _isatty _write_r _read_r __write __read \
    _sys_write _sys_read __io_putchar __io_getchar fputc fgetc putchar getchar";

/// The functions whose streams stand for files.
const OPENERS: &[&str] = &["fopen", "fdopen", "tmpfile", "popen"];
/// The library writes these even where a program declares them itself.
const LIBRARY_GLOBALS: &[&str] = &["timezone", "daylight", "tzname", "signgam", "environ"];
/// A stream is followed back through this many copies.
const COPIES_FOLLOWED: u32 = 3;

/// Which pointers of unknown origin can lead to `errno`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ErrnoReach {
    #[default]
    None,
    /// Code that was not scanned may pass its address as an `int *`.
    IntPointers,
    /// The program gives its address away.
    AnyPointer,
}

#[derive(Debug, Default)]
pub struct Sharing {
    pub(super) errno: ErrnoReach,
    /// Whether the program hands the library memory or code for later calls to use.
    pub(super) lends: bool,
    /// The library's globals whose values a run can know: `errno` if it is used, and those that the program sets.
    pub known_globals: Vec<Sym>,
    /// The variables that the program's own `malloc`, `_write` and their kin use.
    pub hook_globals: Vec<Sym>,
    pub has_own_allocator: bool,
    /// What a call that only sets `errno` and its kin writes.
    pub(super) plain: Arc<Effects>,
    pub(super) overwriting: Arc<Effects>,
    pub(super) calling_back: Arc<Effects>,
    /// What other threads may have written when a call or an atomic access has waited for them.
    pub waiting: Arc<Effects>,
}

pub(super) fn find(program: &mut Program) {
    for name in LIBRARY_GLOBALS {
        if let Some(global) = program.globals.get_mut(&Sym::external(name)) {
            global.system |= global.init.is_none();
        }
    }
    if !program.closed {
        program.sharing.errno = program.sharing.errno.max(ErrnoReach::IntPointers);
    }
    program.sharing.lends = lends(program) || !defined(program, STREAM_HOOKS).is_empty();
    program.sharing.hook_globals = hook_globals(program);
    program.sharing.has_own_allocator = !allocators(program).is_empty();
    program.sharing.known_globals = known_globals(program);
}

/// The program's functions that any call to the library may run in place of its own.
pub(super) fn allocators(program: &Program) -> Vec<FunctionId> {
    defined(program, ALLOCATORS)
}

fn hook_globals(program: &Program) -> Vec<Sym> {
    let mut hooks = allocators(program);
    hooks.extend(defined(program, STREAM_HOOKS));
    let mut reach = Reach::default();
    reach.add(program, hooks.into_iter().map(|id| program.functions[id].sym));
    let mut found = Vec::new();
    for global in program.globals.values() {
        if reach.contains(global.sym) && !global.constant && global.init.is_some() {
            found.push(global.sym);
        }
    }
    found.sort_unstable();
    found
}

fn defined(program: &Program, names: &str) -> Vec<FunctionId> {
    names.split(' ').filter_map(|name| program.index.get(&Sym::external(name)).copied()).collect()
}

fn lends(program: &Program) -> bool {
    for (name, buffer) in KEEPERS {
        let sym = Sym::external(name);
        if !program.declarations.contains_key(&sym) || program.analysed(sym).is_some() {
            continue;
        }
        let keeper = Object::Function(sym);
        if program.globals.values().any(|global| global.references().any(|object| object == keeper)) {
            return true;
        }
        let is_harmless = |call: &&Call| {
            let argument = buffer.and_then(|position| call.args.get(position));
            call.direct() == Some(sym) && argument.is_some_and(|(argument, _)| is_null(argument))
        };
        for function in &program.functions {
            let mut mentions = 0;
            function.body.objects(&mut |object| mentions += usize::from(object == keeper));
            if mentions > function.body.calls().filter(is_harmless).count() {
                return true;
            }
        }
    }
    false
}

fn is_null(expr: &Expr) -> bool {
    match expr {
        Expr::Convert(_, _, inner) => is_null(inner),
        _ => *expr == Expr::Int(0),
    }
}

fn known_globals(program: &Program) -> Vec<Sym> {
    let errno = Sym::external("errno");
    let is_librarys = |sym: &Sym| program.globals.get(sym).is_some_and(|global| global.system && global.external);
    let mut found = Vec::new();
    for function in &program.functions {
        let mut uses_errno = false;
        function.body.objects(&mut |object| uses_errno |= object == Object::Global(errno));
        if uses_errno {
            found.push(errno);
        }
        for instr in function.body.instrs() {
            if let Instr::Store(place, _) = instr {
                found.extend(place.addr.root().and_then(Object::sym).filter(is_librarys));
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl Program {
    /// Whether a call writes to a stream that code which was not scanned may have backed with memory.
    pub(super) fn has_foreign_stream(&self, body: &Body, call: &Call, sym: Sym) -> bool {
        let Some(position) = self.contract(sym).and_then(|contract| contract.traits.stream) else { return false };
        let Some((stream, _)) = call.args.get(position as usize) else { return !self.closed };
        // To `fflush`, null stands for every stream.
        !self.closed && (is_null(stream) || !self.is_file(body, stream, COPIES_FOLLOWED))
    }

    /// Whether a stream is a standard one, or was opened on a file by this function.
    fn is_file(&self, body: &Body, stream: &Expr, copies: u32) -> bool {
        match stream {
            Expr::Var(var) if var.0 >= body.params && copies > 0 => self.holds_only_files(body, *var, copies - 1),
            _ => is_null(stream) || self.is_in_library_global(stream),
        }
    }

    fn holds_only_files(&self, body: &Body, var: Var, copies: u32) -> bool {
        let mut definitions = body.instrs().filter(|instr| instr.defines().any(|defined| defined == var));
        definitions.all(|instr| match instr {
            Instr::Uninit(_) => true,
            Instr::Assign(_, value) => self.is_file(body, value, copies),
            Instr::Load(_, place) => self.is_in_library_global(&place.addr),
            Instr::Call(call) => call.direct().is_some_and(|sym| self.opens_file(sym)),
            _ => false,
        })
    }

    fn is_in_library_global(&self, pointer: &Expr) -> bool {
        let global = pointer.root().and_then(Object::sym).and_then(|sym| self.globals.get(&sym));
        global.is_some_and(|global| global.system)
    }

    fn opens_file(&self, sym: Sym) -> bool {
        self.library_name(sym).is_some_and(|name| OPENERS.contains(&name))
    }

    /// The name under which the library's headers describe a function, if it has their contract.
    pub fn library_name(&self, sym: Sym) -> Option<&'static str> {
        if !self.contract(sym)?.library {
            return None;
        }
        let (_, entry, _) = library_entry(self.name(sym))?;
        Some(&entry.name)
    }
}
