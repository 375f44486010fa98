//! The values of positions and of their moves, against a search over all sets of worlds.

use fastrand::Rng;
use serde_json::{Value, json};

use super::game::{Game, Section, cost, set_of, told_cost};
use super::observation::{Observed, Worth};
use super::rules::Set;
use super::{constraint_section, marker, name, random_section, ranking, statements};
use crate::support::{Folder, assert_contains, each, seeds};

struct Check<'a> {
    observed: &'a Observed,
    folder: Folder,
    context: String,
    /// The decisions of each section that ∃ sees.
    decisions: Vec<Set>,
}

impl Check<'_> {
    fn run(&self, arguments: &str) -> Value {
        self.folder.run(&format!("{arguments} --format json a.aspq"), "").json()
    }

    /// The worlds after the move with these atoms. Hidden ones are only the user's secret.
    fn after(&self, index: usize, worlds: &[Set], atoms: &Value) -> Vec<Set> {
        let mut names = each(atoms, "");
        names.retain(|name| !name.starts_with('¬'));
        let fits = |after: &Vec<Set>| (after[0] ^ set_of(&names)) & self.decisions[index] == 0;
        let fitting: Vec<Vec<Set>> = self.observed.branches(index, worlds).into_iter().filter(fits).collect();
        assert_eq!(fitting.len(), 1, "{atoms} in section {index}\n{}", self.context);
        fitting.concat()
    }

    #[track_caller]
    fn assert_worth(&self, told: &Value, is_won: bool, index: usize, worlds: &[Set]) {
        let worth = self.observed.worth(index, worlds);
        let global = &self.observed.game.global;
        assert_eq!(is_won, worth != Worth::Lost, "{told} in section {index}\n{}", self.context);
        let expected = match worth {
            Worth::Lost => [0, 0],
            _ if !global.is_empty() && index == 0 => return,
            _ if !global.is_empty() => cost(global, worlds[0]),
            Worth::Costs(cost) => cost,
            Worth::Uncounted => [0, 0],
        };
        assert_eq!(told_cost(told), expected, "{told} in section {index}\n{}", self.context);
    }

    /// Follows a random line to its end, and returns how many moves it has checked.
    fn follow_a_line(&self, random: &mut Rng) -> usize {
        let mut line = json!([]);
        let mut opening = Vec::<String>::new();
        let mut checked = 0;
        loop {
            let answer = self.run(&format!("analyse --line '{line}'"));
            let position = &answer["position"];
            let analysis = &answer["analysis"];
            let history =
                position["history"].as_array().unwrap_or_else(|| panic!("{answer}\n{}", self.context));
            let mut worlds = vec![0];
            for (index, played) in history.iter().enumerate().take(self.decisions.len()) {
                worlds = self.after(index, &worlds, &played["true"]);
            }
            let index = history.len();
            if position["next"].is_null() {
                assert!(!each(&answer["reasons"], "/message").is_empty(), "{answer}\n{}", self.context);
                return checked;
            } else if index == self.decisions.len()
                || analysis["cause"].to_string().contains("weak constraints")
            {
                return checked;
            }
            self.assert_worth(
                &analysis["position"],
                analysis["position"]["winner"] == "exists",
                index,
                &worlds,
            );
            let moves = position["next"]["moves"].as_array().unwrap();
            for (listed, value) in moves.iter().zip(analysis["moves"].as_array().unwrap()) {
                assert!(!value.is_null(), "{answer}\n{}", self.context);
                self.assert_worth(
                    value,
                    value["winner"] == "exists",
                    index + 1,
                    &self.after(index, &worlds, &listed["true"]),
                );
                checked += 1;
            }

            let branches = self.observed.branches(index, &worlds).len();
            let chosen = &moves[random.usize(..branches)]["true"];
            line = json!([position["line"].as_array().unwrap().clone(), vec![chosen.clone()]].concat());
            if branches > 1 {
                opening.push(format!("{{{}}}", each(chosen, "").join(",")));
                self.check_opening(&opening.join(";"), index + 1, &self.after(index, &worlds, chosen));
            }
        }
    }

    fn check_opening(&self, opening: &str, index: usize, worlds: &[Set]) {
        let answer = self.run(&format!("solve --after '{opening}' --verify --counter-policy --explain"));
        if answer["diagnostics"].to_string().contains("from behind a section") {
            return;
        }
        assert_eq!(answer["verified"], true, "{opening}\n{answer}\n{}", self.context);
        self.assert_worth(&answer, answer["result"] == "satisfiable", index, worlds);
    }
}

/// Two to four sections in which nothing is hidden, perhaps with a ranking.
fn open_game(random: &mut Rng) -> (Observed, String) {
    let mut sections = Vec::<Section>::new();
    let mut text = String::new();
    let mut settled = 0;
    for index in 0..random.u32(2..5) {
        let section = random_section(random, index, settled, 0, 0);
        text += &format!("{}{}", marker(&section), statements(&section, &name));
        settled |= section.own;
        sections.push(section);
    }
    let last = constraint_section(random, sections.len() as u32, settled);
    text += &format!("%@constraint\n{}", statements(&last, &name));
    sections.push(last);
    let global = ranking(random, &sections[0], &mut text);
    (Observed { game: Game { sections, global }, hidden: 0, costs: Vec::new() }, text)
}

#[test]
fn marks_openings_and_replies_agree_with_the_definition() {
    let mut checked = 0;
    for seed in seeds(90) {
        let random = &mut Rng::with_seed(seed);
        let (observed, text) = if seed % 2 == 0 { Observed::random(random) } else { open_game(random) };
        let folder = Folder::with(&[("a.aspq", &text)]);
        let context = format!("seed {seed}\n{text}");
        let mut check = Check { observed: &observed, folder, context, decisions: Vec::new() };
        let whole = check.run("solve --policies 0");
        // The grounder is known to fail on the first, and the definition has no name for the second.
        let has_helpers = whole["prefix"].to_string().contains("_aux(");
        if whole["diagnostics"].to_string().contains("recursive-condition") {
            continue;
        }
        if !has_helpers {
            let blocks = whole["prefix"].as_array().unwrap().iter().take(observed.game.sections.len() - 1);
            check.decisions = blocks.map(|block| set_of(&each(&block["atoms"], ""))).collect();
            checked += check.follow_a_line(random);
        }

        // Without a strategy, qasp wins with the side that can.
        let (side, end) = match observed.worth(0, &[0]) {
            Worth::Lost => ("exists", "\n∀ wins"),
            _ => ("forall", "\n∃ wins"),
        };
        let game = check.folder.run(&format!("play --no-marks --side {side} a.aspq"), &"1\n".repeat(9));
        if !game.stdout.contains("from behind a section") {
            assert_contains(format!("{}{}{}", game.stdout, game.stderr, check.context), end);
        }
    }
    assert!(checked > 150, "{checked}");
}
