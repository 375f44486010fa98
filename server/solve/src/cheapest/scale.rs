//! The costs that a program's weak constraints can give, and limits on them as gates or as rules.

use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::sections::{Cost, Weight, by_priority};

use crate::circuit::{Circuit, Lit};

/// The weights of a program, one level for each priority, the highest first.
#[derive(Clone)]
pub struct Scale {
    pub levels: Vec<Level>,
}

/// The weights of one priority. A negative weight counts as a positive one on the negated atom, and lowers `least`.
#[derive(Clone)]
pub struct Level {
    pub priority: i32,
    /// The cost if no term holds.
    pub least: i64,
    pub terms: Vec<(Literal, u32)>,
}

impl Scale {
    pub fn new(weights: &[Weight]) -> Self {
        let level = |weights: Vec<Weight>| Level {
            priority: weights[0].priority,
            least: weights.iter().map(|it| i64::from(it.weight.min(0))).sum(),
            terms: weights
                .iter()
                .map(|it| (Literal { atom: it.atom, positive: it.weight >= 0 }, it.weight.unsigned_abs()))
                .collect(),
        };
        Self { levels: by_priority(weights).into_iter().map(level).collect() }
    }

    /// A cost that no play exceeds.
    pub fn highest(&self) -> Cost {
        self.levels.iter().map(|level| (level.priority, level.least + level.total())).collect()
    }

    /// The cost of an answer set in which just the atoms for which `holds` are true.
    pub fn cost(&self, mut holds: impl FnMut(Atom) -> bool) -> Cost {
        let mut cost = Cost::new();
        for level in &self.levels {
            let paid = level.terms.iter().filter(|(literal, _)| holds(literal.atom) == literal.positive);
            cost.push((level.priority, level.least + paid.map(|term| i64::from(term.1)).sum::<i64>()));
        }
        cost
    }

    /// Whether the cost is at most `limit`, where `value` gives each atom.
    pub fn is_within(&self, limit: &Cost, circuit: &mut Circuit, value: impl Fn(Atom) -> Lit) -> Lit {
        let mut rest_is_within = Lit::TRUE;
        for (level, &(_, most)) in self.levels.iter().zip(limit).rev() {
            let terms =
                || level.terms.iter().map(|&(it, weight)| (value(it.atom).negated_if(!it.positive), weight));
            let is_no_more = !circuit.at_least(most - level.least + 1, terms());
            let is_less = match rest_is_within {
                Lit::TRUE => Lit::FALSE,
                _ => !circuit.at_least(most - level.least, terms()),
            };
            let is_tie_broken = circuit.or([is_less, rest_is_within]);
            rest_is_within = circuit.and([is_no_more, is_tie_broken]);
        }
        rest_is_within
    }

    /// Adds rules that leave just the answer sets that cost at most `limit`, or none if there is no limit. A rule that it adds
    /// reads only atoms that earlier rules define.
    pub fn forbid_above(&self, limit: Option<&Cost>, program: &mut Program) {
        let Some(limit) = limit else { return program.forbid([]) };
        // The conditions under which the higher priorities are all at their limits.
        let mut are_level: Vec<Literal> = Vec::new();
        for (index, (level, &(_, most))) in self.levels.iter().zip(limit).enumerate() {
            let is_over = level.define_reaching(most + 1, program);
            program.forbid(are_level.iter().copied().chain([is_over]));
            if index + 1 < self.levels.len() {
                are_level.push(level.define_reaching(most, program));
            }
        }
    }
}

impl Level {
    /// The sum of all weights.
    pub fn total(&self) -> i64 {
        self.terms.iter().map(|term| i64::from(term.1)).sum()
    }

    /// Any two costs of this priority differ by a multiple of this.
    pub fn unit(&self) -> i64 {
        let mut divisor = 0;
        for &(_, weight) in &self.terms {
            let mut rest = i64::from(weight);
            while rest != 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        divisor.max(1)
    }

    /// Adds rules for a literal that holds if this priority costs `cost` or more.
    fn define_reaching(&self, cost: i64, program: &mut Program) -> Literal {
        let bound = cost - self.least;
        if bound <= 0 || bound > self.total() {
            return Literal { atom: program.fresh_atom(), positive: bound > 0 };
        }
        if self.total() <= i32::MAX.into() {
            let reaches = program.fresh_atom();
            let body = Body::AtLeast { bound, terms: self.terms.clone() };
            program.rules.push(Rule { choice: false, head: vec![reaches], body });
            return Literal::positive(reaches);
        }
        // clasp adds the weights of a rule in 32 bits, so a larger sum is spelled out gate by gate.
        let mut circuit = Circuit::new();
        let terms: Vec<(Lit, u32)> =
            self.terms.iter().map(|term| (circuit.variable().lit(), term.1)).collect();
        let reaches = circuit.at_least(bound, terms.iter().copied());
        let mut literals = circuit.node_map(Literal::negative(program.fresh_atom()));
        for (&(variable, _), &(literal, _)) in terms.iter().zip(&self.terms) {
            literals[variable.node()] = literal;
        }
        for gate in circuit.cone([reaches]).into_iter().filter(|&node| circuit.is_gate(node)) {
            literals[gate] = Literal::positive(program.fresh_atom());
            program.derive(literals[gate].atom, circuit.inputs(gate).iter().map(|&input| literals.of(input)));
        }
        literals.of(reaches)
    }
}
