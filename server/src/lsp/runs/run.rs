//! One run of a program, from its start to its result.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use qasp_ide::results::{NamedPrefix, ShownStrategy};
use qasp_logic::sections::Cost;
use qasp_logic::{Policy, Prefix, Quantifier, Semantics};
use qasp_syntax::Diagnostic;

use super::RunSpec;
use super::activity::{Activity, Ticket};
use crate::lsp::main_loop::MainLoop;
use crate::worker::answer::{Answer, Passing};
use crate::worker::limits::{Budget, Stop, StopCause};
use crate::worker::supervisor::{Oracle, Step};
use qasp_api::{Count, Event, Model, Solve, Task, Values};

/// The milliseconds of work for the tree that hints and hovers show. The panel asks for more as its rows are opened.
const PLAYBOOK_WORK: u64 = 100;

/// "Run longer" allows so many times the time that has run out.
const LONGER: u32 = 4;

const MOST_PAGES: u64 = 999_999;

pub struct Run {
    pub spec: Arc<RunSpec>,
    pub answer: Answer,
    /// The policy that is shown, and its place in the fixed order of policies.
    pub policy: Option<ShownStrategy>,
    pub policy_index: u64,
    /// Whether Next leads only to policies that differ where the play is still open, and how many of those there are.
    pub has_variants: bool,
    variants: Option<u64>,
    /// Of a program that is no game: the best so far, and whether it is known to be optimal.
    pub model: Option<(Model, bool)>,
    pub opening: Option<Opening>,
    pub diagnostics: Vec<Diagnostic>,
    pub stop: Option<Stop>,
    pub time_to_verdict: Option<Duration>,
    pub is_stale: bool,
    /// Grows across all runs, so it also tells which of them is the latest.
    pub revision: u64,
    pub solving: Option<Activity>,
    /// The search for another policy, with its index. It leaves a count that is under way alone.
    pub paging: Option<(u64, Activity)>,
    pub plays: Plays,
    /// The play that a panel shows, with the number of the request that keeps it on show.
    pub play_on_show: Option<(u64, Values)>,
}

/// Some plays of the policy on show, for hovers.
pub enum Plays {
    NotAsked,
    Awaited,
    /// Each play by its true atoms, apart from the facts.
    Found {
        plays: Vec<Vec<String>>,
        facts: Vec<String>,
    },
}

/// Stands for a strategy that is too large to have whole.
pub struct Opening {
    /// The first block, if the winner has it.
    pub prefix: Prefix,
    strategy: ShownStrategy,
    pub oracle: Arc<Oracle>,
}

impl Run {
    pub fn start(spec: RunSpec, main_loop: &MainLoop) -> Self {
        let solve = Solve {
            count: true,
            counter_policy: true,
            explain: true,
            on_demand: true,
            optimal: true,
            counts_briefly: spec.counts_briefly,
            deepen: spec.deepen.clone(),
            ..policy_at(&spec, 0)
        };
        let solving = (spec.problems.is_empty())
            .then(|| Activity::start(spec.request(Task::Solve(solve)), spec.limits, main_loop.clone()));
        Self {
            diagnostics: spec.problems.clone(),
            spec: Arc::new(spec),
            answer: Answer::default(),
            policy: None,
            policy_index: 0,
            has_variants: false,
            variants: None,
            model: None,
            opening: None,
            stop: None,
            time_to_verdict: None,
            is_stale: false,
            revision: next_revision(),
            solving,
            paging: None,
            plays: Plays::NotAsked,
            play_on_show: None,
        }
    }

    /// "Satisfiable" waits for its policy, for as long as that may still come.
    pub fn verdict(&self) -> Option<bool> {
        self.answer
            .satisfiable
            .filter(|&satisfiable| !satisfiable || self.policy.is_some() || self.solving.is_none())
    }

    pub fn named_prefix(&self) -> Option<NamedPrefix<'_>> {
        self.answer.named_prefix()
    }

    pub fn strategy(&self) -> Option<&ShownStrategy> {
        self.policy.as_ref().or(self.answer.best_counter_policy())
    }

    /// The strategy or, if that is worked out on demand, its first moves.
    pub fn shown(&self) -> Option<(NamedPrefix<'_>, &ShownStrategy)> {
        match &self.opening {
            Some(Opening { strategy, .. }) if strategy.move_tree().is_some() => {
                Some((self.named_prefix()?, strategy))
            }
            Some(Opening { prefix, strategy, .. }) => {
                Some((NamedPrefix { prefix, ..self.named_prefix()? }, strategy))
            }
            None => self.named_prefix().zip(self.strategy()),
        }
    }

    pub fn open(&mut self, player: Quantifier, opening: Policy, oracle: Oracle) {
        let prefix = opening.moves.iter().map(|&(atom, _)| (player, atom)).collect();
        let strategy = self.answer.strategy(player, opening);
        self.opening = Some(Opening { prefix, strategy, oracle: Arc::new(oracle) });
        (self.solving, self.revision) = (None, next_revision());
    }

    /// What the policy on show costs.
    pub fn cost(&self) -> Option<&Cost> {
        if self.policy_index == 0 { self.answer.cost.as_ref() } else { self.answer.policy_cost.as_ref() }
    }

    /// How many policies Next leads through, if that is known and few enough to mean something.
    pub fn pages(&self) -> Option<u64> {
        let count = self
            .answer
            .count
            .as_ref()
            .and_then(|count| count.exact()?.parse().ok())
            .filter(|&count| count <= MOST_PAGES);
        if self.has_variants && count != Some(1) { self.variants } else { count }
    }

    /// If it ran out of time before its verdict or its cheapest policy, the time that another try would get.
    pub fn longer_time(&self) -> Option<Duration> {
        match self.stop.as_ref()?.cause {
            StopCause::Time(Budget::Run, time) if !self.is_stale => time.checked_mul(LONGER),
            _ => None,
        }
    }

    /// Whether it has a game that can be played, solved or not.
    pub fn is_playable(&self) -> bool {
        self.answer.grounded.as_ref().is_some_and(|it| !it.is_plain() && it.semantics != Semantics::G3)
    }

    pub fn is_busy(&self) -> bool {
        self.solving.is_some() || self.paging.is_some()
    }

    /// Until the policies are counted, the only way to know is to look.
    pub fn has_next(&self) -> bool {
        let is_last = matches!(&self.answer.count, Some(Count::Exact(count)) if *count == (self.wanted_index() + 1).to_string());
        self.policy.is_some() && !self.is_stale && !is_last && self.variants != Some(self.wanted_index() + 1)
    }

    pub fn has_previous(&self) -> bool {
        self.wanted_index() > 0 && !self.is_stale
    }

    pub fn turn_page(&mut self, forward: bool, main_loop: &MainLoop) {
        let index = match forward {
            true if self.has_next() => self.wanted_index() + 1,
            false if self.has_previous() => self.wanted_index() - 1,
            _ => return,
        };
        let request = self
            .spec
            .request(Task::Solve(Solve { only_variants: self.has_variants, ..policy_at(&self.spec, index) }));
        self.paging = Some((index, Activity::start(request, self.spec.limits, main_loop.clone())));
    }

    pub fn cancel(&mut self) {
        self.paging = None;
        if let Some(activity) = self.solving.take() {
            self.stop = Some(Stop { phase: activity.phase, cause: StopCause::Cancelled });
        }
    }

    pub fn activities(&mut self) -> impl Iterator<Item = &mut Activity> {
        self.solving.iter_mut().chain(self.paging.iter_mut().map(|(_, activity)| activity))
    }

    /// Takes in the next step of a child process. The ticket is that of one of this run's activities. Returns what kept another
    /// policy from being shown.
    pub fn advance(&mut self, ticket: Ticket, step: Step) -> Option<Stop> {
        let is_solving = self.solving.as_ref().is_some_and(|activity| activity.ticket == ticket);
        match step {
            Step::Quiet => {}
            Step::Event(event) => {
                for own in self.activities().filter(|activity| activity.ticket == ticket) {
                    own.observe(&event);
                }
                if is_solving { self.record(event) } else { self.record_page(event) }
            }
            Step::End(Err(stop)) if stop.is_fault() => {
                self.cancel();
                (self.answer, self.policy, self.stop) = (Answer::default(), None, Some(stop));
                self.revision = next_revision();
            }
            Step::Skipped(stop) if is_solving => self.stop = Some(stop),
            Step::End(end) if is_solving => {
                self.solving = None;
                self.stop = end.err().or(self.stop.take());
            }
            Step::Skipped(stop) | Step::End(Err(stop)) => return self.paging.take().map(|_| stop),
            // There is no policy at that index. If the one before it is shown, that counts them.
            Step::End(Ok(())) => {
                if let Some((index, _)) =
                    self.paging.take().filter(|(index, _)| *index == self.policy_index + 1)
                {
                    match self.has_variants {
                        true => self.variants = Some(index),
                        false => self.answer.count = Some(Count::Exact(index.to_string())),
                    }
                }
            }
        }
        None
    }

    fn record(&mut self, event: Event) {
        if matches!(event, Event::Verdict { .. }) {
            if let Some((_, value)) = self.answer.constant {
                _ = self.spec.depth.set(value);
            }
            self.time_to_verdict = self.solving.as_ref().map(|activity| activity.started.elapsed());
        }
        if !matches!(event, Event::Phase(_) | Event::Progress(_) | Event::Stats(_) | Event::Count(_)) {
            self.revision = next_revision();
        }
        match self.answer.record(event) {
            Some(Passing::Policy(policy)) => {
                self.has_variants = policy.move_tree().is_some_and(|tree| tree.is_retold);
                self.policy = Some(policy);
            }
            Some(Passing::Other(Event::Better(model))) => self.model = Some((model, false)),
            Some(Passing::Other(Event::Model(model))) => self.model = Some((model, true)),
            Some(Passing::Other(Event::Diagnostic(diagnostic))) => self.diagnostics.push(diagnostic),
            _ => {}
        }
    }

    fn record_page(&mut self, event: Event) {
        let is_of_page = matches!(
            event,
            Event::PolicyCost(_) | Event::Playbook(_) | Event::Policy(_) | Event::TreePolicy(_)
        );
        if let Some(Passing::Policy(policy)) = is_of_page.then(|| self.answer.record(event)).flatten() {
            (self.policy_index, self.policy, self.revision) =
                (self.wanted_index(), Some(policy), next_revision());
            (self.paging, self.plays) = (None, Plays::NotAsked);
        }
    }

    fn wanted_index(&self) -> u64 {
        self.paging.as_ref().map_or(self.policy_index, |&(index, _)| index)
    }
}

fn policy_at(spec: &RunSpec, index: u64) -> Solve {
    let playbook_work = if spec.all_atoms { 0 } else { PLAYBOOK_WORK };
    Solve {
        engine: spec.engine,
        ignores_costs: spec.ignores_costs,
        skip: index,
        take: Some(1),
        playbook_work,
        ..Solve::default()
    }
}

fn next_revision() -> u64 {
    static REVISIONS: AtomicU64 = AtomicU64::new(1);
    REVISIONS.fetch_add(1, Ordering::Relaxed)
}
