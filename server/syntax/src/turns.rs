//! What `%@repeat` and `%@observe` say, and the faults in their use that the text alone shows.
//!
//! The grounder and the editor both report these faults, in the same words.

use rustc_hash::FxHashSet;
use text_size::{TextRange, TextSize};

use crate::pattern::Predicate;
use crate::{
    Code, Diagnostic, Edit, Integers, Marker, MarkerKind, NoInteger, SyntaxKind as K, SyntaxNode, ast,
    closest, excerpt,
};

/// The most sections that a program may have once it is unrolled.
pub const MAX_SECTIONS: usize = 100_000;

/// The arguments of `%@repeat t = A..B`.
#[derive(Clone, Debug)]
pub struct Repeat {
    /// The round constant, `t`.
    pub name: String,
    /// Where that is in the file.
    pub name_range: TextRange,
    /// The terms `A` and `B`.
    bounds: [SyntaxNode; 2],
    /// Where the arguments start in the file.
    start: TextSize,
}

/// A predicate that `%@observe` names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observed {
    /// The predicate whose atoms ∃ sees.
    pub predicate: Predicate,
    /// Where its name is in the file, without the sign and the arity.
    pub name_range: TextRange,
}

/// With this before them, the arguments of `%@repeat` parse as a constraint with one comparison.
const AS_CONSTRAINT: &str = ":- ";

impl Repeat {
    /// Reads the arguments of a `%@repeat` in the file with this `text`.
    pub fn read(marker: Marker, text: &str) -> Result<Self, Diagnostic<TextRange>> {
        let written = &text[marker.arguments];
        let malformed = || {
            let message = "`%@repeat` needs a constant and a range, as in `%@repeat t = 1..9`";
            Diagnostic::new(Code::BadSection, marker.extent(), message)
        };
        let written = written.strip_suffix('.').unwrap_or(written);
        let (name, interval) = comparison(written).ok_or_else(malformed)?;
        let bounds: Vec<SyntaxNode> = interval.children().collect();
        let bounds = <[SyntaxNode; 2]>::try_from(bounds).map_err(|_| malformed())?;
        let start = marker.arguments.start();
        let name_range = TextRange::at(start, name.text_range().len());
        match name.kind() {
            K::Constant => Ok(Self { name: name.to_string(), name_range, bounds, start }),
            K::Variable => {
                let message = format!("`{name}` is a variable, and `%@repeat` sets a constant");
                Err(Diagnostic::new(Code::BadSection, name_range, message)
                    .with_help("start the name with a lower-case letter, here and in the repeated rules"))
            }
            _ => Err(malformed()),
        }
    }

    /// Each constant in the bounds, and where it is in the file.
    pub fn constants(&self) -> Vec<(String, TextRange)> {
        let nodes = self.bounds.iter().flat_map(SyntaxNode::descendants);
        let constants = nodes.filter(|node| node.kind() == K::Constant);
        constants.map(|node| (node.to_string(), self.range_of(&node))).collect()
    }

    /// The values that the round constant takes, which may be none.
    pub fn rounds(
        &self,
        integers: &Integers,
    ) -> Result<std::ops::RangeInclusive<i32>, Diagnostic<TextRange>> {
        if integers.defines(&self.name) {
            let name = &self.name;
            let message =
                format!("`%@repeat` sets `{name}`, which already has a value from `#const` or `-c`");
            return Err(Diagnostic::new(Code::BadSection, self.name_range, message)
                .with_help("give one of the two another name"));
        }
        let [low, high] = &self.bounds;
        Ok(self.bound(low, integers)?..=self.bound(high, integers)?)
    }

    /// The warning for `rounds` that are empty by mistake. An upper bound that depends on a constant may be one less than the
    /// lower, as in `1..steps` with no steps.
    pub fn empty_range(&self, rounds: &std::ops::RangeInclusive<i32>) -> Option<Diagnostic<TextRange>> {
        let (first, last) = (*rounds.start(), *rounds.end());
        let may_be_meant = !self.constants().is_empty() && first.checked_sub(1) == Some(last);
        if !rounds.is_empty() || may_be_meant {
            return None;
        }
        let [low, high] = &self.bounds;
        let message =
            format!("the range `{first}..{last}` is empty, so the repeated sections are never played");
        let warning =
            Diagnostic::new(Code::NearMarker, self.range_of(low).cover(self.range_of(high)), message);
        Some(warning.with_help("the first bound must not be greater than the second"))
    }

    fn bound(&self, term: &SyntaxNode, integers: &Integers) -> Result<i32, Diagnostic<TextRange>> {
        let written = excerpt(&ast::plain_text(term));
        let error = |code: Code, message: String| Diagnostic::new(code, self.range_of(term), message);
        integers.value(term).map_err(|why| match why {
            NoInteger::Unknown(name) => self.unknown_constant(&name, term, integers),
            NoInteger::Overflow => {
                error(Code::Limit, format!("the bound `{written}` does not fit in 32 bits"))
            }
            NoInteger::Other => error(Code::BadSection, format!("the bound `{written}` is not an integer")),
        })
    }

    fn unknown_constant(&self, name: &str, term: &SyntaxNode, integers: &Integers) -> Diagnostic<TextRange> {
        let is_it = |node: &SyntaxNode| node.kind() == K::Constant && node.text() == name;
        let own = term.descendants().find(is_it).map(|node| self.range_of(&node));
        let message = format!("a bound of `%@repeat` must be an integer, and `{name}` has no value");
        let error = Diagnostic::new(Code::BadSection, own.unwrap_or_else(|| self.range_of(term)), message);
        match own.zip(closest(name, integers.names())) {
            Some((range, near)) => error
                .with_help(format!("did you mean `{near}`?"))
                .with_fix(format!("Replace with `{near}`"), vec![Edit::replace(range, near)]),
            None => error.with_help(format!("add `#const {name} = 3.`, or pass `-c {name}=3`")),
        }
    }

    fn range_of(&self, node: &SyntaxNode) -> TextRange {
        node.text_range() + self.start - TextSize::of(AS_CONSTRAINT)
    }
}

/// The left side and the interval of `name = A..B`.
fn comparison(written: &str) -> Option<(SyntaxNode, SyntaxNode)> {
    let parse = crate::parse(&format!("{AS_CONSTRAINT}{written} ."));
    let item = parse.items().next().filter(|item| !item.is_broken() && parse.items().len() == 1)?;
    let body = ast::Rule::cast(item.statement()?.node)?.body().filter(|body| body.children().count() == 1)?;
    let literal = ast::Literal::cast(body.first_child()?).filter(|literal| literal.negations() == 0)?;
    let comparison = literal.content().filter(|content| content.kind() == K::Comparison)?;
    ast::token(&comparison, K::Equal)?;
    let [name, interval] = <[SyntaxNode; 2]>::try_from(comparison.children().collect::<Vec<_>>()).ok()?;
    (interval.kind() == K::Interval).then_some((name, interval))
}

impl Observed {
    /// Reads the arguments of a `%@observe` in the file with this `text`.
    pub fn read(marker: Marker, text: &str) -> Result<Vec<Self>, Diagnostic<TextRange>> {
        let mut tokens: Vec<(K, TextRange)> = Vec::new();
        let mut end = marker.arguments.start();
        for (kind, token) in crate::tokens(&text[marker.arguments]) {
            let range = TextRange::at(end, TextSize::of(token));
            end = range.end();
            if !kind.is_trivia() {
                tokens.push((kind, range));
            }
        }
        tokens.pop_if(|(kind, _)| *kind == K::Dot);
        let mut found = Vec::new();
        let mut rest = &tokens[..];
        while let Some(&(first, start)) = rest.first() {
            let malformed = || {
                let message = "`%@observe` takes names with arities, as in `%@observe signal/1, alarm/0`";
                Diagnostic::new(
                    Code::BadSection,
                    TextRange::new(start.start(), marker.arguments.end()),
                    message,
                )
            };
            let negative = first == K::Minus;
            let [(K::Name, name_range), (K::Slash, _), (K::Digits, digits), ref after @ ..] =
                rest[usize::from(negative)..]
            else {
                return Err(malformed());
            };
            let arity = text[digits].parse().map_err(|_| malformed())?;
            let predicate = Predicate { name: text[name_range].into(), arity, negative };
            found.push(Self { predicate, name_range });
            rest = match after {
                [(K::Comma | K::Semicolon, _), more @ ..] => more,
                _ => after,
            };
        }
        Ok(found)
    }

    /// The warning for a predicate that no rule has in its head. `known` are those that some rule has.
    pub fn underivable(&self, known: &[Predicate]) -> Diagnostic<TextRange> {
        let predicate = &self.predicate;
        let message = format!("no rule derives `{predicate}`, so ∃ observes nothing by it");
        let warning = Diagnostic::new(Code::NeverObserved, self.name_range, message);
        let alike =
            known.iter().filter(|it| it.arity == predicate.arity && it.negative == predicate.negative);
        if let Some(other) = known.iter().filter(|it| it.name == predicate.name).min() {
            warning.with_help(format!("did you mean `{other}`?"))
        } else if let Some(near) = closest(&predicate.name, alike.map(|it| it.name.as_str())) {
            warning
                .with_help(format!("did you mean `{near}`?"))
                .with_fix(format!("Replace with `{near}`"), vec![Edit::replace(self.name_range, near)])
        } else {
            warning
        }
    }
}

/// Whether a statement of this kind has to be in a section. The others, such as `#const`, apply to the whole program.
pub fn needs_section(kind: K) -> bool {
    matches!(kind, K::Rule | K::FormulaStatement | K::WeakConstraint | K::Optimize | K::External | K::Edge)
}

/// The error on the first `statement` after a `%@repeat` or `%@end`, in no section. Its fixes put a marker before it.
/// `is_last` tells that no player's section follows.
pub fn outside_section(
    after: MarkerKind,
    is_last: bool,
    statement: TextRange,
    text: &str,
) -> Diagnostic<TextRange> {
    let (word, markers): (&str, &[&str]) = match after {
        MarkerKind::Repeat => ("repeat", &["alternate", "exists", "forall"]),
        _ if is_last => ("end", &["constraint", "exists", "forall"]),
        _ => ("end", &["exists", "forall"]),
    };
    let message = format!("this is in no section: `%@{word}` does not open one");
    let quoted: Vec<String> = markers.iter().map(|marker| format!("`%@{marker}`")).collect();
    let mut error = Diagnostic::new(Code::BadSection, statement, message)
        .with_help(format!("put {} on a line before it", quoted.join(" or ")));
    let before = text[..statement.start().into()].trim_end_matches([' ', '\t']);
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let own_line = if before.is_empty() || before.ends_with(['\n', '\r']) { "" } else { line_end };
    for marker in markers {
        let edit = Edit::insert(TextSize::of(before), format!("{own_line}%@{marker}{line_end}"));
        error = error.with_fix(format!("Insert `%@{marker}`"), vec![edit]);
    }
    error
}

/// The warning on a marker that has no effect: a `%@end` with no repetition open, or any marker in a program without a
/// player's section.
pub fn idle_marker(marker: Marker, has_sections: bool) -> Diagnostic<TextRange> {
    let message = match has_sections {
        true => "no `%@repeat` is open here, so this is only a comment",
        false => "without `%@exists`, `%@forall` or `%@alternate` this is only a comment",
    };
    Diagnostic::new(Code::NearMarker, marker.range, message)
}

/// The error on the marker at which a program has come to `count` sections, more than [`MAX_SECTIONS`].
pub fn too_many_sections<S>(count: u64, at: S) -> Diagnostic<S> {
    let message = format!("this unrolls to {count} sections, and the limit is {MAX_SECTIONS}");
    Diagnostic::new(Code::Limit, at, message)
}

/// The atoms that a rule or formula may derive.
pub fn derivable(statement: &SyntaxNode) -> Vec<ast::Atom> {
    let head =
        ast::Rule::cast(statement.clone()).and_then(|rule| rule.head()).or_else(|| ast::formula(statement));
    let atoms = head.iter().flat_map(SyntaxNode::descendants).filter_map(ast::Atom::cast);
    let is_derived = |atom: &ast::Atom| {
        let is_negated =
            atom.syntax().parent().and_then(ast::Literal::cast).is_some_and(|it| it.negations() > 0);
        !is_negated && atom.syntax().ancestors().all(|above| above.kind() != K::Condition)
    };
    atoms.filter(is_derived).collect()
}

/// Whether the constant `name` stands anywhere in `node`.
pub fn mentions(node: &SyntaxNode, name: &str) -> bool {
    node.descendants().any(|below| below.kind() == K::Constant && below.text() == name)
}

/// The atoms in the head of a repeated `statement` that lack the round constant `name`. A variable that an equation ties to
/// it, as in `T = t+1`, counts as the constant.
pub fn lacking_round(statement: &SyntaxNode, name: &str) -> Vec<ast::Atom> {
    let variables =
        |node: &SyntaxNode| node.descendants().filter_map(ast::Variable::cast).map(|it| it.name());
    let is_equation =
        |node: &SyntaxNode| node.kind() == K::Comparison && ast::token(node, K::Equal).is_some();
    let equations = statement.descendants().filter(|node| is_equation(node) && mentions(node, name));
    let tied: FxHashSet<String> = equations.flat_map(|equation| variables(&equation)).collect();
    let mut atoms = derivable(statement);
    atoms.retain(|atom| {
        !mentions(atom.syntax(), name) && !variables(atom.syntax()).any(|it| tied.contains(&it))
    });
    atoms
}

/// The warning on one of the atoms of [`lacking_round`].
pub fn missing_round<S>(atom: &ast::Atom, name: &str, at: S) -> Diagnostic<S> {
    let written = excerpt(&ast::plain_text(atom.syntax()));
    let message =
        format!("`{written}` lacks `{name}`, so it belongs for good to the first round that can derive it");
    Diagnostic::new(Code::MissingRound, at, message).with_help(format!(
        "later rounds cannot change it; give it `{name}` as an argument, or move the rule out of the repetition"
    ))
}

/// The error on the `hidden` atom, or predicate, where a section of ∃ reads it outside a constraint.
pub fn hidden_atom<S>(hidden: &str, predicate: &Predicate, at: Option<S>) -> Diagnostic<S> {
    let message = format!("`{hidden}` is hidden from ∃, so in a section of ∃ only constraints may read it");
    Diagnostic::new(Code::HiddenAtom, at, message)
        .with_help(format!("move this to a section of ∀, or let ∃ see it with `%@observe {predicate}`"))
}

/// The warning on an atom that is read before `owner`, such as "section 2", derives it.
pub fn later_atom<S>(name: &str, owner: &str, at: S) -> Diagnostic<S> {
    Diagnostic::new(Code::LaterAtom, at, format!("`{name}` is derived only in {owner}, so here it is false"))
        .with_help(
            "a section sees only the moves before it; move this statement to that section or a later one",
        )
}
