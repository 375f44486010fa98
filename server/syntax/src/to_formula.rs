//! Statements as propositional formulas.

use qasp_logic::Formula;
use text_size::TextRange;

use crate::{Code, Diagnostic, Statement, SyntaxKind as K, SyntaxNode, ast};

/// The formula that a statement stands for, or why it stands for none.
///
/// A rule reads as an implication if it has no variables, pools, intervals, comparisons, conditions or
/// aggregates other than a choice without bounds. Binders without a formula read as true.
pub fn to_formula(statement: &Statement) -> Result<Formula<ast::Atom>, Diagnostic<TextRange>> {
    read(&statement.node).map_err(|Obstacle(node, what)| {
        let message = format!("this statement has no reading as a formula: it {what}");
        Diagnostic::new(Code::Unsupported, statement.absolute(node.text_range()), message)
    })
}

struct Obstacle(SyntaxNode, &'static str);

type Converted = Result<Formula<ast::Atom>, Obstacle>;

/// Recurses through nested formulas, so it keeps its frame small.
fn read(node: &SyntaxNode) -> Converted {
    let mut operands = Vec::new();
    if !matches!(node.kind(), K::Not | K::And | K::Or | K::Implies | K::Iff | K::Parenthesized) {
        return flat(node);
    }
    for child in node.children() {
        operands.push(read(&child)?);
    }
    connect(node, operands).ok_or_else(|| Obstacle(node.clone(), "is incomplete"))
}

fn connect(node: &SyntaxNode, mut operands: Vec<Formula<ast::Atom>>) -> Option<Formula<ast::Atom>> {
    match node.kind() {
        K::And => Some(Formula::And(operands)),
        K::Or => Some(Formula::Or(operands)),
        K::Not => operands.pop().map(Formula::negated),
        K::Parenthesized => operands.pop(),
        kind => {
            let [left, right] = <[_; 2]>::try_from(operands).ok()?.map(Box::new);
            Some(if kind == K::Iff { Formula::Iff(left, right) } else { Formula::Implies(left, right) })
        }
    }
}

fn flat(node: &SyntaxNode) -> Converted {
    let obstacle = |what| Err(Obstacle(node.clone(), what));
    let parts = || node.children().map(|child| read(&child)).collect::<Result<Vec<_>, _>>();
    let content = || node.first_child().map_or_else(|| obstacle("is incomplete"), |child| read(&child));
    match node.kind() {
        K::Rule => rule(node),
        K::BinderStatement => ast::formula(node).map_or(Ok(Formula::Const(true)), |formula| read(&formula)),
        K::FormulaStatement => content(),
        K::Literal => {
            let negations = ast::Literal::cast(node.clone()).map_or(0, |literal| literal.negations());
            Ok((0..negations).fold(content()?, |formula, _| formula.negated()))
        }
        K::Atom => atom(node),
        K::Boolean => {
            Ok(Formula::Const(ast::token(node, K::TrueKw).or(ast::token(node, K::TopSign)).is_some()))
        }
        K::Body => Ok(Formula::conjunction(parts()?)),
        K::Disjunction => Ok(Formula::Or(parts()?)),
        K::Aggregate => obstacle("has an aggregate"),
        K::ConditionalLiteral | K::Condition => obstacle("has a condition"),
        K::Comparison => obstacle("has a comparison"),
        K::TheoryAtom => obstacle("has a theory atom"),
        K::Error => obstacle("is incomplete"),
        _ => obstacle("is a directive"),
    }
}

fn rule(node: &SyntaxNode) -> Converted {
    if let Some(variable) = node.descendants().find(|inner| inner.kind() == K::Variable) {
        return Err(Obstacle(variable, "has a variable"));
    }
    let head = match node.first_child().filter(|first| first.kind() != K::Body) {
        Some(head) => ast::Aggregate::cast(head.clone()).map_or_else(|| read(&head), |head| choice(&head))?,
        None => Formula::Const(false),
    };
    Ok(match ast::child(node, K::Body) {
        Some(body) => read(&body)?.implies(head),
        None => head,
    })
}

fn choice(head: &ast::Aggregate) -> Converted {
    if head.function().is_some() {
        return read(head.syntax());
    }
    if let Some(guard) = head.guards().next() {
        return Err(Obstacle(guard, "has a choice with a bound"));
    }
    let choices = head
        .elements()
        .flat_map(|element| element.children())
        .map(|literal| read(&literal).map(Formula::excluded_middle));
    Ok(Formula::conjunction(choices.collect::<Result<_, _>>()?))
}

fn atom(node: &SyntaxNode) -> Converted {
    match node.descendants().find(|inner| inner.kind() == K::Variable || ast::is_pool_or_interval(inner)) {
        Some(inner) if inner.kind() == K::Variable => Err(Obstacle(inner, "has a variable")),
        Some(inner) => Err(Obstacle(inner, "has a pool or an interval")),
        None => ast::Atom::cast(node.clone())
            .map(Formula::Atom)
            .ok_or_else(|| Obstacle(node.clone(), "is incomplete")),
    }
}
