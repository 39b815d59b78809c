from itertools import islice

import dd.autoref
import pytest

import symsynth
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import build, ids, random_game, seeds


@pytest.fixture
def patrol(backend):
    return symsynth.load(SPECS / "patrol.game", {"N": 6}, backend=backend)


def test_vertex_sets(patrol):
    left, low = patrol.where("x < 3"), patrol.where("y == 0")
    assert (left & low).count() == 3 * 3 * 3 * 6
    assert ~left == patrol.where("x >= 3") and left | ~left == patrol.vertices
    assert left - low <= left and not left <= low and left & low < left
    assert left and not left - left
    vertex = {"turn": "robot", "x": 0, "y": 0, "u": 3, "v": 0}
    assert vertex in left and vertex not in ~left and vertex | {"x": 99} not in left
    assert all(each["x"] < 3 for each in left) and len(list(left)) == left.count()
    assert str(left) == "x <= 2"


@pytest.mark.parametrize(
    "vertex", [{"x": 0}, 3, {"turn": "nobody", "x": 0, "y": 0, "u": 3, "v": 0}]
)
def test_malformed_vertices(patrol, vertex):
    with pytest.raises(symsynth.InputError):
        _ = vertex in patrol.vertices


def test_edge_sets(patrol):
    north = patrol.edges_where("north")
    assert north == patrol.edges_where("turn == robot & y' == y + 1")
    assert north | ~north == patrol.edges and not north & patrol.edges_where("south; stay")
    source, target = next(iter(north))
    assert (source, target) in north and (target, source) not in north
    assert north.sources == patrol.where("turn == robot & y < N-1 & !wall(x, y+1)")
    with pytest.raises(TypeError):
        north & patrol.vertices


def test_a_pasted_vertex_is_told_from_an_expression():
    game = symsynth.parse("var a[2]: -1..1; var on: bool; even { m: skip; }")
    one = game.where("a[0] == -1 & a[1] == 1 & on")
    assert game.where("a = [-1, 1], on = true") == game.where('{"a": [-1, 1], "on": true}') == one
    assert [game.where(text).count() for text in ("a[0]!=1", "a[0]<=0", "on=>a[1]=0")] == [12] * 3


def test_iteration_is_lazy():
    game = symsynth.load(SPECS / "plant.game", {"N": 60})
    assert len(list(islice(game.vertices, 3))) == 3
    assert game.vertices.count() == 3 * 60 * 2**60


def test_sets_of_two_loads_compare(patrol):
    again = symsynth.load(SPECS / "patrol.game", {"N": 6}, order="v, u, y, x")
    assert patrol.where("x == u") == again.where("u == x")
    assert patrol.vertices != symsynth.load(SPECS / "charger.game").vertices


def test_a_set_in_the_callers_manager(patrol):
    manager = dd.autoref.BDD()
    function = patrol.where("x == 5").to_dd(manager, {"x.0": "lowest"})
    assert manager.count(function, len(manager.vars)) == patrol.where("x == 5").count()
    assert function & ~manager.var("lowest") == manager.false


def test_the_papers_operators(backend):
    for random in seeds(100):
        listed = random_game(random, ["F"])
        game, _ = build(listed, backend)
        (_, goal), within = (
            listed.objectives[0],
            {v for v in listed.vertices if random.random() < 0.7},
        )
        operators, target = game.operators, game.where([{"v": v} for v in goal])

        def pre(members, owner=None, listed=listed):
            test = all if owner is None else any
            own = (v for v in listed.vertices if owner in (None, listed.owners[v]))
            return {v for v in own if test(w in members for w in listed.successors[v])}

        def attractor(owner, within=None, goal=goal, pre=pre):
            inside = set()
            for _ in range(9):
                inside = (
                    goal
                    | pre(inside)
                    | pre(inside, owner)
                    | (pre(within) & pre(inside, 2) if within else set())
                )
            return inside

        assert ids(operators.pre(target)) == pre(goal)
        assert ids(operators.pre_even(target)) == pre(goal, 0)
        assert ids(operators.pre_odd(target)) == pre(goal, 1)
        assert ids(operators.pre_random(game.where([{"v": v} for v in within]), target)) == pre(
            within
        ) & pre(goal, 2)
        for owner, suffix in ((None, ""), (0, "_even"), (1, "_odd")):
            assert ids(getattr(operators, "attr" + suffix)(target)) == attractor(owner)
            region = set(listed.vertices)
            for _ in range(9):
                region = attractor(owner, region)
            assert ids(getattr(operators, "attr_prime" + suffix)(target)) == region
        assert ids(operators.attr_prime_even(target)) == oracle.regions(listed)[0]
