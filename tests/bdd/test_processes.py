"""Back ends after a fork, and in a small address space."""

import os
import subprocess
import sys

import pytest

from symsynth.base import limits
from symsynth.bdd import Settings, open_manager
from tests.support.data import SPECS

pytest.importorskip("oxidd")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and ulimit")

FORKING = """
import os, signal, sys, traceback, symsynth

def solved():
    solution = symsynth.solve(symsynth.load(sys.argv[1], backend=sys.argv[2]))
    return solution.game, solution

def forked(work):
    if not (child := os.fork()):
        signal.alarm(60)
        try:
            work()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0

game, solution = solved()
won, even, edges, controller = solution.almost_sure, game.even, game.edges, solution.controller()
vertex = next(iter(won & even))
uses = [
    lambda: (won & even).count(), lambda: (won | even).count(), lambda: (even - won).count(),
    lambda: (~won).count(), lambda: won <= even, lambda: vertex in won, lambda: list(won),
    lambda: str(won), lambda: edges.sources.count(), lambda: solution.to_json()["vertices"],
    lambda: bool(solution.verify()), lambda: symsynth.solve(game).almost_sure == won,
    lambda: game.where("true").count(),
    lambda: controller.choose(vertex) in game.successors(vertex),
    lambda: solved()[1].almost_sure == won,
]
expected = [use() for use in uses]

def worker(depth=2):
    for use, right in zip(uses, expected):
        try:
            assert use() == right
        except symsynth.SymsynthError as error:
            assert sys.argv[2] == "oxidd" and "before a fork" in str(error)
    for _ in range(3):
        new, again = solved()
        assert again.verify() and list(again.almost_sure) == expected[6]
    if depth:
        forked(lambda: worker(depth - 1))
        assert (again.almost_sure & new.even).count() == expected[0]

forked(worker)
assert [use() for use in uses] == expected
"""


def python(*words, **options):
    done = subprocess.run(
        [sys.executable, *words], capture_output=True, text=True, timeout=120, **options
    )
    return done.returncode, done.stderr


def test_after_a_fork_old_games_work_or_refuse_and_new_ones_work(backend):
    assert python("-c", FORKING, SPECS / "charger.game", backend) == (0, "")


def test_the_callers_own_oxidd_managers_work_after_a_fork():
    program = FORKING.partition("game, solution = ")[0] + (
        "kept = solved()\n"
        "def own():\n"
        "    manager = sys.modules['oxidd'].bcdd.BCDDManager(1024, 64, 1)\n"
        "    a, b = map(manager.var, manager.add_vars(2))\n"
        "    assert (a & ~b).sat_count(2) == 1\n"
        "forked(own)"
    )
    assert python("-c", program, SPECS / "charger.game", "oxidd") == (0, "")


def solve_within(kind, megabytes, monkeypatch):
    import resource

    monkeypatch.delenv("SYMSYNTH_OXIDD_NODES", raising=False)
    limit = getattr(resource, kind), (megabytes << 20, megabytes << 20)
    words = ["-m", "symsynth", "solve", SPECS / "patrol.game", "--backend=oxidd"]
    return python(*words, preexec_fn=lambda: resource.setrlimit(*limit))


@pytest.mark.parametrize(("kind", "megabytes"), [("RLIMIT_AS", 1900), ("RLIMIT_DATA", 500)])
def test_oxidd_solves_in_a_small_address_space(kind, megabytes, monkeypatch):
    assert solve_within(kind, megabytes, monkeypatch) == (0, "")


def test_oxidd_names_an_address_space_that_is_too_small(monkeypatch):
    code, said = solve_within("RLIMIT_DATA", 150, monkeypatch)
    assert code == 3 and said.startswith("error: too little address space")


def test_oxidds_stacks_hold_the_deepest_diagram(monkeypatch):
    monkeypatch.setenv("SYMSYNTH_OXIDD_NODES", str(1 << 20))
    manager = open_manager(Settings("oxidd"))
    pairs = [(f"b{i}", f"b{i}'") for i in range(limits.STATE_BITS)]
    manager.declare(pairs)
    now, then = (manager.cube(dict.fromkeys(bits, True)) for bits in zip(*pairs, strict=True))
    assert manager.product([bit for bit, _ in pairs])(now & then, now) == then
    assert manager.renaming(dict(pairs))(now) == then
    assert "OXIDD_STACK_SIZE" not in os.environ
