from collections import Counter
from itertools import pairwise

import symsynth
from tests.support import oracle
from tests.support.data import SPECS
from tests.support.games import KINDS, build, mixed_kinds, number, random_game, seeds


def test_every_vertex_of_random_games():
    plays = Counter()
    for random in seeds(300):
        kinds = mixed_kinds(random)[:2] if random.random() < 0.4 else [random.choice(KINDS)]
        listed = random_game(random, kinds, (3, 6))
        (sure, positive), game = oracle.regions(listed), oracle.with_monitors(listed)
        solution = symsynth.solve(*build(listed), positive=random.random() < 0.5)
        for v in listed.vertices:
            found = solution.explain({"v": v})
            assert found.region == (
                "almost-sure" if v in sure else "positive" if v in positive else "losing"
            )
            assert sorted(move.successor["v"] for move in found.moves) == listed.successors[v]
            assert (found.play is None) == (v in sure) and str(found)
            if found.play:
                path, cycle = ([number(listed, each) for each in part] for part in found.play[:2])
                walk = path + cycle + cycle[:1]
                assert walk[0] == v and all(b in game.successors[a] for a, b in pairwise(walk))
                if cycle:
                    assert not all(oracle.satisfied(each, set(cycle)) for each in game.objectives)
                else:
                    assert path[-1] in oracle.sinks(game)[0]
                plays[bool(cycle)] += 1
    assert min(plays[True], plays[False]) > 50


def test_reasons():
    solution = symsynth.solve(symsynth.load(SPECS / "charger.game"))
    assert [(m.move, m.status, m.reason) for m in solution.explain("place == hall").moves] == [
        ("wait", "free", "stays in the almost-sure region, and may be taken at any time"),
        ("knock", "live", "brings the play nearer to 'charged' (group 2)"),
        ("shortcut", "prohibited", "from there, winning is no longer sure"),
    ]
    patrol = symsynth.solve(symsynth.load(SPECS / "patrol.game"))
    assert "prohibited; leads to a losing vertex" in str(
        patrol.explain("turn = robot, x = 5, y = 2, u = 6, v = 2")
    )


def test_a_smallest_set_of_objectives_is_named(cli, tmp_path):
    (tmp_path / "g.game").write_text(
        """var x: 0..3; var a[2]: bool; init x == 0 & !a[0] & !a[1]; even { go: x' >= x; }
        objective a = G x < 3; objective b = FG x != 1; objective c = FG x != 2;
        objective d = F x > 0; objective e = GF x == 3;"""
    )
    out = cli("solve", tmp_path / "g.game").out
    assert "NOT WON" in out and "cannot be met together: a, e." in out
    vertex = out.rpartition("--at ")[2].strip("'\n")
    assert "losing" in cli("explain", tmp_path / "g.game", "--at", vertex).out


def test_at_must_be_one_vertex(cli):
    assert "but 768 satisfy it" in cli("explain", SPECS / "patrol.game", "--at", "x == 0").err
    assert "no vertex" in cli("explain", SPECS / "patrol.game", "--at", "x == 99").err
