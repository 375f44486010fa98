//! All that qasp can solve, as one call: texts and a task go in, and events come out.
//!
//! ```
//! use qasp_api::{Event, Input, Request, Solve, Sources, Task};
//!
//! let sources = Sources::single("copy.qasp", "#forall x. #exists z. {x; z}. :- x, not z.");
//! let input = Input { sources, ..Input::default() };
//! let task = Task::Solve(Solve { take: Some(1), ..Solve::default() });
//!
//! let verdict = std::sync::OnceLock::new();
//! qasp_api::run(&Request { input, task }, &|event| {
//!     if let Event::Verdict { satisfiable, .. } = event {
//!         verdict.set(satisfiable).unwrap();
//!     }
//! });
//! assert_eq!(verdict.get(), Some(&true));
//! ```
//!
//! Each input language is a *front end* that poses one kind of *problem*, and the tasks know only that. This crate does no
//! I/O, and does not know how results are drawn. Grounding cannot be interrupted and may never end, so a caller that wants
//! limits makes the call in a process that it can kill, as the `qasp` binary does.

mod audit;
mod board;
mod event;
mod format;
mod front;
mod game_rules;
mod listing;
mod names;
mod playbook;
mod problem;
mod request;
mod stored;
mod tasks;
mod traced;
mod vacuity;

pub use event::*;
pub use format::InputFormat;
pub use qasp_syntax::{Sources, Tester};
pub use request::*;

/// What a task gets from the process that it runs in.
pub struct Host<'a> {
    /// Where the results go.
    pub emit: Emit<'a>,
    /// Waits for the next question about a strategy that is worked out on demand. `None` ends the task.
    pub next_question: &'a dyn Fn() -> Option<Question>,
    /// Tables that are only there for speed keep to half of it.
    pub memory_limit_mb: u64,
}

/// Gets each event as soon as it is known, from any thread.
pub type Emit<'a> = &'a (dyn Fn(Event) + Sync);

/// The errors that end a task, and the warnings that came with them.
type Refusal = Vec<qasp_syntax::Diagnostic>;

/// Carries out a request. The last event is `Done`.
pub fn run(request: &Request, emit: Emit) {
    run_in(request, &Host { emit, next_question: &|| None, memory_limit_mb: u64::MAX });
}

/// Carries out a request for a host. `Done` comes before the ground program is freed, so a host that ends there need not wait
/// for that.
pub fn run_in(request: &Request, host: &Host) {
    (host.emit)(Event::Phase(Phase::Grounding));
    let report = |diagnostics: Vec<qasp_syntax::Diagnostic>| {
        for diagnostic in diagnostics {
            (host.emit)(Event::Diagnostic(diagnostic));
        }
    };
    let checked = front::empty::check(&request.input.sources).map(report);
    let checked = checked.and_then(|()| front::constants::check(request).map(report));
    if let Err(diagnostics) = checked.and_then(|()| tasks::run(request, host)) {
        report(diagnostics);
        (host.emit)(Event::Done);
    }
}
