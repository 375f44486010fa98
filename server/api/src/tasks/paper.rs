//! What follows the paper: QEM, QG3 policies, and the comparison of its two ASP semantics.

use qasp_ground::{Ground, GroundOptions, SharedMatrix, Symbol};
use qasp_logic::{Atom, MAX_ATOMS, PolicyTree, Quantifier, Semantics, Truth, qem, qg3};
use qasp_solve::{Finder, MOST_NODES};

use super::announce;
use super::solve::{self, Answering};
use crate::front::{Prefixed, Qasp};
use crate::problem::Problem;
use crate::{Comparison, Count, Emit, Event, Phase, Refusal, Solve, vacuity};

/// Reports the results, and `Done`, only if `is_final` says so of the verdict. Returns whether it did.
pub fn solve(text: &Qasp, answering: &Answering, is_final: &dyn Fn(bool) -> bool) -> Result<bool, Refusal> {
    let task = answering.task;
    let emit = answering.host.emit;
    let is_g3 = text.options.semantics == Semantics::G3;
    let ground = text.ground(&GroundOptions { wants_matrix: true, ..text.options.clone() })?;
    let problem = Prefixed::of_ground(text, &ground);
    let matrix = matrix(&ground, if is_g3 { "the `g3` semantics" } else { "the `qem` engine" });
    let is_won = |matrix: &SharedMatrix| match is_g3 {
        true => qg3::solve(&ground.prefix, &matrix.formula.expanded()).is_ok_and(|it| it.is_satisfiable()),
        false => {
            qem::solve_shared(&ground.prefix, &matrix.formula, &[], None).is_ok_and(|it| it.is_satisfiable())
        }
    };
    if task.deepen.is_some() && matrix.as_ref().is_ok_and(|matrix| !is_final(is_won(matrix))) {
        return Ok(false);
    }
    announce(&problem, problem.warnings(), emit);
    match matrix {
        Ok(matrix) if is_g3 => g3(&problem, &matrix, answering),
        Ok(matrix) => qem(&problem, &matrix, answering)?,
        Err(limit) => emit(Event::Limit(limit)),
    }
    emit(Event::Done);
    Ok(true)
}

pub fn compare(text: &Qasp, emit: Emit) -> Result<(), Refusal> {
    let texts = [Semantics::Stephan, Semantics::Fandinno].map(|semantics| text.under(semantics));
    let grounds = [texts[0].ground(&texts[0].options)?, texts[1].ground(&texts[1].options)?];
    let [stephan, fandinno] = [0, 1].map(|which| Prefixed::of_ground(&texts[which], &grounds[which]));
    announce(&stephan, stephan.warnings(), emit);
    let comparison = || {
        let only_stephan = qasp_solve::policy_only_of(stephan.program, fandinno.program, &grounds[0].prefix)?;
        let [fandinno, stephan] =
            [fandinno.count(MOST_NODES)?, stephan.count(MOST_NODES)?].map(solve::numeral);
        Ok(Comparison { fandinno, stephan, only_stephan })
    };
    emit(comparison().map_or_else(|limit| solve::too_large("comparing", &limit), Event::Comparison));
    emit(Event::Done);
    Ok(())
}

fn qem(problem: &dyn Problem, matrix: &SharedMatrix, answering: &Answering) -> Result<(), Refusal> {
    let task = answering.task;
    let emit = answering.host.emit;
    let prefix = &problem.grounded().prefix;
    let mut trace = |line: String| emit(Event::Trace(line));
    let policies = qem::solve_shared(
        prefix,
        &matrix.formula,
        &matrix.names,
        if task.trace { Some(&mut trace) } else { None },
    );
    let policies = policies.expect("the size was checked");
    emit(Event::Verdict { satisfiable: policies.is_satisfiable(), engine: "qem".to_owned() });
    if policies.is_satisfiable()
        && let Some(warning) = vacuity::warning(problem, qasp_solve::Effort::default())
    {
        emit(Event::Diagnostic(warning));
    }
    for policy in policies.list(task.skip).take(most(task)) {
        answering.deliver(problem, Quantifier::Exists, (policy, None), &Finder::Other);
        emit_listing(task, emit);
    }
    if let Some(counter_policy) = policies.counter_policy() {
        answering.lost(problem, counter_policy, &Finder::Other)?;
    }
    report_count(task, || policies.count().to_string(), emit);
    Ok(())
}

fn g3(problem: &dyn Problem, matrix: &SharedMatrix, answering: &Answering) {
    let task = answering.task;
    let emit = answering.host.emit;
    let grounded = problem.grounded();
    let policies = qg3::solve(&grounded.prefix, &matrix.formula.expanded()).expect("the size was checked");
    emit(Event::Verdict { satisfiable: policies.is_satisfiable(), engine: "qg3".to_owned() });
    let deliver = |tree: PolicyTree, won: bool| {
        let to_check = task.verify.then(|| tree.clone());
        emit(if won { Event::TreePolicy(tree) } else { Event::TreeCounterPolicy(tree) });
        let Some(tree) = to_check else { return };
        emit(Event::Phase(Phase::Verifying));
        if !every_play_is(won, &tree, grounded.prefix.len(), matrix) {
            return emit(solve::fault("it loses a play of the ground formula"));
        }
        let player = if won { Quantifier::Exists } else { Quantifier::Forall };
        let conduct = |turn: usize, seen: &dyn Fn(Symbol) -> Truth| {
            let symbols: Vec<Symbol> =
                grounded.names.iter().map(|name| Symbol::parse(name)).collect::<Option<_>>()?;
            let values = tree.play(|depth| seen(symbols[depth]));
            Some(
                grounded
                    .blocks()
                    .get(turn)?
                    .atoms
                    .iter()
                    .map(|atom| (symbols[atom.index()], values[atom.index()]))
                    .collect(),
            )
        };
        answering.replay(problem, |audit, budget| {
            audit.follow(player, &conduct, budget).map_err(|it| it.in_words())
        });
    };
    for tree in policies.list(task.skip).take(most(task)) {
        deliver(tree, true);
        emit_listing(task, emit);
    }
    if let Some(tree) = policies.counter_policy().filter(|_| task.counter_policy || task.explain) {
        deliver(tree, false);
    }
    report_count(task, || policies.count().to_string(), emit);
}

/// Fails with the limit if it has too many atoms.
fn matrix(ground: &Ground, engine: &str) -> Result<SharedMatrix, String> {
    let atoms = match ground.shared_matrix() {
        Ok(matrix) if matrix.names.len() <= MAX_ATOMS => return Ok(matrix),
        Ok(matrix) => matrix.names.len(),
        Err(atoms) => atoms,
    };
    Err(format!("{engine} takes at most {MAX_ATOMS} atoms, and this program has {atoms}"))
}

fn most(task: &Solve) -> usize {
    task.take.and_then(|take| take.try_into().ok()).unwrap_or(usize::MAX)
}

fn emit_listing(task: &Solve, emit: Emit) {
    if task.take != Some(1) {
        emit(Event::Phase(Phase::Listing));
    }
}

fn report_count(task: &Solve, count: impl FnOnce() -> String, emit: Emit) {
    if task.count {
        emit(Event::Phase(Phase::Counting));
        emit(Event::Count(Count::Exact(count())));
    }
}

/// Evaluates the matrix at each leaf of `tree`, which has `bound` levels.
fn every_play_is(won: bool, tree: &PolicyTree, bound: usize, matrix: &SharedMatrix) -> bool {
    let mut play: Vec<Truth> = Vec::new();
    let leaf_is_right = |edge: qasp_logic::Edge| {
        play.truncate(edge.depth);
        play.push(edge.value);
        play.len() < bound || has_model(matrix, &mut play) == won
    };
    tree.edges().all(leaf_is_right) && (bound > 0 || has_model(matrix, &mut Vec::new()) == won)
}

/// Whether the atoms after `values` have values that make a G3 model.
fn has_model(matrix: &SharedMatrix, values: &mut Vec<Truth>) -> bool {
    if values.len() == matrix.names.len() {
        return matrix.formula.holds(&|atom: Atom| values[atom.index()]);
    }
    Truth::ALL.into_iter().any(|value| {
        values.push(value);
        let found = has_model(matrix, values);
        values.pop();
        found
    })
}
