//! A turn compiled to straight-line code that makes up to 64 moves at once, one in each bit of a word.
//!
//! The moves are fixed, so whatever reads only them is a constant word. That takes most of a turn away: the sixteen rules
//! "a cell stays blank if it was, and cell `i` is marked" become one AND with the word for "another cell is marked".

use rustc_hash::FxHashMap;

use super::cuts::Timeline;
use super::moves::Move;
use super::table::FLAG_BITS;
use crate::circuit::{Circuit, Lit, Node, NodeMap};

pub struct Kernel {
    /// A value has an even index, and its negation the next one. First come true, the position, and the constant words.
    values: Vec<u64>,
    position_bits: usize,
    /// Each is an AND, and gives the next value.
    steps: Vec<[u32; 4]>,
    first_step: usize,
    /// The steps that `legal`, `won` and `offers` need come first.
    flag_steps: usize,
    legal: u32,
    won: u32,
    /// For each class of codes, the moves that it allows and the variables that are true in one code of it.
    offers: Vec<(u32, Move)>,
    /// The bits of the next position.
    outputs: Vec<u32>,
    moves: usize,
}

/// What each move of a kernel does.
pub struct Flags {
    /// It breaks no constraint and leads to no lost position.
    pub legal: u64,
    /// It is legal, and leads to a won position.
    pub won: u64,
}

/// A value while compiling: `mask ∧ rest`, or its negation.
#[derive(Clone, Copy)]
pub struct Masked {
    negated: bool,
    mask: u64,
    rest: Lit,
}

struct Compiler {
    circuit: Circuit,
    all: u64,
    masks: FxHashMap<u64, Lit>,
    required: Vec<Lit>,
    excluded: Vec<(Lit, u64)>,
}

impl Kernel {
    /// Compiles turn `at` for these `moves`. Its output is the next position, followed by one bit for each of the `goals` that
    /// fails there. `image` is scratch space.
    pub fn new(
        timeline: &Timeline,
        at: usize,
        moves: &[Move],
        goals: &[Lit],
        image: &mut NodeMap<Masked>,
    ) -> Self {
        let Timeline { circuit: source, turns, cuts } = timeline;
        let turn = &turns[at];
        let cut = &cuts[at];
        let next = &cuts[at + 1];
        let mut compiler = Compiler::new(moves.len());
        let fixed: FxHashMap<Node, bool> =
            cut.won.iter().chain(&cut.lost).map(|lit| (lit.node(), lit.is_negated())).collect();
        for &node in &cut.stored {
            image[node] = Masked::of(compiler.circuit.variable().lit());
        }
        for &node in cut.nodes.iter().filter(|node| cut.stored.binary_search(node).is_err()) {
            image[node] = match fixed.get(&node) {
                Some(&value) => Masked::of(value.into()),
                None => compiler.and(source.inputs(node).iter().map(|&input| image.of(input))),
            };
        }
        for &variable in turn.code.iter().chain(&turn.variables) {
            image[variable] = Masked::lanes(0);
        }
        for (lane, set) in moves.iter().enumerate() {
            for &variable in set.iter() {
                image[variable].mask |= 1 << lane;
            }
        }
        compiler.import(source, &turn.gates, image);

        let mut coded: rustc_hash::FxHashSet<Node> = turn.code.iter().copied().collect();
        let reads_code = |gate: &Node| {
            source.inputs(*gate).iter().any(|input| coded.contains(&input.node())) && coded.insert(*gate)
        };
        let code_gates: Vec<Node> = turn.gates.iter().copied().filter(reads_code).collect();
        let (demands, rules): (Vec<Lit>, Vec<Lit>) =
            turn.constraints.iter().partition(|lit| coded.contains(&lit.node()));
        let legal = compiler.all_of(rules.into_iter().chain(next.lost.iter().map(|&lit| !lit)), image);
        let won = !compiler.all_of(next.won.iter().map(|&lit| !lit), image);
        let beyond =
            source.cone_within(goals.iter().copied(), |node| next.nodes.binary_search(&node).is_err());
        compiler.import(source, &beyond, image);
        let outputs = next.stored.iter().map(|node| node.lit()).chain(goals.iter().map(|&goal| !goal));
        let outputs: Vec<Lit> = outputs.map(|lit| compiler.literal(image.of(lit))).collect();
        let mut offers: Vec<(Lit, Move)> = Vec::new();
        for code in (0..1_u32 << turn.code.len()).filter(|_| !turn.code.is_empty()) {
            let bits =
                || turn.code.iter().enumerate().map(|(bit, &variable)| (variable, code >> bit & 1 == 1));
            for (variable, value) in bits() {
                image[variable] = Masked::of(value.into());
            }
            compiler.import(source, &code_gates, image);
            let allowed = compiler.all_of(demands.iter().copied(), image);
            if offers.iter().all(|(known, _)| *known != allowed) {
                offers.push((
                    allowed,
                    bits().filter_map(|(variable, value)| value.then_some(variable)).collect(),
                ));
            }
        }
        compiler.assemble(cut.stored.len(), [legal, won], offers, &outputs)
    }

    /// About the nanoseconds that one position takes.
    pub fn cost(&self) -> u64 {
        (2 * self.steps.len() + self.position_bits + 2 * self.outputs.len() + 2 * self.offers.len()) as u64
    }

    pub fn evaluate(&mut self, position: &[u64]) -> Flags {
        for (at, pair) in self.values[2..][..2 * self.position_bits].chunks_exact_mut(2).enumerate() {
            let bit = at + FLAG_BITS;
            let word = (position[bit / 64] >> (bit % 64) & 1).wrapping_neg();
            (pair[0], pair[1]) = (word, !word);
        }
        self.run(0..self.flag_steps);
        let legal = self.values[self.legal as usize] & self.all();
        Flags { legal, won: legal & self.values[self.won as usize] }
    }

    pub fn all(&self) -> u64 {
        u64::MAX.unbounded_shr(64 - self.moves as u32)
    }

    /// After `evaluate`: the moves that each class of codes allows.
    pub fn offers(&self) -> impl Iterator<Item = u64> + '_ {
        self.offers.iter().map(|&(allowed, _)| self.values[allowed as usize])
    }

    pub fn code(&self, offer: usize) -> &Move {
        &self.offers[offer].1
    }

    /// After `evaluate`: appends the position after each of the `moves`, in `words` words each.
    pub fn successors(&mut self, moves: u64, words: usize, positions: &mut Vec<u64>) {
        self.run(self.flag_steps..self.steps.len());
        match self.moves {
            0..=8 => self.transpose::<8>(moves, words, positions),
            9..=16 => self.transpose::<16>(moves, words, positions),
            17..=32 => self.transpose::<32>(moves, words, positions),
            _ => self.transpose::<64>(moves, words, positions),
        }
    }

    fn run(&mut self, steps: std::ops::Range<usize>) {
        // The length is a power of two, so the mask changes no index. It lets the compiler drop the checks.
        let values = &mut self.values[..];
        let Some(mask) = values.len().checked_sub(1) else { return };
        let mut at = self.first_step + 2 * steps.start;
        for step in &self.steps[steps] {
            let word = step.iter().fold(u64::MAX, |all, &input| all & values[input as usize & mask]);
            (values[at & mask], values[(at + 1) & mask]) = (word, !word);
            at += 2;
        }
    }

    /// The outputs have a word for each bit and a lane for each move, and a position is the other way round. Squares of
    /// `N` by `N` bits stand side by side in `N` words, and are all transposed at once.
    fn transpose<const N: usize>(&self, moves: u64, words: usize, positions: &mut Vec<u64>) {
        let start = positions.len();
        let low = u64::MAX >> (64 - N);
        positions.resize(start + words * moves.count_ones() as usize, 0);
        for (word, outputs) in self.outputs.chunks(64).enumerate() {
            let mut rows = [0_u64; N];
            for (square, outputs) in outputs.chunks(N).enumerate() {
                for (row, &output) in rows.iter_mut().zip(outputs) {
                    *row |= (self.values[output as usize] & low) << (square * N);
                }
            }
            for width in [32, 16, 8, 4, 2, 1].into_iter().filter(|&width| width < N) {
                let mask = u64::MAX / ((1 << width) + 1);
                for block in rows.chunks_exact_mut(2 * width) {
                    let (upper, lower) = block.split_at_mut(width);
                    for (upper, lower) in upper.iter_mut().zip(lower) {
                        let swapped = (*upper >> width ^ *lower) & mask;
                        (*upper, *lower) = (*upper ^ swapped << width, *lower ^ swapped);
                    }
                }
            }
            for (position, lane) in
                positions[start..].chunks_exact_mut(words).zip(crate::circuit::lanes(moves))
            {
                position[word] = rows[lane % N];
            }
        }
    }
}

impl Masked {
    pub const TRUE: Self = Self::of(Lit::TRUE);

    const fn of(rest: Lit) -> Self {
        Self { negated: false, mask: u64::MAX, rest }
    }

    fn lanes(mask: u64) -> Self {
        Self { mask, ..Self::TRUE }
    }
}

impl std::ops::Not for Masked {
    type Output = Self;

    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

impl Compiler {
    fn new(moves: usize) -> Self {
        invariant!(moves <= 64, "each move has one bit of a word");
        let all = u64::MAX.unbounded_shr(64 - moves as u32);
        Self {
            circuit: Circuit::new(),
            all,
            masks: FxHashMap::default(),
            required: Vec::new(),
            excluded: Vec::new(),
        }
    }

    fn import(&mut self, source: &Circuit, gates: &[Node], image: &mut NodeMap<Masked>) {
        for &gate in gates {
            image[gate] = self.and(source.inputs(gate).iter().map(|&input| image.of(input)));
        }
    }

    fn all_of(&mut self, lits: impl Iterator<Item = Lit>, image: &NodeMap<Masked>) -> Lit {
        let conjunction = self.and(lits.map(|lit| image.of(lit)));
        self.literal(conjunction)
    }

    /// `¬(m ∧ x) ∧ ¬(n ∧ x)` is `¬((m ∨ n) ∧ x)`.
    fn and(&mut self, inputs: impl Iterator<Item = Masked>) -> Masked {
        let mut required = std::mem::take(&mut self.required);
        let mut excluded = std::mem::take(&mut self.excluded);
        let mut mask = self.all;
        for input in inputs {
            match (input.negated, input.rest) {
                (false, rest) => {
                    mask &= input.mask;
                    required.push(rest);
                }
                (true, Lit::TRUE) => mask &= !input.mask,
                (true, Lit::FALSE) => {}
                (true, rest) => excluded.push((rest, input.mask)),
            }
        }
        excluded.sort_unstable();
        for group in excluded.chunk_by(|one, other| one.0 == other.0) {
            let lanes = group.iter().fold(0, |lanes, &(_, own)| lanes | own) & mask;
            // Outside `mask` the result is false anyway.
            let lanes = if lanes == mask { self.all } else { lanes };
            required.push(!self.literal(Masked { negated: false, mask: lanes, rest: group[0].0 }));
        }
        let rest = if mask == 0 { Lit::FALSE } else { self.circuit.and(required.iter().copied()) };
        required.clear();
        excluded.clear();
        (self.required, self.excluded) = (required, excluded);
        Masked { negated: false, mask, rest }
    }

    fn literal(&mut self, value: Masked) -> Lit {
        let mask = match value.mask & self.all {
            0 => Lit::FALSE,
            mask if mask == self.all => Lit::TRUE,
            mask => *self.masks.entry(mask).or_insert_with(|| self.circuit.variable().lit()),
        };
        self.circuit.and([mask, value.rest]).negated_if(value.negated)
    }

    fn assemble(
        self,
        position_bits: usize,
        flags: [Lit; 2],
        offers: Vec<(Lit, Move)>,
        outputs: &[Lit],
    ) -> Kernel {
        let circuit = &self.circuit;
        let mut values = vec![u64::MAX, 0];
        let mut index = circuit.node_map(0);
        let words: FxHashMap<Node, u64> = self.masks.iter().map(|(&mask, lit)| (lit.node(), mask)).collect();
        for variable in circuit.nodes().filter(|&node| !circuit.is_gate(node)) {
            let word = words.get(&variable).copied().unwrap_or(0);
            index[variable] = values.len() as u32;
            values.extend([word, !word]);
        }
        let first_step = values.len();
        let mut steps = Vec::new();
        let place = |index: &NodeMap<u32>, lit: Lit| index[lit.node()] + u32::from(lit.is_negated());
        let mut emit = |roots: &[Lit]| {
            for gate in circuit.wide_cone(roots.iter().copied()) {
                if index[gate] != 0 {
                    continue;
                }
                let mut inputs: Vec<u32> =
                    circuit.inputs(gate).iter().map(|&input| place(&index, input)).collect();
                while index[gate] == 0 {
                    let and = |chunk: &[u32]| {
                        if let &[only] = chunk {
                            return only;
                        }
                        steps.push(std::array::from_fn(|at| chunk.get(at).copied().unwrap_or(0)));
                        (first_step + 2 * steps.len() - 2) as u32
                    };
                    inputs = inputs.chunks(4).map(and).collect();
                    index[gate] = if let [only] = inputs[..] { only } else { 0 };
                }
            }
            steps.len()
        };
        let flag_steps = emit(&offers.iter().map(|&(allowed, _)| allowed).chain(flags).collect::<Vec<Lit>>());
        emit(outputs);
        values.resize((first_step + 2 * steps.len()).next_power_of_two(), 0);
        let flag_bits = std::iter::repeat_n(Lit::FALSE, FLAG_BITS);
        Kernel {
            values,
            position_bits,
            steps,
            first_step,
            flag_steps,
            legal: place(&index, flags[0]),
            won: place(&index, flags[1]),
            offers: offers.into_iter().map(|(allowed, code)| (place(&index, allowed), code)).collect(),
            outputs: flag_bits.chain(outputs.iter().copied()).map(|lit| place(&index, lit)).collect(),
            moves: self.all.count_ones() as usize,
        }
    }
}
