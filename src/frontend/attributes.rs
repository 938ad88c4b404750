//! The attributes and pragmas on a function or variable, from all its declarations.
//!
//! libclang names few attributes, so each is told by the token at its place. Those that clang drops, and the
//! pragmas that it does not know, are found through its warnings: the real compiler may honour them.

use super::Reader;
use super::ast::Extent;
use super::clang::{Cursor, Point};
use super::declarations::body_of;
use crate::source::text;
use clang_sys::{CXCursor_AnnotateAttr, CXCursor_AsmLabelAttr, CXCursor_FunctionDecl, CXCursor_VisibilityAttr};
use rustc_hash::FxHashSet;

const UNKNOWN_PRAGMAS: &str = "-Wunknown-pragmas";

/// Stands among the attributes for any pragma that is not understood.
const PRAGMA: &str = "#pragma";

/// The warnings that tell what clang has dropped.
pub(super) const WARNINGS: [&str; 3] = ["-Wunknown-attributes", "-Wignored-attributes", UNKNOWN_PRAGMAS];

/// These give nothing a second name, a hidden user or another first value.
const HARMLESS: &str = "\
    access alignas align aligned alloc_align alloc_size allocator always_inline artificial assume_aligned \
    availability btf_decl_tag callback cdecl cold common const counted_by deprecated diagnose_if \
    disable_sanitizer_instrumentation disable_tail_calls dllimport enable_if error fallthrough fastcall fd_arg \
    fd_arg_read fd_arg_write flatten force_align_arg_pointer forceinline format format_arg gnu_inline hot \
    internal_linkage leaf lifetimebound long_call malloc may_alias maybe_unused min_vector_width minsize mode ms_abi \
    no_address_safety_analysis no_builtin no_icf no_instrument_function no_profile_instrument_function no_reorder \
    no_sanitize no_sanitize_address no_sanitize_coverage no_sanitize_memory no_sanitize_thread no_sanitize_undefined \
    no_split_stack no_stack_protector no_thread_safety_analysis noalias nocf_check noclone nocommon nodebug \
    nodiscard noduplicate noescape noinline noipa nomerge nonnull nonstring noplt noreturn not_tail_called nothrow \
    null_terminated_string_arg off optimize optnone overloadable ownership_holds ownership_returns ownership_takes \
    packed pass_dynamic_object_size pass_object_size pcs preserve_all preserve_most pure regparm reproducible \
    restrict returns_nonnull returns_twice safebuffers sentinel short_call stack_protect stdcall sysv_abi target \
    target_clones target_version thread tls_model transparent_union unavailable uninitialized unsequenced unused \
    vector_size vectorcall visibility warn_unused_result warning zero_call_used_regs \
    acquire_capability acquire_shared_capability analyzer_noreturn assert_capability capability \
    exclusive_lock_function exclusive_locks_required guarded_by locks_excluded pt_guarded_by release_capability \
    release_shared_capability requires_capability requires_shared_capability shared_lock_function \
    shared_locks_required try_acquire_capability unlock_function";

/// These say that outside code uses it.
const KEEPING: &str =
    "used retain interrupt interrupt_handler signal isr naked dllexport export_name externally_visible";

/// `symbols` and `declarations` give each of these its meaning.
const MODELLED: &str = "alias cleanup constructor destructor ifunc section weak weak_import weakref";

/// By the first word that clang does not know.
const HARMLESS_PRAGMAS: &str = "\
    acc auto_inline check_stack component coverity deprecated diag_default diag_error diag_remark diag_suppress \
    diag_warning endregion fenv_access float_control function hdrstop ident inline inline_depth inline_recursion \
    intrinsic ivdep loop mark message noinline novector nounroll omp optimize pop pop_options prefast push \
    push_options region reset_options runtime_checks setlocale simd target unroll unused warn warning";

/// Enough for `gnu : : name` and for `name = target`.
const TOKENS_READ: usize = 4;

/// The attributes and pragmas that clang left out, and that are not known to be harmless.
#[derive(Default)]
pub(super) struct Dropped {
    /// In order, with their names.
    places: Vec<(Extent, String)>,
    /// The words on the lines of the pragmas.
    in_pragmas: FxHashSet<String>,
}

#[derive(Default)]
pub(super) struct Marks {
    /// Without underscores at their ends.
    names: Vec<String>,
    /// The declarations as clang prints them, with macros expanded.
    printed: String,
    /// `target` in `#pragma weak name = target`.
    pragma_target: Option<String>,
}

pub(super) fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

impl Marks {
    pub fn has(&self, attribute: &str) -> bool {
        self.names.iter().any(|name| name == attribute)
    }

    pub fn is_kept(&self) -> bool {
        self.names.iter().any(|name| is_listed(KEEPING, name))
    }

    pub fn has_unknown(&self) -> bool {
        let is_known = |name: &String| [HARMLESS, KEEPING, MODELLED].iter().any(|list| is_listed(list, name));
        !self.names.iter().all(is_known)
    }

    /// The arguments of each use of an attribute, without their quotes.
    pub fn arguments(&self, attribute: &str) -> Vec<String> {
        let mut found = Vec::new();
        for opener in ["((", "::"] {
            for (at, _) in self.printed.match_indices(&format!("{opener}{attribute}(")) {
                let lists = text::argument_lists(&self.printed[at..], attribute, ",");
                found.extend(lists.iter().take(1).flatten().map(|argument| argument.trim_matches('"').to_owned()));
            }
        }
        found
    }

    /// The name that an alias stands for.
    pub fn target(&self) -> Option<String> {
        self.arguments("alias").pop().or_else(|| self.pragma_target.clone())
    }
}

impl<'u> Reader<'u> {
    pub(super) fn read_dropped(&mut self) {
        for (point, option) in self.parsed.warnings() {
            let at = self.between((point, point));
            let Some(name) = attribute_name(&self.parsed.tokens_at(point, TOKENS_READ)) else { continue };
            if option == UNKNOWN_PRAGMAS {
                if !is_listed(HARMLESS_PRAGMAS, &name) {
                    let words = self.rest_of_line(at);
                    self.dropped.in_pragmas.extend(words);
                    self.dropped.places.push((at, PRAGMA.to_owned()));
                }
            } else if WARNINGS.contains(&option.as_str()) && !is_listed(HARMLESS, &name) {
                self.dropped.places.push((at, name));
            }
        }
        self.dropped.places.sort();
    }

    fn rest_of_line(&self, at: Extent) -> Vec<String> {
        let Some(file) = self.unit.files.get(at.file.index()) else { return Vec::new() };
        let rest = file.source.bytes.get(at.start as usize..).unwrap_or_default();
        let line = rest.split(|byte| *byte == b'\n').next().unwrap_or_default();
        text::words(line).map(str::to_owned).collect()
    }

    pub(super) fn marks(&self, cursor: Cursor<'u>) -> Marks {
        let declarations = self.declarations_of(cursor);
        let mut marks = Marks::default();
        for &declaration in &declarations {
            if declaration.has_attributes() {
                marks.printed += &declaration.printed(false);
                for attribute in declaration.children().into_iter().filter(|child| child.is_attribute()) {
                    self.read_attribute(attribute, declaration, &declarations, &mut marks);
                }
            }
            marks.names.extend(self.dropped_from(declaration));
        }
        marks
    }

    fn read_attribute(&self, attribute: Cursor<'u>, owner: Cursor<'u>, all: &[Cursor<'u>], marks: &mut Marks) {
        if matches!(attribute.kind(), CXCursor_AnnotateAttr | CXCursor_AsmLabelAttr | CXCursor_VisibilityAttr) {
            return;
        }
        let point = attribute.point();
        let tokens = self.parsed.tokens_at(point, TOKENS_READ);
        let is_at = |declaration: &Cursor| declaration.point().same_as(point);
        if self.is_made_by_pragma(owner, point, &tokens) {
            marks.names.push("alias".to_owned());
        } else if all.iter().any(is_at) || is_at(&owner.canonical()) {
            // What the compiler knows of a built-in function stands at the function's name.
            return;
        }
        match tokens.as_slice() {
            // What `#pragma weak` adds stands at the name in the pragma.
            [name, rest @ ..] if *name == owner.name() && !marks.printed.contains(&format!("(({name}")) => {
                marks.names.push("weak".to_owned());
                if let [equals, target, ..] = rest
                    && equals == "="
                {
                    marks.names.push("alias".to_owned());
                    marks.pragma_target = Some(target.clone());
                }
            }
            _ => marks.names.extend(attribute_name(&tokens)),
        }
    }

    /// For `#pragma weak name = target`, clang declares a function that starts at `name`.
    fn is_made_by_pragma(&self, owner: Cursor<'u>, attribute: Point<'u>, tokens: &[String]) -> bool {
        owner.kind() == CXCursor_FunctionDecl
            && owner.ends().0.same_as(attribute)
            && owner.point().same_as(attribute)
            && tokens.get(1).is_some_and(|next| next != "(")
            && self.is_top_level(owner)
    }

    /// The pragmas that name a declaration, and all that stands in it or beside it with no end of one between.
    fn dropped_from(&self, declaration: Cursor<'u>) -> Vec<String> {
        let places = &self.dropped.places;
        if places.is_empty() {
            return Vec::new();
        }
        let mut head = self.extent(declaration);
        if let Some(body) = body_of(declaration) {
            head.end = self.extent(body).start;
        }
        let is_unbroken = |start: u32, end: u32| {
            let gap = self.unit.text(Extent { start, end: end.max(start), ..head });
            !text::tokens(gap).any(|token| matches!(gap[token.start], b';' | b'{' | b'}'))
        };
        let (before, after) =
            places.split_at(places.partition_point(|(at, _)| (at.file, at.start) < (head.file, head.start)));
        let before =
            before.iter().rev().take_while(|(at, _)| at.file == head.file && is_unbroken(at.start, head.start));
        let after = after.iter().take_while(|(at, _)| at.file == head.file && is_unbroken(head.end, at.start));
        let mut names: Vec<String> = before.chain(after).map(|(_, name)| name.clone()).collect();
        if self.dropped.in_pragmas.contains(&declaration.name()) {
            names.push(PRAGMA.to_owned());
        }
        // A pragma before a loop is about the loop, and not about its counter.
        if !declaration.has_linkage() && !declaration.has_static_storage() {
            names.retain(|name| name != PRAGMA);
        }
        names
    }
}

/// `tokens` start with the attribute's name, or with its namespace.
fn attribute_name(tokens: &[String]) -> Option<String> {
    let name = match tokens {
        [_, colon, rest @ ..] if colon.starts_with(':') => rest.iter().find(|token| *token != ":")?,
        _ => tokens.first()?,
    };
    Some(name.trim_matches('_').to_lowercase())
}
