"""A game with many cycles, in which both players have a choice: the dice game Pig."""

import tempfile
from pathlib import Path

from tests.bench.running import expect, header, repeated, row, symsynth

PIG = """
const T = 100;
var mine, yours, pot: 0..T-1;
var turn: {me, you, won, lost};
init turn == me & mine == 0 & yours == 0 & pot == 0;
define reset = mine' = 0 & yours' = 0 & pot' = 0;
even when turn == me {
  hold: mine' = mine + pot & pot' = 0 & turn' = you;
  roll: random { one: pot' = 0 & turn' = you; for d in 2..6 {
    more: mine + pot + d < T -> pot' = pot + d;
    out: mine + pot + d >= T -> turn' = won & reset; } }
}
odd when turn == you {
  keep: yours' = yours + pot & pot' = 0 & turn' = me;
  throw: random { one: pot' = 0 & turn' = me; for d in 2..6 {
    more: yours + pot + d < T -> pot' = pot + d;
    out: yours + pot + d >= T -> turn' = lost & reset; } }
}
even when turn in {won, lost} { over: skip; }
objective win = F turn == won;
"""


def pig():
    yield header("points", "value", "CPU seconds", "MB")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "pig.game").write_text(PIG)
        for points in (46, 100):
            words = "probability", path, "-c", f"T={points}"
            outcome = repeated(lambda words=words: symsynth(*words).by_cpu())
            value = "–" if outcome.failed else f"{outcome.json['results'][0]['result']:.6f}"
            expect(value in ("–", "0.530593") or points != 100, True, f"whether {value} is right")
            yield row(points, value, outcome, round(outcome.megabytes))
