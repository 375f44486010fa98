//! The prefix of a grounded program, from its directives and binders or from its levels.

use qasp_logic::Quantifier;
use qasp_syntax::{Code, Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clingo::{Control, Symbol, SymbolicAtom};
use crate::heads::Heads;
use crate::translate::{BIND, LEVEL_PREDICATES, Pattern};

#[derive(Default)]
pub struct Bindings {
    /// Outermost first, each atom once.
    pub bound: Vec<Bound>,
    /// A ∀ on an atom that is bound further out, which no policy survives.
    pub rebound_universally: Option<Bound>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub struct Bound {
    pub quantifier: Quantifier,
    pub symbol: Symbol,
    pub at: Option<Span>,
}

/// Reads the prefix off the ground program. `level_heads` is only called for a program with levels.
pub fn read(
    control: &Control,
    written: &[(Quantifier, Pattern)],
    level_heads: impl FnOnce() -> Heads,
) -> Bindings {
    let mut bindings = Bindings::default();
    let levels: Vec<SymbolicAtom> =
        LEVEL_PREDICATES.iter().flat_map(|name| control.atoms_of(name, 2)).collect();
    let mut in_order = if levels.is_empty() {
        bindings.of_directives(control, written)
    } else {
        bindings.of_levels(&levels, &level_heads(), written.first().map(|(_, pattern)| pattern.at))
    };
    in_order.sort_by_key(|&(level, bound)| (level, bound.symbol));
    in_order.dedup_by_key(|&mut (level, bound)| (level, bound.symbol));
    let mut outer: FxHashMap<Symbol, Option<Span>> = FxHashMap::default();
    for (_, bound) in in_order {
        if let Some(&first) = outer.get(&bound.symbol) {
            bindings.rebind(bound, first);
        } else {
            outer.insert(bound.symbol, bound.at);
            bindings.bound.push(bound);
        }
    }
    // One statement can bind thousands of atoms, and one of them makes the point.
    let mut seen = FxHashSet::default();
    bindings.diagnostics.retain(|diagnostic| seen.insert((diagnostic.code, diagnostic.at)));
    bindings
}

/// The index and the atom in a fact that `Writer::describe` wrote.
pub fn described<'a>(
    fact: Symbol,
    pattern: impl FnOnce(usize) -> Option<&'a Pattern>,
) -> Option<(usize, Symbol)> {
    let &[index, arguments] = fact.arguments() else { return None };
    let index = usize::try_from(index.number()?).ok()?;
    let pattern = pattern(index)?;
    Some((index, Symbol::function(&pattern.name, arguments.arguments(), pattern.positive)))
}

/// The warning on each of the rules for levels at these places that derives no level.
pub fn idle_levels(control: &Control, heads: &Heads, places: Vec<Span>) -> Vec<Diagnostic> {
    let mut idle: FxHashSet<Span> = places.iter().copied().collect();
    for level in LEVEL_PREDICATES.iter().flat_map(|name| control.atoms_of(name, 2)) {
        for head in heads.of(level.symbol) {
            idle.remove(&head.atom);
        }
        if idle.is_empty() {
            break;
        }
    }
    places.into_iter().filter(|at| idle.contains(at)).map(|at| binds_nothing(None, at)).collect()
}

fn binds_nothing(player: Option<Quantifier>, at: Span) -> Diagnostic {
    let whose = player.map(|player| format!(" to {}", player.symbol())).unwrap_or_default();
    Diagnostic::new(Code::EmptyQuantifier, at, format!("this gives no atom{whose}"))
        .with_help("its condition never holds, or one of its intervals is empty")
}

impl Bindings {
    /// Takes the first `count` blocks out of the prefix, and returns their atoms.
    pub fn take_blocks(&mut self, count: usize) -> Vec<Bound> {
        let blocks = self.bound.chunk_by(|one, next| one.quantifier == next.quantifier);
        let atoms: usize = blocks.take(count).map(<[Bound]>::len).sum();
        self.bound.drain(..atoms).collect()
    }

    fn of_directives(&mut self, control: &Control, written: &[(Quantifier, Pattern)]) -> Vec<(i64, Bound)> {
        let mut all: Vec<(i64, Bound)> = Vec::new();
        for atom in control.atoms_of(BIND, 2) {
            let Some((index, symbol)) = described(atom.symbol, |index| Some(&written.get(index)?.1)) else {
                continue;
            };
            let bound = Bound { quantifier: written[index].0, symbol, at: Some(written[index].1.at) };
            if self.is_certain(atom, bound) {
                all.push((index as i64, bound));
            }
        }
        let used: FxHashSet<i64> = all.iter().map(|&(index, _)| index).collect();
        let unused = (0..).zip(written).filter(|(index, _)| !used.contains(index));
        if self.diagnostics.is_empty() {
            self.diagnostics
                .extend(unused.map(|(_, (player, pattern))| binds_nothing(Some(*player), pattern.at)));
        }
        all
    }

    fn of_levels(
        &mut self,
        levels: &[SymbolicAtom],
        heads: &Heads,
        directive: Option<Span>,
    ) -> Vec<(i64, Bound)> {
        let mut all: Vec<(i64, Bound)> = Vec::new();
        let mut players: FxHashMap<i32, Quantifier> = FxHashMap::default();
        for &atom in levels {
            let fact = atom.symbol;
            let at = heads.of(atom.symbol).next().map(|head| head.atom);
            let &[level, symbol] = fact.arguments() else { continue };
            if let Some(directive) = directive {
                let mixed = Diagnostic::new(
                    Code::MixedPrefix,
                    directive,
                    "the prefix is written with both levels and quantifiers",
                )
                .with_help("write all of it in one way, as there is no telling how the two would nest");
                self.diagnostics.push(
                    at.into_iter().fold(mixed, |mixed, at| mixed.with_label(at, "a level is given here")),
                );
                break;
            }
            let Some(level) = level.number().filter(|_| symbol.is_atom()) else {
                let message = format!("`{fact}` needs an integer and an atom as its arguments");
                self.diagnostics.push(Diagnostic::new(Code::BadLevel, at, message));
                continue;
            };
            let by_parity = if level % 2 == 0 { Quantifier::Forall } else { Quantifier::Exists };
            let quantifier = match fact.name() {
                Some("_exists") => Quantifier::Exists,
                Some("_forall") => Quantifier::Forall,
                _ => by_parity,
            };
            let bound = Bound { quantifier, symbol, at };
            if !self.is_certain(atom, bound) {
                continue;
            }
            if *players.entry(level).or_insert(quantifier) != quantifier {
                let message =
                    format!("level {level} has both quantifiers: `{fact}` is on the other player's level");
                let clash = Diagnostic::new(Code::BadLevel, at, message)
                    .with_help("give ∃ the odd levels and ∀ the even ones");
                self.diagnostics.push(clash);
            } else if quantifier != by_parity {
                let message = format!("`{fact}` is on a level that is {} by convention", by_parity.symbol());
                let help = format!(
                    "qasp reads it as {}; qasp2qbf takes odd levels as ∃ and even ones as ∀",
                    quantifier.symbol()
                );
                self.diagnostics.push(Diagnostic::new(Code::WrongQuantifier, at, message).with_help(help));
            }
            all.push((level.into(), bound));
        }
        all
    }

    /// Whether `atom`, which says that `bound` is in the prefix, is a fact. If it only may hold, that is an error.
    fn is_certain(&mut self, atom: SymbolicAtom, bound: Bound) -> bool {
        if !atom.is_fact && atom.number != 0 {
            let message =
                format!("whether `{}` is quantified depends on atoms that are not facts", bound.symbol);
            let help =
                "the prefix is fixed before the game starts: use only domain predicates in its conditions";
            self.diagnostics.push(Diagnostic::new(Code::PrefixNotFact, bound.at, message).with_help(help));
        }
        atom.is_fact
    }

    fn rebind(&mut self, inner: Bound, outer: Option<Span>) {
        let help = match inner.quantifier {
            Quantifier::Exists => "the outer quantifier counts, and this one has no effect",
            Quantifier::Forall => {
                self.rebound_universally.get_or_insert(inner);
                "∀ can now contradict the value that it already has, so there is no policy"
            }
        };
        let twice = Diagnostic::new(Code::BoundTwice, inner.at, format!("`{}` is bound twice", inner.symbol))
            .with_help(help);
        self.diagnostics
            .push(outer.into_iter().fold(twice, |twice, at| twice.with_label(at, "first bound here")));
    }
}
