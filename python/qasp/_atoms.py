"""The atoms of a move, in the forms in which callers give them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from ._diagnostics import warn

_STRING_OR_SPACE = re.compile(r"""("(?:[^"\\]|\\.)*")|\s+""")


def true_atoms(given: Iterable[object]) -> list[str]:
    """One atom as a text, several as texts or as clingo's symbols, or a dict from atoms to their values."""
    if isinstance(given, str):
        return [given]
    if isinstance(given, Mapping):
        warn("the atoms are given as a dict, of which those with a true value count; give a list of them")
        return [str(atom) for atom, value in given.items() if value]
    return [str(atom) for atom in given]


def as_clingo_prints(atom: str) -> str:
    """Without white space outside strings."""
    return _STRING_OR_SPACE.sub(lambda found: found[1] or "", atom)
