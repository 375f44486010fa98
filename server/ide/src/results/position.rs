//! A game between the user and a strategy, block by block.

use qasp_logic::{Atom, Prefix};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{NamedPrefix, ShownStrategy};

/// The state after some moves of the user. The strategy has replied to all of them.
#[derive(Debug, PartialEq, Eq)]
pub struct Position {
    /// The true atoms of each block that has been played, outermost first.
    pub played: Vec<Vec<Atom>>,
}

impl Position {
    /// The position that some moves lead to. `moves` has the true atoms of each block that the user has played.
    pub fn after(
        named_prefix: NamedPrefix<'_>,
        strategy: &ShownStrategy,
        moves: &[Vec<String>],
    ) -> Result<Self, String> {
        let prefix = named_prefix.prefix;
        let player = strategy.player;
        let policy =
            strategy.circuit().ok_or("a game needs two truth values, and the g3 semantics has three")?;
        let turns: Vec<_> = prefix.blocks().iter().filter(|block| block.quantifier != player).collect();
        if moves.len() > turns.len() {
            return Err(format!("the game is over after {} of these moves", turns.len()));
        }
        let mut true_atoms = FxHashSet::default();
        for (block, chosen) in turns.iter().zip(moves) {
            let by_name: FxHashMap<&str, Atom> =
                block.atoms.iter().map(|&atom| (named_prefix.name(atom), atom)).collect();
            for name in chosen {
                let atom = by_name.get(&**name).ok_or_else(|| format!("`{name}` is not in this block"))?;
                true_atoms.insert(*atom);
            }
        }
        let reply = policy.reply(|atom| true_atoms.contains(&atom));
        true_atoms.extend(reply.into_iter().filter_map(|(atom, value)| value.then_some(atom)));

        let mut moves_left = moves.len();
        let played = prefix.blocks().iter().take_while(|block| {
            block.quantifier == player
                || moves_left.checked_sub(1).inspect(|&left| moves_left = left).is_some()
        });
        let played = played
            .map(|block| block.atoms.iter().copied().filter(|atom| true_atoms.contains(atom)).collect());
        Ok(Self { played: played.collect() })
    }

    /// The index of the block that the user plays next, unless the play is whole.
    pub fn turn(&self, prefix: &Prefix) -> Option<usize> {
        Some(self.played.len()).filter(|&block| block < prefix.blocks().len())
    }

    /// The atoms that either player has made true so far.
    pub fn true_atoms(&self) -> Vec<Atom> {
        self.played.concat()
    }
}

#[cfg(test)]
mod tests {
    use qasp_logic::{Policy, Quantifier, Signal};

    use super::*;
    use crate::results::Form;

    /// ∃a ∀x ∃b ∀y with a = 1 and b = x.
    fn after(moves: &[&[&str]]) -> Result<Vec<Vec<u32>>, String> {
        let players = [Quantifier::Exists, Quantifier::Forall].into_iter().cycle();
        let prefix: Prefix = players.zip((0..4).map(Atom)).collect();
        let names = ["a", "x", "b", "y"].map(String::from);
        let policy = Policy {
            moves: vec![(Atom(0), Signal::Const(true)), (Atom(2), Signal::Atom(Atom(1)))],
            gates: vec![],
        };
        let moves: Vec<Vec<String>> =
            moves.iter().map(|atoms| atoms.iter().map(|&atom| atom.into()).collect()).collect();
        let strategy = ShownStrategy { player: Quantifier::Exists, form: Form::Circuit(policy) };
        let position = Position::after(
            NamedPrefix { prefix: &prefix, names: &names, bound_at: &[] },
            &strategy,
            &moves,
        )?;
        Ok(position.played.iter().map(|atoms| atoms.iter().map(|atom| atom.0).collect()).collect())
    }

    #[test]
    fn the_strategy_plays_up_to_the_users_next_turn() {
        assert_eq!(after(&[]), Ok(vec![vec![0]]));
        assert_eq!(after(&[&["x"]]), Ok(vec![vec![0], vec![1], vec![2]]));
        assert_eq!(after(&[&[], &["y"]]), Ok(vec![vec![0], vec![], vec![], vec![3]]));
    }

    #[test]
    fn moves_out_of_turn_are_refused() {
        assert_eq!(after(&[&["y"]]), Err("`y` is not in this block".into()));
        assert_eq!(after(&[&[], &[], &[]]), Err("the game is over after 2 of these moves".into()));
    }
}
