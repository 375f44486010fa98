//! Why there is no policy, why a play is lost, and why a set is no equilibrium model, in words.

use std::ops::ControlFlow;

use qasp_ground::{Clasp, Ground, GroundOptions, Instance, Named, Statement, StatementKind, Switchable};
use qasp_logic::program::{Literal, Program, Rule};
use qasp_logic::sections::{Weight, cost};
use qasp_logic::{Atom, Policy, Quantifier, Signal};
use qasp_solve::{Blame, Objection};
use qasp_syntax::Span;
use rustc_hash::FxHashSet;

use super::Qasp;
use crate::listing::listed;
use crate::names::Names;
use crate::{Cause, Explanation, Model, Outcome, Refusal, WhyNot};

pub fn explain(
    text: &Qasp,
    counter_policy: Policy,
    tell: &mut dyn FnMut(Explanation),
) -> Result<(), Refusal> {
    let ground =
        text.ground(&GroundOptions { switchable: Switchable::Constraints, ..text.options.clone() })?;
    let statements = ground.switchable();
    let constraints = switches(&statements);
    let found = |counter_policy: &Policy, blame: &Blame, minimal: bool| {
        let defeats = |&index: &usize| {
            let Statement { at, kind, .. } = statements[index];
            let mut message = unkept(kind, blame.constraints.len());
            if reads_only_forall(&ground, &constraints[index]) {
                message += ": it reads only atoms of ∀, which breaks it on purpose. \
                    To make it a rule that ∀ must keep, put it in a `%@forall` section together with the choice of those atoms";
            }
            Cause { at: text.place(at), message }
        };
        let causes =
            blame.constraints.iter().map(defeats).chain(other_causes(text, &ground, blame, counter_policy));
        tell(Explanation { counter_policy: counter_policy.clone(), causes: causes.collect(), minimal });
    };
    qasp_solve::explain(&ground.program, &ground.prefix, &constraints, counter_policy, &|_| (), found);
    Ok(())
}

/// The outcome of a whole play that no answer set agrees with.
pub fn lost(text: &Qasp, play: &[Literal]) -> Result<Outcome, Refusal> {
    let ground =
        text.ground(&GroundOptions { switchable: Switchable::Constraints, ..text.options.clone() })?;
    Ok(Outcome::Lost(why_lost(text, &ground, play)))
}

/// A best answer set that agrees with the `play`, with its cost.
pub fn cheapest_model(
    program: &Program,
    weights: &[Weight],
    play: &[Literal],
    names: &Names,
) -> Option<Model> {
    let mut best = None;
    Clasp::optimising(program, weights).optimal(play, |values| {
        best = Some(Model { cost: cost(weights, |atom| values[atom.index()]), ..names.model(&values) });
        ControlFlow::Break(())
    });
    best
}

/// Everything in `ground` is switchable, and the set is what it supposes.
pub fn why_not(text: &Qasp, ground: &Ground) -> WhyNot {
    let statements = ground.switchable();
    let named = ground.named();
    let set = ground.supposed();
    let instances = instances(&statements);
    let switches: Vec<Atom> = instances.iter().map(|(_, instance)| instance.off).collect();
    let named_atoms: Vec<Atom> = named.iter().map(|named| named.atom).collect();
    let members = || named.iter().filter(|named| set.contains(&named.atom));
    match qasp_solve::why_not(&ground.program, &named_atoms, &set, &switches) {
        None => WhyNot::Is,
        Some(Objection::Breaks(Some(index))) => {
            WhyNot::Breaks(Cause { at: text.place(instances[index].0.at), message: broken(instances[index]) })
        }
        Some(Objection::Breaks(None)) => {
            let opposed =
                members().find(|one| members().any(|other| other.name.strip_prefix('-') == Some(&one.name)));
            let message = match opposed {
                Some(Named { name, .. }) => format!("it has both `{name}` and `-{name}`"),
                None => "it breaks an `#edge` or `#external` statement, or `--given`".to_owned(),
            };
            WhyNot::Breaks(Cause { at: None, message })
        }
        Some(Objection::Undercut(kept)) => {
            let (kept, half): (Vec<&Named>, Vec<&Named>) =
                members().partition(|named| kept.contains(&named.atom));
            let [kept, half] =
                [kept, half].map(|atoms| atoms.into_iter().map(|named| named.name.clone()).collect());
            WhyNot::Undercut { kept, half }
        }
    }
}

fn why_lost(text: &Qasp, ground: &Ground, play: &[Literal]) -> Vec<Cause> {
    let statements = ground.switchable();
    let instances = instances(&statements);
    let constraints: Vec<Vec<Atom>> = instances.iter().map(|(_, instance)| vec![instance.off]).collect();
    let moves = play.iter().map(|literal| (literal.atom, Signal::Const(literal.positive))).collect();
    let play = Policy { moves, gates: Vec::new() };
    let blame = qasp_solve::blame(&ground.program, &constraints, &play).expect("the play is lost");
    let broken = blame
        .constraints
        .iter()
        .map(|&index| Cause { at: text.place(instances[index].0.at), message: broken(instances[index]) });
    broken.chain(other_causes(text, ground, &blame, &play)).collect()
}

pub fn instances(statements: &[Statement]) -> Vec<(&Statement, &Instance)> {
    statements
        .iter()
        .flat_map(|statement| statement.instances.iter().map(move |instance| (statement, instance)))
        .collect()
}

pub fn broken((statement, instance): (&Statement, &Instance)) -> String {
    let values =
        if instance.values.is_empty() { String::new() } else { format!(" for `{}`", instance.values) };
    format!("{} is broken{values}", subject(statement.kind))
}

/// The message for one of `count` constraints that ∃ cannot all keep.
pub fn unkept(kind: StatementKind, count: usize) -> String {
    format!("{} cannot be kept{}", subject(kind), if count > 1 { " with the others" } else { "" })
}

fn subject(kind: StatementKind) -> &'static str {
    match kind {
        StatementKind::Constraint => "this constraint",
        StatementKind::Bounds => "the bound of this choice",
        StatementKind::Rule => "this rule",
        StatementKind::Formula => "this formula",
    }
}

/// Odd loops; and where neither they nor constraints are to blame, the moves that the rules do not allow.
fn other_causes(text: &Qasp, ground: &Ground, blame: &Blame, strategy: &Policy) -> Vec<Cause> {
    if !blame.constraints.is_empty() || !blame.odd_loops.is_empty() {
        let named = ground.named();
        return blame.odd_loops.iter().map(|atoms| odd_loop(text, ground, &named, atoms)).collect();
    } else if let Some((name, at)) = ground.rebound_universally() {
        let message = format!("`{name}` is bound twice, and ∀ contradicts the value that it has");
        return vec![Cause { at: at.and_then(|at| text.place(at)), message }];
    }
    let mut moves = strategy.clone();
    moves.moves.retain(|(atom, _)| blame.moves.contains(atom));
    impossible_moves(text, ground, &moves)
}

fn odd_loop(text: &Qasp, ground: &Ground, named: &[Named], atoms: &[Atom]) -> Cause {
    let names: Vec<&str> =
        named.iter().filter(|it| atoms.contains(&it.atom)).map(|it| &it.name[..]).collect();
    let message = match names[..] {
        [] => "a formula's odd loop through negation leaves no equilibrium model".to_owned(),
        [name] => {
            format!("`{name}` depends on its own negation, and this odd loop leaves no equilibrium model")
        }
        _ => format!(
            "{} are on an odd loop through negation, which leaves no equilibrium model",
            listed(&names)
        ),
    };
    Cause { at: ground.statement_deriving(names.into_iter()).and_then(|at| text.place(at)), message }
}

/// Explains why some moves cannot be made together. No equilibrium model agrees with all of the `moves`, though one does with
/// any fewer.
fn impossible_moves(text: &Qasp, ground: &Ground, moves: &Policy) -> Vec<Cause> {
    let quantified: Vec<(String, Option<Span>)> = ground.quantified().collect();
    let name = |atom: Atom| &quantified[atom.index()].0[..];
    let at = moves.moves.first().and_then(|&(atom, _)| text.place(quantified[atom.index()].1?));
    if let [(atom, _)] = moves.moves[..] {
        let name = name(atom);
        if !ground.program.derivable()[atom.index()] {
            let message =
                format!("no rule can derive `{name}`, so it cannot be true; `{{{name}}}.` would let it");
            return vec![Cause { at, message }];
        } else if ground.named().iter().any(|named| named.atom == atom && named.is_fact) {
            return vec![Cause { at, message: format!("`{name}` is a fact, so it cannot be false") }];
        }
    }
    let values = values_in_words(moves, name);
    let message = match &values {
        Some(values) => format!("there is no equilibrium model in which {values}"),
        None => "the program has no equilibrium model, whatever is played".to_owned(),
    };
    let mut causes = vec![Cause { at, message }];
    let rules = rules_against(text, moves);
    for &(at, kind) in &rules {
        let when = values.as_ref().map(|values| format!(" when {values}")).unwrap_or_default();
        causes.push(Cause { at: text.place(at), message: unkept(kind, rules.len()) + &when });
    }
    // The moves break no rule, so one of them lacks a rule that derives it.
    for &(atom, signal) in moves.moves.iter().filter(|_| rules.is_empty()) {
        let is_free =
            |rule: &Rule| rule.choice && rule.head.contains(&atom) && rule.body.literals().next().is_none();
        if signal != Signal::Const(false) && !ground.program.rules.iter().any(is_free) {
            let message = format!("`{}` is true only where a rule such as this one derives it", name(atom));
            let at = ground.statement_deriving([name(atom)].into_iter()).and_then(|at| text.place(at));
            causes.extend(at.map(|at| Cause { at: Some(at), message }));
        }
    }
    causes
}

/// The moves in words, such as "`x` is true and `y` is false". `None` if there are no moves.
fn values_in_words<'a>(moves: &Policy, name: impl Fn(Atom) -> &'a str) -> Option<String> {
    let mut groups: [(Vec<&str>, [&str; 2]); 3] = [
        (Vec::new(), ["is true", "are true"]),
        (Vec::new(), ["is false", "are false"]),
        (Vec::new(), ["has the value that ∀ replies with", "have the values that ∀ replies with"]),
    ];
    for &(atom, signal) in &moves.moves {
        let group = if let Signal::Const(value) = signal { usize::from(!value) } else { 2 };
        groups[group].0.push(name(atom));
    }
    let groups = groups.iter().filter(|(names, _)| !names.is_empty());
    let parts: Vec<String> = groups
        .map(|(names, verbs)| format!("{} {}", listed(names), verbs[usize::from(names.len() > 1)]))
        .collect();
    (!parts.is_empty()).then(|| parts.join(" and "))
}

/// A minimal set of statements with which no answer set agrees with the `moves`, whichever of the others are dropped.
fn rules_against(text: &Qasp, moves: &Policy) -> Vec<(Span, StatementKind)> {
    let Ok(ground) =
        text.ground(&GroundOptions { switchable: Switchable::Everything, ..text.options.clone() })
    else {
        return Vec::new();
    };
    let statements = ground.switchable();
    let blame = qasp_solve::blame(&ground.program, &switches(&statements), moves).unwrap_or_default();
    blame.constraints.iter().map(|&index| (statements[index].at, statements[index].kind)).collect()
}

/// Whether the ground rules with these `switches` depend on some move of ∀, and on no other choice.
fn reads_only_forall(ground: &Ground, switches: &[Atom]) -> bool {
    let program = &ground.program;
    let switches: FxHashSet<Atom> = switches.iter().copied().collect();
    let players: Vec<Quantifier> = ground.prefix.bindings().map(|(player, _)| player).collect();
    let rules_for = program.rules_by_head();
    let mut is_seen = vec![false; program.atoms];
    let is_switched = |rule: &&Rule| rule.body.literals().any(|literal| switches.contains(&literal.atom));
    let mut waiting: Vec<&Rule> = program.rules.iter().filter(is_switched).collect();
    // The bound of a choice is a constraint on a helper, whose rule has the switch.
    let helpers: FxHashSet<Atom> =
        waiting.iter().filter(|rule| !rule.choice).flat_map(|rule| &rule.head).copied().collect();
    waiting.extend(
        program.rules.iter().filter(|rule| rule.body.literals().any(|it| helpers.contains(&it.atom))),
    );
    let mut reads_forall = false;
    while let Some(rule) = waiting.pop() {
        for atom in rule.body.literals().map(|literal| literal.atom) {
            let is_chosen = || rules_for[atom.index()].iter().any(|rule| rule.choice || rule.head.len() > 1);
            match players.get(atom.index()) {
                _ if std::mem::replace(&mut is_seen[atom.index()], true) => {}
                Some(Quantifier::Forall) => reads_forall = true,
                Some(Quantifier::Exists) => return false,
                None if is_chosen() => return false,
                None => waiting.extend(&rules_for[atom.index()]),
            }
        }
    }
    reads_forall
}

/// For each statement, the atoms that switch its instances off.
fn switches(statements: &[Statement]) -> Vec<Vec<Atom>> {
    statements
        .iter()
        .map(|statement| statement.instances.iter().map(|instance| instance.off).collect())
        .collect()
}
