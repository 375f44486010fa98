//! A position of a game in the terminal: asking a child about it, and printing it.

use std::io::{self, Write};

use qasp_api::{Cause, Evaluation, Event, Knowledge, Outcome, PlayState, Task, Turn};
use qasp_ide::results::{cost_in_words, set};
use qasp_logic::Quantifier;

use super::program::LoadedProgram;
use super::report;
use super::session::{Session, Voice};
use super::texts::Texts;
use crate::worker::analysis::Analysis;
use crate::worker::answer::{Answer, Passing};
use crate::worker::limits::Limits;

/// A larger model would bury the moves.
const MOST_ATOMS_TOLD: usize = 40;
const MOST_ATOMS_KNOWN: usize = 12;

/// What a child has said of a position.
#[derive(Default)]
pub struct Reply {
    pub session: Session,
    /// The game that it is a position of.
    pub game: Answer,
    pub state: Option<PlayState>,
    pub reasons: Vec<Cause>,
    /// Why a move of the line cannot be made.
    pub illegal_move: Option<String>,
}

impl Reply {
    /// Carries out a task that gives a `PlayState` or `Reasons`.
    pub fn to(task: Task, program: &LoadedProgram, limits: Limits, voice: Voice) -> io::Result<Self> {
        let mut reply = Self::default();
        reply.session = Session::run(program, task, limits, voice, |event| {
            match reply.game.record(event) {
                Some(Passing::Other(Event::PlayState(state))) => reply.state = Some(*state),
                Some(Passing::Other(Event::Reasons(reasons))) => reply.reasons = reasons,
                Some(Passing::Other(Event::IllegalMove(why))) => reply.illegal_move = Some(why),
                _ => {}
            }
            Ok(())
        })?;
        Ok(reply)
    }
}

/// Prints the moves of the history from the index `from` on.
pub fn print_moves(out: &mut impl Write, state: &PlayState, from: usize) -> io::Result<()> {
    for played in state.history.iter().skip(from).filter(|it| !state.by_moves || !it.words.is_empty()) {
        let words = if state.by_moves { played.words.join(", ") } else { set(&played.words) };
        writeln!(out, "{} plays {words}", played.quantifier.symbol())?;
    }
    Ok(())
}

/// Prints the board, what ∃ knows, and how the play has ended.
pub fn print_position(
    out: &mut impl Write,
    state: &PlayState,
    game: &Answer,
    sources: &Texts,
) -> io::Result<()> {
    if let Some(grid) = &state.grid {
        writeln!(out, "\n{}", grid.text())?;
    }
    if let Some(knowledge) = &state.knowledge {
        writeln!(out, "\n{}", knowledge_in_words(knowledge))?;
    }
    let has_hidden_block = game.grounded.as_ref().is_some_and(|it| it.has_hidden_block);
    let sections = game.named_blocks().len() - usize::from(has_hidden_block);
    let is_cut_short = game.has_sections() && state.history.len() < sections;
    if let Some(Outcome::Won(model)) = &state.outcome
        && !model.cost.is_empty()
    {
        writeln!(out, "\nThis play costs {}.", cost_in_words(&model.cost))?;
    }
    match &state.outcome {
        Some(Outcome::Won(_)) if is_cut_short => writeln!(out, "\n∃ wins: ∀ has no move."),
        Some(Outcome::Won(model))
            if state.by_moves && (state.grid.is_some() || model.shown.len() > MOST_ATOMS_TOLD) =>
        {
            writeln!(out, "\n∃ wins.")
        }
        Some(Outcome::Won(model)) => writeln!(out, "\n∃ wins, with the model {}", set(&model.shown)),
        Some(Outcome::Lost(causes)) => {
            let reason = if is_cut_short { "∃ has no move" } else { "no model agrees with this play" };
            writeln!(out, "\n∀ wins: {reason}.")?;
            print_causes(out, causes, sources)
        }
        None => Ok(()),
    }
}

pub fn print_causes(out: &mut impl Write, causes: &[Cause], sources: &Texts) -> io::Result<()> {
    causes.iter().try_for_each(|cause| writeln!(out, "\n{}", report::render_cause(cause, sources)))
}

/// Lists the moves of a turn by number or, where they are played atom by atom, its atoms. With an `analysis`, each move is
/// marked as far as that has come.
pub fn print_turn(
    out: &mut impl Write,
    turn: &Turn,
    by_moves: bool,
    analysis: Option<&Analysis>,
) -> io::Result<()> {
    let mark = |index: usize| analysis.map(|it| mark_in_words(it.moves[index].as_ref(), turn.quantifier));
    if by_moves && !turn.moves.is_empty() {
        let words = turn.moves.iter().map(|choice| choice.words.join(", "));
        let words: Vec<String> =
            words.map(|text| if text.is_empty() { "pass".to_owned() } else { text }).collect();
        let width = words.iter().map(|text| text.chars().count()).max().unwrap_or(0);
        for (index, text) in words.iter().enumerate() {
            let line = format!("{:>4}  {text:width$}  {}", index + 1, mark(index).unwrap_or_default());
            writeln!(out, "{}", line.trim_end())?;
        }
    } else {
        for (atom, number) in turn.atoms.iter().zip(1..) {
            writeln!(out, "{number:>4}  {atom}")?;
        }
        for (index, choice) in turn.moves.iter().enumerate() {
            mark(index).map_or(Ok(()), |mark| writeln!(out, "      {} {mark}", set(&choice.true_atoms)))?;
        }
    }
    let Some(analysis) = analysis else { return Ok(()) };
    if let Some(Evaluation { winner, cost }) = &analysis.position {
        let cost = cost.as_ref().map(|cost| format!(", at a cost of {}", cost_in_words(cost)));
        writeln!(out, "With best play {} wins{}.", winner.symbol(), cost.unwrap_or_default())?;
    }
    match &analysis.cause {
        Some(cause) => writeln!(out, "(not all is known: {cause})"),
        None if analysis.is_over() => Ok(()),
        None => writeln!(out, "(still working out which moves win)"),
    }
}

/// What a move with this `evaluation` does for the `mover`.
fn mark_in_words(evaluation: Option<&Evaluation>, mover: Quantifier) -> String {
    let Some(Evaluation { winner, cost }) = evaluation else { return "?".to_owned() };
    let cost = cost.as_ref().map(|cost| format!(", cost {}", cost_in_words(cost)));
    format!("{}{}", if *winner == mover { "wins" } else { "loses" }, cost.unwrap_or_default())
}

/// What ∃ knows, in words: a line such as "What ∃ knows: 2 worlds remain", and then the atoms.
fn knowledge_in_words(knowledge: &Knowledge) -> String {
    let worlds = match knowledge.worlds {
        1 => "1 world remains".to_owned(),
        count => format!("{}{count} worlds remain", if knowledge.is_exact { "" } else { "at least " }),
    };
    let mut line = format!("What ∃ knows: {worlds}");
    for (value, atoms) in [("true", &knowledge.true_atoms), ("false", &knowledge.false_atoms)] {
        let (told, rest) = atoms.split_at(atoms.len().min(MOST_ATOMS_KNOWN));
        let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        if !told.is_empty() {
            line += &format!("\n  {value}: {}{more}", told.join(", "));
        }
    }
    line
}
