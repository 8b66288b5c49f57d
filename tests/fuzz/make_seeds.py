"""make_seeds.py FOLDER: writes a few valid inputs for each fuzzer to start from."""

import random
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(TESTS / "cli"))
from versions import WRITERS, random_version  # noqa: E402

FILES = {
    "gzoltar": [
        ("gzoltar-1.6", ["matrix", "spectra", "tests"]),
        ("gzoltar-1.7", ["matrix.txt", "spectra.csv", "tests.csv"]),
    ],
    "tcm": [("tcm", ["*.tcm"])],
    "per_test": [(name, ["t0.*", "t1.*"]) for name in ("lcov", "cobertura", "jacoco", "gcovr", "gcov-json", "gcov")],
    "outcomes": [("lcov", ["*.xml"])],
    "coverage_py": [("coverage.py", ["*.json", "*.xml"])],
    "table": [("csv", ["*.csv"]), ("tsv", ["*.tsv"])],
}
TEXTS = {
    "ranking": [
        "name;suspiciousness_value\na.c:1;0,5\nb$C#m():3;NaN\n",
        'rank,unit,x\n1,"a.c:2",y\n',
        "a.c:2\nb.C#4\n",
        '{"chat": [{"role": "x"}], "top": ["b.C.m(List<T>, int...)", "b.C::m"]}',
        '{"all": {"a-1": {"b$C#m()": {"mine": 1, "faulty": 0}}, "a-2": [["a.c:1", 0.5]]}}',
        "bug,File,Signature\na-1,b.C,m()\n",
        "| Rank | File | Line |\n|---|---|---|\n| 1 | `a.c` | 2 |\n",
        '{"bug": 1, "project": "a", "ties": [{"locations": ["a.c:1"], "score": 1}]}\n{"a-2": null}\n',
        "Faulty grouping: 1.0 [\n  a.c:1 (FAULT 0)\n]\n",
    ],
    "names": ["a.c:1-2\nb.C@4\nb$C#m():3:9\nshop:1\na/b.py#L3-L5\nb.C.m(List<T>, int...)"],
    "outcomes": [
        "t1\n",
        "name,outcome\nt1,pass\nt2,fail\n",
        "FAILED a.py::t1 - x\n",
        "--- a.B::t1\n\tat x\n",
        "1\n0\n1\n",
    ],
    "faults": ["a.c:2\nb/C.java:4\n", "b/C.java#3#x\r\nb/C.java#9#FAULT_OF_OMISSION\fb/C.java#9,b/C.java#4\n"],
    "diff": [
        'diff --git "a/\\303 x.c" "b/\\303 x.c"\nindex 1..2\n'
        "--- a/x\n+++ b/x\n@@ -1,2 +1 @@\n-a\n b\n\\ No newline\n-- \n",
        "diff --git a/b.c b/a.c\nrename from b.c\nrename to a.c\n--- a/b.c\n+++ b/a.c\n@@ -1,0 +2 @@\n+x\n" * 2,
        "Index: a.c\n====\n--- a.c\t(revision 1)\n+++ a.c\t(working copy)\n"
        "@@ -2 +2 @@\n-a\n+b\nBinary files a and b differ\n",
    ],
    "formula": ["if(ef<=2,-ef^np,sqrt(abs(F/N)))*log2(1.5e3)", "max(ef,exp(log(P)))^0.75-min(nf,ep)"],
    "query": ['P(H3 given u3 and not f("a.c:2"))', "P(at(2, h4 or e) and f2)"],
}

seeds = {name: [text.encode() for text in texts] for name, texts in TEXTS.items()}
seeds["outcomes"] += [path.read_bytes() for path in TESTS.glob("inputs/logs/*")]
NAMES = b"a.py:f:3\na.py:C.f:4\nb$C#m():3\nb.go:(*T).f:5\nc.rs:7\nd.c:f:9\nd.c:10\ne.js:2\nu\n"
NAMES += b"a.py::test_f[1]\nb.CTest#m\nt"
seeds["failures"] = [path.read_bytes() + b"\f" + NAMES for path in TESTS.glob("inputs/traces/*")]
seeds["per_test"] = [
    b"\f".join(path.read_bytes() for path in sorted(TESTS.glob(f"inputs/{pattern}"))[:2])
    for pattern in (
        "samples/go-coverprofile/coverage/*",
        "cases/coveragepy-file-per-test/cov/*",
        "cases/gcov-json-stdout/coverage/*",
        "cases/path-roots-differ/cov/*.info",
        "cases/same-file-name-merged/cov/*.xml",
    )
]
seeds["pack"] = [path.read_bytes() for path in TESTS.glob("fixtures/*.doric")]
seeds["coverage_database"] = [path.read_bytes() for path in TESTS.glob("inputs/samples/*/dot-coverage*")]
seeds["spreadsheet"] = [path.read_bytes() for path in TESTS.glob("inputs/samples/*/*.xlsx")]
for fuzzer, formats in FILES.items():
    for name, patterns in formats:
        for units in (3, 70):
            with tempfile.TemporaryDirectory() as scratch:
                WRITERS[name](random_version(random.Random(1), units, 3), Path(scratch, "a", "1"))
                files = [min(Path(scratch).rglob(pattern)) for pattern in patterns]
                seeds.setdefault(fuzzer, []).append(b"\f".join(file.read_bytes() for file in files))
                with tarfile.open(Path(scratch, "t"), "w", format=tarfile.GNU_FORMAT) as tar:
                    tar.add(files[0], f"a/{files[0].name}")
                with zipfile.ZipFile(Path(scratch, "z"), "w") as archive:
                    archive.write(files[0], f"a/{files[0].name}")
                seeds.setdefault("archive", []).extend(Path(scratch, kind).read_bytes()[:3000] for kind in "tz")
for fuzzer, inputs in seeds.items():
    Path(sys.argv[1], fuzzer).mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(inputs):
        Path(sys.argv[1], fuzzer, f"seed-{number}").write_bytes(data)
