//! Random variable-free statements of every shape, each with the formula that clingo's semantics gives it.
//!
//! Heads have conditions and negated literals, and many atoms have no rule or only one that needs the atom itself. Those are
//! the programs in which a grounder simplifies most.

use std::ops::Range;

use fastrand::Rng;

pub const NAMES: [&str; 9] = ["a", "b", "c", "p(1)", "-a", "d", "e", "f", "g"];

/// A set of atoms, with a bit for each of `NAMES`.
pub type Set = u32;

#[derive(Clone)]
pub enum Formula {
    Atom(usize),
    /// So many of the parts hold, or more.
    AtLeast(usize, Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
}

/// A piece of a program, and what it means.
#[derive(Clone)]
pub struct Written {
    pub text: String,
    pub formula: Formula,
}

pub fn names(set: Set) -> Vec<&'static str> {
    (0..NAMES.len()).filter(|atom| set >> atom & 1 == 1).map(|atom| NAMES[atom]).collect()
}

pub fn subsets(set: Set) -> impl Iterator<Item = Set> {
    (0..=set).filter(move |subset| subset & !set == 0)
}

impl Formula {
    pub fn all(parts: Vec<Self>) -> Self {
        Self::AtLeast(parts.len(), parts)
    }

    pub fn any(parts: Vec<Self>) -> Self {
        Self::AtLeast(1, parts)
    }

    pub fn implies(self, other: Self) -> Self {
        Self::Implies(self.into(), other.into())
    }

    pub fn negated(self) -> Self {
        self.implies(Self::any(Vec::new()))
    }

    /// In the logic of here-and-there, where `here` is a subset of `there`.
    pub fn holds(&self, here: Set, there: Set) -> bool {
        match self {
            Self::Atom(atom) => here >> atom & 1 == 1,
            Self::AtLeast(least, parts) => parts.iter().filter(|it| it.holds(here, there)).count() >= *least,
            Self::Implies(left, right) => {
                [here, there].into_iter().all(|world| !left.holds(world, there) || right.holds(world, there))
            }
        }
    }

    /// Whether `set` is an equilibrium model, where the atoms of `chosen` need no support.
    pub fn is_stable(&self, set: Set, chosen: Set) -> bool {
        let is_undercut = |dropped: Set| dropped != 0 && self.holds(set & !dropped, set);
        self.holds(set, set) && !subsets(set & !chosen).any(is_undercut)
    }

    pub fn atoms(&self) -> Set {
        match self {
            Self::Atom(atom) => 1 << atom,
            Self::AtLeast(_, parts) => parts.iter().fold(0, |set, part| set | part.atoms()),
            Self::Implies(left, right) => left.atoms() | right.atoms(),
        }
    }
}

pub struct Generator {
    pub random: Rng,
    /// The atoms that a statement may derive, and those that it may read.
    pub own: Range<usize>,
    pub readable: Range<usize>,
    /// Whether to leave out conditions, bounds and aggregates, which `classical` and `g3` refuse.
    pub is_plain: bool,
}

impl Generator {
    pub fn statement(&mut self) -> Written {
        if self.random.u8(..10) == 0 {
            let [left, right, last] = [(); 3].map(|()| self.atom(self.own.clone()));
            let text = format!("({} -> {}) | {}.", left.text, right.text, last.text);
            return Written {
                text,
                formula: Formula::any(vec![left.formula.implies(right.formula), last.formula]),
            };
        }
        let head = self.head();
        let least = usize::from(head.text.is_empty());
        let body = self.several(least..3, Self::body_element);
        let neck = if body.is_empty() { "" } else { " :- " };
        let text = format!("{}{neck}{}.", head.text, joined(&body, "; "));
        Written { text, formula: Formula::all(formulas(body)).implies(head.formula) }
    }

    fn head(&mut self) -> Written {
        match self.random.u8(..8) {
            0 => Written { text: String::new(), formula: Formula::any(Vec::new()) },
            1..=3 => self.choice(),
            4 | 5 => self.atom(self.own.clone()),
            _ => {
                let disjuncts = self.several(1..4, Self::disjunct);
                Written { text: joined(&disjuncts, "; "), formula: Formula::any(formulas(disjuncts)) }
            }
        }
    }

    fn disjunct(&mut self) -> Written {
        let literal = self.literal(self.own.clone(), 8);
        let Some(condition) = self.condition() else { return literal };
        let is_possible = condition.formula.clone().negated().negated();
        Written {
            text: format!("{} : {}", literal.text, condition.text),
            formula: Formula::all(vec![is_possible, condition.formula.implies(literal.formula)]),
        }
    }

    fn choice(&mut self) -> Written {
        let mut atoms: Vec<usize> = self.own.clone().collect();
        self.random.shuffle(&mut atoms);
        atoms.truncate(self.random.usize(1..4));
        let mut texts = Vec::new();
        let mut parts = Vec::new();
        let mut counted = Vec::new();
        for index in atoms {
            let atom = Formula::Atom(index);
            let condition = self.condition();
            texts.push(
                NAMES[index].to_owned()
                    + &condition.as_ref().map_or(String::new(), |it| format!(" : {}", it.text)),
            );
            let condition = Formula::all(formulas(Vec::from_iter(condition)));
            parts.push(condition.clone().implies(Formula::any(vec![atom.clone(), atom.clone().negated()])));
            counted.push(Formula::all(vec![atom, condition]));
        }
        let mut text = format!("{{ {} }}", texts.join("; "));
        if !self.is_plain && self.random.u8(..3) == 0 {
            text += " = 1";
            parts.push(Formula::AtLeast(1, counted.clone()).negated().negated());
            parts.push(Formula::AtLeast(2, counted).negated());
        }
        Written { text, formula: Formula::all(parts) }
    }

    fn body_element(&mut self) -> Written {
        if !self.is_plain && self.random.u8(..8) == 0 {
            let least = self.random.usize(1..3);
            let literals = self.several(2..4, |it| it.literal(it.readable.clone(), 3));
            let elements: Vec<String> =
                literals.iter().enumerate().map(|(at, it)| format!("{at} : {}", it.text)).collect();
            let text = format!("{least} <= #count {{ {} }}", elements.join("; "));
            return Written { text, formula: Formula::AtLeast(least, formulas(literals)) };
        }
        let literal = self.literal(self.readable.clone(), 3);
        let Some(condition) = self.condition() else { return literal };
        let text = format!("{} : {}", literal.text, condition.text);
        Written { text, formula: condition.formula.implies(literal.formula) }
    }

    fn condition(&mut self) -> Option<Written> {
        (!self.is_plain && self.random.u8(..5) == 0).then(|| self.literal(self.readable.clone(), 3))
    }

    /// About one in `rarity` is negated.
    fn literal(&mut self, atoms: Range<usize>, rarity: u8) -> Written {
        let mut literal = self.atom(atoms);
        for _ in (0..2).take_while(|_| self.random.u8(..rarity) == 0) {
            literal = Written { text: format!("not {}", literal.text), formula: literal.formula.negated() };
        }
        literal
    }

    fn atom(&mut self, atoms: Range<usize>) -> Written {
        let atom = self.random.usize(atoms);
        Written { text: NAMES[atom].to_owned(), formula: Formula::Atom(atom) }
    }

    pub fn several(&mut self, count: Range<usize>, one: fn(&mut Self) -> Written) -> Vec<Written> {
        (0..self.random.usize(count)).map(|_| one(self)).collect()
    }
}

pub fn joined(parts: &[Written], between: &str) -> String {
    parts.iter().map(|part| &part.text[..]).collect::<Vec<&str>>().join(between)
}

pub fn formulas(parts: Vec<Written>) -> Vec<Formula> {
    parts.into_iter().map(|part| part.formula).collect()
}

/// The conjunction of the statements, with the constraint that `a` and `-a` exclude each other.
pub fn meaning(statements: Vec<Written>) -> Formula {
    let mut parts = formulas(statements);
    parts.push(Formula::all(vec![Formula::Atom(0), Formula::Atom(4)]).negated());
    Formula::all(parts)
}
