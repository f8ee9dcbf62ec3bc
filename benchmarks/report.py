"""Prints results as Markdown, ready for docs/performance.md."""

import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path


def print_machine(*packages: str) -> None:
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    python = platform.python_version()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {python}, {versions}")


def print_table_head(*headers: str) -> None:
    print()
    print_row(*headers)
    print_row("---", *["---:"] * (len(headers) - 1))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def duration(seconds: float) -> str:
    milliseconds = float(f"{seconds * 1e3:.3g}")
    return f"{seconds:.3g} s" if milliseconds >= 1000 else f"{milliseconds:.3g} ms"


class Targets:
    def __init__(self) -> None:
        self._rows: list[tuple[str, float, str, bool]] = []

    def at_least(self, name: str, value: float, target: float) -> None:
        self._rows.append((name, value, f"at least {target:,g}", value >= target))

    def at_most(self, name: str, value: float, target: float) -> None:
        self._rows.append((name, value, f"at most {target:,g}", value <= target))

    def finish(self) -> None:
        print_table_head("Target", "Measured", "Goal", "Result")
        for name, value, goal, met in self._rows:
            print_row(name, f"{value:,.4g}", goal, "met" if met else "MISSED")
        sys.exit(0 if all(met for *_, met in self._rows) else 1)


def megabytes(pid: int | str, field: str) -> float:
    found = re.search(rf"{field}:\s+(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0
