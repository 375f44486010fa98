//! The predicates and constants of a statement, each with the part it plays.

use qasp_logic::Quantifier;
use qasp_syntax::pattern::{Named, operator};
use qasp_syntax::{SyntaxKind as K, SyntaxNode, TextRange, ast};
use smol_str::{SmolStr, ToSmolStr};

use super::{Occurrence, PrefixStyle, Role, Summary};
use crate::uses::{ConstantRole, ConstantUse, MIN_WORD, VariableUse, level_of};
use crate::{Pattern, Predicate};

/// Fills in the summary, and returns the variables that it met on the way.
pub(super) fn collect(statement: &SyntaxNode, summary: &mut Summary) -> Vec<VariableUse> {
    let has_body = ast::child(statement, K::Body).is_some();
    let mut walk = Walk { summary, has_body, scope: None, variables: Vec::new() };
    walk.statement(statement);
    walk.summary.has_variables = !walk.variables.is_empty();
    walk.variables
}

struct Walk<'a> {
    summary: &'a mut Summary,
    has_body: bool,
    scope: Option<TextRange>,
    variables: Vec<VariableUse>,
}

impl Walk<'_> {
    fn statement(&mut self, node: &SyntaxNode) {
        match node.kind() {
            K::QuantifierDirective | K::BinderStatement => {
                self.summary.prefix = Some(PrefixStyle::Directives)
            }
            K::Const => self.define(ast::token(node, K::Name).into_iter()),
            K::Program => {
                self.define(ast::Program::cast(node.clone()).iter().flat_map(|it| it.names().skip(1)))
            }
            K::Error => return self.part(node, Role::Used, false),
            _ => {}
        }
        for child in node.children() {
            let role = match (node.kind(), child.kind()) {
                (K::Rule, K::Body) if self.summary.prefix.is_some() => Role::Condition,
                (_, K::Body) => Role::Used,
                (K::Rule, K::Literal) if self.has_body => Role::Derived,
                (K::Rule, K::Literal) => Role::Fact,
                (K::Rule | K::External, _) => Role::Chosen,
                (K::FormulaStatement | K::BinderStatement, _) => Role::Implied,
                (K::Defined, _) => Role::Declared,
                (K::ShowTerm, K::Constant) if !self.has_body => {
                    self.record(&child, Role::Shown, false, true);
                    Role::Shown
                }
                (K::ShowTerm, K::Function | K::Constant | K::Unary) => {
                    self.record(&child, Role::Mentioned, true, true);
                    Role::Mentioned
                }
                (K::Optimize, _) => Role::Used,
                _ => Role::Shown,
            };
            self.part(&child, role, true);
        }
    }

    fn part(&mut self, node: &SyntaxNode, mut role: Role, mut is_plain: bool) {
        let in_use = if role == Role::Condition || Role::BINDINGS.contains(&role) {
            Role::Condition
        } else {
            Role::Used
        };
        match node.kind() {
            K::Atom => {
                let before = self.variables.len();
                let binds = is_positive_condition(node);
                for arguments in node.children() {
                    self.term(&arguments, binds);
                }
                return self.record(node, role, is_plain, self.variables.len() == before);
            }
            K::Signature => return self.signature(node, role),
            K::Error => {
                let tokens = node.children_with_tokens().filter_map(|child| child.into_token());
                return self
                    .summary
                    .skipped
                    .extend(tokens.filter(|it| it.kind() == K::Name).map(|it| it.text().into()));
            }
            K::Literal if ast::Literal::cast(node.clone()).is_some_and(|literal| literal.negations() > 0) => {
                (role, is_plain) = (in_use, false);
            }
            K::Condition => (role, is_plain) = (in_use, false),
            K::Aggregate => is_plain = false,
            K::Binding => {
                role = binding_role(ast::Binding::cast(node.clone()).map(|binding| binding.quantifier()));
                is_plain = ast::child(node, K::Condition).is_none();
            }
            K::Not => role = Role::Assumed,
            K::Comparison => self.comparison(node),
            K::Guard => self.guard(node),
            kind if kind.is_term() => return self.term(node, false),
            _ => {}
        }
        let outer = self.scope;
        self.scope = outer.or(ast::is_local_scope(node).then(|| node.text_range()));
        for (index, child) in node.children().enumerate() {
            let role = if node.kind() == K::Implies && index == 0 { Role::Assumed } else { role };
            self.part(&child, role, is_plain);
        }
        self.scope = outer;
    }

    fn term(&mut self, node: &SyntaxNode, binds: bool) {
        match node.kind() {
            K::Variable => {
                self.variables.push(VariableUse {
                    node: node.clone(),
                    name: leaf_text(node),
                    scope: self.scope,
                    binds,
                });
            }
            K::Constant if is_computed_with(node) => self.constant(node, ConstantRole::Computed),
            K::Constant if usize::from(node.text_range().len()) >= MIN_WORD => {
                self.constant(node, ConstantRole::Word)
            }
            kind => {
                let binds = binds
                    && matches!(kind, K::Arguments | K::Function | K::Tuple)
                    && !ast::is_pool_or_interval(node);
                for inner in node.children() {
                    self.term(&inner, binds);
                }
            }
        }
    }

    fn comparison(&mut self, node: &SyntaxNode) {
        let is_numeric =
            |term: SyntaxNode| matches!(term.kind(), K::Number | K::Binary | K::Absolute | K::Interval);
        for term in node.children().filter(|term| term.kind() == K::Constant) {
            if term.prev_sibling().is_some_and(is_numeric) || term.next_sibling().is_some_and(is_numeric) {
                self.constant(&term, ConstantRole::Compared);
            }
        }
    }

    /// The bounds of a minimum or maximum may be any terms; the others are numbers.
    fn guard(&mut self, node: &SyntaxNode) {
        let function =
            node.parent().and_then(ast::Aggregate::cast).and_then(|aggregate| aggregate.function());
        if let Some(term) = ast::child(node, K::Constant)
            && !function.is_some_and(|function| matches!(function.kind(), K::MinKw | K::MaxKw))
        {
            self.constant(&term, ConstantRole::Computed);
        }
    }

    fn constant(&mut self, node: &SyntaxNode, role: ConstantRole) {
        self.summary.constants.push(ConstantUse { name: leaf_text(node), role, range: node.text_range() });
    }

    fn define(&mut self, names: impl Iterator<Item = qasp_syntax::SyntaxToken>) {
        let role = ConstantRole::Defined;
        self.summary.constants.extend(names.map(|it| ConstantUse {
            name: it.text().into(),
            role,
            range: it.text_range(),
        }));
    }

    fn signature(&mut self, node: &SyntaxNode, role: Role) {
        let Some(signature) = ast::Signature::cast(node.clone()) else { return };
        let (Some(name), Some(Ok(arity))) = (signature.name(), signature.arity().map(u32::try_from)) else {
            return;
        };
        self.summary.occurrences.push(Occurrence {
            predicate: Predicate { name: name.text().into(), arity, negative: signature.is_negative() },
            role,
            range: node.text_range(),
            name: name.text_range(),
            exact: None,
            is_plain: true,
        });
    }

    fn record(&mut self, node: &SyntaxNode, role: Role, is_plain: bool, may_be_ground: bool) {
        let Some(named) = Named::cast(node) else { return };
        let needs_terms = may_be_ground || named.name.text().starts_with('_');
        let mut alternatives = if needs_terms { named.alternatives() } else { Vec::new() }.into_iter();
        for arity in named.arguments.as_ref().map_or_else(|| vec![0], ast::arities) {
            let arguments = alternatives.next().unwrap_or_default();
            let pattern = may_be_ground.then(|| named.pattern(&arguments)).filter(Pattern::is_exact);
            self.summary.occurrences.push(Occurrence {
                predicate: named.predicate(arity),
                role,
                range: node.text_range(),
                name: named.name.text_range(),
                exact: pattern.map(|pattern| pattern.to_smolstr()),
                is_plain,
            });
            match level_of(&named, &arguments) {
                Some(level) if Role::HEADS.contains(&role) => {
                    self.summary.prefix = Some(PrefixStyle::Levels);
                    let parity =
                        |number: i32| if number % 2 == 0 { Quantifier::Forall } else { Quantifier::Exists };
                    let quantifier = level.named.or_else(|| Pattern::of(&level.level).number().map(parity));
                    self.bound_term(&level.atom, binding_role(quantifier), role == Role::Fact);
                }
                Some(level) => self.bound_term(&level.atom, Role::Mentioned, false),
                None => {}
            }
        }
    }

    fn bound_term(&mut self, term: &SyntaxNode, role: Role, is_plain: bool) {
        if term.kind() == K::Tuple {
            for inner in term.children() {
                self.bound_term(&inner, role, is_plain);
            }
        } else if Named::cast(term).is_some() {
            self.record(term, role, is_plain, true);
        } else {
            self.summary.binds_unknown |= role != Role::Mentioned;
        }
    }
}

fn leaf_text(node: &SyntaxNode) -> SmolStr {
    node.green()
        .children()
        .find_map(|child| child.into_token())
        .map(|token| token.text().into())
        .unwrap_or_default()
}

/// Whether an atom stands, without `not`, directly in a body or condition.
pub(crate) fn is_positive_condition(atom: &SyntaxNode) -> bool {
    atom.parent().and_then(ast::Literal::cast).is_some_and(|literal| {
        literal.negations() == 0
            && literal.syntax().parent().is_some_and(|it| matches!(it.kind(), K::Body | K::Condition))
    })
}

fn binding_role(quantifier: Option<Quantifier>) -> Role {
    match quantifier {
        Some(Quantifier::Exists) => Role::Exists,
        Some(Quantifier::Forall) => Role::Forall,
        None => Role::Quantified,
    }
}

/// Whether a term is an operand of arithmetic. A minus sign alone is no arithmetic: `-a` is a term.
fn is_computed_with(term: &SyntaxNode) -> bool {
    let passes_on = |node: &SyntaxNode| match node.kind() {
        K::Unary => operator(node) == Some(K::Minus),
        K::Tuple => ast::token(node, K::Comma).is_none(),
        _ => false,
    };
    let user = term.ancestors().skip(1).find(|node| !passes_on(node));
    user.is_some_and(|node| matches!(node.kind(), K::Unary | K::Binary | K::Absolute | K::Interval))
}
