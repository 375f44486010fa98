//! clingo as a user runs it: a text goes in, and answer sets come out. Nothing passes through qasp's own ground programs.

use std::ffi::CStr;
use std::ptr::{null, null_mut};

use qasp_clingo as sys;
use qasp_logic::sections::Cost;

use super::{Control, MessageKind, Refused, Symbol, checked, must};

/// A grounded text.
pub struct Fresh {
    pub control: Control,
}

/// An answer set.
pub struct Answer {
    /// Its true atoms, whatever `#show` says.
    pub atoms: Vec<Symbol>,
    pub cost: Cost,
}

/// What one search found.
pub struct Search {
    /// Only optimal ones.
    pub answers: Vec<Answer>,
    /// Whether it ended at the limit on conflicts, before it had as many answers as were wanted.
    pub is_cut: bool,
    /// The ground rules of the text, and the conflicts of this search.
    pub rules: u64,
    pub conflicts: u64,
}

impl Fresh {
    /// Grounds `text` under clingo's command-line `arguments`. The error is clingo's own.
    pub fn new(arguments: &[String], text: &str) -> Result<Self, String> {
        // clasp's equivalence preprocessing loses answer sets of some disjunctive programs.
        let own = ["--models=0", "--opt-mode=optN", "--eq=0"].map(str::to_owned);
        let mut control =
            Control::new(&[&own, arguments].concat()).map_err(|_| "it refuses the constants")?;
        let base = sys::clingo_part { name: c"base".as_ptr(), params: null(), size: 0 };
        let grounded = control.add(text).and_then(|()| {
            // SAFETY: the control object is live, and the part's name is static.
            checked(unsafe { sys::clingo_control_ground(control.raw, &base, 1, None, null_mut()) })
        });
        match control.messages(grounded).into_iter().find(|message| message.kind == MessageKind::Error) {
            Some(error) => Err(error.text.trim().to_owned()),
            None => Ok(Self { control }),
        }
    }

    /// Up to `most` answer sets that are optimal among those in which the `assumed` atoms have these values.
    pub fn search(&mut self, assumed: &[(Symbol, bool)], most: usize) -> Result<Search, String> {
        let mut search = Search { answers: Vec::new(), is_cut: false, rules: 0, conflicts: 0 };
        let mut literals = Vec::new();
        for &(atom, value) in assumed {
            match self.control.find(atom).map(|found| found.number.cast_signed()).filter(|&it| it != 0) {
                Some(number) => literals.push(if value { number } else { -number }),
                None if value => return Ok(search),
                None => {}
            }
        }
        self.collect(&literals, most, &mut search).map_err(|Refused(reason)| reason)?;
        search.rules = self.figure(&[c"problem", c"lp", c"rules"]);
        search.conflicts = self.figure(&[c"solving", c"solvers", c"conflicts"]);
        Ok(search)
    }

    fn collect(&mut self, literals: &[i32], most: usize, search: &mut Search) -> Result<(), Refused> {
        let yielding = sys::clingo_solve_mode_yield as sys::clingo_solve_mode_bitset_t;
        let exhausted = sys::clingo_solve_result_exhausted as sys::clingo_solve_result_bitset_t;
        let mut seen = rustc_hash::FxHashSet::default();
        let mut handle = null_mut();
        // SAFETY: the handle is closed before the control object is used again, and a model is read only before the
        // handle is resumed or closed.
        unsafe {
            let start = literals.as_ptr();
            let count = literals.len();
            checked(sys::clingo_control_solve(
                self.control.raw,
                yielding,
                start,
                count,
                None,
                null_mut(),
                &mut handle,
            ))?;
            while search.answers.len() < most {
                let mut model = null();
                must(sys::clingo_solve_handle_resume(handle));
                must(sys::clingo_solve_handle_model(handle, &mut model));
                if model.is_null() {
                    let mut result = 0;
                    must(sys::clingo_solve_handle_get(handle, &mut result));
                    search.is_cut = result & exhausted == 0;
                    break;
                }
                // Without its preprocessing, clasp finds some answer sets twice.
                search
                    .answers
                    .extend(optimal_answer(model).filter(|answer| seen.insert(answer.atoms.clone())));
            }
            checked(sys::clingo_solve_handle_close(handle))
        }
    }

    /// One of clingo's statistics.
    fn figure(&self, path: &[&CStr]) -> u64 {
        let mut statistics = null();
        let mut key = 0;
        let mut value = 0.0;
        // SAFETY: the statistics live as long as the control object, and the names are C strings.
        unsafe {
            must(sys::clingo_control_statistics(self.control.raw, &mut statistics));
            must(sys::clingo_statistics_root(statistics, &mut key));
            for name in path {
                must(sys::clingo_statistics_map_at(statistics, key, name.as_ptr(), &mut key));
            }
            must(sys::clingo_statistics_value_get(statistics, key, &mut value));
        }
        value as u64
    }
}

/// `None` for a model that is only on the way to the optimum.
///
/// # Safety
///
/// `model` is live.
unsafe fn optimal_answer(model: *const sys::clingo_model_t) -> Option<Answer> {
    let all = sys::clingo_show_type_atoms as sys::clingo_show_type_bitset_t;
    let mut levels = 0;
    let mut size = 0;
    let mut is_proven = false;
    // SAFETY: by the caller's promise; each buffer has the size that clingo asked for, and `Symbol` is transparent.
    unsafe {
        must(sys::clingo_model_cost_size(model, &mut levels));
        must(sys::clingo_model_optimality_proven(model, &mut is_proven));
        if levels > 0 && !is_proven {
            return None;
        }
        let mut priorities = vec![0; levels];
        let mut sums = vec![0; levels];
        must(sys::clingo_model_priority(model, priorities.as_mut_ptr(), levels));
        must(sys::clingo_model_cost(model, sums.as_mut_ptr(), levels));
        must(sys::clingo_model_symbols_size(model, all, &mut size));
        let mut atoms = vec![Symbol(0); size];
        must(sys::clingo_model_symbols(model, all, atoms.as_mut_ptr().cast(), size));
        Some(Answer { atoms, cost: priorities.into_iter().zip(sums).collect() })
    }
}
