//! How the models of a program differ on an atom, in Markdown.

use rustc_hash::FxHashSet;

use super::markdown::{cell, code};
use super::set;
use crate::AtomAt;

pub(super) const MAX_ROWS: usize = 6;
const MAX_ATOMS_LISTED: usize = 8;

/// A sample of the equilibrium models, which ignores the prefix.
#[derive(Clone, Debug, Default)]
pub struct Models {
    /// The true atoms of some of them, without facts that are not shown. One may come twice.
    pub sample: Vec<Vec<String>>,
    /// How many there are, and whether that is exact or a lower bound.
    pub count: Option<(u64, bool)>,
    /// The atoms that hold in all of them, and the others that hold in some.
    pub consequences: Option<(Vec<String>, Vec<String>)>,
}

/// What all the models share, said once, and a table with a row for each way in which they differ. `noun` is what one is called.
pub fn atom_in_models(mention: &AtomAt, models: &Models, noun: &str) -> Vec<String> {
    let (sentence, varies) = consequences(mention, models, noun).unzip();
    let table = table(mention, models, noun).filter(|_| mention.ground.is_some() || varies != Some(false));
    sentence.into_iter().chain(table).collect()
}

/// The sentence of [`atom_in_models`] without its table.
pub fn atom_in_all_models(mention: &AtomAt, models: &Models, noun: &str) -> Option<String> {
    consequences(mention, models, noun).map(|(sentence, _)| sentence)
}

impl Models {
    /// Whether an instance of the atom is known to hold in one of them.
    pub fn has(&self, mention: &AtomAt) -> bool {
        self.consequences
            .iter()
            .flat_map(|(all, some)| all.iter().chain(some))
            .any(|atom| mention.covers(atom))
    }
}

/// A sentence, and whether the models differ on the atom.
fn consequences(mention: &AtomAt, models: &Models, noun: &str) -> Option<(String, bool)> {
    if models.count == Some((0, true)) {
        return Some((format!("The program has **no** {noun}."), false));
    }
    let (all, some) = models.consequences.as_ref()?;
    let [all, some]: [Vec<&str>; 2] = [all, some]
        .map(|atoms| atoms.iter().map(String::as_str).filter(|atom| mention.covers(atom)).collect());
    let name = code(&mention.text());
    let varies = !some.is_empty();
    let sentence = match (&mention.ground, all.len(), some.len()) {
        (_, 0, 0) => format!("{name} holds in **no** {noun}."),
        (Some(_), 0, _) => format!("{name} holds in **some** {noun}s, but not in all."),
        (Some(_), ..) => format!("{name} holds in **all** {noun}s."),
        (None, _, 0) => format!("In **all** {noun}s, {name} is {}.", code(&abridged(all))),
        (None, 0, _) => format!("In only **some** {noun}s: {}.", code(&abridged(some))),
        (None, ..) => format!(
            "In **all** {noun}s: {}. In only **some**: {}.",
            code(&abridged(all)),
            code(&abridged(some))
        ),
    };
    Some((sentence, varies))
}

fn table(mention: &AtomAt, models: &Models, noun: &str) -> Option<String> {
    let first = models.sample.first()?;
    let shared: FxHashSet<&str> =
        models.consequences.iter().flat_map(|(all, _)| all).map(String::as_str).collect();
    let mut rows: Vec<(bool, Vec<&str>)> = Vec::new();
    for model in &models.sample {
        let own = model.iter().map(String::as_str).filter(|atom| !shared.contains(atom));
        let row = match &mention.ground {
            Some(name) => (shared.contains(&**name) || model.contains(name), own.collect()),
            None => (true, own.filter(|atom| mention.covers(atom)).collect()),
        };
        rows.extend((!rows.contains(&row)).then_some(row));
    }
    let distinct = rows.len();
    // Both values of a ground atom get their share of the rows.
    let held = rows.iter().filter(|row| row.0).count();
    let mut room = [distinct - held, held].map(|count| MAX_ROWS - (distinct - count).min(MAX_ROWS / 2));
    rows.retain(|row| {
        room[usize::from(row.0)].checked_sub(1).inspect(|&left| room[usize::from(row.0)] = left).is_some()
    });

    let mut lines: Vec<String> = Vec::new();
    if let Some(name) = &mention.ground {
        let common: Vec<&str> =
            first.iter().map(String::as_str).filter(|atom| shared.contains(atom)).collect();
        lines.extend(
            (!common.is_empty()).then(|| format!("Every {noun} has {}.\n", code(&abridged(common.clone())))),
        );
        if distinct == 1 && rows[0].1.is_empty() {
            return lines.pop().map(|line| line.trim_end().to_owned());
        }
        lines.push(format!(
            "| {} | {} |\n| :-: | --- |",
            cell(name),
            if common.is_empty() { "Its atoms" } else { "Its other atoms" }
        ));
        lines.extend(
            rows.iter().map(|(holds, atoms)| {
                format!("| {} | {} |", u8::from(*holds), cell(&abridged(atoms.clone())))
            }),
        );
    } else {
        rows.sort_by_key(|row| row.1.len());
        lines.push(format!("| How {} differs |\n| --- |", cell(&mention.text())));
        lines.extend(rows.iter().map(|(_, atoms)| format!("| {} |", cell(&abridged(atoms.clone())))));
    }
    let sampled = models.sample.iter().collect::<FxHashSet<_>>().len() as u64;
    match models.count {
        Some((count, true)) if count <= sampled && rows.len() == distinct => {}
        Some((count, exact)) => lines
            .push(format!("\nFrom a sample of {}{count} {noun}s.", if exact { "the " } else { "at least " })),
        None => lines.push("\nThere may be more.".to_owned()),
    }
    Some(lines.join("\n"))
}

pub(super) fn abridged(mut atoms: Vec<&str>) -> String {
    if atoms.len() > MAX_ATOMS_LISTED {
        atoms.truncate(MAX_ATOMS_LISTED);
        atoms.push("…");
    }
    set(&atoms)
}
