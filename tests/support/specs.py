"""Seeded random specs in the game language, with all its forms, as trees and as text.

`random_spec(random).text` may hold errors that depend on a vertex; `valid_spec(random)` has none.
"""

import json
from fractions import Fraction
from typing import NamedTuple

from tests.support.interpreter import Interpreter

TURNS, COLOURS = ("first", "second", "third"), ("red", "green")
TRUE = ("literal", True)


class Move(NamedTuple):
    """`effect` is an expression or a list of outcomes, and `loop` an index with its values."""

    name: str
    weight: tuple | None
    guard: tuple | None
    effect: tuple | list
    loop: tuple | None = None


class Block(NamedTuple):
    owner: str
    when: tuple
    then: tuple | None
    moves: list


class Spec(NamedTuple):
    """`variables` gives each its values and its shape, and `objectives` each its kind and set."""

    constants: dict
    variables: dict
    definitions: dict
    vertices: tuple | None
    init: tuple | None
    blocks: list
    objectives: dict

    @property
    def text(self):
        lines = [f"const {name} = {_constant(value)};" for name, value in self.constants.items()]
        for name, (values, shape) in self.variables.items():
            kind = "bool" if values[0] is False else _domain(values)
            lines.append(f"var {name}{''.join(f'[{size}]' for size in shape)}: {kind};")
        for name, (parameters, body) in self.definitions.items():
            lines.append(f"define {name}{_arguments(parameters)} = {show(body)};")
        for keyword, condition in (("vertices", self.vertices), ("init", self.init)):
            lines += [f"{keyword} {show(condition)};"] if condition else []
        for owner, when, then, moves in self.blocks:
            lines.append(f"{owner} when {show(when)}{f' then {show(then)}' if then else ''} {{")
            lines += [*(f"  {_move(move)}" for move in moves), "}"]
        for name, (kind, target) in self.objectives.items():
            lines.append(f"objective {name} = {kind} {show(target)};")
        return "\n".join(lines) + "\n"


def _constant(value):
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_constant, value))}]"
    if value in TURNS + COLOURS:
        return value
    return json.dumps(float(value) if isinstance(value, Fraction) else value)


def _domain(values):
    if isinstance(values, range):
        return f"{values[0]}..{values[-1]}"
    return "{" + ", ".join(map(_constant, values)) + "}"


def _arguments(texts):
    return f"({', '.join(texts)})" if texts else ""


def _move(move):
    text = move.name + (f" @ {show(move.weight)}: " if move.weight else ": ")
    text += f"{show(move.guard)} -> " if move.guard else ""
    if isinstance(move.effect, list):
        text += f"random {{ {' '.join(map(_move, move.effect))} }}"
    else:
        text += "skip;" if move.effect == TRUE else f"{show(move.effect)};"
    return f"for {move.loop[0]} in {_domain(move.loop[1])} {{ {text} }}" if move.loop else text


def show(expression):
    op, *args = expression
    if op in ("literal", "local"):
        return _constant(args[0]) if op == "literal" else args[0]
    if op in ("cell", "next", "lookup"):
        return args[0] + "".join(f"[{show(index)}]" for index in args[1:]) + "'" * (op == "next")
    if op in ("call", "len"):
        return f"len({args[0]})" if op == "len" else args[0] + _arguments([*map(show, args[1:])])
    if op in ("forall", "exists", "count", "sum"):
        return f"{op}({args[0]} in {_domain(args[1])}: {show(args[2])})"
    texts = [show(arg) for arg in args]
    if op == "primed":
        return f"{texts[0]}'" if args[0][0] == "call" else f"({texts[0]})'"
    if op in ("min", "max", "abs", "tuple", "floor", "ceil", "round", "any"):
        return op.removeprefix("tuple") + _arguments(texts)
    forms = {"!": "(!{})", "?": "({} ? {} : {})", "set": "{{{}, {}}}", "exact /": "({} / {})"}
    return forms.get(op, f"({{}} {op} {{}})").format(*texts)


def literal(value):
    return "literal", value


class _Writer:
    """`risk` is how often an index, a divisor or a next value is left unguarded."""

    def __init__(self, random, risk):
        self.random, self.risk = random, risk
        low = random.choice([0, 0, -1])
        self.shape = random.choice([(2,), (2,), (1, 2), (2, 1), (3,)])
        self.variables = {
            "turn": (TURNS[: random.choice([2, 3])], ()),
            "x": (range(low, low + 3), ()),
            "y": (range(2), ()),
            "a": ((False, True), self.shape),
        }
        self.constants = {
            "T": self._table(range(-1, 3), 2, 3),
            "B": self._table((False, True), 3),
            "C": self._table(COLOURS, 3),
            "P": self._table((Fraction(1, 4), Fraction(1, 10), 2, 0), 3),
            "PAIRS": [tuple(row) for row in self._table(range(2), 2, 2)],
            "MAP": ["".join(row) for row in self._table("#. ", 2, 3)],
        }
        self.definitions = {}
        self.definitions["level"] = (), self.number(1, ())
        self.definitions["home"] = (
            (),
            ("|", self.compared(("cell", "x"), ()), self.condition(1, ())),
        )
        self.definitions["fits"] = ("p",), self.condition(1, ("p",))
        self.definitions["put"] = ("p",), ("next", "a", *self._indices(self.shape, 0, ("p",)))

    def _table(self, values, *shape):
        if not shape:
            return self.random.choice(values)
        return [self._table(values, *shape[1:]) for _ in range(shape[0])]

    def _pick(self, *makers):
        return self.random.choice(makers)()

    def _risky(self):
        return self.random.random() < self.risk

    def _indices(self, shape, depth, local):
        numbers = [self.number(depth, local) for _ in shape]
        return [
            number if self._risky() else ("%", number, literal(size))
            for number, size in zip(numbers, shape, strict=True)
        ]

    def _defined(self, name, *args):
        return ("call", name, *args) if name in self.definitions else None

    def number(self, depth, local):
        random = self.random
        if not depth:
            leaves = [("cell", "x"), ("cell", "y"), literal(random.randint(-1, 2))]
            return random.choice(leaves + [("local", name) for name in local] * 2)

        def inner():
            return self.number(random.randrange(depth), local)

        return self._pick(
            lambda: (random.choice(["+", "-", "*", "min", "max"]), inner(), inner()),
            lambda: (random.choice("/%"), inner(), inner() if self._risky() else literal(2)),
            lambda: ("abs", inner()),
            lambda: (random.choice(["floor", "ceil", "round"]), self.fraction(local)),
            lambda: ("?", self.condition(depth - 1, local), inner(), inner()),
            lambda: ("lookup", "T", *self._indices((2, 3), depth - 1, local)),
            lambda: ("count", "k", range(2), self.condition(depth - 1, (*local, "k"))),
            lambda: ("sum", "k", [2, 0], self.number(depth - 1, (*local, "k"))),
            lambda: self._defined("level") or ("len", "MAP"),
        )

    def fraction(self, local):
        """For a rounding, in which `/` is exact."""
        one, other = self.number(0, local), self.number(0, local)
        return self._pick(
            lambda: ("exact /", one, literal(self.random.choice([2, 3, -2]))),
            lambda: ("-", ("exact /", one, literal(2)), ("*", literal(Fraction(3, 4)), other)),
            lambda: ("%", one, literal(Fraction(3, 4))),
        )

    def compared(self, number, local):
        return self.random.choice(["==", "!=", "<", ">="]), number, self.number(0, local)

    def condition(self, depth, local):
        random = self.random

        def number():
            return self.number(random.randint(0, depth), local)

        def lookup(name, *shape):
            return "lookup", name, *self._indices(shape, 0, local)

        def inner(names=local):
            return self.condition(depth - 1, names)

        if depth and random.random() < 0.6:
            return self._pick(
                lambda: (random.choice(["&", "|", "=>", "<=>"]), inner(), inner()),
                lambda: ("!", inner()),
                lambda: (random.choice(["forall", "exists"]), "k", range(2), inner((*local, "k"))),
                lambda: self._defined("fits", number()) or inner(),
                lambda: self._defined("home") or inner(),
            )
        return self._pick(
            lambda: self.compared(number(), local),
            lambda: self.compared(("*", number(), literal(Fraction(1, 2))), local),
            lambda: ("cell", "a", *self._indices(self.shape, depth, local)),
            lambda: (random.choice(["in", "not in"]), number(), ("set", literal(1), number())),
            lambda: ("in", ("tuple", number(), ("cell", "y")), ("lookup", "PAIRS")),
            lambda: ("in", number(), lookup("T", 2)),
            lambda: ("!=", lookup("MAP", 2, 3), random.choice([literal("#"), lookup("MAP", 2, 3)])),
            lambda: ("in", lookup("MAP", 2, 3), literal(". ")),
            lambda: ("==", lookup("C", 3), literal("red")),
            lambda: lookup("B", 3),
        )

    def effect(self, local):
        values = self.variables["x"][0]

        def clamped():
            number = self.number(1, local)
            safe = ("min", ("max", number, literal(values[0])), literal(values[-1]))
            return number if self._risky() else safe

        def element():
            return "next", "a", *self._indices(self.shape, 1, local)

        def guarded_index():
            index = ("lookup", "T", literal(0), ("-", ("cell", "y"), literal(1)))
            indices = [("%", index, literal(size)) for size in self.shape]
            return "=>", ("==", ("cell", "y"), literal(1)), ("next", "a", *indices)

        def doubtful(effect):
            return effect if self._risky() else ("|", effect, ("==", ("next", "y"), literal(0)))

        on_x = self._pick(
            lambda: ("==", ("next", "x"), clamped()),
            lambda: (
                "==",
                ("tuple", ("next", "x"), ("next", "y")),
                ("tuple", clamped(), literal(1)),
            ),
            lambda: ("<=", ("abs", ("-", ("next", "x"), ("cell", "x"))), literal(1)),
            lambda: (
                ("primed", ("!=", ("cell", "x"), self.number(0, ()))) if self._risky() else TRUE
            ),
            lambda: ("primed", ("!=", ("cell", "x"), ("cell", "y"))),
            lambda: ("!=", ("next", "y"), ("cell", "y")),
            lambda: ("==", ("next", "x"), ("?", self.condition(0, local), ("any",), clamped())),
            lambda: ("==", ("tuple", ("next", "x"), ("next", "y")), ("tuple", clamped(), ("any",))),
            lambda: TRUE,
        )
        on_array = self._pick(
            lambda: ("<=>", element(), self.condition(0, local)),
            lambda: ("!", element()),
            lambda: ("==", element(), ("any",)),
            lambda: ("call", "put", self.number(1, local)),
            lambda: ("next", "a", *[("%", ("next", "y"), literal(n)) for n in self.shape]),
            guarded_index,
        )
        return self._pick(
            lambda: on_x,
            lambda: on_x,
            lambda: on_array,
            lambda: ("&", on_x, on_array),
            lambda: doubtful(("primed", ("call", "home"))),
        )

    def weight(self, local):
        def size():
            number = self.number(0, local)
            return number if self._risky() else ("abs", number)

        return self._pick(
            lambda: None,
            lambda: literal(self.random.choice([3, Fraction(9, 10), Fraction(1, 8)])),
            size,
            lambda: ("exact /", size(), ("+", ("cell", "y"), literal(2))),
            lambda: ("lookup", "P", *self._indices((3,), 0, local)),
            lambda: ("?", self.condition(0, local), literal(Fraction(1, 2)), literal(2)),
        )

    def moves(self, names, by_chance, outer):
        """Unless it takes a risk, the first is always enabled."""
        random, moves = self.random, []
        for name in names[: random.randint(1, len(names))]:
            is_sure = not moves and not self._risky()
            index = "j" if outer else "i"
            loop = (index, random.choice([range(2), [2, 0]])) if random.random() < 0.25 else None
            local = (*outer, index) if loop else outer
            guard = None if is_sure or random.random() < 0.2 else self.condition(2, local)
            weight = self.weight(local) if by_chance else None
            weight = ("+", weight, literal(1)) if weight and is_sure else weight
            if not by_chance and random.random() < 0.4:
                effect = self.moves(["works", "slips", "breaks"], True, local)
            else:
                effect = self.effect(local)
            moves.append(Move(names[0] if self._risky() else name, weight, guard, effect, loop))
        return moves

    def blocks(self):
        random, turns = self.random, self.variables["turn"][0]
        owners = ["even", *random.sample(["odd", "random", "even"], len(turns) - 1)]
        for number, (turn, owner) in enumerate(zip(turns, owners, strict=True)):
            when = ("==", ("cell", "turn"), literal(turn))
            when = (random.choice("&|"), when, self.condition(0, ())) if self._risky() else when
            then = ("==", ("next", "turn"), literal(turns[(number + 1) % len(turns)]))
            then = then if random.random() < 0.8 else ("!=", ("next", "turn"), literal(turn))
            names = [f"{name}{number}" for name in ("go", "try", "push")]
            yield Block(owner, when, then, self.moves(names, owner == "random", ()))

    def spec(self):
        random, blocks = self.random, list(self.blocks())
        corner = ("==", ("tuple", ("cell", "x"), ("cell", "y")), ("tuple", literal(1), literal(1)))
        vertices = ("!", corner) if self._risky() or random.random() < 0.1 else None
        start = ("&", ("==", ("cell", "turn"), literal("first")), ("==", ("cell", "x"), literal(0)))
        init = random.choice([None, start, ("&", start, ("==", ("cell", "y"), literal(0)))])
        # Objectives take no risk, and so use no definition.
        definitions, self.definitions, self.risk = self.definitions, {}, 0
        objectives = {
            f"goal{number}": (random.choice(["G", "F", "GF", "FG"]), self.condition(1, ()))
            for number in range(random.randint(1, 2))
        }
        variables = self.variables | {"colour": (COLOURS, ())}
        init = init and ("&", init, ("==", ("cell", "colour"), literal("red")))
        vertices = (
            vertices
            if init
            else ("&", vertices or TRUE, ("==", ("cell", "colour"), literal("red")))
        )
        return Spec(self.constants, variables, definitions, vertices, init, blocks, objectives)


def random_spec(random, risk=0.03):
    return _Writer(random, risk).spec()


def valid_spec(random):
    while Interpreter(spec := random_spec(random, risk=0)).meaning().errors:
        continue
    return spec
