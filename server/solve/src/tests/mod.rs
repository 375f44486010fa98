//! Every engine against the definition, on seeded random programs. `QASP_SEEDS` multiplies their number.

mod circuits;
mod definition;
mod games;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use num_bigint::BigUint;
use qasp_ground::{Clasp, Consequences};
use qasp_logic::program::{Body, Literal};
use qasp_logic::{Atom, Policy, Quantifier, Signal};

use crate::encode::Settings;
use crate::search::{Engine, decide_with};
use crate::solution::solve_with;
use crate::*;
use definition::{Case, Set, answer_sets, has, satisfies_reduct};

fn factor() -> u64 {
    std::env::var("QASP_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

fn cases(count: u64) -> impl Iterator<Item = (u64, Case)> {
    let kind = |seed| if seed % 4 == 3 { Case::disjunctive(seed) } else { Case::random(seed) };
    (0..count * factor()).map(move |seed| (seed, kind(seed)))
}

fn strategy(case: &Case) -> Policy {
    solve(&case.program, &case.prefix, &|_| ()).strategy(&|_| ())
}

fn bits(values: &[bool]) -> Set {
    values.iter().rev().fold(0, |set, &value| set << 1 | Set::from(value))
}

#[test]
fn the_random_games_are_won_by_both_players() {
    let won = cases(500).take(500).filter(|(_, case)| case.winner() == Quantifier::Exists).count();
    assert!((100..400).contains(&won), "{won}");
}

#[test]
fn each_engine_finds_the_winner_and_a_winning_strategy() {
    for (seed, case) in cases(2500) {
        for engine in [Engine::Scenarios, Engine::Levels, Engine::Positions] {
            // With no unrolling, every positive loop is checked for unfounded sets.
            for unrolling in [usize::MAX, 0] {
                let settings = Settings { unrolling_limit: unrolling, ..Settings::EXACT };
                let solution = solve_with(&case.program, &case.prefix, settings, &|game| {
                    let decide = |engine| decide_with(engine, game, Resources::new(&|_| ()));
                    decide(engine).or_else(|| decide(Engine::Levels)).unwrap()
                });
                assert_eq!(solution.winner, case.winner(), "seed {seed}, {engine:?}, {unrolling}");
                let theirs: Vec<Atom> = case.prefix.atoms_of(case.winner().opponent()).collect();
                let play = seed as Set & theirs.iter().map(|atom| 1 << atom.0).sum::<Set>();
                let replies = solution.reply(|atom| has(play, atom));
                let play =
                    replies.iter().fold(play, |play, &(atom, value)| play | Set::from(value) << atom.0);
                assert_eq!(case.won.contains(&play), case.winner() == Quantifier::Exists, "seed {seed}");
                assert!(
                    solution.raw_strategy().is_none_or(|raw| case.wins(case.winner(), &raw)),
                    "seed {seed}"
                );
                assert!(
                    case.wins(case.winner(), &solution.strategy(&|_| ())),
                    "seed {seed}, {engine:?}, {unrolling}"
                );
            }
        }
    }
}

#[test]
fn clasp_has_the_answer_sets_of_the_definition() {
    // With its default options, clasp loses answer sets of this one.
    for (seed, case) in cases(1500).chain([(3394, Case::random(3394))]) {
        let expected = answer_sets(&case.program);
        let mut found = Vec::new();
        let mut clasp = Clasp::new(&case.program);
        clasp.enumerate(|model| {
            found.push(bits(&model()));
            ControlFlow::Continue(())
        });
        found.sort_unstable();
        assert_eq!(found, expected, "seed {seed}");
        let [brave, cautious] =
            [Consequences::Brave, Consequences::Cautious].map(|k| clasp.consequences(k).map(|m| bits(&m)));
        assert_eq!(brave, expected.iter().copied().reduce(|a, b| a | b), "seed {seed}");
        assert_eq!(cautious, expected.iter().copied().reduce(|a, b| a & b), "seed {seed}");
        let assumed = [0, 1].map(|atom| Literal { atom: Atom(atom), positive: seed >> atom & 1 == 1 });
        let agrees =
            |set: &Set, literals: &[Literal]| literals.iter().all(|l| has(*set, l.atom) == l.positive);
        match clasp.solve(&assumed).map(|model| bits(&model)) {
            Ok(model) => assert!(expected.contains(&model) && agrees(&model, &assumed), "seed {seed}"),
            Err(core) => assert!(!expected.iter().any(|set| agrees(set, &core)), "seed {seed}"),
        }
    }
}

#[test]
fn wide_disjunctions_on_loops_have_the_models_and_strategies_of_the_definition() {
    for seed in 0..4000 * factor() {
        let case = Case::disjunctive(seed);
        let mut found = Vec::new();
        Clasp::new(&case.program).enumerate(|model| {
            found.push(bits(&model()));
            ControlFlow::Continue(())
        });
        found.sort_unstable();
        assert_eq!(found, answer_sets(&case.program), "seed {seed}");
        let solution = solve(&case.program, &case.prefix, &|_| ());
        assert_eq!(solution.winner, case.winner(), "seed {seed}");
        let finder = solution.finder();
        let strategy = solution.strategy(&|_| ());
        assert!(case.wins(case.winner(), &strategy), "seed {seed}");
        assert!(
            verify_against(&finder, &case.program, &case.prefix, case.winner(), &strategy),
            "seed {seed}"
        );
    }
}

#[test]
fn the_circuit_rejects_each_wrong_answer_that_clasp_could_give() {
    let nothing = Policy::default();
    let no_prefix = qasp_logic::Prefix::default();
    for (seed, Case { program, .. }) in cases(400) {
        let expected = answer_sets(&program);
        let accepts = |finder, player| verify_against(&finder, &program, &no_prefix, player, &nothing);
        assert_eq!(accepts(Finder::Clasp(None), Quantifier::Forall), expected.is_empty(), "seed {seed}");
        let is_model = |&set: &Set| program.rules.iter().all(|rule| satisfies_reduct(rule, set, set));
        for set in (0..1 << program.atoms).filter(is_model).take(6).chain([seed as Set % 4]) {
            let values = (0..program.atoms).map(|atom| has(set, Atom::new(atom))).collect();
            let accepted = accepts(Finder::Clasp(Some(values)), Quantifier::Exists);
            assert_eq!(accepted, expected.contains(&set), "seed {seed}");
        }
    }
}

#[test]
fn counts_are_exact() {
    for (seed, case) in cases(1000) {
        assert_eq!(count(&case.program, &case.prefix).unwrap(), Count::Exact(case.count()), "seed {seed}");
    }
}

#[test]
fn listing_gives_each_policy_once() {
    for (seed, case) in cases(600).filter(|(_, case)| case.winner() == Quantifier::Exists) {
        let first = strategy(&case);
        for by_diagram in [true, false] {
            let mut seen = BTreeSet::from([case.plays(Quantifier::Exists, &first)]);
            let visit = |policy: Policy, finder: &Finder| {
                assert!(verify_against(finder, &case.program, &case.prefix, Quantifier::Exists, &policy));
                assert!(case.wins(Quantifier::Exists, &policy), "seed {seed}");
                assert!(seen.insert(case.plays(Quantifier::Exists, &policy)), "seed {seed}");
                if seen.len() < 40 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            let complete = if by_diagram {
                other_policies_with_finders(&case.program, &case.prefix, &first, &|_| (), visit).is_ok()
            } else {
                listing::by_search(&case.program, &case.prefix, &first, &|_| (), visit)
            };
            assert!(complete || !by_diagram, "seed {seed}");
            assert!(!complete || BigUint::from(seen.len()) == case.count().min(40_u8.into()), "seed {seed}");
        }
    }
}

#[test]
fn verifying_accepts_just_the_strategies_that_win() {
    let mut rejected = 0;
    for (seed, case) in cases(800) {
        let player = case.winner();
        let mut strategy = strategy(&case);
        assert!(verify(&case.program, &case.prefix, player, &strategy), "seed {seed}");
        if let Some((_, signal)) = strategy.moves.get_mut(seed as usize % 3) {
            strategy.gates.push([*signal, Signal::Const(false), Signal::Const(true)]);
            *signal = Signal::Gate(strategy.gates.len() as u32 - 1);
            let wins = case.wins(player, &strategy);
            assert_eq!(verify(&case.program, &case.prefix, player, &strategy), wins, "seed {seed}");
            rejected += usize::from(!wins);
        }
    }
    assert!(rejected > 100, "{rejected}");
}

#[test]
fn the_check_by_positions_accepts_only_counter_policies_that_win() {
    let mut accepted = 0;
    let mut losing = 0;
    for (seed, case) in cases(4000) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut strategy = match case.winner() {
            Quantifier::Forall => strategy(&case),
            Quantifier::Exists => {
                let atoms = case.prefix.atoms_of(Quantifier::Forall);
                Policy {
                    moves: atoms.map(|atom| (atom, Signal::Const(random.bool()))).collect(),
                    gates: Vec::new(),
                }
            }
        };
        if let Some((_, signal)) = strategy.moves.get_mut(random.usize(..4)) {
            strategy.gates.push([*signal, Signal::Const(false), Signal::Const(true)]);
            *signal = Signal::Gate(strategy.gates.len() as u32 - 1);
        }
        let wins = case.wins(Quantifier::Forall, &strategy);
        let is_proven = reachability::wins_in_every_position(&case.program, &case.prefix, &strategy);
        assert!(wins || !is_proven, "seed {seed}");
        accepted += u64::from(is_proven);
        losing += u64::from(!wins);
    }
    assert!(accepted > 300 * factor() && losing > 1000 * factor(), "{accepted} {losing}");
}

#[test]
fn one_sat_call_decides_a_game_without_an_opponent() {
    let mut decided = 0;
    for (seed, case) in cases(1500) {
        let prefix = case.prefix.bindings().map(|(_, atom)| (Quantifier::Exists, atom)).collect();
        let case = Case::new(case.program, prefix);
        let Some(solution) =
            solution::as_formula(&case.program, &case.prefix, &mut clock::Clock::unlimited())
        else {
            continue;
        };
        assert_eq!(solution.winner, case.winner(), "seed {seed}");
        let finder = solution.finder();
        let strategy = solution.strategy(&|_| ());
        assert!(case.wins(case.winner(), &strategy), "seed {seed}");
        assert!(
            verify_against(&finder, &case.program, &case.prefix, case.winner(), &strategy),
            "seed {seed}"
        );
        decided += 1;
    }
    assert!(decided > 300 * factor(), "{decided}");
}

#[test]
fn the_verifier_objects_to_just_the_candidates_that_are_no_answer_set() {
    for (seed, Case { program, .. }) in cases(800) {
        let mut target = qasp_logic::program::Program { atoms: program.atoms, rules: Vec::new() };
        let model: Vec<Literal> =
            (0..program.atoms).map(|index| Literal::positive(Atom::new(index))).collect();
        for literal in model.iter() {
            target.choose(literal.atom);
        }
        let fails = target.fresh_atom();
        reduct::derive_unless_answer_set(&mut target, fails, &program, &model);
        target.forbid([Literal::negative(fails)]);
        let atoms: Vec<Atom> = model.iter().map(|literal| literal.atom).collect();
        let mut accepted: BTreeSet<Set> = (0..1 << program.atoms).collect();
        Clasp::projecting(&target, &[], Some(&atoms)).enumerate(|values| {
            accepted.remove(&bits(&values()[..program.atoms]));
            ControlFlow::Continue(())
        });
        assert_eq!(Vec::from_iter(accepted), answer_sets(&program), "seed {seed}");
    }
}

#[test]
fn verifying_rejects_a_policy_that_looks_ahead() {
    let mut program = qasp_logic::program::Program { atoms: 2, rules: Vec::new() };
    for atom in [0, 1] {
        program.choose(Atom(atom));
    }
    let copies = Policy { moves: vec![(Atom(0), Signal::Atom(Atom(1)))], gates: Vec::new() };
    let bindings = [(Quantifier::Exists, Atom(0)), (Quantifier::Forall, Atom(1))];
    assert!(!verify(&program, &bindings.into_iter().collect(), Quantifier::Exists, &copies));
    assert!(verify(&program, &bindings.into_iter().rev().collect(), Quantifier::Exists, &copies));
}

#[test]
fn explanations_name_a_minimal_set_of_constraints() {
    let mut blamed = 0;
    for (seed, case) in cases(800).filter(|(_, case)| case.winner() == Quantifier::Forall) {
        let rules = &case.program.rules;
        let constraints: Vec<usize> =
            (0..rules.len()).filter(|&index| rules[index].head.is_empty()).collect();
        let mut switched = case.program.clone();
        let groups: Vec<Vec<Atom>> = constraints.iter().map(|_| vec![switched.fresh_atom()]).collect();
        for (&index, group) in constraints.iter().zip(&groups) {
            let Body::All(body) = &mut switched.rules[index].body else { unreachable!() };
            body.push(Literal::negative(group[0]));
        }
        let mut last = None;
        explain(&switched, &case.prefix, &groups, strategy(&case), &|_| (), |policy, blame, minimal| {
            last = Some((policy.clone(), blame.clone(), minimal));
        });
        let (counter_policy, blame, minimal) = last.unwrap();
        let with_only = |kept: &[usize]| {
            let mut program = case.program.clone();
            let dropped = |index: &usize| {
                constraints.iter().position(|c| c == index).is_some_and(|at| !kept.contains(&at))
            };
            program.rules =
                (0..rules.len()).filter(|index| !dropped(index)).map(|index| rules[index].clone()).collect();
            Case::new(program, case.prefix.clone())
        };
        assert!(
            minimal && with_only(&blame.constraints).wins(Quantifier::Forall, &counter_policy),
            "seed {seed}"
        );
        for dropped in &blame.constraints {
            let others: Vec<usize> =
                blame.constraints.iter().copied().filter(|index| index != dropped).collect();
            assert_eq!(with_only(&others).winner(), Quantifier::Exists, "seed {seed}");
            blamed += 1;
        }
        assert_ne!(blame, Blame::default(), "seed {seed}");
    }
    assert!(blamed > 30, "{blamed}");
}

#[test]
fn why_not_finds_a_broken_rule_or_a_smaller_model() {
    for (seed, case) in cases(600) {
        let original = &case.program;
        let mut program = original.clone();
        let switches: Vec<Atom> = original.rules.iter().map(|_| program.fresh_atom()).collect();
        for (index, &off) in switches.iter().enumerate() {
            let body = program.fresh_atom();
            let mut definition = program.rules[index].clone();
            (definition.choice, definition.head) = (false, vec![body]);
            program.rules[index].body = Body::All(vec![Literal::positive(body), Literal::negative(off)]);
            program.rules.push(definition);
        }
        let named: Vec<Atom> = (0..original.atoms).map(Atom::new).collect();
        let set: Set = fastrand::Rng::with_seed(seed).u32(..1 << original.atoms)
            | if seed % 2 == 0 { 0 } else { 0b1111_1100 };
        let set = set & ((1 << original.atoms) - 1);
        let members: Vec<Atom> = named.iter().copied().filter(|&atom| has(set, atom)).collect();
        match why_not(&program, &named, &members, &switches) {
            None => assert!(answer_sets(original).contains(&set), "seed {seed}"),
            Some(Objection::Breaks(rule)) => {
                assert!(!satisfies_reduct(&original.rules[rule.unwrap()], set, set), "seed {seed}")
            }
            Some(Objection::Undercut(kept)) => {
                let here: Set = kept.iter().map(|atom| 1 << atom.0).sum();
                let holds = |rule| satisfies_reduct(rule, here, set) && satisfies_reduct(rule, set, set);
                assert!(here != set && here & !set == 0 && original.rules.iter().all(holds), "seed {seed}");
            }
        }
    }
}

#[test]
fn comparing_finds_a_policy_of_the_wider_semantics_if_there_is_one() {
    for (seed, narrow) in cases(400) {
        let mut program = narrow.program.clone();
        for (_, atom) in narrow.prefix.bindings() {
            program.choose(atom);
        }
        let wide = Case::new(program, narrow.prefix.clone());
        match policy_only_of(&wide.program, &narrow.program, &narrow.prefix).unwrap() {
            None => assert_eq!(wide.count(), narrow.count(), "seed {seed}"),
            Some((policy, true_atoms)) => {
                let play: Set = true_atoms.iter().map(|atom| 1 << atom.0).sum();
                assert!(wide.wins(Quantifier::Exists, &policy), "seed {seed}");
                assert!(
                    wide.plays(Quantifier::Exists, &policy).contains(&play) && !narrow.won.contains(&play),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn exports_read_back_with_the_same_winner() {
    for (seed, case) in cases(500) {
        let names: Vec<String> = (0..case.prefix.len()).map(|index| format!("a({index})")).collect();
        for export in [qdimacs, qcir] {
            let text = export(&case.program, &case.prefix, &names);
            if let Some((_, formula)) = text.split_once("p cnf") {
                let (prefix, matrix): (Vec<_>, Vec<_>) =
                    formula.lines().skip(1).partition(|line| line.starts_with(['a', 'e']));
                let read: BTreeSet<_> = matrix.iter().flat_map(|line| line.split([' ', '-'])).collect();
                let mut bound = prefix.iter().flat_map(|line| line.split(' ').skip(1));
                assert!(
                    prefix.last().unwrap().starts_with('e') && bound.all(|it| read.contains(it)),
                    "{text}"
                );
            }
            let read =
                qasp_logic::qbf::read(qasp_logic::qbf::Format::of("export", &text).unwrap(), &text).unwrap();
            assert_eq!(read.warning, None, "seed {seed}");
            assert_eq!(
                solve(&read.program(), &read.prefix, &|_| ()).winner,
                case.winner(),
                "seed {seed}\n{text}"
            );
        }
    }
}

/// Reachability in random graphs whose edges are played, which the random rules seldom amount to.
#[test]
fn linear_loops_have_their_least_fixpoint() {
    for seed in 0..150 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut program = qasp_logic::program::Program { atoms: 10, rules: Vec::new() };
        for edge in 0..4 {
            program.choose(Atom(edge));
        }
        program.derive(Atom(4), [Literal::positive(Atom(0))]);
        for _ in 0..14 {
            let edge = Literal { atom: Atom(random.u32(..4)), positive: random.bool() };
            program.derive(Atom(random.u32(4..10)), [edge, Literal::positive(Atom(random.u32(4..10)))]);
        }
        let case = Case::new(program, (0..10).map(|atom| (Quantifier::Exists, Atom(atom))).collect());
        let encoding = encode::encode(&case.program, &case.prefix, Settings::EXACT);
        for play in 0..1 << 10 {
            let mut values = encoding.game.circuit.node_map(false);
            for atom in 0..10 {
                values[encoding.atoms[atom].node()] = has(play, Atom::new(atom));
            }
            assert_eq!(
                encoding.game.circuit.evaluated(&values).of(encoding.game.root),
                case.won.contains(&play),
                "seed {seed}"
            );
        }
    }
}
