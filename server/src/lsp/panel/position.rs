//! The requests of an analysis board: a position, the values of its moves, and the reasons for an outcome. They need a run that
//! has been grounded, and not its verdict.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use qasp_api::{Event, Line, PlayState, Question, Task};
use qasp_logic::Quantifier;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::{About, Opponent};
use crate::lsp::commands::{CancelOnDrop, RunId, carry_out, refusal};
use crate::lsp::main_loop::MainLoop;
use crate::lsp::runs::RunSpec;
use crate::worker::analysis::{Analysis, Subjects};
use crate::worker::answer::{causes_of, evaluation_json, position_json};
use crate::worker::limits::Frontend;
use crate::worker::supervisor::Switch;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Position {
    line: Vec<Vec<String>>,
    /// As in an earlier answer about this game.
    by_moves: Option<bool>,
    /// The side whose moves the run's strategy makes, if it is that side's.
    opponent: Option<Quantifier>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Analyse {
    #[serde(flatten)]
    position: Position,
    #[serde(default)]
    moves: Vec<Vec<String>>,
    #[serde(default)]
    picks_move: bool,
    /// From the last answer.
    resume: Option<Analysis>,
}

/// Takes a play off show when it is dropped.
struct OnShow {
    main_loop: MainLoop,
    number: u64,
}

pub async fn position(main_loop: &MainLoop, About { id, own }: About<Position>) -> Result<Value> {
    let found = main_loop.ask(move |state| {
        let run = state.last_run(&id)?;
        Ok((
            run.spec.clone(),
            own.opponent.and_then(|side| Opponent::of_run(run).filter(|it| it.player() == side)),
        ))
    });
    let (spec, opponent) = found.await?;
    let answer = match opponent {
        Some(opponent) => opponent.ask(Question::Position(own.line(&spec))).await?,
        None => last_event(spec.clone(), Task::Position(own.line(&spec))).await?,
    };
    to_json(main_loop, spec, &state_in(answer)?).await
}

/// Works out which moves of a position win. Each request does about a second of the work, so that the client can show the marks
/// as they come.
pub async fn analysis(main_loop: &MainLoop, About { id, own }: About<Analyse>) -> Result<Value> {
    let spec = spec_of(main_loop, id).await?;
    let mut analysis = own.resume.unwrap_or_else(|| Analysis::new(own.moves.len(), None));
    let subjects = Subjects {
        input: spec.final_input(),
        line: own.position.line(&spec),
        moves: own.moves,
        picks_move: own.picks_move,
        ignores_costs: spec.ignores_costs,
        limits: spec.limits,
        frontend: Frontend::Editor,
    };
    let guard = CancelOnDrop(Switch::default());
    let switch = guard.0.clone();
    let work = tokio::task::spawn_blocking(move || {
        analysis.advance(&subjects, &switch);
        analysis
    });
    let analysis = work.await.map_err(|_| Error::internal_error())?;
    let moves: Vec<Option<Value>> =
        analysis.moves.iter().map(|it| it.as_ref().map(evaluation_json)).collect();
    Ok(json!({
        "position": analysis.position.as_ref().map(evaluation_json),
        "moves": moves,
        "bestMove": analysis.best_move,
        "cause": analysis.cause,
        "resume": (!analysis.is_over()).then_some(&analysis),
    }))
}

pub async fn why(main_loop: &MainLoop, About { id, own }: About<Position>) -> Result<Value> {
    let spec = spec_of(main_loop, id).await?;
    match last_event(spec.clone(), Task::Why(own.line(&spec))).await? {
        Event::Reasons(reasons) => {
            main_loop.ask(move |state| Ok(json!({"reasons": state.causes(&spec, &reasons)}))).await
        }
        Event::IllegalMove(why) => Err(refusal(why)),
        _ => Err(Error::internal_error()),
    }
}

/// Hovers tell of this play for as long as the request is open. It is never answered, so a panel that closes or crashes
/// cannot leave a play on show.
pub async fn show_play(main_loop: &MainLoop, About { id, own }: About<Position>) -> Result<Value> {
    static NUMBERS: AtomicU64 = AtomicU64::new(0);
    let number = NUMBERS.fetch_add(1, Ordering::Relaxed);
    let _on_show = OnShow { main_loop: main_loop.clone(), number };
    let spec = spec_of(main_loop, id).await?;
    let line = Line { with_values: true, ..own.line(&spec) };
    let values = state_in(last_event(spec.clone(), Task::Position(line)).await?)?.values;
    main_loop.tell(move |state| {
        if let Some(run) = state.runs.all.values_mut().find(|run| Arc::ptr_eq(&run.spec, &spec)) {
            run.play_on_show = values.map(|values| (number, values));
        }
    });
    std::future::pending().await
}

/// A position as `qasp/position` answers with it.
pub(super) async fn to_json(main_loop: &MainLoop, spec: Arc<RunSpec>, state: &PlayState) -> Result<Value> {
    let causes = causes_of(state).to_vec();
    Ok(position_json(state, main_loop.ask(move |state| Ok(state.causes(&spec, &causes))).await?))
}

fn spec_of(main_loop: &MainLoop, id: RunId) -> impl Future<Output = Result<Arc<RunSpec>>> + use<> {
    main_loop.ask(move |state| Ok(state.last_run(&id)?.spec.clone()))
}

async fn last_event(spec: Arc<RunSpec>, task: Task) -> Result<Event> {
    carry_out(spec, task).await?.1.pop().ok_or_else(Error::internal_error)
}

fn state_in(answer: Event) -> Result<PlayState> {
    match answer {
        Event::PlayState(state) => Ok(*state),
        Event::IllegalMove(why) => Err(refusal(why)),
        _ => Err(Error::internal_error()),
    }
}

impl Position {
    fn line(&self, spec: &RunSpec) -> Line {
        let all_atoms = spec.all_atoms || self.by_moves == Some(false);
        Line { moves: self.line.clone(), all_atoms, with_values: false }
    }
}

impl Drop for OnShow {
    fn drop(&mut self) {
        let number = self.number;
        self.main_loop.tell(move |state| {
            for run in state.runs.all.values_mut() {
                run.play_on_show.take_if(|(shown, _)| *shown == number);
            }
        });
    }
}
