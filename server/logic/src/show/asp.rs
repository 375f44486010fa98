//! A strategy as a stratified clingo program, which an agent can run without qasp.

use std::collections::BTreeSet;

use crate::{Policy, Signal};

/// Given the opponent's true atoms as facts, its one answer set has `_policy(A)` for each atom that `policy` makes true.
pub fn asp_program(names: &[String], policy: &Policy) -> String {
    let mut read: BTreeSet<(&str, usize)> = BTreeSet::new();
    let mut rules: Vec<String> = Vec::new();
    let mut rule = |head: &str, body: &[(Signal, bool)]| {
        let mut literals: Vec<String> = Vec::new();
        for &(signal, wanted) in body {
            let not = if wanted { "" } else { "not " };
            match signal {
                Signal::Const(value) if value == wanted => {}
                Signal::Const(_) => return,
                Signal::Gate(index) => literals.push(format!("{not}_policy_gate({index})")),
                Signal::Atom(atom) => {
                    read.insert(signature(&names[atom.index()]));
                    literals.push(format!("{not}{}", names[atom.index()]));
                }
            }
        }
        rules.push(if literals.is_empty() {
            format!("{head}.")
        } else {
            format!("{head} :- {}.", literals.join(", "))
        });
    };
    for &(atom, signal) in &policy.moves {
        rule(&format!("_policy({})", names[atom.index()]), &[(signal, true)]);
    }
    for (index, &[test, then, otherwise]) in policy.gates.iter().enumerate() {
        let head = format!("_policy_gate({index})");
        rule(&head, &[(test, true), (then, true)]);
        rule(&head, &[(test, false), (otherwise, true)]);
    }
    read.extend([("_policy", 1), ("_policy_gate", 1)]);
    rules.extend(read.iter().map(|(name, arity)| format!("#defined {name}/{arity}.")));
    format!("{}\n#show _policy/1.", rules.join("\n"))
}

/// The name and the arity of a ground atom as clingo prints it. The name has the `-` of classical negation.
pub fn signature(atom: &str) -> (&str, usize) {
    let Some((name, arguments)) = atom.split_once('(') else { return (atom, 0) };
    let mut arity = 1;
    let mut depth = 0;
    let mut is_quoted = false;
    let mut is_escaped = false;
    for byte in arguments.bytes() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'(' => depth += 1,
            b')' => depth -= 1,
            b',' if depth == 0 => arity += 1,
            _ => {}
        }
    }
    (name, arity)
}
