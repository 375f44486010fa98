//! The problem of a ground program under a prefix.

use qasp_ground::{Ground, GroundOptions, Switchable};
use qasp_logic::program::{Literal, Program};
use qasp_logic::sections::Cost;
use qasp_logic::{Atom, EarlierMoves, Policy, Prefix, Quantifier};
use qasp_solve::{
    Appraiser, Cheapest, Count, Finder, Improved, PrefixReplay, Replay, Report, Resources, Solution,
    TooManyNodes, WeightedGame,
};
use qasp_syntax::Diagnostic;

use super::{FrontEnd, Qasp, causes};
use crate::game_rules::GameRules;
use crate::names::Names;
use crate::problem::{Costs, Problem, Visit};
use crate::tasks::models;
use crate::traced::{self, Traced};
use crate::{Emit, Explanation, ExportFormat, Grounded, Models, Outcome, Refusal, Sources};

/// A larger QBF takes clingo too long to read for each play.
const MOST_RULES_AS_TEXT: usize = 50_000;

pub struct Prefixed<'a> {
    front: &'a dyn FrontEnd,
    pub program: &'a Program,
    grounded: Grounded,
    /// If the program came from the grounder.
    ground: Option<(&'a Qasp, &'a Ground)>,
}

impl<'a> Prefixed<'a> {
    pub fn of_ground(text: &'a Qasp, ground: &'a Ground) -> Self {
        let (names, bound_at) =
            ground.quantified().map(|(name, at)| (name, at.and_then(|at| text.place(at)))).unzip();
        let semantics = text.options.semantics;
        let prefix = ground.prefix.clone();
        let earlier = text.options.earlier.clone();
        let grounded = Grounded { semantics, prefix, names, bound_at, earlier, ..Grounded::default() };
        Self { front: text, program: &ground.program, grounded, ground: Some((text, ground)) }
    }

    pub fn of_rules(front: &'a dyn FrontEnd, program: &'a Program, grounded: Grounded) -> Self {
        Self { front, program, grounded, ground: None }
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let Some((text, ground)) = self.ground else { return Vec::new() };
        text.located(&ground.diagnostics)
            .into_iter()
            .chain(Names::board_warning(&text.sources, || ground.named()))
            .collect()
    }

    fn prefix(&self) -> &Prefix {
        &self.grounded.prefix
    }

    fn weighted(&self) -> WeightedGame<'_> {
        let weights = self.ground.map_or(&[][..], |(_, ground)| &ground.weights);
        WeightedGame { program: self.program, prefix: self.prefix(), weights }
    }
}

impl Problem for Prefixed<'_> {
    fn grounded(&self) -> &Grounded {
        &self.grounded
    }

    fn names(&self) -> Names {
        self.ground.map(|(text, ground)| text.names(ground)).unwrap_or_default()
    }

    fn rules(&self) -> GameRules<'_> {
        GameRules::of_prefix(self.program, self.prefix())
    }

    fn traced(&self, _: usize) -> Result<Traced, Refusal> {
        let text = self.front.as_qasp("explaining")?;
        let whole_game = GroundOptions { earlier: EarlierMoves::default(), ..text.options.clone() };
        let traced = traced::varying_predicates(&text.ground(&whole_game)?.named());
        let ground =
            text.ground(&GroundOptions { switchable: Switchable::Constraints, traced, ..whole_game })?;
        let statements = ground.switchable().into_iter();
        Ok(Traced {
            named: ground.named(),
            statements: statements.map(|statement| (text.place(statement.at), statement)).collect(),
            dropped_constraints: ground
                .dropped_constraints()
                .into_iter()
                .filter_map(|at| text.place(at))
                .collect(),
            marker: None,
            program: ground.program,
        })
    }

    fn size(&self) -> (usize, usize) {
        (self.program.atoms, self.program.rules.len())
    }

    fn solve(&self, resources: Resources, _: Emit) -> Solution {
        qasp_solve::solve_within(self.program, self.prefix(), resources)
    }

    fn costs(&self) -> Option<&dyn Costs> {
        (!self.weighted().weights.is_empty()).then_some(self)
    }

    fn policy_avoiding(&self, forbidden: &[Vec<Literal>], resources: Resources) -> Option<Policy> {
        let mut program = self.program.clone();
        for body in forbidden.iter() {
            program.forbid(body.iter().copied());
        }
        let solution = qasp_solve::solve_within(&program, self.prefix(), resources);
        (solution.winner == Quantifier::Exists).then(|| solution.strategy(resources.report))
    }

    fn verify(&self, finder: &Finder, player: Quantifier, strategy: &Policy) -> bool {
        qasp_solve::verify_against(finder, self.program, self.prefix(), player, strategy)
    }

    fn refutation(&self, player: Quantifier, strategy: &Policy, resources: Resources) -> Option<Vec<Atom>> {
        qasp_solve::refutation(self.program, self.prefix(), player, strategy, resources)
    }

    fn rank(&self, _: &Policy) -> Option<Cost> {
        None
    }

    fn is_ranked(&self) -> bool {
        false
    }

    fn legal_turns(&self, _: &[Literal]) -> usize {
        self.prefix().blocks().len()
    }

    fn text(&self) -> Result<&Sources, String> {
        let text = match self.ground {
            Some((text, _)) => Some(text),
            None if self.program.rules.len() > MOST_RULES_AS_TEXT => None,
            None => self.front.as_qasp("").ok(),
        };
        text.map(|text| &text.sources)
            .ok_or_else(|| "the formula is too large to be written as a program".to_owned())
    }

    fn count(&self, most_nodes: usize) -> Result<Count, TooManyNodes> {
        qasp_solve::count_within(self.program, self.prefix(), most_nodes)
    }

    fn other_policies(&self, first: &Policy, report: Report, visit: Visit) -> Result<(), TooManyNodes> {
        qasp_solve::other_policies_with_finders(self.program, self.prefix(), first, report, visit)
    }

    fn export(&self, format: ExportFormat) -> String {
        let export = if format == ExportFormat::Qdimacs { qasp_solve::qdimacs } else { qasp_solve::qcir };
        export(self.program, self.prefix(), &self.grounded.names)
    }

    fn replay(&self, winner: Quantifier) -> Box<dyn Replay + '_> {
        Box::new(PrefixReplay::new(self.program, self.prefix(), winner))
    }

    fn explain(&self, counter_policy: Policy, found: &mut dyn FnMut(Explanation)) -> Result<(), Refusal> {
        causes::explain(self.front.as_qasp("explaining")?, counter_policy, found)
    }

    fn outcome(&self, play: &[Literal], turns: usize) -> Result<Outcome, Refusal> {
        let Some((text, ground)) = self.ground else {
            let mut outcome = None;
            self.front
                .as_qasp("playing")?
                .pose(false, &mut |problem, _| problem.outcome(play, turns).map(|it| outcome = Some(it)))?;
            return Ok(outcome.expect("a problem that is posed is lent"));
        };
        match causes::cheapest_model(self.program, &ground.weights, play, &text.names(ground)) {
            Some(model) => Ok(Outcome::Won(model)),
            None => causes::lost(text, play),
        }
    }

    fn models(&self, task: Models, resources: Resources, emit: Emit) -> Result<(), Refusal> {
        let Some((text, ground)) = self.ground else {
            return self
                .front
                .as_qasp("models")?
                .pose(task.optimal, &mut |problem, _| problem.models(task, resources, emit));
        };
        let weights = if task.optimal { &ground.weights[..] } else { &[] };
        models::list(self.program, weights, ground.projection.as_deref(), &text.names(ground), task, emit);
        Ok(())
    }
}

impl Costs for Prefixed<'_> {
    fn cheapest(&self, won: Solution, resources: Resources, improved: Improved) -> Cheapest {
        self.weighted().cheapest(won, resources, improved)
    }

    fn appraiser(&self, policy: &Policy) -> Appraiser {
        self.weighted().appraiser(policy)
    }

    fn verify_within(&self, policy: &Policy, limit: Option<&Cost>) -> bool {
        let program = self.weighted().within(limit);
        qasp_solve::verify_against(&Finder::Other, &program, self.prefix(), Quantifier::Exists, policy)
    }
}

impl Qasp {
    pub fn names(&self, ground: &Ground) -> Names {
        let game = GameRules::of_prefix(&ground.program, &ground.prefix);
        Names::new(ground.named(), ground.shown(), &game, &self.sources)
    }
}
