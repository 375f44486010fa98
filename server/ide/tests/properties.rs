//! The fuzzer's properties, on seeded random programs and on the inputs that it has found.

#[path = "../../../fuzz/programs.rs"]
mod programs;
#[path = "../../../fuzz/properties.rs"]
mod properties;

use std::path::Path;

use fastrand::Rng;
use programs::{generate, mutate};

/// A few statements in an untidy layout, of which some are broken.
fn program(random: &mut Rng) -> String {
    let text = generate(random, "$O $Q\n$S\n$Q $O\n$S");
    let gaps = [" ", " ", " ", "  ", "\n", "\r\n\t", " % why\n", " %* why *% ", "\n\n\n"];
    let mut respace = |(kind, token): (_, &'_ str)| match kind {
        qasp_syntax::SyntaxKind::Whitespace if token == " " => gaps[random.usize(..gaps.len())].to_owned(),
        _ => token.to_owned(),
    };
    let text: String = qasp_syntax::tokens(&text).map(&mut respace).collect();
    (0..random.usize(..4)).fold(text, |text, _| mutate(random, &text))
}

fn holds(target: &str, property: fn(&str), cases: u64, input: fn(&mut Rng) -> String) {
    let kept =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz/inputs").join(target))
            .unwrap();
    let kept = kept.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    for text in kept.chain((0..cases).map(|seed| input(&mut Rng::with_seed(seed)))) {
        assert!(std::panic::catch_unwind(|| property(&text)).is_ok(), "{target} fails on {text:?}");
    }
}

#[test]
fn tokens_and_trees_are_lossless() {
    holds("lexer", properties::lexer, 100, program);
    holds("parser", properties::parser, 300, program);
}

#[test]
fn reparsing_equals_parsing_afresh() {
    holds("reparser", properties::reparser, 200, |random| {
        let characters: Vec<char> = program(random).chars().collect();
        let edit = |chunk: &[char]| {
            let (kept, removed) = chunk.split_at(chunk.len().saturating_sub(random.usize(..6)));
            format!("{}«{}»«{}»", String::from_iter(kept), String::from_iter(removed), mutate(random, ""))
        };
        characters.chunks(37).map(edit).collect()
    });
}

#[test]
fn formatting_keeps_comments_tokens_and_broken_statements_and_is_idempotent() {
    holds("formatter", properties::formatter, 300, program);
}

#[test]
fn every_feature_answers_everywhere() {
    holds("analysis", properties::analysis, 60, program);
}

#[test]
fn qbf_readers_read_or_point_at_the_fault() {
    holds("qdimacs", properties::qdimacs, 200, |random| {
        mutate(random, include_str!("../../../fuzz/inputs/qdimacs/small"))
    });
    holds("qcir", properties::qcir, 200, |random| {
        mutate(random, include_str!("../../../fuzz/inputs/qcir/small"))
    });
}
