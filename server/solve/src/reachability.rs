//! A proof, position by position, that no answer set agrees with a counter-policy.
//!
//! A solver that learns clauses has to refute each order of moves anew, and a counter-policy of a board game covers far too many.
//! This check goes through the turns instead, and keeps the set of positions that are reachable: the values of those atoms, and
//! of those gates of the counter-policy, that later turns read. The counter-policy wins if that set runs empty.
//!
//! It shares no code with the engines or with their encoding. An answer set is a supported model, so an atom that is in no
//! choice holds just if one of its bodies does. The others are guessed, and must keep their rules and have one that supports
//! them. clasp lists the guesses of a turn that may keep its constraints.

use std::ops::ControlFlow;

use qasp_ground::Clasp;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::{Atom, Policy, Prefix};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::policy::add_rules;

/// With more guesses in one turn, or more words in the positions after it, the game is not one to check in this way.
const MOST_MOVES: usize = 4096;
const MOST_WORDS: usize = 1 << 25;
/// So many positions are taken at once, one in each bit of a word.
const LANES: usize = 64;

/// The program and the counter-policy as definitions, each of which reads only atoms of no later turn.
struct Circuit {
    bodies: Vec<Vec<Body>>,
    /// For an atom that is guessed, its turn.
    guessed: Vec<Option<usize>>,
    /// Whether the atom belongs to the counter-policy, whose turns lie between those of ∃.
    is_reply: Vec<bool>,
    /// Atoms that hold in no answer set.
    faults: Vec<Atom>,
}

#[derive(Clone, Default)]
struct Turn {
    guesses: Vec<Atom>,
    faults: Vec<Atom>,
    /// The atoms of the position after it.
    kept: Vec<Atom>,
}

/// Whether it is proven that no answer set agrees with `strategy`, which is one of ∀'s. `false` proves nothing.
pub fn wins_in_every_position(program: &Program, prefix: &Prefix, strategy: &Policy) -> bool {
    let circuit = Circuit::new(program, prefix, strategy);
    let Some(turns) = circuit.turns() else { return false };
    let mut values = vec![0; circuit.bodies.len()];
    let mut positions: Vec<Box<[u64]>> = vec![Box::default()];
    let mut before: &[Atom] = &[];
    for turn in &turns {
        match circuit.successors(before, &positions, turn, &mut values) {
            Some(next) if next.is_empty() => return true,
            Some(next) => positions = next,
            None => return false,
        }
        before = &turn.kept;
    }
    false
}

impl Circuit {
    fn new(program: &Program, prefix: &Prefix, strategy: &Policy) -> Self {
        let mut replies = Program { atoms: program.atoms, rules: Vec::new() };
        for (atom, wanted) in add_rules(strategy, &mut replies, |atom| atom) {
            replies.derive(atom, [wanted]);
        }
        let mut circuit = Self {
            bodies: vec![Vec::new(); replies.atoms],
            guessed: vec![None; replies.atoms],
            is_reply: vec![false; replies.atoms],
            faults: Vec::new(),
        };
        for Rule { head, body, .. } in replies.rules {
            circuit.is_reply[head[0].index()] = true;
            circuit.bodies[head[0].index()].push(body);
        }
        let mut blocks = vec![prefix.blocks().len(); program.atoms];
        for (at, block) in prefix.blocks().iter().enumerate() {
            for atom in &block.atoms {
                blocks[atom.index()] = at;
            }
        }
        let choices = program.rules.iter().filter(|rule| rule.choice || rule.head.len() > 1);
        for atom in choices.flat_map(|rule| &rule.head).map(|atom| atom.index()) {
            circuit.guessed[atom] = (!circuit.is_reply[atom]).then_some(2 * blocks[atom]);
        }
        circuit.add_program(program);
        circuit
    }

    fn add_program(&mut self, program: &Program) {
        let is_given: Vec<bool> =
            (0..program.atoms).map(|atom| self.is_reply[atom] || self.guessed[atom].is_some()).collect();
        let mut supports: Vec<Vec<Body>> = vec![Vec::new(); program.atoms];
        for rule in &program.rules {
            match rule.head[..] {
                [atom] if !is_given[atom.index()] => self.bodies[atom.index()].push(rule.body.clone()),
                _ if rule.choice => {}
                _ => {
                    let body = Literal::positive(self.define(vec![rule.body.clone()]));
                    self.forbid(
                        rule.head.iter().map(|&atom| Literal::negative(atom)).chain([body]).collect(),
                    );
                }
            }
            for atom in rule.head.iter().filter(|atom| is_given[atom.index()]) {
                supports[atom.index()].push(rule.body.clone());
            }
        }
        for (atom, bodies) in supports.into_iter().enumerate().filter(|&(atom, _)| is_given[atom]) {
            let is_supported = self.define(bodies);
            self.forbid(vec![Literal::positive(Atom::new(atom)), Literal::negative(is_supported)]);
        }
    }

    fn define(&mut self, bodies: Vec<Body>) -> Atom {
        self.bodies.push(bodies);
        self.guessed.push(None);
        self.is_reply.push(false);
        Atom::new(self.bodies.len() - 1)
    }

    fn forbid(&mut self, literals: Vec<Literal>) {
        let fault = self.define(vec![Body::All(literals)]);
        self.faults.push(fault);
    }

    fn inputs(&self, atom: Atom) -> impl Iterator<Item = Atom> + '_ {
        self.bodies[atom.index()].iter().flat_map(Body::literals).map(|literal| literal.atom)
    }

    /// The atoms that `roots` need beyond those that are `known`, each after its inputs. `None` if one needs itself.
    fn cone(&self, roots: &[Atom], known: &[Atom]) -> Option<Vec<Atom>> {
        // For each atom that has been met, whether it is finished.
        let mut met: FxHashMap<Atom, bool> = known.iter().map(|&atom| (atom, true)).collect();
        let mut pending: Vec<(Atom, bool)> = roots.iter().map(|&root| (root, false)).collect();
        let mut cone: Vec<Atom> = Vec::new();
        while let Some((atom, has_inputs)) = pending.pop() {
            match met.get(&atom) {
                Some(true) => {}
                Some(false) if !has_inputs => return None,
                Some(false) => {
                    met.insert(atom, true);
                    cone.push(atom);
                }
                None => {
                    met.insert(atom, false);
                    pending.push((atom, true));
                    pending.extend(self.inputs(atom).map(|input| (input, false)));
                }
            }
        }
        Some(cone)
    }

    /// `None` if an atom that is not guessed depends on itself.
    fn turns(&self) -> Option<Vec<Turn>> {
        let cone = self.cone(&self.faults, &[])?;
        let mut times = vec![0; self.bodies.len()];
        let mut last_read = vec![0; self.bodies.len()];
        for &atom in &cone {
            let latest = self.inputs(atom).map(|input| times[input.index()]).max().unwrap_or(0);
            let time =
                self.guessed[atom.index()].unwrap_or(latest | usize::from(self.is_reply[atom.index()]));
            times[atom.index()] = time;
            for input in self.inputs(atom) {
                last_read[input.index()] = time.max(last_read[input.index()]);
            }
        }
        let mut turns = vec![Turn::default(); times.iter().max().map_or(0, |last| last + 1)];
        // The last turn in which each atom is in the position, or can be worked out from it.
        let mut known_until = vec![0; self.bodies.len()];
        for &atom in &cone {
            let (time, last_read) = (times[atom.index()], last_read[atom.index()]);
            let mut until =
                self.inputs(atom).map(|input| known_until[input.index()]).min().unwrap_or(usize::MAX);
            if self.guessed[atom.index()].is_some() {
                turns[time].guesses.push(atom);
                until = time;
            }
            if until < last_read {
                for turn in &mut turns[time..last_read] {
                    turn.kept.push(atom);
                }
            }
            known_until[atom.index()] = until.max(last_read);
        }
        for &fault in &self.faults {
            turns[times[fault.index()]].faults.push(fault);
        }
        Some(turns)
    }

    /// The positions after `turn`, from `positions` over the atoms `before`. `None` if they are too many.
    fn successors(
        &self,
        before: &[Atom],
        positions: &[Box<[u64]>],
        turn: &Turn,
        values: &mut [u64],
    ) -> Option<Vec<Box<[u64]>>> {
        let given = [before, &turn.guesses].concat();
        let checks = self.cone(&turn.faults, &given)?;
        let effects = self.cone(&turn.kept, &[&given[..], &checks].concat())?;
        let is_worked_out = |atom: &Atom| self.guessed[atom.index()].is_none();
        assert!(
            checks.iter().chain(&effects).all(is_worked_out),
            "a position has each guess that is still read"
        );
        let moves = self.moves(&given, &shared(before, positions), &checks, turn)?;
        let mut next: FxHashSet<Box<[u64]>> = FxHashSet::default();
        let mut position = vec![0; turn.kept.len().div_ceil(64)];
        for batch in positions.chunks(LANES) {
            for (bit, atom) in before.iter().enumerate() {
                values[atom.index()] = pack(batch.iter().map(|it| it[bit / 64] >> (bit % 64)));
            }
            for guess in &moves {
                for (atom, &holds) in turn.guesses.iter().zip(guess) {
                    values[atom.index()] = if holds { u64::MAX } else { 0 };
                }
                self.evaluate(&checks, values);
                let broken = turn.faults.iter().fold(0, |broken, fault| broken | values[fault.index()]);
                let mut lanes = (0..batch.len()).filter(|lane| broken >> lane & 1 == 0).peekable();
                if lanes.peek().is_some() {
                    self.evaluate(&effects, values);
                }
                for lane in lanes {
                    for (word, atoms) in position.iter_mut().zip(turn.kept.chunks(64)) {
                        *word = pack(atoms.iter().map(|atom| values[atom.index()] >> lane));
                    }
                    if !next.contains(&position[..]) {
                        next.insert(position[..].into());
                    }
                }
            }
            // A position takes about five words beside its own.
            if next.len() * (position.len() + 5) > MOST_WORDS {
                return None;
            }
        }
        Some(next.into_iter().collect())
    }

    /// The values of the guesses of `turn` that keep its constraints for some values of the other atoms that are `given`, among which
    /// the `known` literals hold. `checks` are the atoms between those and the constraints. `None` if there are too many.
    fn moves(
        &self,
        given: &[Atom],
        known: &[Literal],
        checks: &[Atom],
        turn: &Turn,
    ) -> Option<Vec<Vec<bool>>> {
        if turn.guesses.is_empty() {
            return Some(vec![Vec::new()]);
        }
        let mut program = Program::default();
        let own: FxHashMap<Atom, Atom> =
            given.iter().chain(checks).map(|&atom| (atom, program.fresh_atom())).collect();
        let renamed = |literal: &Literal| Literal { atom: own[&literal.atom], ..*literal };
        for atom in given {
            program.choose(own[atom]);
        }
        for literal in known {
            program.forbid([!renamed(literal)]);
        }
        for atom in checks {
            for body in &self.bodies[atom.index()] {
                let body = match body {
                    Body::All(literals) => Body::All(literals.iter().map(renamed).collect()),
                    Body::AtLeast { bound, terms } => {
                        let terms = terms.iter().map(|(literal, weight)| (renamed(literal), *weight));
                        Body::AtLeast { bound: *bound, terms: terms.collect() }
                    }
                };
                program.rules.push(Rule { choice: false, head: vec![own[atom]], body });
            }
        }
        for fault in &turn.faults {
            program.forbid([Literal::positive(own[fault])]);
        }
        let guesses: Vec<Atom> = turn.guesses.iter().map(|atom| own[atom]).collect();
        let mut moves: Vec<Vec<bool>> = Vec::new();
        Clasp::projecting(&program, &[], Some(&guesses)).enumerate(|values| {
            let values = values();
            moves.push(guesses.iter().map(|atom| values[atom.index()]).collect());
            if moves.len() > MOST_MOVES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        (moves.len() <= MOST_MOVES).then_some(moves)
    }

    fn evaluate(&self, atoms: &[Atom], values: &mut [u64]) {
        for atom in atoms {
            values[atom.index()] =
                self.bodies[atom.index()].iter().fold(0, |any, it| any | holds(it, values));
        }
    }
}

/// The literals of the `atoms` that hold in all `positions`, such as "the game is not over".
fn shared(atoms: &[Atom], positions: &[Box<[u64]>]) -> Vec<Literal> {
    let first = &positions[0];
    let mut varies = vec![0; first.len()];
    for position in positions {
        for (word, varies) in varies.iter_mut().enumerate() {
            *varies |= position[word] ^ first[word];
        }
    }
    let has = |words: &[u64], bit: usize| words[bit / 64] >> (bit % 64) & 1 == 1;
    let constant = atoms.iter().enumerate().filter(|&(bit, _)| !has(&varies, bit));
    constant.map(|(bit, &atom)| Literal { atom, positive: has(first, bit) }).collect()
}

/// A word with the lowest bit of each of the `bits`.
fn pack(bits: impl Iterator<Item = u64>) -> u64 {
    bits.enumerate().fold(0, |word, (at, bit)| word | (bit & 1) << at)
}

/// The lanes in which `body` holds.
fn holds(body: &Body, values: &[u64]) -> u64 {
    let value = |it: &Literal| if it.positive { values[it.atom.index()] } else { !values[it.atom.index()] };
    let (bound, terms) = match body {
        Body::All(literals) => return literals.iter().fold(u64::MAX, |all, literal| all & value(literal)),
        Body::AtLeast { bound: ..=0, .. } => return u64::MAX,
        Body::AtLeast { bound, terms } => (bound.unsigned_abs(), terms),
    };
    // A counter with a word for each digit, which starts so far below a power of two that it overflows at the bound.
    let width = bound.ilog2() as usize + 1;
    let start = bound.wrapping_neg();
    let mut digits: [u64; 64] = std::array::from_fn(|digit| (start >> digit & 1).wrapping_neg());
    let mut reached = 0;
    for (literal, weight) in terms {
        let weight = bound.min(u64::from(*weight));
        let mut carry = 0;
        for (at, digit) in digits[..width].iter_mut().enumerate() {
            let added = if weight >> at & 1 == 1 { value(literal) } else { 0 };
            (*digit, carry) = (*digit ^ added ^ carry, *digit & added | carry & (*digit ^ added));
        }
        reached |= carry;
    }
    reached
}
