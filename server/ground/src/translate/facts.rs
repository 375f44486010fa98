//! The plain facts of a large instance, which go to the grounder as symbols. Its parser would take longer over them than
//! all the rest of a run.

use qasp_syntax::{SyntaxKind as K, ast, tokens};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clingo::{Control, Refused, Symbol};
use crate::statements::Located;

/// This many facts of each predicate stay in the text, so that the grounder knows that it is defined.
const KEPT: usize = 8;

#[derive(Default)]
pub struct Facts {
    symbols: Vec<Symbol>,
    /// The positive signatures of `#show`, if there is a statement that hides the others.
    shown: Option<FxHashSet<(String, usize)>>,
    constants: FxHashSet<String>,
    counts: FxHashMap<(&'static str, usize), usize>,
}

impl Facts {
    /// Picks out the facts that can be given to clingo without parsing them again. `constants` has those of the command line.
    pub fn new(statements: &[Located], constants: &[(String, String)]) -> Self {
        let definitions = statements.iter().filter(|it| it.statement.kind() == K::Const);
        let defined = definitions
            .filter_map(|it| Some(ast::Const::cast(it.statement.node.clone())?.name()?.text().to_owned()));
        let shows: Vec<_> = statements.iter().filter(|it| it.statement.kind() == K::ShowSignature).collect();
        let signature = |show: &&Located| {
            let signature = show
                .statement
                .node
                .children()
                .find_map(ast::Signature::cast)
                .filter(|it| !it.is_negative())?;
            Some((signature.name()?.text().to_owned(), signature.arity()?))
        };
        Self {
            shown: (!shows.is_empty()).then(|| shows.iter().filter_map(signature).collect()),
            constants: defined.chain(constants.iter().map(|it| it.0.clone())).collect(),
            ..Self::default()
        }
    }

    /// Whether the statement is such a fact, and need not be written.
    pub fn take(&mut self, statement: &str) -> bool {
        let Some(fact) = statement.ends_with(").").then(|| self.read(statement)).flatten() else {
            return false;
        };
        let count = self.counts.entry((fact.name().unwrap_or_default(), fact.arguments().len())).or_default();
        *count += 1;
        self.symbols.extend((*count > KEPT).then_some(fact));
        *count > KEPT
    }

    /// Comes before the text. The grounder decides at once which of them are shown, so it is told that first.
    pub fn add_to(&self, control: &mut Control) -> Result<(), Refused> {
        if let Some(shown) = self.shown.as_ref().filter(|_| !self.symbols.is_empty()) {
            let is_taken = |(name, arity): &&(String, usize)| {
                self.counts.iter().any(|(key, &count)| *key == (name.as_str(), *arity) && count > KEPT)
            };
            let shows = shown.iter().filter(is_taken).map(|(name, arity)| format!("#show {name}/{arity}."));
            control.add(&shows.chain(["#show.".to_owned()]).collect::<String>())?;
        }
        control.add_facts(&self.symbols)
    }

    /// An atom over names without a value, small decimal numbers and strings. The statement has been parsed without error.
    fn read(&self, statement: &str) -> Option<Symbol> {
        let mut tokens = tokens(statement).filter(|(kind, _)| *kind != K::Whitespace).peekable();
        let mut open: Vec<(&str, Vec<Symbol>)> = Vec::new();
        loop {
            let mut term = match tokens.next()? {
                (K::Name, name) if tokens.next_if(|(kind, _)| *kind == K::OpenParen).is_some() => {
                    open.push((name, Vec::new()));
                    continue;
                }
                (K::Name, name) if !self.constants.contains(name) => Symbol::function(name, &[], true),
                (K::Digits, digits) => Symbol::from_number(digits.parse().ok()?),
                (K::Quoted, text) => Symbol::parse(text)?,
                _ => return None,
            };
            loop {
                let (next, Some((name, arguments))) = (tokens.next()?.0, open.last_mut()) else {
                    return tokens.next().is_none().then_some(term);
                };
                arguments.push(term);
                match next {
                    K::Comma => break,
                    K::CloseParen => term = Symbol::function(name, arguments, true),
                    _ => return None,
                }
                open.pop();
            }
        }
    }
}
