//! Quantified Boolean formulas in the QDIMACS and QCIR formats.
//!
//! In both, a variable that no quantifier binds is existential and outermost.

mod prenex;
mod qcir;
mod qdimacs;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Literal, Program};
use crate::{Atom, Formula, Prefix, Quantifier};

/// A file format for quantified Boolean formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A prefix and clauses. Plain DIMACS counts as this too.
    Qdimacs,
    /// A prefix and a circuit.
    Qcir,
}

/// A conjunction of clauses over variables and gates.
#[derive(Clone, Debug, Default)]
pub struct Qbf {
    /// Each variable as a ground atom: `x7` for the number 7.
    pub names: Vec<String>,
    /// Binds every variable, and they are numbered in its order.
    pub prefix: Prefix,
    /// Conjunctions, whose atoms follow the variables'. Each reads only earlier ones.
    pub gates: Vec<Vec<Literal>>,
    /// Each with the bytes that it was read from.
    pub clauses: Vec<(Vec<Literal>, Range<usize>)>,
    /// Something odd in the file that did not keep it from being read.
    pub warning: Option<FileFault>,
}

/// An error or an oddity in a QDIMACS or QCIR file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileFault {
    /// In bytes.
    pub at: Range<usize>,
    /// What is wrong there.
    pub message: String,
}

/// Another name for [`FileFault`].
pub type Problem = FileFault;

/// Reads a whole file, or gives its first error.
pub fn read(format: Format, text: &str) -> Result<Qbf, FileFault> {
    match format {
        Format::Qdimacs => qdimacs::read(text),
        Format::Qcir => qcir::read(text),
    }
}

/// The numbers of variables and clauses in the header of a QDIMACS text.
pub fn announced_sizes(qdimacs: &str) -> Option<(usize, usize)> {
    lines(qdimacs).find(|line| line.trim_start().starts_with('p')).and_then(qdimacs::sizes)
}

impl Format {
    /// The format of a file by its name, or else by its header. `None` is for QASP.
    pub fn of(name: &str, text: &str) -> Option<Self> {
        match name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).as_deref() {
            Some("qdimacs" | "dimacs" | "cnf") => return Some(Self::Qdimacs),
            Some("qcir") => return Some(Self::Qcir),
            _ => {}
        }
        if text.trim_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case("#qcir")) {
            return Some(Self::Qcir);
        }
        let first = lines(text).map(str::trim).find(|line| !line.is_empty() && !line.starts_with('c'))?;
        first.split_whitespace().take(2).eq(["p", "cnf"]).then_some(Self::Qdimacs)
    }
}

impl Qbf {
    /// A program with an answer set for each classical model.
    pub fn program(&self) -> Program {
        let mut program = Program { atoms: self.names.len(), rules: Vec::new() };
        for (_, atom) in self.prefix.bindings() {
            program.choose(atom);
        }
        for inputs in &self.gates {
            let gate = program.fresh_atom();
            program.derive(gate, inputs.iter().copied());
        }
        for (clause, _) in &self.clauses {
            program.forbid(clause.iter().map(|&literal| !literal));
        }
        program
    }

    /// Each clause as a formula in negation normal form. `None` if writing out the shared gates makes that
    /// deeper or larger than the limits.
    pub fn formulas(&self, most_depth: usize, most_size: usize) -> Option<Vec<Formula>> {
        let mut room = most_size;
        let clause = |(clause, _): &(Vec<Literal>, Range<usize>)| {
            let disjuncts = clause.iter().map(|&literal| self.formula(literal, most_depth, &mut room));
            Some(Formula::Or(disjuncts.collect::<Option<_>>()?))
        };
        self.clauses.iter().map(clause).collect()
    }

    fn formula(&self, literal: Literal, depth: usize, room: &mut usize) -> Option<Formula> {
        *room = room.checked_sub(1)?;
        let Some(gate) = literal.atom.index().checked_sub(self.names.len()) else {
            let atom = Formula::Atom(literal.atom);
            return Some(if literal.positive { atom } else { atom.negated() });
        };
        let depth = depth.checked_sub(1)?;
        let inputs = self.gates[gate]
            .iter()
            .map(|&input| self.formula(if literal.positive { input } else { !input }, depth, room));
        let inputs = inputs.collect::<Option<_>>()?;
        Some(if literal.positive { Formula::And(inputs) } else { Formula::Or(inputs) })
    }
}

/// A name, and whether it stands without a minus.
type Signed<'a> = (&'a str, bool);

/// The variables of a file as they are met, by their spelling.
#[derive(Default)]
struct Variables<'a> {
    bound: Vec<(Quantifier, &'a str)>,
    free: Vec<&'a str>,
    known: FxHashSet<&'a str>,
}

impl<'a> Variables<'a> {
    /// Quantifies the variable that `word` names. `word` is part of `text`.
    fn bind(&mut self, quantifier: Option<Quantifier>, word: &'a str, text: &str) -> Result<(), FileFault> {
        if !self.known.insert(word) {
            return Err(FileFault::new(text, word, format!("the variable `{word}` is bound twice")));
        }
        match quantifier {
            Some(quantifier) => self.bound.push((quantifier, word)),
            None => self.free.push(word),
        }
        Ok(())
    }

    fn mention(&mut self, word: &'a str) {
        if self.known.insert(word) {
            self.free.push(word);
        }
    }

    /// A formula with this prefix and no matrix yet, and the atom of each variable.
    fn number(&self) -> (Qbf, FxHashMap<&'a str, Atom>) {
        let mut qbf = Qbf::default();
        let mut atoms = FxHashMap::default();
        let free = self.free.iter().map(|&word| (Quantifier::Exists, word));
        for (quantifier, word) in free.chain(self.bound.iter().copied()) {
            let atom = Atom::new(qbf.names.len());
            qbf.names.push(self.atom_name(word));
            qbf.prefix.push(quantifier, atom);
            atoms.insert(word, atom);
        }
        (qbf, atoms)
    }

    fn atom_name(&self, word: &str) -> String {
        let numbered = format!("x{word}");
        if word.starts_with(|first: char| first.is_ascii_lowercase()) && word != "not" {
            word.to_owned()
        } else if word.bytes().all(|byte| byte.is_ascii_digit()) && !self.known.contains(&numbered[..]) {
            numbered
        } else {
            format!("x(\"{word}\")")
        }
    }
}

impl FileFault {
    /// A fault at one place of a file. `part` is a slice of `text`.
    fn new(text: &str, part: &str, message: impl Into<String>) -> Self {
        Self { at: range(text, part), message: message.into() }
    }
}

/// Where `part`, a slice of `text`, is.
fn range(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r'])
}
