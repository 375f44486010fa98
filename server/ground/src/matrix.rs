//! The matrix as one formula, for the engines that follow the paper.

use qasp_logic::program::{Body, Literal, Rule};
use qasp_logic::{Atom, Formula, MAX_ATOMS, Part, Semantics, SharedFormula};
use rustc_hash::FxHashMap;

use crate::clingo::Symbol;
use crate::grounded::Ground;
use crate::prefix::described;
use crate::translate::OCCURS;

/// A program read as one propositional formula. Its atoms are the quantified ones, in prefix order, and then the free ones.
pub struct Matrix {
    /// The whole program as one formula.
    pub formula: Formula,
    /// The name of each atom, at its index.
    pub names: Vec<String>,
}

/// A [`Matrix`] that is no larger than the ground program, as its aggregates and helper atoms are not written out.
pub struct SharedMatrix {
    /// The whole program as one formula, with its repeated parts named.
    pub formula: SharedFormula,
    /// The name of each atom, at its index.
    pub names: Vec<String>,
}

impl Ground {
    /// A formula whose equilibrium models win the same plays as the program; under `g3`, the formula as written.
    ///
    /// It follows the text if that was asked for and is possible, and else the ground rules. The error is the
    /// number of atoms, where the ground rules have more than the paper's engines take.
    pub fn matrix(&self) -> Result<Matrix, usize> {
        let SharedMatrix { formula, names } = self.shared_matrix()?;
        Ok(Matrix { formula: formula.expanded(), names })
    }

    /// Like [`Self::matrix`], but a subformula that occurs several times is stored once. Written out, one wide aggregate can
    /// make the formula exponentially long.
    pub fn shared_matrix(&self) -> Result<SharedMatrix, usize> {
        let Some(statements) = &self.translation.matrix else { return Unfolder::new(self).matrix() };
        let Matrix { formula, names } = self.matrix_of_text(statements);
        Ok(SharedMatrix { formula: SharedFormula { atoms: names.len(), parts: Vec::new(), formula }, names })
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

/// While the number of atoms that stay is not known, the parts are numbered from here.
const FIRST_PART: usize = 1 << 30;

/// Reads ground rules as formulas. Free facts become ⊤, and the grounder's helper atoms their definitions.
struct Unfolder<'a> {
    ground: &'a Ground,
    rules_for: Vec<Vec<&'a Rule>>,
    /// What each atom reads as, once that is known.
    readings: Vec<Option<Formula>>,
    /// Whether an atom stays, and so its rules do.
    kept: Vec<bool>,
    unfolding: Vec<bool>,
    parts: Vec<Part>,
    names: Vec<String>,
}

impl<'a> Unfolder<'a> {
    fn new(ground: &'a Ground) -> Self {
        let atoms = ground.program.atoms;
        let rules_for = ground.program.rules_by_head();
        let kept = vec![false; atoms];
        let unfolding = vec![false; atoms];
        Self {
            ground,
            rules_for,
            readings: vec![None; atoms],
            kept,
            unfolding,
            parts: Vec::new(),
            names: Vec::new(),
        }
    }

    fn matrix(mut self) -> Result<SharedMatrix, usize> {
        for (index, (name, _)) in self.ground.quantified().enumerate() {
            self.keep(Atom::new(index), name);
        }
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
        for index in 0..self.ground.program.atoms {
            drop(self.atom(Atom::new(index)));
        }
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
        let atoms = self.names.len();
        let renumber = |formula: &mut Formula| {
            *formula = formula.substitute(&mut |&atom| {
                Formula::Atom(
                    atom.index().checked_sub(FIRST_PART).map_or(atom, |part| Atom::new(atoms + part)),
                )
            });
        };
        let mut formula = Formula::conjunction(parts);
        renumber(&mut formula);
        for part in &mut self.parts {
            match part {
                Part::Formula(formula) => renumber(formula),
                Part::AtLeast { terms, .. } => {
                    for (term, _) in terms {
                        renumber(term);
                    }
                }
            }
        }
        Ok(SharedMatrix { formula: SharedFormula { atoms, parts: self.parts, formula }, names: self.names })
    }

    /// An atom that stands for `part`.
    fn share(&mut self, part: Part) -> Formula {
        self.parts.push(part);
        Formula::Atom(Atom::new(FIRST_PART + self.parts.len() - 1))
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
                let definition = self.share(Part::Formula(bodies));
                self.readings[index].get_or_insert(definition);
            }
        }
        self.readings[index].clone().expect("each case gives a reading")
    }

    fn body(&mut self, body: &Body) -> Formula {
        match body {
            Body::All(literals) => {
                Formula::conjunction(literals.iter().map(|&literal| self.literal(literal)).collect())
            }
            Body::AtLeast { bound, terms } => {
                let terms = terms.iter().map(|&(literal, weight)| (self.literal(literal), weight)).collect();
                self.share(Part::AtLeast { bound: *bound, terms })
            }
        }
    }

    fn literal(&mut self, literal: Literal) -> Formula {
        let atom = self.atom(literal.atom);
        if literal.positive { atom } else { atom.negated() }
    }
}
