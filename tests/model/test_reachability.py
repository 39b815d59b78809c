import pytest

import symsynth
from symsynth.model import leaps, reachability
from tests.support.games import seeds

SIZE = 6


def random_moves(random):
    """Each as (tested element, its value, {changed element: new value})."""
    return [
        (
            random.randrange(SIZE),
            random.randrange(3),
            {
                index: random.randrange(3)
                for index in random.sample(range(SIZE), random.choice([1, 1, 2, 5]))
            },
        )
        for _ in range(random.randint(3, 16))
    ]


def search(moves):
    seen, stack = set(), [(0,) * SIZE]
    while stack:
        if (state := stack.pop()) not in seen:
            seen.add(state)
            stack += [
                tuple(changes.get(index, old) for index, old in enumerate(state))
                for tested, value, changes in moves
                if state[tested] == value
            ]
    return seen


def commands(moves, name):
    """The two languages spell a move alike, but for its name."""
    return "".join(
        f"{name.format(number)} a{tested}={value} -> "
        + " & ".join(f"(a{index}'={new})" for index, new in changes.items())
        + ";"
        for number, (tested, value, changes) in enumerate(moves)
    )


def as_game(moves):
    declared = "".join(f"var a{index}: 0..2; init a{index} == 0;" for index in range(SIZE))
    return declared + f"even {{ stay: skip; {commands(moves, 'm{}:')} }}"


def as_prism(moves):
    declared = "".join(f"a{index} : [0..2];\n" for index in range(SIZE))
    return f"mdp module m {declared} {commands(moves, '[m{}]')} endmodule"


@pytest.mark.parametrize(("stages", "deep"), [(2, 512), (64, 512), (2, 1)])
@pytest.mark.parametrize("written", [as_game, as_prism])
def test_stages_find_what_a_plain_search_does(written, stages, deep, monkeypatch):
    monkeypatch.setattr(leaps, "DEEP_ROUNDS", deep)
    monkeypatch.setattr(reachability, "_STAGES", stages)
    for random in seeds(60 if deep > 1 else 15, stages):
        moves = random_moves(random)
        found = symsynth.parse(written(moves)).vertices
        assert {tuple(vertex.values()) for vertex in found} == search(moves)


FIELD = """dtmc const int N;
module walker x : [0..N] init 5; y : [0..N] init 5;
  [] x>0 & x<N & y>0 & y<N -> 0.25:(x'=x+1) + 0.25:(x'=x-1) + 0.25:(y'=y+1) + 0.25:(y'=y-1);
  [] x=0 | x=N | y=0 | y=N -> true;
endmodule"""


def test_a_wide_field_is_crossed_in_leaps_and_refused_for_its_size():
    game = symsynth.parse(FIELD, {"N": 20_000})
    assert game.vertices.count() == 20_001**2 - 4
    solution = symsynth.solve(game, "F x=N", positive=True)
    assert solution.positive.count() == 20_000 * 19_999
    with pytest.raises(symsynth.LimitError, match="need a list of at least 399,"):
        solution.value()
    assert game._model.arena.manager.images < 20_000
