//! The life of the child process: it carries out one request, watches its own memory, and ends with its parent.

use std::io::{self, BufRead, Write};
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use std::{panic, thread};

use qasp_api::{Event, Host, Request};

use super::text_check::TextCheck;
use crate::platform;

/// The first argument that makes the binary a worker.
pub const SUBCOMMAND: &str = "__worker";

/// The exit status of a child that has passed its memory limit.
pub const OUT_OF_MEMORY: i32 = 86;

/// The exit status of a child that the system gives no more memory or threads.
pub const MEMORY_REFUSED: i32 = 87;

/// The exit status that the host of the WebAssembly build gives a child whose calls nest too deeply.
pub const OUT_OF_STACK: i32 = 88;

/// The grounder recurses over terms. Only the pages of the stack that are touched cost memory.
const STACK_BYTES: usize = 512 << 20;
/// The stack of a process whose address space is capped, as by `ulimit -v`.
const SMALL_STACK_BYTES: usize = 32 << 20;

/// A process fills a few GB a second at most, so it overshoots its limit by some tens of MB.
const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(10);

/// What the standard library and OxiDD panic with when there is no room for a thread's stack.
const NO_THREAD: [&str; 3] =
    ["failed to spawn thread", "failed to allocate an alternative stack", "thread pool"];

/// What the parent asks for. It sends a `&Request`, and the child reads a `Request`.
#[derive(serde::Serialize, serde::Deserialize)]
pub enum Order<R> {
    Run(R),
    CheckText(TextCheck),
}

/// What the standard library panics with when a vector would take half of the address space. With 32 bits that is 2 GB.
const NO_ADDRESSES: &str = "capacity overflow";

pub fn main() -> ! {
    // By default the decision diagrams reserve a gigabyte for a stack.
    if platform::has_capped_address_space() {
        // SAFETY: there is no other thread yet.
        unsafe { std::env::set_var("OXIDD_STACK_SIZE", SMALL_STACK_BYTES.to_string()) };
    }
    platform::allocate_in_bulk();
    platform::exit_when_memory_is_refused(MEMORY_REFUSED);
    panic::set_hook(Box::new(|panic| {
        let message = panic.to_string().replace('\n', " ");
        if panic.payload().is::<qasp_ground::OutOfMemory>()
            || NO_THREAD.iter().any(|sign| message.contains(sign))
            || usize::BITS == 32 && message.contains(NO_ADDRESSES)
        {
            platform::exit_at_once(MEMORY_REFUSED);
        }
        finish(&Event::Fault(message))
    }));

    let mut parent = io::stdin().lock();
    let mut line = String::new();
    if parent.read_line(&mut line).expect("the parent sends text") == 0 {
        platform::exit_at_once(0);
    }
    let (order, memory_limit_mb): (Box<Order<Request>>, u64) =
        serde_json::from_str(&line).expect("the parent sends a request");
    let order: &Order<Request> = Box::leak(order);
    drop(line);
    let (asked, questions) = mpsc::channel();
    let questions: &Mutex<_> = Box::leak(Box::new(Mutex::new(questions)));
    let work = move || {
        let next_question = || questions.lock().ok()?.recv().ok();
        let emit = |event: Event| if matches!(event, Event::Done) { finish(&event) } else { send(&event) };
        match order {
            Order::Run(request) => {
                qasp_api::run_in(
                    request,
                    &Host { emit: &emit, next_question: &next_question, memory_limit_mb },
                );
            }
            Order::CheckText(check) => check.carry_out(&emit),
        }
    };
    let mut sizes =
        [STACK_BYTES, SMALL_STACK_BYTES].into_iter().skip(platform::has_capped_address_space().into());
    if !sizes.any(|bytes| thread::Builder::new().stack_size(bytes).spawn(work).is_ok()) {
        platform::exit_at_once(MEMORY_REFUSED);
    }
    thread::spawn(move || watch_memory(memory_limit_mb.saturating_mul(1 << 20)));

    // The parent holds this pipe open, so it ends when the parent does, by any means.
    for question in parent.lines().map_while(Result::ok) {
        let _ = asked.send(serde_json::from_str(&question).expect("the parent sends a question"));
    }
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
