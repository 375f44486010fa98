//! aspif, the ground format that `clingo --mode=gringo` writes (Kaminski, Romero, Schaub and Wanko, "How to build your own
//! ASP-based system?!").
//!
//! Only what is shown has a name. Those names are declared to clingo, so that everything else finds them as it finds the atoms
//! of a text, and the rules go around the grounder.

use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_syntax::{Code, Diagnostic, FileId, Sources, Span, TextRange, TextSize, excerpt};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clingo::{Control, External, Observed, Symbol};
use crate::prefix::Bindings;
use crate::{Instance, Statement, StatementKind, Switchable};

#[derive(Default)]
pub struct Aspif {
    /// Over the file's numbers. Its shown terms are those that are no atom.
    observed: Observed,
    /// Where each of its rules is.
    places: Vec<Span>,
    /// Each shown atom, with the conditions under which it is shown.
    names: Vec<(Symbol, Vec<Vec<Literal>>)>,
}

/// Whether the text starts with the header of aspif, clingo's format for ground programs.
pub fn is_aspif(text: &str) -> bool {
    text.strip_prefix("asp ").is_some_and(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
}

impl Aspif {
    /// Reads the input as aspif. `None` if no file is aspif.
    pub fn read(sources: &Sources) -> Result<Option<Self>, Diagnostic> {
        let Some(source) = sources.files.iter().find(|source| is_aspif(&source.text)) else {
            return Ok(None);
        };
        if sources.files.len() > 1 {
            let message = format!(
                "`{}` is a whole ground program, and cannot be combined with other files",
                source.name
            );
            return Err(Diagnostic::new(Code::BadFile, None, message));
        }
        let mut aspif = Self::default();
        let mut start = TextSize::default();
        let mut has_ended = false;
        let mut at = Span { file: FileId(0), range: TextRange::default() };
        let mut outputs: Vec<(Symbol, Vec<Literal>)> = Vec::new();
        for (number, whole) in lines(&source.text).enumerate() {
            let line = whole.trim_end();
            let offset = start;
            start += TextSize::of(whole);
            if line.is_empty() {
                continue;
            }
            at.range = TextRange::at(offset, TextSize::of(line));
            let read = match line {
                _ if number == 0 && line.starts_with("asp 1 ") => Ok(()),
                _ if number == 0 => Err("qasp reads version 1 of aspif".to_owned()),
                _ if has_ended => Err("a second step starts here, and qasp solves one".to_owned()),
                _ if line.starts_with("9 ") => {
                    return Err(Diagnostic::new(Code::Unsupported, at, "qasp cannot solve theory atoms"));
                }
                "0" => Ok(()),
                _ => aspif.statement(&mut Words(line), at, &mut outputs),
            };
            read.map_err(|why| Diagnostic::new(Code::Syntax, at, why))?;
            has_ended = line == "0";
        }
        if !has_ended {
            let help = "the grounder may have stopped at an error of its own";
            return Err(Diagnostic::new(Code::Syntax, at, "the aspif ends here, without its last line `0`")
                .with_help(help));
        }
        outputs.sort();
        outputs.dedup();
        let conditions =
            |same: &[(Symbol, Vec<Literal>)]| (same[0].0, same.iter().map(|it| it.1.clone()).collect());
        aspif.names = outputs.chunk_by(|one, other| one.0 == other.0).map(conditions).collect();
        Ok(Some(aspif))
    }

    /// The facts as a text, and the other named atoms.
    pub fn declarations(&self) -> (String, Vec<Symbol>) {
        let (facts, open): (Vec<_>, Vec<_>) =
            self.names.iter().partition(|(_, conditions)| conditions[0].is_empty());
        (facts.iter().map(|(fact, _)| format!("{fact}.\n")).collect(), open.iter().map(|it| it.0).collect())
    }

    /// Adds the statements to what `control` has made of the declarations. The rules come first.
    pub fn add_to(&self, control: &Control, observed: &mut Observed) {
        let mut numbers: FxHashMap<Atom, Atom> = FxHashMap::default();
        let mut aliases: Vec<Rule> = Vec::new();
        for (symbol, conditions) in self.names.iter().filter(|(_, conditions)| !conditions[0].is_empty()) {
            let Some(named) = control.find(*symbol).map(|found| Atom(found.number)) else { continue };
            match (&conditions[..], &conditions[0][..]) {
                ([_], [only]) if only.positive && !numbers.contains_key(&only.atom) => {
                    _ = numbers.insert(only.atom, named)
                }
                _ => aliases.extend(conditions.iter().map(|it| Rule {
                    choice: false,
                    head: vec![named],
                    body: Body::All(it.clone()),
                })),
            }
        }
        let mut last = control.atoms().iter().map(|atom| atom.number).max().unwrap_or(0);
        let mut number = |atom: Atom| {
            *numbers.entry(atom).or_insert_with(|| {
                last += 1;
                Atom(last)
            })
        };
        let mut own = self.observed.clone();
        for atom in own.rules.iter_mut().flat_map(|rule| &mut rule.head) {
            *atom = number(*atom);
        }
        own.rules.append(&mut aliases);
        for rule in &mut own.rules {
            rule.body.rename(&mut number);
        }
        let conditions =
            own.shown_terms.iter_mut().map(|it| &mut it.1).chain(own.edges.iter_mut().map(|it| &mut it.2));
        let literals = conditions.flatten().chain(own.costs.iter_mut().map(|it| &mut it.0));
        let atoms = literals.map(|it| &mut it.atom).chain(own.externals.iter_mut().map(|it| &mut it.0));
        for atom in atoms.chain(own.projection.iter_mut().flatten()) {
            *atom = number(*atom);
        }
        // The file already has the constraints of classical negation that it needs.
        own.rules.extend(observed.rules.drain(..).filter(|rule| !rule.head.is_empty()));
        own.shown_atoms = std::mem::take(&mut observed.shown_atoms);
        *observed = own;
    }

    /// Gives each chosen rule of the file a switch.
    pub fn switches(&self, program: &mut Program, switchable: Switchable) -> Vec<Statement> {
        let mut statements = Vec::new();
        for (index, &at) in self.places.iter().enumerate().filter(|_| switchable != Switchable::Nothing) {
            let rule = &program.rules[index];
            let kind = if rule.head.is_empty() { StatementKind::Constraint } else { StatementKind::Rule };
            if !rule.choice
                && (rule.head.is_empty()
                    || switchable == Switchable::Everything && rule.body.literals().next().is_some())
            {
                let off = program.fresh_atom();
                if let Body::All(literals) = &mut program.rules[index].body {
                    literals.push(Literal::negative(off));
                    statements.push(Statement {
                        at,
                        kind,
                        instances: vec![Instance { off, values: String::new() }],
                    });
                }
            }
        }
        statements
    }

    /// An atom that is not shown would be taken for one that no rule derives.
    pub fn unshown(&self, bindings: &Bindings) -> Option<Diagnostic> {
        let predicate = |symbol: Symbol| {
            (symbol.is_positive(), symbol.name().unwrap_or_default(), symbol.arguments().len())
        };
        let shown: FxHashSet<_> = self.names.iter().map(|it| predicate(it.0)).collect();
        let atom = bindings
            .bound
            .iter()
            .map(|bound| bound.symbol)
            .find(|&atom| !shown.contains(&predicate(atom)))?;
        let (is_positive, name, arity) = predicate(atom);
        let help = format!(
            "ground it with `#show {}{name}/{arity}.`, and a rule that can derive it",
            if is_positive { "" } else { "-" }
        );
        Some(
            Diagnostic::new(
                Code::BadLevel,
                None,
                format!("`{atom}` is quantified, but the aspif shows no such atom"),
            )
            .with_help(help),
        )
    }

    fn statement(
        &mut self,
        words: &mut Words,
        at: Span,
        outputs: &mut Vec<(Symbol, Vec<Literal>)>,
    ) -> Result<(), String> {
        let observed = &mut self.observed;
        match words.number()? {
            1 => observed.rules.push(Rule {
                choice: words.flag()?,
                head: words.list(Words::atom)?,
                body: words.body()?,
            }),
            2 => {
                let priority = words.number()?;
                observed.costs.extend(words.list(|words| Ok((words.literal()?, words.number()?, priority)))?);
            }
            3 => observed.projection.get_or_insert_default().extend(words.list(Words::atom)?),
            4 => {
                let name = words.name()?;
                let condition = words.list(Words::literal)?;
                match term(name) {
                    Some(atom) if atom.is_atom() => outputs.push((atom, condition)),
                    Some(term) => observed.shown_terms.push((term, condition)),
                    None if name.is_empty() => {}
                    // A constant prints as its name, whatever that is.
                    None => observed.shown_terms.push((Symbol::function(name, &[], true), condition)),
                }
            }
            5 => {
                let atom = words.atom()?;
                let values = [External::Free, External::True, External::False, External::Released];
                observed
                    .externals
                    .push((atom, *values.get(words.count()?).ok_or("expected a value from 0 to 3")?));
            }
            6 => {
                let forbid = |assumed: Literal| Rule {
                    choice: false,
                    head: Vec::new(),
                    body: Body::All(vec![!assumed]),
                };
                observed.rules.extend(words.list(Words::literal)?.into_iter().map(forbid));
            }
            8 => observed.edges.push((words.number()?, words.number()?, words.list(Words::literal)?)),
            // Heuristics and comments.
            7 | 10 => return Ok(()),
            kind => return Err(format!("aspif has no statement {kind}")),
        }
        self.places.resize(observed.rules.len(), at);
        if words.0.is_empty() {
            Ok(())
        } else {
            Err(format!("expected the end of the line, found `{}`", excerpt(words.0)))
        }
    }
}

/// Each line with its end, which is LF, CR or both. A name has its length before it, and may hold those characters too.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut words = Words(text);
        let is_output = text.starts_with("4 ") && words.number().is_ok() && words.name().is_ok();
        let rest = if is_output { words.0 } else { text };
        let after = rest.find(['\n', '\r']).map_or("", |end| &rest[end + 1..]);
        let line = &text[..text.len() - after.len()];
        text = after;
        (!line.is_empty()).then_some(line)
    })
}

/// The term that a name spells. `1+1` is a name of its own, and not `2`.
fn term(name: &str) -> Option<Symbol> {
    Symbol::parse(name).filter(|term| term.to_string().replace(' ', "") == name.replace(' ', ""))
}

/// What is left of a line.
struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    fn number(&mut self) -> Result<i32, String> {
        let line = self.0.trim_start();
        let word;
        (word, self.0) = line.split_once(' ').unwrap_or((line, ""));
        word.parse().map_err(|_| match word {
            "" => "expected a number, found the end of the line".to_owned(),
            _ => format!("expected a number, found `{}`", excerpt(word)),
        })
    }

    fn count(&mut self) -> Result<usize, String> {
        self.number()?.try_into().map_err(|_| "expected a number that is not negative".to_owned())
    }

    fn flag(&mut self) -> Result<bool, String> {
        Some(self.count()?)
            .filter(|&flag| flag < 2)
            .map(|flag| flag == 1)
            .ok_or_else(|| "expected 0 or 1".to_owned())
    }

    fn literal(&mut self) -> Result<Literal, String> {
        let number = Some(self.number()?).filter(|&number| number != 0).ok_or("0 is no atom")?;
        Ok(Literal { atom: Atom(number.unsigned_abs()), positive: number > 0 })
    }

    fn atom(&mut self) -> Result<Atom, String> {
        Some(self.literal()?)
            .filter(|it| it.positive)
            .map(|it| it.atom)
            .ok_or_else(|| "an atom cannot be negative".to_owned())
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    fn body(&mut self) -> Result<Body, String> {
        if !self.flag()? {
            return Ok(Body::All(self.list(Self::literal)?));
        }
        let bound = self.number()?.into();
        let terms = self.list(|words| Ok((words.literal()?, words.count()? as u32)))?;
        let fits = terms.iter().map(|term| i64::from(term.1)).sum::<i64>() <= i32::MAX.into();
        if fits {
            Ok(Body::AtLeast { bound, terms })
        } else {
            Err(format!("the weights add up to more than {}", i32::MAX))
        }
    }

    fn name(&mut self) -> Result<&'a str, String> {
        let length = self.count()?;
        let text;
        (text, self.0) = self.0.split_at_checked(length).ok_or("the name is shorter than its length says")?;
        if text.contains('\0') { Err("a name cannot hold a NUL character".to_owned()) } else { Ok(text) }
    }
}
