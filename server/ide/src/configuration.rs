//! Run configurations: comments such as `% qasp: meta.lp -c h=6 --expect satisfiable`.

use std::ops::RangeInclusive;

use qasp_logic::Semantics;
use qasp_syntax::pattern::is_single;
use qasp_syntax::{Code, Diagnostic, SyntaxKind, TextRange, TextSize, excerpt};

/// A run configuration: a comment such as `% qasp: instance.lp -c n=3`, which says how to run the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Configuration {
    /// The whole comment.
    pub range: TextRange,
    /// What follows `qasp:`.
    pub label: String,
    /// As written, relative to the file that has the comment.
    pub files: Vec<(String, TextRange)>,
    /// Its constants, semantics and given atoms.
    pub options: ProgramOptions,
    /// `--engine qem` is true and `--engine auto` false.
    pub qem: Option<bool>,
    /// `--expect satisfiable` is true.
    pub expect: Option<bool>,
    /// The last `--tester`, as an index into the files.
    pub tester: Option<usize>,
    /// Every `--tester`, in the same way.
    pub testers: Vec<usize>,
    /// `--share`: names and arities.
    pub share: Vec<(String, usize)>,
    /// `--show`: names and arities.
    pub show: Vec<(String, usize)>,
    /// `--all-atoms`.
    pub all_atoms: bool,
    /// `--ignore-costs`.
    pub ignores_costs: bool,
    /// `--deepen`. The options give its constant the first value.
    pub deepen: Option<(String, RangeInclusive<i32>)>,
    /// `--after`: the moves of an opening.
    pub after: Vec<Vec<String>>,
    /// A configuration with errors must not be run.
    pub errors: Vec<Diagnostic<TextRange>>,
    /// The constants that `-c` sets, and with their arities the predicates that `--given`, `--after`, `--show` and `--share` name.
    pub(crate) names: Vec<(TextRange, Option<u32>)>,
}

/// What, besides its files, decides the meaning of a program.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct ProgramOptions {
    /// `-c`: each name with its value.
    pub constants: Vec<(String, String)>,
    /// `--semantics`. `None` leaves it to the settings or the default.
    pub semantics: Option<Semantics>,
    /// `--given`: free atoms as the user spelled them, with their values.
    pub given: Vec<(String, bool)>,
}

/// Reads `name=value`, as `-c` takes it.
pub fn parse_constant(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let name = name.trim();
    let value = value.trim();
    if !is_single(name, SyntaxKind::Name) {
        return Err(format!(
            "`{}` is not the name of a constant, which starts with a lower-case letter",
            excerpt(name)
        ));
    }
    let definition = qasp_syntax::parse(&format!("#const c = {value}\n."));
    if definition.items().len() != 1 || !definition.errors().is_empty() {
        return Err(format!("`{}` is not a ground term", excerpt(value)));
    }
    Ok((name.to_owned(), value.to_owned()))
}

/// Reads `name/arity`, or several with commas between them, as `--show` and `--share` take them.
pub fn parse_signatures(text: &str) -> Result<Vec<(String, usize)>, String> {
    let signature = |part: &str| {
        let (name, arity) = part.trim().split_once('/')?;
        is_single(name.strip_prefix('-').unwrap_or(name), SyntaxKind::Name)
            .then_some((name.to_owned(), arity.parse().ok()?))
    };
    let expected = |part: &str| format!("expected NAME/ARITY, as in `does/3`, found `{}`", excerpt(part));
    text.split(',').map(|part| signature(part).ok_or_else(|| expected(part))).collect()
}

/// Reads `h=1..30`, as `--deepen` takes it.
pub fn parse_deepening(text: &str) -> Result<(String, RangeInclusive<i32>), String> {
    let read = || {
        let (name, values) =
            text.split_once('=').filter(|(name, _)| is_single(name.trim(), SyntaxKind::Name))?;
        let (first, last) = values.split_once("..")?;
        Some((name.trim().to_owned(), first.trim().parse().ok()?..=last.trim().parse().ok()?))
    };
    match read() {
        Some((_, values)) if values.is_empty() => Err(format!("`{}` has no value to try", excerpt(text))),
        read => read
            .ok_or_else(|| format!("expected NAME=FIRST..LAST, as in `h=1..30`, found `{}`", excerpt(text))),
    }
}

/// Reads `a=1,p(1,2)=0`, as `--given` takes it.
pub fn parse_given(text: &str) -> Result<Vec<(String, bool)>, String> {
    let mut parts = vec![String::new()];
    let mut depth = 0;
    for (kind, token) in qasp_syntax::tokens(text) {
        depth += i32::from(kind == SyntaxKind::OpenParen) - i32::from(kind == SyntaxKind::CloseParen);
        match parts.last_mut() {
            Some(part) if depth > 0 || kind != SyntaxKind::Comma => part.push_str(token),
            _ => parts.push(String::new()),
        }
    }
    let assignment =
        |part: &String| match part.rsplit_once('=').map(|(atom, value)| (atom.trim(), value.trim())) {
            Some((atom, value @ ("0" | "1"))) if !atom.is_empty() => Ok((atom.to_owned(), value == "1")),
            _ => Err(format!("expected ATOM=0 or ATOM=1, found `{}`", excerpt(part.trim()))),
        };
    parts.iter().filter(|part| !part.trim().is_empty()).map(assignment).collect()
}

impl Configuration {
    /// Reads the options of a run configuration. `arguments` is the end of the comment at `range`.
    pub(crate) fn parse(arguments: &str, range: TextRange) -> Self {
        let mut configuration = Self { range, label: arguments.trim().to_owned(), ..Self::default() };
        let start = range.end() - TextSize::of(arguments);
        let mut words = match words(arguments, start) {
            Ok(words) => words.into_iter(),
            Err(at) => {
                configuration.errors.push(Diagnostic::new(Code::BadOption, at, "this quote is never closed"));
                return configuration;
            }
        };
        while let Some((word, mut at)) = words.next() {
            if !word.starts_with('-') {
                configuration.files.push((word, at));
                continue;
            }
            let (option, attached) = match word.strip_prefix("-c") {
                Some(value) => ("-c", Some(value).filter(|value| !value.is_empty())),
                None => word
                    .split_once('=')
                    .map_or((word.as_str(), None), |(option, value)| (option, Some(value))),
            };
            let mut value = || {
                let next =
                    || words.next().inspect(|(_, range)| at = at.cover(*range)).map(|(value, _)| value);
                attached.map(str::to_owned).or_else(next).ok_or_else(|| format!("`{option}` needs a value"))
            };
            if let Err(message) = configuration.set(option, &mut value) {
                configuration.errors.push(Diagnostic::new(Code::BadOption, at, message));
                break;
            }
            let value = TextRange::new((at.start() + TextSize::of(option)).min(at.end()), at.end());
            if let Some((_, place)) = configuration.files.last_mut().filter(|_| option == "--tester") {
                let written = arguments[value - start].trim_start_matches([' ', '\t', '=']);
                *place = TextRange::new(value.end() - TextSize::of(written), value.end());
            }
            configuration.note_names(option, &arguments[value - start], value.start());
        }
        if !configuration.share.is_empty()
            && configuration.testers.is_empty()
            && configuration.errors.is_empty()
        {
            let message =
                "`--share` says what a tester shares with the generator, and there is no `--tester`";
            configuration.errors.push(Diagnostic::new(Code::BadOption, range, message));
        }
        configuration
    }

    pub(crate) fn shifted(mut self, by: TextSize) -> Self {
        self.range += by;
        for (_, range) in &mut self.files {
            *range += by;
        }
        for (range, _) in &mut self.names {
            *range += by;
        }
        self.errors = self.errors.into_iter().map(|error| error.shifted(by)).collect();
        self
    }

    /// Notes where an option names constants or predicates, so that they can be renamed. `value` is as written, perhaps in
    /// quotes, and starts at `start`.
    fn note_names(&mut self, option: &str, value: &str, start: TextSize) {
        let bare = value.trim_start_matches(|it: char| it.is_whitespace() || "='\"".contains(it));
        let mut at = start + TextSize::of(value) - TextSize::of(bare);
        let mut depth = 0;
        for (kind, token) in qasp_syntax::tokens(bare) {
            let range = TextRange::at(at, TextSize::of(token));
            at = range.end();
            depth += i32::from(kind == SyntaxKind::OpenParen) - i32::from(kind == SyntaxKind::CloseParen);
            match (option, kind, depth, self.names.last_mut()) {
                ("-c" | "--const" | "--deepen", ..) => return self.names.push((range, None)),
                ("--show" | "--share", SyntaxKind::Name, ..) => self.names.push((range, Some(0))),
                ("--show" | "--share", SyntaxKind::Digits, _, Some((_, arity))) => {
                    *arity = token.parse().ok()
                }
                ("--given" | "--after", SyntaxKind::Name, 0, _) => self.names.push((range, Some(0))),
                (
                    "--given" | "--after",
                    SyntaxKind::OpenParen | SyntaxKind::Comma,
                    1,
                    Some((_, Some(arity))),
                ) => *arity += 1,
                _ => {}
            }
        }
    }

    fn set(&mut self, option: &str, value: &mut dyn FnMut() -> Result<String, String>) -> Result<(), String> {
        match option {
            "-c" | "--const" => self.options.constants.push(parse_constant(&value()?)?),
            "--given" => self.options.given.extend(parse_given(&value()?)?),
            "--show" => self.show.extend(parse_signatures(&value()?)?),
            "--after" => self.after.extend(crate::parse_moves(&value()?)),
            "--all-atoms" => self.all_atoms = true,
            "--ignore-costs" => self.ignores_costs = true,
            "--tester" => {
                self.files.push((value()?, self.range));
                self.tester = Some(self.files.len() - 1);
                self.testers.extend(self.tester);
            }
            "--share" => self.share.extend(parse_signatures(&value()?)?),
            "--deepen" => {
                let (constant, values) = parse_deepening(&value()?)?;
                self.options.constants.push((constant.clone(), values.start().to_string()));
                self.deepen = Some((constant, values));
            }
            "--semantics" => {
                self.options.semantics = Some(one_of(&value()?, &Semantics::ALL.map(|it| (it.name(), it)))?)
            }
            "--engine" => self.qem = Some(one_of(&value()?, &[("auto", false), ("qem", true)])?),
            "--expect" => {
                self.expect = Some(one_of(&value()?, &[("satisfiable", true), ("unsatisfiable", false)])?)
            }
            _ => {
                return Err(format!(
                    "a run configuration takes files, `-c`, `--semantics`, `--engine`, `--given`, `--tester`, `--share`, `--show`, `--all-atoms`, `--ignore-costs`, `--deepen`, `--after` and `--expect`, not `{}`",
                    excerpt(option)
                ));
            }
        }
        Ok(())
    }
}

fn one_of<T: Copy>(word: &str, choices: &[(&str, T)]) -> Result<T, String> {
    choices.iter().find(|(name, _)| *name == word).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        format!("expected `{}`, found `{}`", names.join("` or `"), excerpt(word))
    })
}

/// Splits at white space outside quotes, up to a word that starts with `%`. A backslash is itself, as in a
/// Windows path. Fails with the place of an open quote.
fn words(text: &str, start: TextSize) -> Result<Vec<(String, TextRange)>, TextRange> {
    let mut words: Vec<(String, TextRange)> = Vec::new();
    let mut quote = None;
    let mut in_word = false;
    for (offset, character) in text.char_indices() {
        let at = TextRange::at(start + TextSize::of(&text[..offset]), TextSize::of(character));
        match character {
            _ if quote.is_none() && character.is_whitespace() => in_word = false,
            '%' if !in_word => break,
            _ => {
                let (mut word, range) = words.pop_if(|_| in_word).unwrap_or((String::new(), at));
                match quote {
                    None if matches!(character, '"' | '\'') => quote = Some((character, at)),
                    Some((open, _)) if open == character => quote = None,
                    _ => word.push(character),
                }
                words.push((word, range.cover(at)));
                in_word = true;
            }
        }
    }
    quote.map_or(Ok(words), |(_, at)| Err(at))
}
