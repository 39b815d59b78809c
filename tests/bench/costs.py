"""The least total cost on a slippery map, with its template, beside Storm's value alone."""

import sys
import tempfile
from pathlib import Path

from tests.bench.running import expect, header, repeated, row, run, symsynth

_WAYS = {"east": (1, 0), "west": (-1, 0), "south": (0, 1), "north": (0, -1)}


def slippery_map(side):
    """From corner to corner. A move slips to either side one time in ten, and mud costs more."""

    def to(dx, dy):
        return f"(x'=max(0,min(N-1,x+({dx}))))&(y'=max(0,min(N-1,y+({dy}))))"

    moves = "\n".join(
        f"[{name}] !goal -> 0.8:{to(dx, dy)} + 0.1:{to(dy, dx)} + 0.1:{to(-dy, -dx)};"
        for name, (dx, dy) in _WAYS.items()
    )
    return f"""mdp
const int N = {side};
formula goal = x=N-1 & y=N-1;
module robot x: [0..N-1]; y: [0..N-1];
{moves}
[rest] goal -> true;
endmodule
label "goal" = goal;
rewards "effort" true: 1; mod(7*x+3*y, 11) < 3: 4; endrewards
"""


def costs():
    titles = ("squares", "edges", "symsynth", "Storm", "ratio", "MB", "bytes for each edge")
    yield header(*titles)
    with tempfile.TemporaryDirectory() as folder:
        _, _, idle = _measured(Path(folder) / "map.prism", 3)
        for side in (95, 300):
            ours, storm, megabytes = _measured(Path(folder) / "map.prism", side)
            # Each square has four choices, and each of those three outcomes.
            edges = 16 * side**2
            per_edge = round((megabytes - idle) * 2**20 / edges)
            yield row(
                f"{side} × {side}", edges, ours, storm, ours / storm, round(megabytes), per_edge
            )


def _measured(path, side):
    path.write_text(slippery_map(side))
    asked = ("--objective", 'F "goal"', "--minimize", "effort")
    ours = repeated(lambda: symsynth("solve", path, *asked).by_cpu())
    peer = (sys.executable, "-m", "tests.bench.storm", "sparse", path, "-", 'Rmin=? [ F "goal" ]')
    storm = repeated(lambda: run(*peer).by_cpu())
    value, theirs = ours.json["cost"]["guaranteed"], float(storm.output.split()[-1])
    expect(abs(value - theirs) <= 2e-6 * theirs, True, f"{value} is Storm's {theirs}")
    return ours.seconds, storm.seconds, ours.megabytes
