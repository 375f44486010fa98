//! ASP(Q) by its definition, with clasp for the moves: for playing, and for counting and listing where the circuit will not
//! do. It also checks the strategies that the circuit engines find.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use num_bigint::BigUint;
use qasp_ground::Clasp;
use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::program::{Literal, Program};
use qasp_logic::sections::Sections;
use qasp_logic::{Atom, Policy, Signal};

use super::SectionGame;
use super::solver::SectionSolver;
use crate::diagram::TooManyNodes;
use crate::policy::add_rules;
use crate::reduct::derive_unless_answer_set;
use crate::verify::follows_the_prefix;

/// The most histories that a listed policy may have to tell apart.
const MOST_HISTORIES: usize = 1 << 12;

/// A *history* is a value for each atom, false for those of sections that are not played yet.
pub struct Rulebook<'a> {
    sections: &'a Sections,
    /// The solver of each section that was asked about.
    solvers: Vec<Option<SectionSolver>>,
    /// How many more moves counting may enumerate.
    moves_left: usize,
}

/// The histories that ∃ cannot tell apart. There is at least one.
pub(super) type Worlds = Vec<Vec<bool>>;

/// One history after each move of ∃ under one strategy.
type Listed = Vec<(usize, Vec<bool>)>;

impl<'a> Rulebook<'a> {
    /// It makes the solver for a section when that is first needed.
    pub fn new(sections: &'a Sections) -> Self {
        Self { sections, solvers: sections.sections.iter().map(|_| None).collect(), moves_left: usize::MAX }
    }

    /// Calls `visit` on the history after each move of section `at`, until it breaks.
    pub fn moves(&mut self, at: usize, history: &[bool], visit: impl FnMut(Vec<bool>) -> ControlFlow<()>) {
        self.moves_with(at, history, &[], visit);
    }

    /// The history after the move of section `at` in which the `literals` hold, if that is a legal one.
    pub fn make(&mut self, at: usize, history: &[bool], literals: &[Literal]) -> Option<Vec<bool>> {
        let weights = &self.sections.sections[at].weights;
        let cost = |values: &Vec<bool>| qasp_logic::sections::cost(weights, |atom| values[atom.index()]);
        let made = self.first(at, history, literals)?;
        (weights.is_empty() || cost(&made) == cost(&self.first(at, history, &[])?)).then_some(made)
    }

    /// The worlds that remain after each move of section `at` in which the `literals` hold, in a fixed order. The moves of ∀
    /// that look alike to ∃ are one, and a move of ∃ has to be legal in all `worlds`.
    pub(super) fn branches(&mut self, at: usize, worlds: &Worlds, literals: &[Literal]) -> Vec<Worlds> {
        let sections = self.sections;
        let is_seen = |index: usize| {
            sections.hidden.as_ref().is_none_or(|hidden| sections.is_named[index] && !hidden[index])
        };
        // With each sight, how many of the worlds lead to it, and the last of those.
        let mut alike: BTreeMap<Vec<bool>, (Worlds, usize, Option<usize>)> = BTreeMap::new();
        for (number, world) in worlds.iter().enumerate() {
            for after in self.all(at, world) {
                if literals.iter().all(|it| after[it.atom.index()] == it.positive) {
                    let sight =
                        after.iter().enumerate().map(|(index, &value)| value && is_seen(index)).collect();
                    let (following, sources, last) = alike.entry(sight).or_default();
                    *sources += usize::from(last.replace(number) != Some(number));
                    following.push(after);
                }
            }
        }
        let is_of_forall = sections.sections[at].player == Forall;
        alike.into_values().filter(|it| is_of_forall || it.1 == worlds.len()).map(|it| it.0).collect()
    }

    /// `None` if that takes more than so many moves.
    pub(super) fn count_within(mut self, moves: usize) -> Option<BigUint> {
        self.moves_left = moves;
        let count = self.count(0, &vec![vec![false; self.sections.owners.len()]]);
        (self.moves_left > 0).then_some(count)
    }

    fn count(&mut self, at: usize, worlds: &Worlds) -> BigUint {
        if at == self.sections.quantified() {
            return worlds.iter().all(|world| self.first(at, world, &[]).is_some()).into();
        }
        let branches = self.branches(at, worlds, &[]);
        let counts: Vec<BigUint> = branches.iter().map(|after| self.count(at + 1, after)).collect();
        if self.sections.sections[at].player == Exists {
            counts.into_iter().sum()
        } else {
            counts.into_iter().product()
        }
    }

    pub(super) fn other_policies(
        &mut self,
        game: &SectionGame,
        first: &Policy,
        visit: &mut dyn FnMut(Policy) -> ControlFlow<()>,
    ) -> Result<(), TooManyNodes> {
        let start = vec![vec![false; self.sections.owners.len()]];
        let total = self.count(0, &start);
        for index in (0_u64..).map(BigUint::from).take_while(|index| *index < total) {
            let mut listed = Listed::new();
            self.unrank(0, &start, index, &mut listed).ok_or(TooManyNodes { nodes: MOST_HISTORIES })?;
            let is_first = listed.iter().all(|(at, after)| {
                game.reply(first, *at, after).iter().all(|it| after[it.atom.index()] == it.positive)
            });
            if !is_first && visit(game.tabulate(&listed)).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Adds the moves of the strategy with this `index` among those from these `worlds` on.
    fn unrank(&mut self, at: usize, worlds: &Worlds, mut index: BigUint, listed: &mut Listed) -> Option<()> {
        if at == self.sections.quantified() {
            return (listed.len() <= MOST_HISTORIES).then_some(());
        }
        for after in self.branches(at, worlds, &[]) {
            let count = self.count(at + 1, &after);
            if self.sections.sections[at].player == Forall {
                self.unrank(at + 1, &after, &index % &count, listed)?;
                index /= count;
            } else if index < count {
                listed.push((at, after[0].clone()));
                return self.unrank(at + 1, &after, index, listed);
            } else {
                index -= count;
            }
        }
        Some(())
    }

    /// Sorted, since clasp's order depends on what it was asked before.
    fn all(&mut self, at: usize, history: &[bool]) -> Vec<Vec<bool>> {
        let mut all: Vec<Vec<bool>> = Vec::new();
        let most = self.moves_left;
        if most > 0 {
            self.moves(at, history, |after| {
                all.push(after);
                if all.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
        self.moves_left -= all.len();
        all.sort_unstable();
        all
    }

    fn first(&mut self, at: usize, history: &[bool], literals: &[Literal]) -> Option<Vec<bool>> {
        let mut found = None;
        self.moves_with(at, history, literals, |after| {
            found = Some(after);
            ControlFlow::Break(())
        });
        found
    }

    fn moves_with(
        &mut self,
        at: usize,
        history: &[bool],
        literals: &[Literal],
        visit: impl FnMut(Vec<bool>) -> ControlFlow<()>,
    ) {
        let solver = self.solvers[at].get_or_insert_with(|| SectionSolver::new(self.sections, at));
        solver.moves(history, literals, visit);
    }
}

impl SectionGame<'_> {
    /// What `strategy` decides in section `at`, as literals of the program.
    pub fn reply(&self, strategy: &Policy, at: usize, history: &[bool]) -> Vec<Literal> {
        let replies = strategy.reply(|read| history[self.decisions[read.index()].0.index()]).into_iter();
        let own = replies
            .map(|(atom, positive)| (self.decisions[atom.index()], positive))
            .filter(|(it, _)| it.1 == at);
        own.map(|((atom, ..), positive)| Literal { atom, positive }).collect()
    }

    /// Whether `strategy` is one of `player`'s and wins against all legal moves. Only the ground program is trusted.
    ///
    /// For each section in which the player must move, clasp looks for a history after which the circuit's idea of that move
    /// is no answer set. Such a history is only a suspect, since it may not be optimal and the circuit may be wrong. It is
    /// played out by the definition, and ruled out if the strategy survives.
    pub fn verify(&self, player: Quantifier, strategy: &Policy) -> bool {
        follows_the_prefix(&self.prefix(), player, strategy) && self.refutation(player, strategy).is_none()
    }

    /// The opponent's true decisions in a play that beats `strategy`, which is one of `player`'s and follows the prefix. It
    /// is found as in [`Self::verify`].
    pub fn refutation(&self, player: Quantifier, strategy: &Policy) -> Option<Vec<Atom>> {
        let mut rulebook = Rulebook::new(self.sections);
        let last = self.sections.quantified();
        let values = (0..=last).filter(|&at| at == last || self.player(at) == player).find_map(|at| {
            let mut beating: Option<Vec<bool>> = None;
            Clasp::new(&self.suspects(at, player, strategy)).enumerate(|values| {
                beating = Some(values()).filter(|it| !self.survives(&mut rulebook, at, player, strategy, it));
                if beating.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            beating
        })?;
        let is_played =
            |&(_, (atom, at)): &(usize, (Atom, usize))| self.player(at) != player && values[atom.index()];
        Some(self.decisions().enumerate().filter(is_played).map(|(index, _)| Atom::new(index)).collect())
    }

    /// Whether the strategy does what it must up to section `last`, where the opponent's decisions are as in `values`.
    fn survives(
        &self,
        rulebook: &mut Rulebook,
        last: usize,
        player: Quantifier,
        strategy: &Policy,
        values: &[bool],
    ) -> bool {
        let mut history = vec![false; self.sections.owners.len()];
        for at in 0..=last {
            let theirs = self
                .decisions()
                .filter(|it| it.1 == at)
                .map(|(atom, _)| Literal { atom, positive: values[atom.index()] });
            let literals =
                if self.player(at) == player { self.reply(strategy, at, values) } else { theirs.collect() };
            match rulebook.make(at, &history, &literals) {
                Some(after) => history = after,
                None => return self.player(at) != player,
            }
        }
        self.player(last) == player
    }

    fn suspects(&self, at: usize, player: Quantifier, strategy: &Policy) -> Program {
        let is_own = self.player(at) == player;
        let mut target = self.sections.joined(at + usize::from(!is_own));
        if player == Forall && is_own && self.has_hidden_decisions() {
            // The hidden decisions of a counter-policy may depend on moves that ∃ has yet to make.
            for (atom, _) in self.decisions().filter(|it| it.1 > at && self.player(it.1) == Exists) {
                target.choose(atom);
            }
        }
        let circuit = &self.circuits.circuit;
        let program = self.sections.open(at);
        let mut nodes = circuit.node_map(Literal::negative(target.fresh_atom()));
        let never = !nodes[crate::circuit::Node::CONSTANT];
        for pick in self.circuits.sections[at].picks.iter() {
            nodes[pick.1] = never;
        }
        for &(atom, _, variable) in self.decisions.iter().filter(|it| it.1 < at) {
            nodes[variable] = Literal::positive(atom);
        }
        let mut wanted: Vec<(Atom, Literal)> = Vec::new();
        for (decision, value) in add_rules(strategy, &mut target, |read| self.decisions[read.index()].0) {
            let (atom, section, variable) = self.decisions[decision.index()];
            if section < at {
                target.forbid([Literal::positive(atom), !value]);
                target.forbid([Literal::negative(atom), value]);
            } else if section == at {
                nodes[variable] = value;
                wanted.push((atom, value));
            }
        }
        if !is_own || !self.sections.sections[at].weights.is_empty() {
            return target;
        }
        let owned = || self.circuits.atoms.iter().zip(&self.sections.owners);
        for gate in circuit.wide_cone(owned().filter(|it| *it.1 == at).map(|it| *it.0)) {
            if circuit.is_gate(gate) {
                nodes[gate] = Literal::positive(target.fresh_atom());
                target.derive(nodes[gate].atom, circuit.inputs(gate).iter().map(|&input| nodes.of(input)));
            }
        }
        let mut model: Vec<Literal> =
            owned().map(|(&lit, &owner)| if owner == at { nodes.of(lit) } else { never }).collect();
        for atom in self.sections.inputs(at) {
            model[atom.index()] = Literal::positive(atom);
        }
        let fails = target.fresh_atom();
        for (atom, value) in wanted {
            target.derive(fails, [model[atom.index()], !value]);
            target.derive(fails, [!model[atom.index()], value]);
        }
        derive_unless_answer_set(&mut target, fails, &program, &model);
        target.forbid([Literal::negative(fails)]);
        target
    }

    /// The policy that makes the `listed` moves.
    fn tabulate(&self, listed: &Listed) -> Policy {
        let mut policy = Policy::default();
        let decisions =
            || self.decisions().enumerate().map(|(index, (atom, at))| (Atom::new(index), atom, at));
        policy.moves = decisions()
            .filter(|it| self.player(it.2) == Exists)
            .map(|it| (it.0, Signal::Const(false)))
            .collect();
        for (section, after) in listed {
            let mut is_here = Signal::Const(true);
            let seen = decisions().take(self.visible);
            for (read, atom, _) in seen.filter(|it| it.2 < *section && self.player(it.2) == Forall) {
                let [then, otherwise] = [true, false]
                    .map(|value| if after[atom.index()] == value { is_here } else { Signal::Const(false) });
                policy.gates.push([Signal::Atom(read), then, otherwise]);
                is_here = Signal::Gate(policy.gates.len() as u32 - 1);
            }
            for (decision, signal) in &mut policy.moves {
                let (atom, at, _) = self.decisions[decision.index()];
                if at == *section && after[atom.index()] {
                    policy.gates.push([is_here, Signal::Const(true), *signal]);
                    *signal = Signal::Gate(policy.gates.len() as u32 - 1);
                }
            }
        }
        policy
    }
}
