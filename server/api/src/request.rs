//! What can be asked.

use qasp_logic::{Atom, Policy, Quantifier, Semantics};
use qasp_syntax::{FileId, Sources, Tester};
use serde::{Deserialize, Serialize};

/// All that [`run`](crate::run) needs: a program, and what to do with it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// The program.
    pub input: Input,
    /// What to do with it.
    pub task: Task,
}

/// Everything that decides which game is played, and in which words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    /// QASP or ASP(Q) texts, or a single aspif, QDIMACS or QCIR file. The language is recognised.
    pub sources: Sources,
    /// `-c name=value`.
    pub constants: Vec<(String, String)>,
    /// `None` is the default of the language.
    pub semantics: Option<Semantics>,
    /// `--given`: free atoms as the user spelled them, with their values.
    pub given: Vec<(String, bool)>,
    /// `--tester`: the root that is the tester of a stable-unstable program.
    pub tester: Option<FileId>,
    /// With a `tester`: its further files, and what it shares with the generator.
    #[serde(default)]
    pub tester_program: Tester,
    /// `--show`: the names and arities of the predicates in which moves are told.
    pub show: Vec<(String, usize)>,
    /// `--after`: the moves of an opening as the user spelled them. Every task is about the game that remains after it.
    #[serde(default)]
    pub after: Vec<Vec<String>>,
}

/// Every task starts with any number of `Diagnostic`s and then `Grounded`; after an error there is no more.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Task {
    /// Only grounds, and is silent on what just cannot be solved.
    Check,
    /// `Trace`s, `Verdict`, then `Policy`s or the `CounterPolicy`, each followed by `Verified` if that was
    /// asked for, then `Explanation`, then `Count`. A program that is no game also gives a `Model`.
    Solve(Solve),
    /// `Model`s and `ModelCount`. A QASP prefix is ignored, but for the atoms that `stephan` makes free choices.
    Models(Models),
    /// `Outcome` of the play in which just these quantified atoms are true.
    Play {
        /// Those of both players.
        true_atoms: Vec<Atom>,
    },
    /// The answer to a question about the winner's strategy.
    Ask {
        /// Whose strategy it is.
        winner: Quantifier,
        /// As an earlier task on the same input gave it.
        strategy: Policy,
        /// What is asked.
        question: Question,
    },
    /// The same for the first strategy in this JSON text, which is that of the file with this name. It need not win.
    AskStored {
        /// The name of the file, for messages.
        file: String,
        /// Its content, as `qasp solve --format json` wrote it.
        json: String,
        /// What is asked.
        question: Question,
    },
    /// `PlayState` at the end of the line, or `IllegalMove`. It needs no strategy, so the game need not have been solved.
    Position(Line),
    /// `Evaluating` and then `Evaluated` for each of the subjects, or `IllegalMove`.
    Analyse(Analyse),
    /// `Reasons` for the outcome of a line that has come to its end, or `IllegalMove`.
    Why(Line),
    /// `WhyNot` for the set of these atoms, as the user spelled them.
    WhyNot {
        /// The true atoms of the set.
        atoms: Vec<String>,
    },
    /// `Comparison` of the two ASP semantics.
    Compare,
    /// `Checked` for each strategy in this JSON text, which is that of the file with this name.
    Verify {
        /// The name of the file, for messages.
        file: String,
        /// Its content, as `qasp solve --format json` wrote it.
        json: String,
    },
    /// `Text`.
    Export(ExportFormat),
    /// `Text` of an ASP(Q) program with its repetitions written out.
    Unroll,
}

/// The options of [`Task::Solve`]. The default asks for the verdict and for all policies.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Solve {
    /// Which engine decides the game.
    pub engine: Engine,
    /// Policies come in a fixed order; these say which of them to report. `None` takes all.
    pub skip: u64,
    /// How many to report after those that are skipped.
    pub take: Option<u64>,
    /// Whether that order has only policies that differ where the play is still open.
    pub only_variants: bool,
    /// Whether to count the policies.
    pub count: bool,
    /// Whether to leave out a count that is not found at once.
    pub counts_briefly: bool,
    /// Whether to give ∀'s strategy if ∀ wins.
    pub counter_policy: bool,
    /// Whether to say why there is no policy, if there is none.
    pub explain: bool,
    /// Whether to check each strategy by another route than the one that found it.
    pub verify: bool,
    /// Whether to report each step of QEM.
    pub trace: bool,
    /// For about how many milliseconds of work a strategy's `Playbook` grows. With 0 there is none.
    pub playbook_work: u64,
    /// If this is set, the `Playbook` after a quick search gets less: only this many milliseconds more than the search took.
    #[serde(default)]
    pub playbook_work_beyond_search: Option<u64>,
    /// Whether any policy or answer set will do, where weak constraints would ask for a cheapest one.
    pub ignores_costs: bool,
    /// Whether the `Model` of a program that is no game is an optimal one even with `ignores_costs`.
    pub optimal: bool,
    /// Solves for one value of a constant after another, instead of once.
    pub deepen: Option<Deepen>,
    /// Whether a very large strategy may stay where it was found. There is then an `Opening`, and no more but answers.
    pub on_demand: bool,
}

/// Tries the values of a constant in turn, up to the first with a policy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deepen {
    /// The name of the constant.
    pub constant: String,
    /// The values to try, from the lowest up.
    pub values: std::ops::RangeInclusive<i32>,
}

/// The options of [`Task::Models`].
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Models {
    /// `None` takes all.
    pub limit: Option<u64>,
    /// Beyond the limit they are counted this far, for as long as that is cheap.
    pub count_up_to: u64,
    /// Whether `Consequences` follow, and then more `Model`s, which show how each predicate varies.
    pub consequences: bool,
    /// Whether only optimal ones count. `Better` tells of those on the way.
    pub optimal: bool,
    /// Whether those that agree on the atoms of `#project`, or else on what is shown, count as one.
    pub project: bool,
}

/// A question about a strategy that has been found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Question {
    /// `Reply` to the play in which the opponent makes these atoms true.
    Reply(Vec<Atom>),
    /// `PlayState` after these moves of the opponent, or `IllegalMove`. A move is its true atoms, or its words.
    Play {
        /// The opponent's moves so far, the first one first.
        moves: Vec<Vec<String>>,
        /// Whether turns without a choice, and all of a decided play, are made without a move from the list.
        passes: bool,
    },
    /// `Subtree` below the case that these moves lead to, each given as its block and its true atoms.
    Subtree(Vec<(usize, Vec<String>)>),
    /// As [`Task::Position`]. The strategy goes on to make its own moves, as long as it has made all earlier ones of its side.
    Position(Line),
    /// `Plays`: the models of up to so many plays of a policy against moves that do not forfeit.
    Plays(usize),
}

/// The moves of both players from the start of a game.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    /// For each block or section in turn, the true atoms of its move, or its words.
    pub moves: Vec<Vec<String>>,
    /// Whether every block of a prefix is played atom by atom, as a small one always is.
    pub all_atoms: bool,
    /// Whether the answer has the value of each atom.
    pub with_values: bool,
}

/// Solves the rest of a game from a position, and from the positions one move further.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Analyse {
    /// It leads to the position.
    pub line: Line,
    /// What to evaluate, in this order: a move from the position, or `None` for the position itself.
    pub subjects: Vec<Option<Vec<String>>>,
    /// Whether a `BestMove` comes before the last `Evaluated` of the position itself.
    pub picks_move: bool,
    /// Whether to leave out the costs.
    pub ignores_costs: bool,
}

/// The way in which a game is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    /// Several fast engines take turns, and the first verdict counts.
    #[default]
    Auto,
    /// The paper's algorithm, which tries every interpretation and so takes only small programs.
    Qem,
}

/// A file format for the QBF that a game is exported as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExportFormat {
    /// A prefix and clauses.
    Qdimacs,
    /// A prefix and a circuit.
    Qcir,
}

impl Input {
    /// The same input with this tester, or with none if that has no files.
    pub fn with_tester(self, tester: Tester) -> Self {
        Self { tester: tester.files.first().copied(), tester_program: tester, ..self }
    }

    /// All that is said of the tester, if there is one.
    pub fn whole_tester(&self) -> Option<Tester> {
        self.tester.map(|_| self.tester_program.clone().with_file(self.tester))
    }
}

impl Engine {
    /// `Qem` if `is_qem`, and otherwise `Auto`.
    pub fn from_qem(is_qem: bool) -> Self {
        if is_qem { Self::Qem } else { Self::Auto }
    }
}
