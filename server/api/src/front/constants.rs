//! Constants from the command line that the program never uses. A run with one answers another question than was meant.

use qasp_syntax::{Code, Diagnostic, Severity, Sources, SyntaxKind as K, closest};
use rustc_hash::FxHashSet;

use crate::{Refusal, Request, Task};

/// A warning for each such `-c`. For the constant of `--deepen` it is an error.
pub fn check(Request { input, task }: &Request) -> Result<Vec<Diagnostic>, Refusal> {
    let deepened = match task {
        Task::Solve(task) => task.deepen.as_ref().map(|deepen| &deepen.constant),
        _ => None,
    };
    let is_used = |name: &str| {
        let texts = input.sources.files.iter().map(|source| &*source.text);
        texts.chain(input.constants.iter().map(|(_, value)| &value[..])).any(|text| mentions(text, name))
    };
    let mut seen = FxHashSet::default();
    let names = input.constants.iter().map(|(name, _)| name).chain(deepened);
    let unused = names.filter(|name| seen.insert(*name) && !is_used(name));
    let found: Vec<Diagnostic> =
        unused.map(|name| describe(name, Some(name) == deepened, &input.sources)).collect();
    if found.iter().any(Diagnostic::is_error) { Err(found) } else { Ok(found) }
}

/// Whether `name` is a word of the text, outside comments that are no `%@repeat`.
fn mentions(text: &str, name: &str) -> bool {
    let has_it = |(kind, token): (K, &str)| match token.strip_prefix("%@repeat") {
        Some(arguments) if kind == K::LineComment => {
            qasp_syntax::tokens(arguments).any(|(_, word)| word == name)
        }
        _ => kind == K::Name && token == name,
    };
    text.contains(name) && qasp_syntax::tokens(text).any(has_it)
}

fn describe(name: &str, is_deepened: bool, sources: &Sources) -> Diagnostic {
    let option = if is_deepened { "--deepen" } else { "-c" };
    let mut found = Diagnostic::new(
        Code::UnusedConstant,
        None,
        format!("`{option}` sets `{name}`, which the program never uses"),
    );
    if is_deepened {
        found.severity = Severity::Error;
    }
    let mut defined: Vec<&str> = Vec::new();
    for source in sources.files.iter().filter(|source| source.text.contains("#const")) {
        let words: Vec<(K, &str)> =
            qasp_syntax::tokens(&source.text).filter(|(kind, _)| !kind.is_trivia()).collect();
        defined.extend(words.windows(2).filter(|pair| pair[0].1 == "#const").map(|pair| pair[1].1));
    }
    match closest(name, defined.iter().copied()) {
        Some(near) => found.with_help(format!("did you mean `{near}`?")),
        None if defined.is_empty() => found,
        None => found.with_help(format!("the program defines {}", crate::listing::listed(&defined))),
    }
}
