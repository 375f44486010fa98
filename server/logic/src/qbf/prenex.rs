//! Moves the quantifiers inside a circuit to its prefix.
//!
//! Where a circuit `f` is monotone in a gate, `f(∃y φ)` is `∃y f(φ)`, however often the gate is read. Under a negation
//! the ∃ becomes a ∀. So a quantified gate needs one copy of its variables for each polarity, and for each meaning of
//! its free variables: `xor(∃y φ, z)` becomes `∃y ∀y′ (φ ∧ ¬z) ∨ (¬φ′ ∧ z)`. A copy goes into the first block that
//! follows the variables which it reads.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Qbf, Variables};
use crate::program::Literal;
use crate::{Atom, Quantifier};

/// Quantifiers that are nested under `xor` double the circuit at each level.
pub const MOST_COPIES: usize = 2_000_000;

#[derive(Clone, Copy)]
pub struct Edge {
    pub node: usize,
    pub positive: bool,
}

/// A node of a QCIR circuit. Its edges lead to earlier nodes.
pub enum Node<'a> {
    Variable(&'a str),
    And(Vec<Edge>),
    Exists(Vec<&'a str>, Edge),
}

/// For each node, those of the `inner` names that are free in it, sorted.
pub fn free_variables<'a>(nodes: &[Node<'a>], inner: &FxHashSet<&str>) -> Vec<Vec<&'a str>> {
    let mut all: Vec<Vec<&str>> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let mut free: Vec<&str> = node.edges().iter().flat_map(|edge| &all[edge.node]).copied().collect();
        match node {
            Node::Variable(name) => free.extend(inner.contains(name).then_some(name)),
            Node::Exists(bound, _) => free.retain(|name| !bound.contains(name)),
            Node::And(_) => {}
        }
        free.sort_unstable();
        free.dedup();
        all.push(free);
    }
    all
}

/// The prefix and gates, and the literal of `root`. `inner` has the names that some node binds.
pub fn expand<'a>(
    nodes: &[Node<'a>],
    root: Edge,
    inner: &FxHashSet<&'a str>,
    mut variables: Variables<'a>,
) -> Option<(Qbf, Literal)> {
    let mut named = variables.known.clone();
    variables.known.extend(inner);
    let (mut qbf, outer) = variables.number();
    let mut has_quantifier: Vec<bool> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let below = node.edges().iter().any(|edge| has_quantifier[edge.node]);
        has_quantifier.push(below || matches!(node, Node::Exists(..)));
    }
    let last = qbf.prefix.blocks().last().map_or(Quantifier::Exists, |block| block.quantifier);
    let free = free_variables(nodes, inner);
    let mut copier =
        Copier { nodes, free, has_quantifier, outer, last, copies: Vec::new(), gates: Vec::new() };
    let output = copier.copy(root)?;

    let mut order: Vec<usize> = (0..copier.copies.len()).collect();
    order.sort_by_key(|&copy| copier.copies[copy].1);
    let mut atoms = vec![Atom(0); order.len()];
    for copy in order {
        let (name, block) = copier.copies[copy];
        atoms[copy] = Atom::new(qbf.names.len());
        qbf.prefix.push(copier.quantifier(block), atoms[copy]);
        qbf.names.push(if named.insert(name) {
            variables.atom_name(name)
        } else {
            format!("x(\"{name}\",{copy})")
        });
    }
    let literal = |(value, positive): Signed| {
        let atom = match value {
            Value::Outer(atom) => atom,
            Value::Copy(copy) => atoms[copy],
            Value::Gate(gate) => Atom::new(qbf.names.len() + gate),
        };
        Literal { atom, positive }
    };
    qbf.gates = copier.gates.into_iter().map(|inputs| inputs.into_iter().map(literal).collect()).collect();
    let output = literal(output);
    Some((qbf, output))
}

#[derive(Clone, Copy)]
enum Value {
    Outer(Atom),
    Copy(usize),
    Gate(usize),
}

type Signed = (Value, bool);

/// A node, and all that its meaning depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Occurrence {
    node: usize,
    /// Always true where no quantifier is below.
    positive: bool,
    /// The copy that each of its free variables stands for, or `None` for the variable of the prefix.
    scope: Vec<Option<usize>>,
}

struct Copier<'a, 'b> {
    nodes: &'b [Node<'a>],
    free: Vec<Vec<&'a str>>,
    has_quantifier: Vec<bool>,
    outer: FxHashMap<&'a str, Atom>,
    /// The quantifier of block 0, which is the last of the prefix.
    last: Quantifier,
    /// Each copy of a variable, with its block.
    copies: Vec<(&'a str, usize)>,
    gates: Vec<Vec<Signed>>,
}

impl<'a> Copier<'a, '_> {
    fn copy(&mut self, root: Edge) -> Option<Signed> {
        let mut done: FxHashMap<Occurrence, Signed> = FxHashMap::default();
        let top = self.occurrence(root, true, |_| None);
        // An occurrence comes up twice: to list its inputs, and when they are done.
        let mut pending: Vec<(Occurrence, Option<Vec<Occurrence>>)> = vec![(top.clone(), None)];
        while let Some((this, inputs)) = pending.pop() {
            let Some(inputs) = inputs else {
                if !done.contains_key(&this) {
                    let inputs = self.inputs(&this);
                    pending.push((this, Some(inputs.clone())));
                    pending.extend(inputs.into_iter().rev().map(|input| (input, None)));
                }
                continue;
            };
            let node = &self.nodes[this.node];
            let mut values = node
                .edges()
                .iter()
                .zip(&inputs)
                .map(|(edge, input)| (done[input].0, done[input].1 == edge.positive));
            let value = match (node, this.scope.first()) {
                (Node::Variable(_), Some(&Some(copy))) => (Value::Copy(copy), true),
                (Node::Variable(name), _) => (Value::Outer(self.outer[name]), true),
                (Node::Exists(..), _) => values.next()?,
                (Node::And(_), _) => {
                    self.gates.push(values.collect());
                    (Value::Gate(self.gates.len() - 1), true)
                }
            };
            done.insert(this, value);
            if done.len() > self.nodes.len() + MOST_COPIES {
                return None;
            }
        }
        Some((done[&top].0, done[&top].1 == root.positive))
    }

    fn inputs(&mut self, this: &Occurrence) -> Vec<Occurrence> {
        let node = &self.nodes[this.node];
        let first = self.copies.len();
        let bound = if let Node::Exists(bound, _) = node { &bound[..] } else { &[] };
        if !bound.is_empty() {
            let after = this.scope.iter().flatten().map(|&copy| self.copies[copy].1).max().unwrap_or(0);
            let block = after + usize::from((self.quantifier(after) == Quantifier::Exists) != this.positive);
            self.copies.extend(bound.iter().map(|&name| (name, block)));
        }
        let meaning = |name: &str| match bound.iter().position(|&own| own == name) {
            Some(index) => Some(first + index),
            None => this.scope[self.free[this.node].binary_search(&name).ok()?],
        };
        node.edges().iter().map(|&edge| self.occurrence(edge, this.positive, meaning)).collect()
    }

    fn occurrence(&self, edge: Edge, positive: bool, meaning: impl Fn(&str) -> Option<usize>) -> Occurrence {
        Occurrence {
            node: edge.node,
            positive: edge.positive == positive || !self.has_quantifier[edge.node],
            scope: self.free[edge.node].iter().map(|name| meaning(name)).collect(),
        }
    }

    fn quantifier(&self, block: usize) -> Quantifier {
        if block.is_multiple_of(2) { self.last } else { self.last.opponent() }
    }
}

impl Node<'_> {
    fn edges(&self) -> &[Edge] {
        match self {
            Self::Variable(_) => &[],
            Self::And(inputs) => inputs,
            Self::Exists(_, body) => std::slice::from_ref(body),
        }
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        Self { positive: !self.positive, ..self }
    }
}
