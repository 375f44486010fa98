//! What a run knows about an atom, and about the two ASP semantics, in Markdown.

use qasp_logic::{Atom, Policy, Quantifier};

use super::markdown::{block, cell, code};
use super::{Board, Form, Strategy, set};
use crate::AtomAt;

const MAX_RULES: usize = 12;
const MAX_ATOMS_LISTED: usize = 8;

/// A survey of the equilibrium models, which ignores the prefix.
#[derive(Clone, Debug, Default)]
pub struct Models {
    /// The true atoms of the first few, without facts that are not shown.
    pub sample: Vec<Vec<String>>,
    /// How many there are, and whether that is exact or a lower bound.
    pub count: Option<(u64, bool)>,
    /// The atoms that hold in all of them, and the others that hold in some.
    pub consequences: Option<(Vec<String>, Vec<String>)>,
}

/// One paragraph for each thing that is known. `standing`, from the text alone, serves where the board has no word.
pub fn atom_hover(
    mention: &AtomAt,
    standing: Option<String>,
    board: Option<Board<'_>>,
    strategy: Option<&Strategy>,
    models: Option<&Models>,
) -> Vec<String> {
    let mut paragraphs: Vec<String> =
        board.and_then(|board| binding(mention, board)).or(standing).into_iter().collect();
    paragraphs.extend(board.zip(strategy).and_then(|(board, strategy)| moves(mention, board, strategy)));
    if let Some(models) = models {
        let (sentence, varies) = consequences(mention, models).unzip();
        paragraphs.extend(sentence);
        // The table of a predicate has only its own instances, so without a difference its rows are all alike.
        paragraphs
            .extend(table(mention, models).filter(|_| mention.ground.is_some() || varies != Some(false)));
    }
    paragraphs
}

/// A sentence, and Markdown that shows the policy. `only_stephan` comes with the true atoms of a play that
/// Fandinno's semantics loses.
pub fn comparison(
    board: Board<'_>,
    [fandinno, stephan]: [&str; 2],
    only_stephan: Option<(Policy, Vec<Atom>)>,
) -> (String, String) {
    let Some((policy, lost_play)) = only_stephan else {
        let sentence = format!("Fandinno's and Stéphan's semantics accept the same policies: {fandinno}.");
        return (sentence.clone(), sentence);
    };
    let counts = format!("Policies: {fandinno} under Fandinno's semantics, {stephan} under Stéphan's.");
    let strategy = Strategy { player: Quantifier::Exists, form: Form::Circuit(policy) };
    let summary =
        strategy.view(board).map(|view| view.summary(|_| true, 120)).filter(|rules| !rules.is_empty());
    let play = set(&board.names_of(&lost_play));
    let sentence = format!(
        "{counts} Only Stéphan's accepts {}: no equilibrium model agrees with its play {play}.",
        summary.as_deref().unwrap_or("λ")
    );
    let markdown = format!(
        "{counts}\n\nOnly Stéphan's accepts this one:\n\n{}\n\nNo equilibrium model agrees with its play {}. \
         Stéphan's semantics wins that play by adding its true atoms as facts.",
        block(&strategy.rules(board, 200)),
        code(&play),
    );
    (sentence, markdown)
}

impl AtomAt {
    fn covers(&self, atom: &str) -> bool {
        match &self.ground {
            Some(name) => name == atom,
            None => {
                atom.trim_start_matches('-').starts_with(&*self.predicate.name) && self.pattern.matches(atom)
            }
        }
    }

    fn text(&self) -> String {
        self.pattern.to_string()
    }
}

fn binding(mention: &AtomAt, board: Board<'_>) -> Option<String> {
    let blocks = board.prefix.blocks();
    let mut sentences = Vec::new();
    for (player, word) in [(Quantifier::Exists, "existential"), (Quantifier::Forall, "universal")] {
        let own = blocks.iter().zip(1..).filter(|(block, _)| block.quantifier == player);
        let numbers: Vec<usize> = own
            .filter(|(block, _)| block.atoms.iter().any(|&atom| mention.covers(board.name(atom))))
            .map(|(_, number)| number)
            .collect();
        let place = match numbers[..] {
            [] => continue,
            [only] => format!("block {only}"),
            [first, .., last] => format!("{} blocks, from {first} to {last}", numbers.len()),
        };
        sentences.push(format!("**{} {word}**, in {place} of {}", player.symbol(), blocks.len()));
    }
    (!sentences.is_empty()).then(|| format!("{} is {}.", code(&mention.text()), sentences.join(" and ")))
}

fn moves(mention: &AtomAt, board: Board<'_>, strategy: &Strategy) -> Option<String> {
    let chosen = |atom: Atom| mention.covers(board.name(atom));
    let first = board.prefix.atoms_of(strategy.player).find(|&atom| chosen(atom))?;
    let rules = match (strategy.view(board), &mention.ground) {
        (Some(view), Some(_)) => view.rule(first)?.to_string(),
        (Some(view), None) => view.rules(chosen, MAX_RULES),
        (None, _) => strategy.notation(board),
    };
    Some(format!("In the {}:\n{}", strategy.name(), block(&rules)))
}

/// A sentence, and whether the models differ on the atom.
fn consequences(mention: &AtomAt, models: &Models) -> Option<(String, bool)> {
    if models.count == Some((0, true)) {
        return Some(("The program has **no** equilibrium model.".to_owned(), false));
    }
    let (all, some) = models.consequences.as_ref()?;
    let [all, some]: [Vec<&str>; 2] = [all, some]
        .map(|atoms| atoms.iter().map(String::as_str).filter(|atom| mention.covers(atom)).collect());
    let name = code(&mention.text());
    let sentence = match (&mention.ground, all.len(), some.len()) {
        (_, 0, 0) => format!("{name} holds in **no** equilibrium model."),
        (Some(_), 0, _) => format!("{name} holds in **some** equilibrium models, but not in all."),
        (Some(_), ..) => format!("{name} holds in **all** equilibrium models."),
        (None, _, 0) => format!("In **all** equilibrium models, {name} is {}.", code(&abridged(all))),
        (None, all, some) => {
            format!(
                "Instances of {name} that hold in **all** equilibrium models: {all}; in only **some**: {some}."
            )
        }
    };
    Some((sentence, !some.is_empty()))
}

fn table(mention: &AtomAt, models: &Models) -> Option<String> {
    if models.sample.is_empty() {
        return None;
    }
    let facts = models.consequences.as_ref().map_or(&[][..], |(all, _)| all);
    let is_fact = mention.ground.as_ref().is_some_and(|name| facts.contains(name));
    let mut rows = vec![match &mention.ground {
        Some(name) => format!("| {} | Equilibrium model |\n| :-: | --- |", cell(name)),
        None => format!("| | {} in the model |\n| --: | --- |", cell(&mention.text())),
    }];
    for (model, number) in models.sample.iter().zip(1..) {
        let mut own: Vec<&str> =
            model.iter().map(String::as_str).filter(|atom| mention.covers(atom)).collect();
        rows.push(match &mention.ground {
            Some(_) => {
                let all = model.iter().map(String::as_str).collect();
                format!("| {} | {} |", u8::from(is_fact || !own.is_empty()), cell(&abridged(all)))
            }
            None => {
                let hidden = facts.iter().filter(|atom| mention.covers(atom)).take(MAX_ATOMS_LISTED + 1);
                own.extend(hidden.filter(|atom| !model.contains(atom)).map(String::as_str));
                format!("| {number} | {} |", cell(&abridged(own)))
            }
        });
    }
    let left_out = |count: u64| count.saturating_sub(models.sample.len() as u64);
    match models.count {
        Some((count, true)) if left_out(count) == 0 => {}
        Some((count, true)) => rows.push(format!("\n{} more left out.", left_out(count))),
        Some((count, false)) => rows.push(format!("\nAt least {} more left out.", left_out(count))),
        None => rows.push("\nThere may be more.".to_owned()),
    }
    Some(rows.join("\n"))
}

fn abridged(mut atoms: Vec<&str>) -> String {
    if atoms.len() > MAX_ATOMS_LISTED {
        atoms.truncate(MAX_ATOMS_LISTED);
        atoms.push("…");
    }
    set(&atoms)
}
