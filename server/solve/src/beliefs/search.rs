//! Depth-first AND/OR search of the beliefs.
//!
//! Each call asks whether the value of a belief is within a budget, and answers with a bound that shows it: an upper bound
//! that is within the budget, or a lower bound that is past it. The table keeps both, so one search serves every budget.

use super::stages::Mover;
use super::table::{LOST, UNCOUNTED, World, after_paying, left_of};
use super::transitions::{ENDS, LOSES, Row};
use super::{Beliefs, state_and_stage};
use crate::clock::{Clock, Stopped};

/// A move is compared with so many of the last that have failed.
const MOST_REFUTATIONS: usize = 64;

/// The belief that follows one observation.
#[derive(Clone, Copy)]
pub struct Child {
    pub sight: u32,
    /// What its cheapest world has paid since the belief before.
    pub paid: i64,
    pub belief: u32,
    size: usize,
}

/// Where a world's move leads: the number of a transition, with the world's extra cost.
pub type Successor = (u32, i64);

/// How promising a move of ∃ is. Less is better, field by field.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Promise {
    /// How many worlds look alike after it at most, which is Knuth's rule for Mastermind.
    largest_part: u32,
    /// The sum of the squares of those numbers.
    squares: u64,
    /// A move without atoms is tried late, so that a plan does not put everything off.
    is_idle: bool,
    paid: i64,
    atoms: usize,
    /// The same for moves that do the same in each world.
    signature: u64,
}

impl Beliefs {
    /// A bound on the value of `belief`, which is before stage `at`, that settles whether it is within `budget`.
    pub(super) fn probe(
        &mut self,
        at: usize,
        belief: u32,
        budget: i64,
        clock: &mut Clock,
    ) -> Result<i64, Stopped> {
        if at == self.stages.len() {
            self.tables[at].entries[belief as usize].upper = 0;
            return Ok(0);
        }
        if let Some(bound) = self.tables[at].settled(belief, budget) {
            return Ok(bound);
        }
        self.count_position(clock)?;
        let worlds = self.tables[at].worlds(belief);
        let (bound, choice) = match self.stages[at].stage.turn.mover {
            _ if worlds.len() > self.capacity.most_worlds[at] => (LOST, 0),
            Mover::Exists => self.best_move(at, &worlds, budget, clock)?,
            Mover::Informed => (self.best_answer_sets(at, &worlds, clock)?, 0),
            Mover::Forall => match self.after_forall(at, &worlds, clock)? {
                Some(children) => (self.worst_child(at, children, budget, clock)?.0, 0),
                None => (LOST, 0),
            },
        };
        let entry = &mut self.tables[at].entries[belief as usize];
        if bound <= budget {
            entry.upper = bound;
            entry.choice = choice;
        } else {
            entry.lower = bound;
        }
        invariant!(entry.lower <= entry.upper, "the bounds on the value of a belief do not cross");
        Ok(bound)
    }

    /// A bound as for [`Self::probe`], and the move that achieves it if it is within the budget.
    fn best_move(
        &mut self,
        at: usize,
        worlds: &[World],
        budget: i64,
        clock: &mut Clock,
    ) -> Result<(i64, u32), Stopped> {
        // Knowing less never helps, so a world that is too dear by itself settles the matter.
        for &World { state, extra } in worlds.iter().filter(|_| worlds.len() > 1) {
            clock.spend(30)?;
            let alone = self.tables[at].number(&[World { state, extra: 0 }]);
            let bound = after_paying(extra, self.probe(at, alone, left_of(budget, extra), clock)?);
            if bound > budget {
                return Ok((bound, 0));
            }
        }
        if self.stages[at].moves.is_none() {
            return self.best_unlisted_move(at, worlds, budget, clock);
        }
        let rows = self.rows(at, worlds, clock)?;
        let mut least = LOST;
        // For each move that has failed, the worlds of the part that was to blame, each with where the move led it.
        let mut refutations: Vec<Vec<(usize, u32)>> = Vec::new();
        for choice in self.ordered_moves(at, &rows, self.capacity.most_worlds[at + 1], clock)? {
            let after = |world: usize| rows[world][choice as usize];
            // A move that does the same in those worlds leaves ∃ the same part or a larger one, so it is no better.
            let is_repeated =
                |part: &Vec<(usize, u32)>| part.iter().all(|&(world, number)| after(world) == number);
            clock.spend(10 * refutations.len().min(MOST_REFUTATIONS) as u64)?;
            if refutations.iter().rev().take(MOST_REFUTATIONS).any(is_repeated) {
                continue;
            }
            let successors = worlds.iter().enumerate().map(|(index, world)| (after(index), world.extra));
            let children =
                self.children(at, successors, clock)?.expect("a move that loses at once is not tried");
            let (bound, blamed) = self.worst_child(at, children, budget, clock)?;
            let Some(blamed) = blamed else { return Ok((bound, choice)) };
            let known = &self.stages[at].known;
            let is_blamed = |&(_, number): &(usize, u32)| {
                known.get(number as usize).is_some_and(|it| it.sight == blamed.sight)
            };
            refutations
                .push((0..worlds.len()).map(|world| (world, after(world))).filter(is_blamed).collect());
            least = least.min(bound);
        }
        Ok((least, 0))
    }

    /// The moves that lose in none of the worlds with these `rows` and leave at most `most_alike` alike, the most promising
    /// first. Of those that do the same in each world, it keeps one.
    pub(super) fn ordered_moves(
        &self,
        at: usize,
        rows: &[Row],
        most_alike: usize,
        clock: &mut Clock,
    ) -> Result<Vec<u32>, Stopped> {
        let stage = &self.stages[at];
        let moves = stage.moves.as_deref().unwrap_or_default();
        let mut counts = vec![0_u32; stage.sights.len()];
        let mut sights: Vec<u32> = Vec::new();
        let mut promising: Vec<(Promise, u32)> = Vec::new();
        let mut visited: u64 = 0;
        for (index, set) in moves.iter().enumerate() {
            let mut promise = Promise { is_idle: set.is_empty(), atoms: set.len(), ..Promise::default() };
            let is_hopeful = rows.iter().all(|row| {
                visited += 1;
                let number = row[index];
                promise.signature =
                    (promise.signature.rotate_left(5) ^ u64::from(number)).wrapping_mul(0x9E37_79B9);
                let Some(transition) = stage.known.get(number as usize) else { return number != LOSES };
                let count = &mut counts[transition.sight as usize];
                sights.extend((*count == 0).then_some(transition.sight));
                *count += 1;
                promise.paid = promise.paid.max(transition.paid);
                *count as usize <= most_alike
            });
            for sight in sights.drain(..) {
                let count = std::mem::take(&mut counts[sight as usize]);
                promise.largest_part = promise.largest_part.max(count);
                promise.squares += u64::from(count).pow(2);
            }
            promising.extend(is_hopeful.then_some((promise, index as u32)));
        }
        clock.spend(4 * visited + 60 * promising.len() as u64)?;
        promising.sort_unstable();
        promising.dedup_by(|(one, first), (other, second)| {
            one.signature == other.signature
                && rows.iter().all(|row| row[*first as usize] == row[*second as usize])
        });
        Ok(promising.into_iter().map(|(_, index)| index).collect())
    }

    /// The value of a belief in which ∃ only has to pick an answer set for each world.
    fn best_answer_sets(&mut self, at: usize, worlds: &[World], clock: &mut Clock) -> Result<i64, Stopped> {
        let mut dearest = UNCOUNTED;
        for (row, world) in self.rows(at, worlds, clock)?.iter().zip(worlds) {
            clock.spend(2 * row.len() as u64)?;
            let paid =
                row.iter().filter_map(|&number| Some(self.stages[at].known.get(number as usize)?.paid));
            dearest = dearest.max(after_paying(world.extra, paid.min().unwrap_or(LOST)));
        }
        Ok(dearest)
    }

    /// The beliefs that ∀ can bring about. `None` if it can win at once.
    pub(super) fn after_forall(
        &mut self,
        at: usize,
        worlds: &[World],
        clock: &mut Clock,
    ) -> Result<Option<Vec<Child>>, Stopped> {
        let rows = self.rows(at, worlds, clock)?;
        let successors =
            rows.iter().zip(worlds).flat_map(|(row, world)| row.iter().map(|&it| (it, world.extra)));
        self.children(at, successors, clock)
    }

    /// The `successors` of stage `at` as one belief for each observation. `None` if one of them loses.
    pub(super) fn children(
        &mut self,
        at: usize,
        successors: impl Iterator<Item = Successor>,
        clock: &mut Clock,
    ) -> Result<Option<Vec<Child>>, Stopped> {
        let mut following: Vec<(u32, World)> = Vec::with_capacity(successors.size_hint().0);
        for (number, extra) in successors.filter(|successor| successor.0 != ENDS) {
            let Some(transition) = self.stages[at].known.get(number as usize) else { return Ok(None) };
            following
                .push((transition.sight, World { state: transition.state, extra: extra + transition.paid }));
        }
        clock.spend(100 + 25 * following.len() as u64)?;
        following.sort_unstable();
        let mut children: Vec<Child> = Vec::new();
        let mut worlds: Vec<World> = Vec::with_capacity(following.len());
        for alike in following.chunk_by(|one, other| one.0 == other.0) {
            worlds.clear();
            // Of the plays that lead to one state, only the dearest matters.
            let dearest =
                alike.chunk_by(|one, other| one.1.state == other.1.state).map(|same| same[same.len() - 1].1);
            worlds.extend(dearest);
            let paid = worlds.iter().map(|world| world.extra).min().unwrap_or(0);
            for world in &mut worlds {
                world.extra -= paid;
            }
            let belief = self.tables[at + 1].number(&worlds);
            children.push(Child { sight: alike[0].0, paid, belief, size: worlds.len() });
        }
        Ok(Some(children))
    }

    /// A bound on the greatest value of the `children` of stage `at` and, if that is past `budget`, the child to blame.
    pub(super) fn worst_child(
        &mut self,
        at: usize,
        mut children: Vec<Child>,
        budget: i64,
        clock: &mut Clock,
    ) -> Result<(i64, Option<Child>), Stopped> {
        let known = |child: &Child| {
            after_paying(child.paid, self.tables[at + 1].entries[child.belief as usize].lower)
        };
        if let Some(child) =
            children.iter().max_by_key(|child| known(child)).filter(|child| known(child) > budget)
        {
            return Ok((known(child), Some(*child)));
        }
        children.sort_by_key(|child| std::cmp::Reverse(child.size));
        let mut worst = UNCOUNTED;
        for child in children {
            let bound = after_paying(
                child.paid,
                self.probe(at + 1, child.belief, left_of(budget, child.paid), clock)?,
            );
            if bound > budget {
                return Ok((bound, Some(child)));
            }
            worst = worst.max(bound);
        }
        Ok((worst, None))
    }

    /// The row of each of the `worlds`.
    pub(super) fn rows(
        &mut self,
        at: usize,
        worlds: &[World],
        clock: &mut Clock,
    ) -> Result<Vec<Row>, Stopped> {
        let mut rows: Vec<Row> = Vec::with_capacity(worlds.len());
        for world in worlds {
            let (bits, stage) = state_and_stage(&mut self.stages, at, world.state);
            match stage.row(world.state, bits, clock)? {
                Some(row) if stage.bytes <= self.table_bytes => rows.push(row),
                _ => return Err(self.give_up()),
            }
        }
        Ok(rows)
    }
}
