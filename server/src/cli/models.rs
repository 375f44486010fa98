//! `qasp models`: the equilibrium models of a program, and why a set is not one.

use std::io::{self, Write};

use clap::ValueEnum;
use qasp_ide::results::{cost_in_words, set};
use qasp_logic::Quantifier;
use serde_json::{Value, json};

use super::options::{HowMany, InputArgs, LimitArgs, how_many};
use super::session::{Session, Voice};
use super::texts::Texts;
use super::{Exit, report};
use crate::worker::answer::model_json;
use qasp_api::{Event, Model, Models, Task, WhyNot};

/// Counting enumerates, so models beyond those that are printed are counted only this far.
const COUNT_UP_TO: u64 = 10_000;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// How many models to print
    #[arg(short = 'n', long, value_name = "N|all", default_value = "20", value_parser = how_many)]
    models: HowMany,
    /// Print only optimal models, with their costs, and better ones as they are found
    #[arg(long, conflicts_with = "why_not")]
    optimal: bool,
    /// Take models for one that agree on the atoms of #project or, without that, on what is shown
    #[arg(long, conflicts_with = "why_not")]
    project: bool,
    /// Say why this set of atoms, as in `a,p(1,2)`, is not an equilibrium model
    #[arg(long, value_name = "ATOMS", conflicts_with = "models", allow_hyphen_values = true)]
    why_not: Option<String>,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    match &args.why_not {
        Some(atoms) => why_not(args, qasp_ide::split_atoms(atoms)),
        None => list(args),
    }
}

fn list(args: &Args) -> io::Result<Exit> {
    let limit = args.models.0;
    let count_up_to = limit.map_or(u64::MAX, |limit| limit.max(COUNT_UP_TO));
    let task = Task::Models(Models {
        limit,
        count_up_to,
        consequences: false,
        optimal: args.optimal,
        project: args.project,
    });
    let program = args.input.load();
    let mut out = io::stdout().lock();
    let is_json = args.format == Format::Json;
    if is_json {
        write!(out, "{{\n  \"models\": [")?;
    }
    let mut printed = 0_u64;
    let mut total = None;
    let mut best = None;
    let mut noun = "equilibrium model";
    let session = Session::run(&program, task, args.limits.limits(), Voice::Full, |event| {
        match event {
            Event::Model(model) => {
                if is_json {
                    write!(out, "{}\n    {}", if printed == 0 { "" } else { "," }, model_json(&model))?;
                } else {
                    writeln!(out, "{}", in_words(&model))?;
                    model.grid.iter().try_for_each(|grid| writeln!(out, "{}\n", grid.text()))?;
                }
                printed += 1;
            }
            Event::Better(model) if is_json => best = Some(model),
            Event::Better(model) => writeln!(out, "so far: {}", in_words(&model))?,
            Event::Grounded(grounded) => match grounded.sections.first().map(|first| first.quantifier) {
                Some(Quantifier::Exists) => noun = "quantified answer set",
                Some(Quantifier::Forall) => noun = "move",
                None => {}
            },
            Event::ModelCount { count, exact } => {
                total = Some((if exact { count } else { count.min(count_up_to) }, exact))
            }
            _ => {}
        }
        Ok(())
    })?;
    let (count, exact) = total.unwrap_or((printed, false));
    if is_json {
        write!(out, "\n  ],\n  \"count\": {count},\n  \"exact\": {exact}")?;
        if let Some(best) = best.filter(|_| printed == 0) {
            write!(out, ",\n  \"best_so_far\": {}", model_json(&best))?;
        }
        session.finish_json(&mut out, program.sources())?;
    } else if total.is_some() {
        writeln!(
            out,
            "{}",
            summary(
                printed,
                count,
                exact,
                &format!("{}{noun}", if args.optimal && count > 0 { "optimal " } else { "" })
            )
        )?;
    }
    Ok(session.conclude())
}

fn in_words(model: &Model) -> String {
    let cost =
        if model.cost.is_empty() { String::new() } else { format!("  cost {}", cost_in_words(&model.cost)) };
    format!("{}{cost}", set(&model.shown))
}

fn summary(printed: u64, count: u64, exact: bool, noun: &str) -> String {
    let at_least = if exact { "" } else { "at least " };
    match count {
        0 if exact => format!("no {noun}"),
        1 if exact && printed == 1 => format!("1 {noun}"),
        _ if exact && printed == count => format!("{count} {noun}s"),
        _ => format!(
            "{printed} of {at_least}{count} {noun}{}; `-n all` lists them",
            if count == 1 { "" } else { "s" }
        ),
    }
}

fn why_not(args: &Args, atoms: Vec<String>) -> io::Result<Exit> {
    let candidate = set(&atoms);
    let program = args.input.load();
    let task = Task::WhyNot { atoms };
    let mut found = None;
    let session = Session::run(&program, task, args.limits.limits(), Voice::Full, |event| {
        if let Event::WhyNot(reason) = event {
            found = Some(reason);
        }
        Ok(())
    })?;
    let mut out = anstream::stdout();
    let sources = program.sources();
    match (args.format, &found) {
        (Format::Json, _) => {
            write!(out, "{{\n  \"why_not\": {}", json!(found.map(|reason| reason_json(&reason, sources))))?;
            session.finish_json(&mut out, sources)?;
        }
        (Format::Text, Some(WhyNot::Is)) => writeln!(out, "{candidate} is an equilibrium model.")?,
        (Format::Text, Some(WhyNot::Breaks(cause))) => {
            writeln!(out, "{candidate} is not a model.\n\n{}", report::render_cause(cause, sources))?;
        }
        (Format::Text, Some(WhyNot::Undercut { kept, half })) => {
            writeln!(
                out,
                "{candidate} is a model, but not in equilibrium: a smaller G3 model undercuts it."
            )?;
            writeln!(out, "  1: {}\n  ½: {}", set(kept), set(half))?;
            writeln!(out, "Nothing derives the atoms at ½ without assuming one of them.")?;
        }
        (Format::Text, None) => {}
    }
    Ok(session.conclude())
}

fn reason_json(reason: &WhyNot, sources: &Texts) -> Value {
    match reason {
        WhyNot::Is => json!({"kind": "equilibrium"}),
        WhyNot::Breaks(cause) => json!({"kind": "breaks", "rule": report::cause_json(cause, sources)}),
        WhyNot::Undercut { kept, half } => json!({"kind": "undercut", "true": kept, "half": half}),
    }
}
