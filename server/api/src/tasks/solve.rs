//! The verdict, and all that is asked for after it.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::{Policy, Semantics};
use qasp_solve::{Finder, MOST_NODES, Report, Resources, Solution, TooManyNodes};
use qasp_syntax::Code;

use super::{announce, paper};
use crate::front::{self, FrontEnd};
use crate::playbook::{self, Strategy};
use crate::problem::Problem;
use crate::{Count, Deepen, Emit, Engine, Event, Host, Input, Models, Phase, Refusal, Solve};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

/// Writing out a strategy over more positions takes longer than anyone should wait for its first move.
const MOST_POSITIONS_IN_FULL: u64 = 50_000;

/// Simplifying is mostly over by then, and the raw strategy need not be sent.
const RAW_STRATEGY_DELAY: Duration = Duration::from_millis(10);

/// A count that nobody asked for is tried on programs with no more rules, and with no more nodes.
const BRIEF_COUNT: (usize, usize) = (5000, 1 << 15);

pub struct Answering<'a> {
    input: &'a Input,
    pub task: &'a Solve,
    pub host: &'a Host<'a>,
}

pub fn run(input: &Input, front: &dyn FrontEnd, task: &Solve, host: &Host) -> Result<(), Refusal> {
    let Some(Deepen { constant, values }) = &task.deepen else {
        return Answering { input, task, host }.attempt(front, &|_| true).map(drop);
    };
    let (first, last) = (*values.start(), *values.end().max(values.start()));
    for value in first..=last {
        (host.emit)(Event::Phase(Phase::Grounding));
        (host.emit)(Event::Constant(constant.clone(), value));
        let mut input = input.clone();
        input.constants.retain(|(name, _)| name != constant);
        input.constants.push((constant.clone(), value.to_string()));
        if (Answering { input: &input, task, host })
            .attempt(&*front::recognise(&input)?, &|is_won| is_won || value == last)?
        {
            break;
        }
    }
    Ok(())
}

impl Answering<'_> {
    /// Reports the results, and `Done`, only if `is_final` says so of the verdict. Returns whether it did.
    fn attempt(&self, front: &dyn FrontEnd, is_final: &dyn Fn(bool) -> bool) -> Result<bool, Refusal> {
        let (task, emit) = (self.task, self.host.emit);
        if task.engine == Engine::Qem || self.input.semantics == Some(Semantics::G3) {
            return paper::solve(front.as_qasp("the `qem` engine")?, self, is_final);
        }
        let (report, mut has_ended) = (progress(emit), false);
        front.pose(false, &mut |problem, mut warnings| {
            let is_weighed = task.optimal
                && problem.grounded().is_plain()
                && warnings.iter().any(|it| it.code == Code::IgnoredOptimization);
            warnings.retain(|found| !is_weighed || found.code != Code::IgnoredOptimization);
            match task.deepen {
                Some(_) => emit(Event::Phase(Phase::Solving)),
                None => announce(problem, std::mem::take(&mut warnings), emit),
            }
            let solution = problem.solve(resources(self.host, &report), emit);
            has_ended = is_final(solution.winner == Exists);
            if !has_ended {
                return Ok(());
            } else if task.deepen.is_some() {
                announce(problem, warnings, emit);
            }
            self.conclude(problem, &solution, &report)?;
            if problem.grounded().is_plain()
                && solution.winner == Exists
                && task.take != Some(0)
                && task.skip == 0
            {
                emit(Event::Phase(Phase::Listing));
                let one = Models { limit: Some(1), optimal: is_weighed, ..Models::default() };
                let list = |problem: &dyn Problem| problem.models(one, resources(self.host, &report), emit);
                if is_weighed { front.pose(true, &mut |problem, _| list(problem))? } else { list(problem)? }
            }
            emit(Event::Done);
            Ok(())
        })?;
        Ok(has_ended)
    }

    fn conclude(&self, problem: &dyn Problem, solution: &Solution, report: Report) -> Result<(), Refusal> {
        let (task, emit, satisfiable) = (self.task, self.host.emit, solution.winner == Exists);
        emit(Event::Verdict { satisfiable, engine: solution.engine.to_owned() });
        emit(Event::Stats(stats(problem, solution)));
        if task.on_demand && solution.positions() > MOST_POSITIONS_IN_FULL {
            return self.answer_on_demand(problem, solution);
        }
        if satisfiable && task.take != Some(0) {
            emit(Event::Phase(Phase::Simplifying));
            self.list(problem, simplified(solution, report, emit), &solution.finder(), report);
        } else if !satisfiable && task.counter_policy {
            emit(Event::Phase(Phase::Simplifying));
            self.lost(problem, simplified(solution, report, emit), &solution.finder())?;
        } else if !satisfiable && task.explain {
            // Unless it was asked for, the counter-policy is on the explanation's time.
            emit(Event::Phase(Phase::Explaining));
            self.lost(problem, solution.simplified_strategy(report), &solution.finder())?;
        }
        // Without a move to make there is one policy, however hard the program is to compile.
        let is_trivial = !satisfiable || problem.grounded().prefix.atoms_of(Exists).next().is_none();
        if task.count && (is_trivial || !task.counts_briefly || problem.size().1 <= BRIEF_COUNT.0) {
            emit(Event::Phase(Phase::Counting));
            let counted = match is_trivial {
                true => Ok(Count::Exact(u8::from(satisfiable).to_string())),
                false => {
                    problem.count(if task.counts_briefly { BRIEF_COUNT.1 } else { MOST_NODES }).map(numeral)
                }
            };
            if counted.is_ok() || !task.counts_briefly {
                emit(counted.map_or_else(|limit| too_large("counting", &limit), Event::Count));
            }
        }
        Ok(())
    }

    /// Reports a strategy of `player`, and checks it if that was asked for.
    pub fn deliver(&self, problem: &dyn Problem, player: Quantifier, strategy: Policy, finder: &Finder) {
        let (emit, to_check) = (self.host.emit, self.task.verify.then(|| strategy.clone()));
        self.report_playbook(problem, player, Strategy::Whole(&strategy));
        emit(Event::strategy(player, strategy));
        if let Some(strategy) = to_check {
            emit(Event::Phase(Phase::Verifying));
            emit(verification(problem.verify(finder, player, &strategy)));
        }
    }

    pub fn lost(
        &self,
        problem: &dyn Problem,
        counter_policy: Policy,
        finder: &Finder,
    ) -> Result<(), Refusal> {
        if self.task.counter_policy {
            self.deliver(problem, Forall, counter_policy.clone(), finder);
        }
        if !self.task.explain {
            return Ok(());
        }
        (self.host.emit)(Event::Phase(Phase::Explaining));
        problem.explain(counter_policy, &mut |explanation| {
            self.report_playbook(problem, Forall, Strategy::Whole(&explanation.counter_policy));
            (self.host.emit)(Event::Explanation(explanation));
        })
    }

    fn report_playbook(&self, problem: &dyn Problem, player: Quantifier, strategy: Strategy) {
        if let Some(playbook) =
            playbook::playbook(problem, self.input, player, strategy, self.task.playbook_work)
        {
            (self.host.emit)(Event::Playbook(playbook));
        }
    }

    fn answer_on_demand(&self, problem: &dyn Problem, solution: &Solution) -> Result<(), Refusal> {
        let (winner, strategy) = (solution.winner, Strategy::OnDemand(solution));
        let first = problem.grounded().prefix.blocks().first().filter(|first| first.quantifier == winner);
        let mut opening = strategy.constants(&[]);
        opening.moves.truncate(first.map_or(0, |first| first.atoms.len()));
        self.report_playbook(problem, winner, strategy);
        (self.host.emit)(Event::Opening(winner, opening));
        while let Some(question) = (self.host.next_question)() {
            (self.host.emit)(playbook::answer(problem, self.input, winner, strategy, &question)?);
        }
        Ok(())
    }

    fn list(&self, problem: &dyn Problem, first: Policy, finder: &Finder, report: Report) {
        let (task, emit) = (self.task, self.host.emit);
        let end = task.take.map_or(u64::MAX, |take| task.skip.saturating_add(take));
        let mut index: u64 = 0;
        let mut visit = |policy: Policy, finder: &Finder| {
            if index >= task.skip {
                self.deliver(problem, Exists, policy, finder);
            }
            index += 1;
            if index < end && (index == 1 || task.verify) {
                emit(Event::Phase(Phase::Listing));
            }
            if index < end { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        if visit(first.clone(), finder).is_break() || first.moves.is_empty() {
        } else if task.only_variants {
            playbook::variants(problem, self.input, &first, resources(self.host, report), &mut visit);
        } else if let Err(limit) = problem.other_policies(&first, report, &mut visit) {
            emit(too_large("listing all policies", &limit));
        }
    }
}

pub fn resources<'a>(host: &Host, report: Report<'a>) -> Resources<'a> {
    let share = usize::try_from(host.memory_limit_mb.saturating_mul(1 << 20) / 2).unwrap_or(usize::MAX);
    let most = Resources::new(report);
    Resources { table_bytes: most.table_bytes.min(share), ..most }
}

pub fn verification(passes: bool) -> Event {
    if passes {
        Event::Verified
    } else {
        Event::Fault("the strategy that was found fails its independent check".to_owned())
    }
}

pub fn numeral(count: qasp_solve::Count) -> Count {
    match count {
        qasp_solve::Count::Exact(count) => Count::Exact(count.to_string()),
        qasp_solve::Count::Tower(tower) => Count::Magnitude(qasp_solve::Count::magnitude(tower)),
    }
}

pub fn too_large(what: &str, limit: &TooManyNodes) -> Event {
    Event::Limit(format!("{what} needs a decision diagram of more than {} nodes", limit.nodes))
}

/// A limit may end the process while it simplifies, so the host gets the raw strategy to fall back on.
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

fn stats(problem: &dyn Problem, solution: &Solution) -> Vec<(String, u64)> {
    let (atoms, rules) = problem.size();
    let figures = [
        ("ground atoms", atoms as u64),
        ("ground rules", rules as u64),
        ("gates", solution.gates as u64),
        ("refinements", solution.effort.refinements),
        ("SAT calls", solution.effort.sat_calls),
        ("conflicts", solution.effort.conflicts),
        ("positions", solution.effort.positions),
    ];
    figures.into_iter().map(|(name, figure)| (name.to_owned(), figure)).collect()
}
