"""Rules as they are printed. Those that differ only in an index fold into one."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise, product
from typing import NamedTuple

_INDEX = re.compile(r"\[(-?\w+)\]")
_INDICES = re.compile(r"(?:\[-?\w+\])+")
# What may stand for an agent: any index, or else only the first of each name, as in go[i][dx][dy].
_AGENTS = r"(?<=\[)\d+(?=\])", r"(?<=\w\[)\d+(?=\])"
_COMPARED = re.compile(r"(\w+) [=!]= (\d+)")
_COUNT = re.compile(r"count\(i( in [\d.]+: \w+)\[i\]")
_LETTERS = "ijklmpqr"
_PERMUTED = 32


class Phrase(NamedTuple):
    """As in "while", "served[0]", "has 3 ticks left"."""

    opening: str
    name: str
    rest: str


class Sentence(NamedTuple):
    """Each case lists its conjuncts. `left_out` is the share of the rule that they do not cover."""

    subject: str
    status: str
    phases: tuple[Phrase, ...]
    cases: tuple[tuple[str, ...], ...]
    left_out: Fraction = Fraction(0)
    scope: str = ""

    def __str__(self) -> str:
        cases = [" & ".join(case) for case in self.cases]
        cases += [f"… ({percent(self.left_out)} more)"] * bool(self.left_out)
        when = f"when {' | '.join(cases)}" if any(cases) else "wherever it is enabled"
        when = when if self.cases else "in cases too long to show here"
        phases = "".join(f", {phase}" for phase in self._phases()) + "," * bool(self.phases)
        return f"{self.scope}{self.subject} is {self.status}{phases} {when}"

    def _phases(self) -> Iterator[str]:
        alike: dict[tuple[str, str, str], list[str]] = {}
        for opening, name, rest in self.phases:
            alike.setdefault((opening, rest, "" if opening == "while" else name), []).append(name)
        for (opening, rest, _), (*others, last) in alike.items():
            names = f"each of {', '.join(others)} and {last}" if others else last
            yield f"{opening} {names} {rest}"

    def rewritten(self, change: Callable[[str], str]) -> Sentence:
        return self._replace(
            subject=change(self.subject),
            phases=tuple(Phrase(*map(change, phrase)) for phrase in self.phases),
            cases=tuple(tuple(map(change, case)) for case in self.cases),
        )

    @property
    def meaning(self) -> Hashable:
        return self.subject, frozenset(self.phases), frozenset(map(frozenset, self.cases))

    @property
    def repeats_itself(self) -> bool:
        """Whether its cases differ in their indices alone."""
        return len({frozenset(_INDEX.sub("", text) for text in case) for case in self.cases}) == 1

    @property
    def may_fold(self) -> bool:
        return not self.left_out and "[" in str(self)


def percent(share: Fraction) -> str:
    """Never 0% or 100%, unless it is."""
    rounded = round(100 * share)
    return f"{rounded if share in (0, 1) else min(99, max(1, rounded))}%"


def folded(sentences: Iterable[Sentence]) -> Iterator[tuple[Sentence, list[Sentence]]]:
    """Each with those that it stands for, which come back if values are put in for its indices."""
    for _, run in groupby(sentences, lambda sentence: sentence.status):
        block = list(run)
        families = _Families([each for each in block if each.may_fold])
        for sentence in block:
            if not sentence.may_fold:
                yield sentence, [sentence]
            elif sentence.meaning in families.waiting:
                yield families.take(sentence)


class _Families:
    """The sentences of one status that have indices."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self._all = {each.meaning: each for each in sentences}
        self.waiting = set(self._all)
        text = " ".join(_COUNT.sub("", str(each)) for each in sentences)
        self._letters = [letter for letter in _LETTERS if not re.search(rf"\b{letter}\b", text)]
        self._numbers = {each: sorted(set(re.findall(each, text)), key=int) for each in _AGENTS}
        self._alike: dict[Hashable, dict[tuple[str, ...], Sentence]] = {}
        for sentence in sentences:
            for pattern, values in self._patterns(sentence):
                self._alike.setdefault(pattern.meaning, {})[values] = sentence

    def take(self, sentence: Sentence) -> tuple[Sentence, list[Sentence]]:
        """The widest fold of a sentence. Its members wait no longer."""
        folds = [(sentence, [sentence])]
        folds += [fold for agents in _AGENTS for fold in self._permuted(sentence, agents)]
        for pattern, _ in self._patterns(sentence):
            alike = self._alike[pattern.meaning].items()
            members = {values: each for values, each in alike if each.meaning in self.waiting}
            folds.append((pattern._replace(scope=self._scope([*members])), [*members.values()]))
        widest, taken = max(folds, key=lambda fold: len(fold[1]))
        self.waiting -= {each.meaning for each in taken}
        return widest, taken

    def _patterns(self, sentence: Sentence) -> Iterator[tuple[Sentence, tuple[str, ...]]]:
        """The sentence with letters for its first indices, and the values that those had."""
        first = _INDICES.search(_COUNT.sub("", str(sentence)))
        values = tuple(_INDEX.findall(first[0])) if first else ()
        if first and len(values) < len(self._letters):
            run, letters = first[0], "".join(f"[{each}]" for each in self._letters[: len(values)])
            general = self._unbound(sentence).rewritten(
                partial(_INDICES.sub, lambda found: letters if found[0] == run else found[0])
            )
            yield general, values
            compared = re.compile(rf"(?<=[=!]= ){values[0]}$")
            yield general.rewritten(partial(compared.sub, self._letters[0])), values

    def _unbound(self, sentence: Sentence) -> Sentence:
        """A count gives up its `i`."""
        spare = self._letters[-1] if "j" not in self._letters or "][" in sentence.subject else "j"
        return sentence.rewritten(partial(_COUNT.sub, rf"count({spare}\1[{spare}]"))

    def _permuted(
        self, sentence: Sentence, agents: str
    ) -> Iterator[tuple[Sentence, list[Sentence]]]:
        """Folds over several indices, if the sentence holds whichever different ones they are.

        One variable may be compared with an index, as in `owner == i`.
        """
        text, numbers = str(sentence), self._numbers[agents]
        own = list(dict.fromkeys(re.findall(agents, text)))
        fits = 1 < len(own) <= len(self._letters) and len(numbers) <= _PERMUTED
        compared = [name for name, value in _COMPARED.findall(text) if value in own]
        for variable in dict.fromkeys(["", *compared]) if fits and "count(" not in text else ():
            places = re.compile(rf"{agents}|(?<=^{variable} [=!]= )\d+$")
            if members := self._orbit(sentence, places, numbers):
                short = _without_images(sentence, places)
                used = list(dict.fromkeys(re.findall(agents, str(short))))
                used = own if variable else used
                letters = self._letters[: len(used)]
                scope = f"for different {', '.join(letters)} in {_domain(numbers)}: "
                yield _renumbered(short, places, used, letters)._replace(scope=scope), members

    def _orbit(
        self, sentence: Sentence, places: re.Pattern[str], numbers: list[str]
    ) -> list[Sentence]:
        """What permutations make of a sentence, if all that is there. Exchanges make up each."""
        seen, orbit = {sentence.meaning}, [sentence]
        for member in orbit:
            for pair in pairwise(numbers):
                meaning = _renumbered(member, places, pair, pair[::-1]).meaning
                if meaning not in self._all:
                    return []
                if meaning not in seen:
                    seen.add(meaning)
                    orbit.append(self._all[meaning])
        return orbit

    def _scope(self, values: Sequence[tuple[str, ...]]) -> str:
        columns = [list(dict.fromkeys(column)) for column in zip(*values, strict=True)]
        letters = self._letters[: len(columns)]
        if set(values) == set(product(*columns)):
            each = (f"{a} in {_domain(own)}" for a, own in zip(letters, columns, strict=True))
            return f"for {', '.join(each)}: "
        tuples = (f"({', '.join(own)})" for own in values)
        return f"for ({', '.join(letters)}) in {{{', '.join(tuples)}}}: "


def _without_images(sentence: Sentence, places: re.Pattern[str]) -> Sentence:
    """Of cases that differ only in who the others are, one says it all under "for different"."""
    fixed = set(places.findall(str(sentence._replace(status="", cases=((),)))))
    kept: dict[Hashable, tuple[str, ...]] = {}
    for case in sentence.cases:
        found = (index for text in case for index in places.findall(text))
        others = [index for index in dict.fromkeys(found) if index not in fixed]
        alone = sentence._replace(cases=(case,))
        kept.setdefault(
            _renumbered(alone, places, others, ["_" * n for n in range(len(others))]).meaning, case
        )
    return sentence._replace(cases=tuple(kept.values()))


def _renumbered(
    sentence: Sentence, places: re.Pattern[str], old: Sequence[str], new: Sequence[str]
) -> Sentence:
    renamed = dict(zip(old, new, strict=True))
    return sentence.rewritten(partial(places.sub, lambda found: renamed.get(found[0], found[0])))


def _domain(values: Sequence[str]) -> str:
    if all(value.lstrip("-").isdecimal() for value in values):
        values = sorted(values, key=int)
        if int(values[-1]) - int(values[0]) == len(values) - 1:
            return f"{values[0]}..{values[-1]}"
    return f"{{{', '.join(values)}}}"
