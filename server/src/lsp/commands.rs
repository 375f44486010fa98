//! `workspace/executeCommand`, and what it shares with the panel's requests: naming a run, and awaiting a child.

use std::sync::Arc;
use std::time::Duration;

use qasp_ide::results;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::{ApplyWorkspaceEdit, ShowMessageRequest};
use tower_lsp::lsp_types::{
    ApplyWorkspaceEditParams, ExecuteCommandParams, MessageActionItem, MessageType, ShowMessageRequestParams,
    Url, WorkspaceEdit,
};

use super::documents::file_path;
use super::main_loop::MainLoop;
use super::outbox::unlinked;
use super::runs::{Run, RunKey, RunSpec};
use super::state::State;
use super::to_proto;
use crate::worker::answer::{Answer, Passing};
use crate::worker::limits::{Frontend, Limits};
use crate::worker::supervisor::{Job, Step, Switch};
use qasp_api::{Event, Request, Task};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Run,
    Stop,
    NextPolicy,
    PreviousPolicy,
    CompareSemantics,
    RunWith,
    RunLonger,
}

#[derive(Clone, Deserialize)]
pub struct RunId {
    uri: Url,
    run: Option<usize>,
    /// Only for `RunWith`.
    instance: Option<Url>,
}

impl Command {
    pub const ALL: [Self; 7] = [
        Self::Run,
        Self::Stop,
        Self::NextPolicy,
        Self::PreviousPolicy,
        Self::CompareSemantics,
        Self::RunWith,
        Self::RunLonger,
    ];

    pub fn id(self) -> &'static str {
        match self {
            Self::Run => "qasp.run",
            Self::Stop => "qasp.stop",
            Self::NextPolicy => "qasp.nextPolicy",
            Self::PreviousPolicy => "qasp.previousPolicy",
            Self::CompareSemantics => "qasp.compareSemantics",
            Self::RunWith => "qasp.runWith",
            Self::RunLonger => "qasp.runLonger",
        }
    }
}

pub async fn execute(main_loop: &MainLoop, params: ExecuteCommandParams) -> Result<Option<Value>> {
    let command = Command::ALL.into_iter().find(|command| command.id() == params.command);
    let command =
        command.ok_or_else(|| Error::invalid_params(format!("there is no command `{}`", params.command)))?;
    let argument = params.arguments.into_iter().next().unwrap_or_default();
    let id =
        Option::<RunId>::deserialize(argument).map_err(|error| Error::invalid_params(error.to_string()))?;
    match (command, id) {
        (Command::Stop, id) => main_loop.tell(|state| state.stop(id)),
        (_, None) => return Err(Error::invalid_params("this command takes `{ uri, run }`")),
        (Command::CompareSemantics, Some(id)) => return compare(main_loop, id).await.map(Some),
        (Command::RunWith, Some(id)) if id.instance.is_none() => {
            let asker = main_loop.clone();
            main_loop.ask(move |state| state.ask_for_instance(id, asker)).await?
        }
        (Command::RunWith, Some(id)) => main_loop.ask(move |state| state.run_with(&id)).await?,
        (_, Some(id)) => main_loop.ask(move |state| state.select_and(command, &id)).await?,
    }
    Ok(None)
}

/// The protocol's `RequestFailed`, with a message for the user.
pub fn refusal(message: impl Into<String>) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: unlinked(&message.into()).into(), data: None }
}

/// Ends a job when the future that awaits it is dropped, as on `$/cancelRequest`.
pub struct CancelOnDrop(pub Switch);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs a task to its end, and returns the events that an answer does not keep. Dropping the future kills the child.
pub async fn carry_out(spec: Arc<RunSpec>, task: Task) -> Result<(Answer, Vec<Event>)> {
    if let Some(problem) = spec.problems.first() {
        return Err(refusal(&problem.message));
    }
    let guard = CancelOnDrop(Switch::default());
    let switch = guard.0.clone();
    let limits = Limits { explaining: None, counting: None, ..spec.limits };
    let collected = tokio::task::spawn_blocking(move || collect(&spec.request(task), limits, switch));
    collected.await.map_err(|_| Error::internal_error())?
}

impl State {
    pub fn key(&self, id: &RunId) -> Result<RunKey> {
        let selected = self.selected_run(&self.documents.path(&id.uri));
        let selected = selected.ok_or_else(|| refusal("the document is not open"))?;
        let key = RunKey { index: id.run.unwrap_or(selected.index), ..selected };
        self.target(&key).map(|_| key).ok_or_else(|| refusal("the document has no such run configuration"))
    }

    /// What to run for this key, from the texts as they are now.
    fn fresh_plan(&mut self, key: &RunKey) -> Result<RunSpec> {
        self.poll_disk(qasp_ide::Workspace::poll_disk);
        self.spec(key).ok_or_else(Error::internal_error)
    }

    fn select_and(&mut self, command: Command, id: &RunId) -> Result<()> {
        let key = self.key(id)?;
        self.documents.open.entry(key.path.clone()).and_modify(|open| open.selected = Some(key.index));
        self.runs.has_news = true;
        if matches!(command, Command::Run | Command::RunLonger) {
            let longer =
                self.runs.all.get(&key).and_then(Run::longer_time).filter(|_| command == Command::RunLonger);
            let mut spec = self.fresh_plan(&key)?;
            spec.limits.time = spec.limits.time.max(longer);
            self.runs.start(key, spec);
        } else {
            self.runs.turn_page(&key, command == Command::NextPolicy);
        }
        Ok(())
    }

    /// Has the client write a run configuration for the instance. It runs once that edit has come back.
    fn run_with(&mut self, id: &RunId) -> Result<()> {
        let instance = id
            .instance
            .as_ref()
            .and_then(file_path)
            .ok_or_else(|| Error::invalid_params("this command takes `{ uri, instance }`"))?;
        let document = self.document(&id.uri).ok_or_else(|| refusal("the document is not open"))?;
        let (label, edit) = document
            .configuration_with(&instance)
            .ok_or_else(|| refusal("a run configuration cannot name that file"))?;
        if !document.configurations().iter().any(|known| known.label == label) {
            let changes = [(id.uri.clone(), to_proto::text_edits(document, &[edit]))].into();
            let params = ApplyWorkspaceEditParams { label: None, edit: WorkspaceEdit::new(changes) };
            self.outbox.request::<ApplyWorkspaceEdit>(params, drop);
        }
        self.awaited_run = Some((id.uri.clone(), label));
        Ok(())
    }

    /// Lets the user pick one of the document's instances from a message, and runs with that.
    fn ask_for_instance(&self, id: RunId, main_loop: MainLoop) -> Result<()> {
        let instances = self.unused_instances(&self.documents.path(&id.uri));
        if instances.is_empty() {
            return Err(Error::invalid_params("this command takes `{ uri, instance }`"));
        }
        let action = |(name, _): &(String, Url)| MessageActionItem {
            title: name.clone(),
            properties: Default::default(),
        };
        let params = ShowMessageRequestParams {
            typ: MessageType::INFO,
            message: "Run with which instance?".to_owned(),
            actions: Some(instances.iter().map(action).collect()),
        };
        self.outbox.request::<ShowMessageRequest>(params, move |picked| {
            let instance =
                picked.and_then(|picked| instances.into_iter().find(|(name, _)| *name == picked.title));
            if let Some((_, instance)) = instance {
                main_loop.tell(move |state| _ = state.run_with(&RunId { instance: Some(instance), ..id }));
            }
        });
        Ok(())
    }

    pub fn start_awaited_run(&mut self) {
        let Some((uri, label)) = &self.awaited_run else { return };
        let index = self
            .document(uri)
            .and_then(|document| document.configurations().iter().position(|it| it.label == *label));
        if let Some((index, (uri, _))) = index.and_then(|index| Some((index, self.awaited_run.take()?))) {
            let _ = self.select_and(Command::Run, &RunId { uri, run: Some(index + 1), instance: None });
        }
    }

    fn stop(&mut self, id: Option<RunId>) {
        let chosen = id.map(|id| (self.documents.path(&id.uri), id.run));
        self.runs.stop(|key| {
            chosen
                .as_ref()
                .is_none_or(|(path, run)| key.path == *path && run.is_none_or(|run| key.index == run))
        });
    }
}

async fn compare(main_loop: &MainLoop, id: RunId) -> Result<Value> {
    let spec = main_loop.ask(move |state| state.fresh_plan(&state.key(&id)?)).await?;
    let (answer, events) = carry_out(Arc::new(spec), Task::Compare).await?;
    let found = events.into_iter().find_map(|event| match event {
        Event::Comparison(found) => Some(found),
        _ => None,
    });
    let (named_prefix, found) = answer.named_prefix().zip(found).ok_or_else(Error::internal_error)?;
    let counts = [&*found.fandinno.in_brief(), &*found.stephan.in_brief()];
    let (sentence, markdown) = results::comparison(named_prefix, counts, found.only_stephan);
    // A client with a panel shows the answer itself.
    main_loop.tell(|state| {
        if !state.client.panel {
            state.outbox.show(MessageType::INFO, sentence);
        }
    });
    Ok(json!({"markdown": markdown}))
}

fn collect(request: &Request, limits: Limits, switch: Switch) -> Result<(Answer, Vec<Event>)> {
    let mut job = Job::start(request, limits, switch);
    let mut answer = Answer::default();
    let mut events = Vec::new();
    loop {
        match job.step(Duration::MAX) {
            Step::Event(Event::Diagnostic(found)) if found.is_error() => return Err(refusal(found.message)),
            Step::Event(event @ (Event::Policy(_) | Event::Playbook(_))) => events.push(event),
            Step::Event(event) => {
                if let Some(Passing::Other(event)) = answer.record(event) {
                    events.push(event);
                }
            }
            Step::Quiet => {}
            Step::Skipped(stop) | Step::End(Err(stop)) => {
                return Err(refusal(stop.describe(Frontend::Editor)));
            }
            Step::End(Ok(())) => return Ok((answer, events)),
        }
    }
}
