//! Which symbol a declaration stands for, and who else may use that symbol.

use super::Reader;
use super::ast::{FunctionId, VarId};
use super::attributes::{Marks, is_listed};
use super::clang::Cursor;
use super::types::Kind;
use crate::core::Sym;
use crate::core::naming::{HiddenUse, SecondName};
use clang_sys::{CXCursor_AsmLabelAttr, CXCursor_FunctionDecl, CXCursor_MacroDefinition, CXCursor_VarDecl};
use rustc_hash::{FxHashMap, FxHashSet};

/// The C library or the compiler calls a project's function of such a name, even if no header declares it.
const CALLED_BY_LIBRARY: &str = "\
    malloc calloc realloc reallocarray free aligned_alloc memalign posix_memalign valloc pvalloc malloc_usable_size \
    memcpy memmove memset memcmp memchr mempcpy bcmp bcopy bzero strlen strcpy stpcpy strchr strcmp strncmp strncpy \
    puts putchar fputc fputs fwrite fgetc abort raise matherr sbrk _sbrk _write _read _open _close _fstat _isatty \
    _lseek _exit _kill _getpid _gettimeofday _times _init _fini _sbrk_r _write_r _read_r _malloc_r _free_r";

const HOOK_PREFIXES: [&str; 8] =
    ["__wrap_", "__cyg_profile_", "__aeabi_", "__stack_chk_", "__assert", "__libc_", "__malloc_", "__io_"];

/// Old code declares these itself, and they are the library's all the same.
const LIBRARY_VARIABLES: &str =
    "optind opterr optopt optarg optreset environ errno h_errno timezone daylight tzname signgam";

const START_SECTIONS: [&str; 5] = [".init", ".preinit_array", ".ctors", ".CRT$X", "__mod_init_func"];
const EXIT_SECTIONS: [&str; 3] = [".fini", ".dtors", "__mod_term_func"];

#[derive(Default)]
pub(super) struct Symbols<'u> {
    /// The top-level declarations of each function and variable, by the identity of its first.
    declarations: FxHashMap<usize, Vec<Cursor<'u>>>,
    /// The linker's names for what the project's files declare, with whether each is external.
    is_external: FxHashMap<String, bool>,
    /// What the target puts before each C name.
    prefix: String,
    /// The first function that was defined under each symbol.
    definitions: FxHashMap<Sym, FunctionId>,
    second_names: FxHashSet<Sym>,
    in_sections: Vec<VarId>,
}

impl<'u> Reader<'u> {
    pub(super) fn read_symbols(&mut self) {
        let mut macros = self.top_level.iter().filter(|cursor| cursor.kind() == CXCursor_MacroDefinition);
        if let Some(&definition) = macros.find(|cursor| cursor.name() == "__USER_LABEL_PREFIX__") {
            let line = self.parsed.macro_text(definition);
            self.symbols.prefix = line.split_whitespace().nth(1).unwrap_or_default().to_owned();
        }
        let mut own = Vec::new();
        for &cursor in &self.top_level {
            if matches!(cursor.kind(), CXCursor_FunctionDecl | CXCursor_VarDecl) {
                self.symbols.declarations.entry(cursor.canonical().identity()).or_default().push(cursor);
                if !cursor.point().is_system() {
                    own.push(cursor);
                }
            }
        }
        for cursor in own {
            let name = self.link_name(cursor);
            *self.symbols.is_external.entry(name).or_insert(true) &= cursor.is_external();
        }
    }

    fn top_level_declarations(&self, cursor: Cursor<'u>) -> &[Cursor<'u>] {
        self.symbols.declarations.get(&cursor.canonical().identity()).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_top_level(&self, cursor: Cursor<'u>) -> bool {
        self.top_level_declarations(cursor).iter().any(|other| other.identity() == cursor.identity())
    }

    /// This declaration, and those at the top level that declare the same.
    pub(super) fn declarations_of(&self, cursor: Cursor<'u>) -> Vec<Cursor<'u>> {
        let mut all = self.top_level_declarations(cursor).to_vec();
        if !self.is_top_level(cursor) {
            all.push(cursor);
        }
        all
    }

    /// From `asm("name")` or `#pragma redefine_extname`.
    fn label_of(&self, cursor: Cursor<'u>) -> Option<Cursor<'u>> {
        let marked = self.declarations_of(cursor).into_iter().filter(|declaration| declaration.has_attributes());
        marked.flat_map(Cursor::children).find(|child| child.kind() == CXCursor_AsmLabelAttr)
    }

    /// The linker's name for it, without the target's prefix.
    pub(super) fn link_name(&self, cursor: Cursor<'u>) -> String {
        let Some(label) = self.label_of(cursor).map(Cursor::name) else { return cursor.name() };
        match label.strip_prefix(&self.symbols.prefix) {
            Some(name) => name.to_owned(),
            // No C name gives this label.
            None => format!("={label}"),
        }
    }

    /// Whether the project's own label sends the name to something that it does not describe.
    pub(super) fn is_relabelled(&self, cursor: Cursor<'u>) -> bool {
        let Some(label) = self.label_of(cursor) else { return false };
        let name = cursor.name();
        let target = label.name();
        // Preprocessed files hold the library's own labels, such as `__isoc99_sscanf` and `open64`.
        let stem = target.trim_end_matches("64");
        let is_variant = stem == name || stem.starts_with('_') && stem.ends_with(&name);
        !is_variant && !label.point().is_system()
    }

    /// What a name means to the assembler: the unit's own `static` of that name, or else the external one.
    pub(super) fn symbol_named(&self, name: &str) -> Sym {
        match self.symbols.is_external.get(name) {
            Some(false) => Sym::of(&(&self.unit.name, name)),
            _ => Sym::external(name),
        }
    }

    /// For a declaration that has linkage.
    pub(super) fn symbol_of(&self, cursor: Cursor<'u>, marks: &Marks) -> Sym {
        let mut name = self.link_name(cursor);
        if marks.has("overloadable") {
            name += &cursor.ty().canonical().name();
        }
        if cursor.is_external() { self.symbol_named(&name) } else { Sym::of(&(&self.unit.name, &name)) }
    }

    pub(super) fn is_second_name(&self, sym: Sym) -> bool {
        self.symbols.second_names.contains(&sym)
    }

    /// Notes what holds alike of functions and of variables with static storage.
    fn note_symbol(&mut self, sym: Sym, is_external: bool, marks: &Marks) {
        if marks.is_kept() {
            self.unit.naming.add_use(sym, HiddenUse::Kept);
        }
        if marks.has_unknown() {
            self.unit.naming.add_use(sym, HiddenUse::Unknown);
        }
        if marks.has("section") {
            let section = marks.arguments("section").concat();
            self.unit.naming.add_use(sym, use_of_section(&section));
        }
        if marks.has("alias") || marks.has("weakref") {
            self.note_second_name(sym, is_external, marks);
        }
    }

    fn note_second_name(&mut self, name: Sym, is_external: bool, marks: &Marks) {
        self.symbols.second_names.insert(name);
        let is_reference = marks.has("weakref");
        match marks.target().filter(|target| is_reference || self.symbols.is_external.contains_key(target)) {
            Some(target) => {
                let target = self.symbol_named(&target);
                let is_weak = marks.has("weak") && !is_reference;
                self.unit.naming.second_names.push(SecondName { name, target, is_external, is_weak });
            }
            None => {
                self.unit.naming.unplaced.insert(name);
                self.suspect_all_symbols();
            }
        }
    }

    /// Something uses one of the unit's symbols, and it is not known which.
    fn suspect_all_symbols(&mut self) {
        let all: Vec<Sym> = self.symbols.is_external.keys().map(|name| self.symbol_named(name)).collect();
        for sym in all {
            self.unit.naming.add_use(sym, HiddenUse::Possible);
        }
    }

    pub(super) fn note_function(&mut self, id: FunctionId, cursor: Cursor<'u>, marks: &Marks, is_defined: bool) {
        if is_defined {
            self.note_definition(id, cursor, marks);
        }
        let sym = self.unit.function(id).sym;
        // Of a function that is only declared, an unknown attribute says nothing that matters here.
        if is_defined || marks.has("alias") || marks.has("weakref") || marks.is_kept() {
            self.note_symbol(sym, cursor.is_external(), marks);
        }
        if marks.has("constructor") {
            self.unit.naming.add_use(sym, HiddenUse::AtStart);
        }
        if marks.has("destructor") {
            self.unit.naming.add_use(sym, HiddenUse::AtExit);
        }
        if marks.has("ifunc") {
            self.unit.naming.unplaced.insert(sym);
            match marks.arguments("ifunc").pop() {
                Some(resolver) => {
                    let resolver = self.symbol_named(&resolver);
                    self.unit.naming.add_use(resolver, HiddenUse::AtStart);
                }
                None => self.suspect_all_symbols(),
            }
        }
    }

    fn note_definition(&mut self, id: FunctionId, cursor: Cursor<'u>, marks: &Marks) {
        let declarations = self.declarations_of(cursor);
        let bodies = declarations.iter().filter(|it| it.is_definition() && !it.point().is_system()).count();
        let is_in_library = declarations.iter().any(|it| it.point().is_system());
        let name = self.link_name(cursor);
        let first = *self.symbols.definitions.entry(self.unit.function(id).sym).or_insert(id);
        let function = &mut self.unit.functions[id.0 as usize];
        function.attributes.weak = marks.has("weak") || marks.has_unknown() || bodies > 1;
        if first != id {
            // These are versions for several processors, and the loader picks one.
            function.sym = Sym::of(&(&self.unit.name, &name, "version", id.0));
            function.attributes.weak = true;
            self.unit.functions[first.0 as usize].attributes.weak = true;
        }
        let sym = self.unit.function(id).sym;
        if !cursor.is_external() {
            return;
        }
        let is_hook = HOOK_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
        if is_in_library || is_hook || is_listed(CALLED_BY_LIBRARY, &name) {
            self.unit.naming.add_use(sym, HiddenUse::ByLibrary);
        } else if name.starts_with("__") {
            self.unit.naming.add_use(sym, HiddenUse::Possible);
        }
    }

    pub(super) fn note_static(&mut self, id: VarId, cursor: Cursor<'u>, marks: &Marks) {
        let Some(sym) = self.unit.variable(id).storage.as_ref().map(|storage| storage.sym) else { return };
        self.note_symbol(sym, cursor.is_external(), marks);
        // A register is no object of the program's, and the label of a local may be any file's name for it.
        let has_odd_label = (cursor.is_register() || !cursor.has_linkage()) && self.label_of(cursor).is_some();
        if has_odd_label || marks.has_unknown() {
            self.unit.naming.unplaced.insert(sym);
        }
        if marks.has("weak") {
            self.unit.naming.weak_variables.insert(sym);
        }
        if marks.has("section") {
            self.unit.naming.in_sections.insert(sym);
            self.symbols.in_sections.push(id);
        }
    }

    pub(super) fn is_library_variable(&self, cursor: Cursor<'u>) -> bool {
        cursor.is_external()
            && (self.declarations_of(cursor).iter().any(|declaration| declaration.point().is_system())
                || is_listed(LIBRARY_VARIABLES, &self.link_name(cursor)))
    }

    /// Code walks a section from the address of a marker at its start to that of one at its end.
    pub(super) fn find_section_markers(&mut self) {
        for &id in &self.symbols.in_sections {
            let variable = &self.unit.variables[id.0 as usize];
            let Some(storage) = &variable.storage else { continue };
            let may_be_marker = match self.unit.types[variable.ty].kind {
                Kind::Array(_, length) => length.is_none_or(|length| length <= 1),
                _ => variable.addressed,
            };
            if may_be_marker {
                self.unit.naming.unplaced.insert(storage.sym);
            }
        }
    }
}

fn use_of_section(section: &str) -> HiddenUse {
    let is_among = |starts: &[&str]| section.split(',').any(|part| starts.iter().any(|start| part.starts_with(start)));
    // The kernel's `.init.text` and its kin only hold what is freed after booting.
    if is_among(&START_SECTIONS) && !section.starts_with(".init.") {
        HiddenUse::AtStart
    } else if is_among(&EXIT_SECTIONS) {
        HiddenUse::AtExit
    } else {
        HiddenUse::Possible
    }
}
