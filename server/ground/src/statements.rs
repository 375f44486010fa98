//! The statements of a program in the order in which clingo would read them, includes and all.

use qasp_syntax::{Code, Diagnostic, FileId, Sources, Span, Statement, SyntaxNode, ast};

pub struct Located {
    pub file: FileId,
    pub statement: Statement,
    /// Whether it is in the part that is grounded. A `#program` statement is in the part that it opens.
    pub in_base: bool,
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
pub fn read(sources: &Sources) -> (Vec<Located>, Vec<Diagnostic>) {
    let mut reader = Reader {
        sources,
        is_read: vec![false; sources.files.len()],
        statements: Vec::new(),
        diagnostics: Vec::new(),
    };
    sources.roots.iter().for_each(|&root| reader.file(root, true));
    (reader.statements, reader.diagnostics)
}

struct Reader<'a> {
    sources: &'a Sources,
    is_read: Vec<bool>,
    statements: Vec<Located>,
    diagnostics: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn file(&mut self, file: FileId, mut in_base: bool) {
        if std::mem::replace(&mut self.is_read[file.0 as usize], true) {
            return;
        }
        let source = self.sources.file(file);
        let parse = qasp_syntax::parse(&source.text);
        let found = parse.errors().into_iter().chain(qasp_syntax::unsupported(&parse));
        self.diagnostics.extend(found.map(|diagnostic| diagnostic.in_file(file)));
        for statement in parse.statements() {
            if let Some(program) = ast::Program::cast(statement.node.clone()) {
                in_base = program.is_base();
            }
            let located = Located { file, statement, in_base };
            let Some(path) =
                ast::Include::cast(located.statement.node.clone()).and_then(|include| include.path())
            else {
                self.statements.push(located);
                continue;
            };
            match source.includes.iter().find(|(spelling, _)| *spelling == path) {
                Some(&(_, included)) if self.is_read[included.0 as usize] => {}
                Some(&(_, included)) => {
                    self.file(included, in_base);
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
