//! From the values of a program's atoms to what the user calls them.

use qasp_ground::Named;
use qasp_logic::program::Literal;
use qasp_syntax::{Diagnostic, Sources, SyntaxKind};
use rustc_hash::FxHashSet;

use crate::Model;
use crate::board::Board;
use crate::game_rules::GameRules;

#[derive(Default)]
pub struct Names {
    /// In clingo's order of terms, as is the next.
    pub named: Vec<Named>,
    /// What `#show` shows when the literals hold.
    pub shown: Vec<(String, Vec<Literal>)>,
    /// The atoms, by their index, from which a rule derives a named atom.
    pub has_effect: Vec<bool>,
    /// The atoms, by their index, that stand in the head of a choice rule.
    pub is_choice: Vec<bool>,
    /// Whether the program has a `#show`.
    pub has_show: bool,
    pub board: Option<Board>,
}

impl Names {
    pub fn new(
        named: Vec<Named>,
        shown: Vec<(String, &[Literal])>,
        game: &GameRules,
        sources: &Sources,
    ) -> Self {
        let atoms = game.atoms;
        let rules = game.rules.iter();
        let mut leads_to_name = vec![false; atoms];
        let mut has_effect = vec![false; atoms];
        for named in named.iter() {
            leads_to_name[named.atom.index()] = true;
        }
        // The grounder puts a few helpers between an aggregate and its rule.
        for _ in 0..4 {
            for rule in rules.clone() {
                if rule.head.iter().any(|atom| leads_to_name[atom.index()]) {
                    for read in rule.body.literals() {
                        (leads_to_name[read.atom.index()], has_effect[read.atom.index()]) = (true, true);
                    }
                }
            }
        }
        let mut is_choice = vec![false; atoms];
        for atom in rules.filter(|rule| rule.choice).flat_map(|rule| &rule.head) {
            is_choice[atom.index()] = true;
        }
        let texts = sources.files.iter().map(|source| &*source.text).filter(|text| text.contains("#show"));
        let has_show = texts.flat_map(qasp_syntax::tokens).any(|(kind, _)| kind == SyntaxKind::ShowKw);
        let shown = shown.into_iter().map(|(term, condition)| (term, condition.to_vec())).collect();
        Self {
            board: Board::new(sources, &named).ok().flatten().map(|board| board.with_owners(game)),
            named,
            shown,
            has_effect,
            is_choice,
            has_show,
        }
    }

    /// Why the board that the program asks for cannot be drawn.
    pub fn board_warning(sources: &Sources, named: impl FnOnce() -> Vec<Named>) -> Option<Diagnostic> {
        Board::is_asked_for(sources)
            .then(|| Board::new(sources, &named()).err())
            .flatten()
            .map(|warning| *warning)
    }

    pub fn model(&self, values: &[bool]) -> Model {
        let holds = |literal: &Literal| values[literal.atom.index()] == literal.positive;
        let shown = self.shown.iter().filter(|(_, condition)| condition.iter().all(holds));
        let mut shown: Vec<String> = shown.map(|(term, _)| term.clone()).collect();
        shown.dedup();
        let visible: FxHashSet<&str> = shown.iter().map(String::as_str).collect();
        let is_hidden = |named: &&Named| {
            !named.is_fact && values[named.atom.index()] && !visible.contains(&named.name[..])
        };
        let hidden = self.named.iter().filter(is_hidden).map(|named| named.name.clone()).collect();
        let grid = self.board.as_ref().map(|board| board.grid(&|atom| Some(values[atom.index()])));
        Model { hidden, shown, cost: Vec::new(), grid }
    }
}
