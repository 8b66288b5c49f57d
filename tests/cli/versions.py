"""Versions as plain Python values, with a writer for each input format and an exact `cl` to check against."""

import csv
import json
from dataclasses import dataclass
from fractions import Fraction
from xml.sax.saxutils import quoteattr


@dataclass
class Version:
    rows: list[list[int]]
    failed: list[bool]
    faulty: list[int]

    @property
    def units(self):
        return range(len(self.rows[0]))

    @property
    def tests(self):
        return list(zip((f"t{k}" for k in range(len(self.rows))), self.rows, self.failed, strict=True))

    def ranking(self):
        """(line, ef, nf, ep, np, fault) for each suspect, in the order of cl. Unit i stands on line i + 1."""
        ranked = []
        for unit in self.units:
            failing = [row for _, row, failed in self.tests if failed and row[unit]]
            ef, ep = len(failing), sum(row[unit] for row in self.rows) - len(failing)
            if ef:
                score = sum(Fraction(1, 2 ** sum(row) - 1) for row in failing) / (ef + ep)
                counts = (ef, sum(self.failed) - ef, ep, self.failed.count(False) - ep)
                ranked.append((-score, (unit + 1, *counts, int(unit in self.faulty))))
        return [row for _, row in sorted(ranked)]


MINMAX = Version([[0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 1, 0], [1, 0, 0, 1], [1, 1, 0, 0]], [True] * 3 + [False] * 2, [2])


def random_version(rng, units, tests):
    rows = [[int(rng.random() < 0.4) for _ in range(units)] for _ in range(tests)]
    faulty = sorted(rng.sample(range(units), min(units, 2)))
    rows[0][faulty[0]] = 1
    return Version(rows, [k == 0 or rng.random() < 0.3 for k in range(tests)], faulty)


def write(path, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines))
    return path


def matrix_lines(version):
    return [" ".join(map(str, [*row, "-" if failed else "+"])) for _, row, failed in version.tests]


def write_gzoltar_16(version, place):
    write(place / "matrix", matrix_lines(version))
    write(place / "spectra", ["Component", *(f"shop.Cart$Item#{unit + 1}" for unit in version.units)])
    rows = [f"shop.T#{name},{'FAIL' if failed else 'PASS'},12" for name, _, failed in version.tests]
    write(place / "tests", ["Test,Pass-Fail,Runtime(ns)", *rows])
    write(place / "Shop-1.buggy.lines", [f"shop/Cart.java#{unit + 1}#  x = a[#];" for unit in version.faulty])
    return place


def write_gzoltar_17(version, place):
    folder = place / "sfl" / "txt"
    write(folder / "matrix.txt", matrix_lines(version))
    marks = {unit: f":{number}" for number, unit in enumerate(version.faulty)}
    write(
        folder / "spectra.csv",
        ["name", *(f"shop$Cart#m{u // 3}(int,a.B):{u + 1}{marks.get(u, '')}" for u in version.units)],
    )
    trace = 'FAIL,7,Error: want "3,PASS, got\r4'
    rows = [f"shop.T#{name}[0: 1,2],{trace if failed else 'PASS,8,'}" for name, _, failed in version.tests]
    write(folder / "tests.csv", ["name,outcome,runtime,stacktrace", *rows])
    return place


def write_tcm(version, place):
    tests = [f"{name} {'FAILED java.lang.Error 1 (0,2)' if failed else 'PASSED'}" for name, _, failed in version.tests]
    units = [f"cart.c:add:{unit + 1}{f' | {unit}' if unit in version.faulty else ''}" for unit in version.units]
    rows = [" ".join(f"{unit} {1 + unit % 12}" for unit in version.units if row[unit]) for row in version.rows]
    lines = ["#metadata", "Project;shop", "", "#tests", *tests, "", "#uuts", *units, "", "#matrix", *rows]
    return write(place.with_suffix(".tcm"), lines)


def write_junit(path, cases):
    """`cases` holds (classname, name, inner XML)."""
    rows = [f"<testcase classname={quoteattr(c)} name={quoteattr(n)}>{inner}</testcase>" for c, n, inner in cases]
    return write(path, ['<?xml version="1.0"?>', "<testsuites><testsuite>", *rows, "</testsuite></testsuites>"])


def write_outcomes_and_faults(version, place, source):
    cases = [("tests.test_cart", name, "<failure/>" if failed else "") for name, _, failed in version.tests]
    write_junit(place / "junit.xml", cases)
    write(place / "faults.txt", [f"{source}:{unit + 1}" for unit in version.faulty])
    return place


def lcov_lines(hits):
    return ["TN:", "SF:/src/cart.c", "FN:1,add", *(f"DA:{line},{n}" for line, n in hits), "LF:9", "end_of_record"]


def cobertura_lines(hits):
    lines = [f'<line number="{line}" hits="{n}"/>' for line, n in hits]
    start = '<coverage line-rate="1"><packages><package><classes><class name="cart_c" filename="src/cart.c"><lines>'
    return ['<?xml version="1.0"?>', start, *lines, "</lines></class></classes></package></packages></coverage>"]


def jacoco_lines(hits):
    lines = [f'<line nr="{line}" mi="1" ci="{n}"/>' for line, n in hits]
    start = '<report name="r"><sessioninfo id="s"/><package name="src"><sourcefile name="cart.c">'
    return ['<?xml version="1.0"?>', start, *lines, "</sourcefile></package></report>"]


def json_lines(heading):
    def lines(hits):
        counts = [{"line_number": line, "count": n} for line, n in hits]
        return [json.dumps({**heading, "files": [{"file": "src/cart.c", "lines": counts}]}, indent=1)]

    return lines


def gcov_lines(hits):
    return ["        -:    0:Source:src/cart.c", *(f"{n or '#####':>9}:{line:5}:  x++;" for line, n in hits)]


def per_test_writer(suffix, lines_of):
    def write_per_test(version, place):
        for name, row, _ in version.tests:
            write(place / f"{name}{suffix}", lines_of([(unit + 1, 3 * row[unit]) for unit in version.units]))
        return write_outcomes_and_faults(version, place, "cart.c")

    return write_per_test


def write_coverage_py(version, place):
    contexts = {
        str(u + 1): [f"tests/test_cart.py::{name}|run" for name, row, _ in version.tests if row[u]]
        for u in version.units
    }
    report = {
        "executed_lines": [int(line) for line, tests in contexts.items() if tests],
        "missing_lines": [int(line) for line, tests in contexts.items() if not tests],
        "contexts": {line: ["", *tests] for line, tests in reversed(contexts.items()) if tests},
    }
    document = {"meta": {"show_contexts": True}, "files": {"cart.py": report}}
    write(place / "coverage.json", [json.dumps(document, indent=1)])
    return write_outcomes_and_faults(version, place, "cart.py")


def write_table(version, place, suffix=".csv", delimiter=",", names=None):
    names = names or [f"cart.c:{unit + 1}" for unit in version.units]
    write(place.with_suffix(".faults"), [names[unit] for unit in version.faulty])
    with place.with_suffix(suffix).open("w", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(["test", *names, "outcome"])
        writer.writerows([name, *row, "FAIL" if failed else "PASS"] for name, row, failed in version.tests)
    return place.with_suffix(suffix)


# Each takes a version and a path without a suffix, and returns the path to give to doric.
WRITERS = {
    "gzoltar-1.6": write_gzoltar_16,
    "gzoltar-1.7": write_gzoltar_17,
    "tcm": write_tcm,
    "lcov": per_test_writer(".info", lcov_lines),
    "cobertura": per_test_writer(".xml", cobertura_lines),
    "jacoco": per_test_writer(".xml", jacoco_lines),
    "gcovr": per_test_writer(".json", json_lines({"gcovr/format_version": "0.14"})),
    "gcov-json": per_test_writer(".json", json_lines({"format_version": "1", "gcc_version": "12.2.0"})),
    "gcov": per_test_writer(".gcov", gcov_lines),
    "coverage.py": write_coverage_py,
    "csv": write_table,
    "tsv": lambda version, place: write_table(version, place, ".tsv", "\t"),
}
