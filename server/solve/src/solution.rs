//! Solving a whole game: encode, simplify, split, decide each part, and put the strategies back together.

use qasp_ground::Clasp;
use qasp_logic::program::Program;
use qasp_logic::{Atom, Policy, Prefix, Quantifier, Signal};

use crate::circuit::Lit;
use crate::clock::{Clock, Effort, MILLISECOND};
use crate::encode::{Encoding, Settings, encode};
use crate::game::{Definitions, Game, Part, Preserve};
use crate::policy::Variables;
use crate::sat::Sat;
use crate::search::{self, Engine, Outcome, Report, Resources, Strategy};
use crate::verify::Finder;

const BELIEFS: &str = "beliefs";
const MOST_PASSES: usize = 5;
/// A *tie* is a guess among the solutions of a cycle through negation. This much work goes into looking for a play in which
/// the guess matters, for each number of passes.
const WORK_PER_TRIAL: u64 = 8 * MILLISECOND;
/// Proving that there is none may take this, and half as long as the search did.
const TIE_CHECK: u64 = 300 * MILLISECOND;
/// In a program without ∀, clasp is interrupted after this many conflicts, and our own SAT solver gets a try.
const CONFLICTS_BEFORE_SECOND_OPINION: u64 = 1000;
/// The length of that try.
const SECOND_OPINION_BUDGET: u64 = 200 * MILLISECOND;
/// A program with fewer rules gets no second opinion, as clasp is quick enough on it.
const FEWEST_RULES_FOR_SECOND_OPINION: usize = 500;

/// The result of a search: who wins, and what is needed to work out that player's strategy.
pub struct Solution {
    /// ∃ if there is a policy, and otherwise ∀.
    pub winner: Quantifier,
    /// What did the most work.
    pub engine: &'static str,
    /// The work that the search took.
    pub effort: Effort,
    /// The gates of the matrix that were left after simplifying.
    pub gates: usize,
    ticks: u64,
    table_bytes: usize,
    pending: Pending,
}

/// What the winner's strategy is made from.
enum Pending {
    /// From clasp, with the answer set that it found.
    Ready(Policy, Option<Vec<bool>>),
    /// From the belief engine, or from a single SAT call.
    Found(Policy),
    Parts {
        game: Box<Game>,
        variables: Variables,
        definitions: Definitions,
        outcomes: Vec<(Part, Outcome)>,
    },
}

/// Finds out who wins. `report` is told of progress.
pub fn solve(program: &Program, prefix: &Prefix, report: Report) -> Solution {
    solve_within(program, prefix, Resources::new(report))
}

/// Like [`solve`], with a bound on the memory for tables.
pub fn solve_within(program: &Program, prefix: &Prefix, resources: Resources) -> Solution {
    if prefix.atoms_of(Quantifier::Forall).next().is_none() {
        return without_opponent(program, prefix);
    }
    let solution = solve_with(program, prefix, Settings::EXACT, &|game| search::decide(game, resources));
    Solution { table_bytes: resources.table_bytes, ..solution }
}

/// Tries with all ties broken one way first. Only a loss then needs a second look: with more passes, if there is a number
/// of them that ties are not seen to beat, and last with the ties left to ∃.
pub(crate) fn solve_with(
    program: &Program,
    prefix: &Prefix,
    exact: Settings,
    decide: &dyn Fn(&Game) -> Outcome,
) -> Solution {
    let exact = Settings { inline_derived: true, ..exact };
    let encoding = encode(program, prefix, Settings { break_ties: true, ..exact });
    let has_ties = !encoding.ties.is_empty();
    let mut solution = solve_encoding(encoding, prefix, decide);
    if solution.winner == Quantifier::Exists || !has_ties {
        return solution;
    }
    let again = |settings: Settings, before: &Solution| {
        let mut solution = solve_encoding(encode(program, prefix, settings), prefix, decide);
        solution.effort += before.effort;
        solution
    };
    let help = |passes: usize, ticks: u64| {
        let mut encoding = encode(program, prefix, Settings { passes, ..exact });
        ties_help(&mut encoding, &mut Clock::with_budget(ticks))
    };
    let mut trials = (1..=MOST_PASSES).map(|passes| (passes, help(passes, WORK_PER_TRIAL)));
    if let Some((passes, mut is_helped)) = trials.find(|&(_, is_helped)| is_helped != Some(true)) {
        if passes > 1 {
            solution = again(Settings { break_ties: true, passes, ..exact }, &solution);
        }
        if solution.winner == Quantifier::Forall && is_helped.is_none() {
            is_helped = help(passes, TIE_CHECK + solution.ticks / 2);
        }
        if solution.winner == Quantifier::Exists || is_helped == Some(false) {
            return solution;
        }
    }
    again(exact, &solution)
}

/// Whether some play satisfies the matrix with a tie true and not with all false. `None` if that is not known in time.
fn ties_help(Encoding { game, ties, .. }: &mut Encoding, clock: &mut Clock) -> Option<bool> {
    let all_false: Definitions = ties.iter().map(|tie| (tie.node(), Lit::FALSE)).collect();
    let broken = game.circuit.compose(&[game.root], &all_false)[0];
    let mut sat = Sat::new();
    sat.assert(&game.circuit, game.root);
    sat.assert(&game.circuit, !broken);
    sat.solve(&[], clock).ok()
}

fn solve_encoding(encoding: Encoding, prefix: &Prefix, decide: &dyn Fn(&Game) -> Outcome) -> Solution {
    let Encoding { mut game, atoms, derived: definitions, .. } = encoding;
    for block in &mut game.blocks {
        block.variables.retain(|variable| !definitions.contains_key(variable));
    }
    game.sort_blocks_by_time();
    solve_game(game, Variables::new(prefix, &atoms), definitions, decide)
}

/// `definitions` are those of the variables that are not in `game`.
pub(crate) fn solve_game(
    mut game: Game,
    variables: Variables,
    mut definitions: Definitions,
    decide: &dyn Fn(&Game) -> Outcome,
) -> Solution {
    definitions.extend(game.simplify(Preserve::Winner));
    definitions.extend(game.skolemise());
    let mut winner = Quantifier::Exists;
    let mut effort = Effort::default();
    let mut gates = 0;
    let mut ticks = 0;
    let mut outcomes: Vec<(Part, Outcome)> = Vec::new();
    for part in game.parts() {
        let outcome = decide(&part.game);
        winner = outcome.winner;
        effort += outcome.effort;
        ticks += outcome.ticks;
        gates += part.game.circuit.node_count() - part.game.variable_count() - 1;
        if winner == Quantifier::Forall {
            outcomes = vec![(part, outcome)];
            break;
        }
        outcomes.push((part, outcome));
    }
    let engine = match outcomes.iter().map(|(_, outcome)| outcome).max_by_key(|outcome| outcome.ticks) {
        None => "simplification",
        Some(Outcome { engine: Engine::Scenarios, .. }) => "scenarios",
        Some(Outcome { engine: Engine::Levels, .. }) => "levels",
        Some(Outcome { engine: Engine::Positions, .. }) => "positions",
        Some(Outcome { engine: Engine::Beliefs, .. }) => BELIEFS,
    };
    let pending = Pending::Parts { game: Box::new(game), variables, definitions, outcomes };
    Solution { winner, engine, effort, gates, ticks, table_bytes: 0, pending }
}

impl Solution {
    /// For a prefix without ∀, from the answer set that clasp has found, if any.
    pub(crate) fn of_answer_set(prefix: &Prefix, answer_set: Option<Vec<bool>>) -> Self {
        let mut policy = Policy::default();
        if let Some(values) = &answer_set {
            policy
                .moves
                .extend(prefix.bindings().map(|(_, atom)| (atom, Signal::Const(values[atom.index()]))));
        }
        Self {
            winner: if answer_set.is_some() { Quantifier::Exists } else { Quantifier::Forall },
            engine: "clasp",
            effort: Effort::default(),
            gates: 0,
            ticks: 0,
            table_bytes: 0,
            pending: Pending::Ready(policy, answer_set),
        }
    }

    /// A win with a `policy` that the belief engine has found, in the time on the `clock`.
    pub(crate) fn of_beliefs(policy: Policy, clock: &Clock) -> Self {
        Self {
            winner: Quantifier::Exists,
            engine: BELIEFS,
            effort: clock.effort,
            gates: 0,
            ticks: clock.ticks(),
            table_bytes: 0,
            pending: Pending::Found(policy),
        }
    }

    pub(crate) fn is_of_beliefs(&self) -> bool {
        self.engine == BELIEFS
    }

    /// About how many milliseconds the search took. It is counted in steps, so it is the same on every machine.
    pub fn milliseconds_of_work(&self) -> u64 {
        self.ticks / MILLISECOND
    }

    /// The work that the verdict took.
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks
    }

    pub(crate) fn briefly_tidied(mut self, resources: Resources) -> Self {
        if let Pending::Parts { outcomes, .. } = &mut self.pending {
            for (_, outcome) in outcomes.iter_mut() {
                outcome.tidying = search::BRIEF_TIDYING;
            }
        }
        Self { table_bytes: resources.table_bytes, ..self }
    }

    /// The winner's strategy, made fit to read: a policy if that is ∃, and a counter-policy if it is ∀.
    pub fn strategy(self, report: Report) -> Policy {
        self.simplified_strategy(report)
    }

    /// The same, for a caller that may also want the [raw one](Self::raw_strategy).
    pub fn simplified_strategy(&self, report: Report) -> Policy {
        let resources = Resources { report, table_bytes: self.table_bytes };
        self.assemble(|outcome, game, parts| Some(outcome.strategy(game, parts, resources)))
            .expect("each part has one")
    }

    /// The winner's strategy as the search left it, if it left one.
    pub fn raw_strategy(&self) -> Option<Policy> {
        self.assemble(|outcome, game, _| outcome.raw_strategy(game))
    }

    /// How many positions the winner's strategy may have to cover, as far as it is kept as tables of them.
    pub fn positions(&self) -> u64 {
        self.outcomes().iter().filter_map(|(_, outcome)| outcome.positions()).sum()
    }

    /// The winner's moves in the play in which the opponent's atoms are as given. A move depends only on earlier blocks.
    /// Where the strategy is a table of positions, it takes no longer however large that is.
    pub fn reply(&self, opponent: impl Fn(Atom) -> bool) -> Vec<(Atom, bool)> {
        let Pending::Parts { game, variables, definitions, .. } = &self.pending else {
            return self.simplified_strategy(&|_| ()).reply(opponent);
        };
        let mut values = game.circuit.node_map(false);
        for (atom, variable) in variables.of(self.winner.opponent()) {
            values[variable] = opponent(atom);
        }
        let mut circuit = game.circuit.clone();
        let mut definitions = definitions.clone();
        for (part, outcome) in self.outcomes() {
            let mut play = part.game.circuit.node_map(false).first(part.game.variable_count(), |value| value);
            for (&variable, &origin) in &part.origin {
                play[variable] = values[origin];
            }
            if outcome.reply(&part.game, &mut play).is_none() {
                let resources = Resources { report: &|_| (), table_bytes: self.table_bytes };
                let raw = outcome.raw_strategy(&part.game);
                raw.unwrap_or_else(|| outcome.strategy(&part.game, 1, resources)).reply(&mut play);
            }
            definitions
                .extend(part.game.moves_of(self.winner).map(|own| (part.origin[&own], play[own].into())));
        }
        variables.policy(&mut circuit, self.winner, definitions).reply(opponent)
    }

    fn outcomes(&self) -> &[(Part, Outcome)] {
        if let Pending::Parts { outcomes, .. } = &self.pending { outcomes } else { &[] }
    }

    /// Which solver found the win, so that a check can use another.
    pub fn finder(&self) -> Finder {
        match &self.pending {
            Pending::Ready(_, answer_set) => Finder::Clasp(answer_set.clone()),
            Pending::Found(_) | Pending::Parts { .. } => Finder::Other,
        }
    }

    fn assemble(&self, of_part: impl Fn(&Outcome, &Game, usize) -> Option<Strategy>) -> Option<Policy> {
        let (mut circuit, variables, mut definitions, outcomes) = match &self.pending {
            Pending::Ready(policy, _) | Pending::Found(policy) => return Some(policy.clone()),
            Pending::Parts { game, variables, definitions, outcomes } => {
                (game.circuit.clone(), variables, definitions.clone(), outcomes)
            }
        };
        for (part, outcome) in outcomes {
            let strategy = of_part(outcome, &part.game, outcomes.len())?;
            let functions: Vec<Lit> = strategy.moves.iter().map(|&(_, function)| function).collect();
            let functions = part.lift(&strategy.circuit, &functions, &mut circuit);
            definitions
                .extend(strategy.moves.iter().map(|(variable, _)| part.origin[variable]).zip(functions));
        }
        Some(variables.policy(&mut circuit, self.winner, definitions))
    }
}

/// This is plain ASP, which clasp does best. But what is hard for one order of search is often easy for another, so a formula that
/// clasp does not decide soon is given to our own solver for a moment.
fn without_opponent(program: &Program, prefix: &Prefix) -> Solution {
    let mut clasp = Clasp::new(program);
    let is_formula = !prefix.is_empty() && program.rules.len() >= FEWEST_RULES_FOR_SECOND_OPINION;
    if is_formula
        && clasp.count(0, CONFLICTS_BEFORE_SECOND_OPINION) == (0, false)
        && let Some(solution) = as_formula(program, prefix, &mut Clock::with_budget(SECOND_OPINION_BUDGET))
    {
        return solution;
    }
    Solution::of_answer_set(prefix, clasp.solve(&[]).ok())
}

/// The solution of a game without ∀ by one SAT call. `None` if that takes too long, or if it needs a check of minimality.
pub(crate) fn as_formula(program: &Program, prefix: &Prefix, clock: &mut Clock) -> Option<Solution> {
    let Encoding { game, atoms, .. } =
        encode(program, prefix, Settings { unrolling_limit: 0, ..Settings::EXACT });
    if !game.challenges.is_empty() {
        return None;
    }
    let mut sat = Sat::new();
    sat.assert_flat(&game.circuit, game.root, |_| false);
    let has_model = sat.solve(&[], clock).ok()?;
    let mut policy = Policy::default();
    for (_, atom) in prefix.bindings().filter(|_| has_model) {
        policy.moves.push((atom, Signal::Const(sat.value(atoms[atom.index()]))));
    }
    let winner = if has_model { Quantifier::Exists } else { Quantifier::Forall };
    Some(Solution { winner, engine: "levels", ..Solution::of_beliefs(policy, clock) })
}
