//! A play in which ∃ does not see everything, as ∃ knows it.
//!
//! A *world* is a sequence of legal moves that fits what was seen. The worlds may be far too many to list, so they are the
//! answer sets of one program: all quantified sections, each with a switch that turns it on once it has been played.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::ControlFlow;

use qasp_ground::{Clasp, Consequences};
use qasp_logic::Quantifier::Exists;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::{Atom, Block};
use rustc_hash::FxHashMap;

use super::SectionGame;
use super::replay::sorted_moves;
use crate::replay::{Moves, Replay};

/// For each move of ∃ that is asked for, this many are tried that are legal in some world.
const TRIES_PER_MOVE: usize = 16;

/// Its turns are the quantified sections, and then one in which ∀ names the hidden decisions. No section has weights.
pub struct ObservedReplay<'a> {
    game: &'a SectionGame<'a>,
    turns: Vec<Block>,
    /// Has an answer set for each world.
    worlds: RefCell<Clasp>,
    /// Has one for each way to set the decisions that ∃ sees.
    sights: Clasp,
    switches: Vec<Switch>,
    /// One for each turn that has been played.
    steps: Vec<Step>,
    /// The number of each play that is known to be legal, by that of the play before its last move and by that move.
    legal: FxHashMap<(Option<usize>, Vec<Atom>), usize>,
    calls: Cell<u64>,
    rules: u64,
}

struct Switch {
    is_on: Atom,
    /// In a section of ∃, a constraint derives this atom and rules out no world.
    is_broken: Atom,
}

struct Step {
    /// The number of the play up to here.
    play: usize,
    /// The decisions of the turn, as atoms of the program.
    literals: Vec<Literal>,
    /// What holds in some world after the turn, and what holds in all.
    knowledge: OnceCell<[Vec<bool>; 2]>,
}

impl<'a> ObservedReplay<'a> {
    pub fn new(game: &'a SectionGame<'a>) -> Self {
        let sections = game.sections;
        let mut program = Program { atoms: sections.owners.len(), rules: Vec::new() };
        let mut switches: Vec<Switch> = Vec::new();
        for section in &sections.sections[..sections.quantified()] {
            let switch = Switch { is_on: program.fresh_atom(), is_broken: program.fresh_atom() };
            program.choose(switch.is_on);
            for rule in &section.rules {
                let mut rule = switched(rule, switch.is_on, &mut program);
                if section.player == Exists && !rule.choice && rule.head.is_empty() {
                    rule.head.push(switch.is_broken);
                }
                program.rules.push(rule);
            }
            switches.push(switch);
        }
        let seen: Vec<Atom> = game.decisions[..game.visible].iter().map(|decision| decision.0).collect();
        Self {
            game,
            turns: game.blocks(),
            worlds: RefCell::new(Clasp::new(&program)),
            sights: Clasp::projecting(&program, &[], Some(&seen)),
            switches,
            steps: Vec::new(),
            legal: FxHashMap::default(),
            calls: Cell::new(0),
            rules: program.rules.len() as u64,
        }
    }

    /// The moves so far, with the first `count` sections turned on.
    fn assumptions(&self, count: usize) -> Vec<Literal> {
        self.calls.set(self.calls.get() + 1);
        let switches = self.switches.iter().enumerate();
        let switches = switches.map(|(at, switch)| Literal { atom: switch.is_on, positive: at < count });
        switches.chain(self.steps.iter().flat_map(|step| step.literals.iter().copied())).collect()
    }

    fn literals(&self, turn: usize, true_atoms: &[Atom]) -> Vec<Literal> {
        let literal =
            |decision: &Atom| Literal { atom: self.atom(*decision), positive: true_atoms.contains(decision) };
        self.turns[turn].atoms.iter().map(literal).collect()
    }

    fn key(&self, true_atoms: &[Atom]) -> (Option<usize>, Vec<Atom>) {
        (self.steps.last().map(|step| step.play), true_atoms.to_vec())
    }

    /// Notes that the move is legal now, and returns the number of the play after it.
    fn remember(&mut self, true_atoms: &[Atom]) -> usize {
        let key = self.key(true_atoms);
        let fresh = self.legal.len();
        *self.legal.entry(key).or_insert(fresh)
    }

    /// A move of ∀ has to be legal in some world, and one of ∃ in all.
    fn is_legal(&self, turn: usize, literals: &[Literal]) -> bool {
        let mut assumptions = self.assumptions(turn + 1);
        assumptions.extend(literals);
        let mut worlds = self.worlds.borrow_mut();
        if worlds.solve(&assumptions).is_err() {
            return false;
        }
        if self.turns[turn].quantifier != Exists {
            return true;
        }
        assumptions.push(Literal::positive(self.switches[turn].is_broken));
        worlds.solve(&assumptions).is_err()
    }
}

impl Replay for ObservedReplay<'_> {
    fn turns(&self) -> &[Block] {
        &self.turns
    }

    fn atom(&self, quantified: Atom) -> Atom {
        self.game.decisions[quantified.index()].0
    }

    fn value(&self, atom: Atom) -> Option<bool> {
        let played = self.steps.len().min(self.switches.len());
        let owner = self.game.sections.owners[atom.index()];
        if owner >= played {
            return None;
        } else if let Some(decision) = self.steps[owner].literals.iter().find(|it| it.atom == atom) {
            return Some(decision.positive);
        }
        let [in_some, in_all] = self.steps.last()?.knowledge.get_or_init(|| {
            [Consequences::Brave, Consequences::Cautious].map(|kind| {
                let found = self.worlds.borrow_mut().consequences_given(kind, &self.assumptions(played));
                found.expect("a legal move leaves a world")
            })
        });
        (in_some[atom.index()] == in_all[atom.index()]).then_some(in_all[atom.index()])
    }

    fn make(&mut self, turn: usize, true_atoms: &[Atom]) -> bool {
        invariant!(turn == self.steps.len(), "turns are made in order");
        let literals = self.literals(turn, true_atoms);
        let is_legal = self.legal.contains_key(&self.key(true_atoms)) || self.is_legal(turn, &literals);
        if is_legal {
            let play = self.remember(true_atoms);
            self.steps.push(Step { play, literals, knowledge: OnceCell::new() });
        }
        is_legal
    }

    fn vouch_for(&mut self, true_atoms: &[Atom]) {
        self.remember(true_atoms);
    }

    fn mark(&self) -> usize {
        self.steps.len()
    }

    fn undo(&mut self, mark: usize) {
        self.steps.truncate(mark);
    }

    fn moves(&mut self, turn: usize, most: usize) -> Moves {
        let mut assumptions = self.assumptions(turn + 1);
        let is_of_exists = self.turns[turn].quantifier == Exists;
        let mut most_tries = most;
        if is_of_exists {
            assumptions.push(Literal::negative(self.switches[turn].is_broken));
            most_tries = most.saturating_mul(TRIES_PER_MOVE);
        }
        let mut tried: Vec<Vec<Atom>> = Vec::new();
        let clasp = if turn < self.switches.len() { &mut self.sights } else { self.worlds.get_mut() };
        clasp.optimal(&assumptions, |values| {
            tried.push(self.game.true_decisions(&self.turns[turn], &values));
            if tried.len() > most_tries { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.calls.set(self.calls.get() + tried.len() as u64);
        let is_cut_short = tried.len() > most_tries;
        let legal =
            tried.into_iter().filter(|it| !is_of_exists || self.is_legal(turn, &self.literals(turn, it)));
        let moves = sorted_moves(legal.take(most.saturating_add(1)).collect(), most);
        for true_atoms in &moves.list {
            self.remember(true_atoms);
        }
        Moves { is_partial: moves.is_partial || is_cut_short, ..moves }
    }

    fn work(&self) -> u64 {
        self.calls.get() * (100_000 + 30 * self.rules)
    }

    fn hidden_decisions(&self, turn: usize) -> Vec<Atom> {
        self.game.hidden_decisions(turn)
    }

    fn is_hidden(&self, atom: Atom) -> bool {
        self.game.sections.is_hidden(atom)
    }

    fn worlds(&mut self, supposed: &[Literal], most: usize) -> Vec<Vec<bool>> {
        let mut assumptions = self.assumptions(self.steps.len());
        assumptions.extend(supposed);
        let mut worlds: Vec<Vec<bool>> = Vec::new();
        self.worlds.get_mut().optimal(&assumptions, |mut values| {
            values.truncate(self.game.sections.owners.len());
            worlds.push(values);
            if worlds.len() >= most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.calls.set(self.calls.get() + worlds.len() as u64);
        worlds.truncate(most);
        worlds.sort_unstable_by(|one, other| other.cmp(one));
        worlds
    }
}

/// `rule`, so that it applies only if `is_on` holds. It may add a helper to `program`.
fn switched(rule: &Rule, is_on: Atom, program: &mut Program) -> Rule {
    let mut body = match &rule.body {
        Body::All(literals) => literals.clone(),
        sum @ Body::AtLeast { .. } => {
            let is_reached = program.fresh_atom();
            program.rules.push(Rule { choice: false, head: vec![is_reached], body: sum.clone() });
            vec![Literal::positive(is_reached)]
        }
    };
    body.push(Literal::positive(is_on));
    Rule { choice: rule.choice, head: rule.head.clone(), body: Body::All(body) }
}
