//! clingo's solver, for questions about the answer sets of a ground program that involve no opponent.

use std::ffi::{CStr, CString};
use std::ops::ControlFlow;
use std::ptr::{null, null_mut};

use qasp_clingo as sys;
use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::sections::{Weight, by_priority};

use super::{Control, Symbol, array, must};

/// An answer set is given as the value of each atom.
pub struct Clasp {
    control: Control,
    atoms: usize,
    has_weights: bool,
    /// The atoms by which answer sets are told apart, where clasp cannot be relied on to do that.
    distinguishing: Option<Vec<Atom>>,
}

/// Which atoms to ask a solver for, instead of single answer sets.
#[derive(Clone, Copy)]
pub enum Consequences {
    /// What holds in some answer set.
    Brave,
    /// What holds in all.
    Cautious,
}

impl Clasp {
    /// A solver for the program, without weak constraints.
    pub fn new(program: &Program) -> Self {
        Self::optimising(program, &[])
    }

    /// [`Self::solve`] and [`Self::enumerate`] may not be asked of one that has `weights`.
    pub fn optimising(program: &Program, weights: &[Weight]) -> Self {
        Self::projecting(program, weights, None)
    }

    /// A solver that finds only one of the answer sets that agree on the atoms of the `projection`.
    pub fn projecting(program: &Program, weights: &[Weight], projection: Option<&[Atom]>) -> Self {
        // In about one program with disjunction in 5,000, clasp 3.4's equivalence preprocessing loses or invents answer
        // sets. Without it, some come twice unless they are projected.
        let has_disjunction = program.rules.iter().any(|rule| !rule.choice && rule.head.len() > 1);
        let is_projected = has_disjunction || projection.is_some();
        let options = [("--models=0", true), ("--eq=0", has_disjunction), ("--project", is_projected)];
        let options: Vec<String> = options.iter().filter(|it| it.1).map(|it| it.0.to_owned()).collect();
        let control = Control::new(&options).expect("these are clingo's own options");
        let mut backend = null_mut();
        // SAFETY: the backend lives as long as the control object, and copies the arrays it is given.
        unsafe {
            must(sys::clingo_control_backend(control.raw, &mut backend));
            must(sys::clingo_backend_begin(backend));
            for index in 0..program.atoms {
                // Consequences are only worked out for atoms that have a name.
                let mut name =
                    Symbol::function("a", &[Symbol::from_number(number(Atom::new(index)))], true).0;
                let mut given = 0;
                must(sys::clingo_backend_add_atom(backend, &mut name, &mut given));
                assert_eq!(given as usize, index + 1, "clingo numbers atoms from 1");
            }
            for rule in &program.rules {
                add_rule(backend, rule);
            }
            for level in by_priority(weights) {
                add_weights(backend, &level);
            }
            if let Some(projection) = projection {
                // clasp takes an empty projection for none, so there is an atom that never holds.
                let mut atoms: Vec<u32> = projection.iter().map(|atom| atom.0 + 1).chain([0]).collect();
                must(sys::clingo_backend_add_atom(backend, null_mut(), &mut atoms[projection.len()]));
                must(sys::clingo_backend_project(backend, atoms.as_ptr(), atoms.len()));
            }
            must(sys::clingo_backend_end(backend));
        }
        // Without its preprocessing, clasp repeats answer sets that agree on a projection.
        let distinguishing = projection.filter(|_| has_disjunction).map(<[Atom]>::to_vec);
        Self { control, atoms: program.atoms, has_weights: !weights.is_empty(), distinguishing }
    }

    /// An answer set in which the `assumptions` hold, or else some of them that rule one out.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Result<Vec<bool>, Vec<Literal>> {
        let mut found: Option<Vec<bool>> = None;
        let core = self.search(c"auto", assumptions, |model| {
            found = Some(model.values());
            ControlFlow::Break(())
        });
        found.ok_or(core.0)
    }

    /// Like [`Self::solve`], but it gives up after so many `conflicts`, and then returns `None`. The inner option is the
    /// answer set, if there is one.
    pub fn solve_briefly(&mut self, assumptions: &[Literal], conflicts: u64) -> Option<Option<Vec<bool>>> {
        let mut found: Option<Vec<bool>> = None;
        self.set(c"solve.solve_limit", &CString::new(conflicts.to_string()).expect("a number has no NUL"));
        let (_, is_exhausted) = self.search(c"auto", assumptions, |model| {
            found = Some(model.values());
            ControlFlow::Break(())
        });
        self.set(c"solve.solve_limit", c"umax,umax");
        (found.is_some() || is_exhausted).then_some(found)
    }

    /// Calls `visit` on each answer set, in a fixed order, until it breaks.
    pub fn enumerate(&mut self, mut visit: impl FnMut(&dyn Fn() -> Vec<bool>) -> ControlFlow<()>) {
        self.search(c"auto", &[], |model| visit(&|| model.values()));
    }

    /// Calls `visit` on each answer set that is optimal among those in which the `assumptions` hold, until it breaks.
    pub fn optimal(&mut self, assumptions: &[Literal], mut visit: impl FnMut(Vec<bool>) -> ControlFlow<()>) {
        let has_weights = self.has_weights;
        self.set(c"solve.opt_mode", c"optN");
        self.search(c"auto", assumptions, |model| match !has_weights || model.is_optimal() {
            true => visit(model.values()),
            false => ControlFlow::Continue(()),
        });
    }

    /// Calls `visit` on ever cheaper answer sets and then, with `true`, on each optimal one, until it breaks.
    pub fn improve(&mut self, mut visit: impl FnMut(&dyn Fn() -> Vec<bool>, bool) -> ControlFlow<()>) {
        let has_weights = self.has_weights;
        self.set(c"solve.opt_mode", c"optN");
        self.search(c"auto", &[], |model| visit(&|| model.values(), !has_weights || model.is_optimal()));
    }

    /// How many optimal answer sets it finds, up to `most` and within so many `conflicts`, and whether those are all.
    pub fn count(&mut self, most: u64, conflicts: u64) -> (u64, bool) {
        let mut count = 0;
        let has_weights = self.has_weights;
        self.set(c"solve.opt_mode", c"optN");
        self.set(c"solve.solve_limit", &CString::new(conflicts.to_string()).expect("a number has no NUL"));
        let (_, is_exhausted) = self.search(c"auto", &[], |model| {
            count += u64::from(!has_weights || model.is_optimal());
            if count > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.set(c"solve.solve_limit", c"umax,umax");
        (count, is_exhausted && count <= most)
    }

    /// Which atoms are brave or cautious consequences of the optimal answer sets. `None` if there is no answer set.
    pub fn consequences(&mut self, kind: Consequences) -> Option<Vec<bool>> {
        self.consequences_given(kind, &[])
    }

    /// The same for the answer sets in which the `assumptions` hold.
    pub fn consequences_given(&mut self, kind: Consequences, assumptions: &[Literal]) -> Option<Vec<bool>> {
        let mode = match kind {
            Consequences::Brave => c"brave",
            Consequences::Cautious => c"cautious",
        };
        let mut estimate: Option<Vec<bool>> = None;
        self.set(c"solve.opt_mode", c"optN");
        self.search(mode, assumptions, |model| {
            estimate = Some(model.values());
            ControlFlow::Continue(())
        });
        estimate
    }

    /// Returns the core, which means something only if `visit` was never called, and whether the search came to its end.
    fn search(
        &mut self,
        mode: &CStr,
        assumptions: &[Literal],
        mut visit: impl FnMut(Model) -> ControlFlow<()>,
    ) -> (Vec<Literal>, bool) {
        self.set(c"solve.enum_mode", mode);
        let assumed: Vec<i32> = assumptions.iter().copied().map(signed).collect();
        let yielding = sys::clingo_solve_mode_yield as sys::clingo_solve_mode_bitset_t;
        let raw = self.control.raw;
        let mut handle = null_mut();
        let mut model = null();
        let mut core = null();
        let mut size = 0;
        let mut result = 0;
        let mut seen = rustc_hash::FxHashSet::default();
        let mut is_new = |model: &Model| {
            self.distinguishing.as_ref().is_none_or(|atoms| {
                let values = model.values();
                let is_candidate = self.has_weights && !model.is_optimal();
                is_candidate || seen.insert(Vec::from_iter(atoms.iter().filter(|atom| values[atom.index()])))
            })
        };
        // SAFETY: the handle is closed before the control object is used again, and a model or core is read
        // only before the handle is resumed or closed.
        unsafe {
            must(sys::clingo_control_solve(
                raw,
                yielding,
                assumed.as_ptr(),
                assumed.len(),
                None,
                null_mut(),
                &mut handle,
            ));
            loop {
                must(sys::clingo_solve_handle_resume(handle));
                must(sys::clingo_solve_handle_model(handle, &mut model));
                if model.is_null() {
                    must(sys::clingo_solve_handle_get(handle, &mut result));
                    must(sys::clingo_solve_handle_core(handle, &mut core, &mut size));
                    break;
                }
                let model = Model { raw: model, atoms: self.atoms };
                if is_new(&model) && visit(model).is_break() {
                    break;
                }
            }
            let core: rustc_hash::FxHashSet<i32> = array(core, size).iter().copied().collect();
            must(sys::clingo_solve_handle_close(handle));
            let core =
                assumptions.iter().copied().filter(|&literal| core.contains(&signed(literal))).collect();
            (core, result & sys::clingo_solve_result_exhausted as sys::clingo_solve_result_bitset_t != 0)
        }
    }

    fn set(&mut self, option: &CStr, value: &CStr) {
        let mut configuration = null_mut();
        let mut root = 0;
        let mut key = 0;
        // SAFETY: the configuration lives as long as the control object, and the strings are C strings.
        unsafe {
            must(sys::clingo_control_configuration(self.control.raw, &mut configuration));
            must(sys::clingo_configuration_root(configuration, &mut root));
            must(sys::clingo_configuration_map_at(configuration, root, option.as_ptr(), &mut key));
            must(sys::clingo_configuration_value_set(configuration, key, value.as_ptr()));
        }
    }
}

/// Valid only during the call that it is passed to.
struct Model {
    raw: *const sys::clingo_model_t,
    atoms: usize,
}

impl Model {
    fn is_optimal(&self) -> bool {
        let mut is_proven = false;
        // SAFETY: the model is live.
        must(unsafe { sys::clingo_model_optimality_proven(self.raw, &mut is_proven) });
        is_proven
    }

    fn values(&self) -> Vec<bool> {
        let shown = sys::clingo_show_type_shown as sys::clingo_show_type_bitset_t;
        let mut size = 0;
        // SAFETY: the model is live.
        must(unsafe { sys::clingo_model_symbols_size(self.raw, shown, &mut size) });
        let mut symbols: Vec<sys::clingo_symbol_t> = vec![0; size];
        // SAFETY: the buffer has the size that clingo asked for.
        must(unsafe { sys::clingo_model_symbols(self.raw, shown, symbols.as_mut_ptr(), size) });
        let mut values = vec![false; self.atoms];
        for number in symbols.into_iter().filter_map(|symbol| Symbol(symbol).arguments().first()?.number()) {
            values[number.unsigned_abs() as usize - 1] = true;
        }
        values
    }
}

/// # Safety
///
/// `backend` is live, and between its `begin` and `end`.
unsafe fn add_rule(backend: *mut sys::clingo_backend_t, rule: &Rule) {
    let body: Vec<i32> = match &rule.body {
        Body::All(literals) => literals.iter().copied().map(signed).collect(),
        // clasp refuses some weight bodies that have a choice or a disjunction as their head.
        Body::AtLeast { bound, terms } => {
            let weighted = |&(literal, weight): &(Literal, u32)| sys::clingo_weighted_literal {
                literal: signed(literal),
                weight: weight.try_into().expect("weights come from the grounder"),
            };
            let terms: Vec<sys::clingo_weighted_literal> = terms.iter().map(weighted).collect();
            let bound = (*bound).try_into().expect("bounds come from the grounder");
            let mut reached = 0;
            // SAFETY: by the caller's promise; the backend copies the arrays.
            unsafe {
                must(sys::clingo_backend_add_atom(backend, null_mut(), &mut reached));
                must(sys::clingo_backend_weight_rule(
                    backend,
                    false,
                    &reached,
                    1,
                    bound,
                    terms.as_ptr(),
                    terms.len(),
                ));
            }
            vec![reached.cast_signed()]
        }
    };
    let head: Vec<u32> = rule.head.iter().map(|atom| atom.0 + 1).collect();
    // SAFETY: as above.
    must(unsafe {
        sys::clingo_backend_rule(backend, rule.choice, head.as_ptr(), head.len(), body.as_ptr(), body.len())
    });
}

/// Adds the weights of one priority.
///
/// clasp keeps a cost in 64 bits, but merges the weights of equivalent atoms in 32. Where that could overflow, each half
/// of a weight gets an atom of its own, which only constraints tie to the weighted one.
///
/// # Safety
///
/// As for [`add_rule`].
unsafe fn add_weights(backend: *mut sys::clingo_backend_t, level: &[Weight]) {
    let total: i64 = level.iter().map(|it| i64::from(it.weight).abs()).sum();
    let mut terms: Vec<sys::clingo_weighted_literal> = Vec::new();
    for &Weight { atom, weight, .. } in level {
        let literal = number(atom);
        if total <= i32::MAX.into() {
            terms.push(sys::clingo_weighted_literal { literal, weight });
            continue;
        }
        for weight in [weight / 2, weight - weight / 2] {
            let mut copy = 0;
            // SAFETY: by the caller's promise; the backend copies the arrays.
            unsafe {
                must(sys::clingo_backend_add_atom(backend, null_mut(), &mut copy));
                must(sys::clingo_backend_rule(backend, true, &copy, 1, null(), 0));
                for differ in [[copy.cast_signed(), -literal], [-copy.cast_signed(), literal]] {
                    must(sys::clingo_backend_rule(backend, false, null(), 0, differ.as_ptr(), differ.len()));
                }
            }
            terms.push(sys::clingo_weighted_literal { literal: copy.cast_signed(), weight });
        }
    }
    // SAFETY: as above.
    must(unsafe { sys::clingo_backend_minimize(backend, level[0].priority, terms.as_ptr(), terms.len()) });
}

fn number(atom: Atom) -> i32 {
    i32::try_from(atom.0 + 1).expect("clingo has fewer than 2^31 atoms")
}

fn signed(literal: Literal) -> i32 {
    if literal.positive { number(literal.atom) } else { -number(literal.atom) }
}
