"""A board or a graph with its pieces, as data and as a picture."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

# They read on a light page and on a dark one.
COLOURS = {"exists": "#2f7fd6", "forall": "#c76d18"}
_NEUTRAL_COLOURS = ("#777777", "#9460c4", "#3c9a5f", "#cf4b4b")
_LINE = "#888888"

# The width of a cell in the command's coordinates, and in pixels.
_UNIT, _UNIT_IN_PIXELS = 100, 46
_MARGIN = 95
_NODE_RADIUS = 36

Spot = Mapping[str, int]


@dataclass(frozen=True, repr=False)
class Board:
    """The position that a `% qasp-board:` comment describes. It draws itself in a notebook."""

    json: Mapping[str, Any]

    @property
    def pieces(self) -> Mapping[tuple[str, str], Sequence[str]]:
        """The pieces by column and row. In a graph, node `a` is `("a", "a")` and an edge is its two nodes."""
        found: dict[tuple[str, str], list[str]] = {}
        for placed in self.json["frames"][-1]["pieces"]:
            cell = (self.json["columns"][placed["column"]], self.json["rows"][placed["row"]])
            found.setdefault(cell, []).append(self.json["pieces"][placed["piece"]])
        return found

    def __repr__(self) -> str:
        return f"Board({self.pieces})"

    def _repr_svg_(self) -> str:
        drawing = self.json.get("drawing") or {"shape": "square", "spots": self._squares()}
        shape, spots = drawing["shape"], drawing["spots"]
        width, height = (max(spot[axis] for spot in spots) + 2 * _MARGIN for axis in "xy")
        scale = _UNIT_IN_PIXELS / _UNIT
        cells = self._cells(shape, spots) if shape in ("square", "hex") else self._graph(shape, spots)
        pieces = [part for spot in spots for part in self._pieces(spot, shape)]
        size = f'width="{width * scale:.0f}" height="{height * scale:.0f}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} '
            f'viewBox="{-_MARGIN} {-_MARGIN} {width} {height}" font-family="sans-serif" text-anchor="middle">'
            f"{''.join(cells + pieces)}</svg>"
        )

    def _squares(self) -> list[Spot]:
        columns, rows = (range(len(self.json[names])) for names in ("columns", "rows"))
        return [{"column": c, "row": r, "x": c * _UNIT, "y": r * _UNIT} for c in columns for r in rows]

    def _cells(self, shape: str, spots: Sequence[Spot]) -> list[str]:
        corners, radius, turn = (
            (4, 0.66 * _UNIT, math.pi / 4) if shape == "square" else (6, 0.54 * _UNIT, 0.0)
        )
        angles = [turn + 2 * math.pi * corner / corners for corner in range(corners)]
        parts = []
        for spot in spots:
            outline = [
                (spot["x"] + radius * math.sin(it), spot["y"] + radius * math.cos(it)) for it in angles
            ]
            parts.append(f'<polygon points="{_points(outline)}" fill="{_LINE}" fill-opacity="0.18"/>')
        for row, name in enumerate(self.json["rows"]):
            first = [spot for spot in spots if spot["row"] == row][:1]
            parts += [_text(spot["x"] - 72, spot["y"], name, _LINE) for spot in first]
        for column, name in enumerate(self.json["columns"]):
            last = [spot for spot in spots if spot["column"] == column][-1:]
            parts += [_text(spot["x"], spot["y"] + 74, name, _LINE) for spot in last]
        return parts

    def _graph(self, shape: str, spots: Sequence[Spot]) -> list[str]:
        """The nodes are the first `spots`, in their order."""
        names = self.json["columns"]
        parts = []
        for edge in spots[len(names) :]:
            marks = self._on(edge)
            colour = self._colour(marks[0]) if marks else _LINE
            line = _edge(spots[edge["column"]], spots[edge["row"]], shape == "digraph")
            parts.append(
                f'<g stroke="{colour}" fill="{colour}" stroke-width="{6 if marks else 2}">{line}</g>'
            )
        for spot, name in zip(spots, names):
            x, y = spot["x"], spot["y"]
            outline = f'fill="none" stroke="{_LINE}" stroke-width="2"'
            parts.append(f'<circle cx="{x}" cy="{y}" r="{_NODE_RADIUS}" {outline}/>')
            parts.append(_text(x, y + 58, name, _LINE))
        return parts

    def _pieces(self, spot: Spot, shape: str) -> list[str]:
        here = self._on(spot)
        is_on_edge = shape in ("graph", "digraph") and spot["column"] != spot["row"]
        radius = 22 if is_on_edge or len(here) > 1 else 32
        parts = []
        for place, piece in enumerate(here):
            x, name = spot["x"] + (2 * place + 1 - len(here)) * radius, self.json["pieces"][piece]
            disc = f'<circle cx="{x}" cy="{spot["y"]}" r="{radius}" fill="{self._colour(piece)}"/>'
            label = _text(x, spot["y"], self._label(piece), "white")
            parts.append(f"<g><title>{html.escape(name)}</title>{disc}{label}</g>")
        return parts

    def _on(self, spot: Spot) -> list[int]:
        placed = self.json["frames"][-1]["pieces"]
        return [it["piece"] for it in placed if (it["column"], it["row"]) == (spot["column"], spot["row"])]

    def _colour(self, piece: int) -> str:
        """That of the player who places it, or else one that is neither player's."""
        owners = self.json["owners"]
        neutral = _NEUTRAL_COLOURS[owners[:piece].count(None) % len(_NEUTRAL_COLOURS)]
        return COLOURS.get(owners[piece], neutral)

    def _label(self, piece: int) -> str:
        """The shortest beginning that tells it from the other pieces. A number stays whole."""
        names: list[str] = [name.strip('"') for name in self.json["pieces"]]
        lengths = [] if names[piece].lstrip("-").isdigit() else [1, 2, 3]
        fitting = (length for length in lengths if len({name[:length] for name in names}) == len(names))
        return names[piece][: next(fitting, None)]


def _edge(start: Spot, end: Spot, has_arrow: bool) -> str:
    length = math.hypot(end["x"] - start["x"], end["y"] - start["y"]) or 1
    along_x, along_y = (end["x"] - start["x"]) / length, (end["y"] - start["y"]) / length

    def before_end(back: float, aside: float = 0) -> tuple[float, float]:
        return end["x"] - along_x * back - along_y * aside, end["y"] - along_y * back + along_x * aside

    base = _NODE_RADIUS + 16 * has_arrow
    line = f'<polyline points="{_points([before_end(length - _NODE_RADIUS), before_end(base)])}"/>'
    head = [before_end(_NODE_RADIUS), before_end(base, 8), before_end(base, -8)]
    return line + f'<polygon points="{_points(head)}"/>' * has_arrow


def _points(points: Sequence[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _text(x: float, y: float, text: str, colour: str) -> str:
    return f'<text x="{x}" y="{y}" dy="0.35em" font-size="28" fill="{colour}">{html.escape(text)}</text>'
