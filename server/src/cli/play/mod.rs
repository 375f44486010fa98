//! `qasp play`: a game in the terminal, against the policy or the counter-policy, against qasp's best moves, or on both sides.

mod console;
mod session;

use std::io::{self, IsTerminal};
use std::time::Duration;

use qasp_api::{Solve, Task};
use qasp_ide::results::{ShownStrategy, cost_in_words};
use qasp_logic::Quantifier;

use super::options::{InputArgs, LimitArgs, ViewArgs};
use super::program::LoadedProgram;
use super::session::{Session, Voice};
use super::{Exit, report};
use crate::worker::answer::{Answer, Passing};
use crate::worker::limits::{Frontend, Limits, StopCause};

/// Without `--time-limit`, someone at a terminal waits no longer than this for the verdict, and then plays without it.
const WAIT_FOR_VERDICT: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    view: ViewArgs,
    /// The side that you play [default: the one that cannot force a win]
    #[arg(long, value_enum)]
    side: Option<Side>,
    /// Do not mark the moves as winning or losing
    #[arg(long)]
    no_marks: bool,
    /// Play against any policy, without looking for the cheapest
    #[arg(long)]
    ignore_costs: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

/// Whose moves the user makes.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Side {
    Exists,
    Forall,
    Both,
}

/// How a game starts.
struct Start {
    side: Side,
    /// The winner's strategy, if the game was solved.
    strategy: Option<ShownStrategy>,
    /// What the user is told first.
    greeting: String,
    /// Whether the game was to be solved, and a limit cut that short.
    is_unknown: bool,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    if args.input.files.iter().any(|file| file.as_os_str() == "-") {
        report::error("`qasp play` reads your moves from standard input, so the program must be in a file");
        return Ok(Exit::Usage);
    }
    let mut program = args.input.load();
    program.show = args.view.show();
    let start = match args.side {
        Some(side) => Ok(Start { side, strategy: None, greeting: side.in_words(), is_unknown: false }),
        None => solved(args, &program)?,
    };
    match start {
        Ok(start) => session::play(args, &program, start),
        Err(exit) => Ok(exit),
    }
}

/// Solves the whole game, so that the user can play against its winner.
fn solved(args: &Args, program: &LoadedProgram) -> io::Result<Result<Start, Exit>> {
    // Of the playbook only the note on the decisions is used.
    let task = Solve {
        take: Some(1),
        counter_policy: true,
        ignores_costs: args.ignore_costs,
        playbook_work: args.view.playbook_work().min(1),
        ..Solve::default()
    };
    let limits = args.limits.limits();
    let time = limits.time.or(io::stdin().is_terminal().then_some(WAIT_FOR_VERDICT));
    let mut answer = Answer::default();
    let mut policy = None;
    let session =
        Session::run(program, Task::Solve(task), Limits { time, ..limits }, Voice::Full, |event| {
            if let Some(Passing::Policy(found)) = answer.record(event) {
                policy = Some(found);
            }
            Ok(())
        })?;
    let is_limit = |cause: &StopCause| matches!(cause, StopCause::Time(..) | StopCause::Memory { .. });
    if answer.grounded.is_none()
        || session.has_errors()
        || !session.stops.iter().all(|stop| is_limit(&stop.cause))
    {
        return Ok(Err(session.conclude()));
    }
    for stop in &session.stops {
        report::note(&stop.describe(Frontend::CommandLine));
    }
    let strategy = policy.or(answer.counter_policy.take());
    let (side, greeting) = match strategy.as_ref().map(|strategy| strategy.player) {
        Some(Quantifier::Exists) => {
            let cost =
                answer.cost.as_ref().map(|cost| format!(", which costs at most {}", cost_in_words(cost)));
            (Side::Forall, format!("There is a policy{}. You play ∀ against it.", cost.unwrap_or_default()))
        }
        Some(Quantifier::Forall) => {
            (Side::Exists, "There is no policy. You play ∃ against the counter-policy.".to_owned())
        }
        None => (
            Side::Both,
            "The game was not solved from its start. Play both sides, and qasp solves the rest.".to_owned(),
        ),
    };
    Ok(Ok(Start { side, is_unknown: strategy.is_none(), strategy, greeting }))
}

impl Side {
    fn plays(self, player: Quantifier) -> bool {
        self == Self::Both || (self == Self::Exists) == (player == Quantifier::Exists)
    }

    fn in_words(self) -> String {
        match self {
            Self::Exists => "You play ∃, and qasp plays ∀.",
            Self::Forall => "You play ∀, and qasp plays ∃.",
            Self::Both => "You play both sides.",
        }
        .to_owned()
    }
}
