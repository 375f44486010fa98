//! A race of several engines on two cores, whose winner does not depend on the load.
//!
//! A runner's *time* is its start plus its work, weighted by its handicap. The earliest finish wins, and the others stop
//! once they are past it. Only the two runners that are furthest behind run, so one with a handicap of 8 gets an eighth of
//! the processor time of one with 1.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crate::clock::{MILLISECOND, Stopped};

const CORES: usize = 2;
/// A runner compares its time with the others' after each slice of work. The slices start this short, so that an easy game ends soon.
const SHORTEST_SLICE: u64 = MILLISECOND / 8;
/// They grow to this length, so that a long search seldom waits for the lock.
const LONGEST_SLICE: u64 = 2 * MILLISECOND;
const GONE: u64 = u64::MAX;

pub struct Race {
    deadline: AtomicU64,
    running: AtomicU64,
    field: Mutex<Field>,
    changed: Condvar,
}

struct Field {
    times: Vec<u64>,
    /// The time of the runner that is furthest ahead.
    lead: u64,
    /// Whether the favourite can run at all, once it knows.
    has_favourite: Option<bool>,
}

/// How an engine enters a race.
#[derive(Clone, Copy)]
pub struct Entry {
    /// It waits until the others have done this much work.
    pub start: u64,
    /// How it makes way for the favourite, if that can run.
    pub yields: Option<Yielding>,
}

/// After so much work, each further unit of an engine's work counts `handicap` times.
#[derive(Clone, Copy)]
pub struct Yielding {
    pub after: u64,
    pub handicap: u64,
}

/// Leaves the race when it is dropped.
pub struct Runner {
    race: Arc<Race>,
    lane: usize,
    time: u64,
    work: u64,
    next_look: u64,
    pub handicap: u64,
    yields: Option<Yielding>,
    /// Whether it is the favourite, and has not said yet whether it can run.
    must_announce: bool,
}

impl Race {
    /// A runner for each entry. One of them starts at 0. The `favourite`, if that is the index of one, must call [`Runner::announce`] or leave.
    pub fn start(entries: &[Entry], favourite: usize) -> Vec<Runner> {
        let field =
            Field { times: entries.iter().map(|entry| entry.start).collect(), lead: 0, has_favourite: None };
        let race = Arc::new(Self {
            deadline: AtomicU64::new(GONE),
            running: AtomicU64::new(entries.len() as u64),
            field: Mutex::new(field),
            changed: Condvar::new(),
        });
        let runner = |(lane, entry): (usize, &Entry)| Runner {
            race: race.clone(),
            lane,
            time: entry.start,
            work: 0,
            next_look: 0,
            handicap: 1,
            yields: entry.yields,
            must_announce: lane == favourite,
        };
        entries.iter().enumerate().map(runner).collect()
    }

    fn update(&self, change: impl FnOnce(&mut Field)) -> MutexGuard<'_, Field> {
        let mut field = self.field.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut field);
        self.changed.notify_all();
        field
    }

    fn wait<'a>(
        &self,
        field: MutexGuard<'a, Field>,
        as_long_as: impl FnMut(&mut Field) -> bool,
    ) -> MutexGuard<'a, Field> {
        self.changed.wait_while(field, as_long_as).unwrap_or_else(PoisonError::into_inner)
    }
}

impl Runner {
    /// Blocks for as long as it is not this runner's turn.
    pub fn advance(&mut self, work: u64) -> Result<(), Stopped> {
        self.work += work;
        self.time += work * self.handicap;
        if self.work >= self.next_look {
            self.wait_for_turn();
        }
        if self.is_beaten() { Err(Stopped) } else { Ok(()) }
    }

    pub fn announce(&mut self, can_run: bool) {
        self.must_announce = false;
        drop(self.race.update(|field| _ = field.has_favourite.get_or_insert(can_run)));
    }

    /// Returns the time of the finish.
    pub fn finish(&self) -> u64 {
        self.race.deadline.fetch_min(self.time, Ordering::Relaxed);
        self.time
    }

    fn is_beaten(&self) -> bool {
        // The others' handicaps wait for the favourite to announce whether it can run. That must not depend on when it hears of a finish.
        self.time > self.race.deadline.load(Ordering::Relaxed)
            && !(self.must_announce && self.race.running.load(Ordering::Relaxed) > 1)
    }

    fn wait_for_turn(&mut self) {
        self.next_look = self.work + (self.work / 2).clamp(SHORTEST_SLICE, LONGEST_SLICE);
        if let Some(Yielding { handicap, .. }) = self.yields.take_if(|it| it.after <= self.work) {
            // It holds nobody up while it waits, least of all the favourite.
            let field = self
                .race
                .wait(self.publish(GONE), |field| field.has_favourite.is_none() && !self.is_beaten());
            let must_yield = field.has_favourite == Some(true);
            drop(field);
            self.handicap = if must_yield { handicap } else { 1 };
        }
        // The runner that is furthest behind never waits, so the race goes on.
        drop(self.race.wait(self.publish(self.time), |field| {
            let behind = field.times.iter().filter(|&&time| time < self.time).count();
            !self.is_beaten() && (behind >= CORES || behind > 0 && field.lead < self.time)
        }));
    }

    fn publish(&self, time: u64) -> MutexGuard<'_, Field> {
        self.race.update(|field| {
            field.times[self.lane] = time;
            field.lead = field.lead.max(if self.work == 0 { 0 } else { self.time });
        })
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.race.running.fetch_sub(1, Ordering::Relaxed);
        if self.must_announce {
            self.announce(false);
        }
        drop(self.publish(GONE));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_race_ends_and_the_least_weighted_work_wins() {
        for seed in 0..300 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let step = MILLISECOND / 2;
            let can_run = random.bool();
            let entries = [0, 1, 2].map(|lane| Entry {
                start: random.u64(..=lane * 10) * step,
                yields: (lane < 2 && random.bool())
                    .then(|| Yielding { after: 0, handicap: random.u64(1..9) }),
            });
            let steps = [(); 3].map(|()| random.u64(1..60));
            let run = |(lane, mut runner): (usize, Runner)| {
                runner.advance(0).ok()?;
                for done in 0..steps[lane] {
                    runner.advance(step).ok()?;
                    if lane == 2 && done == steps[lane] / 2 {
                        can_run.then(|| runner.announce(true))?;
                    }
                }
                Some((runner.finish(), lane))
            };
            let winner = std::thread::scope(|scope| {
                let runners = Race::start(&entries, 2).into_iter().enumerate();
                let threads: Vec<_> = runners.map(|runner| scope.spawn(move || run(runner))).collect();
                threads.into_iter().filter_map(|thread| thread.join().unwrap()).min()
            });
            let finish = |lane: usize| {
                let handicap = entries[lane].yields.filter(|_| can_run).map_or(1, |it| it.handicap);
                (entries[lane].start + steps[lane] * step * handicap, lane)
            };
            assert_eq!(winner, (0..2 + usize::from(can_run)).map(finish).min(), "seed {seed}");
        }
    }
}
