//! Between strategies in a circuit and the policies that the other layers know.

use qasp_logic::program::{Literal, Program};
use qasp_logic::{Atom, Policy, Prefix, Quantifier, Signal};
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Lit, Node};
use crate::game::Definitions;

/// The variables of an encoding's quantified atoms.
#[derive(Clone)]
pub struct Variables {
    bindings: Vec<(Quantifier, Atom, Node)>,
    atoms: FxHashMap<Node, Atom>,
    /// The value of each atom, where that is not its variable.
    values: FxHashMap<Node, Lit>,
    /// The variables that are no atom. A strategy is told as if the opponent made its own false.
    hidden: Vec<(Quantifier, Node)>,
}

impl Variables {
    pub fn new(prefix: &Prefix, values: &[Lit]) -> Self {
        let bindings: Vec<_> =
            prefix.bindings().map(|(player, atom)| (player, atom, values[atom.index()].node())).collect();
        let atoms = bindings.iter().map(|&(_, atom, variable)| (variable, atom)).collect();
        Self { atoms, bindings, values: FxHashMap::default(), hidden: Vec::new() }
    }

    /// For variables that only pick their atoms. Each comes with its player, its atom and the value of that.
    pub fn of_picks(
        picks: impl Iterator<Item = (Quantifier, Atom, Node, Lit)> + Clone,
        all: impl Iterator<Item = (Quantifier, Node)>,
    ) -> Self {
        let atoms: FxHashMap<Node, Atom> =
            picks.clone().map(|(_, atom, variable, _)| (variable, atom)).collect();
        Self {
            bindings: picks.clone().map(|(player, atom, variable, _)| (player, atom, variable)).collect(),
            values: picks.map(|(_, _, variable, value)| (variable, value)).collect(),
            hidden: all.filter(|(_, variable)| !atoms.contains_key(variable)).collect(),
            atoms,
        }
    }

    pub fn of(&self, player: Quantifier) -> impl Iterator<Item = (Atom, Node)> + '_ {
        self.bindings
            .iter()
            .filter(move |binding| binding.0 == player)
            .map(|&(_, atom, variable)| (atom, variable))
    }

    /// The policy in which `player`'s variables are as defined, and false where they are not.
    pub fn policy(&self, circuit: &mut Circuit, player: Quantifier, mut definitions: Definitions) -> Policy {
        let mut atoms: Vec<Atom> = Vec::new();
        let mut roots: Vec<Lit> = Vec::new();
        for &(owner, atom, variable) in &self.bindings {
            if owner == player {
                definitions.entry(variable).or_insert(Lit::FALSE);
                atoms.push(atom);
                roots.push(self.values.get(&variable).copied().unwrap_or(variable.lit()));
            } else {
                definitions.remove(&variable);
            }
        }
        for &(owner, variable) in &self.hidden {
            let own = definitions.remove(&variable).filter(|_| owner == player);
            definitions.insert(variable, own.unwrap_or(Lit::FALSE));
        }
        let functions = circuit.compose(&roots, &definitions);
        let mut policy = Policy::default();
        let mut signals: FxHashMap<Node, Signal> = FxHashMap::default();
        for node in circuit.cone(functions.iter().copied()) {
            let inputs = circuit.inputs(node).iter().rev();
            let signal = match self.atoms.get(&node) {
                Some(&atom) => Signal::Atom(atom),
                None => inputs
                    .fold(Signal::Const(true), |rest, input| conjoin(&mut policy, &signals, *input, rest)),
            };
            signals.insert(node, signal);
        }
        for (atom, function) in atoms.into_iter().zip(functions) {
            let signal = function.constant().map(Signal::Const);
            let signal =
                signal.unwrap_or_else(|| conjoin(&mut policy, &signals, function, Signal::Const(true)));
            policy.moves.push((atom, signal));
        }
        policy
    }
}

/// `lit ∧ rest`, as a gate where it needs one.
fn conjoin(policy: &mut Policy, signals: &FxHashMap<Node, Signal>, lit: Lit, rest: Signal) -> Signal {
    let test = signals[&lit.node()];
    policy.gates.push(match (lit.is_negated(), rest) {
        (false, Signal::Const(true)) => return test,
        (false, _) => [test, rest, Signal::Const(false)],
        (true, _) => [test, Signal::Const(false), rest],
    });
    Signal::Gate(policy.gates.len() as u32 - 1)
}

/// The function of each move of `policy`, where `value` gives the opponent's atoms.
pub fn functions(policy: &Policy, circuit: &mut Circuit, value: impl Fn(Atom) -> Lit) -> Vec<(Atom, Lit)> {
    let read = |signal: Signal, gates: &[Lit]| match signal {
        Signal::Const(constant) => constant.into(),
        Signal::Atom(atom) => value(atom),
        Signal::Gate(index) => gates[index as usize],
    };
    let mut gates: Vec<Lit> = Vec::with_capacity(policy.gates.len());
    for gate in &policy.gates {
        let [test, then, otherwise] = gate.map(|signal| read(signal, &gates));
        gates.push(circuit.ite(test, then, otherwise));
    }
    policy.moves.iter().map(|&(atom, signal)| (atom, read(signal, &gates))).collect()
}

/// Adds rules that work out `policy`, and returns each of its atoms with a literal that holds when the
/// policy makes it true. `value` gives the opponent's atoms.
pub fn add_rules(
    policy: &Policy,
    program: &mut Program,
    value: impl Fn(Atom) -> Atom,
) -> Vec<(Atom, Literal)> {
    let never = program.fresh_atom();
    let gates: Vec<Atom> = policy.gates.iter().map(|_| program.fresh_atom()).collect();
    let read = |signal: Signal| match signal {
        Signal::Const(constant) => Literal { atom: never, positive: !constant },
        Signal::Atom(atom) => Literal::positive(value(atom)),
        Signal::Gate(index) => Literal::positive(gates[index as usize]),
    };
    for (&gate, signals) in gates.iter().zip(&policy.gates) {
        let [test, then, otherwise] = signals.map(read);
        program.derive(gate, [test, then]);
        program.derive(gate, [!test, otherwise]);
    }
    policy.moves.iter().map(|&(atom, signal)| (atom, read(signal))).collect()
}
