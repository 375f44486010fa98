//! The `qasp/…` requests of `docs/protocol.md`, which answer from a run's last result.

mod play;
mod position;

pub use play::{Cases, Opponent, Play, cases, play};
pub use position::{Analyse, Position, analysis, position, show_play, why};

use qasp_api::{Cause, Count, Event, Solve, Task};
use qasp_ide::results::{self, NamedBlock, NamedPrefix, ShownStrategy};
use qasp_ide::{LineIndex, Location};
use qasp_logic::show::Branch;
use qasp_logic::{Atom, Edge, Quantifier};
use qasp_syntax::{BOARD_COMMENT, Diagnostic, Span};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use super::commands::{RunId, carry_out, refusal};
use super::main_loop::MainLoop;
use super::runs::{Run, RunKey, RunSpec};
use super::state::State;
use super::to_proto;
use crate::worker::answer::{Passing, cost_json, model_json, verdict_name};

pub const ON_DEMAND: &str =
    "The rest of this strategy is too large to show. Its replies are worked out as you play.";

const MAX_RULES: usize = 1000;
const MAX_STATEMENT_CHARS: usize = 200;
const DEFAULT_MODELS: u64 = 200;
const MAX_MODELS: u64 = 10_000;
const MAX_PLAYS: usize = 24;
const MAX_WARNINGS: usize = 5;

/// The milliseconds of work for the tree of an export.
const EXPORT_WORK: u64 = 1000;

/// The parameters of a request: a run, and the fields of `T`.
#[derive(Deserialize)]
pub struct About<T> {
    #[serde(flatten)]
    id: RunId,
    #[serde(flatten)]
    own: T,
}

#[derive(Deserialize)]
pub struct Tree {
    path: Option<Vec<Move>>,
    #[serde(default)]
    decisions: bool,
}

#[derive(Deserialize)]
struct Move {
    atom: String,
    value: bool,
}

#[derive(Deserialize)]
pub struct Models {
    limit: Option<u64>,
}

#[derive(Deserialize)]
pub struct AtomSource {
    atom: String,
}

#[derive(Deserialize)]
#[serde(tag = "format", rename_all = "lowercase")]
pub enum Export {
    Json,
    Dot,
    Text,
    Asp,
}

/// The fields of `qasp solve --format json` that hold the answer.
#[derive(Serialize)]
struct Exported<'a, S> {
    result: &'a str,
    prefix: Vec<NamedBlock<'a>>,
    policies: Vec<S>,
    policy_count: Option<&'a str>,
    counter_policy: Option<S>,
}

/// Under a prefix the first are plays of the policy, as nearly all others are plays in which ∀ forfeits.
pub async fn models(main_loop: &MainLoop, About { id, own }: About<Models>) -> Result<Value> {
    let limit = own.limit.unwrap_or(DEFAULT_MODELS).min(MAX_MODELS);
    let found = main_loop.ask(move |state| {
        let run = state.last_run(&id)?;
        Ok((
            run.spec.clone(),
            Opponent::of_run(run).filter(|_| run.is_playable() && !run.answer.has_sections()),
        ))
    });
    let (spec, opponent) = found.await?;
    let mut models = match opponent {
        Some(opponent) => opponent.plays(MAX_PLAYS.min(limit as usize)).await?.models,
        None => Vec::new(),
    };
    let plays = models.len();
    let mut total = (0, false);
    let task =
        qasp_api::Models { limit: Some(limit), count_up_to: MAX_MODELS, optimal: true, ..Default::default() };
    for event in carry_out(spec, Task::Models(task)).await?.1 {
        match event {
            Event::Model(model) if !models[..plays].contains(&model) => models.push(model),
            Event::ModelCount { count, exact } => {
                total = (count.min(MAX_MODELS), exact && count <= MAX_MODELS)
            }
            _ => {}
        }
    }
    let models: Value = models.iter().take(limit as usize).map(model_json).collect();
    Ok(json!({"models": models, "plays": plays, "count": total.0, "exact": total.1}))
}

/// A strategy that is worked out on demand is first worked out whole.
pub async fn export(main_loop: &MainLoop, params: About<Export>) -> Result<Value> {
    let About { id, own: format } = params;
    let found = main_loop.ask(move |state| {
        let run = state.last_run(&id)?;
        let strategy = state.strategy(&id)?.1;
        Ok((run.spec.clone(), run.answer.clone(), run.opening.is_none().then(|| strategy.clone())))
    });
    let (spec, mut answer, mut strategy) = found.await?;
    if strategy.is_none() {
        let playbook_work =
            if spec.all_atoms || matches!(format, Export::Json | Export::Asp) { 0 } else { EXPORT_WORK };
        let task = Solve {
            ignores_costs: spec.ignores_costs,
            engine: spec.engine,
            take: Some(1),
            counter_policy: true,
            playbook_work,
            ..Solve::default()
        };
        let (whole, events) = carry_out(spec, Task::Solve(task)).await?;
        let policy = events.into_iter().find_map(|event| match answer.record(event) {
            Some(Passing::Policy(policy)) => Some(policy),
            _ => None,
        });
        strategy = policy.or(whole.counter_policy);
    }
    let (named_prefix, strategy) = answer.named_prefix().zip(strategy).ok_or_else(Error::internal_error)?;
    let text = match format {
        Export::Text => strategy.rules(named_prefix, usize::MAX),
        Export::Dot => strategy.dot(named_prefix),
        Export::Asp => strategy
            .asp(named_prefix)
            .ok_or_else(|| refusal("a g3 policy has three values, and clingo two"))?,
        Export::Json => {
            let is_policy = strategy.player == Quantifier::Exists;
            let exported = Exported {
                result: verdict_name(Some(is_policy)),
                prefix: answer.named_blocks(),
                policies: is_policy.then(|| strategy.json(named_prefix)).into_iter().collect(),
                policy_count: answer.count.as_ref().and_then(Count::exact),
                counter_policy: (!is_policy).then(|| strategy.json(named_prefix)),
            };
            serde_json::to_string_pretty(&exported).map_err(|_| Error::internal_error())?
        }
    };
    Ok(json!({"text": text + "\n"}))
}

impl State {
    pub fn result(&mut self, id: RunId) -> Result<Value> {
        self.poll_disk(qasp_ide::Workspace::poll_disk);
        let key = self.key(&id)?;
        let status = self.target(&key).and_then(|target| self.status(&key, target.label));
        let mut result = json!(status.ok_or_else(Error::internal_error)?);
        let run = self.last_run(&id).ok();
        let shown = self.strategy(&id).ok();
        let is_partial = run.is_some_and(|run| run.opening.is_some());
        let edges = shown
            .filter(|it| !is_partial && !it.1.is_told())
            .and_then(|(named_prefix, strategy)| strategy.edges(named_prefix))
            .map(|edges| {
                edges
                    .iter()
                    .map(|Edge { depth, value }| json!({"depth": depth, "value": value.to_string()}))
                    .collect::<Value>()
            });
        let has_rules = |(named_prefix, _): &(NamedPrefix, &ShownStrategy)| {
            !is_partial || !named_prefix.prefix.is_empty()
        };
        let rules = shown
            .filter(has_rules)
            .map(|(named_prefix, strategy)| strategy.rules(named_prefix, MAX_RULES))
            .unwrap_or_default();
        result["semantics"] = json!(run.and_then(|run| Some(run.answer.grounded.as_ref()?.semantics)));
        result["engine"] = json!(run.and_then(|run| run.answer.engine.as_ref()));
        result["milliseconds"] = json!(run.and_then(|run| run.time_to_verdict).map(|time| time.as_millis()));
        result["prefix"] = json!(run.map(|run| run.answer.named_blocks()).unwrap_or_default());
        result["player"] = json!(shown.map(|(_, strategy)| strategy.player));
        result["rules"] = rules.lines().chain(is_partial.then_some(ON_DEMAND)).collect();
        result["edges"] = json!(edges);
        result["cases"] = json!(shown.and_then(|(_, strategy)| strategy.move_tree()).map(|tree| &tree.cases));
        result["notes"] = json!(shown.map(|(_, strategy)| strategy.notes()).unwrap_or_default());
        result["byMoves"] =
            json!(shown.is_some_and(|it| it.1.is_told()) || run.is_some_and(|run| run.answer.has_sections()));
        result["hasSections"] = json!(run.is_some_and(|run| run.answer.has_sections()));
        result["hasBoard"] = json!(run.is_some_and(|run| {
            run.spec.input.sources.files.iter().any(|it| it.text.contains(BOARD_COMMENT))
        }));
        result["model"] = json!(run.and_then(|run| run.model.as_ref()).map(|(model, _)| model_json(model)));
        result["cost"] = json!(run.and_then(Run::cost).map(cost_json));
        result["causes"] = run.map_or(json!([]), |run| self.causes(&run.spec, run.answer.causes()));
        result["isPlayable"] = json!(run.is_some_and(Run::is_playable));
        result["after"] = json!(run.and_then(|run| run.answer.opening_in_words()));
        result["warnings"] = json!(run.map(|run| self.warnings(&key, run)).unwrap_or_default());
        Ok(result)
    }

    /// The warnings of a run in the form of causes, each with its advice in its message.
    fn warnings(&self, key: &RunKey, run: &Run) -> Vec<Value> {
        let as_cause = |found: Diagnostic<Location>| {
            let help = found.help.map(|help| format!("; {help}")).unwrap_or_default();
            let location = found.at.as_ref().and_then(|at| to_proto::location(self, at));
            let text = found.at.and_then(|at| {
                let source = &run.spec.input.sources.file(run.spec.file(&at.path)?).text;
                source
                    .get(std::ops::Range::from(at.range))
                    .map(on_one_line)
                    .filter(|text| !text.trim().is_empty())
            });
            json!({"message": found.message + &help, "location": location, "text": text})
        };
        self.warnings_on(key, run).into_iter().take(MAX_WARNINGS).map(as_cause).collect()
    }

    pub fn tree(&mut self, params: About<Tree>) -> Result<Value> {
        let (named_prefix, strategy) = self.strategy(&params.id)?;
        let opening = self.last_run(&params.id)?.opening.as_ref().map(|opening| opening.prefix.clone());
        let named_prefix =
            NamedPrefix { prefix: opening.as_ref().unwrap_or(named_prefix.prefix), ..named_prefix };
        let view =
            if params.own.decisions { strategy.decisions(named_prefix) } else { strategy.view(named_prefix) };
        let view = view.ok_or_else(|| refusal("a g3 policy has no tree by blocks; see its rules"))?;
        let is_partial = opening.is_some();
        let branches = match &params.own.path {
            Some(_) if is_partial => return Err(refusal(ON_DEMAND)),
            None if is_partial => vec![Branch { has_children: true, ..view.root() }],
            Some(path) => view.children(&opponents_moves(named_prefix, strategy, path)?),
            None => vec![view.root()],
        };
        let named = |Branch { when, replies, has_children }: &Branch| {
            let when =
                when.iter().map(|&(atom, value)| json!({"atom": named_prefix.name(atom), "value": value}));
            let replies = replies
                .iter()
                .map(|reply| json!({"block": reply.block, "true": named_prefix.names_of(&reply.true_atoms)}));
            json!({"when": when.collect::<Value>(), "replies": replies.collect::<Value>(), "hasChildren": has_children})
        };
        Ok(json!({"branches": branches.iter().map(named).collect::<Value>()}))
    }

    pub fn atom_source(&mut self, params: About<AtomSource>) -> Result<Option<lsp::Location>> {
        let run = self.last_run(&params.id)?;
        let atom = &params.own.atom;
        let bound_at = run
            .named_prefix()
            .and_then(|named_prefix| *named_prefix.bound_at.get(named_prefix.find(atom)?.index())?);
        let bound = || self.place(&run.spec, bound_at?);
        let derived = self.workspace.source_of(&self.key(&params.id)?.path, atom);
        let derived = || to_proto::location(self, derived.as_ref()?);
        // After an edit, only the workspace knows where things are.
        Ok(if run.is_stale { derived().or_else(bound) } else { bound().or_else(derived) })
    }

    fn last_run(&self, id: &RunId) -> Result<&Run> {
        let key = self.key(id)?;
        let is_same = |run: &&Run| self.target(&key).is_some_and(|target| target.label == run.spec.label);
        self.runs.all.get(&key).filter(is_same).ok_or_else(|| refusal("the program has not been run yet"))
    }

    fn strategy(&self, id: &RunId) -> Result<(NamedPrefix<'_>, &ShownStrategy)> {
        self.last_run(id)?.shown().ok_or_else(|| refusal("the run has found no policy and no counter-policy"))
    }

    fn causes(&self, spec: &RunSpec, causes: &[Cause]) -> Value {
        let located = |Cause { at, message }: &Cause| {
            let text =
                at.map(|at| on_one_line(spec.input.sources.text(at))).filter(|text| !text.trim().is_empty());
            json!({"message": message, "location": at.and_then(|at| self.place(spec, at)), "text": text})
        };
        causes.iter().map(located).collect()
    }

    /// The location of a span in the text that was run. The document may have changed since.
    fn place(&self, spec: &RunSpec, span: Span) -> Option<lsp::Location> {
        let text = &spec.input.sources.file(span.file).text;
        let lines = LineIndex::new(text);
        let [start, end] =
            [span.range.start(), span.range.end()].map(|at| to_proto::position(lines.position(text, at)));
        Some(lsp::Location {
            uri: self.documents.uri(&spec.loaded.location(span).path)?,
            range: lsp::Range { start, end },
        })
    }
}

fn on_one_line(statement: &str) -> String {
    let code = qasp_syntax::tokens(statement).map(|(kind, text)| if kind.is_trivia() { " " } else { text });
    let mut parts: Vec<&str> = code.collect();
    parts.dedup_by(|next, last| *next == " " && *last == " ");
    results::shortened(&parts.concat(), MAX_STATEMENT_CHARS)
}

fn opponents_moves(
    named_prefix: NamedPrefix<'_>,
    strategy: &ShownStrategy,
    path: &[Move],
) -> Result<Vec<(Atom, bool)>> {
    let atoms = named_prefix.prefix.atoms_of(strategy.player.opponent());
    let by_name: rustc_hash::FxHashMap<&str, Atom> =
        atoms.map(|atom| (named_prefix.name(atom), atom)).collect();
    let find = |Move { atom, value }: &Move| match by_name.get(&**atom) {
        Some(&found) => Ok((found, *value)),
        None => Err(refusal(format!("`{atom}` is not one of the opponent's atoms"))),
    };
    path.iter().map(find).collect()
}
