"""A smaller template that allows exactly the same paths.

What can be seen at once goes first. Then edges and groups are dropped on trial, many at a time and
by halves, each trial decided exactly. On a large game the trials have a budget.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from contextlib import suppress

from symsynth.analysis.cycles import Fairness
from symsynth.analysis.permissiveness import Paths
from symsynth.base import progress
from symsynth.bdd.manager import BudgetSpentError
from symsynth.model.sets import EdgeSet
from symsynth.model.template import LiveGroup, Template

# Up to this many vertices, trials go on until no single edge or group can be dropped.
SMALL_GAME = 100
_BASE_IMAGES = 600
_IMAGES_PER_GROUP = 10


def shrink(template: Template) -> Template:
    with progress.phase("shrinking"):
        shrinker = _Shrinker(template)
        if template.arena.states.count() <= SMALL_GAME:
            while any([step() for step in shrinker.steps]):  # noqa: C419
                pass
        else:
            images = (_BASE_IMAGES + _IMAGES_PER_GROUP * len(template.groups)) // len(
                shrinker.steps
            )
            for step in shrinker.steps:
                with suppress(BudgetSpentError), template.arena.manager.budget(images):
                    step()
        return shrinker.result()


class _Shrinker:
    """Its state allows the same paths as the original at every moment, so it can be cut off."""

    def __init__(self, template: Template) -> None:
        self.template = template
        self.prohibited = template.prohibited
        self.colive = template.colive - template.prohibited
        self.groups: dict[int, Fairness] = {}
        free, seen = template.free, set()
        for number, edges in enumerate(template.group_edges()):
            sources, useful = edges.sources, edges & free
            edges = useful | edges.leaving(sources - useful.sources)
            # Where no free edge avoids a group, a path has no way to starve it.
            if (free.leaving(sources) - edges) and edges.bdd not in seen:
                seen.add(edges.bdd)
                self.groups[number] = Fairness(sources, edges)

    @property
    def steps(self) -> list[Callable[[], bool]]:
        return [self._drop_colive, self._drop_groups, self._thin_groups, self._drop_prohibited]

    def _paths(self) -> Paths:
        return Paths(self.template.arena, self.prohibited, self.colive, list(self.groups.values()))

    def _spoils(self, candidate: Paths) -> bool:
        """Whether it would bring a conflict into a template that had none."""
        covered = self.template.covered
        return candidate.has_conflict(covered) and not self._paths().has_conflict(covered)

    def _drop_colive(self) -> bool:
        def attempt(edges: EdgeSet) -> EdgeSet:
            looser = Paths(
                self.template.arena,
                self.prohibited,
                self.colive - edges,
                list(self.groups.values()),
            )
            core = looser.repeating(edges)
            # No fair cycle leaves the core, so the edges outside it are free to go in any case.
            needed = edges.leaving(core).entering(core)
            self.colive -= edges - needed
            return needed

        before = self.colive
        # Those that leave a vertex no free edge go first, which may end a conflict.
        _by_halves(before - before.leaving(self._paths().recurring.even.sources), attempt)
        _by_halves(self.colive, attempt)
        return self.colive != before

    def _drop_groups(self) -> bool:
        count = len(self.groups)
        for number, group in list(self.groups.items()):
            others = [other for key, other in self.groups.items() if key != number]
            if not Paths(self.template.arena, self.prohibited, self.colive, others).starving(group):
                del self.groups[number]
        return len(self.groups) < count

    def _thin_groups(self) -> bool:
        before = dict(self.groups)
        for number, group in before.items():
            _by_halves(group.edges, lambda edges, number=number: self._thin(number, edges))  # type: ignore[misc]
        return self.groups != before

    def _thin(self, number: int, dropped: EdgeSet) -> EdgeSet:
        """Fewer edges make a group harder to serve, and fewer sources easier: check both ways."""
        old = self.groups[number]
        edges = old.edges - dropped
        new = Fairness(edges.sources, edges)
        groups = self.groups | {number: new}
        thinner = Paths(self.template.arena, self.prohibited, self.colive, list(groups.values()))
        if (
            not edges
            or self._spoils(thinner)
            or self._paths().starving(new)
            or thinner.starving(old)
        ):
            return dropped
        self.groups = groups
        return dropped - dropped

    def _drop_prohibited(self) -> bool:
        """Only an edge into a conflict can go, as no allowed path goes on from there."""
        before, paths = self.prohibited, self._paths()
        if not before:
            return False
        dead_ends = before - before.entering(paths.viable())

        def attempt(edges: EdgeSet) -> EdgeSet:
            looser = Paths(
                self.template.arena,
                self.prohibited - edges,
                self.colive,
                list(self.groups.values()),
            )
            needed = edges if self._spoils(looser) else looser.taking(edges)
            self.prohibited -= edges - needed
            return needed

        _by_halves(dead_ends, attempt)
        return self.prohibited != before

    def result(self) -> Template:
        template, chains, number = self.template, [], 0
        for chain in template.chains:
            kept = []
            for group in chain:
                if number in self.groups:
                    sources, edges = self.groups[number]
                    plain = LiveGroup(sources, group.targets)
                    whole = plain.edges(template.arena) == edges
                    kept.append(plain if whole else plain._replace(among=edges))
                number += 1
            chains += [tuple(kept)] if kept else []
        return template._replace(
            prohibited=self.prohibited, colive=self.colive, chains=tuple(chains)
        )


def _by_halves(edges: EdgeSet, attempt: Callable[[EdgeSet], EdgeSet]) -> None:
    """`attempt` drops what it can of some edges, and returns those that deserve a closer look."""
    waiting = deque([edges] if edges else [])
    while waiting:
        if rest := attempt(waiting.popleft()):
            waiting += _halves(rest)


def _halves(edges: EdgeSet) -> list[EdgeSet]:
    """Split at the first bit on which they differ; nothing for a single edge."""
    manager = edges.arena.manager
    for bit in sorted(edges.arena.space.edge_masks, key=manager.level):
        half = EdgeSet(edges.arena, edges.bdd & manager.var(bit))
        if half and half != edges:
            return [half, edges - half]
    return []
