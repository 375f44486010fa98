//! The answer sets of a ground program, by name.

use std::ops::ControlFlow::{Break, Continue};

use qasp_ground::{Clasp, Consequences, Named};
use qasp_logic::Atom;
use qasp_logic::program::Program;
use qasp_logic::sections::{Weight, cost};
use qasp_logic::show::signature;

use crate::names::Names;
use crate::{Emit, Event, Model, Models};

/// How many of the ways in which a predicate varies get a model.
const VARIATIONS: usize = 7;

/// Reports the answer sets that the `task` asks for. With `weights`, only optimal ones count. `projection` has the atoms of
/// `#project`.
pub fn list(
    program: &Program,
    weights: &[Weight],
    projection: Option<&[Atom]>,
    names: &Names,
    task: Models,
    emit: Emit,
) {
    let mut clasp = match (task.project, projection) {
        (true, None) => {
            let (program, shown) = with_shown_atoms(program, names);
            Clasp::projecting(&program, weights, Some(&shown))
        }
        _ => Clasp::projecting(program, weights, projection.filter(|_| task.project)),
    };
    let limit = task.limit.unwrap_or(u64::MAX);
    let mut count = 0;
    clasp.improve(|values, is_optimal| {
        if is_optimal && count == limit {
            return Break(());
        }
        let model = costed(names, weights, &values());
        emit(if is_optimal { Event::Model(model) } else { Event::Better(model) });
        count += u64::from(is_optimal);
        if is_optimal && count == limit { Break(()) } else { Continue(()) }
    });
    let mut exact = count < limit;
    if !exact && task.count_up_to > 0 {
        // Both a model and a conflict cost more in a larger program, and there the count is of less use.
        let atoms = program.atoms.max(1) as u64;
        let most = task.count_up_to.min(5_000_000 / atoms).max(limit);
        let counted = clasp.count(most, (2_000_000_000 / atoms / atoms).clamp(200, 200_000));
        (count, exact) = (counted.0.max(count), counted.1);
    }
    emit(Event::ModelCount { count, exact });
    if task.consequences {
        let (all, some) = consequences(program, weights, names.named.iter());
        let text = |atoms: &[&Named]| atoms.iter().map(|named| named.name.clone()).collect();
        emit(Event::Consequences { all: text(&all), some: text(&some) });
        if !exact || count > limit {
            vary(program, weights, names, &some, emit);
        }
    }
}

/// Those of the atoms that hold in every optimal answer set, and the others that hold in some.
pub fn consequences<'a>(
    program: &Program,
    weights: &[Weight],
    atoms: impl Iterator<Item = &'a Named>,
) -> (Vec<&'a Named>, Vec<&'a Named>) {
    let mut clasp = Clasp::optimising(program, weights);
    let [brave, cautious] =
        [Consequences::Brave, Consequences::Cautious].map(|kind| clasp.consequences(kind));
    let holds = |values: &Option<Vec<bool>>, named: &Named| {
        values.as_ref().is_some_and(|values| values[named.atom.index()])
    };
    atoms.filter(|named| holds(&brave, named)).partition(|named| holds(&cautious, named))
}

/// Reports, for each predicate of the `varying` atoms, a few models that differ in it. The first models may well all agree
/// there.
pub fn vary(program: &Program, weights: &[Weight], names: &Names, varying: &[&Named], emit: Emit) {
    for namesakes in varying.chunk_by(|one, other| signature(&one.name) == signature(&other.name)) {
        let atoms = namesakes.iter().map(|named| named.atom).collect::<Vec<Atom>>();
        let mut count = 0;
        Clasp::projecting(program, weights, Some(&atoms)).optimal(&[], |values| {
            emit(Event::Model(Model { grid: None, ..costed(names, weights, &values) }));
            count += 1;
            if count < VARIATIONS { Continue(()) } else { Break(()) }
        });
    }
}

fn costed(names: &Names, weights: &[Weight], values: &[bool]) -> Model {
    Model { cost: cost(weights, |atom| values[atom.index()]), ..names.model(values) }
}

/// The program with an atom for each shown term.
fn with_shown_atoms(program: &Program, names: &Names) -> (Program, Vec<Atom>) {
    let mut program = program.clone();
    let atom = |same: &[(String, Vec<_>)]| {
        let atom = program.fresh_atom();
        for (_, condition) in same.iter() {
            program.derive(atom, condition.iter().copied());
        }
        atom
    };
    let atoms = names.shown.chunk_by(|one, other| one.0 == other.0).map(atom).collect();
    (program, atoms)
}
