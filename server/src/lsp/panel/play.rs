//! `qasp/play` and `qasp/cases`, which put questions to a strategy.

use std::sync::Arc;

use qasp_api::{Event, PlayState, Question, SampledPlays, Task};
use qasp_ide::results::ShownStrategy;
use qasp_logic::Quantifier;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::About;
use crate::lsp::commands::{RunId, carry_out, refusal};
use crate::lsp::main_loop::MainLoop;
use crate::lsp::runs::{Run, RunSpec};
use crate::worker::answer::{Answer, play_by_atoms};
use crate::worker::limits::{Frontend, Stop};
use crate::worker::supervisor::Oracle;

#[derive(Deserialize)]
pub struct Play {
    moves: Vec<Vec<String>>,
    #[serde(default, rename = "byMoves")]
    by_moves: bool,
}

#[derive(Deserialize)]
pub struct Cases {
    path: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    block: usize,
    #[serde(rename = "true")]
    true_atoms: Vec<String>,
}

/// A run's strategy as it was when the request came, whatever is run meanwhile.
pub struct Opponent {
    spec: Arc<RunSpec>,
    answer: Answer,
    strategy: ShownStrategy,
    oracle: Option<Arc<Oracle>>,
}

pub async fn play(
    main_loop: &MainLoop,
    About { id, own: Play { moves, by_moves } }: About<Play>,
) -> Result<Value> {
    let opponent = Opponent::of(main_loop, id).await?;
    let state = if by_moves || opponent.answer.has_sections() {
        match opponent.ask(Question::Play { moves, passes: by_moves }).await? {
            Event::PlayState(state) => *state,
            Event::IllegalMove(why) => return Err(refusal(why)),
            _ => return Err(Error::internal_error()),
        }
    } else {
        opponent.by_atoms(&moves).await?
    };
    let whole = super::position::to_json(main_loop, opponent.spec, &state).await?;
    let PlayState { history, next, grid, knowledge, notes, .. } = state;
    let user = opponent.strategy.player.opponent();
    let mut play = json!({"user": user, "history": history, "next": next, "outcome": whole["outcome"]});
    if let Some(knowledge) = knowledge {
        play["knowledge"] = json!(knowledge);
    }
    if by_moves {
        play["grid"] = json!(grid);
        play["notes"] = json!(notes);
    } else if !opponent.answer.has_sections() {
        // Block by block, there is no more to say than the atoms.
        let history = play["history"].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut);
        for played in history {
            played.remove("words");
        }
        play["next"] = json!(next.map(|turn| json!({"block": turn.block, "atoms": turn.atoms})));
    }
    Ok(play)
}

pub async fn cases(main_loop: &MainLoop, About { id, own: Cases { path } }: About<Cases>) -> Result<Value> {
    let path = path.into_iter().map(|step| (step.block, step.true_atoms)).collect();
    match Opponent::of(main_loop, id).await?.ask(Question::Subtree(path)).await? {
        Event::Subtree(Some(tree), grid) => {
            Ok(json!({"cases": tree.cases, "grid": grid, "notes": tree.note_on_passes().as_slice()}))
        }
        _ => Err(refusal("the strategy has no such case, or the opponent has too many moves there to list")),
    }
}

impl Opponent {
    fn of(main_loop: &MainLoop, id: RunId) -> impl Future<Output = Result<Self>> + use<> {
        main_loop.ask(move |state| {
            state.strategy(&id)?;
            Self::of_run(state.last_run(&id)?).ok_or_else(Error::internal_error)
        })
    }

    /// The strategy of a run, as something to play against. `None` if the run has no strategy.
    pub fn of_run(run: &Run) -> Option<Self> {
        let strategy = run.shown()?.1.clone();
        let oracle = run.opening.as_ref().map(|opening| opening.oracle.clone());
        let mut answer = Answer::default();
        answer.grounded.clone_from(&run.answer.grounded);
        Some(Self { spec: run.spec.clone(), answer, strategy, oracle })
    }

    /// Whose strategy it is.
    pub fn player(&self) -> Quantifier {
        self.strategy.player
    }

    /// The models of up to `most` plays that the policy allows. A counter-policy has none.
    pub async fn plays(&self, most: usize) -> Result<SampledPlays> {
        if self.player() == Quantifier::Forall {
            return Ok(SampledPlays::default());
        }
        match self.ask(Question::Plays(most)).await? {
            Event::Plays(plays) => Ok(plays),
            _ => Err(Error::internal_error()),
        }
    }

    pub async fn ask(&self, question: Question) -> Result<Event> {
        if let Some(oracle) = self.oracle.clone() {
            let answer = tokio::task::spawn_blocking(move || oracle.ask(&question))
                .await
                .map_err(|_| Error::internal_error())?;
            return answer.map_err(|stop: Stop| {
                refusal(format!("{}; run the program again", stop.describe(Frontend::Editor)))
            });
        }
        let strategy = self
            .strategy
            .circuit()
            .ok_or_else(|| refusal("a game needs two truth values, and the g3 semantics has three"))?;
        let task = Task::Ask { winner: self.strategy.player, strategy: strategy.clone(), question };
        carry_out(self.spec.clone(), task).await?.1.pop().ok_or_else(Error::internal_error)
    }

    async fn by_atoms(&self, moves: &[Vec<String>]) -> Result<PlayState> {
        let named_prefix = self.answer.named_prefix().ok_or_else(Error::internal_error)?;
        let mut replies = None;
        if self.oracle.is_some() {
            let true_atoms = moves.iter().flatten().filter_map(|name| named_prefix.find(name)).collect();
            let Event::Reply(policy) = self.ask(Question::Reply(true_atoms)).await? else {
                return Err(Error::internal_error());
            };
            replies = Some(ShownStrategy::new(self.strategy.player, policy, None));
        }
        let (mut state, true_atoms) =
            play_by_atoms(named_prefix, replies.as_ref().unwrap_or(&self.strategy), moves)
                .map_err(refusal)?;
        if state.next.is_none()
            && let Some(Event::Outcome(outcome)) =
                carry_out(self.spec.clone(), Task::Play { true_atoms }).await?.1.pop()
        {
            state.outcome = Some(outcome);
        }
        Ok(state)
    }
}
