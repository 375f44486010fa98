//! Shared if-then-else gates that are kept a reduced decision diagram in prefix order while that is cheap.
//!
//! In a diagram, a signal reads just the atoms that it depends on. A gate that would be dear to convert is
//! kept as it is, which costs only brevity: its signal may seem to depend on more atoms than it does.

use rustc_hash::FxHashMap;

use crate::{Atom, Gate, Policy, Prefix, Signal};

pub const FALSE: Signal = Signal::Const(false);
pub const TRUE: Signal = Signal::Const(true);

/// The steps that converting one gate may take, and so also the deepest recursion.
const STEPS_PER_GATE: usize = 1000;
/// The steps that all conversions may take, beyond a few for each gate of the policy.
const SPARE_STEPS: usize = 100_000;

/// An atom's place in the prefix, and the atom.
type Ranked = (u32, Atom);

#[derive(Clone)]
pub struct IteGraph {
    ranks: FxHashMap<Atom, u32>,
    gates: Vec<Gate>,
    facts: Vec<Facts>,
    shared: FxHashMap<Gate, Signal>,
    converted: FxHashMap<Gate, Signal>,
    negations: FxHashMap<Signal, Signal>,
    steps_left: usize,
    rebuilt: usize,
}

#[derive(Clone, Copy)]
struct Facts {
    /// The outermost atom that the signal reads.
    first: Option<Ranked>,
    is_diagram: bool,
    /// The signal's value when every atom is false.
    at_zero: bool,
}

impl IteGraph {
    pub fn new(prefix: &Prefix, gates: usize) -> Self {
        Self {
            ranks: prefix.bindings().map(|(_, atom)| atom).zip(0..).collect(),
            gates: Vec::new(),
            facts: Vec::new(),
            shared: FxHashMap::default(),
            converted: FxHashMap::default(),
            negations: [(FALSE, TRUE), (TRUE, FALSE)].into_iter().collect(),
            steps_left: SPARE_STEPS + 2 * gates,
            rebuilt: 0,
        }
    }

    /// Adds the policy's gates and returns the signals of its moves.
    pub fn import(&mut self, policy: &Policy) -> Vec<Signal> {
        let mut imported: Vec<Signal> = Vec::with_capacity(policy.gates.len());
        let read = |signal: Signal, imported: &[Signal]| match signal {
            Signal::Gate(index) => imported[index as usize],
            _ => signal,
        };
        for gate in &policy.gates {
            imported.push(self.ite(gate.map(|signal| read(signal, &imported))));
        }
        policy.moves.iter().map(|&(_, signal)| read(signal, &imported)).collect()
    }

    /// An empty circuit over the atoms of the cone of `signal`, with a copy of that cone, unless it has more
    /// than `limit` gates or is no diagram.
    pub fn extract(&self, signal: Signal, limit: usize) -> Option<(Self, Signal)> {
        let mut copy = Self::new(&Prefix::default(), 0);
        let mut copied = FxHashMap::default();
        let signal =
            self.facts(signal).is_diagram.then(|| self.copy(signal, &mut copy, &mut copied, limit))??;
        Some((copy, signal))
    }

    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    /// How many gates [`Self::assign`] has rebuilt: one a signal in a diagram, else up to all of them each time.
    pub fn work(&self) -> usize {
        self.rebuilt
    }

    pub fn rank(&self, atom: Atom) -> u32 {
        self.ranks.get(&atom).copied().unwrap_or(u32::MAX)
    }

    /// The outermost atom that any of `signals` reads.
    pub fn first(&self, signals: &[Signal]) -> Option<Atom> {
        signals.iter().filter_map(|&signal| self.facts(signal).first).min().map(|(_, atom)| atom)
    }

    /// The value of a signal that depends on no atom, even if it reads some.
    pub fn settled(&self, signal: Signal) -> bool {
        self.facts(signal).at_zero
    }

    pub fn are_opposite(&self, left: Signal, right: Signal) -> bool {
        self.negations.get(&left) == Some(&right)
    }

    pub fn ite(&mut self, gate: Gate) -> Signal {
        self.diagram(gate).unwrap_or_else(|| self.share(gate))
    }

    /// The gate as a diagram, if its inputs are diagrams and the steps suffice.
    pub fn diagram(&mut self, gate: Gate) -> Option<Signal> {
        if !gate.iter().all(|&signal| self.facts(signal).is_diagram) {
            return None;
        }
        let allowed = STEPS_PER_GATE.min(self.steps_left);
        let mut steps = allowed;
        let signal = self.convert(gate, &mut steps);
        self.steps_left -= allowed - steps;
        signal
    }

    /// The two diagrams that result from setting `atom` to true and to false. The diagram must read nothing before `atom`.
    pub fn split(&self, signal: Signal, atom: Atom) -> [Signal; 2] {
        match signal {
            Signal::Atom(read) if read == atom => [TRUE, FALSE],
            Signal::Gate(index) => match self.gates[index as usize] {
                [test, then, otherwise] if test == Signal::Atom(atom) => [then, otherwise],
                _ => [signal; 2],
            },
            _ => [signal; 2],
        }
    }

    /// Replaces each of `signals` by what it is when `atom` has `value`.
    pub fn assign(&mut self, signals: &mut [Signal], atom: Atom, value: bool) {
        let rank = self.rank(atom);
        let mut done: FxHashMap<Signal, Signal> = FxHashMap::default();
        done.insert(Signal::Atom(atom), Signal::Const(value));
        let known = |graph: &Self, done: &FxHashMap<Signal, Signal>, signal: Signal| match signal {
            Signal::Const(_) => Some(signal),
            Signal::Atom(read) if read != atom => Some(signal),
            _ if graph.facts(signal).first.is_none_or(|(first, _)| first > rank) => Some(signal),
            _ => done.get(&signal).copied(),
        };
        let mut stack: Vec<Signal> = Vec::new();
        for root in signals {
            stack.push(*root);
            while let Some(&signal) = stack.last() {
                match (known(self, &done, signal), signal) {
                    (None, Signal::Gate(index)) => {
                        let gate = self.gates[index as usize];
                        match gate.map(|input| known(self, &done, input)) {
                            [Some(test), Some(then), Some(otherwise)] => {
                                done.insert(signal, self.ite([test, then, otherwise]));
                            }
                            _ => stack.extend(gate),
                        }
                    }
                    (result, _) => {
                        stack.pop();
                        // The root is the last to leave the stack.
                        *root = result.unwrap_or(signal);
                    }
                }
            }
        }
        self.rebuilt += done.len();
    }

    fn facts(&self, signal: Signal) -> Facts {
        match signal {
            Signal::Const(value) => Facts { first: None, is_diagram: true, at_zero: value },
            Signal::Atom(atom) => {
                Facts { first: Some((self.rank(atom), atom)), is_diagram: true, at_zero: false }
            }
            Signal::Gate(index) => self.facts[index as usize],
        }
    }

    /// Whether the gate tests an atom that stands before all that its branches read.
    fn is_ordered(&self, [test, then, otherwise]: Gate) -> bool {
        let tested = self.facts(test).first;
        let follows = |facts: Facts| facts.is_diagram && (facts.first.is_none() || facts.first > tested);
        matches!(test, Signal::Atom(_)) && follows(self.facts(then)) && follows(self.facts(otherwise))
    }

    fn convert(&mut self, gate: Gate, steps: &mut usize) -> Option<Signal> {
        if trivial(gate).is_some() || self.is_ordered(gate) {
            return Some(self.share(gate));
        }
        if let Some(&signal) = self.converted.get(&gate) {
            return Some(signal);
        }
        *steps = steps.checked_sub(1)?;
        let atom = self.first(&gate)?;
        let halves = gate.map(|signal| self.split(signal, atom));
        let then = self.convert(halves.map(|[then, _]| then), steps)?;
        let otherwise = self.convert(halves.map(|[_, otherwise]| otherwise), steps)?;
        let signal = self.share([Signal::Atom(atom), then, otherwise]);
        self.converted.insert(gate, signal);
        Some(signal)
    }

    fn share(&mut self, gate: Gate) -> Signal {
        if let Some(signal) = trivial(gate).or_else(|| self.shared.get(&gate).copied()) {
            return signal;
        }
        let signal = Signal::Gate(self.gates.len() as u32);
        let [test, then, otherwise] = gate.map(|input| self.facts(input));
        self.facts.push(Facts {
            first: [test.first, then.first, otherwise.first].into_iter().flatten().min(),
            is_diagram: self.is_ordered(gate),
            at_zero: if test.at_zero { then.at_zero } else { otherwise.at_zero },
        });
        self.gates.push(gate);
        self.shared.insert(gate, signal);
        if let (Some(&then), Some(&otherwise)) = (self.negations.get(&gate[1]), self.negations.get(&gate[2]))
        {
            let negated = [gate[0], then, otherwise];
            if let Some(negation) = trivial(negated).or_else(|| self.shared.get(&negated).copied()) {
                self.negations.extend([(signal, negation), (negation, signal)]);
            }
        }
        signal
    }

    fn copy(
        &self,
        signal: Signal,
        to: &mut Self,
        copied: &mut FxHashMap<u32, Signal>,
        limit: usize,
    ) -> Option<Signal> {
        match signal {
            Signal::Const(_) => Some(signal),
            Signal::Atom(atom) => {
                to.ranks.insert(atom, self.rank(atom));
                Some(signal)
            }
            Signal::Gate(index) => {
                if let Some(&signal) = copied.get(&index) {
                    return Some(signal);
                }
                // Counted before its inputs, so that the limit also bounds the depth.
                copied.insert(index, FALSE);
                (copied.len() <= limit).then_some(())?;
                let mut gate = self.gates[index as usize];
                for input in &mut gate {
                    *input = self.copy(*input, to, copied, limit)?;
                }
                let signal = to.share(gate);
                copied.insert(index, signal);
                Some(signal)
            }
        }
    }
}

/// The input that a gate merely passes on.
fn trivial(gate: Gate) -> Option<Signal> {
    match gate {
        [Signal::Const(test), then, otherwise] => Some(if test { then } else { otherwise }),
        [test, TRUE, FALSE] => Some(test),
        [_, then, otherwise] => (then == otherwise).then_some(then),
    }
}
