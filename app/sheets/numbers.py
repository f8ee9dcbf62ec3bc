"""Reads a cell as an exact number."""

import re
from decimal import Decimal

# Commas must group thousands, so that "1,5" is refused and never read as 15.
_NUMBER = re.compile(
    r"[-+]?\$?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII
)


def read_number(text: str) -> Decimal | None:
    """The value of a number such as -12.5, 3e9 or $1,200,000; None for anything else."""
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        return None
    return Decimal(text.replace("$", "").replace(",", ""))
