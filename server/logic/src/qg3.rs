//! QG3 policies: both players choose among 0, ½ and 1, and a play is won if the matrix has the value 1.

use num_bigint::BigUint;

use crate::game::{Game, Plays};
use crate::interpretation::{Interpretation, Matrix};
use crate::{Atom, Formula, PolicyTree, Prefix, TooLarge, Truth};

/// Finds every QG3 policy. Free atoms may take any value in each play.
pub fn solve(prefix: &Prefix, formula: &Formula) -> Result<Policies, TooLarge> {
    let matrix = Matrix::new(prefix.bindings().map(|(_, atom)| atom), formula)?;
    let mut game = Game::new(prefix.bindings().map(|(quantifier, _)| quantifier).collect(), &Truth::ALL);
    let won = won_plays(&mut game, &matrix, 0, Interpretation::default());
    Ok(Policies { game, won })
}

/// All QG3 policies of a formula.
pub struct Policies {
    game: Game,
    won: Plays,
}

impl Policies {
    pub fn is_satisfiable(&self) -> bool {
        self.game.policies(self.won) > 0
    }

    pub fn count(&self) -> BigUint {
        self.game.count(self.won)
    }

    /// The policies after the first `skip`, lazily and in a fixed order. Skipping takes no time.
    pub fn list(&self, skip: u64) -> impl Iterator<Item = PolicyTree> + '_ {
        (skip..u64::MAX).map_while(|index| self.game.policy(self.won, index))
    }

    /// A winning strategy for ∀, if there is no policy.
    pub fn counter_policy(&self) -> Option<PolicyTree> {
        self.game.counter_policy(self.won)
    }
}

fn won_plays(game: &mut Game, matrix: &Matrix<Atom>, depth: usize, m: Interpretation) -> Plays {
    if depth == game.binder().len() {
        return if extends_to_a_model(matrix, depth, m) { Plays::LAMBDA } else { Plays::NONE };
    }
    let branches = Truth::ALL.map(|value| won_plays(game, matrix, depth + 1, m.with(depth, value)));
    game.join(depth, branches)
}

fn extends_to_a_model(matrix: &Matrix<Atom>, depth: usize, m: Interpretation) -> bool {
    if depth == matrix.atoms.len() {
        return matrix.has_model(m);
    }
    Truth::ALL.into_iter().any(|value| extends_to_a_model(matrix, depth + 1, m.with(depth, value)))
}
