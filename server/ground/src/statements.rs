//! The statements of a program in the order in which clingo would read them, includes and all.

use qasp_syntax::{Code, Diagnostic, FileId, MarkerKind, Sources, Span, Statement, SyntaxNode, ast};

pub struct Located {
    pub file: FileId,
    pub statement: Statement,
    /// Whether it is in the part that is grounded. A `#program` statement is in the part that it opens.
    pub in_base: bool,
    /// The named file that it is read from.
    pub root: FileId,
    /// The index of the marker that it follows. An included file starts where it is included.
    pub marker: Option<usize>,
}

#[derive(Default)]
pub struct Text {
    pub statements: Vec<Located>,
    pub markers: Vec<(MarkerKind, Span)>,
}

impl Located {
    pub fn span(&self) -> Span {
        Span { file: self.file, range: self.statement.range }
    }

    pub fn span_of(&self, node: &SyntaxNode) -> Span {
        Span { file: self.file, range: self.statement.absolute(node.text_range()) }
    }
}

/// Each file is read once, as in clingo. Also returns syntax errors and what cannot be solved.
pub fn read_all(sources: &Sources) -> (Text, Vec<Diagnostic>) {
    let is_read = vec![false; sources.files.len()];
    let mut reader = Reader { sources, is_read, text: Text::default(), diagnostics: Vec::new() };
    sources.roots.iter().for_each(|&root| reader.file(root, true, root, None));
    (reader.text, reader.diagnostics)
}

/// The same for a program without quantified sections.
pub fn read(sources: &Sources) -> (Vec<Located>, Vec<Diagnostic>) {
    let (text, mut diagnostics) = read_all(sources);
    let stray = text.markers.iter().filter(|(kind, _)| *kind != MarkerKind::Global).take(1);
    diagnostics.extend(stray.map(|&(kind, at)| match kind {
        MarkerKind::Constraint => {
            Diagnostic::new(Code::NearMarker, at, "without `%@exists` or `%@forall` this is only a comment")
        }
        _ => Diagnostic::new(Code::Unsupported, at, "this is a section of ASP(Q), where QASP is needed"),
    }));
    (text.statements, diagnostics)
}

struct Reader<'a> {
    sources: &'a Sources,
    is_read: Vec<bool>,
    text: Text,
    diagnostics: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn file(&mut self, file: FileId, mut in_base: bool, root: FileId, mut marker: Option<usize>) {
        if std::mem::replace(&mut self.is_read[file.0 as usize], true) {
            return;
        }
        let source = self.sources.file(file);
        let parse = qasp_syntax::parse(&source.text);
        let found = parse.errors().into_iter().chain(qasp_syntax::unsupported(&parse));
        self.diagnostics.extend(found.map(|diagnostic| diagnostic.in_file(file)));
        for item in parse.items() {
            let (markers, warnings) = qasp_syntax::markers(item);
            self.diagnostics.extend(warnings.into_iter().map(|warning| warning.in_file(file)));
            for found in markers {
                marker = Some(self.text.markers.len());
                self.text.markers.push((found.kind, Span { file, range: found.range }));
            }
            let Some(statement) = item.statement() else { continue };
            if let Some(program) = ast::Program::cast(statement.node.clone()) {
                in_base = program.is_base();
            }
            let located = Located { file, statement, in_base, root, marker };
            let Some(path) =
                ast::Include::cast(located.statement.node.clone()).and_then(|include| include.path())
            else {
                self.text.statements.push(located);
                continue;
            };
            match source.includes.iter().find(|(spelling, _)| *spelling == path) {
                Some(&(_, included)) if self.is_read[included.0 as usize] => {}
                Some(&(_, included)) => {
                    self.file(included, in_base, root, marker);
                    in_base = true;
                }
                None => {
                    let message = format!("the included file `{path}` was not loaded");
                    self.diagnostics.push(Diagnostic::new(Code::BadFile, located.span(), message));
                }
            }
        }
    }
}
