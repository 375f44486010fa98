//! Planted faults. A step that goes wrong before the search makes qasp solve another program than the text. So each test solves
//! that other program, sees the proof pass, and has the strategy played out against the text itself.

use qasp_logic::Semantics;
use qasp_logic::show::Playbook;
use qasp_solve::Resources;
use qasp_syntax::{FileId, Source, Sources, Tester};

use super::{Audit, Budget, Claim};
use crate::playbook::{self, StrategySource};
use crate::{Input, Replayed, Solve, front};

fn text(program: &str) -> Input {
    Input { sources: Sources::single("main.qasp", program), ..Input::default() }
}

fn with_second_file(program: &str, name: &str, second: &str) -> Input {
    let mut input = text(program);
    let source: Source = Sources::single(name, second).files.remove(0);
    input.sources.files.push(source);
    input
}

/// What is changed in the answer before it is checked: its printed form, and its cost.
type Tamper = fn(&mut Playbook, &mut Option<Vec<(i32, i64)>>);

fn audited(solved: &Input, written: &Input, tamper: Tamper) -> Result<Replayed, String> {
    let mut result = None;
    let posed = front::recognise(solved, Default::default()).unwrap().pose(true, &mut |problem, _| {
        let solution = problem.solve(Resources::new(&|_| ()), &|_| ());
        let player = solution.winner;
        let finder = solution.finder();
        let policy = solution.strategy(&|_| ());
        assert!(problem.verify(&finder, player, &policy));
        let task = Solve { playbook_work: 1000, ..Solve::default() };
        let mut view = playbook::playbook(
            problem,
            solved,
            player,
            StrategySource::Whole(&policy),
            &task,
            task.playbook_work,
        );
        let mut cost = problem.costs().and_then(|costs| costs.appraiser(&policy).cost(&[]));
        if let Some(view) = &mut view {
            tamper(view, &mut cost);
        }
        let claim = Claim { player, policy: &policy, view: view.as_ref(), cost: cost.as_ref() };
        let mut audit = Audit::new(written, Ok(&written.sources), problem.grounded());
        result = Some(audit.check(problem.grounded(), &claim, Budget::USUAL));
        Ok(())
    });
    posed.unwrap();
    result.unwrap()
}

/// The text passes, and `faulty` in its place is caught with this complaint.
#[track_caller]
fn assert_caught(written: &Input, faulty: &Input, complaint: &str) {
    assert_eq!(audited(written, written, |_, _| ()).unwrap().skipped, None);
    let found = audited(faulty, written, |_, _| ()).unwrap_err();
    assert!(found.contains(complaint), "{found}");
}

#[test]
fn rules_that_the_grounder_drops_under_stephan_are_missed() {
    let stephan = |program| Input { semantics: Some(Semantics::Stephan), ..text(program) };
    let written = stephan("#forall b. b ; d :- b, a. a :- not b. :- b.");
    assert_caught(&written, &stephan("#forall b. a."), "it loses the play ∀ {b}");
}

#[test]
fn a_file_that_the_second_section_does_not_read_is_missed() {
    let sections = |second: &str| {
        let program =
            format!("%@exists\n#include \"rule.lp\".\n%@forall\n{{ x }}.\n{second}\n%@constraint\n:- y.");
        let mut input = with_second_file(&program, "rule.lp", "y :- x.");
        input.sources.files[0].includes.push(("rule.lp".to_owned(), FileId(1)));
        input
    };
    assert_caught(&sections("#include \"rule.lp\"."), &sections(""), "it loses the play ∃ {}, ∀ {x, y}");
}

#[test]
fn a_private_atom_of_the_tester_that_is_taken_for_the_generators_is_missed() {
    let program = |shared: Vec<(String, usize)>| {
        let mut input = with_second_file("{ a; ok }. #show a/0.", "tester.lp", "ok. #show a/0.");
        input.sources.roots.push(FileId(1));
        input.with_tester(Tester { files: vec![FileId(1)], shared, ..Tester::default() })
    };
    assert_caught(&program(Vec::new()), &program(vec![("ok".to_owned(), 0)]), "∀ {ok}");
}

#[test]
fn a_policy_that_sees_what_is_hidden_is_caught() {
    let game = |observed| {
        text(&format!(
            "%@observe {observed}\n%@forall\n{{ x }}.\n%@exists\n{{ y }}.\n%@constraint\n:- x, not y. :- y, not x."
        ))
    };
    assert_caught(&game(""), &game("x/0"), "it loses the play ∀ {x}, ∃ {}");
}

#[test]
fn a_prefix_in_another_order_is_caught() {
    let game = |prefix| text(&format!("{prefix} {{ x; y }}. :- x, not y. :- y, not x."));
    assert_caught(&game("#exists y. #forall x."), &game("#forall x. #exists y."), "in other turns");
}

#[test]
fn among_too_many_plays_a_sample_finds_a_lost_one() {
    let game = |more| text(&format!("#forall x(1..20). #exists y. {{ x(1..20); y }}. {more}"));
    let written = game(":- x(3), not y. :- y, not x(3).");
    let passed = audited(&written, &written, |_, _| ()).unwrap();
    assert!(!passed.is_whole && passed.plays > 20, "{passed:?}");
    assert_caught(&written, &game(":- y."), "x(3)");
}

#[test]
fn a_printed_form_or_a_cost_that_is_wrong_is_caught() {
    let game = text(
        "%@forall\n{ x(1..2) } = 1.\n%@exists\n{ y(1..2) }.\n%@constraint\n:- x(I), not y(I).\n:~ y(I). [I]",
    );
    let passed = audited(&game, &game, |_, _| ()).unwrap();
    assert_eq!(passed, Replayed { plays: 2, is_whole: true, as_printed: 2, skipped: None });

    let hides_the_moves: Tamper = |view, _| {
        for case in &mut view.tree.as_mut().unwrap().cases {
            case.replies.clear();
        }
    };
    assert!(audited(&game, &game, hides_the_moves).unwrap_err().starts_with("as it is printed, it loses"));
    for claims_another_cost in
        [(|_, cost| *cost = Some(vec![(0, 1)])) as Tamper, |_, cost| *cost = Some(vec![(0, 9)])]
    {
        assert!(audited(&game, &game, claims_another_cost).unwrap_err().starts_with("its cost"));
    }
}
