//! Random ASP(Q) programs against the definition, worked out here by brute force. `QASP_SEEDS` multiplies their number.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::policy::reply;
use crate::support::{Folder, assert_contains, each};

/// Section `i` owns the atoms `3i` to `3i + 2`.
const NAMES: [&str; 15] = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o"];

type Set = u32;

struct Rule {
    is_choice: bool,
    head: Set,
    positive: Set,
    negative: Set,
}

/// An atom, its weight and its priority, which is 0 or 1.
type Weak = (Set, i64, usize);

struct Section {
    is_universal: bool,
    rules: Vec<Rule>,
    weak: Vec<Weak>,
}

/// The last section is the constraint section, where ∃ must have a move.
struct Sample {
    sections: Vec<Section>,
    global: Vec<Weak>,
}

fn names(set: Set) -> Vec<&'static str> {
    (0..NAMES.len()).filter(|atom| set >> atom & 1 == 1).map(|atom| NAMES[atom]).collect()
}

fn set_of(names: &[String]) -> Set {
    names.iter().map(|name| 1 << NAMES.iter().position(|known| known == name).unwrap()).sum()
}

/// The higher priority first.
fn cost(weak: &[Weak], set: Set) -> [i64; 2] {
    [1, 0].map(|priority| weak.iter().filter(|it| it.0 & set != 0 && it.2 == priority).map(|it| it.1).sum())
}

fn weak_text(weak: &[Weak]) -> String {
    let line = |(index, &(atom, weight, priority)): (usize, &Weak)| {
        format!(":~ {}. [{weight}@{priority},{index}]\n", names(atom)[0])
    };
    weak.iter().enumerate().map(line).collect()
}

impl Section {
    fn new(random: &mut Rng, index: u32, is_constraint: bool) -> Self {
        let (own, visible) = (3 * index..3 * index + 3, 0..3 * index + 3);
        let some = |random: &mut Rng, most: usize, atoms: &std::ops::Range<u32>| {
            (0..random.usize(..=most)).fold(0, |set, _| set | 1 << random.u32(atoms.clone()))
        };
        let mut rules = vec![Rule { is_choice: true, head: some(random, 4, &own), positive: 0, negative: 0 }];
        for _ in 0..random.usize(2..6) {
            let (head, is_choice) = (some(random, 3, &own), random.u8(..4) == 0);
            let forced = if head == 0 { 1 << random.u32(visible.clone()) } else { 0 };
            let positive = forced | some(random, 1, &visible) | some(random, 1, &own);
            rules.push(Rule { is_choice, head, positive, negative: some(random, 1, &visible) });
        }
        for _ in 0..if is_constraint { 2 } else { 0 } {
            let [positive, negative] = [(); 2].map(|()| 1 << random.u32(..3 * index));
            rules.push(Rule { is_choice: false, head: 0, positive: positive & !negative, negative });
        }
        rules.retain(|rule| !rule.is_choice || rule.head != 0);
        let count = if !is_constraint && random.u8(..4) == 0 { 3 } else { 0 };
        let weak = (0..count)
            .map(|_| (1 << random.u32(own.clone()), random.i64(-1..3), random.usize(..2)))
            .collect();
        Self { is_universal: !is_constraint && random.bool(), rules, weak }
    }

    fn text(&self) -> String {
        let line = |rule: &Rule| {
            let head = if rule.is_choice {
                format!("{{{}}}", names(rule.head).join(";"))
            } else {
                names(rule.head).join("|")
            };
            let negative = names(rule.negative).into_iter().map(|name| format!(", not {name}"));
            let body: String =
                names(rule.positive).into_iter().map(|name| format!(", {name}")).chain(negative).collect();
            format!("{head} :- #true{body}.\n")
        };
        self.rules.iter().map(line).collect::<String>() + &weak_text(&self.weak)
    }

    fn is_model(&self, here: Set, there: Set) -> bool {
        let mut applied =
            self.rules.iter().filter(|rule| rule.positive & !here == 0 && rule.negative & there == 0);
        applied
            .all(|rule| if rule.is_choice { rule.head & there & !here == 0 } else { rule.head & here != 0 })
    }
}

impl Sample {
    fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let last = random.u32(1..5);
        let sections: Vec<Section> =
            (0..=last).map(|index| Section::new(random, index, index == last)).collect();
        let count = if !sections[0].is_universal && random.bool() { 3 } else { 0 };
        Self {
            sections,
            global: (0..count).map(|atom| (1 << atom, random.i64(-2..4), random.usize(..2))).collect(),
        }
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (index, section) in self.sections.iter().enumerate() {
            let marker = if section.is_universal {
                "forall"
            } else if index + 1 < self.sections.len() {
                "exists"
            } else {
                "constraint"
            };
            text += &format!("%@{marker}\n{}", section.text());
        }
        if self.global.is_empty() { text } else { format!("{text}%@global\n{}", weak_text(&self.global)) }
    }

    /// The plays that go on from `play` by an optimal answer set of the section.
    fn moves(&self, index: usize, play: Set) -> Vec<Set> {
        let (section, all) = (&self.sections[index], || (0..8).map(|own: Set| play | own << (3 * index)));
        let is_undercut =
            |set: Set| all().any(|here| here != set && here & !set == 0 && section.is_model(here, set));
        let stable: Vec<Set> = all().filter(|&set| section.is_model(set, set) && !is_undercut(set)).collect();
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
        let wanted = set_of(&reply(strategy, &names(play))) & block;
        let fitting: Vec<Set> = moves.into_iter().filter(|set| set & block == wanted).collect();
        matches!(fitting[..], [next] if self.is_won(answer, by_forall, index + 1, next))
    }
}

#[test]
fn every_command_agrees_with_the_definition() {
    let factor: u64 = std::env::var("QASP_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let mut satisfiable = 0;
    for seed in 0..200 * factor {
        let sample = Sample::new(seed);
        let text = sample.text();
        let folder = Folder::with(&[("a.aspq", &text)]);
        let run = |arguments: &str| folder.run(&format!("{arguments} a.aspq"), "1\n1\n1\n1\n");
        let count = sample.count(0, 0);
        let verdict = if count > 0 { "satisfiable" } else { "unsatisfiable" };
        satisfiable += u64::from(count > 0);

        let answer = run("solve --format json --count --counter-policy --verify --explain").json();
        assert_eq!(json!([answer["result"], answer["verified"]]), json!([verdict, true]), "{answer}\n{text}");
        assert!(
            count == u128::MAX || answer["policy_count"] == count.to_string().as_str(),
            "{count} {answer}\n{text}"
        );
        assert!(sample.is_won(&answer, count == 0, 0, 0), "{answer}\n{text}");
        assert_contains(run("play").stdout, if count > 0 { "∃ wins" } else { "∀ wins" });
        let exported = run(["export", "export --format qcir"][seed as usize % 2]).stdout;
        assert_eq!(folder.run("solve - --format json", &exported).json()["result"], verdict, "{text}");

        if !sample.sections[0].is_universal {
            let mut winning = sample.moves(0, 0);
            winning.retain(|&first| sample.count(1, first) > 0);
            let listed = run("models -n all --format json").json();
            let mut found: Vec<Set> = listed["models"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| set_of(&each(&it["shown"], "")))
                .collect();
            found.sort_unstable();
            assert_eq!(found, winning, "{text}");
            let least = winning.iter().map(|&first| cost(&sample.global, first)).min();
            let told = ["1", "0"].map(|priority| answer["cost"][priority].as_i64().unwrap_or(0));
            assert_eq!(told, least.unwrap_or_default(), "{answer}\n{text}");
        }
    }
    assert!((40 * factor..160 * factor).contains(&satisfiable), "{satisfiable}");
}
