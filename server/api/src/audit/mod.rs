//! The check from end to end: a strategy is played out against the user's text.
//!
//! The proof in `qasp_solve::verify` covers every play, but it starts from our ground program and ends at our circuit. This
//! check trusts neither. A [`Referee`] judges each play by the definition, with a fresh clingo, and the strategy is followed
//! both as a circuit and as it is printed. It takes every play if there are few, and a seeded sample otherwise.

mod conduct;
mod plays;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use conduct::Conduct;
pub use plays::{Budget, Defeat};
use plays::{Failure, Tally};
use qasp_ground::referee::{self, Referee, Setup, compare_costs};
use qasp_logic::sections::Cost;
use qasp_logic::show::Playbook;
use qasp_logic::{Policy, Quantifier};
use qasp_syntax::Sources;

use crate::{Grounded, Input, Replayed};

/// Plays strategies out against one program.
pub struct Audit {
    /// Or why there is none.
    referee: Result<Box<dyn Referee>, String>,
}

/// What qasp says of a strategy.
pub struct Claim<'a> {
    pub player: Quantifier,
    pub policy: &'a Policy,
    /// The form in which it is printed, unless that is the circuit itself.
    pub view: Option<&'a Playbook>,
    /// The cost of its dearest play or, under `%@global`, of its first move.
    pub cost: Option<&'a Cost>,
}

impl Audit {
    /// Prepares to replay strategies on the text of the input. `sources` stand in for the input's own where that is no text
    /// that clingo can read.
    pub fn new(input: &Input, sources: Result<&Sources, String>, grounded: &Grounded) -> Self {
        let setup = Setup {
            semantics: grounded.semantics,
            constants: input.constants.clone(),
            given: input.given.clone(),
            tester: input.whole_tester().unwrap_or_default(),
            earlier: grounded.earlier.clone(),
        };
        Self { referee: sources.and_then(|sources| referee::referee(sources, &setup)) }
    }

    /// Fails with what is wrong, as a clause.
    pub fn check(&mut self, grounded: &Grounded, claim: &Claim, budget: Budget) -> Result<Replayed, String> {
        let referee = match &mut self.referee {
            Ok(referee) => &mut **referee,
            Err(reason) => return Ok(Replayed::skipped(reason)),
        };
        let checked = check(referee, grounded, claim, budget);
        checked.or_else(|failure| match failure {
            Failure::Undecided(reason) => Ok(Replayed::skipped(&reason)),
            Failure::Defeat(defeat) => Err(defeat.in_words()),
            Failure::Fault(message) => Err(message),
        })
    }

    /// The same for any strategy of `player`. Fails with a play that beats it.
    pub fn follow(
        &mut self,
        player: Quantifier,
        conduct: &dyn Conduct,
        budget: Budget,
    ) -> Result<Replayed, Defeat> {
        let referee = match &mut self.referee {
            Ok(referee) => &mut **referee,
            Err(reason) => return Ok(Replayed::skipped(reason)),
        };
        match plays::play_out(referee, player, conduct, false, budget) {
            Ok(tally) => Ok(tally.replayed()),
            Err(Failure::Defeat(defeat)) => Err(defeat),
            Err(Failure::Undecided(reason) | Failure::Fault(reason)) => Ok(Replayed::skipped(&reason)),
        }
    }
}

fn check(
    referee: &mut dyn Referee,
    grounded: &Grounded,
    claim: &Claim,
    budget: Budget,
) -> Result<Replayed, Failure> {
    let circuit = conduct::OfPolicy::new(referee, grounded, claim.player, claim.policy)?;
    let tally = plays::play_out(referee, claim.player, &circuit, claim.cost.is_some(), budget)?;
    if let Some(claimed) = claim.cost {
        check_cost(referee, claimed, &tally)?;
    }
    let mut replayed = tally.replayed();
    // The hidden choices of a counter-policy are told only at the end of a line, so no reader can make them in their turn.
    let is_playable =
        claim.player == Quantifier::Exists || referee.turns().iter().all(|it| it.hidden.is_empty());
    if let Some(view) = claim.view.filter(|_| is_playable) {
        let followed = plays::play_out(referee, claim.player, &circuit.as_printed(view), false, budget);
        replayed.as_printed = match followed {
            Ok(tally) => tally.plays,
            Err(Failure::Defeat(defeat)) => {
                return Err(Failure::Fault(format!("as it is printed, {}", defeat.in_words())));
            }
            Err(Failure::Undecided(_)) => 0,
            Err(fault) => return Err(fault),
        };
    }
    Ok(replayed)
}

fn check_cost(referee: &mut dyn Referee, claimed: &Cost, tally: &Tally) -> Result<(), Failure> {
    let rank = tally.first_move.as_ref().map(|first| referee.rank(first)).transpose()?.flatten();
    let is_exact = rank.is_some() || tally.is_whole;
    let Some(found) = rank.or_else(|| tally.dearest.clone()) else { return Ok(()) };
    match compare_costs(&found, claimed) {
        Ordering::Equal => Ok(()),
        Ordering::Less if !is_exact => Ok(()),
        _ => Err(Failure::Fault(format!("its cost by priority is {found:?}, and not {claimed:?}"))),
    }
}
