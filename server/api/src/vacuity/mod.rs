//! Whether a win is a real one, or one that ∀ could never have prevented.
//!
//! With `T` for `T-1`, the rule `foul :- seek(C,T), used(C,T).` makes every move of ∀ a forfeit, and any policy wins. Model
//! checkers call such a result *vacuous* (Beer, Ben-David, Eisner and Rodeh, "Efficient Detection of Vacuity in Temporal Model
//! Checking", 2001). Three kinds are found:
//!
//! 1. An atom holds whatever ∀ plays, and keeps every constraint that depends on it from being broken.
//! 2. No play at all breaks a constraint that depends on ∀.
//! 3. Nothing depends on ∀, and the grounder has dropped a constraint.
//!
//! Invariant: a warning rests on a proof by clasp. Silence needs none, so the check gives up wherever it would take long, and a
//! large program is first tried on a [sample] of plays.

mod flow;
mod sample;

use flow::Flow;
use qasp_ground::{Clasp, Named};
use qasp_logic::Atom;
use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::program::{Literal, Program, Rule};
use qasp_solve::Effort;
use qasp_syntax::{Code, Diagnostic, Label};
use rustc_hash::FxHashSet;

use crate::game_rules::{GameRules, is_constraint};
use crate::problem::Problem;

/// A program with at most this many rules is not sampled first, since clasp answers in about a millisecond.
const FEW_RULES: usize = 1000;
/// One with more rules than this is not checked.
const MOST_RULES: usize = 200_000;
/// What one question to clasp may take.
const MOST_CONFLICTS: u64 = 200;
/// If the search has refuted more candidate moves than this, some plays are probably lost, so sampling is tried first.
const FEW_REFINEMENTS: u64 = 4;
/// How many atoms clasp is asked about, in search of a forfeit.
const MOST_QUESTIONS: usize = 32;

struct Check<'a> {
    problem: &'a dyn Problem,
    game: &'a GameRules<'a>,
    flow: Flow<'a>,
    /// The indices of the constraints that judge a play and depend on a move of ∀.
    contested: Vec<usize>,
}

/// The warning on a `problem` that ∃ has won, if that win is seen to be vacuous. `effort` is that of the search.
pub fn warning(problem: &dyn Problem, effort: Effort) -> Option<Diagnostic> {
    let grounded = problem.grounded();
    if grounded.earlier.turns > 0
        || grounded.prefix.atoms_of(Forall).next().is_none()
        || problem.size().1 > MOST_RULES
    {
        return None;
    }
    let game = problem.rules();
    // Where ∃ has no choice, that no play breaks a constraint is the very question that was asked.
    if !game.movers.iter().flatten().any(|mover| mover.player == Exists) {
        return None;
    }
    let flow = Flow::new(&game);
    if grounded.sections.is_empty() && !flow.are_free_choices(grounded.prefix.atoms_of(Forall)) {
        return None;
    }
    let contested = flow.judges_that_read(&flow.from_forall);
    let check = Check { problem, game: &game, flow, contested };
    let was_fought = effort.refinements > FEW_REFINEMENTS;
    if check.contested.is_empty() {
        return if was_fought { None } else { check.dropped_constraint() };
    }
    let mut suspects = check.flow.settled_by_forall(&check.contested);
    let mut may_be_unbreakable = true;
    if was_fought || game.rules.len() > FEW_RULES {
        let plays = sample::Plays::new(&game);
        let broken: Vec<usize> =
            check.contested.iter().copied().filter(|&it| plays.break_rule(game.rules[it])).collect();
        let is_read = check.flow.read_by(&broken);
        suspects.retain(|atom| plays.all_have(*atom) && !is_read[atom.index()]);
        may_be_unbreakable = !was_fought && broken.is_empty();
    }
    check.forfeit(suspects).or_else(|| may_be_unbreakable.then(|| check.unbreakable()).flatten())
}

impl Check<'_> {
    /// The first kind. The `suspects` are settled by a move of ∀, and may hold in every play.
    fn forfeit(&self, suspects: Vec<Atom>) -> Option<Diagnostic> {
        if suspects.is_empty() {
            return None;
        }
        let mut plays = Clasp::new(&self.breaking(&[], &[]));
        let some_play = plays.solve_briefly(&[], MOST_CONFLICTS)??;
        let always =
            always_true(&mut plays, suspects.into_iter().filter(|it| some_play[it.index()]).collect());
        if always.is_empty() {
            return None;
        }
        let named = self.problem.names().named;
        let name_of = |atom: Atom| named.iter().find(|named| named.atom == atom).map(|named| &named.name[..]);
        let always: Vec<Atom> = always
            .into_iter()
            .filter(|&atom| name_of(atom).is_some() && self.flow.reads_most_of_its_turn(atom))
            .collect();
        let forfeit = self.flow.earliest(&always)?;
        let spared = self.flow.judges_that_read(&self.flow.reached_from([forfeit]));
        // The second question shows that the forfeits are the reason.
        if self.can_break(&spared, &[])? || !self.can_break(&spared, &always)? {
            return None;
        }
        let one_atom =
            self.flow.single_moves(forfeit).find_map(|it| plays.solve_briefly(&it, MOST_CONFLICTS)?);
        Some(self.forfeit_in_words(name_of(forfeit)?, &named, &one_atom.unwrap_or(some_play)))
    }

    /// The warning that ∀ always forfeits. It points to the rule that derives the forfeit in this `play`.
    fn forfeit_in_words(&self, forfeit: &str, named: &[Named], play: &[bool]) -> Diagnostic {
        let moves = named.iter().filter(|named| self.game.movers[named.atom.index()].is_some());
        let moves: rustc_hash::FxHashMap<&str, bool> =
            moves.map(|it| (&it.name[..], play[it.atom.index()])).collect();
        let steps = self.problem.traced(usize::MAX).ok().and_then(|traced| {
            let atom = traced.named.iter().find(|named| named.name == forfeit)?.atom;
            let model =
                traced.answer_set_without_constraints(&traced.literals(|name| moves.get(name).copied()))?;
            Some(model.steps([atom]))
        });
        let steps = steps.unwrap_or_default();
        let message = format!(
            "every move of ∀ forfeits: `{forfeit}` holds whatever ∀ plays, so ∃ wins without a fight"
        );
        let mut warning = Diagnostic::new(Code::VacuousWin, steps.first().and_then(|step| step.at), message)
            .with_help(
                "see whether a rule reads the state after the move, and not before it, as with `T` for `T-1`",
            );
        let label = |step: crate::Cause| {
            Some(Label { at: step.at?, message: format!("in one play, {}", step.message) })
        };
        warning.labels.extend(steps.into_iter().take(2).filter_map(label));
        warning
    }

    /// The second kind.
    fn unbreakable(&self) -> Option<Diagnostic> {
        if self.can_break(&self.contested, &[])? {
            return None;
        }
        // In sections, the moves may run out before any play is judged.
        Clasp::new(&self.breaking(&[], &[])).solve_briefly(&[], MOST_CONFLICTS)??;
        let places = self.contested_places();
        let message = match places.len() {
            0 => "no play can break a constraint that depends on ∀'s moves",
            1 => "no play can break this constraint, and it is the only one that depends on ∀'s moves",
            _ => "no play can break this constraint, nor any other that depends on ∀'s moves",
        };
        let mut warning = Diagnostic::new(Code::VacuousWin, places.first().copied(), message)
            .with_help("∀ could not have prevented this win; see whether the rules say what you mean");
        let others = places.iter().skip(1).take(3);
        warning.labels.extend(others.map(|&at| Label { at, message: "nor this one".to_owned() }));
        Some(warning)
    }

    /// The statements of the contested constraints, in text order.
    fn contested_places(&self) -> Vec<qasp_syntax::Span> {
        let Ok(traced) = self.problem.traced(usize::MAX) else { return Vec::new() };
        let named = self.problem.names().named;
        let is_read = self.flow.read_by(&self.contested);
        let from_forall =
            |named: &&Named| self.flow.from_forall[named.atom.index()] && is_read[named.atom.index()];
        let contested: FxHashSet<&str> =
            named.iter().filter(from_forall).map(|named| &named.name[..]).collect();
        let seeds =
            traced.named.iter().filter(|named| contested.contains(&named.name[..])).map(|named| named.atom);

        let game = GameRules::of_prefix(&traced.program, &qasp_logic::Prefix::default());
        let flow = Flow::new(&game);
        let constraints = flow.judges_that_read(&flow.reached_from(seeds));
        let mut switches = FxHashSet::default();
        for &index in &constraints {
            switches.extend(game.rules[index].body.literals().map(|literal| literal.atom));
        }
        let is_judge = |at: &qasp_syntax::Span| {
            traced
                .marker
                .is_none_or(|marker| marker.file != at.file || marker.range.start() <= at.range.start())
        };
        let with_switch =
            traced.constraints().filter(|(_, it)| it.instances.iter().any(|it| switches.contains(&it.off)));
        with_switch.filter_map(|(number, _)| traced.statements[number].0).filter(is_judge).collect()
    }

    /// The third kind.
    fn dropped_constraint(&self) -> Option<Diagnostic> {
        // With a constraint that every play breaks, ∃ has won by leaving ∀ without a move.
        let judges = &self.game.rules[self.game.first_judge..];
        let is_always_broken = |rule: &&Rule| is_constraint(rule) && rule.body.literals().next().is_none();
        if judges.iter().any(is_always_broken)
            || self.flow.has_forall_a_say(self.problem.grounded())
            || self.problem.costs().is_some()
        {
            return None;
        }
        let at = *self.problem.traced(usize::MAX).ok()?.dropped_constraints.first()?;
        let message = "no play can break this constraint, and no other one depends on ∀'s moves";
        let help = "the grounder has dropped it, because a part of its body can never hold; so ∃ wins whatever ∀ does";
        Some(Diagnostic::new(Code::VacuousWin, at, message).with_help(help))
    }

    /// Whether some play breaks one of the `constraints`, once no rule derives the `dropped` atoms. `None` if that is hard.
    fn can_break(&self, constraints: &[usize], dropped: &[Atom]) -> Option<bool> {
        let is_broken = Literal::positive(Atom::new(self.game.atoms));
        let found =
            Clasp::new(&self.breaking(constraints, dropped)).solve_briefly(&[is_broken], MOST_CONFLICTS)?;
        Some(found.is_some())
    }

    /// The game without its contested constraints, so that each play has an answer set. One more atom, the last, holds where
    /// one of the `constraints` is broken.
    fn breaking(&self, constraints: &[usize], dropped: &[Atom]) -> Program {
        let mut program = Program { atoms: self.game.atoms, rules: Vec::new() };
        let is_broken = program.fresh_atom();
        for (index, &rule) in self.game.rules.iter().enumerate() {
            if is_constraint(rule) && constraints.binary_search(&index).is_ok() {
                program.rules.push(Rule { head: vec![is_broken], ..rule.clone() });
            } else if self.contested.binary_search(&index).is_err()
                && !rule.head.iter().any(|it| dropped.contains(it))
            {
                program.rules.push(rule.clone());
            }
        }
        program
    }
}

/// Those of the `suspects` that are proven to hold in every answer set.
fn always_true(plays: &mut Clasp, mut suspects: Vec<Atom>) -> Vec<Atom> {
    let mut proven = Vec::new();
    suspects.reverse();
    for _ in 0..MOST_QUESTIONS {
        let Some(atom) = suspects.pop() else { break };
        match plays.solve_briefly(&[Literal::negative(atom)], MOST_CONFLICTS) {
            Some(Some(play)) => suspects.retain(|other| play[other.index()]),
            Some(None) => proven.push(atom),
            None => break,
        }
    }
    proven
}
