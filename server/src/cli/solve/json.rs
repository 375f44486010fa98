//! `--format json`: one object, a field to a line.

use std::io::{self, Write};

use qasp_logic::{Policy, Signal};
use qasp_syntax::Sources;
use serde_json::{Value, json};

use super::verdict_name;
use crate::cli::report;
use crate::cli::session::Session;
use crate::worker::answer::Answer;
use crate::worker::limits::{Frontend, phase_name};
use crate::worker::protocol::Count;

/// A single policy is printed after the verdict. Several are printed as they come, and so before it, since a
/// fault may yet void it.
#[derive(Default)]
pub struct Printer {
    held: Option<String>,
}

impl Printer {
    pub fn policy(&mut self, out: &mut impl Write, answer: &Answer, policy: &Policy) -> io::Result<()> {
        let text = policy_json(policy, answer.names()).to_string();
        if answer.policies == 1 {
            self.held = Some(text);
            return Ok(());
        }
        if let Some(first) = self.held.take() {
            write!(out, "{{\n  \"policies\": [\n    {first}")?;
        }
        write!(out, ",\n    {text}")
    }

    pub fn finish(
        self,
        out: &mut impl Write,
        verdict: Option<bool>,
        answer: &Answer,
        session: &Session,
        sources: &Sources,
    ) -> io::Result<()> {
        let result = if session.has_errors() { "error" } else { verdict_name(verdict) };
        let is_streamed = answer.policies > 1;
        write!(out, "{}\n  \"result\": \"{result}\"", if is_streamed { "\n  ]," } else { "{" })?;
        write!(out, ",\n  \"prefix\": {}", prefix_json(answer))?;
        if !is_streamed {
            write!(
                out,
                ",\n  \"policies\": [{}]",
                self.held.filter(|_| verdict.is_some()).unwrap_or_default()
            )?;
        }
        for (name, value) in details(answer, session, sources) {
            write!(out, ",\n  \"{name}\": {value}")?;
        }
        writeln!(out, "\n}}")
    }
}

fn details(answer: &Answer, session: &Session, sources: &Sources) -> Vec<(&'static str, Value)> {
    let (count, magnitude) = match &answer.count {
        Some(Count::Exact(count)) => (Some(count), None),
        Some(Count::Magnitude(power)) => (None, Some(power)),
        None => (None, None),
    };
    let policy = |policy: &Policy| policy_json(policy, answer.names());
    let explanation = answer.explanation.as_ref().map(|explanation| {
        let causes: Vec<Value> = (explanation.causes.iter())
            .map(|cause| json!({"message": cause.message, "location": cause.at.map(|at| report::location(at, sources))}))
            .collect();
        json!({"causes": causes, "minimal": explanation.minimal, "counter_policy": policy(&explanation.counter_policy)})
    });
    let cause = session.stops.last().map(|stop| {
        json!({"kind": stop.kind(), "phase": phase_name(stop.phase), "message": stop.describe(Frontend::CommandLine)})
    });
    let strategies = answer.policies + u64::from(answer.counter_policy.is_some());
    vec![
        ("policy_count", json!(count)),
        ("policy_count_log10", json!(magnitude)),
        ("counter_policy", json!(answer.counter_policy.as_ref().map(policy))),
        ("explanation", json!(explanation)),
        ("verified", json!(answer.verified > 0 && answer.verified == strategies)),
        ("semantics", json!(answer.grounded.as_ref().map(|grounded| grounded.semantics))),
        ("engine", json!(answer.engine)),
        ("cause", json!(cause)),
        ("diagnostics", session.diagnostics.iter().map(|found| report::to_json(found, sources)).collect()),
    ]
}

fn prefix_json(answer: &Answer) -> Value {
    let blocks = answer.grounded.iter().flat_map(|grounded| grounded.prefix.blocks());
    blocks
        .map(|block| {
            let atoms: Vec<&String> = block.atoms.iter().map(|atom| &answer.names()[atom.index()]).collect();
            json!({"quantifier": block.quantifier, "atoms": atoms})
        })
        .collect()
}

fn policy_json(policy: &Policy, names: &[String]) -> Value {
    let signal = |signal: Signal| match signal {
        Signal::Const(value) => json!(value),
        Signal::Atom(atom) => json!(names[atom.index()]),
        Signal::Gate(index) => json!(index),
    };
    let atoms: serde_json::Map<String, Value> =
        policy.moves.iter().map(|&(atom, value)| (names[atom.index()].clone(), signal(value))).collect();
    let gates: Vec<[Value; 3]> = policy.gates.iter().map(|gate| gate.map(signal)).collect();
    json!({"atoms": atoms, "gates": gates})
}
