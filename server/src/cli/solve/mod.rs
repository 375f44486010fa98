//! `qasp solve`.

mod json;
mod qdimacs;
mod text;

use std::io::{self, Write};
use std::time::Duration;

use clap::ValueEnum;
use qasp_ide::results::cost_in_words;
use qasp_logic::Semantics;

use super::options::{HowMany, InputArgs, LimitArgs, ViewArgs, how_many, seconds};
use super::session::{Session, Voice};
use super::texts::Texts;
use super::{Exit, report};
use crate::worker::answer::{Answer, Passing, verdict_name};
use crate::worker::limits::{Frontend, Limits, Stop, phase_name, zero_as_endless};
use qasp_api::{Deepen, Engine, Event, Phase, Solve, Task};

/// By default, a policy is prepared for reading for this many milliseconds longer than it took to find.
const VIEW_WORK_BEYOND_SEARCH: u64 = 200;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// `qem` is the paper's algorithm, for small programs; `auto` gives the same policies faster
    #[arg(long, default_value = "auto", value_parser = ["auto", "qem"])]
    engine: String,
    /// Try the values of a constant in turn, up to the first with a policy
    #[arg(long, value_name = "NAME=FIRST..LAST", value_parser = deepening)]
    deepen: Option<Deepen>,
    #[command(flatten)]
    view: ViewArgs,
    /// How many policies to print
    #[arg(long, value_name = "N|all", default_value = "1", value_parser = how_many)]
    policies: HowMany,
    /// Give any policy, without looking for the cheapest
    #[arg(long)]
    ignore_costs: bool,
    /// Count the policies exactly
    #[arg(long)]
    count: bool,
    /// If there is no policy, print the opponent's winning strategy
    #[arg(long)]
    counter_policy: bool,
    /// If there is no policy, say which constraints are to blame
    #[arg(long)]
    explain: bool,
    /// Prove each policy with another solver, and replay it on the text with a fresh clingo
    #[arg(long)]
    verify: bool,
    /// Print the Θ-pair at each step of `--engine qem`
    #[arg(long)]
    trace: bool,
    /// Say where the time went, on standard error
    #[arg(long)]
    stats: bool,
    /// Exit with status 1 on the other verdict
    #[arg(long, value_parser = ["satisfiable", "unsatisfiable"])]
    expect: Option<String>,
    /// Exit with status 10 if there is a policy and 20 if there is none
    #[arg(long)]
    solver_exit_codes: bool,
    /// How to print policies
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Add the first strategy to the JSON as `--format tree` prints it
    #[arg(long)]
    json_tree: bool,
    /// Work out a large policy for about this long before printing it as text, tree or dot [default: 0.2 more than the search took, up to 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    view_time: Option<Duration>,
    #[command(flatten)]
    limits: LimitArgs,
    /// Time for `--count` after the verdict [default: what is left of --time-limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    count_time_limit: Option<Duration>,
    /// Time for `--explain` after the verdict
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    explain_time_limit: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Simplified rules
    Text,
    /// One object, with each policy as a circuit
    Json,
    /// An indented tree
    Tree,
    /// A graph for Graphviz
    Dot,
    /// The paper's notation
    Paper,
    /// A clingo program that works out the policy's moves
    Asp,
    /// The answer of a QBF solver: `s cnf 1 …`, and the first move as `V …`
    Qdimacs,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let solve = args.task();
    if solve.trace && solve.engine != Engine::Qem {
        report::error("`--trace` shows the steps of the paper's algorithm: add `--engine qem`");
        return Ok(Exit::Usage);
    }
    let mut program = args.input.load();
    if args.format == Format::Asp
        && (program.options.semantics == Some(Semantics::G3) || args.policies.0 != Some(1))
    {
        report::error("`--format asp` writes one policy, with two truth values");
        return Ok(Exit::Usage);
    } else if args.format == Format::Qdimacs && args.deepen.is_some() {
        report::error("`--format qdimacs` answers for one formula, and `--deepen` tries several");
        return Ok(Exit::Usage);
    }
    program.show = args.view.show();
    program
        .options
        .constants
        .extend(args.deepen.iter().map(|it| (it.constant.clone(), it.values.start().to_string())));
    let sources = program.sources();
    if args.format == Format::Qdimacs {
        return qdimacs::run(args, &program);
    }
    let is_json = args.format == Format::Json;
    // `anstream` strips control characters along with colours, and what a program reads must stay as it is.
    let mut out: Box<dyn Write> = if is_json || args.format == Format::Asp {
        Box::new(io::stdout().lock())
    } else {
        Box::new(anstream::stdout().lock())
    };
    let mut answer = Answer::default();
    // The best answer set so far of a program that is no game.
    let mut model = None;
    let mut json = json::Printer::new(args.json_tree);
    let mut text = text::Printer::new(args);
    let session =
        Session::run(&program, Task::Solve(solve), args.limits(), Voice::Full, |event| {
            match answer.record(event) {
                Some(Passing::Policy(policy)) if is_json => json.policy(&mut out, &answer, &policy),
                Some(Passing::Policy(policy)) => text.policy(&mut out, &answer, &policy),
                Some(Passing::Other(Event::Trace(step))) => args.on_the_way(&mut out, &step),
                Some(Passing::Other(Event::Cost(cost))) if answer.satisfiable.is_some() => {
                    if !is_json {
                        text.heading(&mut out, Some(true), &answer)?;
                    }
                    let found = if answer.is_plain() { "an answer set" } else { "a policy" };
                    args.on_the_way(&mut out, &format!("{found} costs {}", cost_in_words(&cost)))
                }
                Some(Passing::Other(Event::Cost(cost))) => {
                    args.on_the_way(&mut out, &format!("a winning move costs {}", cost_in_words(&cost)))
                }
                Some(Passing::Other(Event::Better(found) | Event::Model(found))) => {
                    model = Some(found);
                    Ok(())
                }
                _ if !is_json && answer.satisfiable == Some(false) => {
                    text.heading(&mut out, Some(false), &answer)
                }
                _ => Ok(()),
            }
        })?;
    let verdict = verdict(&answer, &session);
    if is_json {
        json.model = model;
        json.finish(&mut out, verdict, &answer, &session, sources)?;
    } else if !session.has_errors() {
        text.finish(&mut out, verdict, (&answer, model.as_ref()), sources)?;
    }
    out.flush()?;
    if !is_json && answer.is_plain() {
        point_to_configuration(sources);
    }
    if args.stats {
        print_stats(&session)?;
    }
    Ok(args.conclude(&answer, &session))
}

impl Args {
    fn task(&self) -> Solve {
        Solve {
            engine: Engine::from_qem(self.engine == "qem"),
            take: self.policies.0,
            ignores_costs: self.ignore_costs,
            count: self.count,
            counter_policy: self.counter_policy,
            explain: self.explain,
            verify: self.verify,
            trace: self.trace,
            playbook_work: self.playbook_work(),
            // A program that asks for the tree has nobody waiting at a terminal.
            playbook_work_beyond_search: (self.view_time.is_none() && !self.json_tree)
                .then_some(VIEW_WORK_BEYOND_SEARCH),
            deepen: self.deepen.clone(),
            ..Solve::default()
        }
    }

    /// The milliseconds of work for the tree of a policy's cases, or 0 if the output does not use it.
    fn playbook_work(&self) -> u64 {
        let is_used = self.json_tree || matches!(self.format, Format::Text | Format::Tree | Format::Dot);
        if !is_used || self.view.has_all_atoms() {
            return 0;
        }
        let milliseconds =
            |time: Duration| u64::try_from(zero_as_endless(time).as_millis()).unwrap_or(u64::MAX).max(1);
        self.view_time.map_or(self.view.playbook_work(), milliseconds)
    }

    fn on_the_way(&self, out: &mut impl Write, line: &str) -> io::Result<()> {
        match self.format {
            Format::Json | Format::Dot | Format::Asp => writeln!(io::stderr(), "{line}"),
            _ => writeln!(out, "{line}"),
        }
    }

    fn limits(&self) -> Limits {
        Limits {
            explaining: Some(zero_as_endless(self.explain_time_limit)),
            counting: self.count_time_limit.map(zero_as_endless),
            ..self.limits.limits()
        }
    }

    fn conclude(&self, answer: &Answer, session: &Session) -> Exit {
        let verdict = verdict(answer, session);
        let has_strategy = answer.policies > 0 || answer.counter_policy.is_some();
        let is_extra = |stop: &Stop| match stop.phase {
            Phase::Optimising if answer.is_plain() => has_strategy,
            Phase::Optimising | Phase::Simplifying => {
                has_strategy && !self.verify && self.policies.0.is_some_and(|count| count <= 1)
            }
            Phase::Listing => answer.is_plain() && has_strategy,
            phase => matches!(phase, Phase::Counting | Phase::Explaining),
        };
        let Some(satisfiable) = verdict.filter(|_| session.stops.iter().all(is_extra)) else {
            return if session.conclude() == Exit::Errors { Exit::Errors } else { Exit::Unknown };
        };
        for stop in &session.stops {
            report::note(&stop.describe(Frontend::CommandLine));
        }
        let found = verdict_name(verdict);
        match &self.expect {
            Some(expected) if expected != found => {
                report::error(&format!("expected {expected}, but the program is {found}"));
                Exit::Errors
            }
            _ if !self.solver_exit_codes => Exit::Success,
            _ if satisfiable => Exit::Satisfiable,
            _ => Exit::Unsatisfiable,
        }
    }
}

fn deepening(text: &str) -> Result<Deepen, String> {
    qasp_ide::parse_deepening(text).map(|(constant, values)| Deepen { constant, values })
}

/// The verdict, unless there was an error or qasp has caught itself in a fault.
fn verdict(answer: &Answer, session: &Session) -> Option<bool> {
    answer.satisfiable.filter(|_| !session.has_errors() && !session.stops.iter().any(Stop::is_fault))
}

/// A file that is run from an editor may well have its prefix in another file.
fn point_to_configuration(sources: &Texts) {
    if let [source] = &sources.files[..]
        && let Some(found) =
            qasp_ide::configurations(&source.text).iter().find(|found| !found.files.is_empty())
    {
        report::note(&format!(
            "`qasp solve` ignores run configurations: add `{}`, or use `qasp test`",
            found.label
        ));
    }
}

fn print_stats(session: &Session) -> io::Result<()> {
    let times = session.times.iter().map(|&(phase, time)| (phase_name(phase), time));
    let total = session.times.iter().map(|&(_, time)| time).sum();
    let mut out = io::stderr().lock();
    for (name, time) in times.chain([("total", total)]) {
        writeln!(out, "{name:<24}{:>12.3} s", time.as_secs_f64())?;
    }
    session.stats.iter().try_for_each(|(name, value)| writeln!(out, "{name:<24}{value:>12}"))
}
