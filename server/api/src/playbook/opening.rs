//! Reads the moves of `--after`.
//!
//! Each atom belongs to one turn, so `put(1,1) put(2,2)` is two moves even without a `;` between them. Turns without a choice
//! are passed. A turn with a choice is never passed in silence, since in many encodings an empty move forfeits.

use qasp_logic::show::Others;
use qasp_logic::{Block, EarlierMoves};
use qasp_syntax::{Code, Diagnostic, Severity, closest};

use super::options::OpenMoves;
use super::{GamePosition, as_clingo_prints};
use crate::problem::Problem;
use crate::{Input, Played};

/// Stands for a move that makes no atom true.
const NOTHING: &str = "nothing";

/// An error about an illegal move names at most this many legal ones.
const MOST_EXAMPLES: usize = 3;

/// An opening as it was understood.
pub struct Opening {
    pub earlier: EarlierMoves,
    pub history: Vec<Played>,
    /// One for each move that loses at once.
    pub warnings: Vec<Diagnostic>,
}

/// Plays [`Input::after`] in the whole game, which is the `problem`.
pub fn read(problem: &dyn Problem, input: &Input) -> Result<Opening, Box<Diagnostic>> {
    let error = |why: String| Box::new(Diagnostic::new(Code::BadOption, None, format!("`--after`: {why}")));
    let mut position = GamePosition::new(problem, input, None, true);
    let mut warnings = Vec::new();
    for written in &input.after {
        let mut names: Vec<String> = written.iter().map(|name| as_clingo_prints(name)).collect();
        loop {
            let first = &names[..names.len().min(1)];
            let options = position.advance_to(first, true).ok_or_else(|| {
                error(format!("the game is over before `{}`", first.first().map_or(NOTHING, String::as_str)))
            })?;
            let own = take_move(&mut position, &mut names, &options).map_err(error)?;
            let turn = position.turn_in_words();
            let told = if own.is_empty() { NOTHING.to_owned() } else { own.join(", ") };
            let is_listed =
                position.walk.read_move(&own, &options).is_ok_and(|it| options.moves.contains(&it));
            position.make(&own).map_err(|why| {
                error(format!("`{told}` cannot be played in {turn}: {why}{}", examples(&options)))
            })?;
            if !is_listed
                && !options.is_partial
                && !options.moves.is_empty()
                && options.others == Some(Others::Forfeit)
            {
                let warning = error(format!("`{told}` loses at once in {turn}{}", examples(&options)));
                warnings.push(Diagnostic { severity: Severity::Warning, ..*warning });
            }
            if names.is_empty() {
                break;
            }
        }
    }
    Ok(Opening { earlier: position.earlier_moves(), history: position.history().to_vec(), warnings })
}

/// Takes the leading `names` that belong to the turn of the `position`. The error says why the first does not.
fn take_move(
    position: &mut GamePosition,
    names: &mut Vec<String>,
    options: &OpenMoves,
) -> Result<Vec<String>, String> {
    let grounded = position.walk.grounded;
    let block_of = |name: &String| {
        let has_it = |block: &Block| block.atoms.iter().any(|atom| grounded.names[atom.index()] == *name);
        grounded.blocks().iter().position(has_it)
    };
    if let Some(name) =
        names.iter().find(|name| grounded.has_hidden_block && block_of(name) == grounded.hidden_block())
    {
        return Err(format!("`{name}` is hidden from ∃, and an opening has only what ∃ has done and seen"));
    }
    let is_own = |name: &&String| {
        position.walk.atom_named(name).is_some()
            || options.moves.iter().any(|(_, words)| words.contains(name))
            || !position.walk.moves_that_derive(std::slice::from_ref(name), options).is_empty()
    };
    let count = names.iter().take_while(is_own).count();
    let Some(first) = names.first().filter(|_| count == 0) else { return Ok(names.drain(..count).collect()) };
    let turn = position.turn_in_words();
    match block_of(first) {
        None if first == NOTHING => {
            names.remove(0);
            Ok(Vec::new())
        }
        Some(block) if block < position.turn() => {
            Err(format!("the turn of `{first}` is over when it comes in the list"))
        }
        Some(_) => Err(format!(
            "no move is given for {turn}, which comes before `{first}`; `{NOTHING}` is the move without atoms{}",
            examples(options)
        )),
        None if first == "not" || first.starts_with(['-', '¬']) => Err(format!(
            "`{first}` is no move in {turn}; name only the atoms that are true, or write `{NOTHING}` if none is{}",
            examples(options)
        )),
        None => {
            let own = position.walk.names_of(&grounded.blocks()[position.turn()].atoms);
            let words = options.moves.iter().flat_map(|(_, words)| words).chain(&own);
            let hint =
                closest(first, words.map(String::as_str)).map(|near| format!("; did you mean `{near}`?"));
            Err(format!("`{first}` is no move in {turn}{}", hint.unwrap_or_else(|| examples(options))))
        }
    }
}

/// Some legal moves for the end of an error, such as " (legal moves: `a`, `b`, …)".
fn examples(options: &OpenMoves) -> String {
    let moves = options.moves.iter().take(MOST_EXAMPLES).filter(|(_, words)| !words.is_empty());
    let moves: Vec<String> = moves.map(|(_, words)| format!("`{}`", words.join(", "))).collect();
    let more = if options.moves.len() > moves.len() { ", …" } else { "" };
    if moves.is_empty() { String::new() } else { format!(" (legal moves: {}{more})", moves.join(", ")) }
}

impl GamePosition<'_> {
    /// Such as "section 2, a turn of ∀".
    fn turn_in_words(&self) -> String {
        let player = self.mover().map(|player| format!(", a turn of {}", player.symbol()));
        self.walk.turn_name() + &player.unwrap_or_default()
    }
}
