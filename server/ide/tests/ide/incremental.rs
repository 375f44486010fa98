//! After any edits, a document must answer as one that was opened with the same text.

use qasp_ide::LineIndex;
use qasp_syntax::{Code, TextRange, TextSize};

use crate::fixture::Fixture;

fn statement(random: &mut fastrand::Rng, variables: bool) -> String {
    let shapes = [
        "@.",
        "{@}.",
        "@ :- @.",
        "@ :- not @.",
        "@ :- @, @.",
        ":- @.",
        "@ -> @.",
        "#exists @.",
        "#forall @, @.",
        "#exists @ : @.",
        "@ :- @.",
        "@ :- not @.",
        "#const n=1.",
        "#defined q/1.",
        "% qasp-ignore: free-variable",
        "@ :- (",
        "p(X) :- 0<X<n.",
    ];
    let atoms = ["a", "b", "c", "p(1)", "p(2)", "p(n)", "p(1..2)", "q(1)", "q(n+1)", "p(X)", "q(_)"];
    let shape = shapes[random.usize(..shapes.len() - usize::from(!variables))];
    let mut atom = || atoms[random.usize(..atoms.len() - if variables { 0 } else { 2 })];
    let filled: String =
        shape.chars().map(|it| if it == '@' { atom().to_owned() } else { it.to_string() }).collect();
    filled + ["\n", "\r\n", "\r"][random.usize(..3)]
}

#[test]
fn edits_leave_the_same_diagnostics_as_opening_afresh() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut fixture = Fixture::new("");
        for _ in 0..40 {
            let text = fixture.text();
            let by_lines = random.usize(..6) > 0;
            let places: Vec<_> = (0..=text.len())
                .filter(|&at| !by_lines || at == 0 || text[..at].ends_with(['\r', '\n']))
                .collect();
            let first = random.usize(..places.len());
            let last = (first + random.usize(..5).saturating_sub(2)).min(places.len() - 1);
            let insert = if by_lines {
                statement(&mut random, seed % 2 == 0)
            } else {
                ["", "\n", "\r"][random.usize(..3)].to_owned()
            };
            let range =
                TextRange::new(TextSize::new(places[first] as u32), TextSize::new(places[last] as u32));
            fixture.workspace.edit(&fixture.path, range, &insert);

            let text = fixture.text();
            let fresh = Fixture::new(fixture.text());
            assert_eq!(fixture.report(), fresh.report(), "seed {seed}:\n{text}");
            assert_eq!(fixture.workspace.document(&fixture.path).unwrap().lines(), &LineIndex::new(text));
            let tokens = |it: &Fixture| it.workspace.semantic_tokens(&it.path, None);
            assert_eq!(tokens(&fixture), tokens(&fresh), "seed {seed}:\n{text}");
        }
    }
}

/// A head, and a body atom with whether it is positive. Without a body the head is chosen.
type Rule = (usize, Option<(usize, bool)>);

/// By the definition: a predicate is not fixed if it depends on a choice, or on a cycle through negation.
fn unfixed(rules: &[Rule], predicates: usize) -> Vec<String> {
    let mut reaches: Vec<Vec<bool>> =
        (0..predicates).map(|from| (0..predicates).map(|to| from == to).collect()).collect();
    for _ in 0..predicates {
        for (head, (body, _)) in rules.iter().filter_map(|&(head, body)| Some((head, body?))) {
            reaches[head] = reaches[head].iter().zip(&reaches[body]).map(|(a, b)| a | b).collect();
        }
    }
    let unsettles =
        |&&(head, body): &&Rule| body.is_none_or(|(body, is_positive)| !is_positive && reaches[body][head]);
    let is_unfixed =
        |&predicate: &usize| rules.iter().filter(unsettles).any(|&(head, _)| reaches[predicate][head]);
    (0..predicates).filter(is_unfixed).map(|predicate| format!("p{predicate}")).collect()
}

#[test]
fn the_predicates_that_are_not_fixed_by_facts_follow_every_edit() {
    let predicates = 6;
    let width = 20;
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut fixture = Fixture::new("#exists z(X) : X = 1.");
        let mut rules = Vec::<Rule>::new();
        for _ in 0..60 {
            let at = random.usize(..=rules.len());
            let removed = at..rules.len().min(at + random.usize(..1 + rules.len() / 2));
            let mut rule = || {
                (
                    random.usize(..predicates),
                    (random.usize(..15) > 0).then(|| (random.usize(..predicates), random.usize(..4) > 0)),
                )
            };
            let added = [rule(), rule()][..1 + at % 2].to_vec();
            let line = |&(head, body): &Rule| match body {
                Some((body, is_positive)) => format!(
                    "{:width$}",
                    format!("p{head} :- {}p{body}.", if is_positive { "" } else { "not " })
                ),
                None => format!("{:width$}", format!("{{p{head}}}.")),
            };
            let offset = |rule: usize| TextSize::new((rule * width) as u32);
            let range = TextRange::new(offset(removed.start), offset(removed.end));
            fixture.workspace.edit(&fixture.path, range, &added.iter().map(line).collect::<String>());
            rules.splice(removed, added);

            let hints = fixture
                .workspace
                .diagnostics(&fixture.path, Vec::new())
                .into_iter()
                .filter(|it| it.code == Code::FreeVariable);
            let mut found: Vec<_> =
                hints.map(|hint| fixture.text()[hint.at.unwrap().range].to_owned()).collect();
            found.sort();
            assert_eq!(found, unfixed(&rules, predicates), "seed {seed}: {}", fixture.text());
        }
    }
}
