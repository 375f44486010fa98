//! Statements that can be switched off, one ground instance at a time, to find out which are to blame.
//!
//! The statement gains `not OFF(…)` in its body. `OFF` is external, so the grounder keeps the literal, and
//! false until a solver is told otherwise.

use qasp_syntax::pattern::Named;
use qasp_syntax::{Span, SyntaxKind as K, SyntaxNode, ast};

use super::formulas::TextRule;
use super::{ARGUMENTS, OFF, Writer};
use crate::Switchable;
use crate::statements::Located;

pub struct Switch {
    pub at: Span,
    pub kind: Kind,
    pub variables: Vec<String>,
}

/// The kinds of statement that an explanation can blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A rule without a head.
    Constraint,
    /// The bounds of a choice or of an aggregate in a head.
    Bounds,
    /// A rule that derives or chooses atoms.
    Rule,
    /// A statement that is a formula.
    Formula,
}

impl Writer<'_> {
    pub(super) fn rule(&mut self, located: &Located) {
        let node = &located.statement.node;
        let rule = ast::Rule::cast(node.clone()).filter(|_| self.wanted.switchable != Switchable::Nothing);
        let wanted = |kind: &Kind| {
            *kind != Kind::Rule || self.wanted.switchable == Switchable::Everything || self.is_traced(node)
        };
        let Some((rule, kind)) =
            rule.and_then(|rule| Some(kind_of(rule.head())).filter(wanted).map(|kind| (rule, kind)))
        else {
            return self.copy(located, node);
        };
        let at = located.span();
        let variables: Vec<String> = ast::global_variables(node).iter().map(ast::Variable::name).collect();
        let off = self.add_switch(Switch { at, kind, variables });
        self.out.text.write(&format!("#external {off} : "), at);
        self.body(located, &rule, "#true. ");
        if let Some(head) = rule.head() {
            if kind == Kind::Bounds {
                // The choice itself stays when its bounds are off.
                let unbounded = head.children_with_tokens().filter(|child| child.kind() != K::Guard);
                let parts = unbounded.filter(|child| !child.kind().is_trivia());
                let parts = parts
                    .map(|child| child.as_node().map_or_else(|| child.to_string(), |it| self.plain_text(it)));
                let choice = parts.collect::<Vec<String>>().join(" ");
                self.out.text.write(&format!("{choice} :- "), at);
                self.body(located, &rule, "#true. ");
            }
            self.copy(located, &head);
        }
        self.out.text.write(" :- ", at);
        self.body(located, &rule, &format!("not {off}."));
    }

    pub(super) fn formula_rules(&mut self, rules: &[TextRule], at: Span) {
        let switchable = self.wanted.switchable;
        let is_switched = |rule: &TextRule| match switchable {
            Switchable::Nothing => false,
            Switchable::Constraints => rule.is_claim && rule.is_constraint(),
            Switchable::Everything => rule.is_claim,
        };
        let mut unless_off = String::new();
        if rules.iter().any(is_switched) {
            let off = self.add_switch(Switch { at, kind: Kind::Formula, variables: Vec::new() });
            self.out.text.write(&format!("#external {off}. "), at);
            unless_off = format!("; not {off}");
        }
        for rule in rules {
            self.out.text.write(&format!("{rule}{}. ", if is_switched(rule) { &unless_off } else { "" }), at);
        }
    }

    /// Whether the statement is a rule with a body, for one atom of a traced predicate.
    fn is_traced(&self, statement: &SyntaxNode) -> bool {
        let rule = ast::Rule::cast(statement.clone()).filter(|rule| rule.body().is_some());
        let Some(head) = rule.and_then(|rule| Named::cast(rule.head_atom()?.syntax())) else { return false };
        let name = format!("{}{}", if head.negative { "-" } else { "" }, head.name.text());
        head.alternatives()
            .iter()
            .any(|arguments| self.wanted.traced.contains(&(name.clone(), arguments.len())))
    }

    fn add_switch(&mut self, mut switch: Switch) -> String {
        switch.variables.extend(self.round.clone());
        let off = format!("{OFF}({},{ARGUMENTS}({}))", self.out.switches.len(), switch.variables.join(","));
        self.out.switches.push(switch);
        off
    }

    /// Writes the body of `rule`, and then `last`.
    fn body(&mut self, located: &Located, rule: &ast::Rule, last: &str) {
        for literal in rule.body().iter().flat_map(SyntaxNode::children) {
            self.copy(located, &literal);
            self.out.text.write(" ; ", located.span());
        }
        self.out.text.write(last, located.span());
    }
}

fn kind_of(head: Option<SyntaxNode>) -> Kind {
    let Some(head) = head else { return Kind::Constraint };
    if let Some(aggregate) = ast::Aggregate::cast(head.clone()) {
        return if aggregate.guards().next().is_some() { Kind::Bounds } else { Kind::Rule };
    }
    let derives = |literal: ast::Literal| {
        let in_condition = literal.syntax().parent().is_some_and(|parent| parent.kind() == K::Condition);
        literal.negations() == 0 && literal.atom().is_some() && !in_condition
    };
    if head.descendants().filter_map(ast::Literal::cast).any(derives) { Kind::Rule } else { Kind::Constraint }
}
