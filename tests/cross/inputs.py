"""One small input of each format and with each feature, for the tests that cross them."""

from typing import NamedTuple

from tests.support.data import SPECS

BOARD = """
const ICE = ["..", ".#"];
var row, column: 0..1;
var seen[2][2]: bool;
var turn: {skater, wind};
init turn == skater & row == 0 & column == 0 & forall(i in 0..1: !seen[i][0] & !seen[i][1]);
tick turn == skater;
even when turn == skater then turn' = wind {
  mark:  seen[row][column]';
  glide: random { across @ 3: column' = 1 - column; down @ 1: row == 0 -> row' = 1; }
  back:  row == 1 & ICE[row][column] != "#" -> row' = 0;
}
odd when turn == wind then turn' = skater {
  calm: skip;
  gust: seen[0][0] -> random { clears @ 0.5: !seen[0][0]'; misses @ 0.5: skip; }
}
cost effort { glide: 2; down: 1; mark when row == 1: 0.5; gust: 3; }
"""
ERRAND = """
mdp
module errand
  x : [0..3];
  [fetch] x=0 -> 0.5:(x'=1) + 0.5:(x'=0);
  [fetch] x=0 -> 0.9:(x'=1) + 0.1:(x'=3);
  [back]  x=1 -> (x'=0);
  []      x=0 -> (x'=2);
  [stay]  x=2 -> true;
endmodule
label "there" = x=1;
rewards "trips" [fetch] true : 1; endrewards
"""
CHAIN = """
dtmc
module coin
  s : [0..3];
  [] s=0 -> 0.3:(s'=1) + 0.7:(s'=2);
  [] s=0 -> (s'=3);
  [] s=1 -> (s'=0);
endmodule
"""
TANK = """
var level: real 0..1 cells 8;
var pump: 0..1;
disturbance leak: 0.01..0.05;
noise rain: 0..0.3 cells 2;
init level == 0.4 & pump == 0;
even {
  fill:  pump == 0 -> level' = level + 0.3 - leak & pump' = 1;
  drain: level' = level - 0.3 + rain / 2 & pump' = 0;
  wait:  level < 0.7 -> random { dry @ 3: pump' = 0; wet: level' = level + rain; }
}
cost power { fill: 1 + level; true: 0.1; }
"""
LISTED = (
    "parity 4;\nstart 0;\n0 1,0 0 0,1,3;\n1 2,1 2 0,2;\n2 0,2 1 0,1;\n3 2,2 2 0,4;\n4 1,0 1 4;\n"
)


class Case(NamedTuple):
    """`text` is None for a file in `specs/`. `extra` is one more objective."""

    name: str
    text: str | None
    options: tuple
    extra: str
    fault: str | None = None
    grid: str | None = None

    def written(self, folder):
        if self.text is None:
            return SPECS / self.name
        (folder / self.name).write_text(self.text, encoding="utf-8")
        return folder / self.name


def asking(*objectives):
    return tuple(word for objective in objectives for word in ("--objective", objective))


CASES = {
    "plain": Case("charger.game", None, asking("upright", "charged"), "F place == lobby", "wait"),
    "choices": Case(
        "board.game",
        BOARD,
        asking("GF seen[0][0]", "F seen[1][0]"),
        "G !seen[1][1]",
        "back",
        "column,row",
    ),
    "deadline": Case(
        "board.game",
        BOARD,
        asking("G (seen[0][1] | F<=3 row == 0)", "row == 0 U seen[0][0]"),
        "(GF row == 0) | (FG column == 1)",
        "mark when row == 1",
        "column,row",
    ),
    "next-values": Case(
        "board.game",
        BOARD.replace("calm: skip;", "calm: seen[1][1]' = any;"),
        asking("G (row == 0 => column' >= round(0.6 * column))", "GF seen[0][0]' == seen[0][0]"),
        "F row' > row",
        "back",
        "column,row",
    ),
    "replies": Case(
        "board.game",
        BOARD.replace(
            "row == 0 -> row' = 1;", "row == 0 -> odd { far: row' = 1; near: skip; }"
        ).replace(
            "mark:  seen[row][column]';", "mark: odd { a: seen[row][column]'; b: seen[0][0]'; }"
        ),
        asking("GF seen[0][0]", "F column == 1"),
        "G !seen[1][1]",
        "back",
        "column,row",
    ),
    "plant": Case(
        "tank.game",
        TANK,
        asking("level > 0.1 U level >= 0.625", "F pump == 1"),
        "G level < 0.9",
        "wait when level < 0.2",
        "level,pump",
    ),
    "map": Case(
        "lake.game",
        None,
        ("-c", 'MAP=["SFF","FHF","FFG"]', *asking("arrive")),
        "G row < 2 | column > 0",
        "up",
        "column,row",
    ),
    "mdp": Case("errand.prism", ERRAND, asking('F "there"', "GF x=0"), "G x!=3", "back"),
    "mdp-ltl": Case(
        "errand.prism", ERRAND, asking('<<*>> P>=1 [ x=0 U ("there" & X x=0) ]'), "G x!=3", "x'=2"
    ),
    "dtmc": Case("coin.prism", CHAIN, asking("P>0 [ F<=3 s=2 ]"), "G s!=3"),
    "smg": Case(
        "rover.prism",
        None,
        ("--coalition", "rover", *asking('G !"caught"', 'GF "site"')),
        'F "base"',
        "west when y=0",
        "x,y",
    ),
    "automaton": Case(
        "lift.game",
        None,
        ("-c", "N=3", *asking("safe"), "--automaton", SPECS / "round-trip.hoa"),
        "GF !open",
        "idle",
    ),
    "hoa": Case(
        "two-clients.ehoa", None, (), "G (request_0 => F<=2 grant_0)", "grant_1' & request_0"
    ),
    "pgsolver": Case("two.gpg", LISTED, asking("p1", "p2"), "G (v == 1 => X v != 4)", "v' == 3"),
}

_ERRAND_ONCE = CASES["mdp"]._replace(options=asking('F "there"'), extra="F x=0")
_DRONE = Case(
    "drone.game",
    None,
    ("-c", 'MAP=["S.X.","...G"]', *asking("mission")),
    "F y == 1",
    "south",
    "x,y",
)
# Each kind of cost, and a risk, on the formats that have them. With each, its options.
WITH_NUMBERS = {
    "average-choices": (CASES["choices"], "--minimize effort"),
    "discounted-deadline": (CASES["deadline"], "--maximize effort --discount 0.9"),
    "discounted-mdp": (_ERRAND_ONCE, "--minimize trips --discount 0.5"),
    "total-mdp": (_ERRAND_ONCE, "--minimize trips"),
    "total-optimal-map": (_DRONE, "--minimize time --optimal"),
    "total-risk-map": (_DRONE, "--minimize time --risk 0.01"),
    "total-risk-plant": (CASES["plant"], "--minimize power --risk 0.3"),
    "risk-mdp": (CASES["mdp"], "--risk 0.2"),
    "risk-smg": (CASES["smg"], "--risk 0.5"),
    "risk-pgsolver": (CASES["pgsolver"], "--risk 0.5"),
}
