"""A fault of one move under a condition leaves the edges of its twins alone."""

import pickle
from itertools import product

import symsynth
from symsynth.model.step_costs import StepCosts
from tests.support.games import seeds

TWINS = """
var v: 0..2;
init v == 0;
even {
  main:   v' = (v + 1) % 3;
  backup: v' = (v + 1) % 3;
}
cost fuel { main: 1; backup: 5; }
objective arrive = GF v == 1;
"""


def statuses(solution, v):
    return {move.move: move.status == "disabled" for move in solution.explain({"v": v}).moves}


def test_the_twin_takes_over(tmp_path):
    faulty = symsynth.solve(symsynth.parse(TWINS)).without("main when v < 2")
    faulty.save(tmp_path / "saved.json")
    copies = symsynth.Solution.load(tmp_path / "saved.json"), pickle.loads(pickle.dumps(faulty))
    for solution in (faulty, *copies):
        assert solution.almost_sure.count() == 3 and not solution.disabled
        assert statuses(solution, 0) == {"main": True, "backup": False}
        assert statuses(solution, 2) == {"main": False}
        problem = solution._result.problem
        costs = StepCosts(problem.game, "fuel", problem.faults)
        assert [costs.of_edge(v, (v + 1) % 3) for v in range(3)] == [5, 5, 1]
        assert not solution.without("backup when v == 1").almost_sure
        assert solution.without("backup when v == 2").almost_sure


def test_an_edge_goes_when_all_its_moves_are_broken():
    for random in seeds(15):
        targets = {name: [random.randrange(2) for _ in range(4)] for name in "abc"}
        moves = " ".join(f"{name}: v' = {own}[v];" for name, own in targets.items())
        solution = symsynth.solve(symsynth.parse(f"var v: 0..3; even {{ {moves} }}"), "GF v == 0")
        broken = set()
        for _ in range(3):
            name, bound = random.choice("abc"), random.randrange(5)
            fault = name if bound == 4 else f"{name} when v < {bound}"
            alone = symsynth.solve(solution.game, "GF v == 0").without(fault)
            solution = random.choice([solution.without(fault), solution.compose(alone)])
            broken |= {(name, v) for v in range(bound)}
        having = {
            (v, to): {(name, v) for name in "abc" if targets[name][v] == to}
            for v, to in product(range(4), range(2))
        }
        gone = {edge for edge, own in having.items() if own and own <= broken}
        assert {(s["v"], t["v"]) for s, t in solution.disabled} == gone


def test_no_rule_asks_for_a_broken_move():
    game = symsynth.parse(TWINS.replace("even {", "even { stay: skip;"))
    faulty = symsynth.solve(game, "GF v == 2").without("main when v == 0")
    assert [str(rule) for rule in faulty.template.rules()] == [
        "main is live in group 1 when v == 1",
        "backup is live in group 1 when v == 1",
        "backup is live in group 2 when v == 0",
    ]
