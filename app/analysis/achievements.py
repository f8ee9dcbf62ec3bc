"""What a package achieves on each criterion, in the criterion's own unit."""

from dataclasses import dataclass

import numpy as np

from app.programs.prepared import Mask, Prepared
from app.programs.version import Criterion
from app.scoring import Direction, Floats


@dataclass(frozen=True)
class Achievement:
    criterion: Criterion
    amount: float
    """The funded projects' total. For a reversed criterion, such as a rank, their average."""
    share: float
    """From 0 to 1, of the most that any package within the budget has. Of a harm too."""


def most_possible(prepared: Prepared, budget: int, seconds: float) -> Floats:
    """For each criterion alone, the most that the budget can buy, or a bound if time runs out."""
    columns = _measures(prepared, prepared.oriented).T
    each = seconds / len(columns)
    return np.array([prepared.maximize(column, budget, each).bound for column in columns])


def achievements(prepared: Prepared, funded: Mask, most: Floats) -> list[Achievement]:
    totals = prepared.impacts[funded].sum(axis=0).tolist()
    reached = _measures(prepared, prepared.oriented[funded].sum(axis=0))
    shares = np.divide(reached.clip(0, most), most, out=np.zeros_like(most), where=most > 0)
    count = max(1, int(funded.sum()))
    return [
        Achievement(c, total / count if c.direction is Direction.REVERSED else total, share)
        for c, total, share in zip(prepared.version.criteria, totals, shares.tolist(), strict=True)
    ]


def _measures(prepared: Prepared, oriented: Floats) -> Floats:
    """Oriented values, but with harms counted upwards again."""
    harms = [c.direction is Direction.HARM for c in prepared.version.criteria]
    return np.where(harms, -oriented, oriented)
