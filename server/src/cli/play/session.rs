//! The course of a game in the terminal: show the position, take a move or a command, and reply.

use std::io::{self, IsTerminal, Write};
use std::thread;
use std::time::Duration;

use clap::ValueEnum;
use qasp_api::{Line, PlayState, Question, Task, Turn};
use qasp_ide::results::ShownStrategy;

use super::console::{Console, Heard};
use super::{Args, Side, Start};
use crate::cli::Exit;
use crate::cli::position::{Reply, print_causes, print_moves, print_position, print_turn};
use crate::cli::program::LoadedProgram;
use crate::cli::session::Voice;
use crate::worker::analysis::{Analysis, Subjects};
use crate::worker::answer::Answer;
use crate::worker::limits::{Frontend, Limits};
use crate::worker::supervisor::Switch;

const BY_ATOMS: &str =
    "Type the atoms that you make true, by name or number; an empty line makes them all false.";
const BY_MOVES: &str = "Type the number of a move, or the names of the atoms that you make true.";
const COMMANDS: &str = "`:back` takes back a move, `:side` changes sides, `:marks` hides or shows the marks, and `:quit` leaves.";

/// Without `--time-limit`, the marks of one position, or a reply, may take this long.
const THINKING_TIME: Duration = Duration::from_secs(30);
/// A script waits for the marks, so it gives them less.
const THINKING_TIME_OF_SCRIPT: Duration = Duration::from_secs(10);
/// At a terminal, the moves are listed after this long, and again when their marks are known.
const WAIT_FOR_MARKS: Duration = Duration::from_secs(1);

type Moves = Vec<Vec<String>>;

struct Game<'a> {
    args: &'a Args,
    program: &'a LoadedProgram,
    strategy: Option<ShownStrategy>,
    side: Side,
    has_marks: bool,
    state: PlayState,
    /// The ground game, of which only the turns are used.
    ground: Answer,
    /// The lines at which the user has moved, for `:back`.
    earlier: Vec<Moves>,
    /// How much of the history has been printed, and which notes.
    told: usize,
    noted: Vec<String>,
    console: Console,
    /// Ends the work on the marks.
    marking: Switch,
}

/// What comes after a line of input.
enum Next {
    /// The position after these moves.
    Position(Moves),
    /// Another line of input.
    Prompt,
    Leave(Exit),
}

pub fn play(args: &Args, program: &LoadedProgram, start: Start) -> io::Result<Exit> {
    let out = &mut anstream::stdout();
    let mut game = Game {
        args,
        program,
        side: start.side,
        has_marks: !args.no_marks,
        state: PlayState::default(),
        ground: Answer::default(),
        earlier: Vec::new(),
        told: 0,
        noted: Vec::from_iter(start.strategy.as_ref().and_then(ShownStrategy::note_on_guesses)),
        strategy: start.strategy,
        console: Console::open()?,
        marking: Switch::default(),
    };
    // The warnings have been printed if the game was solved.
    let voice = if args.side.is_some() { Voice::Full } else { Voice::ErrorsOnly };
    match game.go_to(Vec::new(), voice)? {
        Ok(None) => {}
        Ok(Some(why)) => return Err(io::Error::other(why)),
        Err(exit) => return Ok(exit),
    }
    if let Some(opening) = game.ground.opening_in_words() {
        writeln!(out, "The game starts {opening}.")?;
    }
    writeln!(out, "{}\n{}", start.greeting, game.help())?;
    game.noted.iter().try_for_each(|note| writeln!(out, "({note})"))?;
    let exit = game.run(out);
    game.marking.cancel();
    exit.map(|exit| {
        if exit == Exit::Success && start.is_unknown && game.earlier.is_empty() {
            Exit::Unknown
        } else {
            exit
        }
    })
}

impl Game<'_> {
    fn run(&mut self, out: &mut impl Write) -> io::Result<Exit> {
        loop {
            if let Err(exit) = self.reply(out)? {
                return Ok(exit);
            }
            self.tell(out)?;
            let mut marks = self.start_marking()?;
            self.offer(out, marks.as_ref())?;
            if self.state.next.is_none() && self.earlier.is_empty() && self.ground.after.is_none() {
                return Ok(Exit::Success);
            }
            let line = loop {
                match self.next(out, &mut marks)? {
                    Next::Position(line) => break line,
                    Next::Prompt => {}
                    Next::Leave(exit) => return Ok(exit),
                }
            };
            self.marking.cancel();
            let before = self.state.line.clone();
            let is_move = line.len() > before.len();
            match self.go_to(line, Voice::ErrorsOnly)? {
                Ok(None) => self.earlier.extend(is_move.then_some(before)),
                Ok(Some(why)) => writeln!(out, "That move cannot be made: {why}.\n{}", self.help())?,
                Err(exit) => return Ok(exit),
            }
        }
    }

    /// Makes the position after `moves` the present one, or gives the reason why one of them cannot be made.
    fn go_to(&mut self, moves: Moves, voice: Voice) -> io::Result<Result<Option<String>, Exit>> {
        let line = self.line(moves);
        let opponent = self.strategy.as_ref().filter(|strategy| !self.side.plays(strategy.player));
        let task = match opponent.and_then(|strategy| Some((strategy.player, strategy.circuit()?.clone()))) {
            Some((winner, strategy)) => Task::Ask { winner, strategy, question: Question::Position(line) },
            None => Task::Position(line),
        };
        let reply = Reply::to(task, self.program, self.args.limits.limits(), voice)?;
        Ok(match (reply.session.conclude(), reply.state) {
            (Exit::Success, Some(state)) => {
                (self.state, self.ground) = (state, reply.game);
                Ok(None)
            }
            (Exit::Success, None) => Ok(reply.illegal_move),
            (exit, _) => Err(exit),
        })
    }

    /// Makes qasp's moves that no strategy has made. If it finds none in time, the user makes that move too.
    fn reply(&mut self, out: &mut impl Write) -> io::Result<Result<(), Exit>> {
        while let Some(mover) =
            self.state.next.as_ref().map(|it| it.quantifier).filter(|&it| !self.side.plays(it))
        {
            print_moves(out, &self.state, self.told)?;
            self.told = self.state.history.len();
            out.flush()?;
            let subjects = Subjects { picks_move: true, ..self.subjects(Vec::new()) };
            let analysis = Analysis::new(0, None).finished(&subjects, &Switch::default());
            let Some(names) = analysis.best_move else {
                let cause = analysis.cause.unwrap_or_default();
                writeln!(out, "qasp has found no move for {}, so you make it: {cause}.", mover.symbol())?;
                break;
            };
            match self.go_to([self.state.line.clone(), vec![names]].concat(), Voice::ErrorsOnly)? {
                Ok(None) => {}
                Ok(Some(why)) => {
                    return Err(io::Error::other(format!(
                        "a fault in qasp: its own move cannot be made: {why}"
                    )));
                }
                Err(exit) => return Ok(Err(exit)),
            }
        }
        Ok(Ok(()))
    }

    /// Prints the new moves and notes, the board, and how the play has ended.
    fn tell(&mut self, out: &mut impl Write) -> io::Result<()> {
        print_moves(out, &self.state, self.told)?;
        self.told = self.state.history.len();
        for note in &self.state.notes {
            if !self.noted.contains(note) {
                writeln!(out, "({note})")?;
                self.noted.push(note.clone());
            }
        }
        print_position(out, &self.state, &self.ground, self.program.sources())
    }

    /// Starts the work on the marks of this turn, and returns those that are known after a short wait.
    fn start_marking(&mut self) -> io::Result<Option<Analysis>> {
        let inbox = self.console.marks_inbox();
        let Some(turn) = self.state.next.as_ref().filter(|_| self.has_marks) else { return Ok(None) };
        let moves: Moves = turn.moves.iter().map(|choice| choice.true_atoms.clone()).collect();
        let mut marks = Analysis::new(moves.len(), self.state.evaluation.clone());
        self.marking = Switch::default();
        let mut analysis = marks.clone();
        let subjects = self.subjects(moves);
        let switch = self.marking.clone();
        thread::Builder::new().spawn(move || {
            while !analysis.is_over() {
                analysis.advance(&subjects, &switch);
                inbox(analysis.clone());
            }
        })?;
        self.console.await_marks(&mut marks, io::stdin().is_terminal().then_some(WAIT_FOR_MARKS));
        Ok(Some(marks))
    }

    fn offer(&self, out: &mut impl Write, marks: Option<&Analysis>) -> io::Result<()> {
        let Some(turn) = &self.state.next else {
            let back = if self.earlier.is_empty() { "" } else { ", and `:back` tries another move" };
            return writeln!(out, "\n`:why` shows the rules that decided it{back}.");
        };
        let is_usual = self.side != Side::Both && self.side.plays(turn.quantifier);
        let whose = if is_usual { String::new() } else { format!(" for {}", turn.quantifier.symbol()) };
        let which = match (self.state.by_moves, turn.is_whole, turn.moves.is_empty()) {
            (false, ..) => format!(", block {} of {}", turn.block + 1, self.ground.named_blocks().len()),
            (_, true, _) => String::new(),
            (_, _, true) => ", by its atoms".to_owned(),
            _ => ", one of these or another".to_owned(),
        };
        writeln!(out, "\nYour move{whose}{which}:")?;
        print_turn(out, turn, self.state.by_moves, marks)
    }

    /// Takes one line of input. The moves are listed again if their `marks` are completed meanwhile.
    fn next(&mut self, out: &mut impl Write, marks: &mut Option<Analysis>) -> io::Result<Next> {
        if io::stdin().is_terminal() {
            write!(out, "> ")?;
        }
        out.flush()?;
        loop {
            match self.console.hear()? {
                Heard::Line(None) => return Ok(Next::Leave(Exit::Success)),
                Heard::Line(Some(line)) => return self.obey(out, line.trim()),
                Heard::Marks(newer) => {
                    if marks.insert(newer).is_over() {
                        writeln!(out)?;
                        return self.offer(out, marks.as_ref()).map(|()| Next::Prompt);
                    }
                }
            }
        }
    }

    fn obey(&mut self, out: &mut impl Write, typed: &str) -> io::Result<Next> {
        let here = self.state.line.clone();
        let (command, argument) = typed.split_once(' ').unwrap_or((typed, ""));
        Ok(match (command, &self.state.next) {
            (":quit" | ":q", _) => Next::Leave(Exit::Success),
            (":back" | ":b", _) => Next::Position(self.earlier.pop().unwrap_or(here)),
            (":marks" | ":m", _) => {
                self.has_marks = !self.has_marks;
                Next::Position(here)
            }
            (":side" | ":s", _) => match Side::from_str(argument.trim(), true) {
                Ok(side) => {
                    self.side = side;
                    writeln!(out, "{}", side.in_words())?;
                    Next::Position(here)
                }
                Err(_) => writeln!(out, "Type `:side exists`, `:side forall` or `:side both`.")
                    .map(|()| Next::Prompt)?,
            },
            (":why" | ":w", None) => self.explain(out, here)?,
            (":why" | ":w", Some(_)) => {
                writeln!(out, "`:why` is for the end of a play.").map(|()| Next::Prompt)?
            }
            _ if command.starts_with(':') => writeln!(out, "{}", self.help()).map(|()| Next::Prompt)?,
            (_, Some(turn)) => match read_move(typed, turn, self.state.by_moves) {
                Ok(names) => Next::Position([here, vec![names]].concat()),
                Err(why) => writeln!(out, "{why}").map(|()| Next::Prompt)?,
            },
            (_, None) => Next::Leave(Exit::Success),
        })
    }

    fn explain(&self, out: &mut impl Write, moves: Moves) -> io::Result<Next> {
        let task = Task::Why(self.line(moves));
        let reply = Reply::to(task, self.program, self.args.limits.limits(), Voice::ErrorsOnly)?;
        // A limit has been reported, and the game goes on.
        reply.session.conclude();
        print_causes(out, &reply.reasons, self.program.sources()).map(|()| Next::Prompt)
    }

    fn help(&self) -> String {
        format!("{}\n{COMMANDS}", if self.state.by_moves { BY_MOVES } else { BY_ATOMS })
    }

    fn line(&self, moves: Moves) -> Line {
        // Once the way of playing is known it stays, though a change of sides may change what counts as a small game.
        let is_by_atoms = self.ground.grounded.is_some() && !self.state.by_moves;
        Line { moves, all_atoms: self.args.view.has_all_atoms() || is_by_atoms, with_values: false }
    }

    /// The present position, and these `moves` from it.
    fn subjects(&self, moves: Moves) -> Subjects {
        let limits = self.args.limits.limits();
        let usual = if io::stdin().is_terminal() { THINKING_TIME } else { THINKING_TIME_OF_SCRIPT };
        Subjects {
            input: self.program.input(),
            line: self.line(self.state.line.clone()),
            moves,
            picks_move: false,
            ignores_costs: self.args.ignore_costs,
            limits: Limits { time: limits.time.or(Some(usual)), ..limits },
            frontend: Frontend::CommandLine,
        }
    }
}

/// Numbers become the atoms that they stand for. The error is a sentence on a number that is not in the list.
fn read_move(line: &str, turn: &Turn, by_moves: bool) -> Result<Vec<String>, String> {
    let listed: Vec<&[String]> = if by_moves && !turn.moves.is_empty() {
        turn.moves.iter().map(|choice| &choice.true_atoms[..]).collect()
    } else {
        turn.atoms.chunks(1).collect()
    };
    let mut names = Vec::new();
    for word in qasp_ide::split_atoms(line) {
        let Ok(number) = word.parse::<usize>() else {
            names.push(word);
            continue;
        };
        let atoms = number.checked_sub(1).and_then(|index| listed.get(index));
        let atoms = atoms.ok_or_else(|| {
            format!("There is no number {number} in the list, which ends at {}.", listed.len())
        })?;
        names.extend_from_slice(atoms);
    }
    Ok(names)
}
