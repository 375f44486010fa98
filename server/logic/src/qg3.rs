//! QG3 policies: both players choose among 0, ½ and 1, and a play is won if the matrix has the value 1.

use crate::game::{Game, Plays};
use crate::interpretation::{Interpretation, Matrix};
use crate::{Atom, Formula, Policies, PolicyTree, Prefix, TooLarge, Truth};

/// Finds every QG3 policy. Free atoms may take any value in each play.
pub fn solve(prefix: &Prefix, formula: &Formula) -> Result<Policies<PolicyTree>, TooLarge> {
    let matrix = Matrix::new(prefix.bindings().map(|(_, atom)| atom), formula)?;
    let mut game = Game::new(prefix.bindings().map(|(quantifier, _)| quantifier).collect(), &Truth::ALL);
    let won = won_plays(&mut game, &matrix, 0, Interpretation::default());
    Ok(Policies::new(game, won, |tree, _| tree))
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
