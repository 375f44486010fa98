//! All policies at once: the won plays as decision diagrams in prefix order, one for each part of the game.
//!
//! The policies from a node on are those of its two children added at an ∃, and multiplied at a ∀. A part
//! is counted under *all* universal atoms, as a policy may look at one that the part does not mention.
//!
//! For `∀x ∃z. x → z`, there are 2 policies below `x = 0` and 1 below `x = 1`, so 2 · 1 in all.

mod compare;
mod compile;
mod tally;
mod unrank;

use qasp_logic::program::Program;
use qasp_logic::{Prefix, Quantifier};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::{Circuit, Lit, Node};
use crate::encode::{Encoding, Settings, encode};
use crate::game::{Definitions, Game, Preserve};
use crate::policy::Variables;
pub use compare::policy_only_of;
use compile::Compiler;
pub use tally::Count;
use tally::Tally;
pub use unrank::Catalogue;

/// The diagrams need more nodes than they may have.
#[derive(Debug)]
pub struct TooManyNodes {
    /// The limit that was reached.
    pub nodes: usize,
}

/// The largest decision diagram that is built to count or list policies.
pub const MOST_NODES: usize = 1 << 23;

/// The exact number of policies.
pub fn count(program: &Program, prefix: &Prefix) -> Result<Count, TooManyNodes> {
    count_within(program, prefix, MOST_NODES)
}

/// The same, with a limit of one's own on the nodes of a decision diagram.
pub fn count_within(program: &Program, prefix: &Prefix, most_nodes: usize) -> Result<Count, TooManyNodes> {
    Ok(Diagrams::new(encode(program, prefix, Settings::EXACT), prefix, most_nodes)?.count())
}

pub struct Diagrams {
    circuit: Circuit,
    variables: Variables,
    /// The moves that are forced, and so in no diagram.
    definitions: Definitions,
    universals: Vec<Node>,
    parts: Vec<Diagram>,
    /// Whether compiling is sure to succeed again.
    pub is_repeatable: bool,
}

struct Diagram {
    levels: Vec<Level>,
    decisions: Vec<Decision>,
    root: usize,
}

struct Level {
    player: Quantifier,
    variable: Node,
    /// The universal variables, as indices, that stand between the level before and this one.
    passed: std::ops::Range<usize>,
}

#[derive(Clone, Copy)]
struct Decision {
    level: usize,
    /// Where false leads, and where true does.
    next: [usize; 2],
}

/// The index of the terminal for a won play. The one before it is for a lost play.
const TRUE: usize = 1;

impl Diagrams {
    pub fn new(encoding: Encoding, prefix: &Prefix, most_nodes: usize) -> Result<Self, TooManyNodes> {
        let Encoding { mut game, atoms, .. } = encoding;
        let definitions = game.simplify(Preserve::Policies);
        order_blocks_by_use(&mut game);
        game.sort_blocks_by_time();
        let mut universals: Vec<Node> = Vec::new();
        let mut universals_before: FxHashMap<Node, usize> = FxHashMap::default();
        for (player, variable) in game.moves() {
            universals_before.insert(variable, universals.len());
            universals.extend((player == Quantifier::Forall).then_some(variable));
        }
        let levels = |moves: &mut dyn Iterator<Item = (Quantifier, Node)>| {
            let mut next = 0;
            let level = |(player, variable): (Quantifier, Node)| {
                let passed = next..universals_before[&variable];
                next = passed.end + usize::from(player == Quantifier::Forall);
                Level { player, variable, passed }
            };
            moves.map(level).collect::<Vec<Level>>()
        };
        let mut compiler: Option<Compiler> = None;
        let mut parts: Vec<Diagram> = Vec::new();
        let mut placed: FxHashSet<Node> = definitions.keys().copied().collect();
        for part in game.parts() {
            let (decisions, root) =
                compiler.get_or_insert_with(|| Compiler::new(most_nodes)).compile(&part.game)?;
            placed.extend(part.origin.values());
            let levels =
                levels(&mut part.game.moves().map(|(player, variable)| (player, part.origin[&variable])));
            parts.push(Diagram { levels, decisions, root });
        }
        for unconstrained in game.moves_of(Quantifier::Exists).filter(|variable| !placed.contains(variable)) {
            let levels = levels(&mut [(Quantifier::Exists, unconstrained)].into_iter());
            parts.push(Diagram {
                levels,
                decisions: vec![Decision { level: 1, next: [0; 2] }; 2],
                root: TRUE,
            });
        }
        let is_repeatable = !compiler.is_some_and(|compiler| compiler.was_crowded());
        Ok(Self {
            circuit: game.circuit,
            is_repeatable,
            variables: Variables::new(prefix, &atoms),
            definitions,
            universals,
            parts,
        })
    }

    pub fn count(&self) -> Count {
        self.parts
            .iter()
            .fold(Count::from_bool(true), |product, part| product.times(&Tallies::new(part).total()))
    }
}

/// The number of policies from each decision of a diagram on.
struct Tallies<'a, T> {
    diagram: &'a Diagram,
    /// By decision; then for its own level and, as needed, each level further out.
    counts: Vec<Vec<T>>,
}

impl<'a, T: Tally> Tallies<'a, T> {
    fn new(diagram: &'a Diagram) -> Self {
        let mut tallies = Self { diagram, counts: vec![vec![T::from_bool(false)], vec![T::from_bool(true)]] };
        for decision in &diagram.decisions[2..] {
            let [low, high] = decision.next.map(|next| tallies.before(decision.level + 1, next));
            tallies.counts.push(vec![diagram.levels[decision.level].combine(&low, &high)]);
        }
        tallies
    }

    fn total(&mut self) -> T {
        self.before(0, self.diagram.root)
    }

    /// The policies when `level` is next and the play has led to `decision`, which is there or further in.
    fn at(&mut self, level: usize, decision: usize) -> T {
        let own = self.diagram.decisions[decision].level;
        while self.counts[decision].len() <= own - level {
            let skipped = own - self.counts[decision].len();
            let each = self.before(skipped + 1, decision);
            self.counts[decision].push(self.diagram.levels[skipped].combine(&each, &each));
        }
        self.counts[decision][own - level].clone()
    }

    /// The same, before the universal variables that `level` passes.
    fn before(&mut self, level: usize, decision: usize) -> T {
        self.at(level, decision).squared(self.diagram.levels.get(level).map_or(0, |level| level.passed.len()))
    }
}

impl Level {
    fn combine<T: Tally>(&self, low: &T, high: &T) -> T {
        match self.player {
            Quantifier::Exists => low.plus(high),
            Quantifier::Forall => low.times(high),
        }
    }
}

/// Variables that are read together should stand together.
fn order_blocks_by_use(game: &mut Game) {
    let mut met = game.circuit.node_map(usize::MAX);
    let mut pending: Vec<Lit> = vec![game.root];
    for time in 0.. {
        let Some(lit) = pending.pop() else { break };
        if met[lit.node()] == usize::MAX {
            met[lit.node()] = time;
            pending.extend(game.circuit.inputs(lit.node()).iter().rev());
        }
    }
    game.sort_blocks_by(|variable| met[variable]);
}
