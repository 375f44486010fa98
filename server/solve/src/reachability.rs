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
/// Positions are taken many at once, one in each bit of so many words. Reading the rules then costs less than evaluating them.
const WORDS: usize = 16;

/// An atom's value in each of those positions.
type Lanes = [u64; WORDS];

/// An atom, and the bodies of its rules.
type Definition = (Atom, Vec<Body>);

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

/// A turn that is ready to be evaluated. Its atoms are numbered: the position before it, the guesses, the checks, the effects.
struct Step {
    before: Vec<Atom>,
    turn: Turn,
    /// What the faults need, and what the next position needs beyond that. Each stands after those that it reads.
    checks: Vec<Definition>,
    effects: Vec<Definition>,
}

/// Whether it is proven that no answer set agrees with `strategy`, which is one of ∀'s. `false` proves nothing.
pub fn wins_in_every_position(program: &Program, prefix: &Prefix, strategy: &Policy) -> bool {
    let circuit = Circuit::new(program, prefix, strategy);
    let Some(turns) = circuit.turns() else { return false };
    let mut positions: Vec<Box<[u64]>> = vec![Box::default()];
    let mut before: &[Atom] = &[];
    for turn in &turns {
        match circuit.step(before, turn).and_then(|step| step.successors(&positions)) {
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
            let time = times[atom.index()];
            let last_read = last_read[atom.index()];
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

    /// `turn` as rules over atoms of its own, where the position has the atoms `before`.
    fn step(&self, before: &[Atom], turn: &Turn) -> Option<Step> {
        let given = [before, &turn.guesses].concat();
        let checks = self.cone(&turn.faults, &given)?;
        let effects = self.cone(&turn.kept, &[&given[..], &checks].concat())?;
        let is_worked_out = |atom: &Atom| self.guessed[atom.index()].is_none();
        assert!(
            checks.iter().chain(&effects).all(is_worked_out),
            "a position has each guess that is still read"
        );
        let all = given.iter().chain(&checks).chain(&effects);
        let own: FxHashMap<Atom, Atom> =
            all.enumerate().map(|(index, &atom)| (atom, Atom::new(index))).collect();
        let literal = |literal: &Literal| Literal { atom: own[&literal.atom], ..*literal };
        let body = |body: &Body| match body {
            Body::All(literals) => Body::All(literals.iter().map(literal).collect()),
            Body::AtLeast { bound, terms } => Body::AtLeast {
                bound: *bound,
                terms: terms.iter().map(|it| (literal(&it.0), it.1)).collect(),
            },
        };
        let definition = |atom: &Atom| (own[atom], self.bodies[atom.index()].iter().map(body).collect());
        let renamed = |atoms: &[Atom]| atoms.iter().map(|atom| own[atom]).collect();
        Some(Step {
            before: renamed(before),
            turn: Turn {
                guesses: renamed(&turn.guesses),
                faults: renamed(&turn.faults),
                kept: renamed(&turn.kept),
            },
            checks: checks.iter().map(definition).collect(),
            effects: effects.iter().map(definition).collect(),
        })
    }
}

impl Step {
    /// The positions that follow `positions`. `None` if they, or the moves, are too many.
    fn successors(&self, positions: &[Box<[u64]>]) -> Option<Vec<Box<[u64]>>> {
        let Turn { guesses, faults, kept } = &self.turn;
        let moves = self.moves(&shared(&self.before, positions))?;
        let atoms = self.before.len() + guesses.len() + self.checks.len() + self.effects.len();
        let mut values: Vec<Lanes> = vec![[0; WORDS]; atoms];
        let mut next: FxHashSet<Box<[u64]>> = FxHashSet::default();
        let mut position = vec![0; kept.len().div_ceil(64)];
        for batch in positions.chunks(64 * WORDS) {
            for (word, batch) in batch.chunks(64).enumerate() {
                for (bit, atom) in self.before.iter().enumerate() {
                    values[atom.index()][word] = pack(batch.iter().map(|it| it[bit / 64] >> (bit % 64)));
                }
            }
            for guess in &moves {
                for (atom, &holds) in guesses.iter().zip(guess) {
                    values[atom.index()] = [if holds { u64::MAX } else { 0 }; WORDS];
                }
                evaluate(&self.checks, &mut values);
                let broken: Lanes = std::array::from_fn(|word| {
                    faults.iter().fold(0, |any, it| any | values[it.index()][word])
                });
                let mut lanes =
                    (0..batch.len()).filter(|lane| broken[lane / 64] >> (lane % 64) & 1 == 0).peekable();
                if lanes.peek().is_some() {
                    evaluate(&self.effects, &mut values);
                }
                for lane in lanes {
                    for (word, atoms) in position.iter_mut().zip(kept.chunks(64)) {
                        *word = pack(atoms.iter().map(|atom| values[atom.index()][lane / 64] >> (lane % 64)));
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

    /// The values of the guesses that keep the constraints in some position with the `known` literals. `None` if there are too many.
    fn moves(&self, known: &[Literal]) -> Option<Vec<Vec<bool>>> {
        let Turn { guesses, faults, .. } = &self.turn;
        if guesses.is_empty() {
            return Some(vec![Vec::new()]);
        }
        let mut program =
            Program { atoms: self.before.len() + guesses.len() + self.checks.len(), rules: Vec::new() };
        for &atom in self.before.iter().chain(guesses) {
            program.choose(atom);
        }
        for (atom, bodies) in &self.checks {
            program.rules.extend(bodies.iter().map(|it| Rule {
                choice: false,
                head: vec![*atom],
                body: it.clone(),
            }));
        }
        for literal in
            known.iter().map(|&literal| !literal).chain(faults.iter().copied().map(Literal::positive))
        {
            program.forbid([literal]);
        }
        let mut moves: Vec<Vec<bool>> = Vec::new();
        Clasp::projecting(&program, &[], Some(guesses)).enumerate(|values| {
            let values = values();
            moves.push(guesses.iter().map(|atom| values[atom.index()]).collect());
            if moves.len() > MOST_MOVES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        (moves.len() <= MOST_MOVES).then_some(moves)
    }
}

fn evaluate(definitions: &[Definition], values: &mut [Lanes]) {
    for (atom, bodies) in definitions {
        let mut any = [0; WORDS];
        for body in bodies {
            let holds: Lanes = match body {
                Body::All(literals) => literals.iter().fold([u64::MAX; WORDS], |all, literal| {
                    std::array::from_fn(|word| all[word] & value(literal, values, word))
                }),
                Body::AtLeast { bound, terms } => std::array::from_fn(|word| {
                    reaches(
                        *bound,
                        terms.iter().map(|(literal, weight)| (value(literal, values, word), *weight)),
                    )
                }),
            };
            any = std::array::from_fn(|word| any[word] | holds[word]);
        }
        values[atom.index()] = any;
    }
}

fn value(literal: &Literal, values: &[Lanes], word: usize) -> u64 {
    values[literal.atom.index()][word] ^ u64::from(!literal.positive).wrapping_neg()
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

/// The lanes in which the weights of the terms that hold add up to `bound` or more.
fn reaches(bound: i64, terms: impl Iterator<Item = (u64, u32)>) -> u64 {
    let Ok(bound @ 1..) = u64::try_from(bound) else { return u64::MAX };
    // A counter with a word for each digit, which starts so far below a power of two that it overflows at the bound.
    let mut digits = [0_u64; 64];
    let digits = &mut digits[..=bound.ilog2() as usize];
    for (at, digit) in digits.iter_mut().enumerate() {
        *digit = (bound.wrapping_neg() >> at & 1).wrapping_neg();
    }
    let mut reached = 0;
    for (holds, weight) in terms {
        let weight = bound.min(u64::from(weight));
        let mut carry = 0;
        for (at, digit) in digits.iter_mut().enumerate() {
            let added = if weight >> at & 1 == 1 { holds } else { 0 };
            (*digit, carry) = (*digit ^ added ^ carry, *digit & added | carry & (*digit ^ added));
        }
        reached |= carry;
    }
    reached
}
