from itertools import product

import pytest

import symsynth
from symsynth.model import arena, leaps, operators, relations
from symsynth.synthesis import almost_sure
from tests.bench.models import RANDOM_WALK
from tests.support import oracle
from tests.support.data import SPECS, counterexamples, rows
from tests.support.games import KINDS, as_listed, build, ids, mixed_kinds, random_game, seeds


def check_against_brute_force(listed, backend=None):
    """Returns the sizes of the two regions."""
    sure, positive = oracle.regions(listed)
    game, objectives = build(listed, backend)
    for criterion, region in ((False, sure), (True, positive)):
        solution = symsynth.solve(game, objectives, positive=criterion)
        assert ids(solution.almost_sure) == sure, listed
        assert not criterion or ids(solution.positive) == positive, listed
        template = as_listed(listed, solution.template)
        assert template.covered == region or solution.step == "repaired", listed
        assert template.covered <= region, listed
        assert oracle.conflict_free(listed, template), listed
        assert oracle.sound(listed, template, criterion), listed
        if criterion and solution.step != "repaired":
            assert oracle.sound(listed, template._replace(covered=sure), False), listed
    return len(sure), len(positive)


@pytest.mark.parametrize("kind", KINDS)
def test_one_objective(kind, backend):
    count = 600 if backend == "cudd" else 80
    sizes = [check_against_brute_force(random_game(r, [kind]), backend) for r in seeds(count, kind)]
    assert sum(sure > 0 for sure, _ in sizes) > count / 4
    assert any(sure < positive for sure, positive in sizes)


def test_conjunctions(backend):
    for random in seeds(500 if backend == "cudd" else 60):
        check_against_brute_force(random_game(random, mixed_kinds(random), (3, 6)), backend)


def test_two_reachability_objectives():
    for random in seeds(150):
        listed = random_game(random, ["F", "F"], (3, 4))
        # Brute force tries Odd's choices in all four copies of the game.
        if listed.objectives[0] != listed.objectives[1] and listed.owners.count(1) < 2:
            check_against_brute_force(listed)


@pytest.mark.parametrize(
    "thresholds",
    [
        [(operators, "FORCING_TESTS", 1), (almost_sure, "FORCING_TESTS", -1)],
        [(arena, "_REGULAR_NODES", 0)],
        [(operators, "FORCING_NODES", 2), (arena.Arena, "edge_nodes", 0)],
    ],
    ids=["long chains", "listed games", "large sets"],
)
def test_the_ways_taken_on_large_games(monkeypatch, thresholds):
    for threshold in thresholds:
        monkeypatch.setattr(*threshold)
    for random in seeds(500, thresholds[0][1]):
        kinds = mixed_kinds(random) if random.random() < 0.3 else [random.choice(KINDS)]
        check_against_brute_force(random_game(random, kinds, (3, 6)))


def on_a_grid(random, listed):
    """The game in the game language, with each vertex on a square of its own."""
    squares = random.sample(list(product(range(3), repeat=2)), len(listed.owners))

    def at(vertices, prime=""):
        cases = (f"x{prime} == {squares[v][0]} & y{prime} == {squares[v][1]}" for v in vertices)
        return " | ".join([*cases, "false"])

    lines = ["var x, y: 0..2;", f"vertices {at(range(len(squares)))};"]
    for v, (owner, successors) in enumerate(zip(listed.owners, listed.successors, strict=True)):
        moves = at(successors, "'")
        lines.append(f"{('even', 'odd', 'random')[owner]} when {at([v])} {{ go{v}: {moves}; }}")
    objectives = [f"{kind} ({at(target)})" for kind, target in listed.objectives]
    return symsynth.parse("\n".join(lines)), objectives, squares


def test_attractors_that_go_along_one_axis_first(monkeypatch):
    monkeypatch.setattr(relations, "_AXIS_BITS", 1)
    for random in seeds(100):
        listed = random_game(random, [random.choice(["G", "F", "GF", "FG"])], (4, 7))
        game, objectives, squares = on_a_grid(random, listed)
        assert game.vertices.arena.straight
        solution = symsynth.solve(game, objectives, positive=True)
        found = (
            {squares.index((vertex["x"], vertex["y"])) for vertex in region}
            for region in (solution.almost_sure, solution.positive)
        )
        assert tuple(found) == oracle.regions(listed), listed


def test_attractors_that_leap(monkeypatch):
    monkeypatch.setattr(leaps, "DEEP_ROUNDS", 1)
    for random in seeds(100):
        check_against_brute_force(random_game(random, [random.choice(KINDS)], (5, 8)))


def test_a_long_walk_takes_few_images(backend, monkeypatch):
    monkeypatch.setattr(leaps, "DEEP_ROUNDS", 32)
    length = 3000 if backend == "autoref" else 10**6
    game = symsynth.parse(RANDOM_WALK, {"N": length}, backend=backend)
    solution = symsynth.solve(game, "F x=N", positive=True)
    counts = [each.count() for each in (game.vertices, solution.almost_sure, solution.positive)]
    assert counts == [length + 1, 1, length]
    assert game.vertices.arena.manager.images < 600


@pytest.mark.parametrize("name", counterexamples())
def test_counterexamples(name, backend):
    case, listed = counterexamples()[name]
    assert oracle.regions(listed) == (set(case["almost_sure"]), set(case["positive"]))
    check_against_brute_force(listed, backend)
    solution = symsynth.solve(*build(listed, backend), positive=True)
    assert solution.template.covered == solution.positive


@pytest.mark.parametrize(
    "row",
    [row for row in rows(SPECS / "expected.tsv") if int(row["N"]) <= 32],
    ids=lambda row: row["spec"] + row["N"],
)
def test_reference_counts(row, backend, monkeypatch):
    if backend == "autoref" and int(row["N"]) > 10:
        pytest.skip("too slow in pure Python")
    monkeypatch.setenv("SYMSYNTH_OXIDD_NODES", str(1 << 24))
    game = symsynth.load(SPECS / f"{row['spec']}.game", {"N": row["N"]}, backend=backend)
    solution = symsynth.solve(game)
    assert game.vertices.count() == int(row["vertices"])
    assert solution.almost_sure.count() == int(row["almost_sure"])
    if row["positive"] != "-":
        assert solution.template.prohibited.count() == int(row["prohibited"])
        assert symsynth.solve(game, positive=True).positive.count() == int(row["positive"])


def test_figure_2_is_the_counterexample():
    case, listed = counterexamples()["figure-2"]
    game = symsynth.load(SPECS / "figure2.game")
    assert [sorted(ids(game.successors({"v": v}))) for v in range(9)] == [
        *map(sorted, listed.successors)
    ]
    assert ids(game.even) == {0, 4, 8} and ids(game.random) == {2, 3, 7}
    solution = symsynth.solve(game, positive=True)
    assert ids(solution.almost_sure) == set(case["almost_sure"])
    assert ids(solution.positive) == set(case["positive"])


def test_recursion_does_not_use_the_stack():
    size = 1300
    game = symsynth.Game.from_graph([0] * size, [[v] for v in range(size)], priorities=range(size))
    # Only the last vertex wins, so the recursion goes all the way down once, and up again.
    last = symsynth.Safety(f"v == {size - 2}")
    assert ids(symsynth.solve(game, ["p1", last]).almost_sure) == {size - 2}
    ladder = symsynth.Game.from_graph(
        [1] * size, [[min(v + 1, size - 1)] for v in range(size)], priorities=range(1, size + 1)
    )
    assert symsynth.solve(ladder).almost_sure == ladder.vertices


def test_solving_lists_nothing(monkeypatch):
    from symsynth.bdd import Manager

    monkeypatch.setattr(Manager, "points", None)
    monkeypatch.setattr(Manager, "pick", None)
    game = symsynth.load(SPECS / "plant.game", {"N": 12})
    assert (
        symsynth.solve(game, positive=True).add("F job == 3").without("rest").almost_sure
        <= game.vertices
    )
    assert game.vertices.count() == 3 * 12 * 2**12
