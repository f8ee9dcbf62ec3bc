"""Impacts and weights in, scores out. Arrays have a row per project and a column per criterion."""

import math
from collections.abc import Sequence
from enum import StrEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

# A score this much smaller than its terms is what rounding left of terms that cancel.
_CANCELLED = 1e-13


class Direction(StrEnum):
    BENEFIT = "benefit"
    HARM = "harm"
    REVERSED = "reversed"


class Normalization(StrEnum):
    EUCLIDEAN = "euclidean"
    MAX = "max"
    NONE = "none"


def orient(impacts: Floats, directions: Sequence[Direction]) -> Floats:
    """Make more mean better in every column."""
    oriented = impacts.copy()
    for column, direction in zip(oriented.T, directions, strict=True):
        if direction is Direction.HARM:
            column[:] = 0.0 - column  # Unlike -column, this never gives -0.
        elif direction is Direction.REVERSED:
            column[:] = column.max(initial=-np.inf) - column
    return oriented


def normalize(oriented: Floats, method: Normalization) -> Floats:
    """Put every column on a scale of up to 100. A column of zeros stays zeros."""
    normalized = oriented.copy()
    for column in normalized.T:
        if method is Normalization.NONE or not column.any():
            continue
        column /= np.abs(column).max()  # First, so that squares neither overflow nor vanish.
        if method is Normalization.EUCLIDEAN:
            column /= math.sqrt(math.fsum(column**2))  # fsum is the same in any row order.
        column *= 100
    return normalized


def rescale(weights: Sequence[float]) -> Floats:
    """Non-negative weights, not all zero, as shares that sum to 1."""
    if not all(0 <= weight < math.inf for weight in weights) or not any(weights):
        raise ValueError("weights must be finite, not negative and not all zero")
    # Scaling by a power of two is exact, and keeps the sum from overflowing.
    shares = np.ldexp(np.array(weights, np.float64), -math.frexp(max(weights))[1])
    return shares / math.fsum(shares)


def score(normalized: Floats, weights: Floats, order_weights: Floats | None = None) -> Floats:
    """Each project's weighted values, summed or, with order weights, averaged by rank (OWA)."""
    terms = normalized * weights
    if order_weights is not None:
        terms.sort(axis=1)
        terms *= order_weights[::-1]
    # Not a matrix product: BLAS can round equal rows differently, depending on their position.
    scores: Floats = terms.sum(axis=1)
    scores[np.abs(scores) <= _CANCELLED * np.abs(terms).sum(axis=1)] = 0.0
    return scores
