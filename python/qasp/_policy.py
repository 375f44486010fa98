"""A strategy: its replies, its tree, and a player that follows it."""

from __future__ import annotations

import difflib
import html
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from . import _atoms
from ._board import COLOURS
from ._diagnostics import warn
from ._position import Game, Player, Position
from ._program import Program

_BRANCH = re.compile(r"((?:[│ ]  )*)[├└]─ (.*)")
_MOVE = re.compile(r"([∃∀]) ([^→]*)")

# A notebook shows so many levels of a tree, and the others on a click.
_OPEN_LEVELS = 2


@dataclass(frozen=True, repr=False)
class Policy:
    """A winning strategy of ∃ or, as a counter-policy, of ∀. It prints as a tree."""

    json: Mapping[str, Any]
    tree: str
    """The tree as text. `root` is the one that can be walked."""
    prefix: Sequence[Mapping[str, Any]] = field(default=(), compare=False)
    """The blocks of the game, each with its `quantifier` and its `atoms`."""
    side: str = field(default="exists", compare=False)
    """`"exists"`, or `"forall"` for a counter-policy."""
    _program: Program | None = field(default=None, compare=False)

    def reply(
        self, true_atoms: Iterable[object] = (), *, turn: int | Literal["all"] | None = None
    ) -> frozenset[str]:
        """The atoms that it makes true when the opponent makes just these true.

        Atoms are spelled as clingo prints them, or are clingo's symbols. `turn=1` gives the strategy's first
        move, `turn=2` its second, and `turn="all"` the moves of the whole play. A move does not depend on
        later ones, so the opponent's atoms so far give the right moves up to the opponent's next turn.
        """
        if "gates" not in self.json:
            raise ValueError("a policy under the g3 semantics has three values; see its `json`")
        played = {self._known(atom) for atom in _atoms.true_atoms(true_atoms)}
        gates: list[bool] = []

        def value(signal: bool | int | str) -> bool:
            if isinstance(signal, bool):
                return signal
            return signal in played if isinstance(signal, str) else gates[signal]

        for test, then, otherwise in self.json["gates"]:
            gates.append(value(then if value(test) else otherwise))
        chosen = frozenset(atom for atom, signal in self.json["atoms"].items() if value(signal))
        return self._of_turn(chosen, turn, played)

    def player(self) -> Player:
        """A new game against it, to be played turn by turn."""
        return Player(self.root)

    @cached_property
    def root(self) -> Position:
        """The position at the opponent's first choice. Its `children` lead through the whole tree."""
        if self._program is None:
            raise ValueError("only a policy from `qasp.solve` knows its program")
        key = "policies" if self.side == "exists" else "counter_policy"
        stored = {key: [self.json] if self.side == "exists" else self.json}
        return Game(self._program, stored, self.side).start()

    @cached_property
    def _blocks(self) -> Mapping[str, int]:
        return {atom: number for number, block in enumerate(self.prefix) for atom in block["atoms"]}

    def _known(self, atom: str) -> str:
        """The atom as the policy spells it, with a warning if that is another way or none."""
        name = _atoms.as_clingo_prints(atom)
        if self.prefix and name not in self._blocks:
            near = difflib.get_close_matches(name, self._blocks, n=1, cutoff=0.75)
            hint = f"; did you mean `{near[0]}`?" if near else ""
            warn(f"`{atom}` is no move of either player, and is ignored{hint}")
        elif name != atom:
            warn(f"`{atom}` is read as `{name}`, which is how clingo prints it")
        return name

    def _of_turn(self, chosen: frozenset[str], turn: int | str | None, played: set[str]) -> frozenset[str]:
        own = [block["atoms"] for block in self.prefix if block["quantifier"] == self.side and block["atoms"]]
        if isinstance(turn, int) and 1 <= turn <= len(own):
            return chosen & frozenset(own[turn - 1])
        if turn not in (None, "all"):
            raise ValueError(f'`turn` is "all", or a number from 1 to {len(own)}')
        turns = sum(not chosen.isdisjoint(atoms) for atoms in own)
        if turn is None and (turns > 1 or self._runs_ahead(chosen, played)):
            warn(
                "this reply has moves of several turns, or follows an opponent's move that was not given; "
                'ask for one with `turn=1`, for the whole play with `turn="all"`, or use `player()`'
            )
        return chosen

    def _runs_ahead(self, chosen: frozenset[str], played: set[str]) -> bool:
        """Whether a chosen atom comes after a turn of the opponent that is later than any given one."""
        theirs = [
            n for n, block in enumerate(self.prefix) if block["quantifier"] != self.side and block["atoms"]
        ]
        last_given = max((self._blocks.get(atom, -1) for atom in played), default=min(theirs, default=0))
        last_chosen = max((self._blocks.get(atom, -1) for atom in chosen), default=-1)
        return any(last_given < number < last_chosen for number in theirs)

    def __repr__(self) -> str:
        return self.tree

    def _repr_html_(self) -> str:
        """Nested lists that fold."""
        lines = [_BRANCH.fullmatch(line) or line for line in self.tree.splitlines()]
        depths = [0 if isinstance(line, str) else len(line[1]) // 3 + 1 for line in lines]
        parts = ['<div style="font-family: monospace; line-height: 1.6">']
        for line, depth, following in zip(lines, depths, [*depths[1:], 0]):
            text = _coloured(line if isinstance(line, str) else line[2])
            if following > depth:
                parts.append(f"<details{' open' * (depth < _OPEN_LEVELS)}><summary>{text}</summary>")
                parts.append(
                    '<div style="margin-left: 0.4em; padding-left: 1em; border-left: 1px solid #8884">'
                )
            else:
                parts.append(f"<div>{text}</div>" + "</div></details>" * (depth - following))
        return "".join([*parts, "</div>"])


def _coloured(line: str) -> str:
    def paint(move: re.Match[str]) -> str:
        return f'<span style="color: {COLOURS["exists" if move[1] == "∃" else "forall"]}">{move[0]}</span>'

    return _MOVE.sub(paint, html.escape(line))
