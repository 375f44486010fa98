//! Terms as clingo simplifies them before it checks safety.

use qasp_syntax::SyntaxKind as K;
use qasp_syntax::pattern::evaluate;

/// An index into the variables of one instance of a statement.
pub(super) type Var = usize;

#[derive(Clone, Debug)]
pub(super) enum Term {
    Number(i32),
    /// A string, `#inf` or `#sup`.
    Opaque,
    Variable(Var),
    /// A multiple of a variable plus a number, which can be solved for the variable.
    Linear(Var, i32, i32),
    /// Also a tuple or a name.
    Function(Vec<Term>),
    /// The minus of a variable or function.
    Negated(Box<Term>),
    /// Cannot be solved for its variables.
    Operation(K, Vec<Term>),
}

/// Multiples of variables, and a number.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    pub terms: Vec<(Var, i64)>,
    pub constant: i64,
}

impl Term {
    /// Applies an operator. `None` where the operation is undefined, whatever its variables are.
    pub fn operation(operator: K, operands: Vec<Self>) -> Option<Self> {
        use Term::{Function, Linear, Number, Opaque};
        let value = |numbers: &[i32]| evaluate(operator, numbers).map(|value| Number(value as i32));
        let linear = |var, factor: Option<Self>, offset: Option<Self>| match (factor?, offset?) {
            (Number(factor), Number(offset)) => Some(Linear(var, factor, offset)),
            _ => None,
        };
        match (operator, operands.as_slice()) {
            (K::Minus, [Function(_)]) | (K::Minus, [Self::Variable(_) | Self::Negated(_)]) => {
                operands.into_iter().next().map(|only| Self::Negated(Box::new(only)))
            }
            (_, all) if all.iter().any(|it| matches!(it, Function(_) | Opaque)) => None,
            (K::Slash | K::Backslash, [_, Number(0)]) => None,
            (_, &[Number(only)]) => value(&[only]),
            (_, &[Number(left), Number(right)]) => value(&[left, right]),
            (K::Minus, &[Linear(var, m, n)]) => linear(var, value(&[m]), value(&[n])),
            (K::Plus | K::Minus, &[Linear(var, m, n), Number(c)]) => {
                linear(var, Some(Number(m)), value(&[n, c]))
            }
            (K::Plus, &[Number(c), Linear(var, m, n)]) => linear(var, Some(Number(m)), value(&[c, n])),
            (K::Minus, &[Number(c), Linear(var, m, n)]) => linear(var, value(&[m]), value(&[c, n])),
            (K::Star, &[Linear(var, m, n), Number(c)] | &[Number(c), Linear(var, m, n)]) if c != 0 => {
                linear(var, value(&[m, c]), value(&[n, c]))
            }
            (K::Minus, [_]) => operands.into_iter().next().map(|only| Self::Negated(Box::new(only))),
            _ => Some(Self::Operation(operator, operands)),
        }
    }

    /// The variables that matching the term against a value binds, or with `all` every one.
    pub fn variables(&self, all: bool, found: &mut Vec<Var>) {
        match self {
            Self::Variable(var) | Self::Linear(var, ..) => found.push(*var),
            Self::Negated(inner) => inner.variables(all, found),
            Self::Function(parts) => {
                for part in parts.iter() {
                    part.variables(all, found);
                }
            }
            Self::Operation(_, parts) if all => {
                for part in parts.iter() {
                    part.variables(all, found);
                }
            }
            _ => {}
        }
    }

    pub fn sum(&self) -> Option<Sum> {
        match self {
            Self::Number(value) => Some(Sum { terms: Vec::new(), constant: (*value).into() }),
            Self::Variable(var) => Some(Sum { terms: vec![(*var, 1)], constant: 0 }),
            Self::Linear(var, m, n) => Some(Sum { terms: vec![(*var, (*m).into())], constant: (*n).into() }),
            Self::Negated(inner) => Some(Sum::default().plus(&inner.sum()?, -1)),
            Self::Operation(operator, operands) => {
                match (operator, operands.iter().map(Self::sum).collect::<Option<Vec<_>>>()?.as_slice()) {
                    (K::Plus, [left, right]) => Some(left.clone().plus(right, 1)),
                    (K::Minus, [left, right]) => Some(left.clone().plus(right, -1)),
                    (K::Star, [number, other] | [other, number]) if number.terms.is_empty() => {
                        Some(Sum::default().plus(other, number.constant))
                    }
                    _ => None,
                }
            }
            Self::Opaque | Self::Function(_) => None,
        }
    }
}

impl Sum {
    /// Wraps around at 32 bits, as clingo does.
    pub fn plus(mut self, other: &Self, factor: i64) -> Self {
        let add = |sum: &mut i64, term: i64| *sum = i64::from((*sum + term * factor) as i32);
        add(&mut self.constant, other.constant);
        for &(var, coefficient) in &other.terms {
            let index = self.terms.iter().position(|term| term.0 == var).unwrap_or_else(|| {
                self.terms.push((var, 0));
                self.terms.len() - 1
            });
            add(&mut self.terms[index].1, coefficient);
        }
        self
    }
}
