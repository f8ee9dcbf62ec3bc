"""Results by the answers to the program's questions.

The public's figures describe each group by whole tens of its members, in their order of arrival.
A group under ten then shows nothing. Taking the other groups from the total leaves it mixed with
their remainders, and taking yesterday's figures from today's leaves ten people or none.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.compiling import Floats
from app.programs.taking_part import Question, TakingPart

FEWEST = 10


class Subgroup(NamedTuple):
    option: str | None
    """None for those who did not say."""
    is_offered: bool
    population: float | None
    size: int
    """For the public, the lowest of the ten numbers that it may be."""
    share: float | None
    """Of those who answered."""
    weights: list[float] | None
    """The mean. None for a group that is empty or hidden."""
    served: float | None


class Breakdown(NamedTuple):
    question: Question
    subgroups: list[Subgroup]


def breakdowns(
    taking_part: TakingPart,
    answer_sets: Sequence[Mapping[str, str]],
    answers: NDArray[np.int32],
    shares: Floats,
    served: Floats,
) -> tuple[list[Breakdown], list[Breakdown]]:
    """For planners, and for the public. `answers` has each response's place in `answer_sets`."""
    population = {(key, option): share for key, option, share in taking_part.population}
    values, exact, public = np.column_stack([shares, served]), [], []
    for question in taking_part.questions:
        given = [answer_set.get(question.key) for answer_set in answer_sets]
        options = [*dict.fromkeys([*question.options, *filter(None, given)]), None]
        place_of = {option: place for place, option in enumerate(options)}
        places = np.array([place_of[option] for option in given], np.int16)[answers]
        sizes = np.bincount(places, minlength=len(options))
        members = np.split(values[np.argsort(places, kind="stable")], np.cumsum(sizes)[:-1])
        answered, own, shown = int(sizes[:-1].sum()), [], []
        for option, rows in zip(options, members, strict=True):
            is_offered = option is None or option in question.options
            named = option, is_offered, population.get((question.key, option or ""))
            if is_offered or len(rows):
                own.append(_exact(Subgroup(*named, 0, None, None, None), rows, answered))
            if is_offered or len(rows) >= FEWEST:
                shown.append(_in_tens(Subgroup(*named, 0, None, None, None), rows, answered))
        exact.append(Breakdown(question, own))
        public.append(Breakdown(question, shown))
    return exact, public


def _exact(empty: Subgroup, rows: Floats, answered: int) -> Subgroup:
    share = len(rows) / answered if empty.option and answered else None
    if not len(rows):
        return empty._replace(share=share)
    *weights, served = rows.mean(axis=0).tolist()
    return empty._replace(size=len(rows), share=share, weights=weights, served=served)


def _in_tens(empty: Subgroup, rows: Floats, answered: int) -> Subgroup:
    """In whole percents too, or a mean's last digits would show whose weights are in it."""
    size, total = (count - count % FEWEST for count in (len(rows), answered))
    if not size:
        return empty
    *weights, served = rows[:size].mean(axis=0).round(2).tolist()
    middle = (FEWEST - 1) / 2
    share = round((size + middle) / (total + middle), 2) if empty.option else None
    return empty._replace(size=size, share=share, weights=weights, served=served)
