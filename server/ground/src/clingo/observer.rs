//! Collects the ground program as the grounder writes it. Atoms keep clingo's numbers, which start at 1.

use std::cell::{RefCell, RefMut};
use std::ffi::{c_int, c_void};

use qasp_clingo as sys;
use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Rule};

use super::{Symbol, array};

#[derive(Clone, Default)]
pub struct Observed {
    pub rules: Vec<Rule>,
    /// What `#show` shows, and when.
    pub shown_atoms: Vec<(Symbol, Option<Atom>)>,
    pub shown_terms: Vec<(Symbol, Vec<Literal>)>,
    pub externals: Vec<(Atom, External)>,
    /// `#edge`: from, to, and when.
    pub edges: Vec<(c_int, c_int, Vec<Literal>)>,
    /// `#minimize`: each literal with its weight and its priority.
    pub costs: Vec<(Literal, i32, i32)>,
    /// `#project`.
    pub projection: Option<Vec<Atom>>,
    /// The atoms of a sum that is too large for clasp. Grounding stopped there.
    pub overflow: Option<Vec<u32>>,
}

/// The value that an `#external` statement gives its atom.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum External {
    False,
    True,
    Free,
    Released,
}

/// The functions through which clingo hands over the ground program. Each function expects a `RefCell<Observed>` as its data.
/// Statements that bear on no answer set have none.
pub const CALLBACKS: sys::clingo_ground_program_observer = sys::clingo_ground_program_observer {
    init_program: None,
    begin_step: None,
    end_step: None,
    rule: Some(rule),
    weight_rule: Some(weight_rule),
    minimize: Some(minimize),
    project: Some(project),
    output_atom: Some(output_atom),
    output_term: Some(output_term),
    external: Some(external),
    assume: None,
    heuristic: None,
    acyc_edge: Some(edge),
    theory_term_number: None,
    theory_term_string: None,
    theory_term_compound: None,
    theory_element: None,
    theory_atom: None,
    theory_atom_with_guard: None,
};

unsafe fn observed<'a>(data: *mut c_void) -> RefMut<'a, Observed> {
    // SAFETY: this is what `CALLBACKS` is registered with.
    unsafe { &*data.cast::<RefCell<Observed>>() }.borrow_mut()
}

fn literal(number: i32) -> Literal {
    Literal { atom: Atom(number.unsigned_abs()), positive: number > 0 }
}

fn literals(numbers: &[i32]) -> Vec<Literal> {
    numbers.iter().copied().map(literal).collect()
}

unsafe extern "C" fn rule(
    choice: bool,
    head: *const u32,
    heads: usize,
    body: *const i32,
    size: usize,
    data: *mut c_void,
) -> bool {
    // SAFETY: clingo passes arrays with their sizes.
    let (head, body, mut observed) = unsafe { (array(head, heads), array(body, size), observed(data)) };
    observed.rules.push(Rule {
        choice,
        head: head.iter().copied().map(Atom).collect(),
        body: Body::All(literals(body)),
    });
    true
}

unsafe extern "C" fn weight_rule(
    choice: bool,
    head: *const u32,
    heads: usize,
    bound: i32,
    body: *const sys::clingo_weighted_literal_t,
    size: usize,
    data: *mut c_void,
) -> bool {
    // SAFETY: clingo passes arrays with their sizes.
    let (head, body, mut observed) = unsafe { (array(head, heads), array(body, size), observed(data)) };
    // The grounder makes weights positive, so one that is not has overflowed; and clasp adds them in 32 bits.
    let total: i64 = body.iter().map(|term| i64::from(term.weight)).sum();
    let terms = body.iter().map(|term| Some((literal(term.literal), u32::try_from(term.weight).ok()?)));
    let Some(terms) = terms.collect::<Option<_>>().filter(|_| total <= i32::MAX.into()) else {
        observed.overflow = Some(body.iter().map(|term| term.literal.unsigned_abs()).collect());
        // SAFETY: the message is a static C string.
        unsafe {
            sys::clingo_set_error(
                sys::clingo_error_runtime as c_int,
                c"the weights of an aggregate add up to more than 2147483647".as_ptr(),
            )
        };
        return false;
    };
    let body = Body::AtLeast { bound: bound.into(), terms };
    observed.rules.push(Rule { choice, head: head.iter().copied().map(Atom).collect(), body });
    true
}

unsafe extern "C" fn output_atom(symbol: sys::clingo_symbol_t, atom: u32, data: *mut c_void) -> bool {
    // SAFETY: called with the registered data.
    unsafe { observed(data) }.shown_atoms.push((Symbol(symbol), (atom != 0).then_some(Atom(atom))));
    true
}

unsafe extern "C" fn output_term(
    symbol: sys::clingo_symbol_t,
    when: *const i32,
    size: usize,
    data: *mut c_void,
) -> bool {
    // SAFETY: clingo passes an array with its size.
    unsafe { observed(data).shown_terms.push((Symbol(symbol), literals(array(when, size)))) };
    true
}

unsafe extern "C" fn external(atom: u32, kind: sys::clingo_external_type_t, data: *mut c_void) -> bool {
    let value = match kind as sys::clingo_external_type_e {
        sys::clingo_external_type_free => External::Free,
        sys::clingo_external_type_true => External::True,
        sys::clingo_external_type_false => External::False,
        _ => External::Released,
    };
    // SAFETY: called with the registered data.
    unsafe { observed(data) }.externals.push((Atom(atom), value));
    true
}

unsafe extern "C" fn edge(from: c_int, to: c_int, when: *const i32, size: usize, data: *mut c_void) -> bool {
    // SAFETY: clingo passes an array with its size.
    unsafe { observed(data).edges.push((from, to, literals(array(when, size)))) };
    true
}

unsafe extern "C" fn minimize(
    priority: i32,
    terms: *const sys::clingo_weighted_literal_t,
    size: usize,
    data: *mut c_void,
) -> bool {
    // SAFETY: clingo passes an array with its size.
    let (terms, mut observed) = unsafe { (array(terms, size), observed(data)) };
    observed.costs.extend(terms.iter().map(|term| (literal(term.literal), term.weight, priority)));
    true
}

unsafe extern "C" fn project(atoms: *const u32, size: usize, data: *mut c_void) -> bool {
    // SAFETY: clingo passes an array with its size.
    let (atoms, mut observed) = unsafe { (array(atoms, size), observed(data)) };
    observed.projection.get_or_insert_default().extend(atoms.iter().copied().map(Atom));
    true
}
