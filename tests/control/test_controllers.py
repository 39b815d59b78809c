import copy
import pickle
import tracemalloc
from collections import Counter
from random import Random

import networkx
import pytest

import symsynth
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import KINDS, as_listed, build, mixed_kinds, random_game, seeds
from tests.support.plays import play, round_trips


def solved_games(count, label, without_reach=False):
    for random in seeds(count, label):
        kinds = mixed_kinds(random)[:3] if random.random() < 0.6 else [random.choice(KINDS)]
        kinds = ["GF" if kind == "F" and without_reach else kind for kind in kinds]
        listed = random_game(random, kinds, (3, 7), (2, 2, 3), (0, 0, 0, 0, 1, 2))
        solution = symsynth.solve(*build(listed))
        if solution.almost_sure:
            yield random, listed, solution, as_listed(listed, solution.template)


def memory(controller):
    strategy = controller._strategy
    return (
        repr(strategy.schedule._recall())
        if hasattr(strategy, "schedule")
        else frozenset(strategy.turns.items())
    )


def twin(controller):
    return copy.deepcopy(controller)


def product_with_memory(listed, start, controller):
    graph, first = networkx.DiGraph(), (start, memory(controller))
    graph.add_node(first)
    stack = [(first, controller)]
    while stack:
        node, controller = stack.pop()
        successors = listed.successors[node[0]]
        if listed.owners[node[0]] == oracle.EVEN:
            controller = twin(controller)
            successors = [controller.choose({"v": node[0]})["v"]]
        for following in ((v, memory(controller)) for v in successors):
            stack += [(following, controller)] * (following not in graph)
            graph.add_edge(node, following)
    return graph


@pytest.mark.parametrize("strategy", ["directed", "fastest", "round-robin"])
def test_deterministic_strategies_exactly(strategy):
    groups = 0
    for _, listed, solution, template in solved_games(170, strategy, without_reach=True):
        graph = product_with_memory(
            listed, min(template.covered), solution.controller(strategy, patience=2)
        )
        assert not {(u[0], v[0]) for u, v in graph.edges} & (template.prohibited | template.colive)
        for group in template.groups:
            avoiding = networkx.DiGraph(
                [(u, v) for u, v in graph.edges if (u[0], v[0]) not in group]
            )
            for component in networkx.strongly_connected_components(avoiding):
                cyclic = avoiding.subgraph(component).number_of_edges()
                assert not cyclic or not {v for v, _ in component} & {u for u, _ in group}
            groups += 1
    assert groups > 60


@pytest.mark.parametrize("strategy", ["directed", "round-robin", "weighted", "shield"])
def test_long_plays_obey_the_template(strategy):
    for random, listed, solution, template in solved_games(50, strategy):
        game, size = oracle.with_monitors(listed), len(listed.owners)
        pilot = (
            solution.shield(patience=3, allowance=2)
            if strategy == "shield"
            else solution.controller(strategy, seed=1)
        )
        at, steps = random.choice(sorted(template.covered)), []
        for _ in range(400):
            vertex, following = {"v": at % size}, random.choice(game.successors[at])
            if game.owners[at] == oracle.EVEN:
                proposal = [{"v": listed.successors[at % size][0]}] * (strategy == "shield")
                following += pilot.choose(vertex, *proposal)["v"] - following % size
            else:
                pilot.observe(vertex)
            steps.append((at, at := following))
        assert (
            all(v in game.successors[u] for u, v in steps) and not set(steps) & template.prohibited
        )
        assert sum(step in template.colive for step in steps) < 12
        late = steps[100:]
        for group in template.groups:
            assert set(late) & group or sum(u in {s for s, _ in group} for u, _ in late) < 60


def test_the_two_faults_of_the_published_strategy():
    returning = symsynth.solve(symsynth.Game.from_graph([0, 1], [[0, 1], [0]]), "FG v == 0")
    both_live = symsynth.solve(
        symsynth.Game.from_graph([0, 1, 1], [[0, 1, 2], [0], [0]]), ["GF v == 1", "GF v == 2"]
    )

    def late_choices(solution, strategy, seed):
        controller = solution.controller(strategy, seed=seed)
        return Counter([controller.choose({"v": 0})["v"] for _ in range(1500)][150:])

    with pytest.warns(symsynth.PromiseWarning, match="may lose"):
        assert all(late_choices(returning, "published", seed)[1] for seed in range(3))
        assert all(len(late_choices(both_live, "published", seed)) == 1 for seed in range(3))
    assert not late_choices(returning, "weighted", 0)[1]
    choices = late_choices(both_live, "weighted", 0)
    assert 1.6 < choices[1] / choices[0] < 2.5 and 1.6 < choices[2] / choices[0] < 2.5


@pytest.fixture(scope="module")
def patrol():
    return symsynth.solve(symsynth.load(SPECS / "patrol.game", {"N": 16}, backend="cudd"))


HOME = {"turn": "robot", "x": 0, "y": 0, "u": 12, "v": 9}


def test_the_default_controller_gets_work_done(patrol):
    vertices = play(patrol.game, HOME, patrol.controller().choose, 30_000)
    assert round_trips(vertices, 16) >= 50


def toward_the_drone(vertex):
    if vertex["x"] != vertex["u"] and vertex["y"] % 4 in (1, 2):
        return "east" if vertex["x"] < vertex["u"] else "west"
    return "north" if vertex["y"] < vertex["v"] else "south"


@pytest.mark.parametrize("policy", [lambda vertex: "stay", toward_the_drone])
def test_bad_policies_behind_the_shield(patrol, policy):
    shield = patrol.shield()
    assert (
        round_trips(play(patrol.game, HOME, lambda v: shield.choose(v, policy(v)), 6000), 16) >= 5
    )


def test_a_good_policy_is_left_alone(patrol):
    shield, policy = patrol.shield(), patrol.controller()

    def choose(vertex):
        step = shield.step(vertex, policy.step(vertex).move)
        assert not step.overruled
        return step.successor

    assert round_trips(play(patrol.game, HOME, choose, 3000), 16) >= 5


def test_a_distribution_behind_the_shield(patrol):
    shield, near = patrol.shield(seed=1), {"turn": "robot", "x": 9, "y": 5, "u": 11, "v": 5}
    assert shield.restrict(near, {"east": 0.5, "west": 0.3, "north": 0.1}) == [
        ("west", pytest.approx(0.75)),
        ("north", 0.25),
    ]
    assert shield.restrict(near, {"east": 1.0})[0][0] != "east"
    assert {shield.sample(near, {"east": 5, "west": 1, "north": 1}).move for _ in range(30)} == {
        "west",
        "north",
    }
    assert shield.step(near, "east").overruled
    with pytest.raises(symsynth.InputError, match="did you mean 'west'"):
        shield.choose(near, "wet")


def test_moves_and_unavailable_moves(patrol):
    controller, vertex = patrol.controller(), HOME | {"x": 1, "y": 1}
    assert {step.move: step.status for step in controller.moves(vertex)} == {
        "stay": "free",
        "north": "live",
        "east": "live",
        "south": "live",
        "west": "live",
    }
    assert controller.step(vertex, unavailable="south").move == "west"
    with pytest.warns(symsynth.PromiseWarning, match="live group"):
        controller.choose(vertex, ["south", "west"])
    with pytest.raises(symsynth.ControlError, match="no move is both"):
        controller.choose(vertex, ["stay", "north", "east", "south", "west"])


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"x": 12, "y": 9}, symsynth.NotCoveredError, "does not cover"),
        ({"turn": "drone"}, symsynth.InputError, "Odd who moves"),
        ({"x": 8}, symsynth.InputError, "no vertex"),
        ({"x": 16}, symsynth.InputError, r"0\.\.15"),
        ({"x": "0"}, symsynth.InputError, "an integer"),
        ({"z": 1}, symsynth.InputError, "no variable 'z'"),
    ],
)
def test_vertices_that_get_no_move(patrol, change, error, message):
    with pytest.raises(error, match=message):
        patrol.controller().choose(HOME | change)


def test_swapping_templates_in_mid_play(patrol):
    controller = patrol.controller()
    start = play(patrol.game, HOME, controller.choose, 90)[-1]
    controller.swap(patrol.add("GF x == 5 & y == 0").without("stay when x < 7"))
    vertices = play(patrol.game, start, controller.choose, 900)
    assert any(v["x"] == 5 and v["y"] == 0 for v in vertices) and round_trips(vertices, 16)
    with pytest.raises(symsynth.InputError, match="other variables"):
        controller.swap(symsynth.solve(symsynth.load(SPECS / "charger.game")))


@pytest.mark.parametrize("objectives", [["F v == 2"], ["F v == 2", "GF v == 3"]])
def test_a_target_that_only_the_opponent_stands_on(objectives):
    game = symsynth.Game.from_graph([0, 1, 1, 0], [[0, 1], [2], [3], [3]])
    controller = symsynth.solve(game, objectives).controller()
    assert controller.choose({"v": 0}) == {"v": 1}
    assert controller.choose({"v": 3}) == {"v": 3}
    with pytest.raises(symsynth.NotCoveredError):
        symsynth.solve(game, objectives).controller().choose({"v": 3})


@pytest.mark.parametrize("strategy", ["directed", "round-robin", "weighted"])
def test_very_many_successors(strategy, backend):
    game = symsynth.parse("var x: 0..1000000000000; even { jump: x' != x; }", backend=backend)
    solution = symsynth.solve(game, ["G x != 7", "GF x > 999"])
    one, other = (solution.controller(strategy, seed=5) for _ in "12")
    moves = [one.choose({"x": 3}) for _ in range(12)]
    assert moves == [other.choose({"x": 3}) for _ in range(12)]
    assert not {3, 7} & {move["x"] for move in moves}


def test_the_directed_memory_is_bounded(patrol):
    controller, random = patrol.controller(), Random(1)
    vertices = [
        HOME | {"x": random.randrange(8), "y": random.randrange(16), "v": v % 16}
        for v in range(3000)
    ]
    sizes = []
    tracemalloc.start()
    for half in (vertices[:1500], vertices[1500:]):
        for vertex in half:
            controller.choose(vertex)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 20_000


def test_simulation_reports():
    solution = symsynth.solve(symsynth.load(SPECS / "figure2.game"), positive=True)
    report = solution.simulate(steps=30, runs=200, seed=1, start="v == 0")
    assert report.reached_almost_sure + report.left_covered_region == 200
    assert 70 < report.reached_almost_sure < 130
    assert set(report.objectives["parity_of_figure"].priorities) == {0, 1, 2, 4}
    assert report == solution.simulate(steps=30, runs=200, seed=1, start="v == 0")


def test_the_hostile_opponent_makes_goals_rarer():
    game = symsynth.parse(
        """var x: 0..9; var t: bool;
        even when t then !t' { up: x' = min(x + 2, 9); rest: skip; }
        odd when !t then t' { push: x' = max(x - 1, 0); wait: skip; }"""
    )
    solution = symsynth.solve(game, "GF x == 9")
    mild, hostile = (
        solution.simulate(steps=400, seed=1, opponent=each).objectives["GF x == 9"].visits
        for each in ("random", "hostile")
    )
    assert 0 < hostile < mild


def test_a_template_of_ones_own_is_run():
    """It names only where plays start. The controllers obey it, whatever else would win."""
    game = symsynth.parse(
        """var x: 0..4;
        even { up: x < 4 -> x' = x + 1; leap: x < 3 -> x' = x + 2; rest: skip; home: x' = 0; }"""
    )
    parts = {"covered": "x == 0", "prohibited": "x' == x + 2 | x' == 4 | x' < x & x < 3"}
    goals = ["G x < 4", "GF x == 3", "F x == 1"]
    groups = [f"x == {x} & x' == x + 1" for x in range(3)]
    template = symsynth.Template.from_sets(game, goals, live_groups=groups, **parts)
    controller, shield = template.controller(), template.shield(patience=2)
    for choose in (controller.choose, lambda vertex: shield.choose(vertex, "leap")):
        assert [vertex["x"] for vertex in play(game, {"x": 0}, choose, 3)] == [0, 1, 2, 3]
    lazy = template.shield(patience=2)
    assert play(game, {"x": 0}, lambda vertex: lazy.choose(vertex, "rest"), 9)[-1] == {"x": 3}
    assert not pickle.loads(pickle.dumps(controller)).covers({"x": 4})
    controller.swap(symsynth.solve(game, goals))
    controller.swap(template)
    assert controller.covers({"x": 3})
    with pytest.raises(symsynth.ControlError, match=r"promises nothing.*misses 'GF x == 3'"):
        symsynth.Template.from_sets(game, goals, **parts).shield()


def test_a_positive_template_of_ones_own_knows_when_it_has_lost():
    game = symsynth.Game.from_graph([0, 2, 0, 0], [[1], [2, 3], [2], [3]])
    template = symsynth.Template.from_sets(game, "GF v == 2", covered="v == 0", positive=True)
    assert [template.controller().covers({"v": v}) for v in range(4)] == [True, True, True, False]
