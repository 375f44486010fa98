//! The terms of one instance of a statement.

use qasp_syntax::pattern::{is_followed_by_comma, operator};
use qasp_syntax::{SyntaxKind as K, SyntaxNode, ast};
use smol_str::SmolStr;

use super::{Lowering, Scope, Term, Var};

/// Stands for the value of a constant. It only matters that it is a number, and unlikely to cancel out.
const SOME_NUMBER: i32 = 7919;

impl Lowering<'_> {
    pub(super) fn needed(&mut self, term: &SyntaxNode, scope: &mut Scope) -> Option<()> {
        self.term(term, false, false, scope).map(|term| scope.need(&term))
    }

    /// Translates a term. With `projects`, a `_` that is only inside functions asks for no value. With `is_number`, it is in
    /// arithmetic.
    pub(super) fn term(
        &mut self,
        node: &SyntaxNode,
        projects: bool,
        is_number: bool,
        scope: &mut Scope,
    ) -> Option<Term> {
        match node.kind() {
            K::Atom | K::Function => {
                let projects = projects && operator(node) != Some(K::Minus);
                node.first_child()
                    .map_or(Some(Term::Function(Vec::new())), |it| self.term(&it, projects, false, scope))
            }
            K::Arguments | K::Tuple => match self.alternative(node).as_slice() {
                [only] if node.kind() == K::Tuple && !is_followed_by_comma(only) => {
                    self.term(only, projects, is_number, scope)
                }
                parts => {
                    let mut terms = Vec::new();
                    for part in parts {
                        terms.push(self.term(part, projects, false, scope)?);
                    }
                    Some(Term::Function(terms))
                }
            },
            K::Unary | K::Binary | K::Absolute | K::Interval => self.operation(node, is_number, scope),
            _ => self.leaf(node, projects, is_number),
        }
    }

    fn operation(&mut self, node: &SyntaxNode, is_number: bool, scope: &mut Scope) -> Option<Term> {
        let kind = node.kind();
        let operator = operator(node)?;
        let computes = kind != K::Interval && (is_number || kind != K::Unary || operator != K::Minus);
        let mut operands = Vec::new();
        for operand in if kind == K::Absolute { self.alternative(node) } else { node.children().collect() } {
            operands.push(self.term(&operand, false, computes, scope)?);
        }
        match operands.as_slice() {
            [low, high] if kind == K::Interval => {
                self.variables.push(None);
                let value = Term::Linear(self.variables.len() - 1, 1, 0);
                scope.interval(&value, low, high);
                Some(value)
            }
            [Term::Function(_)] if computes => None,
            _ => Term::operation(operator, operands),
        }
    }

    fn leaf(&mut self, node: &SyntaxNode, projects: bool, is_number: bool) -> Option<Term> {
        let token = node.first_token()?;
        Some(match node.kind() {
            K::Variable if projects && token.kind() == K::Underscore => Term::Opaque,
            K::Variable if is_number => Term::Linear(self.variable(node), 1, 0),
            K::Variable => Term::Variable(self.variable(node)),
            K::Number => Term::Number(ast::number(token.text()).unwrap_or(0) as i32),
            K::Constant if (self.has_value)(token.text()) => Term::Number(SOME_NUMBER),
            K::Constant => Term::Function(Vec::new()),
            K::Call => return None,
            _ => Term::Opaque,
        })
    }

    pub(super) fn variable(&mut self, node: &SyntaxNode) -> Var {
        let name: SmolStr = node.first_token().map(|token| token.text().into()).unwrap_or_default();
        if let Some(&known) = self.globals.get(&name).or_else(|| self.locals.get(&name)) {
            return known;
        }
        self.variables.push(Some(node.clone()));
        if name != "_" {
            self.locals.insert(name, self.variables.len() - 1);
        }
        self.variables.len() - 1
    }

    fn alternative(&mut self, node: &SyntaxNode) -> Vec<SyntaxNode> {
        let mut alternatives = ast::alternatives(node);
        alternatives.swap_remove(self.choose(alternatives.len()))
    }

    pub(super) fn choose(&mut self, count: usize) -> usize {
        if count == 1 {
            return 0;
        }
        if self.chosen == self.choices.len() {
            self.choices.push((0, count));
        }
        self.chosen += 1;
        self.choices[self.chosen - 1].0
    }
}
