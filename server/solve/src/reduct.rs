//! The definition of an answer set, written as rules about a candidate.
//!
//! A candidate is given as a literal of the target program for each atom of the program in question.

use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Program, Rule};

/// Guesses a subset of `model`, which it returns, and derives `undercut` when that is a smaller model of the reduct.
pub fn derive_if_undercut(
    target: &mut Program,
    undercut: Atom,
    program: &Program,
    model: &[Literal],
) -> Vec<Literal> {
    undercut_among(target, undercut, program, model, &vec![true; model.len()])
}

/// Lets `flawed` be derived just when `model` breaks a rule or is not minimal.
///
/// A smallest unfounded set is one atom, or lies within a positive loop. So most atoms need only a rule that fires, and
/// no guess, which the solver would pay for in every play.
pub fn derive_unless_answer_set(target: &mut Program, flawed: Atom, program: &Program, model: &[Literal]) {
    derive_if_broken(target, flawed, program, model, model);
    let mut is_guessed = depends_on_a_loop(program);
    let disjunctions = program.rules.iter().filter(|rule| !rule.choice && rule.head.len() > 1);
    for atom in disjunctions.flat_map(|rule| &rule.head) {
        is_guessed[atom.index()] = true;
    }
    let supported: Vec<Atom> = model.iter().map(|_| target.fresh_atom()).collect();
    for rule in program.rules.iter().filter(|rule| rule.head.iter().any(|atom| !is_guessed[atom.index()])) {
        let body = conjunction(target, &rule.body, model, model);
        for atom in &rule.head {
            target.derive(supported[atom.index()], body.iter().copied());
        }
    }
    for atom in (0..model.len()).filter(|&atom| !is_guessed[atom]) {
        target.derive(flawed, [model[atom], Literal::negative(supported[atom])]);
    }
    if is_guessed.contains(&true) {
        undercut_among(target, flawed, program, model, &is_guessed);
    }
}

fn undercut_among(
    target: &mut Program,
    undercut: Atom,
    program: &Program,
    model: &[Literal],
    may_go: &[bool],
) -> Vec<Literal> {
    let smaller = target.fresh_atom();
    let broken = target.fresh_atom();
    let mut subset = model.to_vec();
    for (holds, _) in subset.iter_mut().zip(may_go).filter(|(_, may_go)| **may_go) {
        let kept = target.fresh_atom();
        target.rules.push(Rule { choice: true, head: vec![kept], body: Body::All(vec![*holds]) });
        target.derive(smaller, [*holds, Literal::negative(kept)]);
        *holds = Literal::positive(kept);
    }
    derive_if_broken(target, broken, program, &subset, model);
    target.derive(undercut, [Literal::positive(smaller), Literal::negative(broken)]);
    subset
}

/// Derives `broken` when `here` breaks a rule of the reduct of `program` by `there`. With the same
/// candidate for both, that is when it is no model.
fn derive_if_broken(
    target: &mut Program,
    broken: Atom,
    program: &Program,
    here: &[Literal],
    there: &[Literal],
) {
    for rule in &program.rules {
        let body = conjunction(target, &rule.body, here, there);
        if rule.choice {
            for atom in rule.head.iter().map(|atom| atom.index()).filter(|&atom| here[atom] != there[atom]) {
                target.derive(broken, body.iter().copied().chain([there[atom], !here[atom]]));
            }
        } else {
            target.derive(broken, body.into_iter().chain(rule.head.iter().map(|atom| !here[atom.index()])));
        }
    }
}

/// Literals of `target` that all hold just when `here` satisfies the reduct of `body` by `there`.
fn conjunction(target: &mut Program, body: &Body, here: &[Literal], there: &[Literal]) -> Vec<Literal> {
    let read = |literal: Literal| {
        if literal.positive { here[literal.atom.index()] } else { !there[literal.atom.index()] }
    };
    match body {
        Body::All(literals) => literals.iter().copied().map(read).collect(),
        Body::AtLeast { bound, terms } => {
            let reached = target.fresh_atom();
            let terms = terms.iter().map(|&(literal, weight)| (read(literal), weight)).collect();
            let body = Body::AtLeast { bound: *bound, terms };
            target.rules.push(Rule { choice: false, head: vec![reached], body });
            vec![Literal::positive(reached)]
        }
    }
}

/// What a topological sort by positive bodies leaves over. The encoder's loops are not used, as this checks the encoder.
fn depends_on_a_loop(program: &Program) -> Vec<bool> {
    // The nodes are the atoms, and after them the rules.
    let mut readers: Vec<Vec<usize>> = vec![Vec::new(); program.atoms + program.rules.len()];
    for (node, rule) in (program.atoms..).zip(&program.rules) {
        for it in rule.body.literals().filter(|it| it.positive) {
            readers[it.atom.index()].push(node);
        }
        readers[node].extend(rule.head.iter().map(|atom| atom.index()));
    }
    let mut waits = vec![0_usize; readers.len()];
    for &reader in readers.iter().flatten() {
        waits[reader] += 1;
    }
    let mut ready: Vec<usize> = (0..waits.len()).filter(|&node| waits[node] == 0).collect();
    while let Some(node) = ready.pop() {
        for &reader in &readers[node] {
            waits[reader] -= 1;
            ready.extend((waits[reader] == 0).then_some(reader));
        }
    }
    waits[..program.atoms].iter().map(|&left| left > 0).collect()
}
