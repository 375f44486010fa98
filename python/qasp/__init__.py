"""Quantified Answer Set Programming. This package runs the `qasp` command, and reads its JSON."""

from ._board import Board
from ._command import executable
from ._diagnostics import Cause, Diagnostic, IllegalMove, InputError, QaspWarning
from ._models import Model, Models
from ._policy import Policy
from ._position import Evaluation, Move, Player, Position
from ._results import Explanation, Result
from ._solve import analyse, models, solve

__all__ = [
    "Board",
    "Cause",
    "Diagnostic",
    "Evaluation",
    "Explanation",
    "IllegalMove",
    "InputError",
    "Model",
    "Models",
    "Move",
    "Player",
    "Policy",
    "Position",
    "QaspWarning",
    "Result",
    "analyse",
    "executable",
    "models",
    "solve",
]
