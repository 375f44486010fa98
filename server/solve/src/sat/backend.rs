//! Two SAT solvers behind one interface over DIMACS literals, with their work put on the clock.
//!
//! Most calls are easy, and [our own solver](super::cdcl) starts and answers those several times faster. When one call turns
//! out hard, the clauses move to CaDiCaL for good.

use cadical_sys::{CaDiCal, Status};

use super::cdcl::Cdcl;
use crate::clock::{Clock, Stopped};

/// How many conflicts one call may have before the change of solver.
#[derive(Clone, Copy)]
pub struct Patience(pub u64);

pub struct Backend {
    solver: Solver,
    patience: Patience,
    variables: i32,
    preferences: Vec<i32>,
    /// How many conflicts one call may have before they are given up, since any model is better than none.
    insistence: Patience,
    /// Work that is not on the clock yet.
    unpaid: u64,
    /// The conflicts since the last answer.
    undecided: u64,
    paid: Work,
}

enum Solver {
    Light {
        solver: Box<Cdcl>,
        /// Every clause, each ended by 0.
        clauses: Vec<i32>,
    },
    Heavy(CaDiCal),
}

#[derive(Clone, Copy, Default)]
struct Work {
    ticks: u64,
    conflicts: u64,
}

impl Backend {
    pub fn new(patience: Patience) -> Self {
        Self {
            solver: Solver::Light { solver: Box::new(Cdcl::new()), clauses: Vec::new() },
            patience,
            variables: 0,
            preferences: Vec::new(),
            insistence: Patience(0),
            unpaid: 2000,
            undecided: 0,
            paid: Work::default(),
        }
    }

    /// The solver branches on the new variable only if `decide` is true. Pass false only for a variable whose value follows by
    /// propagation once the others have theirs, such as the output of a gate.
    pub fn new_variable(&mut self, decide: bool) -> i32 {
        if let Solver::Light { solver, .. } = &mut self.solver {
            solver.new_variable(decide);
        }
        self.variables += 1;
        self.variables
    }

    pub fn add_clause(&mut self, clause: &[i32]) {
        self.unpaid += 40 * clause.len() as u64;
        match &mut self.solver {
            Solver::Light { solver, clauses } => {
                clauses.extend(clause.iter().chain(&[0]));
                solver.add_clause(clause);
            }
            Solver::Heavy(solver) => solver.clause6(clause),
        }
    }

    /// From now on, looks for a model in which no more of these literals could hold, until a call runs out of `patience`.
    pub fn prefer(&mut self, literals: Vec<i32>, patience: Patience) {
        self.insistence = patience;
        let Solver::Light { solver, .. } = &mut self.solver else { return };
        for &lit in &self.preferences {
            solver.prefer(lit, false);
        }
        for &lit in &literals {
            solver.prefer(lit, true);
        }
        self.preferences = literals;
    }

    /// The value that `lit` had last, whether or not that was in a model. Only the light solver tells.
    pub fn leaning(&self, lit: i32) -> Option<bool> {
        if let Solver::Light { solver, .. } = &self.solver { Some(solver.value(lit)) } else { None }
    }

    /// Only the light solver probes.
    pub fn probe(&mut self, literals: &[i32]) {
        if let Solver::Light { solver, .. } = &mut self.solver {
            solver.probe(literals);
        }
    }

    /// `None` if the search is not over. It stops the less often the longer it has run, so that it is never
    /// far past its deadline in proportion, and seldom disturbed.
    pub fn solve_for_a_while(
        &mut self,
        assumptions: &[i32],
        clock: &mut Clock,
    ) -> Result<Option<bool>, Stopped> {
        clock.spend(std::mem::take(&mut self.unpaid))?;
        if self.undecided >= self.insistence.0 {
            self.prefer(Vec::new(), self.insistence);
        }
        if self.preferences.is_empty() && self.undecided >= self.patience.0 {
            self.change_solver(clock)?;
        }
        let conflicts = (self.undecided / 4).clamp(200, 1 << 30);
        let (answer, work) = match &mut self.solver {
            Solver::Light { solver, .. } => {
                let answer = solver.solve(assumptions, conflicts);
                (answer, Work { ticks: solver.ticks, conflicts: solver.conflicts })
            }
            Solver::Heavy(solver) => {
                solver.resize(self.variables);
                for &lit in assumptions.iter() {
                    solver.assume(lit);
                }
                solver.limit("conflicts", conflicts as i32);
                let status = solver.solve();
                let [propagations, conflicts] =
                    ["propagations", "conflicts"].map(|name| solver.get_statistic_value(name).unsigned_abs());
                self.unpaid += 20 * self.variables as u64;
                (
                    (status != Status::UNKNOWN).then_some(status == Status::SATISFIABLE),
                    Work { ticks: 50 * propagations + 3000 * conflicts, conflicts },
                )
            }
        };
        let paid = std::mem::replace(&mut self.paid, work);
        let conflicts = work.conflicts - paid.conflicts;
        self.undecided = if answer.is_some() { 0 } else { self.undecided + conflicts };
        clock.effort.conflicts += conflicts;
        clock.spend(std::mem::take(&mut self.unpaid) + 200 + work.ticks - paid.ticks)?;
        Ok(answer)
    }

    pub fn value(&mut self, lit: i32) -> bool {
        match &mut self.solver {
            Solver::Light { solver, .. } => solver.value(lit),
            Solver::Heavy(solver) => (solver.val(lit.abs()) > 0) == (lit > 0),
        }
    }

    /// Whether the assumption `lit` is in the core.
    pub fn failed(&mut self, lit: i32) -> bool {
        match &mut self.solver {
            Solver::Light { solver, .. } => solver.failed(lit),
            Solver::Heavy(solver) => solver.failed(lit),
        }
    }

    fn change_solver(&mut self, clock: &mut Clock) -> Result<(), Stopped> {
        let Solver::Light { clauses, .. } = &self.solver else { return Ok(()) };
        clock.spend(100 * clauses.len() as u64)?;
        let mut solver = CaDiCal::new();
        // Doing nothing is the likelier move, and the plainer one.
        solver.set("phase", 0);
        solver.set("lucky", 0);
        for &lit in clauses.iter() {
            solver.add(lit);
        }
        (self.solver, self.paid) = (Solver::Heavy(solver), Work::default());
        Ok(())
    }
}
