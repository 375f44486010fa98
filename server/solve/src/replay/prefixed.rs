//! A play under a QASP prefix, on the circuit of its program.
//!
//! There a player may play anything, so legality has to be read off the matrix. A move of ∃ loses at once if it breaks a
//! constraint. A move of ∀ does if the matrix then holds with ∃ doing nothing more, as after `won :- forfeit.`

use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::program::Program;
use qasp_logic::{Atom, Block, Prefix};

use super::partial::Partial;
use super::{Moves, Replay};
use crate::circuit::{Lit, Node};
use crate::encode::{Settings, encode_with_forcing};

/// The search for the moves of one turn gives up after this many steps, and on more variables than this.
const MOST_STEPS: usize = 20_000;
const MOST_VARIABLES: usize = 1000;

/// A [`Replay`] of a program under a prefix.
pub struct PrefixReplay {
    winner: Quantifier,
    turns: Vec<Block>,
    partial: Partial,
    atoms: Vec<Lit>,
    /// For each atom, when a rule that is no choice derives it.
    forcing: Vec<Lit>,
    witnesses: Vec<Node>,
    root: Lit,
    /// The constraints that ∀ has a hand in, if the others only say what a move of ∃ is. Otherwise the root.
    contested: Lit,
}

impl PrefixReplay {
    /// A play that has not begun, in a game that `winner` wins.
    pub fn new(program: &Program, prefix: &Prefix, winner: Quantifier) -> Self {
        let (encoding, forcing) =
            encode_with_forcing(program, prefix, Settings { inline_derived: true, ..Settings::EXACT });
        let mut game = encoding.game;
        let mut atoms = encoding.atoms;
        let mut turns = prefix.blocks().to_vec();
        for turn in &mut turns {
            turn.atoms.retain(|atom| {
                let derived = encoding.derived.get(&atoms[atom.index()].node());
                derived.inspect(|&&value| atoms[atom.index()] = value).is_none()
            });
        }
        let mut is_contested = game.circuit.node_map(0);
        for variable in game.moves_of(Forall) {
            is_contested[variable] = 1;
        }
        game.circuit.propagate_ranks(&mut is_contested);
        let (theirs, own): (Vec<Lit>, Vec<Lit>) =
            game.circuit.conjuncts(game.root).into_iter().partition(|lit| is_contested[lit.node()] == 1);
        let are_bounds = !theirs.is_empty() && own.iter().all(|lit| game.circuit.is_gate(lit.node()));
        let contested = if are_bounds { game.circuit.and(theirs) } else { game.root };
        let roots: Vec<Lit> = atoms.iter().chain(&forcing).copied().chain([game.root, contested]).collect();
        let partial = Partial::new(game.circuit, roots);
        let mut replay = Self {
            winner,
            turns,
            partial,
            atoms,
            forcing,
            witnesses: game.witnesses,
            root: game.root,
            contested,
        };
        replay.follow_rules(0);
        replay
    }

    fn variable(&self, decision: Atom) -> Node {
        self.atoms[decision.index()].node()
    }

    /// Makes the decisions of ∃'s next turn true that the rules already derive.
    fn follow_rules(&mut self, from: usize) {
        let Some(turn) = self.turns[from..].iter().find(|turn| turn.quantifier == Exists) else { return };
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, self.partial.mark()) != self.partial.mark() {
            for atom in &turn.atoms {
                if self.partial.value(self.forcing[atom.index()]) == Some(true) {
                    self.partial.assign(self.atoms[atom.index()].node(), true);
                }
            }
        }
    }

    /// Makes the decisions of ∃ from this turn on false.
    fn idle(&mut self, from: usize) {
        let own =
            self.turns[from..].iter().filter(|turn| turn.quantifier == Exists).flat_map(|turn| &turn.atoms);
        for variable in own.map(|atom| self.atoms[atom.index()].node()).chain(self.witnesses.iter().copied())
        {
            self.partial.assign(variable, false);
        }
    }

    /// Whether ∃ wins if it does nothing from this turn on. `None` if that is up to ∀, or is not evident.
    fn outcome_of_idling(&mut self, turn: usize) -> Option<bool> {
        let mark = self.mark();
        self.idle(turn);
        let outcome = self.partial.value(self.root);
        self.undo(mark);
        outcome
    }

    /// The moves after which `end` is not known to hold.
    fn moves_short_of(&mut self, end: Lit, turn: usize, most: usize) -> Moves {
        let is_open = |atom: &Atom| self.value(*atom).is_none();
        let open: Vec<Atom> = self.turns[turn].atoms.iter().copied().filter(is_open).collect();
        let mut search = Search { end, most, steps: 0, chosen: Vec::new(), moves: Moves::default() };
        search.moves.is_partial = open.len() > MOST_VARIABLES;
        self.branch(&open, &mut search);
        search.moves.list.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
        search.moves
    }

    fn branch(&mut self, open: &[Atom], search: &mut Search) {
        search.steps += 1;
        search.moves.is_partial |= search.steps > MOST_STEPS || search.moves.list.len() > search.most;
        if search.moves.is_partial {
            return;
        } else if self.partial.value(search.end) == Some(true) {
            search.moves.has_forfeits = true;
            return;
        }
        let Some((&atom, rest)) = open.split_first() else {
            return search.moves.list.push(search.chosen.clone());
        };
        let mark = self.partial.mark();
        let count = search.chosen.len();
        for value in [false, true] {
            search.chosen.extend(value.then_some(atom));
            self.partial.assign(self.variable(atom), value);
            self.branch(rest, search);
            self.partial.undo(mark);
        }
        search.chosen.truncate(count);
    }
}

struct Search {
    end: Lit,
    most: usize,
    steps: usize,
    chosen: Vec<Atom>,
    moves: Moves,
}

impl Replay for PrefixReplay {
    fn turns(&self) -> &[Block] {
        &self.turns
    }

    fn atom(&self, quantified: Atom) -> Atom {
        quantified
    }

    fn value(&self, atom: Atom) -> Option<bool> {
        self.partial.value(self.atoms[atom.index()])
    }

    fn make(&mut self, turn: usize, true_atoms: &[Atom]) -> bool {
        let true_atoms: rustc_hash::FxHashSet<&Atom> = true_atoms.iter().collect();
        for atom in &self.turns[turn].atoms {
            self.partial.assign(self.atoms[atom.index()].node(), true_atoms.contains(atom));
        }
        self.follow_rules(turn + 1);
        true
    }

    fn mark(&self) -> usize {
        self.partial.mark()
    }

    fn undo(&mut self, mark: usize) {
        self.partial.undo(mark);
    }

    fn moves(&mut self, turn: usize, most: usize) -> Moves {
        if self.turns[turn].quantifier == Exists {
            return self.moves_short_of(!self.root, turn, most);
        }
        let mark = self.mark();
        self.idle(turn);
        let while_idle = (self.partial.value(self.root) != Some(false))
            .then(|| self.moves_short_of(self.root, turn, most));
        self.undo(mark);
        while_idle.unwrap_or_else(|| self.moves_short_of(self.contested, turn, most))
    }

    fn work(&self) -> u64 {
        12 * self.partial.edges_visited
    }

    fn allows_gaps(&self) -> bool {
        true
    }

    fn is_decided(&mut self, turn: usize) -> bool {
        if self.winner == Forall {
            return self.partial.value(self.root) == Some(false);
        }
        self.outcome_of_idling(turn) == Some(true)
    }

    fn is_uncontested(&self) -> bool {
        self.partial.value(self.contested) == Some(true)
    }

    fn is_lost_by_idling(&mut self, turn: usize) -> bool {
        self.outcome_of_idling(turn) == Some(false)
    }

    fn suppose(&mut self, decision: Atom, value: bool) {
        self.partial.assign(self.variable(decision), value);
    }

    fn may_follow(&self, atom: Atom) -> bool {
        let forcing = self.forcing[atom.index()];
        self.value(atom)
            .unwrap_or_else(|| forcing == Lit::FALSE || self.partial.value(forcing) != Some(false))
    }

    fn is_forced(&mut self, turn: usize, decision: Atom) -> bool {
        let mark = self.mark();
        self.partial.assign(self.variable(decision), false);
        let others = self.moves_short_of(!self.root, turn, 0);
        self.undo(mark);
        self.turns[turn].quantifier == Exists && others.list.is_empty() && !others.is_partial
    }

    fn residue(&self) -> Option<u64> {
        (self.partial.value(self.root) != Some(false)).then(|| self.partial.open_gates_hash())
    }
}
