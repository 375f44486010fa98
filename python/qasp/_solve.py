"""`qasp solve`, `qasp models` and `qasp analyse` as functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ._diagnostics import checked, warn, warn_of
from ._models import Models
from ._position import Game, Position
from ._program import Files, Opening, Path, Program
from ._results import Result


def solve(
    files: Files = (),
    program: str | None = None,
    constants: Mapping[str, object] | None = None,
    *,
    semantics: str | None = None,
    tester: Path | None = None,
    after: Opening = "",
    deepen: tuple[str, int, int] | None = None,
    show: str | Iterable[str] = (),
    count: bool = False,
    verify: bool = False,
    explain: bool = False,
    ignore_costs: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Result:
    """Solves the `files` together with the text `program`.

    The other arguments are the options of `qasp solve`; `deepen=("h", 1, 30)` is `--deepen h=1..30`.
    Errors in the program raise `InputError`, and its warnings are given as `QaspWarning`. Past a limit, the
    result's `satisfiable` is `None`.
    """
    source = Program.of(
        files,
        program,
        constants,
        semantics=semantics,
        tester=tester,
        after=after,
        show=show,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    common = [*source.view, *(["--deepen={}={}..{}".format(*deepen)] if deepen else [])]
    wanted = {"--count": count, "--verify": verify, "--explain": explain, "--ignore-costs": ignore_costs}
    flags = [flag for flag, is_wanted in wanted.items() if is_wanted]
    answer = source.ask("solve", *common, "--counter-policy", "--json-tree", *flags)
    counting = [*common, "--count", "--policies=0", "--ignore-costs"]
    result = Result.from_json(answer, lambda: answer if count else source.ask("solve", *counting), source)
    warn_of(result.warnings)
    return result


def models(
    files: Files = (),
    program: str | None = None,
    constants: Mapping[str, object] | None = None,
    *,
    limit: int | None = 20,
    optimal: bool = False,
    project: bool = False,
    semantics: str | None = None,
    tester: Path | None = None,
    after: Opening = "",
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Models:
    """Up to `limit` equilibrium models or, of ASP(Q), quantified answer sets. `limit=None` takes all.

    The other arguments are the options of `qasp models`.
    """
    source = Program.of(
        files,
        program,
        constants,
        semantics=semantics,
        tester=tester,
        after=after,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    flags = [
        f"--models={'all' if limit is None else limit}",
        *["--optimal"] * optimal,
        *["--project"] * project,
    ]
    answer = source.ask("models", *flags)
    warn_of(checked(answer))
    found = Models(answer)
    if found.cause:
        warn(f"the list of models may be incomplete: {found.cause}")
    return found


def analyse(
    files: Files = (),
    program: str | None = None,
    constants: Mapping[str, object] | None = None,
    *,
    semantics: str | None = None,
    tester: Path | None = None,
    after: Opening = "",
    show: str | Iterable[str] = (),
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Position:
    """The start of a game, or the position `after` an opening, with the moves of both players left to you.

    The game is not solved, so it may be one that is too large for that.
    """
    source = Program.of(
        files,
        program,
        constants,
        semantics=semantics,
        tester=tester,
        after=after,
        show=show,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    return Game(source).start()
