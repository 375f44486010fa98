//! The policy, from the choices in the tables: a graph of the beliefs that it meets, joined by what ∃ observes.

use qasp_logic::Quantifier::Exists;
use qasp_logic::{Policy, Prefix};
use rustc_hash::FxHashMap;

use super::Beliefs;
use super::search::Child;
use super::stages::Mover;
use super::table::{UNCOUNTED, after_paying};
use super::transitions::bit;
use crate::circuit::{Circuit, Lit};
use crate::clock::{Clock, Stopped, to_the_end};
use crate::game::Definitions;
use crate::policy::Variables;
use crate::search::Move;

/// The beliefs that the policy meets before one stage, each with those that may follow it.
type Layer = Vec<(u32, Vec<Child>)>;

impl Beliefs {
    /// The best policy that is known, over the atoms of `prefix`, and its cost unless no play is counted. ∃ has been found
    /// to win.
    pub fn policy_with_cost(&mut self, prefix: &Prefix) -> (Policy, Option<i64>) {
        let layers = to_the_end(|clock| self.layers(clock, |_, _, _, _| Ok(())));
        (self.policy_of(&layers, prefix), Some(self.value_of(&layers)).filter(|&value| value != UNCOUNTED))
    }

    /// Follows the choices from the start. `prepare` gets each belief that is met, with its stage, before its choice is read.
    pub(super) fn layers(
        &mut self,
        clock: &mut Clock,
        mut prepare: impl FnMut(&mut Self, usize, u32, &mut Clock) -> Result<(), Stopped>,
    ) -> Result<Vec<Layer>, Stopped> {
        let mut layers: Vec<Layer> = Vec::new();
        let mut met: Vec<u32> = vec![Self::START];
        for at in 0..self.stages.len() {
            let mut layer = Layer::new();
            for belief in met {
                prepare(self, at, belief, clock)?;
                layer.push((belief, self.followers(at, belief, clock)?));
            }
            met = layer.iter().flat_map(|(_, children)| children).map(|child| child.belief).collect();
            met.sort_unstable();
            met.dedup();
            layers.push(layer);
        }
        Ok(layers)
    }

    /// The beliefs that may follow a won one, under its choice.
    fn followers(&mut self, at: usize, belief: u32, clock: &mut Clock) -> Result<Vec<Child>, Stopped> {
        let worlds = self.tables[at].worlds(belief);
        // The search has made all these rows, so reading them takes no more room.
        let table_bytes = std::mem::replace(&mut self.table_bytes, usize::MAX);
        let children = match self.stages[at].stage.turn.mover {
            Mover::Informed => Ok(Some(Vec::new())),
            Mover::Forall => self.after_forall(at, &worlds, clock),
            Mover::Exists => {
                self.make_in_each(at, &worlds, &self.choice(at, belief).clone(), clock).and_then(|numbers| {
                    self.children(at, numbers.into_iter().zip(worlds.iter().map(|world| world.extra)), clock)
                })
            }
        };
        self.table_bytes = table_bytes;
        Ok(children?.expect("a policy meets only beliefs that it wins"))
    }

    fn choice(&self, at: usize, belief: u32) -> &Move {
        let moves = self.stages[at].moves.as_ref().unwrap_or(&self.tables[at].found_moves);
        &moves[self.tables[at].entries[belief as usize].choice as usize]
    }

    /// A belief may have got a better choice since an earlier one was valued, so all are valued anew.
    fn value_of(&mut self, layers: &[Layer]) -> i64 {
        for (at, layer) in layers.iter().enumerate().rev() {
            for (belief, children) in
                layer.iter().filter(|_| self.stages[at].stage.turn.mover != Mover::Informed)
            {
                let later = &self.tables[at + 1].entries;
                let values = children.iter().map(|it| after_paying(it.paid, later[it.belief as usize].upper));
                self.tables[at].entries[*belief as usize].upper = values.max().unwrap_or(UNCOUNTED);
            }
        }
        self.tables[0].entries[Self::START as usize].upper
    }

    fn policy_of(&self, layers: &[Layer], prefix: &Prefix) -> Policy {
        let mut circuit = Circuit::new();
        let atoms: Vec<Lit> = prefix.bindings().map(|_| circuit.variable().lit()).collect();
        let mut definitions = Definitions::default();
        // For each belief of the next layer, the ways to get there.
        let mut ways: FxHashMap<u32, Vec<Lit>> = FxHashMap::from_iter([(Self::START, vec![Lit::TRUE])]);
        for (at, layer) in layers.iter().enumerate() {
            let transitions = &self.stages[at];
            let turn = &transitions.stage.turn;
            let seen: Vec<Lit> = turn.seen.iter().map(|(atom, _)| atoms[atom.index()]).collect();
            let mut arrivals = std::mem::take(&mut ways);
            let mut makers: FxHashMap<_, Vec<Lit>> = FxHashMap::default();
            for (belief, children) in layer {
                let arrivals = arrivals.remove(belief).unwrap_or_default();
                let is_here = if layer.len() == 1 { Lit::TRUE } else { circuit.or(arrivals) };
                if turn.mover == Mover::Exists {
                    for &variable in self.choice(at, *belief) {
                        makers.entry(variable).or_default().push(is_here);
                    }
                }
                let sights = children
                    .iter()
                    .map(|child| (transitions.sights.get(child.sight), child.belief))
                    .collect();
                for (next, condition) in tell_apart(sights, &seen, is_here, &mut circuit) {
                    ways.entry(next).or_default().push(condition);
                }
            }
            for (variable, atom) in
                turn.variables.iter().zip(&turn.decisions).filter(|_| turn.mover == Mover::Exists)
            {
                let makers = makers.remove(variable).unwrap_or_default();
                let is_made = if makers.len() == layer.len() && !makers.is_empty() {
                    Lit::TRUE
                } else {
                    circuit.or(makers)
                };
                definitions.insert(atoms[atom.index()].node(), is_made);
            }
        }
        Variables::new(prefix, &atoms).policy(&mut circuit, Exists, definitions)
    }
}

/// A decision tree over the atoms that are `seen`, which tests only what tells the `sights` with different beliefs apart.
/// Returns the belief at each leaf, with the condition for getting there from `is_here`.
fn tell_apart(
    sights: Vec<(&[u64], u32)>,
    seen: &[Lit],
    is_here: Lit,
    circuit: &mut Circuit,
) -> Vec<(u32, Lit)> {
    let mut leaves: Vec<(u32, Lit)> = Vec::new();
    let mut pending = vec![(sights, is_here)];
    while let Some((sights, condition)) = pending.pop() {
        let Some(&(_, first)) = sights.first() else { continue };
        if sights.iter().all(|sight| sight.1 == first) {
            leaves.push((first, condition));
            continue;
        }
        let imbalance = |index: &usize| {
            let holding = sights.iter().filter(|sight| bit(sight.0, *index)).count();
            sights.len().abs_diff(2 * holding)
        };
        let test = (0..seen.len()).min_by_key(imbalance).expect("different sights differ in an atom");
        let (holding, failing): (Vec<_>, Vec<_>) = sights.into_iter().partition(|sight| bit(sight.0, test));
        pending.push((failing, circuit.and([condition, !seen[test]])));
        pending.push((holding, circuit.and([condition, seen[test]])));
    }
    leaves
}
