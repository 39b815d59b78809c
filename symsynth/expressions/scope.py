"""The names of a spec, and the check that an expression uses them rightly."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from symsynth.base import limits
from symsynth.errors import did_you_mean
from symsynth.expressions.syntax import Definition, Node

Arity = tuple[int, int | None]


class Scope:
    """`functions` gives the least and the most arguments of each built-in function.

    One that takes none is a word, such as `any`. A name that is declared hides it.
    """

    def __init__(self, functions: Mapping[str, Arity]) -> None:
        self.functions = functions
        self.definitions: dict[str, Definition] = {}
        self.variables: set[str] = set()
        self.symbols: dict[str, frozenset[frozenset[str]]] = {}
        self._declared: dict[str, Node] = {}
        self._depths: dict[str, int] = {}
        self._open: dict[str, None] = {}

    def nested(self) -> Scope:
        """A scope with the same names, whose further ones this one does not see."""
        inner = Scope(self.functions)
        inner.definitions |= self.definitions
        inner.variables |= self.variables
        inner.symbols |= self.symbols
        inner._declared |= self._declared
        inner._depths |= self._depths
        return inner

    def declare(self, name: Node) -> None:
        first = self._declared.setdefault(name.value, name)
        if first is not name:
            file = "" if first.source.name == name.source.name else f" of {first.source.name}"
            line = first.place.line
            raise name.error(f"'{name.value}' is already declared, on line {line}{file}")

    def define(self, definition: Definition) -> None:
        self.declare(definition.name)
        self.definitions[definition.name.value] = definition

    def add_variable(self, name: Node) -> None:
        self.declare(name)
        self.variables.add(name.value)

    def add_enumeration(self, symbols: Iterable[str]) -> None:
        members = frozenset(symbols)
        for symbol in members:
            self.symbols[symbol] = self.symbols.get(symbol, frozenset()) | {members}

    def used_by(self, node: Node) -> set[str]:
        """The names in an expression, and in the definitions that it leads to."""
        used, waiting = set[str](), [node]
        while waiting:
            names = {each.value for each in waiting.pop().walk() if each.op in ("name", "call")}
            waiting += (self.definitions[n].body for n in names - used if n in self.definitions)
            used |= names
        return used

    def check_definitions(self) -> None:
        for definition in list(self.definitions.values()):
            self._definition_depth(definition.name, 0)

    def check(self, node: Node, local: Collection[str] = (), above: int = 0) -> int:
        """Returns the depth with definitions expanded; `above` is the depth of the context."""
        if above > limits.NESTING:
            raise node.too_large(f"definitions are nested more than {limits.NESTING:,} deep")
        depth = 0
        if node.op in ("name", "call"):
            depth = self._check_name(node, local, above)
        for index, arg in enumerate(node.args):
            inner = [*local, node.value[1]] if node.op == "over" and index == 2 else local
            depth = max(depth, self.check(arg, inner, above + 1))
        return depth + 1

    def _check_name(self, node: Node, local: Collection[str], above: int) -> int:
        name, given = node.value, len(node.args)
        is_value = name in local or name in self.variables or name in self.symbols
        if is_value and not given:
            return 0
        if name in self.definitions and (self.definitions[name].parameters or not given):
            least = most = len(self.definitions[name].parameters)
            _check_arity(node, (least, most))
            return self._definition_depth(node, above)
        if name in self.functions and (given or self.functions[name] == (0, 0)):
            _check_arity(node, self.functions[name])
            return 0
        if is_value or name in self.definitions:
            raise node.error(f"'{name}' is not a function")
        known = [*local, *self.variables, *self.symbols, *self.definitions, "true", "false"]
        known = [each for each in known + [*self.functions] * bool(given) if "@" not in each]
        kind = "label" if name.startswith('"') else "function" if given else "name"
        shown = name if kind == "label" else f"'{name}'"
        raise node.error(f"unknown {kind} {shown}{did_you_mean(name, known)}")

    def _definition_depth(self, use: Node, above: int) -> int:
        name = use.value
        if name in self._open:
            cycle = [*self._open][[*self._open].index(name) :]
            through = f", through {', '.join(cycle[1:6])}" if cycle[1:] else ""
            raise use.error(f"'{name}' refers to itself{through}")
        if name not in self._depths:
            definition = self.definitions[name]
            self._open[name] = None
            try:
                self._depths[name] = self.check(definition.body, definition.parameters, above + 1)
            finally:
                del self._open[name]
        if above + self._depths[name] > limits.NESTING:
            raise use.too_large(f"definitions are nested more than {limits.NESTING:,} deep")
        return self._depths[name]


def _check_arity(node: Node, arity: Arity) -> None:
    least, most = arity
    if len(node.args) < least or (most is not None and len(node.args) > most):
        amount = f"{'at least ' if most is None else ''}{least} argument{'s' * (least != 1)}"
        raise node.error(f"'{node.value}' takes {amount}, not {len(node.args)}")
