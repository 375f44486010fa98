//! ASP(Q): a program in sections, whose moves are answer sets.

mod causes;
mod models;

use qasp_ground::{GroundOptions, GroundSections, Switchable};
use qasp_logic::program::{Body, Literal, Rule};
use qasp_logic::sections::{Cost, Sections};
use qasp_logic::{Atom, EarlierMoves, Policy, Quantifier, Semantics};
use qasp_solve::{
    Appraiser, Cheapest, Count, Finder, Improved, Replay, Report, Resources, SectionGame, Solution,
    TooManyNodes,
};
use qasp_syntax::{Code, Diagnostic};

use super::{Borrower, FrontEnd, Qasp};
use crate::game_rules::GameRules;
use crate::names::Names;
use crate::problem::{Costs, Problem, Visit};
use crate::traced::{self, Traced};
use crate::{Emit, Event, Explanation, ExportFormat, Grounded, Input, Models, Outcome, Refusal, Sources};

/// How long the search for a section without any move may take, in milliseconds of work.
const WORK_TO_FIND_NO_MOVE: u64 = 1;

pub struct AspQ<'a> {
    input: &'a Input,
    earlier: EarlierMoves,
}

struct Sectioned<'a> {
    front: &'a AspQ<'a>,
    ground: &'a GroundSections,
    game: SectionGame<'a>,
    grounded: Grounded,
}

impl<'a> AspQ<'a> {
    pub fn new(input: &'a Input, earlier: EarlierMoves) -> Result<Self, Refusal> {
        match input.semantics.filter(|&semantics| semantics != Semantics::default()) {
            Some(semantics) => Err(needs_prefix(&format!("the `{}` semantics", semantics.name()))),
            None if !input.given.is_empty() => Err(needs_prefix("`--given`")),
            None => Ok(Self { input, earlier }),
        }
    }

    fn ground(&self, switchable: Switchable) -> Result<GroundSections, Refusal> {
        self.ground_with(GroundOptions {
            switchable,
            earlier: self.earlier.clone(),
            ..GroundOptions::default()
        })
    }

    /// The constants and the tester are the input's.
    fn ground_with(&self, options: GroundOptions) -> Result<GroundSections, Refusal> {
        let tester = self.input.whole_tester().unwrap_or_default();
        let options = GroundOptions { constants: self.input.constants.clone(), tester, ..options };
        qasp_ground::ground_sections(&self.input.sources, self.input.tester, &options)
    }
}

impl FrontEnd for AspQ<'_> {
    fn pose(&self, _: bool, task: Borrower) -> Result<(), Refusal> {
        let ground = self.ground(Switchable::Nothing)?;
        let game = SectionGame::new(&ground.sections, |one, other| ground.order(one, other));
        let grounded = Grounded {
            semantics: Semantics::default(),
            prefix: game.prefix(),
            names: decision_names(&ground, &game),
            bound_at: game.decisions().map(|(_, section)| ground.markers[section]).collect(),
            sections: game.blocks(),
            has_hidden_block: game.has_hidden_decisions(),
            earlier: self.earlier.clone(),
        };
        let mut warnings = ground.diagnostics.clone();
        warnings.extend(Names::board_warning(&self.input.sources, || ground.named()));
        // That the moves run out in a later round is how a game in turns ends.
        let is_first_round =
            |&at: &usize| ground.rounds[at].is_none() || !ground.markers[..at].contains(&ground.markers[at]);
        // After an opening, it is no fault of the program either.
        let without_move =
            (self.earlier.turns == 0).then(|| game.section_without_move(WORK_TO_FIND_NO_MOVE)).flatten();
        warnings.extend(without_move.filter(is_first_round).map(|at| {
            let player = ground.sections.sections[at].player.symbol();
            let message = format!(
                "section {} never has an answer set, so {player} loses every play that reaches it",
                at + 1
            );
            Diagnostic::new(Code::NoMove, ground.markers[at], message)
                .with_help("no later section has any bearing on the verdict")
        }));
        task(&Sectioned { front: self, ground: &ground, game, grounded }, warnings)
    }

    fn as_qasp(&self, what: &str) -> Result<&Qasp, Refusal> {
        Err(needs_prefix(what))
    }
}

impl Sectioned<'_> {
    /// The names of the atoms of the first `count` sections.
    fn names_within(&self, count: usize) -> Names {
        let mut named = self.ground.named();
        named.retain(|named| self.ground.sections.owners[named.atom.index()] < count);
        Names::new(named, self.ground.shown(0..count), &self.rules(), &self.front.input.sources)
    }

    /// A literal of a decision as one of the program.
    fn literals(&self, decisions: &[Literal]) -> Vec<Literal> {
        let atoms: Vec<Atom> = self.game.decisions().map(|(atom, _)| atom).collect();
        decisions.iter().map(|it| Literal { atom: atoms[it.atom.index()], ..*it }).collect()
    }
}

impl Problem for Sectioned<'_> {
    fn grounded(&self) -> &Grounded {
        &self.grounded
    }

    fn names(&self) -> Names {
        self.names_within(self.ground.sections.sections.len())
    }

    fn rules(&self) -> GameRules<'_> {
        GameRules::of_sections(&self.ground.sections)
    }

    fn traced(&self, last_section: usize) -> Result<Traced, Refusal> {
        let traced = traced::varying_predicates(&self.front.ground_with(GroundOptions::default())?.named());
        let options =
            GroundOptions { switchable: Switchable::Constraints, traced, ..GroundOptions::default() };
        let ground = self.front.ground_with(options)?;
        let last_section = last_section.min(ground.sections.quantified());
        let is_included = |atom: Atom| ground.sections.owners[atom.index()] <= last_section;
        let mut statements = ground.switchable();
        for statement in &mut statements {
            statement.instances.retain(|instance| is_included(instance.off));
        }
        Ok(Traced {
            program: ground.sections.joined(last_section + 1),
            named: ground.named().into_iter().filter(|named| is_included(named.atom)).collect(),
            statements: statements.into_iter().map(|statement| (Some(statement.at), statement)).collect(),
            dropped_constraints: ground.dropped_constraints(),
            marker: ground.markers[last_section],
        })
    }

    fn size(&self) -> (usize, usize) {
        let Sections { sections, owners, .. } = &self.ground.sections;
        (owners.len(), sections.iter().map(|section| section.rules.len()).sum())
    }

    fn solve(&self, resources: Resources, emit: Emit) -> Solution {
        match self.ground.sections.ranking {
            Some(_) => self.game.optimise(resources, |cost, _| emit(Event::Cost(cost))),
            None => self.game.solve(resources),
        }
    }

    fn costs(&self) -> Option<&dyn Costs> {
        (!self.ground.sections.costs.is_empty()).then_some(self)
    }

    fn policy_avoiding(&self, forbidden: &[Vec<Literal>], resources: Resources) -> Option<Policy> {
        let mut sections = self.ground.sections.clone();
        let constraint = |body: &Vec<Literal>| Rule {
            choice: false,
            head: Vec::new(),
            body: Body::All(self.literals(body)),
        };
        sections.sections.last_mut()?.rules.extend(forbidden.iter().map(constraint));
        let game = SectionGame::new(&sections, |one, other| self.ground.order(one, other));
        let mut cost = None;
        let mut optimum = None;
        let solution = if sections.ranking.is_some() {
            self.game.optimise(resources, |found, _| optimum = Some(found));
            game.optimise(resources, |found, _| cost = Some(found))
        } else {
            game.solve(resources)
        };
        let is_alike = cost == optimum && game.decisions().eq(self.game.decisions());
        (is_alike && solution.winner == Quantifier::Exists).then(|| solution.strategy(resources.report))
    }

    fn verify(&self, _: &Finder, player: Quantifier, strategy: &Policy) -> bool {
        self.game.verify(player, strategy)
    }

    fn refutation(&self, player: Quantifier, strategy: &Policy, _: Resources) -> Option<Vec<Atom>> {
        self.game.refutation(player, strategy)
    }

    fn rank(&self, policy: &Policy) -> Option<Cost> {
        let ranking = self.ground.sections.ranking.as_ref()?;
        let moves = policy.reply(|_| false);
        let values = self.game.values(1, |atom| moves.binary_search(&(atom, true)).is_ok());
        Some(qasp_logic::sections::cost(ranking, |atom| values[atom.index()]))
    }

    fn is_ranked(&self) -> bool {
        self.ground.sections.ranking.is_some()
    }

    fn legal_turns(&self, play: &[Literal]) -> usize {
        causes::played_out(self, &self.literals(play), usize::MAX).0.min(self.ground.sections.quantified())
    }

    fn text(&self) -> Result<&Sources, String> {
        Ok(&self.front.input.sources)
    }

    fn count(&self, most_nodes: usize) -> Result<Count, TooManyNodes> {
        self.game.count(most_nodes)
    }

    fn other_policies(&self, first: &Policy, _: Report, visit: Visit) -> Result<(), TooManyNodes> {
        self.game.other_policies(first, |policy| visit(policy, &Finder::Other))
    }

    fn export(&self, format: ExportFormat) -> String {
        match format {
            ExportFormat::Qdimacs => self.game.qdimacs(&self.grounded.names),
            ExportFormat::Qcir => self.game.qcir(&self.grounded.names),
        }
    }

    fn replay(&self, _: Quantifier) -> Box<dyn Replay + '_> {
        self.game.replay()
    }

    fn explain(&self, counter_policy: Policy, found: &mut dyn FnMut(Explanation)) -> Result<(), Refusal> {
        causes::explain(self, counter_policy, found)
    }

    fn outcome(&self, play: &[Literal], turns: usize) -> Result<Outcome, Refusal> {
        causes::outcome(self, play, turns)
    }

    fn models(&self, task: Models, resources: Resources, emit: Emit) -> Result<(), Refusal> {
        models::list(self, task, resources, emit);
        Ok(())
    }
}

impl Costs for Sectioned<'_> {
    fn cheapest(&self, won: Solution, resources: Resources, improved: Improved) -> Cheapest {
        self.game.cheapest(won, resources, improved)
    }

    fn appraiser(&self, policy: &Policy) -> Appraiser {
        self.game.appraiser(policy)
    }

    fn verify_within(&self, policy: &Policy, limit: Option<&Cost>) -> bool {
        self.game.within(limit, |game| game.verify(Quantifier::Exists, policy))
    }
}

/// A decision that is a helper of the grounder is numbered.
fn decision_names(ground: &GroundSections, game: &SectionGame) -> Vec<String> {
    let mut helpers = 1..;
    let mut helper = || format!("_aux({})", helpers.next().unwrap_or(0_usize));
    game.decisions().map(|(atom, _)| ground.name(atom).unwrap_or_else(&mut helper)).collect()
}

fn needs_prefix(what: &str) -> Refusal {
    vec![Diagnostic::new(
        Code::BadOption,
        None,
        format!("{what} is for programs with a QASP prefix, and this one is ASP(Q)"),
    )]
}
