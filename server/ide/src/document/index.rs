//! Which items of a document have what, kept up to date at a cost that follows the edit and not the document.
//!
//! The fact `edge(1,2).` is listed under the keys "a fact of `edge/2`" and "the fact `edge(1,2)`". Editing it updates those two lists.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::Predicate;
use crate::summary::{Key, Occurrence, Role, Summary};
use crate::uses::ConstantRole;

/// Names an item for as long as it lives, wherever edits move it.
type Slot = u32;

#[derive(Debug, Default)]
pub(crate) struct Index {
    /// In the order of the items.
    slots: Vec<Slot>,
    /// By slot.
    summaries: Vec<Summary>,
    /// The index of the item in each slot.
    positions: Vec<u32>,
    free: Vec<Slot>,
    /// Not empty, and in the order of the items.
    lists: FxHashMap<Key, Vec<Slot>>,
    /// For each predicate, the bits of the keys that it has.
    roles: FxHashMap<Predicate, u32>,
    /// The predicates that are derived, declared or quantified.
    known: BTreeSet<Predicate>,
    defined_constants: BTreeSet<SmolStr>,
}

impl Index {
    pub fn summary(&self, item: usize) -> &Summary {
        &self.summaries[self.slots[item] as usize]
    }

    pub fn summaries(&self) -> impl Iterator<Item = &Summary> {
        self.slots.iter().map(|&slot| &self.summaries[slot as usize])
    }

    pub fn has(&self, key: &Key) -> bool {
        self.lists.contains_key(key)
    }

    pub fn items(&self, key: &Key) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + use<'_> {
        let slots = self.lists.get(key).map_or(&[][..], Vec::as_slice);
        slots.iter().map(|&slot| self.positions[slot as usize] as usize)
    }

    /// The [`bit`] of each `Key::Open` and `Key::Exact` that the predicate has.
    pub fn roles(&self, predicate: &Predicate) -> u32 {
        self.roles.get(predicate).copied().unwrap_or(0)
    }

    pub fn predicates(&self) -> impl ExactSizeIterator<Item = &Predicate> {
        self.roles.keys()
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = &Key> {
        self.lists.keys()
    }

    pub fn defined_constants(&self) -> impl Iterator<Item = &SmolStr> {
        self.defined_constants.iter()
    }

    /// The known predicates before `name`, nearest first, and those from it on.
    pub fn known_around(
        &self,
        name: &str,
    ) -> (impl Iterator<Item = &Predicate> + use<'_>, impl Iterator<Item = &Predicate> + use<'_>) {
        let first = Predicate { name: name.into(), arity: 0, negative: false };
        (self.known.range(..&first).rev(), self.known.range(&first..))
    }

    /// Replaces the summaries of the items at `removed`, and returns the old ones.
    pub fn splice(&mut self, removed: Range<usize>, inserted: impl Iterator<Item = Summary>) -> Vec<Summary> {
        let mut added: FxHashMap<Key, Vec<Slot>> = FxHashMap::default();
        let mut new_slots = Vec::new();
        for summary in inserted {
            let slot = self.free.pop().unwrap_or_else(|| {
                self.positions.push(0);
                self.summaries.push(Summary::default());
                self.positions.len() as Slot - 1
            });
            for_each_key(&summary, |key| {
                let slots = added.entry(key).or_default();
                if slots.last() != Some(&slot) {
                    slots.push(slot);
                }
            });
            self.summaries[slot as usize] = summary;
            new_slots.push(slot);
        }
        let mut dropped = FxHashSet::default();
        for item in removed.clone() {
            for_each_key(self.summary(item), |key| _ = dropped.insert(key));
        }
        dropped.retain(|key| !added.contains_key(key));
        if self.lists.is_empty() {
            for key in added.keys() {
                self.note(key, true);
            }
            self.lists = added;
        } else {
            for (key, slots) in added.into_iter().chain(dropped.into_iter().map(|key| (key, Vec::new()))) {
                self.splice_list(key, &removed, slots);
            }
        }

        let unmoved = new_slots.len() == removed.len();
        let old: Vec<_> = self.slots.splice(removed.clone(), new_slots).collect();
        for position in removed.start..if unmoved { removed.end } else { self.slots.len() } {
            self.positions[self.slots[position] as usize] = position as u32;
        }
        self.free.extend(&old);
        old.into_iter().map(|slot| std::mem::take(&mut self.summaries[slot as usize])).collect()
    }

    fn splice_list(&mut self, key: Key, removed: &Range<usize>, slots: Vec<Slot>) {
        let mut list = self.lists.remove(&key).unwrap_or_default();
        let before =
            |item: usize| list.partition_point(|&slot| (self.positions[slot as usize] as usize) < item);
        let range = before(removed.start)..before(removed.end);
        list.splice(range, slots);
        self.note(&key, !list.is_empty());
        if !list.is_empty() {
            self.lists.insert(key, list);
        }
    }

    /// Keeps the sorted sets in step with the keys.
    fn note(&mut self, key: &Key, is_present: bool) {
        match key {
            Key::Open(predicate, role) | Key::Exact(predicate, role) => {
                let own = bit(*role, matches!(key, Key::Exact(..)));
                let roles = self.roles.entry(predicate.clone()).or_default();
                let before = *roles;
                *roles = if is_present { before | own } else { before & !own };
                let making_known = bits(Role::HEADS) | bits(Role::BINDINGS) | bits(&[Role::Declared]);
                if (before & making_known == 0) != (*roles & making_known == 0) {
                    set(&mut self.known, predicate.clone(), is_present);
                }
                if *roles == 0 {
                    self.roles.remove(predicate);
                }
            }
            Key::Constant(name, ConstantRole::Defined) => {
                set(&mut self.defined_constants, name.clone(), is_present)
            }
            _ => {}
        }
    }
}

pub(crate) fn bit(role: Role, is_exact: bool) -> u32 {
    1 << (2 * role as u32 + u32::from(is_exact))
}

fn bits(roles: &[Role]) -> u32 {
    roles.iter().fold(0, |bits, &role| bits | bit(role, false) | bit(role, true))
}

fn set<T: Ord>(set: &mut BTreeSet<T>, element: T, is_present: bool) {
    if is_present {
        set.insert(element);
    } else {
        set.remove(&element);
    }
}

pub(crate) fn for_each_key(summary: &Summary, mut visit: impl FnMut(Key)) {
    summary.occurrences.iter().flat_map(Occurrence::keys).for_each(&mut visit);
    let constants =
        summary.constants.iter().map(|constant| Key::Constant(constant.name.clone(), constant.role));
    let skipped = summary.skipped.iter().cloned().map(Key::Skipped);
    let diagnostics = summary.diagnostics.iter().map(|diagnostic| Key::Diagnostic(diagnostic.code));
    let silencers = (summary.silencers.iter()).map(|silencer| {
        if silencer.whole_file { Key::SilencedInFile(silencer.code) } else { Key::SilencedInLine }
    });
    let marks = [
        summary.prefix.map(Key::Prefix),
        summary.links.is_some().then_some(Key::Links),
        summary.may_have_marker.then_some(Key::Marker),
        summary.has_variables.then_some(Key::Variables),
        summary.binds_unknown.then_some(Key::BindsUnknown),
        summary.has_head_condition.then_some(Key::HeadCondition),
    ];
    constants
        .chain(skipped)
        .chain(diagnostics)
        .chain(silencers)
        .chain(marks.into_iter().flatten())
        .for_each(visit);
}
