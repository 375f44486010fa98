//! Two SAT solvers behind one interface over DIMACS literals, with their work put on the clock.
//!
//! Most calls are easy, and batsat, a MiniSat, starts and answers those several times faster. When one call
//! turns out hard, the clauses move to CaDiCaL for good.

use batsat::{Callbacks, ClauseKind, SolverInterface, lbool};
use cadical_sys::{CaDiCal, Status};

use crate::clock::{Clock, Stopped};

/// How many conflicts one call may have before the change of solver.
#[derive(Clone, Copy)]
pub struct Patience(pub u64);

pub struct Backend {
    solver: Solver,
    patience: Patience,
    variables: i32,
    /// Work that is not on the clock yet.
    unpaid: u64,
    /// The conflicts since the last answer.
    undecided: u64,
    paid: Work,
}

enum Solver {
    Light {
        solver: Box<batsat::Solver<ConflictLimit>>,
        /// Every clause, each ended by 0.
        clauses: Vec<i32>,
        scratch: Vec<batsat::Lit>,
    },
    Heavy(CaDiCal),
}

#[derive(Clone, Copy, Default)]
struct Work {
    propagations: u64,
    conflicts: u64,
}

struct ConflictLimit(u64);

impl Backend {
    pub fn new(patience: Patience) -> Self {
        let solver = Box::new(batsat::Solver::new(batsat::SolverOpts::default(), ConflictLimit(0)));
        let solver = Solver::Light { solver, clauses: Vec::new(), scratch: Vec::new() };
        Self { solver, patience, variables: 0, unpaid: 5000, undecided: 0, paid: Work::default() }
    }

    /// Without `decide`, the other variables must determine this one.
    pub fn new_variable(&mut self, decide: bool) -> i32 {
        if let Solver::Light { solver, .. } = &mut self.solver {
            solver.new_var(lbool::UNDEF, decide);
        }
        self.variables += 1;
        self.variables
    }

    pub fn add_clause(&mut self, clause: &[i32]) {
        self.unpaid += 50 * clause.len() as u64;
        match &mut self.solver {
            Solver::Light { solver, clauses, scratch } => {
                clauses.extend(clause.iter().chain(&[0]));
                scratch.clear();
                scratch.extend(clause.iter().copied().map(light));
                solver.add_clause_reuse(scratch);
            }
            Solver::Heavy(solver) => solver.clause6(clause),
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
        if self.undecided >= self.patience.0 {
            self.change_solver(clock)?;
        }
        let conflicts = (self.undecided / 4).clamp(200, 1 << 30);
        let (answer, work) = match &mut self.solver {
            Solver::Light { solver, scratch, .. } => {
                scratch.clear();
                scratch.extend(assumptions.iter().copied().map(light));
                solver.cb_mut().0 = conflicts;
                let answer = solver.solve_limited(scratch);
                let work =
                    Work { propagations: solver.num_propagations(), conflicts: solver.num_conflicts() };
                ((answer != lbool::UNDEF).then(|| answer == lbool::TRUE), work)
            }
            Solver::Heavy(solver) => {
                solver.resize(self.variables);
                assumptions.iter().for_each(|&lit| solver.assume(lit));
                solver.limit("conflicts", conflicts as i32);
                let status = solver.solve();
                let [propagations, conflicts] =
                    ["propagations", "conflicts"].map(|name| solver.get_statistic_value(name).unsigned_abs());
                (
                    (status != Status::UNKNOWN).then_some(status == Status::SATISFIABLE),
                    Work { propagations, conflicts },
                )
            }
        };
        let (propagations, conflicts) =
            (work.propagations - self.paid.propagations, work.conflicts - self.paid.conflicts);
        self.paid = work;
        self.undecided = if answer.is_some() { 0 } else { self.undecided + conflicts };
        clock.effort.conflicts += conflicts;
        clock.spend(20 * self.variables as u64 + 50 * propagations + 3000 * conflicts)?;
        Ok(answer)
    }

    pub fn value(&mut self, lit: i32) -> bool {
        match &mut self.solver {
            Solver::Light { solver, .. } => solver.value_lit(light(lit)) == lbool::TRUE,
            Solver::Heavy(solver) => (solver.val(lit.abs()) > 0) == (lit > 0),
        }
    }

    /// Whether the assumption `lit` is in the core.
    pub fn failed(&mut self, lit: i32) -> bool {
        match &mut self.solver {
            Solver::Light { solver, .. } => solver.unsat_core_contains_lit(!light(lit)),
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
        clauses.iter().for_each(|&lit| solver.add(lit));
        (self.solver, self.paid) = (Solver::Heavy(solver), Work::default());
        Ok(())
    }
}

impl Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.0 = self.0.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

fn light(lit: i32) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(lit.unsigned_abs() - 1), lit > 0)
}
