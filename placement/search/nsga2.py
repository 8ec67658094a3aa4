"""pymoo's NSGA-II, with operators on subsets."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from placement.search.archive import Archive, objectives
from placement.search.fronts import squashed
from placement.search.layouts import filled, repaired
from placement.search.local import Neighbours
from placement.search.rules import Layout

_POPULATION = 64


def evolve(
    archive: Archive, neighbours: Neighbours, random: np.random.Generator, effort: int
) -> None:
    """Breed from the best layouts so far and some random ones, for ``effort`` evaluations."""
    rules = archive.rules
    stop = max(0, archive.left - effort)
    counts = random.integers(
        rules.min_count, min(rules.max_count, rules.size) + 1, _POPULATION // 2
    )
    strangers = [filled(rules, random.permutation(rules.size), count) for count in counts]
    founders = archive.elite() + archive.offer([s for s in strangers if s is not None], "nsga2")
    algorithm = NSGA2(
        pop_size=_POPULATION,
        sampling=_population(list(dict.fromkeys(entry.layout for entry in founders))),
        mating=_SubsetMating(archive, neighbours),
        eliminate_duplicates=False,
    )
    algorithm.setup(
        _Layouts(archive), termination=NoTermination(), seed=int(random.integers(2**31))
    )
    while archive.left > stop and (offspring := algorithm.ask()) is not None:
        algorithm.evaluator.eval(algorithm.problem, offspring)
        algorithm.tell(infills=offspring)


def _population(layouts: list[Layout]) -> Population:
    """pymoo sees one variable, whose value is a layout."""
    variables = np.empty((len(layouts), 1), object)
    for index, layout in enumerate(layouts):
        variables[index, 0] = layout
    return Population.new(X=variables)


class _Layouts(Problem):
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        # Crowding distances need finite objectives, which one hopeless layout does not stretch.
        self.scale = objectives(archive.front or archive.elite())
        super().__init__(n_var=1, n_obj=self.scale.shape[1], n_ieq_constr=1, vtype=object)

    def _evaluate(self, variables: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        layouts = list(variables[:, 0])
        self.archive.score([one for one in layouts if one not in self.archive.scored], "nsga2")
        scored = [self.archive.scored[layout] for layout in layouts]
        out["F"] = squashed(objectives(scored), self.scale)
        out["G"] = np.arctan([[entry.violation] for entry in scored])


class _SubsetMating(InfillCriterion):
    """Tournament, crossover, mutation and repair. Every child is allowed, and new."""

    def __init__(self, archive: Archive, neighbours: Neighbours) -> None:
        super().__init__()
        self.archive, self.neighbours = archive, neighbours

    def do(self, problem: Any, pop: Any, n_offsprings: int, random_state: Any, **_: Any) -> Any:
        wanted = min(n_offsprings, self.archive.left)
        standing = sorted(
            (one.CV[0], one.get("rank") or 0, -(one.get("crowding") or 0), one.X[0]) for one in pop
        )
        children: dict[Layout, None] = {}
        winners = random_state.integers(len(standing), size=(10 * wanted, 2, 2)).min(axis=2)
        for mother, father in winners.tolist():
            members = _crossed(standing[mother][-1], standing[father][-1], random_state)
            if random_state.random() < 0.5 or tuple(sorted(members)) in self.archive.scored:
                self._mutate(members, random_state)
            child = repaired(members, self.archive.rules, random_state)
            if child is not None and child not in self.archive.scored:
                children[child] = None
                if len(children) == wanted:
                    break
        return _population(list(children))

    def _mutate(self, members: list[int], random: np.random.Generator) -> None:
        """Add, drop or replace a sensor, or move some to a neighbour."""
        kind, stranger = random.random(), int(random.integers(self.archive.rules.size))
        if kind < 0.15 or not members:
            members.append(stranger)
        elif kind < 0.3:
            del members[random.integers(len(members))]
        elif kind < 0.6:
            members[random.integers(len(members))] = stranger
        else:
            for index in random.integers(len(members), size=2):
                if len(near := self.neighbours[members[index]]):
                    members[index] = int(near[int(random.integers(len(near)))])


def _crossed(mother: Layout, father: Layout, random: np.random.Generator) -> list[int]:
    """What both parents have, and some of the rest."""
    if random.random() < 0.3:
        return list(mother)
    shared, rest = sorted(set(mother) & set(father)), sorted(set(mother) ^ set(father))
    if random.random() < 0.5 or not rest:
        random.shuffle(rest)
        return shared + rest[: len(mother) - len(shared)]
    # Candidates that are listed together tend to be alike, so one cut keeps groups that work.
    cut = rest[random.integers(len(rest))]
    return [m for m in mother if m < cut] + [m for m in father if m >= cut]
