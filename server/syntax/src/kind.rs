//! The kinds of token and node, and the patterns that logos builds the lexer from.

use logos::Logos;

use crate::lexer;

macro_rules! kinds {
    ($($(#[$($attribute:tt)*])* $kind:ident,)*) => {
        /// What a token or a node of the syntax tree is. The tokens come first.
        ///
        /// In the sketches of nodes, `?` marks an optional child and `*` any number; separators are left out.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        #[allow(missing_docs, reason = "the name of a token and the text in its attribute say it all")]
        pub enum SyntaxKind {
            $($(#[$($attribute)*])* $kind,)*
        }

        const ALL: &[SyntaxKind] = &[$(SyntaxKind::$kind,)*];
    };
}

// Some tokens also match the look-alikes that come from pasting typeset text. The statement then parses as
// it was meant, and `lookalike` reports each of them with its replacement.
kinds! {
    #[regex(r"[ \t\r\n]+")] Whitespace,
    #[regex(r"[\x0b\x0c\u{85}\u{a0}\u{ad}\u{2000}-\u{200f}\u{2028}\u{2029}\u{202f}\u{205f}\u{2060}\u{3000}\u{feff}]+")]
    OddSpace,
    #[token("%", lexer::line_comment)] #[token("#!", lexer::line_comment)] LineComment,
    #[token("%*", lexer::block_comment)] BlockComment,
    /// A block comment that runs to the end of the file.
    UnclosedComment,

    #[regex(r"[_']*[a-z𝑎-𝑧ℎﬀ-ﬄ]['’′A-Za-z𝐴-𝑧ℎﬀ-ﬄ0-9_]*")] Name,
    #[regex(r"[_']*[A-Z𝐴-𝑍]['’′A-Za-z𝐴-𝑧ℎﬀ-ﬄ0-9_]*")] VariableName,
    #[token("_")] Underscore,
    #[regex(r"[0-9]+|0x[0-9A-Fa-f]+|0o[1-7]+|0b[01]+")] Digits,
    #[regex(r#"["“”„]"#, lexer::string)] Quoted,
    /// A string that runs to the end of its line.
    UnclosedString,

    #[token(".")] Dot,
    #[token("..")] #[token("…")] DotDot,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[regex(":[-−–—‐‑]")] #[token("←")] #[token("⟵")] If,
    #[regex(":[~∼]")] WeakIf,
    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("+")] Plus,
    #[regex("[-−–—‐‑]")] Minus,
    #[regex("[*∗×]")] Star,
    #[token("**")] Power,
    #[token("/")] Slash,
    #[token("\\")] Backslash,
    #[token("^")] Caret,
    #[token("?")] Question,
    #[token("&")] Ampersand,
    #[regex("[~∼]")] Tilde,
    #[regex("[|∣]")] Bar,
    #[token("@")] At,
    #[token("=")] Equal,
    #[token("==")] EqualEqual,
    #[token("!=")] #[token("<>")] #[token("≠")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] #[token("≤")] LessEqual,
    #[token(">")] Greater,
    #[token(">=")] #[token("≥")] GreaterEqual,
    // No clingo statement has `>` after `-`, so the arrows take nothing away from it.
    #[regex("[-−–—‐‑]>|[→⟶⇒⟹]")] Arrow,
    #[regex("<[-−–—‐‑]>|[↔⟷⇔⟺]")] DoubleArrow,
    #[token("¬")] NotSign,
    #[token("∧")] AndSign,
    #[token("∨")] OrSign,
    #[token("⊤")] TopSign,
    #[token("⊥")] BottomSign,
    #[token("∀")] ForallSign,
    #[token("∃")] ExistsSign,

    #[token("not")] NotKw,
    #[token("#true")] TrueKw,
    #[token("#false")] FalseKw,
    #[token("#inf")] #[token("#infimum")] InfKw,
    #[token("#sup")] #[token("#supremum")] SupKw,
    #[token("#count")] CountKw,
    #[token("#sum")] SumKw,
    #[token("#sum+")] SumPlusKw,
    #[token("#min")] MinKw,
    #[token("#max")] MaxKw,
    #[token("#exists")] ExistsKw,
    #[token("#forall")] ForallKw,
    #[token("#const")] ConstKw,
    #[token("#defined")] DefinedKw,
    #[token("#edge")] EdgeKw,
    #[token("#external")] ExternalKw,
    #[token("#heuristic")] HeuristicKw,
    #[token("#include")] IncludeKw,
    #[token("#minimize")] #[token("#minimise")] #[token("#maximize")] #[token("#maximise")] OptimizeKw,
    #[token("#program")] ProgramKw,
    #[token("#project")] ProjectKw,
    #[token("#script")] ScriptKw,
    #[token("#show")] ShowKw,
    #[token("#theory")] TheoryKw,
    #[regex("#[A-Za-z0-9_]*", priority = 1)] UnknownKw,
    TheoryOperator,
    /// The text of a script, up to and with its `#end`.
    ScriptCode,
    #[regex("[_']+", priority = 1)] Unknown,
    /// The end of the text. It is in no tree.
    End,

    /// The root: white space and comments, then a statement unless the file ends there.
    Item,

    /// `head? Body?`, where the head is a `Literal`, `Disjunction`, `Aggregate` or `TheoryAtom`.
    Rule,
    /// `formula`.
    FormulaStatement,
    /// `#exists` or `#forall`, then `Binding*`.
    QuantifierDirective,
    /// `Binder* formula?`.
    BinderStatement,
    /// `Body? Weight`.
    WeakConstraint,
    /// `#minimize` or `#maximize`, then `Weight*`.
    Optimize,
    /// `#show.` or `#show Signature.`
    ShowSignature,
    /// `term Body?`.
    ShowTerm,
    /// The name, then `term`.
    Const,
    /// `Signature`.
    Defined,
    /// `Arguments Body?`.
    Edge,
    /// `Atom Body? term?`.
    External,
    /// `Atom Body? Weight`.
    Heuristic,
    Include,
    Program,
    /// `Signature`, or `Atom Body?`.
    Project,
    Script,
    Theory,

    /// `∀` or `∃`, then `Binding*`.
    Binder,
    /// `Atom Condition?`.
    Binding,
    /// Two or more of `Literal` and `ConditionalLiteral`, or one `ConditionalLiteral`.
    Disjunction,
    /// `Literal`s and `ConditionalLiteral`s.
    Body,
    /// Up to two `not`, then an `Atom`, `Boolean` or `Comparison`, or in a body an `Aggregate` or `TheoryAtom`.
    Literal,
    /// `Literal Condition`.
    ConditionalLiteral,
    /// `:`, then `Literal*`.
    Condition,
    /// `-`?, the name, `Arguments?`.
    Atom,
    Boolean,
    /// Two or more terms with relations between them.
    Comparison,
    /// `Guard?`, the function unless it is a choice or set, `Element*`, `Guard?`.
    Aggregate,
    /// A term and perhaps a relation.
    Guard,
    /// `term* Literal? Condition?`.
    Element,
    /// `term*`, and in `Optimize` a `Condition?`.
    Weight,
    /// `-`?, the name, `/`, the arity.
    Signature,
    /// The name, `Arguments?`, `TheoryElement*`, and the guard's `TheoryTerm?`.
    TheoryAtom,
    /// `TheoryTerm* Condition?`.
    TheoryElement,
    TheoryTerm,
    /// Terms in parentheses. Each `;` among them starts another alternative of a pool.
    Arguments,

    /// A named variable, or `_`.
    Variable,
    Number,
    String,
    /// `#inf` or `#sup`.
    Extremum,
    /// A name without arguments.
    Constant,
    /// The name, then `Arguments`.
    Function,
    /// `@`, the name, `Arguments?`.
    Call,
    /// Like `Arguments`. One term without a comma is just that term.
    Tuple,
    /// Terms between bars, pooled by `;`.
    Absolute,
    Unary,
    Binary,
    Interval,

    /// With `Atom` and `Boolean`, the formulas. `And` and `Or` have two or more operands.
    Not,
    And,
    Or,
    Implies,
    Iff,
    Parenthesized,

    /// What was skipped after an error, or a whole statement of no known kind.
    Error,
}

impl SyntaxKind {
    /// Whether it is white space or a comment.
    pub fn is_trivia(self) -> bool {
        self <= Self::UnclosedComment
    }

    /// Whether it is a comment of any form.
    pub fn is_comment(self) -> bool {
        matches!(self, Self::LineComment | Self::BlockComment | Self::UnclosedComment)
    }

    /// Whether it is one of the signs that compare terms, such as `=` and `<`.
    pub fn is_relation(self) -> bool {
        (Self::Equal..=Self::GreaterEqual).contains(&self)
    }

    /// Whether it is `#count`, `#sum`, `#sum+`, `#min` or `#max`.
    pub fn is_aggregate_function(self) -> bool {
        (Self::CountKw..=Self::MaxKw).contains(&self)
    }

    /// Whether the token is a keyword that opens a statement.
    pub fn is_directive(self) -> bool {
        (Self::ExistsKw..=Self::TheoryKw).contains(&self)
    }

    /// Whether a node of this kind is a term.
    pub fn is_term(self) -> bool {
        (Self::Variable..=Self::Interval).contains(&self)
    }

    /// Whether a node of this kind can be a formula.
    pub fn is_formula(self) -> bool {
        matches!(self, Self::Atom | Self::Boolean) || (Self::Not..=Self::Parenthesized).contains(&self)
    }
}

/// Tells the `rowan` library which kinds our syntax trees have. It has no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Qasp {}

impl rowan::Language for Qasp {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        ALL[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}

/// An inner node of the syntax tree. Its ranges count from the start of its [`Item`](crate::Item).
pub type SyntaxNode = rowan::SyntaxNode<Qasp>;
/// A leaf of the syntax tree, with its text.
pub type SyntaxToken = rowan::SyntaxToken<Qasp>;
/// A node or a token.
pub type SyntaxElement = rowan::SyntaxElement<Qasp>;
