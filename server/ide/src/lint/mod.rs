//! The diagnostics that one well-formed statement shows by itself.

mod safety;
mod variables;

use qasp_logic::Quantifier;
use qasp_syntax::pattern::{Named, evaluate, operator};
use qasp_syntax::{Code, Diagnostic, Edit, SyntaxKind as K, SyntaxNode, TextRange, ast, closest, excerpt};
pub(crate) use safety::unsafe_variables;

use crate::Pattern;
use crate::uses::{ConstantUse, VariableUse, level_of};

type Found = Diagnostic<TextRange>;

#[derive(Default)]
pub(crate) struct Findings {
    pub diagnostics: Vec<Found>,
    /// The names that make a diagnostic if the whole program gives them a value, or if it does not.
    pub constants: Vec<ConstantUse>,
}

/// Runs the checks that need only one statement. `text` is that of the statement's item, which tells what need not be looked
/// for. `variables` are all those in it.
pub(crate) fn check(
    statement: &SyntaxNode,
    text: &str,
    variables: Vec<VariableUse>,
    has_level: bool,
) -> Findings {
    let mut findings = Findings::default();
    if !variables.is_empty() {
        variables::check(statement, variables, &mut findings);
    }
    let found = &mut findings.diagnostics;
    if text.contains("<-") {
        found.extend(statement.descendants().filter_map(|node| left_arrow(&node)));
    }
    let has_long_number = text.split(|it: char| !it.is_ascii_hexdigit()).any(|digits| digits.len() >= 8);
    if has_long_number || text.contains('*') {
        for part in statement.children() {
            overflow(&part, found);
        }
    }
    if has_level {
        found.extend(wrong_quantifier(statement));
    }
    if text.contains('_') {
        found.extend(near_level(statement));
    }
    findings
}

/// A head such as `_foral(2,b)` or `_forall(b)`, which is an ordinary atom.
fn near_level(statement: &SyntaxNode) -> Option<Found> {
    const LEVELS: [&str; 3] = ["_exists", "_forall", "_quantify"];
    let head = ast::Rule::cast(statement.clone())?.head_atom()?;
    let name = head.name().filter(|name| name.text().starts_with('_'))?;
    let arities: Vec<usize> = head.arguments().iter().map(Vec::len).collect();
    if LEVELS.contains(&name.text()) {
        let message =
            format!("this quantifies nothing: `{name}` takes a level and an atom, as in `{name}(1,a)`");
        let warning = Diagnostic::new(Code::NearLevel, head.syntax().text_range(), message);
        return (!arities.contains(&2)).then_some(warning);
    }
    let meant = closest(&name.text().to_lowercase(), LEVELS)
        .or_else(|| LEVELS.into_iter().find(|it| it.eq_ignore_ascii_case(name.text())))?;
    let warning = Diagnostic::new(
        Code::NearLevel,
        name.text_range(),
        format!("`{name}` is an ordinary predicate, and quantifies nothing"),
    )
    .with_help(format!("did you mean `{meant}`?"))
    .with_fix(format!("Replace with `{meant}`"), vec![Edit::replace(name.text_range(), meant)]);
    arities.contains(&2).then_some(warning)
}

/// The warning on `a <- b`, where both sides look more like atoms than like numbers.
fn left_arrow(node: &SyntaxNode) -> Option<Found> {
    let less = ast::token(node, K::Less).filter(|_| node.kind() == K::Comparison)?;
    let minus = less.next_token().filter(|next| next.kind() == K::Minus)?;
    let next = std::iter::successors(minus.next_token(), |token| token.next_token())
        .find(|it| !it.kind().is_trivia())?;
    let left = node.first_child()?;
    let is_atom_like = Named::cast(&left).is_some() || operator(&left) == Some(K::Ampersand);
    if !is_atom_like || !matches!(next.kind(), K::Name | K::OpenParen | K::Minus) {
        return None;
    }
    let range = less.text_range().cover(minus.text_range());
    let warning = Diagnostic::new(
        Code::LeftArrow,
        range,
        "`<-` is not an arrow: this compares a term with a negative one",
    )
    .with_help("write a rule with `:-`, or an implication with `->`; for the comparison, write `< -`");
    let is_whole_rule = node
        .ancestors()
        .find_map(ast::Rule::cast)
        .is_some_and(|rule| ast::token(rule.syntax(), K::If).is_none());
    let warning = if is_whole_rule {
        warning.with_fix("Replace with `:-`", vec![Edit::replace(range, ":-")])
    } else {
        warning
    };
    Some(warning.with_fix("Replace with `< -`", vec![Edit::replace(range, "< -")]))
}

/// Reports the innermost numbers that do not fit in 32 bits, and returns the value of `node` if it has one.
fn overflow(node: &SyntaxNode, found: &mut Vec<Found>) -> Option<i32> {
    let mut operands = Vec::new();
    for child in node.children() {
        operands.push(overflow(&child, found));
    }
    let value = match (node.kind(), operands.into_iter().collect::<Option<Vec<_>>>()?.as_slice()) {
        (K::Number, _) => {
            ast::number(node.first_token()?.text()).and_then(|it| it.try_into().ok()).unwrap_or(i64::MAX)
        }
        (K::Tuple, &[only]) => only.into(),
        (K::Unary | K::Binary | K::Absolute, operands) => evaluate(operator(node)?, operands)?,
        _ => return None,
    };
    // The least number can be written only as the minus of one that is too large.
    let is_least = value == 1 << 31
        && node.parent().is_some_and(|it| it.kind() == K::Unary && operator(&it) == Some(K::Minus));
    let fitting = i32::try_from(value).ok();
    if fitting.is_none() && !is_least {
        found.push(too_large(node));
    }
    fitting
}

fn too_large(node: &SyntaxNode) -> Found {
    let message = format!("`{}` does not fit in 32 bits, and wraps around", excerpt(&ast::plain_text(node)));
    Diagnostic::new(Code::IntegerOverflow, node.text_range(), message).with_help(format!(
        "clingo's integers run from {} to {}",
        i32::MIN,
        i32::MAX
    ))
}

fn wrong_quantifier(statement: &SyntaxNode) -> Option<Found> {
    let head = ast::Rule::cast(statement.clone())?.head_atom()?;
    let named = Named::cast(head.syntax())?;
    let level = level_of(&named, named.alternatives().first()?)?;
    let number = Pattern::of(&level.level).number()?;
    let (usual, name) =
        if number % 2 == 0 { (Quantifier::Forall, "_forall") } else { (Quantifier::Exists, "_exists") };
    let written = level.named.filter(|&written| written != usual)?;
    let message = format!(
        "level {number} is {} by convention, but `{}` is {}",
        usual.symbol(),
        named.name.text(),
        written.symbol()
    );
    let next = i64::from(number) + 1;
    let warning = Diagnostic::new(Code::WrongQuantifier, head.syntax().text_range(), message)
        .with_help("odd levels are existential and even ones universal; qasp goes by the name")
        .with_fix(
            format!("Move it to level {next}"),
            vec![Edit::replace(level.level.text_range(), next.to_string())],
        );
    Some(
        warning
            .with_fix(format!("Replace with `{name}`"), vec![Edit::replace(named.name.text_range(), name)]),
    )
}
