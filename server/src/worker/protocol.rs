//! What the parent asks of the child process, and what the child reports.
//!
//! The child reads one [`Request`] as a line of JSON and writes [`Event`]s as lines of JSON, each as soon
//! as it is known, so that the parent can show a verdict at once and kill a count that takes too long.

use qasp_logic::{Atom, Policy, PolicyTree, Prefix, Quantifier, Semantics};
use qasp_syntax::{Diagnostic, Sources, Span};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub input: Input,
    pub task: Task,
}

/// Everything that decides which game is played.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    /// QASP text, or a single QDIMACS or QCIR file, which the child recognises.
    pub sources: Sources,
    /// `-c name=value`.
    pub constants: Vec<(String, String)>,
    /// `None` is the default of the input's format.
    pub semantics: Option<Semantics>,
    /// `--given`: free atoms as the user spelled them, with their values.
    pub given: Vec<(String, bool)>,
}

/// Every task starts with any number of `Diagnostic`s and then `Grounded`; after an error there is no more.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Task {
    /// Only grounds.
    Check,
    /// `Trace`s, `Verdict`, then `Policy`s or the `CounterPolicy`, each followed by `Verified` if that was
    /// asked for, then `Explanation`, then `Count`.
    Solve(Solve),
    /// Up to `limit` `Model`s, `ModelCount`, and with `consequences` also `Consequences`. The prefix is ignored,
    /// but for the atoms that `stephan` makes free choices.
    Models { limit: Option<u64>, count_up_to: u64, consequences: bool },
    /// `Outcome` of the play in which just these quantified atoms are true.
    Play { true_atoms: Vec<Atom> },
    /// `WhyNot` for the set of these atoms, as the user spelled them.
    WhyNot { atoms: Vec<String> },
    /// `Comparison` of the two ASP semantics.
    Compare,
    /// `Text`.
    Export(ExportFormat),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Solve {
    pub engine: Engine,
    /// Policies come in a fixed order; these say which of them to report. `None` takes all.
    pub skip: u64,
    pub take: Option<u64>,
    pub count: bool,
    pub counter_policy: bool,
    pub explain: bool,
    pub verify: bool,
    pub trace: bool,
    /// Whether a very large strategy may be left in the child, which then gives an `Opening` and no more but `Reply`s.
    pub on_demand: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    #[default]
    Auto,
    Qem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExportFormat {
    Qdimacs,
    Qcir,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    /// A phase starts. Its time runs until the next one does.
    Phase(Phase),
    /// A few words on how far the phase is, at most a few times a second.
    Progress(String),
    Diagnostic(Diagnostic),
    Grounded(Grounded),
    /// One step of QEM, ready to print.
    Trace(String),
    Verdict {
        satisfiable: bool,
        /// The engine that gave the verdict.
        engine: String,
    },
    Policy(Policy),
    CounterPolicy(Policy),
    /// The winner's strategy before it is simplified. The supervisor passes it on only if simplifying is cut short.
    RawStrategy(Quantifier, Policy),
    /// The winner, and its strategy for the first block if it has that. The child now waits for lines with the true atoms
    /// of the opponent, and answers each with a `Reply`.
    Opening(Quantifier, Policy),
    /// The winner's moves in one play, as constants.
    Reply(Policy),
    /// A policy and a counter-policy under `g3`, where a move has three values.
    TreePolicy(PolicyTree),
    TreeCounterPolicy(PolicyTree),
    /// The last policy or counter-policy passed the independent check. One that fails gives `Fault`.
    Verified,
    /// May come more than once, each time more exact; the last one counts.
    Explanation(Explanation),
    Count(Count),
    Model(Model),
    /// How many equilibrium models there are, or, where not `exact`, at least are.
    ModelCount {
        count: u64,
        exact: bool,
    },
    /// The named atoms that hold in every equilibrium model, and the others that hold in some.
    Consequences {
        all: Vec<String>,
        some: Vec<String>,
    },
    Outcome(Outcome),
    WhyNot(WhyNot),
    Comparison(Comparison),
    Text(String),
    /// Figures for `--stats`, as name and value.
    Stats(Vec<(String, u64)>),
    /// The current phase is past a limit other than time and memory. The task goes on with the next phase
    /// if that can be done without this one.
    Limit(String),
    /// A fault in qasp itself. Nothing of this run is to be trusted.
    Fault(String),
    /// The task is over. A child that ends without saying so has crashed.
    Done,
}

impl Event {
    pub fn strategy(player: Quantifier, strategy: Policy) -> Self {
        if player == Quantifier::Exists { Self::Policy(strategy) } else { Self::CounterPolicy(strategy) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    Grounding,
    Solving,
    Simplifying,
    Verifying,
    /// Finding policies after the first.
    Listing,
    Explaining,
    Counting,
}

/// The prefix of the ground program. Its atoms are `0..names.len()`, in prefix order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Grounded {
    pub semantics: Semantics,
    pub prefix: Prefix,
    /// Each quantified atom as clingo prints it.
    pub names: Vec<String>,
    /// Where each is bound: its atom in a directive or binder, or the head of its `_exists`, `_forall` or
    /// `_quantify` rule.
    pub bound_at: Vec<Option<Span>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Count {
    /// In decimal.
    Exact(String),
    /// Too long to print: the count is about 10 to this power, itself a decimal or scientific numeral.
    Magnitude(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Model {
    /// What `#show` shows, in clingo's order of terms.
    pub shown: Vec<String>,
    /// The other named atoms that are true, facts left out.
    pub hidden: Vec<String>,
}

/// Why there is no policy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Explanation {
    /// A counter-policy that wins by these causes alone.
    pub counter_policy: Policy,
    pub causes: Vec<Cause>,
    /// Whether it is proven that the player has a policy once any one of the constraints is dropped.
    pub minimal: bool,
}

/// A constraint that is to blame or, where none is, another cause such as an odd loop.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    pub at: Option<Span>,
    /// Plain text in the style of a diagnostic's message.
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    Won(Model),
    Lost(Vec<Cause>),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WhyNot {
    /// The set is an equilibrium model.
    Is,
    /// It is no classical model.
    Breaks(Cause),
    /// It is a classical model, but so is the G3 interpretation that gives `half` of its atoms the value ½.
    Undercut { kept: Vec<String>, half: Vec<String> },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    pub fandinno: Count,
    pub stephan: Count,
    /// A policy that only Stéphan's semantics accepts, and the true atoms of a play of it that Fandinno's loses.
    pub only_stephan: Option<(Policy, Vec<Atom>)>,
}
