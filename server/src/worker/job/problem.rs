//! The input of a job, whichever format it came in, and the ground programs that it gives.

use std::cell::OnceCell;
use std::ops::Range;

use qasp_ground::{Ground, Options};
use qasp_logic::program::Program;
use qasp_logic::qbf::{self, Qbf};
use qasp_logic::{Prefix, Quantifier, Semantics};
use qasp_syntax::{Code, Diagnostic, FileId, MAX_NESTING, Sources, Span, TextRange, TextSize};

use super::{Emit, Refusal};
use crate::worker::protocol::{Event, Grounded, Input};

/// The most literals that the formulas of a QCIR file may have once its gates are written out.
const MOST_LITERALS: usize = 5_000_000;

#[derive(Clone)]
pub struct Problem<'a> {
    input: &'a Input,
    pub semantics: Semantics,
    qbf: Option<Qbf>,
    /// Where each statement ends in the QBF's text as QASP, once that is written.
    statement_ends: OnceCell<Vec<usize>>,
}

/// What the `auto` engine works on.
pub struct Game {
    pub names: Vec<String>,
    rules: Rules,
}

enum Rules {
    Ground(Box<Ground>),
    Qbf(Program, Prefix),
}

impl<'a> Problem<'a> {
    pub fn new(input: &'a Input) -> Result<Self, Refusal> {
        let sources = &input.sources;
        let format = |file: &FileId| {
            Some((*file, qbf::Format::of(&sources.file(*file).name, &sources.file(*file).text)?))
        };
        let Some((file, format)) = sources.roots.iter().find_map(format) else {
            return Ok(Self {
                input,
                semantics: input.semantics.unwrap_or_default(),
                qbf: None,
                statement_ends: OnceCell::new(),
            });
        };
        if sources.files.len() > 1 {
            let message = format!(
                "`{}` is a whole QBF, and cannot be combined with other files",
                sources.file(file).name
            );
            return Err(vec![Diagnostic::new(Code::BadFile, None, message)]);
        }
        let qbf = qbf::read(format, &sources.file(file).text)
            .map_err(|problem| vec![Diagnostic::new(Code::Syntax, span(&problem.at), problem.message)])?;
        Ok(Self {
            input,
            semantics: input.semantics.unwrap_or(Semantics::Classical),
            qbf: Some(qbf),
            statement_ends: OnceCell::new(),
        })
    }

    pub fn under(&self, semantics: Semantics) -> Self {
        Self { semantics, ..self.clone() }
    }

    pub fn for_models(&self) -> Self {
        self.under(if self.semantics == Semantics::G3 { Semantics::Fandinno } else { self.semantics })
    }

    /// Reports the warnings and the prefix. A classical QBF needs no grounder.
    pub fn game(&self, emit: Emit) -> Result<Game, Refusal> {
        match self
            .qbf
            .as_ref()
            .filter(|_| self.semantics == Semantics::Classical && self.input.given.is_empty())
        {
            Some(qbf) => {
                self.report(&[], &qbf.prefix, qbf.names.iter().map(|name| (name.clone(), None)), emit);
                Ok(Game { names: qbf.names.clone(), rules: Rules::Qbf(qbf.program(), qbf.prefix.clone()) })
            }
            None => Ok(self.announce(Options::default(), emit)?.into()),
        }
    }

    /// Grounds, and reports the warnings and the prefix.
    pub fn announce(&self, options: Options, emit: Emit) -> Result<Ground, Refusal> {
        let ground = self.ground(options)?;
        self.report(&ground.diagnostics, &ground.prefix, ground.quantified(), emit);
        Ok(ground)
    }

    /// `options` with the input's own. Places in the result must pass through [`Self::place`].
    pub fn ground(&self, options: Options) -> Result<Ground, Refusal> {
        let (constants, given) = (self.input.constants.clone(), self.input.given.clone());
        let options = Options { semantics: self.semantics, constants, given, ..options };
        let ground = match &self.qbf {
            Some(qbf) => {
                let (mut text, mut ends) = (String::new(), Vec::new());
                for statement in statements(qbf)? {
                    text.push_str(&statement);
                    ends.push(text.len());
                }
                self.statement_ends.get_or_init(|| ends);
                qasp_ground::ground(&Sources::single("", &text), &options)
            }
            None => qasp_ground::ground(&self.input.sources, &options),
        };
        ground.map_err(|diagnostics| diagnostics.iter().map(|diagnostic| self.located(diagnostic)).collect())
    }

    /// Where a place that the grounder gave is in the user's input.
    pub fn place(&self, at: Span) -> Option<Span> {
        let Some(qbf) = &self.qbf else { return Some(at) };
        let statement = self.statement_ends.get()?.partition_point(|&end| end <= at.range.start().into());
        span(&qbf.clauses.get(statement.checked_sub(qbf.prefix.blocks().len())?)?.1)
    }

    fn located(&self, diagnostic: &Diagnostic) -> Diagnostic {
        let labels = if self.qbf.is_some() { Vec::new() } else { diagnostic.labels.clone() };
        Diagnostic { at: diagnostic.at.and_then(|at| self.place(at)), labels, ..diagnostic.clone() }
    }

    fn report(
        &self,
        warnings: &[Diagnostic],
        prefix: &Prefix,
        atoms: impl Iterator<Item = (String, Option<Span>)>,
        emit: Emit,
    ) {
        if let Some(warning) = self.qbf.as_ref().and_then(|qbf| qbf.warning.as_ref()) {
            emit(Event::Diagnostic(Diagnostic::new(
                Code::GrounderWarning,
                span(&warning.at),
                &warning.message,
            )));
        }
        warnings.iter().for_each(|warning| emit(Event::Diagnostic(self.located(warning))));
        let (names, bound_at) = atoms.map(|(name, at)| (name, at.filter(|_| self.qbf.is_none()))).unzip();
        emit(Event::Grounded(Grounded {
            semantics: self.semantics,
            prefix: prefix.clone(),
            names,
            bound_at,
        }));
    }
}

impl Game {
    pub fn program(&self) -> &Program {
        match &self.rules {
            Rules::Ground(ground) => &ground.program,
            Rules::Qbf(program, _) => program,
        }
    }

    pub fn prefix(&self) -> &Prefix {
        match &self.rules {
            Rules::Ground(ground) => &ground.prefix,
            Rules::Qbf(_, prefix) => prefix,
        }
    }
}

impl From<Ground> for Game {
    fn from(ground: Ground) -> Self {
        Self {
            names: ground.quantified().map(|(name, _)| name).collect(),
            rules: Rules::Ground(Box::new(ground)),
        }
    }
}

/// A QBF in QASP: a directive for each block, then a formula for each clause.
fn statements(qbf: &Qbf) -> Result<Vec<String>, Refusal> {
    let formulas = qbf.formulas(MAX_NESTING / 4, MOST_LITERALS).ok_or_else(|| {
        let message = "this needs the circuit as a formula, which would be too large; `solve` and `export` under `classical` do not";
        vec![Diagnostic::new(Code::Limit, None, message)]
    })?;
    let directives = qbf.prefix.blocks().iter().map(|block| {
        let atoms: Vec<&str> = block.atoms.iter().map(|atom| &qbf.names[atom.index()][..]).collect();
        format!(
            "#{} {}.\n",
            if block.quantifier == Quantifier::Exists { "exists" } else { "forall" },
            atoms.join(", ")
        )
    });
    let clauses =
        formulas.iter().map(|formula| format!("({}).\n", formula.text(&|atom| &qbf.names[atom.index()])));
    Ok(directives.chain(clauses).collect())
}

fn span(bytes: &Range<usize>) -> Option<Span> {
    let range = TextRange::new(TextSize::try_from(bytes.start).ok()?, TextSize::try_from(bytes.end).ok()?);
    Some(Span { file: FileId(0), range })
}
