//! Formulas as rules, in the plainest way: every subformula gets an atom, its *label*.

use qasp_logic::Formula;

use crate::translate::RESERVED;

/// The rules so far.
#[derive(Default)]
pub struct Labelling {
    pub text: String,
    labels: usize,
}

impl Labelling {
    /// Adds rules with the equilibrium models of `formula`, in any context. Each label is made equivalent to its
    /// subformula in the logic of here-and-there (Cabalar, Pearce and Valverde, 2005).
    pub fn assert_in_equilibrium(&mut self, formula: &Formula<String>) {
        let label = self.equivalent(formula);
        self.text += &format!("{label}.\n");
    }

    /// Adds a constraint that `formula` is classically true, where each atom is a choice.
    pub fn assert_classically(&mut self, formula: &Formula<String>) {
        let label = self.holds(formula, None);
        self.text += &format!(":- not {label}.\n");
    }

    /// Adds a constraint that `formula` has the value 1 in G3, where each atom is written [`here`] and [`there`].
    pub fn assert_in_g3(&mut self, formula: &Formula<String>) {
        let [label, _] = self.worlds(formula);
        self.text += &format!(":- not {label}.\n");
    }

    fn equivalent(&mut self, formula: &Formula<String>) -> String {
        let label = self.fresh();
        let rules = match formula {
            Formula::Atom(atom) => return atom.clone(),
            Formula::Const(true) => format!("{label}."),
            Formula::Const(false) => format!(":- {label}."),
            Formula::Not(inner) => {
                let inner = self.equivalent(inner);
                format!("{label} :- not {inner}. :- {label}, {inner}.")
            }
            Formula::And(parts) => {
                let parts: Vec<String> = parts.iter().map(|part| self.equivalent(part)).collect();
                let each: String = parts.iter().map(|part| format!("{part} :- {label}. ")).collect();
                format!("{each}{label} :- {}.", parts.join(", "))
            }
            Formula::Or(parts) => {
                let parts: Vec<String> = parts.iter().map(|part| self.equivalent(part)).collect();
                let each: String = parts.iter().map(|part| format!("{label} :- {part}. ")).collect();
                format!("{each}{} :- {label}.", parts.join("; "))
            }
            Formula::Implies(left, right) => {
                let [left, right] = [left, right].map(|side| self.equivalent(side));
                return self.implication(&left, &right);
            }
            Formula::Iff(left, right) => {
                let [left, right] = [left, right].map(|side| self.equivalent(side));
                let both_ways = [self.implication(&left, &right), self.implication(&right, &left)];
                return self.equivalent(&Formula::And(both_ways.map(Formula::Atom).to_vec()));
            }
        };
        self.text += &(rules + "\n");
        label
    }

    fn implication(&mut self, left: &str, right: &str) -> String {
        let label = self.fresh();
        self.text += &format!("{right} :- {label}, {left}. {label} :- not {left}. {label} :- {right}. ");
        self.text += &format!("{left}; {label} :- not not {right}.\n");
        label
    }

    /// A label that is derived just when `formula` is classically true, and `also` holds if there is one.
    fn holds(&mut self, formula: &Formula<String>, also: Option<&str>) -> String {
        let mut labels = |parts: &[&Formula<String>]| {
            parts.iter().map(|part| self.holds(part, None)).collect::<Vec<String>>()
        };
        let bodies = match formula {
            Formula::Atom(atom) if also.is_none() => return atom.clone(),
            Formula::Atom(atom) => vec![atom.clone()],
            Formula::Const(value) => vec![format!("#{value}")],
            Formula::Not(inner) => vec![format!("not {}", labels(&[inner])[0])],
            Formula::And(parts) if parts.is_empty() => vec!["#true".to_owned()],
            Formula::And(parts) => vec![labels(&Vec::from_iter(parts)).join(", ")],
            Formula::Or(parts) => labels(&Vec::from_iter(parts)),
            Formula::Implies(left, right) => {
                let sides = labels(&[left, right]);
                vec![format!("not {}", sides[0]), sides[1].clone()]
            }
            Formula::Iff(left, right) => {
                let sides = labels(&[left, right]);
                vec![sides.join(", "), format!("not {}", sides.join(", not "))]
            }
        };
        let label = self.fresh();
        for body in bodies {
            self.text += &format!("{label} :- {body}, {}.\n", also.unwrap_or("#true"));
        }
        label
    }

    /// Labels for "`formula` holds here" and "it holds there". It holds here if it holds there, and its connective holds
    /// classically of what holds here.
    fn worlds(&mut self, formula: &Formula<String>) -> [String; 2] {
        let mut parts = |parts: &[&Formula<String>]| -> [Vec<Formula<String>>; 2] {
            let labels = parts.iter().map(|part| self.worlds(part).map(Formula::Atom));
            <[Vec<_>; 2]>::from(labels.map(|[here, there]| (here, there)).unzip())
        };
        let [near, far] = match formula {
            Formula::Atom(atom) => return [here(atom), there(atom)],
            Formula::Const(_) => [formula.clone(), formula.clone()],
            Formula::Not(inner) => parts(&[inner]).map(|it| it[0].clone().negated()),
            Formula::And(all) => parts(&Vec::from_iter(all)).map(Formula::And),
            Formula::Or(all) => parts(&Vec::from_iter(all)).map(Formula::Or),
            Formula::Implies(left, right) => {
                parts(&[left, right]).map(|it| it[0].clone().implies(it[1].clone()))
            }
            Formula::Iff(left, right) => {
                parts(&[left, right]).map(|it| Formula::Iff(it[0].clone().into(), it[1].clone().into()))
            }
        };
        let far = self.holds(&far, None);
        [self.holds(&near, Some(&far)), far]
    }

    fn fresh(&mut self) -> String {
        self.labels += 1;
        format!("{RESERVED}l{}", self.labels)
    }
}

/// The atom that says that `atom` has the value 1 in G3.
pub fn here(atom: &str) -> String {
    in_world("here_", atom)
}

/// The atom that says that `atom` has the value ½ or 1.
pub fn there(atom: &str) -> String {
    in_world("there_", atom)
}

/// Classical negation stays in front, so clingo still forbids an atom together with its complement.
fn in_world(world: &str, atom: &str) -> String {
    match atom.strip_prefix('-') {
        Some(positive) => format!("-{world}{}", positive.trim_start()),
        None => format!("{world}{atom}"),
    }
}
