"""What `solve` has found."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from ._board import Board
from ._diagnostics import Cause, Diagnostic, checked, warn
from ._models import Model, cost_from_json
from ._policy import Policy
from ._program import Program


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why there is no policy. It prints as its message and its causes."""

    message: str
    """How the opponent wins."""
    causes: Sequence[Cause]
    """The constraints that ∃ cannot all keep or, where none is to blame, another cause."""
    is_minimal: bool
    """Whether it is proven that there is a policy without any one of those constraints."""

    def __repr__(self) -> str:
        return "\n".join([self.message, *map(str, self.causes)])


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
    _program: Program | None = field(default=None, repr=False, compare=False)

    @classmethod
    def from_json(
        cls,
        answer: Mapping[str, Any],
        counted: Callable[[], Mapping[str, Any]],
        program: Program | None = None,
    ) -> Result:
        """`counted` gives the same answer with a count. Without a `program`, nothing more can be asked."""
        diagnostics = checked(answer)
        satisfiable = {"satisfiable": True, "unsatisfiable": False}.get(answer["result"])
        program = program and program.with_constants(answer.get("constants", {}))
        strategies = {"exists": next(iter(answer["policies"]), None), "forall": answer["counter_policy"]}
        policy, counter_policy = (
            Policy(found, answer.get("tree", ""), answer["prefix"], side, program)
            if found and satisfiable is not None
            else None
            for side, found in strategies.items()
        )
        return cls(
            satisfiable=satisfiable,
            cause=answer["cause"] and answer["cause"]["message"],
            policy=policy,
            counter_policy=counter_policy,
            cost=cost_from_json(answer.get("cost")),
            constants=answer.get("constants", {}),
            model=answer.get("model", {}).get("shown"),
            warnings=diagnostics,
            json=answer,
            _counted=counted,
            _program=program,
        )

    @property
    def board(self) -> Board | None:
        """The board of `model`, if the program has a `% qasp-board:` comment."""
        return Model.from_json(self.json["model"]).board if "model" in self.json else None

    def explain(self) -> Explanation:
        """Why there is no policy. Unless `solve` was told to explain, this solves the files again."""
        if self.satisfiable is not False:
            raise ValueError("only a program that is unsatisfiable has an explanation")
        answer = self.json
        if not answer["explanation"] and self._program:
            answer = self._program.ask_again("solve", "--explain", *self._program.view)
        found = answer["explanation"]
        if not found:
            raise RuntimeError((answer["cause"] or {}).get("message", "this answer has no explanation"))
        return Explanation(
            found["message"], [Cause.from_json(cause) for cause in found["causes"]], found["minimal"]
        )

    def __bool__(self) -> bool:
        """Always true, as for any object. It warns where the verdict is another, as the two look alike."""
        if not self.satisfiable:
            verdict = "unknown" if self.satisfiable is None else "unsatisfiable"
            warn(f"a result is always true, and this one is {verdict}; test `result.satisfiable`")
        return True

    @cached_property
    def count(self) -> int | None:
        """The number of policies, or `None` past a limit.

        Unless `solve` was told to count, the first look at this reads the files and solves them again.
        """
        digits = None if self.satisfiable is None else self._counted()["policy_count"]
        # `int` refuses a long string.
        return None if digits is None else int(Decimal(digits))
