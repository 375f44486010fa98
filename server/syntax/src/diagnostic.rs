//! What every layer says about a program: what is wrong, where, and what to type.

use serde::{Deserialize, Serialize};
use text_size::{TextRange, TextSize};

use crate::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Hint,
    Info,
    Warning,
    Error,
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        /// A kind of diagnostic. Its name is stable: users write it in comments and settings.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Code {
            $(#[serde(rename = $name)] $variant,)*
        }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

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

/// `S` is where things are: a [`Span`] in a program, or a bare range inside one statement or file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic<S = Span> {
    pub code: Code,
    pub severity: Severity,
    /// Absent where the cause is an option and not the text.
    pub at: Option<S>,
    /// Plain text, in lower case and without a full stop; code stands in backticks.
    pub message: String,
    pub labels: Vec<Label<S>>,
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label<S = Span> {
    pub at: S,
    pub message: String,
}

/// Edits to the file that the diagnostic is in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    pub range: TextRange,
    pub insert: String,
}

impl Edit {
    pub fn replace(range: TextRange, insert: impl Into<String>) -> Self {
        Self { range, insert: insert.into() }
    }

    pub fn insert(at: TextSize, insert: impl Into<String>) -> Self {
        Self::replace(TextRange::empty(at), insert)
    }
}

impl<S> Diagnostic<S> {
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

    pub fn with_label(mut self, at: S, message: impl Into<String>) -> Self {
        self.labels.push(Label { at, message: message.into() });
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn with_fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }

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
    pub fn in_file(self, file: FileId) -> Diagnostic {
        self.map(|range| Span { file, range })
    }

    /// Moves every range, those of the fixes too.
    pub fn shifted(mut self, by: TextSize) -> Self {
        self.fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|edit| edit.range += by);
        self.map(|range| range + by)
    }
}
