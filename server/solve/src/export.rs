//! The game as a quantified Boolean formula, with the same won plays.
//!
//! The quantified atoms are the variables 1, 2, … in prefix order, and comments give their names. What an
//! answer set has to guess follows in an ∃ block, and the test for unfounded sets, if any, in a ∀ block.

use std::fmt::Write;

use qasp_logic::program::Program;
use qasp_logic::{Prefix, Quantifier};

use crate::circuit::{Lit, Node, NodeMap};
use crate::encode::{Settings, encode};
use crate::game::{Block, Game, Preserve};

/// `names` are those of the quantified atoms, in prefix order.
pub fn qdimacs(program: &Program, prefix: &Prefix, names: &[String]) -> String {
    qdimacs_of(simplified(program, prefix), names)
}

/// `names` are those of the moves. An empty one gets no comment.
pub(crate) fn qdimacs_of(mut game: Game, names: &[String]) -> String {
    // The format allows neither an empty clause nor an empty matrix.
    if let Some(value) = game.root.constant() {
        let one = game.circuit.variable();
        let other = game.circuit.variable();
        game.witnesses.extend([one, other]);
        let neither = game.circuit.and([!one.lit(), !other.lit()]);
        game.root = game.circuit.and([
            !neither,
            if value { Lit::TRUE } else { !one.lit() },
            if value { Lit::TRUE } else { !other.lit() },
        ]);
    }
    let as_clause = |conjunct: Lit| match game.circuit.inputs(conjunct.node()) {
        [] => vec![conjunct],
        inputs => inputs.iter().map(|&input| !input).collect(),
    };
    let mut clauses: Vec<Vec<Lit>> = game.circuit.conjuncts(game.root).into_iter().map(as_clause).collect();
    let mut numbered = Numbered::new(&game, clauses.iter().flatten().copied());
    for &gate in &numbered.gates {
        let inputs = game.circuit.inputs(gate);
        clauses.extend(inputs.iter().map(|&input| vec![!gate.lit(), input]));
        clauses.push(inputs.iter().map(|&input| !input).chain([gate.lit()]).collect());
        numbered.prefix.bind(Quantifier::Exists, gate);
    }
    // The standard wants ∃ innermost, and each variable of the prefix in the matrix. A variable that is always true
    // gives both, in a clause with those that nothing reads.
    let mut is_read = game.circuit.node_map(false);
    for lit in clauses.iter().flatten() {
        is_read[lit.node()] = true;
    }
    let unread = numbered.prefix.moves().filter(|&(_, variable)| !is_read[variable]);
    let unread: Vec<Lit> = unread.map(|(_, variable)| variable.lit()).collect();
    if !unread.is_empty()
        || numbered.prefix.blocks.last().is_some_and(|last| last.player == Quantifier::Forall)
    {
        let truth = game.circuit.variable();
        numbered.prefix.bind(Quantifier::Exists, truth);
        numbered.numbers.grow(&game.circuit, numbered.prefix.variable_count());
        clauses.push(vec![truth.lit()]);
        clauses.extend((!unread.is_empty()).then(|| unread.into_iter().chain([truth.lit()]).collect()));
    }
    let mut text = comments("c", names);
    let _ = writeln!(text, "p cnf {} {}", numbered.prefix.variable_count(), clauses.len());
    for Block { player, variables } in &numbered.prefix.blocks {
        let letter = if *player == Quantifier::Exists { 'e' } else { 'a' };
        let _ = writeln!(
            text,
            "{letter} {} 0",
            numbered.list(variables.iter().map(|variable| variable.lit()), " ")
        );
    }
    for clause in clauses {
        let _ = writeln!(text, "{} 0", numbered.list(clause, " "));
    }
    text
}

/// In the cleansed, prenex form of QCIR-G14.
pub fn qcir(program: &Program, prefix: &Prefix, names: &[String]) -> String {
    qcir_of(&simplified(program, prefix), names)
}

pub(crate) fn qcir_of(game: &Game, names: &[String]) -> String {
    let numbered = Numbered::new(game, [game.root]);
    // Not every solver takes a variable or a negation as the output.
    let output = numbered.prefix.variable_count() + numbered.gates.len() + 1;
    let mut text = format!("#QCIR-G14 {output}\n{}", comments("#", names));
    for Block { player, variables } in &numbered.prefix.blocks {
        let word = if *player == Quantifier::Exists { "exists" } else { "forall" };
        let _ = writeln!(
            text,
            "{word}({})",
            numbered.list(variables.iter().map(|variable| variable.lit()), ", ")
        );
    }
    let _ = writeln!(text, "output({output})");
    for &gate in &numbered.gates {
        let _ = writeln!(
            text,
            "{} = and({})",
            numbered.numbers[gate],
            numbered.list(game.circuit.inputs(gate).iter().copied(), ", ")
        );
    }
    let _ = match game.root.constant() {
        Some(value) => writeln!(text, "{output} = {}()", if value { "and" } else { "or" }),
        None => writeln!(text, "{output} = and({})", numbered.list([game.root], "")),
    };
    text
}

fn simplified(program: &Program, prefix: &Prefix) -> Game {
    let mut game = encode(program, prefix, Settings::EXACT).game;
    game.simplify(Preserve::Plays);
    game
}

/// A string in an atom can hold a character that would end the line.
fn comments(mark: &str, names: &[String]) -> String {
    let line = |(name, number): (&String, usize)| {
        format!("{mark} {number} {}\n", name.replace(char::is_control, " "))
    };
    names.iter().zip(1..).filter(|(name, _)| !name.is_empty()).map(line).collect()
}

struct Numbered {
    /// Only its blocks are used: every move, and the other variables that are read.
    prefix: Game,
    gates: Vec<Node>,
    numbers: NodeMap<usize>,
}

impl Numbered {
    fn new(game: &Game, roots: impl IntoIterator<Item = Lit>) -> Self {
        let cone = game.circuit.wide_cone(roots);
        let hidden = game.variables().skip(game.moves().count());
        let mut prefix = Game::new();
        let variables =
            game.moves().chain(hidden.filter(|(_, variable)| cone.binary_search(variable).is_ok()));
        for (player, variable) in variables {
            prefix.bind(player, variable);
        }
        let gates: Vec<Node> = cone.iter().copied().filter(|&node| game.circuit.is_gate(node)).collect();
        let mut numbers = game.circuit.node_map(0);
        let in_order = prefix.moves().map(|(_, variable)| variable).chain(gates.iter().copied());
        for (node, number) in in_order.zip(1..) {
            numbers[node] = number;
        }
        Self { prefix, gates, numbers }
    }

    fn list(&self, lits: impl IntoIterator<Item = Lit>, separator: &str) -> String {
        let numeral =
            |lit: Lit| format!("{}{}", if lit.is_negated() { "-" } else { "" }, self.numbers[lit.node()]);
        lits.into_iter().map(numeral).collect::<Vec<String>>().join(separator)
    }
}
