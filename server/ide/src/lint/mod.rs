//! The diagnostics that one well-formed statement shows by itself.

use qasp_syntax::{Code, Diagnostic, SyntaxNode, TextRange, ast};

type Found = Vec<Diagnostic<TextRange>>;

/// `text` is that of the statement's item, and `variables` are all those in it.
pub(crate) fn check(statement: &SyntaxNode, _text: &str, _variables: &[SyntaxNode], found: &mut Found) {
    if ast::Program::cast(statement.clone()).is_some_and(|part| !part.is_base()) {
        found.push(Diagnostic::new(
            Code::IgnoredPart,
            statement.text_range(),
            "only the part `base` is grounded",
        ));
    }
}
