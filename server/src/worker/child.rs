//! The life of the child process: it carries out one request, watches its own memory, and ends with its parent.

use std::io::{self, BufRead, Write};
use std::time::Duration;
use std::{panic, thread};

use super::job;
use super::protocol::{Event, Request};
use crate::platform;

/// The first argument that makes the binary a worker. The second is its memory limit in MB.
pub const SUBCOMMAND: &str = "__worker";

/// The exit status of a child that has passed its memory limit.
pub const OUT_OF_MEMORY: i32 = 86;

/// The grounder recurses over terms. Only the pages that are touched cost memory; the second size is for a process
/// whose address space is capped.
const STACK_BYTES: [usize; 2] = [512 << 20, 32 << 20];

/// A process fills a few GB a second at most, so it overshoots its limit by some tens of MB.
const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(10);

pub fn main(memory_limit_mb: u64) -> ! {
    platform::allocate_in_bulk();
    panic::set_hook(Box::new(|panic| finish(&Event::Fault(panic.to_string().replace('\n', " ")))));
    thread::spawn(move || watch_memory(memory_limit_mb.saturating_mul(1 << 20)));

    let mut parent = io::stdin().lock();
    let mut line = String::new();
    parent.read_line(&mut line).expect("the parent sends text");
    let request: &Request = Box::leak(serde_json::from_str(&line).expect("the parent sends a request"));
    drop(line);
    let work = move || {
        job::run(request, &|event| send(&event));
        finish(&Event::Done)
    };
    let is_started =
        STACK_BYTES.iter().any(|&bytes| thread::Builder::new().stack_size(bytes).spawn(work).is_ok());
    assert!(is_started, "there is no room for the worker's stack");

    // The parent holds this pipe open and writes no more, so it ends when the parent does, by any means.
    let _ = io::copy(&mut parent, &mut io::sink());
    platform::exit_at_once(0)
}

fn watch_memory(limit_bytes: u64) {
    loop {
        thread::sleep(MEMORY_CHECK_INTERVAL);
        if platform::resident_bytes().is_some_and(|bytes| bytes > limit_bytes) {
            platform::exit_at_once(OUT_OF_MEMORY);
        }
    }
}

fn send(event: &Event) {
    let mut line = serde_json::to_vec(event).expect("an event has a JSON form");
    line.push(b'\n');
    if io::stdout().lock().write_all(&line).is_err() {
        platform::exit_at_once(0);
    }
}

fn finish(last: &Event) -> ! {
    send(last);
    platform::exit_at_once(0)
}
