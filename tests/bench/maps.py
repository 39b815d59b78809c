"""Games on maps: how compiling grows with the map, and what chance inside a move costs."""

import time
from random import Random

import symsynth
from tests.bench.running import call, expect, header, row
from tests.support.data import SHARED, SPECS, constants_of, rows

# The warehouse without tables, and without chance inside a move.
BY_HAND = """
const W = {width}; const H = {height}; const FULL = {full};
define wall(a, b) = {wall};
define aisle(a, b) = {aisle};
var turn: {{robot, floor, person}};
var px, x: 0..W-1; var py, y: 0..H-1;
var order, loaded: bool; var intent: {{none, n, e, s, w}}; var battery: 0..FULL;
define at(a, b) = x == a & y == b;
init turn == robot & at{C} & aisle(px, py) & battery == FULL & intent == none & !order & !loaded;
even when turn == robot then turn' = floor {{
  wait: skip;
  north: battery > 0 & !wall(x, y - 1) -> intent' = n;
  east: battery > 0 & !wall(x + 1, y) -> intent' = e;
  south: battery > 0 & !wall(x, y + 1) -> intent' = s;
  west: battery > 0 & !wall(x - 1, y) -> intent' = w;
  pick: at{P} & order & !loaded -> loaded' & !order';
  drop: at{D} & loaded -> !loaded';
  charge: at{C} -> battery' = FULL;
}}
random when turn == floor then turn' = person & intent' = none {{
  slip: skip;
  grip: intent != none -> battery' = battery - 1
    & x' = x + (intent == e ? 1 : intent == w ? -1 : 0)
    & y' = y + (intent == s ? 1 : intent == n ? -1 : 0);
}}
odd when turn == person then turn' = robot {{
  walk: abs(px' - px) + abs(py' - py) <= 1 & aisle(px', py') & (order => order');
}}
objective safe = G !at(px, py);
objective powered = G battery > 0;
objective picked = GF !order;
objective delivered = GF !loaded;
"""


def random_lake(side):
    random = Random(side)
    squares = [random.choices("FH", (9, 1), k=side) for _ in range(side)]
    squares[0][0], squares[-1][-1] = "S", "G"
    return ["".join(each) for each in squares]


def compile_lake(side, all_vertices):
    symsynth.load(SPECS / "lake.game")  # So that imports do not count.
    lake, started = random_lake(side), time.process_time()
    game = symsynth.load(SPECS / "lake.game", {"MAP": lake}, all_vertices=all_vertices)
    seconds = time.process_time() - started
    if all_vertices:
        expect(game.where('here == "H"').count(), "".join(lake).count("H"), "holes")
    return seconds


def maps():
    yield "CPU seconds to compile a random lake. Target: under 5 s at 300, and linear growth.\n"
    yield header("side", "squares", "compiling", "ratio", "with the reachable part", "ratio")
    before = None
    for side in (95, 300, 950):
        times = [call(compile_lake, side, everything) for everything in (True, False)]
        ratios = [a / b if a and b else "–" for a, b in zip(times, before or (0, 0), strict=True)]
        yield row(side, side**2, times[0] or "–", ratios[0], times[1] or "–", ratios[1])
        before = times


def by_hand(lines, full):
    def squares(mark):
        return [(x, y) for y, line in enumerate(lines) for x, c in enumerate(line) if c == mark]

    def cases(mark):
        return " | ".join(f"a == {x} & b == {y}" for x, y in squares(mark))

    sizes = {"width": len(lines[0]), "height": len(lines), "full": full}
    places = {mark: squares(mark)[0] for mark in "CPD"}
    return BY_HAND.format(wall=cases("#"), aisle=cases("h"), **sizes, **places)


def solve_warehouse(lines, full, spelled_out):
    started = time.process_time()
    if spelled_out:
        game = symsynth.parse(by_hand(lines, full))
    else:
        game = symsynth.load(SPECS / "warehouse.game", {"MAP": lines, "FULL": full})
    won = symsynth.solve(game).almost_sure
    seconds, visible = time.process_time() - started, game.even | game.odd
    return seconds, visible.count(), (won & visible).count()


def warehouses():
    if not SHARED.is_dir():
        yield "skipped: the maps are not in this repository"
        return
    yield header("warehouse", "vertices", "CPU seconds", "spelled out by hand", "ratio")
    small = symsynth.load(SPECS / "warehouse.game")._model.maps[0].rows
    for each in rows(SHARED / "specs" / "requirements.tsv"):
        if each["spec"] != "warehouse.game":
            continue
        given = constants_of(each)
        path = given.get("MAP", "").removeprefix("@")
        lines = (SHARED / "specs" / path).read_text().split() if path else small
        ours, theirs = (call(solve_warehouse, lines, given["FULL"], way) for way in (False, True))
        for result in filter(None, (ours, theirs)):
            expect(result[1:], [int(each["vertices"]), int(each["almost_sure"])], each["constants"])
        seconds = [result[0] if result else "–" for result in (ours, theirs)]
        ratio = ours[0] / theirs[0] if ours and theirs else "–"
        yield row(each["constants"], int(each["vertices"]), *seconds, ratio)
