//! What a run knows about an atom, and about the two ASP semantics, in Markdown.

use qasp_logic::{Atom, Policy, Quantifier};

use super::markdown::{block, code};
use super::rules::Rules;
use super::{Form, Models, NamedPrefix, ShownStrategy, atom_in_models, set};
use crate::AtomAt;

const MAX_RULES: usize = 12;

/// One paragraph for each thing that is known. `standing`, from the text alone, serves where the prefix has no word.
pub fn atom_hover(
    mention: &AtomAt,
    standing: Option<String>,
    named_prefix: Option<NamedPrefix<'_>>,
    strategy: Option<&ShownStrategy>,
    models: Option<&Models>,
) -> Vec<String> {
    let mut paragraphs: Vec<String> = named_prefix
        .and_then(|named_prefix| binding(mention, named_prefix))
        .or(standing)
        .into_iter()
        .collect();
    paragraphs.extend(
        named_prefix
            .zip(strategy)
            .and_then(|(named_prefix, strategy)| moves(mention, named_prefix, strategy)),
    );
    paragraphs
        .extend(models.into_iter().flat_map(|models| atom_in_models(mention, models, "equilibrium model")));
    paragraphs
}

/// A sentence, and Markdown that shows the policy. `only_stephan` comes with the true atoms of a play that
/// Fandinno's semantics loses.
pub fn comparison(
    named_prefix: NamedPrefix<'_>,
    [fandinno, stephan]: [&str; 2],
    only_stephan: Option<(Policy, Vec<Atom>)>,
) -> (String, String) {
    let Some((policy, lost_play)) = only_stephan else {
        let sentence = format!("Fandinno's and Stéphan's semantics accept the same policies: {fandinno}.");
        return (sentence.clone(), sentence);
    };
    let counts = format!("Policies: {fandinno} under Fandinno's semantics, {stephan} under Stéphan's.");
    let strategy = ShownStrategy { player: Quantifier::Exists, form: Form::Circuit(policy) };
    let summary =
        strategy.view(named_prefix).map(|view| view.summary(|_| true, 120)).filter(|rules| !rules.is_empty());
    let play = set(&named_prefix.names_of(&lost_play));
    let sentence = format!(
        "{counts} Only Stéphan's accepts {}: no equilibrium model agrees with its play {play}.",
        summary.as_deref().unwrap_or("λ")
    );
    let markdown = format!(
        "{counts}\n\nOnly Stéphan's accepts this one:\n\n{}\n\nNo equilibrium model agrees with its play {}. \
         Stéphan's semantics wins that play by adding its true atoms as facts.",
        block(&strategy.rules(named_prefix, 200)),
        code(&play),
    );
    (sentence, markdown)
}

impl AtomAt {
    pub(super) fn covers(&self, atom: &str) -> bool {
        match &self.ground {
            Some(name) => name == atom,
            None => {
                atom.trim_start_matches('-').starts_with(&*self.predicate.name) && self.pattern.matches(atom)
            }
        }
    }

    pub(super) fn text(&self) -> String {
        self.pattern.to_string()
    }
}

fn binding(mention: &AtomAt, named_prefix: NamedPrefix<'_>) -> Option<String> {
    let blocks = named_prefix.prefix.blocks();
    let mut sentences = Vec::new();
    for (player, word) in [(Quantifier::Exists, "existential"), (Quantifier::Forall, "universal")] {
        let own = blocks.iter().zip(1..).filter(|(block, _)| block.quantifier == player);
        let numbers: Vec<usize> = own
            .filter(|(block, _)| block.atoms.iter().any(|&atom| mention.covers(named_prefix.name(atom))))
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

fn moves(mention: &AtomAt, named_prefix: NamedPrefix<'_>, strategy: &ShownStrategy) -> Option<String> {
    let first =
        named_prefix.prefix.atoms_of(strategy.player).find(|&atom| mention.covers(named_prefix.name(atom)));
    let text = match (Rules::new(strategy, named_prefix), first.filter(|_| mention.ground.is_some())) {
        (Some(rules), Some(atom)) => rules.of(atom, MAX_RULES)?,
        (Some(rules), None) => rules.some(&|_, word| mention.covers(word), MAX_RULES)?,
        (None, _) => first.map(|_| strategy.notation(named_prefix))?,
    };
    Some(format!("In the {}:\n{}", strategy.name(), block(&text)))
}
