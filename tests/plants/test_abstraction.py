"""The tables of single terms, against mpmath's intervals and against Python's doubles."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from mpmath import iv

from symsynth.bdd import Settings, open_manager
from symsynth.plants import intervals
from symsynth.plants.abstraction import Abstraction
from symsynth.plants.enclosures import Enclosures
from symsynth.plants.grids import PI, Axis, Grid
from symsynth.plants.terms import apply, comparison, constant, difference, leaf
from tests.support import equations
from tests.support.equations import Range, TieError, UndefinedError, points_in, value_of
from tests.support.games import seeds

NAMES = {"+": "add", "*": "multiply", "/": "divide", "%": "modulo", "?": "select", "&": "and"}


def term_of(equation):
    if not isinstance(equation, tuple):
        return leaf("input", equation) if isinstance(equation, str) else constant(equation)
    op, *args = equation[0], *map(term_of, equation[1:])
    if op in equations.SIGNS:
        return comparison(op, *args)
    if op in ("|", "=>"):
        first = apply("not", args[0]) if op == "|" else args[0]
        return apply("not", apply("and", first, apply("not", args[1])))
    if op == "<=>":
        return apply("select", *args, apply("not", args[1]))
    return difference(*args) if op == "-" else apply(NAMES.get(op, op), *args)


class Bench:
    def __init__(self, **ranges):
        self.manager, self.axes = open_manager(Settings()), {}
        for name, own in ranges.items():
            bits = [f"{name}.{place}" for place in range((own.cells - 1).bit_length())]
            self.manager.declare((bit, bit + "'") for bit in reversed(bits))
            self.axes[name] = Axis(Grid(*own), tuple(bits))
            self.axes[name + "'"] = Axis(Grid(*own), tuple(bit + "'" for bit in bits))
        self.abstraction = Abstraction(self.manager, self.axes, {}.get)

    def holds(self, function, cells):
        bits = {
            bit: cell >> place & 1
            for name, cell in cells.items()
            for place, bit in enumerate(self.axes[name].bits)
        }
        return self.manager.holds(function, bits, 1)

    def after(self, equation, **cells):
        """The cells of x' that the image meets; None stands for outside."""
        image = self.abstraction.image(term_of(equation), "x", self.manager.true)
        if self.holds(image.undefined, cells):
            return "undefined"
        every = range(self.axes["x"].grid.cells)
        met = {cell for cell in every if self.holds(image.cells, cells | {"x'": cell})}
        return met | {None} if self.holds(image.escapes, cells) else met

    def verdict(self, condition, **cells):
        verdict = self.abstraction.verdict(term_of(condition), self.manager.true)
        surely, possibly, undefined = (self.holds(each, cells) for each in verdict)
        return "undefined" if undefined else {True} if surely else {False, possibly}


def tenths(low, high, cells, wraps=False):
    return Range(Fraction(low, 10), Fraction(high, 10), cells, wraps)


def some_cells(ranges, random):
    every = list(product(*(range(own.cells) for own in ranges.values())))
    return [dict(zip(ranges, cells, strict=True)) for cells in random.sample(every, 4)]


def test_every_true_step_is_in_the_image():
    seen = Counter()
    for random in seeds(100):
        ranges = {name: equations.random_range(random, 12) for name in "xy"}
        equation, bench = equations.random_equation(random, "x", "xxy"), Bench(**ranges)
        for cells in some_cells(ranges, random):
            image, met = bench.after(equation, **cells), set()
            for point in points_in(cells, ranges, random, 12) if image != "undefined" else ():
                try:
                    true = ranges["x"].cells_of(value_of(equation, point))
                except TieError:
                    continue
                assert true & image, (equations.text(equation), ranges, point)
                met |= true
            seen["undefined" if image == "undefined" else "tight" if met == image else "wider"] += 1
    assert seen["tight"] > 2 * seen["wider"] and seen["tight"] > 3 * seen["undefined"] > 0


def test_every_true_verdict_is_among_the_possible():
    seen = Counter()
    for random in seeds(80):
        ranges = {name: equations.random_range(random, 12) for name in "xy"}
        condition, bench = equations.random_condition(random, "xxy", 2), Bench(**ranges)
        for cells in some_cells(ranges, random):
            verdict = bench.verdict(condition, **cells)
            seen[len(verdict)] += 1
            for point in points_in(cells, ranges, random, 8) if verdict != "undefined" else ():
                try:
                    assert value_of(condition, point) in verdict, (condition, ranges, point)
                except (TieError, UndefinedError):
                    continue
    assert seen[1] > 2 * seen[2] > 0


ORACLE = {
    "add": lambda x, y: x + y,
    "multiply": lambda x, y: x * y,
    "divide": lambda x, y: x / y,
    "pow": lambda x, y: x**y,
    "square": lambda x: x**2,
    "abs": abs,
    "tan": lambda x: iv.mpf([iv.tan(x.a).a, iv.tan(x.b).b]),
    "atan": lambda x: iv.atan2(x, 1),
    **{name: getattr(iv, name) for name in ("sin", "cos", "exp", "log", "sqrt")},
}


@pytest.mark.parametrize("op", ORACLE)
def test_an_operation_holds_the_interval_of_mpmath_and_little_more(op):
    defined = 0
    for random in seeds(60, op):
        scale = 10.0 ** random.randint(-8, 1)
        args = [sorted(random.uniform(-2, 4) * scale for _ in "12") for _ in "12"]
        args = args[: 2 if op in ("add", "multiply", "divide", "pow") else 1]
        if op == "pow" and random.random() < 0.5:
            args[1] = [float(random.randint(-3, 4))] * 2
        ours = intervals.apply(op, *(intervals.Interval(*np.array(arg)) for arg in args))
        low, high = map(float, ours)
        if math.isnan(low):
            continue
        least, most = equations.ends_of(ORACLE[op](*map(iv.mpf, args)))
        room = 1e-12 * max(abs(least), abs(most), *map(abs, args[0]))
        assert least - room <= low <= least and most <= high <= most + room, args
        defined += 1
    assert defined >= 15


F = Fraction
CURVES = [
    *((name, "x") for name in equations.FUNCTIONS),
    ("abs", ("-", "x", F(1))),
    ("/", F(1), "x"),
    ("/", "x", ("+", "x", F(1))),
    ("*", "x", ("sin", "x")),
    ("pow", "x", F(3, 2)),
    ("pow", F(2), "x"),
    ("%", F(5), ("+", "x", F(3))),
    ("%", ("*", "x", "x"), F(9)),
    ("min", ("*", F(2), "x"), F(1)),
    ("max", ("*", F(2), "x"), F(1)),
    ("?", ("<", "x", F(9)), ("exp", "x"), F(0)),
]


@pytest.mark.parametrize("curve", CURVES, ids=equations.text)
def test_slopes_give_bounds_that_hold_and_are_tight(curve):
    """A line that rises or falls more or less steeply than the curve shows a wrong slope."""
    borders = np.linspace(0.2, 1.2, 11)
    enclosures = Enclosures({"x": intervals.Interval(borders[:-1], borders[1:])})
    for slope in (F(-3), F(-1), F(-1, 10), F(1, 10), F(1), F(3)):
        equation, loose = ("+", curve, ("*", slope, "x")), 0
        for cell, (low, high) in enumerate(zip(*enclosures.of(term_of(equation)), strict=True)):
            points = np.linspace(*borders[cell : cell + 2], 5).tolist()
            values = [value_of(equation, {"x": x}) for x in points]
            assert low <= min(values) and max(values) <= high
            loose += high - low > max(values) - min(values) + 1e-9
        assert loose <= 3


def test_roundings_that_add_up_are_held():
    pull = "*", F(26, 100), ("-", F(24), "x")
    equation = "+", ("+", ("+", "x", pull), pull), pull
    assert value_of(equation, {"x": 24 - 2 * math.ulp(23.0)}) > 24
    assert Bench(x=tenths(200, 240, 4)).after(equation, x=3) == {3, None}
    circle = Bench(x=tenths(0, 7, 7, wraps=True))
    assert all(turn % 7 in circle.after(F(turn, 10), x=0) for turn in range(-30, 30))


@pytest.mark.parametrize(
    ("equation", "cell", "image"),
    [
        (("+", "x", ("*", F(0), "y")), 3, {3}),
        (("+", "x", ("*", "y", "y")), 3, {3, 4}),
        (("-", "x", ("*", F(3, 10), ("sin", "y"))), 3, {2, 3}),
        (("+", "x", ("-", F(1), ("cos", "y"))), 3, {3, 4}),
        (("min", ("+", "x", F(1, 3)), F(7, 10)), 6, {6}),
        (("max", ("-", "x", F(1, 3)), F(0)), 1, {0}),
        (("-", "x", ("*", F(1, 10), "x")), 0, {0}),
        (("+", "x", ("*", F(9, 10), ("-", F(7, 10), "x"))), 6, {6}),
        (("+", "x", ("*", F(9, 10), ("-", F(35, 100), "x"))), 0, {3}),
        (("*", ("*", F(5), "x"), ("-", F(7, 10), "x")), 3, {5, 6}),
        # In doubles, 0.7 + 0.1 is less than 0.8.
        (("+", "x", F(1, 10)), 3, {3, 4, 5}),
        (("+", "x", F(1, 4)), 5, {None}),
        (("?", (">", "x", F(55, 100)), F(0), "x"), 5, {0, 5}),
        (("?", (">=", "x", F(3, 10)), ("sqrt", ("-", "x", F(3, 10))), F(0)), 2, {0}),
        (("sqrt", ("-", "x", F(3, 10))), 3, {0, 1, 2, 3}),
        (("sqrt", ("-", "x", F(3, 10))), 2, "undefined"),
        (("/", F(1), ("-", "x", F(3, 10))), 2, "undefined"),
        (("/", F(1), "y"), 2, "undefined"),
        (("log", "x"), 0, "undefined"),
        (("tan", ("*", F(3), "x")), 5, "undefined"),
        (("exp", ("*", F(2000), "x")), 5, "undefined"),
    ],
)
def test_images_at_borders(equation, cell, image):
    assert Bench(x=tenths(0, 7, 7), y=tenths(0, 2, 2)).after(equation, x=cell, y=0) == image


def test_whole_steps_between_whole_borders_are_exact():
    bench = Bench(x=tenths(0, 80, 8))
    assert bench.after(("-", "x", F(1)), x=3) == {2}
    assert bench.after(("*", F(2), "x"), x=1) == {2, 3}
    # The last double below 1 is rounded up to 2.
    assert bench.after(("+", "x", F(1)), x=0) == {1, 2}


def test_an_angle_goes_round():
    bench = Bench(x=Range(-PI, PI, 8, True))
    assert bench.after(("+", "x", F(1, 2)), x=7) == {7, 0}
    assert bench.after(("-", "x", F(13)), x=0) == {7, 0}
    assert bench.after(("*", "x", F(9)), x=2) == bench.after(("+", "x", F(10**30)), x=2)
    assert bench.after(("*", "x", F(9)), x=2) == set(range(8))
    assert bench.after("x", x=7) == {7}
    assert [bench.verdict((">=", "x", PI / 2), x=cell) for cell in (5, 6)] == [{False}, {True}]


@pytest.mark.parametrize(
    ("sign", "verdicts"),
    [
        ("<", [{True}, {False}]),
        (">=", [{False}, {True}]),
        ("<=", [{True}, {False, True}]),
        (">", [{False}, {False, True}]),
    ],
)
def test_a_comparison_at_a_border(sign, verdicts):
    bench = Bench(x=tenths(0, 7, 7))
    assert [bench.verdict((sign, "x", F(3, 10)), x=cell) for cell in (2, 3)] == verdicts


def test_a_double_belongs_to_the_cell_that_its_digits_say():
    grid = Grid(F(0), F(7, 10), 7)
    values = (-1e-9, 0, 0.3, math.nextafter(0.3, 0), 0.7, 0.7000001)
    assert [grid.cell_of(value) for value in values] == [None, 0, 3, 2, 6, None]
    assert [grid.show_cells(3, 3), grid.show_cells(0, 6)] == ["[0.3, 0.4)", "[0, 0.7]"]
    circle = Grid(-PI, PI, 8, wraps=True)
    assert [circle.cell_of(value) for value in (math.pi, -3.2, 7.0)] == [0, 7, 4]
    assert [circle.show_cells(0, 0), circle.show_cells(4, 7)] == ["[-pi, -3*pi/4)", "[0, pi)"]
