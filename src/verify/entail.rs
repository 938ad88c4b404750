//! `overproof entail`: SLEEK's `data`, `pred`, `lemma` and `checkentail`.

use super::facts::{Knowledge, Status};
use super::heap::{self, Branch, Heap};
use super::pipeline::{self, Effort};
use super::symbolic::{self, Chunk, Env};
use crate::core::{Alias, Atom, Formula, IntType, Logical, Spec};
use crate::frontend::ast::TranslationUnit;
use crate::frontend::types::{Field, Kind, Record, Type, Types};
use crate::link::Program;
use crate::logic::range::Range;
use crate::logic::term::{Node, Term};
use crate::source::{Problem, SourceFile};
use crate::spec::ast::{Item, ItemKind};
use crate::spec::definitions::{self, Signatures};
use crate::spec::lexer::lex;
use crate::spec::parser::FULL_PERMISSIONS;
use crate::spec::primitives::{CORE_HEADER, Primitives};
use crate::spec::resolve::{Context, Resolver};
use crate::spec::{self, Error, files};
use std::collections::BTreeSet;
use std::fmt::Write;

/// Answers every query in a file. With `all_residues`, each valid one is followed by its frame.
pub fn answer(file: &SourceFile, all_residues: bool) -> (String, Vec<Problem>) {
    let mut unit = TranslationUnit::default();
    let mut types = Types::default();
    let mut signatures = Signatures::default();
    let (mut items, mut errors) = files::parse_annotation(file, (0, file.bytes.len() as u32), None, &unit.names);
    for item in &mut items {
        leave_out_permissions(file, item);
    }
    declare_data(&items, &mut unit, &mut types, &mut errors);
    let mut problems: Vec<Problem> = errors.into_iter().map(|error| error.locate(file)).collect();
    let mut cx = Context { unit: &unit, types: &mut types, signatures: &mut signatures };
    let defining: Vec<_> =
        items.iter().filter(|item| item.kind.is_definition()).map(|item| (file, item.clone())).collect();
    let mut program = Program::default();
    program.definitions = definitions::resolve(&mut cx, &defining, true, &mut problems)
        .into_iter()
        .map(|(sym, definition, span)| (sym, (definition, span)))
        .collect();
    for (name, record) in unit.names.tags.iter().filter_map(|(name, ty)| Some((name, cx.types.record(*ty)?))) {
        program.field_names.insert(Alias::Field(record.key, 0), name.clone());
    }
    let primitives = Primitives::new(CORE_HEADER);
    let mut knowledge = Knowledge::new(&program, &primitives, &[], 0);
    let laws = pipeline::prove_laws(&mut knowledge, |knowledge, sym| heap::prove_law(&mut start(knowledge), sym));
    let unproved = laws.iter().filter(|(_, status)| **status != Status::Proved);
    problems.extend(unproved.map(|(sym, _)| {
        Problem::warning(program.definitions[sym].1.clone(), "this lemma or `inv` is not proved, so it is not used")
    }));

    let mut output = String::new();
    let mut residue = String::new();
    let mut count = 0;
    for item in &items {
        match &item.kind {
            ItemKind::CheckEntail(from, to) => {
                count += 1;
                let mut resolver = Resolver::new(&mut cx, file);
                resolver.symbolic = true;
                match resolver.settle(|resolver| Ok((resolver.formula(from)?, resolver.formula(to)?))) {
                    Ok((from, to)) => {
                        let answer = check(&knowledge, &resolver.core_logicals(), &from, &to);
                        let _ = writeln!(output, "Entail {count}: {}", if answer.is_ok() { "Valid" } else { "Fail" });
                        residue = match answer {
                            Ok(frame) => format!("  residue: {frame}\n"),
                            Err(missing) => format!("  missing: {missing}\n"),
                        };
                        if all_residues {
                            output += &residue;
                        }
                    }
                    Err(error) => problems.push(Error { unsupported: false, ..error }.locate(file)),
                }
            }
            ItemKind::LeftOut { keyword, why, .. } if keyword == "checkentail" => {
                count += 1;
                residue.clear();
                problems.push(Error { unsupported: false, ..why.clone() }.locate(file));
            }
            ItemKind::LeftOut { why, .. } if !why.unsupported => {}
            ItemKind::PrintResidue if !all_residues => output += &residue,
            ItemKind::PrintResidue | ItemKind::Data(..) => {}
            other if other.is_definition() => {}
            _ => problems.push(
                Error::new(item.range, "expected `data`, `pred`, `lemma`, `checkentail` or `print residue`")
                    .locate(file),
            ),
        }
    }
    problems.append(&mut cx.signatures.warnings);
    problems.sort();
    problems.dedup();
    (output, problems)
}

/// A fraction of a permission entails less than the whole, so it cannot be read as that.
fn leave_out_permissions(file: &SourceFile, item: &mut Item) {
    let (keyword, defines) = match &item.kind {
        ItemKind::CheckEntail(..) => ("checkentail", Vec::new()),
        ItemKind::Predicate { name, .. } => ("pred", vec![name.clone()]),
        ItemKind::Lemma(..) => ("lemma", Vec::new()),
        _ => return,
    };
    let text = file.slice(item.range.0, item.range.1);
    let tokens = lex(&file.bytes, item.range).unwrap_or_default();
    let marks = tokens.iter().filter(|token| FULL_PERMISSIONS.contains(&token.text.as_str())).count();
    if text.iter().filter(|byte| **byte == b'@').count() > marks {
        let why = Error::unsupported(item.range, "a permission other than the full one");
        item.kind = ItemKind::LeftOut { keyword: keyword.to_owned(), defines, why };
    }
}

/// Every field takes eight bytes. One whose type is a `data` is a pointer to it.
fn declare_data(items: &[Item], unit: &mut TranslationUnit, types: &mut Types, errors: &mut Vec<Error>) {
    let all: Vec<_> = items
        .iter()
        .filter_map(
            |item| if let ItemKind::Data(name, fields) = &item.kind { Some((name, fields, item.range)) } else { None },
        )
        .collect();
    for (index, (name, fields, _)) in (0..).zip(&all) {
        unit.names
            .tags
            .insert((*name).clone(), types.add(Type::new(Kind::Record(index), Some(fields.len() as u64 * 8), name)));
    }
    for (name, fields, range) in all {
        let field = |(index, field): (u64, &spec::ast::Binder)| {
            let base = field.ty.as_ref().map_or("int", |ty| &ty.base);
            let ty = unit.names.tags.get(base).map(|&data| types.pointer_to(data)).unwrap_or_else(|| {
                if !matches!(base, "int" | "bool") {
                    errors.push(Error::new(range, format!("there is no type `{base}`")));
                }
                types.integer(IntType::MATH, "int")
            });
            Field { name: format!("{name}.{}", field.name), ty, offset: index * 64, width: None }
        };
        let fields = (0..).zip(fields).map(field).collect();
        types.records.push(Record::new(false, fields));
    }
}

/// A run in which `\inf` is a value above all others.
fn start<'p>(knowledge: &'p Knowledge<'p>) -> symbolic::Context<'p> {
    let mut run = symbolic::Context::for_formulas(knowledge, Effort::new(0, 1).specified_mode());
    run.prover.infinity = Some(run.prover.terms.var(Range::ALL));
    run
}

/// Gives the frame, or what was missing.
fn check<'p>(
    knowledge: &'p Knowledge<'p>,
    logicals: &'p [Logical],
    from: &'p Formula,
    to: &'p Formula,
) -> Result<String, String> {
    let mut run = start(knowledge);
    let mut env = Env::over(logicals, &[]);
    let empty = run.empty_state(false);
    let mut frames = Vec::new();
    for (state, bound) in Heap::new(&mut run).produce(empty, from, env.clone()) {
        env = bound.at(&state);
        for index in free_variables(to, &env) {
            run.fresh_logical(&mut env, index);
        }
        let entailed = Heap::new(&mut run).entail(&state, &[to], &env, true);
        if let Some(failure) = entailed.failure {
            return Err(failure.missing);
        }
        frames.extend(entailed.branches.iter().map(|branch| show_frame(&run, branch, &env)));
    }
    frames.dedup();
    Ok(if frames.is_empty() { "false".to_owned() } else { frames.join(" or ") })
}

/// The variables of a consequent that stand for any value. As in SLEEK, a variable is instantiated only if it is
/// an argument of a heap atom whose root is known or is instantiated itself.
fn free_variables(to: &Formula, env: &Env) -> BTreeSet<u32> {
    let mut free = BTreeSet::new();
    to.walk(&mut |spec| {
        if let Spec::Logical(index) = *spec
            && env.logicals[index as usize].is_none()
            && !env.declared[index as usize].quantified
        {
            free.insert(index);
        }
    });
    loop {
        let count = free.len();
        for (atom, _) in to.0.iter().flat_map(|case| &case.heap) {
            let (root, arguments) = match atom {
                Atom::Cell { root, value, .. } => (root, value.as_slice()),
                Atom::Bytes { .. } => continue,
                Atom::Instance(_, all) => (&all[0], &all[1..]),
            };
            if !root.any(|part| matches!(part, Spec::Logical(index) if free.contains(index))) {
                free.retain(|index| !arguments.iter().any(|it| it.any(|part| *part == Spec::Logical(*index))));
            }
        }
        if free.len() == count {
            return free;
        }
    }
}

fn show_frame(run: &symbolic::Context, branch: &Branch, before: &Env) -> String {
    let show = |term: Term| show_term(run, before, term);
    let mut heap: Vec<(Term, String, Vec<String>)> = Vec::new();
    for chunk in &branch.state.chunks {
        match chunk {
            Chunk::Instance { sym, args, .. } => {
                let name = run.program.predicate(*sym).map_or("", |predicate| &predicate.name);
                heap.push((args[0], name.to_owned(), args[1..].iter().map(|argument| show(*argument)).collect()));
            }
            Chunk::Cell { addr, value, access } => match heap.last_mut() {
                Some((root, _, fields)) if run.prover.terms.distance(*addr, *root).is_some_and(|offset| offset > 0) => {
                    fields.push(show(*value))
                }
                _ => heap.push((
                    *addr,
                    run.program.field_names.get(&access.alias).cloned().unwrap_or_default(),
                    vec![show(*value)],
                )),
            },
            Chunk::Bytes { .. } => {}
        }
    }
    let heap: Vec<String> = heap
        .into_iter()
        .map(|(root, name, arguments)| format!("{}::{name}<{}>", show(root), arguments.join(", ")))
        .collect();
    let instantiated = before
        .declared
        .iter()
        .zip(&before.logicals)
        .zip(&branch.env.logicals)
        .filter(|((logical, old), _)| old.is_none() && logical.name != "_");
    let facts =
        instantiated.filter_map(|((logical, _), value)| Some(format!(" & {} = {}", logical.name, show((*value)?))));
    (if heap.is_empty() { "emp".to_owned() } else { heap.join(" * ") }) + &facts.collect::<String>()
}

fn show_term(run: &symbolic::Context, env: &Env, term: Term) -> String {
    let named = env.logicals.iter().position(|value| *value == Some(term)).filter(|_| run.prover.terms.is_var(term));
    match run.prover.terms.node(term) {
        _ if Some(term) == run.prover.infinity => "\\inf".to_owned(),
        Node::Sum(constant, parts) => {
            let part = |(atom, factor): &(Term, i128)| {
                format!(
                    "{}{}",
                    if *factor == 1 { String::new() } else { format!("{factor} * ") },
                    show_term(run, env, *atom)
                )
            };
            let parts: Vec<String> = parts
                .iter()
                .map(part)
                .chain((*constant != 0 || parts.is_empty()).then(|| constant.to_string()))
                .collect();
            parts.join(" + ").replace("-1 * ", "-").replace("+ -", "- ")
        }
        _ => named.map_or("_".to_owned(), |index| env.declared[index].name.clone()),
    }
}
