//! A short formula for a signal: the shortest of its gates read aloud, a disjunctive and a conjunctive form.
//!
//! The normal forms are irredundant covers, after Minato, "Fast generation of prime-irredundant covers from
//! binary decision diagrams" (1993).
//!
//! The gates "if x then (if y then 1 else z) else z" come out as `x ∧ y ∨ z`.

use crate::ite::{FALSE, IteGraph, TRUE};
use crate::{Atom, Formula, Gate, Signal};

/// The most gates that one condition spells out, and so also the deepest recursion.
const MAX_GATES: usize = 120;
/// The most literals in a condition that is more than a list of them. Nobody reads a longer one.
const MAX_LITERALS: usize = 40;
/// The most literals that are kept of a condition that is cut.
const KEPT_LITERALS: usize = 8;

/// A formula in which `None` stands for a part that is left out.
pub type Sketch = Formula<Option<Atom>>;

/// `simplified` in `circuit` and `original` among `gates` are the same function. The order of a diagram
/// can make it longer than the circuit it came from, so both are tried.
pub fn shortest(graph: &IteGraph, simplified: Signal, gates: &[Gate], original: Signal) -> Sketch {
    let mut best =
        Reader { gates: graph.gates(), graph: Some(graph), left: MAX_GATES }.read(simplified, true);
    let mut others = vec![Reader { gates, graph: None, left: MAX_GATES }.read(original, true)];
    if repeats_an_atom(&best)
        && let Some((mut cone, signal)) = graph.extract(simplified, MAX_GATES)
    {
        others.extend(
            [true, false].into_iter().filter_map(|positive| normal_form(&mut cone, signal, positive)),
        );
    }
    for other in others {
        if cost(&other) < cost(&best) {
            best = other;
        }
    }
    abridged(best)
}

pub fn is_cut(sketch: &Sketch) -> bool {
    cost(sketch).0
}

/// The sketch if it can be read, else some of its outermost literals and a gap for the rest.
fn abridged(sketch: Sketch) -> Sketch {
    let (cut, literals) = cost(&sketch);
    let (conjunction, parts) = match &sketch {
        Formula::And(parts) => (true, &parts[..]),
        Formula::Or(parts) => (false, &parts[..]),
        _ => (true, std::slice::from_ref(&sketch)),
    };
    let is_literal = |part: &&Sketch| cost(part) == (false, 1);
    if !cut && (literals <= MAX_LITERALS || parts.iter().filter(is_literal).count() == parts.len()) {
        return sketch;
    }
    join(
        conjunction,
        parts.iter().filter(is_literal).take(KEPT_LITERALS).cloned().chain([Formula::Atom(None)]),
    )
}

fn cost(sketch: &Sketch) -> (bool, usize) {
    let mut cut = false;
    let mut atoms = 0;
    sketch.for_each_atom(&mut |atom| {
        cut |= atom.is_none();
        atoms += 1;
    });
    (cut, if cut { 0 } else { atoms })
}

/// A formula that names no atom twice is as short as can be.
fn repeats_an_atom(sketch: &Sketch) -> bool {
    let mut atoms: Vec<Option<Atom>> = Vec::new();
    sketch.for_each_atom(&mut |&atom| atoms.push(atom));
    atoms.sort_unstable();
    atoms.windows(2).any(|pair| pair[0] == pair[1])
}

struct Reader<'a> {
    gates: &'a [Gate],
    graph: Option<&'a IteGraph>,
    left: usize,
}

impl Reader<'_> {
    /// The signal or, unless `positive`, its negation.
    fn read(&mut self, signal: Signal, positive: bool) -> Sketch {
        let [test, then, otherwise] = match signal {
            Signal::Const(value) => return Formula::Const(value == positive),
            Signal::Atom(atom) => return literal(atom, positive),
            Signal::Gate(_) if self.left == 0 => return Formula::Atom(None),
            Signal::Gate(index) => self.gates[index as usize],
        };
        self.left -= 1;
        match (then, otherwise) {
            (Signal::Const(value), rest) | (rest, Signal::Const(value)) => {
                let conjunction = value != positive;
                let when_constant = then == Signal::Const(value);
                join(conjunction, [self.read(test, when_constant != conjunction), self.read(rest, positive)])
            }
            _ if self.graph.is_some_and(|graph| graph.are_opposite(then, otherwise)) => {
                Formula::Iff(Box::new(self.read(test, true)), Box::new(self.read(then, positive)))
            }
            _ => {
                let then = join(true, [self.read(test, true), self.read(then, positive)]);
                join(false, [then, join(true, [self.read(test, false), self.read(otherwise, positive)])])
            }
        }
    }
}

fn literal(atom: Atom, positive: bool) -> Sketch {
    let atom = Formula::Atom(Some(atom));
    if positive { atom } else { atom.negated() }
}

/// A flat conjunction or disjunction without constants.
fn join(conjunction: bool, parts: impl IntoIterator<Item = Sketch>) -> Sketch {
    let mut flat: Vec<Sketch> = Vec::new();
    for part in parts {
        match part {
            Formula::Const(value) if value == conjunction => {}
            Formula::Const(_) => return part,
            Formula::And(inner) if conjunction => flat.extend(inner),
            Formula::Or(inner) if !conjunction => flat.extend(inner),
            _ => flat.push(part),
        }
    }
    match flat.len() {
        0 => Formula::Const(conjunction),
        1 => flat.remove(0),
        _ if conjunction => Formula::And(flat),
        _ => Formula::Or(flat),
    }
}

/// The disjunctive form if `positive`, else the conjunctive one, which negates a cover of the negation.
fn normal_form(graph: &mut IteGraph, signal: Signal, positive: bool) -> Option<Sketch> {
    let target = if positive { signal } else { graph.diagram([signal, FALSE, TRUE])? };
    let mut cover = Cover { graph, path: Vec::new(), cubes: Vec::new(), literals: 0 };
    cover.between(target, target)?;
    let cubes = cover.cubes.into_iter();
    let term = |cube: Vec<(Atom, bool)>| {
        join(positive, cube.iter().map(|&(atom, value)| literal(atom, value == positive)))
    };
    Some(join(!positive, cubes.map(term)))
}

struct Cover<'a> {
    graph: &'a mut IteGraph,
    path: Vec<(Atom, bool)>,
    cubes: Vec<Vec<(Atom, bool)>>,
    literals: usize,
}

impl Cover<'_> {
    /// Adds cubes whose union lies between the two bounds, and returns that union.
    fn between(&mut self, lower: Signal, upper: Signal) -> Option<Signal> {
        if lower == FALSE {
            return Some(FALSE);
        }
        if upper == TRUE {
            self.literals += self.path.len();
            self.cubes.push(self.path.clone());
            return (self.literals <= MAX_LITERALS).then_some(TRUE);
        }
        let atom = self.graph.first(&[lower, upper])?;
        let (lower, upper) = (self.graph.split(lower, atom), self.graph.split(upper, atom));
        let mut covered = [FALSE; 2];
        let mut rest = [FALSE; 2];
        for side in 0..2 {
            let only_here = self.graph.diagram([upper[1 - side], FALSE, lower[side]])?;
            self.path.push((atom, side == 0));
            covered[side] = self.between(only_here, upper[side])?;
            self.path.pop();
            rest[side] = self.graph.diagram([covered[side], FALSE, lower[side]])?;
        }
        let lower = self.graph.diagram([rest[0], TRUE, rest[1]])?;
        let upper = self.graph.diagram([upper[0], upper[1], FALSE])?;
        let on_both_sides = self.between(lower, upper)?;
        let on_one_side = self.graph.diagram([Signal::Atom(atom), covered[0], covered[1]])?;
        self.graph.diagram([on_one_side, TRUE, on_both_sides])
    }
}
