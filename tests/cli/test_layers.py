"""Includes point one way, as docs/architecture.md says."""

import graphlib
import re
from collections import defaultdict

from program import ROOT

LAYERS = [["kernels"], ["io"], ["host/methods"], ["host/metrics"], ["host/engine"], ["host/results", "host/record"]]
LAYERS += [["host/cli", "host/python", "host/api"]]


def includes():
    for top in ("host", "io", "kernels"):
        for path in (ROOT / top).rglob("*.[ch]pp"):
            for folder in re.findall(r'#include "((?:host|io|kernels)\b.*)/', path.read_text()):
                yield str(path.parent.relative_to(ROOT)), folder


def test_no_folders_include_each_other():
    graph = defaultdict(set)
    for folder, included in includes():
        if folder != included and not folder.startswith("kernels"):
            graph[folder].add(included)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 20


def test_includes_point_down_and_no_front_end_includes_another():
    def place(folder):
        found = [(level, name) for level, names in enumerate(LAYERS) for name in names if folder.startswith(name)]
        return found[0] if found else (-1, "the embedded files")

    for folder, included in includes():
        assert place(included) == place(folder) or place(included)[0] < place(folder)[0], (folder, included)
