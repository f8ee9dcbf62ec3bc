"""Every limit on input. docs/reference.md states them."""

FILE_BYTES = 20_000_000
PROJECTS = 50_000
COLUMNS = 300
CRITERIA = 50
MONEY = 10**15
"""In currency units, for a budget and for all costs together."""
IMPACT = 1e100
"""Keeps sums and squares of impacts finite."""
REQUEST_BYTES = 2_000_000
TOKEN_CHARACTERS = 200
