//! Random stable-unstable programs, whose generator and tester use the same names.

use fastrand::Rng;

use super::game::{Weak, cost, sorted, told_cost, weak_text};
use super::rules::{Rule, Set, Vocabulary, answer_sets, atoms, pick};
use super::seeds;
use crate::support::{Folder, each};

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
const ALL: Set = 0b11111;

fn name(atom: u32) -> String {
    NAMES[atom as usize].to_owned()
}

struct Program {
    rules: Vec<Rule>,
    /// `None` without `#show`.
    shown: Option<Set>,
    weak: Vec<Weak>,
}

impl Program {
    fn random(random: &mut Rng, constraints: usize) -> Self {
        let heads = random.u64(..=ALL) | 1 << pick(random, ALL);
        let vocabulary = Vocabulary { heads, bodies: ALL, settled: ALL & !heads };
        let mut rules = vec![Rule::choice(heads & random.u64(..) | 1 << pick(random, heads))];
        rules.extend((0..random.usize(1..4)).map(|_| Rule::random(random, &vocabulary)));
        rules.extend((0..constraints).map(|_| Rule::normal(None, pick(random, ALL), pick(random, ALL))));
        let weak = (0..random.usize(..3)).map(|_| (pick(random, ALL), random.i64(-2..4), random.usize(..2)));
        Self { rules, weak: weak.collect(), shown: (random.u8(..4) > 0).then(|| random.u64(..=ALL)) }
    }

    fn derived(&self) -> Set {
        self.rules.iter().fold(0, |set, rule| set | rule.derived())
    }

    fn shown(&self) -> Set {
        self.shown.unwrap_or(self.derived())
    }

    /// The first rule, and all the rest.
    fn texts(&self) -> (String, String) {
        let mut rest: String = self.rules[1..].iter().map(|rule| rule.text(&name)).collect();
        if let Some(shown) = self.shown {
            rest += "#show.\n";
            rest.extend(atoms(shown).map(|atom| format!("#show {}/0.\n", name(atom))));
        }
        (self.rules[0].text(&name), rest + &weak_text(&self.weak, &name))
    }
}

#[test]
fn a_tester_shares_only_its_interface() {
    let mut solved = 0;
    let mut refuted = 0;
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let mut generator = Program::random(random, 0);
        let tester = Program::random(random, 3);
        let named = (random.u8(..3) == 0).then(|| 1 << pick(random, ALL) | 1 << pick(random, ALL));
        let shared = tester.derived() & named.unwrap_or(generator.shown() & tester.shown());
        if named.is_none() && generator.shown.is_none() && tester.shown.is_none() {
            // Without `#show` the generator has an atom only if the grounder keeps a rule for it.
            generator.rules.push(Rule::choice(shared));
        }
        let own = tester.derived() & !shared;
        let mut solutions = answer_sets(&generator.rules, 0, generator.derived());
        solutions.retain(|&set| answer_sets(&tester.rules, set & !own, own).is_empty());

        let (choice, rest) = generator.texts();
        let generator_text = format!("#const n = 1.\n#include \"both.lp\".\n{choice}{rest}:- n != m.\n");
        let (choice, rest) = tester.texts();
        let tester_text = format!("#const n = 2.\n#include \"both.lp\".\n{rest}:- m != 2.\n");
        let folder = Folder::with(&[
            ("g.lp", &generator_text),
            ("t.lp", &choice),
            ("u.lp", &tester_text),
            ("both.lp", "#const m = n."),
        ]);
        let options: String =
            atoms(named.unwrap_or(0)).map(|it| format!(" --share {}/0", name(it))).collect();
        let text = format!("{generator_text}--- {options}\n{choice}{tester_text}");
        let run = |command: &str| {
            folder
                .run(&format!("{command} --format json g.lp --tester t.lp --tester u.lp{options}"), "")
                .json()
        };

        let answer = run("solve --verify --counter-policy");
        let verdict = if solutions.is_empty() { "unsatisfiable" } else { "satisfiable" };
        assert_eq!(answer["result"], verdict, "{answer}\n{text}");
        assert_eq!(answer["verified"], true, "{answer}\n{text}");
        let least = solutions.iter().map(|&set| cost(&generator.weak, set)).min();
        assert_eq!(told_cost(&answer), least.unwrap_or_default(), "{answer}\n{text}");
        let bit = |atom: &String| 1 << NAMES.iter().position(|known| known == atom).expect(&text);
        let listed = run("models -n all");
        let models = listed["models"].as_array().unwrap().iter();
        let found = models.map(|it| each(&it["shown"], "").iter().map(bit).sum()).collect();
        let expected = solutions.iter().map(|set| set & generator.shown()).collect();
        assert_eq!(sorted(found), sorted(expected), "{text}");
        *if solutions.is_empty() { &mut refuted } else { &mut solved } += 1;
    }
    assert!(solved < 5 * refuted && refuted < 5 * solved, "{solved} {refuted}");
}
