//! A ground program as a game over a circuit.
//!
//! Each atom becomes a *function* of the play and of as few guesses as possible, where a flat translation
//! would make it a variable. Fixing a move then propagates through the program by constant folding.
//!
//! - Atoms on a positive loop are its least fixpoint, by elimination or unrolled.
//! - A cycle through negation is cut at a few atoms, whose guessed values must be reproduced.
//! - A loop with a head cycle, or one too large to unroll, is guessed whole, and ∀ may challenge it with an
//!   unfounded set (Leone, Rullo and Scarcello, "Disjunctive stable models").
//!
//! Invariant: `∃witnesses ∀challenges. root` holds for a play just when an answer set agrees with it.
//!
//! For `{x}. a :- x. :- not a.` under `∀x`, the atom `a` is the variable `x` itself, and so is the root.

mod elimination;
mod graph;
mod loops;
mod positive;
mod sections;
mod timeline;

use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::{Atom, Prefix, Quantifier};
use rustc_hash::FxHashMap;

use crate::circuit::{Lit, Node, NodeMap};
use crate::game::{Definitions, Game};
pub use loops::odd_loops;
use loops::{Cycle, Kind, Loops};
pub use sections::{SectionCircuit, SectionCircuits, encode_sections};

pub struct Encoding {
    pub game: Game,
    /// The value of each atom in the answer set that the witnesses pick. A quantified atom is a variable.
    pub atoms: Vec<Lit>,
    /// For each guess that only picks among the solutions of a cycle through negation, its witness, or false.
    pub ties: Vec<Lit>,
    /// The variables that [`Settings::inline_derived`] has taken out of the matrix, with the values that they must have.
    pub derived: Definitions,
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// The most body literals that unrolling one positive loop may copy.
    pub unrolling_limit: usize,
    /// Whether to guess false for every tie. That can only cost ∃ wins; but such cycles are mostly inertia
    /// and have one solution, and the circuit gets much smaller.
    pub break_ties: bool,
    /// How often a guess is improved before it is checked. One that starts from false may need several passes.
    pub passes: usize,
    /// Whether an atom of ∃ that its rules determine by its turn becomes a gate. That keeps the winner, but not the plays.
    pub inline_derived: bool,
}

impl Settings {
    pub const EXACT: Self =
        Self { unrolling_limit: 400_000, break_ties: false, passes: 1, inline_derived: false };
}

pub fn encode(program: &Program, prefix: &Prefix, settings: Settings) -> Encoding {
    encode_with_forcing(program, prefix, settings).0
}

/// Also returns, for each atom that is a variable and on no positive loop, when a rule forces it.
pub fn encode_with_forcing(program: &Program, prefix: &Prefix, settings: Settings) -> (Encoding, Vec<Lit>) {
    let loops = Loops::new(program, settings.unrolling_limit);
    let mut encoder = Encoder::new(&loops, program.atoms, settings);
    for (player, atom) in prefix.bindings() {
        let variable = encoder.game.circuit.variable();
        encoder.game.bind(player, variable);
        encoder.make_variable(atom, variable);
    }
    let variables: Vec<(Atom, Lit)> =
        prefix.bindings().map(|(_, atom)| (atom, encoder.values[atom.index()])).collect();
    for atom in loops.challenged().flatten().copied() {
        if !encoder.is_variable[atom.index()] {
            let variable = encoder.witness(atom);
            encoder.make_variable(atom, variable);
        }
    }
    let mut known = encoder.is_variable.clone();
    if settings.inline_derived {
        let determined = prefix.atoms_of(Quantifier::Exists).filter(|&atom| loops.is_determined(atom));
        for atom in determined {
            known[atom.index()] = false;
        }
    }
    let mut cycles = loops.cycles(&known);
    // A variable breaks a cycle at no cost.
    let cyclic = cycles.iter().filter(|cycle| !cycle.cut.is_empty()).flat_map(|cycle| &cycle.units);
    let cyclic = cyclic.flat_map(|&unit| loops.atoms(unit)).filter(|atom| encoder.is_variable[atom.index()]);
    if cyclic.filter(|atom| !std::mem::replace(&mut known[atom.index()], true)).count() > 0 {
        cycles = loops.cycles(&known);
    }
    encoder.block = encoder.game.circuit.node_map(usize::MAX);
    for (at, block) in encoder.game.blocks.iter().enumerate() {
        for &variable in &block.variables {
            encoder.block[variable] = at;
        }
    }
    encoder.known = known;
    for cycle in cycles.iter() {
        encoder.solve_cycle(cycle);
    }
    let times = timeline::times(program, &loops, &cycles, &encoder.known);
    encoder.game.times =
        variables.iter().map(|(atom, variable)| (variable.node(), times[atom.index()])).collect();
    for atoms in loops.challenged() {
        encoder.forbid_unfounded_sets(atoms);
    }
    for rule in program.rules.iter().filter(|rule| !rule.choice && rule.head.is_empty()) {
        let body = encoder.body(&rule.body, &FxHashMap::default());
        encoder.constraints.push(!body);
    }
    let Encoder { mut game, mut values, constraints, ties, derived, forcing, .. } = encoder;
    for (atom, variable) in variables {
        values[atom.index()] = variable;
    }
    game.root = game.circuit.and(constraints);
    (Encoding { game, atoms: values, ties, derived }, forcing)
}

struct Encoder<'a> {
    loops: &'a Loops<'a>,
    settings: Settings,
    ties: Vec<Lit>,
    game: Game,
    values: Vec<Lit>,
    /// Atoms whose value is a variable, which their rules constrain and do not define.
    is_variable: Vec<bool>,
    /// Those of them that rules may read before their own rules are encoded.
    known: Vec<bool>,
    /// The last block that a node reads, for the nodes that have been asked about and those before them.
    block: NodeMap<usize>,
    derived: Definitions,
    forcing: Vec<Lit>,
    /// Whether a choice rule that fires takes the atom.
    picks: FxHashMap<Atom, Lit>,
    /// In sections, all guesses at one atom share one witness, which is noted here. `None` under a prefix.
    picked: Option<FxHashMap<Atom, Node>>,
    constraints: Vec<Lit>,
}

/// Values that positive body literals take in place of the atoms' own.
type Derived = FxHashMap<Atom, Lit>;

impl<'a> Encoder<'a> {
    fn new(loops: &'a Loops<'a>, atoms: usize, settings: Settings) -> Self {
        let game = Game::new();
        Self {
            loops,
            settings,
            ties: Vec::new(),
            block: game.circuit.node_map(0),
            game,
            values: vec![Lit::FALSE; atoms],
            is_variable: vec![false; atoms],
            known: Vec::new(),
            derived: Definitions::default(),
            forcing: vec![Lit::FALSE; atoms],
            picks: FxHashMap::default(),
            picked: None,
            constraints: Vec::new(),
        }
    }

    /// A guess at the value of `atom`.
    fn witness(&mut self, atom: Atom) -> Node {
        let mut fresh = || {
            let variable = self.game.circuit.variable();
            self.game.witnesses.push(variable);
            variable
        };
        match &mut self.picked {
            Some(picked) => *picked.entry(atom).or_insert_with(fresh),
            None => fresh(),
        }
    }

    fn make_variable(&mut self, atom: Atom, variable: Node) {
        self.values[atom.index()] = variable.lit();
        self.is_variable[atom.index()] = true;
        self.picks.insert(atom, variable.lit());
    }

    /// The first pass turns a guess into a better one, and the second checks that. A solution is its own
    /// guess, so none is lost, and where there is only one it is mostly found from any guess.
    fn solve_cycle(&mut self, cycle: &Cycle) {
        if !cycle.cut.is_empty() {
            let is_tie = self.reads_the_game(cycle);
            for atom in &cycle.cut {
                let guess =
                    if is_tie && self.settings.break_ties { Lit::FALSE } else { self.witness(*atom).lit() };
                self.ties.extend(is_tie.then_some(guess));
                self.values[atom.index()] = guess;
            }
            let checkpoint = self.constraints.len();
            for _ in 0..if is_tie && cycle.cut.len() > 1 { self.settings.passes } else { 1 } {
                for &unit in &cycle.units {
                    self.derive_unit(unit);
                }
            }
            self.constraints.truncate(checkpoint);
        }
        for &unit in &cycle.units {
            let before: Vec<Lit> =
                self.loops.atoms(unit).iter().map(|atom| self.values[atom.index()]).collect();
            self.derive_unit(unit);
            for (atom, guess) in self.loops.atoms(unit).iter().zip(before) {
                if cycle.cut.binary_search(atom).is_ok() {
                    let derived = std::mem::replace(&mut self.values[atom.index()], guess);
                    // A monotone function of one bit reaches a fixpoint in one step.
                    if !(cycle.even && cycle.cut.len() == 1) {
                        self.constraints.push(self.game.circuit.iff(derived, guess));
                    }
                }
            }
        }
    }

    /// A cycle that reads only facts, as `in :- not out. out :- not in.` does, is a choice and not a tie.
    fn reads_the_game(&self, cycle: &Cycle) -> bool {
        let atoms = cycle.units.iter().flat_map(|&unit| self.loops.atoms(unit));
        let mut literals =
            atoms.flat_map(|&atom| self.loops.rules_for(atom)).flat_map(|rule| rule.body.literals());
        literals.any(|literal| self.values[literal.atom.index()].constant().is_none())
    }

    fn derive_unit(&mut self, unit: usize) {
        let atoms = self.loops.atoms(unit);
        let derived = match self.loops.kind(unit) {
            Kind::Tight => return self.complete(atoms[0]),
            Kind::Challenged => {
                let order = self.loops.completion_order(atoms, &self.is_variable);
                for atom in order {
                    self.complete(atom);
                }
                return;
            }
            Kind::Linear => self.eliminate(atoms),
            Kind::Unrolled(passes) => self.unroll(atoms, passes),
        };
        for atom in atoms {
            if self.is_variable[atom.index()] {
                self.constraints.push(self.game.circuit.iff(self.values[atom.index()], derived[atom]));
            } else {
                self.values[atom.index()] = derived[atom];
            }
        }
    }

    /// Clark's completion, which is exact for an atom that is on no positive loop.
    fn complete(&mut self, atom: Atom) {
        let (forced, allowed) = self.support(atom, self.loops.rules_for(atom), &Derived::default());
        let variable = self.values[atom.index()].node();
        if self.is_variable[atom.index()] && !self.known[atom.index()] && self.is_known_by(forced, variable) {
            self.derived.insert(variable, forced);
            self.values[atom.index()] = forced;
        } else if self.is_variable[atom.index()] {
            self.forcing[atom.index()] = forced;
            let circuit = &mut self.game.circuit;
            let value = self.values[atom.index()];
            self.constraints.extend([circuit.implies(forced, value), circuit.or([!value, forced, allowed])]);
        } else {
            self.values[atom.index()] = self.chosen(atom, forced, allowed);
        }
    }

    /// Whether `value` reads no block after that of `variable`, and no guess.
    fn is_known_by(&mut self, value: Lit, variable: Node) -> bool {
        let circuit = &self.game.circuit;
        let fresh = circuit.nodes_from(self.block.len());
        self.block.grow(circuit, usize::MAX);
        for gate in fresh {
            let latest = circuit.inputs(gate).iter().map(|input| self.block[input.node()]).max();
            self.block[gate] = latest.unwrap_or(usize::MAX);
        }
        value.constant().is_some() || self.block[value.node()] <= self.block[variable]
    }

    /// Whether one of `rules` forces `atom`, with disjunctions shifted, and whether a choice rule allows it.
    fn support<'r>(
        &mut self,
        atom: Atom,
        rules: impl IntoIterator<Item = &'r Rule>,
        derived: &Derived,
    ) -> (Lit, Lit) {
        let mut forcing: Vec<Lit> = Vec::new();
        let mut allowing: Vec<Lit> = Vec::new();
        for rule in rules {
            let body = self.body(&rule.body, derived);
            if rule.choice {
                allowing.push(body);
            } else {
                let others =
                    rule.head.iter().filter(|&&other| other != atom).map(|other| !self.values[other.index()]);
                forcing.push(self.game.circuit.and(others.chain([body])));
            }
        }
        (self.game.circuit.or(forcing), self.game.circuit.or(allowing))
    }

    fn chosen(&mut self, atom: Atom, forced: Lit, allowed: Lit) -> Lit {
        if allowed == Lit::FALSE || forced == Lit::TRUE {
            return forced;
        }
        if !self.picks.contains_key(&atom) {
            let pick = self.witness(atom);
            self.picks.insert(atom, pick.lit());
        }
        let taken = self.game.circuit.and([allowed, self.picks[&atom]]);
        self.game.circuit.or([forced, taken])
    }

    fn body(&mut self, body: &Body, derived: &Derived) -> Lit {
        let value = |literal: &Literal| match derived.get(&literal.atom) {
            Some(&value) if literal.positive => value,
            _ => self.values[literal.atom.index()].negated_if(!literal.positive),
        };
        match body {
            Body::All(literals) => self.game.circuit.and(literals.iter().map(value)),
            Body::AtLeast { bound, terms } => self
                .game
                .circuit
                .at_least(*bound, terms.iter().map(|(literal, weight)| (value(literal), *weight))),
        }
    }
}
