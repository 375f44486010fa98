//! Finds a condition in a disjunctive head that depends on that head, as in `a : b :- c.  b :- a.`
//!
//! clingo may then ground the head before it knows all of the condition, and lose or invent answer sets. It gets the
//! conditions of a choice right. A condition that depends on its head only through `not` does harm only if a rule on the way
//! has an aggregate in its body: clingo may then drop that rule.

use rustc_hash::FxHashSet;
use text_size::TextRange;

use crate::pattern::{Named, Pattern, Predicate};
use crate::{Code, Diagnostic, Statement, SyntaxKind as K, SyntaxNode, ast};

/// What the search needs to know of the whole program.
pub struct Rules<'a> {
    /// The statements that have a predicate in their head. Facts may be left out.
    pub deriving: &'a dyn Fn(&Predicate) -> Vec<SyntaxNode>,
    /// Whether a name is a constant with a value.
    pub has_value: &'a dyn Fn(&str) -> bool,
}

/// Whether the statement is a rule with a condition in a head that is no choice.
pub fn has_head_condition(statement: &SyntaxNode) -> bool {
    disjunction(statement).is_some_and(|head| ast::child(&head, K::ConditionalLiteral).is_some())
}

/// The warning on the first atom in a condition of the head that can be derived from the head.
pub fn recursive_condition(statement: &Statement, rules: &Rules) -> Option<Diagnostic<TextRange>> {
    let head = disjunction(&statement.node)?;
    let targets: Vec<Pattern> = derived_atoms(&statement.node).map(|atom| rules.pattern(&atom)).collect();
    let mut conditions = positive_atoms(&head).filter(is_needed);
    let through_negation =
        || atoms(&head).filter(is_needed).find(|atom| rules.leads_past_aggregate(atom, &targets));
    let culprit = conditions.find(|atom| rules.leads_to(atom, &targets)).or_else(through_negation)?;
    let message = format!(
        "the condition `{}` depends on the head that it stands in, so clingo's grounder may lose or invent answer sets",
        ast::plain_text(&culprit)
    );
    let warning =
        Diagnostic::new(Code::RecursiveCondition, statement.absolute(culprit.text_range()), message);
    Some(warning.with_help("move the condition to the body, or write the head as a choice: `1 { … }`"))
}

/// The predicates that a statement can derive.
pub fn derived_predicates(statement: &SyntaxNode) -> Vec<Predicate> {
    derived_atoms(statement).flat_map(|atom| predicates(&atom)).collect()
}

impl Rules<'_> {
    /// Whether a derivation of `start` may need one of the `targets`.
    fn leads_to(&self, start: &SyntaxNode, targets: &[Pattern]) -> bool {
        let mut seen = FxHashSet::default();
        let mut open = vec![start.clone()];
        while let Some(atom) = open.pop() {
            let pattern = self.pattern(&atom);
            if targets.iter().any(|target| target.overlaps(&pattern)) {
                return true;
            }
            if !seen.insert(pattern.clone()) {
                continue;
            }
            for rule in predicates(&atom).iter().flat_map(self.deriving) {
                if derived_atoms(&rule).any(|head| self.pattern(&head).overlaps(&pattern)) {
                    open.extend(positive_atoms(&rule).filter(is_needed));
                }
            }
        }
        false
    }

    /// Whether `start` depends in any way on one of the `targets`, and on a rule with an aggregate in its body.
    fn leads_past_aggregate(&self, start: &SyntaxNode, targets: &[Pattern]) -> bool {
        let mut seen = FxHashSet::default();
        let mut open = vec![start.clone()];
        let mut has_target = false;
        let mut has_aggregate = false;
        while let Some(atom) = open.pop() {
            let pattern = self.pattern(&atom);
            has_target |= targets.iter().any(|target| target.overlaps(&pattern));
            if !seen.insert(pattern.clone()) {
                continue;
            }
            for rule in predicates(&atom).iter().flat_map(self.deriving) {
                if derived_atoms(&rule).any(|head| self.pattern(&head).overlaps(&pattern)) {
                    let mut body = ast::child(&rule, K::Body).into_iter().flat_map(|body| body.descendants());
                    has_aggregate |= body.any(|node| ast::Aggregate::cast(node).is_some());
                    open.extend(atoms(&rule).filter(is_needed));
                }
            }
        }
        has_target && has_aggregate
    }

    fn pattern(&self, atom: &SyntaxNode) -> Pattern {
        Pattern::of(atom).widened(self.has_value)
    }
}

fn disjunction(statement: &SyntaxNode) -> Option<SyntaxNode> {
    ast::Rule::cast(statement.clone())?.head().filter(|head| head.kind() == K::Disjunction)
}

fn atoms(node: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    node.descendants().filter(|inner| inner.kind() == K::Atom)
}

/// The atoms below `node` that stand under no negation.
fn positive_atoms(node: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    let negates = |above: SyntaxNode| {
        above.kind() == K::Not || ast::Literal::cast(above).is_some_and(|literal| literal.negations() > 0)
    };
    node.descendants().filter(move |inner| inner.kind() == K::Atom && !inner.ancestors().any(negates))
}

fn derived_atoms(statement: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    let derives = matches!(statement.kind(), K::Rule | K::FormulaStatement | K::BinderStatement);
    let is_head = |atom: &SyntaxNode| {
        !atom.ancestors().any(|above| matches!(above.kind(), K::Body | K::Condition | K::Binding))
    };
    positive_atoms(statement).filter(move |atom| derives && is_head(atom))
}

/// Whether the atom is in a body or a condition, or in an implication of a formula.
fn is_needed(atom: &SyntaxNode) -> bool {
    atom.ancestors().any(|above| matches!(above.kind(), K::Body | K::Condition | K::Implies | K::Iff))
}

fn predicates(atom: &SyntaxNode) -> Vec<Predicate> {
    let Some(named) = Named::cast(atom) else { return Vec::new() };
    named.alternatives().iter().map(|arguments| named.predicate(arguments.len())).collect()
}
