//! What someone does who follows a playbook, and does nothing else.

use super::{Case, Move, MoveTree, Others, Playbook};
use crate::{Atom, Block, Policy, Quantifier};

/// The moves of a reader in one play.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Followed {
    /// A value for each of the playbook's decisions. The player's other atoms are facts, or follow from the rules.
    pub moves: Vec<(Atom, bool)>,
    /// How many blocks the moves are good for: fewer than all if the play reaches a place where the tree is cut.
    pub blocks: usize,
}

impl Playbook {
    /// The reader's moves when the opponent plays `opponent`. As with [`Policy::reply`], a move does not depend on later
    /// blocks, so atoms that are not played yet may have any value.
    ///
    /// The playbook is that of `policy`, and `blocks` are the turns of the game.
    pub fn follow(
        &self,
        policy: &Policy,
        blocks: &[Block],
        names: &[String],
        opponent: &dyn Fn(Atom) -> bool,
    ) -> Followed {
        let Some(tree) = &self.tree else {
            let mut moves = policy.reply(opponent);
            moves.retain(|(atom, _)| self.decisions.binary_search(atom).is_ok());
            return Followed { moves, blocks: blocks.len() };
        };
        let mut made: Vec<Atom> = tree.unsaid.clone();
        let mut case = &tree.cases[0];
        loop {
            // The word for a code is not the name of its atom, and the code is among what is unsaid.
            let told = case.replies.iter().filter(|word| word.text == names[word.atom.index()]);
            made.extend(told.map(|word| word.atom));
            let Some(block) = case.block.filter(|_| !case.is_cut) else { break };
            let played = blocks[block].atoms.iter().filter(|&&atom| opponent(atom));
            let played: Vec<&str> = played.map(|atom| &*names[atom.index()]).collect();
            let Some((child, fitting)) = tree.child_for(case, &played) else {
                made.extend(case.closing.iter().map(|word| word.atom));
                break;
            };
            made.extend(&fitting.unsaid);
            case = child;
        }
        made.sort_unstable();
        let moves = self.decisions.iter().map(|&atom| (atom, made.binary_search(&atom).is_ok())).collect();
        Followed { moves, blocks: case.block.filter(|_| case.is_cut).unwrap_or(blocks.len()) }
    }
}

impl MoveTree {
    /// The case to go on with when the opponent has `played` these atoms of its block. `None` after a forfeit.
    fn child_for(&self, case: &Case, played: &[&str]) -> Option<(&Case, &Move)> {
        let children = case.children.iter().map(|&child| &self.cases[child]);
        let mut listed = children.flat_map(|child| child.moves.iter().map(move |it| (child, it)));
        // A block of ∃ also has the atoms that the rules derive, which a move does not list.
        let fits = |(_, it): &(&Case, &Move)| {
            it.true_atoms.iter().all(|name| played.contains(&name.as_str()))
                && (self.player == Quantifier::Forall || it.true_atoms.len() == played.len())
        };
        let fitting = listed.clone().filter(fits).max_by_key(|(_, it)| it.true_atoms.len());
        fitting.or_else(|| listed.next().filter(|_| case.others == Some(Others::Alike)))
    }
}
