//! Irregular programs under every semantics, against the definition. `QASP_SEEDS` multiplies their number.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::irregular::{Formula, Generator, NAMES, Set, joined, meaning, names, subsets};
use crate::support::policy::reply;
use crate::support::{Folder, each, seeds};

const ATOMS: usize = 5;
const ALL: Set = (1 << ATOMS) - 1;

/// Where clingo's grounder is known to fail, qasp promises only the warning.
fn is_warned(answer: &Value) -> bool {
    each(&answer["diagnostics"], "/code").iter().any(|code| code == "recursive-condition")
}

/// In rising order, with any repeats.
fn listed(answer: &Value) -> Vec<Set> {
    let bit = |name: &String| 1 << NAMES.iter().position(|known| known == name).unwrap();
    let set = |model: &Value| each(&model["shown"], "").iter().map(bit).sum();
    let mut sets: Vec<Set> = answer["models"].as_array().unwrap().iter().map(set).collect();
    sets.sort_unstable();
    sets
}

struct Prefixed {
    semantics: &'static str,
    /// Each atom with whether ∀ sets it.
    prefix: Vec<(usize, bool)>,
    matrix: Formula,
    folder: Folder,
    /// For a failure's message.
    context: String,
}

impl Prefixed {
    /// The rules are spread over files that include one another, and one of those is reached twice.
    fn new(seed: u64) -> Self {
        let semantics = ["fandinno", "stephan", "classical", "stephan", "g3"][seed as usize % 5];
        let is_plain = matches!(semantics, "classical" | "g3") || seed.is_multiple_of(3);
        let mut generator =
            Generator { random: Rng::with_seed(seed), own: 0..ATOMS, readable: 0..ATOMS, is_plain };
        let mut atoms: Vec<usize> = (0..ATOMS).collect();
        generator.random.shuffle(&mut atoms);
        atoms.truncate(generator.random.usize(1..4));
        let prefix: Vec<(usize, bool)> =
            atoms.into_iter().map(|atom| (atom, generator.random.u8(..3) == 0)).collect();
        let binding = |(level, &(atom, is_universal)): (usize, &(usize, bool))| match (seed % 4, is_universal)
        {
            (0, _) => format!("_quantify({},{}).\n", 2 * level + 1 + usize::from(is_universal), NAMES[atom]),
            (_, true) => format!("#forall {}.\n", NAMES[atom]),
            (_, false) => format!("#exists {}.\n", NAMES[atom]),
        };
        let parts = [1..3, 0..2, 0..3].map(|count| generator.several(count, Generator::statement));
        let [main, left, shared] = parts.each_ref().map(|part| joined(part, "\n"));
        let bindings: String = prefix.iter().enumerate().map(binding).collect();
        let files = [
            (
                "main.qasp",
                &format!("#include \"sub/left.lp\".\n{bindings}{main}\n#include \"shared.lp\".")[..],
            ),
            ("sub/left.lp", &format!("{left}\n#include \"../shared.lp\".\n#program other.\n:- #true.")),
            ("shared.lp", &shared),
            ("show.lp", "#show b/0. #show p/1."),
        ];
        let context = format!("seed {seed}, {semantics}\n{bindings}{main}\n{left}\n{shared}");
        Self { semantics, prefix, matrix: meaning(parts.concat()), folder: Folder::with(&files), context }
    }

    fn run(&self, arguments: &str) -> Value {
        self.folder
            .run(&format!("{arguments} main.qasp --format json --semantics {}", self.semantics), "")
            .json()
    }

    fn bound(&self) -> Set {
        self.prefix.iter().map(|&(atom, _)| 1 << atom).sum()
    }

    /// Each as the atoms that are 1, and those that are ½ or 1.
    fn models(&self) -> Vec<(Set, Set)> {
        let chosen = match self.semantics {
            "fandinno" => 0,
            "stephan" => self.bound(),
            _ => ALL,
        };
        let pairs = subsets(ALL).flat_map(|there| subsets(there).map(move |here| (here, there)));
        let is_model = |&(here, there): &(Set, Set)| match self.semantics {
            "g3" => self.matrix.holds(here, there),
            _ => here == there && self.matrix.is_stable(there, chosen),
        };
        pairs.filter(is_model).collect()
    }

    /// The number of policies from `depth` on, where the `models` are those that agree with the play so far.
    fn count(&self, models: &[(Set, Set)], depth: usize) -> u128 {
        let Some(&(atom, is_universal)) = self.prefix.get(depth) else { return (!models.is_empty()).into() };
        let values = if self.semantics == "g3" { &[0, 1, 2][..] } else { &[0, 2] };
        let below = values.iter().map(|&value| {
            let agreeing =
                models.iter().filter(|(here, there)| (here >> atom & 1) + (there >> atom & 1) == value);
            self.count(&agreeing.copied().collect::<Vec<_>>(), depth + 1)
        });
        if is_universal { below.product() } else { below.sum() }
    }

    fn check_solving(&self, options: &str, models: &[(Set, Set)]) {
        let answer = self.run(&format!("solve --count --counter-policy --verify {options}"));
        let count = self.count(models, 0);
        assert_eq!(
            json!([answer["result"] == "satisfiable", answer["policy_count"], answer["verified"]]),
            json!([count > 0, count.to_string(), true]),
            "{options}\n{answer}\n{}",
            self.context
        );
        assert_eq!(answer["replayed"]["all"], true, "{options}\n{answer}\n{}", self.context);
    }

    /// Each sentence that is about moves holds in the `models`. Returns the sentences.
    fn check_explanation(&self, models: &[(Set, Set)]) -> Vec<String> {
        let answer = self.run("solve --explain");
        let causes = answer["explanation"]["causes"].as_array().unwrap();
        let replies = |set: Set| reply(&answer["explanation"]["counter_policy"], &names(set));
        let atoms = |words: &str| -> Set {
            words
                .split('`')
                .skip(1)
                .step_by(2)
                .filter_map(|name| NAMES.iter().position(|it| *it == name))
                .fold(0, |set, atom| set | 1 << atom)
        };
        let has_values = |values: &str, set: Set| {
            let mut rest = values;
            ["true", "false", "replies with"].into_iter().all(|end| {
                let Some((listed, after)) = rest.split_once(end) else { return true };
                rest = after;
                let wanted = match end {
                    "true" => ALL,
                    "false" => 0,
                    _ => replies(set).iter().map(|name| atoms(&format!("`{name}`"))).sum(),
                };
                (set ^ wanted) & atoms(listed) == 0
            })
        };
        assert!(!causes.is_empty(), "{answer}\n{}", self.context);
        let sentences = each(&answer["explanation"]["causes"], "/message");
        for sentence in &sentences {
            let mut sets = models.iter().map(|model| model.1);
            let values = sentence.split_once("model in which ").or(sentence.split_once(" when "));
            let is_true = match values {
                Some((_, values)) => !sets.any(|set| has_values(values, set)),
                None if sentence.contains("so it cannot be true") => {
                    sets.all(|set| set & atoms(sentence) == 0)
                }
                None if sentence.contains("so it cannot be false") => {
                    sets.all(|set| set & atoms(sentence) != 0)
                }
                None if sentence.contains("whatever is played") => models.is_empty(),
                // Its atom is no free choice, so making it one changes the models.
                None if sentence.contains("true only where a rule") => {
                    subsets(ALL).any(|set| {
                        self.matrix.is_stable(set, atoms(sentence)) != self.matrix.is_stable(set, 0)
                    }) || sentences.len() > 2
                }
                // The blame on constraints and odd loops is tested beside the engine that finds it.
                None => sentence.contains("cannot be kept") || sentence.contains("odd loop"),
            };
            assert!(is_true, "{sentence}\n{answer}\n{}", self.context);
        }
        sentences
    }

    /// `qasp verify` on a random policy, in which each move is a constant or an earlier atom of ∀.
    fn check_stored_policy(&self, models: &[(Set, Set)], random: &mut Rng) {
        let mut moves = Vec::<(usize, Value)>::new();
        let mut seen = vec![json!(true), json!(false)];
        for &(atom, is_universal) in &self.prefix {
            match is_universal {
                true => seen.push(json!(NAMES[atom])),
                false => moves.push((atom, random.choice(&seen).unwrap().clone())),
            }
        }
        let own: Set = moves.iter().map(|it| 1 << it.0).sum();
        let is_won = |theirs: Set| {
            let holds = |signal: &Value| {
                signal.as_bool().unwrap_or_else(|| names(theirs).contains(&signal.as_str().unwrap()))
            };
            let play = theirs | moves.iter().filter(|it| holds(&it.1)).map(|it| 1 << it.0).sum::<Set>();
            models.iter().any(|model| model.1 & self.bound() == play)
        };
        let atoms: serde_json::Map<String, Value> =
            moves.iter().map(|it| (NAMES[it.0].to_owned(), it.1.clone())).collect();
        self.folder.write("p.json", json!({"atoms": atoms}).to_string());
        let answer = self.run("verify --policy p.json");
        let expected = if subsets(self.bound() & !own).all(is_won) { "wins" } else { "beaten" };
        assert_eq!(answer["result"], expected, "{atoms:?}\n{answer}\n{}", self.context);
        if let Some(play) = answer["strategies"][0]["play"].as_array() {
            let played: Vec<String> = play.iter().flat_map(|it| each(&it["true"], "")).collect();
            let theirs = subsets(self.bound() & !own)
                .filter(|&set| names(set).iter().all(|it| played.iter().any(|name| name == it)))
                .max();
            assert!(!is_won(theirs.unwrap()), "{atoms:?}\n{answer}\n{}", self.context);
        }
    }

    fn check_models(&self, models: &[(Set, Set)], random: &mut Rng) {
        // An atom that the program never names is no atom of it.
        let named = self.named_atoms();
        let models: Vec<Set> = models.iter().map(|model| model.1).filter(|set| set & !named == 0).collect();
        assert_eq!(listed(&self.run("models -n all")), models, "{}", self.context);
        let projected: BTreeSet<Set> = models.iter().map(|set| set & 0b1010).collect();
        let found = listed(&self.run("models -n all --project show.lp"));
        assert!(found.iter().eq(&projected), "{found:?}\n{}", self.context);

        let classical: Vec<Set> = subsets(named).filter(|&set| self.matrix.holds(set, set)).collect();
        for set in [random.choice(&models).copied(), random.choice(classical), Some(random.u32(..) & named)] {
            let Some(set) = set else { continue };
            let answer = self.run(&format!("models --why-not='{}'", names(set).join(",")));
            let is_model = answer["why_not"]["kind"] == "equilibrium";
            assert_eq!(is_model, models.contains(&set), "{:?}\n{answer}\n{}", names(set), self.context);
        }
    }

    fn named_atoms(&self) -> Set {
        let Formula::AtLeast(_, statements) = &self.matrix else { unreachable!() };
        let written = &statements[..statements.len() - 1];
        written.iter().fold(self.bound(), |set, statement| set | statement.atoms())
    }
}

#[test]
fn every_semantics_agrees_with_its_definition() {
    let mut satisfiable = 0;
    let mut warned = 0;
    let mut sentences = Vec::new();
    for seed in seeds(250) {
        let sample = Prefixed::new(seed);
        let random = &mut Rng::with_seed(!seed);
        if is_warned(&sample.run("solve")) {
            warned += 1;
            continue;
        }
        let models = sample.models();
        satisfiable += u64::from(sample.count(&models, 0) > 0);
        sample.check_solving("", &models);

        let free = random.choice(names(ALL & !sample.bound())).unwrap();
        let bit = 1 << NAMES.iter().position(|&name| name == free).unwrap();
        let value = random.bool();
        let mut given = models.clone();
        given.retain(|&(here, there)| if value { here & bit != 0 } else { there & bit == 0 });
        sample.check_solving(&format!("--given '{free}={}'", u8::from(value)), &given);
        if sample.semantics != "g3" {
            sample.check_solving("--engine qem", &models);
            sample.check_models(&models, random);
            sample.check_stored_policy(&models, random);
            if sample.count(&models, 0) == 0 {
                sentences.extend(sample.check_explanation(&models));
            }
        }
    }
    for kind in ["no equilibrium model in which", "cannot be kept when", "no rule can derive", "odd loop"] {
        assert!(sentences.iter().any(|it| it.contains(kind)), "no explanation has `{kind}`");
    }
    assert!(
        (seeds(60).end..seeds(200).end).contains(&satisfiable) && warned < seeds(25).end,
        "{satisfiable} {warned}"
    );
}

/// Whether ∃ wins from `play` on. Each section has whether it is ∀'s, its atoms and its rules.
fn wins(sections: &[(bool, Set, Formula)], play: Set) -> bool {
    let Some(((is_universal, own, rules), rest)) = sections.split_first() else { return true };
    let mut moves = subsets(*own).map(|made| play | made).filter(|&next| rules.is_stable(next, play));
    if *is_universal { moves.all(|next| wins(rest, next)) } else { moves.any(|next| wins(rest, next)) }
}

#[test]
fn irregular_sections_agree_with_the_definition() {
    let mut satisfiable = 0;
    for seed in seeds(200) {
        let mut generator =
            Generator { random: Rng::with_seed(seed), own: 0..0, readable: 0..0, is_plain: false };
        let mut text = String::new();
        let mut sections = Vec::new();
        for own in [0..3, 3..5, 5..7, 7..9] {
            let is_universal = own.end < 9 && generator.random.bool();
            let marker =
                if own.end == 9 { "constraint" } else { ["exists", "forall"][usize::from(is_universal)] };
            (generator.own, generator.readable) = (own.clone(), 0..own.end);
            let statements = generator.several(1..5, Generator::statement);
            text += &format!("%@{marker}\n{}\n", joined(&statements, "\n"));
            sections.push((is_universal, own.map(|atom| 1 << atom).sum(), meaning(statements)));
        }
        let answer = crate::support::qasp("solve --counter-policy --verify --format json", &text).json();
        if !is_warned(&answer) {
            let is_won = wins(&sections, 0);
            satisfiable += u64::from(is_won);
            let told = json!([answer["result"] == "satisfiable", answer["verified"]]);
            assert_eq!(told, json!([is_won, true]), "seed {seed}\n{answer}\n{text}");
        }
    }
    assert!((seeds(40).end..seeds(160).end).contains(&satisfiable), "{satisfiable}");
}
