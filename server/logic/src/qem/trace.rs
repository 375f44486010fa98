//! The steps of QEM as text, to be read beside the paper.

use super::Theta;
use crate::interpretation::Interpretation;
use crate::play_diagram::PlayDiagram;
use crate::show::TreeView;
use crate::{Atom, Prefix, Quantifier};

/// The most steps that are reported before the last.
const MAX_STEPS: usize = 1000;
/// The length past which a set gets no further member.
const MAX_SET_LENGTH: usize = 200;

pub struct Tracer<'a> {
    names: &'a [String],
    report: &'a mut dyn FnMut(String),
    steps: usize,
}

impl<'a> Tracer<'a> {
    pub fn new(names: &'a [String], report: &'a mut dyn FnMut(String)) -> Self {
        Self { names, report, steps: 0 }
    }

    /// Reports that QEM returned `theta` for the binder from `x` on, conditioned by `m`.
    pub(super) fn step(
        &mut self,
        atoms: &[Atom],
        diagram: &PlayDiagram,
        x: usize,
        m: Interpretation,
        theta: &Theta,
    ) {
        self.steps += 1;
        if self.steps > MAX_STEPS && x > 0 {
            if self.steps == MAX_STEPS + 1 {
                (self.report)(format!(
                    "… cut here: of the steps after the first {MAX_STEPS}, only the last is shown"
                ));
            }
            return;
        }
        let bindings = || diagram.binder().iter().copied().zip(atoms.iter().copied());
        let whole: Prefix = bindings().collect();
        let binder = if atoms.is_empty() {
            "ε".to_owned()
        } else {
            Prefix::from_iter(bindings().skip(x)).text(self.names)
        };
        let operator = if x + 1 < atoms.len() {
            format!("mc{}({}, …) = ", diagram.binder()[x].symbol(), self.names[atoms[x].index()])
        } else {
            String::new()
        };
        let policies = (0..).map_while(|index| diagram.policy(theta.t, index)).map(|tree| {
            let notation = TreeView::new(&whole, self.names, &tree, Quantifier::Exists).notation();
            notation.lines().next().unwrap_or_default().to_owned()
        });
        let t = set(policies, diagram.policies(theta.t));
        let hc = set(theta.hc.iter().map(|&model| self.interpretation(atoms, model)), theta.hc.len() as u64);
        let m = self.interpretation(&atoms[..x], m);
        (self.report)(format!("{}QEM({binder}, φ, {m}) = {operator}({t}, {hc})", "  ".repeat(x)));
    }

    fn interpretation(&self, atoms: &[Atom], m: Interpretation) -> String {
        let value = |(x, atom): (usize, &Atom)| format!("{}={}", self.names[atom.index()], m.get(x));
        let values: Vec<String> = atoms.iter().enumerate().map(value).collect();
        if values.is_empty() { "ε".to_owned() } else { format!("⟨{}⟩", values.join(" ")) }
    }
}

/// Some members of a set, and its size. `size` is `u64::MAX` for that many members or more.
fn set(members: impl Iterator<Item = String>, size: u64) -> String {
    let mut shown: Vec<String> = Vec::new();
    for member in members {
        if shown.iter().map(String::len).sum::<usize>() > MAX_SET_LENGTH {
            let more =
                if size == u64::MAX { "many".to_owned() } else { (size - shown.len() as u64).to_string() };
            shown.push(format!("… {more} more"));
            break;
        }
        shown.push(member);
    }
    if shown.is_empty() { "∅".to_owned() } else { format!("{{{}}}", shown.join(", ")) }
}
