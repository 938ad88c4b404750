//! Decides which function is run when and how hard, and keeps what is known between functions.

mod candidates;
mod effort;
mod laws;
mod objects;
mod passes;
mod recursion;
mod rounds;
mod runs;
mod schedule;
mod searches;
mod sequences;
mod strategies;
mod suggestions;
mod trust;

pub use effort::Effort;
pub use laws::prove_laws;

use crate::cache::Cache;
use crate::core::{ByFunction, FunctionId, Sym};
use crate::link::Program;
use crate::rule::Rule;
use crate::source::Problem;
use crate::spec::primitives::Primitives;
use crate::timings;
use crate::verify::facts::{Bounds, CheckKey, Knowledge, Status};
use crate::witness::Witness;
use rounds::Rounds;
use schedule::Schedule;
use searches::Searches;
use std::collections::{BTreeMap, BTreeSet};

pub struct Options<'a> {
    pub rules: &'a BTreeSet<Rule>,
    /// Multiplies every budget.
    pub effort: u32,
    pub primitives: &'a Primitives,
    pub cache: &'a Cache,
    /// Is told the name of each phase as it starts.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

#[derive(Default)]
pub struct Results {
    /// By check. A disabled check has none.
    pub statuses: ByFunction<Vec<Option<Status>>>,
    /// The checks that are proved since no run reached them.
    pub unreached: BTreeSet<CheckKey>,
    /// Those that are proved only with the invariants of opaque structs.
    pub encapsulated: BTreeSet<CheckKey>,
    pub witnesses: BTreeMap<CheckKey, Witness>,
    pub suggestions: BTreeMap<CheckKey, String>,
    /// For each lemma and each predicate with an `inv`.
    pub laws: BTreeMap<Sym, Status>,
    /// The contracts that cannot be met.
    pub problems: Vec<Problem>,
    /// The functions that the tool failed on.
    pub failures: BTreeMap<FunctionId, String>,
}

/// What the passes of one scan share.
struct Verifier<'a> {
    program: &'a Program,
    options: &'a Options<'a>,
    schedule: &'a Schedule,
    effort: Effort,
    rounds: Rounds<'a>,
    searches: Searches,
    /// The summaries that hold for any arguments.
    general_summaries: ByFunction<Bounds>,
    results: Results,
}

pub fn verify(program: &Program, options: &Options) -> Results {
    let schedule = Schedule::new(program);
    let effort = Effort::new(reachable_size(program), options.effort);
    let knowledge =
        timings::phase("link", || Knowledge::new(program, options.primitives, &schedule.cycles, effort.inline_limit()));
    let mut verifier = Verifier {
        program,
        options,
        schedule: &schedule,
        effort,
        rounds: Rounds::new(knowledge, &schedule, options.cache),
        searches: Searches::default(),
        general_summaries: ByFunction::new(),
        results: Results::default(),
    };
    passes::scan(&mut verifier);
    let mut results = verifier.results;
    results.failures = verifier.rounds.failures;
    results
}

fn reachable_size(program: &Program) -> usize {
    let reachable = program.functions.iter().zip(&program.linkage).filter(|(_, linkage)| linkage.reachable);
    reachable.map(|(function, _)| function.body.size()).sum()
}

/// Runs a part of a scan under the name that the progress line and `--timings` show.
fn phase<T>(options: &Options, name: &'static str, run: impl FnOnce() -> T) -> T {
    (options.progress)(name);
    timings::phase(name, run)
}
