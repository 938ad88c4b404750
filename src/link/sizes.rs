//! Instruments the values that become allocation sizes or copy lengths, for `size-overflow`.
//!
//! Each register on the way to such an argument gets a shadow register. It is 0 while the value is
//! right, `NEGATIVE` once a negative value was made unsigned, and else names the site that wrapped.

use super::Program;
use crate::core::{
    Access, Alias, BitOp, Body, ByFunction, Call, CheckId, Comparison, Exit, Expr, Function, FunctionId, Global, Init,
    Instr, IntType, Intent, Object, Op, Place, Primitive, Scalar, Site, Subject, Sym, Var,
};
use crate::rule::Rule;
use rustc_hash::{FxHashMap, FxHashSet};

const NEGATIVE: i128 = 1;
const ORIGIN: IntType = IntType::unsigned(32);

fn origin_of(site: Site) -> Expr {
    Expr::Int(i128::from(site.0) + 2)
}

impl Site {
    /// The site that a shadow register's value names, unless it stands for a negative value.
    pub fn from_origin(origin: i128) -> Option<Site> {
        u32::try_from(origin - 2).ok().map(Site)
    }
}

/// What is known across functions.
#[derive(Default, PartialEq, Clone)]
struct Facts {
    /// The parameters that are sizes.
    sizes: FxHashSet<(Sym, u32)>,
    /// The functions whose result is used as a size, and those of them whose result may be wrong.
    sized_results: FxHashSet<Sym>,
    wrong_results: FxHashSet<Sym>,
}

pub(super) fn instrument(program: &mut Program) {
    let mut facts = Facts::default();
    for (&sym, contract) in program.contracts.keys().filter_map(|sym| Some((sym, program.contract(*sym)?))) {
        facts.sizes.extend(contract.traits.sizes.iter().map(|&param| (sym, param)));
    }
    let calls: ByFunction<FxHashSet<Sym>> =
        program.functions.iter().map(|function| function.body.calls().filter_map(Call::direct).collect()).collect();
    let is_involved = |facts: &Facts, index: FunctionId, sym: Sym| {
        facts.sized_results.contains(&sym)
            || calls[index].iter().any(|callee| (0..8).any(|param| facts.sizes.contains(&(*callee, param))))
    };
    loop {
        let before = facts.clone();
        for (_, function) in
            program.functions.iter_enumerated().filter(|(index, function)| is_involved(&before, *index, function.sym))
        {
            Slice::new(function, &facts).report(function, &mut facts);
        }
        if facts == before {
            break;
        }
    }
    for (index, function) in program.functions.iter_mut_enumerated() {
        if is_involved(&facts, index, function.sym) && !function.system {
            let slice = Slice::new(function, &facts);
            let name = |sym| program.declarations.get(&sym).map(|it| it.name.clone());
            Rewriter { facts: &facts, shadows: FxHashMap::default() }.rewrite(function, &slice, &name);
        }
    }
    for sym in facts.wrong_results.iter().map(|&function| result_shadow(function)) {
        // Like `errno`, it is no part of what `assigns` speaks of.
        let hidden = Global::hidden(sym, "(origin of a size)", 4);
        program.globals.insert(sym, Global { init: Some(Init::Cells(Vec::new())), ..hidden });
    }
    // A wrapper's name is known only now that all functions are at hand.
    let names: FxHashMap<Sym, String> =
        program.functions.iter().map(|function| (function.sym, function.name.clone())).collect();
    for Body { blocks, checks, .. } in program.functions.iter_mut().map(|function| &mut function.body) {
        for pair in blocks.iter().flat_map(|block| block.instrs.windows(2)) {
            if let [Instr::CheckSize(_, check), Instr::Call(call)] = pair
                && let Some(name) = call.direct().and_then(|sym| names.get(&sym))
            {
                checks[check.index()].subject = Subject::Call(name.clone());
            }
        }
    }
}

/// The global through which a function returns its result's shadow.
fn result_shadow(function: Sym) -> Sym {
    Sym::of(&(function, "origin"))
}

fn shadow_place(function: Sym, site: Site) -> Place {
    let access = Access::plain(Scalar::Int(ORIGIN), 32, Alias::Plain);
    Place { addr: Expr::Addr(Object::Global(result_shadow(function))), access, site, check: None, within: None }
}

/// Visits the operands that pass a wrong value on. Masking and remainders bring it back in range.
fn carriers<'e>(expr: &'e Expr, visit: &mut impl FnMut(&'e Expr)) {
    let keeps_high_bits = |mask: &Expr, ty: &IntType| {
        matches!(mask, Expr::Complement(..))
            || matches!(mask, Expr::Int(bits) if ty.bits > 1 && ty.bits <= 64 && bits >> (ty.bits - 1) != 0)
    };
    match expr {
        Expr::Var(_) => visit(expr),
        Expr::Convert(Scalar::Int(from), Scalar::Int(to), inner) => {
            carriers(inner, visit);
            if from.signed && !to.signed && to.bits >= from.bits {
                visit(expr);
            }
        }
        Expr::Bits(BitOp::And, ty, a, b) if keeps_high_bits(b, ty) => carriers(a, visit),
        Expr::Bits(BitOp::Or, _, a, b) => {
            for operand in [a, b] {
                carriers(operand, visit);
            }
        }
        _ => {}
    }
}

fn inputs(instr: &Instr) -> Vec<&Expr> {
    match instr {
        Instr::Assign(_, value) => vec![value],
        Instr::Primitive(Primitive { op: Op::Add | Op::Sub | Op::Mul | Op::Neg, args, .. }) => {
            args.iter().map(|arg| &arg.0).collect()
        }
        Instr::Primitive(Primitive { op: Op::Div | Op::Shl | Op::Shr, args, .. }) => vec![&args[0].0],
        _ => Vec::new(),
    }
}

fn size_arguments<'c>(call: &'c Call, facts: &Facts) -> Vec<&'c Expr> {
    let is_size = |position: u32| call.direct().is_some_and(|sym| facts.sizes.contains(&(sym, position)));
    (0..)
        .zip(&call.args)
        .filter(|(position, (_, ty))| ty.int().is_some() && is_size(*position))
        .map(|(_, (argument, _))| argument)
        .collect()
}

fn can_wrap(primitive: &Primitive, body: &Body) -> bool {
    let is_meant = |check: CheckId| body.checks[check.index()].intent.is_some_and(|intent| intent != Intent::CarryTest);
    primitive.wraps && primitive.op != Op::Narrow && primitive.overflow.is_some_and(|check| !is_meant(check))
}

/// The registers of one function that flow into sizes.
struct Slice {
    /// Those that reach a size argument.
    to_sizes: FxHashSet<Var>,
    /// Those, and the ones that reach a result that is used as a size.
    needed: FxHashSet<Var>,
    /// Those of `needed` that may hold a wrong value.
    wrong: FxHashSet<Var>,
}

impl Slice {
    fn new<'f>(function: &'f Function, facts: &Facts) -> Slice {
        let body = &function.body;
        let mut definitions: FxHashMap<Var, Vec<&Instr>> = FxHashMap::default();
        for instr in body.instrs() {
            for var in instr.defines() {
                definitions.entry(var).or_default().push(instr);
            }
        }
        let backward = |mut pending: Vec<&'f Expr>| {
            let mut found = FxHashSet::default();
            while let Some(expr) = pending.pop() {
                carriers(expr, &mut |carrier| match carrier {
                    Expr::Var(var) if found.insert(*var) => {
                        pending.extend(definitions.get(var).into_iter().flatten().flat_map(|instr| inputs(instr)))
                    }
                    _ => {}
                });
            }
            found
        };
        let to_sizes = backward(body.calls().flat_map(|call| size_arguments(call, facts)).collect());
        let mut needed =
            backward(if facts.sized_results.contains(&function.sym) { returned(body).collect() } else { Vec::new() });
        needed.extend(&to_sizes);
        let mut slice = Slice { to_sizes, needed, wrong: FxHashSet::default() };
        loop {
            let is_source = |instr: &&Instr| match instr {
                Instr::Primitive(primitive) if can_wrap(primitive, body) => true,
                Instr::Call(call) => call.direct().is_some_and(|sym| facts.wrong_results.contains(&sym)),
                _ => inputs(instr).into_iter().any(|input| slice.may_be_wrong(input)),
            };
            let is_new = |var: &&Var| {
                !slice.wrong.contains(var) && definitions.get(var).is_some_and(|all| all.iter().any(is_source))
            };
            let new: Vec<Var> = slice.needed.iter().filter(is_new).copied().collect();
            if new.is_empty() {
                return slice;
            }
            slice.wrong.extend(new);
        }
    }

    fn may_be_wrong(&self, expr: &Expr) -> bool {
        let mut found = false;
        carriers(expr, &mut |carrier| found |= !matches!(carrier, Expr::Var(var) if !self.wrong.contains(var)));
        found
    }

    fn report(&self, function: &Function, facts: &mut Facts) {
        let body = &function.body;
        facts.sizes.extend(self.to_sizes.iter().filter(|var| var.0 < body.params).map(|var| (function.sym, var.0)));
        facts.sized_results.extend(
            body.calls()
                .filter(|call| call.result.is_some_and(|var| self.needed.contains(&var)))
                .filter_map(Call::direct),
        );
        if facts.sized_results.contains(&function.sym)
            && !function.system
            && !function.weak
            && returned(body).any(|value| self.may_be_wrong(value))
        {
            facts.wrong_results.insert(function.sym);
        }
    }
}

fn returned(body: &Body) -> impl Iterator<Item = &Expr> {
    body.blocks.iter().filter_map(|block| if let Exit::Return(value) = &block.exit { value.as_ref() } else { None })
}

struct Rewriter<'f> {
    facts: &'f Facts,
    shadows: FxHashMap<Var, Var>,
}

fn select(test: Expr, yes: Expr, no: Expr) -> Expr {
    Expr::Select(Box::new(test), Box::new(yes), Box::new(no))
}

impl Rewriter<'_> {
    /// The first origin among the operands, or else `last`.
    fn origin<'e>(&self, operands: impl IntoIterator<Item = &'e Expr>, last: Expr) -> Expr {
        let mut all = Vec::new();
        for operand in operands {
            carriers(operand, &mut |carrier| all.push(carrier));
        }
        all.into_iter().rev().fold(last, |rest, carrier| match carrier {
            Expr::Var(var) => {
                self.shadows.get(var).map_or(rest.clone(), |&shadow| select(Expr::Var(shadow), Expr::Var(shadow), rest))
            }
            Expr::Convert(from, _, inner) => {
                select(Expr::compare(Comparison::Lt, *from, (**inner).clone(), Expr::Int(0)), Expr::Int(NEGATIVE), rest)
            }
            _ => rest,
        })
    }

    fn rewrite(mut self, function: &mut Function, slice: &Slice, name: &dyn Fn(Sym) -> Option<String>) {
        let body = &mut function.body;
        let mut wrong = slice.wrong.iter().copied().collect::<Vec<_>>();
        wrong.sort();
        let mut blocks = std::mem::take(&mut body.blocks);
        for var in wrong {
            let shadow = body.add_var(None, Scalar::Int(ORIGIN));
            self.shadows.insert(var, shadow);
            if var.0 < body.params || body.vars[var.index()].name.is_some() {
                blocks[0].instrs.insert(0, Instr::Assign(shadow, Expr::Int(0)));
            }
        }
        for block in &mut blocks {
            for mut instr in std::mem::take(&mut block.instrs) {
                if let Instr::Call(call) = &instr
                    && let sizes = size_arguments(call, self.facts)
                    && sizes.iter().any(|size| slice.may_be_wrong(size))
                {
                    let subject = Subject::Call(call.direct().and_then(name).unwrap_or_default());
                    block.instrs.push(Instr::CheckSize(
                        self.origin(sizes, Expr::Int(0)),
                        body.add_check(Rule::SizeOverflow, call.site, subject),
                    ));
                }
                let shadow = instr.defines().next().and_then(|var| self.shadows.get(&var).copied());
                let mut own = Expr::Int(0);
                let mut fetch = None;
                match &mut instr {
                    Instr::Primitive(primitive) if shadow.is_some() && can_wrap(primitive, body) => {
                        let site = primitive.overflow.map(|check| body.checks[check.index()].site).unwrap_or_default();
                        own = select(
                            Expr::Var(*primitive.wrapped.insert(body.add_var(None, Scalar::Int(IntType::BOOL)))),
                            origin_of(site),
                            own,
                        );
                    }
                    Instr::Call(call) if shadow.is_some() => {
                        if let Some(callee) = call.direct().filter(|sym| self.facts.wrong_results.contains(sym)) {
                            let returned = body.add_var(None, Scalar::Int(ORIGIN));
                            fetch = Some(Instr::Load(returned, shadow_place(callee, call.site)));
                            own = select(Expr::Var(returned), origin_of(call.site), own);
                        }
                    }
                    _ => {}
                }
                let update = shadow.map(|shadow| Instr::Assign(shadow, self.origin(inputs(&instr), own)));
                // An assignment may overwrite a register that its shadow is computed from.
                match instr {
                    Instr::Assign(..) => block.instrs.extend(update.into_iter().chain([instr])),
                    _ => block.instrs.extend([instr].into_iter().chain(fetch).chain(update)),
                }
            }
            if let (Exit::Return(value), true) = (&block.exit, self.facts.wrong_results.contains(&function.sym)) {
                block.instrs.push(Instr::Store(shadow_place(function.sym, Site(0)), self.origin(value, Expr::Int(0))));
            }
        }
        body.blocks = blocks;
    }
}
