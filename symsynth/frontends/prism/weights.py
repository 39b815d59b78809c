"""The probabilities of commands, gathered by value so that no combination of them is listed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from symsynth.bdd import Function
from symsynth.bdd.manager import fold
from symsynth.frontends.prism.commands import CompiledCommand, changed_by, contested_bits
from symsynth.frontends.prism.composition import Composition
from symsynth.model.chance import Outcome
from symsynth.model.relations import Part, cluster
from symsynth.model.space import Space

# A number at each point: the sum of those weights whose sets hold the point.
Weights = dict[Fraction, Function]

# Below this many weights, it costs more to find those that no state has than to keep them.
_FEW = 32


def weighted_outcomes(composition: Composition, states: Function) -> Iterator[Outcome]:
    """Actions whose outcomes are all equally likely need none."""
    weigher = _Weigher(composition.space, states)
    by_weight: dict[Fraction, list[Part]] = {}
    for number, action in enumerate(composition.actions, 1):
        joint = weigher.joint([[*_updates(composition, own)] for own in action.modules])
        for weight, part in joint.items() if len(joint) > 1 else ():
            by_weight.setdefault(weight, []).append(part.where(composition.is_action(number)))
    for weight, parts in by_weight.items():
        yield from (Outcome(weight, composition.back_to_a_state(part)) for part in cluster(parts))
    if composition.model.type == "dtmc":
        yield from _weighted_actions(composition, weigher)


def _updates(
    composition: Composition, commands: Sequence[CompiledCommand]
) -> Iterator[tuple[Fraction, Part]]:
    for command in commands:
        chosen = composition.chosen(command)
        for part, probabilities in command.updates:
            for value, where in probabilities.items():
                if value > 0:
                    yield Fraction(value), part.where(chosen & where)


def _weighted_actions(composition: Composition, weigher: _Weigher) -> Iterator[Outcome]:
    """In a DTMC one helper stands for all enabled combinations of an action's commands."""
    weights = weigher.total(
        (count, where & helpers)
        for action, helpers in zip(composition.actions, composition.helpers, strict=False)
        for count, where in weigher.combinations(
            [command.guard for command in module] for module in action.modules
        ).items()
    )
    for count, helpers in weights.items() if len(weights) > 1 else ():
        yield Outcome(count, composition.entering(helpers).where(composition.choices.none))


class _Weigher:
    """Its results are right at the `states`, and may be anything elsewhere."""

    def __init__(self, space: Space, states: Function) -> None:
        self.space = space
        self.manager = space.manager
        self.states = states

    def total(self, terms: Iterable[tuple[Fraction, Function]]) -> Weights:
        false = self.manager.false
        weights = fold(self._plus, ({w: where} for w, where in terms if where != false), {})
        if len(weights) <= _FEW:
            return weights
        return {w: where for w, where in weights.items() if where & self.states != false}

    def _plus(self, weights: Weights, others: Weights) -> Weights:
        false = self.manager.false
        for weight, where in others.items():
            # As in binary addition: where a weight is there twice, its double is carried.
            while where != false:
                known = weights.pop(weight, false)
                twice = known & where
                if (once := (known | where) & ~twice) != false:
                    weights[weight] = once
                weight, where = 2 * weight, twice
        return weights

    def combinations(self, modules: Iterable[Iterable[Function]]) -> Weights:
        """In how many ways one guard of each module holds."""
        ways = {Fraction(1): self.manager.true}
        for guards in modules:
            ways = self.total(_products(ways, self.total((Fraction(1), g) for g in guards)))
        return ways

    def joint(self, modules: Sequence[Sequence[tuple[Fraction, Part]]]) -> dict[Fraction, Part]:
        """What `synchronise` gives, by probability. Each module lists its updates with theirs."""
        space = self.space
        changed = [changed_by(part for _, part in own) for own in modules]
        contested = contested_bits(changed)
        joint = {frozenset[str](): {Fraction(1): self.manager.true}}
        for own, bits in zip(modules, changed, strict=True):
            terms: dict[frozenset[str], list[tuple[Fraction, Function]]] = {}
            for written, weights in self._by_written(own, bits - contested).items():
                for before, so_far in joint.items():
                    if not before & written:
                        terms.setdefault(before | written, []).extend(_products(so_far, weights))
            joint = {written: self.total(each) for written, each in terms.items()}
        whole = self.total(
            (weight, where & space.frame(contested - written))
            for written, weights in joint.items()
            for weight, where in weights.items()
        )
        every_bit = frozenset[str]().union(*changed)
        return {weight: Part(space, where, every_bit) for weight, where in whole.items()}

    def _by_written(
        self, updates: Iterable[tuple[Fraction, Part]], private: frozenset[str]
    ) -> dict[frozenset[str], Weights]:
        """One module's updates over all its private bits, by the other bits that they write."""
        frames: dict[frozenset[str], Function] = {}
        terms: dict[frozenset[str], list[tuple[Fraction, Function]]] = {}
        for weight, part in updates:
            if part.changed not in frames:
                frames[part.changed] = self.space.frame(private - part.changed)
            term = weight, part.relation & frames[part.changed]
            terms.setdefault(part.changed - private, []).append(term)
        return {written: self.total(each) for written, each in terms.items()}


def _products(left: Weights, right: Weights) -> Iterator[tuple[Fraction, Function]]:
    return ((a * b, here & there) for a, here in left.items() for b, there in right.items())
