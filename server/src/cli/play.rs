//! `qasp play`: a game in the terminal against the policy or, where there is none, the counter-policy.

use std::io::{self, BufRead, IsTerminal, Write};

use qasp_api::{Event, Knowledge, Outcome, PlayState, Question, Solve, Task, Turn};
use qasp_ide::results::{NamedPrefix, Strategy, cost_in_words, set};
use qasp_logic::Quantifier;

use super::models::split_atoms;
use super::options::{InputArgs, LimitArgs, ViewArgs};
use super::program::Program;
use super::session::{Session, Voice};
use super::{Exit, report};
use crate::worker::answer::{Answer, Passing, play_by_atoms};
use crate::worker::limits::Limits;

const BY_ATOMS: &str =
    "Type the atoms that you make true, by name or number; an empty line makes them all false.";
const BY_MOVES: &str = "Type the number of a move, or the names of the atoms that you make true.";
const COMMANDS: &str = "`:back` takes back a move, and `:quit` leaves.";

/// A larger model would bury the moves.
const MOST_ATOMS_TOLD: usize = 40;
const MOST_ATOMS_KNOWN: usize = 12;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    view: ViewArgs,
    /// Play against any policy, without looking for the cheapest
    #[arg(long)]
    ignore_costs: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

struct Match<'a> {
    program: &'a Program,
    limits: Limits,
    answer: &'a Answer,
    named_prefix: NamedPrefix<'a>,
    strategy: &'a Strategy,
}

/// Why there is no next state.
enum Halt {
    IllegalMove(String),
    Failed(Exit),
}

pub fn run(args: &Args) -> io::Result<Exit> {
    if args.input.files.iter().any(|file| file.as_os_str() == "-") {
        report::error("`qasp play` reads your moves from standard input, so the program must be in a file");
        return Ok(Exit::Usage);
    }
    // Of the playbook it only matters whether there is one.
    let task = Solve {
        take: Some(1),
        counter_policy: true,
        ignores_costs: args.ignore_costs,
        playbook_work: args.view.playbook_work().min(1),
        ..Solve::default()
    };
    let mut program = args.input.load();
    program.show = args.view.show();
    let (mut answer, mut policy) = (Answer::default(), None);
    let session = Session::run(&program, Task::Solve(task), args.limits.limits(), Voice::Full, |event| {
        if let Some(Passing::Policy(found)) = answer.record(event) {
            policy = Some(found);
        }
        Ok(())
    })?;
    let exit = session.conclude();
    if exit != Exit::Success {
        return Ok(exit);
    }
    let Some((named_prefix, strategy)) =
        answer.named_prefix().zip(policy.as_ref().or(answer.counter_policy.as_ref()))
    else {
        return Ok(Exit::Unknown);
    };
    Match { program: &program, limits: args.limits.limits(), answer: &answer, named_prefix, strategy }
        .play(&mut anstream::stdout())
}

impl Match<'_> {
    fn play(&self, out: &mut impl Write) -> io::Result<Exit> {
        let help = format!("{}\n{COMMANDS}", if self.is_by_moves() { BY_MOVES } else { BY_ATOMS });
        let mut state = match self.state(&[])? {
            Ok(state) => state,
            Err(Halt::IllegalMove(why)) => return Err(io::Error::other(why)),
            Err(Halt::Failed(exit)) => return Ok(exit),
        };
        match self.strategy.player {
            Quantifier::Exists => {
                let cost = self
                    .answer
                    .cost
                    .as_ref()
                    .map(|cost| format!(", which costs at most {}", cost_in_words(cost)));
                writeln!(
                    out,
                    "There is a policy{}. You play ∀ against it.\n{help}",
                    cost.unwrap_or_default()
                )?
            }
            Quantifier::Forall => {
                writeln!(out, "There is no policy. You play ∃ against the counter-policy.\n{help}")?
            }
        }
        let mut lines = io::stdin().lock().lines();
        let (mut moves, mut told) = (Vec::<Vec<String>>::new(), 0);
        let mut noted = Vec::from_iter(self.strategy.note_on_guesses());
        noted.iter().try_for_each(|note| writeln!(out, "({note})"))?;
        loop {
            self.tell(out, &state, told, &noted)?;
            noted.clone_from(&state.notes);
            told = state.history.len();
            match (&state.next, moves.is_empty()) {
                (Some(turn), _) => self.offer(out, turn)?,
                (None, true) => return Ok(Exit::Success),
                (None, false) => writeln!(out, "\n`:back` tries another move.")?,
            }
            if io::stdin().is_terminal() {
                write!(out, "> ")?;
                out.flush()?;
            }
            let mut wanted = moves.clone();
            match (lines.next().transpose()?.as_deref().map(str::trim), &state.next) {
                (Some(":back" | ":b"), _) => drop(wanted.pop()),
                (None | Some(":quit" | ":q"), _) | (_, None) => return Ok(Exit::Success),
                (Some(line), Some(turn)) => wanted.push(read_move(line, turn)),
            }
            match self.state(&wanted)? {
                Ok(next) => (state, moves) = (next, wanted),
                Err(Halt::IllegalMove(why)) => writeln!(out, "That move cannot be made: {why}.\n{help}")?,
                Err(Halt::Failed(exit)) => return Ok(exit),
            }
        }
    }

    fn is_by_moves(&self) -> bool {
        self.strategy.is_told() || self.answer.has_sections()
    }

    fn state(&self, moves: &[Vec<String>]) -> io::Result<Result<PlayState, Halt>> {
        let (mut state, task) = match self.strategy.circuit().filter(|_| self.is_by_moves()) {
            Some(policy) => {
                let question = Question::Play { moves: moves.to_vec(), passes: true };
                (
                    Err(Halt::Failed(Exit::Unknown)),
                    Task::Ask { winner: self.strategy.player, strategy: policy.clone(), question },
                )
            }
            None => match play_by_atoms(self.named_prefix, self.strategy, moves) {
                Ok((state, true_atoms)) if state.next.is_none() => (Ok(state), Task::Play { true_atoms }),
                other => return Ok(other.map(|(state, _)| state).map_err(Halt::IllegalMove)),
            },
        };
        let session = Session::run(self.program, task, self.limits, Voice::ErrorsOnly, |event| {
            match (event, &mut state) {
                (Event::PlayState(found), state) => *state = Ok(*found),
                (Event::IllegalMove(why), state) => *state = Err(Halt::IllegalMove(why)),
                (Event::Outcome(outcome), Ok(state)) => state.outcome = Some(outcome),
                _ => {}
            }
            Ok(())
        })?;
        Ok(match session.conclude() {
            Exit::Success => state,
            exit => Err(Halt::Failed(exit)),
        })
    }

    /// The moves after those that have been `told`, what was not yet `noted`, the board, and how it ends.
    fn tell(&self, out: &mut impl Write, state: &PlayState, told: usize, noted: &[String]) -> io::Result<()> {
        for played in
            state.history.iter().skip(told).filter(|played| !self.is_by_moves() || !played.words.is_empty())
        {
            let words = if self.is_by_moves() { played.words.join(", ") } else { set(&played.words) };
            writeln!(out, "{} plays {words}", played.quantifier.symbol())?;
        }
        for note in state.notes.iter().filter(|note| !noted.contains(note)) {
            writeln!(out, "({note})")?;
        }
        state.grid.iter().try_for_each(|grid| writeln!(out, "\n{}", grid.text()))?;
        if let Some(knowledge) = &state.knowledge {
            writeln!(out, "\n{}", knowledge_in_words(knowledge))?;
        }
        let has_hidden_block = self.answer.grounded.as_ref().is_some_and(|it| it.has_hidden_block);
        let sections = self.answer.named_blocks().len() - usize::from(has_hidden_block);
        let is_cut_short = self.answer.has_sections() && state.history.len() < sections;
        if let Some(Outcome::Won(model)) = &state.outcome
            && !model.cost.is_empty()
        {
            writeln!(out, "\nThis play costs {}.", cost_in_words(&model.cost))?;
        }
        match &state.outcome {
            Some(Outcome::Won(_)) if is_cut_short => writeln!(out, "\n∃ wins: ∀ has no move."),
            Some(Outcome::Won(model))
                if self.is_by_moves() && (state.grid.is_some() || model.shown.len() > MOST_ATOMS_TOLD) =>
            {
                writeln!(out, "\n∃ wins.")
            }
            Some(Outcome::Won(model)) => writeln!(out, "\n∃ wins, with the model {}", set(&model.shown)),
            Some(Outcome::Lost(causes)) => {
                writeln!(out, "\n∀ wins: no model agrees with this play.")?;
                causes.iter().try_for_each(|cause| {
                    writeln!(out, "\n{}", report::render_cause(cause, self.program.sources()))
                })
            }
            None => Ok(()),
        }
    }

    fn offer(&self, out: &mut impl Write, turn: &Turn) -> io::Result<()> {
        let which = if turn.is_whole {
            ""
        } else if turn.moves.is_empty() {
            ", by its atoms"
        } else {
            ", one of these or another"
        };
        match self.is_by_moves() {
            true => writeln!(out, "\nYour move{which}:")?,
            false => writeln!(
                out,
                "\nYour move, block {} of {}:",
                turn.block + 1,
                self.named_prefix.prefix.blocks().len()
            )?,
        }
        let moves: Vec<String> = turn.moves.iter().map(|choice| choice.words.join(", ")).collect();
        let mut numbered = if moves.is_empty() { &turn.atoms } else { &moves }.iter().zip(1..);
        numbered.try_for_each(|(text, number)| {
            writeln!(out, "{number:>4}  {}", if text.is_empty() { "pass" } else { text })
        })
    }
}

/// Such as "∃ knows: 2 worlds remain; true in all: …".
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

/// Numbers become the atoms that they stand for.
fn read_move(line: &str, turn: &Turn) -> Vec<String> {
    let numbered = |word: &str| {
        let index = word.parse::<usize>().ok()?.checked_sub(1)?;
        if turn.moves.is_empty() {
            Some(vec![turn.atoms.get(index)?.clone()])
        } else {
            Some(turn.moves.get(index)?.true_atoms.clone())
        }
    };
    split_atoms(line).into_iter().flat_map(|word| numbered(&word).unwrap_or_else(|| vec![word])).collect()
}
