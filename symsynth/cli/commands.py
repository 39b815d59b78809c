"""One function for each command. Each returns the exit code."""

from __future__ import annotations

import json
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import asdict
from typing import Any

from symsynth.api import template as templates
from symsynth.api.game import Game
from symsynth.api.losses import losing_start
from symsynth.api.solution import Solution
from symsynth.api.template import Template
from symsynth.base import files, progress
from symsynth.base.json_text import finite_or_text
from symsynth.cli import inputs, wording
from symsynth.cli.terminal import DONE, FAILED, complain, say
from symsynth.describe.amounts import counted, cut
from symsynth.model.result import PUBLISHED


def _print(args: Namespace, data: dict[str, Any], text: str) -> None:
    say(json.dumps(data) if args.json else text)


def check(args: Namespace) -> int:
    game = inputs.read(args)
    say(json.dumps(game.to_json()) if args.json else str(game))
    return DONE


def solve(args: Namespace) -> int:
    solved = inputs.solved(args, inputs.read(args))
    solution = solved.solution
    if args.save:
        solution.save(args.save)
    verdict = solution.verify() if args.verify or solution.step == PUBLISHED else None
    losses = solution.resilience() if args.resilience else None
    losing = losing_start(solution)
    guarantee = _guarantee(args, solution.game, solution.template)
    with progress.phase("describing the result"):
        data = solution.to_json(lists=args.list) | guarantee | _in_full(args, solution.template)
        if args.json:
            data |= wording.derivation_json(solved)
            data |= {} if losing is None else {"incompatible_objectives": losing[1]}
            data |= {} if verdict is None else {"verification": verdict.to_json()}
            data |= {} if losses is None else {"resilience": [*map(_loss_json, losses)]}
            text = json.dumps(data)
        else:
            parts = [str(solution), *wording.derivation(solved)]
            parts += [] if losing is None else [wording.advice(solution, *losing, args.game)]
            parts += wording.guarantee(guarantee) or wording.what_next(solution)
            parts += [] if losses is None else [wording.resilience(losses)]
            parts += [] if verdict is None else [str(verdict)]
            text = "\n\n".join(parts + wording.in_full(data))
    say(text)
    if verdict is not None and not verdict and args.json:
        complain(str(verdict))
    return DONE if verdict is None or verdict else FAILED


def _loss_json(loss: Any) -> dict[str, Any]:
    return {key: finite_or_text(each) for key, each in loss._asdict().items()}


def _in_full(args: Namespace, template: Template) -> dict[str, Any]:
    data: dict[str, Any] = {}
    if args.rules:
        from symsynth.describe.rules import in_words

        # Programs get one rule for each move, and people get those that are alike folded.
        data["rules"] = list(
            map(str, template.rules()) if args.json else in_words(template.rules())
        )
    return data | ({"ltl": template.ltl()} if args.ltl else {})


def probability(args: Namespace) -> int:
    from symsynth.api.probability import probabilities

    game, given, properties = inputs.read_apart(args, all_properties=True)
    results = probabilities(game, given or None) if given or not properties else []
    results += probabilities(game, properties) if properties else []
    for each in results:
        for warning in each.warnings:
            complain(f"warning: {each.property}: {warning}")
    data = {"backend": game.backend, "results": [each.to_json() for each in results]}
    _print(args, data, "\n".join(map(str, results)))
    return DONE


def _guarantee(args: Namespace, game: Game, template: Template) -> dict[str, Any]:
    return {"guarantee": template.guarantee() if game.initial else None} if args.guarantee else {}


def sweep(args: Namespace) -> int:
    from symsynth.cli.sweep import sweep

    return sweep(args)


def verify(args: Namespace) -> int:
    game = inputs.read(args)
    template = Template.load(args.template, game)
    verdict, names = templates.verify(template), template.objectives
    data = {"backend": game.backend, "criterion": template.criterion, "objectives": names}
    covers = counted(template.covered)
    about = cut(f"{template.criterion} winning from {covers}, for {', '.join(names)}")
    guarantee = _guarantee(args, game, template)
    text = "\n".join([about, str(verdict), *wording.guarantee(guarantee)])
    _print(args, data | verdict.to_json() | guarantee, text)
    return DONE if verdict else FAILED


def compare(args: Namespace) -> int:
    from symsynth.api.comparison import compare

    game = inputs.read(args)
    comparison = compare(game, positive=args.positive, peer=args.peer)
    data = {"agree": bool(comparison), "backend": game.backend} | comparison._asdict()
    data["runs"] = [run._asdict() for run in comparison.runs]
    _print(args, data, wording.comparison(comparison))
    return DONE if comparison else FAILED


def diff(args: Namespace) -> int:
    game = inputs.read(args)
    a, b = (Template.load(path, game, as_saved=True) for path in (args.a, args.b))
    difference = templates.diff(a, b)
    data = {
        "relation": difference.relation,
        "only_a": difference.only_a and difference.only_a.to_json(),
        "only_b": difference.only_b and difference.only_b.to_json(),
        "size_a": wording.size_json(difference.size_a),
        "size_b": wording.size_json(difference.size_b),
    }
    _print(args, data, wording.difference(difference))
    return DONE


def shrink(args: Namespace) -> int:
    game = inputs.read(args)
    before = Template.load(args.template, game, as_saved=True)
    after = before.shrink()
    if args.save:
        after.save(args.save)
    data = {"backend": game.backend} | after.to_json(lists=args.list)
    data["size_before"], data["size_after"] = map(wording.size_json, (before.size, after.size))
    data |= _in_full(args, after)
    sizes = wording.sizes({"before": before.size, "after": after.size})
    _print(
        args, data, "" if args.json else "\n\n".join([sizes, str(after), *wording.in_full(data)])
    )
    return DONE


def _solution(args: Namespace, game: Game) -> tuple[Solution, int]:
    """For commands that go on to use it, with the exit code that a published one has earned."""
    solution = inputs.solved(args, game).solution
    if solution.step == PUBLISHED and not solution.verify():
        complain(str(solution.verify()))
        return solution, FAILED
    return solution, DONE


def simulate(args: Namespace) -> int:
    from symsynth.cli.simulation import describe

    solution, code = _solution(args, inputs.read(args))
    settings = {
        key: getattr(args, key)
        for key in ("steps", "runs", "seed", "start", "opponent", "alpha", "beta", "patience")
    }
    with ExitStack() as stack:
        if args.trace:
            stream = stack.enter_context(files.writing(args.trace))
            settings["trace"] = lambda vertex: stream.write(json.dumps(vertex).encode() + b"\n")
        outcome = solution.simulate(args.strategy, **settings)
    data = {
        "backend": solution.game.backend,
        "strategy": outcome.strategy,
        "opponent": args.opponent,
    }
    text = (
        json.dumps(data | asdict(outcome))
        if args.json
        else describe(outcome, args.opponent, solution.criterion)
    )
    (complain if args.trace and files.is_standard_output(args.trace) else say)(text)
    return code


def explain(args: Namespace) -> int:
    game = inputs.read(args)
    vertex = game.vertex(args.at)
    solution, code = _solution(args, game)
    explanation = solution.explain(vertex)
    _print(args, explanation.to_json(), str(explanation))
    return code


def draw(args: Namespace) -> int:
    from symsynth.pictures.drawing import picture_format

    picture_format(args.output, is_map=bool(args.grid))
    solution, code = _solution(args, inputs.read(args))
    grid: Any = args.grid and tuple("".join(args.grid.split()).split(","))
    solution.draw(
        args.output,
        at=args.at,
        radius=args.radius,
        grid=grid,
        where=args.where,
        shade=args.shade,
        run=args.run,
    )
    _wrote(args)
    return code


def export(args: Namespace) -> int:
    from symsynth.export.targets import CONTROLLERS, REDUCTIONS

    game, code = inputs.read(args), DONE
    if args.to in REDUCTIONS and not (args.disable or args.reuse or args.strategy or args.patience):
        game.export(
            args.output, args.to, positive=args.positive or args.optimal or args.risk is not None
        )
    else:
        solution, code = _solution(args, game)
        covered, initial = solution.template.covered, solution.game.initial
        if args.to in CONTROLLERS and not (covered and (initial is None or initial <= covered)):
            missed = "does not cover all initial vertices" if covered else "covers no vertex"
            advice = "; --optimal may give one that does" * (
                solution.positive is None and game.has_chance
            )
            complain(f"warning: the controller {missed}{advice * bool(covered)}")
        solution.export(args.output, args.to, strategy=args.strategy, patience=args.patience)
    _wrote(args)
    return code


def _wrote(args: Namespace) -> None:
    if not files.is_standard_output(args.output):
        _print(args, {"output": args.output}, f"wrote {args.output}")
