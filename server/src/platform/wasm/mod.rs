//! qasp as WebAssembly, where JavaScript stands in for the operating system.
//!
//! The *host* is the code in `editors/web/src/runtime`. It starts and kills instances of this module as processes, joins
//! them by pipes, and reads an editor's files. `runtime.c` sends the C library's streams and exits to it.

mod files;
mod host;
mod instance;

use std::io::{self, Read};
use std::thread;

pub use files::{EditorFiles, foreign_path, uri_of};
pub use instance::{Child, PipeReader, PipeWriter, spawn};
use tokio::io::{AsyncRead, AsyncWriteExt};

/// Only the linker reads these. Naming them makes cargo link again when they change.
const _: [&str; 2] = [include_str!("runtime.c"), include_str!("runtime.js")];

/// The size of the heap, without the stacks of threads, of which little is ever touched.
pub fn resident_bytes() -> Option<u64> {
    unsafe extern "C" {
        safe fn qasp_heap_bytes() -> usize;
    }
    u64::try_from(qasp_heap_bytes()).ok()
}

/// Standard input, read by a thread of its own. Here tokio would read it in place, and stall every other task.
pub fn async_stdin() -> impl AsyncRead + Unpin {
    let (mut sink, source) = tokio::io::duplex(host::CHUNK_BYTES);
    thread::spawn(move || {
        let mut chunk = vec![0; host::CHUNK_BYTES];
        while let Ok(length @ 1..) = io::stdin().read(&mut chunk) {
            if futures::executor::block_on(sink.write_all(&chunk[..length])).is_err() {
                break;
            }
        }
    });
    source
}
