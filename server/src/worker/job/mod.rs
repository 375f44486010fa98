//! Carries out a request inside the child process: calls the layers, and reports what they find as events.

mod causes;
mod models;
mod paper;
mod problem;
mod solve;

use std::mem::ManuallyDrop;

use qasp_ground::Options;
use qasp_logic::{Atom, Semantics};
use qasp_syntax::{Code, Diagnostic};

use super::protocol::{Engine, Event, ExportFormat, Phase, Request, Task};
use problem::{Game, Problem};

type Emit<'a> = &'a (dyn Fn(Event) + Sync);

/// What a job gets from the process that it runs in.
pub struct Host<'a> {
    pub emit: Emit<'a>,
    /// Waits for the true atoms of a play to reply to.
    pub next_question: &'a dyn Fn() -> Option<Vec<Atom>>,
    pub memory_limit_mb: u64,
}

/// The errors that end a job, and the warnings that came with them.
type Refusal = Vec<Diagnostic>;

/// Reports everything but `Done`, which is the caller's to send.
pub fn run(request: &Request, host: &Host) {
    let emit = host.emit;
    emit(Event::Phase(Phase::Grounding));
    if let Err(diagnostics) = try_to_run(request, host) {
        diagnostics.into_iter().for_each(|diagnostic| emit(Event::Diagnostic(diagnostic)));
    }
}

fn try_to_run(request: &Request, host: &Host) -> Result<(), Refusal> {
    let emit = host.emit;
    let problem = Problem::new(&request.input)?;
    let is_g3 = problem.semantics == Semantics::G3;
    let refuse_g3 = |what: &str| {
        let message = format!("{what} needs a semantics with two truth values, and `g3` has three");
        Err(vec![Diagnostic::new(Code::BadOption, None, message)])
    };
    match &request.task {
        Task::Check => problem.game(emit).map(drop),
        Task::Solve(task) if is_g3 && task.engine == Engine::Qem => refuse_g3("QEM"),
        Task::Solve(task) if is_g3 => paper::g3(&problem, task, emit),
        Task::Solve(task) if task.engine == Engine::Qem => paper::qem(&problem, task, emit),
        // The process ends with the job, and freeing a large ground program would only delay that.
        Task::Solve(task) => solve::auto(&problem, &ManuallyDrop::new(problem.game(emit)?), task, host),
        Task::Compare => solve::compare(&problem, emit),
        Task::Export(_) if is_g3 => refuse_g3("an export to QBF"),
        Task::Export(format) => {
            let game: Game = problem.game(emit)?;
            let export =
                if *format == ExportFormat::Qdimacs { qasp_solve::qdimacs } else { qasp_solve::qcir };
            emit(Event::Text(export(game.program(), game.prefix(), &game.names)));
            Ok(())
        }
        Task::Play { .. } if is_g3 => refuse_g3("playing"),
        Task::Play { true_atoms } => causes::play(&problem, true_atoms, emit),
        // The equilibrium models of a formula are the same whichever policies are asked for.
        Task::WhyNot { atoms } => causes::why_not(&problem.for_models(), atoms, emit),
        &Task::Models { limit, count_up_to, consequences } => {
            let ground = problem.for_models().announce(Options::default(), emit)?;
            models::list(&ground, limit, count_up_to, consequences, emit);
            Ok(())
        }
    }
}
