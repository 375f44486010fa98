//! What a `Solve` task has reported so far.

use qasp_ide::Options;
use qasp_ide::results::{Board, Form, Strategy, defeat_in_words};
use qasp_logic::Quantifier;
use qasp_syntax::Sources;

use super::protocol::{Cause, Count, Engine, Event, Grounded, Input};

#[derive(Clone, Default)]
pub struct Answer {
    pub grounded: Option<Grounded>,
    pub satisfiable: Option<bool>,
    pub engine: Option<String>,
    /// How many policies have come. They are not kept, as there may be no end to them.
    pub policies: u64,
    verified: u64,
    pub counter_policy: Option<Strategy>,
    pub blame: Option<Blame>,
    pub count: Option<Count>,
}

/// Why there is no policy.
#[derive(Clone)]
pub struct Blame {
    /// It wins by these causes alone.
    pub counter_policy: Strategy,
    pub causes: Vec<Cause>,
    pub is_minimal: bool,
}

/// What an answer does not keep.
pub enum Passing {
    Policy(Strategy),
    Other(Event),
}

impl Answer {
    pub fn record(&mut self, event: Event) -> Option<Passing> {
        let counter = |form: Form| Strategy { player: Quantifier::Forall, form };
        match event {
            Event::Grounded(grounded) => self.grounded = Some(grounded),
            Event::Verdict { satisfiable, engine } => {
                (self.satisfiable, self.engine) = (Some(satisfiable), Some(engine));
            }
            Event::Policy(policy) => return Some(self.pass(Form::Circuit(policy))),
            Event::CounterPolicy(policy) => self.counter_policy = Some(counter(Form::Circuit(policy))),
            Event::TreePolicy(tree) => return Some(self.pass(Form::Tree(tree))),
            Event::TreeCounterPolicy(tree) => self.counter_policy = Some(counter(Form::Tree(tree))),
            Event::Verified => self.verified += 1,
            Event::Explanation(found) => {
                let counter_policy = counter(Form::Circuit(found.counter_policy));
                self.blame = Some(Blame { counter_policy, causes: found.causes, is_minimal: found.minimal });
            }
            Event::Count(count) => self.count = Some(count),
            _ => return Some(Passing::Other(event)),
        }
        None
    }

    pub fn board(&self) -> Option<Board<'_>> {
        self.grounded.as_ref().map(Grounded::board)
    }

    /// The one that goes with the causes, once they are known.
    pub fn best_counter_policy(&self) -> Option<&Strategy> {
        self.blame.as_ref().map(|blame| &blame.counter_policy).or(self.counter_policy.as_ref())
    }

    pub fn causes(&self) -> &[Cause] {
        self.blame.as_ref().map_or(&[], |blame| &blame.causes)
    }

    pub fn defeat_in_words(&self) -> Option<String> {
        let board = self.board().filter(|_| self.satisfiable == Some(false))?;
        Some(defeat_in_words(board, self.best_counter_policy()))
    }

    pub fn is_verified(&self) -> bool {
        self.verified > 0 && self.verified >= self.policies + u64::from(self.counter_policy.is_some())
    }

    fn pass(&mut self, form: Form) -> Passing {
        self.policies += 1;
        Passing::Policy(Strategy { player: Quantifier::Exists, form })
    }
}

pub fn verdict_name(satisfiable: Option<bool>) -> &'static str {
    match satisfiable {
        Some(true) => "satisfiable",
        Some(false) => "unsatisfiable",
        None => "unknown",
    }
}

impl Input {
    pub fn new(sources: Sources, Options { constants, semantics, given }: Options) -> Self {
        Self { sources, constants, semantics, given }
    }
}

impl Grounded {
    pub fn board(&self) -> Board<'_> {
        Board { prefix: &self.prefix, names: &self.names, bound_at: &self.bound_at }
    }
}

impl Engine {
    pub fn from_qem(is_qem: bool) -> Self {
        if is_qem { Self::Qem } else { Self::Auto }
    }
}

impl Count {
    pub fn exact(&self) -> Option<&str> {
        match self {
            Self::Exact(digits) => Some(digits),
            Self::Magnitude(_) => None,
        }
    }

    pub fn in_full(&self) -> String {
        match self {
            Self::Exact(digits) => digits.clone(),
            Self::Magnitude(power) => format!("about 10^{power}"),
        }
    }

    /// Short enough for a lens.
    pub fn in_brief(&self) -> String {
        match self {
            Self::Exact(digits) if digits.len() > 12 => format!("about 10^{}", digits.len() - 1),
            _ => self.in_full(),
        }
    }
}
