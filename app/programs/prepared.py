"""A version as arrays, ready to turn weights into a package."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from app import scoring
from app.money import to_json
from app.programs.version import Version
from app.programs.wording import Corrections, corrected
from app.scoring import Floats
from app.solver import solve

Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Package:
    funded: Mask
    """One entry for each of the version's projects."""
    budget: int
    cost: int
    score: float
    bound: float
    status: Literal["optimal", "feasible"]


# The public JSON form of a package, with money in currency units.
class PackageObject(BaseModel):
    status: Literal["optimal", "feasible"]
    budget: int | float
    cost: int | float
    score: float
    bound: float = Field(description="No package scores more.")
    projects: int = Field(description="How many projects there were to choose from.")
    selected: list[str]


class Prepared:
    """Built once for a version and shared between threads, so nothing changes it."""

    def __init__(self, version: Version, corrections: Corrections | None = None) -> None:
        projects, criteria = version.projects, version.criteria
        # The arrays come from the version as stored, so that no correction can move even a tie.
        self.version = corrected(version, corrections) if corrections else version
        self.costs = np.array([project.cost for project in projects], np.int64)
        self.impacts = np.array([p.impacts for p in projects], float).reshape(-1, len(criteria))
        self.oriented = scoring.orient(self.impacts, [c.direction for c in criteria])
        self.normalized = scoring.normalize(self.oriented, version.normalization)
        self.order_weights = scoring.rescale(version.owa) if version.owa else None
        self.row_of = {project.id: row for row, project in enumerate(projects)}

        # The solver cannot tell identical projects apart, and goes by label and position.
        # Deriving both from names keeps even that choice independent of the order of rows.
        by_name = sorted(range(len(projects)), key=lambda r: (projects[r].name, projects[r].id))
        labels: dict[str | int, int] = {}
        self._solver_rows = np.array(by_name, np.intp)
        self._solver_costs = self.costs[self._solver_rows]
        self._solver_groups = np.array(
            [labels.setdefault(projects[row].group or row, len(labels)) for row in by_name],
            np.int64,
        )

    def scores(self, weights: Sequence[float]) -> Floats:
        return scoring.score(self.normalized, scoring.rescale(weights), self.order_weights)

    def best_package(self, weights: Sequence[float], budget: int, seconds: float) -> Package:
        return self.maximize(self.scores(weights), budget, seconds)

    def maximize(self, values: Floats, budget: int, seconds: float) -> Package:
        """The package with the highest total of any one value per project."""
        rows = self._solver_rows
        found = solve(self._solver_costs, values[rows], budget, self._solver_groups, seconds)
        funded = np.zeros(len(rows), np.bool_)
        funded[rows[found.selected]] = True
        return Package(funded, budget, found.cost, found.score, found.bound, found.status)

    def ids(self, funded: Mask) -> list[str]:
        return [self.version.projects[row].id for row in np.flatnonzero(funded).tolist()]

    def package_object(self, package: Package) -> PackageObject:
        return PackageObject(
            status=package.status,
            budget=to_json(package.budget, self.version.currency),
            cost=to_json(package.cost, self.version.currency),
            score=package.score,
            bound=package.bound,
            projects=len(self.costs),
            selected=self.ids(package.funded),
        )
