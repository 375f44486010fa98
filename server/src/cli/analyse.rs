//! `qasp analyse`: one position of a game, with the value of each move, or the reasons for its outcome.

use std::io::{self, Write};
use std::path::PathBuf;

use qasp_api::{Line, PlayState, Question, Task};
use serde_json::{Value, json};

use super::options::{InputArgs, LimitArgs, ViewArgs};
use super::position::{Reply, print_causes, print_moves, print_position, print_turn};
use super::program::LoadedProgram;
use super::session::Voice;
use super::{Exit, report};
use crate::worker::analysis::{Analysis, Subjects};
use crate::worker::answer::{causes_of, evaluation_json, position_json};
use crate::worker::limits::Frontend;
use crate::worker::supervisor::Switch;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    view: ViewArgs,
    /// Go on with these moves: the `line` of an earlier JSON answer, and one more move at its end
    #[arg(long, value_name = "JSON", value_parser = line)]
    line: Option<Moves>,
    /// Let a strategy from `qasp solve --format json` make the next moves of its side
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,
    /// Only list the moves, without solving the game after each
    #[arg(long)]
    no_marks: bool,
    /// Say only who wins after each move, and not at what cost
    #[arg(long)]
    ignore_costs: bool,
    /// How to print the position
    #[arg(long, default_value = "text", value_parser = ["text", "json"])]
    format: String,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone)]
struct Moves(Vec<Vec<String>>);

pub fn run(args: &Args) -> io::Result<Exit> {
    let mut program = args.input.load();
    program.show = args.view.show();
    let limits = args.limits.limits();
    let moves = args.line.clone().map(|moves| moves.0).unwrap_or_default();
    let line = Line { moves, all_atoms: args.view.has_all_atoms(), with_values: false };
    let mut reply = Reply::to(args.task(line.clone())?, &program, limits, Voice::Full)?;
    let mut exit = reply.session.conclude();
    if let Some(why) = &reply.illegal_move {
        report::error(&format!("a move of `--line` cannot be made: {why}"));
        exit = Exit::Errors;
    }

    let mut analysis = None;
    if let Some(state) = reply.state.as_ref().filter(|_| !args.no_marks) {
        let line = Line { moves: state.line.clone(), ..line };
        if state.next.is_some() {
            let found = args.analysis(&program, state, line);
            exit = if found.cause.is_some() { Exit::Unknown } else { exit };
            analysis = Some(found);
        } else {
            let why = Reply::to(Task::Why(line), &program, limits, Voice::ErrorsOnly)?;
            (exit, reply.reasons) = (why.session.conclude(), why.reasons);
        }
    }
    if args.format == "json" {
        print_json(&reply, analysis.as_ref(), &program)?;
    } else if let Some(state) = &reply.state {
        print_text(&reply, state, analysis.as_ref(), &program)?;
    }
    Ok(exit)
}

impl Args {
    fn task(&self, line: Line) -> io::Result<Task> {
        let Some(path) = &self.policy else { return Ok(Task::Position(line)) };
        let file = path.display().to_string();
        let json = std::fs::read_to_string(path)
            .map_err(|error| io::Error::other(format!("cannot read {file}: {error}")))?;
        Ok(Task::AskStored { file, json, question: Question::Position(line) })
    }

    fn analysis(&self, program: &LoadedProgram, state: &PlayState, line: Line) -> Analysis {
        let subjects = Subjects {
            input: program.input(),
            line,
            moves: state
                .next
                .iter()
                .flat_map(|turn| &turn.moves)
                .map(|choice| choice.true_atoms.clone())
                .collect(),
            picks_move: false,
            ignores_costs: self.ignore_costs,
            limits: self.limits.limits(),
            frontend: Frontend::CommandLine,
        };
        Analysis::new(subjects.moves.len(), None).finished(&subjects, &Switch::default())
    }
}

fn print_text(
    reply: &Reply,
    state: &PlayState,
    analysis: Option<&Analysis>,
    program: &LoadedProgram,
) -> io::Result<()> {
    let mut text = Vec::new();
    if let Some(opening) = reply.game.opening_in_words() {
        writeln!(text, "{opening}")?;
    }
    print_moves(&mut text, state, 0)?;
    print_position(&mut text, state, &reply.game, program.sources())?;
    if let Some(turn) = &state.next {
        writeln!(text, "\n{} to move:", turn.quantifier.symbol())?;
        print_turn(&mut text, turn, state.by_moves, analysis)?;
    }
    let mut further = reply.reasons.clone();
    further.retain(|reason| !causes_of(state).contains(reason));
    print_causes(&mut text, &further, program.sources())?;
    anstream::stdout().write_all(text.strip_prefix(b"\n").unwrap_or(&text))
}

fn print_json(reply: &Reply, analysis: Option<&Analysis>, program: &LoadedProgram) -> io::Result<()> {
    let sources = program.sources();
    let causes =
        |causes: &[_]| causes.iter().map(|cause| report::cause_json(cause, sources)).collect::<Value>();
    let analysis = analysis.map(|analysis| {
        let moves: Vec<Option<Value>> = analysis.moves.iter().map(|it| it.as_ref().map(evaluation_json)).collect();
        json!({"position": analysis.position.as_ref().map(evaluation_json), "moves": moves, "cause": analysis.cause})
    });
    let mut out = io::stdout().lock();
    let position = reply.state.as_ref().map(|state| position_json(state, causes(causes_of(state))));
    write!(out, "{{\n  \"position\": {}", json!(position))?;
    write!(out, ",\n  \"analysis\": {}", json!(analysis))?;
    write!(out, ",\n  \"reasons\": {}", causes(&reply.reasons))?;
    write!(out, ",\n  \"illegal_move\": {}", json!(reply.illegal_move))?;
    reply.session.finish_json(&mut out, sources)
}

fn line(text: &str) -> Result<Moves, String> {
    serde_json::from_str(text)
        .map(Moves)
        .map_err(|_| r#"expected a list of moves, as in `[["a"], []]`"#.to_owned())
}
