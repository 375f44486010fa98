//! Warns of the conditions in heads that clingo may ground wrongly.

use std::cell::LazyCell;

use qasp_syntax::pattern::Predicate;
use qasp_syntax::recursion::{Rules, derived_predicates, has_head_condition, recursive_condition};
use qasp_syntax::{Diagnostic, SyntaxNode, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::statements::Located;

/// One warning for each such rule. `constants` has those of the command line.
pub fn warnings(statements: &[Located], constants: &[(String, String)]) -> Vec<Diagnostic> {
    let grounded = || statements.iter().filter(|located| located.in_base);
    let by_head = LazyCell::new(|| {
        let mut by_head: FxHashMap<Predicate, Vec<SyntaxNode>> = FxHashMap::default();
        for node in grounded().map(|located| &located.statement.node) {
            for predicate in derived_predicates(node) {
                by_head.entry(predicate).or_default().push(node.clone());
            }
        }
        by_head
    });
    let valued = LazyCell::new(|| {
        let defined = grounded().filter_map(|it| ast::Const::cast(it.statement.node.clone())?.name());
        let given = constants.iter().map(|(name, _)| name.clone());
        defined.map(|name| name.text().to_owned()).chain(given).collect::<FxHashSet<String>>()
    });
    let rules = Rules {
        deriving: &|predicate| by_head.get(predicate).cloned().unwrap_or_default(),
        has_value: &|name| valued.contains(name),
    };
    // A rule that stands in several sections is reported once.
    let mut seen = FxHashSet::default();
    grounded()
        .filter(|located| has_head_condition(&located.statement.node) && seen.insert(located.span()))
        .filter_map(|located| Some(recursive_condition(&located.statement, &rules)?.in_file(located.file)))
        .collect()
}
