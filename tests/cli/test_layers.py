"""Includes point one way, as docs/architecture.md says."""

import re

from program import ROOT

# Each row includes only rows before it, and no room includes another of its row.
LAYERS = [
    "kernels",
    "io/base",
    "io/names io/files",
    "io/model",
    "io/table",
    "io/outcomes io/faults io/rankings",
    "io/coverage io/pack",
    "io/corpus",
    "host/methods host/record",
    "host/metrics",
    "host/plan",
    "host/query host/corpus",
    "host/rank",
    "host/eval",
    "host/learn",
    "host/results",
    "host/report",
    "host/cli host/python host/api",
]
ROWS = {room: row for row, rooms in enumerate(LAYERS) for room in rooms.split()}


def room_of(path):
    return next(room for room in ROWS if path.startswith(room + "/"))


def test_includes_point_down():
    wrong = []
    for top in ("host", "io", "kernels"):
        for path in (ROOT / top).rglob("*.[ch]pp"):
            name = str(path.relative_to(ROOT))
            for included in re.findall(r'#include "((?:(?:host|io)/\w+|kernels)/.*)"', path.read_text()):
                own, other = room_of(name), room_of(included)
                if own != other and ROWS[other] >= ROWS[own]:
                    wrong.append(f"{name} includes {included}")
    assert not wrong, "\n".join(wrong)
