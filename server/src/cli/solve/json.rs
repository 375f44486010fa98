//! `--format json`: one object, a field to a line.

use std::io::{self, Write};

use qasp_ide::results::ShownStrategy;
use serde::Serialize;
use serde_json::{Value, json, to_string};

use crate::cli::session::Session;
use crate::cli::texts::Texts;
use crate::cli::{report, verify};
use crate::worker::answer::{Answer, cost_json, model_json, verdict_name};
use qasp_api::{Count, Model};

/// A single policy is printed after the verdict. Several are printed as they come, and so before it, since a
/// fault may yet void it.
#[derive(Default)]
pub struct Printer {
    held: Option<String>,
    pub model: Option<Model>,
    wants_tree: bool,
    tree: Option<String>,
}

impl Printer {
    pub fn new(wants_tree: bool) -> Self {
        Self { wants_tree, ..Self::default() }
    }

    pub fn policy(
        &mut self,
        out: &mut impl Write,
        answer: &Answer,
        policy: &ShownStrategy,
    ) -> io::Result<()> {
        let cost = answer.policy_cost.as_ref().map(cost_json);
        let text = to_string(&answer.named_prefix().map(|it| Priced { policy: policy.json(it), cost }))?;
        if answer.policies == 1 {
            self.tree = self.tree_of(answer, Some(policy));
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
        sources: &Texts,
    ) -> io::Result<()> {
        let result = if session.has_errors() { "error" } else { verdict_name(verdict) };
        let tree = self.tree_of(answer, answer.counter_policy.as_ref()).or(self.tree);
        let is_streamed = answer.policies > 1;
        write!(out, "{}\n  \"result\": \"{result}\"", if is_streamed { "\n  ]," } else { "{" })?;
        write!(out, ",\n  \"prefix\": {}", to_string(&answer.named_blocks())?)?;
        if !is_streamed {
            write!(
                out,
                ",\n  \"policies\": [{}]",
                self.held.filter(|_| verdict.is_some()).unwrap_or_default()
            )?;
        }
        let optional = [
            (
                if verdict.is_some() && answer.is_cost_optimal { "cost" } else { "cost_so_far" },
                answer.cost.as_ref().map(cost_json),
            ),
            ("constants", answer.constant.as_ref().map(|(name, value)| json!({name: value.to_string()}))),
            (
                "replayed",
                answer.replayed.as_ref().filter(|_| answer.is_verified()).map(verify::coverage_json),
            ),
            ("after", answer.after.as_ref().map(|moves| json!(moves))),
            ("tree", tree.map(Value::from)),
            ("model", self.model.as_ref().map(model_json)),
        ];
        let optional = optional.into_iter().filter_map(|(name, value)| Some((name, value?.to_string())));
        for (name, value) in details(answer, sources)?.into_iter().chain(optional) {
            write!(out, ",\n  \"{name}\": {value}")?;
        }
        session.finish_json(out, sources)
    }

    fn tree_of(&self, answer: &Answer, strategy: Option<&ShownStrategy>) -> Option<String> {
        Some(strategy.filter(|_| self.wants_tree)?.tree(answer.named_prefix()?))
    }
}

#[derive(Serialize)]
struct Priced<S> {
    #[serde(flatten)]
    policy: S,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Value>,
}

#[derive(Serialize)]
struct Explanation<S> {
    message: Option<String>,
    causes: Vec<Value>,
    minimal: bool,
    counter_policy: S,
}

/// Some fields of the answer, as JSON text. They are not `Value`s, because those would sort a strategy's atoms out of prefix
/// order.
fn details(answer: &Answer, sources: &Texts) -> serde_json::Result<[(&'static str, String); 7]> {
    let (count, magnitude) = match &answer.count {
        Some(Count::Exact(count)) => (Some(count), None),
        Some(Count::Magnitude(power)) => (None, Some(power)),
        None => (None, None),
    };
    let explanation =
        answer.blame.as_ref().zip(answer.named_prefix()).map(|(blame, named_prefix)| Explanation {
            message: answer.defeat_in_words(),
            causes: blame.causes.iter().map(|cause| report::cause_json(cause, sources)).collect(),
            minimal: blame.is_minimal,
            counter_policy: blame.counter_policy.json(named_prefix),
        });
    let counter_policy = answer
        .counter_policy
        .as_ref()
        .zip(answer.named_prefix())
        .map(|(strategy, named_prefix)| strategy.json(named_prefix));
    Ok([
        ("policy_count", to_string(&count)?),
        ("policy_count_log10", to_string(&magnitude)?),
        ("counter_policy", to_string(&counter_policy)?),
        ("explanation", to_string(&explanation)?),
        ("verified", to_string(&answer.is_verified())?),
        ("semantics", to_string(&answer.grounded.as_ref().map(|grounded| grounded.semantics))?),
        ("engine", to_string(&answer.engine)?),
    ])
}
