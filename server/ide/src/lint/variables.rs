//! Variables that are unsafe, or that stand only once.

use qasp_syntax::{Code, Diagnostic, Edit, SyntaxKind as K, SyntaxNode, as_constant, ast};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::safety::unsafe_variables;
use crate::summary::{ConstantRole, ConstantUse, MIN_WORD, Summary};

pub(super) fn check(statement: &SyntaxNode, variables: &[SyntaxNode], summary: &mut Summary) {
    let deciding = std::cell::RefCell::new(Vec::new());
    let with_values = unsafe_variables(statement, &|name| {
        deciding.borrow_mut().push(SmolStr::new(name));
        true
    });
    let mut deciding = deciding.into_inner();
    let without = if deciding.is_empty() { None } else { Some(unsafe_variables(statement, &|_| false)) };
    let Some(without) = without.filter(|without| *without != with_values) else {
        if with_values.is_empty() {
            singletons(variables, summary);
        }
        return summary.diagnostics.extend(with_values);
    };
    // Only the whole program tells which constants have values.
    deciding.sort();
    deciding.dedup();
    for (errors, role) in
        [(with_values, ConstantRole::UnsafeWithValue), (without, ConstantRole::UnsafeWithout)]
    {
        let range = statement.text_range();
        summary.constants.extend(deciding.iter().filter(|_| !errors.is_empty()).map(|it| ConstantUse {
            name: it.clone(),
            role,
            range,
        }));
    }
}

fn singletons(variables: &[SyntaxNode], summary: &mut Summary) {
    let named = variables.iter().filter_map(|node| {
        let name = node
            .first_token()
            .map(|token| SmolStr::new(token.text()))
            .filter(|name| !name.starts_with('_'))?;
        Some((name, ast::Variable::cast(node.clone())?.local_scope(), node))
    });
    let named: Vec<_> = named.collect();
    let globals: FxHashSet<_> =
        named.iter().filter(|(_, scope, _)| scope.is_none()).map(|(name, ..)| name).collect();
    let identity = |name, scope: &Option<SyntaxNode>| {
        (name, scope.as_ref().filter(|_| !globals.contains(name)).map(|it| it.text_range()))
    };
    let mut counts = FxHashMap::<_, usize>::default();
    named.iter().for_each(|(name, scope, _)| *counts.entry(identity(name, scope)).or_default() += 1);

    for (name, _, node) in named.iter().filter(|(name, scope, _)| counts[&identity(name, scope)] == 1) {
        let literal = node.ancestors().find(|it| it.kind() == K::Literal);
        // In `{ p(X) }` the variable tells the atoms apart that are counted.
        if literal.is_none_or(|literal| literal.parent().is_some_and(|parent| parent.kind() == K::Element)) {
            continue;
        }
        let range = node.text_range();
        let mut hint = Diagnostic::new(
            Code::SingletonVariable,
            range,
            format!("the variable `{name}` is used only once"),
        );
        let mut around = node
            .ancestors()
            .skip(1)
            .skip_while(|it| matches!(it.kind(), K::Arguments | K::Function | K::Tuple));
        if around.next().is_some_and(|it| it.kind() == K::Atom)
            && around.nth(1).is_some_and(|it| it.kind() != K::ConditionalLiteral)
        {
            hint = hint.with_fix("Replace with `_`", vec![Edit::replace(range, "_")]);
        }
        summary
            .diagnostics
            .push(hint.with_help("if any value will do, write `_` or start the name with `_`"));
        let constant = as_constant(name).filter(|it| it.len() >= MIN_WORD);
        summary.constants.extend(constant.map(|it| ConstantUse {
            name: it.into(),
            role: ConstantRole::Capitalised,
            range,
        }));
    }
}
