//! Warns of the conditions in heads that clingo may ground wrongly.

use qasp_syntax::recursion::{Rules, recursive_condition};
use qasp_syntax::{Diagnostic, FileId};

use super::{View, Which};
use crate::Predicate;
use crate::summary::{Key, Role};

/// At most `limit` warnings in `file`. Only a rule with a condition in its head starts a search.
pub(super) fn warnings(view: &View, file: FileId, limit: usize) -> Vec<Diagnostic> {
    let deriving = |predicate: &Predicate| {
        let heads = view.sites(Which::All(predicate), &[Role::Derived, Role::Chosen, Role::Implied]);
        heads.filter_map(|site| Some(site.place.item().statement()?.node)).collect()
    };
    let rules = Rules { deriving: &deriving, has_value: &|name| view.has_value(name) };
    let places = view.places(Key::HeadCondition).filter(|place| place.file == file);
    let found = places.filter_map(|place| recursive_condition(&place.item().statement()?, &rules));
    found.take(limit).map(|warning| warning.in_file(file)).collect()
}
