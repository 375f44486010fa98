//! What the embedded clingo makes of a plain text: the yardstick for our own parser and safety check.

use crate::clingo::{Control, MessageKind};
use crate::messages::remarks;

/// What clingo itself says of a text. The tests compare our parser and our safety check with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClingoCheck {
    /// Whether clingo could parse the text.
    pub syntax_ok: bool,
    /// Sorted, each once. The anonymous variable is `_`, and clingo's own start with `#`.
    pub unsafe_variables: Vec<String>,
    /// All of clingo's errors, as it words them.
    pub errors: Vec<String>,
}

/// Parses and checks `text` without grounding it. No script is run, as no interpreter is linked; an
/// `#include` is followed.
pub fn check_with_clingo(text: &str) -> ClingoCheck {
    let mut control = Control::new(&[]).expect("no options are good options");
    let result = control.add(text).and_then(|()| control.check());
    let errors = control.messages(result).into_iter().filter(|message| message.kind == MessageKind::Error);
    let errors: Vec<String> = errors.map(|message| message.text).collect();
    let all = || errors.iter().flat_map(|error| remarks(error));
    let mut unsafe_variables: Vec<String> =
        all().filter_map(|note| Some(note.unsafe_variable()?.to_owned())).collect();
    unsafe_variables.sort_unstable();
    unsafe_variables.dedup();
    let syntax_ok = !all()
        .any(|remark| remark.text.starts_with("syntax error") || remark.text.starts_with("lexer error"));
    ClingoCheck { syntax_ok, unsafe_variables, errors }
}
