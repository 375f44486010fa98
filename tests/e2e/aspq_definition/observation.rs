//! Random games in turns, with observation and costs, against a search over all sets of worlds.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};

use super::game::{Game, Section, Weak, cost, letter, name, set_of, told_cost, weak_text};
use super::rules::{Rule, Set, pick};
use super::{assert_balanced, constraint_section, own_atoms, random_section, seeds, statements};
use crate::support::{Folder, assert_contains, each};

/// Better for ∃ is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Worth {
    Uncounted,
    Costs([i64; 2]),
    Lost,
}

pub struct Observed {
    pub game: Game,
    pub hidden: Set,
    pub costs: Vec<Weak>,
}

impl Observed {
    /// ∀, then rounds of ∃ and ∀, then the constraints. ∃ sees all, or just the atoms `a(_)` of ∀.
    pub fn random(random: &mut Rng) -> (Self, String) {
        let hides = random.u8(..4) > 0;
        let seen = |index: u32| if hides { 1 << (4 * index) } else { own_atoms(index) };
        let mut first = Section { is_universal: true, ..random_section(random, 0, 0, 0, 0) };
        let mut own = Section { is_universal: false, ..random_section(random, 1, seen(0), 0, 0) };
        // In these games ∃ has to match `b(0)` by `a(1)`, which is hard if that is hidden.
        let must_match = random.u8(..3) == 0;
        if must_match {
            first.rules = vec![Rule::choice(0b11), Rule::normal(None, 0, pick(random, 0b11))];
            own.rules.splice(1.., [Rule::choice(1 << 4)]);
        } else if random.u8(..3) == 0 {
            own.rules.push(Rule::normal(None, pick(random, own_atoms(0)), pick(random, own.own)));
            // With a precondition, which moves are optimal would depend on the world.
            own.weak.clear();
        }
        let theirs =
            Section { is_universal: true, ..random_section(random, 2, own_atoms(0) | own_atoms(1), 0, 0) };

        let rounds = random.u32(1..3);
        let in_round = |atom: u32| format!("{}(2*t+{})", letter(atom), atom / 4);
        let mut text =
            format!("{}%@forall\n{}", if hides { "%@observe a/1\n" } else { "" }, statements(&first, &name));
        text += &format!("%@repeat t = 0..{}\n%@exists\n{}", rounds - 1, statements(&own, &in_round));
        text += &format!("%@alternate\n{}", statements(&theirs, &in_round));
        let mut sections = vec![first];
        for shift in (0..rounds).map(|round| 8 * round) {
            sections.extend([&own, &theirs].map(|section| Section {
                is_universal: section.is_universal,
                own: section.own << shift,
                rules: section.rules.iter().map(|rule| rule.renamed(|atom| atom + shift)).collect(),
                weak:
                    section.weak.iter().map(|&(atom, weight, level)| (atom + shift, weight, level)).collect(),
            }));
        }
        let settled = sections.iter().fold(0, |set, section| set | section.own);
        let mut last = constraint_section(random, 2 * rounds + 1, settled);
        if must_match {
            last.rules = vec![Rule::normal(None, 1, 4), Rule::normal(None, 4, 1)];
        }
        let weighed = if random.bool() { settled | last.own } else { settled };
        let costs: Vec<Weak> = (0..random.usize(..4))
            .map(|_| (pick(random, weighed), random.i64(-2..4), random.usize(..2)))
            .collect();
        text += &format!("%@constraint\n{}{}", statements(&last, &name), weak_text(&costs, &name));
        sections.push(last);
        let hidden = (0..=rounds).map(|round| own_atoms(2 * round) & !seen(2 * round)).sum();
        (Self { game: Game { sections, global: Vec::new() }, hidden, costs }, text)
    }

    /// The worlds after each move of ∃ that is legal in all `worlds`, or after each observation.
    pub fn branches(&self, index: usize, worlds: &[Set]) -> Vec<Vec<Set>> {
        let mut alike: BTreeMap<Set, Vec<Set>> = BTreeMap::new();
        for next in worlds.iter().flat_map(|&world| self.game.moves(index, world)) {
            alike.entry(next & !self.hidden).or_default().push(next);
        }
        let is_universal = self.game.sections[index].is_universal;
        alike.into_values().filter(|after| is_universal || after.len() == worlds.len()).collect()
    }

    pub fn worth(&self, index: usize, worlds: &[Set]) -> Worth {
        if index + 1 == self.game.sections.len() {
            let best = |&world: &Set| {
                self.game
                    .moves(index, world)
                    .into_iter()
                    .map(|set| Worth::Costs(cost(&self.costs, set)))
                    .min()
            };
            return worlds.iter().map(|world| best(world).unwrap_or(Worth::Lost)).max().unwrap();
        }
        let below = self.branches(index, worlds).into_iter().map(|after| self.worth(index + 1, &after));
        match self.game.sections[index].is_universal {
            true => below.max().unwrap_or(Worth::Uncounted),
            false => below.min().unwrap_or(Worth::Lost),
        }
    }

    fn count(&self, index: usize, worlds: &[Set]) -> u128 {
        if index + 1 == self.game.sections.len() {
            return (self.worth(index, worlds) != Worth::Lost).into();
        }
        let below = self.branches(index, worlds).into_iter().map(|after| self.count(index + 1, &after));
        match self.game.sections[index].is_universal {
            true => below.fold(1, u128::saturating_mul),
            false => below.fold(0, u128::saturating_add),
        }
    }

    /// The worlds that an explanation names fit what ∃ has seen, are lost together, and are won one by one.
    fn check_confusion(&self, answer: &Value, sentence: &str) {
        let atoms = |list: &str| {
            set_of(
                &list
                    .trim_matches(['{', '}'])
                    .split(", ")
                    .filter(|it| !it.is_empty())
                    .map(str::to_owned)
                    .collect::<Vec<_>>(),
            )
        };
        let (sets, seen): (Vec<&str>, Vec<&str>) =
            sentence.split('`').skip(1).step_by(2).partition(|it| it.starts_with('{'));
        let blocks = answer["prefix"].as_array().unwrap().iter();
        let decisions: Set = blocks.map(|block| set_of(&each(&block["atoms"], ""))).sum();
        let number: usize =
            sentence.split("in section ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        let mut worlds = vec![0];
        for (index, section) in self.game.sections.iter().enumerate().take(number - 1) {
            let fits = |after: &Vec<Set>| {
                (after[0] ^ seen.first().map_or(0, |it| atoms(it))) & section.own & decisions & !self.hidden
                    == 0
            };
            worlds = self.branches(index, &worlds).into_iter().find(fits).expect(sentence);
        }
        let named = |set: &&str| {
            *worlds.iter().find(|&&world| world & decisions & self.hidden == atoms(set)).expect(sentence)
        };
        let named: Vec<Set> = sets.iter().map(named).collect();
        assert_eq!(self.worth(number - 1, &named), Worth::Lost, "{sentence}");
        assert!(named.iter().all(|&world| self.worth(number - 1, &[world]) != Worth::Lost), "{sentence}");
    }
}

#[test]
fn observation_and_costs_agree_with_the_definition() {
    let mut confusions = 0;
    assert_balanced(seeds(250).map(|seed| {
        let (observed, text) = Observed::random(&mut Rng::with_seed(seed));
        let folder = Folder::with(&[("a.aspq", &text)]);
        let run = |arguments: &str| folder.run(&format!("{arguments} a.aspq"), &"2\n1\n".repeat(9));
        let worth = observed.worth(0, &[0]);
        let count = observed.count(0, &[0]);
        let is_won = worth != Worth::Lost;

        let answer =
            run("solve --format json --json-tree --count --counter-policy --verify --explain").json();
        // Where clingo's grounder is known to fail, qasp promises only the warning.
        if answer["diagnostics"].to_string().contains("recursive-condition") {
            return is_won;
        }
        let context = format!("seed {seed}\n{answer}\n{text}");
        assert_eq!(
            json!([answer["result"] == "satisfiable", answer["verified"]]),
            json!([is_won, true]),
            "{context}"
        );
        assert!(
            count == u128::MAX || answer["policy_count"] == count.to_string().as_str(),
            "{count} {context}"
        );
        assert_eq!(
            told_cost(&answer),
            if let Worth::Costs(cost) = worth { cost } else { [0, 0] },
            "{context}"
        );
        assert_contains(
            format!("{}{context}", run("play").stdout),
            if is_won { "\n∃ wins" } else { "\n∀ wins" },
        );
        let exported = run("export").stdout;
        assert_eq!(
            folder.run("solve - --format json", &exported).json()["result"],
            answer["result"],
            "{context}"
        );

        let first = answer["explanation"]["causes"][0]["message"].as_str();
        if let Some(sentence) =
            first.filter(|it| it.contains("cannot tell") && !answer["prefix"].to_string().contains("_aux"))
        {
            observed.check_confusion(&answer, sentence);
            confusions += 1;
        }
        is_won
    }));
    assert!(confusions > 10, "{confusions}");
}
