"""A made-up program of any size, for measuring and testing pages."""

import numpy as np

from app.programs.version import Criterion, Project, Version
from benchmarks import instances

_PLACES = ("Mill Creek", "Harbor", "North Ridge", "Old Town", "Airport", "Río Verde", "Eastgate")
_WORKS = ("bridge repair", "bus lanes", "trail", "interchange", "sidewalks", "signal upgrade")
_CRITERIA = (
    Criterion(key="time_saved", name="Time saved", unit="hours a day"),
    Criterion(key="safety", name="Safety", unit="crashes avoided"),
    Criterion(key="jobs", name="Jobs", unit="jobs"),
    Criterion(key="equity", name="Equity", unit="points"),
    Criterion(key="readiness", name="Readiness", unit="points"),
)


def agency_version(size: int) -> Version:
    rng = np.random.default_rng(size)
    costs, groups = instances.agency_costs(size, rng), instances.agency_groups(size, rng)
    impacts = instances.agency_impacts(costs, rng)
    budget = round(instances.agency_budget(costs, groups), -9)
    projects = []
    for row, group in enumerate(groups.tolist()):
        name = f"{_PLACES[group % len(_PLACES)]} {_WORKS[group % len(_WORKS)]} {group}"
        projects.append(
            Project(
                id=str(row + 1),
                name=f"{name}: design {row + 1}",
                cost=int(costs[row]),
                group=str(group),
                impacts=tuple(impacts[row].tolist()),
            )
        )
    return Version(
        criteria=_CRITERIA,
        projects=tuple(projects),
        budgets=(budget, 2 * budget),
        starting_budget=budget,
    )
