"""A package as a table for the terminal."""

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from app.errors import excerpt
from app.money import written
from app.programs.prepared import Package
from app.programs.version import Version
from app.scoring import Floats


def print_package(version: Version, package: Package, scores: Floats) -> None:
    def amount(minor: int) -> str:
        return written(minor, version.currency)

    table = Table(
        Column("Id", no_wrap=True),
        Column("Project", "Total", overflow="fold"),
        Column("Cost", amount(package.cost), justify="right", no_wrap=True),
        Column("Score", f"{package.score:,.4f}", justify="right", no_wrap=True),
        box=box.SIMPLE,
        show_footer=True,
    )
    rows = np.flatnonzero(package.funded).tolist()
    for row in rows:
        project = version.projects[row]
        # Text, so that rich reads no markup in a name.
        labels = Text(excerpt(project.id)), Text(excerpt(project.name))
        table.add_row(*labels, amount(project.cost), f"{scores[row]:,.4f}")
    if rows:
        Console().print(table)
    elif all(project.cost > package.budget for project in version.projects):
        print("Every project costs more than the budget.")
    else:
        print("No project within the budget scores above zero.")
    print(
        f"Funds {len(rows):,} of {len(version.projects):,} projects, and leaves"
        f" {amount(package.budget - package.cost)} of {amount(package.budget)} unspent."
    )
    if package.status == "optimal":
        print("Optimal: no package within the budget scores more.")
    else:
        print(f"Feasible, not proved optimal: no package scores more than {package.bound:,.4f}.")
