//! Finds out which moves of a position win, the easy ones first.
//!
//! A child solves the game after one move at a time. Where that takes longer than its slice of time, the child is ended, and
//! the move is tried again after the others, with a longer slice. So one hard move does not hold up the rest.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use qasp_api::{Analyse, Evaluation, Event, Input, Line, Phase, Request, Task};
use qasp_logic::Quantifier;
use serde::{Deserialize, Serialize};

use super::limits::{Budget, Frontend, Limits, Stop, StopCause};
use super::supervisor::{Job, Step, Switch};

const FIRST_SLICE: Duration = Duration::from_millis(400);
/// Each slice of time is this many times as long as the one before. The position itself starts with the second length, as its
/// result may settle all its moves.
const GROWTH: u32 = 4;

/// A child that has worked this long is ended at its next result, so that the caller can show what is known.
const REPORT_AFTER: Duration = Duration::from_secs(1);

/// What is analysed, and how.
pub struct Subjects {
    pub input: Input,
    /// It leads to the position.
    pub line: Line,
    pub moves: Vec<Vec<String>>,
    /// Whether to find the move that qasp would make.
    pub picks_move: bool,
    pub ignores_costs: bool,
    /// The time limit is for the whole analysis.
    pub limits: Limits,
    pub frontend: Frontend,
}

/// What is known so far, and what is left to do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    pub position: Option<Evaluation>,
    /// The value after each move.
    pub moves: Vec<Option<Evaluation>>,
    pub best_move: Option<Vec<String>>,
    /// Why something was given up.
    pub cause: Option<String>,
    waiting: VecDeque<Attempt>,
    spent: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Attempt {
    /// The index of a move, or `None` for the position itself.
    subject: Option<usize>,
    slice: Duration,
}

impl Analysis {
    /// Starts the analysis of a position with this many `moves`. If its value is already `evident`, that is the value of each
    /// move too.
    pub fn new(moves: usize, evident: Option<Evaluation>) -> Self {
        let position = Attempt { subject: None, slice: FIRST_SLICE * GROWTH };
        let attempts = (0..moves).map(|index| Attempt { subject: Some(index), slice: FIRST_SLICE });
        let waiting = [position].into_iter().chain(attempts).filter(|_| evident.is_none()).collect();
        Self { moves: vec![evident.clone(); moves], position: evident, waiting, ..Self::default() }
    }

    pub fn is_over(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Works until nothing is left to do.
    pub fn finished(mut self, subjects: &Subjects, switch: &Switch) -> Self {
        while !self.is_over() {
            self.advance(subjects, switch);
        }
        self
    }

    /// Works for about a second, or for one slice if that is longer.
    pub fn advance(&mut self, subjects: &Subjects, switch: &Switch) {
        self.moves.resize(subjects.moves.len(), None);
        self.waiting.retain(|attempt| attempt.subject.is_none_or(|index| index < subjects.moves.len()));
        let started = Instant::now();
        let ended = self.run_child(subjects, switch, started);
        self.spent = self.spent.saturating_add(started.elapsed());
        if let Err(cause) = ended {
            self.cause = Some(cause);
            self.waiting.clear();
        }
    }

    /// Fails with the reason if the whole analysis has to end.
    fn run_child(&mut self, subjects: &Subjects, switch: &Switch, started: Instant) -> Result<(), String> {
        let asked: Vec<Option<usize>> = self.waiting.iter().map(|attempt| attempt.subject).collect();
        let task = Task::Analyse(Analyse {
            line: subjects.line.clone(),
            subjects: asked
                .iter()
                .map(|subject| subject.map(|index| subjects.moves[index].clone()))
                .collect(),
            picks_move: subjects.picks_move,
            ignores_costs: subjects.ignores_costs,
        });
        let time = subjects.limits.time.map(|all| all.saturating_sub(self.spent));
        let limits = Limits { time, explaining: None, counting: None, ..subjects.limits };
        let mut job = Job::start(&Request { input: subjects.input.clone(), task }, limits, switch.clone());
        let mut mover = None;
        let mut deadline = None::<Instant>;
        loop {
            let patience =
                deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
            match job.step(patience) {
                Step::Event(Event::Evaluating { mover: player, .. }) => {
                    // The last attempt has nothing to make way for.
                    let attempt = self.waiting.front().filter(|_| self.waiting.len() > 1);
                    (mover, deadline) = (player, attempt.and_then(|it| Instant::now().checked_add(it.slice)));
                }
                Step::Event(Event::Evaluated { subject, evaluation, is_final }) => {
                    self.record(asked[subject], evaluation, is_final, mover);
                    if self.is_over() || is_final && started.elapsed() >= REPORT_AFTER {
                        return Ok(());
                    }
                }
                Step::Event(Event::BestMove(names)) => self.best_move = Some(names),
                Step::Event(Event::IllegalMove(why)) => return Err(why),
                Step::Event(Event::Diagnostic(found)) if found.is_error() => return Err(found.message),
                Step::Quiet if deadline.is_some_and(|end| Instant::now() >= end) => {
                    let longer = |it: Attempt| Attempt { slice: it.slice.saturating_mul(GROWTH), ..it };
                    let again = self.waiting.pop_front().map(longer);
                    self.waiting.extend(again);
                    return Ok(());
                }
                Step::Event(_) | Step::Quiet => {}
                Step::Skipped(stop) | Step::End(Err(stop)) => return self.give_up(stop, subjects),
                Step::End(Ok(())) => return Err("the solver process ended without an answer".to_owned()),
            }
        }
    }

    fn record(
        &mut self,
        subject: Option<usize>,
        evaluation: Evaluation,
        is_final: bool,
        mover: Option<Quantifier>,
    ) {
        if is_final {
            self.waiting.pop_front();
        }
        let is_movers_win = Some(evaluation.winner) == mover;
        match subject {
            Some(index) => {
                if is_movers_win && self.position.is_none() {
                    self.position = Some(Evaluation { cost: None, ..evaluation });
                }
                self.moves[index] = Some(evaluation);
            }
            None => {
                // A player who is lost loses with every move, and only the costs can differ.
                if !is_movers_win {
                    for unknown in &mut self.moves {
                        unknown.get_or_insert(Evaluation { cost: None, ..evaluation });
                    }
                    if is_final && evaluation.cost.is_none() {
                        self.waiting.clear();
                    }
                }
                self.position = Some(evaluation);
            }
        }
    }

    /// A move that needs too much memory is left out. Any other stop ends the analysis.
    fn give_up(&mut self, stop: Stop, subjects: &Subjects) -> Result<(), String> {
        match (&stop.cause, subjects.limits.time) {
            (StopCause::Memory { .. }, _) if stop.phase != Phase::Grounding => {
                self.waiting.pop_front();
                self.cause = Some(stop.describe(subjects.frontend));
                Ok(())
            }
            (StopCause::Time(..), Some(all)) => {
                Err(Stop { cause: StopCause::Time(Budget::Run, all), ..stop }.describe(subjects.frontend))
            }
            _ if stop.is_fault() => {
                *self = Self { moves: vec![None; self.moves.len()], ..Self::default() };
                Err(stop.describe(subjects.frontend))
            }
            _ => Err(stop.describe(subjects.frontend)),
        }
    }
}
