//! A policy that one semantics accepts and a stricter one does not.

use qasp_logic::program::{Literal, Program};
use qasp_logic::{Atom, Policy, Prefix, Quantifier};
use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::Compiler;
use super::{Decision, MOST_NODES, TRUE, TooManyNodes};
use crate::encode::{Encoding, Settings, encode};
use crate::game::Preserve;
use crate::solution::solve;

/// A policy of `wide` that is none of `narrow`, with the true atoms of a play that it loses there.
pub fn policy_only_of(
    wide: &Program,
    narrow: &Program,
    prefix: &Prefix,
) -> Result<Option<(Policy, Vec<Atom>)>, TooManyNodes> {
    let bindings: Vec<(Quantifier, Atom)> = prefix.bindings().collect();
    let compiler = Compiler::new(MOST_NODES);
    let won = won_plays(&compiler, wide, prefix)?;
    let narrowly_won = won_plays(&compiler, narrow, prefix)?;
    let Some(play) = play_only_of(&won, &narrowly_won, &bindings) else { return Ok(None) };

    // For as long as ∀ keeps to that play, ∃ has to.
    let mut steered = wide.clone();
    let mut on_course = steered.fresh_atom();
    steered.derive(on_course, []);
    for (&(player, atom), &positive) in bindings.iter().zip(&play) {
        let so_far = Literal::positive(on_course);
        let as_played = Literal { atom, positive };
        if player == Quantifier::Exists {
            steered.forbid([so_far, !as_played]);
        } else {
            on_course = steered.fresh_atom();
            steered.derive(on_course, [so_far, as_played]);
        }
    }
    let solution = solve(&steered, prefix, &|_| ());
    assert_eq!(solution.winner, Quantifier::Exists, "the diagram and the search disagree");
    let true_atoms = bindings.iter().zip(play).filter(|&(_, value)| value).map(|(&(_, atom), _)| atom);
    Ok(Some((solution.strategy(&|_| ()), true_atoms.collect())))
}

/// A diagram whose levels are places in the prefix, and its root.
fn won_plays(
    compiler: &Compiler,
    program: &Program,
    prefix: &Prefix,
) -> Result<(Vec<Decision>, usize), TooManyNodes> {
    let Encoding { mut game, .. } = encode(program, prefix, Settings::EXACT);
    game.simplify(Preserve::Plays);
    let part = game.compact();
    let places: FxHashMap<_, usize> = game.moves().map(|(_, variable)| variable).zip(0..).collect();
    let place_of: Vec<usize> =
        part.game.moves().map(|(_, variable)| places[&part.origin[&variable]]).collect();
    let (mut decisions, root) = compiler.compile(&part.game)?;
    for decision in decisions.iter_mut() {
        decision.level = place_of.get(decision.level).copied().unwrap_or(prefix.len());
    }
    Ok((decisions, root))
}

/// A play that stays in positions that ∃ wins in `wide`, and that `narrow` loses.
fn play_only_of(
    (wide, wide_root): &(Vec<Decision>, usize),
    (narrow, narrow_root): &(Vec<Decision>, usize),
    bindings: &[(Quantifier, Atom)],
) -> Option<Vec<bool>> {
    let mut winning = vec![false, true];
    for decision in &wide[TRUE + 1..] {
        let [low, high] = decision.next.map(|next| winning[next]);
        winning.push(if bindings[decision.level].0 == Quantifier::Exists {
            low || high
        } else {
            low && high
        });
    }
    let mut seen: FxHashSet<(usize, usize)> = FxHashSet::default();
    let mut pending = vec![(*wide_root, *narrow_root, vec![false; bindings.len()])];
    while let Some((one, other, play)) = pending.pop() {
        if !winning[one] || other == TRUE || !seen.insert((one, other)) {
            continue;
        }
        let level = wide[one].level.min(narrow[other].level);
        if level == bindings.len() {
            return Some(play);
        }
        for value in [true, false] {
            let next = |decisions: &[Decision], at: usize| {
                if decisions[at].level == level { decisions[at].next[usize::from(value)] } else { at }
            };
            let mut play = play.clone();
            play[level] = value;
            pending.push((next(wide, one), next(narrow, other), play));
        }
    }
    None
}
