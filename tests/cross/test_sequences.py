"""Random sequences of all that makes one solution from another, against brute force."""

import pickle

import pytest

import symsynth
from tests.support import oracle
from tests.support.games import (
    CLASSES,
    KINDS,
    as_listed,
    build,
    ids,
    pairs,
    random_game,
    random_objective,
    seeds,
)


class Walk:
    """A solution, and beside it the listed game that it should be a solution of."""

    def __init__(self, random, backend, folder):
        self.random, self.path = random, folder / "walk.json"
        self.whole = self.listed = random_game(random, [random.choice(KINDS)], sizes=(3, 6))
        self.positive = random.random() < 0.4
        self.solution = symsynth.solve(*build(self.listed, backend), positive=self.positive)

    def _objective(self):
        """A new one, which joins the listed game. A second F would double the brute force."""
        known = self.listed.objectives
        kinds = [kind for kind in KINDS if kind != "F" or "F" not in dict(known)]
        while True:
            kind, argument = new = random_objective(
                self.random, len(self.whole.owners), self.random.choice(kinds)
            )
            if new not in known:
                break
        self.listed, name = self.listed._replace(objectives=[*known, new]), f"o{len(known)}"
        if kind == "parity":
            return symsynth.Parity(argument, name=name)
        return CLASSES[kind]([{"v": v} for v in argument], name=name)

    def _fault(self):
        edges = self.random.sample(self.whole.even_edges(), min(1, len(self.whole.even_edges())))
        self.listed = self.listed.without(edges)
        return pairs(edges)

    def add(self):
        return self.solution.add(self._objective())

    def without(self):
        return self.solution.without(self._fault())

    def compose(self):
        positive = self.random.random() < 0.2
        other = symsynth.solve(self.solution.game, self._objective(), positive=positive)
        self.positive |= positive
        return self.solution.compose(
            other.without(self._fault()) if self.random.random() < 0.3 else other
        )

    def shrink(self):
        smaller = self.solution.shrink()
        assert symsynth.diff(smaller.template, self.solution.template).relation == "equal"
        return smaller

    def save_and_load(self):
        self.solution.save(self.path)
        return symsynth.Solution.load(self.path, self.random.choice([None, self.solution.game]))

    def pickled(self):
        return pickle.loads(pickle.dumps(self.solution))

    def check(self):
        solution, (sure, positive) = self.solution, oracle.regions(self.listed)
        assert ids(solution.almost_sure) == sure
        assert (solution.positive is not None) == self.positive
        assert not self.positive or ids(solution.positive) == positive
        assert ids(solution.template.covered) == (positive if self.positive else sure)
        if not solution._result.problem.memory:
            game = self.whole._replace(objectives=self.listed.objectives)
            assert oracle.sound(game, as_listed(game, solution.template), self.positive)
        assert solution.verify()


STEPS = (Walk.add, Walk.without, Walk.compose, Walk.shrink, Walk.save_and_load, Walk.pickled)


@pytest.mark.parametrize("part", range(2))
def test_random_sequences(part, backend, tmp_path):
    for random in seeds(60 if backend == "cudd" else 12, f"{backend}{part}"):
        walk = Walk(random, backend, tmp_path)
        for step in random.choices(STEPS, k=5):
            print(step.__name__)
            walk.solution = step(walk)
            walk.check()
