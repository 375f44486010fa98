//! What an encoding leaves to its instances, and how that is told from a slip of the pen.
//!
//! A name that nothing defines is an *input*, unless it looks like a misspelling: it is close to another name, or differs only
//! in arity, and one of the two stands nearly alone.

use qasp_syntax::is_misspelling;
use smol_str::SmolStr;

use super::{Site, View, Which, is_level};
use crate::Predicate;
use crate::summary::{Key, Role};
use crate::uses::ConstantRole;

/// A program with more predicates or keys than this is data, and is not searched for inputs.
const MAX_SEARCHED: usize = 2000;

/// A misspelt name is compared with this many known ones on either side of it in the alphabet.
pub(super) const NEIGHBOURS: usize = 150;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Input {
    Predicate(Predicate),
    Constant(SmolStr),
}

/// Sorted. Those that `#defined` declares are among them.
pub(crate) fn inputs(view: &View) -> Vec<Input> {
    let predicates = undefined(view).filter(|it| {
        view.occurs(Which::All(it), &[Role::Used, Role::Condition]) && misspelt(view, it).is_none()
    });
    let keys = view
        .documents
        .iter()
        .map(|it| &it.index)
        .filter(|it| it.keys().len() <= 10 * MAX_SEARCHED)
        .flat_map(|it| it.keys());
    let constants = keys.filter_map(|key| match key {
        Key::Constant(name, ConstantRole::Computed) if !view.has_value(name) => {
            Some(Input::Constant(name.clone()))
        }
        _ => None,
    });
    let mut inputs: Vec<Input> = predicates.cloned().map(Input::Predicate).chain(constants).collect();
    inputs.sort();
    inputs.dedup();
    inputs
}

/// Whether the program is plainly a part of a larger one: it has inputs, or is a prefix of levels without a rule.
pub(super) fn is_fragment(view: &View) -> bool {
    let has_rules = predicates(view).any(|it| {
        !is_level(it)
            && view.occurs(Which::All(it), &[Role::Derived, Role::Chosen, Role::Implied, Role::Assumed])
    });
    let has_levels = view.has(&Key::Prefix(crate::summary::PrefixStyle::Levels));
    let is_needed = |it: &&Predicate| {
        view.occurs(Which::All(it), &[Role::Used, Role::Condition])
            && !view.occurs(Which::All(it), Role::BINDINGS)
    };
    let has_constraints = || predicates(view).any(|it| view.occurs(Which::All(it), &[Role::Used]));
    has_levels && !has_rules && !has_constraints()
        || undefined(view).filter(is_needed).any(|it| misspelt(view, it).is_none())
}

/// The predicate that one without a rule most likely stands for.
pub(super) fn misspelt<'a>(view: &View<'a>, own: &Predicate) -> Option<&'a Predicate> {
    let uses = |it: &Predicate| view.sites(Which::All(it), Role::NEEDS).take(3).count();
    let own_uses = uses(own);
    let around = view.documents.iter().map(|document| document.index.known_around(&own.name));
    let defined = around.flat_map(|(before, after)| before.take(NEIGHBOURS).chain(after.take(NEIGHBOURS)));
    let is_close = |other: &&Predicate| {
        other.negative == own.negative
            && if other.arity == own.arity {
                is_misspelling(&own.name, &other.name)
            } else {
                other.name == own.name
            }
    };
    // `edge(X,Y) :- edge(X,Y,_).` makes one from the other on purpose.
    let feeds = |other: &Predicate| {
        let mut heads = view
            .sites(Which::All(own), Role::NEEDS)
            .take(8)
            .flat_map(|site| site.place.summary().with_role(Role::HEADS));
        heads.any(|head| head.predicate == *other)
            && view.sites(Which::All(other), Role::HEADS).nth(1).is_none()
    };
    // Two names in one body are told apart on purpose, as in `not pfix(V), not nfix(V)`.
    let is_beside = |other: &Predicate| {
        let mut statements =
            view.sites(Which::All(own), Role::NEEDS).take(8).map(|site| site.place.summary());
        other.name != own.name
            && statements.any(|it| it.with_role(Role::NEEDS).any(|read| read.predicate == *other))
    };
    // What only grows from itself, as `box(B,T+1) :- box(B,T).` does, is an input too.
    let is_input = |other: &Predicate| {
        let needs_itself = |head: Site| {
            head.place.summary().with_role(Role::NEEDS).any(|read| read.predicate == *other && read.is_plain)
        };
        other.name == own.name
            && view.sites(Which::All(other), Role::HEADS).take(NEIGHBOURS).all(needs_itself)
    };
    let slips = defined
        .filter(is_close)
        .filter(|other| !feeds(other) && !is_input(other) && (own_uses <= 1 || uses(other) == 0));
    let other_inputs = undefined(view)
        .filter(|other| own_uses == 1 && is_close(other) && !is_beside(other) && uses(other) > 1);
    slips.chain(other_inputs).min_by_key(|other| (other.arity.abs_diff(own.arity), *other))
}

fn predicates<'a>(view: &View<'a>) -> impl Iterator<Item = &'a Predicate> {
    let indexes = view.documents.iter().map(|document| &document.index);
    indexes.filter(|index| index.predicates().len() <= MAX_SEARCHED).flat_map(|index| index.predicates())
}

fn undefined<'a>(view: &View<'a>) -> impl Iterator<Item = &'a Predicate> {
    predicates(view)
        .filter(|it| !view.is_partial && !view.occurs(Which::All(it), Role::HEADS) && !is_level(it))
}

impl std::fmt::Display for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Predicate(predicate) => predicate.fmt(f),
            Self::Constant(name) => name.fmt(f),
        }
    }
}
