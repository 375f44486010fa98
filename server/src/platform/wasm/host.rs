//! Calls to the host. Each blocks its thread until the host has answered.

use std::io::{self, Read, Write};
use std::ptr;

/// The most that one call reads or writes.
pub const CHUNK_BYTES: usize = 1 << 16;

/// The numbers are those of `calls.ts`, which says what each call does.
#[derive(Clone, Copy)]
pub enum Call {
    Read = 0,
    Write = 1,
    Close = 2,
    Spawn = 5,
    Kill = 6,
    Wait = 7,
    HasFiles = 8,
    AskFiles = 9,
}

unsafe extern "C" {
    fn qasp_host(call: i32, handle: i32, bytes: *mut u8, length: usize) -> i32;
}

impl Call {
    /// Makes a call that takes no bytes.
    pub fn on(self, handle: i32) -> io::Result<i32> {
        // SAFETY: with a length of 0 the pointer is not used.
        checked(unsafe { qasp_host(self as i32, handle, ptr::null_mut(), 0) })
    }

    /// Makes a call that takes the first [`CHUNK_BYTES`] of `bytes`.
    pub fn with(self, handle: i32, bytes: &[u8]) -> io::Result<i32> {
        debug_assert!(!matches!(self, Self::Read));
        // SAFETY: only `Read` writes through the pointer.
        checked(unsafe { qasp_host(self as i32, handle, bytes.as_ptr().cast_mut(), bytes.len()) })
    }
}

/// A negative result is an `errno`.
fn checked(result: i32) -> io::Result<i32> {
    if result < 0 { Err(io::Error::from_raw_os_error(-result)) } else { Ok(result) }
}

/// One end of a pipe of the host. Dropping it closes that end.
pub struct Stream(pub i32);

impl Read for Stream {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the host writes no more than the length.
        let length = unsafe { qasp_host(Call::Read as i32, self.0, bytes.as_mut_ptr(), bytes.len()) };
        Ok(checked(length)? as usize)
    }
}

impl Write for &Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(Call::Write.with(self.0, bytes)? as usize)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let _ = Call::Close.on(self.0);
    }
}
