//! From one instance of a statement to its scopes.
//!
//! A method that returns `None` met an undefined operation: what holds it is dropped, and so is not unsafe.

mod terms;

use qasp_syntax::pattern::operator;
use qasp_syntax::{SyntaxKind as K, SyntaxNode, WalkEvent, ast};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::scope::{Bounds, Scope};
use super::term::{Term, Var};
use super::{MAX_INSTANCES, next_instance};

pub(super) struct Lowering<'a> {
    rule: &'a SyntaxNode,
    has_value: &'a dyn Fn(&str) -> bool,
    /// For each pool in the order met, the alternative that this instance takes and how many there are.
    choices: &'a mut Vec<(usize, usize)>,
    chosen: usize,
    /// Where each variable first stands. Those that stand for intervals are nowhere.
    variables: Vec<Option<SyntaxNode>>,
    globals: FxHashMap<SmolStr, Var>,
    /// The variables below this are global, whatever scope they are in.
    named_globals: usize,
    /// Those of the element that is being lowered.
    locals: FxHashMap<SmolStr, Var>,
    /// Those of the disjuncts without a condition, which they share with each other alone.
    shared: FxHashMap<SmolStr, Var>,
    inner: Vec<Scope>,
}

/// What a literal does where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Body,
    /// A positive atom binds nothing here; any other literal moves to the body, negated.
    Head,
    /// Like `Head`, but `_` is projected away.
    Disjunct,
    /// Like `Head`, but what moves is not negated.
    Choice,
}

impl<'a> Lowering<'a> {
    pub fn new(
        rule: &'a SyntaxNode,
        has_value: &'a dyn Fn(&str) -> bool,
        choices: &'a mut Vec<(usize, usize)>,
    ) -> Self {
        let variables = Vec::new();
        let inner = Vec::new();
        let (globals, locals, shared) = Default::default();
        let mut this = Self {
            rule,
            has_value,
            choices,
            chosen: 0,
            variables,
            globals,
            named_globals: 0,
            locals,
            shared,
            inner,
        };
        let mut nodes = rule.preorder();
        while let Some(event) = nodes.next() {
            match event {
                WalkEvent::Enter(node) if node.kind() == K::Variable => _ = this.variable(&node),
                WalkEvent::Enter(node)
                    if matches!(node.kind(), K::Element | K::ConditionalLiteral | K::Disjunction) =>
                {
                    nodes.skip_subtree()
                }
                _ => {}
            }
        }
        this.globals = std::mem::take(&mut this.locals);
        this.named_globals = this.variables.len();
        this
    }

    /// The first occurrence of each.
    pub fn unsafe_variables(mut self) -> Vec<SyntaxNode> {
        let mut outer = Scope::default();
        if self.statement(&mut outer).is_none() {
            return Vec::new();
        }
        let is_global = |var: Var| var < self.named_globals;
        outer.used.extend(self.inner.iter().flat_map(|scope| &scope.used).filter(|&&var| is_global(var)));
        let mut bounds = Bounds::default();
        let mut found = outer.unbound(&|_| false, &mut bounds);
        found.extend(self.inner.iter().flat_map(|scope| scope.unbound(&is_global, &mut bounds.clone())));
        found.sort_unstable();
        found.dedup();
        found.into_iter().filter_map(|var| self.variables[var].clone()).collect()
    }

    fn statement(&mut self, outer: &mut Scope) -> Option<()> {
        for part in self.rule.children() {
            match part.kind() {
                K::Body | K::Condition => self.body(&part, outer)?,
                K::Literal => self.literal(&part, Place::Head, outer)?,
                K::Disjunction => {
                    for element in part.children() {
                        self.disjunct(&element, outer);
                    }
                }
                K::Aggregate => self.choice(&part, outer)?,
                K::Atom if matches!(self.rule.kind(), K::Project | K::Heuristic) => {
                    let atom = self.term(&part, false, false, outer)?;
                    outer.bind(&atom, Vec::new());
                }
                K::Weight => self.tuple(&part, outer)?,
                K::TheoryAtom => return None,
                _ => self.needed(&part, outer)?,
            }
        }
        Some(())
    }

    fn body(&mut self, body: &SyntaxNode, scope: &mut Scope) -> Option<()> {
        for part in body.children() {
            if part.kind() == K::Literal {
                self.literal(&part, Place::Body, scope)?;
            } else if let Some(condition) = self.local(|this, local| this.body(&part.last_child()?, local)) {
                self.conditional(&part, condition, Place::Body);
            }
        }
        Some(())
    }

    /// Adds a conditional literal. The condition must be safe by itself, and the literal with it. Only the condition gives
    /// ranges.
    fn conditional(&mut self, part: &SyntaxNode, mut condition: Scope, place: Place) {
        self.inner.push(condition.clone());
        let mut own = Scope::default();
        let literal = if part.kind() == K::Literal { Some(part.clone()) } else { part.first_child() };
        if literal.and_then(|literal| self.literal(&literal, place, &mut own)).is_some() {
            condition.absorb(own, false);
            self.inner.push(condition);
        }
    }

    fn disjunct(&mut self, element: &SyntaxNode, outer: &mut Scope) {
        let condition =
            ast::child(element, K::Condition).filter(|condition| condition.first_child().is_some());
        let literal = ast::child(element, K::Literal).unwrap_or(element.clone());
        if condition.is_none() && !unfolds(&literal, Place::Head) {
            let moved = self.local(|this, local| {
                this.locals = std::mem::take(&mut this.shared);
                this.literal(&literal, Place::Disjunct, local)
            });
            self.shared = std::mem::take(&mut self.locals);
            outer.absorb(moved.unwrap_or_default(), true);
        } else if let Some(condition) =
            self.local(|this, local| condition.map_or(Some(()), |it| this.body(&it, local)))
        {
            self.conditional(element, condition, Place::Disjunct);
        }
    }

    fn choice(&mut self, aggregate: &SyntaxNode, outer: &mut Scope) -> Option<()> {
        let mut elements = Vec::new();
        let mut may_move = true;
        for part in aggregate.children() {
            if part.kind() == K::Guard {
                self.guard(&part, outer)?;
                may_move = false;
            } else if let Some(element) = self.local(|this, local| this.element(&part, Place::Choice, local))
            {
                elements.push(element);
            }
        }
        if may_move && elements.len() < 2 && unfolds(aggregate, Place::Body) {
            may_move = self.defined_elements(aggregate) == 1;
            // This instance has picked an alternative that is dropped.
            (!may_move || !elements.is_empty()).then_some(())?;
        }
        // The condition of a lone element joins the body.
        match elements.pop_if(|_| may_move) {
            Some(only) if elements.is_empty() => outer.absorb(only, true),
            last => self.inner.extend(elements.into_iter().chain(last)),
        }
        Some(())
    }

    /// How many elements of a choice are left once its pools are unfolded; 2 stands for any more.
    fn defined_elements(&self, aggregate: &SyntaxNode) -> usize {
        let mut count = 0;
        for element in aggregate.children() {
            let mut choices = Vec::new();
            for _ in 0..MAX_INSTANCES {
                let mut trial = Lowering::new(self.rule, self.has_value, &mut choices);
                count += usize::from(
                    trial.local(|it, local| it.element(&element, Place::Choice, local)).is_some(),
                );
                if count > 1 {
                    return count;
                } else if !next_instance(&mut choices) {
                    break;
                }
            }
        }
        count
    }

    fn aggregate(&mut self, aggregate: &SyntaxNode, is_positive: bool, outer: &mut Scope) -> Option<()> {
        let elements = aggregate.children().filter(|part| part.kind() == K::Element);
        let elements: Vec<_> = elements
            .filter_map(|it| self.local(|this, local| this.element(&it, Place::Body, local)))
            .collect();
        let needs: Vec<Var> = elements
            .iter()
            .flat_map(|it| &it.used)
            .copied()
            .filter(|&var| var < self.named_globals)
            .collect();
        let mut has_guard = false;
        for guard in aggregate.children().filter(|part| part.kind() == K::Guard) {
            let bound = self.guard(&guard, outer)?;
            if is_positive && matches!(operator(&guard), Some(K::Equal | K::EqualEqual)) {
                outer.bind(&bound, needs.clone());
            }
            has_guard = true;
        }
        // Without a guard an aggregate is true, and is dropped unseen.
        self.inner.extend(elements.into_iter().filter(|_| has_guard));
        Some(())
    }

    fn guard(&mut self, guard: &SyntaxNode, outer: &mut Scope) -> Option<Term> {
        let bound = self.term(&guard.first_child()?, false, false, outer)?;
        outer.need(&bound);
        outer.name_sums(&bound, true);
        Some(bound)
    }

    fn element(&mut self, element: &SyntaxNode, place: Place, scope: &mut Scope) -> Option<()> {
        ast::child(element, K::Literal).map_or(Some(()), |literal| self.literal(&literal, place, scope))?;
        self.tuple(element, scope)
    }

    /// The terms among the children of `node`, and its condition.
    fn tuple(&mut self, node: &SyntaxNode, scope: &mut Scope) -> Option<()> {
        node.children()
            .filter(|part| part.kind().is_term())
            .try_for_each(|term| self.needed(&term, scope))?;
        ast::child(node, K::Condition).map_or(Some(()), |condition| self.body(&condition, scope))
    }

    fn local(&mut self, lower: impl FnOnce(&mut Self, &mut Scope) -> Option<()>) -> Option<Scope> {
        let mut scope = Scope::default();
        self.locals.clear();
        lower(self, &mut scope).map(|()| scope)
    }

    fn literal(&mut self, literal: &SyntaxNode, place: Place, scope: &mut Scope) -> Option<()> {
        let negations = ast::Literal::cast(literal.clone())?.negations();
        let content = literal.first_child()?;
        match content.kind() {
            K::Atom => {
                let atom =
                    self.term(&content, matches!(place, Place::Body | Place::Disjunct), false, scope)?;
                if negations == 0 && place == Place::Body {
                    scope.bind(&atom, Vec::new())
                } else {
                    scope.need(&atom)
                }
            }
            K::Comparison => return self.comparison(&content, negations == 1, place, scope),
            K::Aggregate => return self.aggregate(&content, negations == 0, scope),
            K::TheoryAtom => return None,
            _ => {}
        }
        Some(())
    }

    fn comparison(
        &mut self,
        node: &SyntaxNode,
        is_negated: bool,
        place: Place,
        scope: &mut Scope,
    ) -> Option<()> {
        let relations: Vec<K> =
            node.children_with_tokens().map(|child| child.kind()).filter(|kind| kind.is_relation()).collect();
        let Some(terms) =
            node.children().map(|term| self.term(&term, false, false, scope)).collect::<Option<Vec<_>>>()
        else {
            return (is_negated && relations.len() > 1).then_some(());
        };
        // In a set of literals, the variables of a comparison tell its instances apart.
        let element = node.ancestors().nth(2).filter(|it| it.kind() == K::Element);
        if element.and_then(|it| ast::Aggregate::cast(it.parent()?)).is_some_and(|it| it.function().is_none())
        {
            for term in terms.iter() {
                scope.need(term);
            }
        }
        if is_negated == matches!(place, Place::Head | Place::Disjunct) {
            for (pair, &relation) in terms.windows(2).zip(&relations) {
                scope.compare(&pair[0], relation, &pair[1]);
            }
            // Bounds pass through the middle of `A = B = C`, even where that is no sum.
            for (three, two) in terms.windows(3).zip(relations.windows(2)) {
                if two.iter().all(|it| matches!(it, K::Equal | K::EqualEqual))
                    && matches!(three[1], Term::Operation(..))
                {
                    scope.order(&three[0], &three[2], false);
                    scope.order(&three[2], &three[0], false);
                }
            }
        } else {
            let failing = self.choose(relations.len());
            scope.compare(&terms[failing], opposite(relations[failing]), &terms[failing + 1]);
        }
        Some(())
    }
}

/// Whether clingo makes several of this: it has a pool, or a chain of comparisons that is negated in the body.
fn unfolds(node: &SyntaxNode, place: Place) -> bool {
    node.descendants().any(|inner| match inner.kind() {
        K::Comparison => {
            let is_negated =
                inner.parent().and_then(ast::Literal::cast).is_some_and(|literal| literal.negations() == 1);
            inner.children().count() > 2 && is_negated == (place == Place::Body)
        }
        kind => kind != K::Interval && ast::is_pool_or_interval(&inner),
    })
}

fn opposite(relation: K) -> K {
    match relation {
        K::Less => K::GreaterEqual,
        K::LessEqual => K::Greater,
        K::Greater => K::LessEqual,
        K::GreaterEqual => K::Less,
        K::NotEqual => K::Equal,
        _ => K::NotEqual,
    }
}
