//! What is wrong with a subject. Where grounding could prove a finding wrong, there is none.

use qasp_logic::Semantics;
use qasp_syntax::Code;
use smol_str::SmolStr;

use super::{Excuse, FreeAtoms, Place, ProgramChecker, Scope, Site, Subject, View, Which};
use crate::summary::{Key, PrefixStyle, Role};
use crate::uses::{ConstantRole, ConstantUse};
use crate::{Pattern, Predicate};

/// An atom that would have to be compared with more occurrences than this is taken to match one.
const MAX_COMPARISONS: usize = 64;

pub(super) struct Finding<'a> {
    pub code: Code,
    pub about: About<'a>,
}

pub(super) enum About<'a> {
    Atom(Site<'a>),
    /// All the atoms of the site's predicate.
    Predicate(Site<'a>),
    /// The site to report, and the one that conflicts with it.
    Conflict(Site<'a>, Site<'a>),
    Constant(Place<'a>, &'a ConstantUse),
}

pub(super) struct Verdict<'a> {
    pub findings: Vec<Finding<'a>>,
    pub excuse: Option<Excuse>,
}

impl ProgramChecker {
    pub(super) fn inquire<'a>(&self, view: &View<'a>, subject: &Subject, scope: Scope) -> Verdict<'a> {
        let mut inquiry = Inquiry { checker: self, view, scope, findings: Vec::new(), excuse: None };
        match subject {
            _ if view.is_partial => {}
            Subject::Predicate(predicate) => inquiry.predicate(predicate),
            Subject::Atom(atom) if self.mode.has_prefix => inquiry.atom(atom),
            Subject::Atom(_) => {}
            Subject::Constant(name) => inquiry.constant(name),
        }
        Verdict { findings: inquiry.findings, excuse: inquiry.excuse }
    }
}

struct Inquiry<'a, 'b> {
    checker: &'b ProgramChecker,
    view: &'b View<'a>,
    scope: Scope,
    findings: Vec<Finding<'a>>,
    excuse: Option<Excuse>,
}

impl<'a> Inquiry<'a, '_> {
    fn predicate(&mut self, predicate: &Predicate) {
        let view = self.view;
        let all = Which::All(predicate);
        if !view.occurs(all, Role::HEADS) && self.is_undefined(predicate) {
            self.each(Code::UndefinedPredicate, view.sites(all, Role::NEEDS), About::Predicate);
        }
        if !self.checker.mode.has_prefix {
            return;
        }
        if view.occurs(all, &[Role::Condition])
            && !view.occurs(all, &[Role::Fact, Role::Derived])
            && let Some(choice) = view.first_site(all, &[Role::Chosen])
        {
            self.each(Code::PrefixNotFact, view.sites(all, &[Role::Condition]), |site| {
                About::Conflict(site, choice)
            });
        }
        for binding in view.sites(Which::Open(predicate), Role::BINDINGS).take(MAX_COMPARISONS) {
            self.idle_binding(binding);
        }
        if is_level(predicate) {
            return;
        }
        match self.checker.mode.free_atoms {
            FreeAtoms::ByPredicate
                if self.checker.graph.varies(predicate) && !view.occurs(all, Role::BINDINGS) =>
            {
                self.each(
                    Code::FreeVariable,
                    view.first_site(all, Role::MATRIX).into_iter(),
                    About::Predicate,
                );
            }
            FreeAtoms::ByAtom => {
                let first = view.first_site(Which::Open(predicate), Role::VARYING);
                let free = first.filter(|&site| !self.may_occur(site, Role::SETTLING));
                self.each(Code::FreeVariable, free.into_iter(), About::Atom);
            }
            _ => {}
        }
    }

    /// Whether it is a fault that no rule derives the predicate.
    fn is_undefined(&self, predicate: &Predicate) -> bool {
        let excuses: &[Role] = match self.view.options.semantics.unwrap_or_default() {
            // A universal atom has a finding of its own.
            Semantics::Fandinno => &[Role::Declared, Role::Forall],
            Semantics::Stephan => &[Role::Declared, Role::Forall, Role::Exists, Role::Quantified],
            Semantics::Classical | Semantics::G3 => return false,
        };
        let may_be_forced = excuses.contains(&Role::Exists) && self.view.has(&Key::BindsUnknown);
        !may_be_forced && !self.view.occurs(Which::All(predicate), excuses)
    }

    fn atom(&mut self, atom: &SmolStr) {
        let view = self.view;
        let which = Which::Atom(atom);
        let Some(first) = view.first_site(which, Role::BINDINGS) else { return self.unbound_atom(atom) };
        self.idle_binding(first);
        let certain = || view.sites(which, Role::BINDINGS).filter(|site| site.occurrence.is_plain);
        if let Some(outer) = certain().min_by_key(Site::order) {
            // Levels are facts, so saying the same one twice binds once.
            let is_level = |site: Site| site.place.summary().prefix == Some(PrefixStyle::Levels);
            let again = certain().filter(|site| site.order() != outer.order() && !is_level(*site));
            self.each(Code::BoundTwice, again, |site| About::Conflict(site, outer));
        }
        if let Some(fact) =
            view.first_site(which, &[Role::Fact]).filter(|fact| !fact.place.item().is_broken())
        {
            let universal = certain().filter(|site| site.occurrence.role == Role::Forall).take(1);
            self.each(Code::UniversalFact, universal, |site| About::Conflict(site, fact));
        }
    }

    fn unbound_atom(&mut self, atom: &SmolStr) {
        if self.checker.mode.free_atoms == FreeAtoms::ByAtom
            && let Some(site) = self.view.first_site(Which::Atom(atom), Role::VARYING)
            && !is_level(&site.occurrence.predicate)
            && !self.may_occur(site, Role::SETTLING)
            && !self
                .view
                .options
                .given
                .iter()
                .any(|(given, _)| Pattern::parse(given).is_some_and(|it| it.matches(atom)))
        {
            self.each(Code::FreeVariable, std::iter::once(site), About::Atom);
        }
    }

    fn idle_binding(&mut self, binding: Site<'a>) {
        let must_be_derived = self.view.options.semantics.unwrap_or_default() == Semantics::Fandinno;
        let code = if must_be_derived && binding.occurrence.role == Role::Forall {
            (!self.may_occur(binding, Role::HEADS)).then_some(Code::UnderivableUniversal)
        } else {
            (!self.may_occur(binding, Role::MATRIX)).then_some(Code::UnusedQuantifier)
        };
        if let Some(code) = code {
            self.each(code, std::iter::once(binding), About::Atom);
        }
    }

    fn constant(&mut self, name: &SmolStr) {
        let has_value = self.view.has_value(name);
        let is_known = has_value || self.view.has(&Key::Constant(name.clone(), ConstantRole::Word));
        let faults = [
            (ConstantRole::Computed, Code::UndefinedConstant, !has_value),
            (ConstantRole::Compared, Code::UndefinedConstant, !has_value),
            (ConstantRole::Capitalised, Code::CapitalisedConstant, is_known),
            (ConstantRole::UnsafeWithValue, Code::UnsafeVariable, has_value),
            (ConstantRole::UnsafeWithout, Code::UnsafeVariable, !has_value),
        ];
        for (role, code, _) in faults.into_iter().filter(|&(.., applies)| applies) {
            let places =
                self.view.places(Key::Constant(name.clone(), role)).filter(|&place| self.scope.admits(place));
            let uses = places.flat_map(|place| {
                let constants = place.summary().constants.iter();
                constants
                    .filter(|it| it.name == *name && it.role == role)
                    .map(move |it| About::Constant(place, it))
            });
            self.findings.extend(uses.take(self.scope.limit).map(|about| Finding { code, about }));
        }
    }

    /// Whether one of the site's atoms may occur in one of the roles.
    fn may_occur(&mut self, site: Site, roles: &[Role]) -> bool {
        let predicate = &site.occurrence.predicate;
        let others = match &site.occurrence.exact {
            Some(atom) if self.view.occurs(Which::Atom(atom), roles) => return true,
            Some(_) if !self.checker.blurred.contains_key(predicate) => Which::Open(predicate),
            _ => Which::All(predicate),
        };
        let others: Vec<_> = self.view.sites(others, roles).take(MAX_COMPARISONS + 1).collect();
        let own = std::cell::LazyCell::new(|| site.pattern(self.view));
        let matching = others.iter().find(|other| own.overlaps(&other.pattern(self.view)));
        let crowd = || (others.len() > MAX_COMPARISONS).then(|| Excuse::Crowd(predicate.clone()));
        self.excuse = matching.map(|other| Excuse::Statement(other.place.summary().id)).or_else(crowd);
        self.excuse.is_some()
    }

    fn each(
        &mut self,
        code: Code,
        sites: impl Iterator<Item = Site<'a>>,
        about: impl Fn(Site<'a>) -> About<'a>,
    ) {
        let wanted = sites.filter(|site| self.scope.admits(site.place)).take(self.scope.limit);
        self.findings.extend(wanted.map(|site| Finding { code, about: about(site) }));
    }
}

impl Scope {
    fn admits(self, place: Place) -> bool {
        self.file.is_none_or(|file| file == place.file && !place.item().is_broken())
    }
}

pub(crate) fn is_level(predicate: &Predicate) -> bool {
    predicate.arity == 2 && matches!(predicate.name.as_str(), "_exists" | "_forall" | "_quantify")
}
