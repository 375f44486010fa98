//! Formulas and truth values as text, in the paper's symbols, which the parser reads back.

use std::fmt;

use crate::{Formula, Truth};

impl fmt::Display for Truth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::False => "0",
            Self::Half => "½",
            Self::True => "1",
        })
    }
}

impl<A: fmt::Display> fmt::Display for Formula<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(&A::to_string))
    }
}

impl<A> Formula<A> {
    /// The formula on one line. Parentheses stand wherever two connectives meet, but for `∧` and `∨`
    /// beside `→` or `↔`, so that it reads right without a table of precedences.
    pub fn text<N: AsRef<str>>(&self, name: &impl Fn(&A) -> N) -> String {
        let mut text = String::new();
        self.write(Place::Top, name, &mut text);
        text
    }

    fn write<N: AsRef<str>>(&self, place: Place, name: &impl Fn(&A) -> N, text: &mut String) {
        let (symbol, parts, inner): (&str, Vec<&Self>, Place) = match self {
            Self::Const(value) => return text.push(if *value { '⊤' } else { '⊥' }),
            Self::Atom(atom) => return text.push_str(name(atom).as_ref()),
            Self::Not(inner) => {
                text.push('¬');
                return inner.write(Place::Tight, name, text);
            }
            Self::And(parts) | Self::Or(parts) if parts.len() < 2 => {
                let empty = Self::Const(matches!(self, Self::And(_)));
                return parts.first().unwrap_or(&empty).write(place, name, text);
            }
            Self::And(parts) => (" ∧ ", parts.iter().collect(), Place::Tight),
            Self::Or(parts) => (" ∨ ", parts.iter().collect(), Place::Tight),
            Self::Implies(left, right) => (" → ", vec![left, right], Place::BesideArrow),
            Self::Iff(left, right) => (" ↔ ", vec![left, right], Place::BesideArrow),
        };
        let enclosed = place == Place::Tight || place == inner;
        text.extend(enclosed.then_some('('));
        for (index, part) in parts.into_iter().enumerate() {
            text.extend((index > 0).then_some(symbol));
            part.write(inner, name, text);
        }
        text.extend(enclosed.then_some(')'));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Top,
    BesideArrow,
    Tight,
}
