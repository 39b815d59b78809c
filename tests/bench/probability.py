"""Values of large PRISM models, beside PRISM-games and Storm, and what a template costs on top."""

import math
import shutil
from importlib.util import find_spec
from statistics import geometric_mean

from tests.bench.running import call, expect, header, repeated, row, run, symsynth, timed
from tests.support.data import SHARED, rows

FOLDER = SHARED / "properties"


def _ours(case, command, *options):
    constants = case["constants"].split(",") if case["constants"] != "-" else []
    words = [word for constant in constants for word in ("-c", constant)]
    model = FOLDER / case["model"]
    return symsynth(command, model, "--objective", case["property"], *words, *options)


def _prism_seconds(case):
    if not shutil.which("prism"):
        return float(case["prism_s"])
    words = ["-pf", case["property"], f"-{case['prism_engine']}", "-javamaxmem", "6g"]
    words += ["-const", case["constants"]] * (case["constants"] != "-")
    return run("prism", FOLDER / case["model"], *words).seconds


def storm_value(model, constants, text):
    """Storm's sparse engine with its default method, by stormpy 2."""
    import stormpy

    def check():
        program = stormpy.parse_prism_program(str(FOLDER / model))
        goal = stormpy.parse_property(text, program)
        program, (goal,) = stormpy.instantiate_constants(program, constants.strip("-"), goal)
        built = stormpy.build_model(program, [goal])
        return str(stormpy.model_checking(built, goal)[built.initial_states[0]])

    return timed(check)


def _check(case, found):
    """A result with five digits is only rounded."""
    rounding = 1e-5 if len(case["result"]) < 8 else 1e-9
    close = math.isclose(found, float(case["result"]), rel_tol=rounding)
    expect(close, True, f"{case['model']}: whether {found} is {case['result']}")


def probability():
    cases, speedups = rows(FOLDER / "large.tsv"), []
    if not cases:
        yield "skipped: the public models are absent"
        return
    prism = "PRISM-games" if shutil.which("prism") else "PRISM-games, as recorded"
    yield header(
        "model", "states", "probability", "MB", prism, "speed-up", "Storm", "solve --optimal", "MB"
    )
    for case in cases:
        values = repeated(lambda case=case: _ours(case, "probability"))
        template, theirs, storm = _ours(case, "solve", "--optimal"), _prism_seconds(case), "–"
        if not values.failed:
            _check(case, values.json["results"][0]["result"])
        if not template.failed:
            _check(case, template.json["result"])
            chances = template.json["probability"]
            expect(chances["guaranteed"] >= chances["lower"] * (1 - 1e-6), True, "the guarantee")
        if find_spec("stormpy") and not case["property"].startswith("<<"):
            answer = call(storm_value, case["model"], case["constants"], case["property"])
            storm = answer[0] if answer else "over the limit"
        speedups.append(theirs / values.seconds)
        yield row(
            case["model"].rpartition("/")[2].partition(".")[0],
            int(case["states"]),
            values,
            round(values.megabytes),
            theirs,
            f"{speedups[-1]:.1f}",
            storm,
            template,
            round(template.megabytes),
        )
    if all(speedups):
        yield f"\nGeometric mean of the speed-ups: {geometric_mean(speedups):.1f}."
