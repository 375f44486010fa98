//! A solver with conflict-driven clause learning (Eén and Sörensson, "An extensible SAT-solver"), for many easy calls.
//!
//! It does two things that the libraries do not. All assumptions share the first decision level, so a call with thousands of
//! them costs one pass, and a restart keeps them. And it takes *preferences*: literals that it decides before all others, so
//! that no model has those of the first model that it finds and more (Di Rosa, Giunchiglia and Maratea, "Solving
//! satisfiability problems with preferences").
//!
//! Invariant: the first two literals of a clause are watched. Once propagation is over, a watched literal is false only if
//! the clause has a true one. Between two calls nothing is assigned but what the clauses imply.

use super::vsids::Order;

/// Luby's sequence of restarts is in units of so many conflicts.
const RESTART_UNIT: u64 = 100;
/// Half of the learnt clauses are forgotten when there are this many.
const FIRST_REDUCTION: usize = 2000;
/// That limit grows by this after each reduction.
const REDUCTION_STEP: usize = 200;
/// A learnt clause over no more decision levels is kept for good.
const GLUE_TO_KEEP: u32 = 2;
/// How deep the search for a redundant literal of a learnt clause may go.
const MINIMISING_DEPTH: usize = 30;

/// Twice the index of a variable, plus one if it is negated.
type Lit = u32;

/// A clause in the arena starts with its length and with its glue, which is 0 if it is not learnt.
const HEADER: usize = 2;
/// In place of a clause, for one of two literals. Those live in the watch lists alone.
const BINARY: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. While that is true, the clause need not be read.
    blocker: Lit,
    clause: u32,
}

/// Why a literal is true.
#[derive(Clone, Copy)]
enum Reason {
    /// It was decided or assumed, or holds in every model.
    None,
    /// A clause of two literals, of which this is the other.
    Binary(Lit),
    /// The clause at this place of the arena, of which it is the first literal.
    Clause(u32),
}

/// A clause that is false: a literal of it, and the rest as if that had been implied.
type Conflict = (Lit, Reason);

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    None,
    /// In the clause that is being learnt, or implied by its literals.
    Implied,
    NotImplied,
}

#[derive(Clone, Copy)]
struct Variable {
    level: u32,
    reason: Reason,
    /// The value that it had last.
    phase: bool,
    preferred: bool,
    mark: Mark,
}

/// An incremental SAT solver over DIMACS literals.
pub struct Cdcl {
    variables: Vec<Variable>,
    /// For each literal.
    values: Vec<Option<bool>>,
    /// For each literal, the clauses to look at when it becomes false.
    watches: Vec<Vec<Watch>>,
    arena: Vec<u32>,
    learnt: Vec<u32>,
    most_learnt: usize,
    trail: Vec<Lit>,
    /// Where each decision level starts on the trail. The first has the assumptions.
    levels: Vec<usize>,
    propagated: usize,
    order: Order,
    /// Literals that are yet to be probed, the last one first.
    probes: Vec<Lit>,
    is_contradictory: bool,
    /// The assumptions that the last call failed on, sorted.
    core: Vec<Lit>,
    clause: Vec<Lit>,
    marked: Vec<usize>,
    restarts: u64,
    next_restart: u64,
    /// How many conflicts there have been.
    pub conflicts: u64,
    /// About the nanoseconds that all work has taken.
    pub ticks: u64,
}

impl Cdcl {
    pub fn new() -> Self {
        Self {
            variables: Vec::new(),
            values: Vec::new(),
            watches: Vec::new(),
            arena: Vec::new(),
            learnt: Vec::new(),
            most_learnt: FIRST_REDUCTION,
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            order: Order::new(),
            probes: Vec::new(),
            is_contradictory: false,
            core: Vec::new(),
            clause: Vec::new(),
            marked: Vec::new(),
            restarts: 0,
            next_restart: RESTART_UNIT,
            conflicts: 0,
            ticks: 0,
        }
    }

    /// The solver branches on the new variable only if `decide` is true. Pass false only for a variable whose value follows by
    /// propagation once the others have theirs, such as the output of a gate.
    pub fn new_variable(&mut self, decide: bool) {
        let unassigned =
            Variable { level: 0, reason: Reason::None, phase: false, preferred: false, mark: Mark::None };
        self.variables.push(unassigned);
        self.values.extend([None, None]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.order.push(decide);
    }

    pub fn add_clause(&mut self, literals: &[i32]) {
        invariant!(self.levels.is_empty(), "clauses are added between calls");
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        clause.extend(literals.iter().copied().map(internal).filter(|&lit| self.of(lit) != Some(false)));
        clause.sort_unstable();
        clause.dedup();
        let is_tautology = clause.windows(2).any(|pair| pair[0] ^ 1 == pair[1]);
        if !is_tautology && clause.iter().all(|&lit| self.of(lit).is_none()) {
            match clause[..] {
                [] => self.is_contradictory = true,
                [unit] => {
                    self.assign(unit, Reason::None);
                    self.is_contradictory |= self.propagate().is_some();
                }
                _ => _ = self.attach(&clause, 0),
            }
        }
        self.clause = clause;
    }

    /// Makes `lit` a preference or, without `is_preferred`, takes that back.
    pub fn prefer(&mut self, lit: i32, is_preferred: bool) {
        let variable = variable_of(internal(lit));
        self.variables[variable].preferred = lit > 0;
        self.order.set_urgent(variable, is_preferred);
    }

    /// Makes the search start with failed-literal probing: each of the `literals` is decided on its own, from the last to the
    /// first, so that those are ruled out which propagation refutes.
    pub fn probe(&mut self, literals: &[i32]) {
        self.probes = literals.iter().copied().map(internal).collect();
    }

    /// Whether there is a model with the `assumptions`. `None` if that is not known after so many `conflicts`.
    pub fn solve(&mut self, assumptions: &[i32], conflicts: u64) -> Option<bool> {
        self.core.clear();
        let answer = self.search(assumptions, self.conflicts + conflicts);
        self.backtrack(0);
        if answer.is_some() {
            self.probes.clear();
        }
        answer
    }

    /// The value of `lit` in the last model.
    pub fn value(&self, lit: i32) -> bool {
        let lit = internal(lit);
        self.of(lit).unwrap_or(self.variables[variable_of(lit)].phase == (lit & 1 == 0))
    }

    /// Whether the assumption `lit` is one of those that left the last call no model.
    pub fn failed(&self, lit: i32) -> bool {
        self.core.binary_search(&internal(lit)).is_ok()
    }

    fn search(&mut self, assumptions: &[i32], last_conflict: u64) -> Option<bool> {
        loop {
            if self.is_contradictory {
                return Some(false);
            }
            if let Some(conflict) = self.propagate() {
                self.conflicts += 1;
                match self.levels.len() {
                    0 => self.is_contradictory = true,
                    1 => {
                        self.find_core(conflict);
                        return Some(false);
                    }
                    _ => self.learn(conflict),
                }
            } else if self.levels.is_empty() {
                if self.learnt.len() > self.most_learnt {
                    self.reduce();
                }
                if !self.assume(assumptions) {
                    return Some(false);
                }
            } else if self.trail.len() == self.variables.len() {
                return Some(true);
            } else if self.conflicts >= last_conflict {
                return None;
            } else if self.learnt.len() > self.most_learnt {
                self.backtrack(0);
            } else if let Some(probe) = self.probes.pop() {
                self.backtrack(1);
                if self.of(probe).is_none() {
                    self.open_level();
                    self.assign(probe, Reason::None);
                }
            } else if self.conflicts >= self.next_restart {
                self.restarts += 1;
                self.next_restart = self.conflicts + RESTART_UNIT * luby(self.restarts + 1);
                self.backtrack(1);
            } else if !self.decide() {
                return Some(true);
            }
        }
    }

    /// Opens the first level. Returns whether propagation leaves the `assumptions` possible.
    fn assume(&mut self, assumptions: &[i32]) -> bool {
        self.open_level();
        for lit in assumptions.iter().copied().map(internal) {
            match self.of(lit) {
                Some(true) => {}
                Some(false) => {
                    self.core.push(lit);
                    self.find_core((lit, Reason::None));
                    return false;
                }
                None => {
                    self.assign(lit, Reason::None);
                    if let Some(conflict) = self.propagate() {
                        self.find_core(conflict);
                        return false;
                    }
                }
            }
        }
        true
    }

    /// Returns whether there was a variable left to decide.
    fn decide(&mut self) -> bool {
        let values = &self.values;
        let Some(next) = self.order.next(|variable| values[2 * variable].is_none()) else { return false };
        let Variable { phase, preferred, .. } = self.variables[next];
        let value = if self.order.is_urgent(next) { preferred } else { phase };
        self.open_level();
        self.assign(2 * next as u32 + u32::from(!value), Reason::None);
        true
    }

    fn open_level(&mut self) {
        self.levels.push(self.trail.len());
        self.ticks += 30;
    }

    fn of(&self, lit: Lit) -> Option<bool> {
        self.values[lit as usize]
    }

    fn assign(&mut self, lit: Lit, reason: Reason) {
        invariant!(self.of(lit).is_none(), "a variable is on the trail at most once");
        self.values[lit as usize] = Some(true);
        self.values[lit as usize ^ 1] = Some(false);
        let variable = &mut self.variables[variable_of(lit)];
        variable.level = self.levels.len() as u32;
        variable.reason = reason;
        self.trail.push(lit);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        for lit in self.trail.drain(start..) {
            self.values[lit as usize] = None;
            self.values[lit as usize ^ 1] = None;
            self.variables[variable_of(lit)].phase = lit & 1 == 0;
            self.order.release(variable_of(lit));
        }
        self.levels.truncate(level);
        self.propagated = start;
    }

    /// Watches a clause of two or more literals, and returns it as the reason for its first.
    fn attach(&mut self, clause: &[Lit], glue: u32) -> Reason {
        invariant!(clause.len() >= 2, "propagation has left no unit or empty clause");
        let is_binary = clause.len() == 2;
        let at = u32::try_from(self.arena.len()).expect("the clauses have fewer than 2^32 literals");
        for side in 0..2 {
            let watch = Watch { blocker: clause[1 - side], clause: if is_binary { BINARY } else { at } };
            self.watches[clause[side] as usize].push(watch);
        }
        if is_binary {
            return Reason::Binary(clause[1]);
        }
        self.arena.extend([clause.len() as u32, glue]);
        self.arena.extend_from_slice(clause);
        self.learnt.extend((glue > GLUE_TO_KEEP).then_some(at));
        Reason::Clause(at)
    }

    fn propagate(&mut self) -> Option<Conflict> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[lit as usize ^ 1]);
            self.ticks += 25 + 3 * watches.len() as u64;
            let conflict = self.visit(lit ^ 1, &mut watches);
            self.watches[lit as usize ^ 1] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Looks at the clauses that watch `falsified`.
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Option<Conflict> {
        let mut at = 0;
        while let Some(&Watch { blocker, clause }) = watches.get(at) {
            at += 1;
            if self.of(blocker) == Some(true) {
                continue;
            }
            let (implied, reason) = if clause == BINARY {
                (blocker, Reason::Binary(falsified))
            } else {
                self.ticks += 15;
                let length = self.arena[clause as usize] as usize;
                let literals = &mut self.arena[clause as usize + HEADER..][..length];
                invariant!(literals[..2].contains(&falsified), "the first two literals are the watched ones");
                let other = literals[0] ^ literals[1] ^ falsified;
                watches[at - 1].blocker = other;
                if self.values[other as usize] == Some(true) {
                    continue;
                }
                literals[0] = other;
                let values = &self.values;
                if let Some(found) = literals[2..].iter().position(|&lit| values[lit as usize] != Some(false))
                {
                    literals[1] = std::mem::replace(&mut literals[2 + found], falsified);
                    at -= 1;
                    self.watches[literals[1] as usize].push(watches.swap_remove(at));
                    continue;
                }
                literals[1] = falsified;
                (other, Reason::Clause(clause))
            };
            if self.of(implied).is_some() {
                return Some((implied, reason));
            }
            self.assign(implied, reason);
        }
        None
    }

    /// The false literals of a reason, by their `index`.
    fn cause(&self, reason: Reason, index: usize) -> Option<Lit> {
        match reason {
            Reason::None => None,
            Reason::Binary(other) => (index == 0).then_some(other),
            Reason::Clause(at) => (index + 1 < self.arena[at as usize] as usize)
                .then(|| self.arena[at as usize + HEADER + index + 1]),
        }
    }

    /// Returns whether the variable of `lit` was not marked yet, and is not fixed for good.
    fn mark(&mut self, lit: Lit) -> bool {
        let variable = &mut self.variables[variable_of(lit)];
        let is_new = variable.mark == Mark::None && variable.level > 0;
        if is_new {
            variable.mark = Mark::Implied;
            self.marked.push(variable_of(lit));
        }
        is_new
    }

    fn clear_marks(&mut self) {
        self.ticks += 60 * self.marked.len() as u64;
        for variable in self.marked.drain(..) {
            self.variables[variable].mark = Mark::None;
        }
    }

    /// Learns the clause of the first unique implication point, and jumps back to where that implies a literal.
    fn learn(&mut self, (first, mut reason): Conflict) {
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        clause.push(first);
        let level = self.levels.len() as u32;
        let mut unresolved = 0;
        let mut at = self.trail.len();
        let mut extra = Some(first);
        loop {
            let mut index = 0;
            while let Some(lit) = self.cause(reason, index).or_else(|| extra.take()) {
                index += 1;
                if !self.mark(lit) {
                    continue;
                }
                self.order.bump(variable_of(lit));
                if self.variables[variable_of(lit)].level == level {
                    unresolved += 1;
                } else {
                    clause.push(lit);
                }
            }
            let is_marked = |&lit: &Lit| self.variables[variable_of(lit)].mark != Mark::None;
            at = self.trail[..at].iter().rposition(is_marked).expect("a conflict has a literal of its level");
            unresolved -= 1;
            if unresolved == 0 {
                break;
            }
            reason = self.variables[variable_of(self.trail[at])].reason;
        }
        let asserted = self.trail[at] ^ 1;
        clause.swap_remove(0);
        let levels = clause.iter().fold(0, |levels, &lit| levels | self.level_bit(lit));
        clause.retain(|&lit| !self.is_redundant(lit, levels, 0));
        self.clear_marks();
        let level_of = |lit: &Lit| self.variables[variable_of(*lit)].level;
        clause.sort_unstable_by_key(|lit| (std::cmp::Reverse(level_of(lit)), *lit));
        let glue = 1 + clause.chunk_by(|one, other| level_of(one) == level_of(other)).count() as u32;
        self.backtrack(clause.first().map_or(0, level_of) as usize);
        invariant!(
            clause.iter().all(|&lit| self.of(lit) == Some(false)),
            "the learnt clause implies its first literal"
        );
        clause.insert(0, asserted);
        let reason = if clause.len() == 1 { Reason::None } else { self.attach(&clause, glue) };
        self.assign(asserted, reason);
        self.order.decay();
        self.ticks += 500;
        self.clause = clause;
    }

    fn level_bit(&self, lit: Lit) -> u64 {
        1 << (self.variables[variable_of(lit)].level % 64)
    }

    /// Whether the false `lit` follows from the other literals of the clause that is being learnt, which are on `levels`.
    fn is_redundant(&mut self, lit: Lit, levels: u64, depth: usize) -> bool {
        let Variable { level, reason, mark, .. } = self.variables[variable_of(lit)];
        if level == 0 || depth > 0 && mark != Mark::None {
            return level == 0 || mark == Mark::Implied;
        } else if matches!(reason, Reason::None)
            || levels & self.level_bit(lit) == 0
            || depth > MINIMISING_DEPTH
        {
            return false;
        }
        let mut index = 0;
        while self.cause(reason, index).is_some_and(|cause| self.is_redundant(cause, levels, depth + 1)) {
            index += 1;
        }
        let is_redundant = self.cause(reason, index).is_none();
        if depth > 0 {
            self.variables[variable_of(lit)].mark =
                if is_redundant { Mark::Implied } else { Mark::NotImplied };
            self.marked.push(variable_of(lit));
        }
        is_redundant
    }

    /// Adds the assumptions behind a conflict of the first level to the core.
    fn find_core(&mut self, (first, reason): Conflict) {
        self.mark(first);
        self.mark_causes(reason);
        let mut next = 0;
        while let Some(&variable) = self.marked.get(next) {
            next += 1;
            let positive = 2 * variable as Lit;
            match self.variables[variable].reason {
                Reason::None => self.core.push(positive + Lit::from(self.of(positive) == Some(false))),
                reason => self.mark_causes(reason),
            }
        }
        self.clear_marks();
        self.core.sort_unstable();
    }

    fn mark_causes(&mut self, reason: Reason) {
        let mut index = 0;
        while let Some(lit) = self.cause(reason, index) {
            self.mark(lit);
            index += 1;
        }
    }

    /// Forgets the half of the learnt clauses that has the most glue, the older ones first, and all that are satisfied. No
    /// reason is read on level 0, so the others may move.
    fn reduce(&mut self) {
        invariant!(self.levels.is_empty() && self.propagated == self.trail.len(), "no reason is read again");
        const FORGOTTEN: u32 = u32::MAX;
        let mut learnt = std::mem::take(&mut self.learnt);
        let mut old = std::mem::take(&mut self.arena);
        learnt.sort_unstable_by_key(|&at| (std::cmp::Reverse(old[at as usize + 1]), at));
        for &at in &learnt[..learnt.len() / 2] {
            old[at as usize + 1] = FORGOTTEN;
        }
        for watches in &mut self.watches {
            watches.retain(|watch| watch.clause == BINARY);
        }
        let mut rest = &old[..];
        let mut clause: Vec<Lit> = Vec::new();
        while let [length, glue, after @ ..] = rest {
            let literals;
            (literals, rest) = after.split_at(*length as usize);
            if *glue != FORGOTTEN && literals.iter().all(|&lit| self.of(lit) != Some(true)) {
                clause.clear();
                clause.extend(literals.iter().filter(|&&lit| self.of(lit).is_none()));
                self.attach(&clause, *glue);
            }
        }
        self.ticks += 10 * (old.len() + self.watches.len()) as u64;
        self.most_learnt += REDUCTION_STEP;
    }
}

fn internal(lit: i32) -> Lit {
    2 * (lit.unsigned_abs() - 1) + u32::from(lit < 0)
}

fn variable_of(lit: Lit) -> usize {
    lit as usize / 2
}

/// Element `index` of 1, 1, 2, 1, 1, 2, 4, …, counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
