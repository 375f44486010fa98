//! Equilibrium models, by name.

use std::ops::ControlFlow;

use qasp_ground::{Clasp, Consequences, Ground, Named};
use qasp_logic::program::Literal;
use rustc_hash::FxHashSet;

use super::Emit;
use crate::worker::protocol::{Event, Model, Phase};

pub fn list(ground: &Ground, limit: Option<u64>, count_up_to: u64, consequences: bool, emit: Emit) {
    emit(Event::Phase(Phase::Solving));
    let names = Names::new(ground);
    let mut clasp = Clasp::new(&ground.program);
    let limit = limit.unwrap_or(u64::MAX);
    let (mut count, mut exact) = (0, true);
    clasp.enumerate(|values| {
        if count < limit {
            emit(Event::Model(names.model(&values())));
        }
        count += 1;
        exact = count <= limit.max(count_up_to);
        if exact { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    emit(Event::ModelCount { count, exact });
    if consequences {
        let [brave, cautious] =
            [Consequences::Brave, Consequences::Cautious].map(|kind| clasp.consequences(kind));
        let holds = |values: &Option<Vec<bool>>, named: &Named| {
            values.as_ref().is_some_and(|values| values[named.atom.index()])
        };
        let (all, some): (Vec<Named>, Vec<Named>) = names
            .named
            .into_iter()
            .filter(|named| holds(&brave, named))
            .partition(|named| holds(&cautious, named));
        let [all, some] = [all, some].map(|atoms| atoms.into_iter().map(|named| named.name).collect());
        emit(Event::Consequences { all, some });
    }
}

pub struct Names<'a> {
    named: Vec<Named>,
    shown: Vec<(String, &'a [Literal])>,
}

impl<'a> Names<'a> {
    pub fn new(ground: &'a Ground) -> Self {
        Self { named: ground.named(), shown: ground.shown() }
    }

    pub fn model(&self, values: &[bool]) -> Model {
        let holds = |literal: &Literal| values[literal.atom.index()] == literal.positive;
        let shown = self.shown.iter().filter(|(_, condition)| condition.iter().all(holds));
        let mut shown: Vec<String> = shown.map(|(term, _)| term.clone()).collect();
        shown.dedup();
        let visible: FxHashSet<&str> = shown.iter().map(String::as_str).collect();
        let hidden = self.named.iter().filter(|named| {
            !named.is_fact && values[named.atom.index()] && !visible.contains(&named.name[..])
        });
        Model { hidden: hidden.map(|named| named.name.clone()).collect(), shown }
    }
}
