//! Variables that are unsafe, or that stand only once.

use qasp_syntax::{Code, Diagnostic, Edit, SyntaxKind as K, SyntaxNode, as_constant};
use smol_str::SmolStr;

use super::safety::unsafe_variables;
use crate::summary::{ConstantRole, ConstantUse, MIN_WORD, Summary, VariableUse};

pub(super) fn check(statement: &SyntaxNode, mut uses: Vec<VariableUse>, summary: &mut Summary) {
    let order = |it: &VariableUse| it.scope.map(|scope| scope.start());
    uses.sort_by(|a, b| (&a.name, order(a)).cmp(&(&b.name, order(b))));
    let variables = || {
        uses.chunk_by(|a, b| a.name == b.name && a.name != "_").flat_map(|namesakes| {
            let is_global = namesakes[0].scope.is_none();
            namesakes.chunk_by(move |a, b| is_global || a.scope == b.scope)
        })
    };
    let is_plainly_safe = variables().all(|all| all.iter().any(|it| it.binds && it.scope == all[0].scope));
    if is_plainly_safe || is_safe(statement, summary) {
        let once = variables().filter(|all| all.len() == 1 && !all[0].name.starts_with('_'));
        once.for_each(|all| singleton(&all[0], summary));
    }
}

/// Notes the unsafe variables, or that the constants decide it.
fn is_safe(statement: &SyntaxNode, summary: &mut Summary) -> bool {
    let deciding = std::cell::RefCell::new(Vec::new());
    let with_values = unsafe_variables(statement, &|name| {
        deciding.borrow_mut().push(SmolStr::new(name));
        true
    });
    let mut deciding = deciding.into_inner();
    let without = if deciding.is_empty() { None } else { Some(unsafe_variables(statement, &|_| false)) };
    let Some(without) = without.filter(|without| *without != with_values) else {
        let is_safe = with_values.is_empty();
        summary.diagnostics.extend(with_values);
        return is_safe;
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
    false
}

fn singleton(VariableUse { node, name, binds, .. }: &VariableUse, summary: &mut Summary) {
    let literal = node.ancestors().find(|it| it.kind() == K::Literal);
    // In `{ p(X) }` the variable tells the atoms apart that are counted.
    if literal.is_none_or(|literal| literal.parent().is_some_and(|parent| parent.kind() == K::Element)) {
        return;
    }
    let range = node.text_range();
    let hint =
        Diagnostic::new(Code::SingletonVariable, range, format!("the variable `{name}` is used only once"))
            .with_help("if any value will do, write `_` or start the name with `_`");
    summary.diagnostics.push(if *binds {
        hint.with_fix("Replace with `_`", vec![Edit::replace(range, "_")])
    } else {
        hint
    });
    let constant = as_constant(name).filter(|it| it.len() >= MIN_WORD);
    summary.constants.extend(constant.map(|it| ConstantUse {
        name: it.into(),
        role: ConstantRole::Capitalised,
        range,
    }));
}
