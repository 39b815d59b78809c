import pytest

import symsynth
from symsynth.api.probability import probabilities
from tests.support.data import SHARED, constants_of, needs_shared, rows
from tests.support.games import EFFORT

ROWS = rows(SHARED / "properties" / "expected.tsv")


def result_of(row):
    constants = constants_of(row)
    declarations = row["declarations"] if row["declarations"] != "-" else ""
    file = symsynth.Properties(f"{declarations}\n{row['property']}")
    game = symsynth.load(SHARED / "properties" / "models" / row["model"], constants=constants)
    own = {name: value for name, value in constants.items() if name in file.constants}
    (result,) = probabilities(game, [file.pick(constants=own)])
    return result


def check(row):
    result = result_of(row)
    assert not result.unsupported
    if row["result"] in ("true", "false"):
        assert result.result is (row["result"] == "true")
        return
    expected = float(row["result"])
    tolerance = {"qvbs": 1e-12 * expected, "prism-tests": 1e-5 * expected}.get(row["source"], 1e-5)
    assert result.lower - tolerance <= expected <= result.upper + tolerance
    assert result.lower <= result.result <= result.upper <= result.lower * (1 + 1e-6)


@needs_shared
@pytest.mark.parametrize(
    "row",
    [row for row in ROWS if EFFORT > 1 or row["source"] != "qvbs"][:: 1 if EFFORT > 1 else 4],
    ids=lambda row: row["model"],
)
def test_known_results(row):
    check(row)
