//! QEM, the quantifier elimination of Diéguez and Stéphan, "Extracting Policies from Quantified Answer Set
//! Programs", with one repair.
//!
//! As printed, the `∃x` base case records a non-crisp model only when x is ½. The others survive only inside
//! T, where a ∀ with an empty branch loses them, and a policy that is not minimal gets through. Here both base
//! cases record every non-crisp model. HC is then all the non-crisp models that extend m, so it already holds
//! the interpretations of T½, which mc∃ and mc∀ need not look at again.
//!
//! T is kept as a set of plays. mc∃ and mc∀ ask something of every interpretation in a policy, so dropping
//! the policies that fail is dropping the plays that do.

mod trace;

use rustc_hash::FxHashSet;

use crate::interpretation::{Interpretation, NumberedFormula};
use crate::play_diagram::{PlayDiagram, Plays};
use crate::{
    Atom, Formula, MAX_ATOMS, Policies, Policy, Prefix, Quantifier, SharedFormula, TooManyAtoms, Truth,
};
use trace::Tracer;

const CRISP: &[Truth] = &[Truth::False, Truth::True];

/// Finds every equilibrium policy. Free atoms are an innermost ∃ block, which is then projected away.
pub fn solve(prefix: &Prefix, formula: &Formula) -> Result<Policies<Policy>, TooManyAtoms> {
    run(prefix, formula, None)
}

/// As [`solve`], and gives `report` a line with the Θ-pair of each call of QEM, innermost first.
///
/// `names` is indexed by atom and includes the free atoms.
pub fn solve_traced(
    prefix: &Prefix,
    formula: &Formula,
    names: &[String],
    report: &mut dyn FnMut(String),
) -> Result<Policies<Policy>, TooManyAtoms> {
    run(prefix, formula, Some(Tracer::new(names, report)))
}

/// As [`solve_traced`], or without a `report` as [`solve`]. The first atoms of `formula` are those of `prefix`, in its order.
pub fn solve_shared<'a>(
    prefix: &Prefix,
    formula: &SharedFormula,
    names: &'a [String],
    report: Option<&'a mut dyn FnMut(String)>,
) -> Result<Policies<Policy>, TooManyAtoms> {
    debug_assert!(prefix.bindings().enumerate().all(|(depth, (_, atom))| atom.index() == depth));
    if formula.atoms > MAX_ATOMS {
        return Err(TooManyAtoms { atoms: formula.atoms });
    }
    let atoms: Vec<Atom> = (0..formula.atoms).map(Atom::new).collect();
    let has_model = |m: Interpretation| formula.holds(&|atom| m.get(atom.index()));
    Ok(eliminate(prefix, &atoms, &has_model, report.map(|report| Tracer::new(names, report))))
}

/// A Θ-pair conditioned by an interpretation m.
struct Theta {
    /// Policies for the rest of the binder that satisfy the matrix under m.
    t: Plays,
    /// The non-crisp models that extend m.
    hc: Vec<Interpretation>,
}

struct Qem<'a, 'b> {
    /// Atom `x` is the one at depth `x` of the binder.
    atoms: &'b [Atom],
    /// Whether an interpretation satisfies the matrix.
    has_model: &'b dyn Fn(Interpretation) -> bool,
    diagram: PlayDiagram,
    tracer: Option<Tracer<'a>>,
}

fn run(prefix: &Prefix, formula: &Formula, tracer: Option<Tracer>) -> Result<Policies<Policy>, TooManyAtoms> {
    let matrix = NumberedFormula::new(prefix.bindings().map(|(_, atom)| atom), formula)?;
    Ok(eliminate(prefix, &matrix.atoms, &|m| matrix.has_model(m), tracer))
}

fn eliminate(
    prefix: &Prefix,
    atoms: &[Atom],
    has_model: &dyn Fn(Interpretation) -> bool,
    tracer: Option<Tracer>,
) -> Policies<Policy> {
    let mut binder: Vec<Quantifier> = prefix.bindings().map(|(quantifier, _)| quantifier).collect();
    binder.resize(atoms.len(), Quantifier::Exists);
    let mut diagram = PlayDiagram::new(binder[..prefix.len()].to_vec(), CRISP);
    let mut qem = Qem { atoms, has_model, diagram: PlayDiagram::new(binder, CRISP), tracer };
    let t = qem.qem(0, Interpretation::default()).t;
    let won = project(&qem.diagram, t, 0, &mut diagram);
    let prefix = prefix.clone();
    Policies::new(diagram, won, move |tree, player| tree.to_policy(&prefix, player))
}

impl Qem<'_, '_> {
    /// QEM for the binder from `x` on, where `m` gives the atoms before `x` their values.
    fn qem(&mut self, x: usize, m: Interpretation) -> Theta {
        let theta = match self.atoms.len() - x {
            0 => Theta { t: lambda_if((self.has_model)(m)), hc: Vec::new() },
            1 => self.base_case(x, m),
            _ => {
                let pairs = Truth::ALL.map(|value| self.qem(x + 1, m.with(x, value)));
                self.mc(x, m, pairs)
            }
        };
        if let Some(tracer) = &mut self.tracer {
            tracer.step(self.atoms, &self.diagram, x, m, &theta);
        }
        theta
    }

    /// The binders `∃x` and `∀x`. The first needs one of the two plays and the second both.
    fn base_case(&mut self, x: usize, m: Interpretation) -> Theta {
        let updates = Truth::ALL.map(|value| m.with(x, value));
        let models = updates.map(self.has_model);
        let [zero, half, one] = models;
        let non_crisp =
            updates.into_iter().zip(models).filter(|&(update, is_model)| is_model && !update.is_crisp());
        Theta {
            t: self.diagram.join(x, [lambda_if(zero), Plays::NONE, lambda_if(one && !half)]),
            hc: non_crisp.map(|(update, _)| update).collect(),
        }
    }

    /// mc∃ and mc∀. They differ only in how T₀ and T₁ are joined: as `0;π₀` and `1;π₁`, or as `[0 → π₀ | 1 → π₁]`.
    fn mc(&mut self, x: usize, m: Interpretation, [zero, half, one]: [Theta; 3]) -> Theta {
        // A model in HC½ agrees with m₁ before x and is lower at x, and m₁ is crisp after x. So it is ◁ m₁
        // just if the two have the same crisp form.
        let undercut: FxHashSet<Interpretation> = half.hc.iter().map(|model| model.crisp()).collect();
        let minimal = self.without(&undercut, one.t, x + 1, m.with(x, Truth::True));
        let mut hc = zero.hc;
        hc.extend(half.hc.into_iter().chain(one.hc));
        Theta { t: self.diagram.join(x, [zero.t, Plays::NONE, minimal]), hc }
    }

    /// The policies of `t`, over the binder from `x` on, in which no interpretation is undercut.
    fn without(
        &mut self,
        undercut: &FxHashSet<Interpretation>,
        t: Plays,
        x: usize,
        m: Interpretation,
    ) -> Plays {
        if t == Plays::NONE || undercut.is_empty() {
            return t;
        }
        if t == Plays::LAMBDA {
            return lambda_if(!undercut.contains(&m.crisp()));
        }
        let branches = self.diagram.branches(t);
        let kept =
            Truth::ALL.map(|value| self.without(undercut, branches[value as usize], x + 1, m.with(x, value)));
        self.diagram.join(x, kept)
    }
}

fn lambda_if(holds: bool) -> Plays {
    if holds { Plays::LAMBDA } else { Plays::NONE }
}

/// The plays of `whole`, cut off where the shorter binder of `onto` ends.
fn project(whole: &PlayDiagram, plays: Plays, depth: usize, onto: &mut PlayDiagram) -> Plays {
    if plays == Plays::NONE || depth == onto.binder().len() {
        return lambda_if(plays != Plays::NONE);
    }
    let branches = whole.branches(plays).map(|rest| project(whole, rest, depth + 1, onto));
    onto.join(depth, branches)
}
