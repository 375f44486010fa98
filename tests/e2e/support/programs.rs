//! Programs that several tests use.

/// One policy: z = x.
pub const COPY: &str = "#forall x.\n#exists z.\n{x; z}.\n:- x, not z.\n:- z, not x.\n";

/// Four policies.
pub const FREE: &str = "#forall x.\n#exists z.\n{x; z}.\n";

/// No policy, by the constraints on lines 4 and 5, counted from 1, and not by the last.
pub const GUESS: &str = "#exists z.\n#forall x.\n{x; z; w}.\n:- x, not z.\n:- z, not x.\n:- w.\n#exists w.\n";

/// 2^4096 policies.
pub const VAST: &str = "#forall x(1..12).\n#exists y.\n{x(1..12); y}.\n";

/// Grounding takes years, and hardly any memory.
pub const ENDLESS: &str = "#exists z.\n{z}.\nn(1..2000).\n:- n(A), n(B), n(C), n(D), n(E), A+B+C+D+E < 0.\n";

/// Grounding never ends, and fills memory.
pub const BOMB: &str = "#exists z.\n{z}.\np(0).\np(X+1) :- p(X).\n";

/// A policy is found at once, and there are far too many, of too little structure, to count.
pub const QUEENS: &str = "#exists q(1..22,1..22).
{q(R,1..22)} = 1 :- R = 1..22.
:- C = 1..22, 2 {q(R,C)}.
:- D = -21..21, 2 {q(R,C) : R-C = D, R = 1..22, C = 1..22}.
:- D = 2..44, 2 {q(R,C) : R+C = D, R = 1..22, C = 1..22}.
";
