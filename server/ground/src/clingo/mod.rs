//! The part of clingo's C API that qasp uses. All of the crate's `unsafe` is in this module.

mod clasp;
mod control;
mod fresh;
mod observer;
mod symbol;

use std::ffi::CStr;

pub use clasp::{Clasp, Consequences};
pub use control::{Control, Message, MessageKind, SymbolicAtom};
pub use fresh::{Answer, Fresh};
pub use observer::{External, Observed};
pub use symbol::Symbol;

/// A call that clingo refused, with its reason.
#[derive(Debug)]
pub struct Refused(pub String);

/// What a thread panics with when the system gives clingo no more memory.
#[derive(Debug)]
pub struct OutOfMemory;

fn checked(succeeded: bool) -> Result<(), Refused> {
    if succeeded {
        return Ok(());
    }
    // SAFETY: it reads this thread's last error.
    if unsafe { qasp_clingo::clingo_error_code() } == qasp_clingo::clingo_error_bad_alloc.cast_signed() {
        std::panic::panic_any(OutOfMemory);
    }
    // SAFETY: the message is null, or a C string that lives until this thread's next call of clingo.
    let reason = unsafe { qasp_clingo::clingo_error_message().as_ref().map(|start| CStr::from_ptr(start)) };
    Err(Refused(
        reason.map_or_else(|| "unknown error".to_owned(), |text| text.to_string_lossy().into_owned()),
    ))
}

/// Panics unless a call to clingo `succeeded`. It is for calls that fail only when memory runs out or qasp misuses them.
#[track_caller]
fn must(succeeded: bool) {
    if let Err(Refused(reason)) = checked(succeeded) {
        panic!("clingo failed: {reason}");
    }
}

/// # Safety
///
/// Unless `length` is 0, `start` points to that many values, which outlive `'a`.
unsafe fn array<'a, T>(start: *const T, length: usize) -> &'a [T] {
    // SAFETY: by the caller's promise; an empty array may be null, which a slice may not.
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, length) } }
}
