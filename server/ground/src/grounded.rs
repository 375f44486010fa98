//! A ground program, and the way back from its atoms to names and places.

use qasp_logic::program::{Literal, Program};
use qasp_logic::sections::Weight;
use qasp_logic::{Atom, Prefix};
use qasp_syntax::{Diagnostic, Span, SyntaxKind as K};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::GroundOptions;
use crate::clingo::{Control, Symbol};
use crate::heads::{self, Heads};
use crate::prefix::Bindings;
use crate::rules::{Numbering, Shown};
use crate::statements::Located;
use crate::translate::{Kind, LEVEL_PREDICATES, OFF, RESERVED, Translation};

/// A ground program under a prefix. Its answer sets that agree with a play are those that win it, under the semantics it was
/// grounded for.
pub struct Ground {
    /// The ground rules.
    pub program: Program,
    /// Over the atoms `0..prefix.len()`, in that order.
    pub prefix: Prefix,
    /// The warnings that came up while grounding.
    pub diagnostics: Vec<Diagnostic>,
    /// Of `#minimize`, `#maximize` and weak constraints.
    pub weights: Vec<Weight>,
    /// The atoms of `#project`, if the program has that.
    pub projection: Option<Vec<Atom>>,
    /// Those of aspif, which has no text to put them into.
    pub(crate) ground_switches: Option<Vec<Statement>>,
    pub(crate) control: Control,
    pub(crate) numbering: Numbering,
    pub(crate) shown: Vec<Shown>,
    pub(crate) bindings: Bindings,
    pub(crate) translation: Translation,
    pub(crate) statements: Vec<Located>,
    pub(crate) given: Vec<(Symbol, bool)>,
    pub(crate) supposed: Vec<Symbol>,
    pub(crate) options: GroundOptions,
}

/// An atom that the user wrote.
pub struct Named {
    /// Its number in the ground program.
    pub atom: Atom,
    /// As clingo prints it.
    pub name: String,
    /// Whether the grounder found that it holds in every answer set.
    pub is_fact: bool,
}

/// A statement that can be switched off.
#[derive(Clone)]
pub struct Statement {
    /// Its place in the text.
    pub at: Span,
    /// What kind of statement it is.
    pub kind: Kind,
    /// Its ground instances, each with a switch of its own.
    pub instances: Vec<Instance>,
}

/// One ground instance of a [`Statement`].
#[derive(Clone)]
pub struct Instance {
    /// No rule derives this atom. Where it is true, the instance is off.
    pub off: Atom,
    /// Such as `X = 1, T = 2`; empty for a statement without variables.
    pub values: String,
}

impl Ground {
    /// The name of each quantified atom, and where it is bound.
    pub fn quantified(&self) -> impl Iterator<Item = (String, Option<Span>)> + '_ {
        self.bindings.bound.iter().map(|bound| (bound.symbol.to_string(), bound.at))
    }

    /// An atom that ∀ binds a second time, and where. There is then no policy.
    pub fn rebound_universally(&self) -> Option<(String, Option<Span>)> {
        self.bindings.rebound_universally.map(|bound| (bound.symbol.to_string(), bound.at))
    }

    /// The user's atoms that the program mentions, in clingo's order of terms.
    pub fn named(&self) -> Vec<Named> {
        named(&self.control, &self.numbering)
    }

    /// What `#show` shows when the literals hold, in clingo's order of terms. A term may come more than once.
    pub fn shown(&self) -> Vec<(String, &[Literal])> {
        shown(self.shown.iter())
    }

    /// The atoms of [`GroundOptions::supposed`].
    pub fn supposed(&self) -> Vec<Atom> {
        self.supposed.iter().filter_map(|&symbol| self.atom(symbol)).collect()
    }

    /// The statements of [`GroundOptions::switchable`] that have a ground instance, in text order.
    pub fn switchable(&self) -> Vec<Statement> {
        self.ground_switches
            .clone()
            .unwrap_or_else(|| switchable(&self.translation, &self.control, &self.numbering))
    }

    /// The places of the constraints that have a switch and no ground instance.
    pub fn dropped_constraints(&self) -> Vec<Span> {
        dropped_constraints(&self.translation, &self.switchable())
    }

    /// A statement whose head fits one of the `names`, if possible one with a negation.
    pub fn statement_deriving<'a>(&self, names: impl Iterator<Item = &'a str>) -> Option<Span> {
        let heads = Heads::new(&self.statements, &self.options.constants, heads::derivable);
        let candidates = names.filter_map(Symbol::parse).flat_map(|symbol| heads.of(symbol));
        let negates = |located: &&Located| {
            located
                .statement
                .node
                .descendants_with_tokens()
                .any(|part| matches!(part.kind(), K::NotKw | K::NotSign))
        };
        candidates
            .map(|head| &self.statements[head.statement])
            .min_by_key(|located| !negates(located))
            .map(Located::span)
    }

    pub(crate) fn atom(&self, symbol: Symbol) -> Option<Atom> {
        self.numbering.get(self.control.find(symbol)?.number)
    }
}

pub(crate) fn named(control: &Control, numbering: &Numbering) -> Vec<Named> {
    let mut atoms = control.atoms();
    atoms.retain(|atom| belongs_to_matrix(atom.symbol));
    atoms.sort_by_key(|atom| atom.symbol);
    let named = atoms.into_iter().filter_map(|found| {
        Some(Named {
            atom: numbering.get(found.number)?,
            name: found.symbol.to_string(),
            is_fact: found.is_fact,
        })
    });
    named.collect()
}

pub(crate) fn shown<'a>(all: impl Iterator<Item = &'a Shown>) -> Vec<(String, &'a [Literal])> {
    let mut shown: Vec<&Shown> = all.filter(|(symbol, _)| belongs_to_matrix(*symbol)).collect();
    shown.sort_by_key(|(symbol, _)| *symbol);
    shown.into_iter().map(|(symbol, condition)| (symbol.to_string(), &condition[..])).collect()
}

pub(crate) fn switchable(
    translation: &Translation,
    control: &Control,
    numbering: &Numbering,
) -> Vec<Statement> {
    let switches = &translation.switches;
    let mut statements: Vec<Statement> = switches
        .iter()
        .map(|switch| Statement { at: switch.at, kind: switch.kind, instances: Vec::new() })
        .collect();
    let mut found = control.atoms_of(OFF, 2);
    found.sort_by_key(|off| off.symbol);
    for off in found {
        let (Some(atom), &[index, values]) = (numbering.get(off.number), off.symbol.arguments()) else {
            continue;
        };
        let Some(index) =
            index.number().and_then(|index| usize::try_from(index).ok()).filter(|&i| i < switches.len())
        else {
            continue;
        };
        let values = switches[index]
            .variables
            .iter()
            .zip(values.arguments())
            .map(|(name, value)| format!("{name} = {value}"));
        statements[index]
            .instances
            .push(Instance { off: atom, values: values.collect::<Vec<String>>().join(", ") });
    }
    statements.retain(|statement| !statement.instances.is_empty());
    // A statement that stands in several sections has a switch in each.
    let mut places: FxHashMap<Span, usize> = FxHashMap::default();
    let mut merged: Vec<Statement> = Vec::new();
    for statement in statements {
        let place = *places.entry(statement.at).or_insert(merged.len());
        match merged.get_mut(place) {
            Some(first) => first.instances.extend(statement.instances),
            None => merged.push(statement),
        }
    }
    merged
}

pub(crate) fn dropped_constraints(translation: &Translation, with_instances: &[Statement]) -> Vec<Span> {
    let kept: FxHashSet<Span> = with_instances.iter().map(|statement| statement.at).collect();
    let constraints = translation.switches.iter().filter(|switch| switch.kind == Kind::Constraint);
    constraints.map(|switch| switch.at).filter(|at| !kept.contains(at)).collect()
}

/// Levels are the prefix, and qasp's own atoms are scaffolding.
pub(crate) fn belongs_to_matrix(symbol: Symbol) -> bool {
    symbol.name().is_none_or(|name| {
        !(name.starts_with(RESERVED) || LEVEL_PREDICATES.contains(&name) && symbol.arguments().len() == 2)
    })
}
