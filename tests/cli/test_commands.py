"""eval, rank, measures, query and doric-bench, and the command line that they share."""

import json
import statistics
import subprocess
import sys
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, ROOT, csv_bytes, doric, ranked, rows_of
from versions import MINMAX, Version, write, write_table

COMMANDS = [
    "eval",
    "run",
    "rank",
    "learn",
    "scores",
    "describe",
    "measures",
    "pack",
    "report",
    "compare",
    "history",
    "merge",
    "inspect",
    "query",
]
AWKWARD_NAMES = ["=SUM(A1)", 'say "a,b"', "two\nlines", "\x1b[31mred"]


def test_the_summary_follows_from_the_efforts():
    example_results = Path("out")
    doric("eval", EXAMPLES, "--ties", "average", "-o", example_results)
    versions = {row["version"]: row for row in rows_of(example_results / "versions.csv")}
    efforts = rows_of(example_results / "effort.csv")
    summary = rows_of(example_results / "summary.csv")
    assert len(summary) == 217 * (1 + 5 + 4)
    for row in summary[::13]:
        key, _, value = row["group"].partition("=")
        members = [e for e in efforts if key == "all" or versions[e["version"]][key] == value]
        values = [float(member[row["method"]]) for member in members]
        units = [int(versions[member["version"]]["units"]) for member in members]
        expected = {
            "versions": len(values),
            "accuracy": statistics.mean(values),
            "median": statistics.median(values),
            "exam": statistics.mean((v + 1) / u for v, u in zip(values, units, strict=True)),
            "mrr": statistics.mean(1 / (v + 1) for v in values),
            **{f"n{n}": 100 * sum(v <= n for v in values) / len(values) for n in range(11)},
        }
        assert {column: float(row[column]) for column in expected} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("options", [[], ["--ties", "expected", "--weight", "1/4", "--smoothing", "0"]])
@pytest.mark.parametrize("other", ["threads", "doric-emulated", "doric"])
def test_threads_and_back_ends_write_the_same_bytes(other, options):
    doric("eval", EXAMPLES, "-o", "one", "-j", 1, "--backend", "cpu", *options)
    if other == "threads":
        doric("eval", EXAMPLES, "-o", "other", "-j", 5, *options)
    else:
        if not (BUILD / other).exists():
            pytest.skip("the emulator needs the CUDA toolkit")
        command = [BUILD / other, "eval", EXAMPLES, "-o", "other", "--backend", "cuda", *options]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if other == "doric" and "no usable CUDA device: " in result.stderr:
            assert result.returncode == 2 and not Path("other").exists()
            pytest.skip("there is no GPU")
        assert json.loads(Path("other/run.json").read_text())["backend"].startswith("cuda")
    assert csv_bytes(Path("other")) == csv_bytes(Path("one"))


def test_own_formulas_join_the_methods():
    write(Path("mine.txt"), ["# two spellings of published measures", "", "star = ef^2/(ep+nf)"])
    doric(
        "eval", EXAMPLES, "-o", "out", "-m", "DStar,simpson", "--formula", "s=ef/min(ef+ep,F)", "--formulas", "mine.txt"
    )
    rows = rows_of(Path("out/effort.csv"))
    assert list(rows[0]) == ["version", "d2", "simpson", "s", "star"]
    assert all((row["s"], row["star"]) == (row["simpson"], row["d2"]) for row in rows)
    assert json.loads(Path("out/run.json").read_text())["formulas"]["star"] == "ef^2/(ep+nf)"
    write(Path("mine.txt"), ["a=ef", "b=ef/(ep+"])
    assert "mine.txt:2: formula 'b', character 8" in doric("eval", EXAMPLES, "--formulas", "mine.txt", status=2).stderr


def test_rank_writes_the_specified_columns():
    path = write_table(MINMAX, Path("a/1"))
    assert doric("rank", path, "-m", "cl", "--format", "csv").stdout.splitlines() == [
        "rank,unit,score,ef,nf,ep,np,tied,fault",
        "1,cart.c:3,0.5555555556,3,0,0,2,1,1",
        "2,cart.c:2,0.1666666667,1,2,1,1,2,0",
        "3,cart.c:4,0.1666666667,1,2,1,1,2,0",
    ]
    assert ranked(path, "-m", "cl", "--clear", "cart.c:2")[0]["score"] == "0.7777777778"
    assert [row["score"] for row in ranked(path, "--formula", "x=(ef-1)/nf", "--smoothing", 0)] == ["inf", "0", "0"]
    wide = write_table(Version([[1] * 3000], [True], [0]), Path("a/2"))
    assert json.loads(doric("rank", wide, "-m", "cl", "--format", "json").stdout)[2999]["score"] == "8.128548626e-904"
    assert len(doric("rank", wide).stdout.splitlines()) == 21


def test_query_gives_a_fraction_and_a_decimal():
    path = write_table(MINMAX, Path("a/1"))
    answer = json.loads(doric("query", path, 'P(H3 given u3 and not f("cart.c:2"))', "--format", "json").stdout)
    assert (answer["fraction"], answer["value"]) == ("7/9", pytest.approx(7 / 9))
    assert doric("query", path, "P(h2)", "--test", 1, "--weight", 0).stdout == "1/2 = 0.5\n"
    assert "probability 0" in doric("query", path, "P(e given h1)", status=2).stderr
    twins = write_table(MINMAX, Path("a/2"), names=["x", "y", "y", "z"])
    assert "u2 is 'y', u3 is 'y'" in doric("query", twins, 'P(f("y"))', status=2).stderr


def test_names_stay_text_in_every_output():
    version = Version([[1, 1, 1, 1], [0, 0, 0, 1]], [True, False], [0])
    path = write_table(version, Path("c/@a,\x1b/1"), names=AWKWARD_NAMES)
    assert [row["unit"] for row in ranked(path)] == ["'=SUM(A1)", *AWKWARD_NAMES[1:]]
    assert [row["unit"] for row in json.loads(doric("rank", path, "--format", "json").stdout)] == AWKWARD_NAMES
    table = doric("rank", path).stdout
    assert len(table.splitlines()) == 5 and "\x1b" not in table
    write(Path("c/@a,\x1b/2.tcm"), ["\x1b[2J"])
    assert "\x1b" not in doric("eval", "c", "-o", "out", status=1).stderr
    assert rows_of(Path("out/effort.csv"))[0]["version"] == "'@a,\x1b/1"


def test_measures_lists_formula_aliases_and_origin():
    assert len(rows_of(doric("measures", "--format", "csv"))) == 217 + 6  # with the family multi
    text = doric("measures", "Wong-II").stdout
    assert "wong-2" in text and "ef-ep" in text and "wong-ii" in text and "2007" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evla"], "did you mean 'eval'"),
        (["eval", ".", "--tise", "best"], "did you mean '--ties'"),
        (["eval", ".", "--ties", "wrost"], "did you mean 'worst'"),
        (["eval", ".", "-m", "tarantual"], "did you mean 'tarantula'"),
        (["eval", ".", "-j", "0"], "from 1"),
        (["eval", ".", "--smoothing", "nan"], "0 or more"),
        (["eval", ".", "--shard", "2/2"], "I/N"),
        (["eval", ".", "-o"], "needs a value"),
        (["eval"], "PATH"),
        (["eval", "missing"], "missing: No such file"),
        (["eval", "."], "no version was found"),
        (["rank", EXAMPLES], "--version-name"),
        (["rank", EXAMPLES, "--version-name", "clac/1"], "did you mean 'calc/1'"),
        (["rank", EXAMPLES, "-m", "gp"], "family"),
        (["eval", EXAMPLES, "--exclude-units", "("], "not a regular expression"),
    ],
)
def test_wrong_usage_is_explained(arguments, message):
    result = doric(*arguments, status=2)
    assert message in result.stderr and not result.stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_an_example(command):
    assert f"Example:\n  doric {command} " in doric(command, "--help").stdout


def test_completion_offers_commands_options_and_methods():
    def complete(*words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
        script += '_doric "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"'
        return subprocess.check_output(
            ["bash", "-c", script, ROOT / "packaging/completion.bash", BUILD / "doric", *words], text=True
        ).split()

    assert complete("") == COMMANDS
    assert complete("eval", "--up") == ["--update-bound"]
    assert complete("eval", "-m", "cl,zolt") == ["cl,zoltar"]


@pytest.mark.parametrize("target", ["first", "average"])
def test_the_generator_gives_one_corpus_in_every_form(target):
    for form, path in (("pack", "p.doric"), ("gzoltar", "g"), ("tcm", "t")):
        doric("generate", "--versions", 60, "--seed", 3, "--as", form, "-o", path, program="doric-bench")
        doric("eval", path, "--to", target, "-o", f"{form}-out")
    assert csv_bytes(Path("pack-out")) == csv_bytes(Path("gzoltar-out")) == csv_bytes(Path("tcm-out"))
    versions = rows_of(Path("pack-out/versions.csv"))
    assert {int(row["faults"]) for row in versions} == {1, 2, 4, 8, 16, 32}
    assert all(row["version"].startswith("synthetic-") and row["status"] == "ok" for row in versions)


def test_the_benchmark_reports_every_stage_and_measure():
    arguments = ["--versions", 5, "--seconds", 0, "-m", "cl,ochiai", "--backend", "cpu", "--format", "json"]
    report = json.loads(doric(*arguments, program="doric-bench").stdout)
    portable = [row for row in report["stages"] if row["backend"] == "cpu/portable"]
    assert [row["stage"] for row in portable] == ["read", "count", "score", "rank"]
    assert all(row["versions_per_s"] * row["seconds"] == pytest.approx(5) for row in portable)
    assert {row["measure"] for row in report["measures"]} == {"cl", "ochiai"}
    assert report["run"]["corpus"] == "synthetic" and report["run"]["memory_gb_per_s"] > 0


def test_a_system_that_lets_no_program_write_code_gives_the_same_bytes():
    refuse_code = """if True:
        import ctypes, os, sys
        PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
        if ctypes.CDLL(None).prctl(PR_SET_MDWE, REFUSE_EXEC_GAIN, 0, 0, 0) != 0:
            sys.exit(77)
        os.execv(sys.argv[1], sys.argv[1:])"""
    command = [sys.executable, "-c", refuse_code, BUILD / "doric", "eval", EXAMPLES, "-o", "interpreted"]
    result = subprocess.run(command, capture_output=True, check=False)
    if result.returncode == 77:
        pytest.skip("this kernel has no PR_SET_MDWE")
    assert result.returncode == 0, result.stderr
    doric("eval", EXAMPLES, "-o", "compiled")
    assert csv_bytes(Path("interpreted")) == csv_bytes(Path("compiled"))


def test_an_instruction_set_can_be_forced():
    doric("eval", EXAMPLES, "--backend", "cpu/portable", "-o", "forced")
    doric("eval", EXAMPLES, "--backend", "cpu", "-o", "best")
    assert json.loads(Path("forced/run.json").read_text())["backend"] == "cpu/portable"
    assert csv_bytes(Path("forced")) == csv_bytes(Path("best"))
    assert "portable" in doric("eval", EXAMPLES, "--backend", "cpu/z80", status=2).stderr
