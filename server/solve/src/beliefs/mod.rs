//! The belief engine: search over the sets of states that ∃ cannot tell apart, with costs.
//!
//! With a fake among twelve coins, a *belief* is the coins that may still be fake. A weighing splits it into one belief for each
//! tilt of the balance, and ∃ wins if it has a move after which it wins each part. Without hidden decisions each belief has one
//! state, and this is minimax with costs.
//!
//! [`stages`] finds the states in the circuit, and [`transitions`] what each move does to each. [`search`] values the beliefs
//! and keeps the results in a [`table`]. [`capacity`] bounds how many worlds the remaining observations can handle, and
//! [`unlisted`] finds moves where they are too many to try. [`extraction`] turns the tables into a policy.

mod capacity;
mod extraction;
mod interner;
mod policies;
mod search;
mod stages;
mod table;
mod transitions;
mod unlisted;

use qasp_logic::Quantifier::{self, Exists, Forall};

use crate::circuit::Lit;
use crate::clock::{Clock, Stopped};
use capacity::Capacity;
pub use policies::{cheapest_policy, plainest_policy};
use stages::Turns;
pub use stages::{Mover, Script, Step};
use table::{ANY_COST, Table, UNCOUNTED, World};
use transitions::Transitions;

/// How many beliefs are searched between two looks at the memory that they take.
const BELIEFS_BETWEEN_LOOKS: u64 = 256;

/// A search that can be stopped and taken up again, and loses only the beliefs that it was in the middle of.
pub struct Beliefs {
    stages: Vec<Transitions>,
    /// One before each stage, and one after the last.
    tables: Vec<Table>,
    capacity: Capacity,
    table_bytes: usize,
    searched: u64,
    has_given_up: bool,
}

impl Beliefs {
    /// The number of the belief before the first stage.
    const START: u32 = 0;

    /// `None` if the game is too long or its states too wide. The search gives up once it takes about `table_bytes`.
    pub fn new(script: Script, table_bytes: usize, clock: &mut Clock) -> Result<Option<Self>, Stopped> {
        clock.spend_on_copy(4 * script.circuit.size())?;
        let Some(turns) = Turns::new(script) else { return Ok(None) };
        let Some(stages) = turns.stages(clock)? else { return Ok(None) };
        let stages =
            stages.into_iter().map(|stage| Transitions::new(stage, clock)).collect::<Result<Vec<_>, _>>()?;
        if stages[0].moves.is_none() && stages[0].stage.turn.mover != Mover::Exists {
            return Ok(None);
        }
        let last_end = turns.turns.iter().rposition(|turn| turn.goes_on != Lit::TRUE);
        let mut tables: Vec<Table> = (0..=stages.len()).map(|at| Table::new(Some(at) <= last_end)).collect();
        tables[0].number(&[World { state: 0, extra: 0 }]);
        let capacity = Capacity::new(&turns, clock)?;
        Ok(Some(Self { stages, tables, capacity, table_bytes, searched: 0, has_given_up: false }))
    }

    /// Who wins. It also stops if it [has given up](Self::has_given_up).
    pub fn winner(&mut self, clock: &mut Clock) -> Result<Quantifier, Stopped> {
        Ok(if self.probe(0, Self::START, ANY_COST, clock)? <= ANY_COST { Exists } else { Forall })
    }

    /// Whether it ran out of room, or met a state with too many moves.
    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    /// Looks for a policy that is cheaper than the best so far, and returns whether there is one. ∃ has been found to win.
    fn improve(&mut self, clock: &mut Clock) -> Result<bool, Stopped> {
        self.improve_from(0, Self::START, clock)
    }

    fn improve_from(&mut self, at: usize, belief: u32, clock: &mut Clock) -> Result<bool, Stopped> {
        let value = self.tables[at].entries[belief as usize].upper;
        Ok(value != UNCOUNTED && self.probe(at, belief, value - 1, clock)? < value)
    }

    /// Makes the policy cheapest from each belief that it meets, and not only in its dearest play. If this is stopped, the
    /// policy still costs no more than before.
    fn polish(&mut self, clock: &mut Clock) -> Result<(), Stopped> {
        let cheapen = |beliefs: &mut Self, at: usize, belief: u32, clock: &mut Clock| {
            while beliefs.improve_from(at, belief, clock)? {}
            Ok(())
        };
        self.layers(clock, cheapen).map(drop)
    }

    fn count_position(&mut self, clock: &mut Clock) -> Result<(), Stopped> {
        clock.effort.positions += 1;
        self.searched += 1;
        if self.searched.is_multiple_of(BELIEFS_BETWEEN_LOOKS) {
            let bytes = self.stages.iter().map(|it| it.bytes).chain(self.tables.iter().map(|it| it.bytes));
            // A list that grows takes up to twice the room of what it holds.
            if bytes.sum::<usize>() > self.table_bytes / 2 {
                return Err(self.give_up());
            }
        }
        clock.spend(300)
    }

    fn give_up(&mut self) -> Stopped {
        self.has_given_up = true;
        Stopped
    }
}

/// The bits of the state with this `number` before stage `at`, and that stage.
fn state_and_stage(stages: &mut [Transitions], at: usize, number: u32) -> (&[u64], &mut Transitions) {
    let (earlier, later) = stages.split_at_mut(at);
    (earlier.last().map_or(&[], |before| before.states.get(number)), &mut later[0])
}
