from fractions import Fraction

import pytest

import symsynth
from symsynth import InputError
from symsynth.model.step_costs import StepCosts

MODEL = """mdp
module m
  s: [0..2];
  [go] s=0 -> 0.5: (s'=1) + 0.5: (s'=2);
  []   s<2 -> (s'=s+1);
endmodule
"""


def paid(rewards, name="1"):
    game = symsynth.parse(MODEL + rewards, format="prism")._model
    arena, costs = game.arena, StepCosts(game, name)
    steps = map(arena.space.ends, arena.edges.entering(arena.states).points())
    return {
        tuple(arena.vertex(helper).values()): costs.of_edge(helper, end) for helper, end in steps
    }


def test_lines_add_up_and_a_deadlock_has_no_action():
    rewards = "rewards s>0: s/4; true: 1; [go] true: 10; [] true: 100; [] s=1: 1000; endrewards"
    assert paid(rewards) == {
        (0, "go"): 11,
        (0, "m:5"): 101,
        (1, "m:5"): 1101 + Fraction(1, 4),
        (2, "deadlock"): Fraction(3, 2),
    }


def test_structures_go_by_name_and_by_number():
    rewards = 'rewards true: 1; endrewards rewards // why\n "time" true: 2; endrewards'
    assert symsynth.parse(MODEL + rewards, format="prism").costs == ["1", "time"]
    assert [set(paid(rewards, name).values()) for name in ("1", "2", "time")] == [{1}, {2}, {2}]
    with pytest.raises(InputError, match="no cost '3'; it has 1, time"):
        paid(rewards, "3")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("true: 1/(s-1);", r"(?s):7:\d+: division by zero.*at s ?= ?1"),
        ("[og] true: 1;", "no command has the action 'og'"),
        ("t=0: 1;", "unknown name 't'"),
        ("true: s';", "cannot depend on next values"),
        ("s: 1;", "expected a condition"),
        ("true 1;", ":7:18: expected"),
        ('endrewards rewards "r"', 'already a reward structure "r"'),
    ],
)
def test_an_error_is_raised_only_when_the_structure_is_asked_for(lines, message):
    rewards = f'rewards "r" {lines} endrewards'
    assert symsynth.solve(symsynth.parse(MODEL + rewards, format="prism"), "F s=2").almost_sure
    with pytest.raises(InputError, match=message):
        paid(rewards, "r")


def test_a_reward_need_be_defined_only_where_it_is_paid():
    assert paid("rewards [go] true: 1/(1-s); endrewards")[0, "go"] == 1
