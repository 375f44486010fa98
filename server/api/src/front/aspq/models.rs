//! The models of an ASP(Q) program: its quantified answer sets or, for a hover, its legal plays.

use std::ops::ControlFlow;

use qasp_ground::Clasp;
use qasp_logic::sections::cost;
use qasp_logic::{Atom, Quantifier};
use qasp_solve::Resources;
use qasp_syntax::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use super::Sectioned;
use crate::tasks::models;
use crate::{Emit, Event, Model, Models};

/// Quantified answer sets beyond those that are printed are counted only in a program with at most this many atoms, because
/// each takes a search.
const MOST_ATOMS_TO_COUNT: usize = 200;

pub fn list(problem: &Sectioned, task: Models, resources: Resources, emit: Emit) {
    let sections = &problem.ground.sections;
    if task.consequences {
        return consequences_by_section(problem, task, emit);
    }
    let names = problem.names_within(1);
    let first = &sections.sections[0];
    if first.player == Quantifier::Forall {
        let message = "only a first ∃ section has quantified answer sets; these are the moves of ∀";
        emit(Event::Diagnostic(Diagnostic::new(Code::GrounderWarning, problem.ground.markers[0], message)));
        return models::list(
            &sections.joined(1),
            &first.weights,
            problem.ground.projection.as_deref(),
            &names,
            task,
            emit,
        );
    }
    let ranking = sections.ranking.as_deref().unwrap_or_default();
    let model =
        |values: &[bool]| Model { cost: cost(ranking, |atom| values[atom.index()]), ..names.model(values) };
    let mut best: Option<Vec<bool>> = None;
    if task.optimal && !ranking.is_empty() {
        problem.game.optimise(resources, |_, values| {
            emit(Event::Better(model(values)));
            best = Some(values.to_vec());
        });
    }
    let limit = task.limit.unwrap_or(u64::MAX);
    let most = if sections.owners.len() <= MOST_ATOMS_TO_COUNT {
        limit.max(task.count_up_to) + u64::from(limit < u64::MAX)
    } else {
        limit
    };
    let mut count = 0;
    let mut seen = FxHashSet::default();
    let by_shown = task.project && problem.ground.projection.is_none();
    let visit = |values: &[bool]| {
        let model = model(values);
        if !by_shown || seen.insert(model.shown.clone()) {
            if count < limit {
                emit(Event::Model(model));
            }
            count += 1;
        }
        if count < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    if task.project {
        let read_by_shown =
            || names.shown.iter().flat_map(|(_, condition)| condition).map(|it| it.atom).collect();
        let mut projection: Vec<Atom> = problem.ground.projection.clone().unwrap_or_else(read_by_shown);
        // An atom that a later section derives is false in every move of the first.
        projection.retain(|atom| sections.owners[atom.index()] == 0);
        problem.game.projected_answer_sets(&projection, best.as_deref(), resources, visit);
    } else {
        problem.game.answer_sets(best.as_deref(), resources, visit);
    }
    emit(Event::ModelCount { count, exact: count < most });
}

/// An atom is judged by the plays up to its own section, whether or not they go on. Where a section has weak constraints, not
/// every answer set is a move, and nothing is said from there on.
fn consequences_by_section(problem: &Sectioned, task: Models, emit: Emit) {
    let sections = &problem.ground.sections;
    let plain = sections.sections.iter().take_while(|section| section.weights.is_empty()).count();
    let is_reached = |&count: &usize| Clasp::new(&sections.joined(count)).solve(&[]).is_ok();
    let depth = (1..=plain.min(sections.quantified())).rev().find(is_reached).unwrap_or(plain.min(1));
    if depth == 0 {
        return;
    }
    let program = sections.joined(depth);
    let names = problem.names_within(depth);
    models::list(&program, &[], None, &names, Models { consequences: false, optimal: false, ..task }, emit);
    let mut all = Vec::new();
    let mut some = Vec::new();
    let named = problem.ground.named();
    for at in 0..plain {
        let own = named.iter().filter(|named| sections.owners[named.atom.index()] == at);
        let (always, sometimes) = models::consequences(&sections.joined(at + 1), &[], own);
        all.extend(always);
        some.extend(sometimes);
    }
    let text = |atoms: &[&qasp_ground::Named]| atoms.iter().map(|named| named.name.clone()).collect();
    if plain == sections.sections.len() {
        emit(Event::Consequences { all: text(&all), some: text(&some) });
    }
    some.retain(|named| sections.owners[named.atom.index()] < depth);
    models::vary(&program, &[], &names, &some, emit);
}
