//! Findings in words, with their fixes.

use qasp_syntax::pattern::Named;
use qasp_syntax::{Code, Diagnostic, Edit, Severity, SyntaxKind as K, TextRange, ast, closest, excerpt};

use super::findings::{About, Finding};
use super::inputs::{NEIGHBOURS, misspelt};
use super::{Place, Site, View, Which};
use crate::lint::unsafe_variables;
use crate::summary::{Key, PrefixStyle, Role};
use crate::uses::{ConstantRole, ConstantUse, level_of};
use crate::{Pattern, Predicate};

pub(super) fn finding(view: &View, finding: &Finding, is_fragment: &dyn Fn() -> bool) -> Vec<Diagnostic> {
    let one = match (finding.code, &finding.about) {
        (Code::UnsafeVariable, &About::Constant(place, _)) => {
            let statement = place.item().statement();
            let errors =
                statement.iter().flat_map(|it| unsafe_variables(&it.node, &|name| view.has_value(name)));
            return errors.map(|error| error.shifted(place.item().offset).in_file(place.file)).collect();
        }
        (Code::CapitalisedConstant, &About::Constant(place, constant)) => capitalised(view, place, constant),
        (_, &About::Constant(place, constant)) => undefined_constant(view, place, constant),
        (_, &(About::Atom(site) | About::Predicate(site)))
            if awaits_rules(view, finding.code, site, is_fragment) =>
        {
            awaited(view, finding.code, site)
        }
        (_, &(About::Atom(site) | About::Predicate(site))) => on_atom(view, finding, site, None),
        (_, &About::Conflict(site, other)) => on_atom(view, finding, site, Some(other)),
    };
    one.into_iter().collect()
}

/// Whether the site's predicate is quantified in a part of a program, whose other parts may have the rules for it.
fn awaits_rules(view: &View, code: Code, site: Site, is_fragment: &dyn Fn() -> bool) -> bool {
    let predicate = &site.occurrence.predicate;
    matches!(code, Code::UnderivableUniversal | Code::UnusedQuantifier | Code::UndefinedPredicate)
        && view.occurs(Which::All(predicate), Role::BINDINGS)
        && is_fragment()
        && (view.occurs(Which::All(predicate), Role::HEADS)
            || misspelt(view, predicate).is_none_or(|it| !view.occurs(Which::All(it), Role::HEADS)))
}

fn awaited(view: &View, code: Code, site: Site) -> Option<Diagnostic> {
    let predicate = &site.occurrence.predicate;
    let first = view.first_site(Which::All(predicate), Role::BINDINGS)?;
    let hint = Diagnostic::new(
        code,
        site.span(),
        format!("`{predicate}` is quantified, and its rules are left to another file"),
    );
    (first.order() == site.order()).then_some(Diagnostic { severity: Severity::Hint, ..hint })
}

/// The diagnostic for a finding on an atom. `None` while a statement with a syntax error has the name in it, as mending that
/// may well settle the matter.
fn on_atom(view: &View, finding: &Finding, site: Site, other: Option<Site>) -> Option<Diagnostic> {
    let predicate = &site.occurrence.predicate;
    if view.has(&Key::Skipped(predicate.name.clone())) || is_half_typed(view, predicate) {
        return None;
    }
    let atom = excerpt(site.spelling());
    let new = |message: String| Diagnostic::new(finding.code, site.span(), message);
    Some(match (finding.code, other) {
        (Code::UndefinedPredicate, _) if site.occurrence.role == Role::Shown && !site.occurrence.is_plain => {
            shown_without_arity(view, site)?
        }
        (Code::UndefinedPredicate, _) => undefined_predicate(view, site)?,
        (Code::FreeVariable, _) if matches!(finding.about, About::Predicate(_)) => {
            let atoms = if view.only_derives(predicate) {
                "hold where a rule derives them"
            } else {
                "may take any value in each play"
            };
            Diagnostic {
                severity: Severity::Hint,
                ..new(format!("`{predicate}` is in no quantifier: its atoms {atoms}"))
            }
        }
        (Code::FreeVariable, _) if view.only_derives(predicate) => {
            free_atom(view, site, new(format!("`{atom}` is in no quantifier")))
        }
        (Code::FreeVariable, _) => {
            free_atom(view, site, new(format!("`{atom}` is free: it is in no quantifier")))
        }
        (Code::UnderivableUniversal, _) => {
            let diagnostic = new(format!("no rule can derive the universal atom `{atom}`"))
                .with_help("the opponent wins by making it true; a choice rule lets it be either");
            with_choice(with_near_name(view, diagnostic, site), site, site)
        }
        (Code::UniversalFact, Some(fact)) => {
            let diagnostic = new(format!("the universal atom `{atom}` is a fact"))
                .with_label(fact.span(), "it is a fact here")
                .with_help("the opponent wins by making it false; a choice rule lets it be either");
            let edits = vec![
                Edit::insert(fact.span().range.start(), "{"),
                Edit::insert(fact.span().range.end(), "}"),
            ];
            if fact.place.file == site.place.file {
                diagnostic.with_fix("Make the fact a choice", edits)
            } else {
                diagnostic
            }
        }
        (Code::BoundTwice, Some(outer)) => {
            let effect = match site.occurrence.role {
                Role::Forall => "as the inner binding is universal, there is no policy",
                _ => "the outer binding counts",
            };
            let diagnostic =
                new(format!("`{atom}` is bound twice")).with_label(outer.span(), "it is first bound here");
            with_removal(diagnostic.with_help(effect), site)
        }
        (Code::PrefixNotFact, Some(choice)) => {
            new(format!("the prefix depends on `{atom}`, which is not a fact"))
                .with_label(choice.span(), "it is chosen here")
                .with_help("the prefix is fixed before play begins, so its conditions must follow from facts")
        }
        _ => {
            let diagnostic = new(format!("`{atom}` is quantified, but is in no rule or formula"));
            with_removal(with_near_name(view, diagnostic, site), site)
        }
    })
}

/// Adds the name that a quantified atom was most likely meant to have, if its own is in no rule.
fn with_near_name(view: &View, diagnostic: Diagnostic, binding: Site) -> Diagnostic {
    let predicate = &binding.occurrence.predicate;
    let meant = misspelt(view, predicate).filter(|_| !view.occurs(Which::All(predicate), Role::MATRIX));
    match meant {
        Some(meant) if meant.name != predicate.name => {
            let edit = Edit::replace(binding.place.span(binding.occurrence.name).range, &*meant.name);
            diagnostic
                .with_help(format!("did you mean `{}`?", meant.name))
                .with_fix(format!("Replace with `{}`", meant.name), vec![edit])
        }
        Some(meant) => diagnostic.with_help(format!("did you mean `{meant}`?")),
        None => diagnostic,
    }
}

pub(super) fn mixed_prefix(view: &View) -> Option<Diagnostic> {
    let first = |style| {
        let place = view.places(Key::Prefix(style)).next()?;
        Some(place.span(place.item().detached().statement()?.range))
    };
    let directive = first(PrefixStyle::Directives)?;
    let level = first(PrefixStyle::Levels)?;
    let diagnostic = Diagnostic::new(
        Code::MixedPrefix,
        level,
        "the prefix is written both with levels and with quantifiers",
    )
    .with_label(directive, "a quantifier is here")
    .with_help("nothing says how the two interleave; use one form");
    Some(diagnostic)
}

/// Whether a broken statement defines or binds the name, perhaps with its arguments unfinished.
fn is_half_typed(view: &View, predicate: &Predicate) -> bool {
    let mut broken = view.places(Key::Diagnostic(Code::Syntax)).take(16).flat_map(Place::sites);
    broken.any(|site| site.occurrence.predicate.name == predicate.name && site.occurrence.role != Role::Used)
}

/// The diagnostic for a predicate that no rule derives. An input is reported where it is first needed.
fn undefined_predicate(view: &View, site: Site) -> Option<Diagnostic> {
    let predicate = &site.occurrence.predicate;
    let diagnostic =
        Diagnostic::new(Code::UndefinedPredicate, site.span(), format!("no rule derives `{predicate}`"));
    if let Some(binding) = view.first_site(Which::All(predicate), Role::BINDINGS) {
        return Some(with_choice(
            diagnostic.with_help("it is quantified, but can only be false"),
            binding,
            site,
        ));
    }
    let diagnostic = match misspelt(view, predicate) {
        Some(meant) if meant.name != predicate.name => {
            let edit = Edit::replace(site.place.span(site.occurrence.name).range, &*meant.name);
            diagnostic
                .with_help(format!("did you mean `{meant}`?"))
                .with_fix(format!("Replace with `{}`", meant.name), vec![edit])
        }
        Some(meant) => {
            let head = view.first_site(Which::All(meant), Role::HEADS).into_iter();
            let diagnostic = diagnostic.with_help(format!("did you mean `{meant}`?"));
            head.fold(diagnostic, |it, head| it.with_label(head.span(), format!("`{meant}` is derived here")))
        }
        None if view.first_site(Which::All(predicate), Role::NEEDS)?.order() != site.order() => return None,
        None => Diagnostic {
            severity: Severity::Hint,
            message: format!("`{predicate}` is an input: no rule derives it"),
            ..diagnostic
        }
        .with_help("its atoms are false unless an instance has them; a comment `% qasp: FILE` names one"),
    };
    let declaration = format!("#defined {predicate}.");
    let edit = site.place.document.insert_after(site.place.index, &declaration);
    Some(diagnostic.with_fix(format!("Add `{declaration}`"), vec![edit]))
}

/// The warning on `#show p.`, which is valid, but hardly what is meant where `p` names a predicate with arguments.
fn shown_without_arity(view: &View, site: Site) -> Option<Diagnostic> {
    let name = &site.occurrence.predicate.name;
    let meant = neighbours(view, &site.occurrence.predicate)
        .into_iter()
        .find(|other| other.name == *name && !view.has_value(name))?;
    let diagnostic = Diagnostic::new(
        Code::UndefinedPredicate,
        site.span(),
        format!("this shows the term `{name}`, and no atoms"),
    );
    let edits = vec![Edit::replace(site.span().range, meant.to_string())];
    Some(
        diagnostic
            .with_help(format!("did you mean `{meant}`?"))
            .with_fix(format!("Replace with `{meant}`"), edits),
    )
}

fn neighbours<'a>(view: &View<'a>, predicate: &Predicate) -> Vec<&'a Predicate> {
    let around = view.documents.iter().map(|document| document.index.known_around(&predicate.name));
    around.flat_map(|(before, after)| before.take(NEIGHBOURS).chain(after.take(NEIGHBOURS))).collect()
}

fn free_atom(view: &View, site: Site, diagnostic: Diagnostic) -> Diagnostic {
    let mut diagnostic = diagnostic.with_help(match view.only_derives(&site.occurrence.predicate) {
        true => "it holds where a rule derives it, and is no part of the policy",
        false => "it may take any value in each play, and is no part of the policy",
    });
    let atom = site
        .occurrence
        .exact
        .as_ref()
        .map(ToString::to_string)
        .or_else(|| Some(ast::plain_text(&site.node()?)));
    let atom = atom.unwrap_or_default();
    let last = |style| view.places(Key::Prefix(style)).next_back();
    let (place, statements) = match (last(PrefixStyle::Directives), last(PrefixStyle::Levels)) {
        (Some(place), _) => (place, [format!("#exists {atom}."), format!("#forall {atom}.")]),
        (None, Some(place)) => {
            let level = i64::from(innermost_level(view));
            (
                place,
                [format!("_exists({},{atom}).", level | 1), format!("_forall({},{atom}).", (level + 1) & !1)],
            )
        }
        (None, None) => return diagnostic,
    };
    let place = if place.file == site.place.file { place } else { site.place };
    for statement in statements {
        let edit = place.document.insert_after(place.index, &statement);
        diagnostic = diagnostic.with_fix(format!("Quantify it: add `{}`", excerpt(&statement)), vec![edit]);
    }
    diagnostic
}

/// The highest of the last few levels that are numbers.
fn innermost_level(view: &View) -> i32 {
    let levels = view.places(Key::Prefix(PrefixStyle::Levels)).rev().take(32).filter_map(|place| {
        let named = Named::cast(&place.sites().next()?.node()?)?;
        Pattern::of(&level_of(&named, named.alternatives().first()?)?.level).number()
    });
    levels.fold(1, i32::max)
}

/// Adds the fix that makes the atoms of a binding a choice, if it is in the file of `reported`.
fn with_choice(diagnostic: Diagnostic, binding: Site, reported: Site) -> Diagnostic {
    let Some(atom) = binding.node().filter(|_| binding.place.file == reported.place.file) else {
        return diagnostic;
    };
    let element = atom.parent().filter(|parent| parent.kind() == K::Binding).unwrap_or(atom.clone());
    let body = atom.ancestors().find_map(ast::Rule::cast).and_then(|rule| rule.body());
    let body = body.map(|body| format!(" :- {}", ast::plain_text(&body))).unwrap_or_default();
    let choice = format!("{{{}}}{body}.", ast::plain_text(&element));
    let edit = binding.place.document.insert_after(binding.place.index, &choice);
    diagnostic.with_fix(format!("Add `{}`", excerpt(&choice)), vec![edit])
}

/// Adds the fix that takes a binding out of its directive or binder.
fn with_removal(diagnostic: Diagnostic, site: Site) -> Diagnostic {
    let range = || {
        let atom =
            site.node().filter(|atom| !atom.descendants().any(|node| ast::is_pool_or_interval(&node)))?;
        let binding = atom.parent().filter(|parent| parent.kind() == K::Binding)?;
        let own = binding.text_range();
        Some(match (binding.prev_sibling(), binding.next_sibling(), binding.parent()?) {
            (_, Some(next), _) => TextRange::new(own.start(), next.text_range().start()),
            (Some(previous), None, _) => TextRange::new(previous.text_range().end(), own.end()),
            (None, None, parent) => {
                let statement = parent
                    .parent()
                    .filter(|it| it.kind() == K::BinderStatement && it.children().count() == 1);
                statement.unwrap_or(parent).text_range()
            }
        })
    };
    match range() {
        Some(range) => {
            diagnostic.with_fix("Remove this binding", vec![Edit::replace(site.place.span(range).range, "")])
        }
        None => diagnostic,
    }
}

/// The warning on a variable that looks like a constant. `None` for a variable that just describes its argument, as `Name` may,
/// in a program that uses `name` for something else.
fn capitalised(view: &View, place: Place, constant: &ConstantUse) -> Option<Diagnostic> {
    let name = constant.name.as_str();
    let at = place.span(constant.range);
    let around = place.sites().filter(|site| site.occurrence.range.contains_range(constant.range));
    if let Some(site) =
        around.min_by_key(|site| site.occurrence.range.len()).filter(|_| !view.has_value(name))
    {
        let mut others = view.places(Key::Constant(name.into(), ConstantRole::Word)).take(NEIGHBOURS);
        // The constant stands in an atom of the same predicate, or in a rule that derives one.
        let has_it = |other: Site| {
            other.occurrence.role == Role::Derived
                || other.place.item().text[other.occurrence.range].contains(name)
        };
        others.find(|other| {
            other.sites().filter(|it| it.occurrence.predicate == site.occurrence.predicate).any(has_it)
        })?;
    }
    let message = format!("`{}` is a variable, and matches any term", &place.item().text[constant.range]);
    let warning = Diagnostic::new(Code::CapitalisedConstant, at, message)
        .with_help(format!("did you mean the constant `{name}`?"));
    Some(warning.with_fix(format!("Replace with `{name}`"), vec![Edit::replace(at.range, name)]))
}

fn undefined_constant(view: &View, place: Place, constant: &ConstantUse) -> Option<Diagnostic> {
    let name = constant.name.as_str();
    let at = place.span(constant.range);
    if view.has(&Key::Skipped(name.into())) {
        return None;
    }
    let defined =
        view.documents.iter().flat_map(|document| document.index.defined_constants().take(NEIGHBOURS));
    let meant = closest(
        name,
        defined.map(|it| it.as_str()).chain(view.options.constants.iter().map(|it| it.0.as_str())),
    );
    let mut diagnostic =
        Diagnostic::new(Code::UndefinedConstant, at, format!("the constant `{name}` has no value"));
    if let Some(meant) = meant {
        let edits = vec![Edit::replace(at.range, meant)];
        diagnostic = diagnostic
            .with_help(format!("did you mean `{meant}`?"))
            .with_fix(format!("Replace with `{meant}`"), edits);
    } else {
        let uses =
            [ConstantRole::Computed, ConstantRole::Compared].into_iter().filter_map(|role| {
                let place = view.places(Key::Constant(name.into(), role)).next()?;
                Some(place.span(
                    place.summary().constants.iter().find(|it| it.name == name && it.role == role)?.range,
                ))
            });
        if uses.min_by_key(|at| (at.file, at.range.start())) != Some(at) {
            return None;
        }
        let message = format!("the constant `{name}` is an input: it has no value");
        diagnostic = Diagnostic { severity: Severity::Hint, message, ..diagnostic }
            .with_help(format!("give it one with `-c {name}=…` or `#const {name} = ….`"));
    }
    let start = place.item().statement()?.range.start();
    let edit = Edit::insert(start, format!("#const {name} = 1.{}", place.document.newline()));
    Some(diagnostic.with_fix(format!("Add `#const {name} = 1.`"), vec![edit]))
}
