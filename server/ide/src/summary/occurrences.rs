//! The predicates and constants of a statement, each with the part it plays.

use qasp_logic::Quantifier;
use qasp_syntax::{SyntaxKind as K, SyntaxNode, ast};
use smol_str::ToSmolStr;

use super::{ConstantRole, ConstantUse, MIN_WORD, Occurrence, PrefixStyle, Role, Summary};
use crate::pattern::{Named, operator};
use crate::{Pattern, Predicate};

/// An alternative of `_exists(level, atom)`, `_forall(…)` or `_quantify(…)`.
pub(crate) struct Level {
    /// What the name says, which for `_quantify` is nothing.
    pub named: Option<Quantifier>,
    pub level: SyntaxNode,
    pub atom: SyntaxNode,
}

pub(crate) fn level_of(named: &Named, arguments: &[SyntaxNode]) -> Option<Level> {
    let quantifier = match named.name.text() {
        "_exists" => Some(Quantifier::Exists),
        "_forall" => Some(Quantifier::Forall),
        "_quantify" => None,
        _ => return None,
    };
    let [level, atom] = arguments else { return None };
    (!named.negative).then(|| Level { named: quantifier, level: level.clone(), atom: atom.clone() })
}

/// Fills in the summary, and returns the variables that it met on the way.
pub(super) fn collect(statement: &SyntaxNode, summary: &mut Summary) -> Vec<SyntaxNode> {
    let has_body = ast::child(statement, K::Body).is_some();
    let mut walk = Walk { summary, has_body, variables: Vec::new() };
    walk.statement(statement);
    walk.summary.has_variables = !walk.variables.is_empty();
    walk.variables
}

struct Walk<'a> {
    summary: &'a mut Summary,
    has_body: bool,
    variables: Vec<SyntaxNode>,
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
                node.children().for_each(|arguments| self.terms(&arguments));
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
            kind if kind.is_term() => return self.terms(node),
            _ => {}
        }
        for (index, child) in node.children().enumerate() {
            self.part(
                &child,
                if node.kind() == K::Implies && index == 0 { Role::Assumed } else { role },
                is_plain,
            );
        }
    }

    fn terms(&mut self, node: &SyntaxNode) {
        for inner in node.descendants() {
            match inner.kind() {
                K::Variable => self.variables.push(inner),
                K::Constant if is_computed_with(&inner) => self.constant(&inner, ConstantRole::Computed),
                K::Constant if usize::from(inner.text_range().len()) >= MIN_WORD => {
                    self.constant(&inner, ConstantRole::Word)
                }
                _ => {}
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
        self.summary.constants.push(ConstantUse { name: node.to_smolstr(), role, range: node.text_range() });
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
        for arguments in named.alternatives() {
            let pattern = may_be_ground.then(|| named.pattern(&arguments)).filter(Pattern::is_exact);
            self.summary.occurrences.push(Occurrence {
                predicate: named.predicate(arguments.len()),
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
            term.children().for_each(|inner| self.bound_term(&inner, role, is_plain));
        } else if Named::cast(term).is_some() {
            self.record(term, role, is_plain, true);
        } else {
            self.summary.binds_unknown |= role != Role::Mentioned;
        }
    }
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
