//! The values of integer terms without variables, such as the bounds of `%@repeat`, without a grounder.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::{SyntaxKind as K, SyntaxNode, ast, pattern};

/// How many constants may be defined through one another.
const MAX_DEPTH: usize = 100;

/// The constants of a program, with which terms are evaluated.
#[derive(Default)]
pub struct Integers {
    definitions: FxHashMap<String, Definition>,
    known: RefCell<FxHashMap<String, Result<i32, NoInteger>>>,
}

struct Definition {
    /// `None` if the text of the command line is no term.
    term: Option<SyntaxNode>,
    /// Whether it wins over a plain `#const`.
    overrides: bool,
}

/// Why a term has no integer value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoInteger {
    /// It uses this name, which neither `#const` nor `-c` defines.
    Unknown(String),
    /// It does not fit in 32 bits.
    Overflow,
    /// It is another kind of term, divides by zero, or is defined through itself.
    Other,
}

impl Integers {
    /// Collects the constants from the `#const` statements of a program, and from the names and values of `-c`.
    pub fn new(statements: impl IntoIterator<Item = ast::Const>, command_line: &[(String, String)]) -> Self {
        let mut definitions: FxHashMap<String, Definition> = FxHashMap::default();
        for statement in statements {
            let Some(name) = statement.name() else { continue };
            let overrides =
                statement.syntax().last_token().is_some_and(|last| last.kind() == K::CloseBracket)
                    && ast::plain_text(statement.syntax()).replace(' ', "").ends_with("[override]");
            if definitions.get(name.text()).is_none_or(|old| overrides && !old.overrides) {
                definitions.insert(name.text().to_owned(), Definition { term: statement.value(), overrides });
            }
        }
        for (name, value) in command_line {
            definitions.insert(name.clone(), Definition { term: parse_term(value), overrides: true });
        }
        Self { definitions, known: RefCell::default() }
    }

    /// Whether `#const` or `-c` gives the name a value, of whatever kind.
    pub fn defines(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// The names that have a value.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.keys().map(String::as_str)
    }

    /// The value of a constant.
    pub fn constant(&self, name: &str) -> Result<i32, NoInteger> {
        self.constant_within(name, MAX_DEPTH)
    }

    /// The value of a term.
    pub fn value(&self, term: &SyntaxNode) -> Result<i32, NoInteger> {
        self.value_within(term, MAX_DEPTH)
    }

    fn constant_within(&self, name: &str, depth: usize) -> Result<i32, NoInteger> {
        if let Some(known) = self.known.borrow().get(name) {
            return known.clone();
        }
        let definition = self.definitions.get(name).ok_or_else(|| NoInteger::Unknown(name.to_owned()))?;
        let value = match (&definition.term, depth.checked_sub(1)) {
            (Some(term), Some(depth)) => self.value_within(term, depth),
            _ => Err(NoInteger::Other),
        };
        self.known.borrow_mut().insert(name.to_owned(), value.clone());
        value
    }

    fn value_within(&self, term: &SyntaxNode, depth: usize) -> Result<i32, NoInteger> {
        match term.kind() {
            K::Number => {
                let value = ast::number(&term.to_string()).ok_or(NoInteger::Overflow)?;
                i32::try_from(value).map_err(|_| NoInteger::Overflow)
            }
            K::Constant => self.constant_within(&term.to_string(), depth),
            _ if ast::is_pool_or_interval(term) => Err(NoInteger::Other),
            K::Tuple if ast::token(term, K::Comma).is_none() => {
                self.value_within(&term.first_child().ok_or(NoInteger::Other)?, depth)
            }
            K::Unary | K::Binary | K::Absolute => {
                let mut operands = Vec::new();
                for operand in term.children() {
                    operands.push(self.value_within(&operand, depth)?);
                }
                let value = pattern::operator(term).and_then(|sign| pattern::evaluate(sign, &operands));
                i32::try_from(value.ok_or(NoInteger::Other)?).map_err(|_| NoInteger::Overflow)
            }
            _ => Err(NoInteger::Other),
        }
    }
}

fn parse_term(text: &str) -> Option<SyntaxNode> {
    let parse = crate::parse(&format!("#const c = {text}."));
    let item = parse.items().next().filter(|item| !item.is_broken())?;
    ast::Const::cast(item.statement()?.node)?.value()
}
