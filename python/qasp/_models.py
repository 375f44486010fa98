"""Answer sets."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._board import Board


def cost_from_json(cost: Mapping[str, int] | None) -> Mapping[int, int] | None:
    return None if cost is None else {int(priority): total for priority, total in cost.items()}


@dataclass(frozen=True)
class Model:
    """An answer set."""

    shown: Sequence[str]
    """What `#show` shows."""
    hidden: Sequence[str] = field(repr=False)
    """The other atoms that are true, but for facts."""
    cost: Mapping[int, int] | None
    """By priority, if it was optimised."""
    board: Board | None = field(repr=False)

    @classmethod
    def from_json(cls, model: Mapping[str, Any]) -> Model:
        board = Board(model["grid"]) if model.get("grid") else None
        return cls(model["shown"], model["hidden"], cost_from_json(model.get("cost")), board)

    def _repr_html_(self) -> str:
        atoms = html.escape("{" + ", ".join(self.shown) + "}")
        return f"{self.board._repr_svg_() if self.board else ''}<pre>{atoms}</pre>"


class Models(list[Model]):
    """A list of answer sets, which knows whether there are more."""

    total: int | None
    """How many there are, or at least are. `None` past a limit."""
    is_exact: bool
    """Whether `total` is all of them."""
    cause: str | None
    """The limit that was reached, in words."""

    def __init__(self, answer: Mapping[str, Any]) -> None:
        super().__init__(map(Model.from_json, answer["models"]))
        self.total, self.is_exact = answer["count"], bool(answer["exact"])
        self.cause = answer["cause"] and answer["cause"]["message"]
