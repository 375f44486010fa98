//! The server's latency as an editor sees it: `scripts/bench editor`.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/e2e/support/client.rs"]
mod client;

use std::time::{Duration, Instant};

use client::{Client, position};
use serde_json::json;

const URI: &str = "untitled:bench";
const KEYSTROKES: usize = 300;
/// Typed again and again, so that most keystrokes leave a broken statement, as they do in use.
const TYPED: &str = "extra(X) :- node0(X), not cut0(X,X). ";
const IDLE: Duration = Duration::from_secs(10);
const ENDLESS: &str = "#exists z. {z}. n(1..2000). :- n(A), n(B), n(C), n(D), n(E), A+B+C+D+E < 0.";

fn main() {
    println!("| Lines | Open | Memory | Keystroke to diagnostics | Hover | Completion | Semantic tokens |");
    println!("| --: | --: | --: | --: | --: | --: | --: |");
    let medians = [1_000, 10_000, 100_000].map(|lines| measure(lines, false));
    measure(10_000, true);
    println!("\nTimes are medians, with the 95th percentile in brackets.");
    println!("A keystroke at 100,000 lines takes {:.1} times as long as at 10,000.", medians[2] / medians[1]);

    println!("\n| Files | Open | Share of a core while idle | Hover | Keystroke to diagnostics | Rename |");
    println!("| --: | --: | --: | --: | --: | --: |");
    [300, 3_000].into_iter().for_each(measure_workspace);
}

/// Prints a row for a folder in which so many `files` include the one encoding that is open.
fn measure_workspace(files: usize) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let write =
        |name: &str, text: &str| std::fs::write(folder.path().join(name), text).expect("room on the disk");
    let encoding = format!("reach(Y) :- reach(X), edge(X,Y).\n{}", program(50));
    write("encoding.lp", &encoding);
    for number in 0..files {
        write(&format!("{number}.lp"), &format!("#include \"encoding.lp\".\nreach(0). edge(0,{number}).\n"));
    }
    let root = format!("file://{}", folder.path().display());
    let uri = format!("{root}/encoding.lp");
    let mut client = Client::start(Some(&root), json!({"run": "manual"}));
    let open = milliseconds(|| {
        client.open(&uri, &encoding);
        client.diagnostics(&uri);
    });

    let before = client.processor_time();
    std::thread::sleep(IDLE);
    let share =
        client.processor_time().zip(before).map(|(after, before)| (after - before).div_duration_f64(IDLE));
    let share = share.map_or("-".to_owned(), |share| format!("{:.2} %", 100.0 * share));

    let mut hovers: Vec<f64> =
        (0..20).map(|_| milliseconds(|| drop(client.at("textDocument/hover", &uri, (0, 23))))).collect();
    let mut keystrokes = Vec::new();
    for (character, column) in TYPED.chars().zip(0..) {
        keystrokes.push(milliseconds(|| {
            client.edit(&uri, (1, column), (1, column), &character.to_string());
            client.diagnostics(&uri);
        }));
    }
    let rename = milliseconds(|| {
        let params = json!({"textDocument": {"uri": uri}, "position": position((0, 23)), "newName": "arc"});
        let edit = client.request("textDocument/rename", params);
        assert_eq!(edit["changes"].as_object().map(|changes| changes.len()), Some(files + 1));
    });
    println!(
        "| {files} | {open:.0} ms | {share} | {} | {} | {rename:.0} ms |",
        spread(&mut hovers),
        spread(&mut keystrokes)
    );
}

/// Prints a row, and returns the median time of a keystroke.
fn measure(lines: u32, while_solving: bool) -> f64 {
    let mut client = Client::start(None, json!({"timeLimit": 0}));
    if while_solving {
        client.open("untitled:endless", ENDLESS);
        client.request(
            "workspace/executeCommand",
            json!({"command": "qasp.run", "arguments": [{"uri": "untitled:endless"}]}),
        );
    }
    let text = program(lines);
    let open = milliseconds(|| {
        client.open(URI, &text);
        client.diagnostics(URI);
    });

    let line = lines / 2;
    let mut keystrokes = Vec::new();
    for (character, column) in TYPED.chars().cycle().take(KEYSTROKES).zip(0..) {
        keystrokes.push(milliseconds(|| {
            client.edit(URI, (line, column), (line, column), &character.to_string());
            client.diagnostics(URI);
        }));
    }
    client.edit(URI, (line, 0), (line, KEYSTROKES as u32), "");

    let visible = json!({"start": position((line, 0)), "end": position((line + 60, 0))});
    let requests = ["hover", "completion", "semanticTokens/range"].map(|method| {
        let params =
            json!({"textDocument": {"uri": URI}, "position": position((line + 4, 2)), "range": visible});
        let method = format!("textDocument/{method}");
        let mut ask =
            || assert!(!client.request(&method, params.clone()).is_null(), "{method} has no answer");
        spread(&mut (0..40).map(|_| milliseconds(&mut ask)).collect::<Vec<f64>>())
    });

    let memory = client.memory_kb("VmHWM").map_or("-".to_owned(), |kb| format!("{} MB", kb / 1024));
    let load = if while_solving { ", while solving" } else { "" };
    println!(
        "| {lines}{load} | {open:.0} ms | {memory} | {} | {} |",
        spread(&mut keystrokes),
        requests.join(" | ")
    );
    keystrokes[KEYSTROKES / 2]
}

/// Modules of ten lines, each with its own predicates and a part of the prefix.
fn program(lines: u32) -> String {
    let module = |n: u32| {
        format!(
            "\n% Routes through network {n}.
node{n}(1..4).
edge{n}(X,X+1) :- node{n}(X), node{n}(X+1).
reach{n}(Y) :- reach{n}(X), edge{n}(X,Y), not cut{n}(X,Y).
reach{n}(1).
{{ cut{n}(X,Y) : edge{n}(X,Y) }}.
:- #count {{ X : reach{n}(X) }} < 2, not cut{n}(1,2).
_exists(1, cut{n}(X,Y)) :- edge{n}(X,Y).
_exists(3, reach{n}(X)) :- node{n}(X).\n"
        )
    };
    (0..lines / 10).map(module).collect()
}

fn milliseconds(action: impl FnOnce()) -> f64 {
    let start = Instant::now();
    action();
    start.elapsed().as_secs_f64() * 1000.0
}

/// Sorts the times.
fn spread(times: &mut [f64]) -> String {
    times.sort_by(f64::total_cmp);
    format!("{:.2} ms ({:.2})", times[times.len() / 2], times[times.len() * 95 / 100])
}
