//! Solving against DepQBF on the exported QDIMACS, and growth with size: `scripts/bench solver [FILTER]`.
//!
//! `scripts/bench solver twins` times games in turns against the same games with forfeits instead.
//!
//! Every strategy is checked with `--verify`, and every verdict against DepQBF's if it has one.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

const LIMIT: Duration = Duration::from_secs(20);

const GAMES: &[&str] = &[
    "benches/families/line.qasp n=3 plies=9",
    "benches/families/line.qasp n=4 plies=7",
    "benches/families/line.qasp n=4 plies=9 gravity=1",
    "benches/families/line.qasp n=4 k=4 plies=11 gravity=1",
    "benches/families/domineering.qasp w=3 h=4",
    "benches/families/domineering.qasp w=4 h=4",
    "benches/families/domineering.qasp w=4 h=5",
    "benches/families/pairs.qasp n=4 turns=7",
    "benches/families/boxes.qasp w=2 h=2",
    "benches/families/boxes.qasp w=2 h=3",
    "benches/families/pawns.qasp w=4 h=4 plies=15",
    "benches/families/pawns.qasp w=5 h=5 plies=13",
    "benches/families/reversi.qasp w=4 h=5",
    "benches/families/pursuit.qasp n=7 rounds=12",
    "benches/families/cleaners.qasp n=4 steps=19",
    "benches/families/cleaners.qasp n=6 steps=48",
    "benches/families/blind.qasp n=7 steps=22",
    "benches/families/sabotage.qasp n=3 rounds=2",
    "benches/families/sabotage.qasp n=4 rounds=2",
    "benches/families/sabotage.qasp n=5 rounds=2",
    "benches/families/sabotage.qasp n=5 rounds=3",
    "benches/families/companies.qasp n=8",
    "benches/families/companies.qasp n=16",
    "benches/families/companies.qasp n=32",
    "benches/families/companies.qasp n=64",
    "examples/conformant.qasp rooms=6 steps=16",
    "examples/conformant.qasp rooms=12 steps=34",
    "examples/conformant.qasp rooms=6 steps=15",
];

/// Games with forfeits. Each has a twin in turns, whose name ends in `.aspq`.
const TWINS: &[&str] = &[
    "examples/connect.qasp turns=9",
    "examples/connect.qasp width=5 height=5 turns=11",
    "benches/families/line.qasp n=3 plies=9",
    "benches/families/line.qasp n=4 plies=7",
    "benches/families/line.qasp n=4 k=4 plies=16 gravity=1",
    "benches/families/line.qasp n=4 k=4 plies=11",
    "benches/families/domineering.qasp w=4 h=5",
    "benches/families/domineering.qasp w=5 h=6",
];

const COUNTS: &[&str] = &["benches/families/copy.qasp n=1000", "benches/families/copy.qasp n=10000"];

struct Run {
    seconds: f64,
    megabytes: f64,
    /// `None` past the limit.
    status: Option<i32>,
    output: String,
}

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    if filter == "twins" {
        return compare_twins();
    }
    let chosen =
        |instances: &'static [&'static str]| instances.iter().filter(|instance| instance.contains(&filter));
    println!(
        "| Instance | Blocks | Policy | qasp | Memory | DepQBF | Ratio |\n| --- | --: | --- | --: | --: | --: | --: |"
    );
    let ratios: Vec<f64> = chosen(GAMES).map(|instance| compare(instance)).collect();
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len().max(1) as f64).exp();
    println!("\nGeometric mean: {mean:.0} times as fast, with no answer counted as {} s.\n", LIMIT.as_secs());
    println!(
        "| Instance | Policies | Gates | Solved and counted in | Memory |\n| --- | --: | --: | --: | --: |"
    );
    for instance in chosen(COUNTS) {
        let run = median(|| qasp(instance, "solve --format json --count"));
        let answer = json(&run);
        let count = answer["policy_count"].as_str();
        let gates = answer["policies"][0]["gates"].as_array();
        let count = count.expect("it is counted");
        let gates = gates.expect("there is a policy").len();
        println!(
            "| {} | {count} | {gates} | {:.3} s | {:.0} MB |",
            label(instance),
            run.seconds,
            run.megabytes
        );
    }
}

fn compare_twins() {
    println!("| Game | With forfeits | In turns | Ratio |\n| --- | --: | --: | --: |");
    for instance in TWINS {
        let twin = instance.replace(".qasp", ".aspq").replace("examples/", "examples/aspq/");
        let [forfeits, turns] = [instance, &twin[..]].map(|it| median(|| qasp(it, "solve --format json")));
        assert_eq!(json(&forfeits)["result"], json(&turns)["result"], "{instance}");
        let ratio = turns.seconds / forfeits.seconds;
        println!("| {} | {:.3} s | {:.3} s | {ratio:.1} |", label(instance), forfeits.seconds, turns.seconds);
    }
}

/// Prints a row, and returns how many times as fast qasp was.
fn compare(instance: &str) -> f64 {
    let ours =
        median(|| qasp(instance, &format!("solve --format json --time-limit {}", LIMIT.as_secs() - 1)));
    let answer = json(&ours);
    let verdict = match answer["result"].as_str() {
        Some("satisfiable") => Some(true),
        Some("unsatisfiable") => Some(false),
        _ => None,
    };
    if verdict.is_some() {
        let checked = json(&qasp(instance, "solve --format json --counter-policy --verify --time-limit 19"));
        assert_ne!(checked["cause"]["kind"], "fault", "{instance}");
        if checked["verified"] != true {
            eprintln!("{instance}: not verified in time");
        }
    }
    let exported = tempfile::NamedTempFile::new().expect("there is room for a file");
    std::fs::write(&exported, qasp(instance, "export --format qdimacs").output)
        .expect("there is room for a file");
    let theirs = median(|| run(Command::new("depqbf").arg(exported.path())));
    let their_verdict = theirs.status.map(|status| status == 10);
    assert!(
        verdict.zip(their_verdict).is_none_or(|(one, other)| one == other),
        "{instance}: the verdicts differ"
    );

    let seconds = |run: &Run, verdict: Option<bool>| verdict.map_or(LIMIT.as_secs_f64(), |_| run.seconds);
    let cell = |run: &Run, verdict: Option<bool>| {
        verdict.map_or("none".to_owned(), |_| format!("{:.3} s", run.seconds))
    };
    let ratio = seconds(&theirs, their_verdict) / seconds(&ours, verdict);
    println!(
        "| {} | {} | {} | {} | {:.0} MB | {} | {}{ratio:.1} |",
        label(instance),
        answer["prefix"].as_array().map_or(0, Vec::len),
        verdict.map_or("unknown", |won| if won { "yes" } else { "no" }),
        cell(&ours, verdict),
        ours.megabytes,
        cell(&theirs, their_verdict),
        if their_verdict.is_none() && verdict.is_some() { "> " } else { "" },
    );
    ratio
}

fn label(instance: &str) -> String {
    instance.rsplit('/').next().unwrap_or(instance).replace(".qasp", "")
}

fn json(run: &Run) -> Value {
    serde_json::from_str(&run.output).expect("qasp prints JSON")
}

/// Of five runs, or of one if that takes over a second.
fn median(once: impl Fn() -> Run) -> Run {
    let mut runs = vec![once()];
    runs.extend((0..if runs[0].seconds > 1.0 { 0 } else { 4 }).map(|_| once()));
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}

fn qasp(instance: &str, arguments: &str) -> Run {
    let mut words = instance.split(' ');
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(words.next().unwrap_or_default());
    let constants = words.flat_map(|constant| ["-c", constant]);
    run(Command::new(env!("CARGO_BIN_EXE_qasp")).args(arguments.split(' ')).arg(file).args(constants))
}

#[cfg(unix)]
fn run(command: &mut Command) -> Run {
    let output = tempfile::NamedTempFile::new().expect("there is room for a file");
    command.stdout(File::create(&output).expect("the file is ours")).stderr(Stdio::null());
    let start = Instant::now();
    #[allow(clippy::zombie_processes, reason = "`wait4` reaps it, and also gives its peak memory")]
    let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let id = child.id().cast_signed();
    let (ended, has_ended) = std::sync::mpsc::channel::<()>();
    let watchdog = std::thread::spawn(move || has_ended.recv_timeout(LIMIT).map_err(|_| child.kill()));
    // SAFETY: `rusage` is plain data, and `wait4` only writes to the two results.
    let (status, usage) = unsafe {
        let mut status = 0;
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::wait4(id, &mut status, 0, &mut usage);
        (status, usage)
    };
    let seconds = start.elapsed().as_secs_f64();
    let _ = (ended.send(()), watchdog.join());
    Run {
        seconds,
        megabytes: usage.ru_maxrss as f64 / if cfg!(target_os = "macos") { 1e6 } else { 1e3 },
        status: libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status)),
        output: std::fs::read_to_string(output).expect("the output is text"),
    }
}

#[cfg(not(unix))]
fn run(_: &mut Command) -> Run {
    panic!("this benchmark measures memory with `wait4`, which needs Unix")
}
