"""specs/patrol.game written straight against CUDD, as an engineer would without symsynth.

It has one edge relation and breadth-first attractors, and finds the almost-sure region alone.
`python -m tests.bench.yardstick BITS` prints the numbers of vertices and of winning ones, for a
grid with a side of 2 ** BITS.
"""

import json
import sys
from functools import reduce
from operator import and_

from dd import cudd


def every(functions):
    return reduce(and_, functions)


def number(bits, value):
    return every(bit if value >> place & 1 else ~bit for place, bit in enumerate(bits))


def equal(left, right):
    return every(a.equiv(b) for a, b in zip(left, right, strict=True))


def one_more(small, large):
    carry = holds = small[0].bdd.true
    for a, b in zip(small, large, strict=True):
        holds &= b.equiv(~a.equiv(carry))
        carry &= a
    return holds & ~carry


class Patrol:
    """The robot is at (x, y) and the guard at (u, v), and t says whose turn it is."""

    def __init__(self, width):
        self.width, side = width, 1 << width
        places = list(reversed(range(width)))
        self.names = ["t1", "t0"]
        self.names += [f"{v}{place}" for axis in ("xu", "yv") for place in places for v in axis]
        self.twins = {name: f"{name}'" for name in self.names}
        self.bdd = cudd.BDD()
        self.bdd.configure(reordering=False)
        self.bdd.declare(*(name for pair in self.twins.items() for name in pair))

        t, x, y, u, v = map(self.bits, "txyuv")
        self.even, chance, self.odd = (number(t, turn) for turn in range(3))
        to_even, to_chance, to_odd = (number(self.bits("t", "'"), turn) for turn in range(3))
        wall = number(x, side // 2) & ~(number(y[:2], 1) | number(y[:2], 2))
        wind = self.keep("y") | number(x[:2], 3) & self.down("y")
        self.edges = (
            self.even & to_chance & self.walk("x", "y") & ~self.primed(wall) & self.keep("uv")
            | chance & to_odd & wind & self.keep("xuv")
            | self.odd & to_even & self.walk("u", "v") & self.primed(u[-1]) & self.keep("xy")
        )
        self.vertices = (self.even | chance | self.odd) & ~wall & u[-1]
        self.caught = equal(x, u) & equal(y, v)
        self.goals = [number(x, 0) & number(y, 0), number(x, side // 2 - 1) & number(y, side - 1)]

    def bits(self, variable, prime=""):
        places = range(2 if variable == "t" else self.width)
        return [self.bdd.var(f"{variable}{place}{prime}") for place in places]

    def primed(self, function):
        return self.bdd.let(self.twins, function)

    def keep(self, variables):
        return every(equal(self.bits(each), self.bits(each, "'")) for each in variables)

    def down(self, variable):
        return one_more(self.bits(variable, "'"), self.bits(variable))

    def step(self, variable):
        return self.down(variable) | one_more(self.bits(variable), self.bits(variable, "'"))

    def walk(self, a, b):
        return self.step(a) & self.keep(b) | self.step(b) & self.keep(a) | self.keep(a + b)

    def some(self, targets):
        return cudd.and_exists(self.edges, self.primed(targets), self.twins.values())

    def attractor(self, within, inside, choosers):
        while True:
            entering = choosers & self.some(inside) | ~choosers & ~self.some(within & ~inside)
            if (grown := inside | within & entering) == inside:
                return inside
            inside = grown

    def region(self):
        won = self.vertices & ~self.attractor(
            self.vertices, self.vertices & self.caught, ~self.even
        )
        while True:
            before = won
            for goal in self.goals:
                hopeless = won & ~self.attractor(won, won & goal, ~self.odd)
                won &= ~self.attractor(won, hopeless, ~self.even)
            if won == before:
                return won

    def count(self, function):
        return int(self.bdd.count(function, len(self.names)))


def main(width):
    patrol = Patrol(width)
    print(json.dumps([patrol.count(patrol.vertices), patrol.count(patrol.region())]))


if __name__ == "__main__":
    main(int(sys.argv[1]))
