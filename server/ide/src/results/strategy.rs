//! A policy or counter-policy under any semantics, and the forms in which it is shown.

use qasp_logic::show::{PolicyJson, TreeJson, TreeView, View};
use qasp_logic::{Edge, Policy, PolicyTree, Quantifier};
use serde::Serialize;

use super::Board;
use super::markdown;

/// The most edges of a QG3 policy that are drawn one by one.
const MAX_DRAWN_EDGES: usize = 250;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub player: Quantifier,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Circuit(Policy),
    /// QG3 policies have three values.
    Tree(PolicyTree),
}

#[derive(Serialize)]
#[serde(untagged)]
enum Json<'a> {
    Circuit(PolicyJson<'a>),
    Tree(TreeJson<'a>),
}

impl Strategy {
    pub fn name(&self) -> &'static str {
        match self.player {
            Quantifier::Exists => "policy",
            Quantifier::Forall => "counter-policy",
        }
    }

    pub fn circuit(&self) -> Option<&Policy> {
        match &self.form {
            Form::Circuit(policy) => Some(policy),
            Form::Tree(_) => None,
        }
    }

    /// The two-valued forms of showing, which a QG3 policy lacks.
    pub fn view<'a>(&'a self, board: Board<'a>) -> Option<View<'a>> {
        Some(View::new(board.prefix, board.names, self.circuit()?, self.player))
    }

    /// At most `max_rules` rules, one a line; for a QG3 policy, the paper's notation.
    pub fn rules(&self, board: Board<'_>, max_rules: usize) -> String {
        self.show(board, |view| view.rules(|_| true, max_rules), TreeView::notation)
    }

    pub fn notation(&self, board: Board<'_>) -> String {
        self.show(board, View::notation, TreeView::notation)
    }

    pub fn tree(&self, board: Board<'_>) -> String {
        self.show(board, View::tree, TreeView::tree)
    }

    pub fn dot(&self, board: Board<'_>) -> String {
        self.show(board, View::dot, TreeView::dot)
    }

    pub fn json<'a>(&'a self, board: Board<'a>) -> impl Serialize + 'a {
        match &self.form {
            Form::Circuit(policy) => Json::Circuit(PolicyJson::new(board.names, policy)),
            Form::Tree(tree) => {
                Json::Tree(TreeView::new(board.prefix, board.names, tree, self.player).json())
            }
        }
    }

    /// The paper's tree in preorder, if it is small enough to draw.
    pub fn edges(&self, board: Board<'_>) -> Option<Vec<Edge>> {
        match &self.form {
            Form::Circuit(_) => self.view(board).filter(View::is_small).map(|view| view.edges().collect()),
            Form::Tree(tree) => Some(tree.edges().take(MAX_DRAWN_EDGES + 1).collect::<Vec<Edge>>())
                .filter(|edges| edges.len() <= MAX_DRAWN_EDGES),
        }
    }

    /// Markdown for a hover on the prefix.
    pub fn hover(&self, board: Board<'_>, title: &str) -> String {
        const MAX_LINES: usize = 60;
        let tree = self.tree(board);
        let mut lines: Vec<&str> = tree.lines().take(MAX_LINES + 1).collect();
        if let Some(last) = lines.get_mut(MAX_LINES) {
            *last = "… cut here; `qasp solve --format tree` prints more";
        }
        format!("**{title}**\n\n{}", markdown::block(&lines.join("\n")))
    }

    fn show<'a>(
        &'a self,
        board: Board<'a>,
        of_circuit: impl FnOnce(&View<'a>) -> String,
        of_tree: impl FnOnce(&TreeView<'a>) -> String,
    ) -> String {
        match &self.form {
            Form::Circuit(policy) => of_circuit(&View::new(board.prefix, board.names, policy, self.player)),
            Form::Tree(tree) => of_tree(&TreeView::new(board.prefix, board.names, tree, self.player)),
        }
    }
}
