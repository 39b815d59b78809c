"""Runs benchmark suites, and prints a Markdown table for each. Wrong answers end it with code 1."""

import argparse
import sys

from tests.bench import (
    changes,
    control,
    costs,
    cycles,
    hoa,
    learning,
    maps,
    parity,
    plants,
    prism,
    scale,
    steering,
    sweeps,
    temporal,
    words,
)
from tests.bench.running import Limits, WrongAnswerError

SUITES = {
    "large": scale.large,
    "yardstick": scale.yardstick,
    "deep": scale.deep,
    "shapes": scale.shapes,
    "reading": scale.reading,
    "verifying": scale.verifying,
    "plot": scale.plot,
    "parity": parity.parity,
    "exponential": parity.exponential,
    "regions": prism.regions,
    "probabilities": prism.probabilities,
    "rewards": prism.rewards,
    "templates": prism.templates,
    "prism-rows": prism.prism_rows,
    "costs": costs.costs,
    "pig": cycles.pig,
    "composition": changes.composition,
    "survival": changes.survival,
    "control": control.control,
    "sweeps": sweeps.sweeps,
    "maps": maps.maps,
    "warehouses": maps.warehouses,
    "plants": plants.plants,
    "translation": temporal.translation,
    "requirements": temporal.requirements,
    "hoa": hoa.hoa,
    "steering": steering.steering,
    "learning": learning.learning,
    "words": words.words,
    "pictures": words.pictures,
}


def main():
    parser = argparse.ArgumentParser("python -m tests.bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--timeout", type=float, default=Limits.seconds, help="for each case")
    parser.add_argument("--max-memory", type=float, default=Limits.gigabytes, help="in GB")
    parser.add_argument("--repeats", type=int, default=Limits.repeats, help="for each median")
    parser.add_argument("--only", action="append", metavar="MODEL", help="of the PRISM models")
    args = parser.parse_args()
    if unknown := set(args.suites) - SUITES.keys():
        parser.error(f"unknown suites: {', '.join(sorted(unknown))}")
    Limits.seconds, Limits.gigabytes = args.timeout, args.max_memory
    Limits.repeats, Limits.only = max(args.repeats, 1), args.only
    for name in args.suites or SUITES:
        print(f"\n## {name}\n", flush=True)
        try:
            for line in SUITES[name]():
                print(line, flush=True)
        except WrongAnswerError as error:
            sys.exit(f"WRONG ANSWER: {error}")


if __name__ == "__main__":
    main()
