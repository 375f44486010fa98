//! A QASP program as a text in clingo's language.
//!
//! clingo's own statements are copied. The prefix and the atoms of formulas become facts over predicates
//! that no user writes, so that clingo itself evaluates their terms, pools and constants.

mod facts;
mod formulas;
mod sections;
mod switches;
mod text;

use qasp_logic::{Formula, Quantifier, Semantics};
use qasp_syntax::{Diagnostic, Sources, Span, SyntaxKind as K, SyntaxNode, SyntaxToken, ast, to_formula};

use crate::Switchable;
use crate::sections::Interface;
use crate::statements::Located;
use facts::Facts;
use formulas::{TextRule, Translator};
pub use sections::{has_shown_terms, in_sections, step, without_trivia};
pub use switches::{Kind, Switch};
pub use text::{Origin, Text};

/// Every name of qasp's own starts with this.
pub const RESERVED: &str = "_'qasp_";
/// `BIND(binding, ARGUMENTS(…))`: an atom of a directive or binder.
pub const BIND: &str = "_'qasp_bind";
/// `OCCURS(occurrence, ARGUMENTS(…))`: an atom of the matrix.
pub const OCCURS: &str = "_'qasp_occurs";
/// `OFF(switch, ARGUMENTS(…))`: an instance of a statement, by the values of its variables, is switched off.
pub const OFF: &str = "_'qasp_off";
/// `COST(section, weight, priority, ARGUMENTS(…))`: a tuple of a weak constraint. The section of `%@global` is -1.
pub const COST: &str = "_'qasp_cost";
const ARGUMENTS: &str = "_'qasp_arguments";
const LABEL: &str = "_'qasp_label";

pub const LEVEL_PREDICATES: [&str; 3] = ["_exists", "_forall", "_quantify"];

pub struct Translation {
    pub text: Text,
    /// Beside those of the text, and of its first section.
    pub facts: Facts,
    pub bindings: Vec<(Quantifier, Pattern)>,
    /// The matrix over indices into `occurrences`, if it was asked for and every statement has a reading.
    pub matrix: Option<Vec<Formula<usize>>>,
    pub occurrences: Vec<Pattern>,
    pub switches: Vec<Switch>,
    /// Where the formulas are.
    pub formulas: Vec<Span>,
    pub errors: Vec<Diagnostic>,
}

/// An atom as written, less its arguments.
pub struct Pattern {
    pub name: String,
    pub positive: bool,
    pub at: Span,
}

pub struct TranslationOptions<'a> {
    pub constants: &'a [(String, String)],
    pub semantics: Semantics,
    pub switchable: Switchable,
    pub traced: &'a [(String, usize)],
    pub wants_matrix: bool,
    pub has_weights: bool,
}

pub fn translate(sources: &Sources, statements: &[Located], wanted: &TranslationOptions) -> Translation {
    let mut writer = Writer::new(sources, statements, wanted);
    let mut in_base = true;
    for located in statements {
        if writer.takes_as_fact(located) {
            continue;
        }
        // An included file ends in the `base` part whatever it opened, and so does the file that included it.
        if located.in_base && !in_base && located.statement.kind() != K::Program {
            writer.out.text.write("#program base.\n", located.span());
        }
        in_base = located.in_base;
        writer.statement(located);
        writer.out.text.write("\n", located.span());
    }
    if let Some(last) = statements.last().filter(|_| !in_base) {
        writer.out.text.write("#program base.\n", last.span());
    }
    writer.out
}

struct Writer<'a> {
    sources: &'a Sources,
    wanted: &'a TranslationOptions<'a>,
    out: Translation,
    formulas: Translator,
    /// The round constant, while a repeated section is written.
    round: Option<String>,
    /// What is added to the round constant, while one round is written by itself.
    round_suffix: Option<String>,
    /// Which names are primed, while a tester is written.
    interface: Option<&'a Interface>,
}

impl<'a> Writer<'a> {
    fn new(sources: &'a Sources, statements: &[Located], wanted: &'a TranslationOptions) -> Self {
        let out = Translation {
            text: Text::new(),
            facts: Facts::new(statements, wanted.constants),
            bindings: Vec::new(),
            matrix: wanted.wants_matrix.then(Vec::new),
            occurrences: Vec::new(),
            switches: Vec::new(),
            formulas: Vec::new(),
            errors: Vec::new(),
        };
        Self {
            sources,
            wanted,
            out,
            formulas: Translator::default(),
            round: None,
            round_suffix: None,
            interface: None,
        }
    }

    fn takes_as_fact(&mut self, located: &Located) -> bool {
        let is_as_written = self.wanted.wants_matrix || self.wanted.switchable == Switchable::Everything;
        located.in_base && !is_as_written && self.out.facts.take(self.sources.text(located.span()))
    }

    fn statement(&mut self, located: &Located) {
        let node = &located.statement.node;
        let implications =
            matches!(self.wanted.semantics, Semantics::Classical | Semantics::G3) && located.in_base;
        match node.kind() {
            K::Optimize | K::WeakConstraint if self.wanted.has_weights => self.copy(located, node),
            K::Include | K::Optimize | K::WeakConstraint => {}
            K::QuantifierDirective | K::BinderStatement | K::FormulaStatement if !located.in_base => {}
            K::QuantifierDirective | K::BinderStatement | K::FormulaStatement => {
                for binding in ast::bindings(node) {
                    self.binding(located, &binding);
                }
                if ast::formula(node).is_some() {
                    self.formula(located);
                }
            }
            K::Rule if !located.in_base || level_head(node).is_some() => self.copy(located, node),
            K::Rule => match fact(node) {
                None if implications => self.formula(located),
                Some(atom) => {
                    self.add_to_matrix(located, Some(&Formula::Atom(atom)));
                    self.rule(located);
                }
                None => {
                    if self.out.matrix.is_some() {
                        self.add_to_matrix(located, to_formula(&located.statement).ok().as_ref());
                    }
                    self.rule(located);
                }
            },
            K::External | K::Edge if implications => self.formula(located),
            K::External | K::Edge if located.in_base => {
                self.out.matrix = None;
                self.copy(located, node);
            }
            _ => self.copy(located, node),
        }
    }

    fn copy(&mut self, located: &Located, node: &SyntaxNode) {
        let at = located.span_of(node);
        let interface = self.interface;
        let round = self.round.as_deref().zip(self.round_suffix.as_deref());
        if interface.is_some() || round.is_some() {
            self.out.text.copy_with_suffixes(node, at, &|token| suffix(token, interface, round));
        } else {
            self.out.text.copy(node, at, &self.sources.file(located.file).text);
        }
    }

    /// The text of `node` as the grounder is to read it, on one line.
    fn plain_text(&self, node: &SyntaxNode) -> String {
        let round = self.round.as_deref().zip(self.round_suffix.as_deref());
        if self.interface.is_none() && round.is_none() {
            return ast::plain_text(node);
        }
        let mut text = String::new();
        for token in node.descendants_with_tokens().filter_map(|element| element.into_token()) {
            text.push_str(if token.kind().is_trivia() { " " } else { token.text() });
            text.push_str(suffix(&token, self.interface, round));
        }
        text
    }

    fn binding(&mut self, located: &Located, binding: &ast::Binding) {
        let Some(atom) = binding.atom() else { return };
        let at = located.span_of(atom.syntax());
        self.describe(BIND, self.out.bindings.len(), located, &atom);
        for (index, literal) in binding.condition().enumerate() {
            self.out.text.write(if index == 0 { " :- " } else { ", " }, at);
            self.copy(located, literal.syntax());
        }
        self.out.text.write(". ", at);
        self.out.bindings.push((binding.quantifier(), pattern(&atom, at)));
    }

    /// Writes `predicate(index, ARGUMENTS(…))` for `atom`.
    fn describe(&mut self, predicate: &str, index: usize, located: &Located, atom: &ast::Atom) {
        let at = located.span_of(atom.syntax());
        self.out.text.write(&format!("{predicate}({index},{ARGUMENTS}"), at);
        if let Some(arguments) = ast::child(atom.syntax(), K::Arguments) {
            self.copy(located, &arguments);
        }
        self.out.text.write(")", at);
    }

    fn formula(&mut self, located: &Located) {
        let at = located.span();
        let formula = match to_formula(&located.statement) {
            Ok(formula) => formula,
            Err(obstacle) => {
                return self
                    .out
                    .errors
                    .push(no_reading(obstacle.in_file(located.file), self.wanted.semantics));
            }
        };
        self.out.formulas.push(at);
        self.add_to_matrix(located, Some(&formula));
        let written = formula.substitute(&mut |atom| Formula::Atom(self.plain_text(atom.syntax())));
        let rules: Vec<TextRule> = if matches!(self.wanted.semantics, Semantics::Classical | Semantics::G3) {
            self.formulas.classical(&written)
        } else {
            self.formulas.equilibrium(&written)
        };
        self.formula_rules(&rules, at);
    }

    fn add_to_matrix(&mut self, located: &Located, formula: Option<&Formula<ast::Atom>>) {
        let Some((mut matrix, formula)) = self.out.matrix.take().zip(formula) else { return };
        matrix.push(formula.substitute(&mut |atom| {
            let index = self.out.occurrences.len();
            let at = located.span_of(atom.syntax());
            self.describe(OCCURS, index, located, atom);
            self.out.text.write(". ", at);
            self.out.occurrences.push(pattern(atom, at));
            Formula::Atom(index)
        }));
        self.out.matrix = Some(matrix);
    }
}

/// The head of an `_exists`, `_forall` or `_quantify` rule.
pub fn level_head(statement: &SyntaxNode) -> Option<ast::Atom> {
    let head = ast::Rule::cast(statement.clone())?.head_atom()?;
    let is_level = LEVEL_PREDICATES.contains(&head.name()?.text()) && !head.is_negative();
    (is_level && head.arguments().iter().all(|arguments| arguments.len() == 2)).then_some(head)
}

fn fact(statement: &SyntaxNode) -> Option<ast::Atom> {
    let rule = ast::Rule::cast(statement.clone())?;
    rule.head_atom().filter(|_| rule.body().is_none())
}

fn pattern(atom: &ast::Atom, at: Span) -> Pattern {
    Pattern {
        name: atom.name().map(|name| name.text().to_owned()).unwrap_or_default(),
        positive: !atom.is_negative(),
        at,
    }
}

fn no_reading(obstacle: Diagnostic, semantics: Semantics) -> Diagnostic {
    obstacle.with_help(format!(
        "the `{}` semantics reads rules as implications, and takes variable-free input without aggregates",
        semantics.name()
    ))
}

/// What is written after a token. `round` is the round constant with its suffix.
fn suffix<'a>(
    token: &SyntaxToken,
    interface: Option<&'a Interface>,
    round: Option<(&str, &'a str)>,
) -> &'a str {
    let is_term = || token.parent().is_some_and(|parent| parent.kind() == K::Constant);
    match (interface, round) {
        (Some(interface), _) => interface.suffix(token),
        (_, Some((name, suffix))) if token.text() == name && is_term() => suffix,
        _ => "",
    }
}
