//! Weak constraints on the circuit.

use qasp_logic::sections::{Weight, by_priority};

use crate::circuit::{Circuit, Lit, Node};
use crate::clock::{Clock, Stopped};
use crate::game::Definitions;
use crate::sat::Sat;

/// For each priority, the highest first, literals with positive weights. A negative weight is one on the negation.
#[derive(Clone)]
pub struct Objective(Vec<Vec<(Lit, u32)>>);

/// The variables of another answer set, and the challenges to that one.
pub type Rival = (Vec<Node>, Vec<Node>);

impl Objective {
    /// The `weights` on the circuit in which the atoms have these values. `None` if there are no weights.
    pub fn new(weights: &[Weight], atoms: &[Lit]) -> Option<Self> {
        let term = |it: Weight| (atoms[it.atom.index()].negated_if(it.weight < 0), it.weight.unsigned_abs());
        let levels = by_priority(weights).into_iter().map(|level| level.into_iter().map(term).collect());
        (!weights.is_empty()).then(|| Self(levels.collect()))
    }

    pub fn literals(&self) -> Vec<Lit> {
        self.0.iter().flatten().map(|&(lit, _)| lit).collect()
    }

    /// The same weights on other `literals`, in the order of [`Self::literals`].
    pub fn on(&self, literals: impl IntoIterator<Item = Lit>) -> Self {
        let mut literals = literals.into_iter();
        let level = |terms: &Vec<(Lit, u32)>| {
            terms.iter().zip(&mut literals).map(|(term, lit)| (lit, term.1)).collect()
        };
        Self(self.0.iter().map(level).collect())
    }

    /// Whether this costs less than `other`, which has the same weights.
    pub fn is_below(&self, other: &Self, circuit: &mut Circuit) -> Lit {
        self.0.iter().zip(&other.0).rev().fold(Lit::FALSE, |is_less_later, (own, other)| {
            let total: i64 = own.iter().map(|term| i64::from(term.1)).sum();
            // What this one spares and the other pays is more than the total just if this one pays less.
            let terms = || own.iter().map(|&(lit, weight)| (!lit, weight)).chain(other.iter().copied());
            let is_less = circuit.at_least(total + 1, terms());
            if is_less_later == Lit::FALSE {
                return is_less;
            }
            let is_no_more = circuit.at_least(total, terms());
            let is_tie_broken = circuit.and([is_no_more, is_less_later]);
            circuit.or([is_less, is_tie_broken])
        })
    }

    /// When a move over `variables` that is `ok` is optimal. Unless the optimum is found now, that takes a rival move.
    pub fn optimality(
        &self,
        circuit: &mut Circuit,
        ok: Lit,
        variables: &[Node],
        challenges: &[Node],
        clock: &mut Clock,
    ) -> (Lit, Option<Rival>) {
        let roots = [&[ok], &self.literals()[..]].concat();
        let own: rustc_hash::FxHashSet<&Node> = variables.iter().collect();
        if circuit.cone(roots.iter().copied()).iter().all(|node| circuit.is_gate(*node) || own.contains(node))
            && let Ok(least) = self.least(circuit, ok, clock)
        {
            return (least.map_or(Lit::TRUE, |least| !least.is_below(self, circuit)), None);
        }
        let [copies, answers] =
            [variables, challenges].map(|all| all.iter().map(|_| circuit.variable()).collect::<Vec<Node>>());
        let pairs = variables.iter().zip(&copies).chain(challenges.iter().zip(&answers));
        let copied =
            circuit.compose(&roots, &pairs.map(|(&own, copy)| (own, copy.lit())).collect::<Definitions>());
        let is_cheaper = self.on(copied[1..].iter().copied()).is_below(self, circuit);
        (!circuit.and([copied[0], is_cheaper]), Some((copies, answers)))
    }

    /// The constant literals of a cheapest model of `ok`.
    fn least(&self, circuit: &mut Circuit, ok: Lit, clock: &mut Clock) -> Result<Option<Self>, Stopped> {
        let mut sat = Sat::new();
        let mut least = None;
        let literals = self.literals();
        sat.assert(circuit, ok);
        for &lit in literals.iter() {
            sat.load(circuit, lit);
        }
        while sat.solve(&[], clock)? {
            let found = self.on(literals.iter().map(|&lit| sat.value(lit).into()));
            let is_cheaper = self.is_below(&found, circuit);
            sat.assert(circuit, is_cheaper);
            least = Some(found);
        }
        Ok(least)
    }
}
