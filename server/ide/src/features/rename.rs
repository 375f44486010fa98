//! Renaming, which is refused wherever it might change what the program means.

use std::path::Path;

use qasp_syntax::pattern::{Named, is_single};
use qasp_syntax::{SyntaxKind as K, TextRange, TextSize, ast, excerpt};

use super::navigation::references_in;
use super::target::{Target, names_in, same_variable};
use crate::summary::Key;
use crate::whole_program::is_level;
use crate::{Document, Location, Predicate, Workspace};

impl Workspace {
    /// The name that a rename at `offset` would change, or a sentence on why there is none.
    pub fn prepare_rename(&self, path: &Path, offset: TextSize) -> Result<TextRange, String> {
        self.renamed_at(path, offset).map(|(_, range)| range)
    }

    /// Every place at which to write `new_name`, or a sentence on why it cannot be done.
    pub fn rename(&self, path: &Path, offset: TextSize, new_name: &str) -> Result<Vec<Location>, String> {
        let (target, range) = self.renamed_at(path, offset)?;
        if self.document(path).is_some_and(|document| document.text()[range] == *new_name) {
            return Ok(Vec::new());
        }
        let (kind, rule) = match target {
            Target::Variable(..) => (K::VariableName, "a variable, which starts with an upper-case letter"),
            _ => (K::Name, "a name, which starts with a lower-case letter"),
        };
        if !is_single(new_name, kind) {
            return Err(format!(
                "`{}` is not {rule} and has only letters, digits, `_` and `'`.",
                excerpt(new_name)
            ));
        }
        let binds_unknown = self.views(path).any(|view| view.has(&Key::BindsUnknown));
        let (files, gap) = self.reach(path, &target);
        if let Some(why) = gap {
            return Err(format!("{why}, so a rename might miss some places."));
        }
        let has_value = self.constants_with_values(path);
        let mut locations = Vec::new();
        for file in files {
            let references = self.with_document(&file, |document| {
                match obstacle(document, &target, new_name, binds_unknown, &has_value) {
                    Some((at, why)) => {
                        let name = file.file_name().unwrap_or_default().to_string_lossy();
                        Err(format!("{why} ({name}, line {}).", document.position(at).line + 1))
                    }
                    None => Ok(references_in(document, &target, &has_value)),
                }
            });
            let references = references.ok_or_else(|| format!("`{}` cannot be read.", file.display()))??;
            locations.extend(references.into_iter().map(|reference| reference.location));
        }
        Ok(locations)
    }

    fn renamed_at(&self, path: &Path, offset: TextSize) -> Result<(Target, TextRange), String> {
        match self.target_at(path, offset) {
            Some((Target::Predicate(predicate), _)) if is_level(&predicate) => {
                Err(format!("`{predicate}` is built in, and cannot be renamed."))
            }
            Some(found) => Ok(found),
            None => Err("Only predicates, constants and named variables can be renamed.".to_owned()),
        }
    }
}

/// Where and why the rename would change what the `document` means.
fn obstacle(
    document: &Document,
    target: &Target,
    new_name: &str,
    binds_unknown: bool,
    has_value: &dyn Fn(&str) -> bool,
) -> Option<(TextSize, String)> {
    let (old_name, renamed) = match target {
        _ if document.is_oversize() => {
            return Some((0.into(), "A file is too large to be analysed".to_owned()));
        }
        Target::Variable(index, variable) => return captured(document, *index, variable, new_name),
        Target::Constant(name) => (name, Target::Constant(new_name.into())),
        Target::Predicate(old) => {
            (&old.name, Target::Predicate(Predicate { name: new_name.into(), ..old.clone() }))
        }
    };
    let mut broken = document.index.items(&Key::Skipped(old_name.clone()));
    if let Some(statement) = broken.find_map(|item| document.parse.item(item).statement()) {
        return Some((
            statement.range.start(),
            format!("`{old_name}` is in a statement with a syntax error"),
        ));
    }
    let is_constant = has_value(old_name) || has_value(new_name);
    if let Some(taken) =
        document.mentions(&renamed, &|_| is_constant && matches!(target, Target::Constant(_))).first()
    {
        return Some((taken.range.start(), format!("`{new_name}` is already in use")));
    }
    let (Target::Predicate(old), Target::Predicate(new)) = (target, &renamed) else { return None };
    if is_level(new) || new.arity == 0 && has_value(new_name) {
        return Some((0.into(), format!("`{new_name}` already has a meaning")));
    }
    ambiguous(document, old, binds_unknown)
}

fn captured(
    document: &Document,
    index: usize,
    variable: &ast::Variable,
    new_name: &str,
) -> Option<(TextSize, String)> {
    let item = document.parse.item(index);
    if item.is_broken() {
        return Some((item.statement()?.range.start(), "The statement has a syntax error".to_owned()));
    }
    let scopes: Vec<_> = same_variable(variable).iter().map(ast::Variable::local_scope).collect();
    let others = variable.syntax().ancestors().last()?.descendants().filter_map(ast::Variable::cast);
    let taken = others.filter(|other| other.name() == new_name).find(|other| {
        let scope = other.local_scope();
        scope.is_none() || scopes.contains(&None) || scopes.contains(&scope)
    })?;
    Some((taken.syntax().text_range().start() + item.offset, format!("`{new_name}` is already in use")))
}

/// A name that may or may not be the predicate's.
fn ambiguous(document: &Document, predicate: &Predicate, binds_unknown: bool) -> Option<(TextSize, String)> {
    document.parse.items().zip(document.index.summaries()).find_map(|(item, summary)| {
        names_in(item, &predicate.name).find_map(|name| {
            let arities: Vec<_> =
                Named::cast(&name.parent()?)?.alternatives().iter().map(|it| it.len() as u32).collect();
            let is_atom = summary.occurrences.iter().any(|occurrence| occurrence.name == name.text_range());
            let why = match arities.contains(&predicate.arity) {
                true if is_atom && arities.iter().any(|&arity| arity != predicate.arity) => {
                    "shares a pool with another arity"
                }
                true if !is_atom && binds_unknown => {
                    "is also a term, which the prefix may quantify as an atom"
                }
                _ => return None,
            };
            Some((name.text_range().start() + item.offset, format!("`{predicate}` {why}")))
        })
    })
}
