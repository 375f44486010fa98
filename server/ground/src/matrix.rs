//! The matrix as one formula, for the engines that follow the paper.

use qasp_logic::program::{Body, Literal, Rule};
use qasp_logic::{Atom, Formula, MAX_ATOMS, Semantics};
use rustc_hash::FxHashMap;

use crate::clingo::Symbol;
use crate::grounded::Ground;
use crate::prefix::described;
use crate::translate::OCCURS;

/// Its atoms are the quantified ones, in prefix order, and then the free ones.
pub struct Matrix {
    pub formula: Formula,
    pub names: Vec<String>,
}

impl Ground {
    /// A formula whose equilibrium models win the same plays as the program; under `g3`, the formula as written.
    ///
    /// It follows the text if that was asked for and is possible, and else the ground rules. The error is the
    /// number of atoms, where the ground rules have more than the paper's engines take.
    pub fn matrix(&self) -> Result<Matrix, usize> {
        match &self.translation.matrix {
            Some(statements) => Ok(self.matrix_of_text(statements)),
            None => Unfolder::new(self).matrix(),
        }
    }

    fn matrix_of_text(&self, statements: &[Formula<usize>]) -> Matrix {
        let mut symbols: Vec<Symbol> = self.bindings.bound.iter().map(|bound| bound.symbol).collect();
        let mut atoms: FxHashMap<Symbol, Atom> =
            symbols.iter().enumerate().map(|(at, &s)| (s, Atom::new(at))).collect();
        let mut atom = |symbol: Symbol| {
            Formula::Atom(*atoms.entry(symbol).or_insert_with(|| {
                symbols.push(symbol);
                Atom::new(symbols.len() - 1)
            }))
        };
        // A fact with a pool or an interval stands for several atoms.
        let mut instances: Vec<Vec<Symbol>> = vec![Vec::new(); self.translation.occurrences.len()];
        for fact in self.control.atoms_of(OCCURS, 2) {
            if let Some((index, symbol)) =
                described(fact.symbol, |index| self.translation.occurrences.get(index))
            {
                instances[index].push(symbol);
            }
        }
        let mut parts: Vec<Formula> = Vec::new();
        for statement in statements {
            // clingo drops a rule with a term that has no value.
            let mut defined = true;
            statement.for_each_atom(&mut |&index| defined &= !instances[index].is_empty());
            parts.extend(defined.then(|| {
                statement.substitute(&mut |&i| {
                    Formula::conjunction(instances[i].iter().map(|&s| atom(s)).collect())
                })
            }));
        }
        for &(symbol, value) in &self.given {
            parts.push(match (value, self.options.semantics) {
                (false, _) => atom(symbol).negated(),
                (true, Semantics::G3) => atom(symbol),
                (true, _) => atom(symbol).negated().negated(),
            });
        }
        for (index, symbol) in symbols.iter().enumerate() {
            let this = Formula::Atom(Atom::new(index));
            if let Some(&other) = atoms.get(&symbol.complement()).filter(|_| symbol.is_positive()) {
                parts.push(Formula::And(vec![this.clone(), Formula::Atom(other)]).negated());
            }
            let quantified = index < self.prefix.len();
            if self.options.semantics == Semantics::Classical
                || self.options.semantics == Semantics::Stephan && quantified
            {
                parts.push(this.excluded_middle());
            }
        }
        parts.extend(self.bindings.rebound_universally.map(|_| Formula::Const(false)));
        Matrix {
            formula: Formula::conjunction(parts),
            names: symbols.iter().map(Symbol::to_string).collect(),
        }
    }
}

/// Reads ground rules as formulas. Free facts become ⊤, and the grounder's helper atoms their definitions.
struct Unfolder<'a> {
    ground: &'a Ground,
    rules_for: Vec<Vec<&'a Rule>>,
    /// What each atom reads as, once that is known.
    readings: Vec<Option<Formula>>,
    /// Whether an atom stays, and so its rules do.
    kept: Vec<bool>,
    unfolding: Vec<bool>,
    names: Vec<String>,
}

impl<'a> Unfolder<'a> {
    fn new(ground: &'a Ground) -> Self {
        let atoms = ground.program.atoms;
        let rules_for = ground.program.rules_by_head();
        let (kept, unfolding) = (vec![false; atoms], vec![false; atoms]);
        Self { ground, rules_for, readings: vec![None; atoms], kept, unfolding, names: Vec::new() }
    }

    fn matrix(mut self) -> Result<Matrix, usize> {
        self.ground.quantified().enumerate().for_each(|(index, (name, _))| self.keep(Atom::new(index), name));
        for named in self.ground.named() {
            if !self.kept[named.atom.index()]
                && !named.is_fact
                && !self.rules_for[named.atom.index()].is_empty()
            {
                self.keep(named.atom, named.name);
            }
        }
        if self.names.len() > MAX_ATOMS {
            return Err(self.names.len());
        }
        (0..self.ground.program.atoms).for_each(|index| drop(self.atom(Atom::new(index))));
        let mut parts: Vec<Formula> = Vec::new();
        for rule in &self.ground.program.rules {
            if rule.head.is_empty() || rule.head.iter().any(|atom| self.kept[atom.index()]) {
                let head: Vec<Formula> = rule.head.iter().map(|&atom| self.atom(atom)).collect();
                let head = if rule.choice {
                    Formula::conjunction(head.into_iter().map(Formula::excluded_middle).collect())
                } else {
                    Formula::Or(head)
                };
                parts.push(self.body(&rule.body).implies(head));
            }
        }
        Ok(Matrix { formula: Formula::conjunction(parts), names: self.names })
    }

    fn keep(&mut self, atom: Atom, name: String) {
        self.readings[atom.index()] = Some(Formula::Atom(Atom::new(self.names.len())));
        self.kept[atom.index()] = true;
        self.names.push(name);
    }

    fn atom(&mut self, atom: Atom) -> Formula {
        let index = atom.index();
        if self.readings[index].is_none() {
            let rules = self.rules_for[index].clone();
            let is_normal = |rule: &&Rule| !rule.choice && rule.head.len() == 1;
            if rules.iter().any(|rule| is_normal(rule) && rule.body == Body::All(Vec::new())) {
                self.readings[index] = Some(Formula::Const(true));
            } else if !rules.iter().all(is_normal) || std::mem::replace(&mut self.unfolding[index], true) {
                self.keep(atom, format!("aux({index})"));
            } else {
                let bodies = Formula::Or(rules.iter().map(|rule| self.body(&rule.body)).collect());
                self.readings[index].get_or_insert(bodies);
            }
        }
        self.readings[index].clone().expect("each case gives a reading")
    }

    fn body(&mut self, body: &Body) -> Formula {
        match body {
            Body::All(literals) => {
                Formula::conjunction(literals.iter().map(|&literal| self.literal(literal)).collect())
            }
            Body::AtLeast { bound, terms } => self.at_least(*bound, terms),
        }
    }

    fn at_least(&mut self, bound: i64, terms: &[(Literal, u32)]) -> Formula {
        let total: i64 = terms.iter().map(|&(_, weight)| i64::from(weight)).sum();
        match terms.split_first() {
            Some((&(literal, weight), rest)) if (1..=total).contains(&bound) => {
                let with =
                    Formula::And(vec![self.literal(literal), self.at_least(bound - i64::from(weight), rest)]);
                Formula::Or(vec![with, self.at_least(bound, rest)])
            }
            _ => Formula::Const(bound <= 0),
        }
    }

    fn literal(&mut self, literal: Literal) -> Formula {
        let atom = self.atom(literal.atom);
        if literal.positive { atom } else { atom.negated() }
    }
}
