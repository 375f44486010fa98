//! What every layer says about a program: what is wrong, where, and what to type.

use serde::{Deserialize, Serialize};
use text_size::{TextRange, TextSize};

use crate::{FileId, Span};

/// How much a diagnostic matters, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Shown faintly in an editor, and by `qasp check`.
    Hint,
    /// Worth knowing, but no sign of a mistake.
    Info,
    /// The program can be run, but may not mean what its author thinks.
    Warning,
    /// The program cannot be run.
    Error,
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        /// A kind of diagnostic. Its name is stable: users write it in comments and settings.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`, which `docs/diagnostics.md` describes.")] #[serde(rename = $name)] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name that users see, such as `free-variable`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The code with this [`name`](Self::name), if there is one.
            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            /// The severity that it has unless the finding or a setting gives another.
            pub fn default_severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    MissingDot "missing-dot" Error,
    PastedCharacter "pasted-character" Error,
    Limit "limit" Error,
    BadFile "bad-file" Error,
    IncludeCycle "include-cycle" Error,
    LeftArrow "left-arrow" Warning,
    IntegerOverflow "integer-overflow" Warning,
    CapitalisedConstant "capitalised-constant" Warning,
    SingletonVariable "singleton-variable" Hint,
    UndefinedConstant "undefined-constant" Warning,
    FreeVariable "free-variable" Warning,
    UnusedQuantifier "unused-quantifier" Warning,
    IgnoredPart "ignored-part" Warning,
    UnknownCode "unknown-code" Warning,
    UnsafeVariable "unsafe-variable" Error,
    Unsupported "unsupported" Error,
    MixedPrefix "mixed-prefix" Error,
    BadLevel "bad-level" Error,
    WrongQuantifier "wrong-quantifier" Warning,
    PrefixNotFact "prefix-not-fact" Error,
    BoundTwice "bound-twice" Warning,
    UnderivableUniversal "underivable-universal" Warning,
    UniversalFact "universal-fact" Warning,
    IgnoredOptimization "ignored-optimization" Warning,
    UndefinedPredicate "undefined-predicate" Warning,
    UndefinedOperation "undefined-operation" Warning,
    RecursiveCondition "recursive-condition" Warning,
    EmptyFile "empty-file" Warning,
    GrounderWarning "grounder-warning" Warning,
    GrounderError "grounder-error" Error,
    BadOption "bad-option" Error,
    NoPolicy "no-policy" Warning,
    NoAnswer "no-answer" Warning,
    NearMarker "near-marker" Warning,
    BadSection "bad-section" Error,
    EarlierAtom "earlier-atom" Warning,
    LaterAtom "later-atom" Warning,
    PrivateAtom "private-atom" Warning,
    EmptyQuantifier "empty-quantifier" Warning,
    NearLevel "near-level" Warning,
    UnusedConstant "unused-constant" Warning,
    StoredPolicy "stored-policy" Warning,
    MissingRound "missing-round" Warning,
    HiddenAtom "hidden-atom" Error,
    NeverObserved "never-observed" Warning,
    NoMove "no-move" Warning,
    BadBoard "bad-board" Warning,
    VacuousWin "vacuous-win" Warning,
    Result "result" Info,
}

impl Code {
    /// Whether the text then means something else than it seems to. The grounder is silent on these, and a run answers another
    /// question than the one that was meant, so they are shown with its result.
    pub fn is_misreading(self) -> bool {
        matches!(
            self,
            Self::LeftArrow
                | Self::IntegerOverflow
                | Self::UndefinedConstant
                | Self::UnusedQuantifier
                | Self::NearLevel
                | Self::NearMarker
        )
    }
}

/// An error, a warning or a hint. `S` is where things are: a [`Span`] in a program, or a bare range inside one statement or
/// file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic<S = Span> {
    /// What kind of finding it is.
    pub code: Code,
    /// At first the code's default.
    pub severity: Severity,
    /// Absent where the cause is an option and not the text.
    pub at: Option<S>,
    /// Plain text, in lower case and without a full stop; code stands in backticks.
    pub message: String,
    /// Other places that bear on it.
    pub labels: Vec<Label<S>>,
    /// Advice on what to do, where the message does not give it.
    pub help: Option<String>,
    /// Ways to mend the text, any one of which will do.
    pub fixes: Vec<Fix>,
}

/// A further place in a [`Diagnostic`], such as an earlier definition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label<S = Span> {
    /// The place.
    pub at: S,
    /// What the place has to do with the diagnostic.
    pub message: String,
}

/// Edits to the file that the diagnostic is in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fix {
    /// What the editor's menu says.
    pub title: String,
    /// The changes to make, all together.
    pub edits: Vec<Edit>,
}

/// One change to a text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    /// The bytes to remove. It is empty for a mere insertion.
    pub range: TextRange,
    /// The text to put in their place.
    pub insert: String,
}

impl Edit {
    /// Puts `insert` in the place of `range`.
    pub fn replace(range: TextRange, insert: impl Into<String>) -> Self {
        Self { range, insert: insert.into() }
    }

    /// Adds text, and removes none.
    pub fn insert(at: TextSize, insert: impl Into<String>) -> Self {
        Self::replace(TextRange::empty(at), insert)
    }
}

impl<S> Diagnostic<S> {
    /// A diagnostic with the code's default severity. `at` is `None` if it has no place in the text.
    pub fn new(code: Code, at: impl Into<Option<S>>, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.default_severity(),
            at: at.into(),
            message: message.into(),
            labels: Vec::new(),
            help: None,
            fixes: Vec::new(),
        }
    }

    /// Adds another place that bears on it.
    pub fn with_label(mut self, at: S, message: impl Into<String>) -> Self {
        self.labels.push(Label { at, message: message.into() });
        self
    }

    /// Sets the advice.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a quick fix.
    pub fn with_fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }

    /// Whether it keeps the program from being run.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Translates the places of the diagnostic and of its labels.
    pub fn map<T>(self, mut place: impl FnMut(S) -> T) -> Diagnostic<T> {
        let Self { code, severity, at, message, labels, help, fixes } = self;
        let at = at.map(&mut place);
        let labels =
            labels.into_iter().map(|label| Label { at: place(label.at), message: label.message }).collect();
        Diagnostic { code, severity, at, message, labels, help, fixes }
    }
}

impl Diagnostic<TextRange> {
    /// Says which file its ranges are in.
    pub fn in_file(self, file: FileId) -> Diagnostic {
        self.map(|range| Span { file, range })
    }

    /// Moves every range, those of the fixes too.
    pub fn shifted(mut self, by: TextSize) -> Self {
        for edit in self.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
            edit.range += by;
        }
        self.map(|range| range + by)
    }
}
