//! The solvers against truth tables, and against each other.

use fastrand::Rng;

use super::cdcl::Cdcl;
use super::*;

/// The values of every node, for each assignment to `variables` under which all that is `wanted` holds.
fn models(circuit: &Circuit, variables: &[Node], wanted: &[Lit]) -> Vec<NodeMap<bool>> {
    let mut models = Vec::new();
    for row in 0..1 << variables.len() {
        let mut values = circuit.node_map(false);
        for (bit, &variable) in variables.iter().enumerate() {
            values[variable] = row >> bit & 1 == 1;
        }
        let values = circuit.evaluated(&values);
        if wanted.iter().all(|&lit| values.of(lit)) {
            models.push(values);
        }
    }
    models
}

fn pick(literals: &[Lit], count: usize, random: &mut Rng) -> Vec<Lit> {
    (0..count).map(|_| random.choice(literals).unwrap().negated_if(random.bool())).collect()
}

#[test]
fn all_solvers_give_true_models_and_cores() {
    let random = &mut Rng::with_seed(2);
    for round in 0..300 {
        let mut circuit = Circuit::new();
        let mut sat = [Sat::new, Sat::heavy, Sat::deciding_only_variables][round % 3]();
        let variables: Vec<Node> = (0..6).map(|_| circuit.variable()).collect();
        let mut lits: Vec<Lit> = variables.iter().map(|variable| variable.lit()).collect();
        let mut asserted = vec![Lit::TRUE];
        for _ in 0..12 {
            let clauses: Vec<Lit> = (0..2 * WIDE).map(|_| circuit.or(pick(&lits, 5, random))).collect();
            let wide = circuit.and(clauses);
            let clause =
                circuit.or(pick(&lits, 3, random).into_iter().chain((round % 2 == 0).then_some(wide)));
            lits.push(circuit.or(pick(&lits, 2, random)));
            asserted.push(clause);
            if random.bool() {
                sat.assert(&circuit, clause);
            } else {
                sat.assert_flat(&circuit, clause, |_| false);
            }
            let assumptions = pick(&lits, 3, random);
            let probes = pick(&lits, random.usize(..4), random);
            for &lit in assumptions.iter().chain(&probes) {
                sat.load(&circuit, lit);
            }
            sat.probe(&probes);
            let has_model =
                |wanted: &[Lit]| !models(&circuit, &variables, &[&asserted, wanted].concat()).is_empty();
            if sat.solve(&assumptions, &mut Clock::unlimited()).unwrap() {
                let model = variables.iter().map(|variable| variable.is(sat.value(variable.lit())));
                assert!(has_model(&model.chain(assumptions).collect::<Vec<_>>()), "round {round}");
            } else {
                assert!(!has_model(&sat.core(&assumptions)), "round {round}");
            }
        }
    }
}

#[test]
fn no_model_has_the_preferences_of_the_one_that_is_found_and_more() {
    let random = &mut Rng::with_seed(3);
    for round in 0..300 {
        let mut circuit = Circuit::new();
        let mut sat = Sat::new();
        let variables: Vec<Node> = (0..8).map(|_| circuit.variable()).collect();
        let lits: Vec<Lit> = variables.iter().map(|variable| variable.lit()).collect();
        let mut preferred: Vec<Lit> =
            (0..6).map(|_| circuit.and(pick(&lits, random.usize(1..3), random))).collect();
        preferred.sort_unstable();
        preferred.dedup_by_key(|lit| lit.node());
        for &lit in &preferred {
            sat.load(&circuit, lit);
        }
        sat.prefer(&preferred, u64::MAX);
        let mut asserted: Vec<Lit> = Vec::new();
        while sat.solve(&[], &mut Clock::unlimited()).unwrap() {
            let (kept, missed): (Vec<Lit>, Vec<Lit>) = preferred.iter().partition(|&&lit| sat.value(lit));
            let rivals = models(&circuit, &variables, &[&asserted[..], &kept].concat());
            assert!(!rivals.is_empty(), "round {round}");
            assert!(rivals.iter().all(|rival| missed.iter().all(|&lit| !rival.of(lit))), "round {round}");
            for _ in 0..8 {
                asserted.push(circuit.or(pick(&lits, 3, random)));
                sat.assert(&circuit, asserted[asserted.len() - 1]);
            }
        }
        assert!(models(&circuit, &variables, &asserted).is_empty(), "round {round}");
    }
}

/// These take enough conflicts for restarts, and for learnt clauses to be forgotten.
#[test]
fn hard_formulas_get_the_answers_of_cadical() {
    let mut satisfiable = 0;
    let mut most_conflicts = 0;
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let mut literal = || random.i32(1..=170) * if random.bool() { 1 } else { -1 };
        let mut own = Cdcl::new();
        let mut cadical = cadical_sys::CaDiCal::new();
        let clauses: Vec<[i32; 3]> = (0..710).map(|_| [(); 3].map(|()| literal())).collect();
        for _ in 0..170 {
            own.new_variable(true);
        }
        cadical.resize(170);
        for clause in &clauses {
            own.add_clause(clause);
            cadical.clause6(clause);
        }
        for count in [4, 2, 0, 1] {
            let assumptions: Vec<i32> = (0..count).map(|_| literal()).collect();
            let answer = std::iter::repeat_with(|| own.solve(&assumptions, 300)).flatten().next();
            if answer == Some(true) {
                assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| own.value(lit))), "seed {seed}");
                assert!(assumptions.iter().all(|&lit| own.value(lit)), "seed {seed}");
                satisfiable += 1;
            } else {
                for &lit in assumptions.iter().filter(|&&lit| own.failed(lit)) {
                    cadical.assume(lit);
                }
                assert!(cadical.solve() == cadical_sys::Status::UNSATISFIABLE, "seed {seed}");
            }
        }
        most_conflicts = most_conflicts.max(own.conflicts);
    }
    assert!((5..43).contains(&satisfiable) && most_conflicts > 4000, "{satisfiable} {most_conflicts}");
}
