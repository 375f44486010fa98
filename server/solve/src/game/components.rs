//! Splitting a game into parts that share no variable of ∃.
//!
//! ∀ distributes over a conjunction, so parts may share its variables. ∃ wins the game just when it wins
//! every part, and its policies are the combinations of the parts' policies.
//!
//! `∀x ∃a b. (a ↔ x) ∧ (b ∨ x)` is the two games `∀x ∃a. a ↔ x` and `∀x ∃b. b ∨ x`, with 1 · 2 policies.

use petgraph::unionfind::UnionFind;
use qasp_logic::Quantifier;
use rustc_hash::FxHashMap;

use super::Game;
use crate::circuit::{Circuit, Lit, Node, NodeMap};

/// A game with a circuit of its own, whose first nodes are its variables in prefix order.
pub struct Part {
    pub game: Game,
    /// For each variable of the part, the variable of the whole that it stands for.
    pub origin: FxHashMap<Node, Node>,
}

#[derive(Clone, Copy)]
enum Role {
    Move(Quantifier),
    Witness,
    Challenge,
}

struct Extractor<'a> {
    whole: &'a Game,
    /// Each variable's place in the prefix, and its role.
    roles: FxHashMap<Node, (usize, Role)>,
    image: NodeMap<Lit>,
}

impl Game {
    /// The parts, smallest first.
    pub fn parts(&mut self) -> Vec<Part> {
        if self.is_whole {
            return vec![self.compact()];
        }
        let cone = self.circuit.wide_cone([self.root]);
        let conjuncts = self.circuit.conjuncts(self.root);
        let groups = self.group(&conjuncts);
        if groups.len() == 1 {
            return vec![Extractor::new(self).extract(self.root, &cone)];
        }
        let roots: Vec<Lit> = groups.into_iter().map(|group| self.circuit.and(group)).collect();
        let mut extractor = Extractor::new(self);
        let mut parts: Vec<Part> =
            roots.into_iter().map(|root| extractor.extract(root, &self.circuit.cone([root]))).collect();
        parts.sort_by_key(|part| part.game.circuit.size());
        parts
    }

    /// The whole game without what its root does not read.
    pub fn compact(&self) -> Part {
        Extractor::new(self).extract(
            self.root,
            &self.circuit.wide_cone([self.root].into_iter().chain(self.watched.iter().copied())),
        )
    }

    /// Conjuncts that ∃ has no say in make up one group.
    fn group(&self, conjuncts: &[Lit]) -> Vec<Vec<Lit>> {
        let mut existential = self.circuit.node_map(false);
        for (player, variable) in self.variables() {
            existential[variable] = player == Quantifier::Exists;
        }
        let mut linked: UnionFind<usize> = UnionFind::new(self.circuit.node_count());
        for gate in self.circuit.wide_cone(conjuncts.iter().copied()) {
            for input in self.circuit.inputs(gate) {
                if existential[input.node()] {
                    existential[gate] = true;
                    linked.union(gate.index(), input.node().index());
                }
            }
        }
        let mut numbers: FxHashMap<Option<usize>, usize> = FxHashMap::default();
        let mut groups: Vec<Vec<Lit>> = Vec::new();
        for &conjunct in conjuncts {
            let key = existential[conjunct.node()].then(|| linked.find_mut(conjunct.node().index()));
            let number = *numbers.entry(key).or_insert_with(|| {
                groups.push(Vec::new());
                groups.len() - 1
            });
            groups[number].push(conjunct);
        }
        groups
    }
}

impl Part {
    /// Copies `roots` into `whole` from `circuit`, whose variables are the part's.
    pub fn lift(&self, circuit: &Circuit, roots: &[Lit], whole: &mut Circuit) -> Vec<Lit> {
        let mut image = circuit.node_map(Lit::FALSE);
        for (&variable, origin) in &self.origin {
            image[variable] = origin.lit();
        }
        whole.import(circuit, circuit.wide_cone(roots.iter().copied()), &mut image);
        roots.iter().map(|&root| image.of(root)).collect()
    }
}

impl<'a> Extractor<'a> {
    fn new(whole: &'a Game) -> Self {
        let moves = whole.moves().map(|(player, variable)| (variable, Role::Move(player)));
        let witnesses = whole.witnesses.iter().map(|&variable| (variable, Role::Witness));
        let challenges = whole.challenges.iter().map(|&variable| (variable, Role::Challenge));
        let in_order = moves.chain(witnesses).chain(challenges).enumerate();
        let roles = in_order.map(|(place, (variable, role))| (variable, (place, role))).collect();
        Self { whole, roles, image: whole.blank_image() }
    }

    fn extract(&mut self, root: Lit, cone: &[Node]) -> Part {
        let source = &self.whole.circuit;
        let mut variables: Vec<Node> = cone.iter().copied().filter(|&node| !source.is_gate(node)).collect();
        variables.sort_by_cached_key(|variable| self.roles[variable].0);
        let game =
            Game { has_sections: self.whole.has_sections, has_board: self.whole.has_board, ..Game::new() };
        let mut part = Part { game, origin: FxHashMap::default() };
        for original in variables {
            let variable = part.game.circuit.variable();
            self.image[original] = variable.lit();
            part.origin.insert(variable, original);
            part.game.times.extend(self.whole.times.get(&original).map(|&time| (variable, time)));
            match self.roles[&original].1 {
                Role::Move(player) => part.game.bind(player, variable),
                Role::Challenge => part.game.challenges.push(variable),
                Role::Witness => part.game.witnesses.push(variable),
            }
        }
        part.game.circuit.import(source, cone.iter().copied(), &mut self.image);
        part.game.root = self.image.of(root);
        part.game.watched = self.whole.watched.iter().map(|&lit| self.image.of(lit)).collect();
        part
    }
}
