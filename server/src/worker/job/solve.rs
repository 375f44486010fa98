//! Solving with the `auto` engine, and comparing the two ASP semantics.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use qasp_logic::{Atom, Policy, Quantifier, Semantics, Signal};
use qasp_solve::{Finder, Report, Resources, Solution, TooLarge};
use rustc_hash::FxHashSet;

use super::problem::{Game, Problem};
use super::{Emit, Host, Refusal, causes};
use crate::worker::protocol::{Comparison, Count, Event, Phase, Solve};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

/// Writing out a strategy over more positions takes longer than anyone should wait for its first move.
const MOST_POSITIONS_IN_FULL: u64 = 50_000;

/// Simplifying is mostly over by then, and the raw strategy need not be sent.
const RAW_STRATEGY_DELAY: Duration = Duration::from_millis(10);

pub fn auto(problem: &Problem, game: &Game, task: &Solve, host: &Host) -> Result<(), Refusal> {
    let emit = host.emit;
    emit(Event::Phase(Phase::Solving));
    let report = progress(emit);
    let share = usize::try_from(host.memory_limit_mb.saturating_mul(1 << 20) / 2).unwrap_or(usize::MAX);
    let most = Resources::new(&report);
    let resources = Resources { table_bytes: most.table_bytes.min(share), ..most };
    let solution = qasp_solve::solve_within(game.program(), game.prefix(), resources);
    let satisfiable = solution.winner == Quantifier::Exists;
    emit(Event::Verdict { satisfiable, engine: solution.engine.to_owned() });
    emit(Event::Stats(stats(game, &solution)));
    if task.on_demand && solution.positions() > MOST_POSITIONS_IN_FULL {
        reply_on_demand(game, &solution, host);
        return Ok(());
    }
    if satisfiable && task.take != Some(0) {
        emit(Event::Phase(Phase::Simplifying));
        list(game, simplified(&solution, &report, emit), &solution.finder(), task, emit);
    } else if !satisfiable && (task.counter_policy || task.explain) {
        // Unless it was asked for, the counter-policy is on the explanation's time.
        emit(Event::Phase(if task.counter_policy { Phase::Simplifying } else { Phase::Explaining }));
        let counter_policy = match task.counter_policy {
            true => simplified(&solution, &report, emit),
            false => solution.simplified_strategy(&report),
        };
        lost(problem, game, counter_policy, &solution.finder(), task, emit)?;
    }
    if task.count {
        emit(Event::Phase(Phase::Counting));
        // Without a move to make there is one policy, however hard the program is to compile.
        let trivial = !satisfiable || game.prefix().atoms_of(Quantifier::Exists).next().is_none();
        let counted = if trivial { Ok(Count::Exact(u8::from(satisfiable).to_string())) } else { count(game) };
        emit(counted.map_or_else(|limit| too_large("counting", &limit), Event::Count));
    }
    Ok(())
}

fn reply_on_demand(game: &Game, solution: &Solution, host: &Host) {
    let reply = |true_atoms: Vec<Atom>| {
        let true_atoms: FxHashSet<Atom> = true_atoms.into_iter().collect();
        let moves = solution.reply(|atom| true_atoms.contains(&atom)).into_iter();
        Policy { moves: moves.map(|(atom, value)| (atom, Signal::Const(value))).collect(), gates: Vec::new() }
    };
    let first = game.prefix().blocks().first().filter(|first| first.quantifier == solution.winner);
    let mut opening = reply(Vec::new());
    opening.moves.truncate(first.map_or(0, |first| first.atoms.len()));
    (host.emit)(Event::Opening(solution.winner, opening));
    while let Some(true_atoms) = (host.next_question)() {
        (host.emit)(Event::Reply(reply(true_atoms)));
    }
}

/// A limit may end the process while it simplifies, so the parent gets the raw strategy to fall back on.
fn simplified(solution: &Solution, report: Report, emit: Emit) -> Policy {
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        // Without room for a thread there is no fallback, and simplifying may still succeed.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            if waiting.recv_timeout(RAW_STRATEGY_DELAY) == Err(RecvTimeoutError::Timeout)
                && let Some(raw) = solution.raw_strategy()
            {
                emit(Event::RawStrategy(solution.winner, raw));
            }
        });
        let strategy = solution.simplified_strategy(report);
        drop(done);
        strategy
    })
}

/// Reports a strategy of `player`, and checks it if that was asked for.
pub fn deliver(game: &Game, player: Quantifier, strategy: Policy, finder: &Finder, task: &Solve, emit: Emit) {
    let to_check = task.verify.then(|| strategy.clone());
    emit(Event::strategy(player, strategy));
    if let Some(strategy) = to_check {
        emit(Event::Phase(Phase::Verifying));
        emit(verification(qasp_solve::verify_against(
            finder,
            game.program(),
            game.prefix(),
            player,
            &strategy,
        )));
    }
}

pub fn verification(passes: bool) -> Event {
    if passes {
        Event::Verified
    } else {
        Event::Fault("the strategy that was found fails its independent check".to_owned())
    }
}

pub fn lost(
    problem: &Problem,
    game: &Game,
    counter_policy: Policy,
    finder: &Finder,
    task: &Solve,
    emit: Emit,
) -> Result<(), Refusal> {
    if task.counter_policy {
        deliver(game, Quantifier::Forall, counter_policy.clone(), finder, task, emit);
    }
    if task.explain {
        emit(Event::Phase(Phase::Explaining));
        causes::explain(problem, counter_policy, emit)?;
    }
    Ok(())
}

pub fn compare(problem: &Problem, emit: Emit) -> Result<(), Refusal> {
    let stephan = problem.under(Semantics::Stephan).game(emit)?;
    let fandinno: Game = problem.under(Semantics::Fandinno).ground(qasp_ground::Options::default())?.into();
    emit(Event::Phase(Phase::Solving));
    let comparison = || {
        let only_stephan =
            qasp_solve::policy_only_of(stephan.program(), fandinno.program(), stephan.prefix())?;
        Ok(Comparison { fandinno: count(&fandinno)?, stephan: count(&stephan)?, only_stephan })
    };
    emit(comparison().map_or_else(|limit| too_large("comparing", &limit), Event::Comparison));
    Ok(())
}

fn list(game: &Game, first: Policy, finder: &Finder, task: &Solve, emit: Emit) {
    let end = task.take.map_or(u64::MAX, |take| task.skip.saturating_add(take));
    let mut index: u64 = 0;
    let mut visit = |policy: Policy, finder: &Finder| {
        if index >= task.skip {
            deliver(game, Quantifier::Exists, policy, finder, task, emit);
        }
        index += 1;
        if index < end && (index == 1 || task.verify) {
            emit(Event::Phase(Phase::Listing));
        }
        if index < end { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    if visit(first.clone(), finder).is_continue()
        && !first.moves.is_empty()
        && let Err(limit) = qasp_solve::other_policies_with_finders(
            game.program(),
            game.prefix(),
            &first,
            &progress(emit),
            visit,
        )
    {
        emit(too_large("listing all policies", &limit));
    }
}

fn count(game: &Game) -> Result<Count, TooLarge> {
    Ok(match qasp_solve::count(game.program(), game.prefix())? {
        qasp_solve::Count::Exact(count) => Count::Exact(count.to_string()),
        qasp_solve::Count::Tower(tower) => Count::Magnitude(qasp_solve::Count::magnitude(tower)),
    })
}

fn too_large(what: &str, limit: &TooLarge) -> Event {
    Event::Limit(format!("{what} needs a decision diagram of more than {} nodes", limit.nodes))
}

fn progress(emit: Emit<'_>) -> impl Fn(u64) + Sync + '_ {
    let last = Mutex::new(Instant::now());
    move |refinements| {
        if let Ok(mut last) = last.lock()
            && last.elapsed() >= PROGRESS_INTERVAL
        {
            *last = Instant::now();
            emit(Event::Progress(format!("{refinements} refinements")));
        }
    }
}

fn stats(game: &Game, solution: &Solution) -> Vec<(String, u64)> {
    let figures = [
        ("ground atoms", game.program().atoms as u64),
        ("ground rules", game.program().rules.len() as u64),
        ("gates", solution.gates as u64),
        ("refinements", solution.effort.refinements),
        ("SAT calls", solution.effort.sat_calls),
        ("conflicts", solution.effort.conflicts),
        ("positions", solution.effort.positions),
    ];
    figures.into_iter().map(|(name, figure)| (name.to_owned(), figure)).collect()
}
