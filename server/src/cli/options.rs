//! The options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use qasp_ide::ProgramOptions;
use qasp_logic::Semantics;

use super::program::LoadedProgram;
use crate::worker::limits::{DEFAULT_MEMORY_MB, Limits, zero_as_endless};

/// What is solved.
#[derive(clap::Args)]
pub struct InputArgs {
    /// QASP, ASP(Q) or clingo files, or one aspif, QDIMACS or QCIR file; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Replace a constant
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE", value_parser = qasp_ide::parse_constant)]
    constants: Vec<(String, String)>,
    /// When a play is won [default: fandinno; classical for QDIMACS and QCIR]
    #[arg(long, value_parser = semantics())]
    semantics: Option<Semantics>,
    /// Fix free atoms, as in `a=1,b=0`
    #[arg(long, value_name = "ATOM=0|1,...", value_parser = given, allow_hyphen_values = true)]
    given: Vec<Given>,
    /// Solve a stable-unstable program: the other files generate, and the files of this option together must have no answer set
    #[arg(long, value_name = "FILE")]
    tester: Vec<PathBuf>,
    /// Of the predicates that the tester derives, these are the generator's [default: those that both show]
    #[arg(long, value_name = "NAME/ARITY", value_parser = signatures, allow_hyphen_values = true, requires = "tester")]
    share: Vec<Signatures>,
    /// Take the game from after these moves of both players, as in `put(1,1); put(2,2)`
    #[arg(long, value_name = "MOVES", allow_hyphen_values = true)]
    after: Vec<String>,
}

/// How a strategy is told.
#[derive(clap::Args)]
pub struct ViewArgs {
    /// Tell moves by the atoms of this predicate [default: those of #show]
    #[arg(long, value_name = "NAME/ARITY", value_parser = signatures, allow_hyphen_values = true)]
    show: Vec<Signatures>,
    /// Tell every quantified atom, also facts and what the rules force
    #[arg(long, conflicts_with = "show")]
    all_atoms: bool,
}

#[derive(Clone)]
struct Signatures(Vec<(String, usize)>);

#[derive(Clone)]
struct Given(Vec<(String, bool)>);

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Give up after this long; 0 is no limit
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Give up when the solver holds this much memory
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_MEMORY_MB, value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: u64,
}

/// A number of things to print, where `None` is all of them.
#[derive(Clone, Copy)]
pub struct HowMany(pub Option<u64>);

impl InputArgs {
    pub fn load(&self) -> LoadedProgram {
        let given = self.given.iter().flat_map(|given| given.0.clone()).collect();
        let files: Vec<PathBuf> = self.files.iter().chain(&self.tester).cloned().collect();
        let mut program = LoadedProgram::load(
            &files,
            ProgramOptions { constants: self.constants.clone(), semantics: self.semantics, given },
        );
        let positions: Vec<usize> = (self.files.len()..files.len()).collect();
        let shared: Vec<(String, usize)> = self.share.iter().flat_map(|it| it.0.clone()).collect();
        program.tester = program.loaded.tester(&positions, &shared);
        program.after = self.after.iter().flat_map(|moves| qasp_ide::parse_moves(moves)).collect();
        program
    }
}

impl ViewArgs {
    /// The milliseconds of work for a playbook. A whole tree mostly takes far fewer.
    pub fn playbook_work(&self) -> u64 {
        if self.all_atoms { 0 } else { 1000 }
    }

    pub fn has_all_atoms(&self) -> bool {
        self.all_atoms
    }

    pub fn show(&self) -> Vec<(String, usize)> {
        self.show.iter().flat_map(|signatures| signatures.0.clone()).collect()
    }
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        let time = self.time_limit.map(zero_as_endless);
        Limits { time, explaining: None, counting: None, memory_mb: self.memory_limit }
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 20 or 0.5".to_owned())
}

pub fn how_many(text: &str) -> Result<HowMany, String> {
    match text {
        "all" => Ok(HowMany(None)),
        _ => text.parse().map(|n| HowMany(Some(n))).map_err(|_| "expected a number or `all`".to_owned()),
    }
}

fn semantics() -> impl TypedValueParser<Value = Semantics> {
    PossibleValuesParser::new(Semantics::ALL.map(Semantics::name))
        .map(|name| Semantics::ALL.into_iter().find(|semantics| semantics.name() == name).unwrap_or_default())
}

fn given(text: &str) -> Result<Given, String> {
    qasp_ide::parse_given(text).map(Given)
}

fn signatures(text: &str) -> Result<Signatures, String> {
    qasp_ide::parse_signatures(text).map(Signatures)
}
