//! What a given policy costs, in all its plays or in those that start with given moves.

use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::program::Literal;
use qasp_logic::sections::Cost;
use qasp_logic::{Atom, Policy};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Scale;
use super::descent::{TooLow, least_cost};
use crate::circuit::{Lit, Node};
use crate::clock::to_the_end;
use crate::game::{Definitions, Game, Preserve};
use crate::policy::functions;
use crate::sat::Sat;
use crate::search::{self, Resources};

/// Tells what the plays of one policy cost. It gets quicker from one question to the next.
pub struct Appraiser {
    /// The game, with the policy's functions in the place of the moves that it makes.
    game: Game,
    scale: Scale,
    /// The value of each atom that has a weight.
    weighted: FxHashMap<Atom, Lit>,
    is_counted: Lit,
    /// The variable of each atom of the prefix that the policy does not set.
    variables: FxHashMap<Atom, Node>,
    /// The variables that ∃ still has to choose, such as those that pick the best answer set of a play.
    open: Vec<Node>,
    sat: Sat,
}

impl Appraiser {
    /// `variables` has the variable of each atom of the prefix, and `atoms` the value of each atom of the program.
    pub(crate) fn new(
        mut game: Game,
        mut variables: FxHashMap<Atom, Node>,
        (scale, atoms): (Scale, &[Lit]),
        is_counted: Lit,
        policy: &Policy,
    ) -> Self {
        let moves = functions(policy, &mut game.circuit, |atom| variables[&atom].lit());
        let definitions: Definitions =
            moves.into_iter().filter_map(|(atom, value)| Some((variables.remove(&atom)?, value))).collect();
        let weighted: Vec<Atom> =
            scale.levels.iter().flat_map(|it| &it.terms).map(|term| term.0.atom).collect();
        let mut roots = vec![game.root, is_counted];
        roots.extend(weighted.iter().map(|atom| atoms[atom.index()]));
        let roots = game.circuit.compose(&roots, &definitions);
        game.root = roots[0];
        let read: FxHashSet<Node> = game.circuit.wide_cone(roots[1..].iter().copied()).into_iter().collect();
        let open =
            game.variables().filter(|it| it.0 == Exists && read.contains(&it.1)).map(|it| it.1).collect();
        let weighted = weighted.into_iter().zip(roots[2..].iter().copied()).collect();
        Self { game, scale, weighted, is_counted: roots[1], variables, open, sat: Sat::new() }
    }

    /// The cost of the dearest play in which the `moves`, which are literals of the prefix, hold. It is `None` if there is no
    /// such play that is counted. The policy must win those plays. Where neither it nor `moves` has a move of ∃, the
    /// cheapest is taken.
    pub fn cost(&mut self, moves: &[Literal]) -> Option<Cost> {
        let fixed = moves.iter().filter_map(|it| Some((*self.variables.get(&it.atom)?, it.positive.into())));
        let fixed: Definitions = fixed.collect();
        if self.open.iter().all(|variable| fixed.contains_key(variable)) {
            self.dearest_play(&fixed)
        } else {
            self.least_limit(&fixed)
        }
    }

    /// About how many nanoseconds a question takes.
    pub fn work_of_question(&self) -> u64 {
        self.game.circuit.size() as u64 * if self.open.is_empty() { 50 } else { 2000 }
    }

    /// Where only ∀ has a say in the cost, a SAT solver finds ever dearer plays.
    fn dearest_play(&mut self, fixed: &Definitions) -> Option<Cost> {
        let mut assumptions: Vec<Lit> =
            fixed.iter().map(|(variable, &value)| variable.is(value == Lit::TRUE)).collect();
        assumptions.sort_unstable();
        assumptions.push(self.is_counted);
        for &lit in assumptions.iter().chain(self.weighted.values()) {
            self.sat.load(&self.game.circuit, lit);
        }
        let given = assumptions.len();
        let mut dearest: Option<Cost> = None;
        while to_the_end(|clock| self.sat.solve(&assumptions, clock)) {
            let cost = self.scale.cost(|atom| self.sat.value(self.weighted[&atom]));
            let is_dearer = !self.scale.is_within(&cost, &mut self.game.circuit, |atom| self.weighted[&atom]);
            self.sat.load(&self.game.circuit, is_dearer);
            assumptions.truncate(given);
            assumptions.push(is_dearer);
            dearest = Some(cost);
        }
        dearest
    }

    /// Where ∃ has a say in the cost too, a game is solved for each limit on the cost that is tried.
    fn least_limit(&self, fixed: &Definitions) -> Option<Cost> {
        least_cost(&self.scale, self.scale.highest(), |limit| {
            let mut game = self.game.clone();
            let is_within = match limit {
                Some(limit) => self.scale.is_within(limit, &mut game.circuit, |atom| self.weighted[&atom]),
                None => Lit::FALSE,
            };
            let is_kept = game.circuit.implies(self.is_counted, is_within);
            game.root = game.circuit.and([game.root, is_kept]);
            game.substitute(fixed);
            game.simplify(Preserve::Winner);
            let mut winners =
                game.parts().into_iter().map(|it| search::decide(&it.game, Resources::new(&|_| ())).winner);
            if winners.any(|winner| winner == Forall) { Err(TooLow) } else { Ok(limit.cloned()) }
        })
    }
}
