//! Plays a strategy against all moves of its opponent, or against a sample.

use qasp_ground::Symbol;
use qasp_ground::referee::{Move, Referee, Undecided, compare_costs};
use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::Truth;
use qasp_logic::sections::Cost;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Conduct;
use crate::Replayed;

/// Where a strategy does not fix its whole move, at most this many of the moves that fit it are tried.
const MOST_FITTING_MOVES: usize = 4;

/// How much is played. Neither figure depends on the machine, so the same plays are made on each.
#[derive(Clone, Copy)]
pub struct Budget {
    /// If there are no more plays than this, all are made.
    pub most_plays: usize,
    /// The plays that are tried otherwise.
    pub samples: u64,
    /// In the referee's units, for all plays and again for the sample. One play is made whatever it takes.
    pub work: u64,
}

impl Budget {
    /// About a second.
    pub const USUAL: Self = Self { most_plays: 512, samples: 100, work: 1_000_000 };
    /// The smaller budget for the second and later strategies of a list.
    pub const BRIEF: Self = Self { most_plays: 16, samples: 8, work: 50_000 };
    pub const ALL_PLAYS: Self = Self { most_plays: usize::MAX, samples: 0, work: u64::MAX };
}

/// The plays that a strategy has won.
#[derive(Default)]
pub struct Tally {
    pub plays: u64,
    /// Whether they are all that there are.
    pub is_whole: bool,
    /// The highest cost of a play, if costs were asked for.
    pub dearest: Option<Cost>,
    pub first_move: Option<Move>,
}

/// A play that a strategy loses.
pub struct Defeat {
    /// Each turn's player, with the atoms that are not false.
    pub turns: Vec<(Quantifier, Vec<(Symbol, Truth)>)>,
    /// Whether the last of them is a move that the rules do not allow.
    pub is_illegal: bool,
}

pub enum Failure {
    Defeat(Defeat),
    /// qasp has said something else that the text does not bear out.
    Fault(String),
    Undecided(Undecided),
}

/// How the opponent's moves are found.
#[derive(Clone, Copy)]
enum Opponent {
    /// All of them, as long as that makes no more plays than this.
    Every(usize),
    Seeded(u64),
}

/// A play so far, and how many others there are if all branch as this one has.
struct Line {
    play: Vec<Move>,
    width: usize,
}

struct Match<'a> {
    referee: &'a mut dyn Referee,
    player: Quantifier,
    conduct: &'a dyn Conduct,
    is_costed: bool,
    /// The atoms of ∀ that ∃ does not see.
    hidden: FxHashSet<Symbol>,
    /// Whether the player is ∀ and has hidden moves, which it may settle after it has seen ∃'s later ones.
    is_revising: bool,
    tally: Tally,
    ended: FxHashSet<Vec<Move>>,
}

/// Plays `conduct` for `player`. The plays have costs only if `is_costed`.
pub fn play_out(
    referee: &mut dyn Referee,
    player: Quantifier,
    conduct: &dyn Conduct,
    is_costed: bool,
    budget: Budget,
) -> Result<Tally, Failure> {
    let hidden: FxHashSet<Symbol> = referee.turns().iter().flat_map(|turn| &turn.hidden).copied().collect();
    let is_revising = player == Forall && !hidden.is_empty();
    let (tally, ended) = Default::default();
    let mut game = Match { referee, player, conduct, is_costed, hidden, is_revising, tally, ended };

    let limit = game.referee.work().saturating_add(budget.work);
    game.tally.is_whole = game.explore(Opponent::Every(budget.most_plays), limit)?;
    let limit = game.referee.work().saturating_add(budget.work);
    for seed in 0..budget.samples {
        if game.tally.is_whole || game.referee.work() > limit {
            break;
        }
        game.explore(Opponent::Seeded(seed), u64::MAX)?;
    }
    Ok(Tally { plays: game.ended.len() as u64, ..game.tally })
}

impl Match<'_> {
    /// Returns whether it has made all the plays that the `opponent` allows before the work reached `limit`.
    fn explore(&mut self, opponent: Opponent, limit: u64) -> Result<bool, Failure> {
        let mut waiting = vec![Line { play: Vec::new(), width: 1 }];
        while let Some(Line { play, width }) = waiting.pop() {
            if self.referee.work() > limit {
                return Ok(false);
            }
            let Some(turn) = self.referee.turns().get(play.len()) else {
                self.judge(play)?;
                continue;
            };
            let is_own = turn.player == self.player;
            let before: Vec<&Move> = play.iter().collect();
            let moves = match opponent {
                _ if is_own => self.own_moves(&play, &play)?,
                Opponent::Seeded(seed) => Vec::from_iter(self.referee.some_move(&before, seed)?),
                Opponent::Every(most) => match self.referee.moves(&before, most / width)? {
                    Some(moves) => moves,
                    None => return Ok(false),
                },
            };
            if moves.is_empty() && !is_own {
                self.ended.insert(play);
                continue;
            }
            let width = if is_own { width } else { width * moves.len() };
            for made in moves {
                let mut longer = play.clone();
                longer.push(made);
                let next = if self.is_revising && !is_own { self.revised(longer)? } else { Some(longer) };
                waiting.extend(next.map(|play| Line { play, width }));
            }
        }
        Ok(true)
    }

    /// The moves after `play` that fit what the strategy wants when it has seen `known`. None where it is cut.
    fn own_moves(&mut self, play: &[Move], known: &[Move]) -> Result<Vec<Move>, Failure> {
        let turns = self.referee.turns().iter().zip(known);
        let played = turns.filter(|(turn, _)| turn.player != self.player).flat_map(|(_, made)| &made.values);
        let seen: FxHashMap<Symbol, Truth> =
            played.copied().filter(|(atom, _)| !self.hidden.contains(atom)).collect();
        let value = |atom: Symbol| seen.get(&atom).copied().unwrap_or(Truth::False);
        let Some(mut wanted) = self.conduct.wanted(play.len(), &value) else { return Ok(Vec::new()) };
        let moves = self.referee.moves_with(&Vec::from_iter(play), &wanted, MOST_FITTING_MOVES)?;
        if moves.is_empty() {
            wanted.retain(|&(_, value)| value != Truth::False);
            let mut defeat = self.defeat(play);
            defeat.turns.push((self.player, wanted));
            return Err(Failure::Defeat(Defeat { is_illegal: true, ..defeat }));
        }
        if play.is_empty() {
            self.tally.first_move = moves.first().cloned();
        }
        Ok(moves)
    }

    /// `play` with the hidden moves that ∀ settles on now. `None` if a move of ∃ is then illegal, so that ∀ has won.
    fn revised(&mut self, play: Vec<Move>) -> Result<Option<Vec<Move>>, Failure> {
        let mut revised: Vec<Move> = Vec::new();
        for (at, made) in play.iter().enumerate() {
            let turn = &self.referee.turns()[at];
            let mut moves = if turn.player == Forall {
                self.own_moves(&revised, &play)?
            } else {
                let holding: FxHashSet<Symbol> = made.values.iter().map(|&(atom, _)| atom).collect();
                let same: Vec<(Symbol, Truth)> =
                    turn.atoms.iter().map(|atom| (*atom, holding.contains(atom).into())).collect();
                self.referee.moves_with(&Vec::from_iter(&revised), &same, 1)?
            };
            let Some(next) = moves.pop() else {
                self.ended.insert(play);
                return Ok(None);
            };
            revised.push(next);
        }
        Ok(Some(revised))
    }

    fn judge(&mut self, play: Vec<Move>) -> Result<(), Failure> {
        if self.ended.contains(&play) {
            return Ok(());
        }
        let won = self.referee.outcome(&Vec::from_iter(&play), self.is_costed)?;
        if won.is_some() != (self.player == Exists) {
            return Err(Failure::Defeat(self.defeat(&play)));
        }
        self.tally.dearest = self.tally.dearest.take().into_iter().chain(won).max_by(compare_costs);
        self.ended.insert(play);
        Ok(())
    }

    fn defeat(&self, play: &[Move]) -> Defeat {
        let turns = self.referee.turns().iter().zip(play).map(|(turn, made)| {
            let values =
                made.values.iter().copied().filter(|(atom, _)| turn.facts.binary_search(atom).is_err());
            (turn.player, values.collect())
        });
        Defeat { turns: turns.collect(), is_illegal: false }
    }
}

impl Tally {
    pub fn replayed(&self) -> Replayed {
        Replayed { plays: self.plays, is_whole: self.is_whole, as_printed: 0, skipped: None }
    }
}

impl Defeat {
    /// Each move as its atoms, with `=½` after those that have that value.
    pub fn moves(&self) -> impl Iterator<Item = (Quantifier, Vec<String>)> + '_ {
        let word = |&(atom, value): &(Symbol, Truth)| {
            format!("{atom}{}", if value == Truth::Half { "=½" } else { "" })
        };
        self.turns.iter().map(move |(player, values)| (*player, values.iter().map(word).collect()))
    }

    /// Such as "it loses the play ∀ {x}, ∃ {}".
    pub fn in_words(&self) -> String {
        let moves =
            self.moves().map(|(player, atoms)| format!("{} {{{}}}", player.symbol(), atoms.join(", ")));
        let play = moves.collect::<Vec<String>>().join(", ");
        match self.is_illegal {
            true => format!("it makes the last move of {play}, which the text does not allow"),
            false if play.is_empty() => "clingo gives the other verdict on the text".to_owned(),
            false => format!("it loses the play {play} by the text"),
        }
    }
}

impl From<Undecided> for Failure {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}
