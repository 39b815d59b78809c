"""Strategy templates for stochastic games, synthesized on BDDs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from symsynth.api.automata import Automaton
    from symsynth.api.comparison import compare
    from symsynth.api.game import Game, load, parse
    from symsynth.api.objectives import Buchi, CoBuchi, Parity, Reachability, Safety
    from symsynth.api.probability import probabilities
    from symsynth.api.properties import Properties
    from symsynth.api.solution import Solution, solve
    from symsynth.api.template import Template, diff, verify
    from symsynth.control.controller import Controller
    from symsynth.control.shield import Shield
    from symsynth.errors import (
        ControlError,
        InputError,
        LimitError,
        NotCoveredError,
        PromiseWarning,
        SymsynthError,
    )
    from symsynth.model.sets import EdgeSet, VertexSet
    from symsynth.sweeps.sweep import sweep

__all__ = [
    "Automaton", "Buchi", "CoBuchi", "ControlError", "Controller", "EdgeSet", "Game", "InputError",
    "LimitError", "NotCoveredError", "Parity", "PromiseWarning", "Properties", "Reachability",
    "Safety", "Shield", "Solution", "SymsynthError", "Template", "VertexSet", "compare", "diff",
    "load", "parse", "probabilities", "solve", "sweep", "verify",
]  # fmt: skip

# Searched in this order, cheapest first, so that importing symsynth itself costs nothing.
_HOMES = (
    "errors", "model.sets", "api.properties", "api.objectives", "api.game", "api.template",
    "api.solution", "api.probability", "control.controller", "control.shield", "api.comparison",
    "sweeps.sweep",
)  # fmt: skip


def _find(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if value := getattr(import_module(f"symsynth.{home}"), name, None):
                return globals().setdefault(name, value)
    raise AttributeError(f"module 'symsynth' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:
    __getattr__ = _find
