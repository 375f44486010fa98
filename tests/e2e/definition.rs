//! Random program texts through every path that answers, against the definition. `QASP_SEEDS` multiplies their number.
//!
//! They have wide disjunctions on loops, external atoms, and conditions with large numbers in every spelling.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Editor, Folder, assert_contains, each, eventually};

const NAMES: [&str; 9] = ["a", "b", "c", "d", "e", "f", "g", "h", "x"];
/// `x` is external, and in no head.
const EXTERNAL: Set = 1 << 8;
/// The prefix binds these, in this order.
const BOUND: [usize; 3] = [0, 8, 1];

type Set = u32;

struct Rule {
    head: Set,
    positive: Set,
    negative: Set,
}

struct Sample {
    text: String,
    rules: Vec<Rule>,
    is_free: bool,
    is_universal: [bool; 3],
}

fn names(set: Set) -> Vec<&'static str> {
    (0..NAMES.len()).filter(|atom| set >> atom & 1 == 1).map(|atom| NAMES[atom]).collect()
}

fn set_of(names: &Value) -> Set {
    each(names, "")
        .iter()
        .filter_map(|name| NAMES.iter().position(|known| known == name))
        .map(|at| 1 << at)
        .sum()
}

fn spelled(random: &mut Rng, number: i64) -> String {
    match random.u8(..5) {
        0 => format!("0x{number:X}"),
        1 => format!("0x{number:x}"),
        2 => format!("0b{number:b}"),
        3 if !format!("{number:o}").contains('0') => format!("0o{number:o}"),
        _ => number.to_string(),
    }
}

/// Literals about the fact `n(value)`, and whether they hold. Their bounds overflow 32 bits, and their values do not.
fn condition(random: &mut Rng, value: i64) -> (String, bool) {
    let (low, high) = (random.i64(0..=value), random.i64(100_000..=i32::MAX.into()));
    let factor = random.i64(1..8_000_000);
    let least = random.i64(0..=factor * value * 21 / 20);
    let [l, h, f, m] = [low, high, factor, least].map(|number| spelled(random, number));
    (format!("n(X), {l} < X, X < {h}, {f}*X > {m}"), low < value && factor * value > least)
}

impl Sample {
    fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let some = |random: &mut Rng, count: usize, atoms: u32| {
            (0..count).fold(0, |set, _| set | 1 << random.u32(..atoms))
        };
        let mut rules = Vec::new();
        for width in [random.usize(6..20), random.usize(2..5)] {
            let size = random.usize(..2);
            rules.push(Rule { head: some(random, width, 8), positive: some(random, size, 9), negative: 0 });
        }
        for _ in 0..3 {
            let [one, other] = [(); 2].map(|()| some(random, 1, 8));
            let size = random.usize(..2);
            let extra = random.usize(..2);
            rules.push(Rule { head: one, positive: other | some(random, extra, 9), negative: 0 });
            rules.push(Rule { head: other, positive: one, negative: some(random, size, 9) });
        }
        rules.push(Rule { head: 0, positive: some(random, 2, 9), negative: some(random, 1, 9) });
        let is_universal = [(); 3].map(|()| random.u8(..4) == 0);
        let value = random.i64(1..250);
        let kind = random.choice(["true", "false", "free", "free"]).unwrap();
        let mut text = format!("#external x. [{kind}]\nn({}).\n", spelled(random, value));
        for (atom, is_universal) in BOUND.into_iter().zip(is_universal) {
            text += &format!("#{} {}.\n", if is_universal { "forall" } else { "exists" }, NAMES[atom]);
        }
        rules.retain(|rule| {
            let (guard, holds) =
                if random.u8(..3) == 0 { condition(random, value) } else { ("#true".into(), true) };
            let negated = names(rule.negative).into_iter().map(|name| format!("not {name}"));
            let body: Vec<_> =
                names(rule.positive).into_iter().map(String::from).chain(negated).chain([guard]).collect();
            text += &format!("{} :- {}.\n", names(rule.head).join(" | "), body.join(", "));
            holds
        });
        rules.extend((kind == "true").then_some(Rule { head: EXTERNAL, positive: 0, negative: 0 }));
        Self { text, rules, is_free: kind == "free", is_universal }
    }

    fn is_model(&self, here: Set, there: Set) -> bool {
        self.rules
            .iter()
            .all(|rule| rule.positive & !here != 0 || rule.negative & there != 0 || rule.head & here != 0)
    }

    /// The atoms of `chosen` need no support.
    fn models(&self, chosen: Set) -> BTreeSet<Set> {
        let chosen = chosen | if self.is_free { EXTERNAL } else { 0 };
        let is_undercut = |set: Set| {
            (0..set).any(|here| here & !set == 0 && (here ^ set) & chosen == 0 && self.is_model(here, set))
        };
        (0..1 << NAMES.len()).filter(|&set| self.is_model(set, set) && !is_undercut(set)).collect()
    }

    fn count(&self, won: &BTreeSet<Set>, depth: usize, play: Set) -> u64 {
        let Some(atom) = BOUND.get(depth) else { return won.contains(&play).into() };
        let [low, high] = [0, 1 << atom].map(|bit| self.count(won, depth + 1, play | bit));
        if self.is_universal[depth] { low * high } else { low + high }
    }
}

#[test]
fn every_path_agrees_with_the_definition() {
    let factor: u64 = std::env::var("QASP_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let bound: Set = BOUND.iter().map(|atom| 1 << atom).sum();
    let mut satisfiable = 0;
    for seed in 0..60 * factor {
        let sample = Sample::new(seed);
        let (semantics, chosen) = [("fandinno", 0), ("stephan", bound)][seed as usize % 2];
        let context = format!("{semantics}\n{}", sample.text);
        let folder = Folder::with(&[("a.qasp", &sample.text)]);
        let run = |arguments: &str| folder.run(&format!("{arguments} --semantics {semantics} a.qasp"), "");
        let models = sample.models(chosen);
        let won: BTreeSet<Set> = models.iter().map(|set| set & bound).collect();
        let count = sample.count(&won, 0, 0);
        let verdict = if count > 0 { "satisfiable" } else { "unsatisfiable" };
        satisfiable += u64::from(count > 0);

        let listed = run("models -n all --format json").json();
        let mut found: Vec<Set> =
            listed["models"].as_array().unwrap().iter().map(|it| set_of(&it["shown"])).collect();
        found.sort_unstable();
        assert!(found.iter().eq(&models), "{listed}\n{context}");

        let answer = run("solve --format json --count --policies all --counter-policy --verify").json();
        let policies = answer["policies"].as_array().unwrap().len();
        assert_eq!(
            json!([answer["result"], answer["policy_count"], policies, answer["verified"]]),
            json!([verdict, count.to_string(), count, true]),
            "{context}"
        );
        for format in ["qdimacs", "qcir"] {
            let exported = run(&format!("export --format {format}")).stdout;
            assert_eq!(folder.run("solve - --format json", &exported).json()["result"], verdict, "{context}");
        }

        let mut candidates = (0..1 << NAMES.len()).filter(|&set| sample.is_model(set, set));
        let value = sample.text.lines().nth(1).unwrap().trim_end_matches('.');
        for set in models.iter().copied().take(1).chain(candidates.next_back()).chain([seed as Set % 512]) {
            let atoms = [&names(set)[..], &[value]].concat().join(",");
            let kind =
                run(&format!("models --format json --why-not '{atoms}'")).json()["why_not"]["kind"].take();
            assert_eq!(kind == "equilibrium", models.contains(&set), "{atoms}\n{context}");
        }

        // Whatever the user plays, the strategy wins.
        let typed = ["\n\n\n", "1\n1\n1\n"][seed as usize / 2 % 2];
        let game = folder.run(&format!("play --semantics {semantics} a.qasp"), typed).stdout;
        assert_contains(&game, if count > 0 { "∃ wins" } else { "∀ wins" });

        // The first block is played, and then the rest of the game is solved.
        let played = sample.is_universal.iter().take_while(|&&it| it == sample.is_universal[0]).count();
        let marks = run("analyse --format json").json();
        for (index, listed) in marks["position"]["next"]["moves"].as_array().unwrap().iter().enumerate() {
            let rest = sample.count(&won, played, set_of(&listed["true"]));
            assert_eq!(
                marks["analysis"]["moves"][index]["winner"] == "exists",
                rest > 0,
                "{marks}\n{context}"
            );
            let by_rules = |it: &Value| it["after"][0]["true"] != listed["true"];
            if index as u64 == seed % 3 {
                let opening = format!("{{{}}}", each(&listed["true"], "").join(","));
                let after = run(&format!(
                    "solve --format json --count --counter-policy --verify --after '{opening}'"
                ))
                .json();
                // An opening cannot contradict an atom that the rules derive.
                let expected = json!([rest.to_string(), true]);
                assert!(
                    by_rules(&after) || json!([after["policy_count"], after["verified"]]) == expected,
                    "{after}\n{context}"
                );
            }
        }

        let mut editor = Editor::on(&[("a.qasp", &sample.text)], json!({"semantics": semantics}));
        let holding = models.iter().filter(|set| *set & 1 == 1).count();
        let word = match holding {
            0 => "**no**",
            _ if holding == models.len() => "**all**",
            _ => "**some**",
        };
        // Where an atom has no rule, an instance may be missing, and the hover does not claim "no".
        let is_known =
            |text: &String| text.contains("** equilibrium") || holding == 0 && text.contains("an instance");
        let told = eventually(|| Some(editor.hover((2, 8))).filter(is_known));
        assert!(told.contains(word) || !told.contains("** equilibrium"), "{told}\n{context}");
    }
    assert!((10 * factor..55 * factor).contains(&satisfiable), "{satisfiable}");
}
