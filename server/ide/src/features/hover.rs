//! What can be said of a place without solving.

use std::path::Path;

use qasp_logic::{Formula, Quantifier, g3};
use qasp_syntax::turns::Repeat;
use qasp_syntax::{Item, Marker, SyntaxKind as K, TextRange, TextSize, ast};

use super::semantic::{Standings, TokenKind};
use super::signature::comment_on;
use super::target::Target;
use super::{Signature, keywords};
use crate::results::markdown::{block, code};
use crate::summary::{Key, PrefixStyle, Role};
use crate::uses::ConstantRole;
use crate::whole_program::{Input, Owner, Place, ProgramChecker, Sections, Site, View, Which, inputs};
use crate::{Document, Pattern, Predicate, Workspace};

/// The most atoms for which a hover shows a truth table. With n atoms the table has 3^n columns.
const MAX_TABLE_ATOMS: usize = 3;
const MAX_READ_BYTES: u32 = 2000;
const MAX_NAMED_INSTANCES: usize = 4;

/// Paragraphs of Markdown, in the order in which to show them. At least one is there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hover {
    /// The text that the hover is about.
    pub range: TextRange,
    /// What the name or keyword is, with its comment.
    pub about: Option<String>,
    /// How an atom stands to the prefix, as far as the text tells. A run knows better.
    pub standing: Option<String>,
    /// The statement as a formula, with its G3 table if it has few atoms.
    pub reading: Option<String>,
}

impl Workspace {
    /// What the text alone tells of the place under the cursor. The results of runs are in [`crate::results`].
    pub fn hover(&self, path: &Path, offset: TextSize) -> Option<Hover> {
        let (view, checker, file) = self.checked_in(path)?;
        let document = view.documents[file.0 as usize];
        if let Some((_, marker)) = document.markers().find(|it| it.1.extent().contains_inclusive(offset)) {
            return self.marker_hover(path, &view, (document, marker), offset);
        }
        let (index, token) = document
            .tokens_at(offset)
            .find(|(_, token)| token.parent().is_some_and(|it| it.kind() != K::Item))?;
        let item = document.parse.item(index);
        let mut hover = Hover { range: item.statement()?.range, reading: reading(item), ..Hover::default() };
        if let Some(meaning) =
            keywords::meaning(token.text()).filter(|_| token.kind() != K::NotKw || hover.reading.is_none())
        {
            (hover.range, hover.about) =
                (token.text_range() + item.offset, Some(format!("{}: {meaning}", code(token.text()))));
        } else if let Some((Target::Constant(name), range)) = self.target_at(path, offset)
            && view.has_value(&name)
        {
            (hover.range, hover.about) = (range, Some(constant(&view, &name)));
        } else if let Some((index, occurrence)) = document.occurrence_at(offset) {
            let site = Site { place: Place { file, document, index }, occurrence };
            let Signature { label, documentation, .. } = Signature::of(&view, &occurrence.predicate);
            hover.range = site.span().range;
            hover.about =
                Some([block(&label)].into_iter().chain(documentation).collect::<Vec<_>>().join("\n\n"));
            hover.standing = self
                .about_input(path, &view, &occurrence.predicate)
                .or_else(|| standing(&view, checker, site));
        }
        (hover.about.is_some() || hover.reading.is_some()).then_some(hover)
    }

    /// The hover on a marker's word, or on a name among its arguments.
    fn marker_hover(
        &self,
        path: &Path,
        view: &View,
        (document, marker): (&Document, Marker),
        offset: TextSize,
    ) -> Option<Hover> {
        let (range, about, standing) = match self.target_at(path, offset) {
            Some((Target::Constant(name), range)) => {
                (range, Some(constant(view, &name)).filter(|it| !it.is_empty())?, None)
            }
            Some((Target::Predicate(predicate), range)) => {
                let standing =
                    Sections::of(view).and_then(|sections| section_of(view, &sections, &predicate));
                (range, block(&Signature::of(view, &predicate).label), standing)
            }
            _ => {
                let word = &document.text()[marker.range];
                let (.., meaning) = keywords::MARKERS.iter().find(|it| word.starts_with(it.0))?;
                (marker.range, format!("{}: {meaning}", code(word)), None)
            }
        };
        Some(Hover { range, about: Some(about), standing, reading: None })
    }

    fn about_input(&self, path: &Path, view: &View, predicate: &Predicate) -> Option<String> {
        let all = Which::All(predicate);
        let input = Input::Predicate(predicate.clone());
        if view.occurs(all, Role::HEADS) || view.occurs(all, Role::BINDINGS) || !inputs(view).contains(&input)
        {
            return None;
        }
        let instances = self.instances_with(path, &input);
        let Some(first) = instances.first() else {
            return Some("An **input**: no rule here derives it.".to_owned());
        };
        let names: Vec<String> = instances
            .iter()
            .take(MAX_NAMED_INSTANCES)
            .map(|it| code(&it.file_name().unwrap_or_default().to_string_lossy()))
            .collect();
        let more = if instances.len() > names.len() { ", …" } else { "" };
        let comment = self.with_document(first, |document| {
            Signature::of(
                &View { documents: vec![document], options: view.options, is_partial: false },
                predicate,
            )
            .documentation
        });
        Some(format!(
            "An **input**, defined in {}{more}.{}",
            names.join(", "),
            comment.flatten().map(|it| format!("\n\n{it}")).unwrap_or_default()
        ))
    }
}

fn constant(view: &View, name: &str) -> String {
    let mut paragraphs = Vec::new();
    if let Some(place) = view.places(Key::Constant(name.into(), ConstantRole::Defined)).next() {
        paragraphs.extend(place.item().statement().map(|statement| block(&ast::plain_text(&statement.node))));
        paragraphs.extend(comment_on(place));
    }
    for place in view.places(Key::Constant(name.into(), ConstantRole::Round)) {
        let sets_it =
            |marker: &Marker| Repeat::read(*marker, place.document.text()).is_ok_and(|it| it.name == name);
        for marker in qasp_syntax::markers(place.item()).0.into_iter().filter(sets_it) {
            paragraphs.push(block(&place.document.text()[marker.extent()]));
            paragraphs.push("The number of the round, in the repeated sections.".to_owned());
        }
    }
    let given = view.options.constants.iter().rfind(|(own, _)| own == name);
    paragraphs.extend(
        given.map(|(_, value)| format!("The run configuration sets {}.", code(&format!("{name}={value}")))),
    );
    paragraphs.join("\n\n")
}

fn section_of(view: &View, sections: &Sections, predicate: &Predicate) -> Option<String> {
    let section = sections.owner(view, predicate)?;
    let player = match section.owner {
        Owner::Player(player) => player,
        Owner::Alternating => return Some("Belongs to the player whose turn it is.".to_owned()),
        Owner::Constraints => return Some("Belongs to the constraint section.".to_owned()),
    };
    let place =
        if section.is_renumbered { String::new() } else { format!(", in section {}", section.number + 1) };
    let sight = match view.occurs(Which::All(predicate), &[Role::Observed]) {
        _ if player == Quantifier::Exists || !sections.has_hidden_atoms => "",
        true => " ∃ **observes** it.",
        false => " It is **hidden** from ∃, except where it is a fact.",
    };
    Some(format!("Belongs to **{}**{place}.{sight}", player.symbol()))
}

fn standing(view: &View, checker: &ProgramChecker, site: Site) -> Option<String> {
    if let Some(sections) = Sections::of(view) {
        return section_of(view, &sections, &site.occurrence.predicate);
    }
    let kind = match Standings::new(view, checker).of(site) {
        TokenKind::Universal => "**∀ universal**",
        TokenKind::Existential => "**∃ existential**",
        TokenKind::Quantified => "**Quantified**",
        TokenKind::Free if view.only_derives(&site.occurrence.predicate) => {
            return Some(
                "**Derived**: in no quantifier. It holds where a fact or a rule gives it.".to_owned(),
            );
        }
        TokenKind::Free => {
            return Some("**Free**: in no quantifier, so it may take any value in each play.".to_owned());
        }
        _ => return None,
    };
    let own = site.pattern(view);
    let exact =
        site.occurrence.exact.as_ref().and_then(|atom| view.first_site(Which::Atom(atom), Role::BINDINGS));
    let mut bindings = view.sites(Which::All(&site.occurrence.predicate), Role::BINDINGS);
    let binding = exact.or_else(|| bindings.find(|binding| binding.pattern(view).overlaps(&own)))?;
    if let Some(number) = exact.and_then(|binding| block_number(view, binding)) {
        return Some(format!("{kind}, in block {number}."));
    }
    let by = binding
        .node()?
        .ancestors()
        .find(|node| matches!(node.kind(), K::Binder | K::QuantifierDirective | K::Literal))?;
    let scope = if exact.is_some() { "" } else { " as far as it is bound" };
    Some(format!("{kind}{scope} by {}", code(&qasp_syntax::excerpt(&ast::plain_text(&by)))))
}

/// Counts from 1. It is known where all the directives are in one file, and none before it may turn out empty.
fn block_number(view: &View, binding: Site) -> Option<usize> {
    let mut number = 0;
    let mut role = None;
    let directives = || view.places(Key::Prefix(PrefixStyle::Directives));
    directives().all(|place| place.file == binding.place.file).then_some(())?;
    for site in
        directives().flat_map(Place::sites).filter(|site| Role::BINDINGS.contains(&site.occurrence.role))
    {
        if role.replace(site.occurrence.role) != Some(site.occurrence.role) {
            (site.occurrence.is_plain && site.occurrence.exact.is_some()).then_some(())?;
            number += 1;
        }
        if site.order() == binding.order() {
            return Some(number);
        }
    }
    None
}

fn reading(item: Item) -> Option<String> {
    let statement =
        item.statement().filter(|it| !item.is_broken() && it.range.len() <= MAX_READ_BYTES.into())?;
    let formula = qasp_syntax::to_formula(&statement).ok()?.substitute(&mut |atom| {
        let exact = Some(Pattern::of(atom.syntax())).filter(Pattern::is_exact);
        Formula::Atom(exact.map_or_else(|| ast::plain_text(atom.syntax()), |exact| exact.to_string()))
    });
    if matches!(formula, Formula::Atom(_) | Formula::Const(_)) {
        return None;
    }
    let table = g3::Table::new(&formula, MAX_TABLE_ATOMS)
        .map(|table| format!("\n\nIn G3:\n\n{}", block(&table.text(&String::clone))));
    Some(format!("As a formula:\n\n{}{}", block(&formula.text(&String::clone)), table.unwrap_or_default()))
}
