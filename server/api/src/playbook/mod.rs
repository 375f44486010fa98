//! A strategy told move by move, in the user's words: as a tree of cases, or as a game against it.
//!
//! A policy sets every quantified atom, in every play. A reader wants its decisions, against moves that can really be made. So
//! the policy is replayed: at each turn of the opponent its moves are listed, those that lose at once are set aside, and the
//! rest are named by the shown atoms that follow from them.

mod codes;
mod hidden;
pub mod opening;
mod options;
mod play;
mod position;
mod samples;
mod tree;
mod variants;
mod walk;
mod words;

pub use position::GamePosition;
use qasp_ground::Symbol;
use qasp_logic::show::Playbook;
use qasp_logic::{Atom, Policy, Quantifier, Signal};
use qasp_solve::{Appraiser, Solution};
use rustc_hash::FxHashSet;
pub use variants::variants;
use walk::Walk;

use crate::board::Board;
use crate::problem::Problem;
use crate::{Event, Grounded, Input, Line, Question, Refusal, Solve};

/// The milliseconds of work for a part of the tree that was asked for.
const SUBTREE_WORK: u64 = 50;

/// Where the moves of a strategy come from: its circuit, or the tables of the search that found it.
#[derive(Clone, Copy)]
pub enum StrategySource<'a> {
    Whole(&'a Policy),
    OnDemand(&'a Solution),
}

/// The view of a strategy that goes move by move. Its tree grows for about `work` milliseconds. `None` if that is 0, or if the
/// game is small enough to be shown atom by atom.
pub fn playbook(
    problem: &dyn Problem,
    input: &Input,
    winner: Quantifier,
    strategy: StrategySource,
    task: &Solve,
    work: u64,
) -> Option<Playbook> {
    let grounded = problem.grounded();
    let is_costed = winner == Quantifier::Exists && !task.ignores_costs && problem.costs().is_some();
    if work == 0 || !is_told(grounded, input, winner, is_costed) {
        return None;
    }
    let mut walk = Walk::new(problem, input, winner, strategy);
    walk.appraiser = is_costed.then(|| strategy.appraiser(problem)).flatten();
    let decisions = walk.told_decisions();
    if decisions.is_empty() && grounded.sections.is_empty() {
        // Where the rules make every move, what they derive is all there is to tell.
        let derived: Vec<Atom> =
            grounded.prefix.atoms_of(winner).filter(|&atom| walk.value(atom).is_none()).collect();
        if !derived.is_empty() {
            return Some(Playbook { decisions: derived, guesses: Vec::new(), tree: None });
        }
    }
    // Each reply of such a strategy is a search.
    let work = if matches!(strategy, StrategySource::OnDemand(_)) { work.min(SUBTREE_WORK) } else { work };
    let guesses = walk.guesses();
    Some(Playbook { decisions, guesses, tree: tree::grow(&mut walk, &[], work).map(|grown| grown.tree) })
}

/// Whether a strategy of `player` is told move by move. A small game is shown atom by atom, as in the paper.
fn is_told(grounded: &Grounded, input: &Input, player: Quantifier, is_costed: bool) -> bool {
    let is_small =
        !is_costed && grounded.sections.is_empty() && grounded.prefix.is_small(&grounded.names, player);
    !grounded.is_plain() && (!is_small || !input.show.is_empty() || Board::is_asked_for(&input.sources))
}

/// The name of an atom without the spaces that the user may have put in it. Any other word stays as it is.
pub fn as_clingo_prints(name: &str) -> String {
    Symbol::parse(name).map_or_else(|| name.to_owned(), |symbol| symbol.to_string())
}

/// Plays the `line`. The result is a `PlayState` event for its end, or an `IllegalMove` event.
pub fn position(
    problem: &dyn Problem,
    input: &Input,
    strategy: Option<(Quantifier, StrategySource)>,
    line: &Line,
) -> Result<Event, Refusal> {
    match GamePosition::of_line(problem, input, strategy, line) {
        Ok(mut position) => {
            let options = position.advance();
            position.state(options, line.with_values)
        }
        Err(why) => Ok(Event::IllegalMove(why)),
    }
}

/// Like [`position`], for a line that has only the `moves` of the strategy's opponent.
fn against(mut position: GamePosition, moves: &[Vec<String>]) -> Result<Event, Refusal> {
    for names in moves {
        let made = match position.advance_to(names, false) {
            Some(_) => position.make(names),
            None => Err("the game is over before that move".to_owned()),
        };
        if let Err(why) = made {
            return Ok(Event::IllegalMove(why));
        }
    }
    let options = position.advance();
    position.state(options, false)
}

pub fn answer(
    problem: &dyn Problem,
    input: &Input,
    winner: Quantifier,
    strategy: StrategySource,
    question: &Question,
) -> Result<Event, Refusal> {
    Ok(match question {
        Question::Reply(true_atoms) => Event::Reply(strategy.constants(true_atoms)),
        Question::Play { moves, passes } => {
            against(GamePosition::new(problem, input, Some((winner, strategy)), *passes), moves)?
        }
        Question::Position(line) => position(problem, input, Some((winner, strategy)), line)?,
        Question::Plays(_) if winner == Quantifier::Forall => Event::Plays(crate::SampledPlays::default()),
        Question::Plays(most) => Event::Plays(samples::plays(problem, input, strategy, *most)?),
        Question::Subtree(path) => {
            let mut walk = Walk::new(problem, input, winner, strategy);
            walk.appraiser = (winner == Quantifier::Exists).then(|| strategy.appraiser(problem)).flatten();
            let (tree, grid) =
                tree::grow(&mut walk, path, SUBTREE_WORK).map(|grown| (grown.tree, grown.grid)).unzip();
            Event::Subtree(tree, grid.flatten())
        }
    })
}

impl StrategySource<'_> {
    /// The strategy's moves, as constants, in the play in which the opponent makes these atoms true.
    pub fn constants(self, true_atoms: &[Atom]) -> Policy {
        let true_atoms: FxHashSet<&Atom> = true_atoms.iter().collect();
        let moves = self.reply(|atom| true_atoms.contains(&atom)).into_iter();
        Policy { moves: moves.map(|(atom, value)| (atom, Signal::Const(value))).collect(), gates: Vec::new() }
    }

    /// What tells the costs of this policy's plays. `None` if the problem has no costs, or the policy is worked out on demand.
    fn appraiser(self, problem: &dyn Problem) -> Option<Appraiser> {
        let Self::Whole(policy) = self else { return None };
        Some(problem.costs()?.appraiser(policy))
    }

    fn reply(self, opponent: impl Fn(Atom) -> bool) -> Vec<(Atom, bool)> {
        match self {
            Self::Whole(policy) => policy.reply(opponent),
            Self::OnDemand(solution) => solution.reply(opponent),
        }
    }
}
