//! ASP(Q) as a game over one circuit.
//!
//! Policies are over the *decisions*: the atoms that the rules leave open and, if some of those are hidden from ∃, the atoms
//! that it observes. They are numbered from 0, section by section, with the hidden ones last.

mod beliefs;
mod cheapest;
mod confusion;
mod costs;
mod counting;
mod definition;
mod forms;
mod matrix;
mod observed_replay;
mod replay;
mod solver;
mod winning;

use qasp_logic::Quantifier::{self, Forall};
use qasp_logic::sections::Sections;
use qasp_logic::{Atom, Block, Prefix};
use rustc_hash::FxHashSet;

use crate::circuit::Node;
use crate::clock::{Clock, MILLISECOND};
use crate::encode::{SectionCircuits, encode_sections};
use crate::game::{Definitions, Game};
use crate::policy::Variables;
use crate::sat::Sat;
use crate::search::{self, Resources};
use crate::solution::{Solution, solve_game};
pub use confusion::Confusion;
pub use definition::Rulebook;
pub use replay::SectionReplay;

/// With more sections that have a choice, a program is searched as a game in turns.
const FEW_TURNS: usize = 3;

/// A ground ASP(Q) program, ready to be solved, counted, played or checked.
pub struct SectionGame<'a> {
    sections: &'a Sections,
    circuits: SectionCircuits,
    /// Those of the quantified sections, each with its section and its variable.
    decisions: Vec<(Atom, usize, Node)>,
    /// How many of the decisions ∃ sees. They come first.
    visible: usize,
    /// The decisions that are no choice of ∀, but follow from hidden ones and are observed.
    announced: FxHashSet<Atom>,
}

impl<'a> SectionGame<'a> {
    /// `order` sorts the decisions of a section.
    pub fn new(sections: &'a Sections, order: impl Fn(Atom, Atom) -> std::cmp::Ordering) -> Self {
        let mut circuits = encode_sections(sections);
        let announced = announce_observations(sections, &mut circuits);
        let mut decisions = Vec::new();
        for (at, own) in circuits.sections.iter_mut().enumerate().take(sections.quantified()) {
            own.picks.sort_by(|one, other| order(one.0, other.0));
            decisions.extend(own.picks.iter().map(|&(atom, variable)| (atom, at, variable)));
        }
        decisions.sort_by_key(|decision| sections.is_hidden(decision.0));
        let visible = decisions.partition_point(|decision| !sections.is_hidden(decision.0));
        Self { sections, circuits, decisions, visible, announced }
    }

    /// Whether ∀ makes a choice that ∃ does not see. If not, ∃ can work out every hidden atom.
    pub fn has_hidden_decisions(&self) -> bool {
        self.visible < self.decisions.len()
    }

    /// Each decision as an atom of the program, with its section.
    pub fn decisions(&self) -> impl Iterator<Item = (Atom, usize)> + '_ {
        self.decisions.iter().map(|&(atom, section, _)| (atom, section))
    }

    /// The decisions of all sections as a prefix. Strategies are over its atoms.
    pub fn prefix(&self) -> Prefix {
        self.decisions().enumerate().map(|(index, (_, at))| (self.player(at), Atom::new(index))).collect()
    }

    /// The decisions that ∃ sees in each quantified section, and then a block of ∀ with the hidden ones if there are any.
    pub fn blocks(&self) -> Vec<Block> {
        let empty = |at: usize| Block { quantifier: self.player(at), atoms: Vec::new() };
        let mut blocks: Vec<Block> = (0..self.sections.quantified()).map(empty).collect();
        for (index, (_, at)) in self.decisions().enumerate().take(self.visible) {
            blocks[at].atoms.push(Atom::new(index));
        }
        if self.has_hidden_decisions() {
            let atoms = (self.visible..self.decisions.len()).map(Atom::new).collect();
            blocks.push(Block { quantifier: Forall, atoms });
        }
        blocks
    }

    /// Who wins, whatever the ranking.
    pub fn solve(&self, resources: Resources) -> Solution {
        let with_beliefs = self.has_hidden_decisions().then(|| self.solve_with_beliefs(resources));
        with_beliefs.flatten().unwrap_or_else(|| self.solve_as_formula(resources))
    }

    fn solve_as_formula(&self, resources: Resources) -> Solution {
        let (game, variables) = self.game(&mut Clock::unlimited());
        solve_game(game, variables, Definitions::default(), &|game| search::decide(game, resources))
            .briefly_tidied(resources)
    }

    /// The first quantified section that has no move after any legal play, if that is seen in about so many milliseconds.
    pub fn section_without_move(&self, milliseconds: u64) -> Option<usize> {
        let mut sat = Sat::new();
        let mut clock = Clock::with_budget(milliseconds * MILLISECOND);
        let circuit = &self.circuits.circuit;
        for (at, own) in self.circuits.sections[..self.sections.quantified()].iter().enumerate() {
            for &condition in &own.conditions {
                sat.assert(circuit, condition);
            }
            if !sat.solve(&[], &mut clock).ok()? {
                return Some(at);
            }
        }
        None
    }

    /// The value of each atom of the first `count` sections, when just the decisions for which `holds` are true.
    pub fn values(&self, count: usize, holds: impl Fn(Atom) -> bool) -> Vec<bool> {
        let circuit = &self.circuits.circuit;
        let mut values = circuit.node_map(false);
        for (index, it) in self.decisions.iter().enumerate() {
            values[it.2] = holds(Atom::new(index));
        }
        circuit.evaluate(circuit.nodes(), &mut values);
        self.circuits
            .atoms
            .iter()
            .zip(&self.sections.owners)
            .map(|(&lit, &owner)| owner < count && values.of(lit))
            .collect()
    }

    /// The game as a QBF in the QDIMACS format. `names` are those of the atoms of [`Self::prefix`].
    pub fn qdimacs(&self, names: &[String]) -> String {
        let (game, names) = self.exported(names);
        crate::export::qdimacs_of(game, &names)
    }

    /// The same in the QCIR format.
    pub fn qcir(&self, names: &[String]) -> String {
        let (game, names) = self.exported(names);
        crate::export::qcir_of(&game, &names)
    }

    /// With the name of each variable, which is empty for one that is no decision. It is not simplified by search.
    fn exported(&self, names: &[String]) -> (Game, Vec<String>) {
        let game = self.matrix(self.circuits.tied(), &mut Clock::with_budget(0)).game;
        let named: rustc_hash::FxHashMap<Node, &String> =
            self.decisions.iter().map(|it| it.2).zip(names).collect();
        let names = game
            .moves()
            .map(|(_, variable)| named.get(&variable).map(|&name| name.clone()).unwrap_or_default());
        let names = names.collect();
        (game, names)
    }

    fn game(&self, clock: &mut Clock) -> (Game, Variables) {
        let mut matrix = self.matrix(self.circuits_to_search(), clock);
        let steps = &self.circuits.steps;
        if !steps.is_empty() && !self.has_hidden_decisions() {
            matrix.game.times.extend(steps);
            matrix.game.blocks[0]
                .variables
                .sort_by_key(|variable| steps.get(variable).unwrap_or(&usize::MAX));
        }
        (matrix.game, matrix.variables)
    }

    fn circuits_to_search(&self) -> SectionCircuits {
        if self.has_hidden_decisions()
            || self.blocks().iter().filter(|it| !it.atoms.is_empty()).count() > FEW_TURNS
        {
            self.circuits.restated(&self.sections.owners)
        } else {
            self.circuits.clone()
        }
    }

    /// Whether a player's section has weak constraints.
    fn has_weights(&self) -> bool {
        self.sections.sections.iter().any(|section| !section.weights.is_empty())
    }

    fn player(&self, at: usize) -> Quantifier {
        self.sections.sections[at].player
    }
}

/// If ∀ has hidden choices, ∃ cannot work out the atoms that it observes. Each then gets a variable, by which ∀ tells it.
/// Returns those atoms.
fn announce_observations(sections: &Sections, circuits: &mut SectionCircuits) -> FxHashSet<Atom> {
    let picks = circuits.sections.iter().flat_map(|own| &own.picks);
    let picked: FxHashSet<Atom> = picks.map(|pick| pick.0).collect();
    let mut announced = FxHashSet::default();
    if !picked.iter().any(|&atom| sections.is_hidden(atom)) {
        return announced;
    }
    for (index, &owner) in sections.owners.iter().enumerate() {
        let atom = Atom::new(index);
        let is_observed = sections.sections[owner].player == Forall
            && sections.is_named[index]
            && !sections.is_hidden(atom);
        if is_observed && !picked.contains(&atom) && circuits.atoms[index].constant().is_none() {
            circuits.sections[owner].picks.push((atom, circuits.circuit.variable()));
            announced.insert(atom);
        }
    }
    announced
}
