"""Large PRISM models beside PRISM-games and Storm: regions, probabilities and rewards."""

import math
from functools import partial

import symsynth as library
from tests.bench.checkers import Table, prism_games, result_of, side_by_side, storm
from tests.bench.running import Limits, call, expect, header, row, symsynth
from tests.support.data import SHARED, prism_options, rows

MODELS, PROPERTIES = SHARED / "prism" / "models", SHARED / "properties"


def _name(case):
    return case["model"].rpartition("/")[2].removesuffix(".prism")


def _cases(table):
    return [case for case in rows(table) if not Limits.only or _name(case) in Limits.only]


def _ours(command, model, case, objective, *options):
    constants = ["-c", case["constants"]] * (case["constants"] != "-")
    return symsynth(command, model, "--objective", objective, *constants, *options)


def _our_regions(case):
    objective = f"{case['objective']} {case['target']}"
    coalition = ["--coalition", case["coalition"]] * (case["coalition"] != "-")
    outcome = _ours("solve", MODELS / case["model"], case, objective, "--positive", *coalition)
    if not outcome.failed:
        regions = outcome.json["regions"]
        found = [outcome.json["vertices"], regions["almost_sure"], regions["positive"]]
        expected = [int(case[key]) for key in ("states", "almost_sure", "positive")]
        expect(found, expected, case["model"])
    return outcome


def regions():
    """Value iteration is cut short, so that PRISM-games does little more than find the regions."""
    yield (table := Table()).header
    for case in _cases(SHARED / "prism" / "large.tsv"):
        model, constants = MODELS / case["model"], case["constants"]
        who = "" if case["coalition"] == "-" else f"<<{case['coalition']}>> "
        path = f"[ F {case['target']} ]"
        symbolic, explicit = (
            prism_games(model, constants, f"{who}Pmax=? {path}", engine, "-absolute", "-e", 10)
            for engine in ("-mtbdd", "-explicit")
        )
        by_storm = storm("symbolic", model, constants, f"{who}Pmax>=1 {path}")
        ours, prism, other = side_by_side(partial(_our_regions, case), symbolic, by_storm)
        if prism:
            # Its other engine needs no more time than it takes to see that it is slower.
            second = explicit(min(prism.seconds, Limits.seconds))
            prism = min(prism, second, key=lambda each: each.seconds)
        if other and not other.failed:
            expect(result_of(other), int(case["states"]), f"Storm's states of {case['model']}")
        yield table.row(_name(case), ours, prism, other)
    yield from table.means()


def _check(case, found, tolerance, who="symsynth"):
    close = math.isclose(float(found), float(case["result"]), rel_tol=tolerance)
    expect(close, True, f"{case['model']}: whether the {found} of {who} is {case['result']}")


def _tolerance(case):
    """A result with few digits is rounded."""
    return 1e-5 if len(case["result"]) < 11 else 1e-9


def _values(name):
    yield (table := Table()).header
    for case in _cases(PROPERTIES / name):
        asked = PROPERTIES / case["model"], case["constants"], case["property"]
        ours, prism, other = side_by_side(
            partial(_ours, "probability", asked[0], case, case["property"]),
            prism_games(*asked, f"-{case['prism_engine']}"),
            storm("sparse", *asked),
        )
        if not ours.failed:
            _check(case, ours.json["results"][0]["result"], _tolerance(case))
        # The peers are asked the same question, but PRISM-games stops when little changes.
        for who, theirs in (("PRISM-games", prism), ("Storm", other)):
            if theirs and not theirs.failed:
                _check(case, result_of(theirs), 1e-2, who)
        yield table.row(_name(case), ours, prism, other)
    yield from table.means()


def probabilities():
    return _values("large.tsv")


def rewards():
    return _values("rewards-large.tsv")


def templates():
    """What an optimal template with its guarantee takes, where `probabilities` finds the value."""
    yield header("model", "solve --optimal", "MB")
    for case in _cases(PROPERTIES / "large.tsv"):
        ours = _ours("solve", PROPERTIES / case["model"], case, case["property"], "--optimal")
        if not ours.failed:
            _check(case, ours.json["result"], _tolerance(case))
            chances = ours.json["probability"]
            expect(chances["guaranteed"] >= chances["lower"] * (1 - 1e-6), True, "the guarantee")
        yield row(_name(case), ours, round(ours.megabytes))


def check_model(model):
    """All rows of one model. Returns how many were checked, verified, and compared."""
    checked = verified = compared = 0
    for case in rows(SHARED / "prism" / "expected.tsv"):
        if case["model"] == model:
            game = library.load(MODELS / model, **prism_options(case))
            objective = f"{case['objective']} {case['target']}"
            solution = library.solve(game, objective, positive=True)
            found = [
                each.count() for each in (game.vertices, solution.almost_sure, solution.positive)
            ]
            assert found == [int(case[key]) for key in ("states", "almost_sure", "positive")]
            checked += 1
            if found[0] <= 10_000:
                assert solution.verify() and library.solve(game, objective).verify()
                verified += 1
                for kind in ("GF", "FG") if game.players else ():
                    assert library.compare(game, f"{kind} {case['target']}", positive=True)
                    compared += 1
    return checked, verified, compared


def prism_rows():
    models = dict.fromkeys(case["model"] for case in rows(SHARED / "prism" / "expected.tsv"))
    totals = [
        sum(column) for column in zip(*(call(check_model, model) for model in models), strict=True)
    ]
    yield "{} rows have the expected counts, {} were verified, {} comparisons agree.".format(
        *totals or (0, 0, 0)
    )
