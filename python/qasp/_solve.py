"""`qasp solve` as a function."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._command import run
from ._results import Result


def solve(
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = (),
    program: str | None = None,
    constants: Mapping[str, object] | None = None,
    *,
    semantics: str | None = None,
    tester: str | os.PathLike[str] | None = None,
    deepen: tuple[str, int, int] | None = None,
    show: str | Iterable[str] = (),
    count: bool = False,
    verify: bool = False,
    ignore_costs: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Result:
    """Solves the `files` together with the text `program`.

    The other arguments are the options of `qasp solve`; `deepen=("h", 1, 30)` is `--deepen h=1..30`.
    Errors in the program raise `InputError`. Past a limit, the result's `satisfiable` is `None`.
    """
    paths = [os.path.abspath(file) for file in ([files] if isinstance(files, (str, os.PathLike)) else files)]
    if not paths and program is None:
        raise ValueError("there is nothing to solve: give `files` or `program`")
    values = [
        ("semantics", semantics),
        ("tester", tester and os.path.abspath(tester)),
        ("deepen", deepen and "{}={}..{}".format(*deepen)),
        ("time-limit", time_limit),
        ("memory-limit", memory_limit),
        *(("const", f"{name}={value}") for name, value in (constants or {}).items()),
        *(("show", signature) for signature in ([show] if isinstance(show, str) else show)),
    ]
    options = [f"--{name}={value}" for name, value in values if value is not None]
    any_policy = ["--ignore-costs"]

    def ask(*flags: str) -> dict[str, Any]:
        return run(
            ["solve", "--format=json", *options, *flags, *paths, *["-"] * (program is not None)],
            # The command takes an empty input for a pipe that has failed.
            program if program and program.strip() else "% nothing",
        )

    flags = ["--count"] * count + ["--verify"] * verify + any_policy * ignore_costs
    answer = ask("--counter-policy", "--json-tree", *flags)
    return Result.from_json(answer, lambda: answer if count else ask("--count", "--policies=0", *any_policy))
