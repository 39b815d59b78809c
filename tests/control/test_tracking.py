"""The monitors' states, against a run of the monitors that sees the whole play."""

import copy
import json
import pickle
import shutil
from collections import Counter
from contextlib import suppress
from random import Random

import pytest

import symsynth
from symsynth.export import inference
from tests.support.data import FIXTURES
from tests.support.exported import CController, python_controller
from tests.support.formulas import ALWAYS, ATOMS, random_formula, written
from tests.support.games import seeds
from tests.support.plays import play, random_arena

REPORTS = {"every": (1,), "none": (0,), "some": (0, 1, 1), "twice": (1, 1, 2)}


def random_objective(random, size):
    def some():
        return "v in {" + ", ".join(map(str, random.sample(range(size), size // 2))) + "}"

    if random.random() < 0.25:
        return f"F {some()}"
    # Most formulas are soon decided, and then there is nothing left to track.
    formula = random_formula(random, random.randint(2, 5), 0.7)
    if random.random() < 0.7:
        formula = "G", ALWAYS, ("F", ALWAYS, formula)
    return written(formula, {atom: some() for atom in ATOMS})


def watched_solutions(count, label):
    for random in seeds(count, label):
        game, table = random_arena(random)
        for _ in range(6):
            texts = [random_objective(random, len(table)) for _ in range(random.randint(1, 2))]
            solution = symsynth.solve(game, texts, positive=True)
            if solution._result.problem.watched.monitors and {"v": 0} in solution.almost_sure:
                yield random, table, solution
                break


class Truth:
    """Reads every vertex, straight from the monitors' tables."""

    def __init__(self, solution):
        self.states = {}
        self.swap(solution)

    def swap(self, solution):
        self.result, self.arena = solution._result, solution._result.problem.watched
        self.states = {monitor: self.states.get(monitor, 0) for monitor in self.arena.monitors}

    def read(self, v):
        shift = self.arena.space.shift
        point = self.arena.point({"v": v})
        point += sum(state << shift[monitor.cell.name] for monitor, state in self.states.items())
        for monitor, state in self.states.items():
            row = monitor.steps[state].items()
            (self.states[monitor],) = [to for to, on in row if self.arena.set(on).holds(point)]

    def agrees(self, controller):
        tracker = controller._tracker
        point = (tracker.asked or tracker.here).point
        for monitor, state in self.states.items():
            held = self.arena.space.code(monitor.cell, point)
            free = not self.result.exact_in(monitor).holds(point)
            if held != state and not (free and (held == 0 or not monitor.is_flag)):
                return False
        return True


def refusal(call, vertex):
    """Why a controller of any kind does not go on, if it does not."""
    try:
        call(vertex)
    except Exception as error:
        known = {"ControlError": "unknown", "UnobservedError": "unknown", "NotCoveredError": "lost"}
        return known[type(error).__name__]


def walk(random, table, controller, truth, reports, between=None, twins=(), v=0):
    """How the play ends. Bad reports that are just the good ones of another play can mislead."""
    expected, plausible, faithful, observed = {v}, True, True, False
    for _ in range(25):
        (owner, moves), vertex = table[v], {"v": v}
        ours, outcomes = owner == "even", random.choice(moves)
        times = 1 if ours else random.choice(REPORTS[reports])
        faithful &= times == 1
        for _ in range(times):
            plausible, observed = plausible and v in expected, observed or not ours
            expected = {w for each in moves for w in each}
            with suppress(symsynth.ControlError):
                controller.covers(random.choice([vertex, {"v": random.randrange(len(table))}]))
            why = refusal(controller.moves if ours else controller.observe, vertex)
            for twin in twins:
                assert refusal(twin.choose if ours else twin.observe, vertex) == why
            if why != "unknown" and not truth.agrees(controller):
                assert plausible and observed and not faithful
                return "misled"
            if why:
                return why
        controller = between(controller, v) if between and times else controller
        if ours:
            if not controller.covers(vertex):
                return "lost"
            move = controller.step(vertex).move
            assert all(twin.move == move for twin in twins)
            expected = set(outcomes := moves[int(move[1:])])
        truth.read(v)
        v = random.choice(outcomes)
    return "right"


def fresh(solution, reports):
    controller = solution.controller()
    if reports == "every":
        controller.observe({"v": 0})
    return controller


def test_a_state_is_right_or_said_to_be_unknown():
    ends = Counter()
    for random, table, solution in watched_solutions(35, "track"):
        for reports in REPORTS:
            end = walk(random, table, fresh(solution, reports), Truth(solution), reports)
            ends[reports, end] += 1
    print(ends)
    assert not ends["every", "unknown"] and ends["every", "right"] > 20
    assert ends["none", "right"] > 10 and ends["none", "unknown"] > 2


def test_swaps_and_copies_in_mid_play():
    ends = Counter()
    for random, table, solution in watched_solutions(15, "swap"):
        truth, other = Truth(solution), solution.add(random_objective(random, len(table)))

        def between(controller, v, random=random, truth=truth, both=(solution, other)):
            if random.random() < 0.2:
                controller.swap(chosen := random.choice(both))
                truth.swap(chosen)
            if random.random() < 0.06:
                return pickle.loads(pickle.dumps(controller))
            return copy.deepcopy(controller) if random.random() < 0.1 else controller

        for reports in ("every", "none"):
            truth.__init__(solution)
            ends[
                reports, walk(random, table, fresh(solution, reports), truth, reports, between)
            ] += 1
    assert not ends["every", "unknown"] and ends["every", "right"] > 5


def test_the_exports_know_what_the_library_knows(tmp_path):
    ends = Counter()
    for number, (random, table, solution) in enumerate(watched_solutions(18, "export")):
        twins = [python_controller(solution, tmp_path)]
        twins += [CController(solution, tmp_path)] if shutil.which("cc") and number % 3 == 0 else []
        for reports in REPORTS:
            for twin in twins:
                getattr(twin, "restart", twin.__init__)()
            controller = solution.controller()
            ends[walk(random, table, controller, Truth(solution), reports, twins=twins)] += 1
    assert ends["right"] > 20 and ends["unknown"] > 2


def test_questions_about_vertices_that_the_play_may_not_be_at():
    ends = Counter()
    for random, table, solution in watched_solutions(25, "ask"):
        if all(monitor.is_flag for monitor in solution._result.problem.watched.monitors):
            continue
        ours = [v for v, (owner, _) in enumerate(table) if owner == "even"]
        controller, truth, v = solution.shield(), Truth(solution), 0
        browsing = random.random() < 0.5
        for _ in range(20):
            owner, moves = table[v]
            if browsing:
                refusal(controller.moves, {"v": random.choice(ours)})
            call = controller.moves if owner == "even" and not browsing else controller.observe
            if why := refusal(call, {"v": v}):
                break
            assert truth.agrees(controller)
            truth.read(v)
            # Two questions in a row at one vertex are one visit.
            onward = [w for each in moves for w in each if w != v or owner != "even"]
            if not onward:
                break
            v = random.choice(onward)
        ends[browsing, why] += 1
    assert ends[True, None] and ends[False, "unknown"]


@pytest.mark.parametrize("number", range(4))
def test_memory_is_tracked(number, tmp_path):
    case = json.loads((FIXTURES / "needs-memory.json").read_text())[number]
    table = [
        (("even", "odd", "random")[owner], [[w] for w in successors])
        for owner, successors in zip(case["owners"], case["successors"], strict=True)
    ]
    lines = [f"var v: 0..{len(table) - 1};"]
    for v, (owner, moves) in enumerate(table):
        listed = " ".join(f"m{n}: v' = {w};" for n, (w,) in enumerate(moves))
        lines.append(f"{owner} when v == {v} {{ {listed} }}")
    solution = symsynth.solve(
        symsynth.parse("\n".join(lines)), [symsynth.Parity(each) for each in case["priorities"]]
    )
    assert solution.step == "memory"
    twin, random, ends = python_controller(solution, tmp_path), Random(1), Counter()
    for start in solution.almost_sure & solution.game.even:
        for reports in REPORTS:
            twin.__init__()
            pilots = solution.controller(), Truth(solution)
            ends[walk(random, table, *pilots, reports, twins=[twin], v=start["v"])] += 1
    assert ends["right"] > 2 and not ends["lost"]


def test_a_target_that_was_passed_on_the_way_to_a_question():
    game = symsynth.Game.from_graph([0, 2, 0], [[1], [2], [2]])
    controller = symsynth.solve(game, "F v == 1").controller()
    controller.observe(controller.choose({"v": 0}))
    assert controller.covers({"v": 1}) and controller.covers({"v": 2})


def test_a_gap_in_the_reports_ends_the_trust_in_them():
    game = symsynth.Game.from_graph([0, 1, 1, 1], [[1], [2], [0, 3], [0]])
    solution = symsynth.solve(game, "G (v == 3 => F<=9 v == 1)")
    careful, careless = solution.controller(), solution.controller()
    careful.observe(careful.choose({"v": 0}))
    careless.choose({"v": 0})
    for controller in (careful, careless):
        controller.observe({"v": 2})
    assert careful.choose({"v": 0}) == {"v": 1}
    with pytest.raises(symsynth.ControlError, match="passed unseen"):
        careless.choose({"v": 0})


def test_an_export_that_cannot_infer_says_so(tmp_path, monkeypatch):
    game = symsynth.Game.from_graph([0, 1, 1, 1], [[1], [2], [3], [0]])
    solution = symsynth.solve(game, "G (v == 3 => F<=9 v == 1)")
    assert len(play(game, {"v": 0}, python_controller(solution, tmp_path).choose, 9)) == 10
    monkeypatch.setattr(inference, "INFERRED_MOVES", 2)
    limited = python_controller(solution, tmp_path)
    limited.choose({"v": 0})
    assert refusal(limited.choose, {"v": 0}) == "unknown"
    limited = python_controller(solution, tmp_path)
    assert len(play(game, {"v": 0}, limited.choose, 9, observe=limited.observe)) == 10
