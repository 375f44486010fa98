//! Ground terms. clingo interns them for the life of the process, so a handle is always valid.

use std::cmp::Ordering;
use std::ffi::{CStr, CString, c_char, c_void};
use std::fmt;
use std::ptr::{null, null_mut};

use qasp_clingo as sys;

use super::{array, must};

/// A ground term or atom. clingo keeps each one for the life of the process, so this is only a handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Symbol(pub(super) sys::clingo_symbol_t);

impl Symbol {
    /// The value of a ground term, if `text` is one.
    pub fn parse(text: &str) -> Option<Self> {
        extern "C" fn ignore(_: sys::clingo_warning_t, _: *const c_char, _: *mut c_void) {}
        let text = CString::new(text).ok()?;
        let mut symbol = 0;
        // SAFETY: `text` is a C string, and the logger reads nothing.
        unsafe { sys::clingo_parse_term(text.as_ptr(), Some(ignore), null_mut(), 20, &mut symbol) }
            .then_some(Self(symbol))
    }

    /// The term that is this integer.
    pub fn from_number(number: i32) -> Self {
        let mut symbol = 0;
        // SAFETY: only writes the result.
        unsafe { sys::clingo_symbol_create_number(number, &mut symbol) };
        Self(symbol)
    }

    /// The term `name(arguments)`, with a `-` in front unless it is `positive`. Panics if the name has a NUL.
    pub fn function(name: &str, arguments: &[Self], positive: bool) -> Self {
        let name = CString::new(name).expect("a name has no NUL");
        let mut symbol = 0;
        let start = arguments.as_ptr().cast();
        let count = arguments.len();
        // SAFETY: `Symbol` is transparent, and clingo copies the name and the arguments.
        must(unsafe {
            sys::clingo_symbol_create_function(name.as_ptr(), start, count, positive, &mut symbol)
        });
        Self(symbol)
    }

    /// Its value, if it is an integer.
    pub fn number(self) -> Option<i32> {
        let mut number = 0;
        self.is(sys::clingo_symbol_type_number).then(|| {
            // SAFETY: the symbol is a number.
            must(unsafe { sys::clingo_symbol_number(self.0, &mut number) });
            number
        })
    }

    /// The name of a function or constant; that of a tuple is empty.
    pub fn name(self) -> Option<&'static str> {
        let mut name = null();
        // SAFETY: the symbol is a function, whose name is an interned C string.
        self.is_function().then(|| unsafe {
            must(sys::clingo_symbol_name(self.0, &mut name));
            CStr::from_ptr(name).to_str().expect("names are ASCII")
        })
    }

    /// Empty unless it is a function or a tuple with arguments.
    pub fn arguments(self) -> &'static [Self] {
        let mut start = null();
        let mut count = 0;
        if self.is_function() {
            // SAFETY: the symbol is a function.
            must(unsafe { sys::clingo_symbol_arguments(self.0, &mut start, &mut count) });
        }
        // SAFETY: the arguments are interned with the symbol, and `Symbol` is transparent.
        unsafe { array(start.cast(), count) }
    }

    /// False just for a function with a classical negation.
    pub fn is_positive(self) -> bool {
        let mut positive = true;
        if self.is_function() {
            // SAFETY: the symbol is a function.
            must(unsafe { sys::clingo_symbol_is_positive(self.0, &mut positive) });
        }
        positive
    }

    /// Whether this term can stand as an atom.
    pub fn is_atom(self) -> bool {
        self.name().is_some_and(|name| !name.is_empty())
    }

    /// The atom with the other classical sign.
    pub fn complement(self) -> Self {
        Self::function(self.name().unwrap_or_default(), self.arguments(), !self.is_positive())
    }

    fn is_function(self) -> bool {
        self.is(sys::clingo_symbol_type_function)
    }

    fn is(self, kind: sys::clingo_symbol_type_e) -> bool {
        // SAFETY: the handle is valid.
        i64::from(unsafe { sys::clingo_symbol_type(self.0) }) == i64::from(kind)
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        // SAFETY: the handles are valid.
        let less = unsafe { sys::clingo_symbol_is_less_than(self.0, other.0) };
        if less { Ordering::Less } else { (self != other).cmp(&false) }
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut size = 0;
        // SAFETY: only writes the result.
        must(unsafe { sys::clingo_symbol_to_string_size(self.0, &mut size) });
        let mut text: Vec<u8> = vec![0; size];
        // SAFETY: the buffer has the size that clingo asked for, with the final NUL.
        must(unsafe { sys::clingo_symbol_to_string(self.0, text.as_mut_ptr().cast(), size) });
        out.write_str(&String::from_utf8_lossy(&text[..size - 1]))
    }
}
