//! The engines that follow the paper: QEM, and QG3 policies.

use qasp_ground::{Ground, Matrix, Options};
use qasp_logic::{Atom, MAX_ATOMS, PolicyTree, Quantifier, Truth, qem, qg3};
use qasp_solve::Finder;

use super::problem::{Game, Problem};
use super::{Emit, Refusal, solve};
use crate::worker::protocol::{Count, Event, Phase, Solve};

pub fn qem(problem: &Problem, task: &Solve, emit: Emit) -> Result<(), Refusal> {
    let Some((ground, matrix)) = matrix(problem, "the `qem` engine", emit)? else { return Ok(()) };
    let policies = if task.trace {
        qem::solve_traced(&ground.prefix, &matrix.formula, &matrix.names, &mut |line| {
            emit(Event::Trace(line))
        })
    } else {
        qem::solve(&ground.prefix, &matrix.formula)
    };
    let policies = policies.expect("the size was checked");
    emit(Event::Verdict { satisfiable: policies.is_satisfiable(), engine: "qem".to_owned() });
    let game = Game::from(ground);
    for policy in policies.list(task.skip).take(most(task)) {
        solve::deliver(&game, Quantifier::Exists, policy, &Finder::Other, task, emit);
        emit_listing(task, emit);
    }
    if let Some(counter_policy) = policies.counter_policy() {
        solve::lost(problem, &game, counter_policy, &Finder::Other, task, emit)?;
    }
    report_count(task, || policies.count().to_string(), emit);
    Ok(())
}

pub fn g3(problem: &Problem, task: &Solve, emit: Emit) -> Result<(), Refusal> {
    let Some((ground, matrix)) = matrix(problem, "the `g3` semantics", emit)? else { return Ok(()) };
    let policies = qg3::solve(&ground.prefix, &matrix.formula).expect("the size was checked");
    emit(Event::Verdict { satisfiable: policies.is_satisfiable(), engine: "qg3".to_owned() });
    let deliver = |tree: PolicyTree, won: bool| {
        let passes = task.verify.then(|| every_play_is(won, &tree, ground.prefix.len(), &matrix));
        emit(if won { Event::TreePolicy(tree) } else { Event::TreeCounterPolicy(tree) });
        passes.into_iter().for_each(|passes| emit(solve::verification(passes)));
    };
    for tree in policies.list(task.skip).take(most(task)) {
        deliver(tree, true);
        emit_listing(task, emit);
    }
    if let Some(tree) = policies.counter_policy().filter(|_| task.counter_policy || task.explain) {
        deliver(tree, false);
    }
    report_count(task, || policies.count().to_string(), emit);
    Ok(())
}

/// `None`, with the limit reported, if the matrix has too many atoms.
fn matrix(problem: &Problem, engine: &str, emit: Emit) -> Result<Option<(Ground, Matrix)>, Refusal> {
    let ground = problem.announce(Options { wants_matrix: true, ..Options::default() }, emit)?;
    emit(Event::Phase(Phase::Solving));
    let atoms = match ground.matrix() {
        Ok(matrix) if matrix.names.len() <= MAX_ATOMS => return Ok(Some((ground, matrix))),
        Ok(matrix) => matrix.names.len(),
        Err(atoms) => atoms,
    };
    emit(Event::Limit(format!("{engine} takes at most {MAX_ATOMS} atoms, and this program has {atoms}")));
    Ok(None)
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
fn every_play_is(won: bool, tree: &PolicyTree, bound: usize, matrix: &Matrix) -> bool {
    let mut play: Vec<Truth> = Vec::new();
    let leaf_is_right = |edge: qasp_logic::Edge| {
        play.truncate(edge.depth);
        play.push(edge.value);
        play.len() < bound || has_model(matrix, &mut play) == won
    };
    tree.edges().all(leaf_is_right) && (bound > 0 || has_model(matrix, &mut Vec::new()) == won)
}

/// Whether the atoms after `values` have values that make a G3 model.
fn has_model(matrix: &Matrix, values: &mut Vec<Truth>) -> bool {
    if values.len() == matrix.names.len() {
        return matrix.formula.value(&|atom: &Atom| values[atom.index()]) == Truth::True;
    }
    Truth::ALL.into_iter().any(|value| {
        values.push(value);
        let found = has_model(matrix, values);
        values.pop();
        found
    })
}
