"""Published figures of combined and learned rankings, and of patches. CI supplies the data, which is not shipped."""

import json
import os
import re
import tarfile
from pathlib import Path

import pytest
from program import MUTANTS, ROOT, doric, rows_of
from versions import write

pytestmark = pytest.mark.skipif(not os.environ.get("DORIC_SHARED"), reason="DORIC_SHARED names no reference data")
DATA = Path(os.environ.get("DORIC_SHARED", ""), "data")


def unpack(*names):
    for name in names:
        with tarfile.open(DATA / f"{name}.tar.xz") as archive:
            archive.extractall()


def tops(*arguments):
    rows = rows_of(doric(*arguments, "--protocol=top-k", "--format=csv"))
    return {row["method"]: [float(row[f"top{k}"]) for k in (1, 3, 5, 10)] for row in rows}


def test_the_weighted_mean_of_rezaalipour_and_furia():
    unpack("fauxpy")
    mean = "3*scaled(ochiai) + 3*scaled(dstar) + 2*scaled(metallaxis) + 2*scaled(muse) + scaled(ps) + scaled(st)"
    for level, published in (("Statement", [24, 49, 64, 79]), ("Function", [71, 96, 103, 114])):
        rankings = [
            f"--ranking={tool}=fauxpy/{level.lower()}/{{project}}_{{id}}_{tool}_{level}.csv"
            for tool in ("Ochiai", "DStar", "Metallaxis", "Muse", "PS", "ST")
        ]
        faults = f"--faults=fauxpy/faults-{level.lower()}.json"
        assert tops("eval", faults, *rankings, "--ties=average", f"--formula=mean={mean}")["mean"] == published


@pytest.mark.parametrize(("model", "least"), [("linear", 35), ("formula", 33)])
def test_learning_beats_ochiai_on_the_features_of_fluccs(model, least):
    unpack("fluccs")
    found = tops("learn", "--features=fluccs/{version}.csv", "--ties=worst", "-m", "ochiai", f"--model={model}")
    assert found["ochiai"][:3] == [28, 47, 52] and found["learned"][0] >= least


def write_source_with_the_known_line_lengths():
    for matrix in Path("python-bugs").glob("*/*/coverage.tcm"):
        version = matrix.parent.relative_to("python-bugs")
        lengths = Path(f"python-bugs-line-lengths/{version}.txt").read_text().split()
        files = {}
        for unit, length in zip(
            matrix.read_text().split("#uuts")[1].split("#matrix")[0].strip().split("\n"), lengths, strict=True
        ):
            path, *_, line = unit.split(" | ")[0].split(":")
            files.setdefault(path, {})[int(line)] = int(length)
        for path, lines in files.items():
            write(Path("source", version, path), ("x" * lines.get(line + 1, 0) for line in range(max(lines))))


def test_the_documented_command_gives_the_weights_of_clues():
    unpack("python-bugs", "defects4j", "defects4j-failures", "d4j-method", "codeflaws")
    write_source_with_the_known_line_lengths()
    doric("pack", "python-bugs", "--source=source/{version}", "-o", "python-bugs.doric")
    for name in ("defects4j", "d4j-method"):
        doric("pack", name, "--failures=defects4j-failures", "-o", f"{name}.doric")
    doric("pack", "codeflaws", "-o", "codeflaws.doric")
    doric("pack", MUTANTS, "-o", "mutants.doric")
    manual = (ROOT / "docs/blend-and-clues.md").read_text()
    doric(*re.search(r"^doric (learn python-bugs.*)", manual, re.MULTILINE)[1].split())
    fitted = {
        name: round(float(weight), 2)
        for weight, name in re.findall(r"([\d.]+)\*(\w+)", Path("fit/model.txt").read_text())
    }
    source = (ROOT / "host/methods/clues/terms.cpp").read_text()
    assert len(fitted) == 9
    for name, weight in fitted.items():
        assert f'{{"{name}", {weight},' in source and f"| `{name}` | {weight} |" in manual


def test_patches_give_pearsons_lines_and_locagents_figures():
    unpack("patches")
    ours, theirs = (
        {
            each["version"]: each["places"]
            for each in json.loads(doric("describe", "--faults", folder, "--format=json").stdout)["versions"]
        }
        for folder in ("patches/defects4j", "patches/defects4j-labels")
    )
    same = [
        name
        for name, lines in theirs.items()
        if {re.sub(r"^.*?(?=org/|com/)", "", place) for place in ours[name]} == set(lines)
    ]
    assert len(ours) == 224 and len(same) >= 213
    options = [
        "--faults=patches/swe-bench/instances.jsonl",
        "--ranking=loc=patches/swe-bench/locagent.jsonl#/found_files",
    ]
    assert tops("eval", *options, "--level=file", "--needs=all")["loc"][:3] == [116, 140, 143]
