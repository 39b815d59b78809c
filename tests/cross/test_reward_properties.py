"""Each command, on a property with a reward. One of the values is infinite."""

import json

import pytest

from tests.cross.inputs import ERRAND

PROPERTIES = {
    'R{"trips"}max=? [ C ]': "inf",
    'R{"trips"}max=? [ Fc "there" ]': 2,
    'R{"trips"}min=? [ F "there" ]': 2,
    'Smax=? [ "there" ]': pytest.approx(1 / 3),
}


@pytest.mark.parametrize("text", PROPERTIES)
def test_commands_agree(cli, text, tmp_path):
    model, saved = tmp_path / "errand.nm", tmp_path / "saved.json"
    model.write_text(ERRAND)

    def run(command, *words):
        ran = cli(command, model, *words, "--objective", text, "--json")
        assert ran.code == 0, ran.err
        return json.loads(ran.out, parse_constant=pytest.fail)

    solved = run("solve", "--save", saved, "--verify", "--resilience", "--rules")
    value = solved["result"]
    assert value == PROPERTIES[text] and value == run("probability")["results"][0]["result"]
    assert solved["cost"]["value"] == solved["cost"]["guaranteed"] == value
    assert run("explain", "--at", "x=0")["cost"]["value"] == value
    assert run("solve", "--disable", "back")["result"] != "inf"
    assert run("simulate", "--steps", 20, "--seed", 1)["costs"]["trips"]["mean_total"] > 0
    run("verify", saved)
    exported = cli("export", model, "--objective", text, "--to", "python", "-o", tmp_path / "c.py")
    assert exported.code == 0
