//! Which atoms and constraints depend on which, going by the bodies of the ground rules alone.

use qasp_logic::Atom;
use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::program::Literal;

use crate::Grounded;
use crate::game_rules::{GameRules, Mover, is_constraint};

/// At most this many moves of a single atom are tried as examples.
const MOST_SINGLE_MOVES: usize = 4;

/// The dependency graph of a game.
pub struct Flow<'a> {
    game: &'a GameRules<'a>,
    /// For each atom, the rules that read it.
    readers: RulesByAtom,
    /// For each atom, the rules that have it in their head.
    derivers: RulesByAtom,
    /// For each atom, whether it is a move of ∀ or depends on one.
    pub from_forall: Vec<bool>,
}

/// A list of rule indices for each atom, all in one allocation.
struct RulesByAtom {
    starts: Vec<u32>,
    rules: Vec<u32>,
}

impl<'a> Flow<'a> {
    pub fn new(game: &'a GameRules<'a>) -> Self {
        let readers = RulesByAtom::new(game, |index| game.rules[index].body.literals().map(|it| it.atom));
        let derivers = RulesByAtom::new(game, |index| game.rules[index].head.iter().copied());
        let mut flow = Self { game, readers, derivers, from_forall: Vec::new() };
        flow.from_forall = flow.reached_from(flow.moves(|mover| mover.player == Forall));
        flow
    }

    /// For each atom, whether it is one of the `seeds` or depends on one.
    pub fn reached_from(&self, seeds: impl IntoIterator<Item = Atom>) -> Vec<bool> {
        let mut is_reached = vec![false; self.game.atoms];
        self.spread(seeds.into_iter().collect(), |atom| {
            !std::mem::replace(&mut is_reached[atom.index()], true)
        });
        is_reached
    }

    /// For each atom, whether one of the rules with these indices depends on it.
    pub fn read_by(&self, rules: &[usize]) -> Vec<bool> {
        let mut is_read = vec![false; self.game.atoms];
        let mut is_visited = vec![false; self.game.rules.len()];
        let mut waiting = rules.to_vec();
        while let Some(index) = waiting.pop() {
            if std::mem::replace(&mut is_visited[index], true) {
                continue;
            }
            for literal in self.game.rules[index].body.literals() {
                if !std::mem::replace(&mut is_read[literal.atom.index()], true) {
                    waiting.extend(self.derivers.of(literal.atom));
                }
            }
        }
        is_read
    }

    /// The indices of the constraints that judge a play and read a `marked` atom, in order.
    pub fn judges_that_read(&self, marked: &[bool]) -> Vec<usize> {
        let reads = |index: &usize| {
            let rule = self.game.rules[*index];
            is_constraint(rule) && rule.body.literals().any(|literal| marked[literal.atom.index()])
        };
        (self.game.first_judge..self.game.rules.len()).filter(reads).collect()
    }

    /// The derived atoms that the `constraints` depend on, and that depend on no move after one of ∀. Earlier turns come first.
    pub fn settled_by_forall(&self, constraints: &[usize]) -> Vec<Atom> {
        let last_moves = self.last_moves();
        let is_read = self.read_by(constraints);
        let is_wanted = |index: &usize| {
            is_read[*index]
                && self.game.movers[*index].is_none()
                && last_moves[*index].is_some_and(|it| it.player == Forall)
        };
        let mut atoms: Vec<Atom> = (0..self.game.atoms).filter(is_wanted).map(Atom::new).collect();
        atoms.sort_by_key(|atom| last_moves[atom.index()]);
        atoms
    }

    /// The first of the `atoms` that depends on no other one of them.
    pub fn earliest(&self, atoms: &[Atom]) -> Option<Atom> {
        let is_independent = |atom: &Atom| {
            let is_read = self.read_by_atom(*atom);
            !atoms.iter().any(|other| other != atom && is_read[other.index()])
        };
        atoms.iter().copied().find(is_independent).or(atoms.first().copied())
    }

    /// Whether `atom` depends on at least half of the choices of the last turn that it depends on. A forfeit does, and the
    /// state of one cell does not.
    pub fn reads_most_of_its_turn(&self, atom: Atom) -> bool {
        let is_read = self.read_by_atom(atom);
        let choices = self.last_turn_among(&is_read);
        2 * choices.iter().filter(|choice| is_read[choice.index()]).count() >= choices.len()
    }

    /// Some moves that make just one atom true, in the last turn that `atom` depends on.
    pub fn single_moves(&self, atom: Atom) -> impl Iterator<Item = Vec<Literal>> {
        let choices = self.last_turn_among(&self.read_by_atom(atom));
        (0..choices.len().min(MOST_SINGLE_MOVES)).map(move |chosen| {
            choices
                .iter()
                .enumerate()
                .map(|(index, &atom)| Literal { atom, positive: index == chosen })
                .collect()
        })
    }

    /// Whether each of the `atoms` is in a choice rule whose body depends on no move, and in no head that is not a choice. Any
    /// other atom of ∀ also bears on what it depends on, which this graph does not show: with `{ p }. x :- p.`, ∀ decides `p`
    /// by playing `x`.
    pub fn are_free_choices(&self, mut atoms: impl Iterator<Item = Atom>) -> bool {
        let varies = self.reached_from(self.moves(|_| true));
        atoms.all(|atom| {
            let rules = || self.derivers.of(atom).map(|index| self.game.rules[index]);
            rules().all(|rule| rule.choice)
                && rules().any(|rule| rule.body.literals().all(|it| !varies[it.atom.index()]))
        })
    }

    /// Whether ∀ can matter other than by a constraint that judges the play: because a move of ∃, or its legality, depends
    /// on one of ∀.
    pub fn has_forall_a_say(&self, grounded: &Grounded) -> bool {
        let is_of_exists =
            |atom: Atom| self.game.movers[atom.index()].is_some_and(|mover| mover.player == Exists);
        let mut reached = (0..self.game.atoms).filter(|&index| self.from_forall[index]).map(Atom::new);
        if reached.any(is_of_exists) {
            return true;
        } else if grounded.sections.is_empty() {
            return grounded.prefix.atoms_of(Exists).any(|atom| self.from_forall[atom.index()]);
        }
        let from_exists = self.reached_from(self.moves(|mover| mover.player == Exists));
        self.game.rules.iter().filter(|rule| is_constraint(rule)).any(|rule| {
            let reads = |marked: &[bool]| rule.body.literals().any(|literal| marked[literal.atom.index()]);
            reads(&self.from_forall) && reads(&from_exists)
        })
    }

    fn read_by_atom(&self, atom: Atom) -> Vec<bool> {
        self.read_by(&self.derivers.of(atom).collect::<Vec<usize>>())
    }

    /// All choices of the last turn that has a `marked` one.
    fn last_turn_among(&self, marked: &[bool]) -> Vec<Atom> {
        let movers = self.game.movers.iter().zip(marked);
        let last = movers.filter_map(|(mover, &is_marked)| mover.filter(|_| is_marked)).max();
        self.moves(|mover| Some(mover) == last).collect()
    }

    /// For each atom, the last move that it depends on.
    fn last_moves(&self) -> Vec<Option<Mover>> {
        let mut moves: Vec<(Mover, Atom)> =
            self.moves(|_| true).filter_map(|atom| Some((self.game.movers[atom.index()]?, atom))).collect();
        moves.sort_unstable_by(|one, other| other.cmp(one));
        let mut last_moves = vec![None; self.game.atoms];
        for turn in moves.chunk_by(|one, other| one.0 == other.0) {
            self.spread(turn.iter().map(|&(_, atom)| atom).collect(), |atom| {
                let is_new = last_moves[atom.index()].is_none();
                last_moves[atom.index()].get_or_insert(turn[0].0);
                is_new
            });
        }
        last_moves
    }

    /// Calls `mark` on the `waiting` atoms and on all that depend on them. It says whether an atom is new to it.
    fn spread(&self, mut waiting: Vec<Atom>, mut mark: impl FnMut(Atom) -> bool) {
        waiting.retain(|&atom| mark(atom));
        while let Some(atom) = waiting.pop() {
            for index in self.readers.of(atom) {
                waiting.extend(self.game.rules[index].head.iter().filter(|&&head| mark(head)));
            }
        }
    }

    fn moves(&self, is_wanted: impl Fn(Mover) -> bool) -> impl Iterator<Item = Atom> {
        (0..self.game.atoms)
            .filter(move |&index| self.game.movers[index].is_some_and(&is_wanted))
            .map(Atom::new)
    }
}

impl RulesByAtom {
    /// Builds an index from atoms to rules. `atoms_of` gives the atoms under which the rule with an index is listed.
    fn new<I: Iterator<Item = Atom>>(game: &GameRules, atoms_of: impl Fn(usize) -> I) -> Self {
        let mut starts = vec![0_u32; game.atoms + 1];
        for atom in (0..game.rules.len()).flat_map(&atoms_of) {
            starts[atom.index()] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        // Each entry is now the end of its list, and is counted down to the start.
        let mut rules = vec![0; starts[game.atoms] as usize];
        for index in 0..game.rules.len() {
            for atom in atoms_of(index) {
                starts[atom.index()] -= 1;
                rules[starts[atom.index()] as usize] = index as u32;
            }
        }
        Self { starts, rules }
    }

    fn of(&self, atom: Atom) -> impl Iterator<Item = usize> + '_ {
        let list = self.starts[atom.index()] as usize..self.starts[atom.index() + 1] as usize;
        self.rules[list].iter().map(|&index| index as usize)
    }
}
