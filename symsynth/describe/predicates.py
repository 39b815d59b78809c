"""Turns a BDD into a disjunction of readable terms, each as wide as it can be."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import count, groupby, takewhile

from symsynth.bdd import Function
from symsynth.bdd.narrowing import project_needless
from symsynth.describe.features import Feature, Linear, Named, Phase, Plain, Term
from symsynth.describe.slopes import sloped
from symsynth.describe.thresholds import Threshold, pivots, thresholds
from symsynth.describe.vocabulary import Vocabulary
from symsynth.describe.widening import function_of, grown, stretched, widened

_SLOPED_CELLS = 5
# Each definition that is tried takes a pass over the care set.
_NAMED_NODES = 100_000
# Nobody reads further than this, so later terms get less care.
_READ_TERMS = 8
_CLEARLY_BETTER = 2


class _Idea:
    """A way to begin a term at a point. The longer it has not paid, the less often it is tried."""

    def __init__(self, begin: Callable[[int], Term | None]) -> None:
        self.begin = begin
        self._misses = self._rest = 0

    def is_due(self) -> bool:
        self._rest -= 1
        return self._rest < 0

    def judge(self, paid: bool, patient: bool) -> None:
        self._misses = 0 if paid else self._misses + 1
        self._rest = self._misses // 2 if patient else 3**self._misses - 1


class Cover:
    """Terms whose union agrees with a function on `care`. Lazily: there can be very many.

    Without `steps`, no literal speaks of both ends of an edge. An element of an array with the
    index `own` is what the others are compared with.
    """

    def __init__(
        self,
        words: Vocabulary,
        function: Function,
        care: Function,
        *,
        steps: bool = True,
        own: str = "",
    ) -> None:
        self.words, self.manager, self._steps, self._care = words, words.manager, steps, care
        self._masks, self._own = words.space.edge_masks, own
        self._inside, self._outside = function & care, care & ~function
        self._cells = self._narrow()
        self.remaining = self._inside

    def _narrow(self) -> list[Plain]:
        """Projects away the cells that make no difference, and returns the others."""
        manager = self.manager
        support = manager.support(self._inside) | manager.support(self._outside)
        phases = [each for each in self.words.phases if support.intersection(each.bits)]
        cells = sorted([*phases, *self.words.read_by(support)], key=_reluctance)
        self._dropped = list(support.difference(*(each.bits for each in cells)))
        self._inside = manager.exists(self._dropped, self._inside)
        self._outside = manager.exists(self._dropped, self._outside)
        # An array that can be counted stays or goes as a whole.
        units = groupby(cells, lambda each: self.words.counted(each) or each)
        groups = [[bit for each in unit for bit in each.bits] for _, unit in units]
        self._inside, self._outside, needless = project_needless(
            manager, self._inside, self._outside, groups
        )
        self._dropped += needless
        gone = set(needless)
        return [each for each in cells if gone.isdisjoint(each.bits)]

    def __bool__(self) -> bool:
        """Whether more terms follow."""
        return self.remaining != self.manager.false

    def __iter__(self) -> Iterator[Term]:
        ideas = self._ideas() if self else []
        for number in takewhile(lambda _: self, count()):
            point = self.manager.pick(self.remaining, self._masks)
            term = self._best(point, ideas, careful=number < _READ_TERMS)
            self.remaining &= ~function_of(self.manager, term)
            yield sorted(term, key=lambda literal: self._place(literal[0]))

    def as_thresholds(self) -> list[Threshold]:
        """The function as a bound on one variable, if it is that."""
        if any(each.primed for each in self._cells):
            return []
        cells, sets = [each.cell for each in self._cells], (self._inside, self._outside)
        found = (thresholds(self.words.space, pivot, cells, *sets) for pivot in pivots(cells))
        return next((own for own in found if any(each.varies for each in own)), [])

    def whole(self) -> list[Term]:
        """All terms. If they are few, none is covered by the others."""
        manager, terms = self.manager, list(self)
        for term in terms[:-1] if len(terms) <= 2 * _READ_TERMS else ():
            others = [each for each in terms if each is not term]
            covered = manager.any(function_of(manager, each) for each in others)
            terms = others if self._inside & ~covered == manager.false else terms
        return terms

    def _place(self, feature: Feature) -> tuple[bool, bool, int]:
        masks = self._masks
        place = min((masks[bit] for bit in feature.bits), default=0)
        return feature.primed, not isinstance(feature, Plain | Named), place

    def _best(self, point: int, ideas: list[_Idea], careful: bool) -> Term:
        """Of some terms around a point, the one that covers the most for its length."""
        start = self._at(point, self._cells)
        box = (
            self._grown(start, point) if careful else stretched(self.manager, start, self._outside)
        )
        done = len(box) <= 1 and self._gain(box) == self.remaining
        due = [] if done else [idea for idea in ideas if idea.is_due()]
        rivals = {idea: self._grown(term, point) for idea in due if (term := idea.begin(point))}
        best, worth = box, self._worth(box) if rivals else 0
        enough = worth * (1 if careful else _CLEARLY_BETTER)
        for idea in due:
            own = self._worth(rivals[idea]) if idea in rivals else 0
            idea.judge(own > max(worth, enough), careful)
            best, worth = (rivals[idea], own) if own > worth else (best, worth)
        if careful and self.remaining != self._inside:
            # What earlier terms cover need not be cut out of this one.
            wider = widened(self.manager, best, self._outside, self._inside)
            return best if self._undisguised(wider, point) else wider
        return best

    def _at(self, point: int, features: Sequence[Feature]) -> Term:
        return [(each, ((value := each.at(self._masks, point), value),)) for each in features]

    def _gain(self, term: Term) -> Function:
        return self.remaining & function_of(self.manager, term)

    def _worth(self, term: Term) -> Fraction:
        length = 1 + sum(feature.mentions for feature, _ in term)
        gain = self._gain(term)
        # A term that leaves nothing saves another one.
        return Fraction(
            self.manager.count(gain, len(self._masks)) << (gain == self.remaining), length
        )

    def _grown(self, term: Term, point: int) -> Term:
        term = grown(self.manager, term, self._outside, self.remaining)
        plainer = self._undisguised(term, point)
        return term if plainer is None else self._grown(plainer, point)

    def _undisguised(self, term: Term, point: int) -> Term | None:
        """The term without a cell that is in a sum, but has only one value there; if it has one."""
        sums = [(feature, ranges) for feature, ranges in term if isinstance(feature, Linear)]
        covered = self._inside & function_of(self.manager, term) if sums else self._inside
        for feature, ranges in sums:
            for cell, factor in feature.factors.items():
                value = cell.at(self._masks, point)
                if covered & ~cell.between(value, value) == self.manager.false:
                    rest = {each: k for each, k in feature.factors.items() if each is not cell}
                    ends = [end - factor * value for end in ranges[0]]
                    kept = [each for each in term if each[0] not in (feature, cell)]
                    return _merged([*self._at(point, [cell]), *kept], *self._sum(rest, *ends))
        return None

    def _sum(self, factors: dict[Plain, int], low: int, high: int) -> tuple[Feature, int, int]:
        """A bound on a sum, in its plainest form."""
        if max(factors.values()) < 0:
            factors, low, high = {each: -k for each, k in factors.items()}, -high, -low
        if len(factors) > 1:
            return self.words.linear(factors), low, high
        ((cell, factor),) = factors.items()
        return cell, -(-low // factor), high // factor

    def _ideas(self) -> list[_Idea]:
        cells, named = list[Feature](self._cells), list[Feature](self._named())
        derived = list(self.words.derived(self._cells, self._steps, self._own))
        extras = [named, derived, derived + named if derived and named else []]
        ideas = [_Idea(partial(self._at, features=cells + more)) for more in extras if more]
        numbers = [
            each
            for each in self._cells
            if each.cell.variable.is_integer and each.high - each.low > 2
            if self._steps or not each.primed
        ]
        numbers = sorted(numbers, key=lambda each: each.low - each.high)[:_SLOPED_CELLS]
        return ideas + [_Idea(partial(self._sloped, numbers))] * (len(numbers) > 1)

    def _sloped(self, numbers: list[Plain], point: int) -> Term | None:
        """Along the widest cell, or if that meets no border, the next."""
        at = {each: each.at(self._masks, point) for each in self._cells}
        terms = (sloped(self.words, at, pivot, numbers, self._outside) for pivot in numbers[:2])
        return next(filter(None, terms), None)

    def _named(self) -> Iterator[Named]:
        """The user's definitions, where the cells that are kept decide them."""
        manager = self.manager
        project = partial(manager.product(self._dropped), self._care)
        for name, holds in self.words.definitions(
            self._cells, _NAMED_NODES // manager.size(self._care)
        ):
            yes, no = project(holds), project(~holds)
            if yes & no == manager.false and manager.false not in (yes, no):
                yield Named(self.words.space, name, yes)


def _merged(term: Term, feature: Feature, low: int, high: int) -> Term:
    """The term with a further bound. A feature stands in it only once."""
    before = next((ranges for each, ranges in term if each is feature), None)
    cuts = [(max(low, a), min(high, b)) for a, b in before or [(feature.low, feature.high)]]
    others = [literal for literal in term if literal[0] is not feature]
    return [*others, (feature, tuple((a, b) for a, b in cuts if a <= b))]


def _reluctance(feature: Plain) -> int:
    """What is least welcome in a rule is dropped first: a switch that is set says the most."""
    if feature.primed:
        return int(feature.cell.variable.boolean)
    return 2 if isinstance(feature, Phase) else 3


def describe(words: Vocabulary, function: Function, care: Function, width: int | None) -> str:
    """An expression that agrees with the function on `care`."""
    cover, texts, length = Cover(words, function, care), [], 0
    for term in cover.whole() if width is None else cover:
        texts.append(" & ".join(words.spell(term)) or "true")
        length += len(texts[-1]) + len(" | ")
        if width is not None and length > width and cover:
            return " | ".join([*texts, "…"])
    return " | ".join(texts) or "false"
