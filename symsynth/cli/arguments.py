"""The commands and their options."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable

from symsynth import __version__

_OVERVIEW = """\
examples:
  symsynth solve specs/patrol.game -c N=16
  symsynth solve specs/rover.prism --objective '<<rover>> P>=1 [ G F "site" ]'
  symsynth explain specs/charger.game --at 'place == ledge'
  symsynth export specs/patrol.game --to c --output controller.c

'symsynth COMMAND --help' says more. Exit codes: 0 done, whoever wins; 1 a verification or
comparison failed; 2 bad input or usage; 3 a limit was hit."""

_COMMANDS = {
    "check": (
        "compile a game, and print its size, objectives and warnings",
        ["specs/plant.game -c N=100"],
    ),
    "solve": (
        "compute the winning regions and a strategy template",
        [
            "specs/patrol.game --objective safe --objective 'GF x == 3 & y == 3'",
            "specs/patrol.game --positive --verify",
            "specs/lake.game --optimal",
            "specs/battery.game --minimize money",
            "specs/drone.game --minimize time --risk 0.01",
            "specs/patrol.game --disable stay --save patrol.json",
        ],
    ),
    "probability": (
        "compute the best chance of winning, or all properties of a PRISM file",
        ["specs/lake.game", "specs/rover.prism specs/rover.props"],
    ),
    "sweep": (
        "solve for many constants and faults, on all cores or on a cluster",
        [
            "specs/patrol.game -c N=8:4:16 --output patrol.csv",
            "specs/charger.game --faults 2 --timeout 60 --output faults.jsonl",
        ],
    ),
    "verify": ("check a template against the objectives", ["specs/patrol.game patrol.json"]),
    "compare": ("solve symbolically and explicitly, and compare", ["specs/patrol.game --positive"]),
    "diff": ("tell which of two templates is more permissive", ["specs/patrol.game a.json b.json"]),
    "shrink": (
        "find a smaller template that allows the same paths",
        ["specs/patrol.game patrol.json --save small.json"],
    ),
    "simulate": (
        "play a controller against an opponent",
        ["specs/patrol.game --opponent hostile --seed 1"],
    ),
    "explain": (
        "say why one vertex is won or lost, and what the template says there",
        ["specs/patrol.game --at 'turn = robot, x = 5, y = 2, u = 6, v = 2'"],
    ),
    "draw": (
        "draw regions and template as SVG, PNG or DOT",
        [
            "specs/charger.game --output charger.svg",
            "specs/patrol.game --grid x,y --where 'turn == robot & u "
            "== 6 & v == 3' --output map.png",
        ],
    ),
    "export": (
        "write a stand-alone controller, or the game or solution for another tool",
        ["specs/patrol.game --to python --output controller.py"],
    ),
}


def _size(text: str) -> int:
    match = re.fullmatch(r"(\d{1,15}(?:\.\d+)?)\s*(?:([KMGT])i?)?B?", text.strip(), re.IGNORECASE)
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"'{text}' is no size; write it as 500M or 2G")
    return math.ceil(float(match[1]) * (1 << 10 * " KMGT".index((match[2] or " ").upper())))


def _at_least(least: float, kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= kind(text) < math.inf:
            raise argparse.ArgumentTypeError(f"must be at least {least}")
        return kind(text)

    return number


def _share(text: str) -> float:
    """Whether it is in range is for `solve` to say."""
    try:
        return float(f"{text.strip()[:-1].strip()}e-2" if text.strip().endswith("%") else text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is no number; write it as 0.01 or 1%") from None


def _game_options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument(
        "game", metavar="GAME", help="a .game, PRISM, PGSolver or HOA file; - for standard input"
    )
    add = parser.add_argument_group("the game").add_argument
    add(
        "-c",
        "--const",
        dest="constants",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set constants, as in -c N=3,k=2; -c MAP=@FILE reads a table",
    )
    add(
        "--objective",
        dest="objectives",
        action="append",
        metavar="OBJECTIVE",
        help=(
            "a name, an LTL formula or a PRISM property; repeat it for a "
            "conjunction (default: all the file's)"
        ),
    )
    add(
        "--automaton",
        dest="automata",
        action="append",
        default=[],
        metavar="FILE",
        help="an objective, as a deterministic automaton in HOA format; repeatable",
    )
    add("--tick", metavar="EXPR", help="the vertices whose moves take time (default: all)")
    add("--props", metavar="FILE", help="take a PRISM property from a .props file")
    add("--property", metavar="NAME", help="which one, by name or number, if the file has several")
    add(
        "--coalition",
        metavar="PLAYERS",
        help="the players of a PRISM game who are Even, as in p1,p2",
    )
    add(
        "--format",
        choices=("game", "pgsolver", "prism", "hoa"),
        help="default: told by suffix and content",
    )
    add("--parity", choices=("max", "min"), default="max", help="of a PGSolver file (default: max)")
    add("--all-vertices", action="store_true", help="keep the vertices that init cannot reach")
    add = parser.add_argument_group("running").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add(
        "--backend",
        choices=("cudd", "oxidd", "autoref"),
        help="the BDD library (default: cudd if installed, else oxidd)",
    )
    add(
        "--order",
        metavar="VARIABLES",
        help="the variable order, as in 'turn, x+u, y+v'; + interleaves",
    )
    add("--reorder", action="store_true", help="let CUDD reorder the variables as it goes")
    add("--stats", action="store_true", help="report where time and nodes go, on standard error")
    add(
        "--timeout", type=_at_least(0.001, float), metavar="SECONDS", help="give up after this long"
    )
    add("--max-memory", type=_size, metavar="SIZE", help="give up beyond this much, as in 2G")
    return parser


def _solving_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--positive",
        action="store_true",
        help="win with positive probability, not only almost surely",
    )
    add("--optimal", action="store_true", help="win with the best probability there is")
    add(
        "--risk",
        type=_share,
        metavar="R",
        help="lose with at most this probability, as in 0.01 or 1%%; the shield may use the slack",
    )
    add("--minimize", metavar="COST", help="win as cheaply as can be, by this cost of the game")
    add("--maximize", metavar="COST", help="the same, for a reward")
    add("--discount", type=_share, metavar="G", help="weigh each tick's cost G times the last's")
    add(
        "--disable",
        action="append",
        default=[],
        metavar="EDGES",
        help="a fault: MOVE, 'MOVE when EXPR', or a predicate over x and x'; repeatable",
    )
    add(
        "--reuse",
        metavar="FILE",
        help="start from a saved solution, and keep its objectives and faults",
    )
    add(
        "--construction",
        choices=("repaired", "published"),
        default="repaired",
        help="published is the paper's, as printed",
    )
    add("--shrink", action="store_true", help="make the template as small as can be")


def _template_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--list", action="store_true", help="list the vertices and edges")
    add("--rules", action="store_true", help="print all rules, in full")
    add("--ltl", action="store_true", help="print the LTL formula that the template induces")
    add("--save", metavar="FILE", help="save the solution")


def build_parser(only: str | None) -> argparse.ArgumentParser:
    """With `only`, the other commands are left out, which saves time at start-up."""
    layout = argparse.RawDescriptionHelpFormatter
    about = "Strategy templates for stochastic games, synthesized on BDDs."
    parser = argparse.ArgumentParser(
        "symsynth", description=about, epilog=_OVERVIEW, formatter_class=layout
    )
    parser.add_argument("--version", action="version", version=f"symsynth {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    shared = _game_options()
    for name in [only] if only in _COMMANDS else _COMMANDS:
        summary, examples = _COMMANDS[name]
        command = commands.add_parser(
            name,
            parents=[shared],
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            epilog="\n".join(["examples:", *(f"  symsynth {name} {each}" for each in examples)]),
            formatter_class=layout,
            allow_abbrev=False,
        )
        command.usage = f"symsynth {name} GAME{_OPERANDS.get(name, '')} [options]"
        _own_options(name, command)
    return parser


_OPERANDS = {
    "probability": " [PROPS]",
    "verify": " TEMPLATE",
    "shrink": " TEMPLATE",
    "diff": " A B",
    "explain": " --at EXPR",
    "draw": " --output FILE",
    "export": " --to FORMAT --output FILE",
}


def _controller_options(command: argparse.ArgumentParser, *others: str) -> None:
    command.add_argument(
        "--strategy",
        choices=("directed", "fastest", "cheapest", *others),
        help="default: cheapest if a cost is asked for, else directed",
    )
    command.add_argument(
        "--patience",
        type=_at_least(0, int),
        metavar="N",
        help="how long the controller lets work wait",
    )


def _sweep_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "the sweep",
        "-c takes ranges, as in -c N=1:5 or -c p=0.1:0.2:0.9 (LOW:STEP:HIGH).\n"
        "--timeout and --max-memory hold for each case.",
    ).add_argument
    add("--output", "-o", metavar="FILE", help="a .jsonl or .csv file; a second run goes on in it")
    add(
        "--faults",
        type=_at_least(0, int),
        default=0,
        metavar="K",
        help="also try each set of up to K of Even's moves as faults",
    )
    add("--jobs", "-j", type=_at_least(1, int), metavar="N", help="cases at once (default: cores)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster of this scheduler")
    add("--retry", action="store_true", help="solve the cases again whose rows have an error")
    add("--verify", action="store_true", help="check each template independently")
    add("--rules", action="store_true", help="put the rules of each template in its row")


def _own_options(name: str, command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    template = "a file from --save, or the output of solve --json --list"
    if name in ("solve", "sweep", "simulate", "explain", "draw", "export"):
        _solving_options(command)
    if name in ("solve", "shrink"):
        _template_output(command)
    if name in ("verify", "shrink"):
        add("template", metavar="TEMPLATE", help=template)
    if name in ("solve", "verify"):
        add(
            "--guarantee",
            action="store_true",
            help="compute the least chance of winning under the template",
        )
    if name == "solve":
        add("--verify", action="store_true", help="check the template independently")
        add("--resilience", action="store_true", help="report what the loss of each move would do")
    elif name == "sweep":
        _sweep_options(command)
    elif name == "diff":
        add("a", metavar="A", help=template)
        add("b", metavar="B", help="another")
    elif name == "compare":
        add("--positive", action="store_true", help="compare the positive regions too")
        add("--with", dest="peer", choices=("oink",), help="also run that program, from the PATH")
    elif name == "simulate":
        _controller_options(command, "round-robin", "weighted", "published")
        add("--alpha", type=float, default=0.5, help="how fast co-live edges fade (default: 0.5)")
        add("--beta", type=float, default=2.0, help="the weight of live edges (default: 2)")
        add("--steps", type=_at_least(0, int), default=1000, help="in each run (default: 1000)")
        add("--runs", type=_at_least(1, int), default=1)
        add("--seed", type=int, help="makes the runs repeatable")
        add(
            "--from",
            dest="start",
            metavar="EXPR",
            help="where to start (default: initial, else any covered)",
        )
        add("--opponent", choices=("random", "hostile"), default="random")
        add(
            "--trace",
            metavar="FILE",
            help="write the play, one vertex a line; - for standard output",
        )
    elif name == "explain":
        add(
            "--at",
            metavar="EXPR",
            required=True,
            help="one vertex, as in 'x == 1 & y == 2' or 'x = 1, y = 2'",
        )
    elif name == "draw":
        add(
            "--output", "-o", metavar="FILE", required=True, help="ends in .svg, .png, .pdf or .dot"
        )
        add(
            "--at",
            metavar="EXPR",
            help="draw the neighbourhood of this vertex, or start the run there",
        )
        add(
            "--radius",
            type=_at_least(0, int),
            default=2,
            help="of the neighbourhood, in moves (default: 2)",
        )
        add("--grid", metavar="X,Y", help="draw a map over these two variables")
        add("--where", metavar="EXPR", help="which vertices the map shows")
        add(
            "--run",
            type=_at_least(1, int),
            nargs="?",
            const=300,
            default=0,
            metavar="STEPS",
            help="draw a simulated run on the map (default: 300 steps)",
        )
        add("--shade", action="store_true", help="shade the map by the best chance of winning")
    elif name == "export":
        add("--to", choices=("python", "c", "pgsolver", "sol", "dot"), required=True)
        _controller_options(command)
        add("--output", "-o", metavar="FILE", required=True, help="- for standard output")
