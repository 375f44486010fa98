//! What completion and hover say of the language's own words.

/// The word, its snippet, and what it does.
pub(super) const KEYWORDS: &[(&str, &str, &str)] = &[
    (
        "#exists",
        "#exists ${1:atom}.",
        "The player sets these atoms, knowing the values of all earlier blocks.",
    ),
    ("#forall", "#forall ${1:atom}.", "The opponent sets these atoms; a policy must win whatever they are."),
    (
        "#const",
        "#const ${1:name} = ${2:1}.",
        "Gives a constant a default value, which `-c name=value` replaces.",
    ),
    ("#show", "#show ${1:name}/${2:1}.", "Chooses what models show. Quantified atoms need not be shown."),
    ("#include", "#include \"${1:file.lp}\".", "Reads another file as part of the program."),
    ("#defined", "#defined ${1:name}/${2:1}.", "Says that a predicate may have no rule."),
    ("#external", "#external ${1:atom}.", "Keeps an atom that no rule derives from being simplified away."),
    ("#program", "#program ${1:base}.", "Opens a part of the program. Only `base` is grounded."),
    ("#count", "#count { ${1:X} : ${2:p(X)} }", "The number of distinct tuples whose condition holds."),
    (
        "#sum",
        "#sum { ${1:W},${2:X} : ${3:p(X,W)} }",
        "The sum of the first terms of the distinct tuples whose condition holds.",
    ),
    ("#sum+", "#sum+ { ${1:W},${2:X} : ${3:p(X,W)} }", "Like `#sum`, but leaves out negative weights."),
    (
        "#min",
        "#min { ${1:X} : ${2:p(X)} }",
        "The least first term among the tuples whose condition holds, or `#sup`.",
    ),
    (
        "#max",
        "#max { ${1:X} : ${2:p(X)} }",
        "The greatest first term among the tuples whose condition holds, or `#inf`.",
    ),
    ("#true", "#true", "The literal that always holds."),
    ("#false", "#false", "The literal that never holds."),
    ("#inf", "#inf", "The term that is less than every other."),
    ("#sup", "#sup", "The term that is greater than every other."),
    ("not", "not ", "Default negation: holds unless the atom is derived."),
    (
        "_exists",
        "_exists(${1:1},${2:atom})",
        "The player sets this atom at this level. Lower levels are played first.",
    ),
    (
        "_forall",
        "_forall(${1:2},${2:atom})",
        "The opponent sets this atom at this level. Lower levels are played first.",
    ),
    (
        "_quantify",
        "_quantify(${1:1},${2:atom})",
        "Quantifies the atom: existentially at an odd level, universally at an even one.",
    ),
];

/// The markers of ASP(Q), each with its snippet and its meaning.
pub(super) const MARKERS: &[(&str, &str, &str)] = &[
    (
        "%@exists",
        "%@exists",
        "Opens a section of ∃, who picks one of its answer sets. A player with no move loses.",
    ),
    (
        "%@forall",
        "%@forall",
        "Opens a section of ∀, who picks one of its answer sets. A policy must win against each.",
    ),
    (
        "%@alternate",
        "%@alternate",
        "Opens a section of the player who did not have the section before, or of ∃ if there is none.",
    ),
    (
        "%@repeat",
        "%@repeat ${1:t} = ${2:1}..${3:turns}",
        "The sections that follow stand once for each integer of the range, with the constant set to it.",
    ),
    ("%@end", "%@end", "Ends the repetition. A marker that opens a section has to follow."),
    (
        "%@observe",
        "%@observe ${1:name}/${2:1}",
        "Says what ∃ sees of the atoms that ∀'s sections derive. The others are hidden.",
    ),
    (
        "%@constraint",
        "%@constraint",
        "Opens the last section. ∃ wins a play if it has an answer set, and its weak constraints give the play a cost.",
    ),
    ("%@global", "%@global", "Opens weak constraints that rank the winning first moves of ∃."),
];

/// The names that TeX has for each symbol.
pub(super) const SYMBOLS: &[(&str, &[&str])] = &[
    ("∀", &["\\forall"]),
    ("∃", &["\\exists"]),
    ("¬", &["\\neg", "\\lnot", "\\not"]),
    ("∧", &["\\wedge", "\\land", "\\and"]),
    ("∨", &["\\vee", "\\lor", "\\or"]),
    ("→", &["\\to", "\\rightarrow", "\\implies"]),
    ("↔", &["\\leftrightarrow", "\\iff"]),
    ("⊤", &["\\top"]),
    ("⊥", &["\\bot"]),
];

pub(super) fn meaning(word: &str) -> Option<&'static str> {
    KEYWORDS.iter().find(|(keyword, ..)| *keyword == word).map(|&(_, _, meaning)| meaning)
}
