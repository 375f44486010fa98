//! Checks a strategy with the solver that did not find it. Only the ground program is trusted.
//!
//! What clasp found is checked on our circuit, with our SAT solvers. What the circuit engines found is checked with clasp
//! and the definition of an answer set, as follows.
//!
//! A counter-policy wins if no answer set agrees with it. A policy needs an answer set for each of its
//! plays, which is too hard a question for one call. So it comes with *hints*: a few candidates, each a
//! function of the play. clasp then looks for a play in which every candidate disagrees with the play, breaks
//! a rule or is not minimal. The hints come from the engine, but a wrong one can only make the check fail.

use qasp_ground::Clasp;
use qasp_logic::program::{Literal, Program};
use qasp_logic::{Atom, Policy, Prefix, Quantifier, Signal};
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Lit, Node};
use crate::encode::{Encoding, Settings, encode};
use crate::game::{Definitions, Game, Part, Preserve};
use crate::policy::{add_rules, functions};
use crate::reachability::wins_in_every_position;
use crate::reduct::derive_unless_answer_set;
use crate::search::{self, Play, Resources};

/// A counter-policy is first checked position by position if its game has this many blocks, and it has this many gates.
const FEWEST_BLOCKS_OF_LONG_GAME: usize = 8;
const FEWEST_GATES_OF_LONG_GAME: usize = 1000;

/// What found a strategy, and so may not check it.
#[derive(Clone, Debug)]
pub enum Finder {
    /// On a game without an opponent. Its answer set, if it has one, saves the check a search.
    Clasp(Option<Vec<bool>>),
    /// Anything that does not use clasp.
    Other,
}

/// Whether `strategy`, which [`solve`](crate::solve) found, is one of `player`'s and wins every play that it allows.
pub fn verify(program: &Program, prefix: &Prefix, player: Quantifier, strategy: &Policy) -> bool {
    let has_opponent = prefix.atoms_of(Quantifier::Forall).next().is_some();
    let finder = if has_opponent { Finder::Other } else { Finder::Clasp(None) };
    verify_against(&finder, program, prefix, player, strategy)
}

/// The same for a strategy from any source.
pub fn verify_against(
    finder: &Finder,
    program: &Program,
    prefix: &Prefix,
    player: Quantifier,
    strategy: &Policy,
) -> bool {
    follows_the_prefix(prefix, player, strategy)
        && match finder {
            Finder::Clasp(answer_set) => on_the_circuit(program, player, strategy, answer_set.as_deref()),
            Finder::Other => with_clasp(program, prefix, player, strategy),
        }
}

/// The opponent's true atoms in a play that beats `strategy`, which is one of `player`'s and follows the prefix.
pub fn refutation(
    program: &Program,
    prefix: &Prefix,
    player: Quantifier,
    strategy: &Policy,
    resources: Resources,
) -> Option<Vec<Atom>> {
    let obeying = won_play(program, strategy);
    if player == Quantifier::Forall {
        let values = Clasp::new(&obeying).solve(&[]).ok()?;
        return Some(prefix.atoms_of(Quantifier::Exists).filter(|atom| values[atom.index()]).collect());
    }
    // With the policy among the rules, ∀ gains nothing by seeing it, and makes all its moves at once.
    let at_once: Prefix =
        prefix.atoms_of(Quantifier::Forall).map(|atom| (Quantifier::Forall, atom)).collect();
    let solution = crate::solve_within(&obeying, &at_once, resources);
    let moves = (solution.winner == Quantifier::Forall).then(|| solution.reply(|_| false))?;
    Some(moves.into_iter().filter(|&(_, value)| value).map(|(atom, _)| atom).collect())
}

fn on_the_circuit(
    program: &Program,
    player: Quantifier,
    strategy: &Policy,
    answer_set: Option<&[bool]>,
) -> bool {
    let mut fixed = program.clone();
    let claimed =
        answer_set.into_iter().flatten().enumerate().map(|(index, &value)| (Atom::new(index), value));
    for (atom, value) in strategy.reply(|_| false).into_iter().chain(claimed) {
        fixed.forbid([Literal { atom, positive: !value }]);
    }
    // A given answer set needs one search for an unfounded set, and no fixpoint.
    let settings = Settings {
        unrolling_limit: answer_set.map_or(Settings::EXACT.unrolling_limit, |_| 0),
        ..Settings::EXACT
    };
    let game = encode(&fixed, &Prefix::default(), settings).game.compact().game;
    search::decide(&game, Resources::new(&|_| ())).winner == player
}

fn with_clasp(program: &Program, prefix: &Prefix, player: Quantifier, strategy: &Policy) -> bool {
    let is_long_game = prefix.blocks().len() >= FEWEST_BLOCKS_OF_LONG_GAME
        && strategy.gates.len() >= FEWEST_GATES_OF_LONG_GAME;
    if player == Quantifier::Forall && is_long_game && wins_in_every_position(program, prefix, strategy) {
        return true;
    }
    let objection = match player {
        Quantifier::Exists => lost_play(program, prefix, strategy),
        Quantifier::Forall => Some(won_play(program, strategy)),
    };
    objection.is_some_and(|objection| Clasp::new(&objection).solve(&[]).is_err())
}

/// Whether it has a move for each of the player's atoms, and reads only what the opponent has played before.
pub(crate) fn follows_the_prefix(prefix: &Prefix, player: Quantifier, strategy: &Policy) -> bool {
    let blocks = prefix.blocks().iter().enumerate();
    let places: FxHashMap<Atom, (usize, Quantifier)> = blocks
        .flat_map(|(at, block)| block.atoms.iter().map(move |&atom| (atom, (at, block.quantifier))))
        .collect();
    // How many blocks must have been played for a signal to be known.
    let wait = |signal: Signal, gates: &[usize]| match signal {
        Signal::Const(_) => 0,
        Signal::Atom(atom) => {
            places.get(&atom).filter(|place| place.1 != player).map_or(usize::MAX, |place| place.0 + 1)
        }
        Signal::Gate(index) => gates.get(index as usize).copied().unwrap_or(usize::MAX),
    };
    let mut gates: Vec<usize> = Vec::new();
    for gate in &strategy.gates {
        gates.push(gate.iter().map(|&signal| wait(signal, &gates)).fold(0, usize::max));
    }
    !gates.contains(&usize::MAX)
        && strategy.moves.iter().map(|&(atom, _)| atom).eq(prefix.atoms_of(player))
        && strategy.moves.iter().all(|(atom, signal)| wait(*signal, &gates) <= places[atom].0)
}

/// A program whose answer sets are those of `program` that agree with `strategy`.
fn won_play(program: &Program, strategy: &Policy) -> Program {
    let mut target = program.clone();
    for (atom, wanted) in add_rules(strategy, &mut target, |atom| atom) {
        target.forbid([Literal::positive(atom), !wanted]);
        target.forbid([Literal::negative(atom), wanted]);
    }
    target
}

/// A program with an answer set for each play of `policy` that none of the hints wins; `None` without hints.
fn lost_play(program: &Program, prefix: &Prefix, policy: &Policy) -> Option<Program> {
    let Hints { circuit, variables, candidates } = hints(program, prefix, policy)?;
    let mut target = Program::default();
    let mut play: FxHashMap<Atom, Literal> = FxHashMap::default();
    for atom in prefix.atoms_of(Quantifier::Forall) {
        let chosen = target.fresh_atom();
        target.choose(chosen);
        play.insert(atom, Literal::positive(chosen));
    }
    let replies = add_rules(policy, &mut target, |atom| play[&atom].atom);
    play.extend(replies);
    let mut nodes = circuit.node_map(Literal::negative(target.fresh_atom()));
    for (atom, variable) in variables {
        nodes[variable] = play[&atom];
    }
    for gate in circuit
        .wide_cone(candidates.iter().flatten().copied())
        .into_iter()
        .filter(|&node| circuit.is_gate(node))
    {
        nodes[gate] = Literal::positive(target.fresh_atom());
        target.derive(nodes[gate].atom, circuit.inputs(gate).iter().map(|&input| nodes.of(input)));
    }
    for candidate in candidates {
        let model: Vec<Literal> = candidate.into_iter().map(|value| nodes.of(value)).collect();
        let fails = target.fresh_atom();
        for (_, atom) in prefix.bindings() {
            target.derive(fails, [model[atom.index()], !play[&atom]]);
            target.derive(fails, [!model[atom.index()], play[&atom]]);
        }
        derive_unless_answer_set(&mut target, fails, program, &model);
        target.forbid([Literal::negative(fails)]);
    }
    Some(target)
}

struct Hints {
    circuit: Circuit,
    variables: Vec<(Atom, Node)>,
    /// Each gives every atom as a function of the quantified ones.
    candidates: Vec<Vec<Lit>>,
}

fn hints(program: &Program, prefix: &Prefix, policy: &Policy) -> Option<Hints> {
    let Encoding { mut game, atoms, .. } = encode(program, prefix, Settings::EXACT);
    let variables = prefix.bindings().map(|(_, atom)| (atom, atoms[atom.index()].node())).collect();
    // The play then fixes every atom. With the policy put in, clasp would have to prove that its two copies agree.
    if game.witnesses.is_empty() {
        return Some(Hints { circuit: game.circuit, variables, candidates: vec![atoms] });
    }
    let moves = functions(policy, &mut game.circuit, |atom| atoms[atom.index()]);
    let mut definitions: Definitions =
        moves.into_iter().map(|(atom, function)| (atoms[atom.index()].node(), function)).collect();
    game.substitute(&definitions);
    definitions.extend(game.simplify(Preserve::Plays));
    let mut choices: Vec<Definitions> = vec![Definitions::default()];
    if game.challenges.is_empty() {
        for part in game.parts() {
            choices[0].extend(first_that_wins(
                &part,
                &search::witnesses_for_all_plays(&part.game)?,
                &mut game,
            ));
        }
    } else {
        let part = game.compact();
        let choice = |play: &Play| {
            part.game.witnesses.iter().map(|&witness| (part.origin[&witness], play[witness].into())).collect()
        };
        choices = search::witnesses_for_all_plays(&part.game)?.iter().map(choice).collect();
    }
    for &witness in &game.witnesses {
        definitions.entry(witness).or_insert(Lit::FALSE);
    }
    let candidate = |choice: Definitions| {
        definitions.extend(choice);
        game.circuit.compose(&atoms, &definitions)
    };
    let candidates = choices.into_iter().map(candidate).collect();
    Some(Hints { circuit: game.circuit, variables, candidates })
}

/// The witnesses of `part` as functions in `whole`: those of the first of `options` that satisfies the matrix.
fn first_that_wins(part: &Part, options: &[Play], whole: &mut Game) -> Definitions {
    let witnesses = &part.game.witnesses;
    let mut chosen: Vec<Lit> = vec![Lit::FALSE; witnesses.len()];
    let mut image = part.game.blank_image();
    for (&variable, origin) in &part.origin {
        image[variable] = origin.lit();
    }
    for (tried, option) in options.iter().rev().enumerate() {
        for &witness in witnesses.iter() {
            image[witness] = option[witness].into();
        }
        let wins = if tried == 0 { Lit::TRUE } else { part.game.instantiate(&mut whole.circuit, &mut image) };
        for (&witness, value) in witnesses.iter().zip(&mut chosen) {
            *value = whole.circuit.ite(wins, image[witness], *value);
        }
    }
    witnesses.iter().map(|witness| part.origin[witness]).zip(chosen).collect()
}
