//! What a function without a body does with pointers. Only a contract of the C library can show that it keeps none.

use super::cells::{Cell, Form};
use super::flows::{Flows, Value};
use super::offsets::{Area, Offsets};
use super::solver::{Copying, Node, Pointer};
use crate::core::{Arith, Call, Comparison, Contract, Expr, Region, Scalar, Spec, Sym};
use crate::link::formats;
use num_traits::ToPrimitive;

/// What a call is known to do. Numbers are positions of arguments.
enum Role {
    /// Gives memory that is zero or not yet written, or the block that it was asked to resize.
    Allocates {
        resized: Option<usize>,
    },
    Frees,
    Clears {
        to: usize,
        bytes: u64,
    },
    Copies {
        to: usize,
        from: usize,
        bytes: u64,
    },
    /// Reads and writes bytes through its arguments, and keeps none of them.
    Borrows,
    Unknown,
}

impl Flows<'_> {
    pub fn add_bodiless_call(&mut self, sym: Sym, call: &Call, arguments: &[Value], result: Option<Node>) {
        let program = self.program;
        let is_complete = |contract: &&Contract| contract.library && !program.may_use_any_pointer(sym);
        let Some(contract) = program.contract(sym).filter(is_complete) else {
            return self.add_unknown_call(arguments, result);
        };
        // A declaration of the program's own may turn the pointer that it returns into a number.
        if call.result.is_some() && result.is_some() != (contract.result == Some(Scalar::Pointer)) {
            return self.add_unknown_call(arguments, result);
        }
        // A struct is returned through the first argument, which no `assigns` names.
        if contract.result.is_none() && call.args.first().is_some_and(|(first, _)| self.is_temporary(first)) {
            return self.add_unknown_call(arguments, result);
        }
        let pointer = |position: usize| arguments[position].pointer().unwrap_or(Node::UNKNOWN.pointer());
        match role(contract, call) {
            Role::Allocates { resized } => {
                let (_, address) = self.solver.object();
                self.assign(Value::Pointer(address.pointer()), result);
                if let Some(old) = resized {
                    self.assign(arguments[old], result);
                }
            }
            Role::Frees => {}
            Role::Clears { to, bytes } => {
                let area = Area::new(Offsets::START, Some(bytes));
                self.solver.write(pointer(to), Cell { area, form: Form::Fill }, None);
                self.give_back(contract, arguments, result);
            }
            Role::Copies { to, from, bytes } => {
                self.solver.copy(pointer(to), pointer(from), bytes, Copying::Bytes);
                self.give_back(contract, arguments, result);
            }
            Role::Borrows => {
                self.borrow(contract, call, arguments);
                self.give_back(contract, arguments, result);
            }
            Role::Unknown => self.add_unknown_call(arguments, result),
        }
    }

    /// The result may be a pointer into any argument, or one of the library's own.
    fn give_back(&mut self, contract: &Contract, arguments: &[Value], result: Option<Node>) {
        let Some(result) = result else { return };
        if let Some(position) = returned_argument(contract) {
            return self.assign(arguments[position], Some(result));
        }
        self.assign(Value::Number, Some(result));
        for argument in arguments {
            if let Value::Pointer(pointer) = argument {
                self.solver.flow(pointer.moved(Offsets::ANYWHERE), result);
            }
        }
    }

    fn borrow(&mut self, contract: &Contract, call: &Call, arguments: &[Value]) {
        let onward = Cell { area: Area::new(Offsets::START, None), form: Form::Raw };
        let written = self.program.format_targets(call, contract);
        let keeps_extras = !self.only_follows_extras(contract, call);
        for (position, &argument) in arguments.iter().enumerate() {
            let Value::Pointer(pointer) = argument else { continue };
            match contract.params.get(position) {
                Some(Scalar::Pointer) => {}
                None if !keeps_extras => {}
                _ => self.solver.escape(pointer),
            }
            // A pointer that it reads may come back as bytes, from a file for one.
            self.solver.read(pointer, onward, None);
            if written.contains(&position) {
                self.solver.write(pointer, onward, None);
            }
        }
        for region in contract.assigns.iter().flat_map(|assigns| &assigns.regions) {
            self.write_region(region, call, arguments);
        }
    }

    /// Whether the arguments after the last parameter are only read or written through. `%p` prints the pointer.
    fn only_follows_extras(&self, contract: &Contract, call: &Call) -> bool {
        let Some(position) = contract.traits.prints else { return contract.traits.scans.is_some() };
        let Some((format, _)) = call.args.get(position as usize) else { return false };
        let Some(format) = formats::literal(self.program, format) else { return false };
        let extras = &call.args[contract.params.len()..];
        let pointers = extras.iter().filter(|(_, ty)| *ty == Scalar::Pointer).count();
        let is_text = |rest: &&[u8]| rest.iter().find(|byte| !b"-.*0123456789".contains(byte)) == Some(&b's');
        let is_plain = !format.windows(2).any(|pair| pair == b"%%");
        is_plain && format.split(|byte| *byte == b'%').skip(1).filter(is_text).count() == pointers
    }

    fn write_region(&mut self, region: &Region, call: &Call, arguments: &[Value]) {
        if let Some(position) = parameter(&region.base) {
            if let Value::Pointer(pointer) = arguments[position] {
                self.write_bytes(pointer, area_of(region, call));
            }
            return;
        }
        // What the library reaches through memory has escaped by being read.
        region.base.walk(&mut |part| {
            if let Some(Value::Pointer(pointer)) = parameter(part).map(|position| arguments[position]) {
                self.write_bytes(pointer, Area::EVERYWHERE);
            }
        });
    }

    fn write_bytes(&mut self, to: Pointer, area: Area) {
        self.solver.write(to, Cell { area, form: Form::Raw }, None);
    }
}

fn role(contract: &Contract, call: &Call) -> Role {
    let traits = &contract.traits;
    let regions = contract.assigns.as_ref().map_or(&[][..], |assigns| &assigns.regions);
    let stores_pointer = regions.iter().any(|region| region.access.is_some_and(|it| it.ty == Scalar::Pointer));
    if traits.retains || stores_pointer || call.args.len() < contract.params.len() {
        return Role::Unknown;
    }
    let freed = traits.frees.as_ref().and_then(parameter);
    let pointers = contract.params.iter().filter(|ty| **ty == Scalar::Pointer).count();
    let written: Vec<&Region> = regions.iter().filter(|region| !matches!(region.base, Spec::Addr(_))).collect();
    if pointers == usize::from(freed.is_some()) && written.is_empty() && !traits.input {
        if gives_blank_memory(contract) {
            return Role::Allocates { resized: freed };
        }
        if freed.is_some() && contract.result.is_none() {
            return Role::Frees;
        }
    }
    if let [region] = written[..]
        && let Some(role) = whole_write(contract, call, region)
    {
        return role;
    }
    Role::Borrows
}

fn gives_blank_memory(contract: &Contract) -> bool {
    let mut is_fresh = false;
    let mut has_contents = false;
    contract.walk(&mut |spec| {
        is_fresh |= matches!(spec, Spec::Fresh(..));
        has_contents |= matches!(spec, Spec::Filled(_, byte, _) if **byte != Spec::int(0));
    });
    is_fresh && !has_contents && !contract.traits.sizes.is_empty()
}

/// `memset` to zero, `memcpy` and their kin, if the length is a constant. Another length could split a field.
fn whole_write(contract: &Contract, call: &Call, region: &Region) -> Option<Role> {
    let to = parameter(&region.base)?;
    let bytes = u64::try_from(constant(&region.end, call)?).ok()?;
    if constant(&region.start, call)? != 0 {
        return None;
    }
    let is_region =
        |start: &Spec, length: &Spec| parameter(start) == Some(to) && constant(length, call) == Some(bytes.into());
    for fact in promises(contract) {
        match fact {
            Spec::Filled(start, byte, length) if is_region(start, length) && constant(byte, call) == Some(0) => {
                return Some(Role::Clears { to, bytes });
            }
            Spec::Copied(start, from, length) if is_region(start, length) => {
                return Some(Role::Copies { to, from: parameter(from)?, bytes });
            }
            _ => {}
        }
    }
    None
}

fn returned_argument(contract: &Contract) -> Option<usize> {
    promises(contract).into_iter().find_map(|fact| match fact {
        Spec::Compare(Comparison::Eq, result, value) if **result == Spec::Result => parameter(value),
        _ => None,
    })
}

/// What holds after every call.
fn promises(contract: &Contract) -> Vec<&Spec> {
    let [case] = &contract.cases[..] else { return Vec::new() };
    let mut pending = Vec::new();
    for clause in &case.ensures {
        if let [only] = &clause.formula.0[..] {
            pending.extend(only.pure.iter().map(|(fact, _)| fact));
        }
    }
    let mut facts = Vec::new();
    while let Some(fact) = pending.pop() {
        match fact {
            Spec::And(parts) => pending.extend(parts),
            _ => facts.push(fact),
        }
    }
    facts
}

fn area_of(region: &Region, call: &Call) -> Area {
    let Some(start) = constant(&region.start, call) else { return Area::EVERYWHERE };
    let bytes = constant(&region.end, call).and_then(|end| u64::try_from(end.checked_sub(start)?).ok());
    Area::new(Offsets::exactly(start), bytes)
}

fn parameter(spec: &Spec) -> Option<usize> {
    match spec {
        Spec::Var(var) => Some(var.index()),
        Spec::At(_, inner) => parameter(inner),
        _ => None,
    }
}

/// The value of a term, if the call's constant arguments decide it.
fn constant(spec: &Spec, call: &Call) -> Option<i128> {
    match spec {
        Spec::Int(value) => value.to_i128(),
        Spec::Var(var) => match call.args.get(var.index())? {
            // A negative argument without a prototype is not the size that the function sees.
            (Expr::Int(value), _) if *value >= 0 => Some(*value),
            _ => None,
        },
        Spec::At(_, inner) => constant(inner, call),
        Spec::Wrap(ty, inner) => Some(ty.wrap(constant(inner, call)?)),
        Spec::Arith(op, a, b) => {
            let a = constant(a, call)?;
            let b = constant(b, call)?;
            match op {
                Arith::Add => a.checked_add(b),
                Arith::Sub => a.checked_sub(b),
                Arith::Mul => a.checked_mul(b),
                _ => None,
            }
        }
        _ => None,
    }
}
