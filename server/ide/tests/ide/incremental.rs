//! After any edits, a document must answer as one that was opened with the same text.

use qasp_ide::LineIndex;
use qasp_syntax::{TextRange, TextSize};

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

            let (text, fresh) = (fixture.text(), Fixture::new(fixture.text()));
            assert_eq!(fixture.report(), fresh.report(), "seed {seed}:\n{text}");
            assert_eq!(fixture.workspace.document(&fixture.path).unwrap().lines(), &LineIndex::new(text));
            let tokens = |it: &Fixture| it.workspace.semantic_tokens(&it.path, None);
            assert_eq!(tokens(&fixture), tokens(&fresh), "seed {seed}:\n{text}");
        }
    }
}
