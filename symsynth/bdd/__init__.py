"""BDD back ends, integer vectors and node tables. The only package that imports dd and oxidd."""

from symsynth.bdd.backends import BACKENDS, Settings, adopt, open_manager
from symsynth.bdd.manager import Function, Manager

__all__ = ["BACKENDS", "Function", "Manager", "Settings", "adopt", "open_manager"]
