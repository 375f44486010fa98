//! The steps of grounding, in order.

use qasp_logic::program::{Literal, Program};
use qasp_logic::{Atom, Quantifier, Semantics};
use qasp_syntax::{Code, Diagnostic, Sources};

use crate::clingo::{Control, External, MessageKind, Observed, Symbol};
use crate::grounded::Ground;
use crate::heads::Heads;
use crate::prefix::{self, Bindings};
use crate::rules::{self, Numbering};
use crate::statements::{self, Located};
use crate::translate::{self, Plan, Translation, level_head};
use crate::{Options, messages};

/// The ground program and its warnings, or else diagnostics of which at least one is an error.
pub fn ground(sources: &Sources, options: &Options) -> Result<Ground, Vec<Diagnostic>> {
    let (statements, mut diagnostics) = statements::read(sources);
    let given: Vec<(Symbol, bool)> = options
        .given
        .iter()
        .filter_map(|(text, value)| Some((atom(text, &mut diagnostics)?, *value)))
        .collect();
    let supposed: Vec<Symbol> =
        options.supposed.iter().filter_map(|text| atom(text, &mut diagnostics)).collect();
    stop_at_errors(&diagnostics)?;

    let wants_matrix = options.wants_matrix || options.semantics == Semantics::G3;
    let plan = Plan { semantics: options.semantics, switchable: options.switchable, wants_matrix };
    let mut translation = translate::translate(sources, &statements, &plan);
    diagnostics.append(&mut translation.errors);
    stop_at_errors(&diagnostics)?;

    let mut extra: String =
        supposed.iter().map(|symbol| format!("#external {symbol}. [release]\n")).collect();
    let mut pass = Pass::run(&translation, &extra, &statements, options)?;
    if options.semantics != Semantics::Fandinno && !pass.bindings.bound.is_empty() {
        // Under every other semantics the players set their atoms, and the grounder has to know that.
        extra.extend(pass.bindings.bound.iter().map(|bound| format!("{{{}}}.\n", bound.symbol)));
        pass = Pass::run(&translation, &extra, &statements, options)?;
    }
    let Pass { control, mut observed, bindings, warnings } = pass;
    if !supposed.is_empty() {
        // Those declarations were for the grounder, and must not override the user's own.
        observed.externals.retain(|&(_, value)| value != External::Released);
    }
    diagnostics.extend(warnings);

    let mut program = Program::default();
    let found: Vec<u32> =
        bindings.bound.iter().map(|bound| control.find(bound.symbol).map_or(0, |atom| atom.number)).collect();
    let mut numbering = Numbering::new(&found, &mut program);
    let shown = rules::add(observed, &mut numbering, &mut program);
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

/// One run of the grounder.
struct Pass {
    control: Control,
    observed: Observed,
    bindings: Bindings,
    warnings: Vec<Diagnostic>,
}

impl Pass {
    fn run(
        translation: &Translation,
        extra: &str,
        statements: &[Located],
        options: &Options,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut control = control(&options.constants)?;
        let observed =
            control.add(&[translation.text.as_str(), extra].concat()).and_then(|()| control.ground());
        let (observed, result) = match observed {
            Ok(observed) => (observed, Ok(())),
            Err(refused) => (Observed::default(), Err(refused)),
        };
        let mut warnings = messages::diagnostics(&control.messages(result), translation);
        stop_at_errors(&warnings)?;
        let level_heads = || Heads::new(statements, &options.constants, level_head);
        let mut bindings = prefix::read(&control, &translation.bindings, level_heads);
        warnings.append(&mut bindings.diagnostics);
        stop_at_errors(&warnings)?;
        Ok(Self { control, observed, bindings, warnings })
    }
}

impl Ground {
    fn fix_given(&mut self) {
        for (symbol, value) in self.given.clone() {
            if let Some(bound) = self.bindings.bound.iter().find(|bound| bound.symbol == symbol) {
                let message = format!("`{symbol}` is quantified, and `--given` fixes only free atoms");
                self.diagnostics.push(Diagnostic::new(Code::BadOption, bound.at, message));
                continue;
            }
            match self.atom(symbol) {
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
        let mut seen = rustc_hash::FxHashSet::default();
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

fn control(constants: &[(String, String)]) -> Result<Control, Vec<Diagnostic>> {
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

fn stop_at_errors(diagnostics: &[Diagnostic]) -> Result<(), Vec<Diagnostic>> {
    if diagnostics.iter().any(Diagnostic::is_error) { Err(diagnostics.to_vec()) } else { Ok(()) }
}
