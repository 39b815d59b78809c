"""Chooses a back end and opens a manager on it."""

from __future__ import annotations

import sys
import warnings
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import NamedTuple

from symsynth.bdd.manager import Manager
from symsynth.bdd.on_dd import AutorefManager, CuddManager
from symsynth.errors import InputError

BACKENDS = ("cudd", "oxidd", "autoref")


class Settings(NamedTuple):
    """`backend` is None for the best one installed."""

    backend: str | None = None
    reorder: bool = False

    def for_long_work(self) -> Settings:
        """Unless the user has chosen, OxiDD: slower to open, and then up to 4 times as fast."""
        from symsynth.bdd.oxidd_process import has_room

        is_open = self == Settings() and find_spec("oxidd") and has_room()
        return Settings("oxidd") if is_open else self


def open_manager(settings: Settings) -> Manager:
    backend = settings.backend or _best_backend()
    if backend not in BACKENDS:
        raise InputError(f"unknown back end '{backend}'; choose from {', '.join(BACKENDS)}")
    if settings.reorder and backend != "cudd":
        raise InputError(f"dynamic reordering needs the cudd back end, not {backend}")
    if backend == "oxidd":
        if not find_spec("oxidd"):
            raise InputError("the oxidd back end is not installed; run: pip install oxidd")
        from symsynth.bdd.on_oxidd import OxiddManager

        return OxiddManager()
    if backend == "autoref":
        return AutorefManager.create()
    if not _has_cudd():
        raise InputError("this installation of dd has no CUDD; use the oxidd back end")
    return CuddManager.create(settings.reorder)


def adopt(raw: object) -> Manager:
    """Wraps the caller's own dd manager."""
    for module, wrapper in (("dd.cudd", CuddManager), ("dd.autoref", AutorefManager)):
        if module in sys.modules and isinstance(raw, sys.modules[module].BDD):
            return wrapper(raw)
    raise InputError(f"expected a dd.cudd.BDD or dd.autoref.BDD, not {type(raw).__name__}")


def _has_cudd() -> bool:
    try:
        import_module("dd.cudd")
    except ImportError:
        return False
    return True


def _best_backend() -> str:
    if _has_cudd():
        return "cudd"
    if find_spec("oxidd"):
        return "oxidd"
    warnings.warn(
        "no native BDD library was found, so the much slower dd.autoref runs; "
        "run: pip install oxidd",
        stacklevel=2,
    )
    return "autoref"


def is_out_of_nodes(error: BaseException) -> bool:
    """Whether an exception is a back end's way to say that memory or nodes ran out."""
    if isinstance(error, MemoryError):
        return True
    return isinstance(error, ValueError | RuntimeError) and any(
        sign in str(error) for sign in ("CUDD", "NULL", "cofactor failed", "swap failed")
    )


def import_dd_in_part() -> None:
    """Halves start-up. Only our own process may do it, since dd then lacks what we never use:
    NetworkX, its parser of expressions, and its copies and dumps."""
    if not sys.modules.keys() & {"networkx", "dd"}:
        sys.modules.update({name: ModuleType(name) for name in ("dd._parser", "dd._copy")})
        sys.modules["networkx"] = None  # type: ignore[assignment]
        try:
            import_module("dd")
        finally:
            del sys.modules["networkx"]
