//! The loops of a program, and the order in which to work out its atoms.
//!
//! A *unit* is a strongly connected component of the positive dependency graph, mostly a single atom.
//! A *cycle* is a strongly connected set of units once negative dependencies count too.

use std::collections::BTreeSet;

use qasp_logic::Atom;
use qasp_logic::program::{Literal, Program, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{elimination, graph};

pub struct Loops<'a> {
    rules_for: Vec<Vec<&'a Rule>>,
    units: Vec<Unit>,
    unit_of: Vec<usize>,
    /// For each unit, if it matters where cycles are cut: the lower, the sooner there.
    preference: Vec<usize>,
}

pub struct Cycle {
    /// In the order of evaluation.
    pub units: Vec<usize>,
    /// The atoms that are read before they are worked out, sorted.
    pub cut: Vec<Atom>,
    /// Whether every closed path passes an even number of negations.
    pub even: bool,
}

struct Unit {
    atoms: Vec<Atom>,
    kind: Kind,
}

/// How a unit is worked out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Tight,
    /// Its atoms stand in the order in which to eliminate them.
    Linear,
    /// This many passes over the atoms reach the least fixpoint.
    Unrolled(usize),
    Challenged,
}

impl<'a> Loops<'a> {
    pub fn new(program: &'a Program, unrolling_limit: usize) -> Self {
        let rules_for = program.rules_by_head();
        let mut loops =
            Self { rules_for, units: Vec::new(), unit_of: vec![0; program.atoms], preference: Vec::new() };
        let edges =
            (0..program.atoms).flat_map(|atom| loops.positive_needs(atom).map(move |need| (atom, need)));
        let components = graph::components(program.atoms, edges);
        for (unit, members) in components.iter().enumerate() {
            for &atom in members.iter() {
                loops.unit_of[atom] = unit;
            }
        }
        let mut seen = vec![false; program.atoms];
        loops.units =
            components.iter().map(|members| loops.classify(members, unrolling_limit, &mut seen)).collect();
        loops
    }

    /// Makes each cycle start, and so be cut, at the atom with the greatest key.
    pub fn prefer<K: Ord>(&mut self, key: impl Fn(Atom) -> K) {
        let mut order: Vec<usize> = (0..self.units.len()).collect();
        order.sort_by_cached_key(|&unit| std::cmp::Reverse(key(self.units[unit].atoms[0])));
        self.preference = vec![0; order.len()];
        for (place, unit) in order.into_iter().enumerate() {
            self.preference[unit] = place;
        }
    }

    /// The atoms of a unit, with each that is no variable after the others of that kind that it needs.
    pub fn completion_order(&self, atoms: &[Atom], is_variable: &[bool]) -> Vec<Atom> {
        let variables = atoms.iter().copied().filter(|atom| is_variable[atom.index()]);
        self.among(atoms, is_variable).into_iter().flatten().chain(variables).collect()
    }

    /// The atoms of a unit that are not `known` and still need themselves.
    pub fn circular(&self, atoms: &[Atom], known: &[bool]) -> Vec<Atom> {
        let is_circular =
            |group: &Vec<Atom>| group.len() > 1 || self.needs(group[0]).any(|need| need.atom == group[0]);
        self.among(atoms, known).into_iter().filter(is_circular).flatten().collect()
    }

    /// The strongly connected components of those `atoms` that are not `known`, with what is needed first.
    fn among(&self, atoms: &[Atom], known: &[bool]) -> Vec<Vec<Atom>> {
        let open: Vec<Atom> = atoms.iter().copied().filter(|atom| !known[atom.index()]).collect();
        let places: FxHashMap<Atom, usize> = open.iter().copied().zip(0..).collect();
        let needs =
            |(&atom, at)| self.needs(atom).filter_map(|need| places.get(&need.atom)).map(move |&to| (at, to));
        let components = graph::components(open.len(), open.iter().zip(0..).flat_map(needs));
        components.into_iter().map(|members| members.into_iter().map(|at| open[at]).collect()).collect()
    }

    pub fn rules_for(&self, atom: Atom) -> impl Iterator<Item = &'a Rule> + '_ {
        self.rules_for[atom.index()].iter().copied()
    }

    pub fn atoms(&self, unit: usize) -> &[Atom] {
        &self.units[unit].atoms
    }

    pub fn kind(&self, unit: usize) -> Kind {
        self.units[unit].kind
    }

    /// Whether `atom` is on no positive loop, and in no choice or disjunction.
    pub fn is_determined(&self, atom: Atom) -> bool {
        self.kind(self.unit_of[atom.index()]) == Kind::Tight
            && self.rules_for(atom).all(|rule| !rule.choice && rule.head.len() == 1)
    }

    /// The units that are guessed and then checked for unfounded sets.
    pub fn challenged(&self) -> impl Iterator<Item = &[Atom]> {
        self.units.iter().filter(|unit| unit.kind == Kind::Challenged).map(|unit| &unit.atoms[..])
    }

    /// All units, in cycles, with what is needed first. Atoms that are `known` need not be waited for.
    pub fn cycles(&self, known: &[bool]) -> Vec<Cycle> {
        let needs = |unit: usize| {
            let literals = self.units[unit].atoms.iter().flat_map(|&atom| self.needs(atom));
            literals
                .filter(move |need| !(known[need.atom.index()] || need.positive && self.unit(need) == unit))
        };
        let edges =
            (0..self.units.len()).flat_map(|unit| needs(unit).map(move |need| (unit, self.unit(&need))));
        let components = graph::components(self.units.len(), edges);
        let mut component_of = vec![0; self.units.len()];
        for (component, members) in components.iter().enumerate() {
            for &unit in members.iter() {
                component_of[unit] = component;
            }
        }
        let inner = |unit: usize| {
            let component_of = &component_of;
            needs(unit).filter(move |need| component_of[self.unit(need)] == component_of[unit])
        };
        let mut seen = vec![false; self.units.len()];
        let cycle = |mut members: Vec<usize>| {
            if inner(members[0]).next().is_none() {
                return Cycle { units: members, cut: Vec::new(), even: true };
            }
            members.sort_by_key(|&unit| self.preference.get(unit));
            let units =
                graph::evaluation_order(&members, |unit| inner(unit).map(|need| self.unit(&need)), &mut seen);
            let place: FxHashMap<usize, usize> =
                units.iter().enumerate().map(|(at, &unit)| (unit, at)).collect();
            let early = |unit: usize| {
                let place = &place;
                inner(unit).filter(move |need| place[&self.unit(need)] >= place[&unit]).map(|need| need.atom)
            };
            let mut cut: Vec<Atom> = units.iter().flat_map(|&unit| early(unit)).collect();
            cut.sort_unstable();
            cut.dedup();
            // In reverse postorder each unit is met after one that needs it, and takes its side from that one.
            let mut sides: FxHashMap<usize, bool> = FxHashMap::default();
            let even = units.iter().rev().all(|&unit| {
                let side = *sides.entry(unit).or_default();
                inner(unit).all(|need| {
                    let wanted = side == need.positive;
                    *sides.entry(self.unit(&need)).or_insert(wanted) == wanted
                })
            });
            Cycle { units, cut, even }
        };
        components.into_iter().map(cycle).collect()
    }

    fn unit(&self, literal: &Literal) -> usize {
        self.unit_of[literal.atom.index()]
    }

    /// The literals that `atom` depends on once disjunctions are shifted.
    fn needs(&self, atom: Atom) -> impl Iterator<Item = Literal> + '_ {
        self.rules_for(atom).flat_map(move |rule| {
            let others = rule.head.iter().take(if rule.choice { 0 } else { usize::MAX });
            let others = others.filter(move |&&other| other != atom);
            rule.body.literals().chain(others.map(|&atom| Literal { atom, positive: false }))
        })
    }

    fn positive_needs(&self, atom: usize) -> impl Iterator<Item = usize> + '_ {
        let literals = self.rules_for(Atom::new(atom)).flat_map(|rule| rule.body.literals());
        literals.filter(|literal| literal.positive).map(|literal| literal.atom.index())
    }

    fn classify(&self, members: &[usize], unrolling_limit: usize, seen: &mut [bool]) -> Unit {
        let unit = self.unit_of[members[0]];
        let inner = |atom: usize| self.positive_needs(atom).filter(move |&need| self.unit_of[need] == unit);
        if inner(members[0]).next().is_none() {
            return Unit { atoms: vec![Atom::new(members[0])], kind: Kind::Tight };
        }
        let order = graph::evaluation_order(members, inner, seen);
        // A pass that changes none of the atoms that are read too early is the last one needed.
        let mut done: FxHashSet<usize> = FxHashSet::default();
        let mut read_early: FxHashSet<usize> = FxHashSet::default();
        for &atom in &order {
            done.insert(atom);
            read_early.extend(inner(atom).filter(|need| !done.contains(need)));
        }
        let passes = read_early.len() + 1;
        let atoms: Vec<Atom> = order.into_iter().map(Atom::new).collect();
        let head_cycle = atoms.iter().any(|&atom| {
            let mut disjuncts = self.rules_for(atom).filter(|rule| !rule.choice).flat_map(|rule| &rule.head);
            disjuncts.any(|&other| other != atom && self.unit_of[other.index()] == unit)
        });
        let size: usize = atoms.iter().map(|&atom| self.needs(atom).count()).sum();
        if head_cycle {
            return Unit { atoms, kind: Kind::Challenged };
        }
        let unrolled = size.saturating_mul(passes);
        match self.elimination_order(&atoms, unrolled.min(unrolling_limit)) {
            Some(atoms) => Unit { atoms, kind: Kind::Linear },
            None if unrolled <= unrolling_limit => Unit { atoms, kind: Kind::Unrolled(passes) },
            None => Unit { atoms, kind: Kind::Challenged },
        }
    }

    /// `None` unless the loop is linear, and eliminating its atoms is within `limit`.
    fn elimination_order(&self, atoms: &[Atom], limit: usize) -> Option<Vec<Atom>> {
        let places: FxHashMap<Atom, usize> = atoms.iter().copied().zip(0..).collect();
        let mut reads: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); atoms.len()];
        for (&atom, read) in atoms.iter().zip(&mut reads) {
            for rule in self.rules_for(atom) {
                let positive = rule.body.literals().filter(|literal| literal.positive);
                let mut inner = positive.filter_map(|literal| places.get(&literal.atom));
                read.extend(inner.next());
                if inner.next().is_some() {
                    return None;
                }
            }
        }
        Some(elimination::order(reads, limit)?.into_iter().map(|place| atoms[place]).collect())
    }
}

/// The sets of atoms that depend on their own negation. Only these can leave rules without an answer set.
pub fn odd_loops(program: &Program) -> Vec<Vec<Atom>> {
    // Each atom has two nodes, and a negation leads from one kind to the other.
    let mut edges: Vec<(usize, usize)> = Vec::new();
    for rule in &program.rules {
        for (head, need) in
            rule.head.iter().flat_map(|head| rule.body.literals().map(move |need| (head, need)))
        {
            edges.extend([0, 1].map(|side| {
                (2 * head.index() + side, 2 * need.atom.index() + (side ^ usize::from(!need.positive)))
            }));
        }
    }
    let mut loops: Vec<Vec<Atom>> = Vec::new();
    for mut component in graph::components(2 * program.atoms, edges) {
        component.sort_unstable();
        let on_both_sides = component.windows(2).filter(|pair| pair[0] / 2 == pair[1] / 2);
        loops.push(on_both_sides.map(|pair| Atom::new(pair[0] / 2)).collect());
    }
    loops.retain(|atoms| !atoms.is_empty());
    loops
}
