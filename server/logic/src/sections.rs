//! Ground ASP(Q) programs (Amendola, Ricca and Truszczyński, "Beyond NP: Quantifying over Answer Sets").
//!
//! A move is an optimal answer set of a section with the atoms of the earlier ones fixed, and a player with no move loses.

use crate::program::{Program, Rule};
use crate::{Atom, Quantifier};

/// A ground ASP(Q) program.
#[derive(Clone, Debug, Default)]
pub struct Sections {
    /// The last is the constraint section. It is ∃'s, and its weak constraints are in `costs`, not in its `weights`.
    pub sections: Vec<Section>,
    /// The section of each atom. Only that one has it in a head, and no earlier one mentions it.
    pub owners: Vec<usize>,
    /// Whether each atom is the user's, and not a helper of the grounder.
    pub is_named: Vec<bool>,
    /// `%@global`, over the atoms of the first section, which is ∃'s.
    pub ranking: Option<Vec<Weight>>,
    /// With `%@observe`, whether ∃ does not see each atom: it is derived in a section of ∀, is no fact, and is a helper of the
    /// grounder or of a predicate that is not observed.
    ///
    /// In a quantified section of ∃, only constraints read such an atom, perhaps through helpers. Those helpers belong to
    /// sections of ∃ and are not marked. Each is defined by plain rules, and no named atom, choice or weight depends on it.
    pub hidden: Option<Vec<bool>>,
    /// The weak constraints of the constraint section, which give a won play its cost. Empty with `%@global`.
    pub costs: Vec<Weight>,
}

/// One turn of an ASP(Q) game. Its answer sets are the legal moves.
#[derive(Clone, Debug)]
pub struct Section {
    /// Who picks the answer set.
    pub player: Quantifier,
    /// They may read the atoms of earlier sections.
    pub rules: Vec<Rule>,
    /// Its weak constraints. With any, only the optimal answer sets are moves.
    pub weights: Vec<Weight>,
}

/// What it costs that an atom holds. A higher priority counts before any lower one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weight {
    /// The atom that has the cost.
    pub atom: Atom,
    /// It may be negative.
    pub weight: i32,
    /// The level after the `@`.
    pub priority: i32,
}

/// The sum of the weights for each priority, the highest first. Costs of one program compare as they should.
pub type Cost = Vec<(i32, i64)>;

/// What the `weights` add up to, where `holds` tells which atoms are true.
pub fn cost(weights: &[Weight], holds: impl Fn(Atom) -> bool) -> Cost {
    let sum = |level: Vec<Weight>| {
        (level[0].priority, level.iter().filter(|it| holds(it.atom)).map(|it| i64::from(it.weight)).sum())
    };
    by_priority(weights).into_iter().map(sum).collect()
}

/// The highest first.
pub fn by_priority(weights: &[Weight]) -> Vec<Vec<Weight>> {
    let mut sorted = weights.to_vec();
    sorted.sort_by_key(|weight| std::cmp::Reverse(weight.priority));
    sorted.chunk_by(|one, other| one.priority == other.priority).map(<[Weight]>::to_vec).collect()
}

impl Sections {
    /// The rules of the first `count` sections. Its answer sets are their plays, optimal or not.
    pub fn joined(&self, count: usize) -> Program {
        let rules = self.sections[..count].iter().flat_map(|section| section.rules.iter().cloned());
        Program { atoms: self.owners.len(), rules: rules.collect() }
    }

    /// The rules of section `at`, with the earlier atoms that it reads as free choices.
    pub fn open(&self, at: usize) -> Program {
        let mut program = Program { atoms: self.owners.len(), rules: self.sections[at].rules.clone() };
        for atom in self.inputs(at) {
            program.choose(atom);
        }
        program
    }

    /// The atoms of earlier sections that section `at` reads, sorted.
    pub fn inputs(&self, at: usize) -> Vec<Atom> {
        let read = self.sections[at].rules.iter().flat_map(|rule| rule.body.literals());
        let mut inputs: Vec<Atom> =
            read.map(|it| it.atom).filter(|atom| self.owners[atom.index()] < at).collect();
        inputs.sort_unstable();
        inputs.dedup();
        inputs
    }

    /// Whether ∃ does not see `atom`.
    pub fn is_hidden(&self, atom: Atom) -> bool {
        self.hidden.as_ref().is_some_and(|hidden| hidden[atom.index()])
    }

    /// How many sections have a quantifier.
    pub fn quantified(&self) -> usize {
        self.sections.len() - 1
    }
}

/// A cost as it is printed: `3` or, with several priorities, `3@2, 0@1`.
pub fn cost_in_words(cost: &[(i32, i64)]) -> String {
    match cost {
        [] => "0".to_owned(),
        [(_, only)] => only.to_string(),
        _ => {
            cost.iter().map(|(priority, sum)| format!("{sum}@{priority}")).collect::<Vec<String>>().join(", ")
        }
    }
}
