"""Seeded random PRISM models, and their states and distributions as we and Storm see them."""

import json
from collections import Counter
from fractions import Fraction

TYPES = ("dtmc", "mdp", "smg")


class _Writer:
    def __init__(self, random, kind):
        self.random, self.kind, self.pick = random, kind, random.choice
        self.numbers, self.flags = ["g", "x", "y", "z"], ["b", "c"]

    def number(self, depth=2):
        if not depth or self.random.random() < 0.4:
            return self.pick([*self.numbers, *self.numbers, "0", "1", "2", "K"])
        form = self.pick(
            ["({0}+{1})", "({0}*{1})", "min({0},{1})", "max({0}-{1},0)", "mod({0},3)",
             "floor({0}/2)", "ceil({0}/({1}+1))", "pow(mod({0},3),2)", "({2} ? {0} : {1})"]
        )  # fmt: skip
        return form.format(self.number(depth - 1), self.number(depth - 1), self.test(depth - 1))

    def test(self, depth=2):
        if not depth or self.random.random() < 0.5:
            sign = self.pick(["=", "!=", "!=", "<", "<=", ">="])
            compared = f"{self.number(depth // 2)}{sign}{self.number(0)}"
            return self.pick([compared, compared, f"{self.pick(self.numbers)}/4<0.5", *self.flags])
        form = self.pick(["!({0})", "({0} & {1})", "({0} | {1})", "({0} | {1})", "({0} => {1})"])
        return form.format(self.test(depth - 1), self.test(depth - 1))

    def probabilities(self):
        n = self.pick(self.numbers)
        return self.pick(
            [["1"], ["0.5", "0.5"], ["p", "1-p"], ["0.25", "0.25", "0.5"], ["1/3", "1/6", "1/2"],
             [f"1/({n}+2)", f"({n}+1)/({n}+2)"], [f"min({n},2)/2", f"1-min({n},2)/2"],
             [f"pow(0.5,{n}+1)", f"1-pow(0.5,{n}+1)"], ["(b ? p : 0.5)", "(b ? 1-p : 0.5)"]]
        )  # fmt: skip

    def update(self, writable):
        values = {
            name: self.test(1) if name in self.flags else f"mod({self.number()}+1,3)"
            for name in writable
            if self.random.random() < 0.6
        }
        return " & ".join(f"({name}'={value})" for name, value in values.items()) or "true"

    def module(self, name, declarations, variables, turns):
        """`turns` gives, for each action that it may use, when its owner may move."""
        lines = [f"module {name}", declarations]
        for action in [*turns, *self.random.choices([*turns], k=self.random.randint(0, 3))]:
            writable = [*variables, "g"] if not action else variables
            outcomes = " + ".join(f"{p} : {self.update(writable)}" for p in self.probabilities())
            guard = self.pick([self.test(), self.test(), "true"])
            if self.kind == "smg":
                guard = f"{turns[action]} & ({guard})"
            lines.append(f"  [{action}] {guard} -> {outcomes};")
        return "\n".join([*lines, "endmodule"])

    def model(self):
        lines = [self.kind, "const int K = 2;", "const int L = 1;", "const double p = 0.125;"]
        if self.kind == "smg":
            lines += ["player one A, B, [s], [t], [u] endplayer", "player two C, [v] endplayer"]
        lines += ["global g : [0..2];", f"formula f = {self.number()};"]
        self.numbers.append("f")
        lines.append(f"formula h = {self.test()};")
        own = "  x : [0..2] init 1; b : bool;"
        swap = self.pick(["", ", t=u", ", K=L", ", s=t, t=s, K=L"])
        first = self.module("A", own, ["x", "b"], dict.fromkeys(["", "s", "t"], "g!=1"))
        self.flags.append("h")
        turns = {"": "g=1", "s": "true", "u": "g!=1", "v": "g=1"}
        last = self.module("C", "  z : [0..3];", ["z"], turns)
        copy = f"module B = A [x=y, y=x, b=c, c=b{swap}] endmodule"
        return "\n".join([*lines, first, copy, last, ""])


def random_model(random, kind):
    return _Writer(random, kind).model()


def _key(state):
    return tuple(sorted(state.items()))


def distribution(model, point):
    """The exact probability of each successor of a random vertex."""
    arena = model.arena
    targets = list(arena.successors(point).points())
    own = [each for each in model.chance.outcomes if arena.set(each.part.sources).holds(point)]
    weights = {t: sum(each.weight for each in own if each.part.holds(point, t)) for t in targets}
    total = sum(weights.values())
    return {t: weights[t] / total if total else Fraction(1, len(targets)) for t in targets}


def our_choices(game, chain):
    """For each state, the distribution of each of its choices."""
    model, found = game._model, {}
    arena = model.arena
    keys = {p: _key(arena.notation.vertex(arena.space, p)) for p in arena.states.points()}
    for state, key in keys.items():
        found[key] = [
            {keys[target]: p for target, p in distribution(model, helper).items()}
            for helper in arena.successors(state).points()
        ]
        if chain:
            mixed = Counter()
            for share, choice in zip(distribution(model, state).values(), found[key], strict=True):
                mixed.update({target: share * p for target, p in choice.items()})
            found[key] = [mixed]
    return found


def storms_choices(stormpy, path):
    options = stormpy.BuilderOptions()
    options.set_build_state_valuations()
    model = stormpy.build_model(stormpy.parse_prism_program(str(path)), options=options)
    keys = [_key(json.loads(str(model.state_valuations.to_json(s.id)))) for s in model.states]
    return {
        keys[state.id]: [
            {keys[edge.column]: edge.value for edge in action.transitions if edge.value}
            for action in state.actions
        ]
        for state in model.states
    }


def rounded(choices):
    """Comparable, whatever the order and the last digits."""
    return {
        state: sorted(sorted((t, round(float(p) + 1e-13, 9)) for t, p in d.items()) for d in own)
        for state, own in choices.items()
    }
