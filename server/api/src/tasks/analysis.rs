//! Who wins from a position, and after each move from there. Each answer comes from solving the game that remains.

use std::sync::{Mutex, PoisonError};

use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::sections::Cost;
use qasp_logic::{Atom, EarlierMoves};
use qasp_solve::Solution;
use rustc_hash::{FxHashMap, FxHashSet};

use super::solve::resources;
use crate::playbook::GamePosition;
use crate::problem::Problem;
use crate::{Analyse, Evaluation, Event, Host, Input, Outcome, Refusal, front};

/// A player who is lost compares up to so many moves, in search of one that is hard to refute.
const MOST_DEFENCES: usize = 12;
/// Moves that are hard to refute are looked for only if solving the position took less effort than this, as each move may take
/// as much again.
const MOST_EFFORT_TO_DEFEND: u64 = 200_000;

struct Analyst<'a> {
    input: &'a Input,
    task: &'a Analyse,
    host: &'a Host<'a>,
    position: GamePosition<'a>,
    /// Moves that differ only in what ∃ does not see lead to one position.
    known: FxHashMap<EarlierMoves, Solved>,
}

/// What solving the game from a position has shown.
#[derive(Clone)]
struct Solved {
    evaluation: Evaluation,
    /// The steps that the search took. They do not depend on the machine.
    effort: u64,
    /// If it was asked for and the player to move wins: the named atoms that are true after a best move.
    after_best_move: Option<FxHashSet<String>>,
}

pub fn run(problem: &dyn Problem, input: &Input, task: &Analyse, host: &Host) -> Result<(), Refusal> {
    let position = match GamePosition::of_line(problem, input, None, &task.line) {
        Ok(position) => position,
        Err(why) => {
            (host.emit)(Event::IllegalMove(why));
            return Ok(());
        }
    };
    let mut analyst = Analyst { input, task, host, position, known: FxHashMap::default() };
    for (subject, names) in task.subjects.iter().enumerate() {
        (host.emit)(Event::Evaluating { subject, mover: analyst.position.mover() });
        let report = |evaluation, is_final| (host.emit)(Event::Evaluated { subject, evaluation, is_final });
        let mark = analyst.position.mark();
        if let Some(why) = names.as_ref().and_then(|names| analyst.position.make(names).err()) {
            (host.emit)(Event::IllegalMove(why));
            return Ok(());
        }
        let picks_move = task.picks_move && names.is_none();
        let solved = analyst.solve(picks_move, &|winner| report(Evaluation { winner, cost: None }, false))?;
        if picks_move {
            (host.emit)(Event::BestMove(analyst.best_move(&solved)?));
        }
        report(solved.evaluation, true);
        analyst.position.undo(mark);
    }
    Ok(())
}

impl Analyst<'_> {
    /// Solves the game from the position. `decided` is told the winner early if the cost is still to be found.
    fn solve(&mut self, picks_move: bool, decided: &dyn Fn(Quantifier)) -> Result<Solved, Refusal> {
        let Some(mover) = self.position.mover() else { return self.judge_whole_play() };
        let earlier = self.position.earlier_moves();
        if let Some(solved) = self.known.get(&earlier).filter(|_| !picks_move) {
            return Ok(solved.clone());
        }
        let mut solved = None;
        front::recognise(self.input, earlier.clone())?.pose(true, &mut |rest, _| {
            let (solution, cost) = self.solve_rest(rest, decided);
            let effort = solution.effort.positions + solution.effort.conflicts + solution.effort.sat_calls;
            let after_best_move =
                (picks_move && solution.winner == mover).then(|| after_first_move(rest, &solution));
            solved = Some(Solved {
                evaluation: Evaluation { winner: solution.winner, cost },
                effort,
                after_best_move,
            });
            Ok(())
        })?;
        let solved = solved.expect("a problem that is posed is lent");
        self.known.insert(earlier, solved.clone());
        Ok(solved)
    }

    /// A solution that is a cheapest one if that is wanted, and its cost.
    fn solve_rest(&self, rest: &dyn Problem, decided: &dyn Fn(Quantifier)) -> (Solution, Option<Cost>) {
        let resources = resources(self.host, &|_| ());
        let rank = Mutex::new(None);
        let solution = rest.solve(resources, &|event| {
            if let Event::Cost(cost) = event {
                *rank.lock().unwrap_or_else(PoisonError::into_inner) = Some(cost);
            }
        });
        match rest.costs() {
            _ if self.task.ignores_costs || solution.winner == Forall => (solution, None),
            Some(costs) => {
                decided(Exists);
                let cheapest = costs.cheapest(solution, resources, &mut |_, _| ());
                (cheapest.solution, cheapest.cost)
            }
            None => (solution, rank.into_inner().unwrap_or_else(PoisonError::into_inner)),
        }
    }

    fn judge_whole_play(&mut self) -> Result<Solved, Refusal> {
        let evaluation = match self.position.outcome()? {
            Outcome::Won(model) => {
                let cost = Some(model.cost).filter(|cost| !cost.is_empty()).or_else(|| self.position.rank());
                Evaluation { winner: Exists, cost: cost.filter(|_| !self.task.ignores_costs) }
            }
            Outcome::Lost(_) => Evaluation { winner: Forall, cost: None },
        };
        Ok(Solved { evaluation, effort: 0, after_best_move: None })
    }

    /// The winner's move or, for a player who is lost, the dearest move that it tries, and then the hardest to refute.
    fn best_move(&mut self, solved: &Solved) -> Result<Vec<String>, Refusal> {
        if let Some(true_atoms) = &solved.after_best_move {
            return Ok(self.position.move_that_gives(true_atoms));
        }
        let moves = self.position.listed_moves();
        let tries = if solved.effort <= MOST_EFFORT_TO_DEFEND { MOST_DEFENCES } else { 0 };
        let mut best = (None, moves.first().cloned().unwrap_or_default());
        for names in moves.iter().step_by(moves.len().div_ceil(MOST_DEFENCES).max(1)).take(tries) {
            let mark = self.position.mark();
            if self.position.make(names).is_ok() {
                let after = self.solve(false, &|_| ())?;
                let merit = Some((after.evaluation.cost, after.effort));
                if merit > best.0 {
                    best = (merit, names.clone());
                }
            }
            self.position.undo(mark);
        }
        Ok(best.1)
    }
}

/// The named atoms that are true once the winner of the `rest` of a game has made the first move of its `solution`.
fn after_first_move(rest: &dyn Problem, solution: &Solution) -> FxHashSet<String> {
    let grounded = rest.grounded();
    let name = |atom: Atom| &grounded.names[atom.index()];
    let earlier = grounded.earlier.values();
    let was_played = |atom: Atom| earlier(name(atom)) == Some(true);
    let replies = solution.reply(was_played).into_iter();
    let chosen: FxHashSet<Atom> = replies.filter(|&(_, value)| value).map(|(atom, _)| atom).collect();
    if grounded.sections.is_empty() {
        return chosen.into_iter().map(|atom| name(atom).clone()).collect();
    }
    // The rest of a game may take other atoms of a section for its decisions, so all that the move derives is told.
    let mut replay = rest.replay(solution.winner);
    for (turn, block) in grounded.blocks().iter().enumerate().take(grounded.earlier.turns + 1) {
        let is_true = |atom: &Atom| was_played(*atom) || chosen.contains(atom);
        let is_legal = replay.make(turn, &block.atoms.iter().copied().filter(is_true).collect::<Vec<Atom>>());
        assert!(is_legal, "the moves that were made, and that of a winning strategy, are legal");
    }
    let named = rest.names().named.into_iter();
    named.filter(|named| replay.value(named.atom) == Some(true)).map(|named| named.name).collect()
}
