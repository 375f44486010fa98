//! Policies as their JSON has them.

use serde_json::Value;

/// The atoms that the policy makes true, given those of the opponent.
pub fn reply(policy: &Value, opponent: &[&str]) -> Vec<String> {
    let value = |signal: &Value, gates: &[bool]| match signal {
        Value::String(atom) => opponent.contains(&atom.as_str()),
        Value::Number(gate) => gates[gate.as_u64().unwrap() as usize],
        constant => constant.as_bool().unwrap(),
    };
    let mut gates = Vec::new();
    for gate in policy["gates"].as_array().unwrap() {
        gates.push(value(&gate[if value(&gate[0], &gates) { 1 } else { 2 }], &gates));
    }
    let atoms = policy["atoms"].as_object().unwrap().iter();
    let mut atoms: Vec<String> =
        atoms.filter(|(_, signal)| value(signal, &gates)).map(|(atom, _)| atom.clone()).collect();
    atoms.sort();
    atoms
}
