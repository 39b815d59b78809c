import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import symsynth
from symsynth.analysis.explicit.listing import Listing
from symsynth.base import limits
from symsynth.model.operators import Subgame
from symsynth.numerics.graphs import ArrayGame
from symsynth.numerics.parity import regions
from symsynth.numerics.parity.zielonka import zielonka
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import KINDS, build, ids, mixed_kinds, random_game, seeds


def test_both_explicit_solvers_agree_with_brute_force():
    for random in seeds(400):
        kinds = mixed_kinds(random) if random.random() < 0.5 else [random.choice(KINDS)]
        listed = random_game(random, kinds, (3, 6))
        listing, size = Listing(symsynth.solve(*build(listed))._result.problem), len(listed.owners)
        for positive, expected in zip((False, True), oracle.regions(listed), strict=True):
            reduced = regions.reduce(listing.game, listing.objectives, positive=positive)
            by_gadgets = zielonka(reduced.game, reduced.priorities).even_wins
            directly = regions.direct(listing.game, listing.objectives, positive=positive)
            assert (
                set(np.flatnonzero(by_gadgets[:size]))
                == set(np.flatnonzero(directly[:size]))
                == expected
            )


def test_zielonkas_moves_win():
    for random in seeds(300):
        listed = random_game(random, ["parity"], owners=(0, 1))
        edges = np.array([(u, v) for u in listed.vertices for v in listed.successors[u]])
        game = ArrayGame(np.array(listed.owners), edges[:, 0], edges[:, 1])
        won, moves = zielonka(game, np.array(listed.objectives[0][1]))
        for player in (0, 1):
            own = [listed.owners[v] == player and won[v] != player for v in listed.vertices]
            fixed = [[int(moves[v])] if own[v] else listed.successors[v] for v in listed.vertices]
            assert all(fixed[v][0] in listed.successors[v] for v in listed.vertices)
            assert oracle.regions(listed._replace(successors=fixed))[0] == set(np.flatnonzero(won))


def test_symbolic_and_explicit_agree_on_larger_random_games():
    for random in seeds(120):
        listed = random_game(random, mixed_kinds(random)[:3], (20, 90), (1, 1, 2, 2))
        assert symsynth.compare(*build(listed), positive=True)


@pytest.mark.parametrize(("spec", "size", "won"), [("patrol", 16, 83093), ("plant", 12, 144612)])
def test_reference_games(spec, size, won):
    comparison = symsynth.compare(symsynth.load(SPECS / f"{spec}.game", {"N": size}), positive=True)
    assert comparison
    assert [run.regions["almost_sure"] for run in comparison.runs] == [won, won]


def test_more_than_64_bits():
    game = symsynth.parse(
        "var a[70]: bool; init !exists(i in 0..69: a[i]);"
        "even { for i in 0..69 { set: !a[i] & (i == 0 | a[i-1]) -> a[i]'; } stay: skip; }"
    )
    comparison = symsynth.compare(game, "G !a[68]")
    assert comparison and (comparison.vertices, comparison.runs[1].regions) == (
        71,
        {"almost_sure": 69},
    )


def test_a_conjunction_too_large_to_reduce(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_STATES", 1)
    comparison = symsynth.compare(symsynth.load(SPECS / "patrol.game"), positive=True)
    assert comparison and comparison.runs[1].size["vertices"] == 5760


def test_a_planted_fault_is_found(cli, monkeypatch):
    attractor = Subgame.attractor
    monkeypatch.setattr(
        Subgame, "attractor", lambda game, targets, *who: attractor(game, targets, *who[:1])
    )
    ran = cli("compare", SPECS / "charger.game", "--objective", "upright")
    assert ran.code == 1 and "DISAGREE" in ran.out and "place = ledge" in ran.out


def test_a_game_too_large_is_refused(cli):
    ran = cli("compare", SPECS / "plant.game", "-c", "N=32")
    assert ran.code == 3 and f"{limits.EXPLICIT_VERTICES:,}" in ran.err


def test_the_exported_game_has_the_same_winners(cli, tmp_path):
    for flags, count in (([], 4724), (["--positive"], 4796)):
        for target in ("pgsolver", "sol"):
            assert not cli(
                "export", SPECS / "patrol.game", "--to", target, "-o", tmp_path / target, *flags
            ).code
        assert '"turn = robot, x = 0, y = 0, u = 4, v = 0"' in (tmp_path / "pgsolver").read_text()
        won = ids(symsynth.solve(symsynth.load(tmp_path / "pgsolver")).almost_sure)
        assert won == {
            int(v) for v in re.findall(r"^(\d+) 0\b", (tmp_path / "sol").read_text(), re.M)
        }
        assert sum(v < 5760 for v in won) == count


def test_oink_is_absent(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    ran = cli("compare", SPECS / "charger.game", "--with", "oink")
    assert ran.code == 2 and "not on the PATH" in ran.err


@pytest.mark.skipif(os.name != "posix", reason="the mock is a script")
def test_a_peer_that_disagrees(cli, monkeypatch, tmp_path):
    mock = tmp_path / "oink"
    mock.write_text(
        f"#!{sys.executable}\nimport sys\nsize = len(open(sys.argv[1]).readlines()) - 1\n"
        "open(sys.argv[2], 'w').writelines(f'{v} 0;\\n' for v in range(size))\n"
    )
    mock.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    ran = cli("compare", SPECS / "charger.game", "--with", "oink", "--json")
    assert ran.code == 1 and [run["differing"] for run in ran.json["runs"]] == [0, 0, 2]


@pytest.mark.skipif(not shutil.which("oink"), reason="Oink is not on the PATH")
def test_a_real_oink(cli, tmp_path):
    assert cli("compare", SPECS / "patrol.game", "--positive", "--with", "oink").code == 0
    for target in ("pgsolver", "sol"):
        cli("export", SPECS / "patrol.game", "--to", target, "-o", tmp_path / target)
    command = ["oink", tmp_path / "pgsolver", "--sol", tmp_path / "sol", "--verify", "--no"]
    assert (
        "solution verified"
        in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    )
