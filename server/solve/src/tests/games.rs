//! The position engine on random games over a graph of states, written in the styles that encodings have, against minimax
//! on that graph.

use std::fmt::Write;

use fastrand::Rng;
use qasp_ground::{Clasp, Ground, Options, ground};
use qasp_logic::Quantifier::{self, Exists, Forall};
use qasp_logic::Signal;
use qasp_logic::program::Literal;
use qasp_syntax::Sources;

use super::factor;
use crate::encode::Settings;
use crate::reachability::wins_in_every_position;
use crate::search::{Engine, Resources, decide, decide_with};
use crate::solution::solve_with;
use crate::verify;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    /// ∀ may play anything, and forfeits unless it is one legal move.
    Forfeit,
    /// ∀ gives a binary code, and ∃ picks for it if that names no legal move.
    Code,
    /// As with forfeits, but ∃ has to name a move even after it has won.
    Busy,
    /// The first state is one of two, and ∀ says which at the end.
    Hidden,
    /// As with forfeits, but ∀ may give up at its last turn, which excuses all that ∃ has done before.
    Excused,
}

struct Graph {
    /// By state and move.
    next: Vec<Vec<Option<usize>>>,
    /// The winner in the states that end the game. ∀ also wins if it never ends.
    ends: Vec<Option<Quantifier>>,
    players: Vec<Quantifier>,
}

impl Graph {
    fn random(random: &mut Rng, style: Style) -> Self {
        let states = random.usize(4..12);
        let moves = if random.u8(..25) == 0 { 70 } else { random.usize(1..6) };
        let mut edge = || (random.u8(..4) > 0 || style == Style::Hidden).then(|| random.usize(..states));
        let next = (0..states).map(|_| (0..moves).map(|_| edge()).collect()).collect();
        let end = |state| {
            [None, None, None, Some(Exists), Some(Exists), Some(Forall)][random.usize(..6)]
                .filter(|_| state > 1)
        };
        let ends = (0..states).map(end).collect();
        let is_plan = style == Style::Hidden && random.bool();
        let players = (0..random.usize(2..7)).map(|_| [Exists, Exists, Forall][random.usize(..3)]);
        Self {
            next,
            ends,
            players: players
                .chain([Forall, Exists])
                .map(|player| if is_plan { Exists } else { player })
                .collect(),
        }
    }

    /// Whether ∃ wins from all of the `states` with the same moves.
    fn is_won(&self, style: Style, turn: usize, states: &[usize]) -> bool {
        let open: Vec<usize> =
            states.iter().copied().filter(|&state| self.ends[state] != Some(Exists)).collect();
        if open.is_empty()
            || turn == self.players.len()
            || open.iter().any(|&state| self.ends[state].is_some())
        {
            return open.is_empty();
        }
        let after = |choice: usize| {
            open.iter().map(|&state| self.next[state][choice]).collect::<Option<Vec<usize>>>()
        };
        let successors: std::collections::BTreeSet<_> = (0..self.next[0].len()).filter_map(after).collect();
        let wins = |states: &Vec<usize>| self.is_won(style, turn + 1, states);
        match self.players[turn] {
            Exists => successors.iter().any(wins),
            Forall => successors.iter().all(wins) && (style != Style::Code || !successors.is_empty()),
        }
    }

    fn text(&self, style: Style) -> String {
        let moves = self.next[0].len();
        let turns = self.players.len();
        let mut text = format!("m(0..{}). t(1..{turns}). bit(0..{}).\n", moves - 1, moves.ilog2());
        for (state, edges) in self.next.iter().enumerate() {
            for (choice, to) in edges.iter().enumerate().filter_map(|(choice, to)| Some((choice, (*to)?))) {
                write!(text, "next({state},{choice},{to}). ").unwrap();
            }
            if let Some(winner) = self.ends[state] {
                write!(text, "{}({state}). ", if winner == Exists { "good" } else { "bad" }).unwrap();
            }
        }
        for (turn, &player) in (1..).zip(&self.players) {
            text += &match (player, style) {
                (Exists, _) => format!("\nmine({turn}). #exists do(M,{turn}) : m(M)."),
                (_, Style::Code) => {
                    format!("\ncoded({turn}). #forall c(B,{turn}) : bit(B). #exists do(M,{turn}) : m(M).")
                }
                _ => format!("\nfree({turn}). #forall do(M,{turn}) : m(M)."),
            };
            text += if style == Style::Code { "#exists at(0..11,TURN), won(TURN)." } else { "" };
            if style == Style::Excused && turn + 1 == turns {
                text += "#forall r(1..2). { r(1..2) }. excused :- { r(1..2) } = 1.";
            }
            text = text.replace("TURN", &turn.to_string());
        }
        text += "
            at(S2,T) :- at(S,T-1), do(M,T), next(S,M,S2).
            legal(M,T+1) :- at(S,T), next(S,M,_).
            won(T) :- at(S,T), good(S).  won(T) :- won(T-1), t(T).
            :- at(S,T), bad(S), not won(T), not excused.  :- t(T), not t(T+1), not won(T).
            { do(M,T) : m(M) } :- free(T).
            won(T) :- free(T), { do(M,T) } != 1.  won(T) :- free(T), do(M,T), not legal(M,T).
            :- do(M,T), not free(T), not legal(M,T), not won(T-1), not excused.
            { c(B,T) : bit(B) } :- coded(T).
            do(M,T) :- coded(T), legal(M,T), not won(T-1), c(B,T) : bit(B), M/2**B\\2 = 1; not c(B,T) : bit(B), M/2**B\\2 = 0.
            1 { do(M,T) : m(M) } 1 :- t(T), not free(T), ";
        text + match style {
            Style::Forfeit | Style::Code | Style::Excused => "not won(T-1). at(0,0).",
            Style::Busy => "#true. at(0,0).",
            Style::Hidden => "#true. #forall at(0..1,0). { at(0..1,0) }. won(0) :- { at(0..1,0) } != 1.",
        }
    }
}

fn is_won_play(
    ground: &Ground,
    clasp: &mut Clasp,
    theirs: &[bool],
    own: Vec<(qasp_logic::Atom, bool)>,
) -> bool {
    let mut values = theirs.to_vec();
    for (atom, value) in own {
        values[atom.index()] = value;
    }
    let play = ground.prefix.bindings().map(|(_, atom)| Literal { atom, positive: values[atom.index()] });
    clasp.solve(&play.collect::<Vec<Literal>>()).is_ok()
}

#[test]
fn the_position_engine_agrees_with_minimax() {
    let mut won = 0;
    let mut searched = 0;
    let mut proven = 0;
    for seed in 0..500 * factor() {
        let random = &mut Rng::with_seed(seed);
        let style =
            [Style::Forfeit, Style::Code, Style::Busy, Style::Hidden, Style::Excused][seed as usize % 5];
        let graph = Graph::random(random, style);
        let text = graph.text(style);
        let ground = ground(&Sources::single("", &text), &Options::default()).unwrap();
        // With no room, the tables keep forgetting.
        let resources = Resources { table_bytes: [0, 1 << 20][random.usize(..2)], ..Resources::new(&|_| ()) };
        let solution = solve_with(&ground.program, &ground.prefix, Settings::EXACT, &|game| {
            decide_with(Engine::Positions, game, resources).unwrap_or_else(|| decide(game, resources))
        });
        let is_won = graph.is_won(style, 0, if style == Style::Hidden { &[0, 1] } else { &[0] });
        let winner = solution.winner;
        assert_eq!(winner == Exists, is_won, "seed {seed}\n{text}");
        won += u64::from(is_won);
        searched += u64::from(solution.effort.positions > 1);
        // Where the position engine declines, the race may end in a verdict without a strategy.
        if solution.raw_strategy().is_none() {
            continue;
        }
        assert!(
            verify(&ground.program, &ground.prefix, winner, &solution.raw_strategy().unwrap()),
            "seed {seed}\n{text}"
        );

        if winner == Forall {
            let mut strategy = solution.raw_strategy().unwrap();
            // It gives up on a block with several turns of many moves.
            let is_proven = wins_in_every_position(&ground.program, &ground.prefix, &strategy);
            proven += u64::from(is_proven);
            if let Some((_, signal)) = strategy.moves.get_mut(random.usize(..4)).filter(|_| is_proven) {
                *signal = Signal::Const(random.bool());
                let wins = verify(&ground.program, &ground.prefix, winner, &strategy);
                let is_proven = wins_in_every_position(&ground.program, &ground.prefix, &strategy);
                assert!(wins || !is_proven, "seed {seed}\n{text}");
            }
        }

        let mut clasp = Clasp::new(&ground.program);
        for _ in 0..10 {
            let mut theirs = vec![false; ground.prefix.len()];
            for block in ground.prefix.blocks().iter().filter(|block| block.quantifier != winner) {
                let before = solution.reply(|atom| theirs[atom.index()]);
                for _ in 0..random.usize(1..3) {
                    theirs[random.choice(&block.atoms).unwrap().index()] = true;
                }
                let after = solution.reply(|atom| theirs[atom.index()]);
                let played = before.iter().take_while(|(atom, _)| *atom < block.atoms[0]).count();
                assert_eq!(before[..played], after[..played], "seed {seed}\n{text}");
            }
            let own = solution.reply(|atom| theirs[atom.index()]);
            assert_eq!(is_won_play(&ground, &mut clasp, &theirs, own), is_won, "seed {seed}\n{text}");
        }
    }
    assert!((100 * factor()..400 * factor()).contains(&won) && searched > 250 * factor(), "{won} {searched}");
    assert!(2 * proven > 500 * factor() - won, "{proven}");
}
