//! The parent's side of a child process: it passes on events, keeps the time limits, and always reaps the child.

use std::io::{self, BufRead, BufReader, Write};
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::child::{self, Order};
use super::limits::{Budget, Limits, Stop, StopCause};
use super::process::{Handle, Process};
use super::text_check::TextCheck;
use crate::platform::{self, PipeReader, PipeWriter};
use qasp_api::{Event, Phase, Question, Request};

/// A child that is this far ahead of its reader waits, which keeps the listing of policies lazy.
const QUEUED_EVENTS: usize = 16;

/// A request that is being carried out. Dropping it kills the child.
pub struct Job {
    switch: Switch,
    events: Receiver<Event>,
    limits: Limits,
    started: Instant,
    phase: Phase,
    phase_started: Instant,
    /// Why there is no child: it could not be started, or it was stopped and its raw strategy has been passed on.
    ended: Option<StopCause>,
    raw_strategy: Option<Event>,
}

/// A child that keeps a strategy which is too large to send, and answers questions about it. Dropping it kills the child.
pub struct Oracle(Mutex<Job>);

pub enum Step {
    /// Never `RawStrategy`, `Cheaper`, `Limit`, `Fault` or `Done`.
    Event(Event),
    /// A phase was given up, and the job goes on without it.
    Skipped(Stop),
    /// Nothing happened in the time that the caller would wait.
    Quiet,
    End(Result<(), Stop>),
}

/// Cancels a job from another thread, even before it has started. It serves one job at a time.
#[derive(Clone, Default)]
pub struct Switch(Arc<Mutex<SwitchState>>);

#[derive(Default)]
struct SwitchState {
    child: Option<Handle>,
    input: Option<Arc<PipeWriter>>,
    cancelled: bool,
}

impl Job {
    pub fn start(request: &Request, limits: Limits, switch: Switch) -> Self {
        Self::start_in(Phase::Grounding, &Order::Run(request), limits, switch)
    }

    pub fn check_text(check: TextCheck, limits: Limits) -> Self {
        Self::start_in(Phase::Checking, &Order::CheckText(check), limits, Switch::default())
    }

    fn start_in(phase: Phase, order: &Order<&Request>, limits: Limits, switch: Switch) -> Self {
        let started = Instant::now();
        let (sender, events) = mpsc::sync_channel(QUEUED_EVENTS);
        let ended = switch
            .spawn(order, limits.memory_mb, sender)
            .err()
            .map(|error| StopCause::Crashed(format!("it could not be started: {error}")));
        Self { switch, events, limits, started, phase, phase_started: started, ended, raw_strategy: None }
    }

    /// Keeps the child of a job that has given an `Opening`. Its switch no longer reaches it, and it has no time limit.
    pub fn into_oracle(mut self) -> Oracle {
        let state = std::mem::take(&mut *self.switch.lock());
        (self.switch, self.limits.time) = (Switch(Arc::new(Mutex::new(state))), None);
        Oracle(Mutex::new(self))
    }

    /// Waits for what happens next, but no longer than `patience`.
    pub fn step(&mut self, patience: Duration) -> Step {
        if let Some(cause) = self.ended.take() {
            return self.end(cause);
        }
        let mut wait = patience;
        if let Some((budget, allowed, since)) = self.budget() {
            match allowed.checked_sub(since.elapsed()) {
                Some(left) => wait = wait.min(left),
                None => return self.end(StopCause::Time(budget, allowed)),
            }
        }
        match self.events.recv_timeout(wait) {
            Ok(Event::Done) => Step::End(Ok(())),
            // A count is worked out by itself, so its failure casts no doubt on the verdict.
            Ok(Event::Fault(message)) if self.phase == Phase::Counting => {
                self.end(StopCause::Crashed(message))
            }
            Ok(Event::RawStrategy(player, strategy)) => {
                self.raw_strategy = Some(Event::strategy(player, strategy));
                Step::Quiet
            }
            Ok(Event::Cheaper(cost, policy)) => {
                self.raw_strategy = Some(Event::Policy(policy));
                Step::Event(Event::Cost(cost))
            }
            Ok(Event::Fault(message)) => self.end(StopCause::Fault(message)),
            Ok(Event::Limit(message)) => {
                Step::Skipped(Stop { phase: self.phase, cause: StopCause::Size(message) })
            }
            Ok(event) => {
                match event {
                    Event::Phase(phase) => (self.phase, self.phase_started) = (phase, Instant::now()),
                    Event::Policy(_) | Event::CounterPolicy(_) => self.raw_strategy = None,
                    _ => {}
                }
                Step::Event(event)
            }
            Err(RecvTimeoutError::Timeout) => Step::Quiet,
            Err(RecvTimeoutError::Disconnected) => self.end(self.cause_of_death()),
        }
    }

    fn budget(&self) -> Option<(Budget, Duration, Instant)> {
        match (self.phase, self.limits) {
            (Phase::Explaining, Limits { explaining: Some(time), .. }) => {
                Some((Budget::Explaining, time, self.phase_started))
            }
            (Phase::Counting, Limits { counting: Some(time), .. }) => {
                Some((Budget::Counting, time, self.phase_started))
            }
            _ => Some((Budget::Run, self.limits.time?, self.started)),
        }
    }

    fn cause_of_death(&self) -> StopCause {
        let status = self.switch.reap();
        match status {
            _ if self.switch.is_cancelled() => StopCause::Cancelled,
            Some(status) if status.code() == Some(child::OUT_OF_MEMORY) => {
                StopCause::Memory { limit_mb: self.limits.memory_mb }
            }
            Some(status) if status.code() == Some(child::MEMORY_REFUSED) => StopCause::MemoryRefused,
            Some(status) if status.code() == Some(child::OUT_OF_STACK) => StopCause::too_deep(self.phase),
            Some(status) if platform::was_killed(status) => StopCause::Killed,
            Some(status) => StopCause::Crashed(status.to_string()),
            None => StopCause::Crashed("its status is unknown".to_owned()),
        }
    }

    /// Looks for a strategy among the events that a child sent just before it was stopped.
    fn salvage(&mut self) {
        for event in &self.events {
            match event {
                Event::RawStrategy(player, strategy) => {
                    self.raw_strategy = Some(Event::strategy(player, strategy))
                }
                Event::Policy(_) | Event::CounterPolicy(_) => return self.raw_strategy = Some(event),
                _ => {}
            }
        }
    }

    fn end(&mut self, cause: StopCause) -> Step {
        let had_child = self.switch.reap().is_some();
        if had_child && self.phase == Phase::Simplifying {
            self.salvage();
        }
        if let Some(strategy) = self.raw_strategy.take().filter(|_| !matches!(cause, StopCause::Fault(_))) {
            self.ended = Some(cause);
            return Step::Event(strategy);
        }
        Step::End(Err(Stop { phase: self.phase, cause }))
    }
}

impl Oracle {
    pub fn ask(&self, question: &Question) -> Result<Event, Stop> {
        let mut job = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(input) = job.switch.lock().input.clone() {
            // A child that has died is noticed by the end of its output.
            let _ = writeln!(&*input, "{}", serde_json::json!(question));
        }
        loop {
            match job.step(Duration::MAX) {
                Step::Event(answer) => return Ok(answer),
                Step::End(end) => {
                    return Err(end.err().unwrap_or(Stop { phase: job.phase, cause: StopCause::Cancelled }));
                }
                _ => {}
            }
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.switch.reap();
    }
}

impl Switch {
    pub fn cancel(&self) {
        let mut state = self.lock();
        state.cancelled = true;
        if let Some(child) = &mut state.child {
            child.kill();
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.lock().cancelled
    }

    fn spawn(&self, order: &Order<&Request>, memory_mb: u64, events: SyncSender<Event>) -> io::Result<()> {
        if self.is_cancelled() {
            return Ok(());
        }
        let Process { handle, input, output } = Process::start()?;
        let pipes = (Arc::new(input), output);
        self.lock().input = Some(pipes.0.clone());
        self.lock().child = Some(handle);
        if self.is_cancelled() {
            self.cancel();
        }
        let mut line = serde_json::to_vec(&(order, memory_mb))?;
        line.push(b'\n');
        thread::Builder::new().spawn(move || relay(line, pipes, &events))?;
        Ok(())
    }

    fn reap(&self) -> Option<ExitStatus> {
        let child = self.lock().child.take()?;
        child.reap()
    }

    fn lock(&self) -> MutexGuard<'_, SwitchState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Holds the child's input open for as long as anyone listens to it.
fn relay(request: Vec<u8>, (input, output): (Arc<PipeWriter>, PipeReader), events: &SyncSender<Event>) {
    // A child that dies before it has read the request is noticed by the end of its output.
    let _ = (&*input).write_all(&request);
    drop(request);
    let mut output = BufReader::with_capacity(1 << 16, output);
    let mut line = Vec::new();
    while output.read_until(b'\n', &mut line).is_ok() && line.ends_with(b"\n") {
        let event = serde_json::from_slice(&line)
            .unwrap_or_else(|error| Event::Fault(format!("the solver process sent no event: {error}")));
        if events.send(event).is_err() {
            break;
        }
        line.clear();
    }
}

#[cfg(test)]
mod tests {
    use qasp_logic::{Policy, Quantifier};

    use super::*;

    /// What the reader gets from a child that sends `events` and dies.
    fn steps(events: Vec<Event>) -> Vec<String> {
        let (sender, receiver) = mpsc::channel();
        for event in events {
            sender.send(event).unwrap();
        }
        drop(sender);
        let mut job = Job {
            switch: Switch::default(),
            events: receiver,
            limits: Limits { time: None, explaining: None, counting: None, memory_mb: 1 },
            started: Instant::now(),
            phase: Phase::Simplifying,
            phase_started: Instant::now(),
            ended: None,
            raw_strategy: None,
        };
        let mut steps = Vec::new();
        loop {
            match job.step(Duration::MAX) {
                Step::Event(Event::Policy(_)) => steps.push("policy".to_owned()),
                Step::End(end) => return [steps, vec![end.unwrap_err().kind().to_owned()]].concat(),
                _ => {}
            }
        }
    }

    #[test]
    fn the_raw_policy_stands_in_for_one_that_never_comes() {
        let raw = || Event::RawStrategy(Quantifier::Exists, Policy::default());
        assert_eq!(steps(vec![raw()]), ["policy", "crash"]);
        assert_eq!(steps(vec![raw(), Event::Policy(Policy::default())]), ["policy", "crash"]);
        assert_eq!(steps(vec![raw(), Event::Fault(String::new())]), ["fault"]);
    }

    #[test]
    fn a_failure_of_counting_voids_nothing() {
        assert_eq!(steps(vec![Event::Phase(Phase::Counting), Event::Fault(String::new())]), ["crash"]);
    }
}
