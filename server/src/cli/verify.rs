//! `qasp verify`: whether a stored strategy wins a program, and a play that beats it if not.

use std::io::{self, Write};
use std::path::PathBuf;

use qasp_api::{BeatingPlay, Checked, Event, Outcome, Replayed, Task};
use qasp_ide::results::{cost_in_words, set};
use qasp_logic::Quantifier;
use serde_json::{Value, json};

use super::options::{InputArgs, LimitArgs};
use super::session::{Session, Voice};
use super::texts::Texts;
use super::{Exit, report};
use crate::worker::answer::cost_json;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The output of `qasp solve --format json`, or one strategy from it
    #[arg(long, value_name = "FILE")]
    policy: PathBuf,
    /// How to print the result
    #[arg(long, default_value = "text", value_parser = ["text", "json"])]
    format: String,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let file = args.policy.display().to_string();
    let is_piped = |path: &PathBuf| path.as_os_str() == "-";
    if is_piped(&args.policy) && args.input.files.iter().any(is_piped) {
        report::error("the program and the policy cannot both come from standard input");
        return Ok(Exit::Usage);
    }
    let json = if is_piped(&args.policy) {
        io::read_to_string(io::stdin())
    } else {
        std::fs::read_to_string(&args.policy)
    };
    let json = json.map_err(|error| io::Error::other(format!("cannot read {file}: {error}")))?;
    let program = args.input.load();
    let mut results = Vec::new();
    let mut hidden_block = None;
    let session =
        Session::run(&program, Task::Verify { file, json }, args.limits.limits(), Voice::Full, |event| {
            match event {
                Event::Grounded(grounded) => hidden_block = grounded.hidden_block(),
                Event::Checked(checked) => results.push(*checked),
                _ => {}
            }
            Ok(())
        })?;
    if session.stops.iter().any(|stop| stop.is_fault()) {
        results.clear();
    }
    let exit = match session.conclude() {
        _ if results.iter().any(|checked| checked.result.is_err()) => Exit::Errors,
        exit => exit,
    };
    if args.format == "json" {
        let result = match exit {
            Exit::Success => "wins",
            _ if session.has_errors() => "error",
            Exit::Errors => "beaten",
            _ => "unknown",
        };
        let strategies: Value = results.iter().map(|checked| to_json(checked, program.sources())).collect();
        let mut out = io::stdout().lock();
        write!(out, "{{\n  \"result\": \"{result}\",\n  \"strategies\": {strategies}")?;
        session.finish_json(&mut out, program.sources())?;
        return Ok(exit);
    }
    let mut out = anstream::stdout().lock();
    for (index, checked) in results.iter().enumerate() {
        let kind = if checked.player == Quantifier::Exists { "policy" } else { "counter-policy" };
        let name = if results.len() > 1 { format!("{kind} {}", index + 1) } else { format!("the {kind}") };
        write!(out, "{}", if index > 0 { "\n" } else { "" })?;
        match &checked.result {
            Ok(replayed) => {
                let cost =
                    checked.cost.as_ref().map(|cost| format!(", at a cost of {}", cost_in_words(cost)));
                writeln!(out, "{name} wins{}\n{}", cost.unwrap_or_default(), coverage(replayed))?;
            }
            Err(play) => {
                writeln!(out, "{name} loses this play:")?;
                print_play(&mut out, play, hidden_block, program.sources())?;
            }
        }
    }
    Ok(exit)
}

/// Two lines on what was proven and what was sampled.
pub fn coverage(replayed: &Replayed) -> String {
    let plays = |count: u64| format!("{count} {}", if count == 1 { "play" } else { "plays" });
    let made = match replayed.plays {
        1 if replayed.is_whole => "the only play".to_owned(),
        count if replayed.is_whole => format!("all {}", plays(count)),
        count => format!("a sample of {}", plays(count)),
    };
    let as_printed = match replayed.as_printed {
        0 => String::new(),
        count => format!(", and {} following the printed form", plays(count)),
    };
    let on_text = match &replayed.skipped {
        Some(reason) => format!("not replayed from the text: {reason}"),
        None => format!("replayed from the text with a fresh clingo: {made}{as_printed}"),
    };
    format!("verified: proven for every play of the ground program\n{on_text}")
}

/// The same as JSON.
pub fn coverage_json(replayed: &Replayed) -> Value {
    json!({"plays": replayed.plays, "all": replayed.is_whole, "as_printed": replayed.as_printed, "skipped": replayed.skipped})
}

fn print_play(
    out: &mut impl Write,
    play: &BeatingPlay,
    hidden_block: Option<usize>,
    sources: &Texts,
) -> io::Result<()> {
    for played in &play.moves {
        let verb = if hidden_block == Some(played.block) { "has played, unseen by ∃," } else { "plays" };
        writeln!(out, "  {} {verb} {}", played.quantifier.symbol(), set(&played.words))?;
    }
    match &play.outcome {
        Some(Outcome::Won(model)) => writeln!(out, "\n∃ wins, with {}", set(&model.shown)),
        Some(Outcome::Lost(causes)) => {
            causes.iter().try_for_each(|cause| writeln!(out, "\n{}", report::render_cause(cause, sources)))
        }
        None => Ok(()),
    }
}

fn to_json(checked: &Checked, sources: &Texts) -> Value {
    let play = checked.result.as_ref().err();
    let causes = play.map(|play| match &play.outcome {
        Some(Outcome::Lost(causes)) => {
            causes.iter().map(|cause| report::cause_json(cause, sources)).collect()
        }
        _ => Vec::new(),
    });
    let played = |it: &qasp_api::Played| json!({"block": it.block, "quantifier": it.quantifier, "true": it.true_atoms});
    json!({
        "player": checked.player,
        "wins": checked.result.is_ok(),
        "cost": checked.cost.as_ref().map(cost_json),
        "replayed": checked.result.as_ref().ok().map(coverage_json),
        "play": play.map(|play| play.moves.iter().map(played).collect::<Value>()),
        "causes": causes,
    })
}
