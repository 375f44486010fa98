//! `qasp play`: a game in the terminal against the policy or, where there is none, the counter-policy.

use std::io::{self, BufRead, IsTerminal, Write};

use qasp_ide::results::{Board, Position, Strategy, set};
use qasp_logic::{Atom, Quantifier};

use super::models::split_atoms;
use super::options::{InputArgs, LimitArgs};
use super::program::Program;
use super::session::{Session, Voice};
use super::{Exit, report};
use crate::worker::answer::{Answer, Passing};
use crate::worker::limits::Limits;
use crate::worker::protocol::{Event, Outcome, Solve, Task};

const HELP: &str = "Type the atoms that you make true, by name or number; an empty line makes them all false.
`:back` takes back a move, and `:quit` leaves.";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

struct Game<'a> {
    program: &'a Program,
    limits: Limits,
    board: Board<'a>,
    strategy: &'a Strategy,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    if args.input.files.iter().any(|file| file.as_os_str() == "-") {
        report::error("`qasp play` reads your moves from standard input, so the program must be in a file");
        return Ok(Exit::Usage);
    }
    let task = Task::Solve(Solve { take: Some(1), counter_policy: true, ..Solve::default() });
    let program = args.input.load();
    let (mut answer, mut policy) = (Answer::default(), None);
    let session = Session::run(&program, task, args.limits.limits(), Voice::Full, |event| {
        if let Some(Passing::Policy(found)) = answer.record(event) {
            policy = Some(found);
        }
        Ok(())
    })?;
    let exit = session.conclude();
    if exit != Exit::Success {
        return Ok(exit);
    }
    let Some((board, strategy)) = answer.board().zip(policy.as_ref().or(answer.counter_policy.as_ref()))
    else {
        return Ok(Exit::Unknown);
    };
    Game { program: &program, limits: args.limits.limits(), board, strategy }.play(&mut anstream::stdout())
}

impl Game<'_> {
    fn play(&self, out: &mut impl Write) -> io::Result<Exit> {
        let prefix = self.board.prefix;
        let position = |moves: &[Vec<String>]| {
            Position::after(self.board, self.strategy, moves).map_err(io::Error::other)
        };
        position(&[])?;
        match self.strategy.player {
            Quantifier::Exists => writeln!(out, "There is a policy. You play ∀ against it.\n{HELP}")?,
            Quantifier::Forall => {
                writeln!(out, "There is no policy. You play ∃ against the counter-policy.\n{HELP}")?
            }
        }
        let mut lines = io::stdin().lock().lines();
        let mut moves: Vec<Vec<String>> = Vec::new();
        let mut told = 0;
        loop {
            let position = position(&moves)?;
            for (block, atoms) in prefix.blocks().iter().zip(&position.played).skip(told) {
                writeln!(out, "{} plays {}", block.quantifier.symbol(), set(&self.board.names_of(atoms)))?;
            }
            told = position.played.len();
            let turn = position.turn(prefix);
            match turn {
                Some(block) => self.offer(out, block)?,
                None => match self.judge(out, position.true_atoms())? {
                    Exit::Success if !moves.is_empty() => writeln!(out, "\n`:back` tries another move.")?,
                    exit => return Ok(exit),
                },
            }
            if io::stdin().is_terminal() {
                write!(out, "> ")?;
                out.flush()?;
            }
            match (lines.next().transpose()?.as_deref().map(str::trim), turn) {
                (Some(":back" | ":b"), _) => drop(moves.pop()),
                (None | Some(":quit" | ":q"), _) | (_, None) => return Ok(Exit::Success),
                (Some(line), Some(block)) => match self.read_move(line, block) {
                    Ok(chosen) => moves.push(chosen),
                    Err(word) => writeln!(out, "`{word}` is not one of these atoms.\n{HELP}")?,
                },
            }
        }
    }

    fn offer(&self, out: &mut impl Write, block: usize) -> io::Result<()> {
        let blocks = self.board.prefix.blocks();
        writeln!(out, "\nYour move, block {} of {}:", block + 1, blocks.len())?;
        let mut numbered = blocks[block].atoms.iter().zip(1..);
        numbered.try_for_each(|(atom, number)| writeln!(out, "{number:>4}  {}", self.board.name(*atom)))
    }

    /// Fails with the first word that names no atom of the block.
    fn read_move(&self, line: &str, block: usize) -> Result<Vec<String>, String> {
        let names = self.board.names_of(&self.board.prefix.blocks()[block].atoms);
        // Names come first, because in QDIMACS they are numbers.
        let find = |word: &str| {
            let numbered = || names.get(word.parse::<usize>().ok()?.checked_sub(1)?);
            names.iter().find(|name| **name == word).or_else(numbered).map(|name| name.to_string())
        };
        split_atoms(line).into_iter().map(|word| find(&word).ok_or(word)).collect()
    }

    fn judge(&self, out: &mut impl Write, true_atoms: Vec<Atom>) -> io::Result<Exit> {
        let session =
            Session::run(self.program, Task::Play { true_atoms }, self.limits, Voice::ErrorsOnly, |event| {
                match event {
                    Event::Outcome(Outcome::Won(model)) => {
                        writeln!(out, "\n∃ wins, with the model {}", set(&model.shown))
                    }
                    Event::Outcome(Outcome::Lost(causes)) => {
                        writeln!(out, "\n∀ wins: no model agrees with this play.")?;
                        causes.iter().try_for_each(|cause| {
                            writeln!(out, "\n{}", report::render_cause(cause, self.program.sources()))
                        })
                    }
                    _ => Ok(()),
                }
            })?;
        Ok(session.conclude())
    }
}
