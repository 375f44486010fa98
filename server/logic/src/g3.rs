//! Truth tables in G3, and equilibrium models by the definition.

use crate::interpretation::{Interpretation, NumberedFormula};
use crate::{Formula, TooManyAtoms, Truth};

/// The equilibrium models, each as its true atoms in rising order.
pub fn equilibrium_models<A: Clone + Ord>(formula: &Formula<A>) -> Result<Vec<Vec<A>>, TooManyAtoms> {
    let matrix = NumberedFormula::new([], formula)?;
    let true_atoms = |m: Interpretation| -> Vec<A> {
        let atoms = matrix.atoms.iter().enumerate();
        atoms.filter(|&(index, _)| m.get(index) == Truth::True).map(|(_, atom)| atom.clone()).collect()
    };
    Ok(Interpretation::all(matrix.atoms.len())
        .filter(|&m| matrix.has_equilibrium_model(m))
        .map(true_atoms)
        .collect())
}

/// A formula's value under each interpretation of its atoms, in the order of the paper's table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table<A> {
    /// In rising order.
    pub atoms: Vec<A>,
    /// One for each interpretation.
    pub rows: Vec<Row>,
}

/// One line of a [`Table`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// The value of each of [`Table::atoms`].
    pub interpretation: Vec<Truth>,
    /// The formula's value under that interpretation.
    pub value: Truth,
    /// Whether this is an equilibrium model of the formula taken alone.
    pub is_equilibrium: bool,
}

impl<A: Clone + Ord> Table<A> {
    /// The table, unless the formula has more than `max_atoms` atoms.
    pub fn new(formula: &Formula<A>, max_atoms: usize) -> Option<Self> {
        let matrix =
            NumberedFormula::new([], formula).ok().filter(|matrix| matrix.atoms.len() <= max_atoms)?;
        let row = |m: Interpretation| Row {
            interpretation: (0..matrix.atoms.len()).map(|atom| m.get(atom)).collect(),
            value: matrix.value(m),
            is_equilibrium: matrix.has_equilibrium_model(m),
        };
        let rows = Interpretation::all(matrix.atoms.len()).map(row).collect();
        Some(Self { atoms: matrix.atoms, rows })
    }

    /// The table as text for a monospaced font. As in the paper, it has a line for each atom, one for the formula φ, and a
    /// column for each interpretation.
    pub fn text<N: AsRef<str>>(&self, name: &impl Fn(&A) -> N) -> String {
        let width = self.atoms.iter().map(|atom| name(atom).as_ref().chars().count()).max().unwrap_or(1);
        let line = |head: &str, cell: &dyn Fn(&Row) -> Truth| {
            let cells: Vec<String> = self.rows.iter().map(|row| cell(row).to_string()).collect();
            format!("{head:width$} │ {}", cells.join(" "))
        };
        let atoms = self.atoms.iter().enumerate();
        let mut lines: Vec<String> =
            atoms.map(|(index, atom)| line(name(atom).as_ref(), &|row| row.interpretation[index])).collect();
        lines.push(format!("{}┼{}", "─".repeat(width + 1), "──".repeat(self.rows.len())));
        lines.push(line("φ", &|row| row.value));
        lines.join("\n")
    }
}
