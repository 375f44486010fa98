//! The arguments of a predicate and its comment, for hover, completion and signature help.

use std::ops::Range;
use std::path::Path;

use qasp_syntax::pattern::Named;
use qasp_syntax::{SyntaxKind as K, SyntaxToken, TextRange, TextSize, ast};

use super::keywords;
use crate::summary::{Role, is_instruction};
use crate::whole_program::{Place, View, Which};
use crate::{Document, Predicate, Workspace};

/// Of a predicate with more definitions than this, only the first are searched for names and comments.
const SEARCHED: usize = 8;

/// The arguments that the atom around the cursor may have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignatureHelp {
    /// One for each arity that the name has.
    pub signatures: Vec<Signature>,
    /// The index of the signature that fits best.
    pub active_signature: usize,
    /// The index of the argument that the cursor is in.
    pub active_parameter: usize,
}

/// A predicate with a name for each of its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// Such as `edge(From, To)`. It is ASCII, unless the name itself is an error.
    pub label: String,
    /// Where each parameter is in the label.
    pub parameters: Vec<Range<usize>>,
    /// In Markdown.
    pub documentation: Option<String>,
}

impl Signature {
    pub(super) fn of(view: &View, predicate: &Predicate) -> Self {
        let mut definitions = Vec::new();
        for role in [&[Role::Declared], Role::HEADS, Role::BINDINGS].concat() {
            definitions.extend(view.sites(Which::All(predicate), &[role]).take(SEARCHED));
        }
        definitions.sort_by_key(|site| site.order());
        let uses = view.sites(Which::Open(predicate), &[Role::Used]).take(SEARCHED);
        let mut names: Vec<Option<String>> = vec![None; predicate.arity.min(1000) as usize];
        for named in definitions.iter().copied().chain(uses).filter_map(|site| Named::cast(&site.node()?)) {
            for (name, argument) in names.iter_mut().zip(named.alternatives().swap_remove(0)) {
                let variable = ast::Variable::cast(argument).filter(|variable| !variable.is_anonymous());
                *name =
                    name.take().or(variable.map(|variable| variable.name()).filter(|name| name.is_ascii()));
            }
        }
        let names =
            names.into_iter().zip(1..).map(|(name, number)| name.unwrap_or_else(|| format!("X{number}")));
        let name = format!("{}{}", if predicate.negative { "-" } else { "" }, predicate.name);
        Self::new(name, names, definitions.iter().find_map(|site| comment_on(site.place)))
    }

    fn new(mut label: String, names: impl Iterator<Item = String>, documentation: Option<String>) -> Self {
        let mut parameters = Vec::new();
        for name in names {
            label.push_str(if parameters.is_empty() { "(" } else { ", " });
            parameters.push(label.len()..label.len() + name.len());
            label.push_str(&name);
        }
        if !parameters.is_empty() {
            label.push(')');
        }
        Self { label, parameters, documentation }
    }
}

impl Workspace {
    /// The signature of the predicate whose arguments are being typed. That is the innermost open parenthesis before `offset`
    /// that follows the name of a predicate.
    pub fn signature_help(&self, path: &Path, offset: TextSize) -> Option<SignatureHelp> {
        let (view, ..) = self.checked_in(path)?;
        let mut depth = 0;
        let mut commas = 0;
        let mut counting = true;
        let mut tokens = self.document(path)?.statement_before(offset).into_iter().rev().peekable();
        while let Some(token) = tokens.next() {
            match token.kind() {
                K::CloseParen => depth += 1,
                K::OpenParen if depth > 0 => depth -= 1,
                K::Comma if depth == 0 && counting => commas += 1,
                K::Semicolon if depth == 0 => counting = false,
                K::OpenParen => {
                    let name = tokens.peek().filter(|name| name.kind() == K::Name);
                    let signatures = name.map(|name| signatures(&view, name.text())).unwrap_or_default();
                    if let Some(last) = signatures.len().checked_sub(1) {
                        let active_signature =
                            signatures.iter().position(|it| it.parameters.len() > commas).unwrap_or(last);
                        return Some(SignatureHelp {
                            signatures,
                            active_signature,
                            active_parameter: commas,
                        });
                    }
                    (commas, counting) = (0, true);
                }
                _ => {}
            }
        }
        None
    }
}

impl Document {
    /// The tokens, without trivia, of the statement that is being typed at `offset`, as far as that.
    pub(super) fn statement_before(&self, offset: TextSize) -> Vec<SyntaxToken> {
        let last = self.parse.index_at(offset).unwrap_or(0);
        // An unfinished statement ends at its last token, so the cursor may already be in the next item.
        let items = (last.saturating_sub(1)..self.parse.items().len().min(last + 1))
            .map(|index| self.parse.item(index));
        let tokens = items.flat_map(|item| {
            item.tokens().take_while(move |it| it.text_range().end() + item.offset <= offset)
        });
        let mut tokens: Vec<_> = tokens.filter(|token| !token.kind().is_trivia()).collect();
        let start = tokens.iter().rposition(|token| token.kind() == K::Dot).map_or(0, |dot| dot + 1);
        tokens.split_off(start)
    }
}

fn signatures(view: &View, name: &str) -> Vec<Signature> {
    if let Some(meaning) = keywords::meaning(name) {
        return vec![Signature::new(
            name.to_owned(),
            ["Level", "Atom"].map(String::from).into_iter(),
            Some(meaning.to_owned()),
        )];
    }
    let known =
        view.documents.iter().flat_map(|it| it.index.known_around(name).1.take_while(|it| it.name == name));
    let mut known: Vec<_> = known.filter(|predicate| predicate.arity > 0).collect();
    known.sort();
    known.dedup_by_key(|predicate| predicate.arity);
    known.into_iter().map(|predicate| Signature::of(view, predicate)).collect()
}

/// The comment right above a statement, or else the one that trails it, as Markdown that shows it as it is.
pub(super) fn comment_on(place: Place) -> Option<String> {
    let document = place.document;
    let item = place.item();
    let statement = item.statement()?;
    let line_of = |offset: TextSize| document.lines().line_of(offset + item.offset);
    let mut comments = Vec::new();
    let mut below = line_of(statement.node.text_range().start());
    let before = std::iter::successors(statement.node.prev_sibling_or_token(), |element| {
        element.prev_sibling_or_token()
    });
    for comment in before.filter_map(|element| element.into_token()).filter(|token| token.kind().is_comment())
    {
        let range = comment.text_range();
        let trails = place.index > 0 && line_of(range.start()) == line_of(0.into());
        if trails || line_of(range.end()) + 1 < below {
            break;
        }
        below = line_of(range.start());
        comments.push(comment.text().to_owned());
    }
    let end = statement.range.end();
    let trailing = document.text()[TextRange::new(end, document.line_at(end).end().max(end))].trim_start();
    let trailing = qasp_syntax::tokens(trailing).next().filter(|(kind, _)| *kind == K::LineComment);
    let above = prose(comments.iter().rev().map(String::as_str));
    above.or_else(|| prose(trailing.map(|(_, comment)| comment).into_iter()))
}

fn prose<'a>(comments: impl Iterator<Item = &'a str>) -> Option<String> {
    let lines =
        comments.filter(|comment| !is_instruction(comment)).flat_map(|comment| comment.split(['\r', '\n']));
    let lines =
        lines.map(|line| line.trim().trim_end_matches("*%").trim_start_matches(['%', '*', '!']).trim());
    let escape = |it: char| it.is_ascii_punctuation().then_some('\\').into_iter().chain([it]);
    let lines: Vec<String> = lines
        .filter(|line| line.contains(char::is_alphanumeric))
        .map(|line| line.chars().flat_map(escape).collect())
        .collect();
    (!lines.is_empty()).then(|| lines.join("  \n"))
}
