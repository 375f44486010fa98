"""Quantified Answer Set Programming. This package runs the `qasp` command, and reads its JSON."""

from ._command import executable
from ._results import Diagnostic, InputError, Policy, Result
from ._solve import solve

__all__ = ["Diagnostic", "InputError", "Policy", "Result", "executable", "solve"]
