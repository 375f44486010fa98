//! The rules of a game, straight from the user's text and the definitions.
//!
//! A *referee* answers each question by adding one play to the text, and asking a fresh clingo. It shares the parser with the
//! rest of qasp and nothing else: it follows the includes, unrolls the turns, reads the prefix and writes formulas as rules
//! by its own code. It is slow, and is there to catch a fault in any of the steps that the solver relies on.

mod aspif;
mod earlier;
mod formulas;
mod prefixed;
mod script;
mod sections;
mod tester;

use std::cmp::Ordering;

use qasp_logic::sections::Cost;
use qasp_logic::{EarlierMoves, Quantifier, Semantics, Truth};
use qasp_syntax::{Sources, Tester};

use crate::clingo::{Answer, Control, Fresh, Observed, Symbol};

/// A search that needs more conflicts leaves its question open.
const MOST_CONFLICTS: u64 = 200_000;

/// Work is counted in ground rules. Starting clingo, a conflict, and so many bytes of text take about as long as these.
const WORK_TO_START: u64 = 100;
const WORK_OF_CONFLICT: u64 = 5;
const BYTES_PER_WORK: u64 = 4;

/// Everything besides the texts that decides which game is played.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// The semantics by which a play is won.
    pub semantics: Semantics,
    /// `-c name=value`.
    pub constants: Vec<(String, String)>,
    /// `--given`.
    pub given: Vec<(String, bool)>,
    /// It has no files unless the program is a stable-unstable one.
    pub tester: Tester,
    /// The moves with which every play starts.
    pub earlier: EarlierMoves,
}

/// A block of the prefix, or an unrolled section.
pub struct Turn {
    /// Whose turn it is.
    pub player: Quantifier,
    /// The atoms that get their value in this turn.
    pub atoms: Vec<Symbol>,
    /// Those of them that ∃ does not observe.
    pub hidden: Vec<Symbol>,
    /// Those of them that are true in every play.
    pub facts: Vec<Symbol>,
}

/// What happens in one turn. The turn's other atoms are false.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Move {
    /// The atoms that are not false.
    pub values: Vec<(Symbol, Truth)>,
    /// The atoms of a block that the player leaves to the rules.
    pub open: Vec<Symbol>,
}

/// Why a question has no answer, as a clause such as "clingo needs more than 200000 conflicts".
pub type Undecided = String;

/// A *play* is the moves of the first turns, in order.
pub trait Referee {
    /// The turns of the game, the first one first.
    fn turns(&self) -> &[Turn];

    /// Whether the turns are sections, whose moves are answer sets.
    fn has_sections(&self) -> bool;

    /// The legal moves after `play`, or `None` if there are more than `most`.
    fn moves(&mut self, play: &[&Move], most: usize) -> Result<Option<Vec<Move>>, Undecided>;

    /// The legal moves after `play` that give these atoms these values, but no more than `most`.
    fn moves_with(
        &mut self,
        play: &[&Move],
        wanted: &[(Symbol, Truth)],
        most: usize,
    ) -> Result<Vec<Move>, Undecided>;

    /// A legal move that depends on the `seed`, or `None` if there is no move. All turns of a play get the same seed.
    fn some_move(&mut self, play: &[&Move], seed: u64) -> Result<Option<Move>, Undecided>;

    /// Judges a play by the definition. `None` if ∃ loses the whole `play`. Otherwise its cost, which is empty unless
    /// `is_costed`.
    fn outcome(&mut self, play: &[&Move], is_costed: bool) -> Result<Option<Cost>, Undecided>;

    /// The cost of a first move under `%@global`. With a ranking, plays have no cost of their own.
    fn rank(&mut self, _first: &Move) -> Result<Option<Cost>, Undecided> {
        Ok(None)
    }

    /// The effort so far, in about the time that clingo takes for a ground rule. It does not depend on the machine.
    fn work(&self) -> u64;
}

/// The referee for a QASP, ASP(Q) or aspif program that has no errors.
pub fn referee(sources: &Sources, setup: &Setup) -> Result<Box<dyn Referee>, Undecided> {
    let as_text = sources.files.iter().find(|source| crate::is_aspif(&source.text)).map(|source| {
        let text = aspif::as_text(&source.text).ok_or("the aspif cannot be read")?;
        Ok::<_, Undecided>(Sources::single(&source.name, &text))
    });
    let script = script::Script::read(as_text.transpose()?.as_ref().unwrap_or(sources), &setup.tester);
    let clingo = Clingo::new(&setup.constants);
    let whole_game: Box<dyn Referee> = if script.has_sections() {
        Box::new(sections::Sections::new(&script, setup, clingo)?)
    } else {
        Box::new(prefixed::Prefixed::new(&script, setup, clingo)?)
    };
    Ok(earlier::after(whole_game, &setup.earlier))
}

/// Orders costs as clingo does. A priority that one of them lacks costs 0 there.
pub fn compare_costs(one: &Cost, other: &Cost) -> Ordering {
    let mut priorities: Vec<i32> = one.iter().chain(other).map(|&(priority, _)| priority).collect();
    priorities.sort_unstable();
    let sums = |cost: &Cost| -> Vec<i64> {
        let sum = |priority: &i32| cost.iter().find(|level| level.0 == *priority).map_or(0, |level| level.1);
        priorities.iter().rev().map(sum).collect()
    };
    sums(one).cmp(&sums(other))
}

/// Starts each fresh clingo, and adds up their work.
struct Clingo {
    constants: Vec<String>,
    work: u64,
}

impl Clingo {
    fn new(constants: &[(String, String)]) -> Self {
        Self {
            constants: constants.iter().map(|(name, value)| format!("--const={name}={value}")).collect(),
            work: 0,
        }
    }

    /// Grounds the text with a fresh clingo. With a `seed`, the answer sets come in a random order.
    fn ground(&mut self, text: &str, seed: Option<u64>) -> Result<Fresh, Undecided> {
        let mut arguments = self.constants.clone();
        arguments.push(format!("--solve-limit={MOST_CONFLICTS}"));
        if let Some(seed) = seed {
            arguments.push(format!("--seed={}", seed % (1 << 31)));
            arguments.extend(["--sign-def=rnd", "--rand-freq=0.5", "--save-progress=0"].map(str::to_owned));
        }
        self.work += WORK_TO_START + text.len() as u64 / BYTES_PER_WORK;
        Fresh::new(&arguments, text).map_err(|error| format!("clingo fails on the text: {error}"))
    }

    /// Up to `most` optimal answer sets in which the `assumed` atoms have these values.
    fn answers(
        &mut self,
        fresh: &mut Fresh,
        assumed: &[(Symbol, bool)],
        most: usize,
    ) -> Result<Vec<Answer>, Undecided> {
        let search =
            fresh.search(assumed, most).map_err(|error| format!("clingo fails on a play: {error}"))?;
        self.work += search.rules + search.conflicts * WORK_OF_CONFLICT;
        for answer in &search.answers {
            self.work += 1 + answer.atoms.len() as u64 / 10;
        }
        if search.is_cut {
            return Err(format!("clingo needs more than {MOST_CONFLICTS} conflicts for one play"));
        }
        Ok(search.answers)
    }

    /// Grounds `text` without solving it. Fails if its costs may pass 32 bits, where clingo's own sums wrap around.
    fn survey(&self, text: &str) -> Result<(Control, Observed), Undecided> {
        let mut control = Control::new(&self.constants).map_err(|_| "clingo refuses the constants")?;
        let ground = control.add(text).and_then(|()| control.ground());
        let ground = ground.map_err(|refused| format!("clingo fails on the text: {}", refused.0))?;
        if ground.costs.iter().map(|&(_, weight, _)| i64::from(weight).abs()).sum::<i64>() > i32::MAX.into() {
            return Err("the weights add up to more than clingo can hold".to_owned());
        }
        Ok((control, ground))
    }

    /// The cost of a best answer set of `text`, if it has one.
    fn optimum(&mut self, text: &str) -> Result<Option<Cost>, Undecided> {
        let mut fresh = self.ground(text, None)?;
        Ok(self.answers(&mut fresh, &[], 1)?.pop().map(|answer| answer.cost))
    }
}
