"""A program with its options, for asking the command about it more than once."""

from __future__ import annotations

import hashlib
import os
import pathlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Union

from ._command import run

Path = Union[str, "os.PathLike[str]"]
Files = Union[Path, Iterable[Path]]
Opening = Union[str, Iterable[Union[str, Iterable[object]]]]


@dataclass(frozen=True)
class Program:
    paths: Sequence[str]
    text: str | None
    options: Sequence[str]
    """Those that every command takes."""
    view: Sequence[str]
    """Those that say how moves are told."""
    fingerprint: str
    """Of the named files, as they were at first."""

    @classmethod
    def of(
        cls,
        files: Files,
        text: str | None,
        constants: Mapping[str, object] | None,
        *,
        semantics: str | None,
        tester: Path | None,
        after: Opening,
        show: str | Iterable[str] = (),
        time_limit: float | None,
        memory_limit: int | None,
    ) -> Program:
        paths = [
            os.path.abspath(file) for file in ([files] if isinstance(files, (str, os.PathLike)) else files)
        ]
        if not paths and text is None:
            raise ValueError("there is nothing to solve: give `files` or `program`")
        values = [
            ("semantics", semantics),
            ("tester", tester and os.path.abspath(tester)),
            ("after", _spelled(after) or None),
            ("time-limit", time_limit),
            ("memory-limit", memory_limit),
            *(("const", f"{name}={value}") for name, value in (constants or {}).items()),
        ]
        options = [f"--{name}={value}" for name, value in values if value is not None]
        view = [f"--show={signature}" for signature in ([show] if isinstance(show, str) else show)]
        return cls(paths, text, options, view, _fingerprint(paths))

    def with_constants(self, constants: Mapping[str, str]) -> Program:
        """The same, but for the values of these constants."""
        prefixes = tuple(f"--const={name}=" for name in constants)
        kept = [option for option in self.options if not option.startswith(prefixes)]
        return replace(
            self, options=[*kept, *(f"--const={name}={value}" for name, value in constants.items())]
        )

    def ask(self, command: str, *flags: str) -> dict[str, Any]:
        """The JSON answer of a command."""
        files = [*self.paths, *["-"] * (self.text is not None)]
        # The command takes an empty input for a pipe that has failed.
        text = self.text if self.text and self.text.strip() else "% nothing"
        return run([command, "--format=json", *self.options, *flags, *files], text)

    def ask_again(self, command: str, *flags: str) -> dict[str, Any]:
        """The same for a question on an earlier answer, which is refused once that may be out of date."""
        if _fingerprint(self.paths) != self.fingerprint:
            raise RuntimeError("a file of the program has changed since it was read; solve it again")
        return self.ask(command, *flags)


def _spelled(opening: Opening) -> str:
    """As `--after` takes it. A move is a text, or its atoms."""
    if isinstance(opening, str):
        return opening
    return "; ".join(move if isinstance(move, str) else ", ".join(map(str, move)) or "{}" for move in opening)


def _fingerprint(paths: Sequence[str]) -> str:
    digest = hashlib.sha256()
    for path in map(pathlib.Path, paths):
        # A missing file is the command's to report, and a pipe must not be drained.
        digest.update(path.read_bytes() if path.is_file() and os.access(path, os.R_OK) else b"")
    return digest.hexdigest()
