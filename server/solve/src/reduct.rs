//! The definition of an answer set, written as rules about a candidate.
//!
//! A candidate is given as a literal of the target program for each atom of the program in question.

use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Program, Rule};

/// Derives `broken` when `here` breaks a rule of the reduct of `program` by `there`. With the same
/// candidate for both, that is when it is no model.
pub fn derive_if_broken(
    target: &mut Program,
    broken: Atom,
    program: &Program,
    here: &[Literal],
    there: &[Literal],
) {
    let read = |literal: Literal| {
        if literal.positive { here[literal.atom.index()] } else { !there[literal.atom.index()] }
    };
    for rule in &program.rules {
        let body: Vec<Literal> = match &rule.body {
            Body::All(literals) => literals.iter().copied().map(read).collect(),
            Body::AtLeast { bound, terms } => {
                let reached = target.fresh_atom();
                let terms = terms.iter().map(|&(literal, weight)| (read(literal), weight)).collect();
                target.rules.push(Rule {
                    choice: false,
                    head: vec![reached],
                    body: Body::AtLeast { bound: *bound, terms },
                });
                vec![Literal::positive(reached)]
            }
        };
        if rule.choice {
            for atom in rule.head.iter().map(|atom| atom.index()).filter(|&atom| here[atom] != there[atom]) {
                target.derive(broken, body.iter().copied().chain([there[atom], !here[atom]]));
            }
        } else {
            target.derive(broken, body.into_iter().chain(rule.head.iter().map(|atom| !here[atom.index()])));
        }
    }
}

/// Guesses a subset of `model`, which it returns, and derives `undercut` when that is a smaller model of the reduct.
pub fn derive_if_undercut(
    target: &mut Program,
    undercut: Atom,
    program: &Program,
    model: &[Literal],
) -> Vec<Literal> {
    let (smaller, broken) = (target.fresh_atom(), target.fresh_atom());
    let mut guess = |&holds: &Literal| {
        let kept = target.fresh_atom();
        target.rules.push(Rule { choice: true, head: vec![kept], body: Body::All(vec![holds]) });
        target.derive(smaller, [holds, Literal::negative(kept)]);
        Literal::positive(kept)
    };
    let subset: Vec<Literal> = model.iter().map(&mut guess).collect();
    derive_if_broken(target, broken, program, &subset, model);
    target.derive(undercut, [Literal::positive(smaller), Literal::negative(broken)]);
    subset
}
