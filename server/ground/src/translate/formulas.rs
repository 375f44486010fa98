//! Formulas as rules with the same equilibrium models, in linear size.
//!
//! What has the shape of a rule becomes one. Other subformulas get labels, which each model determines. Only
//! an implication in a body or a compound in a disjunction needs the full definition of Cabalar, Pearce and
//! Valverde ("Reducing propositional theories in equilibrium logic to logic programs"), which brings head
//! cycles; the others are defined in one direction and keep the program tight.

use std::collections::HashSet;
use std::fmt;

use qasp_logic::Formula;

use super::LABEL;

/// A rule over the text of atoms.
pub struct TextRule {
    head: Vec<String>,
    body: Vec<TextLiteral>,
    /// Whether it says something of the user's atoms, and does not just define a label.
    pub is_claim: bool,
}

#[derive(Clone, PartialEq, Eq)]
struct TextLiteral {
    negations: usize,
    atom: String,
}

/// Numbers the labels of a whole program.
#[derive(Default)]
pub struct Translator {
    labels: usize,
    /// The atoms that have a choice rule for the classical reading.
    chosen: HashSet<String>,
    rules: Vec<TextRule>,
}

impl Translator {
    pub fn equilibrium(&mut self, formula: &Formula<String>) -> Vec<TextRule> {
        self.claim(formula, Vec::new());
        std::mem::take(&mut self.rules)
    }

    /// A choice for each atom that has none yet, and a constraint that leaves the classical models of `formula`.
    pub fn classical(&mut self, formula: &Formula<String>) -> Vec<TextRule> {
        formula.for_each_atom(&mut |atom| {
            if self.chosen.insert(atom.clone()) {
                let atom = TextLiteral { negations: 0, atom: atom.clone() };
                self.rule(vec![atom.clone(), atom.negated()], vec![], false);
            }
        });
        let mut violation = Vec::new();
        self.conjuncts(formula, false, &mut violation);
        // This is what `{a}.` reads as.
        if !matches!(&violation[..], [first, second] if first.clone().negated() == *second) {
            self.rule(vec![], violation, true);
        }
        std::mem::take(&mut self.rules)
    }

    /// Adds literals that together say that `formula` has this classical `value`. A clause needs no label this way.
    fn conjuncts(&mut self, formula: &Formula<String>, value: bool, body: &mut Vec<TextLiteral>) {
        match (formula, value) {
            (Formula::Not(inner), _) => self.conjuncts(inner, !value, body),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                for part in parts.iter() {
                    self.conjuncts(part, value, body);
                }
            }
            (Formula::Implies(left, right), false) => {
                self.conjuncts(left, true, body);
                self.conjuncts(right, false, body);
            }
            (_, true) => body.push(self.there(formula)),
            (_, false) => body.push(self.there(formula).negated()),
        }
    }

    fn claim(&mut self, formula: &Formula<String>, mut body: Vec<TextLiteral>) {
        match formula {
            Formula::And(parts) => {
                for part in parts.iter() {
                    self.claim(part, body.clone());
                }
            }
            Formula::Implies(condition, consequence) => {
                body.push(self.condition(condition));
                self.claim(consequence, body);
            }
            Formula::Iff(left, right) => {
                let (left, right) = (self.label(left), self.label(right));
                for (head, condition) in [(left.clone(), right.clone()), (right, left)] {
                    self.rule(vec![head], body.iter().cloned().chain([condition]).collect(), true);
                }
            }
            _ => {
                let mut head: Vec<TextLiteral> = Vec::new();
                self.disjuncts(formula, &mut head);
                self.rule(head, body, true);
            }
        }
    }

    fn disjuncts(&mut self, formula: &Formula<String>, head: &mut Vec<TextLiteral>) {
        match formula {
            Formula::Or(parts) => {
                for part in parts.iter() {
                    self.disjuncts(part, head);
                }
            }
            _ => head.push(self.label(formula)),
        }
    }

    /// A literal that can stand for `formula` in a body.
    fn condition(&mut self, formula: &Formula<String>) -> TextLiteral {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                let parts: Vec<TextLiteral> = parts.iter().map(|part| self.condition(part)).collect();
                self.derive(formula, parts)
            }
            _ => self.label(formula),
        }
    }

    /// A literal that is equivalent to `¬¬formula`.
    fn there(&mut self, formula: &Formula<String>) -> TextLiteral {
        match formula {
            Formula::Const(_) | Formula::Atom(_) => self.label(formula).negated().negated(),
            Formula::Not(inner) => self.there(inner).negated(),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts: Vec<TextLiteral> = parts.iter().map(|part| self.there(part)).collect();
                self.derive(formula, parts)
            }
            Formula::Implies(left, right) => {
                let cases = vec![vec![self.there(left).negated()], vec![self.there(right)]];
                self.define(cases)
            }
            Formula::Iff(left, right) => {
                let both = [self.there(left), self.there(right)];
                self.define(vec![both.to_vec(), both.map(TextLiteral::negated).to_vec()])
            }
        }
    }

    /// A literal that is equivalent to `formula`, in a head too.
    fn label(&mut self, formula: &Formula<String>) -> TextLiteral {
        match formula {
            Formula::Const(value) => TextLiteral { negations: usize::from(!value), atom: "#true".to_owned() },
            Formula::Atom(atom) => TextLiteral { negations: 0, atom: atom.clone() },
            Formula::Not(inner) => self.there(inner).negated(),
            Formula::And(parts) => {
                let parts: Vec<TextLiteral> = parts.iter().map(|part| self.label(part)).collect();
                self.conjunction(parts)
            }
            Formula::Or(parts) => {
                let parts: Vec<TextLiteral> = parts.iter().map(|part| self.label(part)).collect();
                let label = self.derive(formula, parts.clone());
                self.rule(parts, vec![label.clone()], false);
                label
            }
            Formula::Implies(left, right) => {
                let (left, right) = (self.label(left), self.label(right));
                self.implication(left, right)
            }
            Formula::Iff(left, right) => {
                let (left, right) = (self.label(left), self.label(right));
                let both_ways =
                    vec![self.implication(left.clone(), right.clone()), self.implication(right, left)];
                self.conjunction(both_ways)
            }
        }
    }

    fn conjunction(&mut self, parts: Vec<TextLiteral>) -> TextLiteral {
        let label = self.define(vec![parts.clone()]);
        for part in parts {
            self.rule(vec![part], vec![label.clone()], false);
        }
        label
    }

    fn implication(&mut self, left: TextLiteral, right: TextLiteral) -> TextLiteral {
        let label = self.define(vec![vec![left.clone().negated()], vec![right.clone()]]);
        self.rule(vec![right.clone()], vec![label.clone(), left.clone()], false);
        self.rule(vec![left, right.negated(), label.clone()], vec![], false);
        label
    }

    /// A label that follows from the `parts` of a conjunction or disjunction.
    fn derive(&mut self, connective: &Formula<String>, parts: Vec<TextLiteral>) -> TextLiteral {
        match connective {
            Formula::And(_) => self.define(vec![parts]),
            _ => self.define(parts.into_iter().map(|part| vec![part]).collect()),
        }
    }

    fn define(&mut self, bodies: Vec<Vec<TextLiteral>>) -> TextLiteral {
        self.labels += 1;
        let label = TextLiteral { negations: 0, atom: format!("{LABEL}({})", self.labels) };
        for body in bodies {
            self.rule(vec![label.clone()], body, false);
        }
        label
    }

    /// A negated literal in a head is its negation in the body.
    fn rule(&mut self, disjuncts: Vec<TextLiteral>, mut body: Vec<TextLiteral>, is_claim: bool) {
        let (atoms, negated): (Vec<_>, Vec<_>) =
            disjuncts.into_iter().partition(|literal| literal.negations == 0);
        body.extend(negated.into_iter().map(TextLiteral::negated));
        self.rules.push(TextRule {
            head: atoms.into_iter().map(|literal| literal.atom).collect(),
            body,
            is_claim,
        });
    }
}

impl TextRule {
    pub fn is_constraint(&self) -> bool {
        self.head.is_empty()
    }
}

impl TextLiteral {
    fn negated(self) -> Self {
        Self { negations: self.negations % 2 + 1, ..self }
    }
}

/// Without the final dot, and always with a body that more literals can follow.
impl fmt::Display for TextRule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let excluded_middle = |literal: &TextLiteral| {
            literal.negations == 2
                && self.head.len() == 1
                && self.head[0] == literal.atom
                && literal.atom != "#true"
        };
        if self.body.iter().any(excluded_middle) {
            write!(out, "{{{}}} :- #true", self.head[0])?;
        } else {
            write!(out, "{} :- #true", self.head.join("; "))?;
        }
        let mut rest = self.body.iter().filter(|literal| !excluded_middle(literal));
        rest.try_for_each(|literal| write!(out, "; {}{}", "not ".repeat(literal.negations), literal.atom))
    }
}
