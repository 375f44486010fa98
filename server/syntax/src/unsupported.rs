//! What is valid clingo but cannot be solved. A run must say so, and nothing else should.

use text_size::TextRange;

use crate::{Code, Diagnostic, Item, Parse, SyntaxKind as K, SyntaxNode, ast};

/// Errors for what cannot be solved, and warnings for what has no bearing on policies.
pub fn unsupported(parse: &Parse) -> Vec<Diagnostic<TextRange>> {
    parse.items().flat_map(unsupported_in).collect()
}

/// Like [`unsupported`], for one item.
pub fn unsupported_in(item: Item) -> Vec<Diagnostic<TextRange>> {
    let mut found = Vec::new();
    // Most statements have none of these characters, and need no walk.
    if !item.text.contains(['#', '@', '&', '~']) {
        return found;
    }
    if !item.is_broken() {
        found.extend(item.root().descendants().filter_map(|node| construct(&node)));
    }
    found.into_iter().map(|diagnostic| diagnostic.shifted(item.offset)).collect()
}

fn construct(node: &SyntaxNode) -> Option<Diagnostic<TextRange>> {
    let keyword = || node.first_token().map(|token| token.text_range());
    let error = |at: Option<TextRange>, message: &str| {
        Diagnostic::new(Code::Unsupported, at, message).with_help(match node.kind() {
            K::TheoryAtom => "solve it with the system that has this theory, such as clingo-dl or clingcon",
            K::Include => "`--deepen` tries one horizon after another, in a program with a constant for it",
            _ => "let clingo ground it: `clingo --mode=gringo FILES | qasp solve -`",
        })
    };
    let ignored = |what: &str| {
        Diagnostic::new(
            Code::IgnoredOptimization,
            keyword(),
            format!("{what} is ignored by this command, engine or semantics"),
        )
        .with_help("`qasp solve` without further options gives a cheapest policy, and `qasp models --optimal` an optimal model")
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
        K::Program if !ast::Program::cast(node.clone())?.is_base() => {
            let message = "the statements of this part are ignored: qasp grounds only `base`";
            Diagnostic::new(Code::IgnoredPart, node.text_range(), message)
        }
        K::Optimize => ignored(&format!("`{}`", node.first_token()?.text())),
        K::WeakConstraint => ignored("a weak constraint"),
        _ => return None,
    })
}
