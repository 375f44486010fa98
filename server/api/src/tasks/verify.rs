//! `qasp verify`: whether a stored strategy wins the program as it is now.

use qasp_logic::program::Literal;
use qasp_logic::{Atom, Policy, Quantifier, Semantics};
use qasp_solve::Finder;
use qasp_syntax::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use super::solve::{fault, resources};
use crate::audit::{Audit, Budget, Claim};
use crate::problem::Problem;
use crate::stored::{self, Fitted, Form, Stored, Tree};
use crate::{BeatingPlay, Checked, Event, Host, Input, Phase, Played, Refusal};

/// Checks each stored strategy against the program. `json` is the text of `file`.
pub fn run(
    problem: &dyn Problem,
    input: &Input,
    (file, json): (&str, &str),
    host: &Host,
) -> Result<(), Refusal> {
    let refusal = |reason: String| {
        vec![Diagnostic::new(Code::BadFile, None, format!("cannot check `{file}`: {reason}"))]
    };
    let strategies = stored::read(json).map_err(refusal)?;
    let grounded = problem.grounded();
    (host.emit)(Event::Phase(Phase::Verifying));
    let mut audit = Audit::new(input, problem.text(), grounded);
    for Stored { player, form } in strategies {
        let event = match (form, grounded.semantics == Semantics::G3) {
            (Form::Circuit(circuit), false) => {
                let fitted = circuit.fit(player, problem).map_err(refusal)?;
                for warning in &fitted.warnings {
                    (host.emit)(Event::Diagnostic(Diagnostic::new(Code::StoredPolicy, None, warning)));
                }
                check_circuit(problem, &fitted, &mut audit, host)?
            }
            (Form::Tree(tree), true) => check_tree(problem, player, &tree, &mut audit),
            (Form::Tree(_), false) => {
                return Err(refusal("it has three truth values; add `--semantics g3`".to_owned()));
            }
            (Form::Circuit(_), true) => {
                return Err(refusal("it has two truth values, and `g3` has three".to_owned()));
            }
        };
        (host.emit)(event);
    }
    Ok(())
}

fn check_circuit(
    problem: &dyn Problem,
    fitted: &Fitted,
    audit: &mut Audit,
    host: &Host,
) -> Result<Event, Refusal> {
    let player = fitted.player;
    let policy = &fitted.policy;
    if !problem.verify(&Finder::Other, player, policy) {
        let Some(opponent) = problem.refutation(player, policy, resources(host, &|_| ())) else {
            return Ok(fault("no play beats it, but the proof fails"));
        };
        let result = Err(beating_play(problem, policy, opponent)?);
        return Ok(Event::Checked(Box::new(Checked { player, result, cost: None })));
    }
    let cost = (player == Quantifier::Exists).then(|| super::cheapest::cost_of(problem, policy)).flatten();
    let claim = Claim { player, policy, view: None, cost: cost.as_ref() };
    Ok(match audit.check(problem.grounded(), &claim, Budget::USUAL) {
        Ok(replayed) => Event::Checked(Box::new(Checked { player, result: Ok(replayed), cost })),
        Err(reason) => fault(&reason),
    })
}

/// The play in which the strategy's opponent makes these atoms true.
fn beating_play(
    problem: &dyn Problem,
    strategy: &Policy,
    opponent: Vec<Atom>,
) -> Result<BeatingPlay, Refusal> {
    let grounded = problem.grounded();
    let mut holding: FxHashSet<Atom> = opponent.into_iter().collect();
    let replies = strategy.reply(|atom| holding.contains(&atom));
    holding.extend(replies.into_iter().filter(|&(_, value)| value).map(|(atom, _)| atom));
    let play: Vec<Literal> = grounded
        .prefix
        .bindings()
        .map(|(_, atom)| Literal { atom, positive: holding.contains(&atom) })
        .collect();
    let legal = problem.legal_turns(&play);
    let mut moves = Vec::new();
    for (block, it) in grounded.blocks().iter().enumerate() {
        // Hidden moves stand last, wherever they were made.
        if block <= legal || grounded.hidden_block() == Some(block) {
            let names = it
                .atoms
                .iter()
                .filter(|atom| holding.contains(atom))
                .map(|atom| grounded.names[atom.index()].clone());
            let true_atoms: Vec<String> = names.collect();
            moves.push(Played { block, quantifier: it.quantifier, words: true_atoms.clone(), true_atoms });
        }
    }
    Ok(BeatingPlay { moves, outcome: Some(problem.outcome(&play, legal)?) })
}

/// Programs under `g3` are small, so every play is made.
fn check_tree(problem: &dyn Problem, player: Option<Quantifier>, tree: &Tree, audit: &mut Audit) -> Event {
    let grounded = problem.grounded();
    let player = player.unwrap_or_else(|| tree.player(grounded));
    let result = match audit.follow(player, &tree.in_game(grounded), Budget::ALL_PLAYS) {
        Ok(replayed) if !replayed.is_whole => {
            return Event::Limit(format!(
                "not every play could be made: {}",
                replayed.skipped.unwrap_or_default()
            ));
        }
        Ok(replayed) => Ok(replayed),
        Err(defeat) => {
            let played = |(block, (quantifier, words)): (usize, (Quantifier, Vec<String>))| Played {
                block,
                quantifier,
                true_atoms: words.clone(),
                words,
            };
            Err(BeatingPlay { moves: defeat.moves().enumerate().map(played).collect(), outcome: None })
        }
    };
    Event::Checked(Box::new(Checked { player, result, cost: None }))
}
