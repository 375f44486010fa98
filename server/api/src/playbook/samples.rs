//! Some plays that a policy really allows.
//!
//! Nearly all models of a game under a prefix are plays in which ∀ forfeits, and they come first in clasp's order. These
//! plays follow the policy, and ∀ picks among the moves that do not lose at once.

use qasp_logic::Quantifier::Exists;

use super::{GamePosition, StrategySource};
use crate::problem::Problem;
use crate::{Input, Outcome, Refusal, SampledPlays};

/// For each play that is wanted, this many are made. The longest are kept, because a short play is mostly one in which ∀
/// blunders.
const TRIES_PER_PLAY: usize = 3;

/// No further play is begun after about this many nanoseconds of work.
const MOST_WORK: u64 = 300_000_000;

/// The models of up to `most` different plays of the `policy`. They are the same on every call.
pub fn plays(
    problem: &dyn Problem,
    input: &Input,
    policy: StrategySource,
    most: usize,
) -> Result<SampledPlays, Refusal> {
    let mut position = GamePosition::new(problem, input, Some((Exists, policy)), true);
    let mut random = fastrand::Rng::with_seed(0);
    let mut lines: Vec<Vec<Vec<String>>> = Vec::new();
    for _ in 0..most * TRIES_PER_PLAY {
        let start = position.mark();
        let mut line = Vec::new();
        while let Some(options) = position.advance() {
            let chosen = random.choice(&options.moves).map(|(atoms, _)| position.walk.names_of(atoms));
            line.push(chosen.unwrap_or_default());
            if position.make(&line[line.len() - 1]).is_err() {
                break;
            }
        }
        position.undo(start);
        if !lines.contains(&line) {
            lines.push(line);
        }
        if position.walk.work() > MOST_WORK {
            break;
        }
    }
    lines.sort_by(|one, other| other.len().cmp(&one.len()).then_with(|| one.cmp(other)));

    let mut models = Vec::new();
    for line in lines.iter().take(most) {
        let start = position.mark();
        let is_legal = line.iter().all(|names| position.advance().is_some() && position.make(names).is_ok());
        if is_legal
            && position.advance().is_none()
            && let Outcome::Won(model) = position.outcome()?
            && !models.contains(&model)
        {
            models.push(model);
        }
        position.undo(start);
    }
    let facts = position.walk.names.named.iter().filter(|named| named.is_fact);
    Ok(SampledPlays { models, facts: facts.map(|named| named.name.clone()).collect() })
}
