//! What a task reports, each thing as soon as it is known.

use qasp_logic::sections::Cost;
use qasp_logic::show::{Grid, MoveTree, Playbook};
use qasp_logic::{Atom, Block, EarlierMoves, Policy, PolicyTree, Prefix, Quantifier, Semantics};
use qasp_syntax::{Diagnostic, Span};
use serde::{Deserialize, Serialize};

/// One result of a task. [`Task`](crate::Task) says which come, and in which order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    /// A phase starts. Its time runs until the next one does.
    Phase(Phase),
    /// A few words on how far the phase is, at most a few times a second.
    Progress(String),
    /// An error or a warning on the input.
    Diagnostic(Diagnostic),
    /// Deepening now tries this value of its constant. The last one is that of all results.
    Constant(String, i32),
    /// How the moves of `--after` were read. It comes before `Grounded`.
    After(Vec<Played>),
    /// The input has been grounded, and this is its prefix.
    Grounded(Grounded),
    /// One step of QEM, ready to print.
    Trace(String),
    /// Who wins the game.
    Verdict {
        /// Whether ∃ has a policy.
        satisfiable: bool,
        /// The engine that gave the verdict.
        engine: String,
    },
    /// A cost that is better than any before. Before the verdict it is that of a first move under `%@global`, and the last of
    /// those is the optimum. After the verdict it is that of a policy, or of the answer set of a program that is no game.
    Cost(Cost),
    /// The search for a cheaper policy has ended: the first policy that follows is a cheapest one. It has no cost if none of
    /// its plays is counted.
    Cheapest(Option<Cost>),
    /// For reading the strategy of the next event that has one.
    Playbook(Playbook),
    /// A winning strategy of ∃.
    Policy(Policy),
    /// A winning strategy of ∀.
    CounterPolicy(Policy),
    /// The winner's strategy before it is simplified. It is of use only if simplifying is cut short.
    RawStrategy(Quantifier, Policy),
    /// A policy that is cheaper than any before, as both a `RawStrategy` and a `Cost`, so that a limit cannot part the two.
    Cheaper(Cost, Policy),
    /// The winner, and its strategy for the first block if it has that. The task now answers the host's questions.
    Opening(Quantifier, Policy),
    /// The winner's moves in one play, as constants.
    Reply(Policy),
    /// The position that a list of moves leads to.
    PlayState(Box<PlayState>),
    /// Why a move cannot be made.
    IllegalMove(String),
    /// The work on the subject with this index starts. `mover` is to move in the position that the line leads to.
    Evaluating {
        /// The index into [`Analyse::subjects`](crate::Analyse::subjects).
        subject: usize,
        /// `None` if the game is over there.
        mover: Option<Quantifier>,
    },
    /// The value of the subject with this index. Unless it is final, another follows with the cost.
    Evaluated {
        /// The index into [`Analyse::subjects`](crate::Analyse::subjects).
        subject: usize,
        /// Who wins from there.
        evaluation: Evaluation,
        /// Whether this is the last word on the subject.
        is_final: bool,
    },
    /// A move that wins, at the best cost, or else one that takes much work to refute.
    BestMove(Vec<String>),
    /// The rules that decided a play, from the last step of the argument to the first.
    Reasons(Vec<Cause>),
    /// Some plays that a policy allows.
    Plays(SampledPlays),
    /// With the board at its root.
    Subtree(Option<MoveTree>, Option<Grid>),
    /// A policy and a counter-policy under `g3`, where a move has three values.
    TreePolicy(PolicyTree),
    /// The counter-policy under `g3`.
    TreeCounterPolicy(PolicyTree),
    /// What the next policy costs: its dearest play or, under `%@global`, its first move.
    PolicyCost(Cost),
    /// How the last policy or counter-policy was played out against the text. `Verified` follows.
    Replayed(Replayed),
    /// The result of `Task::Verify` for one stored strategy.
    Checked(Box<Checked>),
    /// The last policy or counter-policy passed the independent check. One that fails gives `Fault`.
    Verified,
    /// May come more than once, each time more exact; the last one counts.
    Explanation(Explanation),
    /// How many policies there are.
    Count(Count),
    /// An equilibrium model, which for a plain program is an answer set.
    Model(Model),
    /// A model that costs less than any before, and may not be optimal.
    Better(Model),
    /// How many equilibrium models there are, or, where not `exact`, at least are.
    ModelCount {
        /// The number that was reached.
        count: u64,
        /// Whether the counting came to its end.
        exact: bool,
    },
    /// The named atoms that hold in every equilibrium model, and the others that hold in some.
    Consequences {
        /// The cautious consequences.
        all: Vec<String>,
        /// The brave consequences that are not cautious ones.
        some: Vec<String>,
    },
    /// Who has won a whole play.
    Outcome(Outcome),
    /// Why a set of atoms is, or is not, an equilibrium model.
    WhyNot(WhyNot),
    /// How the two ASP semantics differ on the program.
    Comparison(Comparison),
    /// A whole file that was asked for, such as an export.
    Text(String),
    /// Figures for `--stats`, as name and value.
    Stats(Vec<(String, u64)>),
    /// The current phase is past a limit other than time and memory. The task goes on with the next phase
    /// if that can be done without this one.
    Limit(String),
    /// A fault in qasp itself. Nothing of this run is to be trusted.
    Fault(String),
    /// The task is over.
    Done,
}

impl Event {
    /// `Policy` for ∃, and `CounterPolicy` for ∀.
    pub fn strategy(player: Quantifier, strategy: Policy) -> Self {
        if player == Quantifier::Exists { Self::Policy(strategy) } else { Self::CounterPolicy(strategy) }
    }
}

/// What a task is busy with. A limit that is reached is reported with its phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// The static checks of the text, which the command line runs for a large program as it runs a task.
    Checking,
    /// Reading the program and instantiating its variables.
    Grounding,
    /// Finding out who wins.
    Solving,
    /// Looking for a cheaper policy.
    Optimising,
    /// Making the strategy small enough to read.
    Simplifying,
    /// Checking the strategy by another route than the one that found it.
    Verifying,
    /// Finding policies after the first.
    Listing,
    /// Finding the constraints that are to blame for a loss.
    Explaining,
    /// Counting the policies.
    Counting,
}

/// The prefix of the ground program. Its atoms are `0..names.len()`, in prefix order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Grounded {
    /// The semantics that the program is solved under.
    pub semantics: Semantics,
    /// The quantified atoms, block by block.
    pub prefix: Prefix,
    /// Each quantified atom as clingo prints it.
    pub names: Vec<String>,
    /// Where each is bound: its atom in a directive or binder, or the head of its `_exists`, `_forall` or
    /// `_quantify` rule; or the marker of its section.
    pub bound_at: Vec<Option<Span>>,
    /// The atoms of each section of ASP(Q). Unlike blocks, sections may be empty, and neighbours may have one player.
    /// One more block of ∀ follows them if that makes choices which ∃ does not observe.
    pub sections: Vec<Block>,
    /// Whether there is such a block.
    #[serde(default)]
    pub has_hidden_block: bool,
    /// The moves of `--after`. Their blocks are no longer in the prefix, and their sections have nothing left to choose.
    #[serde(default)]
    pub earlier: EarlierMoves,
}

impl Grounded {
    /// The turns of the game: its sections, or else the blocks of its prefix.
    pub fn blocks(&self) -> &[Block] {
        if self.sections.is_empty() { self.prefix.blocks() } else { &self.sections }
    }

    /// The index of the block with the choices of ∀ that ∃ does not observe.
    pub fn hidden_block(&self) -> Option<usize> {
        self.has_hidden_block.then(|| self.sections.len() - 1)
    }

    /// Whether it is plain ASP.
    pub fn is_plain(&self) -> bool {
        self.blocks().is_empty()
    }
}

/// The plays in which a strategy was tried on the user's text, each with a fresh clingo. It has won them all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Replayed {
    /// How many there were, with the strategy followed as a circuit.
    pub plays: u64,
    /// Whether these are all its plays. Otherwise they are a seeded sample.
    pub is_whole: bool,
    /// How many more plays followed the strategy as it is printed, where that is not the circuit itself.
    pub as_printed: u64,
    /// Why there were none.
    pub skipped: Option<String>,
}

impl Replayed {
    /// No play was tried, for this reason.
    pub fn skipped(reason: &str) -> Self {
        Self { skipped: Some(reason.to_owned()), ..Self::default() }
    }

    /// The plays of two strategies together.
    pub fn and(self, other: Self) -> Self {
        Self {
            plays: self.plays + other.plays,
            is_whole: self.is_whole && other.is_whole,
            as_printed: self.as_printed + other.as_printed,
            skipped: self.skipped.or(other.skipped),
        }
    }
}

/// How a stored strategy does in the program as it is now.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checked {
    /// Whose strategy it is.
    pub player: Quantifier,
    /// `Ok` if it wins every play.
    pub result: Result<Replayed, BeatingPlay>,
    /// If it wins, and the program has costs.
    pub cost: Option<Cost>,
}

/// A play that a strategy loses.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BeatingPlay {
    /// Up to the first move that is illegal, or the first turn without a move.
    pub moves: Vec<Played>,
    /// `None` under `g3`.
    pub outcome: Option<Outcome>,
}

/// A number of policies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Count {
    /// In decimal.
    Exact(String),
    /// Too long to print: the count is about 10 to this power, itself a decimal or scientific numeral.
    Magnitude(String),
}

impl Count {
    /// The decimal digits, if they are known.
    pub fn exact(&self) -> Option<&str> {
        match self {
            Self::Exact(digits) => Some(digits),
            Self::Magnitude(_) => None,
        }
    }

    /// For printing: all digits, or the order of magnitude.
    pub fn in_full(&self) -> String {
        match self {
            Self::Exact(digits) => digits.clone(),
            Self::Magnitude(power) => format!("about 10^{power}"),
        }
    }

    /// Short enough for a status bar.
    pub fn in_brief(&self) -> String {
        match self {
            Self::Exact(digits) if digits.len() > 12 => format!("about 10^{}", digits.len() - 1),
            _ => self.in_full(),
        }
    }
}

/// Some plays that a policy allows, for showing what it leads to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SampledPlays {
    /// Models that agree with a policy, the longest plays first.
    pub models: Vec<Model>,
    /// They hold in every play, and a [`Model`] leaves them out.
    pub facts: Vec<String>,
}

/// An equilibrium model, by the names of its atoms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Model {
    /// What `#show` shows, in clingo's order of terms.
    pub shown: Vec<String>,
    /// The other named atoms that are true, facts left out.
    pub hidden: Vec<String>,
    /// Empty unless it was optimised.
    pub cost: Cost,
    /// If the program has a board.
    pub grid: Option<Grid>,
}

/// Who wins from a position if both players make their best moves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Evaluation {
    /// The player who can force a win.
    pub winner: Quantifier,
    /// What the whole play then costs, if ∃ wins it and the program has costs.
    pub cost: Option<Cost>,
}

/// The named atoms at some point of a play. Those that are in neither list are false.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Values {
    /// Those that are known to hold.
    pub true_atoms: Vec<String>,
    /// Those that depend on later moves, or on a hidden choice.
    pub open_atoms: Vec<String>,
}

/// A position of a game, and how it came about.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PlayState {
    /// The moves that were made, the first one first.
    pub history: Vec<Played>,
    /// The next turn with a choice. Without one there is an outcome.
    pub next: Option<Turn>,
    /// Who has won, once the game is over.
    pub outcome: Option<Outcome>,
    /// The board, if the program has one.
    pub grid: Option<Grid>,
    /// Only in a game in which ∀ has made hidden choices.
    #[serde(default)]
    pub knowledge: Option<Knowledge>,
    /// What the words of the moves leave out, a sentence for each kind.
    #[serde(default)]
    pub notes: Vec<String>,
    /// The moves of the history as a [`Line`](crate::Line) takes them, one for each turn.
    #[serde(default)]
    pub line: Vec<Vec<String>>,
    /// Whether the moves are told in words, and turns without a choice are passed. Otherwise each block is a set of atoms.
    #[serde(default)]
    pub by_moves: bool,
    /// The value of the position and of each of its moves, where the strategy that is followed tells it.
    #[serde(default)]
    pub evaluation: Option<Evaluation>,
    /// Only if they were asked for.
    #[serde(default)]
    pub values: Option<Values>,
}

/// What ∃ knows of the hidden atoms, at some point of a play.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Knowledge {
    /// How many worlds fit what it has seen.
    pub worlds: usize,
    /// Whether they were all counted. Otherwise there are at least so many.
    pub is_exact: bool,
    /// The hidden atoms that are true in all of them.
    #[serde(rename = "true")]
    pub true_atoms: Vec<String>,
    /// Those that are false in all.
    #[serde(rename = "false")]
    pub false_atoms: Vec<String>,
}

/// A move that has been made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Played {
    /// The index of its block or section.
    pub block: usize,
    /// Who made it.
    pub quantifier: Quantifier,
    /// The atoms of the block that it makes true.
    #[serde(rename = "true")]
    pub true_atoms: Vec<String>,
    /// The move for reading. Empty if there is nothing to tell.
    pub words: Vec<String>,
}

/// A turn at which a player has to choose.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Turn {
    /// The index of its block or section.
    pub block: usize,
    /// Whose turn it is.
    pub quantifier: Quantifier,
    /// The decisions of the block.
    pub atoms: Vec<String>,
    /// The moves to choose from.
    pub moves: Vec<Choice>,
    /// Whether the moves are all that are legal and do not lose at once.
    pub is_whole: bool,
}

/// A move that can be made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Choice {
    /// The atoms by which the user knows it.
    pub words: Vec<String>,
    /// The atoms of the block that it makes true.
    #[serde(rename = "true")]
    pub true_atoms: Vec<String>,
    /// The column and the row of each cell of the board that it changes.
    pub cells: Vec<(usize, usize)>,
}

/// Why there is no policy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Explanation {
    /// A counter-policy that wins by these causes alone.
    pub counter_policy: Policy,
    /// The constraints that ∃ cannot all keep.
    pub causes: Vec<Cause>,
    /// Whether it is proven that the player has a policy once any one of the constraints is dropped.
    pub minimal: bool,
}

/// A constraint that is to blame or, where none is, another cause such as an odd loop.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    /// Its place in the text, if it has one.
    pub at: Option<Span>,
    /// Plain text in the style of a diagnostic's message.
    pub message: String,
}

/// How a play has ended for ∃.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    /// ∃ has won, and this model agrees with the play.
    Won(Model),
    /// ∃ has lost, for these reasons.
    Lost(Vec<Cause>),
}

/// Whether a set of atoms is an equilibrium model, and if not, why.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WhyNot {
    /// The set is an equilibrium model.
    Is,
    /// It is no classical model.
    Breaks(Cause),
    /// It is a classical model, but so is the G3 interpretation that gives `half` of its atoms the value ½.
    Undercut {
        /// The atoms that keep the value 1.
        kept: Vec<String>,
        /// The atoms that nothing derives.
        half: Vec<String>,
    },
}

/// The policies of one program under Fandinno's and under Stéphan's semantics.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    /// How many there are under Fandinno's.
    pub fandinno: Count,
    /// How many there are under Stéphan's.
    pub stephan: Count,
    /// A policy that only Stéphan's semantics accepts, and the true atoms of a play of it that Fandinno's loses.
    pub only_stephan: Option<(Policy, Vec<Atom>)>,
}
