//! Counting and listing the strategies of ∃ over legal moves.
//!
//! They are the policies of a game in which each answer set is one assignment, and ∃ must make all its decisions false once
//! ∀ has moved illegally. Decision diagrams count those. Where a section has a head cycle or weak constraints, or a decision
//! is hidden, legality is no gate, and the moves are enumerated.

use std::ops::ControlFlow;

use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::{Atom, Policy};

use super::{Rulebook, SectionGame};
use crate::circuit::Lit;
use crate::diagram::{Catalogue, Count, Diagrams, TooManyNodes};
use crate::encode::Encoding;
use crate::game::{Definitions, Game};
use crate::listing::{self, are_the_same};
use crate::policy::{Variables, functions};

/// Enumerating a move takes about as long as making this many nodes.
const NODES_PER_MOVE: usize = 32;

impl SectionGame<'_> {
    /// Counts the policies, with a decision diagram of at most `most_nodes` nodes.
    pub fn count(&self, most_nodes: usize) -> Result<Count, TooManyNodes> {
        match self.one_to_one() {
            Some((encoding, _)) => Ok(Diagrams::new(encoding, &self.prefix(), most_nodes)?.count()),
            None => {
                let count = Rulebook::new(self.sections).count_within(most_nodes / NODES_PER_MOVE);
                count.map(Count::Exact).ok_or(TooManyNodes { nodes: most_nodes })
            }
        }
    }

    /// Calls `visit` on each policy but `first`, in a fixed order, until it breaks.
    pub fn other_policies(
        &self,
        first: &Policy,
        mut visit: impl FnMut(Policy) -> ControlFlow<()>,
    ) -> Result<(), TooManyNodes> {
        let prefix = self.prefix();
        let Some((mut encoding, is_legal)) = self.one_to_one() else {
            return Rulebook::new(self.sections).other_policies(self, first, &mut visit);
        };
        let moves = functions(first, &mut encoding.game.circuit, |atom| encoding.atoms[atom.index()]);
        let circuit = &mut encoding.game.circuit;
        let guarded = |(atom, function): (Atom, Lit)| {
            let (_, section, variable) = self.decisions[atom.index()];
            (variable, circuit.and([function, is_legal[section]]))
        };
        let definitions: Definitions = moves.into_iter().map(guarded).collect();
        let mut first = Some(Variables::new(&prefix, &encoding.atoms).policy(circuit, Exists, definitions));
        let diagrams =
            Diagrams::new(encoding, &prefix, listing::MOST_NODES).ok().filter(|it| it.is_repeatable);
        let diagrams = diagrams.ok_or(TooManyNodes { nodes: listing::MOST_NODES / 2 })?;
        let mut catalogue = Catalogue::new(&diagrams);
        let all = (0..).map_while(|index| catalogue.policy(index));
        let _ = all
            .filter(|policy| first.take_if(|first| are_the_same(first, policy)).is_none())
            .try_for_each(visit);
        Ok(())
    }

    /// The game that the opening comment of this file describes, and for each section whether ∀ has moved legally before it.
    fn one_to_one(&self) -> Option<(Encoding, Vec<Lit>)> {
        let (quantified, last) = self.circuits.sections.split_at(self.sections.quantified());
        let has_challenges = quantified.iter().any(|own| !own.challenges.is_empty());
        if self.has_weights() || has_challenges || self.has_hidden_decisions() {
            return None;
        }
        let tied = self.circuits.tied();
        let mut game = Game { circuit: tied.circuit, ..Game::new() };
        let mut is_legal = vec![Lit::TRUE];
        let mut demands = Vec::new();
        for (at, own) in tied.sections.into_iter().enumerate() {
            let ok = game.circuit.and(own.conditions);
            let before = is_legal[at];
            let variables = || quantified.get(at).into_iter().flat_map(|own| &own.picks).map(|pick| pick.1);
            for variable in variables() {
                game.bind(self.player(at), variable);
            }
            is_legal.push(if self.player(at) == Forall { game.circuit.and([before, ok]) } else { before });
            if self.player(at) == Exists {
                let is_idle = game.circuit.and(variables().map(|variable| !variable.lit()));
                demands.push(game.circuit.ite(before, ok, is_idle));
            }
        }
        game.root = game.circuit.and(demands);
        game.witnesses = last[0].picks.iter().map(|pick| pick.1).collect();
        game.challenges.clone_from(&last[0].challenges);
        let atoms = self.decisions.iter().map(|decision| decision.2.lit()).collect();
        Some((Encoding { game, atoms, ties: Vec::new(), derived: Definitions::default() }, is_legal))
    }
}
