"""The order of the work, with workers that are only pretended."""

import math

import pytest

from symsynth import LimitError
from symsynth.sweeps.cases import Case, Goal, Plan
from tests.support.games import seeds


def test_each_case_is_done_once_and_no_worker_solves_a_game_twice():
    for random in seeds(200):
        moves = ["abcd"[: random.randrange(5)] for _ in range(random.randint(1, 4))]
        faults, seats = random.randrange(4), range(random.randint(1, 5))
        firsts = [Case({"N": group}) for group in range(len(moves))]
        earlier = {
            Case(first.constants, faulty).key: {}
            for first in firsts
            for faulty in ((), ("a",), ("b", "a"))
            if random.random() < 0.3
        }
        plan, running, held, rows, solved = Plan(firsts, faults, earlier), {}, {}, [], []
        while plan or running:
            for seat in seats:
                if seat not in running and (task := plan.take(held.get(seat))):
                    solved += [(seat, task.group)] * (held.get(seat) != task.group)
                    running[seat], held[seat] = task, task.group
            task = running.pop(random.choice(list(running)))
            rows += [task.case.key] * (task.goal == Goal.ROW)
            if task.finds_moves:
                plan.branch(task.group, moves[task.group])
        keys = {case.key for cases in plan.cases for case in cases}
        count = sum(math.comb(len(each), size) for each in moves for size in range(faults + 1))
        assert len(keys) == count == plan.expected
        assert sorted(rows) == sorted(keys - earlier.keys())
        assert all(solved.count(each) == 1 for each in solved)


def test_too_many_sets_of_faults():
    with pytest.raises(LimitError, match="more cases"):
        Plan([Case({})], 10**9, {}).branch(0, list(map(str, range(5000))))
