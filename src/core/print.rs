//! Prints a unit for `overproof core`.

use super::{
    Check, CheckId, Exit, Expr, Function, Instr, LoopSpec, Object, Op, Primitive, Subject, Sym, Unit, Var, graph,
};
use rustc_hash::FxHashMap;
use std::fmt::Write;

pub fn unit(unit: &Unit) -> String {
    let functions = unit.functions.iter().map(|function| (function.sym, function.name.as_str()));
    let declarations = unit.declarations.iter().map(|function| (function.sym, function.name.as_str()));
    let globals = unit.globals.iter().map(|global| (global.sym, global.name.as_str()));
    let names = functions.chain(declarations).chain(globals).collect();
    let shown = unit.functions.iter().filter(|function| !function.system);
    shown.map(|function| Printer { names: &names, function }.function()).collect::<Vec<_>>().join("\n")
}

struct Printer<'a> {
    names: &'a FxHashMap<Sym, &'a str>,
    function: &'a Function,
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

impl Printer<'_> {
    fn function(&self) -> String {
        let Function { name, body, skipped, .. } = self.function;
        if let Some(reason) = skipped {
            return format!("fn {name} skipped: {reason}\n");
        }
        let params = list((0..body.params).map(Var), |var| format!("{}: {}", self.var(var), body.type_of(var)));
        let result = body.result.map_or(String::new(), |ty| format!(" -> {ty}"));
        let mut text = format!("fn {name}({params}){result} {{\n");
        let successors: Vec<_> = body.blocks.iter().map(|block| block.exit.targets()).collect();
        for id in graph::reverse_postorder(&successors) {
            let block = &body.blocks[id.index()];
            let clauses = body.loop_at(id).into_iter().flat_map(LoopSpec::clauses).filter_map(|clause| clause.check);
            let lines = clauses.map(|check| self.clause(check)).chain(block.instrs.iter().map(|i| self.instr(i)));
            let _ = writeln!(text, "  b{}:", id.0);
            for line in lines.chain([self.exit(&block.exit)]) {
                let _ = writeln!(text, "    {line}");
            }
        }
        text + "}\n"
    }

    fn var(&self, var: Var) -> String {
        let vars = &self.function.body.vars;
        match &vars[var.index()].name {
            Some(name) if vars[..var.index()].iter().all(|other| other.name.as_ref() != Some(name)) => name.clone(),
            name => format!("{}%{}", name.as_deref().unwrap_or(""), var.0),
        }
    }

    fn object(&self, object: Object) -> &str {
        match object {
            Object::Local(local) => &self.function.body.locals[local.index()].name,
            Object::Global(sym) | Object::Function(sym) => self.names.get(&sym).unwrap_or(&"?"),
        }
    }

    fn clause(&self, check: CheckId) -> String {
        match &self.function.body.checks[check.index()].subject {
            Subject::Clause(text) => text.clone(),
            _ => String::new(),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let infix = |a: &Expr, symbol: &str, b: &Expr| format!("({} {symbol} {})", self.expr(a), self.expr(b));
        let call = |name: String, a: &Expr, b: &Expr| format!("{name}({}, {})", self.expr(a), self.expr(b));
        let lower = |op: &Op| format!("{op:?}").to_lowercase();
        match expr {
            Expr::Int(value) => value.to_string(),
            Expr::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Expr::Var(var) => self.var(*var),
            Expr::Addr(object) => format!("&{}", self.object(*object)),
            Expr::Offset(a, b, scale) => call(format!("offset<{scale}>"), a, b),
            Expr::Distance(a, b, scale) => call(format!("distance<{scale}>"), a, b),
            Expr::Compare(op, _, a, b) => infix(a, op.symbol(), b),
            Expr::Bits(op, _, a, b) => infix(a, op.symbol(), b),
            Expr::Complement(_, a) => format!("~{}", self.expr(a)),
            Expr::Convert(_, to, a) => format!("{to}({})", self.expr(a)),
            Expr::FloatOp(op, width, a, b) => call(format!("f{}<f{width}>", lower(op)), a, b),
            Expr::Wrapping(op, ty, a, b) => call(format!("wrapping_{}<{ty}>", lower(op)), a, b),
            Expr::Overflows(op, ty, a, b) => call(format!("{}_overflows<{ty}>", lower(op)), a, b),
            Expr::Select(c, a, b) => format!("({} ? {} : {})", self.expr(c), self.expr(a), self.expr(b)),
        }
    }

    fn instr(&self, instr: &Instr) -> String {
        let text = match instr {
            Instr::Assign(_, value) => self.expr(value),
            Instr::Uninit(_) => "uninitialised".to_owned(),
            Instr::Any(_, why) => format!("any  // {}", why.describe()),
            Instr::Load(_, place) => format!("load<{}>({})", place.access.ty, self.expr(&place.addr)),
            Instr::Store(place, value) => {
                format!("store<{}>({}, {})", place.access.ty, self.expr(&place.addr), self.expr(value))
            }
            Instr::Copy { to, from, bytes } => format!("copy({}, {}, {bytes})", self.expr(to), self.expr(from)),
            Instr::Zero { to, bytes } => format!("zero({}, {bytes})", self.expr(to)),
            Instr::Declare(local, _) => format!("declare {}", self.object(Object::Local(*local))),
            Instr::Clobber(what, why) => format!("clobber({})  // {}", list(what, |e| self.expr(e)), why.describe()),
            Instr::Primitive(Primitive { op, ty, args, .. }) => {
                format!("{}<{ty}>({})", op.primitive(*ty), list(args, |(arg, _)| self.expr(arg)))
            }
            Instr::Call(call) => {
                let callee = self.expr(&call.callee);
                format!("call {}({})", callee.trim_start_matches('&'), list(&call.args, |(arg, _)| self.expr(arg)))
            }
            Instr::Assert(_, check) => self.clause(*check),
            Instr::CheckSize(origin, _) => format!("check_size({})", self.expr(origin)),
            Instr::Mark(label) => format!("mark {label}"),
        };
        let checks = list(instr.checks(), |check| {
            let Check { rule, site, .. } = &self.function.body.checks[check.index()];
            let at = self.function.sites.span(*site).at;
            format!("{rule} at {}:{}", at.line, at.column)
        });
        let result = instr.defines().next().map_or(String::new(), |var| format!("{} = ", self.var(var)));
        if checks.is_empty() { result + &text } else { format!("{result}{text}  // {checks}") }
    }

    fn exit(&self, exit: &Exit) -> String {
        match exit {
            Exit::Goto(to) => format!("goto b{}", to.0),
            Exit::Branch(test, yes, no) => format!("if {} goto b{} else b{}", self.expr(test), yes.0, no.0),
            Exit::Switch(value, cases, default) => {
                let cases = list(cases, |(low, high, to)| {
                    if low == high { format!("{low}: b{}", to.0) } else { format!("{low}..={high}: b{}", to.0) }
                });
                format!("switch {} {{ {cases} }} else b{}", self.expr(value), default.0)
            }
            Exit::Jump(label, targets) => {
                format!("goto *{} among {}", self.expr(label), list(targets, |to| format!("b{}", to.0)))
            }
            Exit::Return(value) => format!("return {}", list(value, |e| self.expr(e))).trim_end().to_owned(),
            Exit::Stop => "stop".to_owned(),
        }
    }
}
