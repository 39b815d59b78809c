"""Formulas: how long they take to translate, and to solve beside monitors written by hand."""

import re
import time

import symsynth
from tests.bench.running import call, cpu_timed, expect, header, row
from tests.support.data import SPECS

SIGNALS = "var p[64], q[64]: bool; even { any: p[0]' & q[0]'; }"
FORMULAS = (
    "G (p[0] => F<=1000 q[0])",
    "G (p[0] => F<=100000 q[0])",
    "forall(i in 0..63: G (p[i] => F q[i]))",
    "forall(i in 0..63: G (p[i] => F<=20 q[i]))",
    "forall(i in 0..7: GF p[i]) => forall(i in 8..63: G (p[i] => F q[i]))",
    "G (p[0] => F[20,25] q[0])",
    "F<=1000000000 p[0]",
)
ARBITER_BY_HAND = """
var age[N]: 0..K+1;
var cut: bool;
init !cut & forall(i in 0..N-1: age[i] == 0);
define serving(i) = forall(j in 0..N-1:
  waiting[j]' = (waiting[j] & j != i) & age[j]' = (waiting[j]' ? min(age[j] + 1, K + 1) : 0));
objective served = G forall(i in 0..N-1: age[i] < K);
objective undisturbed = G !cut;
"""
LIFT_BY_HAND = """
objective safe = G !(open & drive != 0);
for i in 0..N-1 { objective answered = parity min !call[i] ? 0 : !blocked ? 1 : 2; }
"""


def translated(text):
    game = symsynth.parse(SIGNALS)
    game.with_objectives("X p[0]")
    started = time.process_time()
    try:
        (objective,) = game.with_objectives(text)._model.asked.objectives
        sizes = [len(monitor.states) for monitor in objective.condition(alone=True).monitors]
    except symsynth.LimitError:
        sizes = None
    return time.process_time() - started, sizes


def translation():
    yield header("formula", "monitors", "states of the largest", "CPU seconds")
    for text in FORMULAS:
        seconds, sizes = call(translated, text)
        yield row(f"`{text}`", *((len(sizes), max(sizes)) if sizes else ("refused", "–")), seconds)


def _by_hand(name):
    text = re.sub(r"(?s)\n(objective|for i in 0..N-1 \{\s+objective).*", "", _spec(name))
    if name == "lift":
        return text + LIFT_BY_HAND
    text = text.replace("keep: skip", "keep: serving(-1)")
    granting = "serving(i) & cut' = (cut | owner >= 0 & owner != i)"
    return text.replace("!waiting[i]' &", f"{granting} &") + ARBITER_BY_HAND


def _spec(name):
    return (SPECS / f"{name}.game").read_text()


def solved(name, constants, by_hand):
    def solve():
        game = symsynth.parse(_by_hand(name) if by_hand else _spec(name), constants)
        return game.initial <= symsynth.solve(game).almost_sure

    return cpu_timed(solve)


def requirements():
    yield header("game", "initial vertex", "formulas", "by hand", "ratio")
    cases = [
        ("arbiter", {"N": n, "K": 3 * n - short}, not short) for n in (3, 5, 6) for short in (1, 0)
    ]
    for name, constants, won in [*cases, *(("lift", {"N": n}, True) for n in (4, 24, 64))]:
        (ours, one), (theirs, other) = (call(solved, name, constants, how) for how in (False, True))
        title = f"{name}, {', '.join(f'{key}={value}' for key, value in constants.items())}"
        expect((one, other), (won, won), title)
        yield row(title, "won" if won else "lost", ours, theirs, ours / theirs)
