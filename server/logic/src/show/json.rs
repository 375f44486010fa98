//! The JSON form of a policy: `{"atoms": {"z": "x", "w": 0}, "gates": [["x", "y", false]]}`.

use serde::{Serialize, Serializer};

use crate::{Policy, Signal};

/// A policy with names for its atoms. It serialises to the JSON that `qasp solve` prints.
#[derive(Clone, Debug, Serialize)]
pub struct PolicyJson<'a> {
    #[serde(serialize_with = "as_map")]
    atoms: Vec<(&'a str, Named<'a>)>,
    gates: Vec<[Named<'a>; 3]>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
enum Named<'a> {
    Const(bool),
    Atom(&'a str),
    Gate(u32),
}

impl<'a> PolicyJson<'a> {
    /// Gives a policy its names. `names` has the name of each atom at its index.
    pub fn new(names: &'a [String], policy: &Policy) -> Self {
        let named = |signal: Signal| match signal {
            Signal::Const(value) => Named::Const(value),
            Signal::Atom(atom) => Named::Atom(&names[atom.index()]),
            Signal::Gate(index) => Named::Gate(index),
        };
        Self {
            atoms: policy
                .moves
                .iter()
                .map(|&(atom, signal)| (&*names[atom.index()], named(signal)))
                .collect(),
            gates: policy.gates.iter().map(|gate| gate.map(named)).collect(),
        }
    }
}

/// Keeps the order of the entries.
pub fn as_map<S: Serializer>(entries: &[(&str, impl Serialize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
}
