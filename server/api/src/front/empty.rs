//! Inputs that hold no program. The empty program has an answer set, so a step before qasp that failed would read as a yes.

use qasp_syntax::{Code, Diagnostic, STDIN_NAME, Source, Sources};

use crate::Refusal;

/// The warnings on the named files that are blank. Blank standard input, blank aspif and the smodels format are errors.
pub fn check(sources: &Sources) -> Result<Vec<Diagnostic>, Refusal> {
    let roots = sources.roots.iter().map(|&root| sources.file(root));
    if let Some(source) = roots.clone().find(|source| is_smodels(&source.text)) {
        let error = Diagnostic::new(
            Code::BadFile,
            None,
            format!("`{}` is in the smodels format, which qasp does not read", source.name),
        );
        return Err(vec![
            error
                .with_help("give it the program's text, or ground that to aspif with `clingo --mode=gringo`"),
        ]);
    }
    let found: Vec<Diagnostic> = roots.filter(|source| source.text.trim().is_empty()).map(describe).collect();
    if found.iter().any(Diagnostic::is_error) { Err(found) } else { Ok(found) }
}

/// Whether the text is in the old smodels format. Its rules are lines of numbers, and its last parts start with the lines `B+`
/// and `B-`.
fn is_smodels(text: &str) -> bool {
    let starts_with_numbers = text
        .lines()
        .next()
        .is_some_and(|line| line.split_whitespace().all(|word| word.parse::<u32>().is_ok()));
    starts_with_numbers && ["B+", "B-"].iter().all(|mark| text.lines().any(|line| line.trim() == *mark))
}

fn describe(Source { name, .. }: &Source) -> Diagnostic {
    if name == STDIN_NAME {
        Diagnostic::new(Code::BadFile, None, "standard input is empty")
            .with_help("the command before the pipe has probably failed: look at its messages")
    } else if name.to_ascii_lowercase().ends_with(".aspif") {
        Diagnostic::new(Code::BadFile, None, format!("`{name}` is empty, and aspif starts with `asp 1 0 0`"))
            .with_help("the grounder that was to write it has probably stopped at an error")
    } else {
        Diagnostic::new(Code::EmptyFile, None, format!("`{name}` is empty"))
            .with_help("it may not have been saved, or the command that was to write it may have failed")
    }
}
