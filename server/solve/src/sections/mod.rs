//! ASP(Q) as a game over one circuit.
//!
//! With `ok_i` for "the move of section `i` is legal", the matrix says for each section of ∃ that its move is legal unless
//! an earlier one of ∀ was not: `ok_1 ∧ (ok_2 → ok_3) ∧ …`. That a move is minimal, or optimal, is for the other player to
//! refute: its next block also names an unfounded set, or a cheaper answer set.
//!
//! Policies are over the *decisions*, the atoms that the rules leave open. They are numbered from 0, section by section.

mod costs;
mod counting;
mod definition;
mod replay;
mod winning;

use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::sections::Sections;
use qasp_logic::{Atom, Block, Prefix};

use crate::circuit::{Circuit, Lit, Node};
use crate::clock::{Clock, MILLISECOND};
use crate::encode::{SectionCircuits, encode_sections};
use crate::game::{Definitions, Game};
use crate::policy::Variables;
use crate::sat::Sat;
use crate::search::{self, Resources};
use crate::solution::{Solution, solve_game};
pub use definition::Rulebook;
pub use replay::SectionReplay;

pub struct SectionGame<'a> {
    sections: &'a Sections,
    circuits: SectionCircuits,
    /// Those of the quantified sections, each with its section and its variable.
    decisions: Vec<(Atom, usize, Node)>,
}

impl<'a> SectionGame<'a> {
    /// `order` sorts the decisions of a section.
    pub fn new(sections: &'a Sections, order: impl Fn(Atom, Atom) -> std::cmp::Ordering) -> Self {
        let mut circuits = encode_sections(sections);
        let mut decisions = Vec::new();
        for (at, own) in circuits.sections.iter_mut().enumerate().take(sections.quantified()) {
            own.picks.sort_by(|one, other| order(one.0, other.0));
            decisions.extend(own.picks.iter().map(|&(atom, variable)| (atom, at, variable)));
        }
        Self { sections, circuits, decisions }
    }

    /// Each decision as an atom of the program, with its section.
    pub fn decisions(&self) -> impl Iterator<Item = (Atom, usize)> + '_ {
        self.decisions.iter().map(|&(atom, section, _)| (atom, section))
    }

    pub fn prefix(&self) -> Prefix {
        self.decisions().enumerate().map(|(index, (_, at))| (self.player(at), Atom::new(index))).collect()
    }

    /// The decisions of each quantified section.
    pub fn blocks(&self) -> Vec<Block> {
        let empty = |at: usize| Block { quantifier: self.player(at), atoms: Vec::new() };
        let mut blocks: Vec<Block> = (0..self.sections.quantified()).map(empty).collect();
        self.decisions().enumerate().for_each(|(index, (_, at))| blocks[at].atoms.push(Atom::new(index)));
        blocks
    }

    /// Who wins, whatever the ranking.
    pub fn solve(&self, resources: Resources) -> Solution {
        let (game, variables) = self.game(&mut Clock::unlimited());
        solve_game(game, variables, Definitions::default(), &|game| search::decide(game, resources))
            .briefly_tidied(resources)
    }

    /// The first quantified section that has no move after any legal play, if that is seen in about so many milliseconds.
    pub fn section_without_move(&self, milliseconds: u64) -> Option<usize> {
        let (mut sat, mut clock) = (Sat::new(), Clock::with_budget(milliseconds * MILLISECOND));
        let circuit = &self.circuits.circuit;
        for (at, own) in self.circuits.sections[..self.sections.quantified()].iter().enumerate() {
            own.conditions.iter().for_each(|&condition| sat.assert(circuit, condition));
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
        self.decisions.iter().enumerate().for_each(|(index, it)| values[it.2] = holds(Atom::new(index)));
        circuit.evaluate(circuit.nodes(), &mut values);
        self.circuits
            .atoms
            .iter()
            .zip(&self.sections.owners)
            .map(|(&lit, &owner)| owner < count && values.of(lit))
            .collect()
    }

    pub fn qdimacs(&self, names: &[String]) -> String {
        let (game, names) = self.exported(names);
        crate::export::qdimacs_of(game, &names)
    }

    pub fn qcir(&self, names: &[String]) -> String {
        let (game, names) = self.exported(names);
        crate::export::qcir_of(&game, &names)
    }

    /// With the name of each variable, which is empty for one that is no decision. It is not simplified by search.
    fn exported(&self, names: &[String]) -> (Game, Vec<String>) {
        let mut circuit = self.circuits.circuit.clone();
        let conditions = self.exact_conditions(&mut circuit);
        let (game, _) = self.assemble(circuit, conditions, &mut Clock::with_budget(0));
        let named: rustc_hash::FxHashMap<Node, &String> =
            self.decisions.iter().map(|it| it.2).zip(names).collect();
        let names = game
            .moves()
            .map(|(_, variable)| named.get(&variable).map(|&name| name.clone()).unwrap_or_default());
        let names = names.collect();
        (game, names)
    }

    /// Each section's conditions, and that each of its variables is the value of its atom.
    fn exact_conditions(&self, circuit: &mut Circuit) -> Vec<Vec<Lit>> {
        let exact = |own: &crate::encode::SectionCircuit| {
            let same = own
                .picks
                .iter()
                .map(|&(atom, variable)| circuit.iff(variable.lit(), self.circuits.atoms[atom.index()]));
            same.chain(own.conditions.iter().copied()).collect()
        };
        self.circuits.sections.iter().map(exact).collect()
    }

    fn game(&self, clock: &mut Clock) -> (Game, Variables) {
        let conditions = self.circuits.sections.iter().map(|own| own.conditions.clone()).collect();
        self.assemble(self.circuits.circuit.clone(), conditions, clock)
    }

    /// The `clock` is for finding the optimum of a section that depends on no earlier move.
    fn assemble(&self, circuit: Circuit, conditions: Vec<Vec<Lit>>, clock: &mut Clock) -> (Game, Variables) {
        let mut game = Game { circuit, has_sections: true, ..Game::new() };
        // Refutations that wait for a block of their player. Each may call for one of the other.
        let mut waiting: Vec<Refutation> = Vec::new();
        let (mut is_legal, mut demands) = (Lit::TRUE, Vec::new());
        for (at, (own, conditions)) in self.circuits.sections.iter().zip(conditions).enumerate() {
            let player = self.player(at);
            let variables: Vec<Node> = own.picks.iter().map(|pick| pick.1).collect();
            game.times.extend(variables.iter().map(|&variable| (variable, at)));
            variables.iter().for_each(|&variable| game.bind(player, variable));
            if !variables.is_empty() {
                bind_refutations(&mut game, player, &mut waiting);
            }
            let mut ok = game.circuit.and(conditions);
            waiting.push(Refutation {
                player: player.opponent(),
                variables: own.challenges.clone(),
                answer: Vec::new(),
            });
            if let Some(objective) =
                costs::Objective::new(&self.sections.sections[at].weights, &self.circuits.atoms)
            {
                let (is_optimal, rival) =
                    objective.optimality(&mut game.circuit, ok, &variables, &own.challenges, clock);
                ok = game.circuit.and([ok, is_optimal]);
                waiting.extend(rival.map(|(variables, answer)| Refutation {
                    player: player.opponent(),
                    variables,
                    answer,
                }));
            }
            match player {
                Exists => demands.push(game.circuit.implies(is_legal, ok)),
                Forall => is_legal = game.circuit.and([is_legal, ok]),
            }
        }
        let last = game.blocks.last().map_or(Forall, |block| block.player);
        [last, last.opponent(), last]
            .into_iter()
            .for_each(|player| bind_refutations(&mut game, player, &mut waiting));
        game.root = game.circuit.and(demands);
        let told = self.decisions.iter().enumerate().map(|(index, &(atom, at, variable))| {
            (self.player(at), Atom::new(index), variable, self.circuits.atoms[atom.index()])
        });
        let variables = Variables::of_picks(told, game.moves());
        (game, variables)
    }

    fn player(&self, at: usize) -> Quantifier {
        self.sections.sections[at].player
    }
}

struct Refutation {
    player: Quantifier,
    variables: Vec<Node>,
    /// The variables with which the other player may refute this in turn.
    answer: Vec<Node>,
}

fn bind_refutations(game: &mut Game, player: Quantifier, waiting: &mut Vec<Refutation>) {
    for Refutation { variables, answer, .. } in
        waiting.extract_if(.., |it| it.player == player).collect::<Vec<_>>()
    {
        variables.into_iter().for_each(|variable| game.bind(player, variable));
        waiting.extend((!answer.is_empty()).then(|| Refutation {
            player: player.opponent(),
            variables: answer,
            answer: Vec::new(),
        }));
    }
}
