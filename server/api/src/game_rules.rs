//! The ground rules of a game as one list, with the player who chooses each atom.

use qasp_logic::program::{Program, Rule};
use qasp_logic::sections::Sections;
use qasp_logic::{Prefix, Quantifier};

/// The ground rules of a game, with who chooses which atom. They have the same form for a prefix and for sections.
pub struct GameRules<'a> {
    /// The rules are over the atoms `0..atoms`.
    pub atoms: usize,
    pub rules: Vec<&'a Rule>,
    /// For each atom, who chooses it. `None` if the rules derive it.
    pub movers: Vec<Option<Mover>>,
    /// The constraints from this index of `rules` on judge a play. Earlier ones say which moves are legal.
    pub first_judge: usize,
}

/// A player, and the index of the block or section in which it makes a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mover {
    pub turn: u32,
    pub player: Quantifier,
}

impl<'a> GameRules<'a> {
    /// A choice that is in no quantifier is ∃'s, after the last block.
    pub fn of_prefix(program: &'a Program, prefix: &Prefix) -> Self {
        let mut movers = vec![None; program.atoms];
        let last = Mover { turn: prefix.blocks().len() as u32, player: Quantifier::Exists };
        for atom in program.rules.iter().filter(|rule| chooses(rule)).flat_map(|rule| &rule.head) {
            movers[atom.index()] = Some(last);
        }
        for (block, turn) in prefix.blocks().iter().zip(0..) {
            for atom in &block.atoms {
                if block.quantifier == Quantifier::Forall || movers[atom.index()].is_some() {
                    movers[atom.index()] = Some(Mover { turn, player: block.quantifier });
                }
            }
        }
        Self { atoms: program.atoms, rules: program.rules.iter().collect(), movers, first_judge: 0 }
    }

    pub fn of_sections(sections: &'a Sections) -> Self {
        let atoms = sections.owners.len();
        let mut game = Self { atoms, rules: Vec::new(), movers: vec![None; atoms], first_judge: 0 };
        for (section, turn) in sections.sections.iter().zip(0..) {
            game.first_judge = game.rules.len();
            game.rules.extend(&section.rules);
            for atom in section.rules.iter().filter(|rule| chooses(rule)).flat_map(|rule| &rule.head) {
                game.movers[atom.index()] = Some(Mover { turn, player: section.player });
            }
        }
        game
    }

    /// For each atom, the rules that have it in their head.
    pub fn by_head(&self) -> Vec<Vec<&'a Rule>> {
        let mut rules_for = vec![Vec::new(); self.atoms];
        for &rule in &self.rules {
            for atom in &rule.head {
                rules_for[atom.index()].push(rule);
            }
        }
        rules_for
    }
}

/// Whether it is a choice rule or a disjunction.
pub fn chooses(rule: &Rule) -> bool {
    rule.choice || rule.head.len() > 1
}

/// Whether it has no head.
pub fn is_constraint(rule: &Rule) -> bool {
    !rule.choice && rule.head.is_empty()
}
