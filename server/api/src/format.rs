//! Which format a file is in. Whoever has to know asks here; each format's own reader only says how its files start.

use qasp_logic::qbf;

/// The format of one input file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputFormat {
    /// A program as people write it: clingo, QASP or ASP(Q). Only this can be formatted, and have its text checked.
    Program,
    /// A ground program in clingo's intermediate format.
    Aspif,
    /// A quantified Boolean formula, as QDIMACS or QCIR.
    Qbf(qbf::Format),
}

impl InputFormat {
    /// Goes by the extension of the file's `name`, and otherwise by how its `text` starts.
    pub fn of(name: &str, text: &str) -> Self {
        match qbf::Format::of(name, text) {
            Some(format) => Self::Qbf(format),
            None if qasp_ground::is_aspif(text) => Self::Aspif,
            None => Self::Program,
        }
    }
}
