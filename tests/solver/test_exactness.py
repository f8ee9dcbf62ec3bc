import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.solver import solve
from benchmarks.instances import agency
from benchmarks.peer import solve_with_highs
from tests.shared_data import shared_lines
from tests.solver.oracle import (
    KINDS,
    Case,
    assert_consistent,
    assert_optimal,
    best_by_table,
    random_case,
)


@pytest.mark.parametrize(
    ("case", "selected"),
    [
        pytest.param(([], [], 10, []), [], id="empty list"),
        pytest.param(([5, 0], [9, 1], 0, None), [1], id="zero budget buys what is free"),
        pytest.param(([11, 4], [99, 1], 10, None), [1], id="dearer than the budget"),
        pytest.param(([1, 2, 3], [1, 2, 3], 10**30, [0, 7, 7]), [0, 2], id="buys everything"),
        pytest.param(([0, 0, 1], [0, -1, 0], 9, None), [], id="worthless, even if free"),
        pytest.param(([6, 5, 5], [7, 5, 5], 10, None), [1, 2], id="greedy is wrong"),
        pytest.param(([1, 5, 10], [2, 3, 10], 6, [0, 0, 0]), [1], id="below the hull"),
        pytest.param(([4, 4, 7], [0.1, 0.2, 0.3], 8, None), [2], id="0.1 + 0.2 ties with 0.3"),
        pytest.param(([9, 5], [0.1 + 0.2, 0.3], 99, [1, 1]), [1], id="tie with money to spare"),
        pytest.param(([9, 5], [1 + 1e-10, 1], 9, None), [0], id="a small lead is no tie"),
        pytest.param(([10**17, 1], [5, 1], 10**17, None), [0], id="one cent over at 10^17"),
    ],
)
def test_small_lists_checked_by_eye(case, selected):
    solution = solve(*case)
    assert (solution.selected, solution.status) == (selected, "optimal")


@pytest.mark.parametrize("kind", KINDS)
def test_matches_enumeration(kind):
    rng = np.random.default_rng(1)
    for _ in range(600):
        case = random_case(kind, rng)
        assert_optimal(case, solve(*case))


@settings(max_examples=400)
@given(
    items=st.lists(
        st.tuples(st.integers(0, 40), st.integers(-3, 30), st.integers(-3, 5)), max_size=12
    ),
    budget=st.integers(0, 200),
    unit=st.floats(1e-9, 1e9),
)
def test_matches_enumeration_whatever_the_unit_of_score(items, budget, unit):
    costs, points, groups = ([item[field] for item in items] for field in range(3))
    case = Case(costs, [point * unit for point in points], budget, groups)
    assert_optimal(case, solve(*case))


@pytest.mark.parametrize("kind", KINDS)
def test_row_order_does_not_matter(kind):
    rng = np.random.default_rng(2)
    for _ in range(150):
        case = random_case(kind, rng, most=60)
        rows = list(zip(case.costs, case.scores, case.groups, strict=True))
        answers = []
        for _ in range(2):
            rng.shuffle(rows)
            costs, scores, groups = zip(*rows, strict=True)
            solution = solve(costs, scores, case.budget, groups)
            answers.append((sorted(rows[row] for row in solution.selected), solution.score))
        assert answers[0] == answers[1]


@pytest.mark.parametrize("constant", [0, 100, -100])
@pytest.mark.parametrize("seed", range(3))
def test_long_correlated_lists_match_dynamic_programming(constant, seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(51, 500, 400) * 2
    scores = costs + constant + rng.integers(0, seed + 1, 400)
    case = Case(costs.tolist(), scores.tolist(), 60_001, list(range(400)))
    assert_optimal(case, solve(*case), best_by_table)


def test_agency_lists_match_highs():
    for seed in range(4):
        instance = agency(300, np.random.default_rng(seed))
        solution = solve(instance.costs, instance.scores, instance.budget, instance.groups)
        assert solution.score == pytest.approx(solve_with_highs(instance, 60).score, rel=1e-9)


def test_published_optima():
    instances = shared_lines("knapsack/single_budget.jsonl")
    assert len(instances) == 15
    for instance in instances:
        costs, scores, budget, groups = (instance[field] for field in Case._fields)
        solution = solve(costs, scores, budget, groups)
        assert_consistent(Case(costs, scores, budget, groups or range(len(costs))), solution)
        assert (solution.score, solution.status) == (instance["optimum"], "optimal")


def test_50_000_identical_projects():
    solution = solve([7] * 50_000, [0.1] * 50_000, 70_006)
    assert (len(solution.selected), solution.status) == (10_000, "optimal")


def test_50_000_alternatives_in_one_group():
    costs = np.random.default_rng(3).permutation(50_000) * 10
    solution = solve(costs, costs**2.0, 300_005, np.zeros(50_000, int))
    assert (solution.cost, solution.status) == (300_000, "optimal")
