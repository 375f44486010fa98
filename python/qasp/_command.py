"""Finds and runs the `qasp` command."""

from __future__ import annotations

import functools
import json
import os
import pathlib
import subprocess
from collections.abc import Sequence
from importlib import metadata
from typing import Any

_USAGE_ERROR = 2
_NAMES = ("qasp", "qasp.exe")


@functools.cache
def executable() -> str:
    """The path of the command that was installed with this package, whether or not it is on PATH."""
    try:
        recorded = [file for file in metadata.files("qasp") or [] if file.name in _NAMES]
    except metadata.PackageNotFoundError:
        recorded = []
    # `pip install --target` puts the command beside the package, and records the place of a usual install.
    beside = pathlib.Path(__file__).parent.parent
    places = [beside / folder / name for folder in ("bin", "Scripts") for name in _NAMES]
    for place in [*map(str, places), *(str(file.locate()) for file in recorded)]:
        if os.path.isfile(place):
            return os.path.normpath(place)
    raise FileNotFoundError("the qasp package was installed without its command; install it again")


def run(arguments: Sequence[str], text: str) -> dict[str, Any]:
    """The JSON answer, with `text` as standard input. Any exception, Ctrl-C too, kills the command."""
    done = subprocess.run([executable(), *arguments], input=text.encode(), capture_output=True, check=False)
    complaint = done.stderr.decode(errors="replace").strip()
    if done.returncode == _USAGE_ERROR:
        raise ValueError(complaint.splitlines()[0].removeprefix("error: "))
    try:
        answer: dict[str, Any] = json.loads(done.stdout)
    except ValueError:
        raise RuntimeError(f"qasp ended with status {done.returncode}: {complaint}") from None
    return answer
