//! Universal expansion: copies of the matrix that must all hold, with a SAT solver that finds moves and witnesses for them.
//!
//! To win `∃a ∀x ∃b. m` against both values of `x`, ∃ needs a model of `m(a,0,b₀) ∧ m(a,1,b₁)`. The copies share `a`, which is played
//! before they differ, and each has its own `b`.
//!
//! A copy starts with no test for unfounded sets. When a model has one, that set's loop formula is added.

use super::beam::Beam;
use super::probing::Probing;
use super::strategy::{Play, variables_of};
use crate::circuit::{Circuit, Lit, NodeMap};
use crate::clock::{Clock, Stopped};
use crate::game::Game;
use crate::sat::Sat;

const BEAM_WIDTHS: [usize; 3] = [256, 2048, 16_384];

pub struct Copies<'a> {
    game: &'a Game,
    pub circuit: Circuit,
    sat: Sat,
    /// What each variable of the game is in each copy.
    images: Vec<NodeMap<Lit>>,
    /// All that is required, unless that takes in clauses between copies.
    matrices: Option<Vec<Lit>>,
    probing: Option<Probing>,
}

impl<'a> Copies<'a> {
    pub fn new(game: &'a Game, circuit: Circuit) -> Self {
        Self {
            game,
            circuit,
            sat: Sat::new(),
            images: Vec::new(),
            matrices: Some(Vec::new()),
            probing: Probing::new(game),
        }
    }

    /// Adds a copy in which the moves are as in `image`, with witnesses of its own.
    pub fn add(&mut self, mut image: NodeMap<Lit>, clock: &mut Clock) -> Result<(), Stopped> {
        for &witness in &self.game.witnesses {
            image[witness] = self.circuit.variable().lit();
        }
        for &challenge in &self.game.challenges {
            image[challenge] = Lit::FALSE;
        }
        let image = image.first(self.game.variable_count(), |lit| lit);
        self.require_matrix(image.clone(), clock)?;
        for (_, variable) in self.game.moves() {
            if self.circuit.is_gate(image[variable].node()) {
                self.sat.load(&self.circuit, image[variable]);
            }
        }
        self.images.push(image);
        Ok(())
    }

    pub fn images(&self) -> &[NodeMap<Lit>] {
        &self.images
    }

    pub fn require_clause(&mut self, clause: &[Lit]) {
        self.matrices = None;
        self.sat.add_clause(&self.circuit, clause);
    }

    /// A won play for each copy, with its witnesses.
    pub fn solve(&mut self, clock: &mut Clock) -> Result<Option<Vec<Play>>, Stopped> {
        loop {
            if !self.has_model(clock)? {
                return Ok(None);
            }
            let count = self.game.variable_count();
            let plays: Vec<Play> =
                self.images.iter().map(|image| image.first(count, |lit| self.sat.value(lit))).collect();
            let mut minimal = true;
            for (copy, play) in plays.iter().enumerate() {
                if let Some(challenge) = successful_challenge(self.game, play, clock)? {
                    let mut image = self.images[copy].clone();
                    for &variable in &self.game.challenges {
                        image[variable] = challenge[variable].into();
                    }
                    self.require_matrix(image, clock)?;
                    minimal = false;
                }
            }
            if minimal {
                return Ok(Some(plays));
            }
        }
    }

    /// Takes turns between the SAT solver and ever wider beams. The solver confirms what a beam finds.
    fn has_model(&mut self, clock: &mut Clock) -> Result<bool, Stopped> {
        if let (Some(probing), Some(image)) = (&mut self.probing, self.images.first())
            && let Some(answer) = probing.solve(&mut self.sat, &self.circuit, |it| image[it], clock)?
        {
            return Ok(answer);
        }
        if let Some(matrices) = &self.matrices {
            let mut beam: Option<Beam> = None;
            for width in BEAM_WIDTHS {
                let cost = Beam::ticks(width, self.circuit.size(), self.sat.leaves().len());
                if let Some(answer) = self.sat.solve_within(&[], cost / 2, clock)? {
                    return Ok(answer);
                }
                clock.spend(cost)?;
                let found = beam.get_or_insert_with(|| Beam::new(&self.circuit, matrices)).search(width);
                if let Some(model) = found
                    && self.sat.solve(&model, clock)?
                {
                    return Ok(true);
                }
            }
        }
        self.sat.solve(&[], clock)
    }

    fn require_matrix(&mut self, mut image: NodeMap<Lit>, clock: &mut Clock) -> Result<(), Stopped> {
        image.grow(&self.game.circuit, Lit::FALSE);
        let matrix = self.game.instantiate(&mut self.circuit, &mut image);
        self.sat.assert_flat(&self.circuit, matrix, |_| false);
        if let Some(matrices) = &mut self.matrices {
            matrices.push(matrix);
        }
        clock.spend_on_copy(self.game.circuit.size())
    }
}

/// Values for the challenges that make the matrix false in `play`.
fn successful_challenge(game: &Game, play: &Play, clock: &mut Clock) -> Result<Option<Play>, Stopped> {
    if game.challenges.is_empty() {
        return Ok(None);
    }
    let mut circuit = variables_of(game);
    let mut image = play.first(game.variable_count(), Lit::from);
    for &challenge in &game.challenges {
        image[challenge] = challenge.lit();
    }
    let mut instance = image.clone();
    instance.grow(&game.circuit, Lit::FALSE);
    let matrix = game.instantiate(&mut circuit, &mut instance);
    clock.spend_on_copy(game.circuit.size())?;
    let mut sat = Sat::new();
    sat.assert(&circuit, !matrix);
    Ok(sat.solve(&[], clock)?.then(|| image.first(game.variable_count(), |lit| sat.value(lit))))
}
