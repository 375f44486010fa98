//! Grounds an ASP(Q) program, one section after the other, as clingo grounds the steps of an incremental program.
//!
//! An atom belongs to the first section that has a ground rule for it. In a later head it is already fixed, so it moves to
//! the body: `a | b :- c.` becomes `b :- c, not a.` In an earlier body it is false.

mod earlier;
mod interface;
mod observation;
mod outline;
mod ownership;
mod unrolled;

use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::sections::{Section, Sections, Weight};
use qasp_logic::{Atom, Quantifier, Semantics};
use qasp_syntax::pattern::Predicate;
use qasp_syntax::{Code, Diagnostic, FileId, Sources, Span};
use rustc_hash::FxHashSet;

use crate::clingo::{Control, Observed, Symbol};
use crate::grounded::{self, Named, Statement};
use crate::grounding::{control, stop_at_errors};
use crate::heads::predicate_of;
use crate::rules::{self, Numbering, Shown};
use crate::translate::{self, COST, Translation, TranslationOptions};
use crate::{GroundOptions, messages, overflow, recursion, statements};
pub(crate) use interface::Interface;
pub(crate) use outline::{Outline, Part};
pub use unrolled::unrolled;

/// A ground ASP(Q) program, and the way back from its atoms and sections to names and places.
pub struct GroundSections {
    /// With every repetition unrolled.
    pub sections: Sections,
    /// The user's marker for each section, that of the constraints too.
    pub markers: Vec<Option<Span>>,
    /// For each section, the round constant and its value if the section is repeated.
    pub rounds: Vec<Option<(String, i32)>>,
    /// The atoms of `#project` that the first section may derive, if the program has that statement.
    pub projection: Option<Vec<Atom>>,
    /// The tester's own predicates whose names the generator uses too, each with the name that its atoms go by.
    pub primed: Vec<(Predicate, String)>,
    /// The warnings.
    pub diagnostics: Vec<Diagnostic>,
    control: Control,
    numbering: Numbering,
    symbols: Vec<Option<Symbol>>,
    /// What each section shows of its atoms.
    shown_atoms: Vec<Vec<Shown>>,
    /// The terms that are shown of the plays up to each section, where that has been grounded.
    shown_terms: Vec<Vec<Shown>>,
    translation: Translation,
}

/// Whether a file has `%@exists`, `%@forall` or `%@alternate`, which makes the program one of ASP(Q).
pub fn has_sections(sources: &Sources) -> bool {
    let mut texts = sources.files.iter().map(|source| &source.text);
    texts.any(|text| {
        // Most are settled by their first lines.
        let last =
            ["%@exists", "%@forall", "%@alternate"].into_iter().filter_map(|word| text.find(word)).min();
        let head = last.map(|at| &text[..text[at..].find(['\n', '\r']).map_or(text.len(), |end| at + end)]);
        head.is_some_and(|head| has_quantifier(head) || has_quantifier(text))
    })
}

fn has_quantifier(text: &str) -> bool {
    let parse = qasp_syntax::parse(text);
    let mut markers = parse.items().flat_map(|item| qasp_syntax::markers(item).0);
    markers.any(|marker| marker.kind.opens_turn())
}

/// The program [has sections](has_sections), or a `tester` among its roots. Of the `options`, the constants, the switches,
/// the tester and the earlier moves apply.
pub fn ground_sections(
    sources: &Sources,
    tester: Option<FileId>,
    options: &GroundOptions,
) -> Result<GroundSections, Vec<Diagnostic>> {
    let tester = options.tester.clone().with_file(tester);
    let (text, mut diagnostics) = statements::read_sections(sources, &tester);
    diagnostics.retain(|found| found.code != Code::IgnoredOptimization);
    let outline = Outline::new(sources, &text, &tester, &options.constants, &mut diagnostics);
    stop_at_errors(&diagnostics)?;
    let wanted = TranslationOptions {
        constants: &options.constants,
        semantics: Semantics::Fandinno,
        switchable: options.switchable,
        traced: &options.traced,
        wants_matrix: false,
        has_weights: false,
    };
    let count = outline.turns.len() + 1;
    let mut translation = translate::in_sections(sources, &text.statements, &outline, &wanted);
    diagnostics.append(&mut translation.errors);
    stop_at_errors(&diagnostics)?;
    diagnostics.extend(recursion::warnings(&text.statements, &options.constants));

    let ground_steps = |control: &mut Control, text: &str| {
        translation.facts.add_to(control)?;
        control.add(text)?;
        (0..count).map(|at| control.ground_step(&translate::step(&outline, at))).collect()
    };
    let mut control = control(&options.constants)?;
    let steps = ground_steps(&mut control, translation.text.as_str());
    overflow::check(&control, &translation.text, &options.constants, ground_steps)?;
    let (steps, result): (Vec<Observed>, _) =
        steps.map_or_else(|refused| (Vec::new(), Err(refused)), |all| (all, Ok(())));
    diagnostics.extend(messages::diagnostics(&control.messages(result), &translation));
    stop_at_errors(&diagnostics)?;

    let mut ground = GroundSections {
        sections: Sections::default(),
        markers: (0..count).map(|at| outline.marker(at)).collect(),
        rounds: (0..count)
            .map(|at| outline.round(at).map(|(name, value)| (name.to_owned(), value)))
            .collect(),
        projection: None,
        primed: outline.interface.as_ref().map(Interface::primed_names).unwrap_or_default(),
        diagnostics,
        control,
        numbering: Numbering::new(&[], &mut Program::default()),
        symbols: Vec::new(),
        shown_atoms: Vec::new(),
        shown_terms: Vec::new(),
        translation,
    };
    let players = outline.turns.iter().map(|turn| turn.player).chain([Quantifier::Exists]);
    ground.number(steps, players);
    let redefined = ground.separate(outline.interface.as_ref());
    ground.weigh(outline.is_ranked());
    if let Some(last) = ground.sections.sections.last_mut().filter(|_| outline.interface.is_some()) {
        last.rules.push(Rule { choice: false, head: Vec::new(), body: Body::All(Vec::new()) });
    }
    ownership::warn(&mut ground, &text.statements, &outline, &redefined);
    observation::hide(&mut ground, &text.statements, &outline);
    stop_at_errors(&ground.diagnostics)?;
    earlier::play(&mut ground, &options.earlier).map_err(|error| vec![*error])?;
    Ok(ground)
}

impl GroundSections {
    /// The atom as clingo prints it. `None` for a helper of the grounder.
    pub fn name(&self, atom: Atom) -> Option<String> {
        self.symbols[atom.index()].map(|symbol| symbol.to_string())
    }

    /// The user's atoms that the rules mention, in clingo's order of terms.
    pub fn named(&self) -> Vec<Named> {
        let mut named = grounded::named(&self.control, &self.numbering);
        // A later section may make an atom a fact for the grounder, and not for its owner.
        let rules = self.sections.sections.iter().flat_map(|section| &section.rules);
        let facts: FxHashSet<Atom> = rules.filter_map(fact).collect();
        for named in named.iter_mut() {
            named.is_fact = facts.contains(&named.atom);
        }
        named
    }

    /// What `#show` shows of the `sections` when the literals hold, in clingo's order of terms.
    pub fn shown(&self, sections: std::ops::Range<usize>) -> Vec<(String, &[Literal])> {
        let count = self.sections.sections.len();
        let last = sections
            .end
            .checked_sub(1)
            .map(|at| if translate::has_shown_terms(at, count) { at } else { count - 1 });
        let terms = last.into_iter().flat_map(|at| &self.shown_terms[at]);
        grounded::shown(self.shown_atoms[sections].iter().flatten().chain(terms))
    }

    /// The statements that an explanation may switch off. See [`crate::Ground::switchable`].
    pub fn switchable(&self) -> Vec<Statement> {
        grounded::switchable(&self.translation, &self.control, &self.numbering)
    }

    /// The constraints of which the grounder has left no instance. See [`crate::Ground::dropped_constraints`].
    pub fn dropped_constraints(&self) -> Vec<Span> {
        grounded::dropped_constraints(&self.translation, &self.switchable())
    }

    /// Sorts atoms into clingo's order of terms, with the grounder's helpers last.
    pub fn order(&self, one: Atom, other: Atom) -> std::cmp::Ordering {
        let key = |atom: Atom| (self.symbols[atom.index()].is_none(), self.symbols[atom.index()], atom);
        key(one).cmp(&key(other))
    }

    fn number(&mut self, steps: Vec<Observed>, players: impl Iterator<Item = Quantifier>) {
        let mut program = Program::default();
        for (at, (mut observed, player)) in steps.into_iter().zip(players).enumerate() {
            let terms = observed.shown_terms.len();
            let projected = observed.projection.take();
            let mut shown = rules::add(observed, &mut self.numbering, &mut program);
            if let Some(atoms) = projected {
                let own = atoms.into_iter().filter(|_| at == 0).filter_map(|it| self.numbering.get(it.0));
                self.projection.get_or_insert_default().extend(own);
            }
            self.shown_atoms.push(shown.split_off(terms));
            self.shown_terms.push(shown);
            self.sections.sections.push(Section {
                player,
                rules: std::mem::take(&mut program.rules),
                weights: Vec::new(),
            });
            self.sections.owners.resize(program.atoms, at);
        }
        self.symbols = vec![None; program.atoms];
        for found in self.control.atoms() {
            if let Some(atom) =
                self.numbering.get(found.number).filter(|_| grounded::belongs_to_matrix(found.symbol))
            {
                self.symbols[atom.index()] = Some(found.symbol);
            }
        }
        self.sections.is_named = self.symbols.iter().map(Option::is_some).collect();
    }

    /// Returns each atom that a later section has in a head that is no choice, with that section. A rule that an earlier
    /// section has too, as when both include one file, holds already and is dropped.
    fn separate(&mut self, interface: Option<&Interface>) -> Vec<(Atom, usize)> {
        let Sections { sections, owners, is_named, .. } = &mut self.sections;
        for (at, section) in sections.iter().enumerate().rev() {
            for atom in section.rules.iter().flat_map(|rule| &rule.head) {
                owners[atom.index()] = at;
            }
        }
        if let Some(interface) = interface {
            for (owner, symbol) in owners.iter_mut().zip(&self.symbols) {
                if symbol.is_some_and(|symbol| interface.shared.contains(&predicate_of(symbol))) {
                    *owner = 0;
                }
            }
        }
        drop_repeated_rules(sections, owners);
        let mut fresh = |owners: &mut Vec<usize>, at: usize| {
            owners.push(at);
            is_named.push(false);
            Atom::new(owners.len() - 1)
        };
        let never = fresh(owners, 0);
        let mut redefined = Vec::new();
        for (at, section) in sections.iter_mut().enumerate() {
            let mut helpers: Vec<Rule> = Vec::new();
            for rule in &mut section.rules {
                rule.body.rename(|atom| if owners[atom.index()] > at { never } else { atom });
                let fixed: Vec<Atom> = rule.head.extract_if(.., |atom| owners[atom.index()] < at).collect();
                if fixed.is_empty() || rule.choice {
                    continue;
                }
                redefined.extend(fixed.iter().map(|&atom| (atom, at)));
                let mut body = match std::mem::replace(&mut rule.body, Body::All(Vec::new())) {
                    Body::All(literals) => literals,
                    body => {
                        let reached = fresh(owners, at);
                        helpers.push(Rule { choice: false, head: vec![reached], body });
                        vec![Literal::positive(reached)]
                    }
                };
                body.extend(fixed.into_iter().map(Literal::negative));
                rule.body = Body::All(body);
            }
            section.rules.retain(|rule| !rule.choice || !rule.head.is_empty());
            section.rules.append(&mut helpers);
        }
        self.symbols.resize(owners.len(), None);
        redefined
    }

    /// Turns the tuples of the weak constraints into weights. As in clingo, a tuple whose weight or priority is no integer is
    /// ignored.
    fn weigh(&mut self, is_ranked: bool) {
        let mut ranking: Vec<Weight> = Vec::new();
        for found in self.control.atoms_of(COST, 4) {
            let numbers = found.symbol.arguments().iter().map_while(|term| term.number()).take(3);
            let Some(atom) = self.numbering.get(found.number) else { continue };
            let &[section, weight, priority] = &numbers.collect::<Vec<i32>>()[..] else {
                let message = "a weak constraint has a weight or priority that is no integer, and that tuple is ignored";
                self.diagnostics.push(Diagnostic::new(Code::GrounderWarning, None, message));
                continue;
            };
            let weights = match usize::try_from(section) {
                Err(_) => &mut ranking,
                Ok(at) if at == self.sections.quantified() => &mut self.sections.costs,
                Ok(at) => &mut self.sections.sections[at].weights,
            };
            weights.push(Weight { atom, weight, priority });
        }
        self.diagnostics.dedup();
        self.sections.ranking = is_ranked.then_some(ranking);
    }
}

/// Drops each rule for one atom of an earlier section that this section has too, and that reads nothing later.
fn drop_repeated_rules(sections: &mut [Section], owners: &[usize]) {
    let key = |rule: &Rule| match (&rule.head[..], &rule.body) {
        (&[head], Body::All(literals)) if !rule.choice => {
            let mut literals = literals.clone();
            literals.sort_unstable();
            Some((head, literals))
        }
        _ => None,
    };
    let is_foreign = |rule: &Rule, at: usize| rule.head.first().is_some_and(|head| owners[head.index()] < at);
    let mut foreign = FxHashSet::default();
    for (at, section) in sections.iter().enumerate() {
        foreign.extend(section.rules.iter().filter(|rule| is_foreign(rule, at)).map(|rule| rule.head[0]));
    }
    if foreign.is_empty() {
        return;
    }
    let mut known = FxHashSet::default();
    for (at, section) in sections.iter_mut().enumerate() {
        section.rules.retain(|rule| {
            let Some(key) = key(rule).filter(|(head, _)| foreign.contains(head)) else { return true };
            if is_foreign(rule, at) {
                return !known.contains(&key);
            }
            if key.1.iter().all(|literal| owners[literal.atom.index()] <= at) {
                known.insert(key);
            }
            true
        });
    }
}

fn fact(rule: &Rule) -> Option<Atom> {
    let &[atom] = &rule.head[..] else { return None };
    (!rule.choice && rule.body == Body::All(Vec::new())).then_some(atom)
}
