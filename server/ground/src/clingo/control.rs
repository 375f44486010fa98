//! A clingo control object: parsing, grounding, and the atoms that grounding found.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::{null, null_mut};
use std::rc::Rc;

use qasp_clingo as sys;
use rustc_hash::FxHashSet;

use super::observer::{self, Observed};
use super::{Refused, Symbol, checked, must};

pub struct Control {
    pub(super) raw: *mut sys::clingo_control_t,
    // clingo holds pointers to these two, so they need addresses that stay put.
    log: Rc<RefCell<Log>>,
    observed: Rc<RefCell<Observed>>,
    is_observed: bool,
}

#[derive(Clone, Debug)]
pub struct Message {
    pub kind: MessageKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageKind {
    Error,
    UndefinedOperation,
    UndefinedAtom,
    Other,
}

/// An atom of the grounder's domain.
#[derive(Clone, Copy)]
pub struct SymbolicAtom {
    pub symbol: Symbol,
    /// Its number in the ground program, or 0 if it is in no ground rule.
    pub number: u32,
    pub is_fact: bool,
}

/// Keeps the first message for each place, as a rule can repeat one for each of its instances.
#[derive(Default)]
struct Log {
    messages: Vec<Message>,
    first_lines: FxHashSet<String>,
}

impl Control {
    /// Starts clingo with these command-line `arguments`. On failure, it returns clingo's messages about them.
    pub fn new(arguments: &[String]) -> Result<Self, Vec<Message>> {
        let mut control =
            Self { raw: null_mut(), log: Rc::default(), observed: Rc::default(), is_observed: false };
        let created = arguments.iter().map(|text| c_string(text)).collect::<Result<Vec<_>, _>>().and_then(
            |arguments| {
                let pointers: Vec<*const c_char> =
                    arguments.iter().map(|argument| argument.as_ptr()).collect();
                let data = Rc::as_ptr(&control.log).cast_mut().cast();
                // SAFETY: the arguments are C strings, and the log outlives the control object.
                checked(unsafe {
                    sys::clingo_control_new(
                        pointers.as_ptr(),
                        pointers.len(),
                        Some(log),
                        data,
                        u32::MAX,
                        &mut control.raw,
                    )
                })
            },
        );
        match created {
            Ok(()) => Ok(control),
            Err(refused) => Err(control.messages(Err(refused))),
        }
    }

    /// Parses `text` into the `base` part.
    pub fn add(&mut self, text: &str) -> Result<(), Refused> {
        let text = c_string(text)?;
        // SAFETY: both strings are C strings, and there are no parameters.
        checked(unsafe { sys::clingo_control_add(self.raw, c"base".as_ptr(), null(), 0, text.as_ptr()) })
    }

    /// Adds facts without parsing them. They count as a part of what is grounded next.
    pub fn add_facts(&mut self, facts: &[Symbol]) -> Result<(), Refused> {
        if facts.is_empty() {
            return Ok(());
        }
        self.observe()?;
        let mut backend = null_mut();
        // SAFETY: the backend lives as long as the control object, and copies what it is given.
        unsafe {
            checked(sys::clingo_control_backend(self.raw, &mut backend))?;
            checked(sys::clingo_backend_begin(backend))?;
            for &Symbol(mut fact) in facts {
                let mut atom = 0;
                checked(sys::clingo_backend_add_atom(backend, &mut fact, &mut atom))?;
                checked(sys::clingo_backend_rule(backend, false, &atom, 1, null(), 0))?;
            }
            checked(sys::clingo_backend_end(backend))
        }
    }

    /// Checks the program for safety without grounding it.
    pub fn check(&mut self) -> Result<(), Refused> {
        self.ground_parts(&[])
    }

    /// Grounds the `base` part for qasp, and not for clingo's own solver.
    pub fn ground(&mut self) -> Result<Observed, Refused> {
        self.ground_step(&[("base".to_owned(), None)])
    }

    /// Grounds more parts, with what the earlier ones may derive, and returns what they add. Each has its name, and the
    /// value of its parameter if it has one.
    pub fn ground_step(&mut self, instances: &[(String, Option<i32>)]) -> Result<Observed, Refused> {
        self.observe()?;
        let names = instances.iter().map(|(name, _)| c_string(name)).collect::<Result<Vec<_>, _>>()?;
        let arguments: Vec<Option<Symbol>> =
            instances.iter().map(|(_, value)| value.map(Symbol::from_number)).collect();
        let mut parts = Vec::new();
        for (name, argument) in names.iter().zip(&arguments) {
            let argument = argument.as_slice();
            parts.push(sys::clingo_part {
                name: name.as_ptr(),
                params: argument.as_ptr().cast(),
                size: argument.len(),
            });
        }
        self.ground_parts(&parts)?;
        Ok(self.observed.take())
    }

    /// The messages so far. If `result` is a failure that none of them explains, its reason is added.
    pub fn messages(&self, result: Result<(), Refused>) -> Vec<Message> {
        let mut messages = self.log.take().messages;
        if let Err(Refused(text)) = result
            && messages.iter().all(|message| message.kind != MessageKind::Error)
        {
            messages.push(Message { kind: MessageKind::Error, text });
        }
        messages
    }

    /// The numbers of the atoms in a sum that was too large for clasp, if grounding failed for that reason.
    pub fn overflow(&self) -> Option<Vec<u32>> {
        self.observed.borrow().overflow.clone()
    }

    pub fn atoms(&self) -> Vec<SymbolicAtom> {
        self.atoms_from(null())
    }

    pub fn atoms_of(&self, name: &str, arity: u32) -> Vec<SymbolicAtom> {
        let name = CString::new(name).expect("a name has no NUL");
        let mut signature = 0;
        // SAFETY: the name is a C string, which clingo copies.
        must(unsafe { sys::clingo_signature_create(name.as_ptr(), arity, true, &mut signature) });
        self.atoms_from(&signature)
    }

    pub fn find(&self, symbol: Symbol) -> Option<SymbolicAtom> {
        let mut at = 0;
        // SAFETY: the domain lives as long as `self`.
        must(unsafe { sys::clingo_symbolic_atoms_find(self.domain(), symbol.0, &mut at) });
        self.atom_at(at)
    }

    fn observe(&mut self) -> Result<(), Refused> {
        if std::mem::replace(&mut self.is_observed, true) {
            return Ok(());
        }
        let data = Rc::as_ptr(&self.observed).cast_mut().cast();
        // SAFETY: clingo copies the table, whose functions expect this data, which outlives the control object.
        checked(unsafe { sys::clingo_control_register_observer(self.raw, &observer::CALLBACKS, true, data) })
    }

    fn ground_parts(&mut self, parts: &[sys::clingo_part]) -> Result<(), Refused> {
        // SAFETY: the parts point to names and arguments that outlive the call.
        checked(unsafe {
            sys::clingo_control_ground(self.raw, parts.as_ptr(), parts.len(), None, null_mut())
        })
    }

    fn atoms_from(&self, signature: *const sys::clingo_signature_t) -> Vec<SymbolicAtom> {
        let mut atoms = Vec::new();
        let mut at = 0;
        // SAFETY: the signature is null, for all atoms, or valid.
        must(unsafe { sys::clingo_symbolic_atoms_begin(self.domain(), signature, &mut at) });
        while let Some(atom) = self.atom_at(at) {
            atoms.push(atom);
            // SAFETY: the iterator is valid.
            must(unsafe { sys::clingo_symbolic_atoms_next(self.domain(), at, &mut at) });
        }
        atoms
    }

    fn atom_at(&self, at: sys::clingo_symbolic_atom_iterator_t) -> Option<SymbolicAtom> {
        let domain = self.domain();
        let mut valid = false;
        let mut symbol = 0;
        let mut literal = 0;
        let mut is_fact = false;
        // SAFETY: the iterator is of this domain, and is read only if it is valid.
        unsafe {
            must(sys::clingo_symbolic_atoms_is_valid(domain, at, &mut valid));
            valid.then(|| {
                must(sys::clingo_symbolic_atoms_symbol(domain, at, &mut symbol));
                must(sys::clingo_symbolic_atoms_literal(domain, at, &mut literal));
                must(sys::clingo_symbolic_atoms_is_fact(domain, at, &mut is_fact));
                SymbolicAtom { symbol: Symbol(symbol), number: literal.unsigned_abs(), is_fact }
            })
        }
    }

    fn domain(&self) -> *const sys::clingo_symbolic_atoms_t {
        let mut domain = null();
        // SAFETY: the control object is live.
        must(unsafe { sys::clingo_control_symbolic_atoms(self.raw, &mut domain) });
        domain
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        // SAFETY: the pointer is null or a control object that nothing else frees.
        unsafe { sys::clingo_control_free(self.raw) }
    }
}

fn c_string(text: &str) -> Result<CString, Refused> {
    CString::new(text).map_err(|_| Refused("the text has a NUL character".to_owned()))
}

unsafe extern "C" fn log(code: sys::clingo_warning_t, text: *const c_char, data: *mut c_void) {
    // SAFETY: `data` is the log that `Control::new` registered, and `text` a C string.
    let (log, text) = unsafe { (&*data.cast::<RefCell<Log>>(), CStr::from_ptr(text).to_string_lossy()) };
    let kind = match code as sys::clingo_warning_e {
        sys::clingo_warning_runtime_error => MessageKind::Error,
        sys::clingo_warning_operation_undefined => MessageKind::UndefinedOperation,
        sys::clingo_warning_atom_undefined => MessageKind::UndefinedAtom,
        _ => MessageKind::Other,
    };
    let mut log = log.borrow_mut();
    if kind == MessageKind::Error
        || log.first_lines.insert(text.lines().next().unwrap_or_default().to_owned())
    {
        log.messages.push(Message { kind, text: text.into_owned() });
    }
}
