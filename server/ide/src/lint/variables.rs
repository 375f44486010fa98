//! Variables that are unsafe, or that stand only once.

use qasp_syntax::{Code, Diagnostic, Edit, SyntaxKind as K, SyntaxNode, as_constant, is_misspelling};
use smol_str::SmolStr;

use super::Findings;
use super::safety::unsafe_variables;
use crate::uses::{ConstantRole, ConstantUse, MIN_WORD, VariableUse};

/// A variable that stands once is compared with no more of the others.
const MAX_COMPARED: usize = 200;

pub(super) fn check(statement: &SyntaxNode, mut uses: Vec<VariableUse>, findings: &mut Findings) {
    let order = |it: &VariableUse| it.scope.map(|scope| scope.start());
    uses.sort_by(|a, b| (&a.name, order(a)).cmp(&(&b.name, order(b))));
    let variables = || {
        uses.chunk_by(|a, b| a.name == b.name && a.name != "_").flat_map(|namesakes| {
            let is_global = namesakes[0].scope.is_none();
            namesakes.chunk_by(move |a, b| is_global || a.scope == b.scope)
        })
    };
    let is_plainly_safe = variables().all(|all| all.iter().any(|it| it.binds && it.scope == all[0].scope));
    if is_plainly_safe || is_safe(statement, findings) {
        let once = variables().filter(|all| all.len() == 1 && !all[0].name.starts_with('_'));
        for all in once {
            singleton(&all[0], &uses, findings);
        }
    }
}

/// Notes the unsafe variables, or that the constants decide it.
fn is_safe(statement: &SyntaxNode, findings: &mut Findings) -> bool {
    let deciding = std::cell::RefCell::new(Vec::new());
    let with_values = unsafe_variables(statement, &|name| {
        deciding.borrow_mut().push(SmolStr::new(name));
        true
    });
    let mut deciding = deciding.into_inner();
    let without = if deciding.is_empty() { None } else { Some(unsafe_variables(statement, &|_| false)) };
    let Some(without) = without.filter(|without| *without != with_values) else {
        let is_safe = with_values.is_empty();
        findings.diagnostics.extend(with_values);
        return is_safe;
    };
    // Only the whole program tells which constants have values.
    deciding.sort();
    deciding.dedup();
    for (errors, role) in
        [(with_values, ConstantRole::UnsafeWithValue), (without, ConstantRole::UnsafeWithout)]
    {
        let range = statement.text_range();
        findings.constants.extend(deciding.iter().filter(|_| !errors.is_empty()).map(|it| ConstantUse {
            name: it.clone(),
            role,
            range,
        }));
    }
    false
}

/// Most variables that stand once are just a wordy `_`. One is worth a hint if it is nearly the name of another, or if its
/// atom shares no variable with a rest that has some.
fn singleton(
    VariableUse { node, name, binds, .. }: &VariableUse,
    all: &[VariableUse],
    findings: &mut Findings,
) {
    // In `{ p(X) }` the variable tells the atoms apart that are counted.
    let is_counted =
        |literal: &SyntaxNode| literal.parent().is_some_and(|parent| parent.kind() == K::Element);
    let Some(literal) = node.ancestors().find(|it| it.kind() == K::Literal).filter(|it| !is_counted(it))
    else {
        return;
    };
    let range = node.text_range();
    let others = || all.iter().take(MAX_COMPARED).filter(|it| it.name != *name && it.name != "_");
    let meant = others().find(|it| it.name.eq_ignore_ascii_case(name) || is_misspelling(name, &it.name));
    // Of two that each stand once, the later is taken for the slip.
    let is_slip = |it: &&VariableUse| {
        it.node.text_range().start() > range.start()
            && all.iter().filter(|other| other.name == it.name).count() == 1
    };
    if meant.as_ref().is_some_and(is_slip) {
        return;
    }
    let is_inside = |it: &&VariableUse| literal.text_range().contains_range(it.node.text_range());
    let is_adrift = others().next().is_some() && !others().any(|it| is_inside(&it));
    let hint =
        Diagnostic::new(Code::SingletonVariable, range, format!("the variable `{name}` is used only once"));
    let hint = match meant {
        Some(meant) => Some(
            hint.with_help(format!("did you mean `{}`?", meant.name))
                .with_fix(format!("Replace with `{}`", meant.name), vec![Edit::replace(range, &*meant.name)]),
        ),
        None => {
            is_adrift.then(|| hint.with_help("if any value will do, write `_` or start the name with `_`"))
        }
    };
    let with_blank = |hint: Diagnostic<_>| {
        if *binds { hint.with_fix("Replace with `_`", vec![Edit::replace(range, "_")]) } else { hint }
    };
    findings.diagnostics.extend(hint.map(with_blank));
    let constant = as_constant(name).filter(|it| it.len() >= MIN_WORD);
    findings.constants.extend(constant.map(|it| ConstantUse {
        name: it.into(),
        role: ConstantRole::Capitalised,
        range,
    }));
}
