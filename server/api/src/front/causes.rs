//! Why there is no policy, why a play is lost, and why a set is no equilibrium model, in words.

use qasp_ground::{Clasp, Ground, Instance, Named, Options, Statement, StatementKind, Switchable};
use qasp_logic::program::Literal;
use qasp_logic::{Atom, Policy, Signal};
use qasp_solve::{Blame, Objection};

use super::Qasp;
use crate::{Cause, Explanation, Outcome, Refusal, WhyNot};

/// Longer lists of atoms end with how many more there are.
const MOST_NAMES: usize = 6;

pub fn explain(
    text: &Qasp,
    counter_policy: Policy,
    tell: &mut dyn FnMut(Explanation),
) -> Result<(), Refusal> {
    let ground = text.ground(&Options { switchable: Switchable::Constraints, ..text.options.clone() })?;
    let statements = ground.switchable();
    let switches = |statement: &Statement| statement.instances.iter().map(|instance| instance.off).collect();
    let constraints: Vec<Vec<Atom>> = statements.iter().map(switches).collect();
    let found = |counter_policy: &Policy, blame: &Blame, minimal: bool| {
        let defeats = |&index: &usize| {
            let Statement { at, kind, .. } = statements[index];
            Cause { at: text.place(at), message: unkept(kind, blame.constraints.len()) }
        };
        let causes =
            blame.constraints.iter().map(defeats).chain(other_causes(text, &ground, blame, counter_policy));
        tell(Explanation { counter_policy: counter_policy.clone(), causes: causes.collect(), minimal });
    };
    qasp_solve::explain(&ground.program, &ground.prefix, &constraints, counter_policy, &|_| (), found);
    Ok(())
}

pub fn outcome(text: &Qasp, play: &[Literal]) -> Result<Outcome, Refusal> {
    let ground = text.ground(&Options { switchable: Switchable::Constraints, ..text.options.clone() })?;
    let model = Clasp::new(&ground.program).solve(play).map(|values| text.names(&ground).model(&values));
    Ok(model.map_or_else(|_| Outcome::Lost(why_lost(text, &ground, play)), Outcome::Won))
}

/// Everything in `ground` is switchable, and the set is what it supposes.
pub fn why_not(text: &Qasp, ground: &Ground) -> WhyNot {
    let (statements, named, set) = (ground.switchable(), ground.named(), ground.supposed());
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

/// Of one of `count` constraints that ∃ cannot all keep.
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
    let named = ground.named();
    let odd_loop = |atoms: &Vec<Atom>| {
        let names: Vec<&str> =
            named.iter().filter(|named| atoms.contains(&named.atom)).map(|named| &named.name[..]).collect();
        let message = match names[..] {
            [name] => {
                format!("`{name}` depends on its own negation, and this odd loop leaves no equilibrium model")
            }
            [] => "a formula's odd loop through negation leaves no equilibrium model".to_owned(),
            _ => format!(
                "{} form an odd loop through negation, which leaves no equilibrium model",
                listed(&names)
            ),
        };
        Cause { at: ground.statement_deriving(names.into_iter()).and_then(|at| text.place(at)), message }
    };
    if !blame.constraints.is_empty() || !blame.odd_loops.is_empty() {
        return blame.odd_loops.iter().map(odd_loop).collect();
    }
    if let Some((name, at)) = ground.rebound_universally() {
        return vec![Cause {
            at,
            message: format!("`{name}` is bound twice, and ∀ contradicts the value that it has"),
        }];
    }
    if blame.moves.is_empty() {
        let message =
            "the rules have no equilibrium model, by classical negation, `#edge` or `--given`".to_owned();
        return vec![Cause { at: None, message }];
    }
    let (quantified, derivable): (Vec<_>, _) = (ground.quantified().collect(), ground.program.derivable());
    let stuck = |&atom: &Atom| {
        let (name, bound_at) = &quantified[atom.index()];
        let signal = strategy.moves.iter().find(|&&(moved, _)| moved == atom).map(|&(_, signal)| signal);
        let others: Vec<&str> = blame
            .moves
            .iter()
            .filter(|&&other| other != atom)
            .map(|other| &quantified[other.index()].0[..])
            .collect();
        let along = if others.is_empty() {
            String::new()
        } else {
            format!(" along with the value of {}", listed(&others))
        };
        let message = match signal {
            _ if !derivable[atom.index()] => {
                format!("no rule can derive `{name}`, so it cannot be true; `{{{name}}}.` would let it")
            }
            _ if named.iter().any(|named| named.atom == atom && named.is_fact) => {
                format!("`{name}` is a fact, so it cannot be false")
            }
            Some(Signal::Const(true)) => {
                format!("the rules do not derive `{name}`{along}, so it cannot be true")
            }
            Some(Signal::Const(false)) => format!("the rules derive `{name}`{along}, so it cannot be false"),
            _ => format!("the rules fix the value of `{name}`{along}, and ∀ picks the other"),
        };
        Cause { at: bound_at.and_then(|at| text.place(at)), message }
    };
    blame.moves.iter().map(stuck).collect()
}

fn listed(names: &[&str]) -> String {
    let mut parts: Vec<String> = names.iter().take(MOST_NAMES).map(|name| format!("`{name}`")).collect();
    parts.extend((names.len() > MOST_NAMES).then(|| format!("{} more", names.len() - MOST_NAMES)));
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}
