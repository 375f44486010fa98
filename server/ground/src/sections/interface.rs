//! What the generator and the tester of a stable-unstable program have in common.
//!
//! They are two programs, and qasp grounds them as two sections of one. Where the tester has a predicate or a constant of its
//! own under a name that the generator uses too, the tester's is *primed*: `side` becomes `side'`.

use qasp_syntax::pattern::{Pattern, Predicate};
use qasp_syntax::{Code, Diagnostic, SyntaxKind as K, SyntaxNode, SyntaxToken, Tester, ast, closest, turns};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::heads::{self, predicates_in};
use crate::statements::Located;
use crate::translate::without_trivia;

/// Which names of the tester mean what they do in the generator.
pub struct Interface {
    /// What is added to a name: more primes than any name of the user's ends in.
    primes: String,
    /// The tester's own predicates that the generator derives too, with either sign.
    primed: FxHashSet<Predicate>,
    /// The constants to which the two programs give different values.
    primed_constants: FxHashSet<String>,
    /// The predicates that the tester derives, and of which every atom is the generator's all the same.
    pub shared: FxHashSet<Predicate>,
    generator: Signature,
    tester: Signature,
}

/// The predicates of one of the two programs.
struct Signature {
    derived: FxHashSet<Predicate>,
    mentioned: FxHashSet<Predicate>,
    /// `None` if no `#show` hides anything.
    shown: Option<FxHashSet<Predicate>>,
}

impl Interface {
    /// The generator's `statements` come before the tester's. `constants` are those of `-c`.
    pub fn new(
        statements: &[Located],
        tester: &Tester,
        constants: &[(String, String)],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let (generating, testing) = statements.split_at(statements.partition_point(|it| !it.in_tester));
        let mut interface = Self {
            primes: "'".repeat(1 + most_primes(statements)),
            primed: FxHashSet::default(),
            primed_constants: differing_constants(generating, testing, constants),
            shared: FxHashSet::default(),
            generator: Signature::of(generating),
            tester: Signature::of(testing),
        };
        let named: Vec<Predicate> =
            tester.shared.iter().map(|(name, arity)| predicate(name, *arity)).collect();
        interface.divide(&named);
        diagnostics.extend(named.iter().filter_map(|it| interface.unknown(it)));
        diagnostics.extend(interface.mixed_pools(testing));
        diagnostics.extend(interface.missed_reads(testing, constants));
        interface
    }

    /// Each primed predicate with its new name, sorted.
    pub fn primed_names(&self) -> Vec<(Predicate, String)> {
        let named = |it: &Predicate| (it.clone(), format!("{}{}", it.name, self.primes));
        let mut names: Vec<(Predicate, String)> = self.primed.iter().map(named).collect();
        names.sort();
        names
    }

    /// What is written after a token of the tester: the primes, or nothing.
    pub fn suffix(&self, token: &SyntaxToken) -> &str {
        let Some(parent) = token.parent().filter(|_| token.kind() == K::Name) else { return "" };
        let is_primed = match parent.kind() {
            K::Atom | K::Signature => predicates_in(&parent).iter().any(|it| self.primed.contains(it)),
            K::Constant | K::Const => self.primed_constants.contains(token.text()),
            _ => false,
        };
        if is_primed { &self.primes } else { "" }
    }

    /// Whether a statement of the tester is left out. Its costs and its `#project` have no bearing on whether it has an answer
    /// set, and its `#show` must not change what is shown of the generator.
    pub fn omits(&self, statement: &SyntaxNode) -> bool {
        let is_own = |it: &Predicate| self.primed.contains(it) || !self.generator.derived.contains(it);
        match statement.kind() {
            K::WeakConstraint | K::Optimize | K::Project | K::ShowTerm => true,
            K::ShowSignature => self.generator.shown.is_none() || !shown_by(statement).iter().any(is_own),
            _ => false,
        }
    }

    /// The constraints that keep a primed atom from holding together with its classical negation, where the tester reads that
    /// from the generator. The grounder writes the others.
    pub fn consistency_constraints(&self) -> String {
        let mut text = String::new();
        for (own, primed) in self.primed_names() {
            let other = complement(&own);
            if self.tester.mentioned.contains(&other) && !self.primed.contains(&other) {
                let variables: Vec<String> = (0..own.arity).map(|index| format!("X{index}")).collect();
                let name = &own.name;
                let variables = variables.join(",");
                let (own_sign, other_sign) = if own.negative { ("-", "") } else { ("", "-") };
                text += &format!(":- {own_sign}{primed}({variables}), {other_sign}{name}({variables}).\n");
            }
        }
        text
    }

    /// Decides whose each predicate is that the tester derives. `named` are those of `--share`.
    fn divide(&mut self, named: &[Predicate]) {
        let generator = &self.generator;
        let tester = &self.tester;
        for predicate in &tester.derived {
            let is_shared = match named {
                [] => generator.shows(predicate) && tester.shows(predicate),
                _ => named.contains(predicate),
            };
            // Without any `#show` nothing declares an interface, and an atom that the generator lacks stays the tester's.
            let is_declared = !named.is_empty() || generator.shown.is_some() || tester.shown.is_some();
            let clashes =
                generator.derived.contains(predicate) || generator.derived.contains(&complement(predicate));
            if is_shared && is_declared {
                self.shared.insert(predicate.clone());
            } else if !is_shared && clashes {
                self.primed.insert(predicate.clone());
            }
        }
    }

    /// The warning on a predicate of `--share` that the generator does not have.
    fn unknown(&self, named: &Predicate) -> Option<Diagnostic> {
        if self.generator.derived.contains(named) {
            return None;
        }
        let message =
            format!("`--share` names `{named}`, which the generator does not derive, so its atoms are false");
        let warning = Diagnostic::new(Code::PrivateAtom, None, message);
        let known = || self.generator.derived.iter();
        let near = closest(&named.name, known().map(|it| it.name.as_str()));
        let meant = known().filter(|it| it.name == named.name || Some(it.name.as_str()) == near).min();
        Some(match meant {
            Some(meant) => warning.with_help(format!("did you mean `{meant}`?")),
            None => warning,
        })
    }

    /// An error for each atom such as `p(1;1,2)` of which one arity is primed and another is not.
    fn mixed_pools(&self, testing: &[Located]) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for located in testing.iter().filter(|it| it.in_base && !self.primed.is_empty()) {
            for atom in located.statement.node.descendants().filter(|node| node.kind() == K::Atom) {
                let (own, others): (Vec<Predicate>, Vec<Predicate>) =
                    predicates_in(&atom).into_iter().partition(|it| self.primed.contains(it));
                if let Some((own, other)) = own.first().zip(others.first()) {
                    let message = format!("this pool has both the tester's own `{own}` and `{other}`");
                    let error = Diagnostic::new(Code::Unsupported, located.span_of(&atom), message);
                    errors.push(error.with_help("write a statement for each arity"));
                }
            }
        }
        errors
    }

    /// A warning for each primed predicate of which the tester reads an atom that only the generator can derive.
    fn missed_reads(&self, testing: &[Located], constants: &[(String, String)]) -> Vec<Diagnostic> {
        let mut valued: FxHashSet<String> = constants.iter().map(|(name, _)| name.clone()).collect();
        valued.extend(definitions(testing).into_keys());
        let pattern = |atom: &ast::Atom| Pattern::of(atom.syntax()).widened(&|name| valued.contains(name));
        let primed_in = |atom: &ast::Atom| {
            predicates_in(atom.syntax())
                .into_iter()
                .find(|it| self.primed.contains(it) && self.generator.derived.contains(it))
        };
        // For each predicate its heads, and whether one of them can hold before any of its atoms does.
        let mut own: FxHashMap<Predicate, (Vec<Pattern>, bool)> = FxHashMap::default();
        for located in testing.iter().filter(|it| it.in_base) {
            let needed = needed_by(&located.statement.node);
            for head in heads::defined(&located.statement.node) {
                let Some(predicate) = primed_in(&head) else { continue };
                let has_start = !needed.contains(&predicate);
                let entry = own.entry(predicate).or_default();
                entry.0.push(pattern(&head));
                entry.1 |= has_start;
            }
        }
        let mut warnings = Vec::new();
        for located in testing.iter().filter(|it| it.in_base) {
            for atom in heads::read(&located.statement.node) {
                let Some(predicate) = primed_in(&atom) else { continue };
                let Some((patterns, has_start)) = own.get(&predicate) else { continue };
                let read = pattern(&atom);
                if *has_start && patterns.iter().any(|head| head.overlaps(&read)) {
                    continue;
                }
                own.remove(&predicate);
                let message =
                    format!("the tester has its own `{predicate}` and cannot derive this, so it is false");
                let help = format!(
                    "to read the generator's atoms, pass `--share {predicate}`; to give both programs an instance, name it after `--tester` too"
                );
                warnings.push(
                    Diagnostic::new(Code::PrivateAtom, located.span_of(atom.syntax()), message)
                        .with_help(help),
                );
            }
        }
        warnings
    }
}

impl Signature {
    fn of(statements: &[Located]) -> Self {
        let mut mentioned = FxHashSet::default();
        let mut shown = FxHashSet::default();
        let mut hides = false;
        for node in statements.iter().filter(|it| it.in_base).map(|it| &it.statement.node) {
            hides |= node.kind() == K::ShowSignature;
            shown.extend(shown_by(node));
            for atom in node.descendants().filter(|below| below.kind() == K::Atom) {
                mentioned.extend(predicates_in(&atom));
            }
        }
        let derived = heads::derivable_predicates(statements).into_iter().collect();
        Self { derived, mentioned, shown: hides.then_some(shown) }
    }

    fn shows(&self, predicate: &Predicate) -> bool {
        self.shown.as_ref().unwrap_or(&self.derived).contains(predicate)
    }
}

/// The predicates of `#show p/1.` or `#show p(X) : …`.
fn shown_by(statement: &SyntaxNode) -> Vec<Predicate> {
    let shown =
        statement.first_child().filter(|_| matches!(statement.kind(), K::ShowSignature | K::ShowTerm));
    shown.map(|node| predicates_in(&node)).unwrap_or_default()
}

/// The predicates of the atoms that stand in the body without `not`.
fn needed_by(statement: &SyntaxNode) -> Vec<Predicate> {
    let literals = ast::child(statement, K::Body).into_iter().flat_map(|body| body.children());
    let atoms =
        literals.filter_map(ast::Literal::cast).filter(|it| it.negations() == 0).filter_map(|it| it.atom());
    atoms.flat_map(|atom| predicates_in(atom.syntax())).collect()
}

/// The constants that both programs define, differently or through one that differs. `-c` sets a constant for both.
fn differing_constants(
    generating: &[Located],
    testing: &[Located],
    command_line: &[(String, String)],
) -> FxHashSet<String> {
    let theirs = definitions(generating);
    let mut ours = definitions(testing);
    ours.retain(|name, _| theirs.contains_key(name) && command_line.iter().all(|(set, _)| set != name));
    let mut differing: FxHashSet<String> = FxHashSet::default();
    loop {
        let differs = |name: &String, own: &mut SyntaxNode| {
            without_trivia(own) != without_trivia(&theirs[name])
                || differing.iter().any(|it| turns::mentions(own, it))
        };
        let found: Vec<String> = ours.extract_if(differs).map(|(name, _)| name).collect();
        if found.is_empty() {
            return differing;
        }
        differing.extend(found);
    }
}

/// The last `#const` of each name.
fn definitions(statements: &[Located]) -> FxHashMap<String, SyntaxNode> {
    let constants = statements.iter().filter_map(|it| ast::Const::cast(it.statement.node.clone()));
    constants.filter_map(|it| Some((it.name()?.text().to_owned(), it.syntax().clone()))).collect()
}

/// The most primes that a name ends in.
fn most_primes(statements: &[Located]) -> usize {
    let elements = statements.iter().flat_map(|it| it.statement.node.descendants_with_tokens());
    let names = elements.filter_map(|element| element.into_token()).filter(|token| token.kind() == K::Name);
    names.map(|name| name.text().len() - name.text().trim_end_matches('\'').len()).max().unwrap_or(0)
}

fn predicate(name: &str, arity: usize) -> Predicate {
    let arity = u32::try_from(arity).unwrap_or(u32::MAX);
    Predicate { name: name.trim_start_matches('-').into(), arity, negative: name.starts_with('-') }
}

fn complement(predicate: &Predicate) -> Predicate {
    Predicate { negative: !predicate.negative, ..predicate.clone() }
}
