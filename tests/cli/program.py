"""Runs the built programs as a user would."""

import csv
import io
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DORIC_BUILD", ROOT / "build")).resolve()
EXAMPLES = ROOT / "tests" / "small-corpus"  # the examples, but for the mutants
FIXTURES = ROOT / "tests" / "fixtures"  # what each release stored
MUTANTS = ROOT / "examples" / "mutants.tar.xz"
CSV_FILES = ["versions.csv", "effort.csv", "summary.csv"]


def doric(*arguments, status=0, program="doric", **options):
    command = [BUILD / program, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False, **options)
    assert result.returncode == status, result.stderr
    return result


def start(*arguments):
    return subprocess.Popen(
        [BUILD / "doric", *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )


def rows_of(source):
    text = source.read_bytes().decode() if isinstance(source, Path) else source.stdout
    return list(csv.DictReader(io.StringIO(text, newline="")))


def ranked(path, *options):
    return rows_of(doric("rank", path, "--format", "csv", *options))


def ranking(path, *options):
    """By cl, in the form of Version.ranking()."""
    columns = ["ef", "nf", "ep", "np", "fault"]
    return [
        (int(re.search(r"\d+$", row["unit"])[0]), *(int(row[c]) for c in columns))
        for row in ranked(path, "-m", "cl", *options)
    ]


def csv_bytes(folder):
    return [(folder / name).read_bytes() for name in CSV_FILES]


def statuses(*arguments, status=0):
    doric("eval", *arguments, "-m", "cl", "-o", "statuses", status=status)
    return {row["version"]: row["status"] for row in rows_of(Path("statuses/versions.csv"))}


def edit(path, old, new):
    text = path.read_bytes()
    assert old.encode() in text
    path.write_bytes(text.replace(old.encode(), new.encode(), 1))
