"""The command's JSON as Python objects."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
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


@dataclass(frozen=True, repr=False)
class Policy:
    """A winning strategy of ∃ or, as a counter-policy, of ∀. It prints as a tree."""

    json: Mapping[str, Any]
    tree: str

    def reply(self, true_atoms: Iterable[object] = ()) -> frozenset[str]:
        """The atoms that it makes true when the opponent makes just these true.

        Atoms are spelled as clingo prints them, or are clingo's symbols. A move does not depend on later
        ones, so the opponent's atoms so far give the right moves up to the opponent's next turn.
        """
        if "gates" not in self.json:
            raise ValueError("a policy under the g3 semantics has three values; see its `json`")
        played = {true_atoms} if isinstance(true_atoms, str) else set(map(str, true_atoms))
        gates: list[bool] = []

        def value(signal: bool | int | str) -> bool:
            if isinstance(signal, bool):
                return signal
            return signal in played if isinstance(signal, str) else gates[signal]

        for test, then, otherwise in self.json["gates"]:
            gates.append(value(then if value(test) else otherwise))
        return frozenset(atom for atom, signal in self.json["atoms"].items() if value(signal))

    def __repr__(self) -> str:
        return self.tree

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.tree)}</pre>"


@dataclass(frozen=True)
class Result:
    """What `solve` has found."""

    satisfiable: bool | None
    """`None` if a limit left that unknown."""
    cause: str | None
    """The limit that was reached, in words."""
    policy: Policy | None = field(repr=False)
    counter_policy: Policy | None = field(repr=False)
    cost: Mapping[int, int] | None
    """The cost of a cheapest policy, or the optimum of `%@global`, by priority."""
    constants: Mapping[str, str]
    """The value at which deepening ended."""
    model: Sequence[str] | None
    """The shown atoms of an answer set, for a program that is no game."""
    warnings: Sequence[Diagnostic] = field(repr=False)
    json: Mapping[str, Any] = field(repr=False)
    _counted: Callable[[], Mapping[str, Any]] = field(repr=False, compare=False)

    @classmethod
    def from_json(cls, answer: Mapping[str, Any], counted: Callable[[], Mapping[str, Any]]) -> Result:
        """`counted` gives the same answer with a count."""
        diagnostics = [Diagnostic.from_json(found) for found in answer["diagnostics"]]
        if answer["result"] == "error":
            raise InputError([found for found in diagnostics if found.severity == "error"])
        satisfiable = {"satisfiable": True, "unsatisfiable": False}.get(answer["result"])
        policy, counter_policy = (
            Policy(found, answer.get("tree", "")) if found and satisfiable is not None else None
            for found in (next(iter(answer["policies"]), None), answer["counter_policy"])
        )
        return cls(
            satisfiable=satisfiable,
            cause=answer["cause"] and answer["cause"]["message"],
            policy=policy,
            counter_policy=counter_policy,
            cost={int(priority): total for priority, total in answer["cost"].items()}
            if "cost" in answer
            else None,
            constants=answer.get("constants", {}),
            model=answer.get("model", {}).get("shown"),
            warnings=diagnostics,
            json=answer,
            _counted=counted,
        )

    @cached_property
    def count(self) -> int | None:
        """The number of policies, or `None` past a limit.

        Unless `solve` was told to count, the first look at this reads the files and solves them again.
        """
        digits = None if self.satisfiable is None else self._counted()["policy_count"]
        # `int` refuses a long string.
        return None if digits is None else int(Decimal(digits))
