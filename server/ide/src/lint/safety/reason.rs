//! Why a variable is unsafe, in terms of where it stands.

use std::collections::BTreeSet;

use qasp_syntax::{
    Code, Diagnostic, Edit, SyntaxKind as K, SyntaxNode, TextRange, as_constant, ast, closest,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// One error for each unsafe variable. `variables` has an occurrence of each unsafe variable of `rule`, and may have several.
pub(super) fn explain(rule: &SyntaxNode, variables: Vec<SyntaxNode>) -> Vec<Diagnostic<TextRange>> {
    if variables.is_empty() {
        return Vec::new();
    }
    let all: Vec<_> = rule.descendants().filter_map(ast::Variable::cast).collect();
    let globals: FxHashSet<_> = ast::global_variables(rule).iter().map(ast::Variable::name).collect();
    let names: BTreeSet<_> = all.iter().map(ast::Variable::name).collect();
    let identity = |variable: &ast::Variable| {
        let scope =
            if variable.is_anonymous() { Some(variable.syntax().clone()) } else { variable.local_scope() };
        (
            variable.name(),
            scope.filter(|_| !globals.contains(&variable.name())).map(|scope| scope.text_range()),
        )
    };
    let mut occurrences: FxHashMap<_, Vec<ast::Variable>> = FxHashMap::default();
    for variable in all {
        occurrences.entry(identity(&variable)).or_default().push(variable);
    }
    let unexplained =
        variables.into_iter().filter_map(|node| occurrences.remove(&identity(&ast::Variable::cast(node)?)));
    let mut errors: Vec<_> =
        unexplained.map(|all| error(&all, names.iter().take(100).map(String::as_str))).collect();
    errors.sort_by_key(|error| error.at.map(TextRange::start));
    errors
}

/// The error for one unsafe variable. `all` are the occurrences of the variable, and `names` those of its statement.
fn error<'a>(all: &[ast::Variable], names: impl Iterator<Item = &'a str>) -> Diagnostic<TextRange> {
    let variable = &all[0];
    let name = all[0].name();
    let is_global = all.iter().any(|other| other.local_scope().is_none());
    let nearest_miss = all.iter().map(|other| (miss(other, is_global), other)).max_by_key(|&(miss, _)| miss);
    let (miss, missed) = nearest_miss.unwrap_or((Miss::Elsewhere, variable));
    let why = match miss {
        Miss::Elsewhere if is_global => "no positive atom of the body binds it",
        Miss::Elsewhere => "no positive atom of its condition binds it",
        Miss::Negated => "an atom under `not` binds nothing",
        Miss::Compared => "a comparison binds it only with `=`, or between two numbers",
        Miss::Local => "it is global, so no atom in an aggregate or condition binds it",
        Miss::Equation => "its equation has a part whose value is not known",
        Miss::Arithmetic => "the arithmetic around it cannot be solved for it",
        Miss::OtherAlternative => "it is not bound in every case that its statement unfolds to",
    };
    let first = all[0].syntax().text_range();
    let mut error =
        Diagnostic::new(Code::UnsafeVariable, first, format!("the variable `{name}` is unsafe: {why}"));
    if miss != Miss::Elsewhere && missed.syntax().text_range() != first {
        error = error.with_label(missed.syntax().text_range(), "this does not bind it");
    }
    let replaced = |error: Diagnostic<TextRange>, with: &str| {
        let edits = all.iter().map(|other| Edit::replace(other.syntax().text_range(), with)).collect();
        error.with_fix(format!("Replace with `{with}`"), edits)
    };
    let in_fact =
        || variable.syntax().ancestors().find_map(ast::Rule::cast).is_some_and(|rule| rule.body().is_none());
    match (closest(&name, names).filter(|_| all.len() == 1), as_constant(&name)) {
        (Some(meant), _) => replaced(error.with_help(format!("did you mean `{meant}`?")), meant),
        (None, Some(constant)) if name.contains(char::is_lowercase) || is_global && in_fact() => replaced(
            error.with_help(format!("a capital letter makes it a variable; the constant is `{constant}`")),
            &constant,
        ),
        _ if variable.is_anonymous() => {
            error.with_help("`_` can stand only for an argument of an atom in a body or condition")
        }
        _ => error.with_help(format!("add an atom that says what it ranges over, such as `item({name})`")),
    }
}

/// Why an occurrence does not bind its variable. The later ones come nearer to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Miss {
    Elsewhere,
    Negated,
    Compared,
    Local,
    Equation,
    Arithmetic,
    OtherAlternative,
}

fn miss(variable: &ast::Variable, is_global: bool) -> Miss {
    let around = |kinds: &[K]| variable.syntax().ancestors().find(|node| kinds.contains(&node.kind()));
    let Some(literal) = around(&[K::Literal]).and_then(ast::Literal::cast) else { return Miss::Elsewhere };
    let in_head = around(&[K::Body, K::Condition]).is_none();
    let relation = around(&[K::Comparison, K::Guard]);
    let is_equation = relation
        .as_ref()
        .is_some_and(|it| ast::token(it, K::Equal).or(ast::token(it, K::EqualEqual)).is_some());
    if in_head || relation.is_none() && literal.atom().is_none() {
        Miss::Elsewhere
    } else if literal.negations() > 0 && relation.is_none() {
        Miss::Negated
    } else if is_global && variable.local_scope().is_some() {
        Miss::Local
    } else if relation.is_some() {
        if is_equation && literal.negations() == 0 { Miss::Equation } else { Miss::Compared }
    } else if around(&[K::Binary, K::Absolute, K::Interval, K::Unary]).is_some() {
        Miss::Arithmetic
    } else {
        Miss::OtherAlternative
    }
}
