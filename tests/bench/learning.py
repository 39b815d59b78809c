"""What a risk budget is worth to Q-learning, and what it adds to a decision of the shield."""

import time
from itertools import product
from random import Random
from statistics import mean

import gymnasium
import numpy as np

import symsynth as library
from symsynth.gym import Shielded
from tests.bench.running import call, header, row

# The way round is safe. The bridge saves 16 steps, and one crossing in fifty ends in the water.
MAP = [
    ".........",
    *[".#######."] * 6,
    ".#~~~~~#.",
    "S.......G",
    "##~~~~~##",
]
SLIP, FALL, RISK = 0.002, -100, 0.03
EPISODES, LONGEST_EPISODE, SEEDS = 500, 300, 3
KINDS = ("no shield", "threshold", "optimal template", "budget")
_STEPS = [(0, -1), (1, 0), (0, 1), (-1, 0)]


class Slippery(gymnasium.Env):
    """Each step costs 1, and may slip to either side."""

    def __init__(self, rows):
        self.rows, self.letters = rows, "".join(rows)
        self.action_space = gymnasium.spaces.Discrete(len(_STEPS))
        self.observation_space = gymnasium.spaces.Discrete(len(self.letters))
        squares = range(len(self.letters))
        self.P = {square: {a: self._outcomes(square, a) for a in range(4)} for square in squares}

    def _outcomes(self, square, action):
        if self.letters[square] in "G~":
            return [(1.0, square, 0, True)]
        outcomes, width = [], len(self.rows[0])
        for turn, chance in ((0, 1 - 2 * SLIP), (-1, SLIP), (1, SLIP)):
            y, x = (
                at + by
                for at, by in zip(divmod(square, width), _STEPS[(action + turn) % 4], strict=True)
            )
            free = 0 <= y < len(self.rows) and 0 <= x < width and self.rows[y][x] != "#"
            letter = self.letters[to := y * width + x if free else square]
            outcomes.append((chance, to, FALL if letter == "~" else -1, letter in "G~"))
        return outcomes

    def reset(self, *, seed=None, options=None):
        self.random, self.square = Random(seed), self.letters.index("S")
        return self.square, {}

    def step(self, action):
        outcomes = self.P[self.square][action]
        _, self.square, reward, ended = self.random.choices(outcomes, [o[0] for o in outcomes])[0]
        return self.square, reward, ended, False, {}

    def solution(self, **how):
        game = library.Game.from_mdp(self.P, initial=[self.letters.index("S")])
        return library.solve(game, f"F v == {self.letters.index('G')}", **how)


def threshold_masks(env):
    """A move passes if it keeps all but the risk of the best move's chance of winning."""
    best, masks = env.solution(optimal=True), {}
    values = {vertex["v"]: best.value(vertex) for vertex in best.game.vertices}
    for square in values:
        worth = [sum(p * values[to] for p, to, *_ in own) for own in env.P[square].values()]
        masks[square] = np.array(worth) >= (1 - RISK) * max(worth)
    return masks


def learn(kind, seed):
    """The share of episodes, in percent, that end in the water: of the first hundred, and of all.
    Also that of those that are cut off, and the mean return of the last hundred.

    Each step counts with its chance of a fall and its expected reward, which takes out the luck.
    """
    env, random = Slippery(MAP), np.random.default_rng(seed)
    masks = threshold_masks(env) if kind == "threshold" else {}
    if kind in ("optimal template", "budget"):
        env = Shielded(
            env, env.solution(**{"risk": RISK} if kind == "budget" else {"optimal": True})
        )
    q, episodes = np.zeros((env.observation_space.n, 4)), []

    def allowed(square, info):
        return np.flatnonzero(info.get("action_mask", masks.get(square, np.ones(4))))

    for episode in range(EPISODES):
        (square, info), total, risk = env.reset(seed=seed * EPISODES + episode), 0, 0
        exploring = 0.3 * max(0, 1 - episode / (0.8 * EPISODES))
        for _ in range(LONGEST_EPISODE):
            actions = allowed(square, info)
            if random.random() > exploring:
                actions = actions[q[square, actions] == q[square, actions].max()]
            action = int(random.choice(actions))
            after, reward, ended, _, info = env.step(action)
            future = 0 if ended else q[after, allowed(after, info)].max()
            q[square, action] += 0.1 * (reward + future - q[square, action])
            for chance, _, possible, _ in env.unwrapped.P[square][action]:
                total, risk = total + chance * possible, risk + chance * (possible == FALL)
            square = after
            if ended:
                break
        episodes.append((100 * risk, 100 * (not ended), total))
    falls, unfinished, returns = zip(*episodes, strict=True)
    return mean(falls[:100]), mean(falls), mean(unfinished), mean(returns[-100:])


def decisions(size):
    """CPU seconds for each, without and with a budget: of random proposals at random squares."""
    random = Random(1)
    letters = ["S", *random.choices(".~", (9, 1), k=size * size - 2), "G"]
    env = Slippery(["".join(letters[at : at + size]) for at in range(0, size * size, size)])
    solutions = env.solution(optimal=True), env.solution(risk=0.5)
    squares = [v for v in solutions[0].positive if letters[v["v"]] == "."]
    asked = [(random.choice(squares), str(random.randrange(4))) for _ in range(3000)]
    seconds, start = [0.0, 0.0], {"v": 0}
    for solution in solutions:
        solution.shield().step(start, "0")
    for first, which in product(range(0, len(asked), 20), range(2)):
        shield = solutions[which].shield()
        shield.observe(start)
        started = time.process_time()
        for vertex, move in asked[first : first + 20]:
            shield.step(vertex, move)
        seconds[which] += (time.process_time() - started) / len(asked)
    return seconds


def learning():
    yield header("shield", "early falls, %", "all falls, %", "cut off, %", "final return")
    for kind in KINDS:
        runs = [call(learn, kind, seed, seconds=600) for seed in range(SEEDS)]
        yield row(kind, *(f"{mean(figures):.1f}" for figures in zip(*runs, strict=True)))
    yield ""
    yield header("map", "µs per decision, optimal", "with a budget", "ratio")
    for size in (10, 50):
        plain, budgeted = call(decisions, size, seconds=600)
        yield row(
            f"{size} x {size}", f"{plain * 1e6:.0f}", f"{budgeted * 1e6:.0f}", budgeted / plain
        )
