//! Puts a formula in the form of the paper's Figure 1: a disjunction of heaps with pure facts.

use super::ast::{Node, NodeKind, TypeName};
use super::resolve::{Resolver, Ty, Typed};
use super::{Error, Range, Result, quote};
use crate::core::{Arith, Atom, Comparison, Disjunct, Formula, Sort, Spec};
use crate::frontend::types::{Kind, Member, TypeId};
use rustc_hash::FxHashSet;

/// A formula may have this many disjuncts once `*` is distributed over `or`.
const DISJUNCT_LIMIT: usize = 256;

/// The text of the pure fact that marks a disjunct as the error status.
pub const IOC: &str = "ioc";

fn is_spatial(node: &Node) -> bool {
    node.any(&|node| matches!(node.kind, NodeKind::Heap(..)) || node.name() == Some(IOC))
}

fn pure(spec: Spec, text: String) -> Formula {
    Formula(vec![Disjunct { heap: Vec::new(), pure: vec![(spec, text)] }])
}

/// One heap atom's parts, as they are gathered.
struct Piece<'n> {
    disjunct: Disjunct,
    text: String,
    /// The names that are roots of other atoms in the same formula.
    roots: &'n FxHashSet<String>,
}

impl Resolver<'_, '_> {
    pub fn formula(&mut self, node: &Node) -> Result<Formula> {
        let roots = std::cell::RefCell::new(FxHashSet::default());
        node.any(&|part| {
            if let NodeKind::Heap(root, ..) = &part.kind {
                roots.borrow_mut().extend(root.name().map(str::to_owned));
            }
            false
        });
        self.disjuncts(node, &roots.into_inner())
    }

    fn disjuncts(&mut self, node: &Node, roots: &FxHashSet<String>) -> Result<Formula> {
        let text = || quote(self.file, node.range);
        let formula = match &node.kind {
            NodeKind::Name(name) if name == IOC && self.in_ensures && self.in_loop.is_none() => {
                pure(Spec::Bool(true), IOC.to_owned())
            }
            NodeKind::Heap(root, ty, derefs, arguments) => {
                let mut piece = Piece { disjunct: Disjunct::default(), text: text(), roots };
                self.heap_atom(root, ty, *derefs, arguments, node.range, &mut piece)?;
                Formula(vec![piece.disjunct])
            }
            NodeKind::Binary(op @ ("&&" | "&" | "**"), a, b)
                if is_spatial(node) || a.is_condition() || b.is_condition() =>
            {
                // Both sides are typed even if one fails, since each may tell the other's types.
                let a = self.conjunct(op, a, roots);
                let b = self.conjunct(op, b, roots);
                a?.star(&b?)
            }
            NodeKind::Binary("||" | "|", a, b) if is_spatial(node) => {
                let a = self.disjuncts(a, roots);
                let b = self.disjuncts(b, roots);
                Formula([a?.0, b?.0].concat())
            }
            NodeKind::Binary("==>", test, then) if is_spatial(then) => self.by_cases(test, then, None, roots)?,
            NodeKind::Conditional(test, yes, no) if is_spatial(node) => self.by_cases(test, yes, Some(no), roots)?,
            NodeKind::Quantified(false, binders, body) if is_spatial(body) => {
                let (vars, guard) = self.open_binders(binders, node.range)?;
                let body = self.disjuncts(body, roots);
                self.scoped.truncate(self.scoped.len() - vars.len());
                guard.into_iter().fold(body?, |body, guard| body.star(&pure(guard, "the variable's type".to_owned())))
            }
            _ => {
                let text = text();
                pure(self.condition(node)?, text)
            }
        };
        if formula.0.len() > DISJUNCT_LIMIT {
            return Err(Error::new(node.range, format!("this formula has more than {DISJUNCT_LIMIT} disjuncts")));
        }
        Ok(formula)
    }

    fn conjunct(&mut self, op: &str, node: &Node, roots: &FxHashSet<String>) -> Result<Formula> {
        if op != "&" || is_spatial(node) || node.is_condition() {
            return self.disjuncts(node, roots);
        }
        let typed = self.typed(node)?;
        self.warn_of_number_as_condition(op, &typed, node.range);
        Ok(pure(self.as_condition(typed, node.range)?, quote(self.file, node.range)))
    }

    fn by_cases(&mut self, test: &Node, yes: &Node, no: Option<&Node>, roots: &FxHashSet<String>) -> Result<Formula> {
        let holds = self.condition(test)?;
        let text = quote(self.file, test.range);
        let no = no.map_or(Ok(Formula::truth()), |no| self.disjuncts(no, roots))?;
        let no = pure(holds.clone().negated(), format!("!({text})")).star(&no);
        Ok(Formula([pure(holds, text).star(&self.disjuncts(yes, roots)?).0, no.0].concat()))
    }

    fn heap_atom(
        &mut self,
        root: &Node,
        ty: &TypeName,
        derefs: u32,
        arguments: &[Node],
        range: Range,
        piece: &mut Piece,
    ) -> Result<()> {
        let predicate = self.cx.signatures.predicates.get(&ty.base).filter(|_| ty.stars == 0).cloned();
        // The type of the object at the root, where it is known.
        let object = match &predicate {
            Some(predicate) => predicate.params[0].and_then(|ty| self.target_of(ty)),
            None => Some(self.c_type(ty, range)?),
        };
        let mut pointer = self.term(root)?;
        if let Some(object) = object.filter(|_| derefs == 0) {
            let expected = self.cx.types.pointer_to(object);
            self.learn(&mut pointer, Ty::C(expected));
        }
        if self.sort(Some(pointer.ty)) != Sort::Pointer && !matches!(pointer.spec, Spec::Logical(_)) {
            return Err(Error::new(root.range, "expected a pointer before `::`"));
        }
        // A pointer to a pointer to the struct owns the cell in between, with or without HIP's `^`.
        let is_record = object.is_some_and(|object| self.cx.types.record(object).is_some());
        while let Some(cell) =
            self.target_of(pointer.ty).filter(|cell| is_record && matches!(self.cx.types[*cell].kind, Kind::Pointer(_)))
        {
            let binder = super::ast::Binder { name: format!("*{}", piece.disjunct.heap.len()), ty: None };
            let inner = self.binder(&binder, range)?;
            self.logicals[inner as usize].ty = Some(Ty::C(cell));
            self.own(&pointer.spec, self.whole(cell), Some(Spec::Logical(inner)), piece);
            pointer = Typed { spec: Spec::Logical(inner), ty: Ty::C(cell) };
        }
        if let (Some(object), Some(actual)) = (object.filter(|_| is_record), self.target_of(pointer.ty)) {
            let key = |ty| self.cx.types.record(ty).map(|record| record.key);
            if key(actual) != key(object) && self.cx.types[actual].kind != Kind::Void {
                let actual = &self.cx.types[actual].name;
                let object = &self.cx.types[object].name;
                return Err(Error::new(root.range, format!("this points to `{actual}`, not to `{object}`")));
            }
        }
        let wrong_count = |wanted: usize| {
            Error::new(range, format!("`{}` takes {wanted} arguments, not {}", ty.base, arguments.len()))
        };
        match (predicate, object) {
            (Some(predicate), _) => {
                if predicate.params.len() != arguments.len() + 1 {
                    return Err(wrong_count(predicate.params.len() - 1));
                }
                let mut specs = vec![pointer.spec];
                for (argument, param) in arguments.iter().zip(&predicate.params[1..]) {
                    specs.push(self.argument(argument, *param)?);
                }
                piece.disjunct.heap.push((Atom::Instance(predicate.sym, specs), piece.text.clone()));
            }
            (None, Some(object)) => {
                let members = self.direct_members(self.whole(object));
                match arguments {
                    _ if members.len() == arguments.len() => {
                        for (member, argument) in members.into_iter().zip(arguments) {
                            self.member_argument(&pointer.spec, member, argument, piece)?;
                        }
                    }
                    // HIP's `p::pair<q>` names the struct that `p` points to.
                    [alias] if is_record && alias.name().is_some_and(|name| piece.roots.contains(name)) => {
                        self.member_argument(&pointer.spec, self.whole(object), alias, piece)?;
                    }
                    _ => return Err(wrong_count(members.len())),
                }
            }
            (None, None) => {}
        }
        Ok(())
    }

    /// What a value of this type points to. A struct stands for its own address.
    fn target_of(&self, ty: Ty) -> Option<TypeId> {
        let Ty::C(ty) = ty else { return None };
        if self.cx.types.record(ty).is_some() { Some(ty) } else { self.cx.types.pointee(ty) }
    }

    /// The fields of a struct, or else the object itself.
    fn direct_members(&self, outer: Member) -> Vec<Member> {
        let types = &self.cx.types;
        match types.record(outer.ty).filter(|record| !record.is_union) {
            Some(record) => {
                let is_padding =
                    |index: &usize| record.fields[*index].name.is_empty() && record.fields[*index].width.is_some();
                (0..record.fields.len())
                    .filter(|index| !is_padding(index))
                    .map(|index| types.field(outer, record, index))
                    .collect()
            }
            None => vec![outer],
        }
    }

    /// An argument of a heap atom binds the logical variables in it.
    fn argument(&mut self, node: &Node, expected: Option<Ty>) -> Result<Spec> {
        let outer = self.limit.take();
        self.limit = expected.and_then(|ty| self.limit_of(ty));
        let typed = self.term(node);
        self.limit = outer;
        let mut typed = typed?;
        typed.spec.walk(&mut |part| {
            if let Spec::Logical(index) = part {
                self.logicals[*index as usize].bound = true;
            }
        });
        if let Some(expected) = expected {
            self.learn(&mut typed, expected);
            let wanted = self.sort(Some(expected));
            let given = self.sort(Some(typed.ty));
            if wanted != given && (wanted != Sort::Pointer || typed.spec != Spec::int(0)) {
                return Err(Error::new(node.range, "this argument has the wrong kind of type"));
            }
        }
        Ok(typed.spec)
    }

    fn member_argument(&mut self, root: &Spec, member: Member, argument: &Node, piece: &mut Piece) -> Result<()> {
        if argument.name() == Some("_") {
            self.own(root, member, None, piece);
        } else if let Kind::Float(_) = self.cx.types[member.ty].kind {
            return Err(Error::unsupported(argument.range, "a floating value"));
        } else if self.cx.types.scalar(member.ty).is_some() {
            let value = self.argument(argument, Some(Ty::C(member.ty)))?;
            self.own(root, member, Some(value), piece);
        } else {
            // A struct or array inside a struct is named by its address. Another atom may describe it.
            let decayed = self.cx.types.pointee(member.ty).unwrap_or(member.ty);
            let pointer = self.cx.types.pointer_to(decayed);
            let name = self.argument(argument, Some(Ty::C(pointer)))?;
            let addr = Spec::arith(Arith::Add, root.clone(), Spec::int(member.offset / 8));
            piece.disjunct.pure.push((Spec::compare(Comparison::Eq, name, addr), piece.text.clone()));
            if !argument.name().is_some_and(|name| piece.roots.contains(name)) {
                self.own(root, member, None, piece);
            }
        }
        Ok(())
    }

    fn own(&mut self, root: &Spec, member: Member, value: Option<Spec>, piece: &mut Piece) {
        let types = &self.cx.types;
        let offset = member.offset / 8;
        let atom = match (types.access(member), types.record(member.ty)) {
            (Some(access), _) => Atom::Cell { root: root.clone(), offset, access, value },
            (_, Some(record)) if !record.is_union => {
                for inner in self.direct_members(member) {
                    self.own(root, inner, None, piece);
                }
                return;
            }
            _ => Atom::Bytes { root: root.clone(), offset, bytes: types[member.ty].bytes.unwrap_or(0) },
        };
        piece.disjunct.heap.push((atom, piece.text.clone()));
    }
}
