//! What a run has found, as an editor or a terminal shows it.

mod defeat;
mod hints;
mod hover;
pub mod markdown;
mod models;
mod plays;
mod position;
mod rules;
mod strategy;

pub use defeat::defeat_in_words;
pub use hints::{Hint, hints, model_hint};
pub use hover::{atom_hover, comparison};
pub use models::{Models, atom_in_all_models, atom_in_models};
pub use plays::{atom_in_play, atom_in_plays};
pub use position::Position;
pub use strategy::{Decisions, Form, ShownStrategy};

pub use qasp_logic::sections::cost_in_words;
use qasp_logic::{Atom, Block, Prefix, Quantifier};
use qasp_syntax::Span;
use serde::Serialize;

/// The prefix of a ground program. The slices are indexed by atom.
#[derive(Clone, Copy)]
pub struct NamedPrefix<'a> {
    /// The quantified atoms, by their numbers.
    pub prefix: &'a Prefix,
    /// Each atom as clingo prints it, at its index.
    pub names: &'a [String],
    /// Where the text quantifies each atom, at its index.
    pub bound_at: &'a [Option<Span>],
}

#[doc(hidden)]
pub type Board<'a> = NamedPrefix<'a>;

/// Another name for [`ShownStrategy`].
pub type Strategy = ShownStrategy;

/// A block of the prefix, with its atoms by name.
#[derive(Serialize)]
pub struct NamedBlock<'a> {
    /// Whose turn it is.
    pub quantifier: Quantifier,
    /// In prefix order.
    pub atoms: Vec<&'a str>,
}

impl<'a> NamedPrefix<'a> {
    /// The atom as clingo prints it.
    pub fn name(&self, atom: Atom) -> &'a str {
        &self.names[atom.index()]
    }

    /// The quantified atom that is printed as `name`, if there is one.
    pub fn find(&self, name: &str) -> Option<Atom> {
        self.names.iter().position(|known| known == name).map(Atom::new)
    }

    /// The name of each atom.
    pub fn names_of(&self, atoms: &[Atom]) -> Vec<&'a str> {
        atoms.iter().map(|&atom| self.name(atom)).collect()
    }

    /// All blocks of the prefix.
    pub fn named_blocks(&self) -> Vec<NamedBlock<'a>> {
        self.named(self.prefix.blocks())
    }

    /// Other blocks over the same atoms, such as the sections of ASP(Q).
    pub fn named(&self, blocks: &[Block]) -> Vec<NamedBlock<'a>> {
        blocks
            .iter()
            .map(|block| NamedBlock { quantifier: block.quantifier, atoms: self.names_of(&block.atoms) })
            .collect()
    }

    /// The binder as the paper writes it if that is short, else the size of each block.
    pub fn prefix_in_brief(&self) -> String {
        const MAX_ATOMS: usize = 8;
        const MAX_BLOCKS: usize = 12;
        let blocks = self.prefix.blocks();
        match self.prefix.len() {
            0 => "empty".to_owned(),
            1..=MAX_ATOMS => self.prefix.text(self.names),
            atoms if blocks.len() > MAX_BLOCKS => format!("{atoms} atoms in {} blocks", blocks.len()),
            atoms => {
                let sizes =
                    blocks.iter().map(|block| format!("{} {}", block.quantifier.symbol(), block.atoms.len()));
                format!("{atoms} atoms in blocks of {}", sizes.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// The atoms written as a set, such as `{a, b}`.
pub fn set(atoms: &[impl AsRef<str>]) -> String {
    format!("{{{}}}", atoms.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", "))
}

/// The text, or its first `max_chars` characters and `…`.
pub fn shortened(text: &str, max_chars: usize) -> String {
    text.char_indices()
        .nth(max_chars)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
