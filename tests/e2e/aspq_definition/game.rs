//! The game of an ASP(Q) program, by brute force, and what each command must say of it.

use serde_json::{Value, json};

use super::rules::{Naming, Rule, Set, answer_sets, atoms};
use crate::support::policy::reply;
use crate::support::{Folder, assert_contains, each};

/// An atom, its weight and its priority, which is 0 or 1.
pub type Weak = (u32, i64, usize);

#[derive(Clone)]
pub struct Section {
    pub is_universal: bool,
    pub own: Set,
    pub rules: Vec<Rule>,
    pub weak: Vec<Weak>,
}

/// The last section is the constraint section, where ∃ must have a move.
pub struct Game {
    pub sections: Vec<Section>,
    pub global: Vec<Weak>,
}

/// Section `i` owns `a(i)`, `b(i)` and `c(i)`. Only an included file derives `d(i)`.
pub fn name(atom: u32) -> String {
    format!("{}({})", letter(atom), atom / 4)
}

pub fn letter(atom: u32) -> char {
    ['a', 'b', 'c', 'd'][atom as usize % 4]
}

pub fn set_of(names: &[String]) -> Set {
    names.iter().map(|wanted| 1 << (0..Set::BITS).find(|&atom| name(atom) == *wanted).expect(wanted)).sum()
}

/// The higher priority first.
pub fn cost(weak: &[Weak], set: Set) -> [i64; 2] {
    let paid = || weak.iter().filter(|it| set >> it.0 & 1 == 1);
    [1, 0].map(|priority| paid().filter(|it| it.2 == priority).map(|it| it.1).sum())
}

pub fn told_cost(answer: &Value) -> [i64; 2] {
    ["1", "0"].map(|priority| answer["cost"][priority].as_i64().unwrap_or(0))
}

pub fn weak_text(weak: &[Weak], name: Naming) -> String {
    let line = |(index, &(atom, weight, priority)): (usize, &Weak)| {
        format!(":~ {}. [{weight}@{priority},{index}]\n", name(atom))
    };
    weak.iter().enumerate().map(line).collect()
}

impl Game {
    /// Runs the commands on `a.aspq` in the folder, and returns whether ∃ wins. `text` is for the failure message.
    pub fn check(&self, folder: &Folder, text: &str, seed: u64) -> bool {
        let run = |arguments: &str| folder.run(&format!("{arguments} a.aspq"), &"1\n".repeat(9));
        let count = self.count(0, 0);
        let verdict = if count > 0 { "satisfiable" } else { "unsatisfiable" };

        let answer = run("solve --format json --count --counter-policy --verify --explain").json();
        assert_eq!(json!([answer["result"], answer["verified"]]), json!([verdict, true]), "{answer}\n{text}");
        assert!(
            count == u128::MAX || answer["policy_count"] == count.to_string().as_str(),
            "{count} {answer}\n{text}"
        );
        assert_eq!(answer["prefix"].as_array().unwrap().len(), self.sections.len() - 1, "{text}");
        // A recursive aggregate may leave a decision to a helper of the grounder, which the text does not have.
        let has_helpers = answer["prefix"].to_string().contains("_aux(");
        assert_eq!(answer["replayed"]["skipped"].is_string(), has_helpers, "{answer}\n{text}");
        assert!(has_helpers || self.is_won(&answer, count == 0, 0, 0), "{answer}\n{text}");
        assert_contains(run("play").stdout, if count > 0 { "∃ wins" } else { "∀ wins" });
        let exported = run(["export", "export --format qcir"][seed as usize % 2]).stdout;
        assert_eq!(folder.run("solve - --format json", &exported).json()["result"], verdict, "{text}");

        if !self.sections[0].is_universal {
            let mut winning = self.moves(0, 0);
            winning.retain(|&first| self.count(1, first) > 0);
            let listed = |options: &str| {
                let listed = run(&format!("models -n all --format json {options}")).json();
                let models = listed["models"].as_array().unwrap().iter();
                models.map(|it| set_of(&each(&it["shown"], ""))).collect::<Vec<Set>>()
            };
            assert_eq!(sorted(listed("")), winning, "{text}");
            let least = winning.iter().map(|&first| cost(&self.global, first)).min();
            assert_eq!(told_cost(&answer), least.unwrap_or_default(), "{answer}\n{text}");

            // As in clingo, a `#project` without any atom counts as none.
            folder.write("project.lp", "#project a(0). #project b(0). #external never. #project never.");
            let projected = |sets: Vec<Set>| sorted(sets.into_iter().map(|set| set & 0b11).collect());
            let mut expected = projected(winning);
            expected.dedup();
            assert_eq!(projected(listed("--project project.lp")), expected, "{text}");
        }
        count > 0
    }

    /// The plays that go on from `play` by an optimal answer set of the section.
    pub fn moves(&self, index: usize, play: Set) -> Vec<Set> {
        let section = &self.sections[index];
        let stable = answer_sets(&section.rules, play, section.own);
        let least = stable.iter().map(|&set| cost(&section.weak, set)).min();
        stable.into_iter().filter(|&set| Some(cost(&section.weak, set)) == least).collect()
    }

    /// The number of winning strategies of ∃, saturated.
    fn count(&self, index: usize, play: Set) -> u128 {
        let moves = self.moves(index, play);
        let below = moves.iter().map(|&next| self.count(index + 1, next));
        match self.sections[index].is_universal {
            _ if index + 1 == self.sections.len() => (!moves.is_empty()).into(),
            true => below.fold(1, u128::saturating_mul),
            false => below.fold(0, u128::saturating_add),
        }
    }

    /// Whether the strategy in `answer` makes only legal moves from here on, and wins.
    fn is_won(&self, answer: &Value, by_forall: bool, index: usize, play: Set) -> bool {
        let moves = self.moves(index, play);
        if index + 1 == self.sections.len() {
            return moves.is_empty() == by_forall;
        } else if self.sections[index].is_universal != by_forall {
            return moves.into_iter().all(|next| self.is_won(answer, by_forall, index + 1, next));
        }
        let strategy = if by_forall { &answer["counter_policy"] } else { &answer["policies"][0] };
        let block = set_of(&each(&answer["prefix"][index]["atoms"], ""));
        let names: Vec<String> = atoms(play).map(name).collect();
        let wanted =
            set_of(&reply(strategy, &names.iter().map(String::as_str).collect::<Vec<&str>>())) & block;
        let fitting: Vec<Set> = moves.into_iter().filter(|set| set & block == wanted).collect();
        matches!(fitting[..], [next] if self.is_won(answer, by_forall, index + 1, next))
    }
}

pub fn sorted(mut sets: Vec<Set>) -> Vec<Set> {
    sets.sort_unstable();
    sets
}
