//! Completion of predicates, variables, constants, keywords, symbols, files and codes.

use std::collections::BTreeSet;
use std::path::Path;

use qasp_syntax::{Code, Severity, SyntaxKind as K, TextRange, TextSize};

use super::Signature;
use super::keywords::{KEYWORDS, MARKERS, SYMBOLS};
use crate::files::beside;
use crate::summary::{Role, SILENCE_FILE, SILENCE_LINE};
use crate::whole_program::{Input, View, Which, inputs, is_level};
use crate::{Document, Predicate, Workspace};

/// With more candidates than this, only those that start with the typed word are offered.
const MAX_OFFERED: usize = 200;

/// What may be typed at the cursor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// What each of them replaces: the word typed so far.
    pub range: TextRange,
    /// The offers.
    pub items: Vec<Completion>,
    /// Whether typing on may bring others.
    pub is_incomplete: bool,
}

/// One thing that may be typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// Also what the typed word is matched against.
    pub label: String,
    /// It decides the icon.
    pub kind: CompletionKind,
    /// A few words to show beside the label.
    pub detail: Option<String>,
    /// In Markdown.
    pub documentation: Option<String>,
    /// What to insert, for an editor that takes no snippets.
    pub text: String,
    /// The text with `${1:placeholders}`, for editors that take them.
    pub snippet: Option<String>,
}

/// What a [`Completion`] inserts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    /// The name of a predicate.
    Predicate,
    /// A variable of the statement.
    Variable,
    /// A constant.
    Constant,
    /// A word of the language, such as `#forall`.
    Keyword,
    /// `∀` for `\forall`, and its kin.
    Symbol,
    /// The name of a file.
    File,
    /// The code of a diagnostic, in a silencing comment.
    Code,
}

impl Completion {
    fn plain(kind: CompletionKind, text: impl Into<String>) -> Self {
        let text = text.into();
        Self { label: text.clone(), kind, detail: None, documentation: None, text, snippet: None }
    }
}

impl Workspace {
    /// Worth asking for after `#`, `@`, `\` and `"` too.
    pub fn completions(&self, path: &Path, offset: TextSize) -> Completions {
        let Some((view, _, file)) = self.checked_in(path) else { return Completions::default() };
        let document = view.documents[file.0 as usize];
        let line = &document.text()[TextRange::new(document.line_at(offset).start(), offset)];
        let word = |is_part: fn(char) -> bool| &line[line.trim_end_matches(is_part).len()..];
        let offer = |word: &str, items| Completions {
            range: TextRange::new(offset - TextSize::of(word), offset),
            items,
            is_incomplete: false,
        };

        let name = word(|it| it.is_ascii_alphanumeric() || it == '_' || it == '\'');
        let marked = |mark: char| {
            line[..line.len() - name.len()].ends_with(mark).then(|| &line[line.len() - name.len() - 1..])
        };
        let inside = document.tokens_at(offset).find_map(|(index, token)| {
            let range = token.text_range() + document.parse.item(index).offset;
            let is_closed = matches!(token.kind(), K::Quoted | K::BlockComment) && range.end() == offset;
            (range.start() < offset && !is_closed).then_some(token.kind())
        });
        let before = document.statement_before(offset - TextSize::of(name));
        let keyword = before.first().map(|token| token.kind());
        match inside {
            Some(K::Quoted | K::UnclosedString) if keyword == Some(K::IncludeKw) => {
                let typed = word(|it| it != '"');
                let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
                return offer(start, self.files_in(path, folder));
            }
            Some(K::LineComment) if line.contains(SILENCE_LINE) || line.contains(SILENCE_FILE) => {
                let codes = Code::ALL.iter().filter(|code| code.default_severity() < Severity::Error);
                let codes = codes.map(|code| Completion::plain(CompletionKind::Code, code.name()));
                return offer(word(|it| it.is_ascii_alphabetic() || it == '-'), codes.collect());
            }
            Some(K::LineComment) if line.trim_start().starts_with("%@") => {
                let typed = line.trim_start();
                return match typed.split_once([' ', '\t']) {
                    None => offer(typed, words(MARKERS).collect()),
                    Some(("%@observe", _)) => {
                        let derived = predicates(&view, name).into_iter();
                        let derived = derived.filter(|it| view.occurs(Which::All(it), Role::VARYING));
                        offer(name, derived.map(|it| predicate(&view, it, true)).collect())
                    }
                    Some(("%@repeat", rest)) if rest.contains('=') => {
                        let defined = constants(&view, name).into_iter().filter(|it| view.is_defined(it));
                        offer(
                            name,
                            defined.map(|it| Completion::plain(CompletionKind::Constant, it)).collect(),
                        )
                    }
                    _ => Completions::default(),
                };
            }
            Some(kind)
                if kind.is_comment() || matches!(kind, K::Quoted | K::UnclosedString | K::ScriptCode) =>
            {
                return Completions::default();
            }
            _ => {}
        }
        let depth: i32 = before
            .iter()
            .map(|it| i32::from(it.kind() == K::OpenParen) - i32::from(it.kind() == K::CloseParen))
            .sum();
        if let Some(typed) =
            marked('\\').filter(|&typed| symbols().any(|symbol| symbol.label.starts_with(typed)))
        {
            return offer(typed, symbols().collect());
        }
        if let Some(typed) = marked('#') {
            let is_statement =
                |keyword: &Completion| keyword.snippet.as_ref().is_some_and(|snippet| snippet.ends_with('.'));
            let starts_line = line.trim_start() == typed;
            let fitting = keywords().filter(|it| {
                it.label.starts_with('#') && (starts_line || before.len() <= 1 || !is_statement(it))
            });
            return offer(typed, fitting.collect());
        }
        if name.starts_with(|it: char| it.is_ascii_digit()) {
            return Completions::default();
        }

        let mut items = variables(document, offset);
        let takes_signature =
            before.len() == 1 && matches!(keyword, Some(K::ShowKw | K::DefinedKw | K::ProjectKw));
        let takes_atom = depth <= 0
            || before
                .iter()
                .any(|token| KEYWORDS.iter().any(|it| it.0.starts_with('_') && it.0 == token.text()));
        let (constants, more_constants) = limited(name, |prefix| constants(&view, prefix));
        items.extend(
            constants
                .into_iter()
                .filter(|_| !takes_signature)
                .map(|it| Completion::plain(CompletionKind::Constant, it)),
        );
        let (predicates, more_predicates) = limited(name, |prefix| predicates(&view, prefix));
        let is_being_typed = |it: &Predicate| {
            it.name == name
                && view
                    .sites(Which::All(it), Role::HEADS)
                    .all(|it| it.span().range.contains_inclusive(offset))
        };
        let predicates = predicates.into_iter().filter(|it| takes_atom && !is_being_typed(it));
        items.extend(predicates.map(|it| predicate(&view, it, takes_signature)));
        if takes_atom {
            items.extend(self.input_completions(path, &view, (name, offset), takes_signature));
        }
        items.extend(keywords().filter(|it| depth <= 0 && !takes_signature && !it.label.starts_with('#')));
        Completions { is_incomplete: more_constants || more_predicates, ..offer(name, items) }
    }

    /// The inputs that are already in use, and the other predicates of the best instance.
    fn input_completions(
        &self,
        path: &Path,
        view: &View,
        (typed, offset): (&str, TextSize),
        as_signature: bool,
    ) -> Vec<Completion> {
        let is_new = |it: &&Predicate| {
            !view.occurs(Which::All(it), &[Role::HEADS, Role::BINDINGS, &[Role::Declared]].concat())
        };
        let is_being_typed = |it: &Predicate| {
            it.name == typed
                && view
                    .sites(Which::All(it), Role::NEEDS)
                    .all(|it| it.span().range.contains_inclusive(offset))
        };
        let inputs = inputs(view);
        let used: Vec<&Predicate> = inputs
            .iter()
            .filter_map(|it| if let Input::Predicate(it) = it { Some(it) } else { None })
            .collect();
        let offered = used.iter().copied().filter(is_new).filter(|it| !is_being_typed(it)).take(MAX_OFFERED);
        let mut items: Vec<Completion> = offered.map(|it| predicate(view, it, as_signature)).collect();
        for instance in self.instances(path).iter().take(1) {
            self.with_document(instance, |document| {
                let own = View { documents: vec![document], options: view.options, is_partial: false };
                let others = predicates(&own, "").into_iter().filter(is_new).filter(|it| !used.contains(it));
                items.extend(others.map(|it| predicate(&own, it, as_signature)));
            });
        }
        items
    }

    fn files_in(&self, path: &Path, folder: &str) -> Vec<Completion> {
        let others = self.programs_in(&beside(path, folder)).into_iter().filter(|other| other != path);
        let names: BTreeSet<_> =
            others.filter_map(|other| Some(other.file_name()?.to_str()?.to_owned())).collect();
        names.into_iter().map(|name| Completion::plain(CompletionKind::File, name)).collect()
    }
}

/// Everything that `starting_with` finds, if that is little. Otherwise only some that start with `typed`. The flag tells the
/// two cases apart.
fn limited<T>(typed: &str, starting_with: impl Fn(&str) -> BTreeSet<T>) -> (BTreeSet<T>, bool) {
    let all = starting_with("");
    if all.len() <= MAX_OFFERED { (all, false) } else { (starting_with(typed), true) }
}

fn predicates<'a>(view: &View<'a>, prefix: &str) -> BTreeSet<&'a Predicate> {
    let mut found = BTreeSet::new();
    for document in &view.documents {
        for predicate in document.index.known_around(prefix).1.take_while(|it| it.name.starts_with(prefix)) {
            if found.len() > MAX_OFFERED {
                break;
            }
            found.extend(Some(predicate).filter(|it| !is_level(it)));
        }
    }
    found
}

fn constants<'a>(view: &View<'a>, prefix: &str) -> BTreeSet<&'a str> {
    let defined =
        view.documents.iter().flat_map(|document| document.index.defined_constants()).map(|it| it.as_str());
    let all = defined.chain(view.options.constants.iter().map(|(name, _)| name.as_str()));
    all.filter(|name| name.starts_with(prefix)).take(MAX_OFFERED + 1).collect()
}

fn predicate(view: &View, predicate: &Predicate, as_signature: bool) -> Completion {
    let Signature { label, parameters, documentation } = Signature::of(view, predicate);
    let name = label.split('(').next().unwrap_or_default();
    let placeholders: Vec<_> =
        parameters.into_iter().zip(1..).map(|(at, number)| format!("${{{number}:{}}}", &label[at])).collect();
    Completion {
        label: predicate.to_string(),
        kind: CompletionKind::Predicate,
        text: if as_signature { predicate.to_string() } else { name.to_owned() },
        snippet: (!as_signature && predicate.arity > 0)
            .then(|| format!("{name}({})", placeholders.join(","))),
        detail: Some(label),
        documentation,
    }
}

/// The variables of the statement around `offset`, except the one that is being typed.
fn variables(document: &Document, offset: TextSize) -> Vec<Completion> {
    let mut names: BTreeSet<String> = BTreeSet::new();
    let mut tokens = document.statement_before(offset);
    tokens.pop_if(|_| document.text()[..offset.into()].ends_with(|it: char| it.is_ascii_alphanumeric()));
    if let Some(item) = document.parse.index_at(offset).map(|index| document.parse.item(index))
        && item.statement().is_some_and(|statement| statement.range.start() < offset)
    {
        tokens.extend(item.tokens().filter(|token| token.text_range().start() + item.offset > offset));
    }
    names.extend(
        tokens.iter().filter(|token| token.kind() == K::VariableName).map(|token| token.text().to_owned()),
    );
    names.into_iter().map(|name| Completion::plain(CompletionKind::Variable, name)).collect()
}

fn keywords() -> impl Iterator<Item = Completion> {
    words(KEYWORDS)
}

/// Completions for keywords. `table` has each word with its snippet and its meaning.
fn words(table: &'static [(&str, &str, &str)]) -> impl Iterator<Item = Completion> {
    table.iter().map(|&(word, snippet, meaning)| Completion {
        documentation: Some(meaning.to_owned()),
        snippet: Some(snippet.to_owned()),
        ..Completion::plain(CompletionKind::Keyword, word)
    })
}

fn symbols() -> impl Iterator<Item = Completion> {
    SYMBOLS.iter().flat_map(|&(symbol, names)| {
        names.iter().map(move |&name| Completion {
            label: name.to_owned(),
            detail: Some(symbol.to_owned()),
            ..Completion::plain(CompletionKind::Symbol, symbol)
        })
    })
}
