//! Why an ASP(Q) program has no policy, and how a play of it ends.

use qasp_ground::{GroundSections, Named, Statement, Switchable};
use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::program::{Body, Literal, Rule};
use qasp_logic::sections::Sections;
use qasp_logic::{Atom, Policy, Signal};
use qasp_solve::{Confusion, Resources, Rulebook, SectionGame};
use rustc_hash::FxHashMap;

use super::{Sectioned, decision_names};
use crate::front::causes::{broken, cheapest_model, instances, unkept};
use crate::problem::Problem;
use crate::{Cause, Explanation, Model, Outcome, Refusal};

/// Drops the constraints of ∃ one by one, and keeps those without which ∃ would win.
pub fn explain(
    problem: &Sectioned,
    mut counter_policy: Policy,
    found: &mut dyn FnMut(Explanation),
) -> Result<(), Refusal> {
    let confusion = problem.game.confusion(&counter_policy, Resources::new(&|_| ()));
    let confusion = confusion.map(|it| confusion_in_words(problem, &it));
    let ground = problem.front.ground(Switchable::Constraints)?;
    let section = |off: Atom| ground.sections.owners[off.index()];
    let mut kept = ground.switchable();
    // A statement under `%@alternate` has instances of both players.
    for statement in &mut kept {
        statement.instances.retain(|it| ground.sections.sections[section(it.off)].player == Exists);
    }
    kept.retain(|statement| !statement.instances.is_empty());
    // With weak constraints, a move that was legal may no longer be once a constraint is gone.
    let is_monotone = ground.sections.sections.iter().all(|it| it.player == Forall || it.weights.is_empty());
    // Helpers are numbered anew in each grounding, so the same name may stand for another atom.
    let has_helpers = problem.game.decisions().any(|(atom, _)| problem.ground.name(atom).is_none());
    let mut relaxed = Sections { ranking: None, ..ground.sections.clone() };
    let mut tell = |kept: &[Statement], counter_policy: &Policy, minimal: bool| {
        let cause = |it: &Statement| Cause { at: Some(it.at), message: unkept(it.kind, kept.len()) };
        let mut causes: Vec<Cause> = kept.iter().map(cause).collect();
        if causes.is_empty() {
            causes.push(without_constraints(problem));
        }
        causes.splice(0..0, confusion.clone());
        found(Explanation { counter_policy: counter_policy.clone(), causes, minimal });
    };
    for index in (0..kept.len()).rev() {
        tell(&kept, &counter_policy, false);
        let mut trial = relaxed.clone();
        let switch_off = |off: Atom| Rule { choice: false, head: vec![off], body: Body::All(Vec::new()) };
        for instance in &kept[index].instances {
            trial.sections[section(instance.off)].rules.push(switch_off(instance.off));
        }
        let game = SectionGame::new(&trial, |one, other| ground.order(one, other));
        let solution = game.solve(Resources::new(&|_| ()));
        if solution.winner == Forall {
            if is_monotone && !has_helpers && decision_names(&ground, &game) == problem.grounded.names {
                counter_policy = solution.strategy(&|_| ());
            }
            kept.remove(index);
            relaxed = trial;
        }
    }
    tell(&kept, &counter_policy, is_monotone);
    Ok(())
}

/// Such as "after `probe(1,1)`, ∃ cannot tell these 2 worlds apart, …".
fn confusion_in_words(problem: &Sectioned, Confusion { line, worlds }: &Confusion) -> Cause {
    let names = |atoms: &[Atom]| -> Vec<&str> {
        atoms.iter().map(|it| &problem.grounded.names[it.index()][..]).collect()
    };
    let seen = names(&line.concat());
    let when = match seen.is_empty() {
        true if problem.grounded.blocks()[..line.len()].iter().all(|it| it.atoms.is_empty()) => {
            "at its first move".to_owned()
        }
        true => "if it has done and observed nothing".to_owned(),
        false => format!("if it has done and observed just `{}`", seen.join(", ")),
    };
    let worlds: Vec<String> =
        worlds.iter().map(|world| format!("`{{{}}}`", names(world).join(", "))).collect();
    let (both, list) =
        if worlds.len() == 2 { ("both", worlds.join(" and ")) } else { ("all of them", worlds.join(", ")) };
    let message = format!(
        "{when}, ∃ cannot tell the worlds {list} apart; it could win in each, but no move in section {} wins in {both}",
        line.len() + 1
    );
    Cause { at: problem.ground.markers[line.len()], message }
}

/// The next section, which may be that of the constraints, has no move or an illegal one; or the play is whole, and won.
pub fn outcome(problem: &Sectioned, play: &[Literal], turns: usize) -> Result<Outcome, Refusal> {
    let sections = &problem.ground.sections;
    let play = problem.literals(play);
    let (at, history) = played_out(problem, &play, turns.saturating_add(1));
    if at > turns.min(sections.quantified()) {
        return Ok(Outcome::Won(won(problem, &history)));
    } else if sections.sections[at].player == Forall {
        return Ok(Outcome::Won(problem.names_within(at).model(&history)));
    }
    let ground = problem.front.ground(Switchable::Constraints)?;
    Ok(Outcome::Lost(why_no_move(problem, &ground, at, &history, &play)))
}

/// The best answer set of the constraint section after a whole play that ∃ has won, with its cost.
fn won(problem: &Sectioned, history: &[bool]) -> Model {
    let sections = &problem.ground.sections;
    if sections.costs.is_empty() {
        return problem.names().model(history);
    }
    let last = sections.quantified();
    let earlier = (0..history.len()).filter(|&index| sections.owners[index] < last);
    let played: Vec<Literal> =
        earlier.map(|index| Literal { atom: Atom::new(index), positive: history[index] }).collect();
    cheapest_model(&sections.joined(last + 1), &sections.costs, &played, &problem.names())
        .expect("the play is won")
}

/// Makes the moves of `play`, which has literals of the program, in up to `most` sections. Returns how many of them were
/// legal, and the value of each atom after those.
pub fn played_out(problem: &Sectioned, play: &[Literal], most: usize) -> (usize, Vec<bool>) {
    let sections = &problem.ground.sections;
    let mut rulebook = Rulebook::new(sections);
    let mut history = vec![false; sections.owners.len()];
    let count = most.min(sections.sections.len());
    for at in 0..count {
        let own: Vec<Literal> =
            play.iter().copied().filter(|it| sections.owners[it.atom.index()] == at).collect();
        match rulebook.make(at, &history, &own) {
            Some(after) => history = after,
            None => return (at, history),
        }
    }
    (count, history)
}

/// Why section `at` has no move that agrees with `play`. `ground` has switches, and numbers its atoms in its own way.
fn why_no_move(
    problem: &Sectioned,
    ground: &GroundSections,
    at: usize,
    history: &[bool],
    play: &[Literal],
) -> Vec<Cause> {
    let owners = &problem.ground.sections.owners;
    let played: FxHashMap<Atom, bool> =
        play.iter().filter(|it| owners[it.atom.index()] == at).map(|it| (it.atom, it.positive)).collect();
    let value = |atom: Atom| match owners[atom.index()] < at {
        true => Some(history[atom.index()]),
        false => played.get(&atom).copied(),
    };
    let values: FxHashMap<String, bool> =
        problem.ground.named().into_iter().filter_map(|it| Some((it.name, value(it.atom)?))).collect();
    let is_earlier = |atom: Atom| ground.sections.owners[atom.index()] < at;
    let fixed = |it: Named| {
        let value = values.get(&it.name).copied().or(is_earlier(it.atom).then_some(false))?;
        Some((it.atom, Signal::Const(value)))
    };
    let moves = ground.named().into_iter().filter_map(fixed).collect();
    let statements = ground.switchable();
    let mut instances = instances(&statements);
    instances.retain(|(_, instance)| ground.sections.owners[instance.off.index()] == at);
    let constraints: Vec<Vec<Atom>> = instances.iter().map(|(_, instance)| vec![instance.off]).collect();
    let blame = qasp_solve::blame(
        &ground.sections.joined(at + 1),
        &constraints,
        &Policy { moves, gates: Vec::new() },
    );
    let blamed = blame.into_iter().flat_map(|blame| blame.constraints).map(|index| instances[index]);
    let causes: Vec<Cause> = blamed.map(|it| Cause { at: Some(it.0.at), message: broken(it) }).collect();
    if !causes.is_empty() {
        return causes;
    } else if played.is_empty() {
        return vec![without_constraints(problem)];
    }
    let kind =
        if ground.sections.sections[at].weights.is_empty() { "answer set" } else { "optimal answer set" };
    let message = format!("the move of ∃ is no {kind} of section {}", at + 1);
    vec![Cause { at: problem.ground.markers.get(at).copied().flatten(), message }]
}

fn without_constraints(problem: &Sectioned) -> Cause {
    let message = match problem.front.input.tester {
        Some(_) => "the generator has no answer set under which the tester has none",
        None => "no constraint is to blame: ∃ is left without an answer set by its other rules",
    };
    Cause { at: None, message: message.to_owned() }
}
