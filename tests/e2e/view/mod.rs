//! What is printed about a strategy, read as a user would and judged by the definition. `QASP_SEEDS` multiplies the games.

mod game;
mod reader;

use game::{Game, Set};
use reader::{Node, Reader, items};

use crate::support::{Editor, Folder, assert_contains, qasp, seeds};

/// The strategy in the output of `solve`, without its margin.
fn strategy(output: &str) -> String {
    let lines = output.lines().skip_while(|line| !line.ends_with("policy:")).skip(1);
    lines.map_while(|line| line.strip_prefix("  ")).collect::<Vec<&str>>().join("\n")
}

/// Whether the moves that `play` has told win against the moves that it says were made, and all that may follow them.
fn is_won_as_told(reader: &Reader, lines: &[(bool, Set)], turn: usize, play: Set) -> bool {
    let game = reader.game;
    let Some(block) = game.turns.get(turn) else { return game.is_won(play) != reader.is_universal };
    let said = |is_universal| lines.iter().filter(|it| it.0 == is_universal).fold(0, |set, it| set | it.1);
    let is_won = |next: Set| is_won_as_told(reader, lines, turn + 1, next);
    if block.is_universal == reader.is_universal {
        let moves = reader.own_moves(turn, play, said(block.is_universal));
        return !moves.is_empty() && moves.into_iter().all(is_won);
    }
    let words = said(block.is_universal);
    let mut moves = game.moves(turn, play).into_iter().filter(|next| words & block.atoms & !next == 0);
    // A line is about this turn or a later one, or may be so as it has no true atom.
    if lines.iter().any(|&(_, words)| words == 0 || words & !game.before(turn) != 0) {
        moves.clone().next().is_none() || moves.any(is_won)
    } else {
        moves.all(is_won)
    }
}

fn check(seed: u64, has_sections: bool, seen: &mut String) {
    let game = Game::new(seed, has_sections);
    let is_universal = !game.has_policy(0, 0);
    let own = game.names_of(game.atoms_of(is_universal));
    // Such a strategy is shown whole, as in the paper.
    if !has_sections && own.iter().all(|name| !name.contains('(')) {
        return;
    }
    let text = game.text();
    let folder = Folder::with(&[("a.qasp", &text)]);
    let solved = |format: &str| {
        strategy(
            &folder.run(&format!("solve a.qasp --counter-policy --verify --format {format}"), "").verified(),
        )
    };
    let judge = |reader: &Reader, printed: &str, advice: reader::Advice| {
        let lost = reader.lost_play(advice, 0, 0).map(|play| game.names_of(play));
        assert!(lost.is_none(), "seed {seed}: {lost:?} is lost by\n{printed}\n\n{text}");
    };

    let tree = solved("tree");
    let root = Node::parse(&tree);
    let tree_reader = Reader::new(&game, is_universal, &tree);
    // The paper's tree of a few sections has each atom on a line, and other tests read it.
    let is_read = !tree.contains(" = ");
    if is_read {
        judge(&tree_reader, &tree, &|turn, play| Some(tree_reader.by_tree(&root, turn, play)?.0));
    }

    let rules = solved("text");
    let reader = Reader::new(&game, is_universal, &rules);
    let lines: Vec<&str> = rules.lines().filter(|line| !line.starts_with("in the paper's")).collect();
    let is_left_out = |turn, play| {
        rules.contains("names no move") && tree_reader.by_tree(&root, turn, play).is_none_or(|it| it.1)
    };
    if !rules.contains('…') && !rules.contains("any moves that keep") {
        let are_cases = rules.contains("these rules end");
        judge(&reader, &rules, &|turn, play| {
            (!is_left_out(turn, play)).then(|| reader.by_rules(&lines, are_cases, turn, play))
        });
    }
    *seen += &format!("{tree}\n{rules}\n");

    if seed.is_multiple_of(3) {
        let mut editor = Editor::with(&text);
        editor.run();
        let hints = editor.hints().join("\n");
        let labels = hints.lines().map(|hint| hint.split_once(": ").unwrap().1);
        let lines: Vec<&str> =
            labels.flat_map(|label| items(label.trim_end_matches(" (until ∀ forfeits)"))).collect();
        // With no policy, the editor shows the counter-policy of the explanation, which has notes of its own.
        let notes = editor.panel("result", serde_json::json!({}))["rules"].to_string();
        let reader = Reader::new(&game, is_universal, if has_sections { &notes } else { "" });
        if !hints.contains('…') {
            judge(&reader, &hints, &|turn, play| {
                Some(reader.by_rules(&lines, hints.contains("forfeits"), turn, play))
            });
        }
    } else if seed % 3 == 1 {
        let typed = ["1\n", "2\n1\n", "3\n2\n1\n"][seed as usize / 3 % 3].repeat(6);
        let told = folder.run("play a.qasp", &typed).stdout;
        let reader = Reader::new(&game, is_universal, &told);
        let made = told.lines().filter_map(|line| line.split_once(" plays ")).map(|(player, words)| {
            let true_atoms =
                items(words).filter(|word| !word.starts_with('¬') && !word.starts_with("nothing"));
            (player == "∀", true_atoms.map(|word| game.atom(word)).sum())
        });
        assert!(told.contains(if is_universal { "∀ wins" } else { "∃ wins" }), "seed {seed}: {told}\n{text}");
        assert!(is_won_as_told(&reader, &made.collect::<Vec<_>>(), 0, 0), "seed {seed}: {told}\n{text}");
    }
}

#[test]
fn a_reader_wins_under_a_prefix() {
    let mut seen = String::new();
    for seed in seeds(300) {
        check(seed, false, &mut seen);
    }
    let kinds = ["∃ has won", "∀ has won", "any other move → ∃ p", "not shown"];
    for kind in kinds {
        assert!(seen.contains(kind), "no game has `{kind}`");
    }
}

#[test]
fn a_reader_wins_in_sections() {
    let mut seen = String::new();
    for seed in seeds(120) {
        check(seed, true, &mut seen);
    }
    assert!(seen.contains("decides on") && seen.contains(" if "));
}

#[test]
fn after_a_code_that_names_no_move_the_reader_picks_one() {
    let game = "#forall bit(1..2). #exists does(o,1..3), answer(1..3). { bit(1..2) }. { does(o,1..3) } = 1. \
        does(o,1) :- bit(1), not bit(2). does(o,2) :- not bit(1), bit(2). does(o,3) :- bit(1), bit(2). \
        { answer(1..3) } = 1. :- does(o,M), not answer(M). \
        #forall coin. #exists call(1). { coin; call(1) }. :- coin, not call(1). #show does/2. #show answer/1.";
    let printed = qasp("solve --format tree --verify", game).verified();
    assert_contains(&printed, "∀ any other move → ∃ picks one of these");
    assert_contains(&printed, "8 plays following the printed form");
}
