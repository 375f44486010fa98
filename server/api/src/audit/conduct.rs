//! What a strategy does in one turn, in the referee's terms.

use qasp_ground::Symbol;
use qasp_ground::referee::Referee;
use qasp_logic::show::Playbook;
use qasp_logic::{Atom, Policy, Quantifier, Truth};
use rustc_hash::FxHashSet;

use super::plays::Failure;
use crate::Grounded;

/// A strategy. It is told only what its player has seen, so it cannot cheat.
pub trait Conduct {
    /// The values that it gives to atoms of this `turn`. `seen` has the atoms of the play so far, and is false for all
    /// others. `None` where a printed strategy says that it is cut.
    fn wanted(&self, turn: usize, seen: &dyn Fn(Symbol) -> Truth) -> Option<Vec<(Symbol, Truth)>>;
}

impl<F: Fn(usize, &dyn Fn(Symbol) -> Truth) -> Option<Vec<(Symbol, Truth)>>> Conduct for F {
    fn wanted(&self, turn: usize, seen: &dyn Fn(Symbol) -> Truth) -> Option<Vec<(Symbol, Truth)>> {
        self(turn, seen)
    }
}

/// A policy or counter-policy, followed as a circuit or as it is printed.
#[derive(Clone)]
pub struct OfPolicy<'a> {
    grounded: &'a Grounded,
    policy: &'a Policy,
    view: Option<&'a Playbook>,
    /// For each quantified atom.
    symbols: Vec<Symbol>,
    /// The atoms that the strategy sets in each turn.
    by_turn: Vec<FxHashSet<Symbol>>,
}

impl<'a> OfPolicy<'a> {
    pub fn new(
        referee: &dyn Referee,
        grounded: &'a Grounded,
        player: Quantifier,
        policy: &'a Policy,
    ) -> Result<Self, Failure> {
        let parsed =
            grounded.names.iter().map(|name| Symbol::parse(name).filter(|it| it.is_atom()).ok_or(name));
        let symbols: Vec<Symbol> = parsed
            .collect::<Result<_, _>>()
            .map_err(|name| format!("`{name}` is not a name that clingo can read"))?;
        if referee.has_sections() && grounded.names.iter().any(|name| name.starts_with("_aux(")) {
            return Err("some decisions are helper atoms of the grounder, which the text does not have"
                .to_owned()
                .into());
        }
        let turns = referee.turns();
        let atoms_of =
            |atoms: &[Atom]| atoms.iter().map(|atom| symbols[atom.index()]).collect::<FxHashSet<Symbol>>();
        let mut by_turn: Vec<FxHashSet<Symbol>> =
            grounded.blocks().iter().map(|block| atoms_of(&block.atoms)).collect();
        if referee.has_sections() && by_turn.len() == turns.len() + 1 {
            let hidden = by_turn.pop().unwrap_or_default();
            for (atoms, turn) in by_turn.iter_mut().zip(turns) {
                atoms.extend(turn.hidden.iter().filter(|atom| hidden.contains(atom)));
            }
        }
        let same_players =
            turns.iter().zip(grounded.blocks()).all(|(turn, block)| turn.player == block.quantifier);
        let same_atoms = || {
            turns.iter().zip(&by_turn).all(|(turn, atoms)| {
                turn.atoms.len() == atoms.len() && turn.atoms.iter().all(|atom| atoms.contains(atom))
            })
        };
        if by_turn.len() != turns.len() || !same_players || !referee.has_sections() && !same_atoms() {
            return Err(Failure::Fault(format!(
                "it is a strategy of {} in other turns than the text has",
                player.symbol()
            )));
        }
        Ok(Self { grounded, policy, view: None, symbols, by_turn })
    }

    /// What someone does who reads the `view`.
    pub fn as_printed(&self, view: &'a Playbook) -> Self {
        Self { view: Some(view), ..self.clone() }
    }
}

impl Conduct for OfPolicy<'_> {
    fn wanted(&self, turn: usize, seen: &dyn Fn(Symbol) -> Truth) -> Option<Vec<(Symbol, Truth)>> {
        let holds = |atom: Atom| seen(self.symbols[atom.index()]) == Truth::True;
        let moves = match self.view {
            None => self.policy.reply(holds),
            Some(view) => {
                let followed = view.follow(self.policy, self.grounded.blocks(), &self.grounded.names, &holds);
                Some(followed.moves).filter(|_| turn < followed.blocks)?
            }
        };
        let named = moves.into_iter().map(|(atom, value)| (self.symbols[atom.index()], Truth::from(value)));
        Some(named.filter(|(atom, _)| self.by_turn[turn].contains(atom)).collect())
    }
}
