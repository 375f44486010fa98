//! What the solvers of this crate find: all the policies of a formula at once.

use num_bigint::BigUint;

use crate::play_diagram::{PlayDiagram, Plays};
use crate::{PolicyTree, Quantifier};

/// A set of policies of type `P`, which may be far too large to list.
pub struct Policies<P> {
    diagram: PlayDiagram,
    won: Plays,
    /// Makes a `P` of a player's tree.
    convert: Box<dyn Fn(PolicyTree, Quantifier) -> P>,
}

impl<P> Policies<P> {
    pub(crate) fn new(
        diagram: PlayDiagram,
        won: Plays,
        convert: impl Fn(PolicyTree, Quantifier) -> P + 'static,
    ) -> Self {
        Self { diagram, won, convert: Box::new(convert) }
    }

    /// Whether there is at least one policy.
    pub fn is_satisfiable(&self) -> bool {
        self.diagram.policies(self.won) > 0
    }

    /// How many policies there are.
    pub fn count(&self) -> BigUint {
        self.diagram.count(self.won)
    }

    /// The policies after the first `skip`, lazily and in a fixed order. Skipping takes no time.
    pub fn list(&self, skip: u64) -> impl Iterator<Item = P> + '_ {
        let trees = (skip..u64::MAX).map_while(|index| self.diagram.policy(self.won, index));
        trees.map(|tree| (self.convert)(tree, Quantifier::Exists))
    }

    /// A winning strategy for ∀, if there is no policy.
    pub fn counter_policy(&self) -> Option<P> {
        self.diagram.counter_policy(self.won).map(|tree| (self.convert)(tree, Quantifier::Forall))
    }
}
