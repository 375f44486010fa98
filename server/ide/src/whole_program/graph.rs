//! Which predicates are not fixed by facts: those that are chosen or quantified, that depend on themselves
//! through negation or an aggregate, or that depend on such a predicate.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Predicate;
use crate::summary::{Role, Summary};

type Id = u32;

#[derive(Debug, Default)]
pub(super) struct Graph {
    ids: FxHashMap<Predicate, Id>,
    nodes: Vec<Node>,
    free: Vec<Id>,
    /// How many rules there are for each head and each entry of its `body`.
    edges: FxHashMap<(Id, Dependency), i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Dependency {
    on: Id,
    is_plain: bool,
}

#[derive(Debug)]
struct Node {
    predicate: Predicate,
    choices: i32,
    body: Vec<Dependency>,
    /// A head for each dependency on this node.
    users: Vec<Id>,
    varies: bool,
    /// A dependency, outside its own cycles, that is enough to make it vary.
    reason: Option<Dependency>,
    /// If it is fixed, this is above the rank of all that it depends on outside its own cycles.
    rank: u32,
}

impl Graph {
    pub fn varies(&self, predicate: &Predicate) -> bool {
        self.ids.get(predicate).is_some_and(|&id| self.node(id).varies)
    }

    /// Takes summaries that came (+1) or went (-1), and returns the predicates whose answer changed.
    pub fn update<'a>(&mut self, changes: impl Iterator<Item = (&'a Summary, i32)>) -> Vec<Predicate> {
        let mut choices = FxHashMap::<Id, i32>::default();
        let mut edges = FxHashMap::<(Id, Dependency), i32>::default();
        for (summary, sign) in changes {
            for chosen in
                summary.with_role(&[Role::Chosen, Role::Implied]).chain(summary.with_role(Role::BINDINGS))
            {
                *choices.entry(self.id(&chosen.predicate)).or_default() += sign;
            }
            // A pool in the head repeats its predicate.
            let heads: FxHashSet<Id> =
                summary.with_role(&[Role::Derived]).map(|it| self.id(&it.predicate)).collect();
            for head in heads {
                for used in summary.with_role(&[Role::Used]) {
                    let dependency = Dependency { on: self.id(&used.predicate), is_plain: used.is_plain };
                    *edges.entry((head, dependency)).or_default() += sign;
                }
            }
        }
        // Most changes plainly decide nothing, which saves a walk over all that depends on them.
        let mut seeds = Vec::new();
        for (&id, &change) in &choices {
            let node = &mut self.nodes[id as usize];
            node.choices += change;
            if change != 0 && node.varies != (node.choices > 0) && node.reason.is_none() {
                seeds.push(id);
            }
        }
        for (&edge @ (head, dependency), &change) in &edges {
            let has_flipped = self.count(edge, change);
            let node = self.node(head);
            let on = self.node(dependency.on);
            let matters = if change > 0 {
                !node.varies && (on.varies || on.rank >= node.rank)
            } else {
                node.varies && node.reason.is_none_or(|reason| reason == dependency)
            };
            seeds.extend((has_flipped && matters).then_some(head));
        }
        let changed = self.settle(seeds);
        let touched = edges.into_keys().flat_map(|(head, dependency)| [head, dependency.on]);
        for id in choices.into_keys().chain(touched) {
            self.release(id);
        }
        changed
    }

    fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    fn id(&mut self, predicate: &Predicate) -> Id {
        if let Some(&id) = self.ids.get(predicate) {
            return id;
        }
        let node = Node {
            predicate: predicate.clone(),
            choices: 0,
            body: Vec::new(),
            users: Vec::new(),
            varies: false,
            reason: None,
            rank: 0,
        };
        let id = self.free.pop().unwrap_or(self.nodes.len() as Id);
        match self.nodes.get_mut(id as usize) {
            Some(old) => *old = node,
            None => self.nodes.push(node),
        }
        self.ids.insert(predicate.clone(), id);
        id
    }

    fn release(&mut self, id: Id) {
        let node = &self.nodes[id as usize];
        if node.choices == 0
            && node.body.is_empty()
            && node.users.is_empty()
            && self.ids.remove(&node.predicate).is_some()
        {
            self.free.push(id);
        }
    }

    /// Returns whether the edge came or went.
    fn count(&mut self, edge @ (head, dependency): (Id, Dependency), change: i32) -> bool {
        let before = self.edges.remove(&edge).unwrap_or(0);
        let after = before + change;
        if after > 0 {
            self.edges.insert(edge, after);
        }
        if before == 0 && after > 0 {
            self.nodes[head as usize].body.push(dependency);
            self.nodes[dependency.on as usize].users.push(head);
        } else if before > 0 && after == 0 {
            remove_one(&mut self.nodes[head as usize].body, &dependency);
            remove_one(&mut self.nodes[dependency.on as usize].users, &head);
        }
        (before > 0) != (after > 0)
    }

    /// Decides anew for all that depends on the seeds, one strongly connected component at a time (Kosaraju).
    fn settle(&mut self, seeds: Vec<Id>) -> Vec<Predicate> {
        let mut pending = FxHashSet::default();
        let mut finished = Vec::new();
        let mut stack: Vec<(Id, bool)> = seeds.into_iter().map(|id| (id, false)).collect();
        while let Some((id, is_done)) = stack.pop() {
            if is_done {
                finished.push(id);
            } else if pending.insert(id) {
                stack.push((id, true));
                stack.extend(self.node(id).users.iter().map(|&user| (user, false)));
            }
        }
        let mut changed = Vec::new();
        let mut component = Vec::new();
        for root in finished.into_iter().rev() {
            component.clear();
            component.extend(pending.take(&root));
            let mut searched = 0;
            while let Some(&id) = component.get(searched) {
                component
                    .extend(self.node(id).body.iter().filter_map(|dependency| pending.take(&dependency.on)));
                searched += 1;
            }
            component.sort_unstable();
            self.decide(&component, &mut changed);
        }
        changed
    }

    /// Decides a strongly connected component of the predicates. All that the component depends on outside itself is decided
    /// already.
    fn decide(&mut self, component: &[Id], changed: &mut Vec<Predicate>) {
        let mut varies = false;
        let mut rank = 0;
        for &id in component {
            let mut reason = None;
            for &dependency in &self.node(id).body {
                if component.binary_search(&dependency.on).is_ok() {
                    varies |= !dependency.is_plain;
                } else {
                    let on = self.node(dependency.on);
                    reason = reason.or(on.varies.then_some(dependency));
                    rank = rank.max(on.rank + 1);
                }
            }
            varies |= reason.is_some() || self.node(id).choices > 0;
            self.nodes[id as usize].reason = reason;
        }
        for &id in component {
            let node = &mut self.nodes[id as usize];
            node.rank = rank;
            if std::mem::replace(&mut node.varies, varies) != varies {
                changed.push(node.predicate.clone());
            }
        }
    }
}

fn remove_one<T: PartialEq>(list: &mut Vec<T>, element: &T) {
    if let Some(index) = list.iter().rposition(|other| other == element) {
        list.swap_remove(index);
    }
}
