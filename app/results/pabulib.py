"""Hand-built packages in the .pb format of Pabulib (Stolicki, Szufa and Talmon 2020)."""

import re
from collections.abc import Iterator
from datetime import UTC
from zoneinfo import ZoneInfo

import numpy as np

from app.money import to_units
from app.results.ledger import Snapshot
from app.sheets.writing import Rows, delimited
from app.text import one_line

# Readers part a vote at its commas, and a spreadsheet takes a leading sign for a formula.
_PLAIN_ID = re.compile(r"\w[\w.-]*")
_SECTIONS = {"meta", "projects", "votes", "none"}


def pabulib(snapshot: Snapshot) -> Iterator[bytes]:
    """Those that these results count, as approval ballots. There must be at least one."""
    version, found = snapshot.basis.prepared.version, snapshot.results.findings
    assert found is not None
    assert found.game is not None
    ids = [project.id for project in version.projects]
    if not all(_PLAIN_ID.fullmatch(id_) and id_.lower() not in _SECTIONS for id_ in ids):
        ids = [str(position) for position in range(1, len(ids) + 1)]
    rows: Rows = [["META"], ["key", "value"], *_facts(snapshot, found.game.builders), ["PROJECTS"]]
    rows.append(["project_id", "cost", "votes", "name", "selected", "group", "original_id"])
    for row, p in enumerate(version.projects):
        cost, selected = to_units(p.cost, version.currency), int(found.game.most_picked.funded[row])
        named = one_line(p.name), selected, one_line(p.group or ""), one_line(p.id)
        rows.append([ids[row], cost, int(found.game.picks[row]), *named])
    yield delimited([*rows, ["VOTES"], ["voter_id", "vote"]], ";")
    names = np.array(ids, object)
    for block in snapshot.blocks:
        votes = block.fits & block.counted(snapshot.with_flagged)
        picks = np.unpackbits(block.picks[votes], 1, len(ids)).astype(np.bool_)
        voters = zip(block.ids[votes].tolist(), picks, strict=True)
        yield delimited([[number, ",".join(names[own])] for number, own in voters], ";")


def _facts(snapshot: Snapshot, votes: int) -> Rows:
    program, version = snapshot.program, snapshot.basis.prepared.version
    times = np.concatenate([block.times for block in snapshot.blocks])
    first, last = (
        time.item().replace(tzinfo=UTC).astimezone(ZoneInfo(program.time_zone))
        for time in (times.min(), times.max())
    )
    budget = to_units(snapshot.basis.budget, version.currency)
    notes = [
        "This format cannot express groups of alternatives or an agency's rules. Every ballot"
        " follows them, but a tally of this file alone may not. At most one project with the same"
        " value under group can be funded.",
        "Selected marks the possible package with the most votes in all.",
    ]
    if snapshot.results.simulated:
        notes.insert(0, "SIMULATED. Some or all of these ballots were made up for a demonstration.")
    return [
        [
            "description",
            one_line(program.title) + " (simulated)" * bool(snapshot.results.simulated),
        ],
        ["country", "unknown"],
        ["unit", program.slug],
        ["instance", first.year],
        ["num_projects", len(version.projects)],
        ["num_votes", votes],
        ["budget", budget],
        ["vote_type", "approval"],
        ["rule", "unknown"],
        ["date_begin", f"{first:%d.%m.%Y}"],
        ["date_end", f"{last:%d.%m.%Y}"],
        ["max_sum_cost", budget],
        ["currency", version.currency],
        ["comment", " ".join(f"#{number}: {note}" for number, note in enumerate(notes, 1))],
    ]
