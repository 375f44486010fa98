//! The steps of grounding, in order.

use std::collections::BTreeMap;

use qasp_logic::program::{Literal, Program, Rule};
use qasp_logic::{Atom, Quantifier, Semantics};
use qasp_syntax::{Code, Diagnostic, Sources, Span, SyntaxKind as K, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::aspif::Aspif;
use crate::clingo::{Control, External, MessageKind, Observed, Symbol};
use crate::grounded::Ground;
use crate::heads::Heads;
use crate::prefix::{self, Bindings, Bound};
use crate::rules::{self, Numbering};
use crate::statements::{self, Located};
use crate::translate::{self, RESERVED, Translation, TranslationOptions, level_head};
use crate::{GroundOptions, messages, overflow, recursion};

/// The ground program and its warnings, or else diagnostics of which at least one is an error.
pub fn ground(sources: &Sources, options: &GroundOptions) -> Result<Ground, Vec<Diagnostic>> {
    ground_with(sources, options, false)
}

/// Like [`ground`], but it also fills in [`Ground::weights`] from the weak constraints.
pub fn ground_with_weights(sources: &Sources, options: &GroundOptions) -> Result<Ground, Vec<Diagnostic>> {
    ground_with(sources, options, true)
}

fn ground_with(
    sources: &Sources,
    options: &GroundOptions,
    has_weights: bool,
) -> Result<Ground, Vec<Diagnostic>> {
    let aspif = Aspif::read(sources).map_err(|error| vec![error])?;
    let (statements, mut diagnostics) =
        if aspif.is_some() { Default::default() } else { statements::read(sources) };
    diagnostics.retain(|found| !has_weights || found.code != Code::IgnoredOptimization);
    if aspif.is_some() && matches!(options.semantics, Semantics::Classical | Semantics::G3) {
        let message = format!(
            "the `{}` semantics needs the text of a program, and not aspif",
            options.semantics.name()
        );
        diagnostics.push(Diagnostic::new(Code::BadOption, None, message));
    }
    let given: Vec<(Symbol, bool)> = options
        .given
        .iter()
        .filter_map(|(text, value)| Some((atom(text, &mut diagnostics)?, *value)))
        .collect();
    let supposed: Vec<Symbol> =
        options.supposed.iter().filter_map(|text| atom(text, &mut diagnostics)).collect();
    stop_at_errors(&diagnostics)?;

    let wants_matrix = aspif.is_none() && (options.wants_matrix || options.semantics == Semantics::G3);
    let wanted = TranslationOptions {
        constants: &options.constants,
        semantics: options.semantics,
        switchable: options.switchable,
        traced: &options.traced,
        wants_matrix,
        has_weights,
    };
    let mut translation = translate::translate(sources, &statements, &wanted);
    diagnostics.append(&mut translation.errors);
    stop_at_errors(&diagnostics)?;
    diagnostics.extend(recursion::warnings(&statements, &options.constants));

    // Classically every atom is a choice, also one that only `--given` names.
    let is_classical = matches!(options.semantics, Semantics::Classical | Semantics::G3);
    let given_choices: Vec<Symbol> = given.iter().filter(|_| is_classical).map(|it| it.0).collect();
    let mut open = [&supposed[..], &given_choices].concat();
    let mut pass = Pass::run(&translation, aspif.as_ref(), &open, &statements, options)?;
    // Under every other semantics the players set their atoms, and the grounder has to know that.
    let players_choose = options.semantics != Semantics::Fandinno;
    if players_choose && !pass.derives_every_bound_atom() {
        open.extend(pass.bindings.bound.iter().map(|bound| bound.symbol));
        pass = Pass::run(&translation, aspif.as_ref(), &open, &statements, options)?;
    }
    let Pass { control, mut observed, mut bindings, warnings } = pass;
    diagnostics.extend(warnings);
    diagnostics.extend(aspif.as_ref().and_then(|aspif| aspif.unshown(&bindings)));

    let mut program = Program::default();
    let played = bindings.take_blocks(options.earlier.turns);
    let number = |bound: &Bound| control.find(bound.symbol).map_or(0, |atom| atom.number);
    let found: Vec<u32> = bindings.bound.iter().chain(&played).map(number).collect();
    let mut numbering = Numbering::new(&found, &mut program);
    let (weights, helpers) = rules::weights(&mut observed, &mut numbering, &mut program);
    let projection = observed.projection.take();
    let shown = rules::add(observed, &mut numbering, &mut program);
    let projection = projection.map(|atoms| atoms.into_iter().filter_map(|it| numbering.get(it.0)).collect());
    program.rules.extend(helpers);
    // An open atom may be in no rule, and is an atom of the program all the same.
    for found in open.iter().filter_map(|&symbol| control.find(symbol)) {
        let atom = numbering.atom(Atom(found.number), &mut program);
        if given_choices.contains(&found.symbol) {
            program.choose(atom);
        }
    }
    let ground_switches = aspif.map(|aspif| aspif.switches(&mut program, options.switchable));
    if players_choose {
        // Only now, as an external atom that has a rule loses its declared value.
        for index in 0..found.len() {
            program.choose(Atom::new(index));
        }
    }
    let played_value = options.earlier.values();
    let played = played
        .iter()
        .zip(bindings.bound.len()..)
        .filter_map(|(bound, index)| Some((Atom::new(index), played_value(&bound.symbol.to_string())?)));
    fix_played(&mut program, &played.collect());
    if bindings.rebound_universally.is_some() {
        program.forbid([]);
    }
    let prefix = bindings
        .bound
        .iter()
        .enumerate()
        .map(|(index, bound)| (bound.quantifier, Atom::new(index)))
        .collect();
    let options = options.clone();
    let mut ground = Ground {
        program,
        prefix,
        diagnostics,
        weights,
        projection,
        ground_switches,
        control,
        numbering,
        shown,
        bindings,
        translation,
        statements,
        given,
        supposed,
        options,
    };
    ground.fix_given();
    ground.check_universals();
    stop_at_errors(&ground.diagnostics)?;
    Ok(ground)
}

/// Keeps the answer sets in which the `played` atoms have their values. Their choices become plain rules, or go, so that the
/// atoms are constants to the engines and not guesses.
fn fix_played(program: &mut Program, played: &BTreeMap<Atom, bool>) {
    let mut derived: Vec<Rule> = Vec::new();
    for rule in program.rules.iter_mut().filter(|rule| rule.choice && !played.is_empty()) {
        for atom in rule.head.extract_if(.., |atom| played.contains_key(atom)).filter(|atom| played[atom]) {
            derived.push(Rule { choice: false, head: vec![atom], body: rule.body.clone() });
        }
    }
    program.rules.retain(|rule| played.is_empty() || !rule.choice || !rule.head.is_empty());
    program.rules.append(&mut derived);
    for (&atom, &value) in played {
        program.forbid([Literal { atom, positive: !value }]);
    }
}

/// One run of the grounder.
struct Pass {
    control: Control,
    observed: Observed,
    bindings: Bindings,
    warnings: Vec<Diagnostic>,
}

impl Pass {
    /// Runs clingo's grounder on the translated text. The grounder does not take the `open` atoms for false.
    fn run(
        translation: &Translation,
        aspif: Option<&Aspif>,
        open: &[Symbol],
        statements: &[Located],
        options: &GroundOptions,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut control = control(&options.constants)?;
        let (facts, named) = aspif.map(Aspif::declarations).unwrap_or_default();
        let added = facts + &declarations(&[open, &named].concat());
        let ground = |control: &mut Control, text: &str| {
            translation.facts.add_to(control)?;
            control.add(&[text, &added].concat())?;
            control.ground()
        };
        let observed = ground(&mut control, translation.text.as_str());
        overflow::check(&control, &translation.text, &options.constants, ground)?;
        let (mut observed, result) = match observed {
            Ok(observed) => (observed, Ok(())),
            Err(refused) => (Observed::default(), Err(refused)),
        };
        let mut warnings = messages::diagnostics(&control.messages(result), translation);
        stop_at_errors(&warnings)?;
        let mut declared: FxHashSet<u32> =
            open.iter().filter_map(|&symbol| Some(control.find(symbol)?.number)).collect();
        // Our declarations must not override the user's own.
        observed.externals.reverse();
        observed.externals.retain(|&(atom, value)| value != External::Released || !declared.remove(&atom.0));
        observed.externals.reverse();
        if let Some(aspif) = aspif {
            aspif.add_to(&control, &mut observed);
        }
        let level_heads = || Heads::new(statements, &options.constants, level_head);
        let mut bindings = prefix::read(&control, &translation.bindings, level_heads);
        warnings.append(&mut bindings.diagnostics);
        let rules =
            statements.iter().filter(|it| it.in_base && ast::child(&it.statement.node, K::Body).is_some());
        let places: Vec<Span> =
            rules.filter_map(|it| Some(it.span_of(level_head(&it.statement.node)?.syntax()))).collect();
        if !places.is_empty() {
            warnings.extend(prefix::idle_levels(&control, &level_heads(), places));
        }
        stop_at_errors(&warnings)?;
        Ok(Self { control, observed, bindings, warnings })
    }

    /// Whether the grounder took no quantified atom for false. That an atom has a number does not show this: it gets one
    /// from a literal `not a` too, and the rules that need `a` are then dropped.
    fn derives_every_bound_atom(&self) -> bool {
        let heads = self.observed.rules.iter().flat_map(|rule| &rule.head);
        let externals = self.observed.externals.iter().map(|(atom, _)| atom);
        let derived: FxHashSet<u32> = heads.chain(externals).map(|atom| atom.0).collect();
        let is_derived = |symbol| self.control.find(symbol).is_some_and(|it| derived.contains(&it.number));
        self.bindings.bound.iter().all(|bound| is_derived(bound.symbol))
    }
}

/// Makes the `atoms` external and false. They are listed as facts, with one statement for each predicate, because the
/// grounder's time is quadratic in the statements of a predicate.
fn declarations(atoms: &[Symbol]) -> String {
    let mut predicates: FxHashMap<(bool, &str, usize), usize> = FxHashMap::default();
    let mut text = String::new();
    for atom in atoms {
        let name = atom.name().unwrap_or_default();
        let arguments = atom.arguments();
        let fresh = predicates.len();
        let number = *predicates.entry((atom.is_positive(), name, arguments.len())).or_insert(fresh);
        let list = format!("{RESERVED}open{number}");
        if number == fresh {
            let variables: Vec<String> = (0..arguments.len()).map(|index| format!("X{index}")).collect();
            let sign = if atom.is_positive() { "" } else { "-" };
            let variables = variables.join(",");
            text += &format!("#external {sign}{name}({variables}) : {list}({variables}). [release]\n");
        }
        text += &format!("{}.\n", Symbol::function(&list, arguments, true));
    }
    text
}

impl Ground {
    fn fix_given(&mut self) {
        let derivable = self.program.derivable();
        for (symbol, value) in self.given.clone() {
            if let Some(bound) = self.bindings.bound.iter().find(|bound| bound.symbol == symbol) {
                let message = format!("`{symbol}` is quantified, and `--given` fixes only free atoms");
                self.diagnostics.push(Diagnostic::new(Code::BadOption, bound.at, message));
                continue;
            }
            match self.atom(symbol).filter(|atom| derivable[atom.index()]) {
                Some(atom) => self.program.forbid([Literal { atom, positive: !value }]),
                None => {
                    let message = format!("`--given` names `{symbol}`, which no rule can derive");
                    self.diagnostics.push(Diagnostic::new(Code::GrounderWarning, None, message));
                    if value {
                        self.program.forbid([]);
                    }
                }
            }
        }
    }

    /// Warns once for each place that binds a universal atom with only one possible value.
    fn check_universals(&mut self) {
        let derivable = self.program.derivable();
        let mut seen = FxHashSet::default();
        for (index, bound) in
            self.bindings.bound.iter().enumerate().filter(|(_, bound)| bound.quantifier == Quantifier::Forall)
        {
            let name = bound.symbol;
            let trap = if self.control.find(name).is_some_and(|atom| atom.is_fact) {
                Diagnostic::new(
                    Code::UniversalFact,
                    bound.at,
                    format!("`{name}` is a fact, so ∀ wins by making it false"),
                )
                .with_help(format!("make it a choice: `{{{name}}}.`"))
            } else if !derivable[index] {
                let message = format!("no rule can derive `{name}`, so ∀ wins by making it true");
                Diagnostic::new(Code::UnderivableUniversal, bound.at, message)
                    .with_help(format!("add `{{{name}}}.`"))
            } else {
                continue;
            };
            if seen.insert((trap.code, trap.at)) {
                self.diagnostics.push(trap);
            }
        }
    }
}

pub(crate) fn control(constants: &[(String, String)]) -> Result<Control, Vec<Diagnostic>> {
    let argument = |(name, value): &(String, String)| format!("--const={name}={value}");
    let refusal = |what: String| vec![Diagnostic::new(Code::BadOption, None, what)];
    Control::new(&constants.iter().map(argument).collect::<Vec<String>>()).map_err(|messages| match constants
        .iter()
        .find(|&constant| Control::new(&[argument(constant)]).is_err())
    {
        Some((name, value)) => refusal(format!(
            "`-c {name}={value}` needs a constant's name and a term without variables, pools or intervals"
        )),
        None => {
            let errors = messages.iter().filter(|message| message.kind == MessageKind::Error);
            let reasons = errors.flat_map(|error| messages::remarks(&error.text).into_iter().next());
            refusal(format!(
                "`-c`: {}",
                reasons.map(|remark| remark.sentence()).collect::<Vec<String>>().join("; ")
            ))
        }
    })
}

fn atom(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Option<Symbol> {
    let symbol = Symbol::parse(text).filter(|symbol| symbol.is_atom());
    if symbol.is_none() {
        diagnostics.push(Diagnostic::new(Code::BadOption, None, format!("`{text}` is not a ground atom")));
    }
    symbol
}

pub(crate) fn stop_at_errors(diagnostics: &[Diagnostic]) -> Result<(), Vec<Diagnostic>> {
    if diagnostics.iter().any(Diagnostic::is_error) { Err(diagnostics.to_vec()) } else { Ok(()) }
}
