//! The statements of a program, sorted into the sections that its markers open.

use qasp_logic::Quantifier;
use qasp_syntax::{FileId, Item, Sources, Statement, SyntaxKind as K, SyntaxNode, Tester, ast};
use rustc_hash::{FxHashMap, FxHashSet};

/// A program as it is written, with its includes followed and nothing unrolled.
#[derive(Default)]
pub struct Script {
    /// The first has what stands before every marker, which in QASP is everything.
    pub passages: Vec<Passage>,
    /// The start and the end of each `%@repeat`, with the name of its constant.
    pub repeats: Vec<Repeat>,
    /// The signatures of `%@observe`, if the program has that marker.
    pub observed: Option<Vec<String>>,
}

/// The statements from one marker to the next.
pub struct Passage {
    pub role: Role,
    /// An index into [`Script::repeats`].
    pub repeat: Option<usize>,
    pub statements: Vec<Statement>,
    included: FxHashSet<FileId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Text that no marker precedes.
    Opening,
    Player(Quantifier),
    Alternate,
    Constraint,
    Global,
    /// The tester of a stable-unstable program.
    Tester,
}

pub struct Repeat {
    pub constant: String,
    /// Such as `1..n`.
    pub interval: String,
}

impl Script {
    pub fn read(sources: &Sources, tester: &Tester) -> Self {
        let mut script = Self::default();
        script.open(Role::Opening, None);
        for root in &sources.roots {
            if !tester.files.contains(root) || tester.also_in_generator.contains(root) {
                script.file(sources, *root, 0, true);
            }
        }
        if !tester.files.is_empty() {
            let passage = script.open(Role::Tester, None);
            for &root in &tester.files {
                script.file(sources, root, passage, true);
            }
        }
        script
    }

    pub fn has_sections(&self) -> bool {
        self.passages.iter().any(|it| matches!(it.role, Role::Player(_) | Role::Alternate | Role::Tester))
    }

    fn open(&mut self, role: Role, repeat: Option<usize>) -> usize {
        self.passages.push(Passage { role, repeat, statements: Vec::new(), included: FxHashSet::default() });
        self.passages.len() - 1
    }

    /// Reads a file into `passage`, unless that has it already, and into those that its markers open.
    fn file(&mut self, sources: &Sources, file: FileId, mut passage: usize, mut is_base: bool) {
        if !self.passages[passage].included.insert(file) {
            return;
        }
        let source = sources.file(file);
        let mut repeat = self.passages[passage].repeat;
        for item in qasp_syntax::parse(&source.text).items() {
            for marker in markers(item) {
                passage = self.marker(&marker, &mut repeat).unwrap_or(passage);
            }
            let Some(statement) = item.statement() else { continue };
            if let Some(part) = ast::Program::cast(statement.node.clone()) {
                is_base = part.is_base();
            } else if let Some(path) = ast::Include::cast(statement.node.clone()).and_then(|it| it.path()) {
                let Some(&(_, included)) = source.includes.iter().find(|it| it.0 == path) else { continue };
                // As in clingo, the text goes on in `base` after a file that was read.
                let is_new = !self.passages[passage].included.contains(&included);
                self.file(sources, included, passage, is_base);
                is_base |= is_new;
            } else if is_base || statement.kind() == K::Const {
                self.passages[passage].statements.push(statement);
            }
        }
    }

    /// Returns the passage that the marker opens, if it opens one.
    fn marker(&mut self, text: &str, repeat: &mut Option<usize>) -> Option<usize> {
        let rest = text.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        let word = &text[..text.len() - rest.len()];
        let arguments = rest.split('%').next().unwrap_or_default().trim().trim_end_matches('.');
        let role = match word {
            "exists" => Role::Player(Quantifier::Exists),
            "forall" => Role::Player(Quantifier::Forall),
            "alternate" => Role::Alternate,
            "constraint" | "constraints" => Role::Constraint,
            "global" => Role::Global,
            "repeat" => {
                let (constant, interval) = arguments.split_once('=')?;
                *repeat = Some(self.repeats.len());
                self.repeats
                    .push(Repeat { constant: constant.trim().to_owned(), interval: interval.to_owned() });
                return None;
            }
            "end" => {
                *repeat = None;
                return None;
            }
            "observe" => {
                let signatures = arguments.split([',', ';']).map(|it| it.split_whitespace().collect());
                self.observed.get_or_insert_default().extend(signatures);
                return None;
            }
            _ => return None,
        };
        if matches!(role, Role::Constraint | Role::Global) {
            *repeat = None;
        }
        Some(self.open(role, *repeat))
    }
}

/// What follows `%@` in each comment that starts a line before the item's statement.
fn markers(item: Item) -> Vec<String> {
    let mut found = Vec::new();
    if !item.text.contains("%@") {
        return found;
    }
    for token in item.root().children_with_tokens().filter_map(|child| child.into_token()) {
        let before = item.text[..token.text_range().start().into()].trim_end_matches([' ', '\t']);
        let starts_line = before.ends_with(['\n', '\r']) || before.is_empty() && item.offset == 0.into();
        if token.kind() == K::LineComment && starts_line {
            found.extend(token.text().strip_prefix("%@").map(str::to_owned));
        }
    }
    found
}

/// The text of a node without its comments, and with a number for the `constant` of a repeated section.
pub fn written(node: &SyntaxNode, constant: Option<(&str, i32)>) -> String {
    let mut text = String::new();
    for token in node.descendants_with_tokens().filter_map(|element| element.into_token()) {
        let is_term = || token.parent().is_some_and(|parent| parent.kind() == K::Constant);
        match constant {
            _ if token.kind().is_comment() => text.push(' '),
            Some((name, value)) if token.text() == name && is_term() => text += &format!("({value})"),
            _ => text += token.text(),
        }
    }
    text
}

/// The `#const` statements, of which clingo takes one for each name: an `[override]`, or else the first.
pub fn definitions<'a>(statements: impl Iterator<Item = &'a Statement>) -> String {
    let mut by_name: FxHashMap<String, String> = FxHashMap::default();
    for statement in statements {
        let Some(name) = constant_name(statement) else { continue };
        let text = written(&statement.node, None);
        if !by_name.contains_key(&name) || text.ends_with(']') && text.contains("override") {
            by_name.insert(name, text + "\n");
        }
    }
    by_name.into_values().collect()
}

/// The name that a `#const` defines.
pub fn constant_name(statement: &Statement) -> Option<String> {
    Some(ast::Const::cast(statement.node.clone())?.name()?.text().to_owned())
}

pub fn is_weak(statement: &Statement) -> bool {
    matches!(statement.kind(), K::WeakConstraint | K::Optimize)
}

/// Whether it is one of clingo's own statements that bear on which sets are answer sets.
pub fn is_rule(statement: &Statement) -> bool {
    matches!(statement.kind(), K::Rule | K::External | K::Edge)
}
