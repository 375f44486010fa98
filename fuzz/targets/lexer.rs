#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| qasp_fuzz::lexer(text));
