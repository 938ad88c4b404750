//! Encodes terms over cvc5's integers. Wrapping, shifts and masks stay linear where they can.

use super::Logic;
use crate::core::{BitOp, IntType, SetOp, Sort};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::logic::term::{JoinId, Node, Operator, Term, Terms};
use cvc5::{Kind, Result, TermManager};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

type Smt = cvc5::Term;

/// `and` of two values with no more bits than this is spelled out bit by bit.
const SPELLED_BITS: u32 = 8;

pub(super) struct Translator<'a> {
    manager: &'a mut TermManager,
    terms: &'a Terms,
    hint: &'a dyn Fn(Term) -> Option<Range>,
    done: FxHashMap<Term, Smt>,
    choices: FxHashMap<(JoinId, u32), Smt>,
    functions: FxHashMap<u32, Smt>,
    side_conditions: Vec<Smt>,
    logic: Logic,
}

impl<'a> Translator<'a> {
    pub fn new(
        manager: &'a mut TermManager,
        terms: &'a Terms,
        hint: &'a dyn Fn(Term) -> Option<Range>,
    ) -> Translator<'a> {
        Translator {
            manager,
            terms,
            hint,
            done: FxHashMap::default(),
            choices: FxHashMap::default(),
            functions: FxHashMap::default(),
            side_conditions: Vec::new(),
            logic: Logic::Linear,
        }
    }

    pub fn finish(self) -> (Logic, Vec<Smt>) {
        (self.logic, self.side_conditions)
    }

    fn make<const N: usize>(&mut self, kind: Kind, operands: [&Smt; N]) -> Result<Smt> {
        self.manager.mk_term(kind, &operands.map(Smt::clone))
    }

    fn fold(&mut self, kind: Kind, mut operands: Vec<Smt>) -> Result<Smt> {
        if operands.len() == 1 { Ok(operands.remove(0)) } else { self.manager.mk_term(kind, &operands) }
    }

    fn int(&mut self, value: i128) -> Result<Smt> {
        match i64::try_from(value) {
            Ok(small) => Ok(self.manager.mk_integer(small)),
            Err(_) => self.big(&value.into()),
        }
    }

    fn big(&mut self, value: &BigInt) -> Result<Smt> {
        self.manager.mk_integer_from_str(&value.to_string())
    }

    fn with_int(&mut self, kind: Kind, term: &Smt, value: i128) -> Result<Smt> {
        let value = self.int(value)?;
        self.make(kind, [term, &value])
    }

    fn sort(&mut self, sort: Sort) -> Result<cvc5::Sort> {
        let int = self.manager.integer_sort();
        if matches!(sort, Sort::Int | Sort::Pointer) {
            return Ok(int);
        }
        self.logic = Logic::All;
        if sort == Sort::Set { self.manager.mk_set_sort(int) } else { self.manager.mk_bag_sort(int) }
    }

    fn likely(&self, term: Term) -> Range {
        let own = match self.terms.node(term) {
            Node::Sum(constant, parts) => parts
                .iter()
                .fold(Range::exactly(*constant), |sum, (atom, factor)| sum.add(self.likely(*atom).scale(*factor))),
            _ => self.terms.range(term),
        };
        (self.hint)(term).map_or(own, |hint| hint.meet(own))
    }

    fn choice(&mut self, join: JoinId, way: u32) -> Result<Smt> {
        if !self.choices.contains_key(&(join, way)) {
            let sort = self.manager.boolean_sort();
            self.choices.insert((join, way), self.manager.mk_const(sort, "way")?);
        }
        Ok(self.choices[&(join, way)].clone())
    }

    /// Functions that the encoding itself needs have the highest numbers.
    fn call(&mut self, function: u32, arguments: Vec<Smt>, sorts: &[Sort], result: Sort) -> Result<Smt> {
        if !self.functions.contains_key(&function) {
            let domain = sorts.iter().map(|sort| self.sort(*sort)).collect::<Result<Vec<_>>>()?;
            let result = self.sort(result)?;
            let sort = if domain.is_empty() { result } else { self.manager.mk_fun_sort(&domain, result)? };
            self.functions.insert(function, self.manager.mk_const(sort, &format!("f{function}"))?);
        }
        self.fold(Kind::ApplyUf, [vec![self.functions[&function].clone()], arguments].concat())
    }

    fn keep_within(&mut self, value: &Smt, range: Range) -> Result<()> {
        for (kind, bound) in [(Kind::Geq, range.lo), (Kind::Leq, range.hi)] {
            if bound != NEG_INF && bound != POS_INF {
                let fact = self.with_int(kind, value, bound)?;
                self.side_conditions.push(fact);
            }
        }
        Ok(())
    }

    pub fn term(&mut self, term: Term) -> Result<Smt> {
        if let Some(known) = self.done.get(&term) {
            return Ok(known.clone());
        }
        let node = self.terms.node(term);
        let info = *self.terms.info(term);
        let mut parts = match node {
            Node::Binary(..) => Vec::new(),
            _ => node.children().into_iter().map(|child| self.term(child)).collect::<Result<Vec<_>>>()?,
        };
        let smt = match node {
            Node::Bool(holds) => self.manager.mk_boolean(*holds),
            Node::Big(value) => self.big(value)?,
            Node::Choice(join, way) => self.choice(*join, *way)?,
            Node::Var(number) => {
                let sort = self.sort(info.sort)?;
                let name = format!("v{number}");
                if info.open { self.manager.mk_var(sort, &name)? } else { self.manager.mk_const(sort, &name)? }
            }
            Node::Apply(function, arguments) => {
                let sorts: Vec<Sort> = arguments.iter().map(|argument| self.terms.info(*argument).sort).collect();
                self.call(*function, parts, &sorts, info.sort)?
            }
            Node::Sum(constant, factors) => {
                for (part, (_, factor)) in parts.iter_mut().zip(factors).filter(|(_, (_, factor))| *factor != 1) {
                    *part = self.with_int(Kind::Mult, part, *factor)?;
                }
                if *constant != 0 || parts.is_empty() {
                    parts.push(self.int(*constant)?);
                }
                self.fold(Kind::Add, parts)?
            }
            Node::Phi(join, _) => {
                let mut later = parts.remove(parts.len() - 1);
                for (way, value) in parts.iter().enumerate().rev() {
                    let chosen = self.choice(*join, way as u32)?;
                    later = self.make(Kind::Ite, [&chosen, value, &later])?;
                }
                later
            }
            Node::If(..) => self.fold(Kind::Ite, parts)?,
            Node::Binary(op, a, b) => self.binary(*op, *a, *b, info.open)?,
            Node::Wrap(ty, inner) => self.wrap(*ty, &parts[0], self.terms.range(*inner))?,
            Node::Opaque(_) => parts.remove(0),
            Node::Set(op, sort, _) => self.collection(*op, *sort, parts)?,
            // One bound is cheaper than an equation, whose negation is a case split.
            Node::IsZero(inner) if self.terms.is_var(*inner) && self.terms.range(*inner).lo == 0 => {
                self.with_int(Kind::Leq, &parts[0], 0)?
            }
            Node::IsZero(_) => self.with_int(Kind::Equal, &parts[0], 0)?,
            Node::AtMostZero(_) => self.with_int(Kind::Leq, &parts[0], 0)?,
            Node::Not(_) => self.make(Kind::Not, [&parts[0]])?,
            Node::And(_) => self.fold(Kind::And, parts)?,
            Node::Forall(vars, _) => {
                self.logic = Logic::All;
                let vars = vars.iter().map(|var| self.term(*var)).collect::<Result<Vec<_>>>()?;
                let vars = self.manager.mk_term(Kind::VariableList, &vars)?;
                self.make(Kind::Forall, [&vars, &parts[0]])?
            }
        };
        if matches!(node, Node::Var(_) | Node::Apply(..))
            && !info.open
            && matches!(info.sort, Sort::Int | Sort::Pointer)
        {
            // How high an address can be rarely matters, and the large number slows the solver.
            self.keep_within(
                &smt,
                if info.sort == Sort::Pointer { Range::new(info.range.lo, POS_INF) } else { info.range },
            )?;
        }
        self.done.insert(term, smt.clone());
        Ok(smt)
    }

    fn wrap(&mut self, ty: IntType, value: &Smt, range: Range) -> Result<Smt> {
        let lowest = self.big(&ty.lowest())?;
        let period = self.big(&(BigInt::from(1) << ty.bits))?;
        match ty.limits().filter(|(lo, hi)| range.within(Range::new(lo - (hi - lo + 1), hi + (hi - lo + 1)))) {
            Some((lo, hi)) => {
                let mut wrapped = value.clone();
                for (can_leave, test, limit, back) in
                    [(range.lo < lo, Kind::Lt, lo, Kind::Add), (range.hi > hi, Kind::Gt, hi, Kind::Sub)]
                {
                    if can_leave {
                        let leaves = self.with_int(test, value, limit)?;
                        let moved = self.make(back, [value, &period])?;
                        wrapped = self.make(Kind::Ite, [&leaves, &moved, &wrapped])?;
                    }
                }
                Ok(wrapped)
            }
            None => {
                let from_lowest = self.make(Kind::Sub, [value, &lowest])?;
                let reduced = self.make(Kind::IntsModulus, [&from_lowest, &period])?;
                self.make(Kind::Add, [&reduced, &lowest])
            }
        }
    }

    fn binary(&mut self, op: Operator, a: Term, b: Term, is_open: bool) -> Result<Smt> {
        let exponent = |term: Term| {
            if let Node::Binary(Operator::Pow2, exponent, _) = self.terms.node(term) { Some(*exponent) } else { None }
        };
        let is_constant =
            |term: Term| self.terms.constant(term).is_some() || matches!(self.terms.node(term), Node::Big(_));
        let is_linear = is_constant(b) || op == Operator::Mul && is_constant(a);
        match (op, exponent(a), exponent(b)) {
            (Operator::Pow2, ..) => return self.shift(Kind::Mult, Term::ONE, a),
            (Operator::Mul, _, Some(count)) => return self.shift(Kind::Mult, a, count),
            (Operator::Mul, Some(count), _) => return self.shift(Kind::Mult, b, count),
            (Operator::Floor, _, Some(count)) => return self.shift(Kind::IntsDivision, a, count),
            (Operator::Mul | Operator::Div | Operator::Rem | Operator::Floor, ..) if !is_linear => {
                self.logic = self.logic.max(Logic::Nonlinear)
            }
            _ => {}
        }
        let x = self.term(a)?;
        let y = self.term(b)?;
        match op {
            Operator::Add | Operator::Pow2 => self.make(Kind::Add, [&x, &y]),
            Operator::Mul => self.make(Kind::Mult, [&x, &y]),
            Operator::Floor => self.make(Kind::IntsDivision, [&x, &y]),
            Operator::Div | Operator::Rem => {
                let by_zero = if op == Operator::Div { self.int(0)? } else { x.clone() };
                if b == Term::ZERO {
                    return Ok(by_zero);
                }
                // SMT-LIB rounds so that the remainder is never negative, and C toward zero.
                let kind = if op == Operator::Div { Kind::IntsDivision } else { Kind::IntsModulus };
                let mut result = self.make(kind, [&x, &y])?;
                if self.terms.range(a).lo < 0 {
                    let is_negative = self.with_int(Kind::Lt, &x, 0)?;
                    let magnitude = self.make(Kind::Neg, [&x])?;
                    let mirrored = self.make(kind, [&magnitude, &y])?;
                    let mirrored = self.make(Kind::Neg, [&mirrored])?;
                    result = self.make(Kind::Ite, [&is_negative, &mirrored, &result])?;
                }
                let is_zero = self.with_int(Kind::Equal, &y, 0)?;
                self.make(Kind::Ite, [&is_zero, &by_zero, &result])
            }
            Operator::Bits(op, ty) => {
                let both = self.and(a, b, ty, is_open)?;
                let sum = self.make(Kind::Add, [&x, &y])?;
                let twice = self.with_int(Kind::Mult, &both, 2)?;
                match op {
                    BitOp::And => Ok(both),
                    BitOp::Or => self.make(Kind::Sub, [&sum, &both]),
                    BitOp::Xor => self.make(Kind::Sub, [&sum, &twice]),
                }
            }
        }
    }

    /// One case for each likely count. For any other, the result is only known to be a function.
    fn shift(&mut self, kind: Kind, value: Term, count: Term) -> Result<Smt> {
        let counts = self.likely(count).meet(Range::new(0, 127));
        let value = self.term(value)?;
        let count = self.term(count)?;
        let function = u32::MAX - 1 - u32::from(kind == Kind::Mult);
        let mut result = self.call(function, vec![value.clone(), count.clone()], &[Sort::Int; 2], Sort::Int)?;
        for exponent in counts.lo..=counts.hi {
            let power = self.big(&(BigInt::from(1) << exponent))?;
            let is_it = self.with_int(Kind::Equal, &count, exponent)?;
            let shifted = self.make(kind, [&value, &power])?;
            result = self.make(Kind::Ite, [&is_it, &shifted, &result])?;
        }
        Ok(result)
    }

    /// The bits of `value` from `low` up to, but not including, `high`, in their place.
    fn bit_field(&mut self, value: &Smt, low: u32, high: u32) -> Result<Smt> {
        let up_to_high = self.with_int(Kind::IntsModulus, value, 1 << high)?;
        let up_to_low = self.with_int(Kind::IntsModulus, value, 1 << low)?;
        self.make(Kind::Sub, [&up_to_high, &up_to_low])
    }

    fn and(&mut self, a: Term, b: Term, ty: IntType, is_open: bool) -> Result<Smt> {
        let x = self.term(a)?;
        let y = self.term(b)?;
        if let Some(mask) = self.terms.constant(b) {
            let mut rest = if mask < 0 { !mask } else { mask };
            let mut runs = vec![self.int(0)?];
            while rest != 0 {
                let low = rest.trailing_zeros();
                let high = low + (rest >> low).trailing_ones();
                runs.push(self.bit_field(&x, low, high)?);
                rest = rest >> high << high;
            }
            let kept = self.fold(Kind::Add, runs)?;
            return if mask < 0 { self.make(Kind::Sub, [&x, &kept]) } else { Ok(kept) };
        }
        let left = self.terms.range(a);
        let right = self.terms.range(b);
        if let Some(narrow) =
            [left, right].into_iter().find(|range| range.within(Range::new(0, (1 << SPELLED_BITS) - 1)))
        {
            let mut bits = vec![self.int(0)?];
            for bit in 0..narrow.mask().count_ones() {
                let own = self.bit_field(&x, bit, bit + 1)?;
                let other = self.bit_field(&y, bit, bit + 1)?;
                let is_clear = self.with_int(Kind::Equal, &own, 0)?;
                bits.push(self.make(Kind::Ite, [&is_clear, &own, &other])?);
            }
            return self.fold(Kind::Add, bits);
        }
        // Otherwise only its bounds are known.
        let both = self.call(u32::MAX, vec![x.clone(), y.clone()], &[Sort::Int; 2], Sort::Int)?;
        if !is_open {
            let sum = self.make(Kind::Add, [&x, &y])?;
            let is_natural = self.with_int(Kind::Geq, &both, 0)?;
            let either = self.make(Kind::Sub, [&sum, &both])?;
            let signs = [self.with_int(Kind::Lt, &x, 0)?, self.with_int(Kind::Lt, &y, 0)?];
            let both_negative = self.fold(Kind::And, signs.to_vec())?;
            let one_negative = self.fold(Kind::Or, signs.to_vec())?;
            let either_negative = self.with_int(Kind::Lt, &either, 0)?;
            let is_negative = self.make(Kind::Not, [&is_natural])?;
            let mut facts = vec![
                self.make(Kind::Equal, [&both_negative, &is_negative])?,
                self.make(Kind::Equal, [&one_negative, &either_negative])?,
            ];
            for (operand, sign) in [&x, &y].into_iter().zip(&signs) {
                let same_sign = self.make(Kind::Equal, [sign, &is_negative])?;
                let is_below = self.make(Kind::Leq, [&both, operand])?;
                facts.push(self.make(Kind::Implies, [&same_sign, &is_below])?);
            }
            if let Some((lo, hi)) = ty.limits() {
                let mut given = Vec::new();
                let mut results = Vec::new();
                for (kind, limit) in [(Kind::Geq, lo), (Kind::Leq, hi)] {
                    given.extend([self.with_int(kind, &x, limit)?, self.with_int(kind, &y, limit)?]);
                    let xor = self.make(Kind::Sub, [&either, &both])?;
                    results.extend([
                        self.with_int(kind, &both, limit)?,
                        self.with_int(kind, &either, limit)?,
                        self.with_int(kind, &xor, limit)?,
                    ]);
                }
                let given = self.fold(Kind::And, given)?;
                let results = self.fold(Kind::And, results)?;
                facts.push(self.make(Kind::Implies, [&given, &results])?);
            }
            self.side_conditions.extend(facts);
        }
        Ok(both)
    }

    fn collection(&mut self, op: SetOp, sort: Sort, operands: Vec<Smt>) -> Result<Smt> {
        let smt_sort = self.sort(sort)?;
        let is_set = sort == Sort::Set;
        let pick = |for_set, for_bag| if is_set { for_set } else { for_bag };
        let (kind, operands) = match op {
            SetOp::Of if operands.is_empty() => {
                return if is_set { self.manager.mk_empty_set(smt_sort) } else { self.manager.mk_empty_bag(smt_sort) };
            }
            SetOp::Of => {
                let single = |element: &Smt| {
                    if is_set {
                        self.make(Kind::SetSingleton, [element])
                    } else {
                        self.with_int(Kind::BagMake, element, 1)
                    }
                };
                (pick(Kind::SetUnion, Kind::BagUnionDisjoint), operands.iter().map(single).collect::<Result<_>>()?)
            }
            SetOp::Union => (pick(Kind::SetUnion, Kind::BagUnionDisjoint), operands),
            SetOp::Intersection => (pick(Kind::SetInter, Kind::BagInterMin), operands),
            SetOp::Difference => (pick(Kind::SetMinus, Kind::BagDifferenceSubtract), operands),
            SetOp::Member => (pick(Kind::SetMember, Kind::BagMember), operands),
            SetOp::Subset => (pick(Kind::SetSubset, Kind::BagSubbag), operands),
            SetOp::Equal => (Kind::Equal, operands),
        };
        operands[1..].iter().try_fold(operands[0].clone(), |so_far, next| self.make(kind, [&so_far, next]))
    }
}
