//! The warning on a win that ∀ could not have prevented.

use fastrand::Rng;

use crate::support::{Folder, assert_contains, each, qasp, seeds};

const NOUGHTS: &str = include_str!("../../examples/board-game.qasp");
const CONNECT: &str = include_str!("../../examples/connect.qasp");

/// The line and the message of each `vacuous-win` warning.
fn warnings(options: &str, program: &str) -> Vec<(usize, String)> {
    let answer = qasp(&format!("solve --format json --policies 0 {options}"), program).json();
    let all = answer["diagnostics"].as_array().unwrap().iter().filter(|it| it["code"] == "vacuous-win");
    all.map(|it| {
        (it["location"]["line"].as_u64().unwrap() as usize, it["message"].as_str().unwrap().to_owned())
    })
    .collect()
}

#[track_caller]
fn assert_points_to(options: &str, program: &str, rule: &str, message: &str) {
    let found = warnings(options, program);
    assert_eq!(found.len(), 1, "{program}");
    assert_contains(program.lines().nth(found[0].0 - 1).unwrap(), rule);
    assert_contains(&found[0].1, message);
}

#[test]
fn a_forfeit_that_always_holds_is_traced_to_its_rule() {
    let slip = NOUGHTS.replace("forfeit(T) :- o(C,T), has(_,C,T-1).", "forfeit(T) :- o(C,T), has(_,C,T).");
    assert_points_to("", &slip, "has(_,C,T).", "`forfeit(2)` holds whatever ∀ plays");
    // ∃ can still break a constraint that ∀ has a hand in.
    let unguarded = slip.replace(":- x(C,T), has(_,C,T-1), not won(T-1).", ":- x(C,T), has(_,C,T-1).");
    assert_points_to("", &unguarded, "forfeit(T) :- o", "every move of ∀ forfeits");
    // This one is large enough to be sampled first.
    let slip = format!("{CONNECT}foul(o,T) :- drop(o,C,T), filled(C,1,T).\n");
    assert_points_to("-c width=6 -c height=5 -c turns=13", &slip, "filled(C,1,T).", "`foul(o,2)` holds");
}

#[test]
fn a_constraint_that_no_play_breaks_is_named() {
    for (options, program) in [
        ("", "#exists a. #forall b. { a; b }.\nc :- b.\n:- a, b, not c."),
        ("", "#exists a. #forall b, d(1..2). { a; b; d(1..2) }.\nc :- b.\n:- a, b, not c."),
        ("--engine qem", "#exists a. #forall b. { a; b }.\nc :- b.\n:- a, b, not c."),
        ("", "%@exists\n{ a }.\n%@forall\n{ b; c } = 1.\n%@constraint\n:- a, b, c."),
        ("", "#exists a. #forall b(1). { a; b(1) }.\n:- a, b(X), X > 1."),
        ("", "%@exists\n{ a }.\n%@forall\n{ b }. foul.\n%@constraint\n:- a, b, not foul."),
    ] {
        assert_points_to(options, program, ":- a, b", "no play can break this constraint");
    }
}

#[test]
fn a_real_win_gets_no_warning() {
    for program in [
        // That no play breaks the constraint is what is asked.
        "#forall x. { x }. ok :- x. ok :- not x. :- not ok.",
        // One cell is out of ∀'s reach.
        "#forall o(1..3). #exists x(1..3). { o(1..3); x(1..3) }. free(3) :- o(3). free(3) :- not o(3).
         free(C) :- C = 1..2, not o(C). :- x(C), not free(C). :- not x(_).",
        "#forall x. #exists z. { x; z }.",
        // ∀ decides `p` through the atom that it derives, as in conformant planning.
        "#exists a. #forall x. { a; p }. x :- p. :- p, not a. :- p, 1 = 2.",
        "#exists a. #forall x. { a; p }. x :- p. c :- x. :- p, not a. :- x, not c.",
        // ∃ wins by leaving ∀ without a move.
        "%@exists\n{ a }. :- a, 1 = 2.\n%@forall\n{ b }. :- a.\n%@constraint\n#defined fail/0. :- not fail.",
        "#exists a. #forall b. { a; b }. c :- b.\n:- a, b, not c. % qasp-ignore: vacuous-win",
    ] {
        assert_eq!(warnings("", program), [], "{program}");
    }
    let examples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    for folder in ["", "aspq", "paper"] {
        for file in std::fs::read_dir(examples.join(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            let text = std::fs::read_to_string(&file).unwrap_or_default();
            assert_eq!(warnings("", &text), [], "{file:?}");
        }
    }
}

/// Atoms 0 and 1 are ∃'s, 2 and 3 are ∀'s, and each later one is derived from earlier ones.
#[test]
fn every_warning_is_true_of_all_plays() {
    type Body = Vec<(usize, bool)>;
    let mut kinds = [0; 2];
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let mut body = |atoms: std::ops::Range<usize>, size: usize| -> Body {
            (0..size).map(|_| (random.usize(atoms.clone()), random.bool())).collect()
        };
        let mut rules: Vec<(usize, Body)> =
            (4..7).flat_map(|head| [head; 3]).map(|head| (head, body(2..head, 1))).collect();
        rules.push((6, body(0..6, 2)));
        let constraints: Vec<Body> =
            (0..2).map(|_| [body(0..2, 1), body(2..7, 1), body(4..7, 1)].concat()).collect();
        let written = |body: &Body| {
            let literals =
                body.iter().map(|(atom, sign)| format!("{}p{atom}", if *sign { "" } else { "not " }));
            literals.collect::<Vec<String>>().join(", ")
        };
        let mut text: String = constraints.iter().map(|body| format!(":- {}.\n", written(body))).collect();
        text.extend(rules.iter().map(|(head, body)| format!("p{head} :- {}.\n", written(body))));
        text += "#exists p0, p1. #forall p2, p3. { p0; p1; p2; p3 }.";

        let holds = |body: &Body, play: u32| body.iter().all(|&(atom, sign)| (play >> atom & 1 == 1) == sign);
        let derive = |play: u32, (head, body): &(usize, Body)| play | u32::from(holds(body, play)) << head;
        let plays: Vec<u32> = (0..16).map(|moves| rules.iter().fold(moves, derive)).collect();
        for (line, message) in warnings("", &text) {
            if let Some(atom) = message.strip_prefix("every move of ∀ forfeits: `p") {
                let atom: usize = atom[..1].parse().unwrap();
                assert!(plays.iter().all(|play| play >> atom & 1 == 1), "{message}\n{text}");
                assert_eq!(rules[line - 1 - constraints.len()].0, atom, "{text}");
                kinds[0] += 1;
            } else {
                assert!(plays.iter().all(|&play| !holds(&constraints[line - 1], play)), "{message}\n{text}");
                kinds[1] += 1;
            }
        }
    }
    assert!(kinds.iter().all(|&count| count > 5), "{kinds:?}");
}

#[test]
fn the_editor_does_not_call_it_a_plain_success() {
    let program = "#exists a. #forall b. { a; b }.\nc :- b.\n:- a, b, not c.\n";
    let mut editor = crate::support::Editor::with(program);
    let status = editor.run();
    assert_eq!(status["suspect"], true);
    assert_contains(&status["title"], "but ∀ never had a chance");
    let result = editor.panel("result", serde_json::json!({}));
    assert_eq!(each(&result["warnings"], "/text"), [":- a, b, not c."]);
    let folder = Folder::with(&[("a.qasp", program)]);
    assert_contains(folder.run("play a.qasp", "").stderr, "warning[vacuous-win]");
}
