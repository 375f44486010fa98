"""The positions of a game, as the nodes of a tree, and a player that walks them turn by turn."""

from __future__ import annotations

import html
import json
import pathlib
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from . import _atoms
from ._board import Board
from ._diagnostics import Cause, IllegalMove, checked, warn, warn_of
from ._models import Model, cost_from_json
from ._program import Program

_SYMBOLS = {"exists": "∃", "forall": "∀"}


@dataclass(frozen=True)
class Move:
    """A move that can be made, or has been. It prints as its words."""

    player: str
    """`"exists"` or `"forall"`."""
    atoms: tuple[str, ...]
    """The atoms that it makes true."""
    words: tuple[str, ...]
    """The move for reading. These differ from its atoms where those are a code."""

    def __str__(self) -> str:
        return ", ".join(self.words) or "pass"


@dataclass(frozen=True)
class Evaluation:
    """Who wins if both players make their best moves."""

    winner: str
    cost: Mapping[int, int] | None
    """What the whole play then costs, by priority."""


@dataclass(frozen=True)
class Game:
    """What all positions of one tree share."""

    program: Program
    strategy: Mapping[str, Any] | None = None
    """In the form that `--policy` reads."""
    side: str | None = None
    """Whose moves the strategy makes."""

    def start(self) -> Position:
        root = Position(self, [])
        diagnostics = checked(root._answer)
        # A strategy comes from `solve`, which has given the warnings.
        if self.strategy is None:
            warn_of(diagnostics)
        return root

    def ask(self, line: Sequence[Sequence[str]], *flags: str) -> dict[str, Any]:
        options = [*self.program.view, f"--line={json.dumps(line)}", *flags]
        with tempfile.TemporaryDirectory() as folder:
            if self.strategy is not None:
                file = pathlib.Path(folder, "policy.json")
                file.write_text(json.dumps(self.strategy), "utf-8")
                options.append(f"--policy={file}")
            answer = self.program.ask_again("analyse", *options)
        checked(answer)
        if answer["illegal_move"]:
            raise IllegalMove(answer["illegal_move"])
        if answer["position"] is None:
            raise RuntimeError(answer["cause"]["message"])
        return answer


class Position:
    """A point in a game at which a player has a choice, or at which the play is over.

    In the tree of a policy, the policy has made its moves, so that player is its opponent. A position is
    worked out when it is first looked at.
    """

    def __init__(self, game: Game, line: Sequence[Sequence[str]]) -> None:
        self._game, self._line = game, line

    @property
    def history(self) -> Sequence[Move]:
        """The moves of both players so far, one for each turn."""
        moves = self._state["history"]
        return [Move(move["quantifier"], tuple(move["true"]), tuple(move["words"])) for move in moves]

    @property
    def reply(self) -> frozenset[str]:
        """The atoms that the policy has made true since the opponent's last choice."""
        own = (move for move in self.history[len(self._line) :] if move.player == self._game.side)
        return frozenset(atom for move in own for atom in move.atoms)

    @property
    def mover(self) -> str | None:
        """`"exists"` or `"forall"`, or `None` once the play is over."""
        return str(self._state["next"]["quantifier"]) if self._state["next"] else None

    @property
    def moves(self) -> Sequence[Move]:
        """The moves that do not lose at once. See `has_all_moves`."""
        turn = self._state["next"] or {"moves": []}
        return [Move(turn["quantifier"], tuple(move["true"]), tuple(move["words"])) for move in turn["moves"]]

    @property
    def has_all_moves(self) -> bool:
        """False where there are too many moves to list. `after` takes the others by their atoms."""
        turn = self._state["next"]
        return not turn or bool(turn["isWhole"] or turn["moves"] and not self._state["byMoves"])

    @cached_property
    def children(self) -> Mapping[Move, Position]:
        """The position after each of the `moves`."""
        if not self.has_all_moves:
            warn("this position has more moves than are listed; `after` takes any move by its atoms")
        return {move: Position(self._game, [*self._state["line"], move.atoms]) for move in self.moves}

    def after(self, move: Move | Iterable[object] = ()) -> Position:
        """The position after one of `moves`, or a move given by its atoms or words. Raises `IllegalMove`."""
        atoms = list(move.atoms) if isinstance(move, Move) else _atoms.true_atoms(move)
        child = Position(self._game, [*self._state["line"], atoms])
        made = child.history[len(self.history)]
        if self.has_all_moves and not self._lists(made, atoms):
            warn(f"`{', '.join(atoms) or 'the empty move'}` is none of the legal moves, and loses at once")
        return child

    @property
    def winner(self) -> str | None:
        """`"exists"` or `"forall"`, once the play is over."""
        return str(self._state["outcome"]["winner"]) if self._state["outcome"] else None

    @property
    def model(self) -> Model | None:
        """The answer set of a play that ∃ has won, with its cost."""
        return Model.from_json(self._state["outcome"]["model"]) if self.winner == "exists" else None

    @property
    def board(self) -> Board | None:
        """If the program has a `% qasp-board:` comment."""
        return Board(self._state["grid"]) if self._state["grid"] else None

    def evaluate(self) -> Mapping[Move, Evaluation | None]:
        """Solves the game after each of the `moves`. A move has `None` if a limit has cut that short."""
        if self.mover is None:
            return {}
        analysis = self._marked["analysis"]
        if analysis["cause"]:
            warn(f"not every move was evaluated: {analysis['cause']}")
        values = (it and Evaluation(it["winner"], cost_from_json(it.get("cost"))) for it in analysis["moves"])
        return dict(zip(self.moves, values))

    def why(self) -> Sequence[Cause]:
        """The constraints that decided a play that is over, and the rules that led there."""
        if self.mover is not None:
            raise ValueError("the play is not over yet")
        if self._marked["cause"]:
            raise RuntimeError(self._marked["cause"]["message"])
        return [Cause.from_json(reason) for reason in self._marked["reasons"]]

    @cached_property
    def _answer(self) -> Mapping[str, Any]:
        return self._game.ask(self._line, "--no-marks")

    @cached_property
    def _marked(self) -> Mapping[str, Any]:
        return self._game.ask(self._state["line"])

    @property
    def _state(self) -> Any:
        return self._answer["position"]

    def _lists(self, made: Move, atoms: Sequence[str]) -> bool:
        """Whether the move that was `made` is one of the `moves`. Only under a prefix can it be another."""
        is_by_atoms = not self._state["byMoves"]
        return is_by_atoms or any(
            move.words == made.words or set(move.atoms) == set(atoms) for move in self.moves
        )

    def _lines(self) -> list[str]:
        told = [f"{_SYMBOLS[move.player]} {move}" for move in self.history if move.words]
        if self.mover is None:
            return [*told, f"{_SYMBOLS[str(self.winner)]} wins"]
        return [
            *told,
            f"{_SYMBOLS[self.mover]} to move: {'; '.join(map(str, self.moves)) or 'any of its atoms'}",
        ]

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), *([repr(self.board)] if self.board else [])])

    def _repr_html_(self) -> str:
        text = html.escape("\n".join(self._lines()))
        return f"{self.board._repr_svg_() if self.board else ''}<pre>{text}</pre>"


class Player:
    """A policy in one game. It is told the opponent's moves one by one, and answers each with its own."""

    def __init__(self, start: Position) -> None:
        self._positions = [start]

    @property
    def position(self) -> Position:
        """Where the game stands. At first its `reply` is the policy's opening move."""
        return self._positions[-1]

    @property
    def is_over(self) -> bool:
        return self.position.mover is None

    def move(self, move: Move | Iterable[object] = ()) -> frozenset[str]:
        """Makes the opponent's next move, and returns the atoms of the reply. Raises `IllegalMove`."""
        self._positions.append(self.position.after(move))
        return self.position.reply

    def back(self) -> None:
        """Takes back the opponent's last move, and the reply to it."""
        if len(self._positions) == 1:
            raise ValueError("there is no move to take back")
        self._positions.pop()

    def __repr__(self) -> str:
        return repr(self.position)

    def _repr_html_(self) -> str:
        return self.position._repr_html_()
