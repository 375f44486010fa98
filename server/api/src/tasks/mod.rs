//! Carries out each kind of task on the problem that the input poses.

mod analysis;
mod cheapest;
pub mod models;
mod paper;
mod progress;
mod solve;
mod verify;
mod why;

use qasp_ground::{GroundOptions, Switchable};
use qasp_logic::program::Literal;
use qasp_logic::{EarlierMoves, Semantics};
use qasp_syntax::{Code, Diagnostic};

use crate::front::{self, FrontEnd, Prefixed};
use crate::playbook::{self, StrategySource};
use crate::problem::Problem;
use crate::stored::{self, Form};
use crate::{Emit, Engine, Event, Host, Input, Phase, Question, Refusal, Request, Task};

/// What is said only because a run cannot do it.
const OF_RUNS: [Code; 3] = [Code::Unsupported, Code::IgnoredOptimization, Code::IgnoredPart];

/// Carries out a request. On success, the last event was `Done`.
pub fn run(Request { input, task }: &Request, host: &Host) -> Result<(), Refusal> {
    let emit = host.emit;
    let is_g3 = input.semantics == Some(Semantics::G3);
    let refuse_g3 = |what: &str| {
        let message = format!("{what} needs a semantics with two truth values, and `g3` has three");
        Err(vec![Diagnostic::new(Code::BadOption, None, message)])
    };
    match task {
        _ if is_g3 && !input.after.is_empty() => return refuse_g3("`--after`"),
        Task::Solve(task) if is_g3 && task.engine == Engine::Qem => return refuse_g3("QEM"),
        Task::Solve(task) => return solve::run(input, task, host),
        _ => {}
    }
    let front = after_opening(input, emit)?;
    let pose = |with_weights: bool, task: &dyn Fn(&dyn Problem) -> Result<(), Refusal>| {
        front.pose(with_weights, &mut |problem, warnings| {
            announce(problem, warnings, emit);
            task(problem).map(|()| emit(Event::Done))
        })
    };
    match task {
        Task::Check => check(&*front, emit),
        Task::Solve(_) => unreachable!("it has its own front end for each value of a constant"),
        Task::Compare => paper::compare(front.as_qasp("comparing the semantics")?, emit),
        Task::Verify { file, json } => pose(true, &|problem| verify::run(problem, input, (file, json), host)),
        Task::Unroll => pose(true, &|problem| unrolled(problem, input).map(|text| emit(Event::Text(text)))),
        Task::Export(_) if is_g3 => refuse_g3("an export to QBF"),
        Task::Export(format) => pose(false, &|problem| {
            emit(Event::Text(problem.export(*format)));
            Ok(())
        }),
        Task::Play { .. }
        | Task::Ask { .. }
        | Task::AskStored { .. }
        | Task::Position(_)
        | Task::Analyse(_)
        | Task::Why(_)
            if is_g3 =>
        {
            refuse_g3("playing")
        }
        Task::Position(line) => {
            pose(true, &|problem| playbook::position(problem, input, None, line).map(emit))
        }
        Task::Analyse(task) => pose(true, &|problem| analysis::run(problem, input, task, host)),
        Task::Why(line) => pose(true, &|problem| why::answer(problem, input, line).map(emit)),
        Task::AskStored { file, json, question } => {
            pose(true, &|problem| ask_stored(problem, input, (file, json), question, emit))
        }
        Task::Play { true_atoms } => pose(true, &|problem| {
            let grounded = problem.grounded();
            let play = grounded
                .prefix
                .bindings()
                .map(|(_, atom)| Literal { atom, positive: true_atoms.contains(&atom) });
            problem
                .outcome(&play.collect::<Vec<Literal>>(), grounded.blocks().len())
                .map(|it| emit(Event::Outcome(it)))
        }),
        Task::Ask { winner, strategy, question } => pose(true, &|problem| {
            playbook::answer(problem, input, *winner, StrategySource::Whole(strategy), question).map(emit)
        }),
        // The equilibrium models of a formula are the same whichever policies are asked for.
        Task::WhyNot { .. } | Task::Models(_) if is_g3 => run(
            &Request {
                input: Input { semantics: Some(Semantics::Fandinno), ..input.clone() },
                task: task.clone(),
            },
            host,
        ),
        Task::WhyNot { atoms } => {
            let text = front.as_qasp("`--why-not`")?;
            let options = GroundOptions {
                switchable: Switchable::Everything,
                supposed: atoms.clone(),
                ..text.options.clone()
            };
            let ground = text.ground(&options)?;
            let problem = Prefixed::of_ground(text, &ground);
            announce(&problem, problem.warnings(), emit);
            emit(Event::WhyNot(front::why_not(text, &ground)));
            emit(Event::Done);
            Ok(())
        }
        &Task::Models(task) => {
            pose(task.optimal, &|problem| problem.models(task, solve::resources(host, &|_| ()), emit))
        }
    }
}

/// The front end for the game that remains after [`Input::after`]. It reports how those moves were read.
fn after_opening<'a>(input: &'a Input, emit: Emit) -> Result<Box<dyn FrontEnd + 'a>, Refusal> {
    let whole_game = front::recognise(input, EarlierMoves::default())?;
    if input.after.is_empty() {
        return Ok(whole_game);
    }
    let mut earlier = EarlierMoves::default();
    whole_game.pose(true, &mut |problem, _| {
        let opening = playbook::opening::read(problem, input).map_err(|error| vec![*error])?;
        for warning in opening.warnings {
            emit(Event::Diagnostic(warning));
        }
        emit(Event::After(opening.history));
        earlier = opening.earlier;
        Ok(())
    })?;
    front::recognise(input, earlier)
}

/// Puts the `question` to the first strategy in `json`, which is the text of `file`.
fn ask_stored(
    problem: &dyn Problem,
    input: &Input,
    (file, json): (&str, &str),
    question: &Question,
    emit: Emit,
) -> Result<(), Refusal> {
    let refusal = |reason: String| {
        vec![Diagnostic::new(Code::BadFile, None, format!("cannot play `{file}`: {reason}"))]
    };
    let first = stored::read(json).map_err(refusal)?.swap_remove(0);
    let Form::Circuit(circuit) = first.form else {
        return Err(refusal("it has three truth values".to_owned()));
    };
    let fitted = circuit.fit(first.player, problem).map_err(refusal)?;
    for warning in &fitted.warnings {
        emit(Event::Diagnostic(Diagnostic::new(Code::StoredPolicy, None, warning)));
    }
    let mut answer =
        playbook::answer(problem, input, fitted.player, StrategySource::Whole(&fitted.policy), question)?;
    // Nothing shows that this strategy wins.
    if let Event::PlayState(state) = &mut answer {
        state.evaluation = None;
    }
    emit(answer);
    Ok(())
}

/// Ends the phase of grounding.
fn announce(problem: &dyn Problem, warnings: Vec<Diagnostic>, emit: Emit) {
    for warning in warnings {
        emit(Event::Diagnostic(warning));
    }
    emit(Event::Grounded(problem.grounded().clone()));
    emit(Event::Phase(Phase::Solving));
}

fn unrolled(problem: &dyn Problem, input: &Input) -> Result<String, Refusal> {
    let grounded = problem.grounded();
    let hidden = grounded.hidden_block().map(|block| grounded.sections[block].atoms[0].index());
    let (at, message) = match hidden {
        _ if !input.after.is_empty() => {
            (None, "`--format aspq` writes a whole game, and takes no `--after`".to_owned())
        }
        _ if grounded.sections.is_empty() || input.tester.is_some() => {
            (None, "`--format aspq` needs a program with `%@exists`, `%@forall` or `%@alternate`".to_owned())
        }
        Some(atom) => (
            grounded.bound_at[atom],
            format!(
                "other ASP(Q) solvers cannot hide a move, and `%@observe` hides `{}`",
                grounded.names[atom]
            ),
        ),
        None => return qasp_ground::unrolled(&input.sources, &input.constants),
    };
    Err(vec![
        Diagnostic::new(Code::BadOption, at, message)
            .with_help("`--format qdimacs` and `--format qcir` write any game as a QBF"),
    ])
}

fn check(front: &dyn FrontEnd, emit: Emit) -> Result<(), Refusal> {
    let posed = front.pose(true, &mut |problem, mut warnings| {
        // In a game, what is ignored was most likely meant to count.
        warnings.retain(|found| !problem.grounded().is_plain() || !OF_RUNS.contains(&found.code));
        announce(problem, warnings, emit);
        emit(Event::Done);
        Ok(())
    });
    posed.map_err(|found| found.into_iter().filter(|found| !OF_RUNS.contains(&found.code)).collect())
}
