//! What a child may use, and the words for why it gave no answer.

use std::time::Duration;

use qasp_api::Phase;

pub const DEFAULT_MEMORY_MB: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Runs from the start, through every phase that has no budget of its own.
    pub time: Option<Duration>,
    pub explaining: Option<Duration>,
    pub counting: Option<Duration>,
    /// Resident size: the solvers reserve far more address space than they use.
    pub memory_mb: u64,
}

/// One of the time limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Budget {
    Run,
    Explaining,
    Counting,
}

/// Why a phase did not finish. What earlier phases reported stands, unless the cause is a `Fault`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop {
    pub phase: Phase,
    pub cause: StopCause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StopCause {
    Time(Budget, Duration),
    Memory {
        limit_mb: u64,
    },
    /// The system has no more to give, as under `ulimit -v`.
    MemoryRefused,
    /// A limit of an engine, in its own words.
    Size(String),
    Cancelled,
    Killed,
    Crashed(String),
    Fault(String),
}

/// Where the user sets limits, so that a message can name the setting.
#[derive(Clone, Copy)]
pub enum Frontend {
    CommandLine,
    Editor,
}

impl StopCause {
    /// The WebAssembly build has run out of the stack that its host allows.
    pub fn too_deep(phase: Phase) -> Self {
        Self::Size(format!(
            "a term or the search is too deep for WebAssembly's stack while {}; the native qasp has more room",
            phase_name(phase)
        ))
    }
}

impl Stop {
    /// What happened, as a sentence without its capital and full stop.
    pub fn describe(&self, frontend: Frontend) -> String {
        let setting = |flag: &'static str, key: &'static str| match frontend {
            Frontend::CommandLine => flag,
            Frontend::Editor => key,
        };
        let memory = setting("--memory-limit", "qasp.memoryLimit");
        let phase = phase_name(self.phase);
        match &self.cause {
            StopCause::Time(budget, time) => {
                let name = match budget {
                    Budget::Run => setting("--time-limit", "qasp.timeLimit"),
                    Budget::Explaining => setting("--explain-time-limit", "qasp.explainTimeLimit"),
                    Budget::Counting => setting("--count-time-limit", "qasp.countTimeLimit"),
                };
                format!(
                    "the time limit of {} s was reached while {phase}; `{name}` sets it",
                    time.as_secs_f64()
                )
            }
            StopCause::Memory { limit_mb } => {
                format!("the memory limit of {limit_mb} MB was reached while {phase}; `{memory}` sets it")
            }
            StopCause::MemoryRefused => format!("the system refused more memory while {phase}"),
            StopCause::Size(message) => message.clone(),
            StopCause::Cancelled => format!("stopped while {phase}"),
            StopCause::Killed => format!(
                "the solver process was killed while {phase}; if the system ran out of memory, lower `{memory}`"
            ),
            StopCause::Crashed(how) => format!("the solver process crashed while {phase} ({how})"),
            StopCause::Fault(message) => {
                format!("a fault in qasp, found while {phase}, voids all that this run reported: {message}")
            }
        }
    }

    /// The name of the cause in JSON.
    pub fn kind(&self) -> &'static str {
        match self.cause {
            StopCause::Time(..) => "time",
            StopCause::Memory { .. } | StopCause::MemoryRefused => "memory",
            StopCause::Size(_) => "size",
            StopCause::Cancelled => "cancelled",
            StopCause::Killed | StopCause::Crashed(_) => "crash",
            StopCause::Fault(_) => "fault",
        }
    }

    pub fn is_fault(&self) -> bool {
        matches!(self.cause, StopCause::Fault(_))
    }
}

/// Users write 0 for no limit.
pub fn zero_as_endless(time: Duration) -> Duration {
    if time.is_zero() { Duration::MAX } else { time }
}

pub fn phase_name(phase: Phase) -> &'static str {
    match phase {
        Phase::Grounding => "grounding",
        Phase::Solving => "solving",
        Phase::Optimising => "optimising",
        Phase::Simplifying => "simplifying",
        Phase::Verifying => "verifying",
        Phase::Listing => "listing",
        Phase::Checking => "checking",
        Phase::Explaining => "explaining",
        Phase::Counting => "counting",
    }
}
