//! Random ASP(Q) programs against the definition, worked out here by brute force. `QASP_SEEDS` multiplies their number.

mod game;
mod observation;
mod positions;
mod rules;
mod tester;

use fastrand::Rng;
use game::{Game, Section, Weak, letter, name, weak_text};
use rules::{Naming, Rule, Set, Vocabulary, pick};

use crate::support::{Folder, seeds};

/// The file that several sections may include.
const COMMON: &str = "#const one = 1.\nd(I) :- a(I), not b(I*one).\n";

/// `a`, `b` and `c` of a section.
fn own_atoms(index: u32) -> Set {
    0b111 << (4 * index)
}

/// The `settled` atoms are those of earlier sections that it reads. It may read the `later` ones too, which are false, and may
/// have those of `foreign` in its heads.
fn random_section(random: &mut Rng, index: u32, settled: Set, later: Set, foreign: Set) -> Section {
    let own = own_atoms(index);
    let mut rules = vec![Rule::choice(own & random.u64(..) | 1 << pick(random, own))];
    for _ in 0..random.usize(1..5) {
        let heads = if random.u8(..6) == 0 { own | foreign } else { own };
        let bodies = if random.u8(..6) == 0 { own | settled | later } else { own | settled };
        rules.push(Rule::random(random, &Vocabulary { heads, bodies, settled: settled & !heads }));
    }
    let count = if random.u8(..4) == 0 { 3 } else { 0 };
    let weak = (0..count).map(|_| (pick(random, own), random.i64(-1..3), random.usize(..2))).collect();
    Section { is_universal: random.bool(), own, rules, weak }
}

fn constraint_section(random: &mut Rng, index: u32, settled: Set) -> Section {
    let mut section = random_section(random, index, settled, 0, 0);
    section.rules.extend((0..2).map(|_| Rule::normal(None, pick(random, settled), pick(random, settled))));
    Section { is_universal: false, weak: Vec::new(), ..section }
}

fn marker(section: &Section) -> &'static str {
    if section.is_universal { "%@forall\n" } else { "%@exists\n" }
}

fn statements(section: &Section, name: Naming) -> String {
    section.rules.iter().map(|rule| rule.text(name)).collect::<String>() + &weak_text(&section.weak, name)
}

/// Adds a random `%@global` to the text, if ∃ moves first.
fn ranking(random: &mut Rng, first: &Section, text: &mut String) -> Vec<Weak> {
    if first.is_universal || random.bool() {
        return Vec::new();
    }
    let weak: Vec<Weak> = (0..3).map(|atom| (atom, random.i64(-2..4), random.usize(..2))).collect();
    *text += &format!("%@global\n{}", weak_text(&weak, &name));
    weak
}

#[track_caller]
fn assert_balanced(verdicts: impl Iterator<Item = bool>) {
    let (won, lost): (Vec<bool>, Vec<bool>) = verdicts.partition(|&is_won| is_won);
    assert!(won.len() < 4 * lost.len() && lost.len() < 4 * won.len(), "{} {}", won.len(), lost.len());
}

#[test]
fn every_command_agrees_with_the_definition() {
    assert_balanced(seeds(200).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let last = random.u32(1..5);
        let mut sections: Vec<Section> = Vec::new();
        let mut text = String::new();
        let mut settled = 0;
        let mut chosen = 0;
        for index in 0..=last {
            let mut section = match index == last {
                true => constraint_section(random, index, settled),
                false => random_section(random, index, settled, own_atoms(index + 1), chosen),
            };
            text += if index == last { "%@constraint\n" } else { marker(&section) };
            text += &statements(&section, &name);
            if random.u8(..3) == 0 {
                text += "#include \"common.lp\".\n";
                for first in (0..=index).map(|earlier| 4 * earlier) {
                    section.rules.push(Rule::normal(Some(first + 3), first, first + 1));
                    section.own |= 1 << (first + 3) & !settled;
                }
            }
            settled |= section.own;
            chosen |= section.rules[0].derived();
            sections.push(section);
        }
        let global = ranking(random, &sections[0], &mut text);
        Game { sections, global }.check(
            &Folder::with(&[("a.aspq", &text), ("common.lp", COMMON)]),
            &text,
            seed,
        )
    }));
}

/// One section, then one or two that are repeated and read the section before them, and then the constraints.
#[test]
fn repeated_sections_mean_their_unrolling() {
    assert_balanced(seeds(100).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let period = random.u32(1..3);
        let rounds = random.u32(0..=4 / period);
        let start = random.i32(-1..3);
        let mut sections = vec![random_section(random, 0, 0, 0, 0)];
        let mut text = format!("#const n = {rounds}.\n{}", marker(&sections[0]));
        text += &statements(&sections[0], &name);
        text += &format!("%@repeat t = {start}..n+({start})-1\n");
        let in_round = |atom: u32| format!("{}({period}*(t-({start}))+{})", letter(atom), atom / 4);
        let mut written = Vec::new();
        for index in 1..=period {
            let section = random_section(random, index, own_atoms(index - 1), own_atoms(index + 1), 0);
            let alternates = random.bool();
            text += if alternates { "%@alternate\n" } else { marker(&section) };
            text += &statements(&section, &in_round);
            written.push((section, alternates));
        }
        for shift in (0..rounds).map(|round| 4 * period * round) {
            for (section, alternates) in &written {
                let other = !sections.last().unwrap().is_universal;
                sections.push(Section {
                    is_universal: if *alternates { other } else { section.is_universal },
                    own: section.own << shift,
                    rules: section.rules.iter().map(|rule| rule.renamed(|atom| atom + shift)).collect(),
                    weak: section
                        .weak
                        .iter()
                        .map(|&(atom, weight, level)| (atom + shift, weight, level))
                        .collect(),
                });
            }
        }
        let settled = sections.iter().fold(0, |set, section| set | section.own);
        let last = constraint_section(random, sections.len() as u32, settled);
        text += if random.bool() { "%@end\n%@constraint\n" } else { "%@constraint\n" };
        text += &statements(&last, &name);
        sections.push(last);
        let global = ranking(random, &sections[0], &mut text);
        Game { sections, global }.check(&Folder::with(&[("a.aspq", &text)]), &text, seed)
    }));
}
