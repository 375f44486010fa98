//! Why a play was won or lost: the constraints that decided it, and the rules that led there.

use qasp_logic::program::Literal;
use qasp_logic::{Atom, Policy, Quantifier, Signal};
use rustc_hash::FxHashSet;

use crate::front::{broken, unkept};
use crate::listing::listed;
use crate::playbook::GamePosition;
use crate::problem::Problem;
use crate::traced::{Derivations, GroundConstraint, Traced};
use crate::{Cause, Event, Input, Line, Outcome, Refusal};

/// The reasons for a won play name at most this many of the constraints that it keeps.
const MOST_KEPT: usize = 3;

/// Says why a play ended as it did, as a `Reasons` event. The event is `IllegalMove` if the `line` cannot be played or has not
/// come to its end.
pub fn answer(problem: &dyn Problem, input: &Input, line: &Line) -> Result<Event, Refusal> {
    let mut position = match GamePosition::of_line(problem, input, None, line) {
        Ok(position) => position,
        Err(why) => return Ok(Event::IllegalMove(why)),
    };
    if position.advance().is_some() {
        return Ok(Event::IllegalMove("the play is not over yet".to_owned()));
    }
    let outcome = position.outcome()?;
    let play = position.final_values();
    let traced = problem.traced(position.turn())?;
    let fixed = traced.literals(|name| play.get(name).copied());
    let without_move = position.player_without_move().map(|player| Cause {
        at: traced.marker,
        message: format!("{} has no move in section {}, and so loses", player.symbol(), position.turn() + 1),
    });
    let reasons = match outcome {
        Outcome::Won(_) if without_move.is_some() => constraints_against_a_move(&traced, &fixed),
        Outcome::Won(_) => {
            // In the rest of a decided play ∀ does nothing, which may be a forfeit, but is not why ∃ has won.
            let open: FxHashSet<String> = position.values(None).open_atoms.into_iter().collect();
            let model = traced.answer_set(&fixed, |name| open.contains(name));
            model.map(|model| why_won(&traced, &model)).unwrap_or_default()
        }
        Outcome::Lost(causes) => {
            let model = traced.answer_set_without_constraints(&fixed);
            let steps = model.map(|model| why_broken(&traced, &model, &causes)).unwrap_or_default();
            [causes, steps].concat()
        }
    };
    let mut reasons: Vec<Cause> = without_move.into_iter().chain(reasons).collect();
    if reasons.is_empty() {
        let winner = Quantifier::Exists.symbol();
        let message = format!(
            "{winner} wins because an answer set agrees with the play; no constraint has a part in that"
        );
        reasons.push(Cause { at: None, message });
    }
    Ok(Event::Reasons(reasons))
}

/// The constraints without which the last section would have an answer set.
fn constraints_against_a_move(traced: &Traced, fixed: &[Literal]) -> Vec<Cause> {
    let constraints: Vec<_> = traced.constraints().collect();
    let switches: Vec<Vec<Atom>> = constraints
        .iter()
        .map(|(_, statement)| statement.instances.iter().map(|it| it.off).collect())
        .collect();
    let moves = fixed.iter().map(|literal| (literal.atom, Signal::Const(literal.positive))).collect();
    let blame = qasp_solve::blame(&traced.program, &switches, &Policy { moves, gates: Vec::new() });
    let blamed = blame.map(|blame| blame.constraints).unwrap_or_default();
    let cause = |&index: &usize| {
        let (number, statement) = constraints[index];
        Cause { at: traced.statements[number].0, message: unkept(statement.kind, blamed.len()) }
    };
    blamed.iter().map(cause).collect()
}

/// A constraint decides a won play if a single literal keeps it from being broken. Goals come first, which are kept because
/// some atom holds.
fn why_won(traced: &Traced, model: &Derivations) -> Vec<Cause> {
    let mut close_calls: Vec<(GroundConstraint, Literal)> = Vec::new();
    for constraint in model.constraints() {
        let unmet: Vec<Literal> = constraint.body.iter().copied().filter(|&it| !model.holds(it)).collect();
        if let [only] = unmet[..] {
            close_calls.push((constraint, !only));
        }
    }
    close_calls.sort_by_key(|(constraint, saving)| (!saving.positive, constraint.body.len()));
    let has_goal = close_calls.first().is_some_and(|(_, saving)| saving.positive);
    let mut told = FxHashSet::default();
    close_calls
        .retain(|(constraint, saving)| saving.positive == has_goal && told.insert(constraint.statement));
    close_calls.truncate(MOST_KEPT);

    let mut causes = Vec::new();
    let mut holding = Vec::new();
    for (constraint, saving) in close_calls {
        let grounds = model.grounds([saving].into_iter());
        let message = kept_in_words(model, &constraint, &grounds);
        causes.push(Cause { at: traced.statements[constraint.statement].0, message });
        holding.extend(grounds.iter().filter(|it| it.positive).map(|it| it.atom));
    }
    if causes.is_empty() {
        let kept = traced.constraints().take(MOST_KEPT).map(|(number, _)| traced.statements[number].0);
        causes.extend(kept.map(|at| Cause { at, message: "the play keeps this constraint".to_owned() }));
    }
    causes.extend(model.steps(holding));
    causes
}

fn kept_in_words(model: &Derivations, constraint: &GroundConstraint, grounds: &[Literal]) -> String {
    let values = &constraint.instance.values;
    let kept = format!(
        "this constraint is kept{}",
        if values.is_empty() { String::new() } else { format!(" for `{values}`") }
    );
    let names = |positive: bool| -> Vec<&str> {
        grounds.iter().filter(|it| it.positive == positive).filter_map(|it| model.name(it.atom)).collect()
    };
    match (&names(true)[..], &names(false)[..]) {
        ([], [only]) => format!("{kept}, as `{only}` is false"),
        ([], _) => kept,
        ([only], _) => format!("{kept}, as `{only}` holds"),
        (holding, _) => format!("{kept}, as {} hold", listed(holding)),
    }
}

/// How the bodies of the constraints that are among the `causes` came to hold.
fn why_broken(traced: &Traced, model: &Derivations, causes: &[Cause]) -> Vec<Cause> {
    let is_blamed = |constraint: &GroundConstraint| {
        let (at, statement) = &traced.statements[constraint.statement];
        constraint.body.iter().all(|&literal| model.holds(literal))
            && causes.contains(&Cause { at: *at, message: broken((statement, constraint.instance)) })
    };
    let grounds = model.grounds(model.constraints().filter(is_blamed).flat_map(|constraint| constraint.body));
    let mut steps = model.steps(grounds.iter().filter(|it| it.positive).map(|it| it.atom));
    for lacking in grounds.iter().filter(|literal| !literal.positive) {
        if let Some((at, name)) = model.rule_for(lacking.atom).zip(model.name(lacking.atom)) {
            let message =
                format!("`{name}` is false: neither this rule nor any other derives it in this play");
            steps.push(Cause { at: Some(at), message });
        }
    }
    steps
}
