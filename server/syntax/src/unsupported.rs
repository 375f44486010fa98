//! What is parsed but cannot be solved, and so must never pass in silence.

use text_size::TextRange;

use crate::{Code, Diagnostic, Item, Parse, SyntaxKind as K, SyntaxNode, ast};

/// Errors for what cannot be solved, and warnings for what has no bearing on policies.
pub fn unsupported(parse: &Parse) -> Vec<Diagnostic<TextRange>> {
    parse.items().flat_map(unsupported_in).collect()
}

pub fn unsupported_in(item: Item) -> Vec<Diagnostic<TextRange>> {
    let mut found = Vec::new();
    // Most statements have none of these characters, and need no walk.
    if !item.text.contains(['#', '@', '&', '~']) {
        return found;
    }
    if item.text.contains("%@") {
        let markers = item.tokens().filter(|token| token.kind() == K::LineComment);
        found.extend(markers.filter_map(|comment| marker(comment.text(), comment.text_range())));
    }
    if !item.is_broken() {
        found.extend(item.root().descendants().filter_map(|node| construct(&node)));
    }
    found.into_iter().map(|diagnostic| diagnostic.shifted(item.offset)).collect()
}

fn marker(comment: &str, range: TextRange) -> Option<Diagnostic<TextRange>> {
    let word = comment.strip_prefix("%@")?.split(|character: char| !character.is_alphanumeric()).next()?;
    matches!(word, "exists" | "forall" | "constraint").then(|| {
        let message = format!("`%@{word}` marks a subprogram of ASP(Q), which qasp does not solve");
        Diagnostic::new(Code::Unsupported, range, message).with_help(
            "QASP quantifies atoms, as in `#exists a, b.`; if this is a plain comment, put a space after `%`",
        )
    })
}

fn construct(node: &SyntaxNode) -> Option<Diagnostic<TextRange>> {
    let keyword = || node.first_token().map(|token| token.text_range());
    let error = |at: Option<TextRange>, message: &str| Diagnostic::new(Code::Unsupported, at, message);
    let ignored = |what: &str| {
        Diagnostic::new(
            Code::IgnoredOptimization,
            keyword(),
            format!("{what} has no bearing on policies, and is ignored"),
        )
    };
    Some(match node.kind() {
        K::Script => error(keyword(), "`#script` is not supported: qasp never runs scripts"),
        K::TheoryAtom => {
            let name = ast::token(node, K::Name)?;
            error(
                Some(keyword()?.cover(name.text_range())),
                &format!("the theory atom `&{}` is not supported", name.text()),
            )
        }
        K::Call => {
            let name = ast::token(node, K::Name)?;
            let message =
                format!("the external function `@{}` is not supported: qasp never runs scripts", name.text());
            error(Some(node.text_range()), &message)
        }
        K::Include => {
            let name = ast::token(node, K::Name)?;
            let message =
                format!("`#include <{}>` is not supported: qasp grounds the `base` part, once", name.text());
            error(Some(node.text_range()), &message)
        }
        K::Optimize => ignored(&format!("`{}`", node.first_token()?.text())),
        K::WeakConstraint => ignored("a weak constraint"),
        _ => return None,
    })
}
