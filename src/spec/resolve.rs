//! Gives names and types their meaning inside an annotation.

use super::ast::{Binder, Node, TypeName};
use super::definitions::Signatures;
use super::files::LIBRARY;
use super::{Error, Range, Result};
use crate::core::{Alias, BlockId, IntType, Label, Logical, Object, Sort, Spec, Var};
use crate::frontend::ast::TranslationUnit;
use crate::frontend::types::{Kind, Member, Type, TypeId, Types};
use crate::source::{SourceFile, suggestion};
use rustc_hash::FxHashMap;

/// A shorter name is close to too many others.
const SHORTEST_MISSPELLING: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ty {
    Condition,
    /// A mathematical integer, with the C type that `\inf` takes beside it.
    Math(Option<IntType>),
    /// An integer or a pointer. A struct or array stands for its address.
    C(TypeId),
    Set,
    Bag,
}

#[derive(Clone, Debug)]
pub struct Typed {
    pub spec: Spec,
    pub ty: Ty,
}

/// A C variable that an annotation can name.
#[derive(Clone, Debug)]
pub struct Binding {
    pub ty: TypeId,
    /// Its value, or with `in_memory`, its address.
    pub spec: Spec,
    pub in_memory: bool,
    /// For a parameter, the register that it arrived in.
    pub entry: Option<Var>,
}

#[derive(Clone, Debug)]
pub struct LogicalVar {
    pub name: String,
    pub ty: Option<Ty>,
    /// Whether it was declared, or is an argument of a heap atom.
    pub bound: bool,
    /// Whether it stands alone on one side of an equation.
    pub equated: bool,
    pub uses: u32,
    /// Whether it first appears in something to prove, where it stands for any value that fits.
    pub is_claimed: bool,
    pub range: Range,
}

/// What all annotations of a unit share.
pub struct Context<'a> {
    pub unit: &'a TranslationUnit,
    pub types: &'a mut Types,
    pub signatures: &'a mut Signatures,
}

pub struct Resolver<'a, 'c> {
    pub cx: &'a mut Context<'c>,
    pub file: &'a SourceFile,
    pub variables: FxHashMap<String, Binding>,
    /// The types and constants of the enclosing blocks, which hide those of the file.
    pub local_constants: FxHashMap<String, i128>,
    pub local_typedefs: FxHashMap<String, TypeId>,
    pub local_tags: FxHashMap<String, TypeId>,
    /// What `res` is, and whether it may be used here.
    pub result: Option<Binding>,
    pub in_ensures: bool,
    /// Whether this is an assertion or an invariant.
    pub in_claim: bool,
    pub labels: FxHashMap<String, Label>,
    /// The head of the loop that the annotation is on or in.
    pub in_loop: Option<BlockId>,
    /// The state that `\old` means, and with primes in use, a variable without one.
    pub old: Label,
    pub primes_in_use: bool,
    pub logicals: Vec<LogicalVar>,
    /// The implicit logical variables, by name.
    pub implicit: FxHashMap<String, u32>,
    /// The variables of the quantifiers around the current node.
    pub(super) scoped: Vec<(String, u32)>,
    /// The variable of each binder, so that a second pass finds what the first learned.
    binders: FxHashMap<(Range, String), u32>,
    pub(super) label: Label,
    /// The type that `\inf` has here.
    pub(super) limit: Option<IntType>,
    /// Whether any limit so far was that of an unsigned type.
    pub saw_unsigned_limit: bool,
    /// Whether `\inf` stays a symbol, as in `overproof entail`.
    pub symbolic: bool,
    /// The type that `T` names in a primitive's contract, where nothing is promoted.
    pub generic: Option<IntType>,
    pub(super) work: usize,
}

impl Binding {
    pub fn parameter(var: Var, ty: TypeId, types: &Types) -> Binding {
        Binding { ty, spec: Spec::Var(var), in_memory: types.is_aggregate(ty), entry: Some(var) }
    }
}

impl<'a, 'c> Resolver<'a, 'c> {
    pub fn new(cx: &'a mut Context<'c>, file: &'a SourceFile) -> Resolver<'a, 'c> {
        Resolver {
            cx,
            file,
            variables: FxHashMap::default(),
            local_constants: FxHashMap::default(),
            local_typedefs: FxHashMap::default(),
            local_tags: FxHashMap::default(),
            result: None,
            in_ensures: false,
            in_claim: false,
            labels: FxHashMap::default(),
            in_loop: None,
            old: Label::Pre,
            primes_in_use: false,
            logicals: Vec::new(),
            implicit: FxHashMap::default(),
            scoped: Vec::new(),
            binders: FxHashMap::default(),
            label: Label::Here,
            limit: None,
            saw_unsigned_limit: false,
            symbolic: false,
            generic: None,
            work: 0,
        }
    }

    /// Runs `resolve` until the types of logical variables have been learned from their uses, and
    /// then once more for its result.
    pub fn settle<T>(&mut self, mut resolve: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        let first_new = self.logicals.len();
        let earlier_warnings = self.cx.signatures.warnings.len();
        for pass in 0.. {
            let before: Vec<_> = self.logicals.iter().map(|var| var.ty).collect();
            for var in &mut self.logicals[first_new..] {
                var.uses = 0;
            }
            self.cx.signatures.warnings.truncate(earlier_warnings);
            self.work = 0;
            self.label = Label::Here;
            self.scoped.clear();
            let result = resolve(self);
            if pass == 4 || self.logicals.iter().map(|var| var.ty).eq(before) {
                self.reject_strays(first_new)?;
                self.warn_of_undeclared(first_new);
                return result;
            }
        }
        unreachable!("the last pass returns")
    }

    /// A name that nothing binds is far more often a slip than a logical variable.
    fn reject_strays(&self, first: usize) -> Result<()> {
        let is_stray = |var: &&LogicalVar| !(var.bound || var.uses == 0 || var.equated && var.uses > 1);
        match self.logicals[first..].iter().find(is_stray).filter(|_| !self.symbolic) {
            None => Ok(()),
            Some(stray) => {
                let known = self.variables.keys().map(String::as_str).chain(["res", "null", "ioc", "true", "false"]);
                let help = suggestion(&stray.name, known).unwrap_or_else(|| {
                    "a logical variable is bound by a predicate, a points-to fact, a quantifier or an equation"
                        .to_owned()
                });
                Err(Error::new(stray.range, format!("`{}` is not declared", stray.name)).with_help(Some(help)))
            }
        }
    }

    /// An equation alone binds a misspelt name as well as an intended one.
    fn warn_of_undeclared(&mut self, first: usize) {
        let mut remarks = Vec::new();
        for var in self.logicals[first..].iter().filter(|var| !var.bound && var.uses > 0 && !self.symbolic) {
            let known = self.variables.keys().map(String::as_str).chain(["res", "\\result"]);
            let near = suggestion(&var.name, known).filter(|_| var.name.len() >= SHORTEST_MISSPELLING);
            if var.is_claimed || near.is_some() {
                let message = format!("`{}` is not declared, so it stands for any value that fits", var.name);
                let help = near.unwrap_or_else(|| "if that is meant, bind it with `\\let` or `\\exists`".to_owned());
                remarks.push(Error::remark(var.range, message).with_help(Some(help)));
            }
        }
        for remark in remarks {
            self.warn(remark);
        }
    }

    pub(super) fn warn(&mut self, remark: Error) {
        if !self.is_library() {
            self.cx.signatures.warnings.push(remark.locate(self.file));
        }
    }

    pub(super) fn is_library(&self) -> bool {
        self.generic.is_some() || LIBRARY.iter().any(|file| std::ptr::eq(&file.source, self.file))
    }

    pub fn core_logicals(&self) -> Vec<Logical> {
        let is_implicit = |index: u32| self.implicit.values().any(|other| *other == index);
        (0..)
            .zip(&self.logicals)
            .map(|(index, var)| Logical {
                name: var.name.clone(),
                sort: self.sort(var.ty),
                quantified: !is_implicit(index),
            })
            .collect()
    }

    pub fn sort(&self, ty: Option<Ty>) -> Sort {
        match ty {
            Some(Ty::Set) => Sort::Set,
            Some(Ty::Bag) => Sort::Bag,
            Some(Ty::C(ty)) if self.cx.types.int(ty).is_none() => Sort::Pointer,
            _ => Sort::Int,
        }
    }

    pub fn add_logical(&mut self, name: &str, ty: Option<Ty>, bound: bool, range: Range) -> u32 {
        let is_claimed = self.in_ensures || self.in_claim;
        self.logicals.push(LogicalVar { name: name.to_owned(), ty, bound, equated: false, uses: 0, is_claimed, range });
        self.logicals.len() as u32 - 1
    }

    /// The variable that a binder at `range` introduces.
    pub(super) fn binder(&mut self, binder: &Binder, range: Range) -> Result<u32> {
        let key = (range, binder.name.clone());
        if let Some(&known) = self.binders.get(&key) {
            return Ok(known);
        }
        let ty = binder.ty.as_ref().map(|ty| self.logic_type(ty, range)).transpose()?;
        let index = self.add_logical(&binder.name, ty, true, range);
        self.binders.insert(key, index);
        Ok(index)
    }

    /// The C variable that a name means, unless a quantifier or a parameter of a definition hides it.
    pub(super) fn variable(&self, name: &str) -> Option<Binding> {
        if self.scoped.iter().any(|(bound, _)| bound == name) {
            return None;
        }
        if self.local_constants.contains_key(name) || self.local_typedefs.contains_key(name) {
            return None;
        }
        if self.in_ensures && (name == "\\result" || name == "res" && !self.variables.contains_key(name)) {
            return self.result.clone();
        }
        let unit = self.cx.unit;
        let global = || {
            let variable = unit.variable(*unit.names.globals.get(name).filter(|_| !self.implicit.contains_key(name))?);
            let spec = Spec::Addr(Object::Global(variable.storage.as_ref()?.sym));
            Some(Binding { ty: variable.ty, spec, in_memory: true, entry: None })
        };
        match self.variables.get(name).cloned().or_else(global)? {
            Binding { entry: Some(var), ty, .. } if self.label == Label::Pre => {
                Some(Binding::parameter(var, ty, self.cx.types))
            }
            binding => Some(binding),
        }
    }

    /// The logical variable that a name means, which this use may introduce.
    pub(super) fn logical(&mut self, name: &str, range: Range) -> u32 {
        if name == "_" {
            return self.binder(&Binder { name: name.to_owned(), ty: None }, range).unwrap_or_default();
        }
        let scoped = self.scoped.iter().rev().find(|(bound, _)| bound == name).map(|(_, index)| *index);
        let index = scoped.or_else(|| self.implicit.get(name).copied()).unwrap_or_else(|| {
            let index = self.add_logical(name, None, false, range);
            self.implicit.insert(name.to_owned(), index);
            index
        });
        self.logicals[index as usize].uses += 1;
        index
    }

    /// Lets a logical variable that stands beside a value of this type take it, or its limits.
    pub(super) fn learn(&mut self, typed: &mut Typed, from: Ty) {
        let Spec::Logical(index) = typed.spec else { return };
        let learned = match from {
            Ty::C(ty) if self.cx.types.int(ty).is_some() => Ty::Math(self.cx.types.int(ty)),
            Ty::Math(None) | Ty::Condition => return,
            other => other,
        };
        let is_vague = |ty: Ty| {
            matches!(ty, Ty::C(ty)
            if self.cx.types.pointee(ty).is_some_and(|to| self.cx.types[to].kind == Kind::Void))
        };
        let known = self.logicals[index as usize].ty;
        if known.is_none_or(|known| is_vague(known) && !is_vague(learned) && self.sort(Some(learned)) == Sort::Pointer)
        {
            self.logicals[index as usize].ty = Some(learned);
            typed.ty = learned;
        }
    }

    pub(super) fn label_named(&self, name: &str, range: Range) -> Result<Label> {
        match (name, self.in_loop) {
            _ if self.labels.contains_key(name) => Ok(self.labels[name]),
            ("Here" | "Post", _) => Ok(Label::Here),
            ("Pre", _) => Ok(Label::Pre),
            ("Old", _) => Ok(self.old),
            ("LoopEntry", Some(head)) => Ok(Label::LoopEntry(head)),
            ("LoopCurrent", Some(head)) => Ok(Label::LoopCurrent(head)),
            ("Init", _) => Err(Error::unsupported(range, "the label `Init`")),
            _ => Err(Error::new(range, format!("there is no label `{name}` before this point"))),
        }
    }

    pub(super) fn under_label(&mut self, label: Label, node: &Node) -> Result<Typed> {
        let outer_label = std::mem::replace(&mut self.label, label);
        let outer_primes = std::mem::replace(&mut self.primes_in_use, false);
        let inner = self.typed(node);
        self.label = outer_label;
        self.primes_in_use = outer_primes;
        inner.map(|inner| Typed { spec: inner.spec.at(label), ..inner })
    }

    /// Reads a part of an object. A struct stands for its address, and an array for its first element's.
    pub(super) fn read(&mut self, base: Spec, member: Member, range: Range) -> Result<Typed> {
        let addr = Spec::arith(crate::core::Arith::Add, base, Spec::int(member.offset / 8));
        match (&self.cx.types[member.ty].kind, self.cx.types.access(member)) {
            (Kind::Float(_) | Kind::Opaque(_), _) => Err(Error::unsupported(range, "a floating value")),
            (_, Some(access)) => Ok(Typed { spec: Spec::Load(Box::new(addr), access), ty: Ty::C(member.ty) }),
            (Kind::Record(_) | Kind::Array(..), _) => Ok(Typed { spec: addr, ty: Ty::C(member.ty) }),
            _ => Err(Error::new(range, format!("a value of type `{}` cannot be read", self.cx.types[member.ty].name))),
        }
    }

    pub(super) fn whole(&self, ty: TypeId) -> Member {
        Member::whole(ty, Alias::Plain)
    }

    pub fn void_pointer(&mut self) -> TypeId {
        let void = self.cx.types.add(Type::new(Kind::Void, None, "void"));
        self.cx.types.pointer_to(void)
    }

    pub fn logic_type(&mut self, ty: &TypeName, range: Range) -> Result<Ty> {
        match (ty.base.as_str(), ty.stars) {
            ("integer" | "boolean", 0) => Ok(Ty::Math(None)),
            ("bool", 0) if !self.cx.unit.names.typedefs.contains_key("bool") => Ok(Ty::Math(None)),
            ("set", 0) => Ok(Ty::Set),
            ("bag", 0) => Ok(Ty::Bag),
            ("real" | "float" | "double", 0) => Err(Error::unsupported(range, "a floating value")),
            _ => self.c_type(ty, range).map(Ty::C),
        }
    }

    pub fn c_type(&mut self, ty: &TypeName, range: Range) -> Result<TypeId> {
        let Some(base) = self.base_type(&ty.base) else {
            return Err(if self.cx.signatures.left_out.contains(&ty.base) {
                Error::unsupported(range, format_args!("the type `{}`", ty.base))
            } else {
                Error::new(range, format!("there is no type or predicate `{}`", ty.base))
            });
        };
        Ok((0..ty.stars).fold(base, |inner, _| self.cx.types.pointer_to(inner)))
    }

    pub(super) fn base_type(&mut self, name: &str) -> Option<TypeId> {
        let names = &self.cx.unit.names;
        let types = &mut *self.cx.types;
        let tag =
            name.split_once(' ').filter(|(kind, _)| matches!(*kind, "struct" | "union" | "enum")).map(|(_, tag)| tag);
        let tag = tag.unwrap_or(name);
        let by_typedef = self.local_typedefs.get(name).or(names.typedefs.get(name));
        let by_tag = self.local_tags.get(tag).or(names.tags.get(tag));
        if let Some(&ty) = by_typedef.or(by_tag).filter(|_| self.generic.is_none()) {
            return Some(ty);
        }
        let target = types.target;
        let count = |word: &str| name.split(' ').filter(|other| *other == word).count();
        let exact =
            name.strip_suffix("_t").and_then(|rest| rest.trim_start_matches('u').strip_prefix("int")?.parse().ok());
        let bits = match name {
            "T" => return Some(types.integer(self.generic?, name)),
            "void" => return Some(types.add(Type::new(Kind::Void, None, name))),
            "_Bool" | "bool" => return Some(types.add(Type::new(Kind::Bool, Some(1), name))),
            "float" => return Some(types.add(Type::new(Kind::Float(32), Some(4), name))),
            _ if count("double") > 0 => {
                let is_long = count("long") > 0;
                let size = names.macros.get(if is_long { "__SIZEOF_LONG_DOUBLE__" } else { "__SIZEOF_DOUBLE__" });
                let bytes = size.and_then(|line| line.split_whitespace().nth(1)?.parse().ok());
                let usual = (!is_long && target.int >= 32).then_some(8);
                return Some(types.add(Type::new(Kind::Float(64), bytes.or(usual), name)));
            }
            "integer" => 0,
            "int" if self.symbolic => 0,
            "size_t" | "ssize_t" | "ptrdiff_t" | "intptr_t" | "uintptr_t" => target.pointer,
            "intmax_t" | "uintmax_t" => 64,
            "off_t" | "time_t" | "clock_t" => target.long,
            _ if matches!(exact, Some(8 | 16 | 32 | 64)) => exact?,
            _ if count("__int128") > 0 => 128,
            _ if count("char") > 0 => 8,
            _ if count("short") > 0 => 16,
            _ if count("long") > 0 => {
                if count("long") > 1 {
                    64
                } else {
                    target.long
                }
            }
            _ if count("int") + count("signed") + count("unsigned") > 0 => target.int,
            _ => return None,
        };
        let is_unsigned = count("unsigned") > 0
            || name == "size_t"
            || name.starts_with("uint")
            || name == "char" && !target.char_is_signed;
        Some(types.integer(IntType { bits, signed: !is_unsigned }, name))
    }
}
