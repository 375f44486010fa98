//! From an answer set back to the text: which statement derives an atom, and from what.

use std::collections::VecDeque;

use qasp_ground::{Clasp, Instance, Named, Statement, StatementKind};
use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::show::signature;
use qasp_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Cause;
use crate::game_rules::{chooses, is_constraint};
use crate::listing::listed;

/// A derivation is told in no more steps than this.
const MOST_STEPS: usize = 6;

/// A ground program in which each constraint, and each rule that depends on the play, has a switch in its body. The switch
/// is false unless a caller derives it, and tells which statement the rule came from.
pub struct Traced {
    pub program: Program,
    pub named: Vec<Named>,
    /// Each with its place in the user's input, if it has one.
    pub statements: Vec<(Option<Span>, Statement)>,
    /// The constraints of which the grounder has left no instance.
    pub dropped_constraints: Vec<Span>,
    /// In ASP(Q), the marker of the last section in the program.
    pub marker: Option<Span>,
}

/// An answer set of a [`Traced`] program, with the rule that derives each of its atoms.
pub struct Derivations<'a> {
    traced: &'a Traced,
    values: Vec<bool>,
    /// For each true atom, a rule that derives it from atoms that were derived before.
    supports: Vec<Option<&'a Rule>>,
    names: FxHashMap<Atom, &'a Named>,
    /// For each switch, the index of its statement, and its instance.
    switches: FxHashMap<Atom, (usize, &'a Instance)>,
}

/// A ground instance of a constraint.
pub struct GroundConstraint<'a> {
    /// An index into [`Traced::statements`].
    pub statement: usize,
    pub instance: &'a Instance,
    /// Its body without the switch.
    pub body: Vec<Literal>,
}

/// The predicates that have an atom which is no fact, as [`qasp_ground::GroundOptions::traced`] takes them.
pub fn varying_predicates(named: &[Named]) -> Vec<(String, usize)> {
    let varying: FxHashSet<(&str, usize)> =
        named.iter().filter(|named| !named.is_fact).map(|named| signature(&named.name)).collect();
    varying.into_iter().map(|(name, arity)| (name.to_owned(), arity)).collect()
}

impl Traced {
    /// The named atoms for which `value` has a value, as literals.
    pub fn literals(&self, value: impl Fn(&str) -> Option<bool>) -> Vec<Literal> {
        let literal = |named: &Named| Some(Literal { atom: named.atom, positive: value(&named.name)? });
        self.named.iter().filter_map(literal).collect()
    }

    /// The statements that are constraints or have bounds, each with its index.
    pub fn constraints(&self) -> impl Iterator<Item = (usize, &Statement)> {
        let statements = self.statements.iter().map(|(_, statement)| statement).enumerate();
        statements.filter(|(_, statement)| statement.kind != StatementKind::Rule)
    }

    /// An answer set in which the `fixed` literals hold. The atoms that `is_incidental` names are derived last, so that no
    /// other atom is derived from them without need.
    pub fn answer_set(
        &self,
        fixed: &[Literal],
        is_incidental: impl Fn(&str) -> bool,
    ) -> Option<Derivations<'_>> {
        let incidental =
            self.named.iter().filter(|named| is_incidental(&named.name)).map(|named| named.atom).collect();
        Clasp::new(&self.program).solve(fixed).ok().map(|values| Derivations::new(self, values, &incidental))
    }

    /// The same with every constraint switched off.
    pub fn answer_set_without_constraints(&self, fixed: &[Literal]) -> Option<Derivations<'_>> {
        let mut relaxed = self.program.clone();
        for instance in self.constraints().flat_map(|(_, statement)| &statement.instances) {
            relaxed.derive(instance.off, []);
        }
        Clasp::new(&relaxed)
            .solve(fixed)
            .ok()
            .map(|values| Derivations::new(self, values, &FxHashSet::default()))
    }
}

impl<'a> Derivations<'a> {
    fn new(traced: &'a Traced, values: Vec<bool>, incidental: &FxHashSet<Atom>) -> Self {
        let mut switches = FxHashMap::default();
        for (index, (_, statement)) in traced.statements.iter().enumerate() {
            switches.extend(statement.instances.iter().map(|instance| (instance.off, (index, instance))));
        }
        let names = traced.named.iter().map(|named| (named.atom, named)).collect();
        let mut found = Self { traced, supports: vec![None; values.len()], values, names, switches };
        found.find_supports(incidental);
        found.find_supports(&FxHashSet::default());
        found
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.values[literal.atom.index()] == literal.positive
    }

    /// The atom as clingo prints it. `None` for a helper of the grounder.
    pub fn name(&self, atom: Atom) -> Option<&'a str> {
        self.names.get(&atom).map(|named| named.name.as_str())
    }

    /// The instances of the constraints that the user wrote as such, and not as bounds.
    pub fn constraints(&self) -> impl Iterator<Item = GroundConstraint<'a>> + '_ {
        self.traced.program.rules.iter().filter(|rule| is_constraint(rule)).filter_map(|rule| {
            let (statement, instance) = self.switch_of(rule)?;
            let body = rule.body.literals().filter(|literal| literal.atom != instance.off).collect();
            let is_bound = self.traced.statements[statement].1.kind == StatementKind::Bounds;
            (!is_bound).then_some(GroundConstraint { statement, instance, body })
        })
    }

    /// Where the first rule is that has `atom` as its head, whether or not it applies.
    pub fn rule_for(&self, atom: Atom) -> Option<Span> {
        let mut rules = self.traced.program.rules.iter().filter(|rule| rule.head == [atom]);
        rules.find_map(|rule| self.traced.statements[self.switch_of(rule)?.0].0)
    }

    /// The named atoms that make the `literals` hold. A helper stands for the atoms that it is derived from.
    pub fn grounds(&self, literals: impl Iterator<Item = Literal>) -> Vec<Literal> {
        let mut waiting: VecDeque<Literal> = literals.collect();
        let mut grounds = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some(literal) = waiting.pop_front() {
            if !self.holds(literal) || !seen.insert(literal) {
                continue;
            }
            match (self.names.get(&literal.atom), self.supports[literal.atom.index()]) {
                (Some(named), _) if named.is_fact => {}
                (Some(_), _) => grounds.push(literal),
                (None, Some(rule)) => waiting.extend(rule.body.literals()),
                (None, None) => {}
            }
        }
        grounds
    }

    /// The statements that derive the true `atoms`, then those that derive what these read, and so on down to the moves. Each
    /// statement is told once.
    pub fn steps(&self, atoms: impl IntoIterator<Item = Atom>) -> Vec<Cause> {
        let mut waiting: VecDeque<Atom> = atoms.into_iter().collect();
        let mut steps = Vec::new();
        let mut told = FxHashSet::default();
        let mut seen = FxHashSet::default();
        while let Some(atom) = waiting.pop_front().filter(|_| steps.len() < MOST_STEPS) {
            let Some((statement, grounds)) = self.step(atom).filter(|_| seen.insert(atom)) else { continue };
            let positive: Vec<Atom> = grounds.iter().filter(|it| it.positive).map(|it| it.atom).collect();
            // What follows from facts alone says nothing of the play.
            if (steps.is_empty() || !grounds.is_empty()) && told.insert(statement) {
                let at = self.traced.statements[statement].0;
                steps.push(Cause { at, message: self.step_in_words(atom, &grounds) });
            }
            waiting.extend(positive);
        }
        steps
    }

    /// The statement that derives `atom`, and what it reads. Where one statement carries an atom from step to step, as
    /// inertia does, the result is what the first of those steps reads. `None` for a move or a fact.
    fn step(&self, atom: Atom) -> Option<(usize, Vec<Literal>)> {
        let direct = |atom: Atom| {
            let rule = self.supports[atom.index()].filter(|rule| !chooses(rule))?;
            Some((self.switch_of(rule)?.0, self.grounds(rule.body.literals())))
        };
        let (statement, mut grounds) = direct(atom)?;
        while let [only] = grounds[..]
            && let Some((_, earlier)) = direct(only.atom).filter(|(same, _)| *same == statement)
        {
            grounds = earlier;
        }
        Some((statement, grounds))
    }

    fn step_in_words(&self, atom: Atom, grounds: &[Literal]) -> String {
        let names = |positive: bool| -> Vec<&str> {
            grounds.iter().filter(|it| it.positive == positive).filter_map(|it| self.name(it.atom)).collect()
        };
        let holding = names(true);
        let lacking = names(false);
        let step = format!("this rule derives `{}`", self.name(atom).unwrap_or_default());
        match (&holding[..], &lacking[..]) {
            ([], []) => step,
            ([], [only]) => format!("{step}, as `{only}` is false"),
            ([], _) => format!("{step}, as {} are false", listed(&lacking)),
            _ => format!("{step} from {}", listed(&holding)),
        }
    }

    fn switch_of(&self, rule: &Rule) -> Option<(usize, &'a Instance)> {
        rule.body.literals().find_map(|literal| self.switches.get(&literal.atom).copied())
    }

    /// Applies the rules until none derives anything new, other than the `postponed` atoms. The grounder's order mostly leaves
    /// little for a second pass.
    fn find_supports(&mut self, postponed: &FxHashSet<Atom>) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for rule in &self.traced.program.rules {
                let is_new = |atom: &&Atom| {
                    self.values[atom.index()]
                        && self.supports[atom.index()].is_none()
                        && !postponed.contains(atom)
                };
                let new_atoms: Vec<Atom> = rule.head.iter().filter(is_new).copied().collect();
                if !new_atoms.is_empty() && self.applies(&rule.body) {
                    for atom in new_atoms {
                        self.supports[atom.index()] = Some(rule);
                    }
                    has_grown = true;
                }
            }
        }
    }

    /// Whether the body holds by atoms that have been derived.
    fn applies(&self, body: &Body) -> bool {
        let is_met = |literal: &Literal| match literal.positive {
            true => self.supports[literal.atom.index()].is_some(),
            false => self.holds(*literal),
        };
        match body {
            Body::All(literals) => literals.iter().all(is_met),
            Body::AtLeast { bound, terms } => {
                terms.iter().filter(|term| is_met(&term.0)).map(|term| i64::from(term.1)).sum::<i64>()
                    >= *bound
            }
        }
    }
}
