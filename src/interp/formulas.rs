//! Decides formulas with heaps on concrete memory. On memory that is an input, it builds the structure
//! that a predicate describes as it goes.

use super::inputs::Key;
use super::memory::ObjectId;
use super::spec_values::Scope;
use super::{Data, Machine, Step, Value};
use crate::core::{Access, Arith, Atom, Comparison, Disjunct, Formula, IntType, Scalar, SetOp, Spec};

/// How many predicate instances one formula may unfold.
const UNFOLDINGS: u32 = 300;

/// A formula that is being matched. Each predicate instance has a scope of its own.
#[derive(Clone)]
struct Attempt<'f> {
    scopes: Vec<Scope>,
    atoms: Vec<(&'f Atom, usize)>,
    facts: Vec<(&'f Spec, usize)>,
    /// A term in a scope, and the value or the variable of another scope that it equals.
    links: Vec<(&'f Spec, usize, Link)>,
    cells: Vec<(ObjectId, i64, u8)>,
    holds: Value,
}

#[derive(Clone, Copy)]
enum Link {
    Value(Value),
    Variable(usize, u32),
}

pub struct Satisfied {
    /// 1, 0 or unknown.
    pub holds: Value,
    pub scope: Scope,
    pub objects: Vec<ObjectId>,
}

impl<'a> Machine<'a> {
    pub(super) fn satisfy(&mut self, formula: &'a Formula, scope: &Scope) -> Step<Satisfied> {
        let mut best = Satisfied { holds: Value::int(0), scope: scope.clone(), objects: Vec::new() };
        let mut fuel = UNFOLDINGS;
        for disjunct in &formula.0 {
            let mut attempt = Attempt {
                scopes: vec![scope.clone()],
                atoms: Vec::new(),
                facts: Vec::new(),
                links: Vec::new(),
                cells: Vec::new(),
                holds: Value::int(1),
            };
            attempt.add(disjunct, 0);
            self.explore(attempt, &mut best, &mut fuel)?;
        }
        Ok(best)
    }

    fn explore(&mut self, mut attempt: Attempt<'a>, best: &mut Satisfied, fuel: &mut u32) -> Step<()> {
        loop {
            self.propagate(&mut attempt)?;
            // Facts about numbers are all weighed at the end, so that the search can mend them at once.
            if attempt.holds.data == Data::Int(0) && attempt.holds.shadow.is_none() {
                return Ok(());
            }
            let is_ready = |attempt: &Attempt, (atom, scope): (&Atom, usize)| match atom {
                Atom::Cell { root, .. } | Atom::Bytes { root, .. } => attempt.is_bound(root, scope),
                Atom::Instance(_, arguments) => attempt.is_bound(&arguments[0], scope),
            };
            let ready = (0..attempt.atoms.len()).filter(|&index| is_ready(&attempt, attempt.atoms[index]));
            match ready
                .min_by_key(|&index| matches!(attempt.atoms[index].0, Atom::Instance(..)))
                .map(|index| attempt.atoms.remove(index))
            {
                Some((Atom::Instance(sym, arguments), scope)) => {
                    let body = self
                        .program
                        .predicate(*sym)
                        .and_then(|predicate| Some((predicate.body.as_ref()?, predicate.logicals.len())));
                    let Some((body, logicals)) = body.filter(|_| *fuel > 0) else {
                        break attempt.holds = Value::UNKNOWN;
                    };
                    *fuel -= 1;
                    self.spend(attempt.scopes.len() as u64)?;
                    let inner = attempt.scopes.len();
                    attempt.scopes.push(Scope {
                        logicals: vec![None; logicals],
                        labels: Vec::new(),
                        ..attempt.scopes[scope].clone()
                    });
                    attempt.links.extend(
                        (0..).zip(arguments).map(|(param, argument)| (argument, scope, Link::Variable(inner, param))),
                    );
                    for case in &body.0 {
                        let mut next = attempt.clone();
                        next.add(case, inner);
                        self.explore(next, best, fuel)?;
                        if best.holds.data == Data::Int(1) {
                            break;
                        }
                    }
                    return Ok(());
                }
                Some((atom, scope)) => self.take_cell(&mut attempt, atom, scope)?,
                None if attempt.atoms.is_empty() && attempt.facts.is_empty() && attempt.links.is_empty() => break,
                None if self.guess(&mut attempt) => {}
                None => break attempt.holds = self.connect(true, attempt.holds, Value::UNKNOWN),
            }
        }
        if best.holds.data != Data::Int(1) && attempt.holds.data != Data::Int(0) {
            best.scope = attempt.scopes.swap_remove(0);
            best.objects = attempt.cells.iter().map(|cell| cell.0).collect();
        }
        best.holds = self.connect(false, best.holds, attempt.holds);
        Ok(())
    }

    /// In a precondition, a variable that nothing determines is an input.
    fn guess(&mut self, attempt: &mut Attempt) -> bool {
        let mut unbound = None;
        for (spec, scope) in attempt.links.iter().map(|link| (link.0, link.1)).chain(attempt.facts.iter().copied()) {
            unbound = unbound.or(attempt.unbound(spec, scope).first().map(|index| (scope, *index)));
        }
        let Some((scope, index)) = unbound.filter(|_| attempt.scopes[0].is_assumed) else { return false };
        let value = self.input(
            Key::Logical((scope as u32) << 16 | index),
            Scalar::Int(IntType::signed(self.program.target.int)),
            false,
        );
        attempt.scopes[scope].logicals[index as usize] = Some(value);
        true
    }

    fn take_cell(&mut self, attempt: &mut Attempt<'a>, atom: &'a Atom, scope: usize) -> Step<()> {
        let (root, offset, access, value) = match atom {
            Atom::Cell { root, offset, access, value } => (root, *offset, *access, value.as_ref()),
            Atom::Bytes { root, offset, .. } => (root, *offset, Access::BYTE, None),
            Atom::Instance(..) => return Ok(()),
        };
        let root = self.spec(&mut attempt.scopes[scope], root)?;
        let addr = self.advance(Value { shadow: None, ..root }, Value::int(offset.into()), 1);
        let found = self
            .reach(addr, access.bytes().into())
            .ok()
            .filter(|&(object, at)| !attempt.cells.contains(&(object, at, access.shift)));
        let Some((object, at)) = found else {
            self.note(
                root,
                false,
                root.number().map(|_| super::Choice::Condition(super::spec_values::identity(atom), false)),
            );
            attempt.holds = if root.data == Data::Unknown { Value::UNKNOWN } else { Value::int(0) };
            attempt.atoms.clear();
            return Ok(());
        };
        attempt.cells.push((object, at, access.shift));
        let Some(value) = value else { return Ok(()) };
        if attempt.scopes[0].is_assumed && attempt.is_bound(value, scope) {
            let wanted = self.spec(&mut attempt.scopes[scope], value)?;
            if wanted.data != Data::Unknown
                && wanted.number().zip(access.ty.int()).is_none_or(|(number, ty)| ty.wrap(number) == number)
            {
                self.preset(object, at, access, wanted);
            }
        }
        let outer = std::mem::replace(&mut self.memory.view, attempt.scopes[scope].here.memory);
        let held = self.read(object, at, access);
        self.memory.view = outer;
        attempt.links.push((value, scope, Link::Value(held?)));
        Ok(())
    }

    /// Evaluates what can be evaluated, and solves the equations that have one unknown.
    fn propagate(&mut self, attempt: &mut Attempt<'a>) -> Step<()> {
        loop {
            let count = attempt.facts.len() + attempt.links.len();
            for (spec, scope, link) in std::mem::take(&mut attempt.links) {
                let known = match link {
                    Link::Value(value) => Some(value),
                    Link::Variable(inner, index) => attempt.scopes[inner].logicals[index as usize],
                };
                match (known, link) {
                    (Some(value), _) if self.equate(attempt, spec, scope, value)? => {}
                    (None, Link::Variable(inner, index)) if attempt.is_bound(spec, scope) => {
                        attempt.scopes[inner].logicals[index as usize] =
                            Some(self.spec(&mut attempt.scopes[scope], spec)?);
                    }
                    _ => attempt.links.push((spec, scope, link)),
                }
            }
            for (spec, scope) in std::mem::take(&mut attempt.facts) {
                let known_side = |a: &'a Spec, b: &'a Spec| attempt.is_bound(a, scope).then_some((a, b));
                let sides = match spec {
                    Spec::Compare(Comparison::Eq, a, b) => known_side(a, b).or(known_side(b, a)),
                    Spec::Set(SetOp::Equal, _, sides) => {
                        known_side(&sides[0], &sides[1]).or(known_side(&sides[1], &sides[0]))
                    }
                    _ => None,
                };
                if let Some((known, other)) = sides {
                    let value = self.spec(&mut attempt.scopes[scope], known)?;
                    if self.equate(attempt, other, scope, value)? {
                        continue;
                    }
                }
                if attempt.is_bound(spec, scope) {
                    let holds = self.spec(&mut attempt.scopes[scope], spec)?;
                    attempt.holds = self.connect(true, attempt.holds, holds);
                } else {
                    attempt.facts.push((spec, scope));
                }
            }
            if attempt.facts.len() + attempt.links.len() == count {
                return Ok(());
            }
        }
    }

    /// Makes a term equal to a value, or compares them. Gives false if it has more than one unknown.
    fn equate(&mut self, attempt: &mut Attempt<'a>, spec: &'a Spec, scope: usize, value: Value) -> Step<bool> {
        match spec {
            _ if attempt.is_bound(spec, scope) => {
                let own = self.spec(&mut attempt.scopes[scope], spec)?;
                let mut same = self.compare(Comparison::Eq, own, value)?;
                // Whether a pointer is null decides the shape, so it is a branch of the run.
                let is_pointer = |value: Value| {
                    matches!(value.data, Data::Pointer(..))
                        || value
                            .shadow
                            .and_then(|term| self.inputs.by_term.get(&term))
                            .is_some_and(|id| self.inputs.get(*id).ty == Scalar::Pointer)
                };
                if let Some(number) = same.number().filter(|_| is_pointer(own) || is_pointer(value)) {
                    self.note(
                        same,
                        number != 0,
                        Some(super::Choice::Condition(super::spec_values::identity(spec), number != 0)),
                    );
                    same.shadow = None;
                }
                attempt.holds = self.connect(true, attempt.holds, same);
                Ok(true)
            }
            Spec::Logical(index) => Ok(attempt.scopes[scope].logicals[*index as usize].replace(value).is_none()),
            Spec::Arith(op @ (Arith::Add | Arith::Sub), a, b) if attempt.is_bound(b, scope) => {
                let b = self.spec(&mut attempt.scopes[scope], b)?;
                let rest = self
                    .arithmetic(if *op == Arith::Add { Arith::Sub } else { Arith::Add }, value, b)
                    .unwrap_or(Value::UNKNOWN);
                self.equate(attempt, a, scope, rest)
            }
            Spec::Arith(op @ (Arith::Add | Arith::Sub), a, b) if attempt.is_bound(a, scope) => {
                let a = self.spec(&mut attempt.scopes[scope], a)?;
                let rest = if *op == Arith::Add {
                    self.arithmetic(Arith::Sub, value, a)
                } else {
                    self.arithmetic(Arith::Sub, a, value)
                };
                self.equate(attempt, b, scope, rest.unwrap_or(Value::UNKNOWN))
            }
            _ => Ok(false),
        }
    }
}

impl<'f> Attempt<'f> {
    fn add(&mut self, disjunct: &'f Disjunct, scope: usize) {
        self.atoms.extend(disjunct.heap.iter().map(|(atom, _)| (atom, scope)));
        self.facts.extend(disjunct.pure.iter().map(|(spec, _)| (spec, scope)));
    }

    fn unbound(&self, spec: &Spec, scope: usize) -> Vec<u32> {
        let mut free = Vec::new();
        let mut quantified = Vec::new();
        spec.walk(&mut |part| match part {
            Spec::Forall(vars, _) => quantified.extend(vars),
            Spec::Let(var, ..) => quantified.push(*var),
            Spec::Logical(index)
                if !quantified.contains(index)
                    && self.scopes[scope].logicals.get(*index as usize).is_none_or(Option::is_none) =>
            {
                free.push(*index)
            }
            _ => {}
        });
        free
    }

    fn is_bound(&self, spec: &Spec, scope: usize) -> bool {
        self.unbound(spec, scope).is_empty()
    }
}
