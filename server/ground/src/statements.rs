//! The statements of a program in the order in which clingo would read them, includes and all.

use qasp_syntax::turns::{self, MAX_SECTIONS};
use qasp_syntax::{
    Code, Diagnostic, FileId, Marker, MarkerKind, Sources, Span, Statement, SyntaxNode, Tester, ast,
};
use rustc_hash::FxHashSet;

/// A statement, and where it is read.
pub struct Located {
    pub file: FileId,
    pub statement: Statement,
    /// Whether it is in the part that is grounded. A `#program` statement is in the part that it opens.
    pub in_base: bool,
    /// Whether it is read as a part of the tester of a stable-unstable program.
    pub in_tester: bool,
    /// The index of the last marker before it that opens or closes a section. An included file starts where it is included.
    pub marker: Option<usize>,
}

/// A marker, and where it is read.
#[derive(Clone, Copy)]
pub struct PlacedMarker {
    pub file: FileId,
    pub marker: Marker,
    /// The index of the `%@repeat` that it is, or that is open when it is read.
    pub repeat: Option<usize>,
}

/// All that is read of a program.
#[derive(Default)]
pub struct Text {
    pub statements: Vec<Located>,
    pub markers: Vec<PlacedMarker>,
}

impl Located {
    pub fn span(&self) -> Span {
        Span { file: self.file, range: self.statement.range }
    }

    pub fn span_of(&self, node: &SyntaxNode) -> Span {
        Span { file: self.file, range: self.statement.absolute(node.text_range()) }
    }
}

impl PlacedMarker {
    /// Where its word is.
    pub fn span(&self) -> Span {
        Span { file: self.file, range: self.marker.range }
    }
}

/// Reads an ASP(Q) program. A file is read once for each section that includes it, and once more if the `tester`
/// has it too. Also returns syntax errors and what cannot be solved.
pub fn read_sections(sources: &Sources, tester: &Tester) -> (Text, Vec<Diagnostic>) {
    Reader::run(sources, Some(tester))
}

/// The same for a program without quantified sections. Each file is read once, as in clingo.
pub fn read(sources: &Sources) -> (Vec<Located>, Vec<Diagnostic>) {
    let (text, mut diagnostics) = Reader::run(sources, None);
    let stray = text.markers.iter().find(|placed| placed.marker.kind != MarkerKind::Global);
    diagnostics.extend(stray.map(|placed| match placed.marker.kind.opens_turn() {
        true => Diagnostic::new(
            Code::Unsupported,
            placed.span(),
            "this is a section of ASP(Q), where QASP is needed",
        ),
        false => turns::idle_marker(placed.marker, false).in_file(placed.file),
    }));
    (text.statements, diagnostics)
}

struct Reader<'a> {
    sources: &'a Sources,
    has_sections: bool,
    /// Whether the tester is being read, which comes after the generator.
    in_tester: bool,
    /// Each file with the sections that it was read into.
    read: FxHashSet<(FileId, Destination)>,
    /// The files whose faults have been reported.
    checked: FxHashSet<FileId>,
    /// The named files with markers, which stand once however often they are included as well.
    whole: FxHashSet<FileId>,
    /// The index of the `%@repeat` that is open.
    repeat: Option<usize>,
    text: Text,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Destination {
    /// What follows the marker with this index, or comes before all markers.
    After(Option<usize>),
    Tester,
}

impl<'a> Reader<'a> {
    fn run(sources: &'a Sources, tester: Option<&Tester>) -> (Text, Vec<Diagnostic>) {
        let mut reader = Self {
            sources,
            has_sections: tester.is_some(),
            in_tester: false,
            read: FxHashSet::default(),
            checked: FxHashSet::default(),
            whole: FxHashSet::default(),
            repeat: None,
            text: Text::default(),
            diagnostics: Vec::new(),
        };
        let tester = tester.cloned().unwrap_or_default();
        for root in tester.generator(sources) {
            reader.file(root, true, None);
        }
        reader.in_tester = true;
        for root in tester.files {
            reader.file(root, true, None);
        }
        (reader.text, reader.diagnostics)
    }

    /// Returns whether the file was still to be read here.
    fn file(&mut self, file: FileId, mut in_base: bool, mut marker: Option<usize>) -> bool {
        let destination = match self.in_tester {
            true => Destination::Tester,
            false => Destination::After(marker.filter(|_| self.has_sections)),
        };
        if self.whole.contains(&file) || !self.read.insert((file, destination)) {
            return false;
        }
        let is_new = self.checked.insert(file);
        // Files with markers that include each other many times could go on for ever. The outline refuses so many.
        if !is_new && self.text.markers.len() > 2 * MAX_SECTIONS {
            let message = format!("the includes repeat more than {MAX_SECTIONS} sections");
            self.diagnostics.push(Diagnostic::new(Code::Limit, None, message));
            self.diagnostics.dedup();
            return false;
        }
        let source = self.sources.file(file);
        let parse = qasp_syntax::parse(&source.text);
        let mut faults = parse.errors();
        faults.extend(qasp_syntax::unsupported(&parse));
        let first_marker = self.text.markers.len();
        for item in parse.items() {
            let (markers, warnings) = qasp_syntax::markers(item);
            faults.extend(warnings);
            for found in markers {
                marker = self.marker(file, found).or(marker);
            }
            let Some(statement) = item.statement() else { continue };
            if let Some(program) = ast::Program::cast(statement.node.clone()) {
                in_base = program.is_base();
            }
            let located = Located { file, statement, in_base, in_tester: self.in_tester, marker };
            let Some(path) =
                ast::Include::cast(located.statement.node.clone()).and_then(|include| include.path())
            else {
                self.text.statements.push(located);
                continue;
            };
            match source.includes.iter().find(|(spelling, _)| *spelling == path) {
                Some(&(_, included)) => in_base |= self.file(included, in_base, marker),
                None => {
                    let message = format!("the included file `{path}` was not loaded");
                    faults.push(Diagnostic::new(Code::BadFile, located.statement.range, message));
                }
            }
        }
        self.repeat.take_if(|opened| *opened >= first_marker);
        if is_new {
            self.diagnostics.extend(faults.into_iter().map(|fault| fault.in_file(file)));
        }
        true
    }

    /// Notes a marker, and returns its index if it decides where the statements after it belong.
    fn marker(&mut self, file: FileId, marker: Marker) -> Option<usize> {
        let index = self.text.markers.len();
        if marker.kind.opens_turn() && self.sources.roots.contains(&file) {
            self.whole.insert(file);
        }
        if marker.kind == MarkerKind::Repeat {
            self.repeat = Some(index);
        }
        let repeat = self.repeat;
        self.text.markers.push(PlacedMarker { file, marker, repeat });
        match marker.kind {
            MarkerKind::Observe => None,
            MarkerKind::End => self.repeat.take().map(|_| index),
            MarkerKind::Constraint | MarkerKind::Global => {
                self.repeat = None;
                Some(index)
            }
            _ => Some(index),
        }
    }
}
