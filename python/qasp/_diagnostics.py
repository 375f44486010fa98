"""Errors, warnings and causes."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Diagnostic:
    """Lines and columns count from 1. There is no place where the cause is an option."""

    code: str
    severity: str
    message: str
    file: str | None
    line: int | None
    column: int | None
    help: str | None = None
    """What to do about it."""

    @classmethod
    def from_json(cls, found: Mapping[str, Any]) -> Diagnostic:
        place = found["location"] or {}
        return cls(
            found["code"],
            found["severity"],
            found["message"],
            place.get("file"),
            place.get("line"),
            place.get("column"),
            found.get("help"),
        )

    def __str__(self) -> str:
        return self.message if self.file is None else f"{self.file}:{self.line}:{self.column}: {self.message}"


class InputError(ValueError):
    """The program has errors. `file`, `line` and `column` are those of the first."""

    def __init__(self, errors: Sequence[Diagnostic]) -> None:
        super().__init__(errors)
        self.errors = tuple(errors)
        self.file, self.line, self.column = errors[0].file, errors[0].line, errors[0].column

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class IllegalMove(ValueError):
    """A move cannot be made in the position at hand."""


class QaspWarning(UserWarning):
    """A program or a call probably does not say what was meant."""


@dataclass(frozen=True)
class Cause:
    """A statement that has a part in an outcome. Lines and columns count from 1."""

    message: str
    file: str | None
    line: int | None
    column: int | None

    @classmethod
    def from_json(cls, found: Mapping[str, Any]) -> Cause:
        place = found["location"] or {}
        return cls(found["message"], place.get("file"), place.get("line"), place.get("column"))

    def __str__(self) -> str:
        return self.message if self.file is None else f"{self.file}:{self.line}:{self.column}: {self.message}"


def checked(answer: Mapping[str, Any]) -> list[Diagnostic]:
    """The diagnostics of an answer. Raises `InputError` if there are errors among them."""
    diagnostics = [Diagnostic.from_json(found) for found in answer["diagnostics"]]
    errors = [found for found in diagnostics if found.severity == "error"]
    if errors:
        raise InputError(errors)
    return diagnostics


def warn_of(diagnostics: Sequence[Diagnostic]) -> None:
    for found in diagnostics:
        if found.severity == "warning":
            warn(f"{found} [{found.code}]" + (f"; {found.help}" if found.help else ""))


def warn(message: str) -> None:
    """Gives a `QaspWarning` at the user's line, however deep in this package the call is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, QaspWarning, stacklevel=level)
