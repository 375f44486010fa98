//! Which variables the literals of a body or condition bind.
//!
//! A literal binds its variables once those that it needs are bound: in `p(X), Y = X+1` the atom binds `X`, and then the equation `Y`.

use qasp_syntax::SyntaxKind as K;
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Sum, Term, Var};

/// Bounds that tighten one another for longer than this are taken to meet, as in `X < Y < X`.
const MAX_ROUNDS: usize = 200;

/// The whole statement, or one element or conditional literal.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    /// Every variable that stands in it.
    pub used: Vec<Var>,
    /// Once the first variables are bound, so are the second.
    steps: Vec<(Vec<Var>, Vec<Var>)>,
    /// Each of these is at least zero.
    inequalities: Vec<Sum>,
    /// The variables of the sums that clingo names by an equation of its own.
    summed: Vec<Var>,
}

/// The least and greatest values of variables, where known.
pub(super) type Bounds = FxHashMap<Var, [Option<i64>; 2]>;

impl Scope {
    pub fn need(&mut self, term: &Term) {
        term.variables(true, &mut self.used);
    }

    /// Notes that the term is matched against a value, which is known once the variables in `needs` are bound.
    pub fn bind(&mut self, term: &Term, needs: Vec<Var>) {
        let mut bound = Vec::new();
        term.variables(false, &mut bound);
        self.need(term);
        self.name_sums(term, false);
        self.steps.push((needs, bound));
    }

    /// Gives sums a variable of their own, as clingo's rewriting does. In a guard, clingo names even the sums that it could
    /// solve.
    pub fn name_sums(&mut self, term: &Term, is_guard: bool) {
        match term {
            Term::Function(parts) => {
                for part in parts.iter() {
                    self.name_sums(part, is_guard);
                }
            }
            Term::Negated(inner) if !is_guard => self.name_sums(inner, is_guard),
            Term::Variable(_) => {}
            Term::Linear(..) if !is_guard => {}
            _ => self
                .summed
                .extend(term.sum().iter().flat_map(|sum| &sum.terms).filter(|it| it.1 != 0).map(|it| it.0)),
        }
    }

    pub fn compare(&mut self, left: &Term, relation: K, right: &Term) {
        self.need(left);
        self.need(right);
        let equal = matches!(relation, K::Equal | K::EqualEqual);
        if equal {
            self.bind(left, all_variables(&[right]));
            self.bind(right, all_variables(&[left]));
        }
        if equal || matches!(relation, K::Less | K::LessEqual) {
            self.order(left, right, relation == K::Less);
        }
        if equal || matches!(relation, K::Greater | K::GreaterEqual) {
            self.order(right, left, relation == K::Greater);
        }
    }

    pub fn interval(&mut self, value: &Term, low: &Term, high: &Term) {
        self.bind(value, all_variables(&[low, high]));
        self.compare(low, K::LessEqual, value);
        self.compare(value, K::LessEqual, high);
    }

    /// Takes over what `other` needs and binds, but its inequalities only if `with_inequalities`.
    pub fn absorb(&mut self, other: Self, with_inequalities: bool) {
        self.used.extend(other.used);
        self.steps.extend(other.steps);
        self.summed.extend(other.summed.into_iter().filter(|_| with_inequalities));
        self.inequalities.extend(other.inequalities.into_iter().filter(|_| with_inequalities));
    }

    /// The variables that stay unbound, given those bound outside. `bounds` grows by what the inequalities say.
    pub fn unbound(&self, is_given: &dyn Fn(Var) -> bool, bounds: &mut Bounds) -> Vec<Var> {
        self.tighten(bounds);
        let mut bound = FxHashSet::default();
        let mut news: Vec<Var> =
            bounds.iter().filter(|(_, ends)| ends.iter().all(Option::is_some)).map(|(&var, _)| var).collect();
        let mut waiting: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        let mut missing = vec![0; self.steps.len()];
        for (step, (needs, binds)) in self.steps.iter().enumerate() {
            for &var in needs.iter().filter(|&&var| !is_given(var)) {
                waiting.entry(var).or_default().push(step);
                missing[step] += 1;
            }
            news.extend(binds.iter().filter(|_| missing[step] == 0));
        }
        while let Some(var) = news.pop() {
            bound.insert(var);
            for step in waiting.remove(&var).unwrap_or_default() {
                missing[step] -= 1;
                news.extend(self.steps[step].1.iter().filter(|_| missing[step] == 0));
            }
        }
        self.used.iter().copied().filter(|&var| !is_given(var) && !bound.contains(&var)).collect()
    }

    pub fn order(&mut self, low: &Term, high: &Term, strictly: bool) {
        if let (Some(low), Some(high)) = (low.sum(), high.sum()) {
            let mut difference = high.plus(&low, -1);
            difference.constant -= i64::from(strictly);
            difference.terms.retain(|&(_, coefficient)| coefficient != 0);
            self.inequalities.push(difference);
        }
    }

    fn tighten(&self, bounds: &mut Bounds) {
        // clingo gives up on bounds that move for longer than this while the other end of each is open.
        let mut patience = self.inequalities.len();
        for _ in 0..MAX_ROUNDS {
            let round = |most: Progress, it| Some(tighten_by(it, bounds)?.max(most));
            match self.inequalities.iter().try_fold(Progress::None, round) {
                Some(Progress::Narrowed) => patience = self.inequalities.len() + 1,
                Some(Progress::Moved) if patience > 0 => patience -= 1,
                Some(_) => return,
                None => break,
            }
        }
        // The inequalities cannot all hold, so their variables range over nothing.
        let all = self.inequalities.iter().flat_map(|inequality| &inequality.terms);
        bounds.extend(all.map(|term| &term.0).chain(&self.summed).map(|&var| (var, [Some(1), Some(0)])));
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    None,
    /// A bound of a variable that has no other.
    Moved,
    Narrowed,
}

/// Narrows the bounds of the variables by one inequality. `None` if the inequality cannot hold.
fn tighten_by(inequality: &Sum, bounds: &mut Bounds) -> Option<Progress> {
    let greatest = |&(var, coefficient): &(Var, i64)| {
        Some(coefficient.saturating_mul(bounds.get(&var)?[usize::from(coefficient > 0)]?))
    };
    let greatest: Vec<Option<i64>> = inequality.terms.iter().map(greatest).collect();
    let unknown = greatest.iter().filter(|value| value.is_none()).count();
    let total = greatest.iter().flatten().fold(inequality.constant, |sum, &value| sum.saturating_add(value));
    if unknown == 0 && total < 0 {
        return None;
    }
    let mut progress = Progress::None;
    for (&(var, coefficient), own) in inequality.terms.iter().zip(greatest) {
        if unknown == usize::from(own.is_none()) {
            let slack = own.unwrap_or(0).saturating_sub(total);
            // This is how clingo rounds: a lower bound down, and an upper one towards zero and, if negative, up again.
            let quotient = slack.saturating_div(coefficient);
            let is_inexact =
                (slack < 0) != (coefficient < 0) && quotient.saturating_mul(coefficient) != slack;
            let value = quotient - coefficient.signum() * i64::from(is_inexact);
            let value = value.clamp(i32::MIN.into(), i32::MAX.into());
            let ends = bounds.entry(var).or_default();
            let end = &mut ends[usize::from(coefficient < 0)];
            if end.is_none_or(|end| if coefficient > 0 { value > end } else { value < end }) {
                *end = Some(value);
                progress =
                    progress.max(if ends.contains(&None) { Progress::Moved } else { Progress::Narrowed });
            }
        }
    }
    Some(progress)
}

fn all_variables(terms: &[&Term]) -> Vec<Var> {
    let mut found = Vec::new();
    for term in terms.iter() {
        term.variables(true, &mut found);
    }
    found
}
