//! Traversals of the core language. One macro writes each of them for shared and for mutable access.

use super::{
    Assigns, Atom, Block, BlockId, Body, Call, Case, CheckId, Clause, Contract, Disjunct, Exit, Expr, Formula, Instr,
    LoopSpec, Place, Primitive, Region, Spec, Var,
};

macro_rules! traversals {
    ($walk:ident, $exprs:ident, $specs:ident, $clauses:ident, $($mut:tt)?) => {
        impl Expr {
            /// Visits this expression and all inside it.
            pub fn $walk(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Expr)) {
                visit(self);
                match self {
                    Expr::Int(_) | Expr::Float(_) | Expr::Var(_) | Expr::Addr(_) => {}
                    Expr::Complement(_, a) | Expr::Convert(_, _, a) => a.$walk(visit),
                    Expr::Offset(a, b, _)
                    | Expr::Distance(a, b, _)
                    | Expr::Compare(_, _, a, b)
                    | Expr::Bits(_, _, a, b)
                    | Expr::FloatOp(_, _, a, b)
                    | Expr::Wrapping(_, _, a, b)
                    | Expr::Overflows(_, _, a, b) => {
                        for e in [a, b] {
                            e.$walk(visit);
                        }
                    }
                    Expr::Select(a, b, c) => {
                        for e in [a, b, c] {
                            e.$walk(visit);
                        }
                    }
                }
            }
        }

        impl Instr {
            /// Visits the expressions that the instruction holds directly.
            pub fn $exprs(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Expr)) {
                match self {
                    Instr::Uninit(_) | Instr::Any(..) | Instr::Assert(..) | Instr::Mark(_) => {}
                    Instr::Assign(_, e) | Instr::Zero { to: e, .. } | Instr::CheckSize(e, _) => visit(e),
                    Instr::Load(_, Place { addr, .. }) => visit(addr),
                    Instr::Store(Place { addr: a, .. }, b) | Instr::Copy { to: a, from: b, .. } => {
                        visit(a);
                        visit(b);
                    }
                    Instr::Declare(_, e) | Instr::Clobber(e, _) => {
                        if let Some(e) = e {
                            visit(e);
                        }
                    }
                    Instr::Primitive(Primitive { args, .. }) => {
                        for (e, _) in args {
                            visit(e);
                        }
                    }
                    Instr::Call(Call { callee, args, .. }) => {
                        visit(callee);
                        for (e, _) in args {
                            visit(e);
                        }
                    }
                }
            }
        }

        impl Exit {
            pub fn $exprs(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Expr)) {
                match self {
                    Exit::Branch(e, ..) | Exit::Switch(e, ..) | Exit::Jump(e, _) | Exit::Return(Some(e)) => visit(e),
                    Exit::Goto(_) | Exit::Return(None) | Exit::Stop => {}
                }
            }
        }

        impl Body {
            pub fn $exprs(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Expr)) {
                for Block { instrs, exit } in &$($mut)? self.blocks {
                    for instr in instrs {
                        instr.$exprs(visit);
                    }
                    exit.$exprs(visit);
                }
            }

            /// Visits every part of every annotation.
            pub fn $specs(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Spec)) {
                for instr in (&$($mut)? self.blocks).into_iter().flat_map(|block| &$($mut)? block.instrs) {
                    if let Instr::Assert(formula, _) = instr {
                        formula.$walk(visit);
                    }
                }
                for spec in &$($mut)? self.loops {
                    spec.$walk(visit);
                }
            }
        }

        impl Spec {
            /// Visits this term and all inside it.
            pub fn $walk(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Spec)) {
                visit(self);
                match self {
                    Spec::Int(_) | Spec::Bool(_) | Spec::Infinity | Spec::Var(_) | Spec::Result => {}
                    Spec::Logical(_) | Spec::Addr(_) => {}
                    Spec::Load(a, _) | Spec::At(_, a) | Spec::Wrap(_, a) | Spec::Not(a) | Spec::Forall(_, a) => {
                        a.$walk(visit)
                    }
                    Spec::Strlen(a) | Spec::Decimal(a) => a.$walk(visit),
                    Spec::Arith(_, a, b) | Spec::Bits(_, _, a, b) | Spec::Compare(_, a, b) | Spec::Let(_, a, b)
                    | Spec::Fresh(a, b) => {
                        for s in [a, b] {
                            s.$walk(visit);
                        }
                    }
                    Spec::If(a, b, c) | Spec::Copied(a, b, c) | Spec::Filled(a, b, c) => {
                        for s in [a, b, c] {
                            s.$walk(visit);
                        }
                    }
                    Spec::And(all) | Spec::Or(all) | Spec::Apply(_, _, all) | Spec::Set(_, _, all) => {
                        for s in all {
                            s.$walk(visit);
                        }
                    }
                    Spec::Valid(region) => region.$walk(visit),
                }
            }
        }

        impl Region {
            pub fn $walk(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Spec)) {
                let Region { base, start, end, .. } = self;
                for s in [base, start, end] {
                    s.$walk(visit);
                }
            }
        }

        impl Formula {
            pub fn $walk(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Spec)) {
                for Disjunct { heap, pure } in &$($mut)? self.0 {
                    for (atom, _) in heap {
                        match atom {
                            Atom::Cell { root, value, .. } => {
                                for s in std::iter::once(root).chain(value) {
                                    s.$walk(visit);
                                }
                            }
                            Atom::Bytes { root, .. } => root.$walk(visit),
                            Atom::Instance(_, args) => {
                                for s in args {
                                    s.$walk(visit);
                                }
                            }
                        }
                    }
                    for (s, _) in pure {
                        s.$walk(visit);
                    }
                }
            }
        }

        fn $clauses(
            clauses: &$($mut)? [Clause],
            assigns: Option<&$($mut)? Assigns>,
            visit: &mut impl FnMut(&$($mut)? Spec),
        ) {
            for clause in clauses {
                clause.formula.$walk(visit);
            }
            for region in assigns.into_iter().flat_map(|a| &$($mut)? a.regions) {
                region.$walk(visit);
            }
        }

        impl LoopSpec {
            pub fn $walk(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Spec)) {
                $clauses(&$($mut)? self.invariants, (&$($mut)? self.assigns).into(), visit);
                $clauses(&$($mut)? self.ensures, None, visit);
            }
        }

        impl Contract {
            pub fn $walk(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Spec)) {
                for Case { requires, ensures, .. } in &$($mut)? self.cases {
                    requires.$walk(visit);
                    $clauses(ensures, None, visit);
                }
                for formula in &$($mut)? self.domain {
                    formula.$walk(visit);
                }
                $clauses(&$($mut)? [], (&$($mut)? self.assigns).into(), visit);
            }
        }
    };
}

traversals!(walk, exprs, specs, walk_clauses,);
traversals!(walk_mut, exprs_mut, specs_mut, walk_clauses_mut, mut);

impl Expr {
    pub fn vars(&self, visit: &mut impl FnMut(Var)) {
        self.walk(&mut |expr| {
            if let Expr::Var(var) = expr {
                visit(*var);
            }
        });
    }
}

impl Spec {
    pub fn any(&self, test: impl Fn(&Spec) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |spec| found |= test(spec));
        found
    }
}

impl Instr {
    pub fn uses(&self, visit: &mut impl FnMut(Var)) {
        self.exprs(&mut |expr| expr.vars(visit));
    }

    pub fn defines(&self) -> impl Iterator<Item = Var> + use<> {
        let pair = match self {
            Instr::Assign(var, _) | Instr::Uninit(var) | Instr::Any(var, _) | Instr::Load(var, _) => [Some(*var), None],
            Instr::Primitive(primitive) => [Some(primitive.result), primitive.wrapped],
            Instr::Call(call) => [call.result, None],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }

    pub fn checks(&self) -> impl Iterator<Item = CheckId> + use<> {
        let all = match self {
            Instr::Primitive(primitive) => [primitive.domain, primitive.overflow, None],
            Instr::Call(call) => [call.precondition, call.overflow, call.ownership],
            Instr::Load(_, place) | Instr::Store(place, _) => [place.check, None, None],
            Instr::Assert(_, check) | Instr::CheckSize(_, check) => [Some(*check), None, None],
            _ => [None; 3],
        };
        all.into_iter().flatten()
    }
}

impl Exit {
    pub fn targets(&self) -> Vec<BlockId> {
        match self {
            Exit::Goto(to) => vec![*to],
            Exit::Branch(_, yes, no) => vec![*yes, *no],
            Exit::Switch(_, cases, default) => cases.iter().map(|case| case.2).chain([*default]).collect(),
            Exit::Jump(_, targets) => targets.clone(),
            Exit::Return(_) | Exit::Stop => Vec::new(),
        }
    }
}
