//! QDIMACS and QCIR. Under the classical semantics they need no grounder; for the rest they are written as QASP.

use std::cell::OnceCell;
use std::ops::Range;

use qasp_logic::qbf::{self, Qbf};
use qasp_logic::{Quantifier, Semantics};
use qasp_syntax::{Code, Diagnostic, FileId, MAX_NESTING, Span, TextRange, TextSize};

use super::{Borrower, FrontEnd, Prefixed, Qasp};
use crate::{Grounded, Input, InputFormat, Refusal};

/// The most literals that the formulas of a QCIR file may have once its gates are written out.
const MOST_LITERALS: usize = 5_000_000;

pub struct QbfFile<'a> {
    input: &'a Input,
    qbf: Qbf,
    text: OnceCell<Result<Qasp, Refusal>>,
}

impl<'a> QbfFile<'a> {
    /// Reads the input as QDIMACS or QCIR. `None` if no file is in one of those formats.
    pub fn read(input: &'a Input) -> Result<Option<Self>, Refusal> {
        let mut roots = input.sources.roots.iter().map(|&root| input.sources.file(root));
        let found = roots.find_map(|source| match InputFormat::of(&source.name, &source.text) {
            InputFormat::Qbf(format) => Some((source, format)),
            InputFormat::Program | InputFormat::Aspif => None,
        });
        let Some((source, format)) = found else { return Ok(None) };
        if input.sources.files.len() > 1 {
            let message =
                format!("`{}` is a whole QBF, and cannot be combined with other files", source.name);
            return Err(vec![Diagnostic::new(Code::BadFile, None, message)]);
        }
        let qbf = qbf::read(format, &source.text)
            .map_err(|it| vec![Diagnostic::new(Code::Syntax, span(&it.at), it.message)])?;
        Ok(Some(Self { input, qbf, text: OnceCell::new() }))
    }

    fn semantics(&self) -> Semantics {
        self.input.semantics.unwrap_or(Semantics::Classical)
    }

    /// A directive for each block, then a formula for each clause.
    fn translate(&self) -> Result<Qasp, Refusal> {
        let qbf = &self.qbf;
        let formulas = qbf.formulas(MAX_NESTING / 4, MOST_LITERALS).ok_or_else(|| {
            let message = "this needs the circuit as a formula, which would be too large; `solve` and `export` under `classical` do not";
            vec![Diagnostic::new(Code::Limit, None, message)]
        })?;
        let directives = qbf.prefix.blocks().iter().map(|block| {
            let atoms: Vec<&str> = block.atoms.iter().map(|atom| &qbf.names[atom.index()][..]).collect();
            let word = if block.quantifier == Quantifier::Exists { "exists" } else { "forall" };
            (format!("#{word} {}.\n", atoms.join(", ")), None)
        });
        let clauses = formulas.iter().zip(&qbf.clauses).map(|(formula, (_, bytes))| {
            (format!("({}).\n", formula.text(&|atom| &qbf.names[atom.index()])), span(bytes))
        });
        Ok(Qasp::new(self.input).under(self.semantics()).translated(directives.chain(clauses)))
    }
}

impl FrontEnd for QbfFile<'_> {
    fn pose(&self, with_weights: bool, task: Borrower) -> Result<(), Refusal> {
        let Qbf { names, prefix, warning, .. } = &self.qbf;
        let own =
            || warning.iter().map(|it| Diagnostic::new(Code::GrounderWarning, span(&it.at), &it.message));
        if self.semantics() != Semantics::Classical || !self.input.given.is_empty() {
            return self
                .as_qasp("")?
                .pose(with_weights, &mut |problem, more| task(problem, own().chain(more).collect()));
        }
        let semantics = self.semantics();
        let bound_at = vec![None; names.len()];
        let grounded = Grounded {
            semantics,
            prefix: prefix.clone(),
            names: names.clone(),
            bound_at,
            ..Grounded::default()
        };
        task(&Prefixed::of_rules(self, &self.qbf.program(), grounded), own().collect())
    }

    fn as_qasp(&self, _: &str) -> Result<&Qasp, Refusal> {
        self.text.get_or_init(|| self.translate()).as_ref().map_err(Clone::clone)
    }
}

fn span(bytes: &Range<usize>) -> Option<Span> {
    let range = TextRange::new(TextSize::try_from(bytes.start).ok()?, TextSize::try_from(bytes.end).ok()?);
    Some(Span { file: FileId(0), range })
}
