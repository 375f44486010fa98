//! A position of a game, reached by the moves of both players.
//!
//! It needs no strategy. If it has one, that makes the moves of its own side for as long as nobody has made another in its
//! place.

use qasp_logic::Quantifier::{self, Exists};
use qasp_logic::program::Literal;
use qasp_logic::sections::Cost;
use qasp_logic::show::{Others, note_on_passes};
use qasp_logic::{Atom, EarlierMoves, Policy, Signal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::hidden::{self, Secret};
use super::options::OpenMoves;
use super::walk::Walk;
use super::{StrategySource, play};
use crate::problem::Problem;
use crate::{Cause, Evaluation, Event, Input, Line, Outcome, PlayState, Played, Refusal, Values};

static NO_STRATEGY: Policy = Policy { moves: Vec::new(), gates: Vec::new() };

pub struct GamePosition<'a> {
    problem: &'a dyn Problem,
    pub(super) walk: Walk<'a>,
    secret: Secret,
    history: Vec<Played>,
    /// For each turn so far, what [`Self::make`] takes to make its move again.
    line: Vec<Vec<String>>,
    /// Whether turns without a choice are passed, and a play ends once it is decided. Otherwise every turn is asked for.
    by_moves: bool,
    /// Whether there is a strategy, and all moves of its side so far are its own.
    follows_strategy: bool,
}

/// What the position held before a move, to take it back.
pub struct Mark(usize, Secret);

impl<'a> GamePosition<'a> {
    /// The start of the game.
    pub fn new(
        problem: &'a dyn Problem,
        input: &Input,
        strategy: Option<(Quantifier, StrategySource<'a>)>,
        by_moves: bool,
    ) -> Self {
        let (side, own) = strategy.unwrap_or((Exists, StrategySource::Whole(&NO_STRATEGY)));
        // A replay for ∃ tells when either player has won, and one for ∀ only when ∀ has.
        let mut walk = Walk::new(problem, input, Exists, own);
        walk.winner = side;
        let (secret, history, line) = Default::default();
        Self { problem, walk, secret, history, line, by_moves, follows_strategy: strategy.is_some() }
    }

    /// The position right after the moves of the `line`. The error says why one of them cannot be made.
    pub fn of_line(
        problem: &'a dyn Problem,
        input: &Input,
        strategy: Option<(Quantifier, StrategySource<'a>)>,
        line: &Line,
    ) -> Result<Self, String> {
        let has_sections = !problem.grounded().sections.is_empty();
        let side = strategy.map_or(Exists, |(side, _)| side);
        let is_costed = side == Exists && problem.costs().is_some();
        let by_moves =
            has_sections || !line.all_atoms && super::is_told(problem.grounded(), input, side, is_costed);
        let mut position = Self::new(problem, input, strategy, by_moves);
        for names in &line.moves {
            position.make(names)?;
        }
        Ok(position)
    }

    /// How many turns have been played.
    pub fn turn(&self) -> usize {
        self.walk.turn()
    }

    /// The player whose turn it is. `None` once every turn has been played.
    pub fn mover(&self) -> Option<Quantifier> {
        self.walk.mover()
    }

    pub fn history(&self) -> &[Played] {
        &self.history
    }

    /// In a play that is over before its last section, the player who has no move.
    pub fn player_without_move(&self) -> Option<Quantifier> {
        self.mover().filter(|_| !self.walk.replay.allows_gaps())
    }

    /// The moves of this turn that do not lose at once.
    pub(super) fn options(&mut self) -> OpenMoves {
        if self.is_by_atoms() { OpenMoves::default() } else { self.secret.options(&mut self.walk) }
    }

    /// Makes the move of this turn that has these atoms or words. The error says why it cannot be made.
    pub fn make(&mut self, names: &[String]) -> Result<(), String> {
        let mover = self.mover().ok_or("the game is over before that move")?;
        if !self.follows_strategy || mover != self.walk.winner {
            return self.make_named(names);
        }
        let mark = self.mark();
        let own = self.reply().then(|| self.history[mark.0].true_atoms.clone());
        if own.is_some() && self.line[mark.0] == names {
            return Ok(());
        }
        self.undo(mark);
        self.make_named(names)?;
        self.follows_strategy = own.as_ref() == self.history.last().map(|played| &played.true_atoms);
        Ok(())
    }

    /// The moves of this turn that do not lose at once, as [`Self::make`] takes them. There may be more.
    pub fn listed_moves(&mut self) -> Vec<Vec<String>> {
        let options = self.secret.options(&mut self.walk);
        options.moves.iter().map(|(atoms, _)| self.walk.names_of(atoms)).collect()
    }

    /// The move of this turn after which just these of its named atoms are true.
    pub fn move_that_gives(&mut self, true_atoms: &FxHashSet<String>) -> Vec<String> {
        let mut named = self.walk.names_of(&self.walk.grounded.blocks()[self.turn()].atoms);
        named.retain(|name| true_atoms.contains(name));
        let options = self.options();
        if self.walk.grounded.sections.is_empty() {
            // A code that names no move lets ∃ pick one, so ∀ wins with each of those too.
            let is_blank = options.others == Some(Others::Alike)
                && self.walk.read_move(&named, &options).is_ok_and(|read| !options.moves.contains(&read));
            return options
                .moves
                .first()
                .filter(|_| is_blank)
                .map_or(named, |(atoms, _)| self.walk.names_of(atoms));
        }
        // A decision may be a helper of the grounder, which has no name that lasts.
        let candidates: Vec<Vec<String>> =
            options.moves.iter().map(|(atoms, _)| self.walk.names_of(atoms)).collect();
        let mut fits = |names: &&Vec<String>| {
            let turn = self.turn();
            let atoms = Vec::from_iter(names.iter().filter_map(|it| self.walk.atom_named(it)));
            let is_legal = self.walk.step(Some(&atoms));
            let is_same = self.walk.names.named.iter().all(|named| {
                self.walk
                    .replay
                    .value(named.atom)
                    .is_none_or(|value| value == true_atoms.contains(&named.name))
            });
            self.walk.back_to(turn);
            is_legal && is_same
        };
        [&named].into_iter().chain(&candidates).find(&mut fits).unwrap_or(&named).clone()
    }

    /// Under `%@global`, the cost of the first move, once that has been made.
    pub fn rank(&self) -> Option<Cost> {
        let first = self.walk.grounded.blocks().first()?.atoms.iter();
        let moves = first.map(|&atom| (atom, Signal::Const(self.walk.value(atom) == Some(true)))).collect();
        self.problem.rank(&Policy { moves, gates: Vec::new() })
    }

    /// Makes the moves that nobody needs to be asked for: those of the strategy, and those of turns without a choice. Returns
    /// the moves of the turn at which it stops, or `None` if the play is over.
    pub fn advance(&mut self) -> Option<OpenMoves> {
        self.advance_to(&[], false)
    }

    /// Like [`Self::advance`], but it also stops at the turn to which the `next` atoms belong. With `is_opening` it goes on
    /// even where the winner is already clear.
    pub(super) fn advance_to(&mut self, next: &[String], is_opening: bool) -> Option<OpenMoves> {
        loop {
            let mover = self.mover()?;
            if self.follows_strategy && mover == self.walk.winner {
                if self.reply() {
                    continue;
                }
                self.follows_strategy = false;
            }
            let is_named = !next.is_empty() && next.iter().all(|name| self.walk.atom_named(name).is_some());
            // An opening leaves the world open.
            let is_in_opening = is_opening || self.turn() < self.walk.grounded.earlier.turns;
            let offers_worlds = !is_in_opening && !self.walk.replay.hidden_decisions(self.turn()).is_empty();
            let may_pass = self.by_moves && !offers_worlds && !is_named;
            // Once ∃ has won, later moves may still change the cost.
            let is_all_said = !is_opening && (self.follows_strategy || self.problem.costs().is_none());
            if may_pass && (!is_opening && self.is_lost() || is_all_said && self.walk.is_decided()) {
                return None;
            } else if may_pass && is_all_said && self.is_moot() {
                self.step(Vec::new(), Vec::new(), Vec::new()).ok()?;
                continue;
            }
            let options = self.options();
            match &options.moves[..] {
                [] if !self.walk.replay.allows_gaps() => return None,
                [(atoms, words)]
                    if may_pass && !options.is_partial && (words.is_empty() || options.others.is_none()) =>
                {
                    self.step(Vec::new(), atoms.clone(), words.clone()).ok()?;
                }
                _ => return Some(options),
            }
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.turn(), self.secret.clone())
    }

    /// Takes back the moves since the `mark`.
    pub fn undo(&mut self, Mark(turn, secret): Mark) {
        self.walk.back_to(turn);
        self.history.truncate(turn);
        self.line.truncate(turn);
        self.secret = secret;
    }

    /// All that is shown of the position, once it has been [advanced](Self::advance) to a turn with the `options`.
    pub fn state(mut self, options: Option<OpenMoves>, with_values: bool) -> Result<Event, Refusal> {
        let outcome = if options.is_none() { Some(self.outcome()?) } else { None };
        let evaluation = self.evident_evaluation();
        let next = options.map(|options| match self.is_by_atoms() {
            true => play::offer_atoms(&self.walk),
            false => play::offer(&mut self.walk, options, &self.secret),
        });
        let grid = match (&outcome, play::grid(&mut self.walk)) {
            // Only the model has what the rules leave open.
            (Some(Outcome::Won(model)), Some(grid))
                if self.mover().is_none() && grid.frames[0].time.is_some() =>
            {
                model.grid.clone()
            }
            (_, grid) => grid,
        };
        Ok(Event::PlayState(Box::new(PlayState {
            values: with_values.then(|| self.values(outcome.as_ref())),
            knowledge: hidden::knowledge(&mut self.walk),
            notes: Vec::from_iter(note_on_passes(&Vec::from_iter(self.walk.passes.iter().cloned()))),
            history: self.history,
            line: self.line,
            by_moves: self.by_moves,
            next,
            outcome,
            grid,
            evaluation,
        })))
    }

    /// Who has won a play that is over.
    pub fn outcome(&mut self) -> Result<Outcome, Refusal> {
        if self.is_world_open() && self.mover() == Some(Exists) {
            let at = self.walk.decisions().first().and_then(|atom| self.walk.grounded.bound_at[atom.index()]);
            let turn = self.walk.turn_name();
            let message = format!("∃ has no move in {turn} that is legal in every world that remains");
            return Ok(Outcome::Lost(vec![Cause { at, message }]));
        }
        let (play, turns) = self.final_play();
        self.problem.outcome(&play, turns)
    }

    /// The values of the atoms that make up a play that is over, the moves of `--after` included.
    pub fn final_values(&mut self) -> FxHashMap<String, bool> {
        let grounded = self.walk.grounded;
        let mut values: FxHashMap<String, bool> = FxHashMap::default();
        for literal in self.final_play().0 {
            values.insert(grounded.names[literal.atom.index()].clone(), literal.positive);
        }
        values.extend(grounded.earlier.true_atoms.iter().map(|name| (name.clone(), true)));
        values.extend(grounded.earlier.false_atoms.iter().map(|name| (name.clone(), false)));
        for named in self.walk.names.named.iter().filter(|_| !grounded.sections.is_empty()) {
            values.extend(self.walk.replay.value(named.atom).map(|value| (named.name.clone(), value)));
        }
        values
    }

    /// The moves so far, as far as ∃ has seen them, and those of `--after` before them.
    pub fn earlier_moves(&self) -> EarlierMoves {
        let grounded = self.walk.grounded;
        let replay = &self.walk.replay;
        let mut earlier = grounded.earlier.clone();
        if grounded.sections.is_empty() {
            earlier.turns += self.turn();
            for (played, block) in self.history.iter().zip(grounded.blocks()) {
                earlier.true_atoms.extend(played.true_atoms.iter().cloned());
                let true_atoms: FxHashSet<&str> = played.true_atoms.iter().map(String::as_str).collect();
                let known =
                    block.atoms.iter().filter(|&&atom| !self.by_moves || self.walk.value(atom).is_some());
                let false_atoms =
                    known.map(|&atom| self.walk.name(atom)).filter(|name| !true_atoms.contains(name));
                earlier.false_atoms.extend(false_atoms.map(str::to_owned));
            }
        } else if self.turn() > earlier.turns {
            let seen = self.walk.names.named.iter().filter(|named| !replay.is_hidden(named.atom));
            let true_atoms = seen.filter(|named| replay.value(named.atom) == Some(true));
            earlier.true_atoms = true_atoms.map(|named| named.name.clone()).collect();
            earlier.turns = self.turn();
        }
        earlier
    }

    /// Whether this is a prefix whose blocks are sets of atoms, in which a player may also contradict the rules.
    fn is_by_atoms(&self) -> bool {
        !self.by_moves && self.walk.grounded.sections.is_empty()
    }

    /// Whether a constraint under a prefix is broken, whatever is played from here on.
    fn is_lost(&self) -> bool {
        self.walk.replay.allows_gaps() && self.walk.replay.residue().is_none()
    }

    /// Whether it is ∀'s turn and its move no longer matters, though ∃ may still have to move.
    fn is_moot(&self) -> bool {
        self.mover() != Some(Exists) && self.walk.replay.is_uncontested()
    }

    fn is_world_open(&self) -> bool {
        self.walk.grounded.hidden_block().is_some_and(|block| self.turn() <= block)
    }

    /// While its opponent is to move, a strategy that is followed wins after every move. What each costs takes a search.
    fn evident_evaluation(&self) -> Option<Evaluation> {
        let winner = self.walk.winner;
        let has_costs = winner == Exists && (self.problem.costs().is_some() || self.problem.is_ranked());
        (self.follows_strategy && !has_costs).then_some(Evaluation { winner, cost: None })
    }

    fn make_named(&mut self, names: &[String]) -> Result<(), String> {
        let is_moot = self.by_moves && self.is_moot();
        let options = self.options();
        let mut names: Vec<String> = names.iter().map(|name| super::as_clingo_prints(name)).collect();
        let picked = self.secret.take_from(&self.walk, &mut names);
        let (atoms, words) = self.walk.read_move(&names, &options)?;
        let words = if is_moot && atoms.is_empty() { Vec::new() } else { words };
        self.step(picked, atoms, words)?;
        if self.is_by_atoms() {
            self.set_last_block(|name| names.iter().any(|named| named == name));
        }
        Ok(())
    }

    /// Makes the move with the true decisions `atoms`. `picked` has the hidden decisions that the user has fixed with it.
    fn step(&mut self, picked: Vec<String>, atoms: Vec<Atom>, words: Vec<String>) -> Result<(), String> {
        if !self.walk.step(Some(&atoms)) {
            return Err("the rules of this section do not allow it".to_owned());
        } else if !self.secret.is_kept(&mut self.walk) {
            return Err("no world has these hidden atoms and these observations".to_owned());
        }
        self.record([picked.clone(), self.walk.names_of(&atoms)].concat(), [picked, words].concat());
        Ok(())
    }

    /// Makes the move of the strategy, and returns whether that is legal.
    fn reply(&mut self) -> bool {
        let decided = self.is_by_atoms().then(|| self.walk.replies());
        if self.walk.grounded.has_hidden_block && !self.is_reply_legal() {
            return false;
        }
        let Some(words) = self.walk.reply() else { return false };
        let atoms = self.walk.steps.last().and_then(|(atoms, _)| atoms.clone()).unwrap_or_default();
        self.record(self.walk.names_of(&atoms), words.into_iter().map(|word| word.text).collect());
        if let Some(decided) = decided {
            let grounded = self.walk.grounded;
            let true_atoms = decided.into_iter().filter(|&(_, value)| value);
            let true_atoms: FxHashSet<&str> =
                true_atoms.map(|(atom, _)| &grounded.names[atom.index()][..]).collect();
            self.set_last_block(|name| true_atoms.contains(name));
        }
        true
    }

    /// Whether the policy's last move is legal. With hidden choices, a walk takes the move of a policy on trust, and a stored
    /// one need not deserve that.
    fn is_reply_legal(&mut self) -> bool {
        let turn = self.turn();
        let replies = self.walk.replies().into_iter();
        let chosen = replies.filter(|(atom, value)| *value && self.walk.decisions().contains(atom));
        let is_legal = self.walk.step(Some(&chosen.map(|(atom, _)| atom).collect::<Vec<Atom>>()));
        self.walk.back_to(turn);
        is_legal
    }

    /// Notes the turn that the walk has just made.
    fn record(&mut self, entry: Vec<String>, words: Vec<String>) {
        let block = self.history.len();
        let played = &self.walk.grounded.blocks()[block];
        let atoms: Vec<Atom> =
            played.atoms.iter().copied().filter(|&it| self.walk.value(it) == Some(true)).collect();
        self.history.push(Played {
            block,
            quantifier: played.quantifier,
            true_atoms: self.walk.names_of(&atoms),
            words,
        });
        self.line.push(entry);
    }

    /// Atom by atom, the last block has just the atoms that its player has named, whatever the rules derive.
    fn set_last_block(&mut self, is_true: impl Fn(&str) -> bool) {
        let block = self.history.len() - 1;
        let mut atoms = self.walk.names_of(&self.walk.grounded.blocks()[block].atoms);
        atoms.retain(|name| is_true(name));
        self.history[block].words.clone_from(&atoms);
        self.history[block].true_atoms.clone_from(&atoms);
        self.line[block] = atoms;
    }

    /// The literals of a play that is over, and how many turns they cover. In the rest of a play that ∃ has won under a
    /// prefix, neither player does anything.
    fn final_play(&mut self) -> (Vec<Literal>, usize) {
        let mark = self.mark();
        let idles = self.walk.replay.allows_gaps() && !self.is_lost();
        while idles && self.mover().is_some() && self.step(Vec::new(), Vec::new(), Vec::new()).is_ok() {}
        let mut play: Vec<Literal> = Vec::new();
        for (played, block) in self.history.iter().zip(self.walk.grounded.blocks()) {
            let true_atoms: FxHashSet<&str> = played.true_atoms.iter().map(String::as_str).collect();
            let literal =
                |&atom: &Atom| Literal { atom, positive: true_atoms.contains(self.walk.name(atom)) };
            play.extend(block.atoms.iter().map(literal));
        }
        if self.is_world_open() {
            play.extend(self.secret.world(&mut self.walk));
        }
        let turns = self.turn();
        self.undo(mark);
        (play, turns)
    }

    /// The named atoms as far as the moves tell them or, given the `outcome` of a won play, as its model has them.
    pub fn values(&self, outcome: Option<&Outcome>) -> Values {
        let named = &self.walk.names.named;
        let mut values = Values::default();
        if let Some(Outcome::Won(model)) = outcome.filter(|_| self.player_without_move().is_none()) {
            let in_model: FxHashSet<&String> = model.shown.iter().chain(&model.hidden).collect();
            let holding = named.iter().filter(|named| named.is_fact || in_model.contains(&named.name));
            values.true_atoms = holding.map(|named| named.name.clone()).collect();
            return values;
        }
        let mut played: FxHashMap<&str, bool> = FxHashMap::default();
        for (made, block) in self.history.iter().zip(self.walk.grounded.blocks()) {
            played.extend(block.atoms.iter().map(|&atom| (self.walk.name(atom), false)));
            played.extend(made.true_atoms.iter().map(|name| (name.as_str(), true)));
        }
        let earlier = self.walk.grounded.earlier.values();
        for named in named {
            let as_moved = played.get(&named.name[..]).copied().or_else(|| earlier(&named.name));
            match as_moved.or(named.is_fact.then_some(true)).or_else(|| self.walk.replay.value(named.atom)) {
                Some(true) => values.true_atoms.push(named.name.clone()),
                Some(false) => {}
                None => values.open_atoms.push(named.name.clone()),
            }
        }
        values
    }
}
