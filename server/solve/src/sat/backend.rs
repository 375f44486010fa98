//! The SAT solvers, over DIMACS literals, with their work put on the clock.

use batsat::{SolverInterface, lbool};
use cadical_sys::{CaDiCal, Status};

use crate::clock::{Clock, Stopped};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    /// Many easy calls.
    Quick,
    /// Few hard calls.
    Thorough,
}

pub fn knob(name: &str, default: i64) -> i64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

#[derive(Default)]
struct Budget {
    left: i64,
}
impl batsat::Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: batsat::ClauseKind) {
        if kind == batsat::ClauseKind::Learnt {
            self.left -= 1;
        }
    }
    fn stop(&self) -> bool {
        self.left <= 0
    }
}

enum Solver {
    Cadical(CaDiCal),
    Batsat(Box<batsat::Solver<Budget>>, Vec<batsat::Lit>),
}

pub struct Backend {
    solver: Solver,
    variables: i32,
    /// Work that is not on the clock yet.
    unpaid: u64,
    propagations: u64,
    conflicts: u64,
}

fn bat(lit: i32) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(lit.unsigned_abs() - 1), lit > 0)
}

impl Backend {
    pub fn new(tuning: Tuning) -> Self {
        let name = if tuning == Tuning::Quick { "Q" } else { "T" };
        let solver = if knob(&format!("{name}BAT"), (tuning == Tuning::Quick) as i64) == 1 {
            Solver::Batsat(Box::new(batsat::Solver::new(Default::default(), Budget::default())), Vec::new())
        } else {
            let mut solver = CaDiCal::new();
            solver.set("phase", 0);
            solver.set("lucky", 0);
            for pair in std::env::var(format!("{name}OPT")).unwrap_or_default().split_whitespace() {
                let (k, v) = pair.split_once('=').unwrap();
                assert!(solver.set(k, v.parse().unwrap()));
            }
            Solver::Cadical(solver)
        };
        Self { solver, variables: 0, unpaid: 20_000, propagations: 0, conflicts: 0 }
    }

    pub fn new_variable(&mut self) -> i32 {
        self.variables += 1;
        if let Solver::Batsat(s, _) = &mut self.solver {
            s.new_var_default();
        }
        self.variables
    }

    pub fn add_clause(&mut self, clause: &[i32]) {
        self.unpaid += 40 * clause.len() as u64;
        match &mut self.solver {
            Solver::Cadical(s) => s.clause6(clause),
            Solver::Batsat(s, v) => {
                v.clear();
                v.extend(clause.iter().map(|&l| bat(l)));
                s.add_clause_reuse(v);
            }
        }
    }

    pub fn solve(&mut self, assumptions: &[i32], clock: &mut Clock) -> Result<bool, Stopped> {
        clock.spend(std::mem::take(&mut self.unpaid) + 10 * self.variables as u64)?;
        loop {
            let slice = (self.conflicts / 4).clamp(knob("SLICE", 200) as u64, 1 << 30);
            let (answer, propagations, conflicts) = match &mut self.solver {
                Solver::Cadical(s) => {
                    s.resize(self.variables);
                    assumptions.iter().for_each(|&lit| s.assume(lit));
                    s.limit("conflicts", slice as i32);
                    let answer = match s.solve() {
                        Status::SATISFIABLE => Some(true),
                        Status::UNSATISFIABLE => Some(false),
                        Status::UNKNOWN => None,
                    };
                    (
                        answer,
                        s.get_statistic_value("propagations") as u64,
                        s.get_statistic_value("conflicts") as u64,
                    )
                }
                Solver::Batsat(s, v) => {
                    v.clear();
                    v.extend(assumptions.iter().map(|&l| bat(l)));
                    s.cb_mut().left = slice as i64;
                    let a = s.solve_limited(v);
                    (
                        if a == lbool::TRUE {
                            Some(true)
                        } else if a == lbool::FALSE {
                            Some(false)
                        } else {
                            None
                        },
                        s.num_propagations(),
                        s.num_conflicts(),
                    )
                }
            };
            clock.effort.conflicts += conflicts - self.conflicts;
            let work = 40 * (propagations - self.propagations) + 3000 * (conflicts - self.conflicts);
            (self.propagations, self.conflicts) = (propagations, conflicts);
            clock.spend(work)?;
            if let Some(answer) = answer {
                return Ok(answer);
            }
        }
    }

    pub fn value(&mut self, lit: i32) -> bool {
        match &mut self.solver {
            Solver::Cadical(s) => (s.val(lit.abs()) > 0) == (lit > 0),
            Solver::Batsat(s, _) => s.value_lit(bat(lit)) == lbool::TRUE,
        }
    }

    pub fn failed(&mut self, lit: i32) -> bool {
        match &mut self.solver {
            Solver::Cadical(s) => s.failed(lit),
            Solver::Batsat(s, _) => s.unsat_core_contains_lit(!bat(lit)),
        }
    }
}
