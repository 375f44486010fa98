//! What a name refers to, and where else it stands.

use qasp_syntax::{Item, SyntaxKind as K, SyntaxNode, SyntaxToken, TextRange, TextSize, ast};
use smol_str::SmolStr;

use crate::summary::{Key, Role, is_positive_condition};
use crate::uses::ConstantRole;
use crate::{Document, Predicate};

#[derive(Clone, Debug)]
pub(super) enum Target {
    Predicate(Predicate),
    Constant(SmolStr),
    /// With the index of its item.
    Variable(usize, ast::Variable),
}

#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub range: TextRange,
    pub defines: bool,
}

impl Document {
    /// The name at `offset`, and its range. `has_value` tells the constants that are defined.
    pub(super) fn target_at(
        &self,
        offset: TextSize,
        has_value: &dyn Fn(&str) -> bool,
    ) -> Option<(Target, TextRange)> {
        self.tokens_at(offset).find_map(|(index, token)| {
            let target = match token.kind() {
                K::VariableName => Target::Variable(index, ast::Variable::cast(token.parent()?)?),
                K::Name if self.is_constant(index, &token, has_value(token.text())) => {
                    Target::Constant(token.text().into())
                }
                K::Name => {
                    let occurrences = &self.index.summary(index).occurrences;
                    Target::Predicate(
                        occurrences.iter().find(|it| it.name == token.text_range())?.predicate.clone(),
                    )
                }
                K::LineComment => return self.target_in_marker(index, offset),
                _ => return None,
            };
            Some((target, token.text_range() + self.parse.item(index).offset))
        })
    }

    /// A name among the arguments of `%@repeat` or `%@observe`.
    fn target_in_marker(&self, index: usize, offset: TextSize) -> Option<(Target, TextRange)> {
        let summary = self.index.summary(index);
        let start = self.parse.item(index).offset;
        let constants = summary.constants.iter().filter(|it| it.role.is_in_marker());
        let constants = constants.map(|it| (Target::Constant(it.name.clone()), it.range + start));
        let observed = summary.with_role(&[Role::Observed]);
        let observed = observed.map(|it| (Target::Predicate(it.predicate.clone()), it.name + start));
        constants.chain(observed).find(|(_, range)| range.contains_inclusive(offset))
    }

    /// The places that mention the target, in the order of the text. A predicate is also mentioned by its classical negation.
    pub(super) fn mentions(&self, target: &Target, has_value: &dyn Fn(&str) -> bool) -> Vec<Mention> {
        let mut mentions = Vec::new();
        match target {
            Target::Variable(index, variable) => {
                let offset = self.parse.item(*index).offset;
                let mention = |it: &ast::Variable| Mention {
                    range: it.syntax().text_range() + offset,
                    defines: may_bind(it.syntax()),
                };
                mentions.extend(same_variable(variable).iter().map(mention));
            }
            Target::Predicate(predicate) => {
                let may_be_constant = predicate.arity == 0 && has_value(&predicate.name);
                for (item, summary) in self.parse.items().zip(self.index.summaries()) {
                    let own = summary.occurrences.iter().filter(|it| {
                        let is_term = || {
                            item.root()
                                .covering_element(it.name)
                                .parent()
                                .is_some_and(|it| it.kind() == K::Constant)
                        };
                        (&it.predicate.name, it.predicate.arity) == (&predicate.name, predicate.arity)
                            && !(may_be_constant && is_term())
                    });
                    mentions.extend(own.map(|it| Mention {
                        range: it.name + item.offset,
                        defines: Role::HEADS.contains(&it.role),
                    }));
                }
            }
            Target::Constant(name) => {
                let has_value = has_value(name);
                for (index, item) in self.parse.items().enumerate() {
                    let own = names_in(item, name).filter(|token| self.is_constant(index, token, has_value));
                    let defines =
                        |token: &SyntaxToken| token.parent().is_some_and(|it| it.kind() != K::Constant);
                    mentions.extend(own.map(|token| Mention {
                        range: token.text_range() + item.offset,
                        defines: defines(&token),
                    }));
                    let uses = self.index.summary(index).constants.iter();
                    mentions.extend(uses.filter(|it| it.role.is_in_marker() && it.name == *name).map(|it| {
                        Mention { range: it.range + item.offset, defines: it.role == ConstantRole::Round }
                    }));
                }
            }
        }
        mentions.extend(self.mentions_in_configurations(target));
        mentions.sort_by_key(|mention| mention.range.start());
        mentions.dedup_by_key(|mention| mention.range);
        mentions
    }

    /// Whether a name is a constant here. In `_exists(1,a)` the term `a` names an atom, unless it has a value.
    fn is_constant(&self, index: usize, name: &SyntaxToken, has_value: bool) -> bool {
        let summary = self.index.summary(index);
        let range = name.text_range();
        match name.parent().map(|parent| parent.kind()) {
            Some(K::Constant) => has_value || summary.occurrences.iter().all(|it| it.name != range),
            _ => summary.constants.iter().any(|it| it.range == range && it.role == ConstantRole::Defined),
        }
    }

    /// The names that `-c` and `--given` set.
    fn mentions_in_configurations(&self, target: &Target) -> Vec<Mention> {
        let (name, arity) = match target {
            _ if !self.index.has(&Key::Links) => return Vec::new(),
            Target::Constant(name) => (name, None),
            Target::Predicate(predicate) => (&predicate.name, Some(predicate.arity)),
            Target::Variable(..) => return Vec::new(),
        };
        let names = self.configurations().into_iter().flat_map(|configuration| configuration.names);
        let own = names.filter(|&(range, own_arity)| own_arity == arity && self.text()[range] == **name);
        own.map(|(range, _)| Mention { range, defines: arity.is_none() }).collect()
    }
}

pub(super) fn names_in<'a>(item: Item, name: &'a str) -> impl Iterator<Item = SyntaxToken> + use<'a> {
    let tokens = item.text.contains(name).then(|| item.tokens());
    tokens.into_iter().flatten().filter(move |token| token.kind() == K::Name && token.text() == name)
}

/// Every occurrence of the variable: in the whole statement if it is global, else in its element.
pub(super) fn same_variable(variable: &ast::Variable) -> Vec<ast::Variable> {
    let name = variable.name();
    let all = variable.syntax().ancestors().last().into_iter().flat_map(|root| root.descendants());
    let mut all: Vec<_> =
        all.filter_map(ast::Variable::cast).filter(|other| other.syntax().text() == name.as_str()).collect();
    if all.iter().all(|other| other.local_scope().is_some()) {
        let scope = variable.local_scope();
        all.retain(|other| other.local_scope() == scope);
    }
    all
}

/// Whether the variable is in a positive atom of a body or condition.
fn may_bind(variable: &SyntaxNode) -> bool {
    variable.ancestors().find(|node| node.kind() == K::Atom).is_some_and(|atom| is_positive_condition(&atom))
}
