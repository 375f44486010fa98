//! The verdict, and all that is asked for after it.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::sections::Cost;
use qasp_logic::show::Playbook;
use qasp_logic::{Policy, Semantics};
use qasp_solve::{Finder, MOST_NODES, Report, Resources, Solution, TooManyNodes};
use qasp_syntax::{Code, Diagnostic};

use super::{after_opening, announce, cheapest, paper, progress};
use crate::audit::{Audit, Budget, Claim};
use crate::front::FrontEnd;
use crate::playbook::{self, StrategySource};
use crate::problem::Problem;
use crate::{Count, Deepen, Emit, Engine, Event, Host, Input, Phase, Refusal, Replayed, Solve, vacuity};

/// Writing out a strategy over more positions takes longer than anyone should wait for its first move.
const MOST_POSITIONS_IN_FULL: u64 = 50_000;

/// Simplifying is mostly over by then, and the raw strategy need not be sent.
const RAW_STRATEGY_DELAY: Duration = Duration::from_millis(10);

/// A count that nobody asked for is tried only on programs with at most this many rules.
const MOST_RULES_FOR_BRIEF_COUNT: usize = 5000;
/// Its decision diagram may have this many nodes.
const MOST_NODES_FOR_BRIEF_COUNT: usize = 1 << 15;

pub struct Answering<'a> {
    input: &'a Input,
    pub task: &'a Solve,
    pub host: &'a Host<'a>,
    /// Once a strategy has been verified.
    audit: RefCell<Option<Audit>>,
    /// The milliseconds of work for each playbook. They may depend on the search.
    playbook_work: Cell<u64>,
}

pub fn run(input: &Input, task: &Solve, host: &Host) -> Result<(), Refusal> {
    if task.engine == Engine::Qem && !input.after.is_empty() {
        return Err(vec![Diagnostic::new(
            Code::BadOption,
            None,
            "the `qem` engine solves a whole game, and takes no `--after`",
        )]);
    }
    let Some(Deepen { constant, values }) = &task.deepen else {
        return Answering::new(input, task, host)
            .attempt(&*after_opening(input, host.emit)?, &|_| true)
            .map(drop);
    };
    let (first, last) = (*values.start(), *values.end().max(values.start()));
    for value in first..=last {
        (host.emit)(Event::Phase(Phase::Grounding));
        (host.emit)(Event::Constant(constant.clone(), value));
        let mut input = input.clone();
        input.constants.retain(|(name, _)| name != constant);
        input.constants.push((constant.clone(), value.to_string()));
        let front = match after_opening(&input, host.emit) {
            // The game may still be too short for the opening.
            Err(errors) if value < last && errors.iter().all(|it| it.code == Code::BadOption) => continue,
            front => front?,
        };
        if Answering::new(&input, task, host).attempt(&*front, &|is_won| is_won || value == last)? {
            break;
        }
    }
    Ok(())
}

impl<'a> Answering<'a> {
    fn new(input: &'a Input, task: &'a Solve, host: &'a Host<'a>) -> Self {
        Self { input, task, host, audit: RefCell::default(), playbook_work: Cell::new(task.playbook_work) }
    }

    /// Reports the results, and `Done`, only if `is_final` says so of the verdict. Returns whether it did.
    fn attempt(&self, front: &dyn FrontEnd, is_final: &dyn Fn(bool) -> bool) -> Result<bool, Refusal> {
        let task = self.task;
        let emit = self.host.emit;
        if task.engine == Engine::Qem || self.input.semantics == Some(Semantics::G3) {
            return paper::solve(front.as_qasp("the `qem` engine")?, self, is_final);
        }
        let report = |_| ();
        let mut has_ended = false;
        front.pose(true, &mut |problem, mut warnings| {
            match task.deepen {
                Some(_) => emit(Event::Phase(Phase::Solving)),
                None => announce(problem, std::mem::take(&mut warnings), emit),
            }
            let solution = progress::reported(emit, || problem.solve(resources(self.host, &report), emit));
            has_ended = is_final(solution.winner == Exists);
            if !has_ended {
                return Ok(());
            } else if task.deepen.is_some() {
                announce(problem, warnings, emit);
            }
            let winner = solution.winner;
            self.conclude(problem, solution, &report)?;
            if problem.grounded().is_plain() && winner == Exists && task.take != Some(0) && task.skip == 0 {
                let is_weighed = problem.costs().is_some() && (task.optimal || !task.ignores_costs);
                cheapest::answer_set(problem, is_weighed, resources(self.host, &report), emit)?;
            }
            emit(Event::Done);
            Ok(())
        })?;
        Ok(has_ended)
    }

    fn conclude(&self, problem: &dyn Problem, solution: Solution, report: Report) -> Result<(), Refusal> {
        let task = self.task;
        let emit = self.host.emit;
        let satisfiable = solution.winner == Exists;
        emit(Event::Verdict { satisfiable, engine: solution.engine.to_owned() });
        emit(Event::Stats(stats(problem, &solution)));
        if satisfiable
            && task.skip == 0
            && let Some(warning) = vacuity::warning(problem, solution.effort)
        {
            emit(Event::Diagnostic(warning));
        }
        let verdict_work = solution.milliseconds_of_work();
        let costs =
            problem.costs().filter(|_| satisfiable && !task.ignores_costs && !problem.grounded().is_plain());
        let (solution, optimum) = &match costs {
            Some(costs) => progress::reported(emit, || {
                cheapest::policy(costs, solution, resources(self.host, report), emit)
            }),
            None => (solution, None),
        };
        if let Some(beyond) = task.playbook_work_beyond_search {
            let search = verdict_work.max(solution.milliseconds_of_work());
            self.playbook_work.set(task.playbook_work.min(search.saturating_add(beyond)));
        }
        if task.on_demand && solution.positions() > MOST_POSITIONS_IN_FULL {
            return self.answer_on_demand(problem, solution);
        }
        if satisfiable && task.take != Some(0) {
            emit(Event::Phase(Phase::Simplifying));
            let first = simplified(solution, report, emit);
            if let Some(costs) = costs.filter(|_| task.verify) {
                emit(Event::RawStrategy(Exists, first.clone()));
                emit(Event::Phase(Phase::Verifying));
                if !costs.verify_within(&first, optimum.as_ref()) {
                    emit(fault("it loses a play, or costs more than was said"));
                }
            }
            self.list(problem, (first, optimum.clone()), &solution.finder(), report);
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
        if task.count
            && (is_trivial || !task.counts_briefly || problem.size().1 <= MOST_RULES_FOR_BRIEF_COUNT)
        {
            emit(Event::Phase(Phase::Counting));
            let counted = match is_trivial {
                true => Ok(Count::Exact(u8::from(satisfiable).to_string())),
                false => problem
                    .count(if task.counts_briefly { MOST_NODES_FOR_BRIEF_COUNT } else { MOST_NODES })
                    .map(numeral),
            };
            if counted.is_ok() || !task.counts_briefly {
                emit(counted.map_or_else(|limit| too_large("counting", &limit), Event::Count));
            }
        }
        Ok(())
    }

    /// Reports a strategy of `player` with its `cost`, and checks it if that was asked for.
    pub fn deliver(
        &self,
        problem: &dyn Problem,
        player: Quantifier,
        (strategy, cost): (Policy, Option<Cost>),
        finder: &Finder,
    ) {
        let emit = self.host.emit;
        let to_check = self.task.verify.then(|| strategy.clone());
        if let Some(cost) = &cost {
            emit(Event::PolicyCost(cost.clone()));
        }
        let fallback = || Some(Event::RawStrategy(player, strategy.clone()));
        let view = match self.task.playbook_work {
            0 => None,
            _ => with_fallback(fallback, emit, || {
                self.report_playbook(problem, player, StrategySource::Whole(&strategy))
            }),
        };
        emit(Event::strategy(player, strategy));
        if let Some(policy) = &to_check {
            emit(Event::Phase(Phase::Verifying));
            self.verify(problem, &Claim { player, policy, view: view.as_ref(), cost: cost.as_ref() }, finder);
        }
    }

    /// The proof on the ground program, and then plays on the text.
    fn verify(&self, problem: &dyn Problem, claim: &Claim, finder: &Finder) {
        let emit = self.host.emit;
        if !problem.verify(finder, claim.player, claim.policy) {
            return emit(fault("it loses a play of the ground program"));
        }
        self.replay(problem, |audit, budget| audit.check(problem.grounded(), claim, budget));
    }

    /// Reports how a strategy that is proven does on the text. `check` fails with what is wrong.
    pub fn replay(
        &self,
        problem: &dyn Problem,
        check: impl FnOnce(&mut Audit, Budget) -> Result<Replayed, String>,
    ) {
        let mut audit = self.audit.borrow_mut();
        let budget = if audit.is_some() { Budget::BRIEF } else { Budget::USUAL };
        let audit = audit.get_or_insert_with(|| Audit::new(self.input, problem.text(), problem.grounded()));
        match check(audit, budget) {
            Ok(replayed) => {
                (self.host.emit)(Event::Replayed(replayed));
                (self.host.emit)(Event::Verified);
            }
            Err(reason) => (self.host.emit)(fault(&reason)),
        }
    }

    pub fn lost(
        &self,
        problem: &dyn Problem,
        counter_policy: Policy,
        finder: &Finder,
    ) -> Result<(), Refusal> {
        if self.task.counter_policy {
            self.deliver(problem, Forall, (counter_policy.clone(), None), finder);
        }
        if !self.task.explain {
            return Ok(());
        }
        (self.host.emit)(Event::Phase(Phase::Explaining));
        let mut verified = counter_policy.clone();
        problem.explain(counter_policy, &mut |explanation| {
            let policy = &explanation.counter_policy;
            let view = playbook::playbook(
                problem,
                self.input,
                Forall,
                StrategySource::Whole(policy),
                self.task,
                self.playbook_work.get(),
            );
            // It is printed in the place of the first counter-policy.
            if self.task.verify && self.task.counter_policy && verified != *policy {
                self.verify(
                    problem,
                    &Claim { player: Forall, policy, view: view.as_ref(), cost: None },
                    finder,
                );
                verified = policy.clone();
            }
            if let Some(view) = view {
                (self.host.emit)(Event::Playbook(view));
            }
            (self.host.emit)(Event::Explanation(explanation));
        })
    }

    /// Returns the playbook too if it is to be verified.
    fn report_playbook(
        &self,
        problem: &dyn Problem,
        player: Quantifier,
        strategy: StrategySource,
    ) -> Option<Playbook> {
        let playbook =
            playbook::playbook(problem, self.input, player, strategy, self.task, self.playbook_work.get())?;
        let to_check = self.task.verify.then(|| playbook.clone());
        (self.host.emit)(Event::Playbook(playbook));
        to_check
    }

    fn answer_on_demand(&self, problem: &dyn Problem, solution: &Solution) -> Result<(), Refusal> {
        let winner = solution.winner;
        let strategy = StrategySource::OnDemand(solution);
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

    /// The `optimum` is the cost of the `first` policy, if that was made a cheapest one.
    fn list(
        &self,
        problem: &dyn Problem,
        (first, optimum): (Policy, Option<Cost>),
        finder: &Finder,
        report: Report,
    ) {
        let task = self.task;
        let emit = self.host.emit;
        let end = task.take.map_or(u64::MAX, |take| task.skip.saturating_add(take));
        let mut index: u64 = 0;
        let mut visit = |policy: Policy, finder: &Finder| {
            if index >= task.skip {
                let cost = match index {
                    _ if problem.grounded().is_plain() => None,
                    0 => optimum.clone().or_else(|| problem.rank(&policy)),
                    _ if task.ignores_costs => problem.rank(&policy),
                    _ => cheapest::cost_of(problem, &policy),
                };
                self.deliver(problem, Exists, (policy, cost), finder);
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

/// The event for a strategy that has failed its check for this `reason`.
pub fn fault(reason: &str) -> Event {
    Event::Fault(format!("the strategy fails its independent check: {reason}"))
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

fn simplified(solution: &Solution, report: Report, emit: Emit) -> Policy {
    let raw = || Some(Event::RawStrategy(solution.winner, solution.raw_strategy()?));
    with_fallback(raw, emit, || solution.simplified_strategy(report))
}

/// Runs `work`, during which a limit may end the process. Unless `work` is over at once, the host is first sent the `fallback`,
/// so that it has something to print.
fn with_fallback<T>(
    fallback: impl FnOnce() -> Option<Event> + Send,
    emit: Emit,
    work: impl FnOnce() -> T,
) -> T {
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        // Without room for a thread there is no fallback, and the work may still succeed.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            if waiting.recv_timeout(RAW_STRATEGY_DELAY) == Err(RecvTimeoutError::Timeout)
                && let Some(event) = fallback()
            {
                emit(event);
            }
        });
        let result = work();
        drop(done);
        result
    })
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
