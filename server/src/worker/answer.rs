//! What a `Solve` task has reported so far.

use qasp_logic::Policy;

use super::protocol::{Count, Event, Explanation, Grounded};

#[derive(Clone, Default)]
pub struct Answer {
    pub grounded: Option<Grounded>,
    pub satisfiable: Option<bool>,
    pub engine: Option<String>,
    /// How many policies have come. They are not kept, as there may be no end to them.
    pub policies: u64,
    pub verified: u64,
    pub counter_policy: Option<Policy>,
    pub explanation: Option<Explanation>,
    pub count: Option<Count>,
}

impl Answer {
    /// Gives back the events that it does not keep.
    pub fn record(&mut self, event: Event) -> Option<Event> {
        match event {
            Event::Grounded(grounded) => self.grounded = Some(grounded),
            Event::Verdict { satisfiable, engine } => {
                (self.satisfiable, self.engine) = (Some(satisfiable), Some(engine))
            }
            Event::CounterPolicy(policy) => self.counter_policy = Some(policy),
            Event::Verified => self.verified += 1,
            Event::Explanation(explanation) => self.explanation = Some(explanation),
            Event::Count(count) => self.count = Some(count),
            Event::Policy(_) => {
                self.policies += 1;
                return Some(event);
            }
            _ => return Some(event),
        }
        None
    }

    pub fn names(&self) -> &[String] {
        self.grounded.as_ref().map_or(&[], |grounded| &grounded.names)
    }
}
