"""Random equations over reals, and what they come to: exactly, through mpmath, and in doubles.

An equation is a name, a fraction, or a tuple of an operator and its operands. Nothing here comes
from symsynth.
"""

import math
import operator
from fractions import Fraction
from typing import NamedTuple

from mpmath import iv

iv.prec = 200

INFIX = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
FUNCTIONS = ("sin", "cos", "tan", "atan", "exp", "log", "sqrt")
CONSTANTS = ["0", "1", "2", "-1", "0.5", "0.25", "0.1", "-0.1", "0.3", "0.7", "1.5", "0.02", "3"]


class UndefinedError(ArithmeticError):
    pass


class TieError(Exception):
    """Even 200 bits do not tell on which side a number lies."""


class Range(NamedTuple):
    low: Fraction
    high: Fraction
    cells: int
    wraps: bool = False

    def border(self, number):
        return self.low + (self.high - self.low) * number / self.cells

    def __str__(self):
        return f"{float(self.low)}..{float(self.high)} cells {self.cells}" + " wraps" * self.wraps

    def exact_points(self, cell, random):
        low, high = self.border(cell), self.border(cell + 1)
        closed = cell == self.cells - 1 and not self.wraps
        inside = low + (high - low) * Fraction(random.random())
        return [low, low + Fraction(1, 10**30), inside, high - Fraction(not closed, 10**30)]

    def double_points(self, cell, random):
        low, high = float(self.border(cell)), float(self.border(cell + 1))
        last = high if cell == self.cells - 1 and not self.wraps else math.nextafter(high, low)
        return [low, math.nextafter(low, high), min(random.uniform(low, high), last), last]

    def cell_of(self, value):
        """None outside. A double is held against the doubles of the borders."""
        kind = float if isinstance(value, float) else Fraction
        low, high = kind(self.low), kind(self.high)
        if self.wraps and not low <= value < high:
            value = low + (value - low) % (high - low)
            value = low if value >= high else value
        if not low <= value <= high:
            return None
        return max(cell for cell in range(self.cells) if kind(self.border(cell)) <= value)

    def cells_of(self, value):
        """One of these is the cell of an exact value."""
        if isinstance(value, Fraction | float):
            return {self.cell_of(value)}
        return {self.cell_of(end) for end in ends_of(value)}


def random_range(random, most=6):
    low, high = random.choice(
        [("-1", "1"), ("0", "1"), ("0", "3"), ("-0.3", "0.9"), ("0.1", "0.7"), ("-4", "4")]
    )
    return Range(Fraction(low), Fraction(high), random.randint(2, most), random.random() < 0.15)


def random_term(random, names, depth):
    if depth == 0 or random.random() < 0.15:
        return random.choice(names) if random.random() < 0.7 else Fraction(random.choice(CONSTANTS))

    def operand():
        return random_term(random, names, depth - 1)

    op = random.choice([*"+++---***/%?", "min", "max", "abs", "floor", "pow", "f", "f", "f"])
    if op == "?":
        return op, random_condition(random, names, depth - 1), operand(), operand()
    if op == "f":
        return random.choice([*FUNCTIONS, "sin", "cos"]), operand()
    if op in ("abs", "floor"):
        return op, operand()
    if op in ("pow", "%"):
        return op, operand(), Fraction(random.choice(["2", "3", "0.5", "-1", "1.5"]))
    return op, operand(), operand()


def random_condition(random, names, depth):
    if depth and random.random() < 0.4:
        op = random.choice(["&", "|", "=>", "<=>"])
        return op, *(random_condition(random, names, depth - 1) for _ in "12")
    right = Fraction(random.choice(CONSTANTS)) if random.random() < 0.7 else random.choice(names)
    return random.choice(list(SIGNS)), random_term(random, names, depth), right


def random_equation(random, name, names):
    """Often a small step from where the variable is, as in a plant."""
    term = random_term(random, names, random.randint(1, 3))
    if random.random() < 0.5:
        term = "+", name, ("*", Fraction(random.choice(["0.1", "-0.25", "1"])), term)
    return term


def text(term):
    if not isinstance(term, tuple):
        return term if isinstance(term, str) else f"({float(term)})"
    op, *args = term[0], *map(text, term[1:])
    if op == "?":
        return "({} ? {} : {})".format(*args)
    return f"{op}({', '.join(args)})" if op.isalpha() else f"({args[0]} {op} {args[1]})"


def names_in(term):
    if isinstance(term, tuple):
        return set().union(*map(names_in, term[1:]))
    return {term} if isinstance(term, str) else set()


def ends_of(value):
    ends = (end._mpi_[0] for end in (value.a, value.b))
    return [(-1) ** sign * int(digits) * Fraction(2) ** power for sign, digits, power, _ in ends]


def _interval(value):
    return iv.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


def _decided(question, value):
    answers = set(map(question, [value] if isinstance(value, Fraction) else ends_of(value)))
    if len(answers) > 1:
        raise TieError
    return answers.pop()


def _sign(value):
    return _decided(lambda end: (end > 0) - (end < 0), value)


def _exactly(op, *args):
    if op in INFIX:
        if op == "/" and not _sign(args[1]):
            raise UndefinedError
        rational = all(isinstance(arg, Fraction) for arg in args)
        return INFIX[op](*(args if rational else map(_interval, args)))
    x, y = args[0], args[-1]
    if op in SIGNS:
        return SIGNS[op](_sign(_exactly("-", x, y)), 0)
    if op in ("min", "max"):
        return x if _exactly("<" if op == "min" else ">", x, y) else y
    if op == "abs":
        return x if _sign(x) >= 0 else -x
    if op == "floor":
        return Fraction(_decided(math.floor, x))
    if op == "%":
        return _exactly("-", x, y * _exactly("floor", _exactly("/", x, y)))
    if op == "pow" and y.denominator == 1:
        return _exactly("/", Fraction(1), x ** int(-y)) if y < 0 else x ** int(y)
    if op in ("log", "sqrt", "pow") and _sign(x) < (op == "log"):
        raise UndefinedError
    if op == "pow":
        return _interval(x) ** _interval(y) if _sign(x) else x
    if op == "exp" and max(map(abs, ends_of(_interval(x)))) > 700:
        raise TieError
    return iv.atan2(_interval(x), 1) if op == "atan" else getattr(iv, op)(_interval(x))


def _in_doubles(op, *args):
    known = INFIX | SIGNS | {"%": operator.mod, "min": min, "max": max, "abs": abs}
    try:
        value = (known.get(op) or getattr(math, op))(*args)
    except (ArithmeticError, ValueError):
        raise UndefinedError from None
    return value if op in SIGNS else float(value)


def value_of(term, point):
    """In doubles if the point is; else a fraction, or a narrow interval of mpmath's."""
    in_doubles = any(isinstance(value, float) for value in point.values())
    if not isinstance(term, tuple):
        return point[term] if isinstance(term, str) else float(term) if in_doubles else term
    op, *args = term
    if not names_in(term) and in_doubles:
        # Constants are exact, and rounded once.
        value = value_of(term, {})
        return value if isinstance(value, bool) else float(_decided(float, value))
    if op == "?":
        return value_of(args[1] if value_of(args[0], point) else args[2], point)
    if op in ("&", "|", "=>"):
        first = value_of(args[0], point) != (op == "=>")
        return first if first != (op == "&") else value_of(args[1], point)
    values = [value_of(arg, point) for arg in args]
    if op == "<=>":
        return values[0] == values[1]
    return (_in_doubles if in_doubles else _exactly)(op, *values)


def points_in(cells, ranges, random, count):
    """Exact points and doubles by turns, mostly on borders and just inside them."""
    for number in range(count):
        kind = Range.exact_points if number % 2 else Range.double_points
        yield {name: random.choice(kind(ranges[name], cells[name], random)) for name in cells}
