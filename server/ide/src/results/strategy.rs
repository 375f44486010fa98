//! A policy or counter-policy under any semantics, and the forms in which it is shown.

use std::sync::Arc;

use qasp_logic::show::{MoveTree, Playbook, PolicyJson, TreeJson, TreeView, View, asp_program};
use qasp_logic::{Atom, Edge, Policy, PolicyTree, Prefix, Quantifier};
use serde::Serialize;

use super::NamedPrefix;
use super::markdown;
use super::rules::Rules;

/// The most edges of a QG3 policy that are drawn one by one.
const MAX_DRAWN_EDGES: usize = 250;

/// The most predicates and atoms that a note names as decisions.
const MAX_GUESSES: usize = 20;

/// A policy or counter-policy, with all that is needed to print it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownStrategy {
    /// ∃ for a policy, and ∀ for a counter-policy.
    pub player: Quantifier,
    /// How it is stored.
    pub form: Form,
}

/// The ways in which a [`ShownStrategy`] can be stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// A circuit, of which every atom is shown.
    Circuit(Policy),
    /// QG3 policies have three values.
    Tree(PolicyTree),
    /// A circuit, with what of it is worth reading.
    Told(Policy, Arc<Decisions>),
}

/// The part of a strategy that a reader needs: the atoms that the player has to decide, and the tree of moves.
#[derive(Debug, PartialEq, Eq)]
pub struct Decisions {
    /// Without the player's other atoms, as is the next.
    prefix: Prefix,
    policy: Policy,
    tree: Option<MoveTree>,
    guesses: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Json<'a> {
    Circuit(PolicyJson<'a>),
    Tree(TreeJson<'a>),
}

impl ShownStrategy {
    /// With a `playbook`, and the prefix that it is for, the strategy is shown move by move. Otherwise it is shown atom by
    /// atom.
    pub fn new(player: Quantifier, policy: Policy, playbook: Option<(Playbook, &Prefix)>) -> Self {
        let Some((Playbook { decisions, tree, guesses }, prefix)) = playbook else {
            return Self { player, form: Form::Circuit(policy) };
        };
        let moves: Vec<_> =
            policy.moves.iter().copied().filter(|(atom, _)| decisions.binary_search(atom).is_ok()).collect();
        let is_kept = |&(owner, atom): &(Quantifier, _)| {
            owner != player || moves.binary_search_by_key(&atom, |it| it.0).is_ok()
        };
        let prefix = prefix.bindings().filter(is_kept).collect();
        let decisions =
            Decisions { prefix, policy: Policy { moves, gates: policy.gates.clone() }, tree, guesses };
        Self { player, form: Form::Told(policy, Arc::new(decisions)) }
    }

    /// Whether it has a playbook.
    pub fn is_told(&self) -> bool {
        matches!(self.form, Form::Told(..))
    }

    /// The tree of moves and replies, if there is one.
    pub fn move_tree(&self) -> Option<&MoveTree> {
        if let Form::Told(_, decisions) = &self.form { decisions.tree.as_ref() } else { None }
    }

    /// The decisions of its playbook, if it has one.
    pub(super) fn decision_atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        let told = if let Form::Told(_, told) = &self.form { Some(told) } else { None };
        told.into_iter().flat_map(|told| told.policy.moves.iter().map(|&(atom, _)| atom))
    }

    /// Says which atoms are the decisions, where the program does not make that evident.
    pub fn note_on_guesses(&self) -> Option<String> {
        let Form::Told(_, told) = &self.form else { return None };
        let mut listed = told.guesses[..told.guesses.len().min(MAX_GUESSES)].join(", ");
        if told.guesses.len() > MAX_GUESSES {
            listed += &format!(" and {} more, which the JSON form lists", told.guesses.len() - MAX_GUESSES);
        }
        let player = self.player.symbol();
        (!listed.is_empty()).then(|| format!("{player} decides on {listed}; its other atoms follow"))
    }

    /// What a reader of its tree has to know besides, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        let passes = self.move_tree().and_then(MoveTree::note_on_passes);
        passes.into_iter().chain(self.note_on_guesses()).collect()
    }

    /// Like [`Self::view`], of the decisions alone if it has a playbook.
    pub fn decisions<'a>(&'a self, named_prefix: NamedPrefix<'a>) -> Option<View<'a>> {
        match &self.form {
            Form::Told(_, told) => {
                Some(View::new(&told.prefix, named_prefix.names, &told.policy, self.player))
            }
            _ => self.view(named_prefix),
        }
    }

    /// The whole strategy as a clingo program. A QG3 policy has none.
    pub fn asp(&self, named_prefix: NamedPrefix<'_>) -> Option<String> {
        Some(asp_program(named_prefix.names, self.circuit()?))
    }

    /// "policy" or "counter-policy".
    pub fn name(&self) -> &'static str {
        match self.player {
            Quantifier::Exists => "policy",
            Quantifier::Forall => "counter-policy",
        }
    }

    /// The whole strategy as a circuit. `None` under `g3`, whose policies are trees.
    pub fn circuit(&self) -> Option<&Policy> {
        match &self.form {
            Form::Circuit(policy) | Form::Told(policy, _) => Some(policy),
            Form::Tree(_) => None,
        }
    }

    /// The two-valued forms of showing, which a QG3 policy lacks.
    pub fn view<'a>(&'a self, named_prefix: NamedPrefix<'a>) -> Option<View<'a>> {
        Some(View::new(named_prefix.prefix, named_prefix.names, self.circuit()?, self.player))
    }

    /// At most `max_rules` rules, one a line; for a QG3 policy, the paper's notation.
    pub fn rules(&self, named_prefix: NamedPrefix<'_>, max_rules: usize) -> String {
        Rules::new(self, named_prefix)
            .map_or_else(|| self.notation(named_prefix), |rules| rules.text(&|_, _| true, max_rules))
    }

    /// The strategy in the paper's notation, such as `[0 → 0;λ | 1 → 1;λ]`.
    pub fn notation(&self, named_prefix: NamedPrefix<'_>) -> String {
        self.view(named_prefix).map_or_else(
            || self.show(named_prefix, View::notation, TreeView::notation),
            |view| view.notation(),
        )
    }

    /// The strategy as indented lines, for a terminal.
    pub fn tree(&self, named_prefix: NamedPrefix<'_>) -> String {
        let by_atoms = || self.show(named_prefix, View::tree, TreeView::tree);
        let note = self.note_on_guesses().map(|note| format!("\n({note})"));
        self.move_tree().map_or_else(by_atoms, MoveTree::text) + &note.unwrap_or_default()
    }

    /// The strategy as a graph in the language of Graphviz.
    pub fn dot(&self, named_prefix: NamedPrefix<'_>) -> String {
        let note = self.note_on_guesses();
        match self.move_tree() {
            Some(tree) => tree.dot_with(note.as_slice()),
            None => {
                let comment = note.map(|note| format!("// {}\n", note.escape_debug()));
                comment.unwrap_or_default() + &self.show(named_prefix, View::dot, TreeView::dot)
            }
        }
    }

    /// The whole strategy, in the form that `--format json` prints.
    pub fn json<'a>(&'a self, named_prefix: NamedPrefix<'a>) -> impl Serialize + 'a {
        match &self.form {
            Form::Circuit(policy) | Form::Told(policy, _) => {
                Json::Circuit(PolicyJson::new(named_prefix.names, policy))
            }
            Form::Tree(tree) => {
                Json::Tree(TreeView::new(named_prefix.prefix, named_prefix.names, tree, self.player).json())
            }
        }
    }

    /// The paper's tree in preorder, if it is small enough to draw.
    pub fn edges(&self, named_prefix: NamedPrefix<'_>) -> Option<Vec<Edge>> {
        match &self.form {
            Form::Circuit(_) | Form::Told(..) => {
                self.view(named_prefix).filter(View::is_small).map(|view| view.edges().collect())
            }
            Form::Tree(tree) => Some(tree.edges().take(MAX_DRAWN_EDGES + 1).collect::<Vec<Edge>>())
                .filter(|edges| edges.len() <= MAX_DRAWN_EDGES),
        }
    }

    /// Markdown for a hover on the prefix.
    pub fn hover(&self, named_prefix: NamedPrefix<'_>, title: &str) -> String {
        const MAX_LINES: usize = 60;
        let tree = self.tree(named_prefix);
        let mut lines: Vec<&str> = tree.lines().take(MAX_LINES + 1).collect();
        if let Some(last) = lines.get_mut(MAX_LINES) {
            *last = "… cut here; `qasp solve --format tree` prints more";
        }
        format!("**{title}**\n\n{}", markdown::block(&lines.join("\n")))
    }

    fn show<'a>(
        &'a self,
        named_prefix: NamedPrefix<'a>,
        of_circuit: impl FnOnce(&View<'a>) -> String,
        of_tree: impl FnOnce(&TreeView<'a>) -> String,
    ) -> String {
        match &self.form {
            Form::Circuit(policy) => {
                of_circuit(&View::new(named_prefix.prefix, named_prefix.names, policy, self.player))
            }
            Form::Told(_, told) => {
                of_circuit(&View::new(&told.prefix, named_prefix.names, &told.policy, self.player))
            }
            Form::Tree(tree) => {
                of_tree(&TreeView::new(named_prefix.prefix, named_prefix.names, tree, self.player))
            }
        }
    }
}
