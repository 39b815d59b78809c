import pytest

import symsynth
from tests.support.data import SHARED, constants_of, needs_shared, rows
from tests.support.games import EFFORT

ROWS = rows(SHARED / "properties" / "rewards.tsv")
# The models of the benchmark set take up to seconds each.
QUICK = [row for row in ROWS if not row["source"].startswith("QVBS")][::6]


@needs_shared
@pytest.mark.filterwarnings("ignore:.*(PRISM|counted as equal)")
@pytest.mark.parametrize("row", ROWS if EFFORT > 1 else QUICK, ids=lambda row: row["model"])
def test_known_results(row):
    game = symsynth.load(SHARED / "properties" / row["model"], constants_of(row))
    (found,) = symsynth.probabilities(game, row["property"])
    if row["result"] in ("true", "false"):
        assert found.result is (row["result"] == "true")
    elif row["result"] == "inf":
        assert found.to_json()["result"] == found.to_json()["lower"] == "inf"
    else:
        expected = float(row["result"])
        leeway = abs(expected) * (1e-12 if row["source"] in ("Storm exact", "QVBS exact") else 1e-4)
        assert found.lower - leeway <= expected <= found.upper + leeway
        assert found.lower <= found.result <= found.upper <= found.lower + 1e-6 * abs(expected)
