import sys
from concurrent.futures import ThreadPoolExecutor

import symsynth
from tests.support.data import SPECS


def test_threads_on_one_game(backend):
    def tasks(game):
        solution = symsynth.solve(game, ["safe", "dock"])
        return [
            lambda: solution.shrink().template.size,
            *(
                lambda x=x: symsynth.solve(
                    game, ["safe", f"F x == {x}", "F y == 1"]
                ).almost_sure.count()
                for x in range(3)
            ),
            lambda: [game.where(f"x == {n % 4} & !caught").count() for n in range(20)],
            lambda: [str(rule) for rule in solution.template.rules()],
            lambda: [(~solution.almost_sure | game.even).count() for _ in range(50)],
            lambda: solution.simulate(steps=60, seed=1),
        ]

    alone, shared = (symsynth.load(SPECS / "patrol.game", {"N": 4}, backend=backend) for _ in "12")
    interval, limit = sys.getswitchinterval(), sys.getrecursionlimit()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            together = list(pool.map(lambda task: task(), tasks(shared)))
    finally:
        sys.setswitchinterval(interval)
    assert together == [task() for task in tasks(alone)]
    assert sys.getrecursionlimit() == limit
