//! `--format json`: one object, a field to a line.

use std::io::{self, Write};

use qasp_ide::results::Strategy;
use qasp_syntax::Sources;
use serde_json::{Value, json};

use crate::cli::report;
use crate::cli::session::Session;
use crate::worker::answer::{Answer, verdict_name};
use crate::worker::protocol::Count;

/// A single policy is printed after the verdict. Several are printed as they come, and so before it, since a
/// fault may yet void it.
#[derive(Default)]
pub struct Printer {
    held: Option<String>,
}

impl Printer {
    pub fn policy(&mut self, out: &mut impl Write, answer: &Answer, policy: &Strategy) -> io::Result<()> {
        let text = serde_json::to_string(&answer.board().map(|board| policy.json(board)))?;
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
        let blocks = answer.board().map(|board| board.named_blocks()).unwrap_or_default();
        write!(out, ",\n  \"prefix\": {}", serde_json::to_string(&blocks)?)?;
        if !is_streamed {
            write!(
                out,
                ",\n  \"policies\": [{}]",
                self.held.filter(|_| verdict.is_some()).unwrap_or_default()
            )?;
        }
        for (name, value) in details(answer, sources) {
            write!(out, ",\n  \"{name}\": {value}")?;
        }
        session.finish_json(out, sources)
    }
}

fn details(answer: &Answer, sources: &Sources) -> [(&'static str, Value); 7] {
    let (count, magnitude) = match &answer.count {
        Some(Count::Exact(count)) => (Some(count), None),
        Some(Count::Magnitude(power)) => (None, Some(power)),
        None => (None, None),
    };
    let strategy = |strategy: &Strategy| json!(answer.board().map(|board| strategy.json(board)));
    let explanation = answer.blame.as_ref().map(|blame| {
        json!({
            "message": answer.defeat_in_words(),
            "causes": blame.causes.iter().map(|cause| report::cause_json(cause, sources)).collect::<Value>(),
            "minimal": blame.is_minimal,
            "counter_policy": strategy(&blame.counter_policy),
        })
    });
    [
        ("policy_count", json!(count)),
        ("policy_count_log10", json!(magnitude)),
        ("counter_policy", json!(answer.counter_policy.as_ref().map(strategy))),
        ("explanation", json!(explanation)),
        ("verified", json!(answer.is_verified())),
        ("semantics", json!(answer.grounded.as_ref().map(|grounded| grounded.semantics))),
        ("engine", json!(answer.engine)),
    ]
}
