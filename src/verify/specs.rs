//! Evaluates the pure parts of contracts to terms.

use super::engine::Engine;
use super::memory::{Area, KnownObject, Origin, Symbol, Write};
use super::state::{State, UNSET};
use crate::core::{Access, Comparison, Init, IntType, Label, LogicFunction, Logical, Region, Scalar, Sort, Spec, Sym};
use crate::logic::range::Range;
use crate::logic::term::{Operator, Term};
use smallvec::SmallVec;
use std::rc::Rc;

/// Logic functions expand to this depth, and a recursive one unfolds once.
const EXPANSION_DEPTH: u32 = 12;

/// What the names in a formula stand for.
#[derive(Clone, Default)]
pub struct Env<'p> {
    /// The parameters' values, in a function's contract. In an annotation, registers come from the state.
    pub arguments: Option<SmallVec<[Term; 4]>>,
    pub result: Option<Term>,
    pub logicals: Vec<Option<Term>>,
    pub declared: &'p [Logical],
    pub here: Option<Rc<State>>,
    pub labels: Vec<(Label, Rc<State>)>,
    /// Whether the current position is a claim to prove (`Some(true)`), one to assume, or both.
    pub proving: Option<bool>,
    /// Facts that hold by definition, such as unfoldings of recursive functions.
    pub side_facts: Vec<Term>,
    /// Whether a `dom` was passed over because the extent is not known, and whether one was not.
    pub skipped_extent: bool,
    pub checked_extent: bool,
    pub depth: u32,
    pub unfolding: bool,
}

impl<'p> Env<'p> {
    pub fn of_arguments(arguments: SmallVec<[Term; 4]>) -> Env<'p> {
        Env { arguments: Some(arguments), ..Env::default() }
    }

    pub fn over(declared: &'p [Logical], known: &[Term]) -> Env<'p> {
        let mut logicals: Vec<_> = known.iter().copied().map(Some).collect();
        logicals.resize(declared.len(), None);
        Env { declared, logicals, ..Env::default() }
    }

    pub fn at(&self, state: &State) -> Env<'p> {
        let mut env = Env { here: Some(Rc::new(state.clone())), ..self.clone() };
        env.labels.extend(state.marks.iter().cloned());
        env
    }

    pub fn with_label(mut self, label: Label, state: &State) -> Env<'p> {
        self.labels.insert(0, (label, Rc::new(state.clone())));
        self
    }

    fn state_at(&self, label: Label) -> Option<Rc<State>> {
        let labelled = self.labels.iter().find(|(other, _)| *other == label).map(|(_, state)| state.clone());
        // In a `requires` the entry is here, and a logic function's only label is wherever it is used.
        labelled.or_else(|| self.here.clone().filter(|_| matches!(label, Label::Here | Label::Pre | Label::Param(0))))
    }
}

impl<'p> Engine<'p> {
    /// For an annotation in the running function.
    pub(super) fn frame_env(&self) -> Env<'p> {
        let (declared, mut logicals) = (&self.body().logicals, self.frame().logicals.clone());
        logicals.resize(declared.len(), None);
        Env { declared, logicals, labels: vec![(Label::Pre, self.frame().entry.clone())], ..Env::default() }
    }

    pub(super) fn fresh_logical(&mut self, env: &mut Env, index: u32) -> Term {
        let sort = env.declared[index as usize].sort;
        let range = if sort == Sort::Pointer { self.range_of(Scalar::Pointer) } else { Range::ALL };
        *env.logicals[index as usize].insert(self.prover.terms.var_of(sort, range))
    }

    fn unknown(&mut self) -> Term {
        self.prover.terms.var(Range::ALL)
    }

    fn specs(&mut self, env: &mut Env<'p>, all: &[Spec]) -> Vec<Term> {
        all.iter().map(|spec| self.spec(env, spec)).collect()
    }

    pub(super) fn spec(&mut self, env: &mut Env<'p>, spec: &Spec) -> Term {
        match spec {
            Spec::Int(value) => self.prover.terms.big(value),
            Spec::Bool(holds) => Term::truth(*holds),
            Spec::Infinity => self.prover.infinity.unwrap_or_else(|| self.unknown()),
            Spec::Var(var) => {
                let value = match (&env.arguments, &env.here) {
                    (Some(arguments), _) => arguments.get(var.index()).copied(),
                    (None, here) => here
                        .as_ref()
                        .zip(self.graph().slots[var.index()])
                        .map(|(state, slot)| state.registers[slot as usize]),
                };
                value.filter(|value| *value != UNSET).unwrap_or_else(|| self.unknown())
            }
            Spec::Result => env.result.unwrap_or_else(|| self.unknown()),
            Spec::Logical(index) => env.logicals[*index as usize].unwrap_or_else(|| self.fresh_logical(env, *index)),
            Spec::Addr(object) => self.address(*object),
            Spec::Load(addr, access) => match (self.spec(env, addr), env.here.clone()) {
                (addr, Some(state)) if !access.volatile => self.peek(&state, addr, *access),
                _ => self.unknown(),
            },
            Spec::At(label, inner) => {
                let there = env.state_at(*label);
                let outer = std::mem::replace(&mut env.here, there);
                let value = self.spec(env, inner);
                env.here = outer;
                value
            }
            Spec::Arith(op, a, b) => {
                let (a, b) = (self.spec(env, a), self.spec(env, b));
                self.prover.terms.arith(*op, a, b)
            }
            Spec::Bits(op, ty, a, b) => {
                let (a, b) = (self.spec(env, a), self.spec(env, b));
                self.prover.terms.operate(Operator::Bits(*op, *ty), a, b)
            }
            Spec::Wrap(ty, inner) => {
                let inner = self.spec(env, inner);
                self.prover.terms.wrap(*ty, inner)
            }
            Spec::Compare(op, a, b) => {
                let (a, b) = (self.spec(env, a), self.spec(env, b));
                self.prover.terms.compare(*op, a, b)
            }
            Spec::Not(inner) => {
                let inner = self.in_position(env, env.proving.map(|proving| !proving), inner);
                self.prover.terms.not(inner)
            }
            Spec::And(all) => {
                let all = self.specs(env, all);
                self.prover.terms.all(all)
            }
            Spec::Or(all) if self.separates_objects(env, all) => Term::TRUE,
            Spec::Or(all) => {
                let all = self.specs(env, all);
                self.prover.terms.any(all)
            }
            Spec::If(test, yes, no) => match self.in_position(env, None, test) {
                Term::TRUE => self.spec(env, yes),
                Term::FALSE => self.spec(env, no),
                test => {
                    let (yes, no) = (self.spec(env, yes), self.spec(env, no));
                    self.prover.terms.choose(test, yes, no)
                }
            },
            Spec::Forall(vars, body) => {
                let bind = |&var: &u32| {
                    *env.logicals[var as usize].insert(self.prover.terms.bound_var(env.declared[var as usize].sort))
                };
                let bound: Vec<Term> = vars.iter().map(bind).collect();
                let body = self.spec(env, body);
                vars.iter().for_each(|&var| env.logicals[var as usize] = None);
                self.prover.terms.forall(&bound, body)
            }
            Spec::Let(var, value, body) => {
                env.logicals[*var as usize] = Some(self.spec(env, value));
                let body = self.spec(env, body);
                env.logicals[*var as usize] = None;
                body
            }
            Spec::Apply(sym, labels, arguments) => {
                let arguments = self.specs(env, arguments);
                self.apply(env, *sym, labels, &arguments)
            }
            Spec::Set(op, sort, operands) => {
                let operands = self.specs(env, operands);
                self.prover.terms.set(*op, *sort, &operands)
            }
            Spec::Valid(region) => {
                let area = self.region(env, region);
                self.is_valid(env, area)
            }
            Spec::Fresh(pointer, bytes) => {
                let (pointer, bytes) = (self.spec(env, pointer), self.spec(env, bytes));
                match (env.proving, self.history.objects.get(&pointer).copied()) {
                    (Some(false), _) => self.prover.terms.is_nonzero(pointer),
                    (Some(true), Some(KnownObject { origin: Origin::Allocation, size: Some(size), .. })) => {
                        let facts = vec![self.prover.terms.is_nonzero(pointer), self.prover.terms.eq(bytes, size)];
                        self.prover.terms.all(facts)
                    }
                    _ => self.unknown_fact(&[pointer, bytes]),
                }
            }
            // `learn_extents` gives these their meaning where they are assumed.
            Spec::Copied(..) | Spec::Filled(..) if env.proving == Some(false) => Term::TRUE,
            Spec::Copied(..) | Spec::Filled(..) => self.unknown_fact(&[Term::ZERO; 2]),
            Spec::Strlen(text) | Spec::Decimal(text) => {
                let text = self.spec(env, text);
                self.text_property(env, text, matches!(spec, Spec::Strlen(_)))
            }
        }
    }

    fn in_position(&mut self, env: &mut Env<'p>, proving: Option<bool>, spec: &Spec) -> Term {
        let outer = std::mem::replace(&mut env.proving, proving);
        let term = self.spec(env, spec);
        env.proving = outer;
        term
    }

    /// A fact that nothing is known of, and that may differ with its arguments.
    fn unknown_fact(&mut self, arguments: &[Term; 2]) -> Term {
        let (function, unique) = (self.history.symbol(Symbol::Valid), self.unknown());
        let value = self.prover.terms.apply(function, &[arguments[0], arguments[1], unique], Sort::Int, Range::ALL, 0);
        self.prover.terms.is_nonzero(value)
    }

    pub(super) fn region(&mut self, env: &mut Env<'p>, region: &Region) -> Area {
        let [base, start, end] = [&region.base, &region.start, &region.end].map(|part| self.spec(env, part));
        let terms = &mut self.prover.terms;
        let mut at = |offset: Term| {
            let has_pointer = terms.linear(offset).parts.iter().any(|part| terms.info(part.0).sort == Sort::Pointer);
            let offset = if has_pointer { terms.opaque(offset, Sort::Int) } else { offset };
            terms.add(base, offset)
        };
        Area { start: at(start), end: at(end), access: region.access.unwrap_or(Access::BYTE) }
    }

    /// The areas that a pointer's object is known to have, and whether that is all of it.
    pub(super) fn extents(&mut self, pointer: Term) -> Option<(Vec<Area>, bool)> {
        let base = self.prover.terms.base(pointer)?;
        match self.history.objects.get(&base).and_then(|object| object.size) {
            Some(size) => {
                Some((vec![Area { start: base, end: self.prover.terms.add(base, size), access: Access::BYTE }], true))
            }
            None => self.history.valid.get(&base).map(|areas| (areas.clone(), false)),
        }
    }

    pub(super) fn lies_in(&mut self, area: Area, extents: &[Area]) -> Term {
        let terms = &mut self.prover.terms;
        let mut ways = vec![terms.le(area.end, area.start)];
        for extent in extents {
            let bounds = vec![terms.le(extent.start, area.start), terms.le(area.end, extent.end)];
            ways.push(terms.all(bounds));
        }
        terms.any(ways)
    }

    fn is_valid(&mut self, env: &mut Env, area: Area) -> Term {
        let extents = if area.start == Term::ZERO { Some((Vec::new(), true)) } else { self.extents(area.start) };
        match (env.proving, extents) {
            (Some(false), _) => Term::TRUE,
            (Some(true), None) => {
                env.skipped_extent = true;
                Term::TRUE
            }
            (Some(true), Some((extents, _))) | (None, Some((extents, true))) => {
                env.checked_extent = true;
                self.lies_in(area, &extents)
            }
            (None, _) => self.unknown_fact(&[area.start, area.end]),
        }
    }

    /// Whether these are the cases of a `\separated` whose ranges lie in two objects.
    fn separates_objects(&mut self, env: &mut Env<'p>, cases: &[Spec]) -> bool {
        let [Spec::Compare(Comparison::Le, a_end, b_start), Spec::Compare(Comparison::Le, b_end, a_start), _, _] =
            cases
        else {
            return false;
        };
        let bases = [a_start, a_end, b_start, b_end].map(|end| {
            let end = self.spec(env, end);
            self.prover.terms.base(end)
        });
        let [Some(a), also_a, Some(b), also_b] = bases else { return false };
        [also_a, also_b] == [Some(a), Some(b)] && self.are_apart((a, Access::BYTE), (b, Access::BYTE))
    }

    fn text_property(&mut self, env: &mut Env, text: Term, is_length: bool) -> Term {
        let Some(state) = env.here.clone() else { return self.unknown() };
        let (memory, base) = (self.last_change(state.memory, text), self.prover.terms.base(text).unwrap_or(text));
        if is_length
            && let Some(Origin::Global(sym)) = self.object_at(text).map(|object| object.origin)
            && let Some(Init::Text(bytes)) = self.program.globals.get(&sym).and_then(|global| global.init.as_ref())
            && let Some(rest) =
                self.prover.terms.distance(text, base).and_then(|offset| bytes.get(usize::try_from(offset).ok()?..))
        {
            return self.prover.terms.int(rest.iter().take_while(|byte| **byte != 0).count() as i128);
        }
        // No object is larger than `ptrdiff_t` can count, and a string has its terminator too.
        let room = self.place_in_array(text).map(|(_, size)| size).filter(|size| *size > 0 && !self.is_specified);
        let lengths = Range::new(0, room.unwrap_or(Range::of(IntType::signed(self.program.target.pointer)).hi) - 1);
        let function = self.history.symbol(if is_length { Symbol::Strlen(memory) } else { Symbol::Decimal(memory) });
        self.prover.terms.apply(
            function,
            &[text],
            Sort::Int,
            if is_length { lengths } else { Range::ALL },
            self.history.birth(memory),
        )
    }

    fn apply(&mut self, env: &mut Env<'p>, sym: Sym, labels: &[Label], arguments: &[Term]) -> Term {
        let Some(function) = self.program.logic_function(sym) else { return self.unknown() };
        let states: Vec<Option<Rc<State>>> = if labels.is_empty() {
            vec![env.here.clone()]
        } else {
            labels.iter().map(|label| env.state_at(*label)).collect()
        };
        let mut inner = Env::over(&function.logicals, arguments);
        inner.labels = (0..)
            .map(Label::Param)
            .zip(states.iter().cloned())
            .filter_map(|(label, state)| Some((label, state?)))
            .collect();
        (inner.here, inner.depth, inner.unfolding) =
            (states[0].clone(), env.depth + 1, env.unfolding || function.recursive);
        let body = function.body.as_ref().filter(|_| env.depth < EXPANSION_DEPTH);
        if let Some(body) = body.filter(|_| !function.recursive) {
            inner.proving = env.proving.filter(|_| function.is_condition);
            let value = self.spec(&mut inner, body);
            env.side_facts.append(&mut inner.side_facts);
            env.skipped_extent |= inner.skipped_extent;
            env.checked_extent |= inner.checked_extent;
            return value;
        }
        let reads_memory = function.body.as_ref().map_or(
            function.logicals.iter().any(|it| it.sort == Sort::Pointer) || function.recursive || arguments.is_empty(),
            |body| {
                body.any(|part| {
                    matches!(part, Spec::Load(..) | Spec::Strlen(_) | Spec::Decimal(_))
                        || matches!(part, Spec::Apply(other, ..) if *other != sym)
                })
            },
        );
        if states.len() > 2 || states.iter().any(Option::is_none) && reads_memory {
            return if function.is_condition { self.unknown_fact(&[Term::ZERO; 2]) } else { self.unknown() };
        }
        let memories = [0, 1]
            .map(|index| states.get(index).and_then(|state| Some(state.as_ref()?.memory)).filter(|_| reads_memory));
        let birth = memories.iter().flatten().map(|memory| self.history.birth(*memory)).max().unwrap_or(0);
        let symbol = self.history.symbol(Symbol::Logic(sym, memories));
        let value = self.prover.terms.apply(symbol, arguments, function.sort, Range::ALL, birth);
        let value = if function.is_condition { self.prover.terms.is_nonzero(value) } else { value };
        if let Some(body) = body.filter(|_| !env.unfolding && !self.prover.terms.info(value).open) {
            let unfolded = self.spec(&mut inner, body);
            let terms = &mut self.prover.terms;
            let (value, unfolded) = if function.is_condition {
                (terms.indicator(value), terms.indicator(unfolded))
            } else {
                (value, unfolded)
            };
            env.side_facts.push(terms.eq(value, unfolded));
        }
        value
    }

    /// Records the extents and allocations that an assumed fact states outright, and gives what follows.
    pub(super) fn learn_extents(&mut self, env: &mut Env<'p>, state: &mut State, spec: &Spec) -> Term {
        match spec {
            Spec::And(all) => {
                let facts = all.iter().map(|part| self.learn_extents(env, state, part)).collect();
                return self.prover.terms.all(facts);
            }
            Spec::At(Label::Here, inner) => return self.learn_extents(env, state, inner),
            // A null pointer has no extent, so `res == null or ...` takes nothing away.
            Spec::Or(all) => {
                let is_null =
                    |part: &Spec, pointer: &Spec| *part == Spec::compare(Comparison::Eq, pointer.clone(), Spec::int(0));
                let describes = |part: &Spec, pointer: &Spec| {
                    part.any(|inner| {
                        matches!(inner, Spec::Fresh(own, _) | Spec::Filled(own, ..) if **own == *pointer)
                            || matches!(inner, Spec::Valid(region) if region.base == *pointer)
                    })
                };
                if let [null @ Spec::Compare(_, pointer, _), other] | [other, null @ Spec::Compare(_, pointer, _)] =
                    all.as_slice()
                    && is_null(null, pointer)
                    && describes(other, pointer)
                {
                    other
                        .conjuncts()
                        .into_iter()
                        .filter(|part| describes(part, pointer))
                        .for_each(|part| _ = self.learn_extents(env, state, part));
                }
            }
            Spec::Apply(sym, labels, arguments) if labels.is_empty() && env.depth < EXPANSION_DEPTH => {
                if let Some(function @ LogicFunction { body: Some(body), recursive: false, .. }) =
                    self.program.logic_function(*sym)
                {
                    let mut inner = Env {
                        here: env.here.clone(),
                        depth: env.depth + 1,
                        ..Env::over(&function.logicals, &self.specs(env, arguments))
                    };
                    return self.learn_extents(&mut inner, state, body);
                }
            }
            Spec::Valid(region) => {
                let (area, pointer) = (self.region(env, region), self.spec(env, &region.base));
                let terms = &mut self.prover.terms;
                terms
                    .base(area.start)
                    .into_iter()
                    .for_each(|base| self.history.valid.entry(base).or_default().push(area));
                let (is_empty, is_set) = (terms.le(area.end, area.start), terms.is_nonzero(pointer));
                return terms.or(is_empty, is_set);
            }
            Spec::Fresh(pointer, bytes) if **pointer == Spec::Result => {
                let (pointer, size) = (self.spec(env, pointer), self.spec(env, bytes));
                if self.prover.terms.is_var(pointer) && !self.history.objects.contains_key(&pointer) {
                    let birth = self.prover.terms.info(pointer).birth;
                    self.history.objects.insert(
                        pointer,
                        KnownObject {
                            origin: Origin::Allocation,
                            size: Some(size),
                            escapes: true,
                            has_fields: true,
                            birth,
                        },
                    );
                    self.own_bytes(state, pointer, size);
                }
            }
            Spec::Copied(to, source, bytes) | Spec::Filled(to, source, bytes)
                if env.labels.iter().any(|(label, _)| *label == Label::Pre) =>
            {
                let area = self.region(
                    env,
                    &Region { base: (**to).clone(), start: Spec::int(0), end: (**bytes).clone(), access: None },
                );
                let write = match self.spec(env, source) {
                    from if matches!(spec, Spec::Copied(..)) => Write::Copy(area, from),
                    Term::ZERO => Write::Zero(area),
                    _ => return Term::TRUE,
                };
                // The call has already made the area's old contents unknown. This only tells the new ones.
                state.memory = self.write(state.memory, write);
            }
            _ => {}
        }
        Term::TRUE
    }
}
