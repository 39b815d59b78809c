"""Input that is nested nearly as deep as the limit allows."""

import sys

import pytest

import symsynth
from symsynth.base import limits

DEPTH = 900
GAME = "var a: bool; even { keep: skip; }"
MODEL = "mdp module m a: bool init true; [keep] true -> true; endmodule"
HOA = 'HOA: v1 Start: 0 AP: 1 "a" Acceptance: 0 t --BODY-- State: 0 [%s] 0 --END--'
TABLE = f"const T = {'[' * DEPTH}1{']' * DEPTH};"


@pytest.mark.parametrize(
    ("game", "objective"),
    [
        (GAME, lambda: "X " * DEPTH + "a"),
        (GAME, lambda: "G F " * (DEPTH // 2) + "a"),
        (GAME, lambda: symsynth.Automaton.parse(HOA % ("!" * DEPTH + "0"))),
        (MODEL, lambda: f"P>=1 [ {'X ' * DEPTH} a ]"),
        (TABLE + GAME, lambda: "G a"),
    ],
    ids=["X", "GF", "label", "path", "table"],
)
def test_it_is_solved_or_else_refused_by_a_python_that_cannot_follow(game, objective):
    try:
        game = symsynth.parse(game)
        assert symsynth.solve(game, objective()).almost_sure == game.where("a")
    except symsynth.LimitError as error:
        assert sys.version_info >= (3, 12) and "too deeply for Python" in error.message


def test_a_walk_that_python_gives_up_is_refused():
    with pytest.raises(symsynth.LimitError, match="nested too deeply"), limits.deep_recursion():
        raise RecursionError
