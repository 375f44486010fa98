//! Hover: what the text says about a place, then what runs have found.

use std::path::Path;
use std::time::Duration;

use futures::future::OptionFuture;
use qasp_api::SampledPlays;
use qasp_ide::{AtomAt, Hover, results};
use qasp_logic::Quantifier;
use qasp_syntax::{TextRange, TextSize};
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use super::capabilities::ClientTakes;
use super::main_loop::MainLoop;
use super::panel::Opponent;
use super::runs::status::Progress;
use super::runs::{ModelSearch, Plays, RunKey};
use super::settings::Trigger;
use super::state::State;
use super::{from_proto, to_proto};
use crate::worker::answer::{self, Answer};
use crate::worker::limits::StopCause;

/// How long the first hover on a program waits for its models. Later ones do not wait.
const PATIENCE: Duration = Duration::from_millis(200);

/// With more atoms in the prefix, the tree would bury what a hover on one of them is about.
const MAX_ATOMS_BESIDE_TREE: usize = 12;

const MAX_INPUTS: usize = 4;

/// How many plays are sampled for a hover. That is more than its table has rows, as some plays may agree on the atom.
const SAMPLED_PLAYS: usize = 12;

/// A hover but for its tree, which for a large policy takes too long to draw on the main loop.
struct Draft {
    range: lsp::Range,
    client: ClientTakes,
    above: [Option<String>; 2],
    tree: Option<Drawing>,
    below: Option<String>,
}

type Drawing = Box<dyn FnOnce() -> String + Send>;

pub async fn hover(main_loop: &MainLoop, at: lsp::TextDocumentPositionParams) -> Result<Option<lsp::Hover>> {
    let place = at.clone();
    let first = main_loop.ask(move |state| {
        let model_search = state.search_models_at(&place);
        let plays = state.wants_plays_at(&place);
        let is_ready = model_search.is_none() && plays.is_none();
        Ok((is_ready.then(|| state.draft(&place)).flatten(), model_search, plays))
    });
    let (mut draft, model_search, plays) = first.await?;
    if model_search.is_some() || plays.is_some() {
        let plays = plays.map(|wanted| tokio::spawn(find_plays(main_loop.clone(), wanted)));
        let both = futures::future::join(OptionFuture::from(model_search), OptionFuture::from(plays));
        let _ = tokio::time::timeout(PATIENCE, both).await;
        draft = main_loop.ask(move |state| Ok(state.draft(&at))).await?;
    }
    let Some(Draft { range, client, above, tree, below }) = draft else { return Ok(None) };
    let tree = match tree {
        Some(draw) => Some(tokio::task::spawn_blocking(draw).await.map_err(|_| Error::internal_error())?),
        None => None,
    };
    let sections: Vec<String> =
        above.into_iter().chain([tree, below]).flatten().filter(|it| !it.is_empty()).collect();
    let contents =
        lsp::HoverContents::Markup(to_proto::markup(client.hover_markdown, sections.join("\n\n---\n\n")));
    Ok((!sections.is_empty()).then_some(lsp::Hover { contents, range: Some(range) }))
}

/// The policy whose plays a hover wants, and the revision of its run.
type WantedPlays = (Opponent, RunKey, u64);

/// Goes on after the hover has been answered, for the next one.
async fn find_plays(main_loop: MainLoop, (policy, key, revision): WantedPlays) {
    let SampledPlays { models, facts } = policy.plays(SAMPLED_PLAYS).await.unwrap_or_default();
    main_loop.tell(move |state| {
        if let Some(run) = state.runs.all.get_mut(&key).filter(|run| matches!(run.plays, Plays::Awaited)) {
            let plays = models.into_iter().map(|model| [model.shown, model.hidden].concat()).collect();
            run.plays =
                if run.revision == revision { Plays::Found { plays, facts } } else { Plays::NotAsked };
        }
    });
}

impl State {
    /// The policy whose plays should be sampled now. That is when the cursor is on an atom of a game that is shown move by
    /// move, and its plays have not been asked for yet.
    fn wants_plays_at(&mut self, at: &lsp::TextDocumentPositionParams) -> Option<WantedPlays> {
        let (document, offset) = from_proto::cursor(self, at)?;
        self.workspace.atom_at(document.path(), offset)?;
        let key = self.shown_run(document.path())?.0.clone();
        let run = self.runs.all.get_mut(&key).filter(|run| matches!(run.plays, Plays::NotAsked))?;
        run.shown().filter(|(_, strategy)| strategy.is_told() && strategy.player == Quantifier::Exists)?;
        run.plays = Plays::Awaited;
        Some((Opponent::of_run(run)?, key, run.revision))
    }

    /// Starts a search for models if the cursor is on an atom of a program that has none, and that may run or has run.
    fn search_models_at(&mut self, at: &lsp::TextDocumentPositionParams) -> Option<oneshot::Receiver<()>> {
        let (document, offset) = from_proto::cursor(self, at)?;
        self.workspace.atom_at(document.path(), offset)?;
        let key =
            self.hovered_run(document.path()).filter(|_| self.model_search(document.path()).is_none())?;
        let run = self.runs.all.get(&key).filter(|run| !run.is_stale);
        let spec = self.spec(&key).filter(|spec| {
            spec.problems.is_empty() && (self.settings.trigger != Trigger::Manual || run.is_some())
        })?;
        if let Some(&depth) = run.and_then(|run| run.spec.depth.get()) {
            _ = spec.depth.set(depth);
        }
        Some(self.runs.start_model_search(key, spec))
    }

    /// The models of a mere part of a program would mislead.
    fn hovered_run(&self, path: &Path) -> Option<RunKey> {
        let alone = || self.selected_run(path).filter(|_| !self.workspace.is_part(path));
        self.shown_run(path)
            .map(|(key, _)| key.clone())
            .filter(|_| self.workspace.is_part(path))
            .or_else(alone)
    }

    fn model_search(&self, path: &Path) -> Option<&ModelSearch> {
        self.runs
            .model_search
            .as_ref()
            .filter(|model_search| self.hovered_run(path).as_ref() == Some(&model_search.key))
    }

    fn draft(&self, at: &lsp::TextDocumentPositionParams) -> Option<Draft> {
        let (document, offset) = from_proto::cursor(self, at)?;
        let path = document.path();
        let of_text = self.workspace.hover(path, offset);
        let atom = self.workspace.atom_at(path, offset);
        let (prefix_range, tree) = self.about_prefix(path, offset, atom.is_some()).unzip();
        let range = atom
            .as_ref()
            .map(|atom| atom.range)
            .or(of_text.as_ref().map(|found| found.range))
            .or(prefix_range)?;
        let Hover { about, standing, reading, .. } = of_text.unwrap_or_default();
        let of_atom = atom.map(|atom| self.about_atom(path, &atom, standing.clone())).or(standing);
        Some(Draft {
            range: to_proto::range(document, range),
            client: self.client,
            above: [about, of_atom],
            tree,
            below: reading,
        })
    }

    /// What the runs have found out about an atom, in Markdown. `standing` is what the text alone tells of its quantifier.
    fn about_atom(&self, path: &Path, atom: &AtomAt, standing: Option<String>) -> String {
        let run = self.shown_run(path).map(|(_, run)| run);
        let model_search = self.model_search(path);
        let named_prefix =
            run.and_then(|run| run.named_prefix()).or_else(|| model_search?.answer.named_prefix());
        let has_sections = run
            .map(|run| &run.answer)
            .or(model_search.map(|model_search| &model_search.answer))
            .is_some_and(Answer::has_sections);
        let strategy = run.and_then(|run| run.strategy());
        let mut paragraphs = results::atom_hover(atom, standing.clone(), named_prefix, strategy, None);
        // Blocks are not sections, and the text tells those.
        if let Some((first, standing)) = paragraphs.first_mut().zip(standing).filter(|_| has_sections) {
            *first = standing;
        }
        if let Some((_, values)) = run.and_then(|run| run.play_on_show.as_ref()) {
            paragraphs.insert(0, results::atom_in_play(atom, &values.true_atoms, &values.open_atoms));
            return paragraphs.join("\n\n");
        }
        let inputs = self.missing_inputs(path);
        let plays = run.map(|run| &run.plays);
        let in_plays = match plays {
            Some(Plays::Found { plays, facts }) => results::atom_in_plays(atom, plays, facts),
            Some(Plays::Awaited) => Some("*Still looking for plays of the policy…*".to_owned()),
            _ => None,
        };
        let models = model_search.filter(|model_search| inputs.is_empty() || model_search.models.has(atom));
        match in_plays {
            // A table of other models would mostly show forfeits.
            Some(table) => {
                paragraphs.push(table);
                paragraphs
                    .extend(models.and_then(|it| results::atom_in_all_models(atom, &it.models, it.noun())));
            }
            None => paragraphs.extend(
                models.into_iter().flat_map(|it| results::atom_in_models(atom, &it.models, it.noun())),
            ),
        }
        if !inputs.is_empty() {
            let listed: Vec<String> =
                inputs.iter().take(MAX_INPUTS).map(|input| results::markdown::code(input)).collect();
            let more = if inputs.len() > MAX_INPUTS { ", …" } else { "" };
            paragraphs.push(format!("*The models depend on an instance for* {}{more}.", listed.join(", ")));
        }
        let remark = model_search.filter(|model_search| model_search.models.consequences.is_none()).and_then(
            |model_search| match model_search.stop.as_ref().map(|stop| &stop.cause) {
                _ if model_search.work.is_some() => Some("*Still looking for the equilibrium models…*"),
                Some(StopCause::Time(..) | StopCause::Memory { .. } | StopCause::Size(_)) => {
                    Some("*The equilibrium models take too long to find for a hover; try `qasp models`.*")
                }
                _ => None,
            },
        );
        paragraphs.extend(remark.map(str::to_owned));
        paragraphs.join("\n\n")
    }

    /// A run configuration that names files has its instance, even one that leaves some inputs out.
    fn missing_inputs(&self, path: &Path) -> Vec<String> {
        let has_instance = self
            .model_search(path)
            .is_some_and(|model_search| model_search.spec.input.sources.roots.len() > 1);
        if has_instance { Vec::new() } else { self.workspace.inputs(path) }
    }

    /// The range and the policy tree for a hover on a prefix statement, or on a run configuration, whose prefix may be in
    /// another file.
    fn about_prefix(&self, path: &Path, offset: TextSize, is_on_atom: bool) -> Option<(TextRange, Drawing)> {
        let document = self.open_document(path)?;
        let (range, run) = match document.prefix_statement_at(offset) {
            Some(statement) => (statement.range, self.shown_run(path)?.1),
            None => {
                let mut configured = self.targets(document).into_iter().enumerate().skip(1);
                let (index, target) =
                    configured.find(|(_, target)| target.anchor.contains_inclusive(offset))?;
                let key = RunKey { path: path.to_owned(), index };
                (target.anchor, self.runs.all.get(&key).filter(|run| !run.is_stale)?)
            }
        };
        let title = if run.policy.is_some() { Progress::of(run).title } else { "counter-policy".to_owned() };
        let grounded = run
            .answer
            .grounded
            .as_ref()
            .filter(|it| !it.is_plain())
            .filter(|it| !is_on_atom || it.prefix.len() <= MAX_ATOMS_BESIDE_TREE);
        let grounded = grounded?.clone();
        let strategy = run.strategy()?.clone();
        Some((range, Box::new(move || strategy.hover(answer::named_prefix(&grounded), &title))))
    }
}
