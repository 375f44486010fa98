//! Random programs for seeded tests, from a grammar in which each capital after `$` names a list of choices.

use fastrand::Rng;

fn choices(symbol: char) -> &'static [&'static str] {
    match symbol {
        // Statements that clingo checks for safety.
        'S' => &[
            "$H.",
            "$H :- $B.",
            "$H :- $B.",
            "$H :- $B.",
            "$H :- $B.",
            "$H :- $B.",
            ":- $B.",
            "#show $T : $B.",
            "#external $A : $B.",
            ":~ $B. [$T@$T,$T]",
            "#minimize { $T,$T : $C; $T }.",
            "#project $A : $B.",
            "#heuristic $A : $B. [$T,sign]",
            "#edge ($T,$T) : $B.",
        ],
        // The other statements of clingo.
        'O' => &[
            "#show.",
            "#show -p/1.",
            "#defined p/2.",
            "#project p/1.",
            "#const n = 1+f(2). [override]",
            "#external a. [true]",
            "#program p(a,b).",
            "&a(1) { 1 +- X, (a,), [not b] : p; : } <= {2} :- &b { }, c.",
            "%* a %* b *% % *%\n*%",
            "% c\n",
            "#theory t { s { + : 1, unary; not : 2, binary, left }; &a/1 : s, { <=, > }, s, head; &b/0 : s, any }.",
        ],
        // Ours.
        'Q' => &["#exists $A, $A : $C; $A.", "#forall $A.", "∀a,p(1) ∃-b $F.", "$F.", "$F."],
        'F' => &[
            "a",
            "-p(1,f(b))",
            "#true",
            "⊥",
            "not $F",
            "¬$F",
            "($F)",
            "$F & $F",
            "$F ∨ $F",
            "$F -> $F",
            "$F ↔ $F",
        ],
        'H' => &[
            "$A",
            "$A",
            "$A",
            "$L",
            "$L | $L",
            "$L : $C; $L",
            "{ $L : $C }",
            "{ $A; $L : $C }",
            "$T { $A : $C } $R $T",
            "#sum { $T : $L : $C }",
            "#count { $T,$T : $A; : $A : $C } $T",
        ],
        'B' => &["$E", "$E; $B", "$E; $B"],
        'E' => &["$A", "$L", "$L", "$L", "$L", "$L : $C", "$N$T $R $G", "$G $R $T", "$V = $G", "$G"],
        'G' => &["{ $L }", "{ $L : $C; $A }", "#count { $T : $C }", "#sum+ { $T,$T : $C; $T }", "#min { }"],
        'C' => &["$A", "$L", "$L, $C"],
        'L' => &[
            "$A",
            "$A",
            "$A",
            "$N$A",
            "$N$T $R $T",
            "$V $R $T",
            "$N$T $R $T $R $T",
            "0 < $V < $U",
            "$N#true",
        ],
        'N' => &["", "", "not ", "not not "],
        'A' => &["a", "p($V)", "p($V)", "p($T)", "q($T,$T)", "-p($T)", "q($V,$V)", "p($T;$T)"],
        'R' => &["=", "=", "=", "<", "<=", ">", ">=", "!="],
        'T' => &[
            "1", "$V", "$V", "$V", "$V", "$V", "$V", "$V", "0", "3", "_", "n", "\"s\"", "-$T", "$T$X$T",
            "$V$X2", "$V$X$V", "f($T)", "($T,$T)", "($T)", "$T .. $T", "|$T|", "($T;$T)",
        ],
        'U' => &["9", "n", "$V", "2*3"],
        'X' => &["+", "+", "-", "-", "*", "*", "/", "&"],
        'V' => &["X", "X", "Y", "Z"],
        _ => unreachable!("`{symbol}` is not in the grammar"),
    }
}

/// Expands a template such as `$S $O`.
pub fn generate(random: &mut Rng, template: &str) -> String {
    expand(random, template, 0)
}

fn expand(random: &mut Rng, template: &str, depth: usize) -> String {
    let mut parts = template.split('$');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        // The first choice of each list ends the recursion.
        let all = choices(part.chars().next().unwrap());
        let choice = all[if depth > 7 { 0 } else { random.usize(..all.len()) }];
        text += &(expand(random, choice, depth + 1) + &part[1..]);
    }
    text
}

/// Deletes, replaces or inserts a token, or deletes a character.
pub fn mutate(random: &mut Rng, text: &str) -> String {
    let extras = r#". .. , ; : :- :~ ( ) { } [ ] | & - * / \ @ = < > ! ' " _ 0 0x % %* *% # #sum #show #! not a X ~ $"#;
    let mut tokens: Vec<&str> = qasp_syntax::tokens(text).map(|(_, token)| token).collect();
    let pool: Vec<&str> = extras.split(' ').chain([" ", "\n", "\n  "]).collect();
    let at = random.usize(..=tokens.len());
    let new = pool[random.usize(..pool.len())];
    match (random.usize(..5), tokens.get(at)) {
        (0, Some(_)) => _ = tokens.remove(at),
        (1, Some(_)) => tokens[at] = new,
        (2, Some(token)) => tokens[at] = &token[token.ceil_char_boundary(1)..],
        (3, Some(_)) => tokens.insert(at, tokens[random.usize(..tokens.len())]),
        _ => tokens.insert(at, new),
    }
    tokens.concat()
}
