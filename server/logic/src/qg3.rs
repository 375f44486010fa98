//! QG3 policies: both players choose among 0, ½ and 1, and a play is won if the matrix has the value 1.

use crate::interpretation::{Interpretation, NumberedFormula};
use crate::play_diagram::{PlayDiagram, Plays};
use crate::{Atom, Formula, Policies, PolicyTree, Prefix, TooManyAtoms, Truth};

/// Finds every QG3 policy. Free atoms may take any value in each play.
pub fn solve(prefix: &Prefix, formula: &Formula) -> Result<Policies<PolicyTree>, TooManyAtoms> {
    let matrix = NumberedFormula::new(prefix.bindings().map(|(_, atom)| atom), formula)?;
    let mut diagram =
        PlayDiagram::new(prefix.bindings().map(|(quantifier, _)| quantifier).collect(), &Truth::ALL);
    let won = won_plays(&mut diagram, &matrix, 0, Interpretation::default());
    Ok(Policies::new(diagram, won, |tree, _| tree))
}

fn won_plays(
    diagram: &mut PlayDiagram,
    matrix: &NumberedFormula<Atom>,
    depth: usize,
    m: Interpretation,
) -> Plays {
    if depth == diagram.binder().len() {
        return if extends_to_a_model(matrix, depth, m) { Plays::LAMBDA } else { Plays::NONE };
    }
    let branches = Truth::ALL.map(|value| won_plays(diagram, matrix, depth + 1, m.with(depth, value)));
    diagram.join(depth, branches)
}

fn extends_to_a_model(matrix: &NumberedFormula<Atom>, depth: usize, m: Interpretation) -> bool {
    if depth == matrix.atoms.len() {
        return matrix.has_model(m);
    }
    Truth::ALL.into_iter().any(|value| extends_to_a_model(matrix, depth + 1, m.with(depth, value)))
}
