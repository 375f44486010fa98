//! What a `Solve` task has reported so far.

use qasp_api::{
    Cause, Count, Evaluation, Event, Grounded, Input, Model, Outcome, PlayState, Played, Replayed, Turn,
};
use qasp_ide::ProgramOptions;
use qasp_ide::results::{Form, NamedBlock, NamedPrefix, Position, ShownStrategy, defeat_in_words};
use qasp_logic::sections::Cost;
use qasp_logic::show::Playbook;
use qasp_logic::{Atom, Policy, Quantifier};
use qasp_syntax::Sources;

#[derive(Clone, Default)]
pub struct Answer {
    pub grounded: Option<Grounded>,
    pub satisfiable: Option<bool>,
    pub engine: Option<String>,
    /// How many policies have come. They are not kept, as there may be no end to them.
    pub policies: u64,
    verified: u64,
    /// The plays in which the verified strategies were tried on the text.
    pub replayed: Option<Replayed>,
    /// Of the last policy, which may be another than the first.
    pub policy_cost: Option<Cost>,
    /// Of the policy that comes next.
    next_cost: Option<Cost>,
    pub counter_policy: Option<ShownStrategy>,
    pub blame: Option<Blame>,
    pub count: Option<Count>,
    /// Of the best policy so far or, under `%@global`, of the best first move.
    pub cost: Option<Cost>,
    /// Whether it is proven that nothing costs less.
    pub is_cost_optimal: bool,
    /// The value that deepening has reached.
    pub constant: Option<(String, i32)>,
    /// How the moves of `--after` were read.
    pub after: Option<Vec<Played>>,
    /// For the strategy that comes next.
    playbook: Option<Playbook>,
}

/// Why there is no policy.
#[derive(Clone)]
pub struct Blame {
    /// It wins by these causes alone.
    pub counter_policy: ShownStrategy,
    pub causes: Vec<Cause>,
    pub is_minimal: bool,
}

/// What an answer does not keep.
pub enum Passing {
    Policy(ShownStrategy),
    Other(Event),
}

impl Answer {
    pub fn record(&mut self, event: Event) -> Option<Passing> {
        match event {
            Event::After(moves) => self.after = Some(moves),
            Event::Grounded(grounded) => self.grounded = Some(grounded),
            Event::Verdict { satisfiable, engine } => {
                (self.satisfiable, self.engine) = (Some(satisfiable), Some(engine));
                self.is_cost_optimal = self.cost.is_some();
            }
            Event::Constant(name, value) => (self.constant, self.cost) = (Some((name, value)), None),
            Event::Cost(cost) => {
                self.cost = Some(cost.clone());
                return Some(Passing::Other(Event::Cost(cost)));
            }
            Event::Cheapest(cost) => (self.cost, self.is_cost_optimal) = (cost, true),
            Event::Playbook(playbook) => self.playbook = Some(playbook),
            Event::Policy(policy) => {
                let policy = self.strategy(Quantifier::Exists, policy);
                return Some(self.pass(policy));
            }
            Event::CounterPolicy(policy) => {
                self.counter_policy = Some(self.strategy(Quantifier::Forall, policy))
            }
            Event::TreePolicy(tree) => {
                return Some(self.pass(ShownStrategy { player: Quantifier::Exists, form: Form::Tree(tree) }));
            }
            Event::TreeCounterPolicy(tree) => {
                self.counter_policy =
                    Some(ShownStrategy { player: Quantifier::Forall, form: Form::Tree(tree) })
            }
            Event::PolicyCost(cost) => self.next_cost = Some(cost),
            Event::Replayed(more) => {
                self.replayed = self.replayed.take().into_iter().chain([more]).reduce(Replayed::and)
            }
            Event::Verified => self.verified += 1,
            Event::Explanation(found) => {
                let counter_policy = self.strategy(Quantifier::Forall, found.counter_policy);
                self.blame = Some(Blame { counter_policy, causes: found.causes, is_minimal: found.minimal });
            }
            Event::Count(count) => self.count = Some(count),
            _ => return Some(Passing::Other(event)),
        }
        None
    }

    pub fn named_prefix(&self) -> Option<NamedPrefix<'_>> {
        self.grounded.as_ref().map(named_prefix)
    }

    /// The blocks of the prefix, or one block for each section.
    pub fn named_blocks(&self) -> Vec<NamedBlock<'_>> {
        self.grounded
            .as_ref()
            .map(|grounded| named_prefix(grounded).named(grounded.blocks()))
            .unwrap_or_default()
    }

    /// Whether the program is known to be plain ASP.
    pub fn is_plain(&self) -> bool {
        self.grounded.as_ref().is_some_and(Grounded::is_plain)
    }

    pub fn has_sections(&self) -> bool {
        self.grounded.as_ref().is_some_and(|grounded| !grounded.sections.is_empty())
    }

    /// The strategy, ready to be shown, with the playbook that was reported just before it.
    pub fn strategy(&mut self, player: Quantifier, policy: Policy) -> ShownStrategy {
        ShownStrategy::new(
            player,
            policy,
            self.playbook.take().zip(self.grounded.as_ref().map(|grounded| &grounded.prefix)),
        )
    }

    /// The one that goes with the causes, once they are known.
    pub fn best_counter_policy(&self) -> Option<&ShownStrategy> {
        self.blame.as_ref().map(|blame| &blame.counter_policy).or(self.counter_policy.as_ref())
    }

    pub fn causes(&self) -> &[Cause] {
        self.blame.as_ref().map_or(&[], |blame| &blame.causes)
    }

    pub fn defeat_in_words(&self) -> Option<String> {
        let named_prefix = self.named_prefix().filter(|_| self.satisfiable == Some(false))?;
        let words = defeat_in_words(named_prefix, self.best_counter_policy());
        if self.grounded.as_ref()?.has_hidden_block {
            return Some(
                "no policy: whatever ∃ does with what it observes, it loses in some world".to_owned(),
            );
        }
        // With sections, ∀ may win without a decision of its own.
        Some(if self.has_sections() && named_prefix.prefix.atoms_of(Quantifier::Forall).next().is_none() {
            "no policy: ∃ runs out of moves, whatever it plays".to_owned()
        } else {
            words
        })
    }

    /// Such as "after ∃ take(1,1); ∀ take(2,2)". `None` without `--after`.
    pub fn opening_in_words(&self) -> Option<String> {
        let told = self.after.as_ref()?.iter().filter(|played| !played.words.is_empty());
        let moves = told.map(|played| format!("{} {}", played.quantifier.symbol(), played.words.join(", ")));
        Some(format!("after {}", moves.collect::<Vec<String>>().join("; ")))
    }

    pub fn is_verified(&self) -> bool {
        self.verified > 0 && self.verified >= self.policies + u64::from(self.counter_policy.is_some())
    }

    fn pass(&mut self, policy: ShownStrategy) -> Passing {
        self.policies += 1;
        self.policy_cost = self.next_cost.take();
        Passing::Policy(policy)
    }
}

pub fn verdict_name(satisfiable: Option<bool>) -> &'static str {
    match satisfiable {
        Some(true) => "satisfiable",
        Some(false) => "unsatisfiable",
        None => "unknown",
    }
}

pub fn input(sources: Sources, ProgramOptions { constants, semantics, given }: ProgramOptions) -> Input {
    Input { sources, constants, semantics, given, ..Input::default() }
}

pub fn named_prefix(grounded: &Grounded) -> NamedPrefix<'_> {
    NamedPrefix { prefix: &grounded.prefix, names: &grounded.names, bound_at: &grounded.bound_at }
}

/// A game block by block, with every atom in it, and its true atoms. It has no outcome yet.
pub fn play_by_atoms(
    named_prefix: NamedPrefix,
    strategy: &ShownStrategy,
    moves: &[Vec<String>],
) -> Result<(PlayState, Vec<Atom>), String> {
    let position = Position::after(named_prefix, strategy, moves)?;
    let blocks = named_prefix.prefix.blocks();
    let names = |atoms: &[Atom]| -> Vec<String> {
        named_prefix.names_of(atoms).into_iter().map(str::to_owned).collect()
    };
    let played = |(block, atoms): (usize, &Vec<Atom>)| Played {
        block,
        quantifier: blocks[block].quantifier,
        true_atoms: names(atoms),
        words: names(atoms),
    };
    let next = position.turn(named_prefix.prefix).map(|block| Turn {
        block,
        quantifier: blocks[block].quantifier,
        atoms: names(&blocks[block].atoms),
        moves: Vec::new(),
        is_whole: false,
    });
    let history = position.played.iter().enumerate().map(played).collect();
    Ok((PlayState { history, next, ..PlayState::default() }, position.true_atoms()))
}

/// A cost as JSON, by priority, such as `{"1": 3}`.
pub fn cost_json(cost: &Cost) -> serde_json::Value {
    cost.iter().map(|&(priority, sum)| (priority.to_string(), sum)).collect()
}

/// A model as JSON. It has a cost and a grid only where there is one.
pub fn model_json(model: &Model) -> serde_json::Value {
    let mut json = serde_json::json!({"shown": model.shown, "hidden": model.hidden});
    if !model.cost.is_empty() {
        json["cost"] = cost_json(&model.cost);
    }
    if let Some(grid) = &model.grid {
        json["grid"] = serde_json::json!(grid);
    }
    json
}

/// An evaluation as JSON, such as `{"winner": "exists", "cost": {"0": 3}}`. It has a cost only where there is one.
pub fn evaluation_json(evaluation: &Evaluation) -> serde_json::Value {
    let mut json = serde_json::json!({"winner": evaluation.winner});
    if let Some(cost) = &evaluation.cost {
        json["cost"] = cost_json(cost);
    }
    json
}

/// A position, where `causes` is the JSON of the causes of a lost play.
pub fn position_json(state: &PlayState, causes: serde_json::Value) -> serde_json::Value {
    let outcome = state.outcome.as_ref().map(|outcome| match outcome {
        Outcome::Won(model) => serde_json::json!({"winner": "exists", "model": model_json(model)}),
        Outcome::Lost(_) => serde_json::json!({"winner": "forall", "causes": causes}),
    });
    serde_json::json!({
        "line": state.line,
        "byMoves": state.by_moves,
        "history": state.history,
        "next": state.next,
        "outcome": outcome,
        "grid": state.grid,
        "knowledge": state.knowledge,
        "notes": state.notes,
        "evaluation": state.evaluation.as_ref().map(evaluation_json),
    })
}

/// Why a play that is over was lost. Any other has no causes.
pub fn causes_of(state: &PlayState) -> &[Cause] {
    if let Some(Outcome::Lost(causes)) = &state.outcome { causes } else { &[] }
}
