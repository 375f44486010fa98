//! The techniques that look for a shape in the circuit, on random games of that shape, against a search of all plays.

use fastrand::Rng;
use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::{Atom, Prefix};

use super::factor;
use crate::circuit::{Lit, Node, NodeMap};
use crate::game::{Definitions, Game, Preserve};
use crate::policy::Variables;
use crate::search::{Engine, Resources, decide_with};
use crate::solution::solve_game;

fn block(game: &mut Game, player: Quantifier, size: usize) -> Vec<Lit> {
    let variables: Vec<Node> = (0..size).map(|_| game.circuit.variable()).collect();
    for &variable in &variables {
        game.bind(player, variable);
    }
    variables.into_iter().map(Node::lit).collect()
}

fn any_of(literals: &[Lit], random: &mut Rng) -> Lit {
    random.choice(literals).unwrap().negated_if(random.bool())
}

fn holds(game: &Game, values: &mut NodeMap<bool>) -> bool {
    game.circuit.evaluate(game.circuit.nodes(), values);
    values.of(game.root)
}

fn is_won(game: &Game, moves: &[(Quantifier, Node)], values: &mut NodeMap<bool>) -> bool {
    let Some((&(player, variable), later)) = moves.split_first() else { return holds(game, values) };
    let mut outcomes = [false, true].into_iter().map(|value| {
        values[variable] = value;
        is_won(game, later, values)
    });
    if player == Exists { outcomes.any(|it| it) } else { outcomes.all(|it| it) }
}

/// Solves `game` with `engine` where that takes it, and checks the winner and its strategy. Returns the winner.
fn check(game: &Game, engine: Engine, seed: u64) -> Quantifier {
    let moves: Vec<(Quantifier, Node)> = game.moves().collect();
    let mut values = game.circuit.node_map(false);
    let winner = if is_won(game, &moves, &mut values) { Exists } else { Forall };
    let prefix: Prefix = moves.iter().enumerate().map(|(index, it)| (it.0, Atom::new(index))).collect();
    let variables = Variables::new(&prefix, &moves.iter().map(|it| it.1.lit()).collect::<Vec<Lit>>());
    let solution = solve_game(game.clone(), variables, Definitions::default(), &|game| {
        let decide = |engine| decide_with(engine, game, Resources::new(&|_| ()));
        decide(engine).or_else(|| decide(Engine::Levels)).unwrap()
    });
    assert_eq!(solution.winner, winner, "seed {seed}, {engine:?}");
    let theirs: Vec<Atom> = prefix.atoms_of(winner.opponent()).collect();
    for strategy in solution.raw_strategy().into_iter().chain([solution.simplified_strategy(&|_| ())]) {
        assert!(crate::verify::follows_the_prefix(&prefix, winner, &strategy), "seed {seed}, {engine:?}");
        for play in 0..1 << theirs.len() {
            for (bit, atom) in theirs.iter().enumerate() {
                values[moves[atom.index()].1] = play >> bit & 1 == 1;
            }
            for (atom, value) in strategy.reply(|atom| values[moves[atom.index()].1]) {
                values[moves[atom.index()].1] = value;
            }
            assert_eq!(holds(game, &mut values), winner == Exists, "seed {seed}, {engine:?}");
        }
    }
    winner
}

/// The first player picks a set that keeps some clauses. The second needs a strict subset that keeps its own.
fn subset_game(random: &mut Rng) -> Game {
    let mut game = Game::new();
    let first = if random.bool() { Exists } else { Forall };
    let size = random.usize(3..7);
    let outer = block(&mut game, first, size);
    let inner = block(&mut game, first.opponent(), size);
    let circuit = &mut game.circuit;
    let mut legal = Vec::new();
    let mut better = Vec::new();
    // Some conjunctions have to be wide, and wide clauses leave them satisfiable.
    for _ in 0..random.usize(..40) {
        let width = random.usize(2..7);
        let clause: Vec<(usize, bool)> =
            (0..width).map(|_| (random.usize(..size), random.u8(..5) == 0)).collect();
        let mut over = |set: &[Lit]| circuit.or(clause.iter().map(|&(at, sign)| set[at].negated_if(sign)));
        legal.extend((random.u8(..3) > 0).then(|| over(&outer)));
        better.extend((random.u8(..8) > 0).then(|| over(&inner)));
    }
    let mut dropped = Vec::new();
    for (&old, &new) in outer.iter().zip(&inner) {
        // Some choices of the second player have an effect only together with one of the first.
        let new = if random.u8(..4) == 0 { circuit.and([new, any_of(&outer, random)]) } else { new };
        better.push(circuit.implies(new, old));
        dropped.push(circuit.and([old, !new]));
    }
    legal.push(any_of(&outer, random));
    let legal = circuit.and(legal);
    let better = circuit.and(better);
    let is_strict = circuit.or(dropped);
    let ways = [circuit.and([legal, !better]), circuit.and([legal, !is_strict])];
    game.root = circuit.or(ways).negated_if(first == Forall);
    game.has_sections = random.bool();
    game
}

#[test]
fn games_for_a_minimal_set_have_the_winner_of_the_definition() {
    let mut first_wins = 0;
    for seed in 0..600 * factor() {
        let game = subset_game(&mut Rng::with_seed(seed));
        check(&game, Engine::Scenarios, seed);
        first_wins += u64::from(check(&game, Engine::Levels, seed) == game.blocks[0].player);
    }
    assert!((60 * factor()..540 * factor()).contains(&first_wins), "{first_wins}");
}

#[test]
fn a_minimal_set_is_found_without_meeting_its_supersets() {
    let mut game = Game { has_sections: true, ..Game::new() };
    let outer = block(&mut game, Exists, 60);
    let inner = block(&mut game, Forall, 60);
    let circuit = &mut game.circuit;
    // A set has the elements whose variables are false, so doing nothing gives the largest.
    let mut covers = |set: &[Lit]| {
        let edges: Vec<Lit> = set.windows(2).map(|pair| !circuit.and(pair.iter().copied())).collect();
        circuit.and(edges)
    };
    let legal = covers(&outer);
    let is_rival = covers(&inner);
    let kept: Vec<Lit> = outer.iter().zip(&inner).map(|(&old, &new)| circuit.implies(old, new)).collect();
    let dropped: Vec<Lit> = outer.iter().zip(&inner).map(|(&old, &new)| circuit.and([!old, new])).collect();
    let is_strict = circuit.or(dropped);
    let is_beaten = circuit.and(kept.into_iter().chain([is_rival, is_strict]));
    game.root = circuit.and([legal, !is_beaten]);
    let outcome = decide_with(Engine::Levels, &game, Resources::new(&|_| ())).unwrap();
    assert_eq!((outcome.winner, outcome.effort.refinements), (Exists, 0));
}

/// Five turns on a board of two cells, told by what they do to the cell that ∀ picks afterwards.
fn lifted_game(random: &mut Rng) -> Game {
    let mut game = Game::new();
    let turns: Vec<Vec<Lit>> =
        (0..5).map(|turn| block(&mut game, [Exists, Forall][turn % 2], random.usize(1..3))).collect();
    let cell = block(&mut game, Forall, 1)[0];
    let states = block(&mut game, Exists, turns.len() + 1);
    let circuit = &mut game.circuit;
    let mut rest = circuit.or([any_of(&states[turns.len()..], random), any_of(&[cell], random)]);
    for (turn, own) in turns.iter().enumerate().rev() {
        let before = states[turn];
        let after = states[turn + 1];
        let is_here = circuit.iff(own[0], cell);
        let stays = circuit.iff(before, after);
        // An effect that leaves the cell open may need a value that no constraint demands in time.
        let effect = [after, !after, !stays, after, !after, Lit::TRUE][random.usize(..6)];
        let precondition = if random.u8(..4) == 0 { any_of(&[before], random) } else { Lit::TRUE };
        let cases = [circuit.implies(is_here, effect), circuit.implies(is_here, precondition)];
        let elsewhere = circuit.or([is_here, stays]);
        let has_ended = own.get(1).filter(|_| turn % 2 == 1).copied().unwrap_or(Lit::FALSE);
        let later = circuit.or([has_ended, rest]);
        rest = circuit.and(cases.into_iter().chain([elsewhere, later]));
    }
    game.root = circuit.and([any_of(&states[..1], random), rest]);
    game
}

#[test]
fn games_told_by_one_cell_have_the_winner_of_the_definition() {
    let mut won = 0;
    let mut replaced = 0;
    for seed in 0..400 * factor() {
        let game = lifted_game(&mut Rng::with_seed(seed));
        check(&game, Engine::Levels, seed);
        won += u64::from(check(&game, Engine::Positions, seed) == Exists);
        let mut simplified = game.clone();
        simplified.simplify(Preserve::Winner);
        replaced += u64::from(!simplified.skolemise().is_empty());
    }
    assert!((40 * factor()..360 * factor()).contains(&won) && replaced > 40 * factor(), "{won} {replaced}");
}

#[test]
fn skolem_functions_are_used_only_if_they_lose_no_play() {
    let mut accepted = 0;
    let mut refused = 0;
    for seed in 0..300 * factor() {
        let game = lifted_game(&mut Rng::with_seed(seed));
        let mut replaced = game.clone();
        let functions = replaced.skolemise();
        *(if functions.is_empty() { &mut refused } else { &mut accepted }) += 1;
        let (state, moves): (Vec<_>, Vec<_>) = game.moves().partition(|it| functions.contains_key(&it.1));
        let mut values = replaced.circuit.node_map(false);
        for play in (0..1 << moves.len()).filter(|_| !functions.is_empty()) {
            for (bit, &(_, variable)) in moves.iter().enumerate() {
                values[variable] = play >> bit & 1 == 1;
            }
            let expected = is_won(&game, &state, &mut values);
            assert_eq!(holds(&replaced, &mut values), expected, "seed {seed}");
            for (&variable, &function) in &functions {
                values[variable] = values.of(function);
            }
            assert_eq!(holds(&game, &mut values), expected, "seed {seed}");
        }
    }
    assert!(accepted > 100 * factor() && refused > 5 * factor(), "{accepted} {refused}");
}

#[test]
fn a_wide_gate_is_recovered_from_its_clauses_among_others() {
    for seed in 0..20 {
        let random = &mut Rng::with_seed(seed);
        let mut game = Game::new();
        let inputs: Vec<Lit> =
            block(&mut game, Forall, 9).iter().map(|it| it.negated_if(random.bool())).collect();
        let output = any_of(&block(&mut game, Exists, 1), random);
        let circuit = &mut game.circuit;
        let mut clauses: Vec<Lit> = inputs.iter().map(|&input| circuit.implies(output, input)).collect();
        clauses.push(circuit.or(inputs.iter().map(|&input| !input).chain([output])));
        clauses.push(circuit.or([output, any_of(&inputs[..4], random), any_of(&inputs[4..], random)]));
        clauses.push(circuit.or([!output, any_of(&inputs[..4], random), any_of(&inputs[4..], random)]));
        game.root = circuit.and(clauses);
        check(&game, Engine::Levels, seed);
        assert!(game.simplify(Preserve::Policies).contains_key(&output.node()), "seed {seed}");
    }
}
